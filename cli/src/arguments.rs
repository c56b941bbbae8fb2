//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::TypedValueParser;
use clap::{Args, Parser, Subcommand};
use hjbkit::Method;

const AFTER_HELP: &str = "\
To start:
  hjb new dynamic-xl > problem.toml
  hjb solve problem.toml --report report.html

Exit status: 0 solved, 2 bad input, 3 tolerance not reached.";

/// Solves stochastic control problems: value, policy and an error bar.
#[derive(Parser)]
#[command(name = "hjb", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the value and the optimal policy
    Solve(Solve),
    /// Estimate the value of a policy by Monte Carlo
    Simulate(Simulate),
    /// Solve for every combination of some parameter values
    Sweep(Sweep),
    /// Print a problem file to start from; with no name, list the models
    New {
        /// A model, or `custom` for a problem of your own
        model: Option<String>,
    },
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub question: Question,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub outputs: Outputs,
}

#[derive(Args)]
pub struct Sweep {
    /// A key and its values: name=FROM:TO:COUNT or name=a,b,c; repeatable
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    pub vary: Vec<String>,
    #[command(flatten)]
    pub solve: Solve,
}

#[derive(Args)]
pub struct Simulate {
    /// Where the paths start, such as x=1
    #[arg(long, value_name = "POINT", allow_hyphen_values = true)]
    pub at: String,
    /// The number of paths [default: 100000, or fewer where paths are long]
    #[arg(long, value_name = "N", value_parser = count)]
    pub paths: Option<usize>,
    /// The same seed gives the same result, on any number of threads
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Fix one control, and leave the rest optimal; repeatable
    #[arg(long, value_name = "NAME=FORMULA", value_parser = assignment)]
    pub policy: Vec<(String, String)>,
    #[command(flatten)]
    pub input: Input,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

/// Where to read the solution.
#[derive(Args)]
pub struct Question {
    /// A point, such as x=1; repeatable [default: a useful range]
    #[arg(long, value_name = "POINT", allow_hyphen_values = true)]
    pub at: Vec<String>,
    /// Also find the smallest reserve whose ruin probability is at most P
    #[arg(long, value_name = "P", allow_negative_numbers = true, value_parser = fraction)]
    pub target: Option<f64>,
}

/// The problem, and how to solve it.
#[derive(Args)]
pub struct Input {
    /// The problem file
    pub file: PathBuf,
    /// Override a key, as in loading=0.2 or claims.file=b.csv; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// The relative error to reach [default: 1e-6, looser for a horizon or several states]
    #[arg(long, allow_hyphen_values = true, value_parser = fraction)]
    pub tol: Option<f64>,
    /// Force a solver
    #[arg(long, value_parser = clap::builder::PossibleValuesParser::new(["march", "grid"]).map(method))]
    pub method: Option<Method>,
    /// The most memory for one solve, such as 500MB or 8GB [default: 2GB]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory_limit: Option<usize>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

/// What to print and write.
#[derive(Args)]
pub struct Outputs {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Write the results as CSV; - prints them
    #[arg(long, value_name = "OUT")]
    pub csv: Option<PathBuf>,
    /// Write a report with plots, as one page that works offline
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
    /// Write each plot of the report into this folder
    #[arg(long, value_name = "DIR")]
    pub svg: Option<PathBuf>,
}

fn method(name: String) -> Method {
    if name == "march" { Method::March } else { Method::Grid }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, value)| !name.is_empty() && !value.is_empty()).ok_or("write a name, = and a value")
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number| 0.0 < *number && *number < 1.0)
        .ok_or("give a number above 0 and below 1, such as 0.005 or 1e-6")
}

/// A whole number, which may be written `1e6` or `1_000_000`.
fn count(text: &str) -> Result<usize, &'static str> {
    let number = text
        .replace('_', "")
        .parse()
        .ok()
        .filter(|number: &f64| number.fract() == 0.0 && (2.0..=1e15).contains(number));
    number.map(|number| number as usize).ok_or("give a whole number from 2 to 1e15")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit = match unit.to_lowercase().as_str() {
        "k" | "kb" => 1e3,
        "m" | "mb" => 1e6,
        "g" | "gb" => 1e9,
        "t" | "tb" => 1e12,
        "kib" => 1024.0,
        "mib" => 1024f64.powi(2),
        "gib" => 1024f64.powi(3),
        _ => f64::NAN,
    };
    let size = number.trim().parse().map_or(f64::NAN, |number: f64| number * unit);
    if size >= 1.0 { Ok(size as usize) } else { Err("give a size with its unit, such as 500MB or 8GB") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_need_a_unit() {
        assert_eq!(["500MB", "1.5 g", "2KiB"].map(bytes), [Ok(500_000_000), Ok(1_500_000_000), Ok(2048)]);
        assert!(["500", "-1GB", "GB", "1 parsec"].iter().all(|text| bytes(text).is_err()));
    }
}
