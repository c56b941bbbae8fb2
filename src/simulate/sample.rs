//! A few whole paths, for plots.

use super::Simulation;
use super::pace::{COARSEST, Pace};
use super::process::Process;
use super::roulette::Roulette;
use super::walk::Walker;
use crate::{Error, Result};

const DEFAULT_PATHS: usize = 8;
const MOST_PATHS: usize = 10_000;
/// A plot shows about this many jumps and coarse steps, unless its duration is given.
const USUAL_AGE: f64 = 100.0;
/// A path ends early at this age, which bounds its memory.
const GREATEST_AGE: f64 = 20_000.0;

/// One path of the controlled process.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SamplePath {
    /// The times, in order. At a jump or an intervention the same time stands twice.
    pub times: Vec<f64>,
    /// For each state in the order declared, its value at each time.
    pub states: Vec<Vec<f64>>,
    /// Whether the path ends by leaving the range.
    pub exited: bool,
}

pub(super) fn paths(
    process: &Process,
    duration: Option<f64>,
    simulation: &Simulation,
) -> Result<Vec<SamplePath>> {
    let count = simulation.paths.unwrap_or(DEFAULT_PATHS);
    if count > MOST_PATHS {
        return Err(Error::invalid(
            "paths",
            format!("at most {MOST_PATHS} sample paths can be kept, not {count}"),
        ));
    }
    if let Some(duration) = duration.filter(|duration| !(*duration > 0.0 && duration.is_finite())) {
        return Err(Error::invalid("duration", format!("it must be positive and finite, and is {duration}")));
    }
    let mut pace = Pace::new(process, None);
    pace.fineness = COARSEST / 16.0;
    let follow = |index: usize, until: f64, age: f64| {
        simulation.report(index as f64 / count as f64)?;
        let mut walker = Walker::new(process, None, &pace, simulation.stream(0, index));
        let empty = SamplePath {
            times: Vec::new(),
            states: vec![Vec::new(); process.problem.states.len()],
            exited: false,
        };
        (walker.until, walker.trace) = (walker.until.min(until), Some(empty.clone()));
        walker.path(Roulette::cut_at(age), &|| Ok(()))?;
        Ok((walker.here.time(), walker.life.is_cut, walker.trace.unwrap_or(empty)))
    };
    let until = match duration.map(|duration| process.start.time() + duration).or(process.problem.horizon) {
        Some(until) => until,
        None => {
            let ends = (0..DEFAULT_PATHS)
                .map(|index| follow(index, f64::INFINITY, USUAL_AGE))
                .collect::<Result<Vec<_>>>()?;
            // Steps grow with the state, so a path that runs away is shown only for the first part of its way.
            let busy = ends.iter().filter(|end| end.1).map(|end| end.0).fold(f64::INFINITY, f64::min);
            let longest = ends.iter().map(|end| end.0).fold(0.0, f64::max);
            let natural = if process.start.total_rate > 0.0 {
                USUAL_AGE / process.start.total_rate
            } else {
                16.0 * USUAL_AGE * pace.first()
            };
            let until = busy.min(longest).min(process.start.time() + natural);
            if until > process.start.time() { until } else { f64::INFINITY }
        }
    };
    (0..count).map(|index| Ok(follow(index, until, GREATEST_AGE)?.2)).collect()
}
