//! Jumps and interventions: the terms that move the state by more than a drift or a noise.

use super::Control;
use crate::{Distribution, Expr, Var};

/// A random variable, drawn afresh at each jump that uses it.
#[derive(Debug, Clone)]
pub(crate) struct Random {
    pub name: String,
    pub var: Var,
    pub law: Distribution,
}

/// A source of jumps.
#[derive(Debug, Clone)]
pub(crate) struct Jump {
    pub name: String,
    pub rate: Expr,
    /// The increment of each state, in the order of the states.
    pub sizes: Vec<Expr>,
    /// The independent random variables that the sizes depend on.
    pub randoms: Vec<Random>,
}

/// An increasing process that pushes the state.
#[derive(Debug, Clone)]
pub(crate) struct Singular {
    pub name: String,
    /// Paid per unit of the process.
    pub payoff: Expr,
    /// The move of each state per unit, in the order of the states.
    pub direction: Vec<Expr>,
}

/// A move of the state at a time of our choosing.
#[derive(Debug, Clone)]
pub(crate) struct Impulse {
    pub name: String,
    pub choices: Vec<Control>,
    pub payoff: Expr,
    /// The new value of each state, in the order of the states.
    pub targets: Vec<Expr>,
}

/// A quantity of the value function that a known maximiser may read. Indices count all states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Probe {
    Value,
    Slope(usize),
    Curvature(usize, usize),
}
