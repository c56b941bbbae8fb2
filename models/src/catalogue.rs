//! The models by name, for problem files and other front ends.

use std::sync::Arc;

use hjbkit::{Error, Result};

use crate::arguments::invalid;
use crate::{Arguments, Model};

static CATALOGUE: [ModelSpec; 7] = [
    crate::classical::SPEC,
    crate::dynamic_xl::SPEC,
    crate::invest_reinsure::SPEC,
    crate::cat_bond::SPEC,
    crate::cat_bond_claims::SPEC,
    crate::invested_xl::SPEC,
    crate::worst_case::SPEC,
];

/// Every model, in the order to list them.
///
/// ```
/// use hjbkit::Distribution;
/// use hjbkit_models::{Arguments, catalogue};
///
/// let spec = catalogue().iter().find(|spec| spec.name == "dynamic-xl").unwrap();
/// let arguments = Arguments::default()
///     .number("claim_rate", 1.0)
///     .number("premium", 1.5)
///     .number("reinsurer_loading", 0.7)
///     .claims(Distribution::exponential(1.0)?);
/// assert_eq!(spec.build(&arguments)?.name(), "dynamic-xl");
/// # Ok::<(), hjbkit::Error>(())
/// ```
pub fn catalogue() -> &'static [ModelSpec] {
    &CATALOGUE
}

/// What a model takes, and how to build it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct ModelSpec {
    /// The name that a problem file gives as `model`.
    pub name: &'static str,
    /// One line on what the model solves.
    pub summary: &'static str,
    /// The keys of `[parameters]`.
    pub parameters: &'static [Parameter],
    /// Whether the model needs a claim law, the table `[claims]`.
    pub takes_claims: bool,
    /// A commented problem file to start from.
    pub template: &'static str,
    pub(crate) construct: fn(&Arguments) -> Result<Arc<dyn Model>>,
}

impl ModelSpec {
    /// Builds the model. The place of an error is `parameters.NAME` or `claims`.
    pub fn build(&self, arguments: &Arguments) -> Result<Arc<dyn Model>> {
        if let Some(unknown) = arguments.names().find(|name| self.parameter(name).is_none()) {
            let known: Vec<_> = self.parameters.iter().map(|parameter| parameter.name).collect();
            let cause = format!("{} has no such parameter; it takes {}", self.name, known.join(", "));
            return Err(invalid(unknown, cause));
        }
        if let Some(missing) = self.parameters.iter().find(|p| p.required && !arguments.has(p.name)) {
            return Err(invalid(missing.name, format!("missing; {} needs {}", self.name, missing.meaning)));
        }
        if arguments.has_claims() && !self.takes_claims {
            return Err(Error::invalid("claims", format!("{} takes no claim law; remove it", self.name)));
        }
        (self.construct)(arguments)
    }

    /// The parameter of this name.
    pub fn parameter(&self, name: &str) -> Option<&'static Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }
}

/// One key of a model's `[parameters]`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: &'static str,
    /// `None` for a number. For a formula, the name of its one argument, which
    /// [`Arguments::formula`] expects as [`Var::placeholder`](hjbkit::Var::placeholder).
    pub argument: Option<&'static str>,
    /// Whether it must be given. Of `premium` and `loading`, neither is required but one is needed.
    pub required: bool,
    /// What it stands for, as a phrase.
    pub meaning: &'static str,
}

impl Parameter {
    pub(crate) const fn required(name: &'static str, meaning: &'static str) -> Self {
        Self { name, argument: None, required: true, meaning }
    }

    pub(crate) const fn optional(name: &'static str, meaning: &'static str) -> Self {
        Self { name, argument: None, required: false, meaning }
    }

    pub(crate) const fn formula_in(self, argument: &'static str) -> Self {
        Self { argument: Some(argument), ..self }
    }
}
