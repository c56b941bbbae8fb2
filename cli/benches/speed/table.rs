//! Tables of results, in Markdown.

use std::fmt;

use hjbkit_io::significant;

use crate::Result;

pub struct Table {
    header: &'static [&'static str],
    rows: Vec<Vec<String>>,
    has_failures: bool,
}

impl Table {
    pub fn new(header: &'static [&'static str]) -> Self {
        Self { header, rows: Vec::new(), has_failures: false }
    }

    /// Adds a row of the cells that `measure` gives, or of why it failed.
    pub fn row(&mut self, label: &str, measure: impl FnOnce() -> Result<Vec<String>>) {
        eprintln!("measuring {label}");
        let cells = measure().unwrap_or_else(|error| {
            self.has_failures = true;
            vec![format!(
                "failed: {}",
                error.to_string().lines().next().unwrap_or_default().replace('|', "/")
            )]
        });
        let mut row = [vec![label.to_owned()], cells].concat();
        row.resize(self.header.len(), String::new());
        self.rows.push(row);
    }

    pub fn has_failures(&self) -> bool {
        self.has_failures
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "| {} |\n|---|{}", self.header.join(" | "), "--:|".repeat(self.header.len() - 1))?;
        self.rows.iter().try_for_each(|row| writeln!(f, "| {} |", row.join(" | ")))
    }
}

pub fn time(seconds: f64) -> String {
    if seconds < 0.9995 {
        format!("{} ms", significant(1e3 * seconds, 3))
    } else {
        format!("{} s", significant(seconds, 3))
    }
}

pub fn memory(bytes: u64) -> String {
    format!("{:.0} MB", bytes as f64 / 1e6)
}

/// A ratio, with its aim and whether that is missed.
fn judged(ratio: f64, sign: char, aim: f64, is_met: bool) -> String {
    let ratio = if ratio < 100.0 { significant(ratio, 2) } else { format!("{ratio:.0}") };
    format!("{ratio}× ({}{sign} {aim})", if is_met { "aim " } else { "**misses** " })
}

pub fn at_least(ratio: f64, aim: f64) -> String {
    judged(ratio, '≥', aim, ratio >= aim)
}

pub fn at_most(ratio: f64, aim: f64) -> String {
    judged(ratio, '≤', aim, ratio <= aim)
}
