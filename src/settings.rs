//! What to ask of a solve.

use std::fmt;
use std::sync::Arc;

use crate::problem::Definition;
use crate::{Error, Point, Result};

/// One of the framework's solvers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Steps along one state. It fits the probability of ever leaving below, with downward jumps.
    March,
    /// Finite differences with policy iteration. It fits every problem.
    Grid,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::March => "march",
            Self::Grid => "grid",
        })
    }
}

/// How far a solve has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// The number of meshes finished.
    pub level: usize,
    /// The size of the mesh at hand.
    pub nodes: usize,
    /// The share of the work on that mesh that is done, from 0 to 1.
    pub fraction: f64,
    /// The relative error reached so far; infinite before there is an estimate.
    pub relative_error: f64,
}

type Monitor = Arc<dyn Fn(&Progress) -> bool + Send + Sync>;

/// What to ask of a solve: where, how accurately, and within which limits.
///
/// ```
/// use hjbkit::{Method, Settings};
///
/// let settings = Settings::default().points([1.0, 5.0]).tolerance(1e-8).method(Method::March);
/// ```
#[derive(Clone)]
pub struct Settings {
    pub(crate) tolerance: Option<f64>,
    pub(crate) points: Vec<Point>,
    pub(crate) method: Option<Method>,
    pub(crate) memory_limit: usize,
    pub(crate) mesh: Option<(usize, usize)>,
    monitor: Option<Monitor>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: None,
            points: Vec::new(),
            method: None,
            memory_limit: 2_000_000_000,
            mesh: None,
            monitor: None,
        }
    }
}

impl Settings {
    /// The relative error to reach at each point. The default is 1e-6 for one state without a horizon,
    /// and looser where that would take long; [`Solution::tolerance`](crate::Solution::tolerance) tells.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// The points at which the tolerance must hold. Without any, the solver chooses a useful range.
    #[must_use]
    pub fn points(mut self, points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        self.points = points.into_iter().map(Into::into).collect();
        self
    }

    /// Forces a method. By default it is marching where that fits, and the grid otherwise.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// The most bytes that a solve may use, 2 GB by default. Where the tolerance needs more, the solve
    /// ends with its best result and [`Status::ToleranceNotReached`](crate::Status).
    #[must_use]
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// Solves on one mesh of the grid solver, with about this many nodes along each continuous state and this
    /// many time steps, in place of refining to a tolerance. Coarser meshes still give the error.
    #[must_use]
    pub fn mesh(mut self, nodes: usize, time_steps: usize) -> Self {
        self.mesh = Some((nodes, time_steps));
        self
    }

    /// A function that is called often during a solve, on any of its threads. If it returns `false`, the solve
    /// ends with [`Error::Interrupted`].
    #[must_use]
    pub fn monitor(mut self, monitor: impl Fn(&Progress) -> bool + Send + Sync + 'static) -> Self {
        self.monitor = Some(Arc::new(monitor));
        self
    }

    pub(crate) fn check(&self, problem: &Definition) -> Result<()> {
        if let Some(tolerance) = self.tolerance.filter(|tolerance| !(*tolerance > 0.0 && *tolerance < 1.0)) {
            return Err(Error::invalid(
                "tolerance",
                format!("it must lie between 0 and 1, and is {tolerance}"),
            ));
        }
        match self.mesh {
            Some(_) if self.method == Some(Method::March) => {
                Err(Error::invalid("mesh", "marching chooses its own"))
            }
            Some((nodes, _)) if nodes < 8 => {
                Err(Error::invalid("mesh", "it needs at least 8 nodes along a state"))
            }
            Some((_, 0)) if problem.horizon.is_some() => {
                Err(Error::invalid("mesh", "a horizon needs time steps"))
            }
            _ => self.points.iter().try_for_each(|point| point.check(problem)),
        }
    }

    pub(crate) fn report(&self, progress: Progress) -> Result<()> {
        match &self.monitor {
            Some(monitor) if !monitor(&progress) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("tolerance", &self.tolerance)
            .field("points", &self.points)
            .field("method", &self.method)
            .field("memory_limit", &self.memory_limit)
            .field("mesh", &self.mesh)
            .finish_non_exhaustive()
    }
}
