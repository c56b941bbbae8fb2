//! Solving a study: what is asked, and what comes back.

use hjbkit::{Point, Settings, Solution};
use hjbkit_models::Findings;

use super::{Place, Row, record};
use crate::{Result, Study, Table};

/// The fact that answers a [`Request::target`].
pub(super) const REQUIRED_RESERVE: &str = "required_reserve";

/// What to ask of a [`Study`] or a sweep.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub(super) points: Vec<String>,
    target: Option<f64>,
    settings: Settings,
}

impl Request {
    /// Adds a point, such as `x=1`, `t=0,x=1,n=4` or, with one state, `1`. Without any, the solver
    /// chooses a useful range.
    #[must_use]
    pub fn at(mut self, point: impl Into<String>) -> Self {
        self.points.push(point.into());
        self
    }

    /// Also asks for the smallest reserve whose ruin probability is at most `probability`: the fact
    /// `required_reserve`.
    #[must_use]
    pub fn target(mut self, probability: f64) -> Self {
        self.target = Some(probability);
        self
    }

    /// The tolerance, method, limits and monitor. Points in `settings` are replaced by the request's.
    #[must_use]
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }
}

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

    /// `point` as a request would give it, but for the coordinates in `free`: `t = 0, n = 4`.
    pub(crate) fn place(&self, point: &Point, free: &[&str]) -> String {
        Place::new(self.solution.problem(), point).text(free)
    }

    /// The point through which policies are described and plots are cut: the middle one of the answer's.
    pub(crate) fn base(&self) -> &Point {
        let first = &self.rows[0].place.point;
        let at_first_time: Vec<&Point> = self.points().filter(|point| point.time() == first.time()).collect();
        at_first_time[(at_first_time.len() - 1) / 2]
    }

    /// The part of a state's range to show: what the solver suggests, the points and the switch points.
    pub(crate) fn range(&self, state: usize) -> (f64, f64) {
        let values = self.points().map(|point| point.states()[state]);
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values.fold(self.solution.range(state), widen);
        let (floor, ceiling) = self.solution.problem().states()[state].range();
        let margin = 0.05 * (high - low);
        let around =
            self.solution.switch_points().iter().flat_map(|switch| [switch - margin, switch + margin]);
        around.map(|value| value.clamp(floor, ceiling)).fold((low, high), widen)
    }

    /// The indices of the continuous states.
    pub(crate) fn continuous(&self) -> Vec<usize> {
        let states = self.solution.problem().states();
        (0..states.len()).filter(|&index| !states[index].is_integer()).collect()
    }
}

impl Study {
    /// What a state stands for.
    pub(crate) fn state_label<'a>(&self, name: &'a str) -> &'a str {
        if name == "x" && self.model().is_some() { "reserve" } else { name }
    }

    /// What the value stands for.
    pub(crate) fn value_label(&self) -> &'static str {
        match (self.problem().is_exit_probability(), self.model()) {
            (true, Some(_)) => "ruin probability",
            (true, None) => "exit probability",
            (false, _) => "value",
        }
    }
}
