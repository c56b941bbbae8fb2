//! The result at one point, with every number named.

use hjbkit::{Point, Problem, Solution};
use hjbkit_models::Model;
use serde_json::{Map, Value};

use super::json::number;
use super::record::{Kind, Record};
use crate::significant;

/// A point, with the names of its coordinates.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Place {
    pub point: Point,
    /// The time, where it matters, then the states: name, value, and whether it is a whole number by nature.
    pub coordinates: Vec<(String, f64, bool)>,
}

impl Place {
    pub fn new(problem: &Problem, point: &Point) -> Self {
        let time = (problem.horizon().is_some() || point.time() != 0.0)
            .then(|| ("t".to_owned(), point.time(), false));
        let states = problem.states().iter().zip(point.states());
        let states = states.map(|(state, &value)| (state.name().to_owned(), value, state.is_integer()));
        Self { point: point.clone(), coordinates: time.into_iter().chain(states).collect() }
    }

    /// `t = 0, n = 4`: the coordinates but those in `free`.
    pub fn text(&self, free: &[&str]) -> String {
        let fixed = self.coordinates.iter().filter(|(name, ..)| !free.contains(&name.as_str()));
        fixed
            .map(|(name, value, _)| format!("{name} = {}", significant(*value, 12)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn json(&self) -> Value {
        let entry = |(name, value, whole): &(String, f64, bool)| {
            (name.clone(), if *whole { (*value as i64).into() } else { number(*value) })
        };
        self.coordinates.iter().map(entry).collect()
    }
}

/// The result at one point. It keeps no hold on the solution, so a sweep can store many.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub place: Place,
    pub value: f64,
    pub error: f64,
    pub exact: Option<f64>,
    pub action: String,
    pub controls: Vec<(String, f64)>,
}

impl Row {
    pub fn read(solution: &Solution, model: Option<&dyn Model>, point: &Point) -> hjbkit::Result<Self> {
        let (problem, estimate) = (solution.problem(), solution.at(point)?);
        let names = problem.decision_names(estimate.decision.action).into_iter().map(str::to_owned);
        Ok(Self {
            place: Place::new(problem, point),
            value: estimate.value,
            error: estimate.error,
            exact: model.and_then(|model| model.exact(point)),
            action: problem.action_name(estimate.decision.action).to_owned(),
            controls: names.zip(estimate.decision.controls.iter().copied()).collect(),
        })
    }

    pub fn control(&self, name: &str) -> Option<f64> {
        self.controls.iter().find(|(known, _)| known == name).map(|(_, value)| *value)
    }

    pub fn record(&self) -> Record {
        let mut record = Record::default();
        for (name, value, _) in &self.place.coordinates {
            record.set(Kind::State, name, *value);
        }
        record.set(Kind::Result, "value", self.value);
        record.set(Kind::Result, "error", self.error);
        if let Some(exact) = self.exact {
            record.set(Kind::Result, "exact", exact);
        }
        record.set(Kind::Action, "action", self.action.as_str());
        for (name, value) in &self.controls {
            record.set(Kind::Control, name, *value);
        }
        record
    }

    pub fn json(&self) -> Map<String, Value> {
        let entries = [
            ("at", Some(self.place.json())),
            ("value", Some(number(self.value))),
            ("error", Some(number(self.error))),
            ("exact", self.exact.map(number)),
            ("action", Some(self.action.as_str().into())),
            (
                "control",
                Some(self.controls.iter().map(|(name, value)| (name.clone(), number(*value))).collect()),
            ),
        ];
        entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }
}

/// The different `items`, in the order of their first appearance.
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for item in items {
        if !found.contains(&item) {
            found.push(item);
        }
    }
    found
}
