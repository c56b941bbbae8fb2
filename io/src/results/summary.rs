//! An answer as a person wants to read it.

use hjbkit::{Method, Point, Status};
use hjbkit_models::Fact;

use super::answer::REQUIRED_RESERVE;
use super::columns::{Column, digits_for, fact_text, result_columns};
use super::{Answer, Line, distinct};
use crate::digits::shortest;
use crate::report::{Block, plain_text};
use crate::{right_digits, significant};

/// Simpler policies are only there for comparison, and each takes several solves.
const BASELINE_TOLERANCE: f64 = 1e-4;
const BASELINE_DIGITS: usize = 3;

/// The most times and regimes whose policies are each put into words.
const MOST_POLICIES: usize = 4;

impl Answer {
    /// The answer as `hjb solve` prints it: the policy in words, then the values with only their right
    /// digits. A reinsurance model is solved again without cover and with constant retentions, to compare.
    pub fn text(&self) -> String {
        let mut blocks = self.study.opening();
        blocks.extend(self.policy_in_words());
        blocks.extend(self.values_and_facts());
        blocks.push(self.accuracy());
        plain_text(&blocks)
    }

    pub(crate) fn policy_in_words(&self) -> Vec<Block> {
        let [state] = self.continuous()[..] else { return Vec::new() };
        let cut = |point: &Point| {
            let mut cut = point.clone();
            cut.states_mut()[state] = self.base().states()[state];
            cut
        };
        let cuts = distinct(self.points().map(cut));
        let cuts = if cuts.len() > MOST_POLICIES { vec![self.base().clone()] } else { cuts };
        let section = |base: &Point| {
            let line = Line::new(self, base, state);
            let (heading, phrases) =
                (format!("Policy{}, by {}", line.whereabouts(), line.label()), line.in_words());
            (!phrases.is_empty()).then_some([Block::Heading(heading), Block::List(phrases)])
        };
        cuts.iter().filter_map(section).flatten().collect()
    }

    pub(crate) fn values_and_facts(&self) -> Vec<Block> {
        let mut notes = self.findings().notes.clone();
        let digits = digits_for(self.solution().tolerance());
        let mut columns =
            result_columns(&self.study, &self.rows.iter().map(|row| Some((row, digits))).collect::<Vec<_>>());
        match self.baseline_columns() {
            Ok(baselines) => columns.extend(baselines),
            Err(error) => notes.push(format!("The comparison with constant retentions is left out: {error}")),
        }
        let mut blocks = vec![Block::heading("Results"), Block::from_columns(columns)];
        let facts: Vec<_> = self
            .findings()
            .facts
            .iter()
            .map(|(name, fact)| vec![name.clone(), self.fact_text(name, fact)])
            .collect();
        if !facts.is_empty() {
            blocks.extend([Block::heading("Facts"), Block::Table(Vec::new(), facts)]);
        }
        blocks.extend(Block::notes(notes));
        blocks
    }

    /// How the answer was found, and how far to trust it.
    pub(crate) fn accuracy(&self) -> Block {
        let solution = self.solution();
        let method = if solution.method() == Method::March { "by marching" } else { "on a grid" };
        let tolerance = format!("{:e}", solution.tolerance());
        if solution.status() != Status::Converged {
            return Block::Warning(format!(
                "The tolerance {tolerance} was not reached. These are the best results found {method}, with their errors."
            ));
        }
        Block::Paragraph(format!(
            "Solved {method} to a relative error of {tolerance}. Values show only digits that are right."
        ))
    }

    fn baseline_columns(&self) -> hjbkit::Result<Vec<Column>> {
        let Some(baselines) = self.study.model().and_then(|model| model.baselines()) else {
            return Ok(Vec::new());
        };
        let reserves: Vec<f64> = self.points().map(|point| point.states()[0]).collect();
        let settings = self.baseline_settings().points(reserves.iter().copied());
        let without = baselines.no_reinsurance(&settings)?;
        let cell = |&reserve: &f64| {
            without
                .value_with_error(reserve)
                .map(|(value, error)| right_digits(value, error, BASELINE_DIGITS))
        };
        let best = baselines.best_constant(&reserves, &settings)?.into_iter().map(|best| {
            let retention = self.study.cover_in_words("retention", best.retention);
            let retention = retention.map_or_else(
                || format!("with retention {}", significant(best.retention, 2)),
                |words| format!("with {words}"),
            );
            format!("{} {retention}", right_digits(best.value, best.error, BASELINE_DIGITS))
        });
        Ok(vec![
            ("no reinsurance".to_owned(), reserves.iter().map(cell).collect::<hjbkit::Result<_>>()?),
            ("best constant retention".to_owned(), best.collect()),
        ])
    }

    pub(crate) fn baseline_settings(&self) -> hjbkit::Settings {
        self.settings.clone().tolerance(self.solution().tolerance().max(BASELINE_TOLERANCE))
    }

    /// Facts carry no error of their own, and some are read off the solution.
    pub(super) fn fact_digits(&self) -> usize {
        let reached = self.solution().levels().last().map_or(0.0, |level| level.relative_error);
        (digits_for(self.solution().tolerance()) - 1).min(-reached.log10() as usize).clamp(2, 9)
    }

    fn fact_text(&self, name: &str, fact: &Fact) -> String {
        match (fact, self.target) {
            (Fact::Number(reserve), Some(target)) if name == REQUIRED_RESERVE => {
                let reserve = right_digits(*reserve, self.reserve_error(*reserve), self.fact_digits());
                format!("{reserve} ({} at most {})", self.study.value_label(), shortest(target))
            }
            _ => fact_text(fact, self.fact_digits()),
        }
    }

    /// How far the value's error can move the reserve at which it meets the target.
    fn reserve_error(&self, reserve: f64) -> f64 {
        let solution = self.solution();
        match (solution.value_with_error(reserve), solution.derivatives(reserve)) {
            (Ok((_, error)), Ok(derivatives)) if derivatives.gradient[0] != 0.0 => {
                error / derivatives.gradient[0].abs()
            }
            _ => solution.tolerance() * reserve.abs(),
        }
    }
}
