//! The mistakes in a problem that show without solving it.

use std::collections::HashSet;

use super::{Control, Definition, MAX_CONTINUOUS, MAX_CONTROLS, MAX_STATES, bits, short};
use crate::{Error, Expr, Result, Var};

/// The most combinations of the integer states.
const MAX_REGIMES: f64 = 10_000.0;
/// The most random variables in the sizes of one jump.
const MAX_RANDOMS_PER_JUMP: usize = 3;

pub(super) fn check(problem: &Definition) -> Result<()> {
    check_names(problem)?;
    check_states(problem)?;
    if let Some(horizon) = problem.horizon.filter(|horizon| horizon.is_nan() || *horizon <= 0.0) {
        return Err(Error::invalid("horizon", format!("it must be above 0, and is {horizon}")));
    }
    if problem.horizon.is_none() && !problem.terminal.is_zero() {
        return Err(Error::invalid(
            "terminal",
            "it is paid at the horizon, and there is none; add `horizon`",
        ));
    }
    let states = problem.states.iter().fold(0, |bits, state| bits | state.var.bit());
    let scope = Scope { problem, allowed: states | problem.horizon.map_or(0, |_| Var::TIME.bit()) };
    let controlled = scope.with(bits(&problem.controls));
    check_controls(scope, &problem.controls, "control")?;
    check_dynamics(controlled)?;
    check_interventions(scope)?;
    controlled.admit("running", &problem.running)?;
    controlled.admit("discount", &problem.discount)?;
    scope.admit("terminal", &problem.terminal)?;
    problem.exit.iter().try_for_each(|payoff| scope.admit("exit", payoff))?;
    problem.stop.iter().try_for_each(|payoff| scope.admit("stop", payoff))
}

fn check_names(problem: &Definition) -> Result<()> {
    let states = problem.states.iter().map(|state| ("state", &state.name));
    let controls = problem.controls.iter().map(|control| ("control", &control.name));
    let singulars = problem.singulars.iter().map(|singular| ("control", &singular.name));
    let mut seen = HashSet::new();
    for (table, name) in states.chain(controls).chain(singulars) {
        if !seen.insert(name) {
            return Err(Error::invalid(format!("{table}.{name}"), "this name is already taken"));
        }
    }
    Ok(())
}

fn check_states(problem: &Definition) -> Result<()> {
    let continuous = problem.continuous();
    if continuous.is_empty() {
        return Err(Error::invalid("state", "a problem needs at least one continuous state"));
    }
    if let Some(&extra) = continuous.get(MAX_CONTINUOUS) {
        let cause = format!(
            "a problem can have at most three continuous states, and this one has {}; a mesh in more would not \
             fit in memory. Remove one by scaling, or make it an integer state",
            continuous.len()
        );
        return Err(Error::invalid(format!("state.{}", problem.states[extra].name), cause));
    }
    if problem.states.len() > MAX_STATES {
        return Err(Error::invalid("state", format!("a problem can have at most {MAX_STATES} states")));
    }
    let mut regimes = 1.0;
    for state in &problem.states {
        let refuse = |cause: String| Err(Error::invalid(format!("state.{}", state.name), cause));
        if !(state.low < state.high || state.integer && state.low == state.high) {
            let (low, high) = (short(state.low), short(state.high));
            return refuse(format!("the range [{low}, {high}] is empty; the lower end comes first"));
        }
        regimes *= if state.integer { state.high - state.low + 1.0 } else { 1.0 };
        if regimes > MAX_REGIMES {
            return refuse(format!(
                "the integer states can take at most {MAX_REGIMES} combinations of values"
            ));
        }
    }
    Ok(())
}

fn check_controls(scope: Scope, controls: &[Control], table: &str) -> Result<()> {
    if controls.len() > MAX_CONTROLS {
        return Err(Error::invalid(table, format!("at most {MAX_CONTROLS} variables can be chosen at once")));
    }
    let probes = scope.problem.probes.iter().fold(0, |bits, (var, _)| bits | var.bit());
    // We move first, so our ranges cannot depend on the opponent's choice.
    let ours = controls.iter().filter(|control| !control.opponent);
    let mut earlier = 0;
    for control in ours.chain(controls.iter().filter(|control| control.opponent)) {
        let place = format!("{table}.{}", control.name);
        if control.set.pieces.is_empty() {
            return Err(Error::invalid(place, "there are no values to choose from"));
        }
        for (low, high) in &control.set.pieces {
            scope.with(earlier).admit(&place, low)?;
            scope.with(earlier).admit(&place, high)?;
            if let Some((low, high)) =
                low.as_constant().zip(high.as_constant()).filter(|(low, high)| low > high)
            {
                let cause = format!(
                    "the range [{}, {}] is empty; the lower end comes first",
                    short(low),
                    short(high)
                );
                return Err(Error::invalid(place, cause));
            }
        }
        control.maximizer.iter().try_for_each(|best| scope.with(earlier | probes).admit(&place, best))?;
        earlier |= control.var.bit();
    }
    Ok(())
}

fn check_dynamics(scope: Scope) -> Result<()> {
    let problem = scope.problem;
    for (index, state) in problem.states.iter().enumerate() {
        let place = problem.dynamics_key(index);
        let pushed = problem.singulars.iter().any(|singular| !singular.direction[index].is_zero());
        if state.integer && (pushed || !problem.drift[index].is_zero() || !problem.noise[index].is_empty()) {
            return Err(Error::invalid(place, "an integer state can move only by jumps and impulses"));
        }
        scope.admit(&place, &problem.drift[index])?;
        problem.noise[index].iter().try_for_each(|(_, volatility)| scope.admit(&place, volatility))?;
        for jump in &problem.jumps {
            let randoms = jump.randoms.iter().fold(0, |bits, random| bits | random.var.bit());
            scope.with(randoms).admit(&place, &jump.sizes[index])?;
        }
    }
    for jump in &problem.jumps {
        let place = format!("jump.{}.rate", jump.name);
        scope.admit(&place, &jump.rate)?;
        if let Some(rate) = jump.rate.as_constant().filter(|rate| !(0.0..f64::INFINITY).contains(rate)) {
            return Err(Error::invalid(
                place,
                format!("a rate must be finite and not negative, and is {rate}"),
            ));
        }
        if jump.randoms.len() > MAX_RANDOMS_PER_JUMP {
            let cause = format!("one jump can use at most {MAX_RANDOMS_PER_JUMP} random variables");
            return Err(Error::invalid(format!("jump.{}", jump.name), cause));
        }
    }
    Ok(())
}

fn check_interventions(scope: Scope) -> Result<()> {
    for singular in &scope.problem.singulars {
        let place = format!("control.{}", singular.name);
        if singular.direction.iter().all(Expr::is_zero) {
            let cause = format!("it moves no state; write d{} in the dynamics", singular.name);
            return Err(Error::invalid(place, cause));
        }
        singular.direction.iter().chain([&singular.payoff]).try_for_each(|term| scope.admit(&place, term))?;
    }
    for impulse in &scope.problem.impulses {
        let place = format!("impulse.{}", impulse.name);
        check_controls(scope, &impulse.choices, &format!("{place}.choose"))?;
        let scope = scope.with(bits(&impulse.choices));
        scope.admit(&format!("{place}.payoff"), &impulse.payoff)?;
        impulse.targets.iter().try_for_each(|target| scope.admit(&format!("{place}.to"), target))?;
    }
    Ok(())
}

/// The variables that an expression may use in some place.
#[derive(Clone, Copy)]
struct Scope<'a> {
    problem: &'a Definition,
    allowed: u64,
}

impl Scope<'_> {
    fn with(self, more: u64) -> Self {
        Self { allowed: self.allowed | more, ..self }
    }

    fn admit(self, place: &str, expression: &Expr) -> Result<()> {
        if expression.as_constant().is_some_and(f64::is_nan) {
            return Err(Error::invalid(place, "it is not a number"));
        }
        let stray = expression.variables() & !self.allowed;
        if stray == 0 {
            return Ok(());
        }
        let var = Var(stray.trailing_zeros() as u8);
        let cause = if var == Var::TIME {
            "it depends on the time t, which needs a `horizon`".into()
        } else if let Some(random) = self.problem.randoms.iter().find(|random| random.var == var) {
            format!(
                "the random variable {} can stand only in the size of a jump, or inside E(...)",
                random.name
            )
        } else if let Some(control) = self.problem.controls.iter().find(|control| control.var == var) {
            format!("it cannot depend on the control {}", control.name)
        } else {
            "it uses a variable that has no meaning here".into()
        };
        Err(Error::invalid(place, cause))
    }
}
