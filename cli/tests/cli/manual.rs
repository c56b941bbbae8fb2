//! The outputs that the book shows are those of today's `hjb`.
//!
//! Each `book/src/output/*.txt` starts with its command. With `UPDATE_MANUAL=1` the files are written anew.

use std::fs;
use std::path::Path;

use crate::{Desk, repository};

/// The plots that the book shows: a command, one of its plots, and that plot's name in the book.
const PLOTS: [(&str, &str, &str); 2] = [
    ("solve examples/reinsurance.toml", "value", "reinsurance-value"),
    ("solve examples/reinsurance.toml", "policy-retention-detail", "reinsurance-policy"),
];

/// A folder with a copy of the examples, so that commands can write files.
fn desk() -> Desk {
    let desk = Desk::with("");
    fs::create_dir(desk.path("examples")).unwrap();
    for entry in fs::read_dir(repository().join("examples")).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), desk.path("examples").join(entry.file_name())).unwrap();
        }
    }
    desk
}

/// A number in a word, and one unit of its last place.
fn number_in(word: &str) -> Option<(f64, f64)> {
    let word = word.trim_matches(|character: char| !character.is_ascii_digit() && character != '-');
    let (mantissa, power) = word.split_once('e').unwrap_or((word, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    Some((word.parse().ok()?, 10f64.powi(power.parse::<i32>().ok()? - decimals)))
}

/// The words of an output, each with the standard error that follows it after a ±, or 0. The solver's errors,
/// such as 4e-8, are left out.
fn words(text: &str) -> Vec<(&str, f64)> {
    let mut words: Vec<(&str, f64)> = Vec::new();
    let lines = text.lines().filter(|line| !line.contains("error\":"));
    let is_error = |word: &str| word.get(1..3) == Some("e-") && word.parse::<f64>().is_ok();
    for word in
        lines.flat_map(|line| line.split([' ', ','])).filter(|word| !word.is_empty() && !is_error(word))
    {
        match (word.strip_prefix('±'), words.last_mut()) {
            (Some(error), Some(last)) => last.1 = error.parse().unwrap(),
            _ => words.push((word, 0.0)),
        }
    }
    words
}

/// The same words, and numbers that are the same up to their rounding, their errors, or five digits.
fn agree(old: &str, new: &str) -> bool {
    let same = |(old, new): (&(&str, f64), &(&str, f64))| match (number_in(old.0), number_in(new.0)) {
        (Some((before, old_unit)), Some((now, new_unit))) => {
            let rounding = (1.5 * old_unit.max(new_unit)).clamp(1e-5 * before.abs(), 0.1 * before.abs());
            (before - now).abs() <= rounding + 3.0 * (old.1 + new.1)
        }
        _ => old.0 == new.0,
    };
    let (old, new) = (words(old), words(new));
    old.len() == new.len() && old.iter().zip(&new).all(same)
}

fn keep_current(path: &Path, new: &str, essence: fn(&str) -> String) {
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        return fs::write(path, new).unwrap();
    }
    let (old, new) = (essence(&fs::read_to_string(path).unwrap()), essence(new));
    assert!(agree(&old, &new), "{} is stale; run scripts/book --update. It is now:\n{new}", path.display());
}

#[test]
fn outputs_are_current() {
    let desk = desk();
    let paths =
        fs::read_dir(repository().join("book/src/output")).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "txt")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let old = fs::read_to_string(&path).unwrap();
        let command = old.lines().next().unwrap();
        let mut output = desk.text(command.strip_prefix("$ hjb ").unwrap());
        if let Some(start) = output.find("\"levels\": [") {
            output.replace_range(start.., "\"levels\": [ ... ]\n}\n");
        }
        keep_current(&path, &format!("{command}\n{output}"), str::to_owned);
    }
}

#[test]
fn plots_are_current() {
    let labels = |svg: &str| {
        svg.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect::<Vec<_>>().join(" ")
    };
    let desk = desk();
    for (command, plot, name) in PLOTS {
        desk.text(&format!("{command} --json --svg plots"));
        keep_current(
            &repository().join(format!("book/src/output/{name}.svg")),
            &desk.read(&format!("plots/{plot}.svg")),
            labels,
        );
    }
}

#[test]
fn a_changed_digit_or_word_is_noticed() {
    assert!(agree("x 0.21318 4e-8", "x  0.213181 1e-7"));
    assert!(
        !agree("x 0.21318", "x 0.21321")
            && !agree("x 2", "x 3")
            && !agree("x 2", "y 2")
            && !agree("x", "x 2")
    );
}
