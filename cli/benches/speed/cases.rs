//! The problems that are timed, with their right answers.

use std::process::Command;

use serde::Deserialize;

use crate::process::Run;
use crate::{Result, scratch};

pub const PAPERS: &str = include_str!("cases/papers.toml");
const PEERS: &str = include_str!("cases/peers.toml");
const OTHERS: &str = include_str!("cases/others.toml");

#[derive(Clone, Deserialize)]
pub struct Case {
    pub name: String,
    pub tolerance: f64,
    /// The relative uncertainty of `values`.
    pub doubt: f64,
    /// Points, each with its right value.
    pub values: Vec<(String, f64)>,
    /// The text of a problem file.
    pub problem: String,
}

impl Case {
    pub fn list(text: &str) -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct File {
            case: Vec<Case>,
        }
        Ok(toml::from_str::<File>(text)?.case)
    }

    pub fn named(name: &str) -> Result<Self> {
        let cases = Self::list(&[PEERS, PAPERS, OTHERS].concat())?;
        Ok(cases
            .into_iter()
            .find(|case| case.name == name)
            .ok_or_else(|| format!("no case is named {name}"))?)
    }

    pub fn with_tolerance(&self, tolerance: f64) -> Self {
        Self { tolerance, ..self.clone() }
    }

    /// `hjb VERB` on this problem, at its points and its tolerance.
    pub fn command(&self, verb: &str) -> Result<Command> {
        let path = scratch(&format!("{}.toml", self.name));
        std::fs::write(&path, &self.problem)?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_hjb"));
        command.arg(verb).arg(path).args(["--json", "--tol", &format!("{:e}", self.tolerance)]);
        command.args(self.values.iter().flat_map(|(point, _)| ["--at", point]));
        Ok(command)
    }

    /// The largest relative error of `found`, which has a value for each point.
    pub fn error(&self, found: &[f64]) -> f64 {
        let error = |(index, (_, right)): (usize, &(String, f64))| match found.get(index) {
            Some(value) if value == right => 0.0,
            Some(value) if value.is_finite() => (value / right - 1.0).abs(),
            _ => f64::INFINITY,
        };
        self.values.iter().enumerate().map(error).fold(0.0, f64::max)
    }

    /// The [`error`](Self::error), if it is within the tolerance. The time of a wrong answer counts for nothing.
    pub fn check(&self, found: &[f64]) -> Result<f64> {
        let error = self.error(found);
        if error > self.tolerance + 2.0 * self.doubt {
            return Err(format!("{} is off by {error:.1e}", self.name).into());
        }
        Ok(error)
    }

    /// Times `hjb solve` with `arguments`, and gives its checked error.
    pub fn solve_with(&self, arguments: &[&str]) -> Result<(Run, f64)> {
        let run = Run::median(self.command("solve")?.args(arguments))?;
        let answer: serde_json::Value = serde_json::from_str(&run.output)?;
        let points = answer["points"].as_array().ok_or("no points")?;
        let error =
            self.check(&points.iter().filter_map(|point| point["value"].as_f64()).collect::<Vec<_>>())?;
        Ok((run, error))
    }

    pub fn solve(&self) -> Result<Run> {
        Ok(self.solve_with(&[])?.0)
    }
}
