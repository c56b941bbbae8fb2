//! The cost of an impulse from one node.

use super::mesh::Mesh;
use super::model::{Leap, Model};
use crate::Controls;
use crate::expr::{SLOTS, Slots};
use crate::problem::MAX_STATES;
use crate::search::Objective;

pub(super) struct LeapCost<'a, const D: usize> {
    model: &'a Model,
    pub leap: &'a Leap,
    mesh: &'a Mesh,
    values: &'a [f64],
    cubic: bool,
    registers: Vec<f64>,
    pub evaluations: usize,
    /// Whether the payoff or a target was not a number for some choice.
    pub undefined: bool,
}

impl<'a, const D: usize> LeapCost<'a, D> {
    pub fn new(model: &'a Model, leap: &'a Leap, mesh: &'a Mesh, values: &'a [f64], cubic: bool) -> Self {
        Self {
            model,
            leap,
            mesh,
            values,
            cubic,
            registers: leap.tape.registers(),
            evaluations: 0,
            undefined: false,
        }
    }

    pub fn visit(&mut self, slots: &Slots) {
        self.registers[..SLOTS].copy_from_slice(slots);
        self.leap.tape.run_outer(&mut self.registers);
        self.undefined = false;
    }

    /// Calls `each` with the nodes that the impulse leads to, and returns what it costs: infinity if it would
    /// leave the mesh.
    #[inline]
    pub fn land(&mut self, choices: &[f64], each: impl FnMut(usize, f64)) -> f64 {
        for (choice, &value) in self.leap.ranges.controls.iter().zip(choices) {
            self.registers[choice.var.slot()] = value;
        }
        let tape = &self.leap.tape;
        tape.run_inner(&mut self.registers);
        let (cost, mut target) = (tape.output(&self.registers, 0), [0.0; MAX_STATES]);
        self.undefined |= cost.is_nan();
        for (index, state) in self.model.definition().states.iter().enumerate() {
            let value = tape.output(&self.registers, 1 + index);
            self.undefined |= value.is_nan();
            target[index] = value.clamp(state.low, state.high);
            let rounding = 1e-14 * self.registers[state.var.slot()].abs();
            if (value - target[index]).abs() > rounding || state.integer && value.fract() != 0.0 {
                return f64::INFINITY;
            }
        }
        if !self.mesh.covers(&target) {
            return f64::INFINITY;
        }
        self.mesh.spread::<D>(&target, self.cubic, each);
        cost
    }
}

impl<const D: usize> Objective for LeapCost<'_, D> {
    fn cost(&mut self, choices: &mut Controls) -> f64 {
        self.evaluations += 1;
        let (mut after, values) = (0.0, self.values);
        self.land(choices, |node, share| after += share * values[node]) + after
    }
}

/// A bound on how much any impulse has gained on the value at its node since the first pass.
///
/// It is the sum, over the passes, of the spread of the changes in the values: a common shift gains nothing.
#[derive(Debug, Default)]
pub(super) struct Unrest {
    seen: Vec<f64>,
    total: f64,
}

impl Unrest {
    /// Whether there are many passes, in time, over impulses whose terms stay the same.
    pub fn applies(model: &Model) -> bool {
        model.definition().horizon.is_some() && model.has_timeless_impulses
    }

    /// Takes in the values of the next pass, and returns the bound.
    pub fn follow(&mut self, values: &[f64]) -> f64 {
        let changes = values.iter().zip(&self.seen).map(|(now, before)| now - before);
        let (least, most) = changes.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), change| {
            (change.min(least), change.max(most))
        });
        // Cubic interpolation can overshoot.
        self.total += 1.5 * (most - least).max(0.0);
        values.clone_into(&mut self.seen);
        self.total
    }
}
