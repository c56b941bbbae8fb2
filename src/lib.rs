//! Stochastic optimal control: state a problem, and get its value, its optimal policy and an error bar.
//!
//! | Step | Types |
//! |---|---|
//! | State it | [`ProblemBuilder`], with [`Var`], [`Expr`], [`ControlSet`], [`Edge`] and [`Distribution`] |
//! | Solve it | [`Problem::solve`], with [`Settings`] |
//! | Read it | [`Solution`], which gives an [`Estimate`] at any [`Point`] |
//! | Check it | [`Solution::simulate`], with [`Simulation`] |
//!
//! When to sell a share at the price 100, if one may wait for ever:
//!
//! ```
//! use hjbkit::{Action, Problem, Settings, Status};
//!
//! let mut p = Problem::builder();
//! let x = p.state("x", 0.0, f64::INFINITY);
//! p.drift(x, 0.04 * x).noise(x, 0, 0.2 * x).discount(0.04).stop((100.0 - x).max(0.0));
//! let solution = p.maximize()?.solve(&Settings::default().points([50.0, 100.0]))?;
//! assert_eq!(solution.status(), Status::Converged);
//! assert_eq!(solution.at(50.0)?.decision.action, Action::Stop);
//! let estimate = solution.at(100.0)?;
//! assert!((estimate.value - 400.0 / 27.0).abs() <= estimate.error);
//! # Ok::<(), hjbkit::Error>(())
//! ```
//!
//! `hjbkit-models` has ready-made models of ruin and reinsurance, and `hjbkit-io` reads problem files.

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
