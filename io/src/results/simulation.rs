//! Simulating a study, and showing the estimate beside the solver's value.

use hjbkit::{Settings, Simulation, SimulationResult, Status};

use super::columns::digits_for;
use super::json::{self, number};
use super::{Answer, Place, Request};
use crate::digits::{grouped, with_standard_error};
use crate::report::{Block, plain_text};
use crate::{Error, Result, Study, right_digits};

/// What to ask of [`Study::simulate`]. [`SimulationAnswer`] has an example.
#[derive(Debug, Clone)]
pub struct SimulationRequest {
    start: String,
    policy: Vec<(String, String)>,
    seed: u64,
    simulation: Simulation,
    settings: Settings,
}

impl SimulationRequest {
    /// Paths under the optimal policy from `point`, which is written as for [`Request::at`].
    pub fn new(point: impl Into<String>) -> Self {
        let (simulation, settings) = (Simulation::default(), Settings::default());
        Self { start: point.into(), policy: Vec::new(), seed: 0, simulation, settings }
    }

    /// The number of paths: by default 100,000, or fewer where paths are long.
    #[must_use]
    pub fn paths(self, paths: usize) -> Self {
        Self { simulation: self.simulation.paths(paths), ..self }
    }

    /// The seed of the random numbers, 0 by default.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Replaces one part of the optimal policy by a formula, as [`Simulation::policy`] does.
    #[must_use]
    pub fn policy(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.policy.push((name.into(), formula.into()));
        self
    }

    /// The settings of the solve that finds the optimal policy.
    #[must_use]
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// See [`Simulation::monitor`].
    #[must_use]
    pub fn monitor(self, monitor: impl Fn(f64) -> bool + Send + Sync + 'static) -> Self {
        Self { simulation: self.simulation.monitor(monitor), ..self }
    }
}

/// A simulated [`Study`], ready to be shown as text or JSON.
///
/// ```
/// use hjbkit_io::{ProblemFile, SimulationRequest};
///
/// let study = ProblemFile::load("../examples/reinsurance.toml")?.build()?;
/// let simulated = study.simulate(&SimulationRequest::new("x=100").paths(2000))?;
/// let (result, value) = (simulated.result(), simulated.value().expect("the policy is the optimal one"));
/// assert!((result.estimate - value).abs() < 4.0 * result.standard_error);
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SimulationAnswer {
    study: Study,
    request: SimulationRequest,
    start: Place,
    /// The solve, if the policy needed one.
    answer: Option<Answer>,
    result: SimulationResult,
}

impl Study {
    /// Estimates the value of a policy by Monte Carlo, after a solve unless the policy is given in full.
    pub fn simulate(&self, request: &SimulationRequest) -> Result<SimulationAnswer> {
        let start = self.point(&request.start)?;
        let mut simulation = request.simulation.clone().seed(request.seed);
        for (index, (name, formula)) in request.policy.iter().enumerate() {
            if request.policy[..index].iter().any(|(earlier, _)| earlier == name) {
                return Err(Error::invalid("policy", format!("`{name}` is given twice")));
            }
            simulation =
                simulation.policy(name, self.formula(formula).map_err(|error| in_policy(error, name))?);
        }
        let is_given = !request.policy.is_empty() && simulation.is_complete_for(self.problem())?;
        let solve = || self.solve(&Request::default().at(&request.start).settings(request.settings.clone()));
        let answer = (!is_given).then(solve).transpose()?;
        let result = match &answer {
            Some(answer) => answer.solution().simulate(&start, &simulation),
            None => self.problem().simulate(&start, &simulation),
        };
        let result = result.map_err(|error| self.explain(error))?;
        let start = Place::new(self.problem(), &start);
        Ok(SimulationAnswer { study: self.clone(), request: request.clone(), start, answer, result })
    }
}

fn in_policy(mut error: Error, name: &str) -> Error {
    if let Error::Invalid(fault) = &mut error {
        fault.place = format!("policy {name}");
    }
    error
}

impl SimulationAnswer {
    /// The estimate and its standard error.
    pub fn result(&self) -> &SimulationResult {
        &self.result
    }

    /// The solver's value, if the policy is the optimal one.
    pub fn value(&self) -> Option<f64> {
        self.optimal().map(|answer| answer.rows[0].value)
    }

    /// Whether the solve, if there was one, met its tolerance.
    pub fn status(&self) -> Status {
        self.answer.as_ref().map_or(Status::Converged, |answer| answer.solution().status())
    }

    /// The simulation as `hjb simulate --json` prints it.
    pub fn json(&self) -> String {
        let result = &self.result;
        let policy = self.request.policy.iter().map(|(name, formula)| (name, formula.as_str()));
        let body = json::entries([
            ("status", self.answer.as_ref().map(|_| json::status_name(self.status())).into()),
            ("at", self.start.json()),
            ("policy", policy.collect()),
            ("estimate", number(result.estimate)),
            ("standard_error", number(result.standard_error)),
            ("bias", number(result.bias)),
            ("paths", result.paths.into()),
            ("seed", self.request.seed.into()),
            ("change_of_measure", result.change_of_measure.into()),
            ("value", self.value().map(number).into()),
            ("error", self.optimal().map(|answer| number(answer.rows[0].error)).into()),
            ("notes", self.notes().into()),
            ("data", json::data(self.study.data())),
        ]);
        json::document(&self.study, body.into())
    }

    /// The simulation as `hjb simulate` prints it.
    pub fn text(&self) -> String {
        let result = &self.result;
        let given: Vec<_> =
            self.request.policy.iter().map(|(name, formula)| format!("{name} = {formula}")).collect();
        let policy = match (given.is_empty(), self.answer.is_some()) {
            (true, _) => "the optimal policy".to_owned(),
            (false, true) => format!("{}, and otherwise the optimal policy", given.join(", ")),
            (false, false) => given.join(", "),
        };
        let [estimate, spread] = with_standard_error(result.estimate, result.standard_error);
        let spread = format!("±{spread} (one standard error)");
        let mut rows = vec![vec!["simulated".to_owned(), estimate, spread]];
        if let Some(answer) = &self.answer {
            let (row, digits) = (&answer.rows[0], digits_for(answer.solution().tolerance()));
            let label = if given.is_empty() { "solved" } else { "optimal" };
            rows.push(vec![label.to_owned(), right_digits(row.value, row.error, digits), String::new()]);
        }

        let mut blocks = self.study.opening();
        let heading =
            format!("The {} from {}, under {policy}", self.study.value_label(), self.start.text(&[]));
        blocks.extend([Block::Heading(heading), Block::Table(Vec::new(), rows)]);
        blocks.extend(Block::notes(self.notes()));
        let paths = if result.paths == 1 {
            "Nothing is random, so one path was enough".to_owned()
        } else {
            let measure = if result.change_of_measure { ", with a change of measure" } else { "" };
            format!("{} paths from seed {}{measure}", grouped(result.paths), self.request.seed)
        };
        blocks.push(Block::Paragraph(format!("{paths}. {}", self.verdict().unwrap_or_default())));
        plain_text(&blocks)
    }

    fn optimal(&self) -> Option<&Answer> {
        self.answer.as_ref().filter(|_| self.request.policy.is_empty())
    }

    fn notes(&self) -> Vec<String> {
        let of_solve = self.answer.iter().flat_map(|answer| answer.solution().notes());
        self.result.notes.iter().chain(of_solve).cloned().collect()
    }

    fn verdict(&self) -> Option<&'static str> {
        let (row, result) = (&self.optimal()?.rows[0], &self.result);
        let allowed = 4.0 * result.standard_error + result.bias + row.error + 1e-12 * row.value.abs();
        Some(if (result.estimate - row.value).abs() <= allowed {
            "Simulation and solver agree."
        } else {
            "Simulation and solver DISAGREE: by more than four standard errors, the bias and the solver's error."
        })
    }
}
