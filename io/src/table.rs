//! Tidy tables, and their form as CSV.

use std::fmt;

use crate::digits::shortest;

/// One entry of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing applies here.
    Empty,
    /// A number, which may be infinite.
    Number(f64),
    /// Words.
    Text(String),
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(number) => f.write_str(&shortest(*number)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// Named columns, and rows with one cell for each: what `--csv` writes.
///
/// ```
/// use hjbkit_io::{ProblemFile, Request};
///
/// let study = ProblemFile::load("../examples/merton.toml")?.build()?;
/// let table = study.solve(&Request::default().at("1").at("10"))?.table();
/// let amounts = table.numbers("a").expect("the problem has this control");
/// assert!((amounts[1] - 6.25).abs() < 1e-2);
/// assert!(table.csv().starts_with("x,value,error,action,a,c\n"));
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The names of the columns, all different.
    pub columns: Vec<String>,
    /// The rows.
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// The column of this name, if there is one, with NaN for each cell that is no number.
    pub fn numbers(&self, column: &str) -> Option<Vec<f64>> {
        let index = self.columns.iter().position(|name| name == column)?;
        let number = |row: &Vec<Cell>| match row.get(index) {
            Some(Cell::Number(number)) => *number,
            _ => f64::NAN,
        };
        Some(self.rows.iter().map(number).collect())
    }

    /// The table as CSV, with numbers in full. Text that a spreadsheet would run as a formula gets a
    /// leading apostrophe.
    pub fn csv(&self) -> String {
        let header = self.columns.iter().map(|name| text_field(name)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(field).collect());
        std::iter::once(header).chain(rows).map(|fields: Vec<String>| fields.join(",") + "\n").collect()
    }
}

fn field(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => text_field(text),
        other => other.to_string(),
    }
}

fn text_field(text: &str) -> String {
    let runs = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if runs { "'" } else { "" };
    // Some spreadsheets also split at semicolons and tabs, which would start a new cell inside the text.
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let table = Table {
            columns: vec!["=cmd".into(), "value".into()],
            rows: vec![
                vec![" @SUM(A1)".into(), (-1.5e-20).into()],
                vec!["a;=1, \"b\"".into(), f64::INFINITY.into()],
                vec![Cell::Empty, 0.1.into()],
            ],
        };
        assert_eq!(table.csv(), "'=cmd,value\n' @SUM(A1),-1.5e-20\n\"a;=1, \"\"b\"\"\",inf\n,0.1\n");
    }
}
