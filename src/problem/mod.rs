//! What a problem is: states, controls, the terms of the generator, and the objective.

mod apply;
mod builder;
mod control;
mod point;
mod state;
mod terms;
mod validate;

use std::sync::Arc;

pub use builder::ProblemBuilder;
pub use control::ControlSet;
pub(crate) use control::{Control, bits};
pub use point::Point;
pub use state::{Edge, State};
pub(crate) use terms::{Impulse, Jump, Probe, Random, Singular};

use crate::expr::{SLOTS, Slots};
use crate::{Action, Error, Expr, Result, Var};

/// The most continuous states in one problem.
pub(crate) const MAX_CONTINUOUS: usize = 3;
/// The most states of both kinds in one problem.
pub(crate) const MAX_STATES: usize = 8;
/// The most controls of both players, and the most choices of one impulse.
pub(crate) const MAX_CONTROLS: usize = 8;

/// A stochastic control problem: what the process does, and what is paid.
///
/// Merton's problem of consumption and investment:
///
/// ```
/// use hjbkit::{ControlSet, Edge, Expr, Problem, Settings};
///
/// let (r, mu, sigma, g) = (0.03, 0.08, 0.25, 0.3);
/// let mut p = Problem::builder();
/// let x = p.state("x", 0.0, f64::INFINITY);
/// let a = p.control("a", ControlSet::interval(f64::NEG_INFINITY, f64::INFINITY));
/// let c = p.control("c", ControlSet::interval(0.0, f64::INFINITY));
/// p.lower_edge(x, Edge::Constrain).drift(x, r * x + a * (mu - r) - c).noise(x, 0, a * sigma);
/// p.discount(0.1).running(Expr::of([c], move |[c]| c.powf(g) / g));
/// let solution = p.maximize()?.solve(&Settings::default().points([1.0]).tolerance(1e-4))?;
/// assert!((solution.value(1.0)? - 14.9002).abs() < 2e-3);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Problem(pub(crate) Arc<Definition>);

/// The parts of a problem. Every per-state list follows the order of `states`.
#[derive(Debug, Clone)]
pub(crate) struct Definition {
    pub states: Vec<State>,
    /// Ours and the opponent's, in the order declared.
    pub controls: Vec<Control>,
    pub randoms: Vec<Random>,
    pub drift: Vec<Expr>,
    /// For each state, its loadings on the independent Brownian motions, one entry per motion.
    pub noise: Vec<Vec<(usize, Expr)>>,
    pub jumps: Vec<Jump>,
    pub singulars: Vec<Singular>,
    pub impulses: Vec<Impulse>,
    pub probes: Vec<(Var, Probe)>,
    pub running: Expr,
    pub discount: Expr,
    pub horizon: Option<f64>,
    pub terminal: Expr,
    pub exit: Option<Expr>,
    pub stop: Option<Expr>,
    pub maximize: bool,
}

impl Problem {
    /// An empty problem to add states, controls and payoffs to.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }

    /// The states, in the order declared.
    pub fn states(&self) -> &[State] {
        &self.0.states
    }

    /// The names of the controls of both players, in the order declared.
    pub fn control_names(&self) -> Vec<&str> {
        self.decision_names(Action::Continue)
    }

    /// The time at which the problem ends, if it does.
    pub fn horizon(&self) -> Option<f64> {
        self.0.horizon
    }

    /// The state or control called `name`.
    pub fn variable(&self, name: &str) -> Option<Var> {
        let states = self.0.states.iter().map(|state| (&state.name, state.var));
        let controls = self.0.controls.iter().map(|control| (&control.name, control.var));
        states.chain(controls).find(|(known, _)| *known == name).map(|(_, var)| var)
    }

    /// Whether the value is the probability of leaving the range: 1 is paid then, and nothing else.
    pub fn is_exit_probability(&self) -> bool {
        self.0.constant_exit_payoff() == Some(1.0)
    }

    /// Whether we seek the largest objective, and not the smallest.
    pub fn is_maximized(&self) -> bool {
        self.0.maximize
    }

    /// `continue`, `stop`, or the name of the singular control or impulse. Empty for an action of
    /// another problem.
    pub fn action_name(&self, action: Action) -> &str {
        match action {
            Action::Continue => "continue",
            Action::Stop => "stop",
            Action::Singular(index) => self.0.singulars.get(index).map_or("", |singular| &singular.name),
            Action::Impulse(index) => self.0.impulses.get(index).map_or("", |impulse| &impulse.name),
        }
    }

    /// The names of the numbers that come with `action` in a [`Decision`](crate::Decision).
    pub fn decision_names(&self, action: Action) -> Vec<&str> {
        self.0.chosen_with(action).iter().map(|control| control.name.as_str()).collect()
    }

    /// The problem with some controls fixed to functions of time and state. Solving it evaluates that
    /// policy; the other controls are still optimised.
    pub fn with_policy<'a>(
        &self,
        policy: impl IntoIterator<Item = (&'a str, impl Into<Expr>)>,
    ) -> Result<Self> {
        let mut definition = (*self.0).clone();
        for (name, value) in policy {
            let Some(control) = definition.controls.iter_mut().find(|control| control.name == name) else {
                let known = self.control_names().join(", ");
                return Err(Error::invalid(
                    "policy",
                    format!("there is no control `{name}`; there are: {known}"),
                ));
            };
            control.set = ControlSet::values([value]);
            control.maximizer = None;
        }
        validate::check(&definition)?;
        Ok(Self(Arc::new(definition)))
    }
}

impl Definition {
    /// The indices of the continuous states.
    pub fn continuous(&self) -> Vec<usize> {
        (0..self.states.len()).filter(|&index| !self.states[index].integer).collect()
    }

    /// The factor that turns a payoff into a cost to minimise.
    pub fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    /// The covariance per unit of time of two states.
    pub fn covariance(&self, first: usize, second: usize) -> Expr {
        let mut sum = Expr::from(0.0);
        for (motion, left) in &self.noise[first] {
            if let Some((_, right)) = self.noise[second].iter().find(|(other, _)| other == motion) {
                sum = sum + left * right;
            }
        }
        sum
    }

    /// The exit payoff, if it is a constant and the only thing that counts.
    pub fn constant_exit_payoff(&self) -> Option<f64> {
        let alone = self.running.is_zero()
            && self.discount.is_zero()
            && self.terminal.is_zero()
            && self.stop.is_none()
            && self.singulars.is_empty()
            && self.impulses.is_empty();
        self.exit.as_ref()?.as_constant().filter(|_| alone)
    }

    /// The variables that are chosen along with `action`.
    pub fn chosen_with(&self, action: Action) -> &[Control] {
        match action {
            Action::Continue => &self.controls,
            Action::Impulse(index) => self.impulses.get(index).map_or(&[], |impulse| &impulse.choices),
            Action::Stop | Action::Singular(_) => &[],
        }
    }

    /// Slots that hold the time and the states of `point`.
    pub fn slots(&self, point: &Point) -> Slots {
        let mut slots = [0.0; SLOTS];
        slots[Var::TIME.slot()] = point.time();
        for (state, &value) in self.states.iter().zip(point.states()) {
            slots[state.var.slot()] = value;
        }
        slots
    }

    /// The time and states in `slots`, for a message: `t = 0, x = 1.5`.
    pub fn describe(&self, slots: &Slots) -> String {
        let time = self.horizon.map(|_| ("t", Var::TIME));
        let named = time.into_iter().chain(self.states.iter().map(|state| (state.name.as_str(), state.var)));
        named
            .map(|(name, var)| format!("{name} = {}", short(slots[var.slot()])))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The key of a state's dynamics in a problem file.
    pub fn dynamics_key(&self, state: usize) -> String {
        format!("dynamics.d{}", self.states[state].name)
    }
}

/// A number with six significant digits, for a message.
pub(crate) fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
