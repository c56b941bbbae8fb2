//! Which column holds the amounts.

use super::header::{Layout, usual_kind};
use super::row::{Kind, Row};
use super::{ClaimsOptions, Fault, Outcome, listed, names, quoted};

pub(super) fn choose(layout: &Layout, options: &ClaimsOptions) -> Outcome<usize> {
    match &options.column {
        Some(wanted) => find(layout, wanted),
        None => only_one(layout),
    }
}

fn all(layout: &Layout) -> std::ops::Range<usize> {
    0..layout.body.iter().chain(layout.header).map(Row::width).max().unwrap_or(0)
}

/// `"Loss"`, or `2 ("1.5", …)` for a column without a name.
fn describe(layout: &Layout, columns: impl IntoIterator<Item = usize>) -> String {
    listed(columns.into_iter().map(|column| match layout.name(column) {
        "" => format!("{} ({}, …)", column + 1, quoted(layout.body[0].text(column))),
        name => quoted(name),
    }))
}

fn find(layout: &Layout, wanted: &str) -> Outcome<usize> {
    let matching =
        |same: &dyn Fn(&str) -> bool| all(layout).filter(|&column| same(layout.name(column))).collect();
    let mut found: Vec<usize> = matching(&|name| name == wanted.trim());
    if found.is_empty() {
        found = matching(&|name| names::normalized(name) == names::normalized(wanted));
    }
    let number = wanted.trim().parse::<usize>().ok().filter(|number| (1..=all(layout).end).contains(number));
    let cause = match (&found[..], number) {
        (&[only], _) => return Ok(only),
        ([], Some(number)) => return Ok(number - 1),
        ([], None) if layout.header.is_none() => format!(
            "there is no column {}, as the file has no header; set `column` to a number: {}",
            quoted(wanted),
            describe(layout, all(layout))
        ),
        ([], None) => format!(
            "there is no column {}; set `column` to one of {}",
            quoted(wanted),
            describe(layout, all(layout))
        ),
        _ => format!(
            "several columns are called {}; set `column` to the number of one: {}",
            quoted(wanted),
            listed(found.iter().map(|column| (column + 1).to_string()))
        ),
    };
    Err(Fault::of("column", cause))
}

/// The columns that could hold amounts.
pub(super) fn candidates(layout: &Layout) -> Vec<usize> {
    let kind = |column: usize| usual_kind(layout.body.iter(), column);
    let is_named = |column: usize| names::names_amount(layout.name(column));
    let has_number = |column: usize| layout.body.iter().any(|row| row.amount(column).is_some());
    // A few rows with stray fields make no column.
    let is_in_table = |column: usize| {
        column < layout.width()
            || 2 * layout.body.iter().filter(|row| row.width() > column).count() > layout.body.len()
    };
    let mut found: Vec<usize> = all(layout)
        .filter(|&column| is_in_table(column) && !names::names_label(layout.name(column)))
        .filter(|&column| {
            kind(column) == Kind::Number
                || (is_named(column) || kind(column) == Kind::Broken) && has_number(column)
        })
        .collect();
    // Amounts that cannot be read must not hand the choice to another column.
    if !found.iter().any(|&column| is_named(column)) {
        let has_digits = |column: usize| {
            layout.body.iter().any(|row| row.text(column).contains(|c: char| c.is_ascii_digit()))
        };
        let is_unreadable = |column: usize| match kind(column) {
            Kind::Broken => has_digits(column) || is_named(column),
            Kind::Text => has_digits(column) && is_named(column),
            Kind::Blank => is_named(column),
            Kind::Number | Kind::Date => false,
        };
        let unreadable: Vec<usize> = all(layout)
            .filter(|&column| {
                is_unreadable(column) && !found.contains(&column) && !names::names_label(layout.name(column))
            })
            .collect();
        found.extend(unreadable);
        found.sort_unstable();
    }
    // "Claim" may head the claims' numbers as well as their sizes.
    let is_surely_amount =
        |column: usize| is_named(column) && names::normalized(layout.name(column)) != "claim";
    let likely: Vec<usize> = found
        .iter()
        .copied()
        .filter(|&column| is_surely_amount(column) || !holds_labels(layout.body.iter(), column))
        .collect();
    if likely.is_empty() { found } else { likely }
}

fn only_one(layout: &Layout) -> Outcome<usize> {
    match &candidates(layout)[..] {
        &[only] => Ok(only),
        [] if all(layout).len() == 1 && !names::names_label(layout.name(0)) => Ok(0),
        [] => Err(Fault::new(format!(
            "no column looks like amounts; set `column` to one of {}, or `delimiter` if these are not the columns",
            describe(layout, all(layout))
        ))),
        several => Err(Fault::new(format!(
            "{} columns could hold the amounts; set `column` to one of {}",
            several.len(),
            describe(layout, several.iter().copied())
        ))),
    }
}

/// Whether the numbers are years, dates written as 20240301, or a count of the rows.
pub(super) fn holds_labels<'a>(rows: impl Iterator<Item = &'a Row>, column: usize) -> bool {
    let values = rows
        .filter_map(|row| row.amount(column))
        .map(|amount| amount.plain_value().filter(|value| value.fract() == 0.0));
    let Some(values) = values.collect::<Option<Vec<f64>>>().filter(|values| values.len() > 1) else {
        return false;
    };
    let is_year = |value: f64| (1900.0..2100.0).contains(&value);
    let is_day = |value: f64| {
        is_year(value / 1e4)
            && (1.0..13.0).contains(&(value / 100.0 % 100.0))
            && (1.0..32.0).contains(&(value % 100.0))
    };
    values.iter().all(|&value| is_year(value))
        || values.iter().all(|&value| is_day(value))
        || values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}
