//! The errors for problems that turn out to have no finite answer.

use super::model::Model;
use crate::Error;
use crate::expr::Slots;
use crate::problem::short;

/// The error for a value that grows without bound.
pub(super) fn unbounded(model: &Model) -> Error {
    let problem = model.definition();
    let payoffs = [
        ("running", !problem.running.is_zero()),
        ("terminal", !problem.terminal.is_zero()),
        ("stop", problem.stop.is_some()),
    ];
    let place = payoffs
        .into_iter()
        .find(|payoff| payoff.1)
        .map_or(if problem.maximize { "maximize" } else { "minimize" }, |payoff| payoff.0);
    let remedy = if problem.horizon.is_some() {
        "bound the payoff or the controls"
    } else {
        "raise the discount, add a horizon, or bound the controls"
    };
    Error::invalid(place, format!("the value is unbounded, or too large for a number; {remedy}"))
}

/// The error for a control that has grown to `value` at the state in `slots`, and would go on.
pub(super) fn runaway(model: &Model, control: usize, value: f64, slots: &Slots) -> Error {
    let problem = model.definition();
    let (name, at) = (&problem.controls[control].name, problem.describe(slots));
    let cause = format!(
        "the value is unbounded, or has no best control: at {at} the objective still improves beyond {name} = {}. \
         Bound the range of {name}, or make it a singular control",
        short(value)
    );
    Error::invalid(format!("control.{name}"), cause)
}

/// The error for a constraint that cannot be kept at the state in `slots`.
pub(super) fn trapped(model: &Model, slots: &Slots) -> Error {
    let cause = format!(
        "no control keeps the state inside its range at {}, as \"constrain\" asks; use \"reflect\" or an exit there",
        model.definition().describe(slots)
    );
    Error::invalid("state", cause)
}
