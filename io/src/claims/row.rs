//! Rows of cells, from a text file or a sheet alike.

use super::amount::Amount;
use super::{Outcome, names, quoted};

/// The layout of a file is read from this many rows at its start.
pub(super) const SAMPLE_ROWS: usize = 1000;

/// What a cell holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Blank,
    Number,
    Date,
    /// Neither a number nor a name: `n/a`, `12x`.
    Broken,
    Text,
}

/// How a file stores a cell.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stored {
    Text,
    Number(f64),
    Date,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    /// The line or the sheet's row, from 1.
    pub line: u64,
    texts: csv::StringRecord,
    stored: Vec<Stored>,
}

impl Row {
    pub fn restart(&mut self, line: u64) {
        self.line = line;
        self.texts.clear();
        self.stored.clear();
    }

    pub fn push(&mut self, text: &str, stored: Stored) {
        let is_padding = |c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
        };
        let text = text.trim_matches(is_padding);
        // Quotes after padding, and the ="..." that makes a spreadsheet keep text, outlast the CSV reader.
        let inner =
            text.strip_prefix('=').unwrap_or(text).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        self.texts.push_field(inner.map_or(text, str::trim));
        self.stored.push(stored);
    }

    /// Becomes like `other`, without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.restart(other.line);
        self.texts.extend(&other.texts);
        self.stored.extend(&other.stored);
    }

    /// The number of cells, blank ones included.
    pub fn len(&self) -> usize {
        self.stored.len()
    }

    /// The number of cells up to the last that is not blank.
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.text(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of cells that are not blank.
    pub fn filled(&self) -> usize {
        self.texts().filter(|text| !text.is_empty()).count()
    }

    pub fn text(&self, column: usize) -> &str {
        self.texts.get(column).unwrap_or("")
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter()
    }

    pub fn amount(&self, column: usize) -> Option<Amount<'_>> {
        match *self.stored.get(column)? {
            Stored::Text => Amount::parse(self.text(column)),
            Stored::Number(value) => value.is_finite().then(|| Amount::stored(value)),
            Stored::Date => None,
        }
    }

    pub fn has_number(&self) -> bool {
        (0..self.len()).any(|column| self.amount(column).is_some())
    }

    pub fn kind(&self, column: usize) -> Kind {
        let text = self.text(column);
        let starts_as_number = text
            .trim_start_matches(['-', '+', '$', '€', '£', '<', '>', '~'])
            .starts_with(|c: char| c.is_ascii_digit());
        if text.is_empty() {
            Kind::Blank
        } else if self.amount(column).is_some() {
            Kind::Number
        } else if matches!(self.stored[column], Stored::Date) || is_date(text) {
            Kind::Date
        } else if names::is_missing_value(text)
            || starts_as_number && text.chars().filter(|c| c.is_alphabetic()).count() < 4
        {
            Kind::Broken
        } else {
            Kind::Text
        }
    }

    /// The whole row, for a message.
    pub fn shown(&self) -> String {
        quoted(&self.texts().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" | "))
    }
}

/// Three short parts, as in 2024-03-01, 1.3.24 or 01-Mar-2024, and perhaps a time.
fn is_date(text: &str) -> bool {
    let day = text.split([' ', 'T']).next().unwrap_or(text);
    ['-', '/', '.'].into_iter().any(|separator| {
        day.starts_with(|c: char| c.is_ascii_digit())
            && day.split(separator).count() == 3
            && day.split(separator).all(|part| {
                (1..=4).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
            })
    })
}

/// A source of rows.
pub(super) trait Rows {
    /// Puts the next row, which may be blank, into `row`. False at the end.
    fn read(&mut self, row: &mut Row) -> Outcome<bool>;

    /// The first rows that are not blank.
    fn sample(&mut self) -> Outcome<Vec<Row>> {
        let (mut sample, mut row) = (Vec::new(), Row::default());
        while sample.len() < SAMPLE_ROWS && self.read(&mut row)? {
            if row.width() > 0 {
                sample.push(row.clone());
            }
        }
        Ok(sample)
    }
}

/// What kind of file the rows come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// With its delimiter, if it has more than one column.
    Text(Option<u8>),
    Sheet,
}

impl Origin {
    /// `line 7` or `row 7`.
    pub fn place(self, line: u64) -> String {
        format!("{} {line}", if self == Self::Sheet { "row" } else { "line" })
    }
}
