//! Monte Carlo of the controlled process, which shares no discretisation with the solvers.

mod chart;
mod climb;
mod edges;
mod intervene;
mod jump;
mod lundberg;
mod octaves;
mod pace;
mod policy;
mod process;
mod roulette;
mod run;
mod sample;
mod sampler;
mod settings;
mod step;
mod strata;
mod tally;
mod tilt;
mod walk;

pub use sample::SamplePath;
pub use settings::Simulation;

use crate::{Point, Problem, Result, Solution};
use process::Process;

/// The generator of every path: fast, and the same on all machines.
type Random = rand::rngs::Xoshiro256PlusPlus;

/// The expected objective under a policy, from simulated paths.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SimulationResult {
    /// The mean over the paths.
    pub estimate: f64,
    /// The standard deviation of `estimate`.
    pub standard_error: f64,
    /// The estimated size of the bias from the time step and from cutting paths off. A note says when it is
    /// above the standard error.
    pub bias: f64,
    /// The number of paths in the mean: 1 if nothing is random.
    pub paths: usize,
    /// Whether the paths were drawn under an exponential change of measure.
    pub change_of_measure: bool,
    /// Plain sentences on what limits the result.
    pub notes: Vec<String>,
}

impl Solution {
    /// The expected objective from `point` under the optimal policy, or under the parts of one that
    /// `simulation` gives in its place.
    ///
    /// # Errors
    /// If the point is outside the range, a given policy is not allowed, or a coefficient or a payoff is not
    /// a finite number somewhere on a path.
    pub fn simulate(&self, point: impl Into<Point>, simulation: &Simulation) -> Result<SimulationResult> {
        run::estimate(&Process::new(self.problem(), Some(self), &point.into(), simulation)?, simulation)
    }

    /// A few paths from `point` as they would really occur, with no change of measure. They run for
    /// `duration` or, without one, to the horizon or for a time that suits a plot.
    ///
    /// # Errors
    /// As for [`simulate`](Self::simulate).
    pub fn sample_paths(
        &self,
        point: impl Into<Point>,
        duration: Option<f64>,
        simulation: &Simulation,
    ) -> Result<Vec<SamplePath>> {
        sample::paths(
            &Process::new(self.problem(), Some(self), &point.into(), simulation)?,
            duration,
            simulation,
        )
    }
}

impl Problem {
    /// [`Solution::simulate`] without a solve, for a policy that `simulation` gives in full.
    ///
    /// # Errors
    /// Also if the policy [leaves something open](Simulation::is_complete_for).
    pub fn simulate(&self, point: impl Into<Point>, simulation: &Simulation) -> Result<SimulationResult> {
        run::estimate(&Process::new(self, None, &point.into(), simulation)?, simulation)
    }

    /// [`Solution::sample_paths`] without a solve, for a policy that `simulation` gives in full.
    ///
    /// # Errors
    /// As for [`simulate`](Self::simulate).
    pub fn sample_paths(
        &self,
        point: impl Into<Point>,
        duration: Option<f64>,
        simulation: &Simulation,
    ) -> Result<Vec<SamplePath>> {
        sample::paths(&Process::new(self, None, &point.into(), simulation)?, duration, simulation)
    }
}
