//! A column of amounts from a CSV, TSV or xlsx file, as people save them.

mod amount;
mod collect;
mod column;
mod decimal;
mod delimiter;
mod header;
mod names;
mod row;
mod text;
mod workbook;

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use crate::{Error, Result};

/// How to read a claims file. Whatever is left unset is read from the file itself.
///
/// ```
/// use hjbkit_io::{ClaimsOptions, read_claims};
///
/// let mut options = ClaimsOptions::default();
/// options.column = Some("loss".into());
/// let claims = read_claims("../examples/synthetic-claims.csv", &options)?;
/// assert_eq!((claims.values.len(), claims.largest()), (400, 293.17));
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ClaimsOptions {
    /// The column's name, in any letter case, or its number, counted from 1.
    pub column: Option<String>,
    /// The decimal mark: `.` or `,`.
    pub decimal: Option<char>,
    /// The ASCII character between the fields of a text file.
    pub delimiter: Option<char>,
    /// The encoding of a text file without a byte-order mark, such as `windows-1250`.
    pub encoding: Option<String>,
    /// A workbook's sheet: its name, or its number, counted from 1.
    pub sheet: Option<String>,
    /// Whether a row of column names stands above the amounts.
    pub header: Option<bool>,
    /// Whether amounts below zero are accepted.
    pub allow_negative: bool,
}

/// The amounts in one column of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ClaimsColumn {
    /// The amounts in the order of the file. There is at least one, and all are finite.
    pub values: Vec<f64>,
    /// The column's name as the header has it or, without one, its number.
    pub column: String,
    /// The sheet, if the file is a workbook.
    pub sheet: Option<String>,
    /// A sentence on each line that was left out though not blank, and on each reading that could be doubted.
    pub notes: Vec<String>,
}

impl ClaimsColumn {
    /// The mean amount.
    pub fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }

    /// The largest amount.
    pub fn largest(&self) -> f64 {
        self.values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }
}

/// Reads one column of amounts from a text file or an xlsx workbook, whatever the file's extension.
///
/// ```
/// use hjbkit_io::{ClaimsOptions, read_claims};
///
/// let path = std::env::temp_dir().join(format!("hjbkit-claims-{}.csv", std::process::id()));
/// std::fs::write(&path, "Year;Loss\n2023;1.250,50 €\n2024;980,00 €\n")?;
/// let claims = read_claims(&path, &ClaimsOptions::default())?;
/// assert_eq!((claims.column.as_str(), claims.values), ("Loss", vec![1250.5, 980.0]));
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// An [`Error::Invalid`] whose cause names the file and, where there is one, the line, its text and the option
/// that settles the matter. Its place is the name of the option at fault, or `file`.
pub fn read_claims(path: impl AsRef<Path>, options: &ClaimsOptions) -> Result<ClaimsColumn> {
    let path = path.as_ref();
    read(path, options)
        .map_err(|fault| Error::invalid(fault.key, format!("{}: {}", path.display(), fault.cause)))
}

fn read(path: &Path, options: &ClaimsOptions) -> Outcome<ClaimsColumn> {
    if let Some(mark) = options.decimal.filter(|mark| !decimal::MARKS.contains(mark)) {
        return Err(Fault::of("decimal", format!("the decimal mark must be \".\" or \",\", not {mark:?}")));
    }
    let mut file = File::open(path)?;
    let mut start = Vec::new();
    file.by_ref().take(text::HEAD_BYTES).read_to_end(&mut start)?;
    if start.starts_with(b"PK\x03\x04") {
        workbook::read(file, options)
    } else if start.starts_with(b"\xD0\xCF\x11\xE0") {
        Err(Fault::new("this is an xls workbook, or one with a password; save it as plain xlsx or as CSV"))
    } else if options.sheet.is_some() {
        Err(Fault::of("sheet", "this is a text file, which has no sheets; remove `sheet`"))
    } else {
        let encoding = text::encoding(&start, options)?;
        text::read(Cursor::new(start).chain(file), encoding, options)
    }
}

/// Why a file cannot be read, and the key at fault.
#[derive(Debug)]
struct Fault {
    key: &'static str,
    cause: String,
}

type Outcome<T> = std::result::Result<T, Fault>;

impl Fault {
    fn new(cause: impl Into<String>) -> Self {
        Self::of("file", cause)
    }

    fn of(key: &'static str, cause: impl Into<String>) -> Self {
        Self { key, cause: cause.into() }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::new(format!("cannot be read: {error}"))
    }
}

/// The user's text for a message: in quotes, on one line, and short.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// Items for a message, of which only the first few are shown.
fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 20;
    let mut items = items.into_iter();
    let shown = items.by_ref().take(MOST).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
