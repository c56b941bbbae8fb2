//! Distributions from data files, each read once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hjbkit::Distribution;

use super::Entry;
use super::distribution::blame;
use crate::{ClaimsColumn, ClaimsOptions, Result, read_claims};

/// The keys of a table that takes its distribution from a file.
pub(super) const KEYS: [&str; 7] = ["file", "column", "decimal", "delimiter", "encoding", "sheet", "header"];

/// What was read from one column of a data file, before any `shift`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DataSummary {
    /// The file, as the problem names it.
    pub file: String,
    /// The sheet, if the file is a workbook.
    pub sheet: Option<String>,
    /// The column's name or, without a header, its number.
    pub column: String,
    /// The number of values.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// The largest of them.
    pub largest: f64,
    /// A sentence on each line that was left out, and on each reading that could be doubted.
    pub notes: Vec<String>,
}

/// Which data a table asks for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Source {
    pub file: String,
    pub is_override: bool,
    pub options: ClaimsOptions,
}

#[derive(Debug)]
pub(super) struct Loaded {
    pub values: Vec<f64>,
    pub summary: DataSummary,
    law: Distribution,
}

impl Loaded {
    pub(super) fn new(file: &str, read: ClaimsColumn) -> Result<Self> {
        let (law, mean, largest) = (Distribution::empirical(&read.values)?, read.mean(), read.largest());
        let ClaimsColumn { values, column, sheet, notes } = read;
        let summary =
            DataSummary { file: file.to_owned(), sheet, column, count: values.len(), mean, largest, notes };
        Ok(Self { values, summary, law })
    }
}

#[derive(Debug, Default)]
pub(super) struct Cache(Mutex<HashMap<Source, Loaded>>);

impl Cache {
    pub(super) fn lock(&self) -> MutexGuard<'_, HashMap<Source, Loaded>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The data of `table`, whose entry `file` names them.
pub(super) fn read(table: &Entry, file: &Entry, of_claims: bool) -> Result<(Distribution, DataSummary)> {
    let text = |key| table.get(key).map(|entry| entry.text().map(str::to_owned)).transpose();
    let character = |key| table.get(key).map(|entry| character(&entry)).transpose();
    let options = ClaimsOptions {
        column: text("column")?,
        decimal: character("decimal")?,
        delimiter: character("delimiter")?,
        encoding: text("encoding")?,
        sheet: text("sheet")?,
        header: table.get("header").map(|entry| entry.flag()).transpose()?,
        allow_negative: !of_claims,
    };
    let source = Source { file: file.text()?.to_owned(), is_override: file.item.set_by.is_some(), options };
    // The lock is held while reading, so that parallel builds wait for one reading and do not repeat it.
    let mut cache = table.file.data.lock();
    if !cache.contains_key(&source) {
        let loaded =
            read_claims(locate(file)?, &source.options).and_then(|read| Loaded::new(&source.file, read));
        cache.insert(source.clone(), loaded.map_err(|error| blame(table, error))?);
    }
    Ok((cache[&source].law.clone(), cache[&source].summary.clone()))
}

fn character(entry: &Entry) -> Result<char> {
    match entry.text()? {
        "tab" | "\\t" => Ok('\t'),
        text => text.parse().map_err(|_| entry.error("it must be a single character")),
    }
}

/// A path in a problem file is relative to that file. One in an override may also be relative to the
/// working directory, as a shell completes it.
fn locate(file: &Entry) -> Result<PathBuf> {
    let name = file.text()?;
    if name.contains(char::is_control) {
        return Err(
            file.error("a backslash starts an escape here; put a path with backslashes in single quotes")
        );
    }
    let beside = file.file.directory.join(name);
    let here = std::fs::canonicalize(name).ok().filter(|_| file.item.set_by.is_some());
    match (here, std::fs::canonicalize(&beside).ok()) {
        (Some(here), Some(there)) if here != there => Err(file.error(format!(
            "this could be {} or {}; give the full path",
            here.display(),
            there.display()
        ))),
        (Some(_), _) => Ok(name.into()),
        (None, _) => Ok(beside),
    }
}
