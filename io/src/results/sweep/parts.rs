//! A sweep as one line of JSON for each combination, so that it can be spread over machines and stored.
//!
//! Numbers are written as text, which keeps every bit and the infinities.

use hjbkit::{Method, Point, Status};
use hjbkit_models::{Fact, Findings};
use serde_json::{Value, json};

use super::{Combination, Outcome, Sweep, SweepRequest, value_cell};
use crate::results::{Place, Row};
use crate::{DataSummary, Error, ProblemFile, Result};

const FORMAT: u64 = 1;

impl ProblemFile {
    /// Solves one combination of a [`sweep`](Self::sweep), counted from 0, for [`gather`](Self::gather).
    ///
    /// Returns the part and whether it was solved; a failure is a part that says why. `lead` is the first
    /// part that was solved, whose points serve if `request` has none.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn sweep_part(
        &self,
        request: &SweepRequest,
        index: usize,
        lead: Option<&str>,
    ) -> Result<(String, bool)> {
        let count = request.count()?;
        if index >= count {
            return Err(Error::invalid("vary", format!("there are only {count} combinations")));
        }
        let lead = lead.map(read).transpose()?.and_then(|(_, lead)| lead.outcome.ok());
        let shared = lead.map_or(Vec::new(), |lead| lead.rows);
        let combination = Combination::new(request, index, self.solve_combination(request, index, &shared))?;
        Ok((write(&request.keys(), &combination), combination.outcome.is_ok()))
    }

    /// The sweep of this file that consists of `parts`, in their order.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn gather(&self, parts: &[impl AsRef<str>]) -> Result<Sweep> {
        let parts = parts.iter().map(|part| read(part.as_ref())).collect::<Result<Vec<_>>>()?;
        let (keys, combinations): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let keys = match keys.first() {
            Some(first) if keys.iter().all(|keys| keys == first) => first.clone(),
            _ => return Err(Error::invalid("vary", "these are not the parts of one sweep")),
        };
        let solved = combinations.iter().find(|combination| combination.outcome.is_ok());
        let first_failure = || Error::invalid("", combinations[0].outcome.clone().err().unwrap_or_default());
        let solved = solved.ok_or_else(first_failure)?;
        let mut file = self.clone();
        keys.iter().zip(&solved.values).try_for_each(|(key, value)| file.set(key, &value.to_string()))?;
        Ok(Sweep { study: file.build()?, keys, combinations })
    }
}

impl Sweep {
    /// The parts that [`ProblemFile::gather`] joins. Pickles hold them, so later versions must read them.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn parts(&self) -> Vec<String> {
        self.combinations.iter().map(|combination| write(&self.keys, combination)).collect()
    }
}

fn exact(number: f64) -> String {
    format!("{number:?}")
}

fn write(keys: &[String], combination: &Combination) -> String {
    let values: Vec<_> = combination.values.iter().map(ToString::to_string).collect();
    let (outcome, failure) =
        (combination.outcome.as_ref().ok().map(write_outcome), combination.outcome.as_ref().err());
    json!({ "format": FORMAT, "keys": keys, "values": values, "outcome": outcome, "failure": failure })
        .to_string()
}

fn write_outcome(outcome: &Outcome) -> Value {
    let all = |numbers: &[f64]| numbers.iter().copied().map(exact).collect::<Value>();
    let row = |row: &Row| {
        let coordinates =
            row.place.coordinates.iter().map(|(name, value, whole)| json!([name, exact(*value), whole]));
        json!({
            "time": exact(row.place.point.time()),
            "states": all(row.place.point.states()),
            "coordinates": coordinates.collect::<Value>(),
            "value": exact(row.value),
            "error": exact(row.error),
            "exact": row.exact.map(exact),
            "action": row.action,
            "controls": row.controls.iter().map(|(name, value)| json!([name, exact(*value)])).collect::<Value>(),
        })
    };
    let fact = |(name, fact): &(String, Fact)| match fact {
        Fact::Number(number) => json!({ "name": name, "number": exact(*number) }),
        Fact::Numbers(numbers) => json!({ "name": name, "numbers": all(numbers) }),
        Fact::Text(text) => json!({ "name": name, "text": text }),
    };
    let data = |data: &DataSummary| {
        json!({
            "file": data.file,
            "sheet": data.sheet,
            "column": data.column,
            "count": data.count,
            "mean": exact(data.mean),
            "largest": exact(data.largest),
            "notes": data.notes,
        })
    };
    json!({
        "rows": outcome.rows.iter().map(row).collect::<Value>(),
        "facts": outcome.findings.facts.iter().map(fact).collect::<Value>(),
        "notes": outcome.findings.notes,
        "data": outcome.data.iter().map(data).collect::<Value>(),
        "converged": outcome.status == Status::Converged,
        "method": outcome.method.to_string(),
        "digits": outcome.digits,
        "fact_digits": outcome.fact_digits,
    })
}

fn read(part: &str) -> Result<(Vec<String>, Combination)> {
    let part: Value = serde_json::from_str(part).unwrap_or_default();
    let whole = || {
        let (keys, values) =
            (list(&part["keys"], text)?, list(&part["values"], |value| value.as_str().map(value_cell))?);
        let outcome = match text(&part["failure"]) {
            Some(failure) => Err(failure),
            None => Ok(read_outcome(&part["outcome"])?),
        };
        (part["format"] == FORMAT && keys.len() == values.len())
            .then_some((keys, Combination { values, outcome }))
    };
    whole().ok_or_else(|| {
        Error::invalid("", "this part of a sweep is damaged, or from a later version of hjbkit")
    })
}

fn read_outcome(outcome: &Value) -> Option<Outcome> {
    let row = |row: &Value| {
        let point = Point::new(list(&row["states"], number)?).at_time(number(&row["time"])?);
        let coordinates =
            list(&row["coordinates"], |at| Some((text(&at[0])?, number(&at[1])?, at[2].as_bool()?)))?;
        Some(Row {
            place: Place { point, coordinates },
            value: number(&row["value"])?,
            error: number(&row["error"])?,
            exact: number(&row["exact"]),
            action: text(&row["action"])?,
            controls: list(&row["controls"], |control| Some((text(&control[0])?, number(&control[1])?)))?,
        })
    };
    let fact = |fact: &Value| {
        let numeric =
            number(&fact["number"]).map(Fact::Number).or(list(&fact["numbers"], number).map(Fact::Numbers));
        Some((text(&fact["name"])?, numeric.or(text(&fact["text"]).map(Fact::Text))?))
    };
    let data = |data: &Value| {
        Some(DataSummary {
            file: text(&data["file"])?,
            sheet: text(&data["sheet"]),
            column: text(&data["column"])?,
            count: count(&data["count"])?,
            mean: number(&data["mean"])?,
            largest: number(&data["largest"])?,
            notes: list(&data["notes"], text)?,
        })
    };
    let mut findings = Findings::default();
    (findings.facts, findings.notes) = (list(&outcome["facts"], fact)?, list(&outcome["notes"], text)?);
    Some(Outcome {
        rows: list(&outcome["rows"], row).filter(|rows| !rows.is_empty())?,
        findings,
        data: list(&outcome["data"], data)?,
        status: if outcome["converged"].as_bool()? { Status::Converged } else { Status::ToleranceNotReached },
        method: [Method::March, Method::Grid]
            .into_iter()
            .find(|method| outcome["method"] == method.to_string())?,
        digits: count(&outcome["digits"])?,
        fact_digits: count(&outcome["fact_digits"])?,
    })
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}

fn number(value: &Value) -> Option<f64> {
    value.as_str()?.parse().ok()
}

fn count(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

fn list<T>(value: &Value, each: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(each).collect()
}
