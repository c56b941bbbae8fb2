//! What can happen at the finite ends of the range.

use super::model::{Coefficients, Model};
use crate::expr::Slots;
use crate::problem::Definition;
use crate::{Edge, Error, Expr, Result};

/// The error for a state that can leave its range when nothing says what happens then.
pub(super) fn no_rule(problem: &Definition, state: usize, how: &str) -> Error {
    let name = &problem.states[state].name;
    let cause = format!(
        "{name} can leave its range {how}, and nothing says what happens then. Give an `exit` payoff, or set that \
         end to \"reflect\" or \"constrain\""
    );
    Error::invalid(format!("state.{name}"), cause)
}

fn crosses(found: &Coefficients, axis: usize, side: usize) -> bool {
    found.spread[axis] > 0.0 || found.drift[axis] * [-1.0, 1.0][side] > 0.0
}

/// Whether some control takes the state in `slots`, which is at an end, beyond that end.
pub(super) fn can_cross(model: &Model, slots: &Slots, axis: usize, side: usize, scale: f64) -> bool {
    let reaches = [scale, 1e9 * scale].into_iter().take(1 + model.generator.ranges.len());
    let mut choices = reaches.flat_map(|reach| model.generator.sample_choices(slots, reach));
    choices.any(|choice| crosses(&model.coefficients(slots, &choice.controls), axis, side))
}

/// Whether the value is finite at the state in `slots`, which is at an end, so that it can be a node.
pub(super) fn has_finite_value(
    model: &Model,
    slots: &Slots,
    axis: usize,
    side: usize,
    scale: f64,
) -> Result<bool> {
    let (problem, ranges) = (model.definition(), &model.generator.ranges);
    let rule = model.state(axis).edges[side];
    if rule == Edge::Exit && can_cross(model, slots, axis, side, scale) {
        let refusal = || no_rule(problem, model.axes[axis], &format!("at {}", problem.describe(slots)));
        return problem.exit.as_ref().map(|exit| !exit.eval_at(slots).is_infinite()).ok_or_else(refusal);
    }
    let finite = |payoff: &Expr| payoff.eval_at(slots).is_finite();
    if !finite(&problem.terminal) || !problem.stop.iter().all(finite) {
        return Ok(false);
    }
    let (mut any_allowed, mut any_finite) = (false, false);
    for reach in [1.0, 1e-3, 1e-6, 1e-9, 1e3].map(|factor| factor * scale) {
        for sample in model.generator.sample_choices(slots, reach) {
            // A constraint is often met only with some controls at 0.
            for zeroed in 0..1_usize << ranges.len().min(4) {
                let mut choice = sample;
                (0..ranges.len())
                    .filter(|index| zeroed >> index & 1 == 1)
                    .for_each(|index| choice.controls[index] = 0.0);
                ranges.admit(slots, &mut choice);
                let found = model.coefficients(slots, &choice.controls);
                let all = || {
                    [found.running, found.discount]
                        .into_iter()
                        .chain(found.drift.iter().chain(&found.spread).chain(&found.rates).copied())
                };
                let endless = problem.horizon.is_none()
                    && found.running != 0.0
                    && all().skip(1).all(|term| term == 0.0);
                let finite = all().all(f64::is_finite) && !endless;
                let allowed = rule == Edge::Reflect || !crosses(&found, axis, side);
                if allowed && finite {
                    return Ok(true);
                }
                (any_allowed, any_finite) = (any_allowed || allowed, any_finite || finite);
            }
        }
    }
    // With no allowed control, an intervention must act there, and the solve will tell whether one can.
    Ok(!any_allowed && any_finite)
}
