//! What a policy does at one point.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::problem::MAX_CONTROLS;

/// The kind of thing to do at a point. [`Problem::action_name`](crate::Problem::action_name) names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Let the process run, under the controls.
    Continue,
    /// End the process and take the stopping payoff.
    Stop,
    /// Push the state with a singular control, counted in the order declared.
    Singular(usize),
    /// Move the state with an impulse, counted in the order declared.
    Impulse(usize),
}

/// The numbers chosen at a point: a slice of `f64`.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Controls {
    values: [f64; MAX_CONTROLS],
    len: usize,
}

impl Controls {
    /// Takes at most [`MAX_CONTROLS`] values.
    pub(crate) fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let mut controls = Self::default();
        for value in values {
            controls.values[controls.len] = value;
            controls.len += 1;
        }
        controls
    }
}

impl Deref for Controls {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values[..self.len]
    }
}

impl DerefMut for Controls {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[..self.len]
    }
}

impl fmt::Debug for Controls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}

/// What to do at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Decision {
    /// The kind of action.
    pub action: Action,
    /// The controls of both players when we continue, an impulse's choices, and otherwise nothing.
    /// [`Problem::decision_names`](crate::Problem::decision_names) names them.
    pub controls: Controls,
}
