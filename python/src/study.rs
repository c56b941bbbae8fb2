//! A problem that is ready to solve, and what to ask of it.

use std::path::PathBuf;

use hjbkit::{Method, Settings, Status};
use hjbkit_io::{Error, ProblemFile, SimulationRequest, SweepRequest, Vary};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::answer::{Answer, actions};
use crate::exception;
use crate::sweep::Sweep;
use crate::work::Brake;

#[pyclass(frozen)]
pub(crate) struct Request {
    request: hjbkit_io::Request,
    settings: Settings,
}

#[pymethods]
impl Request {
    #[new]
    fn new(
        at: Vec<String>,
        tol: Option<f64>,
        target: Option<f64>,
        method: Option<&str>,
        memory_limit: Option<usize>,
    ) -> PyResult<Self> {
        let mut settings = tol.into_iter().fold(Settings::default(), Settings::tolerance);
        settings = memory_limit.into_iter().fold(settings, Settings::memory_limit);
        if let Some(name) = method {
            let method = [Method::March, Method::Grid].into_iter().find(|method| method.to_string() == name);
            let unknown =
                || exception(Error::invalid("method", format!("it must be march or grid, and is {name:?}")));
            settings = settings.method(method.ok_or_else(unknown)?);
        }
        let request = at.into_iter().fold(hjbkit_io::Request::default(), hjbkit_io::Request::at);
        Ok(Self { request: target.into_iter().fold(request, hjbkit_io::Request::target), settings })
    }
}

impl Request {
    fn with(&self, brake: &Brake) -> hjbkit_io::Request {
        self.request.clone().settings(brake.fit(self.settings.clone()))
    }

    fn for_sweep(&self, varied: Varied, brake: &Brake) -> SweepRequest {
        let vary = varied.into_iter().map(|(key, values)| Vary::new(key, values));
        vary.fold(SweepRequest::new(self.with(brake)), SweepRequest::vary)
    }
}

/// The new text of a key, or the observed values of a table.
#[derive(FromPyObject)]
enum Setting<'py> {
    Text(String),
    Data(PyReadonlyArray1<'py, f64>),
}

type Changes<'py> = Vec<(String, Setting<'py>)>;
type Varied = Vec<(String, Vec<String>)>;

#[pyclass(frozen)]
pub(crate) struct Study(hjbkit_io::Study);

impl Study {
    fn build(py: Python, file: hjbkit_io::Result<ProblemFile>, changes: Changes) -> PyResult<Self> {
        let mut file = file.map_err(exception)?;
        for (key, setting) in changes {
            match setting {
                Setting::Text(text) => file.set(&key, &text),
                Setting::Data(values) => file.set_data(&key, values.as_slice()?),
            }
            .map_err(exception)?;
        }
        py.detach(|| file.build()).map(Self).map_err(exception)
    }
}

#[pymethods]
impl Study {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, changes: Changes) -> PyResult<Self> {
        Self::build(py, ProblemFile::load(path), changes)
    }

    #[staticmethod]
    fn parse(py: Python, text: &str, changes: Changes) -> PyResult<Self> {
        Self::build(py, ProblemFile::parse(text), changes)
    }

    #[staticmethod]
    fn unpack(py: Python, bytes: &[u8]) -> PyResult<Self> {
        Self::build(py, ProblemFile::unpack(bytes), Vec::new())
    }

    fn changed(&self, py: Python, changes: Changes) -> PyResult<Self> {
        Self::build(py, Ok(self.0.file().clone()), changes)
    }

    fn pack(&self) -> Vec<u8> {
        self.0.file().pack()
    }

    #[getter]
    fn source(&self) -> &str {
        self.0.file().source()
    }

    #[getter]
    fn overrides(&self) -> Vec<(String, String)> {
        self.0.file().overrides()
    }

    #[getter]
    fn inputs(&self) -> Vec<PathBuf> {
        self.0.file().inputs()
    }

    #[getter]
    fn title(&self) -> Option<&str> {
        self.0.title()
    }

    #[getter]
    fn model(&self) -> Option<&str> {
        self.0.model().map(|model| model.name())
    }

    #[getter]
    fn parameters(&self) -> Vec<(String, f64)> {
        self.0.parameters().to_vec()
    }

    #[getter]
    fn states(&self) -> Vec<&str> {
        self.0.problem().states().iter().map(|state| state.name()).collect()
    }

    #[getter]
    fn integer_states(&self) -> Vec<&str> {
        self.0
            .problem()
            .states()
            .iter()
            .filter(|state| state.is_integer())
            .map(|state| state.name())
            .collect()
    }

    /// The name of each action, and of the numbers that are chosen with it.
    #[getter]
    fn actions(&self) -> Vec<(&str, Vec<&str>)> {
        let problem = self.0.problem();
        actions(problem)
            .into_iter()
            .map(|action| (problem.action_name(action), problem.decision_names(action)))
            .collect()
    }

    #[getter]
    fn horizon(&self) -> Option<f64> {
        self.0.problem().horizon()
    }

    #[getter]
    fn is_exit_probability(&self) -> bool {
        self.0.problem().is_exit_probability()
    }

    fn shows(&self, control: &str) -> bool {
        self.0.shows(control)
    }

    fn solve(&self, py: Python, request: &Request) -> PyResult<Answer> {
        let brake = Brake::default();
        let answer = brake.run(py, || self.0.solve(&request.with(&brake)))?;
        Ok(Answer { answer, study: self.0.clone(), brake })
    }

    /// The result as JSON and as text, and whether the solve behind it converged.
    fn simulate(
        &self,
        py: Python,
        start: String,
        paths: Option<usize>,
        seed: u64,
        policy: Vec<(String, String)>,
        request: &Request,
    ) -> PyResult<(String, String, bool)> {
        let brake = Brake::default();
        let watched = brake.clone();
        let mut simulation = SimulationRequest::new(start).seed(seed).monitor(move |_| !watched.is_pulled());
        simulation = paths.into_iter().fold(simulation, SimulationRequest::paths);
        simulation =
            policy.into_iter().fold(simulation, |simulation, (name, rule)| simulation.policy(name, rule));
        simulation = simulation.settings(brake.fit(request.settings.clone()));
        let simulated = brake.run(py, || self.0.simulate(&simulation))?;
        Ok((simulated.json(), simulated.text(), simulated.status() == Status::Converged))
    }

    fn sweep(&self, py: Python, varied: Varied, request: &Request) -> PyResult<Sweep> {
        let brake = Brake::default();
        brake.run(py, || self.0.file().sweep(&request.for_sweep(varied, &brake))).map(Sweep)
    }

    fn sweep_parts(
        &self,
        py: Python,
        varied: Varied,
        indices: Vec<usize>,
        request: &Request,
        lead: Option<&str>,
    ) -> PyResult<Vec<(String, bool)>> {
        let brake = Brake::default();
        let request = request.for_sweep(varied, &brake);
        brake.run(py, || {
            indices.iter().map(|&index| self.0.file().sweep_part(&request, index, lead)).collect()
        })
    }

    fn gather(&self, py: Python, parts: Vec<String>) -> PyResult<Sweep> {
        py.detach(|| self.0.file().gather(&parts)).map(Sweep).map_err(exception)
    }
}
