//! Solving a study.

use std::fmt;

use hjbkit::{Point, Settings, Solution};
use hjbkit_models::Findings;

use super::{Request, Row, record};
use crate::{Result, Study, Table};

/// The fact that answers a [`Request::target`].
pub(super) const REQUIRED_RESERVE: &str = "required_reserve";

/// A solved [`Study`], ready to be shown as text, JSON, a table or a report.
///
/// ```
/// use hjbkit_io::{ProblemFile, Request};
///
/// let study = ProblemFile::load("../examples/reinsurance.toml")?.build()?;
/// let answer = study.solve(&Request::default().at("x=500").target(0.005))?;
/// assert!(answer.solution().value(500.0)? < 0.1);
/// assert!(answer.findings().number("required_reserve").is_some());
/// println!("{}", answer.text());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Answer {
    pub(crate) study: Study,
    pub(crate) settings: Settings,
    pub(crate) target: Option<f64>,
    pub(crate) rows: Vec<Row>,
    solution: Solution,
    findings: Findings,
}

impl Study {
    /// Solves the problem, and gathers the model's closed form and facts.
    pub fn solve(&self, request: &Request) -> Result<Answer> {
        let points = request.points.iter().map(|text| self.point(text)).collect::<Result<_>>()?;
        self.solve_at(points, request).map_err(|error| self.explain(error))
    }

    fn solve_at(&self, mut points: Vec<Point>, request: &Request) -> hjbkit::Result<Answer> {
        let model = self.model();
        let for_facts =
            model.filter(|_| !points.is_empty()).map(|model| model.fact_points()).unwrap_or_default();
        let settings = request.settings.clone().points(points.iter().chain(&for_facts));
        let (solution, reserve) = match request.target {
            Some(target) => {
                self.problem().solve_for_level(target, &settings).map(|(s, reserve)| (s, Some(reserve)))?
            }
            None => {
                (model.map_or_else(|| self.problem().solve(&settings), |model| model.solve(&settings))?, None)
            }
        };
        if points.is_empty() {
            points = solution.points().to_vec();
        }
        let rows =
            points.iter().map(|point| Row::read(&solution, model, point)).collect::<hjbkit::Result<_>>()?;

        let mut findings = model.map(|model| model.findings(&solution)).transpose()?.unwrap_or_default();
        findings.notes.extend_from_slice(solution.notes());
        match reserve {
            Some(reserve) if reserve.is_finite() => findings.fact(REQUIRED_RESERVE, reserve),
            Some(_) => findings.note("No reserve is large enough to meet the target."),
            None => {}
        }
        Ok(Answer { study: self.clone(), settings, target: request.target, rows, solution, findings })
    }
}

impl Answer {
    /// The value and the policy at any point.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The points that were asked for or, if there were none, those that the solver chose.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &Point> {
        self.rows.iter().map(|row| &row.place.point)
    }

    /// The facts, and all notes: the model's and the solver's.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// One row for each point, with its value, error, closed form, action and controls.
    pub fn table(&self) -> Table {
        record::table(&self.rows.iter().map(Row::record).collect::<Vec<_>>())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer")
            .field("study", &self.study)
            .field("solution", &self.solution)
            .field("findings", &self.findings)
            .finish_non_exhaustive()
    }
}
