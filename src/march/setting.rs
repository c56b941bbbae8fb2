//! A problem compiled for marching.

use super::far_control::FarControl;
use super::track::Track;
use crate::Problem;
use crate::expr::{SLOTS, Slots};
use crate::generator::Generator;
use crate::problem::Definition;
use crate::search::Choice;

/// A problem with one state, compiled.
#[derive(Debug)]
pub(super) struct Setting {
    pub problem: Problem,
    pub generator: Generator,
    pub far_controls: Vec<FarControl>,
    pub slot: usize,
    /// The lower end of the range. Marching counts positions from it.
    pub low: f64,
}

impl Setting {
    pub fn new(problem: &Problem) -> Self {
        let state = &problem.0.states[0];
        let mut typical = [0.0; SLOTS];
        typical[state.var.slot()] = state.low + 1.0;
        let generator = Generator::new(&problem.0, &typical);
        let far_controls = FarControl::all(&problem.0, &generator.ranges);
        Self { problem: problem.clone(), generator, far_controls, slot: state.var.slot(), low: state.low }
    }

    pub fn definition(&self) -> &Definition {
        &self.problem.0
    }

    pub fn slots(&self, distance: f64) -> Slots {
        let mut slots = [0.0; SLOTS];
        slots[self.slot] = self.low + distance;
        slots
    }

    /// The policy of a track at a distance, with far controls in their right place.
    pub fn choice(&self, track: &Track, distance: f64, scale: f64) -> Choice {
        let mut choice = track.choice(distance);
        let (slope, bend) = track.derivatives(distance);
        for control in &self.far_controls {
            let slots = self.generator.ranges.with_controls(&self.slots(distance), &choice.controls);
            control.polish(&slots, [-1.0, bend / -slope], scale, &mut choice);
        }
        choice
    }

    /// Adds the values of a control at which a jump lands on the end.
    pub fn cliffs(&self, control: usize, slots: &Slots, distance: f64, found: &mut Vec<f64>) {
        let var = self.generator.ranges.controls[control].var;
        self.generator.jumps.iter().for_each(|jump| jump.cliffs(0, var, -distance, slots, found));
    }

    pub fn has_atoms(&self) -> bool {
        self.definition().randoms.iter().any(|random| !random.law.atoms().0.is_empty())
    }

    pub fn depends_on_state(&self) -> bool {
        let generator = &self.generator;
        let sets = generator.ranges.controls.iter().map(|control| control.set.variables());
        let mut all = sets
            .chain(generator.terms.variables.iter().copied())
            .chain(generator.jumps.iter().map(|jump| jump.variables));
        all.any(|variables| variables >> self.slot & 1 == 1)
    }
}
