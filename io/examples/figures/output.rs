//! The generated files: collecting, writing and checking them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;

/// The contents of each file, by name.
#[derive(Default)]
pub struct Output(BTreeMap<String, String>);

impl Output {
    pub fn figure(&mut self, name: &str, svg: String) {
        self.0.insert(format!("{name}.svg"), svg);
    }

    /// A Markdown table whose columns after the first hold numbers.
    pub fn table<const N: usize>(
        &mut self,
        name: &str,
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        self.add_table(name, header, "--:|", rows);
    }

    pub fn text_table<const N: usize>(
        &mut self,
        name: &str,
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        self.add_table(name, header, "---|", rows);
    }

    fn add_table<const N: usize>(
        &mut self,
        name: &str,
        header: [&str; N],
        rule: &str,
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        let mut text = format!("| {} |\n|---|{}\n", header.join(" | "), rule.repeat(N - 1));
        text.extend(rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))));
        self.0.insert(format!("{name}.md"), text);
    }

    pub fn write(&self) -> Result {
        fs::create_dir_all(folder())?;
        for (name, contents) in &self.0 {
            fs::write(folder().join(name), contents)?;
        }
        Ok(())
    }

    /// A figure's pixels may move with the solver's last digits, so only tables are compared.
    pub fn check(&self) -> Result {
        let is_current = |name: &str, contents: &str| {
            let stored = fs::read_to_string(folder().join(name));
            stored.is_ok_and(|stored| name.ends_with(".svg") || stored.lines().eq(contents.lines()))
        };
        let stale = self.0.iter().filter(|(name, contents)| !is_current(name, contents));
        match stale.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => Ok(()),
            names => {
                Err(format!("stale or missing in book/src/generated: {names}; run scripts/book --update")
                    .into())
            }
        }
    }
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../book/src/generated")
}
