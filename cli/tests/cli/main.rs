//! The `hjb` command, run as a user would.

mod browser;
mod files;
mod manual;
mod report;
mod simulate;
mod solve;
mod stored;
mod sweep;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// Hipp and Vogt's first example.
const XL: &str = r#"
model = "dynamic-xl"
parameters = { claim_rate = 1, premium = 1.5, reinsurer_loading = 0.7 }
claims = { distribution = "exponential", mean = 1 }
"#;

/// Ruin from x has the probability exp(-x·loading/(1 + loading))/(1 + loading).
const CLASSICAL: &str = r#"
model = "classical"
parameters = { claim_rate = 1, loading = 0.25 }
claims = { distribution = "exponential", mean = 1 }
"#;

fn classical_ruin(loading: f64, reserve: f64) -> f64 {
    (-reserve * loading / (1.0 + loading)).exp() / (1.0 + loading)
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// `hjb` with the arguments in `line`, which are split at spaces outside double quotes.
fn command(folder: &Path, line: &str) -> Command {
    let parts = line.split('"').enumerate();
    let words = parts.flat_map(
        |(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_hjb"));
    command.current_dir(folder).args(words);
    command
}

/// A fresh folder that holds `problem.toml`.
struct Desk(TempDir);

impl Desk {
    fn with(problem: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("problem.toml", problem);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Standard output and standard error of a run that must end with `status`.
    #[track_caller]
    fn ends(&self, status: i32, line: &str) -> (String, String) {
        let Output { status: actual, stdout, stderr } = command(self.0.path(), line).output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(actual.code(), Some(status), "hjb {line}\n{out}{err}");
        (out, err)
    }

    #[track_caller]
    fn text(&self, line: &str) -> String {
        self.ends(0, line).0
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    /// The run must print nothing, end with status 2, and name each of `words` in its error.
    #[track_caller]
    fn refuses(&self, line: &str, words: &[&str]) {
        let (out, err) = self.ends(2, line);
        assert_eq!(out, "", "hjb {line}");
        assert_holds(&err, words);
    }
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
