//! Choosing a method and running it.

use crate::numerics::first_true;
use crate::solution::Outcome;
use crate::{Error, Method, Point, Problem, Result, Settings, Solution, Status, grid, march};

impl Problem {
    /// Solves the problem, refining until the error estimate meets the tolerance.
    ///
    /// # Errors
    /// If a setting is invalid, a formula has no meaning somewhere in the range, the value is unbounded, or a
    /// forced method does not fit. A tolerance that was not reached is no error, but a [`Status`].
    pub fn solve(&self, settings: &Settings) -> Result<Solution> {
        Ok(Solution::new(self, self.outcome(settings)?))
    }

    /// Solves an exit probability in one state, and finds the smallest state at which it is at most `level`.
    /// That state is infinite if there is none.
    pub fn solve_for_level(&self, level: f64, settings: &Settings) -> Result<(Solution, f64)> {
        let state = &self.0.states[0];
        if !(self.is_exit_probability() && self.0.states.len() == 1 && state.low.is_finite()) {
            let cause =
                "it needs the probability of leaving the range of one state, such as a ruin probability";
            return Err(Error::invalid("target", cause));
        }
        if !(level > 0.0 && level < 1.0) {
            return Err(Error::invalid(
                "target",
                format!("a probability between 0 and 1 is needed, not {level}"),
            ));
        }
        let mut outcome = self.outcome(settings)?;
        let points = outcome.points.clone();
        let mut farthest = outcome.ranges[0].1;
        for _ in 0..40 {
            let value = |x: f64| outcome.surface.value(&Point::from(x));
            let (chance, error) = value(farthest);
            let found = chance <= level;
            let at = first_true(|x| value(x).0 <= level, state.low, farthest);
            let trusted = value(at).1 <= outcome.tolerance * level || outcome.status != Status::Converged;
            if found && trusted || !found && (farthest >= state.high || error == 0.0 || chance == 1.0) {
                outcome.points = points;
                return Ok((Solution::new(self, outcome), if found { at } else { f64::INFINITY }));
            }
            let wanted = if found { at } else { (state.low + 8.0 * (farthest - state.low)).min(state.high) };
            farthest = farthest.max(wanted);
            outcome =
                self.outcome(&settings.clone().points(points.iter().cloned().chain([wanted.into()])))?;
        }
        Err(Error::invalid(
            "target",
            format!("the probability is still above {level} at {} = {farthest:e}", state.name),
        ))
    }

    fn outcome(&self, settings: &Settings) -> Result<Outcome> {
        settings.check(&self.0)?;
        if settings.method != Some(Method::Grid) && settings.mesh.is_none() {
            match march::solve(self, settings)? {
                Ok(outcome) => return Ok(outcome),
                Err(objection) if settings.method.is_some() => {
                    let cause =
                        format!("marching does not fit this problem, because {objection}; use the grid");
                    return Err(Error::invalid("method", cause));
                }
                Err(_) => {}
            }
        }
        grid::solve(self, settings)
    }
}
