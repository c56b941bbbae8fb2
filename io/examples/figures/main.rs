//! Computes the figures and tables of the book's chapters on the models, into `book/src/generated`.
//!
//! With `--check` it writes nothing, and fails if a table is stale or a figure is missing.

mod baeuerle;
mod hipp_vogt;
mod korn;
mod meng_zhang;
mod output;
mod schmidli;
mod solving;

use std::process::ExitCode;

use hjbkit_models::catalogue;
use output::Output;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments[..] {
        [] => compute().and_then(|output| output.write()),
        [flag] if flag == "--check" => compute().and_then(|output| output.check()),
        _ => Err("usage: figures [--check]".into()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn compute() -> Result<Output> {
    let mut output = Output::default();
    parameter_tables(&mut output);
    hipp_vogt::chapter(&mut output)?;
    schmidli::chapter(&mut output)?;
    baeuerle::chapter(&mut output)?;
    meng_zhang::chapter(&mut output)?;
    korn::chapter(&mut output)?;
    Ok(output)
}

fn parameter_tables(output: &mut Output) {
    for spec in catalogue() {
        let rows = spec.parameters.iter().map(|parameter| {
            let formula = parameter.argument.map_or(String::new(), |name| format!("a formula in `{name}`: "));
            let needed = if parameter.required { "yes" } else { "" };
            [format!("`{}`", parameter.name), needed.into(), formula + parameter.meaning]
        });
        output.text_table(&format!("parameters-{}", spec.name), ["Parameter", "Required", "Meaning"], rows);
    }
}
