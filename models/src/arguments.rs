//! Parameter values by name, and the checks on their ranges.

use std::collections::BTreeMap;

use hjbkit::{Distribution, Error, Expr, Result};

/// The values to build a model from, by parameter name. See [`catalogue`](crate::catalogue).
#[derive(Debug, Clone, Default)]
pub struct Arguments {
    values: BTreeMap<String, Expr>,
    claims: Option<Distribution>,
}

impl Arguments {
    /// Sets a parameter to a number.
    #[must_use]
    pub fn number(self, name: &str, value: f64) -> Self {
        self.formula(name, value.into())
    }

    /// Sets a parameter to a formula in [`Var::placeholder`](hjbkit::Var::placeholder).
    #[must_use]
    pub fn formula(mut self, name: &str, formula: Expr) -> Self {
        self.values.insert(name.to_owned(), formula);
        self
    }

    /// Sets the claim law.
    #[must_use]
    pub fn claims(mut self, law: Distribution) -> Self {
        self.claims = Some(law);
        self
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    pub(crate) fn has_claims(&self) -> bool {
        self.claims.is_some()
    }

    pub(crate) fn claim_law(&self) -> Result<Distribution> {
        let missing = || Error::invalid("claims", "missing; give a distribution or a file of claims");
        self.claims.clone().ok_or_else(missing)
    }

    pub(crate) fn optional_formula(&self, name: &str) -> Option<Expr> {
        self.values.get(name).cloned()
    }

    pub(crate) fn optional(&self, name: &str) -> Result<Option<f64>> {
        let number = |formula: &Expr| formula.as_constant().ok_or_else(|| invalid(name, "must be a number"));
        self.values.get(name).map(number).transpose()
    }

    pub(crate) fn required(&self, name: &str) -> Result<f64> {
        self.optional(name)?.ok_or_else(|| invalid(name, "missing"))
    }
}

/// An error at the parameter `name`.
pub(crate) fn invalid(name: &str, cause: impl Into<String>) -> Error {
    Error::invalid(format!("parameters.{name}"), cause)
}

/// Passes a finite `value` for which `holds` is true; `wanted` completes "must be".
pub(crate) fn check(name: &str, value: f64, holds: bool, wanted: &str) -> Result<f64> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(invalid(name, format!("must be {wanted}, but is {value}")))
    }
}

pub(crate) fn finite(name: &str, value: f64) -> Result<f64> {
    check(name, value, true, "a finite number")
}

pub(crate) fn positive(name: &str, value: f64) -> Result<f64> {
    check(name, value, value > 0.0, "a finite number above 0")
}

pub(crate) fn not_negative(name: &str, value: f64) -> Result<f64> {
    check(name, value, value >= 0.0, "a finite number, 0 or more")
}
