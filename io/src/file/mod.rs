//! Problem files: their text, changes to it, and the problem that it states.

mod data;
mod distribution;
mod entry;
mod inputs;
mod item;
mod model;
mod names;
mod overrides;
mod own;
mod pack;
mod point;
mod study;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Result};
pub use data::DataSummary;
use entry::Entry;
use item::{Item, Value};
pub use study::Study;

/// The latest format that this version reads. A file without a `format` key is of format 1.
const FORMAT: f64 = 1.0;

/// The text of a problem file, with any changes made to it. [`build`](Self::build) gives its problem.
///
/// Clones share the data files that have been read, so a sweep reads each once.
///
/// ```
/// use hjbkit_io::ProblemFile;
///
/// let mut file = ProblemFile::parse(
///     r#"
///     parameters = { mu = 0.5 }
///     state = { x = [0, inf] }
///     dynamics = { dx = "mu*dt + dW" }
///     minimize = { exit = 1 }
///     "#,
/// )?;
/// file.set("mu", "1/4")?;
/// let study = file.build()?;
/// assert_eq!(study.parameters(), [("mu".to_owned(), 0.25)]);
/// assert!(study.problem().is_exit_probability());
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ProblemFile {
    source: Arc<str>,
    path: PathBuf,
    /// Where data files are looked for, whatever the working directory becomes.
    directory: PathBuf,
    root: Arc<Item>,
    changes: Vec<Change>,
    data: Arc<data::Cache>,
}

/// A call of `set` or `set_data`.
#[derive(Debug, Clone)]
enum Change {
    Set(String, String),
    Data(String, Arc<[f64]>),
}

impl ProblemFile {
    /// Reads the file at `path`, which is in UTF-8 or UTF-16.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse_as(&text::read(path.as_ref())?, path)
    }

    /// Reads a problem from text. Its data files are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_as(text, "")
    }

    /// Reads `text` as if it were the file at `path`, which need not exist.
    pub fn parse_as(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let source: Arc<str> = text::normalized(text).into();
        let root = item::parse(&source).map_err(|error| error.in_file(&path.to_string_lossy()))?;
        let directory = path.parent().unwrap_or(&path);
        let directory =
            std::path::absolute(Path::new(".").join(directory)).unwrap_or_else(|_| directory.into());
        Ok(Self { source, path, directory, root: Arc::new(root), changes: Vec::new(), data: Arc::default() })
    }

    /// The text as it was read, without the [`overrides`](Self::overrides).
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The path that it was loaded from; empty for plain text.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The keys that have been set, in order, each with its last value. Data in memory show as their count.
    pub fn overrides(&self) -> Vec<(String, String)> {
        let mut overrides: Vec<(String, String)> = Vec::new();
        for change in &self.changes {
            let (key, value) = match change {
                Change::Set(key, value) => (key, value.clone()),
                Change::Data(table, values) => (table, format!("{} observed values", values.len())),
            };
            overrides.retain(|(known, _)| known != key);
            overrides.push((key.clone(), value));
        }
        overrides
    }

    /// Checks the file, reads its data, and states its problem.
    pub fn build(&self) -> Result<Study> {
        let root = Entry::root(self);
        if let Some(format) = root.get("format") {
            match format.item.value {
                Value::Number(FORMAT) => {}
                Value::Number(later) if later > FORMAT && later.fract() == 0.0 => {
                    let known = format!("this version of hjbkit reads formats up to {FORMAT}");
                    return Err(
                        format.error(format!("the file is of format {later}, and {known}; update hjbkit"))
                    );
                }
                _ => return Err(format.error(format!("it must be {FORMAT}"))),
            }
        }
        if let Some(name) = root.get("model") { model::build(&root, &name) } else { own::build(&root) }
    }

    /// The solver's error, pointing at the entry that its place names.
    fn explain(&self, error: hjbkit::Error) -> Error {
        let hjbkit::Error::Invalid { place, cause } = &error else { return error.into() };
        let root = Entry::root(self);
        let is_payoff = own::OBJECTIVE_KEYS.contains(&place.as_str());
        let tables = ["minimize", "maximize", "parameters"].into_iter().filter(|_| is_payoff);
        let table = tables.filter_map(|table| root.get(table)).next();
        let entry = table.unwrap_or(root).nearest(place);
        if entry.place.is_empty() {
            return error.into();
        }
        let error = Error::invalid(place, cause);
        let is_exact = entry.place.ends_with(place.as_str());
        entry.mark(error, if is_exact { entry.value_span() } else { entry.item.key_span.clone() })
    }
}
