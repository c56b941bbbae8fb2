//! Results as columns of text, with only the digits that are right.

use hjbkit_models::Fact;

use super::{POLICY_DIGITS, Row, distinct};
use crate::digits::error_bound;
use crate::{Study, right_digits, significant};

/// A name, and its cells.
pub(super) type Column = (String, Vec<String>);

/// The most digits to show: six, or more if the tolerance asks for them.
pub(super) fn digits_for(tolerance: f64) -> usize {
    (-tolerance.log10() - 1e-9).ceil().max(6.0) as usize
}

pub(super) fn fact_text(fact: &Fact, digits: usize) -> String {
    match fact {
        Fact::Number(number) => significant(*number, digits),
        Fact::Numbers(numbers) => {
            numbers.iter().map(|&number| significant(number, digits)).collect::<Vec<_>>().join(", ")
        }
        Fact::Text(text) => text.clone(),
    }
}

/// The point, decision and value of each row, with at most the digits beside it. No row gives empty cells.
pub(super) fn result_columns(study: &Study, rows: &[Option<(&Row, usize)>]) -> Vec<Column> {
    let column = |name: &str, cell: &dyn Fn(&Row, usize) -> Option<String>| {
        let cells =
            rows.iter().map(|row| row.and_then(|(row, digits)| cell(row, digits)).unwrap_or_default());
        (name.to_owned(), cells.collect())
    };
    let all = || rows.iter().flatten().map(|(row, _)| row);
    let mut columns: Vec<Column> = Vec::new();
    for name in distinct(all().flat_map(|row| &row.place.coordinates).map(|coordinate| &coordinate.0)) {
        columns.push(column(study.state_label(name), &|row, _| {
            row.place.coordinates.iter().find(|known| known.0 == *name).map(|known| significant(known.1, 12))
        }));
    }
    if all().any(|row| row.action != "continue") {
        columns.push(column("action", &|row, _| Some(row.action.clone())));
    }
    for name in distinct(
        all().flat_map(|row| &row.controls).map(|control| &control.0).filter(|name| study.shows(name)),
    ) {
        columns.push(column(name, &|row, _| {
            let value = row.control(name)?;
            Some(
                study
                    .cover_in_words(name, value)
                    .map_or_else(|| significant(value, POLICY_DIGITS), str::to_owned),
            )
        }));
    }
    columns.extend([
        column(study.value_label(), &|row, digits| Some(right_digits(row.value, row.error, digits))),
        column("solver error", &|row, _| Some(error_bound(row.error))),
        column("closed form", &|row, digits| {
            row.exact.map(|exact| right_digits(exact, row.error.min(1e-10 * exact.abs()), digits))
        }),
    ]);
    columns
}
