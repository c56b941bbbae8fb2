//! Results as JSON.

use hjbkit::Status;
use hjbkit_models::{Fact, Findings};
use serde_json::{Map, Value, json};

use super::{Answer, Row};
use crate::{Cell, DataSummary, Study};

/// The version of the layout. New keys do not raise it.
const FORMAT: u32 = 1;

/// JSON has no infinity, so it is a string; what is not a number is `null`.
pub(super) fn number(value: f64) -> Value {
    match value {
        f64::INFINITY => "inf".into(),
        f64::NEG_INFINITY => "-inf".into(),
        // Adding 0 turns -0 into 0.
        _ => (value + 0.0).into(),
    }
}

fn numbers(values: &[f64]) -> Value {
    values.iter().copied().map(number).collect()
}

pub(super) fn cell(cell: &Cell) -> Value {
    match cell {
        Cell::Empty => Value::Null,
        Cell::Number(value) => number(*value),
        Cell::Text(text) => text.as_str().into(),
    }
}

pub(super) fn entries<const N: usize>(entries: [(&str, Value); N]) -> Map<String, Value> {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub(super) fn facts(findings: &Findings) -> Value {
    let value = |fact: &Fact| match fact {
        Fact::Number(value) => number(*value),
        Fact::Numbers(values) => numbers(values),
        Fact::Text(text) => text.as_str().into(),
    };
    findings.facts.iter().map(|(name, fact)| (name.clone(), value(fact))).collect()
}

pub(super) fn data<'a>(files: impl IntoIterator<Item = &'a DataSummary>) -> Value {
    let entry = |data: &DataSummary| {
        json!({
            "file": data.file,
            "sheet": data.sheet,
            "column": data.column,
            "count": data.count,
            "mean": number(data.mean),
            "largest": number(data.largest),
            "notes": data.notes,
        })
    };
    files.into_iter().map(entry).collect()
}

pub(super) fn status_name(status: Status) -> &'static str {
    if status == Status::Converged { "converged" } else { "tolerance_not_reached" }
}

/// The keys that every command prints, then those of `body`. Keys with nothing to say are left out.
pub(super) fn document(study: &Study, body: Value) -> String {
    let model = study.model().map(|model| model.name());
    let mut object =
        entries([("format", FORMAT.into()), ("title", study.title().into()), ("model", model.into())]);
    if let Value::Object(body) = body {
        object.extend(body);
    }
    object.retain(|_, value| !value.is_null());
    format!("{:#}\n", Value::Object(object))
}

impl Answer {
    /// The answer as `hjb solve --json` prints it.
    pub fn json(&self) -> String {
        let solution = self.solution();
        let levels = solution.levels().iter().map(|level| {
            json!({
                "nodes": level.nodes,
                "time_steps": level.time_steps,
                "iterations": level.iterations,
                "value": number(level.value),
                "relative_error": number(level.relative_error),
            })
        });
        let body = entries([
            ("status", status_name(solution.status()).into()),
            ("method", solution.method().to_string().into()),
            ("tolerance", solution.tolerance().into()),
            ("points", self.rows.iter().map(Row::json).collect()),
            ("switch_points", numbers(solution.switch_points())),
            ("facts", facts(self.findings())),
            ("notes", self.findings().notes.as_slice().into()),
            ("data", data(self.study.data())),
            ("levels", levels.collect()),
        ]);
        document(&self.study, body.into())
    }
}
