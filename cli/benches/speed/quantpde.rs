//! Reads the convergence tables that QuantPDE's example programs print.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use crate::cases::Case;
use crate::peers::Level;
use crate::process::Run;
use crate::{Result, scratch};

/// A case, with the program that solves it and the settings that differ from that program's defaults.
pub const EXAMPLES: [(&str, &str, &str); 4] = [
    ("borrow-or-lend", "unequal_borrowing_lending_rates", ""),
    (
        "american-put",
        "vanilla_options",
        r#", "is_call": false, "is_american": true, "use_variable_timestepping": true"#,
    ),
    ("jump-diffusion-call", "jump_diffusion", ""),
    ("exchange-rate", "exchange_rate", ""),
];

/// Runs one refinement after another, until the tolerance is reached.
pub fn levels(case: &Case, program: &Path, settings: &str) -> Result<Vec<Level>> {
    let path = scratch("quantpde.json");
    std::fs::write(&path, format!(r#"{{"minimum_refinement": 0, "maximum_refinement": 9{settings}}}"#))?;
    let mut levels = Vec::new();
    let run = Run::until(Command::new(program).arg("-i").stdin(File::open(path)?), |line| {
        // Each row ends with the value, its change, the ratio of changes and the time of the solve.
        let words: Vec<_> = line.split_whitespace().collect();
        let [.., value, _, _, seconds] = words[..] else { return false };
        let (Ok(value), Ok(seconds)) = (value.parse(), seconds.parse()) else { return false };
        let error = case.error(&[value]);
        levels.push(Level { name: format!("QuantPDE, refinement {}", levels.len()), seconds, error });
        error <= case.tolerance
    })?;
    levels.iter_mut().for_each(|level| level.seconds *= run.clock_factor);
    Ok(levels)
}
