//! States and what happens at the ends of their ranges.

use crate::Var;

/// What happens when a state would pass a finite end of its range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Edge {
    /// The process ends, and the exit payoff is paid at the state after the move.
    #[default]
    Exit,
    /// The state is held at the end, at no cost.
    Reflect,
    /// Only controls that keep the state inside are allowed.
    Constrain,
}

/// One coordinate of the controlled process.
#[derive(Debug, Clone)]
pub struct State {
    pub(crate) name: String,
    pub(crate) var: Var,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) integer: bool,
    /// The rules at the lower and the upper end.
    pub(crate) edges: [Edge; 2],
}

impl State {
    /// The name that the state was declared with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The lowest and the highest value; either may be infinite.
    pub fn range(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    /// Whether the state is a regime or a counter.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// The rules at the lower and the upper end.
    pub fn edges(&self) -> (Edge, Edge) {
        (self.edges[0], self.edges[1])
    }

    /// The lower end for side 0, the upper for side 1.
    pub(crate) fn end(&self, side: usize) -> f64 {
        [self.low, self.high][side]
    }
}
