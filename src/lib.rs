//! Stochastic optimal control.

mod error;
mod expr;
mod generator;
mod grid;
mod law;
mod march;
pub mod numerics;
mod problem;
mod search;
mod settings;
mod simulate;
mod solution;
mod solve;
mod sparse;
mod through;

pub use error::{Error, Result};
pub use expr::{Expr, Var};
pub use law::{Distribution, Law};
pub use problem::{ControlSet, Edge, Point, Problem, ProblemBuilder, State};
pub use settings::{Method, Progress, Settings};
pub use simulate::{SamplePath, Simulation, SimulationResult};
pub use solution::{Action, Controls, Decision, Derivatives, Estimate, Level, Solution, Status};
