//! Formulas that have no meaning at some state, reported by name.

use super::Generator;
use crate::expr::Slots;
use crate::problem::{Definition, short};
use crate::search::Ranges;
use crate::{Error, Expr, Result};

/// An error if a formula is not a number, a rate is negative or a range is empty at this state, which lies
/// strictly inside the range.
pub(crate) fn check_state(problem: &Definition, generator: &Generator, slots: &Slots) -> Result<()> {
    // The ends of a range are left out: a payoff such as c log(c) has only a limit there.
    for share in [0.6, 0.27, 0.93].into_iter().take(1 + 2 * generator.ranges.len()) {
        let choice = generator.ranges.at_share(slots, |_| share, 1.0);
        if let Some(fault) = fault(problem, generator, slots, &choice.controls, false) {
            return Err(fault);
        }
    }
    Ok(())
}

/// Why no choice has a finite cost at this state.
pub(crate) fn explain(problem: &Definition, generator: &Generator, slots: &Slots, controls: &[f64]) -> Error {
    fault(problem, generator, slots, controls, true).unwrap_or_else(|| {
        let cause = format!("no choice has a finite payoff at {}", problem.describe(slots));
        Error::invalid(if problem.controls.is_empty() { "dynamics" } else { "control" }, cause)
    })
}

/// The value of a payoff, or an error that names it and the state.
pub(crate) fn finite_payoff(problem: &Definition, place: &str, payoff: &Expr, slots: &Slots) -> Result<f64> {
    let value = payoff.eval_at(slots);
    if value.is_finite() {
        return Ok(value);
    }
    Err(Error::invalid(place, format!("it is {} at {}", kind(value), problem.describe(slots))))
}

fn kind(value: f64) -> &'static str {
    if value.is_nan() { "not a number" } else { "infinite" }
}

fn fault(
    problem: &Definition,
    generator: &Generator,
    slots: &Slots,
    controls: &[f64],
    strict: bool,
) -> Option<Error> {
    if let Some(empty) = empty_range(problem, &generator.ranges, slots, controls) {
        return Some(empty);
    }
    let slots = generator.ranges.with_controls(slots, controls);
    let bad = |value: f64| value.is_nan() || strict && value.is_infinite();
    let refuse = |place: String, what: String| {
        let chosen = problem.controls.iter().zip(controls);
        let chosen: String =
            chosen.map(|(control, &value)| format!(", {} = {}", control.name, short(value))).collect();
        Some(Error::invalid(place, format!("{what} at {}{chosen}", problem.describe(&slots))))
    };
    for (place, payoff) in [("running", &problem.running), ("discount", &problem.discount)] {
        let value = payoff.eval_at(&slots);
        if bad(value) {
            return refuse(place.into(), format!("it is {}", kind(value)));
        }
    }
    for state in 0..problem.states.len() {
        let drift = problem.drift[state].eval_at(&slots);
        if bad(drift) {
            return refuse(problem.dynamics_key(state), format!("the drift is {}", kind(drift)));
        }
        if let Some(noise) =
            problem.noise[state].iter().map(|(_, noise)| noise.eval_at(&slots)).find(|&v| bad(v))
        {
            let hint = if noise.is_nan() { " (is a variance negative?)" } else { "" };
            return refuse(problem.dynamics_key(state), format!("the volatility is {}{hint}", kind(noise)));
        }
    }
    for (jump, shape) in problem.jumps.iter().zip(&generator.jumps) {
        let rate = jump.rate.eval_at(&slots);
        if bad(rate) || rate < 0.0 {
            let what = if rate < 0.0 { format!("negative, {},", short(rate)) } else { kind(rate).into() };
            return refuse(format!("jump.{}.rate", jump.name), format!("it is {what}"));
        }
        if let Some((state, size)) =
            shape.typical_sizes(&slots).enumerate().find(|&(_, size)| rate > 0.0 && bad(size))
        {
            return refuse(
                problem.dynamics_key(state),
                format!("the size of the jump {} is {}", jump.name, kind(size)),
            );
        }
    }
    None
}

/// Only ranges that depend on no other control count: another value of that control may leave room.
fn empty_range(problem: &Definition, ranges: &Ranges, slots: &Slots, controls: &[f64]) -> Option<Error> {
    let others = crate::problem::bits(&ranges.controls);
    ranges.controls.iter().enumerate().find_map(|(index, control)| {
        let ends = |piece: usize| ranges.ends(index, piece, slots, controls);
        if control.set.variables() & others != 0
            || (0..ranges.pieces(index)).map(ends).any(|(low, high)| low <= high)
        {
            return None;
        }
        let (low, high) = ends(0);
        let cause =
            format!("the range [{}, {}] is empty at {}", short(low), short(high), problem.describe(slots));
        Some(Error::invalid(format!("control.{}", control.name), cause))
    })
}
