//! Solving a problem file for every combination of some values.

mod output;
mod parts;
mod request;
mod vary;

use std::sync::atomic::{AtomicUsize, Ordering};

use hjbkit::{Method, Point, Problem, State, Status};
use hjbkit_models::Findings;
use rayon::prelude::*;

pub use request::SweepRequest;
pub use vary::Vary;

use super::columns::digits_for;
use super::{Answer, Row};
use crate::{Cell, DataSummary, Error, ProblemFile, Result, Study};

/// A problem solved for every combination of some values, from [`ProblemFile::sweep`].
///
/// ```
/// use hjbkit_io::{ProblemFile, Request, SweepRequest, Vary};
///
/// let file = ProblemFile::load("../examples/reinsurance.toml")?;
/// let request = SweepRequest::new(Request::default().at("x=500"));
/// let sweep = file.sweep(&request.vary(Vary::new("reinsurer_loading", [0.3, 0.4, -1.0])))?;
/// let ruin = sweep.table().numbers("value").expect("every sweep has this column");
/// assert!(ruin[0] < ruin[1] && ruin[2].is_nan());
/// assert_eq!(sweep.failures(), 1);
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sweep {
    /// The first combination that could be solved.
    pub(crate) study: Study,
    pub(crate) keys: Vec<String>,
    pub(crate) combinations: Vec<Combination>,
}

#[derive(Debug, Clone)]
pub(crate) struct Combination {
    /// One for each key.
    pub values: Vec<Cell>,
    /// The results, or why there are none.
    pub outcome: std::result::Result<Outcome, String>,
}

/// What is kept of one solve.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub rows: Vec<Row>,
    pub findings: Findings,
    pub data: Vec<DataSummary>,
    pub status: Status,
    pub method: Method,
    pub digits: usize,
    pub fact_digits: usize,
}

impl From<Answer> for Outcome {
    fn from(answer: Answer) -> Self {
        let solution = answer.solution();
        Self {
            data: answer.study.data().to_vec(),
            status: solution.status(),
            method: solution.method(),
            digits: digits_for(solution.tolerance()),
            fact_digits: answer.fact_digits(),
            findings: answer.findings().clone(),
            rows: answer.rows,
        }
    }
}

impl Combination {
    /// What is kept of the combination at `index`. Only an interruption ends the sweep.
    fn new(request: &SweepRequest, index: usize, answer: Result<Answer>) -> Result<Self> {
        if matches!(answer, Err(Error::Interrupted)) {
            return Err(Error::Interrupted);
        }
        Ok(Self {
            values: request.overrides(index).map(|(_, value)| value_cell(value)).collect(),
            outcome: answer.map(Outcome::from).map_err(one_line),
        })
    }
}

impl ProblemFile {
    /// Solves every combination of the request's values, in parallel; the last key changes fastest.
    ///
    /// A combination that fails gets a row that says why. If all fail, the first one's error is returned.
    /// If the request has no points, those chosen for the first combination serve all that they fit.
    pub fn sweep(&self, request: &SweepRequest) -> Result<Sweep> {
        let count = request.count()?;
        let done = AtomicUsize::new(0);
        let solve = |index: usize, shared: &[Row]| {
            let answer = self.solve_combination(request, index, shared);
            request.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64)?;
            answer
        };

        let mut combinations = Vec::with_capacity(count);
        let mut first_error = None;
        let (study, shared) = loop {
            let index = combinations.len();
            let answer = solve(index, &[]);
            combinations.push(Combination::new(request, index, answer.clone())?);
            match answer {
                Ok(answer) => break (answer.study, answer.rows),
                Err(error) if index + 1 == count => return Err(first_error.unwrap_or(error)),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        };
        let rest = (combinations.len()..count).into_par_iter().with_max_len(1);
        let rest = rest.map(|index| Combination::new(request, index, solve(index, &shared)));
        combinations.extend(rest.collect::<Result<Vec<_>>>()?);
        Ok(Sweep { study, keys: request.keys(), combinations })
    }

    /// `shared` gives the points if the request has none.
    fn solve_combination(&self, request: &SweepRequest, index: usize, shared: &[Row]) -> Result<Answer> {
        let mut file = self.clone();
        request.overrides(index).try_for_each(|(key, value)| file.set(key, value))?;
        let study = file.build()?;
        let mut request = request.each.clone();
        if request.points.is_empty() {
            let fits = |text: &String| study.point(text).is_ok_and(|point| holds(study.problem(), &point));
            request.points = shared.iter().map(|row| row.place.text(&[])).filter(fits).collect();
        }
        study.solve(&request)
    }
}

fn holds(problem: &Problem, point: &Point) -> bool {
    let inside = |(state, value): (&State, &f64)| (state.range().0..=state.range().1).contains(value);
    problem.states().iter().zip(point.states()).all(inside)
        && problem.horizon().is_none_or(|end| point.time() <= end)
}

/// The place and the cause, without the excerpt.
fn one_line(error: Error) -> String {
    match error {
        Error::Invalid(fault) if fault.place.is_empty() => fault.cause,
        Error::Invalid(fault) => format!("{}: {}", fault.place, fault.cause),
        other => other.to_string(),
    }
}

fn value_cell(text: &str) -> Cell {
    text.parse().ok().filter(|number: &f64| !number.is_nan()).map_or_else(|| text.into(), Cell::Number)
}

impl Sweep {
    /// The number of combinations that have no result.
    pub fn failures(&self) -> usize {
        self.combinations.iter().filter(|combination| combination.outcome.is_err()).count()
    }

    /// Whether every combination that has a result met the tolerance.
    pub fn status(&self) -> Status {
        let missed =
            self.solved().map(|(_, outcome)| outcome.status).find(|&status| status != Status::Converged);
        missed.unwrap_or(Status::Converged)
    }

    pub(crate) fn solved(&self) -> impl Iterator<Item = (&Combination, &Outcome)> {
        self.combinations
            .iter()
            .filter_map(|combination| Some((combination, combination.outcome.as_ref().ok()?)))
    }
}
