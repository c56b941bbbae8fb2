//! The discrete Hamiltonian at one node, as a function of the controls.

use super::axis::Rim;
use super::landing::{Fault, Lander, Lost};
use super::model::Model;
use super::site::{NEAR, Site};
use super::stencil::Stencil;
use crate::Controls;
use crate::generator::{DISCOUNT, Evaluator, RUNNING, Terms};
use crate::problem::MAX_CONTROLS;
use crate::search::Objective;

/// The mean change of the value over one jump, and what it loses.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Change {
    pub mean: f64,
    pub lost: Lost,
    /// The controls that it was worked out for, where it depends on them.
    pub controls: Option<Controls>,
}

impl Change {
    pub fn new(over_nodes: f64, lost: Lost, value: f64) -> Self {
        Self { mean: over_nodes + lost.paid - lost.exit * value, lost, controls: None }
    }
}

pub(super) struct Hamiltonian<'a, const D: usize> {
    pub model: &'a Model,
    pub site: Site<'a, D>,
    pub evaluator: Evaluator<'a>,
    pub lander: Lander<'a, D>,
    /// For the controls last priced.
    pub stencil: Stencil<D>,
    pub changes: Vec<Change>,
    /// The Hamiltonian without penalties.
    pub plain: f64,
    /// The rate of crossing an end that must not be crossed.
    pub crossing: f64,
    pub priced: Option<Controls>,
    /// The cost of each crossing of a rim or a constraint: enough to outweigh all else.
    pub penalty: f64,
    pub reach: [f64; MAX_CONTROLS],
    /// The derivative of the Hamiltonian in each coefficient.
    pub weights: Vec<f64>,
    /// The first fault of a jump that can happen.
    pub fault: Option<(usize, Fault)>,
    pub evaluations: usize,
    /// The highest rate of a jump under any controls tried.
    pub fastest: f64,
    pub passive_opponent: bool,
    /// For each jump, one bit for each control that its landing depends on.
    steering: Vec<u32>,
}

impl<'a, const D: usize> Hamiltonian<'a, D> {
    pub fn new(model: &'a Model, site: Site<'a, D>, lander: Lander<'a, D>) -> Self {
        let generator = &model.generator;
        let steering = |variables: u64| {
            let controls = generator.ranges.controls.iter().enumerate();
            controls.fold(0, |bits, (index, control)| {
                bits | u32::from(variables & control.var.bit() != 0) << index
            })
        };
        Self {
            model,
            site,
            evaluator: Evaluator::new(&generator.terms),
            lander,
            stencil: Stencil::EMPTY,
            changes: vec![Change::default(); generator.jumps.len()],
            plain: 0.0,
            crossing: 0.0,
            priced: None,
            penalty: 0.0,
            reach: [0.0; MAX_CONTROLS],
            weights: vec![0.0; generator.terms.len()],
            fault: None,
            evaluations: 0,
            fastest: 0.0,
            passive_opponent: false,
            steering: generator.jumps.iter().map(|jump| steering(jump.variables)).collect(),
        }
    }

    /// Brings the change over a jump that has no table up to date with the controls in the evaluator.
    fn update_change(&mut self, jump: usize, controls: &Controls) {
        let same = |known: Controls| {
            (0..known.len())
                .all(|index| self.steering[jump] >> index & 1 == 0 || known[index] == controls[index])
        };
        if self.model.fixed_landings[jump] || self.changes[jump].controls.is_some_and(same) {
            return;
        }
        let (mut sum, mut entries, values, value) = (0.0, 0, self.site.values, self.site.value);
        let lost = self.lander.land(jump, &self.evaluator.slots, |node, weight| {
            sum += weight * (values[node] - value);
            entries += 1;
        });
        self.changes[jump] = Change { controls: Some(*controls), ..Change::new(sum, lost, value) };
        self.evaluations += 1 + entries / 8;
    }

    /// The Hamiltonian, with penalties, for controls that are all given.
    #[inline]
    pub fn price(&mut self, controls: &Controls) -> f64 {
        self.evaluations += 1;
        self.priced = None;
        if !self.evaluator.evaluate(controls) {
            return f64::INFINITY;
        }
        let values = &self.evaluator.values;
        self.stencil.fill(
            &self.site,
            std::array::from_fn(|axis| values[Terms::drift(axis)]),
            &values[Terms::spread(D, 0, 0)..],
        );
        self.plain = values[RUNNING] - values[DISCOUNT] * self.site.value + self.stencil.apply(&self.site);
        self.crossing = self.stencil.crossing;
        for jump in 0..self.changes.len() {
            let rate = self.evaluator.values[self.model.generator.terms.rate(jump)];
            if rate < 0.0 {
                return f64::INFINITY;
            } else if rate > 0.0 {
                self.fastest = self.fastest.max(rate);
                self.update_change(jump, controls);
                let change = &self.changes[jump];
                self.plain += rate * change.mean;
                self.crossing += rate * change.lost.forbidden;
                self.fault = self.fault.or(change.lost.fault.map(|fault| (jump, fault)));
            }
        }
        self.priced = Some(*controls);
        self.plain + self.penalty * (self.crossing + self.stencil.overrun)
    }

    /// Sets `weights` for drift and diffusion from central differences, or from the rule at a rim.
    pub fn weigh_centrally(&mut self) {
        let site = &self.site;
        (self.weights[RUNNING], self.weights[DISCOUNT]) = (1.0, -site.value);
        for axis in 0..D {
            let squared = site.cells[axis].inverse[0].powi(2);
            (self.weights[Terms::drift(axis)], self.weights[Terms::spread(D, axis, axis)]) = match site.rims
                [axis]
            {
                None => site.central(axis),
                Some((outward, Rim::Reflect)) => (0.0, 2.0 * site.rises[axis][NEAR[1 - outward]] * squared),
                Some((outward, _)) => (site.sided_slope(axis, 1 - outward), self.penalty * squared),
            };
            (0..axis).for_each(|other| {
                self.weights[Terms::spread(D, other, axis)] = 2.0 * site.mixed(other, axis)
            });
        }
    }
}

impl<const D: usize> Objective for Hamiltonian<'_, D> {
    fn cost(&mut self, controls: &mut Controls) -> f64 {
        let terms = &self.model.generator.terms;
        let ranges = &self.model.generator.ranges;
        for index in
            (0..ranges.len()).filter(|&index| self.passive_opponent && ranges.controls[index].opponent)
        {
            let (low, high) = ranges.ends(index, 0, &self.evaluator.slots, controls);
            controls[index] = 0.0_f64.max(low).min(high);
        }
        if terms.quadratic_controls.is_empty() {
            return self.price(controls);
        }
        for jump in 0..self.changes.len() {
            self.evaluator.set_controls(controls);
            self.update_change(jump, controls);
            let change = &self.changes[jump];
            self.weights[terms.rate(jump)] = change.mean + self.penalty * change.lost.forbidden;
        }
        self.closed_form(controls)
    }

    fn cliffs(&mut self, control: usize, controls: &Controls, found: &mut Vec<f64>) {
        if self.steering.iter().any(|steering| steering >> control & 1 == 1) {
            self.evaluator.set_controls(controls);
            self.model.cliffs(control, &self.evaluator.slots, found);
        }
    }
}
