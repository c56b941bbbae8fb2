//! The equation at one point: the least J − μg − ag′ over the controls is 0.
//!
//! μ is the drift, a half the variance, and J the sum of each jump's rate times its [`Loss`].

use super::panel::{History, Node, Polynomial, SIZE, looking_back};
use super::setting::Setting;
use super::source::{Loss, Source};
use super::survey::Survey;
use crate::Controls;
use crate::generator::{Evaluator, Terms};
use crate::problem::MAX_CONTROLS;
use crate::search::{Choice, Objective, Query, Spot};

pub(super) const DRIFT: usize = Terms::drift(0);
pub(super) const SPREAD: usize = Terms::spread(1, 0, 0);
/// How much an unbounded control may grow in one iteration.
const GROWTH: f64 = 8.0;
/// The share of the terms by which a descent from a promising cap is expected to gain, at most.
const NEARLY: f64 = 2e-5;

/// The equation for one choice of controls: `weights` times the panel's coefficients equals `known`.
pub(super) struct Row {
    pub weights: Polynomial,
    pub known: f64,
    pub noisy: bool,
}

#[derive(Clone)]
pub(super) struct Equation<'a> {
    pub setting: &'a Setting,
    pub history: History,
    pub sources: Vec<Source<'a>>,
    pub evaluations: usize,
    /// Whether the coefficients are the same at every state, and no law has atoms.
    pub is_homogeneous: bool,
    pub evaluator: Evaluator<'a>,
    node: Node,
    /// g looking back from the node.
    pub backward: Polynomial,
    weights: Vec<f64>,
    reach: [f64; MAX_CONTROLS],
    typical: Controls,
    scale: f64,
    /// Just below the least upper end of a random variable.
    largest_draw: f64,
}

impl<'a> Equation<'a> {
    pub fn new(setting: &'a Setting, survey: &Survey) -> Self {
        let generator = &setting.generator;
        Self {
            setting,
            history: History::default(),
            sources: generator
                .jumps
                .iter()
                .zip(&survey.steady)
                .map(|(shape, &steady)| Source::new(shape, steady))
                .collect(),
            evaluations: 0,
            is_homogeneous: !setting.depends_on_state() && !setting.has_atoms(),
            evaluator: Evaluator::new(&generator.terms),
            node: Node { index: SIZE, offset: 0.0, width: 1.0 },
            backward: [0.0; SIZE],
            weights: vec![0.0; generator.terms.len()],
            reach: [0.0; MAX_CONTROLS],
            typical: survey.typical.controls,
            scale: survey.scale,
            largest_draw: setting
                .definition()
                .randoms
                .iter()
                .map(|random| random.law.support().1 * (1.0 - 1e-9))
                .fold(f64::INFINITY, f64::min),
        }
    }

    /// The evaluations and the integrals over a panel so far.
    pub fn work(&self) -> usize {
        self.evaluations
            + self.sources.iter().flat_map(|source| &source.kernel).map(|kernel| kernel.work).sum::<usize>()
    }

    /// Whether the panel at hand has atoms inside it.
    pub fn is_smoothed(&self) -> bool {
        self.sources
            .iter()
            .any(|source| source.staircase.is_some_and(|staircase| staircase.roughness() > 1e-9))
    }

    pub fn has_noise(&self) -> bool {
        !self.setting.definition().noise[0].is_empty()
    }

    /// Drops all that was summed for the panel at hand.
    pub fn new_panel(&mut self) {
        for source in &mut self.sources {
            source.staircase = None;
            source.kernel.iter_mut().for_each(|kernel| (0..SIZE).for_each(|node| kernel.forget(node)));
        }
    }

    /// Goes to a node, with `slope` as the polynomial on the panel.
    pub fn visit(&mut self, node: Node, slope: &Polynomial) {
        if node.index == SIZE {
            self.sources
                .iter_mut()
                .flat_map(|source| &mut source.kernel)
                .for_each(|kernel| kernel.forget(SIZE));
        }
        self.node = node;
        self.backward = looking_back(*slope, self.position());
        self.evaluator.slots[self.setting.slot] = self.setting.low + self.distance();
        self.evaluator.settle();
    }

    pub fn distance(&self) -> f64 {
        self.history.end() + self.node.offset
    }

    fn position(&self) -> f64 {
        2.0 * self.node.offset / self.node.width - 1.0
    }

    pub fn slots(&self) -> &crate::expr::Slots {
        &self.evaluator.slots
    }

    /// The coefficients under the controls last tried.
    pub fn coefficients(&self) -> &[f64] {
        &self.evaluator.values
    }

    /// Moves ends and cliffs in `choice` to where they are at this node.
    pub fn follow(&mut self, choice: &mut Choice) {
        let (generator, slots) = (&self.setting.generator, self.evaluator.slots);
        generator.search.follow(
            |control, controls, found| self.cliffs(control, controls, found),
            &generator.ranges,
            &slots,
            choice,
        );
    }

    /// `None` if a coefficient is not finite.
    pub fn row(&mut self, controls: &Controls) -> Option<Row> {
        self.evaluator.evaluate(controls).then_some(())?;
        let values = &self.evaluator.values;
        let mut sum = Loss::default();
        for (jump, source) in self.sources.iter_mut().enumerate() {
            let rate = values[self.setting.generator.terms.rate(jump)];
            (rate >= 0.0).then_some(())?;
            if rate > 0.0 {
                let loss = source.loss(&self.history, self.node, &self.evaluator.slots);
                sum.add(-rate, -loss.known, loss.weights);
            }
        }
        sum.weights[0] += values[DRIFT];
        sum.weights[1] -= 2.0 * values[SPREAD] / self.node.width;
        // The transpose of `looking_back`.
        let (mut weights, about) = (sum.weights, self.position());
        weights.iter_mut().skip(1).step_by(2).for_each(|weight| *weight = -*weight);
        for done in (0..SIZE).rev() {
            for index in done..SIZE - 1 {
                weights[index + 1] += about * weights[index];
            }
        }
        Some(Row { weights, known: sum.known, noisy: values[SPREAD] > 0.0 })
    }

    /// The size of the terms of the equation under `controls`.
    pub fn size(&mut self, controls: &Controls) -> f64 {
        self.evaluator.evaluate(controls);
        let values = &self.evaluator.values;
        (values[DRIFT] * self.backward[0]).abs()
            + (values[SPREAD] * 2.0 * self.backward[1] / self.node.width).abs()
    }

    /// Improves `choice`, and returns its cost.
    pub fn improve(&mut self, choice: &mut Choice, density: usize, slack: f64) -> f64 {
        let generator = &self.setting.generator;
        for (index, (now, typical)) in choice.controls.iter().zip(self.typical.iter()).enumerate() {
            let size = now.abs().max(typical.abs());
            self.reach[index] = GROWTH * if size > 0.0 { size } else { self.scale };
        }
        let slots = self.evaluator.slots;
        let query = Query {
            ranges: &generator.ranges,
            slots: &slots,
            reach: self.reach,
            slack,
            scale: self.scale,
            density,
        };
        let mut cost = generator.search.run(self, &query, choice);
        for (control, cap) in self.promising_caps(choice, density > 0) {
            let mut trial = *choice;
            (trial.controls[control], trial.places[control].spot) = (cap, Spot::Inside);
            generator.ranges.admit(&slots, &mut trial);
            // Only a start that is nearly as good can lead to something better.
            if self.cost(&mut trial.controls) < cost + NEARLY * self.size(&choice.controls) {
                let found = generator.search.run(self, &Query { density: 0, ..query }, &mut trial);
                if found < cost - slack {
                    (cost, *choice) = (found, trial);
                }
            }
        }
        for control in 0..choice.controls.len() {
            // A cap beyond the largest jump is no cap, and one name for it keeps the policy from flickering.
            let mut uncapped = *choice;
            (uncapped.controls[control], uncapped.places[control].spot) = (f64::INFINITY, Spot::High);
            let idle = (self.largest_draw..f64::INFINITY).contains(&choice.controls[control])
                && generator.ranges.attains_infinity[control][1];
            if idle
                && generator
                    .ranges
                    .ends(control, choice.places[control].piece.into(), &slots, &choice.controls)
                    .1
                    == f64::INFINITY
                && self.cost(&mut uncapped.controls) <= cost + slack
            {
                *choice = uncapped;
            }
        }
        generator.ranges.mark_ends(&slots, choice, &generator.terms.quadratic_controls);
        cost
    }
}

impl Objective for Equation<'_> {
    fn cost(&mut self, controls: &mut Controls) -> f64 {
        self.evaluations += 1;
        let generator = &self.setting.generator;
        self.evaluator.set_controls(controls);
        self.weights[DRIFT] = -self.backward[0];
        self.weights[SPREAD] = 2.0 * self.backward[1] / self.node.width;
        for (jump, source) in self.sources.iter_mut().enumerate() {
            let loss = source.value(&self.history, self.node, &self.evaluator.slots, &self.backward);
            self.weights[generator.terms.rate(jump)] = loss;
        }
        self.evaluator.least_sum(&self.weights, &generator.ranges, &self.reach, controls)
    }

    fn cliffs(&mut self, control: usize, controls: &Controls, found: &mut Vec<f64>) {
        if self.history.initial > 0.0 {
            self.evaluator.set_controls(controls);
            self.setting.cliffs(control, &self.evaluator.slots, self.distance(), found);
        }
    }
}
