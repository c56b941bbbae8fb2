//! The pass over all rows: each is an amount, an error, or left out with a note.

use super::decimal::Readings;
use super::header::{Layout, usual_kind};
use super::row::{Kind, Origin, Row, Rows};
use super::{ClaimsColumn, ClaimsOptions, Fault, Outcome, column, names, quoted};

/// Lines left out beyond this many are only counted.
const MOST_NOTED: usize = 5;
/// Among fewer amounts, the last may be the sum of the others by chance.
const FEWEST_FOR_A_BARE_TOTAL: usize = 8;

/// The amounts in `sample` and in the `rest` of the rows.
pub(super) fn amounts(
    sample: &[Row],
    rest: &mut dyn Rows,
    origin: Origin,
    options: &ClaimsOptions,
) -> Outcome<ClaimsColumn> {
    let layout = Layout::of(sample, options);
    if layout.body.is_empty() {
        return Err(Fault::new(match sample.last() {
            None => "there is nothing in it".into(),
            Some(row) => format!(
                "no cell in it holds an amount; {} is {}. If there are amounts, set `delimiter` or `encoding`",
                origin.place(row.line),
                row.shown()
            ),
        }));
    }
    let mut collector = Collector::new(&layout, column::choose(&layout, options)?, origin, options);
    layout.title.iter().for_each(|row| collector.leave_out(row, "a title"));
    layout.body.iter().try_for_each(|row| collector.push(row))?;
    let mut row = Row::default();
    while rest.read(&mut row)? {
        if row.width() > 0 {
            collector.push(&row)?;
        }
    }
    collector.finish()
}

struct Collector<'a> {
    layout: &'a Layout<'a>,
    column: usize,
    origin: Origin,
    allow_negative: bool,
    width: usize,
    /// The usual kind of cell in each column.
    kinds: Vec<Kind>,
    readings: Readings,
    /// The first currency named, and its line.
    currency: Option<(String, u64)>,
    /// The last row with an amount.
    last: Row,
    /// The first row after it, if that is mere text and follows a gap. It is an error unless it ends the file.
    footnote: Option<Row>,
    /// The first of the latest rows labelled as summaries, and whether it cannot be a claim.
    summary: Option<(Row, bool)>,
    /// Whether such a label has stood among the claims.
    has_summary_words: bool,
    notes: Vec<String>,
    left_out: usize,
    /// The line of the last row that was not blank, and the first blank one among the amounts.
    previous_line: Option<u64>,
    first_gap: Option<u64>,
}

impl<'a> Collector<'a> {
    fn new(layout: &'a Layout<'a>, column: usize, origin: Origin, options: &ClaimsOptions) -> Self {
        let width = layout.width();
        let claims = || layout.body.iter().filter(|row| !row.texts().any(names::names_summary));
        Self {
            layout,
            column,
            origin,
            allow_negative: options.allow_negative,
            width,
            kinds: (0..width.max(column)).map(|index| usual_kind(claims(), index)).collect(),
            readings: Readings::new(options.decimal, origin),
            currency: None,
            last: Row::default(),
            footnote: None,
            summary: None,
            has_summary_words: false,
            notes: Vec::new(),
            left_out: 0,
            previous_line: layout.header.map(|header| header.line),
            first_gap: None,
        }
    }

    fn leave_out(&mut self, row: &Row, what: &str) {
        self.left_out += 1;
        if self.left_out <= MOST_NOTED {
            self.notes.push(format!("Left out {} as {what}: {}.", self.origin.place(row.line), row.shown()));
        }
    }

    fn fault(&self, row: &Row, what: impl std::fmt::Display) -> Fault {
        Fault::new(format!("{} {what}", self.origin.place(row.line)))
    }

    fn push(&mut self, row: &Row) -> Outcome<()> {
        let expected = self.previous_line.replace(row.line).map_or(row.line, |previous| previous + 1);
        let Some(amount) = row.amount(self.column) else { return self.push_other(row) };
        self.first_gap = self.first_gap.or((expected < row.line).then_some(expected));
        let text = row.text(self.column);
        if let Some(footnote) = &self.footnote {
            return Err(self.unreadable(footnote));
        }
        if self.origin != Origin::Sheet && row.width() > self.width {
            let (found, usual) = (row.width(), self.width);
            return Err(self.fault(row, format!(
                "has {found} fields where the table has {usual}: {}. Put quotes around a cell that holds the delimiter, or set `delimiter`",
                row.shown()
            )));
        }
        if !self.allow_negative && amount.readings.iter().flatten().any(|reading| reading.value < 0.0) {
            return Err(
                self.fault(row, format!("has the negative amount {}; correct or remove it", quoted(text)))
            );
        }
        match &self.currency {
            _ if amount.currency.is_empty() => {}
            None => self.currency = Some((amount.currency.into(), row.line)),
            Some((known, _))
                if known
                    .trim_end_matches('.')
                    .eq_ignore_ascii_case(amount.currency.trim_end_matches('.')) => {}
            Some((known, line)) => {
                let (text, other) = (quoted(text), self.origin.place(*line));
                return Err(self.fault(
                    row,
                    format!("has {text} but {other} is in {known}; give all amounts in one currency"),
                ));
            }
        }
        self.watch_summaries(row)?;
        self.last.copy(row);
        self.readings.push(&amount, row.line, text)
    }

    fn watch_summaries(&mut self, row: &Row) -> Outcome<()> {
        let label = row.texts().position(names::names_summary);
        match (self.summary.take(), label) {
            (Some((summary, true)), _) => return Err(self.stray_summary(&summary)),
            (Some(earlier), Some(_)) => self.summary = Some(earlier),
            (Some((summary, false)), None) if !self.has_summary_words => {
                self.has_summary_words = true;
                let place = self.origin.place(summary.line);
                self.notes
                    .push(format!("Counted {place} as a claim, and others like it: {}.", summary.shown()));
            }
            // In a column of text, "Total" may be a kind of loss.
            (None, Some(column)) => {
                let is_sparse = row.filled() == 2 && self.last.filled() > 2;
                self.summary = Some((row.clone(), is_sparse || self.kinds.get(column) != Some(&Kind::Text)));
            }
            (_, None) => {}
        }
        Ok(())
    }

    /// A row without a readable amount.
    fn push_other(&mut self, row: &Row) -> Outcome<()> {
        let text = row.text(self.column);
        let repeats =
            |header: &Row| header.texts().map(names::normalized).eq(row.texts().map(names::normalized));
        let is_prose = row.filled() == 1 && row.kind(0) == Kind::Text && row.text(0).contains(' ');
        if row.text(0).starts_with("# ") {
            self.leave_out(row, "a comment");
        } else if self.layout.header.is_some_and(repeats) {
            self.leave_out(row, "a repeat of the header");
        } else if self.last.line == 0 && names::names_unit(text) && !row.has_number() {
            self.leave_out(row, "the unit");
        } else if is_prose && self.last.line > 0 && (self.footnote.is_some() || row.line > self.last.line + 1)
        {
            self.footnote.get_or_insert_with(|| row.clone());
            self.leave_out(row, "a footnote");
        } else {
            return Err(self.unreadable(row));
        }
        Ok(())
    }

    fn name(&self) -> String {
        match self.layout.name(self.column) {
            "" => (self.column + 1).to_string(),
            name => name.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }

    fn unreadable(&self, row: &Row) -> Fault {
        let (text, name) = (row.text(self.column), quoted(&self.name()));
        let may_be_garbled = self.origin != Origin::Sheet && !text.is_ascii();
        let remedy =
            if may_be_garbled { ", or set `encoding` if the file has other characters there" } else { "" };
        self.fault(
            row,
            match text {
                "" => format!("has no amount in column {name}: {}; fill it in or remove it", row.shown()),
                _ => format!(
                    "has {} in column {name}, which is not an amount; correct or remove it{remedy}",
                    quoted(text)
                ),
            },
        )
    }

    fn stray_summary(&self, row: &Row) -> Fault {
        self.fault(row, format!("is {}, which looks like a summary and not a claim; remove it", row.shown()))
    }

    fn finish(mut self) -> Outcome<ClaimsColumn> {
        let currency = self.currency.take().unwrap_or_default().0;
        let readings = std::mem::replace(&mut self.readings, Readings::new(None, self.origin));
        let mut values = readings.settle(self.layout.body, &currency, &mut self.notes)?;
        let Some((&last, others)) = values.split_last() else {
            return Err(Fault::new(format!("there are no amounts in column {}", quoted(&self.name()))));
        };
        let row = std::mem::take(&mut self.last);
        let is_sum = |tolerance: f64| {
            last != 0.0 && (others.iter().sum::<f64>() - last).abs() <= tolerance * last.abs()
        };
        let is_bare = row.filled() == 1 && (self.width > 1 || others.len() >= FEWEST_FOR_A_BARE_TOTAL);
        // The amounts shown may be rounded where their total was not.
        if row.texts().any(names::names_summary) && is_sum(1e-3) || is_bare && is_sum(1e-6) {
            self.leave_out(&row, "the total of the amounts above it");
            values.pop();
        } else if let Some((summary, _)) =
            self.summary.as_ref().filter(|summary| summary.1 || !self.has_summary_words)
        {
            return Err(self.stray_summary(summary));
        }
        if self.left_out > MOST_NOTED {
            self.notes.push(format!("Left out {} more without an amount.", self.left_out - MOST_NOTED));
        }
        // In a single column, a blank row may be a missing amount.
        if let Some(line) = self.first_gap.filter(|_| self.width == 1) {
            self.notes.push(format!(
                "Skipped blank rows among the amounts, the first at {}.",
                self.origin.place(line)
            ));
        }
        values.shrink_to_fit();
        Ok(ClaimsColumn { values, column: self.name(), sheet: None, notes: self.notes })
    }
}
