//! A problem together with the file that states it.

use std::fmt;
use std::sync::Arc;

use hjbkit::{Expr, Point, Problem};
use hjbkit_models::Model;

use super::names::Names;
use super::{DataSummary, Entry, ProblemFile, point};
use crate::formula::{Formula, Scope};
use crate::{Error, Result};

/// A problem that is ready to solve, with its model, its names and the file that it came from.
///
/// ```
/// use hjbkit_io::ProblemFile;
///
/// let text = r#"
///     model = "dynamic-xl"
///     parameters = { claim_rate = 1, premium = 1.5, reinsurer_loading = 0.7 }
///     claims = { distribution = "exponential", mean = 1 }
/// "#;
/// let study = ProblemFile::parse(text)?.build()?;
/// assert_eq!(study.point("x=2")?.states(), [2.0]);
/// let capped = study.problem().with_policy([("retention", study.formula("min(x, 2*E(Y))")?)])?;
/// assert!(capped.is_exit_probability());
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Clone)]
pub struct Study {
    file: ProblemFile,
    problem: Problem,
    model: Option<Arc<dyn Model>>,
    title: Option<String>,
    parameters: Vec<(String, f64)>,
    data: Vec<DataSummary>,
    scope: Scope,
}

impl Study {
    pub(super) fn new(
        root: &Entry,
        problem: Problem,
        model: Option<Arc<dyn Model>>,
        names: Names,
    ) -> Result<Self> {
        let title = root.get("title").map(|title| title.text().map(str::to_owned)).transpose()?;
        let constant =
            |entry: &Entry| Some((entry.key().to_owned(), names.value(entry.key())?.as_constant()?));
        let parameters = root.named("parameters")?.iter().filter_map(constant).collect();
        let Names { scope, data, .. } = names;
        Ok(Self { file: root.file.clone(), problem, model, title, parameters, data, scope })
    }

    /// The problem to solve.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The model, if the file names one.
    pub fn model(&self) -> Option<&dyn Model> {
        self.model.as_deref()
    }

    /// The file's `title`.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The file that it was built from, with its text and overrides.
    pub fn file(&self) -> &ProblemFile {
        &self.file
    }

    /// The parameters that are plain numbers, in the order of the file.
    pub fn parameters(&self) -> &[(String, f64)] {
        &self.parameters
    }

    /// What was read from data files: the key `data` of the JSON output.
    pub fn data(&self) -> &[DataSummary] {
        &self.data
    }

    /// Reads `x=1`, `t=0,x=1,n=4` or, with one state, `1`. A value may be a formula in the parameters.
    /// Whether the point lies in the range is checked by the solve.
    pub fn point(&self, text: &str) -> Result<Point> {
        point::parse(text, &self.problem, &mut self.scope.clone())
    }

    /// Reads a formula in time, the states and the file's other names, such as a policy. The place of its
    /// error is `formula`.
    pub fn formula(&self, text: &str) -> Result<Expr> {
        Formula::parse(text)
            .and_then(|formula| formula.expression(&mut self.scope.clone()))
            .map_err(|mistake| Error::invalid("formula", mistake.cause).quoting(text, mistake.span))
    }

    /// A solver's error, with the file, line and text of the entry at fault where there is one.
    pub fn explain(&self, error: hjbkit::Error) -> Error {
        self.file.explain(error)
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("path", &self.file.path)
            .field("model", &self.model().map(Model::name))
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}
