//! What every model offers: a problem, a closed form where there is one, and named results.

use hjbkit::{Point, Problem, Result, Settings, Solution};

use crate::Baselines;

/// A named problem from the literature.
///
/// A model only states its problem; the framework solves it. The closed form is an independent check.
///
/// ```
/// use hjbkit::{Distribution, Point, Settings};
/// use hjbkit_models::{Classical, Model, Portfolio};
///
/// let model = Classical::new(Portfolio::with_loading(1.0, Distribution::exponential(1.0)?, 0.25)?)?;
/// let solution = model.solve(&Settings::default().points([5.0]))?;
/// let computed = solution.at(5.0)?;
/// let exact = model.exact(&Point::from(5.0)).expect("exponential claims have a closed form");
/// assert!((computed.value - exact).abs() <= computed.error);
/// assert!(model.findings(&solution)?.number("lundberg_exponent").is_some());
/// # Ok::<(), hjbkit::Error>(())
/// ```
pub trait Model: Send + Sync {
    /// The name that a problem file gives as `model`.
    fn name(&self) -> &str;

    /// The problem for the framework to solve.
    fn problem(&self) -> &Problem;

    /// Solves the model with the framework. This is `problem().solve(settings)`, unless the model knows a
    /// simpler problem that gives the same answer.
    fn solve(&self, settings: &Settings) -> Result<Solution> {
        self.problem().solve(settings)
    }

    /// The value at `point` from a closed form, if there is one for these parameters.
    fn exact(&self, _point: &Point) -> Option<f64> {
        None
    }

    /// The model's facts and notes, given a solution of [`Model::problem`].
    fn findings(&self, solution: &Solution) -> Result<Findings>;

    /// Points at which the facts read the solution.
    ///
    /// Solving at these as well as at your own saves [`Model::findings`] a second solve.
    fn fact_points(&self) -> Vec<Point> {
        Vec::new()
    }

    /// The simpler policies to compare with, for ruin models that choose a retention.
    fn baselines(&self) -> Option<Baselines> {
        None
    }
}

/// The value of a named result.
#[derive(Debug, Clone, PartialEq)]
pub enum Fact {
    /// One number, which may be infinite.
    Number(f64),
    /// A list of numbers.
    Numbers(Vec<f64>),
    /// A word or phrase, such as the case of a theorem.
    Text(String),
}

impl From<f64> for Fact {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Vec<f64>> for Fact {
    fn from(numbers: Vec<f64>) -> Self {
        Self::Numbers(numbers)
    }
}

impl From<&str> for Fact {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// A model's named results, and plain sentences on special cases.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// Names and values, in the order to show them. A fact that does not exist is left out.
    pub facts: Vec<(String, Fact)>,
    /// Why a fact is missing, or what is special about these parameters.
    pub notes: Vec<String>,
}

impl Findings {
    /// Adds a fact.
    pub fn fact(&mut self, name: &str, value: impl Into<Fact>) {
        self.facts.push((name.to_owned(), value.into()));
    }

    /// Adds a note.
    pub fn note(&mut self, sentence: impl Into<String>) {
        self.notes.push(sentence.into());
    }

    /// The fact of this name.
    pub fn get(&self, name: &str) -> Option<&Fact> {
        self.facts.iter().find(|(known, _)| known == name).map(|(_, fact)| fact)
    }

    /// The fact of this name, if it is one number.
    pub fn number(&self, name: &str) -> Option<f64> {
        match self.get(name)? {
            Fact::Number(number) => Some(*number),
            _ => None,
        }
    }
}
