//! The tables `[claims]` and `[random.NAME]`.

use hjbkit::Distribution;

use super::names::Names;
use super::{Entry, Value, data};
use crate::{Error, Result};

/// The keys of each distribution, other than `distribution` and `shift`.
pub(super) const FAMILIES: [(&str, &[&str]); 10] = [
    ("exponential", &["mean", "rate"]),
    ("gamma", &["shape", "scale", "rate"]),
    ("lognormal", &["meanlog", "sdlog"]),
    ("weibull", &["shape", "scale"]),
    ("lomax", &["shape", "scale"]),
    ("pareto", &["shape", "min"]),
    ("uniform", &["min", "max"]),
    ("normal", &["mean", "sd"]),
    ("discrete", &["values", "weights"]),
    ("mixture", &["components", "weights"]),
];

impl<'a> Names<'a> {
    /// The law that the table `entry` states. That of claims has no negative values.
    pub(super) fn distribution(&mut self, entry: &Entry<'a>, of_claims: bool) -> Result<Distribution> {
        entry.table()?;
        let mut law = match (entry.get("distribution"), entry.get("file")) {
            (Some(_), Some(file)) => {
                return Err(file.key_error("give `distribution` or `file`, and not both"));
            }
            (Some(family), None) => self.family(entry, &family, of_claims)?,
            (None, Some(file)) => {
                entry.allow(&[&data::KEYS[..], &["shift"]].concat())?;
                if let Value::Data(law) = &file.item.value {
                    law.clone()
                } else {
                    let (law, summary) = data::read(entry, &file, of_claims)?;
                    self.data.push(summary);
                    law
                }
            }
            (None, None) => {
                let any = FAMILIES.iter().flat_map(|(_, keys)| *keys).chain(&data::KEYS).copied();
                entry.allow(&["distribution", "shift"].into_iter().chain(any).collect::<Vec<_>>())?;
                return Err(
                    entry.key_error("give a `distribution`, such as \"exponential\", or a data `file`")
                );
            }
        };
        if let Some(shift) = entry.get("shift") {
            law = law.shifted(self.number(&shift)?).map_err(|error| blame(entry, error))?;
        }
        let least = law.support().0;
        if of_claims && least < 0.0 && entry.place == "claims" {
            return Err(
                entry.key_error(format!("claims cannot be negative, and these reach down to {least}"))
            );
        }
        Ok(law)
    }

    fn family(&mut self, entry: &Entry<'a>, family: &Entry<'a>, of_claims: bool) -> Result<Distribution> {
        let (name, keys) = (family.text()?, family.choice("distribution", &FAMILIES)?);
        if let ("pareto", Some(scale)) = (name, entry.get("scale")) {
            return Err(scale.key_error(
                "`pareto` takes `min`, and has the tail (y/min)^-shape; for the tail (1 + y/scale)^-shape write \
                 distribution = \"lomax\"",
            ));
        }
        if name == "normal" && of_claims {
            return Err(family.error("normal claims could be negative; use `gamma` or `lognormal`"));
        }
        entry.allow(&[keys, &["distribution", "shift"]].concat())?;
        let mut number = |key: &str| self.number(&entry.require(key, "NUMBER")?);
        let law = match name {
            "exponential" => Distribution::exponential(self.scale(entry, "mean")?),
            "gamma" => Distribution::gamma(number("shape")?, self.scale(entry, "scale")?),
            "lognormal" => Distribution::lognormal(number("meanlog")?, number("sdlog")?),
            "weibull" => Distribution::weibull(number("shape")?, number("scale")?),
            "lomax" => Distribution::lomax(number("shape")?, number("scale")?),
            "pareto" => Distribution::pareto(number("shape")?, number("min")?),
            "uniform" => Distribution::uniform(number("min")?, number("max")?),
            "normal" => Distribution::normal(number("mean")?, number("sd")?),
            "discrete" => {
                let values = self.numbers(&entry.require("values", "[...]")?)?;
                let weights = entry.get("weights").map(|weights| self.numbers(&weights)).transpose()?;
                Distribution::discrete(&values, weights.unwrap_or_else(|| vec![1.0; values.len()]))
            }
            _ => {
                let tables = entry.require("components", "[{ distribution = ... }, ...]")?.list()?;
                let laws = tables
                    .iter()
                    .map(|table| self.distribution(table, of_claims))
                    .collect::<Result<Vec<_>>>()?;
                Distribution::mixture(laws, self.numbers(&entry.require("weights", "[...]")?)?)
            }
        };
        law.map_err(|error| blame(entry, error))
    }

    /// The number at `key`, or the inverse of `rate`.
    fn scale(&mut self, entry: &Entry<'a>, key: &str) -> Result<f64> {
        match (entry.get(key), entry.get("rate")) {
            (Some(scale), None) => self.number(&scale),
            (None, Some(rate)) => match self.number(&rate)? {
                value if value > 0.0 && value.is_normal() => Ok(1.0 / value),
                value => Err(rate.error(format!("must be positive and finite, but is {value}"))),
            },
            (Some(_), Some(rate)) => Err(rate.key_error(format!("give `{key}` or `rate`, and not both"))),
            (None, None) => Err(entry.key_error(format!("`{key}` or `rate` is missing"))),
        }
    }
}

/// An error whose place is a key of `table`.
pub(super) fn blame(table: &Entry, error: impl Into<Error>) -> Error {
    match error.into() {
        Error::Invalid(fault) => table.clone().nearest(&fault.place).error(fault.cause),
        other => other,
    }
}
