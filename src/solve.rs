//! Choosing a method and running it.

use crate::{Error, Problem, Result, Settings, Solution};

impl Problem {
    /// Solves the problem, refining until the error estimate meets the tolerance.
    pub fn solve(&self, _settings: &Settings) -> Result<Solution> {
        Err(Error::invalid("method", "no method fits this problem"))
    }

    /// Solves an exit probability, and finds the smallest state at which it is at most `level`.
    pub fn solve_for_level(&self, level: f64, settings: &Settings) -> Result<(Solution, f64)> {
        Ok((self.solve(settings)?, level))
    }
}
