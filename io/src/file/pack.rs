//! A problem file with its overrides and data in one string of bytes.
//!
//! The bytes are one line of JSON, then the numbers of all data sets as little-endian floats. The JSON
//! gives the count of each set, in the order that they follow.

use serde_json::{Value, json};

use super::data::{Loaded, Source};
use super::{Change, ProblemFile};
use crate::{ClaimsColumn, ClaimsOptions, Error, Result};

const FORMAT: u64 = 1;

impl ProblemFile {
    /// The text, the overrides and all data read so far, so that another machine can build the same
    /// problem without any file. Pickles hold these bytes, so later versions must read them.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        let mut numbers = Vec::new();
        let mut count = |values: &[f64]| {
            numbers.extend(values.iter().flat_map(|value| value.to_le_bytes()));
            values.len()
        };
        let change = |change: &Change| match change {
            Change::Set(key, value) => json!({ "key": key, "value": value }),
            Change::Data(table, values) => json!({ "key": table, "count": count(values) }),
        };
        let changes: Value = self.changes.iter().map(change).collect();
        let data = |(source, Loaded { values, summary, .. }): (&Source, &Loaded)| {
            let options = &source.options;
            json!({
                "file": source.file,
                "is_override": source.is_override,
                "options": {
                    "column": options.column,
                    "decimal": options.decimal,
                    "delimiter": options.delimiter,
                    "encoding": options.encoding,
                    "sheet": options.sheet,
                    "header": options.header,
                    "allow_negative": options.allow_negative,
                },
                "column": summary.column,
                "sheet": summary.sheet,
                "notes": summary.notes,
                "count": count(values),
            })
        };
        let head = json!({
            "format": FORMAT,
            "source": self.source(),
            "path": self.path.to_string_lossy(),
            "directory": self.directory.to_string_lossy(),
            "changes": changes,
            "data": self.data.lock().iter().map(data).collect::<Value>(),
        });
        [format!("{head}\n").into_bytes(), numbers].concat()
    }

    /// The inverse of [`pack`](Self::pack).
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn unpack(bytes: &[u8]) -> Result<Self> {
        let damaged = || Error::invalid("", "these bytes are no packed problem, or are damaged");
        let (head, numbers) =
            bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)? + 1);
        let head: Value = serde_json::from_slice(head).map_err(|_| damaged())?;
        match head["format"].as_u64().ok_or_else(damaged)? {
            FORMAT => restore(&head, numbers).ok_or_else(damaged),
            other => {
                Err(Error::invalid("", format!("this problem was packed in format {other}; update hjbkit")))
            }
        }
    }
}

fn restore(head: &Value, mut numbers: &[u8]) -> Option<ProblemFile> {
    let mut take = |set: &Value| -> Option<Vec<f64>> {
        let length = usize::try_from(set["count"].as_u64()?).ok()?.checked_mul(size_of::<f64>())?;
        Some(numbers.split_off(..length)?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
    };
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let character = |value: &Value| value.as_str()?.parse().ok();
    let mut file = ProblemFile::parse_as(head["source"].as_str()?, head["path"].as_str()?).ok()?;
    file.directory = head["directory"].as_str()?.into();
    for change in head["changes"].as_array()? {
        match change["value"].as_str() {
            Some(value) => file.set(change["key"].as_str()?, value).ok()?,
            None => file.set_data(change["key"].as_str()?, &take(change)?).ok()?,
        }
    }
    for data in head["data"].as_array()? {
        let given = &data["options"];
        let options = ClaimsOptions {
            column: text(&given["column"]),
            decimal: character(&given["decimal"]),
            delimiter: character(&given["delimiter"]),
            encoding: text(&given["encoding"]),
            sheet: text(&given["sheet"]),
            header: given["header"].as_bool(),
            allow_negative: given["allow_negative"].as_bool()?,
        };
        let source =
            Source { file: text(&data["file"])?, is_override: data["is_override"].as_bool()?, options };
        let notes = data["notes"].as_array()?.iter().map(text).collect::<Option<_>>()?;
        let read = ClaimsColumn {
            values: take(data)?,
            column: text(&data["column"])?,
            sheet: text(&data["sheet"]),
            notes,
        };
        let loaded = Loaded::new(&source.file, read).ok()?;
        file.data.lock().insert(source, loaded);
    }
    numbers.is_empty().then_some(file)
}
