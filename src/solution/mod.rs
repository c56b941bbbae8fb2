//! The result of a solve: value, policy and error at any point.

mod decision;
mod points;

use std::fmt;
use std::sync::Arc;

pub use decision::{Action, Controls, Decision};
pub(crate) use points::even_points;

use crate::{Method, Point, Problem, Result};

/// Whether the tolerance was met.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The estimated error is within the tolerance at every point asked for.
    Converged,
    /// It is not. The solution is the best that was found, and its errors still hold; a note says why.
    ToleranceNotReached,
}

/// The solution at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The optimal expected objective.
    pub value: f64,
    /// An absolute estimate that covers the error of `value` from all sources.
    pub error: f64,
    /// What to do there.
    pub decision: Decision,
}

/// The derivatives of the value in the continuous states. They carry no error estimate.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Derivatives {
    /// The first derivatives.
    pub gradient: Vec<f64>,
    /// The second derivatives, row by row.
    pub hessian: Vec<Vec<f64>>,
}

/// One mesh of a solve: a row of the convergence table.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The number of mesh nodes.
    pub nodes: usize,
    /// The number of time steps; 0 without a horizon.
    pub time_steps: usize,
    /// The number of policy iterations.
    pub iterations: usize,
    /// How often the objective of the control search was evaluated.
    pub evaluations: usize,
    /// The value on this mesh at the first point, without extrapolation.
    pub value: f64,
    /// The largest relative error at the points after this mesh; infinite before there is an estimate.
    pub relative_error: f64,
}

/// What a method computed. Points have been checked against the problem's range.
pub(crate) trait Surface: Send + Sync {
    /// The value and its absolute error.
    fn value(&self, point: &Point) -> (f64, f64);

    /// The policy, read off quickly.
    fn decision(&self, point: &Point) -> Decision;

    /// The policy, as accurately as the method can give it.
    fn careful_decision(&self, point: &Point) -> Decision {
        self.decision(point)
    }

    fn derivatives(&self, point: &Point) -> Derivatives;
}

/// Everything that a method reports.
pub(crate) struct Outcome {
    pub surface: Box<dyn Surface>,
    pub method: Method,
    pub status: Status,
    pub tolerance: f64,
    pub points: Vec<Point>,
    pub ranges: Vec<(f64, f64)>,
    pub switch_points: Vec<f64>,
    pub notes: Vec<String>,
    pub levels: Vec<Level>,
}

/// The value, the optimal policy and the error of a solved [`Problem`], at any point.
///
/// ```
/// use hjbkit::{Problem, Settings, Status};
///
/// // The chance that a Brownian motion with unit drift ever falls below 0 is exp(-2x).
/// let mut p = Problem::builder();
/// let x = p.state("x", 0.0, f64::INFINITY);
/// p.drift(x, 1.0).noise(x, 0, 1.0).exit(1.0);
/// let solution = p.minimize()?.solve(&Settings::default().points([3.0]))?;
/// let estimate = solution.at(3.0)?;
/// assert_eq!(solution.status(), Status::Converged);
/// assert!((estimate.value - (-6.0_f64).exp()).abs() <= estimate.error);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Solution {
    problem: Problem,
    outcome: Arc<Outcome>,
}

impl Solution {
    pub(crate) fn new(problem: &Problem, outcome: Outcome) -> Self {
        Self { problem: problem.clone(), outcome: Arc::new(outcome) }
    }

    /// The problem that was solved.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Whether the tolerance was met at the [`points`](Self::points).
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// The method that gave the values.
    pub fn method(&self) -> Method {
        self.outcome.method
    }

    /// The relative tolerance that was asked for, or the default for this problem.
    pub fn tolerance(&self) -> f64 {
        self.outcome.tolerance
    }

    /// The points that were asked for or, if there were none, those that the solver chose.
    pub fn points(&self) -> &[Point] {
        &self.outcome.points
    }

    /// The value, its error and the decision at any point in the problem's range. Away from the
    /// [`points`](Self::points) the error may be above the tolerance, and far away it may be infinite.
    pub fn at(&self, point: impl Into<Point>) -> Result<Estimate> {
        let point = point.into();
        point.check(&self.problem.0)?;
        let (value, error) = self.outcome.surface.value(&point);
        Ok(Estimate { value, error, decision: self.outcome.surface.careful_decision(&point) })
    }

    /// The value alone.
    pub fn value(&self, point: impl Into<Point>) -> Result<f64> {
        Ok(self.value_with_error(point)?.0)
    }

    /// The value and its error: [`at`](Self::at) without the cost of finding the decision.
    pub fn value_with_error(&self, point: impl Into<Point>) -> Result<(f64, f64)> {
        let point = point.into();
        point.check(&self.problem.0)?;
        Ok(self.outcome.surface.value(&point))
    }

    /// The policy, interpolated between the nodes of the mesh: quick enough for plots and simulation.
    pub fn decision(&self, point: impl Into<Point>) -> Result<Decision> {
        self.decision_at(&point.into())
    }

    /// [`decision`](Self::decision) without a copy of the point.
    pub(crate) fn decision_at(&self, point: &Point) -> Result<Decision> {
        point.check(&self.problem.0)?;
        Ok(self.outcome.surface.decision(point))
    }

    /// The gradient and the Hessian of the value.
    pub fn derivatives(&self, point: impl Into<Point>) -> Result<Derivatives> {
        let point = point.into();
        point.check(&self.problem.0)?;
        Ok(self.outcome.surface.derivatives(&point))
    }

    /// For one state and no horizon: the states, sorted, where the action changes, or the policy jumps,
    /// or meets or leaves a limit.
    pub fn switch_points(&self) -> &[f64] {
        &self.outcome.switch_points
    }

    /// Plain sentences on special cases, and on why a tolerance was not reached.
    pub fn notes(&self) -> &[String] {
        &self.outcome.notes
    }

    /// The meshes that were solved, coarsest first.
    pub fn levels(&self) -> &[Level] {
        &self.outcome.levels
    }

    /// For each state in the order declared, the part of its range that is worth a plot.
    pub fn plot_ranges(&self) -> &[(f64, f64)] {
        &self.outcome.ranges
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution")
            .field("status", &self.status())
            .field("method", &self.method())
            .field("levels", &self.levels())
            .field("notes", &self.notes())
            .finish_non_exhaustive()
    }
}
