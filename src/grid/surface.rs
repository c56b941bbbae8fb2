//! The finest few meshes as one solution: value, error and policy at any point.

use std::sync::Arc;

use super::extrapolate::{MESHES, Regularity, Rung, combine, extrapolated, shows_order};
use super::field::Field;
use super::level::ITERATION_SHARE;
use super::model::Model;
use super::pilot::Check;
use crate::search::Choice;
use crate::solution::Surface;
use crate::{Action, Decision, Derivatives, Point};

/// The relative error that rounding leaves in a solution.
const ROUNDING: f64 = 2e-14;

pub(super) struct GridSurface {
    pub model: Arc<Model>,
    /// The spacing of each mesh and the solution on it, the finest last.
    pub fields: Vec<(f64, Field)>,
    pub checks: Vec<Check>,
    pub cuts: Option<Check>,
    /// How many of the last meshes have a node on every border of an intervention.
    pub meshes_on_borders: usize,
    /// All but the axes along which the value is affine. Their huge cells say nothing about rounding.
    pub curved_axes: Vec<usize>,
    pub tolerance: f64,
    /// The iterations kept values below this only to an absolute error.
    pub floor: f64,
}

impl GridSurface {
    pub fn finest(&self) -> &Field {
        &self.fields[self.fields.len() - 1].1
    }

    /// The error from what refinement leaves alone: the cuts, and directions that needed none.
    pub fn fixed_error(&self, point: &Point) -> f64 {
        let gap = |Check { fields: [first, second], factor }: &Check| {
            first.gap(second, &self.model, point, *factor)
        };
        if self.finest().mesh.covers(point.states()) {
            self.checks.iter().chain(&self.cuts).map(gap).sum()
        } else {
            f64::INFINITY
        }
    }

    /// Switches of the policy cost the error its regular expansion, most of all beside them.
    fn regularity(&self, point: &Point) -> Regularity {
        let (model, problem) = (&self.model, self.model.definition());
        // In time a switch of the controls moves across the cells, and its irregular error averages out.
        let switching = problem.controls.iter().any(|control| control.set.finite || control.opponent);
        let off_borders = model.can_intervene() && self.meshes_on_borders < 3;
        let is_beside =
            self.fields.iter().rev().take(3).any(|(_, field)| field.border_beside(model, point).is_some());
        // A single border that stays put can be missed by the same distance on mesh after mesh.
        let adrift = off_borders && problem.horizon.is_none() && model.axes.len() == 1;
        // An impulse lands anywhere in its cell, which disturbs the term of third order.
        let lands = !model.leaps.is_empty();
        if adrift || is_beside {
            Regularity::None
        } else if off_borders || lands || switching && problem.horizon.is_none() {
            Regularity::Rough
        } else {
            Regularity::Smooth
        }
    }

    fn finish(&self, point: &Point, action: Action, mut choice: Choice) -> Decision {
        let (model, slots) = (&*self.model, self.model.definition().slots(point));
        match (action, model.chosen_with(action)) {
            (Action::Continue, Some((ranges, _))) => model.generator.search.follow(
                |control, controls, found| {
                    model.cliffs(control, &ranges.with_controls(&slots, controls), found)
                },
                ranges,
                &slots,
                &mut choice,
            ),
            (_, Some((ranges, _))) => ranges.admit(&slots, &mut choice),
            _ => {}
        }
        Decision { action, controls: choice.controls }
    }
}

impl Surface for GridSurface {
    fn value(&self, point: &Point) -> (f64, f64) {
        let (model, problem, finest) = (&*self.model, self.model.definition(), self.finest());
        if Some(point.time()) == problem.horizon {
            return (problem.terminal.eval_at(&problem.slots(point)), 0.0);
        }
        let mut rungs = [(0.0, 0.0); MESHES];
        rungs
            .iter_mut()
            .zip(&self.fields)
            .for_each(|(rung, (spacing, field))| *rung = (*spacing, field.cost(model, point)));
        let (cost, error) = combine(&rungs[..self.fields.len()], self.regularity(point));
        // A node that follows a border changes the mesh a little each time, which no extrapolation removes.
        let moved = if self.meshes_on_borders > 0 {
            0.02 * (cost - rungs[self.fields.len() - 1].1).abs()
        } else {
            0.0
        };
        let hidden = self
            .fields
            .iter()
            .rev()
            .nth(1)
            .map_or(0.0, |(_, coarser)| finest.hidden_gap(coarser, model, point, 1.5));
        let error = error.max(moved)
            + hidden
            + finest.border_beside(model, point).map_or(0.0, |border| border.error());
        let size = if cost == 0.0 && error == 0.0 && finest.unsettled == 0.0 {
            0.0
        } else {
            cost.abs() + self.floor + f64::MIN_POSITIVE
        };
        let iterations = if size > 0.0 {
            size * (ITERATION_SHARE * self.tolerance + 3.0 * finest.unsettled + ROUNDING)
                + ROUNDING * finest.cancelled(model, point, &self.curved_axes)
        } else {
            0.0
        };
        let error = error + iterations + finest.thinning_error(model, point) + self.fixed_error(point);
        // Extrapolation and cubics can carry a probability a little out of its range.
        let value = problem.sign() * cost + 0.0;
        let value = problem
            .constant_exit_payoff()
            .map_or(value, |payoff| value.clamp(payoff.min(0.0), payoff.max(0.0)));
        (value, if error.is_nan() { f64::INFINITY } else { error })
    }

    fn decision(&self, point: &Point) -> Decision {
        let (action, choice) = self.finest().choice(&self.model, point, 2);
        self.finish(point, action, choice)
    }

    fn careful_decision(&self, point: &Point) -> Decision {
        let (action, mut choice) = self.finest().choice(&self.model, point, 4);
        if let [.., first, second, last] = &self.fields[..] {
            let coarser =
                [first, second].map(|(spacing, field)| (*spacing, field.choice(&self.model, point, 4)));
            if coarser.iter().all(|(_, (other, found))| *other == action && found.places == choice.places) {
                for (index, value) in choice.controls.iter_mut().enumerate() {
                    let [a, b]: [Rung; 2] =
                        coarser.map(|(spacing, (_, found))| (spacing, found.controls[index]));
                    if shows_order([a, b, (last.0, *value)], (1.5, 2.6)) {
                        *value = extrapolated(b, (last.0, *value));
                    }
                }
            }
        }
        self.finish(point, action, choice)
    }

    fn derivatives(&self, point: &Point) -> Derivatives {
        let mut found = self.finest().derivatives(&self.model, point);
        found
            .gradient
            .iter_mut()
            .chain(found.hessian.iter_mut().flatten())
            .for_each(|part| *part *= self.model.definition().sign());
        found
    }
}
