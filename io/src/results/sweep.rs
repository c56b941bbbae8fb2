//! Solving a problem file for every combination of some values.

mod parts;

use std::sync::atomic::{AtomicUsize, Ordering};

use hjbkit::{Method, Point, Problem, State, Status};
use hjbkit_models::Findings;
use rayon::prelude::*;

use super::summary::digits_for;
use super::vary::MOST_COMBINATIONS;
use super::{Answer, Request, Row, Vary};
use crate::digits::grouped;
use crate::{Cell, DataRead, Error, ProblemFile, Result, Study};

/// A problem solved for every combination of some values, from [`ProblemFile::sweep`].
///
/// ```
/// use hjbkit_io::{ProblemFile, Request, Vary};
///
/// let file = ProblemFile::load("../examples/reinsurance.toml")?;
/// let vary = [Vary::new("reinsurer_loading", [0.3, 0.4, -1.0])];
/// let sweep = file.sweep(&vary, &Request::default().at("x=500"), |_done, _all| {})?;
/// assert_eq!((sweep.table().rows.len(), sweep.failures()), (3, 1));
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Clone)]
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
    pub data: Vec<DataRead>,
    pub status: Status,
    pub method: Method,
    pub digits: usize,
    pub fact_digits: usize,
}

impl From<Answer> for Outcome {
    fn from(answer: Answer) -> Self {
        let solution = answer.solution();
        Self {
            data: answer.study.data_read().to_vec(),
            status: solution.status(),
            method: solution.method(),
            digits: digits_for(solution.tolerance()),
            fact_digits: answer.fact_digits(),
            findings: answer.findings().clone(),
            rows: answer.rows,
        }
    }
}

impl ProblemFile {
    /// Solves every combination of the values in `vary`, in parallel; the last key changes fastest.
    ///
    /// A combination that fails gets a row that says why. If all fail, the first one's error is returned.
    /// Without points in `request`, those chosen for the first combination serve all that they fit.
    /// `progress` is told how many combinations are done, and of how many.
    pub fn sweep(
        &self,
        vary: &[Vary],
        request: &Request,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Sweep> {
        let count = count_combinations(vary)?;
        let values = |index: usize| {
            let mut stride = count;
            vary.iter().map(move |vary| {
                stride /= vary.values.len();
                vary.values[index / stride % vary.values.len()].as_str()
            })
        };
        let done = AtomicUsize::new(0);
        let solve = |index: usize, shared: &[Row]| {
            let answer = self.solve_with(
                vary.iter().map(|vary| vary.key.as_str()).zip(values(index)),
                request,
                shared,
            );
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
            answer
        };
        let keep = |index: usize, answer: Result<Answer>| match answer {
            Err(Error::Interrupted) => Err(Error::Interrupted),
            answer => Ok(Combination {
                values: values(index).map(value_cell).collect(),
                outcome: answer.map(Outcome::from).map_err(one_line),
            }),
        };

        let mut combinations = Vec::with_capacity(count);
        let mut first_error = None;
        let (study, shared) = loop {
            let index = combinations.len();
            let answer = solve(index, &[]);
            let solved = match &answer {
                Ok(answer) => Some((answer.study.clone(), answer.rows.clone())),
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(error) if index + 1 == count => return Err(first_error.unwrap_or_else(|| error.clone())),
                Err(error) => {
                    first_error.get_or_insert_with(|| error.clone());
                    None
                }
            };
            combinations.push(keep(index, answer)?);
            if let Some(solved) = solved {
                break solved;
            }
        };
        let rest = (combinations.len()..count).into_par_iter().with_max_len(1);
        combinations
            .extend(rest.map(|index| keep(index, solve(index, &shared))).collect::<Result<Vec<_>>>()?);
        Ok(Sweep { study, keys: vary.iter().map(|vary| vary.key.clone()).collect(), combinations })
    }

    fn solve_with<'a>(
        &self,
        changes: impl Iterator<Item = (&'a str, &'a str)>,
        request: &Request,
        shared: &[Row],
    ) -> Result<Answer> {
        let mut file = self.clone();
        for (key, value) in changes {
            file.set(key, value)?;
        }
        let study = file.build()?;
        let mut request = request.clone();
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

fn count_combinations(vary: &[Vary]) -> Result<usize> {
    let refuse = |cause: String| Err(Error::invalid("vary", cause));
    let keys = || vary.iter().map(|vary| vary.key.trim_start_matches("parameters."));
    if let Some(twice) = keys().find(|key| keys().filter(|other| other == key).count() > 1) {
        return refuse(format!("`{twice}` is varied twice; give all its values in one list"));
    }
    match vary.iter().fold(1, |count: usize, vary| count.saturating_mul(vary.values.len())) {
        0 => refuse("a list of values is empty".to_owned()),
        count if count > MOST_COMBINATIONS => refuse(format!(
            "{} combinations are more than the limit of {}",
            grouped(count),
            grouped(MOST_COMBINATIONS)
        )),
        count => Ok(count),
    }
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
