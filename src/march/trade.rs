//! The best control at one state when drift and risk have fixed prices.

use super::equation::{DRIFT, SPREAD};
use super::setting::Setting;
use super::sizes::Sizes;
use crate::Controls;
use crate::generator::Evaluator;
use crate::problem::MAX_CONTROLS;
use crate::search::{Choice, Objective, Query};

/// The trade between drift and risk at one state: −μ + `spread_price` × a + `jump_price` × Σ rate × E Z.
pub(super) struct Trade<'a> {
    pub setting: &'a Setting,
    evaluator: Evaluator<'a>,
    pub sizes: Vec<Sizes<'a>>,
    weights: Vec<f64>,
    prices: Prices,
    reach: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Prices {
    pub spread: f64,
    pub jump: f64,
    /// The size of a typical drift.
    pub drift: f64,
    pub scale: f64,
}

impl<'a> Trade<'a> {
    pub fn new(setting: &'a Setting) -> Self {
        let generator = &setting.generator;
        let (evaluator, sizes) =
            (Evaluator::new(&generator.terms), generator.jumps.iter().map(Sizes::new).collect());
        Self {
            setting,
            evaluator,
            sizes,
            weights: vec![0.0; generator.terms.len()],
            prices: Prices::default(),
            reach: 1.0,
        }
    }

    fn visit(&mut self, distance: f64) {
        self.evaluator.slots = self.setting.slots(distance);
        self.evaluator.settle();
    }

    /// The drift, half the variance, and the mean of the jumps above `level` per unit of time.
    pub fn parts(&mut self, distance: f64, controls: &Controls, level: f64) -> [f64; 3] {
        self.visit(distance);
        self.evaluator.evaluate(controls);
        let (values, terms) = (&self.evaluator.values, &self.setting.generator.terms);
        let rated = self.sizes.iter_mut().enumerate().filter(|(jump, _)| values[terms.rate(*jump)] != 0.0);
        let jumps = rated
            .map(|(jump, sizes)| values[terms.rate(jump)] * sizes.mean_excess(&self.evaluator.slots, level));
        [values[DRIFT], values[SPREAD], jumps.sum()]
    }

    /// Improves `choice` at these prices, and returns its cost.
    pub fn best(&mut self, distance: f64, prices: Prices, choice: &mut Choice, density: usize) -> f64 {
        self.visit(distance);
        self.prices = prices;
        self.reach = 1e3 * prices.scale.max(distance).max(1.0);
        let (generator, slots) = (&self.setting.generator, self.evaluator.slots);
        let (reach, slack) = ([self.reach; MAX_CONTROLS], 1e-15 * prices.drift);
        let query =
            Query { ranges: &generator.ranges, slots: &slots, reach, slack, scale: prices.scale, density };
        let cost = generator.search.run(self, &query, choice);
        generator.ranges.mark_ends(&slots, choice, &generator.terms.quadratic_controls);
        cost
    }
}

impl Objective for Trade<'_> {
    fn cost(&mut self, controls: &mut Controls) -> f64 {
        let generator = &self.setting.generator;
        self.evaluator.set_controls(controls);
        (self.weights[DRIFT], self.weights[SPREAD]) = (-1.0, self.prices.spread);
        for (jump, sizes) in self.sizes.iter_mut().enumerate() {
            let mean = sizes.mean_excess(&self.evaluator.slots, 0.0).min(1e150);
            self.weights[generator.terms.rate(jump)] = self.prices.jump * mean;
        }
        self.evaluator.least_sum(&self.weights, &generator.ranges, &[self.reach; MAX_CONTROLS], controls)
    }
}
