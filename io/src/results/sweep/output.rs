//! A sweep as a table, as JSON and as text.

use serde_json::{Map, Value, json};

use super::{Combination, Outcome, Sweep};
use crate::report::{Block, plain_text};
use crate::results::columns::{fact_text, result_columns};
use crate::results::record::{self, Kind, Record};
use crate::results::{Row, distinct, json};
use crate::{DataSummary, Table};

impl Combination {
    fn status(&self) -> &'static str {
        self.outcome.as_ref().map_or("failed", |outcome| json::status_name(outcome.status))
    }

    /// Why it failed, or its notes.
    fn message(&self) -> String {
        self.outcome.as_ref().map_or_else(Clone::clone, |outcome| outcome.findings.notes.join(" "))
    }
}

impl Sweep {
    /// One row for each combination and point, facts included. A combination that failed has one row.
    pub fn table(&self) -> Table {
        let mut records = Vec::new();
        for combination in &self.combinations {
            let mut common = Record::default();
            for (key, value) in self.keys.iter().zip(&combination.values) {
                common.set(Kind::Parameter, key, value.clone());
            }
            common.set(Kind::Status, "status", combination.status());
            common.set(Kind::Status, "message", combination.message().as_str());
            let Ok(outcome) = &combination.outcome else {
                records.push(common);
                continue;
            };
            outcome.findings.facts.iter().for_each(|(name, fact)| common.set_fact(name, fact));
            records.extend(outcome.rows.iter().map(|row| row.record().join(&common)));
        }
        record::table(&records)
    }

    /// The sweep as `hjb sweep --json` prints it.
    pub fn json(&self) -> String {
        let mut rows: Vec<Map<String, Value>> = Vec::new();
        for combination in &self.combinations {
            let parameters: Value = self.keys.iter().zip(combination.values.iter().map(json::cell)).collect();
            let start = json::entries([("parameters", parameters), ("status", combination.status().into())]);
            match &combination.outcome {
                Err(message) => rows.push(
                    start.into_iter().chain(json::entries([("message", message.as_str().into())])).collect(),
                ),
                Ok(outcome) => rows.extend(outcome.rows.iter().map(|row| {
                    let end = json::entries([
                        ("method", outcome.method.to_string().into()),
                        ("facts", json::facts(&outcome.findings)),
                        ("notes", outcome.findings.notes.as_slice().into()),
                    ]);
                    start.clone().into_iter().chain(row.json()).chain(end).collect()
                })),
            }
        }
        json::document(
            &self.study,
            json!({
                "status": json::status_name(self.status()),
                "failures": self.failures(),
                "varied": self.keys,
                "rows": rows,
                "data": json::data(self.data()),
            }),
        )
    }

    /// The sweep as `hjb sweep` prints it.
    pub fn text(&self) -> String {
        let title = self.study.title().map(|title| Block::Title(title.to_owned()));
        plain_text(&title.into_iter().chain(self.data_in_words()).chain(self.summary()).collect::<Vec<_>>())
    }

    /// What was read from the data files of all combinations.
    pub(crate) fn data_in_words(&self) -> Vec<Block> {
        self.study.data_in_words(self.data())
    }

    fn data(&self) -> Vec<&DataSummary> {
        distinct(self.solved().flat_map(|(_, outcome)| &outcome.data))
    }

    /// `loading = 0.1, claim_rate = 2`: the values of a combination, but that of the key at `free`.
    pub(crate) fn label(&self, combination: &Combination, free: Option<usize>) -> String {
        let fixed =
            self.keys.iter().zip(&combination.values).enumerate().filter(|(index, _)| Some(*index) != free);
        fixed.map(|(_, (key, value))| format!("{key} = {value}")).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn fact_names(&self) -> Vec<&str> {
        distinct(
            self.solved().flat_map(|(_, outcome)| &outcome.findings.facts).map(|(name, _)| name.as_str()),
        )
    }

    pub(crate) fn summary(&self) -> Vec<Block> {
        let key_columns = |combinations: Vec<&Combination>| -> Vec<_> {
            let cells = |index: usize| {
                combinations.iter().map(|combination| combination.values[index].to_string()).collect()
            };
            self.keys.iter().enumerate().map(|(index, key)| (key.clone(), cells(index))).collect()
        };
        let mut lines: Vec<(&Combination, Option<(&Row, usize)>)> = Vec::new();
        for combination in &self.combinations {
            match &combination.outcome {
                Ok(outcome) => {
                    lines.extend(outcome.rows.iter().map(|row| (combination, Some((row, outcome.digits)))))
                }
                Err(_) => lines.push((combination, None)),
            }
        }
        let mut columns = key_columns(lines.iter().map(|line| line.0).collect());
        columns.extend(result_columns(&self.study, &lines.iter().map(|line| line.1).collect::<Vec<_>>()));
        let status =
            |combination: &Combination| combination.status().replace("converged", "").replace('_', " ");
        columns.push(("status".to_owned(), lines.iter().map(|line| status(line.0)).collect()));
        let mut blocks = vec![Block::heading("Results"), Block::from_columns(columns)];

        if !self.fact_names().is_empty() {
            let mut columns = key_columns(self.solved().map(|(combination, _)| combination).collect());
            for name in self.fact_names() {
                let cell = |outcome: &Outcome| {
                    outcome.findings.get(name).map(|fact| fact_text(fact, outcome.fact_digits))
                };
                columns.push((
                    name.to_owned(),
                    self.solved().map(|(_, outcome)| cell(outcome).unwrap_or_default()).collect(),
                ));
            }
            blocks.extend([Block::heading("Facts"), Block::from_columns(columns)]);
        }
        blocks.extend(Block::notes(self.notes()));
        blocks
    }

    /// The messages, each once for a run of combinations that share it.
    fn notes(&self) -> Vec<String> {
        let note = |run: &[Combination]| {
            let (first, last) = (self.label(&run[0], None), self.label(&run[run.len() - 1], None));
            let (place, message) =
                (if run.len() == 1 { first } else { format!("{first} to {last}") }, run[0].message());
            (!message.is_empty()).then(|| format!("{place}: {message}"))
        };
        self.combinations
            .chunk_by(|first, second| first.message() == second.message())
            .filter_map(note)
            .collect()
    }
}
