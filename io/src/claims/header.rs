//! Where the title ends, which row names the columns, and where the amounts begin.

use super::row::{Kind, Row};
use super::{ClaimsOptions, names};

/// The most rows above a header, if some of them hold numbers.
const LONGEST_PREAMBLE: usize = 30;

/// The first rows of a file in their three parts.
pub(super) struct Layout<'a> {
    pub title: &'a [Row],
    pub header: Option<&'a Row>,
    pub body: &'a [Row],
}

impl<'a> Layout<'a> {
    pub fn of(sample: &'a [Row], options: &ClaimsOptions) -> Self {
        let survey = Survey::new(sample, options);
        let first = sample.iter().position(|row| survey.is_data(row)).unwrap_or(sample.len());
        let header = match options.header {
            Some(false) => None,
            Some(true) => survey.header(first).or((first < sample.len()).then_some(first)),
            None => survey.header(first),
        };
        match header {
            Some(index) => {
                Self { title: &sample[..index], header: Some(&sample[index]), body: &sample[index + 1..] }
            }
            // A row with the cells of a claim is one, though its amount be unreadable.
            None => {
                let start = sample[..first].iter().position(|row| survey.fills_a_row(row)).unwrap_or(first);
                Self { title: &sample[..start], header: None, body: &sample[start..] }
            }
        }
    }

    /// The column's name; empty if it has none.
    pub fn name(&self, column: usize) -> &'a str {
        self.header.map_or("", |header| header.text(column))
    }

    /// The number of columns: the header's, or that of most rows.
    pub fn width(&self) -> usize {
        let mut lengths: Vec<usize> = self.body.iter().map(Row::len).collect();
        lengths.sort_unstable();
        let usual = lengths.get(lengths.len().saturating_sub(1) / 2).copied().unwrap_or(0);
        self.header.map_or(usual, Row::len)
    }
}

struct Survey<'a> {
    sample: &'a [Row],
    /// The most common kind of cell in each column, among the rows with a number.
    shape: Vec<Kind>,
    wanted: Option<String>,
}

impl<'a> Survey<'a> {
    fn new(sample: &'a [Row], options: &ClaimsOptions) -> Self {
        let rows: Vec<&Row> = sample.iter().filter(|row| row.has_number()).collect();
        let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
        let shape = (0..width).map(|column| usual_kind(rows.iter().copied(), column)).collect();
        Self { sample, shape, wanted: options.column.as_deref().map(names::normalized) }
    }

    fn numeric_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.shape.len()).filter(|&column| self.shape[column] == Kind::Number)
    }

    fn has_usual_shape(&self, row: &Row) -> bool {
        self.shape.iter().enumerate().all(|(column, &kind)| row.kind(column) == kind)
    }

    fn is_data(&self, row: &Row) -> bool {
        let fits = |(column, &usual): (usize, &Kind)| match row.kind(column) {
            Kind::Number => usual != Kind::Text,
            Kind::Broken => usual == Kind::Number,
            Kind::Date => usual == Kind::Date && row.filled() > 1,
            Kind::Blank | Kind::Text => false,
        };
        self.shape.iter().enumerate().any(fits)
    }

    fn fills_a_row(&self, row: &Row) -> bool {
        self.shape.len() > 1 && row.filled() >= self.shape.len()
    }

    fn has_wanted_name(&self, row: &Row) -> bool {
        self.wanted.as_ref().is_some_and(|wanted| row.texts().any(|text| names::normalized(text) == *wanted))
    }

    fn has_name(&self, row: &Row, test: fn(&str) -> bool) -> bool {
        self.numeric_columns().any(|column| test(row.text(column)))
    }

    /// Whether the row could name the columns. A lone cell above several columns is a title.
    fn could_be_header(&self, row: &Row) -> bool {
        let columns = self.shape.iter().filter(|&&kind| kind != Kind::Blank).count();
        let names_numbers = self.numeric_columns().any(|column| row.kind(column) == Kind::Text);
        !self.is_data(row)
            && (names_numbers || self.numeric_columns().next().is_none())
            && (row.filled() > 1
                || columns <= 1
                || row.text(0).is_empty() && columns == 2
                || self.has_wanted_name(row))
    }

    /// The header's index, given that of the first row that looks like data.
    fn header(&self, first: usize) -> Option<usize> {
        let above = self.header_above(first);
        let is_sure = |row: &Row| self.has_wanted_name(row) || self.has_name(row, names::names_only_amount);
        if above.is_some_and(|index| is_sure(&self.sample[index])) {
            return above;
        }
        // A title may hold numbers, as "Year: 2024" does. It then has another shape, or a gap follows it.
        let later = (first + 1..self.sample.len().min(LONGEST_PREAMBLE)).find(|&index| {
            let (before, row) = (&self.sample[..index], &self.sample[index]);
            let follows_gap = row.line > before[index - 1].line + 1;
            self.could_be_header(row)
                && self.sample.get(index + 1).is_some_and(|next| self.is_data(next))
                && (follows_gap && is_sure(row) || !before.iter().any(|row| self.has_usual_shape(row)))
        });
        // Names may be numbers, as in "Region, 2023, 2024".
        let with_numbers = self
            .sample
            .get(first)
            .filter(|row| !self.has_usual_shape(row) && self.has_name(row, names::names_amount));
        later.or(above).or(with_numbers.map(|_| first))
    }

    fn header_above(&self, first: usize) -> Option<usize> {
        let candidates = (0..first).filter(|&index| self.could_be_header(&self.sample[index]));
        // Of rows that are equally good the last wins, so "abc" under "Loss" must be the worse.
        let last = candidates.clone().next_back()?;
        candidates.max_by_key(|&index| {
            let row = &self.sample[index];
            let is_near = self.sample[last].line - row.line == (last - index) as u64;
            let is_named = if index == last { names::names_amount } else { names::names_only_amount };
            (
                is_near,
                row.filled().min(self.shape.len()),
                self.has_wanted_name(row),
                self.has_name(row, is_named),
            )
        })
    }
}

/// The most common kind of cell in a column, leaving blank ones aside.
pub(super) fn usual_kind<'a>(rows: impl Iterator<Item = &'a Row>, column: usize) -> Kind {
    let mut counts = [Kind::Broken, Kind::Text, Kind::Date, Kind::Number].map(|kind| (kind, 0));
    for found in rows.map(|row| row.kind(column)) {
        counts.iter_mut().filter(|(kind, _)| *kind == found).for_each(|(_, count)| *count += 1);
    }
    counts
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .max_by_key(|&(_, count)| count)
        .map_or(Kind::Blank, |most| most.0)
}
