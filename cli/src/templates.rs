//! Problem files to start from.

use hjbkit_io::{Error, Result};
use hjbkit_models::catalogue;

/// Each template's name, summary and text.
fn templates() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    let custom =
        ("custom", "Your own problem: states, controls, dynamics and payoffs", include_str!("custom.toml"));
    catalogue().iter().map(|spec| (spec.name, spec.summary, spec.template)).chain([custom])
}

pub fn list() -> String {
    let width = templates().map(|(name, ..)| name.len()).max().unwrap_or(0);
    let lines: String =
        templates().map(|(name, summary, _)| format!("  {name:width$}  {summary}\n")).collect();
    format!("Start with `hjb new NAME > problem.toml`, where NAME is one of:\n\n{lines}")
}

pub fn text(wanted: &str) -> Result<&'static str> {
    templates().find(|(name, ..)| *name == wanted).map(|(.., text)| text).ok_or_else(|| {
        let names: Vec<&str> = templates().map(|(name, ..)| name).collect();
        Error::invalid("hjb new", format!("there is no model `{wanted}`; choose one of {}", names.join(", ")))
    })
}
