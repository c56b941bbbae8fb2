//! Runs of many paths, at finer and finer steps until the bias is below the standard error.

use rayon::prelude::*;

use super::climb::Climb;
use super::pace::Pace;
use super::process::Process;
use super::roulette::{Life, MOST_DOUBLINGS, Roulette};
use super::tally::Tally;
use super::tilt::Tilt;
use super::walk::Walker;
use super::{Simulation, SimulationResult};
use crate::{Error, Result};

/// Unless told, a simulation takes the first of these numbers of paths that needs at most so many steps.
const DEFAULT_PATHS: [usize; 4] = [100_000, 50_000, 20_000, 10_000];
const FEWEST_DEFAULT_PATHS: usize = 5000;
const DEFAULT_STEPS: f64 = 2e7;
/// Paths share random numbers in blocks, which are summed in order, so threads make no difference.
const BLOCK: usize = 64;
/// Each run's steps are this many times shorter than the last one's.
const REFINEMENT: f64 = 4.0;
/// A further run is made only if it takes fewer steps than this in all, or than this for each path.
const STEP_BUDGET: f64 = 1e8;
const STEPS_PER_PATH: f64 = 1000.0;
const MOST_RUNS: u64 = 7;
/// A bias below this share of the estimate is not worth another run: with, and without, randomness.
const SMALL_BIAS: [f64; 2] = [1e-4, 1e-6];
/// The paths, and their greatest age, that show when payoffs arrive.
const PILOT_PATHS: usize = 256;
const PILOT_AGE: f64 = 4096.0;
/// With fewer paying paths than this, the standard error is itself a guess.
const FEW: usize = 20;

struct Runner<'a> {
    process: &'a Process<'a>,
    simulation: &'a Simulation,
    tilt: Option<&'a Tilt>,
    climb: Option<Climb<'a>>,
    pace: Pace,
    roulette: Roulette,
}

pub(super) fn estimate(process: &Process, simulation: &Simulation) -> Result<SimulationResult> {
    let asked = simulation.paths.unwrap_or(DEFAULT_PATHS[0]);
    if asked < 2 {
        return Err(Error::invalid("paths", format!("a standard error needs at least 2, not {asked}")));
    }
    let mut paths = if process.is_random() { asked } else { 1 };
    let tilt = Tilt::new(process);
    let tilt = tilt.as_ref();
    let (climb, pace) = (Climb::new(process, tilt), Pace::new(process, tilt));
    let process = &if climb.is_none() { process.charted(pace.scale()) } else { process.clone() };
    let mut runner = Runner { process, simulation, tilt, climb, pace, roulette: Roulette::NEVER };
    runner.roulette = runner.choose_roulette(paths)?;
    if simulation.paths.is_none() && paths > 1 {
        paths = runner.affordable_paths()?;
    }
    let (tally, step_bias) = runner.refine(paths)?;
    let unit = tilt.map_or(1.0, |tilt| (-tilt.exponent).exp());
    if !(tally.mean + tally.standard_error()).is_finite() {
        return Err(Error::invalid(
            "policy",
            "the payoffs of the simulated paths overflow, so the objective may be infinite",
        ));
    }
    let mut notes = process.policy.notes();
    let remainder = tally.remainder(runner.roulette.doublings);
    notes.extend(caveats(process, &tally, [step_bias, remainder], unit));
    Ok(SimulationResult {
        estimate: unit * tally.mean,
        standard_error: unit * tally.standard_error(),
        bias: unit * (step_bias + remainder),
        paths,
        change_of_measure: tilt.is_some(),
        notes,
    })
}

impl Runner<'_> {
    /// The last run, and the bias of its time step.
    fn refine(&mut self, paths: usize) -> Result<(Tally, f64)> {
        let mut coarse = self.run(1, paths)?;
        if self.climb.is_some() || coarse.paying == 0 && self.process.problem.constant_exit_payoff().is_some()
        {
            return Ok((coarse, 0.0));
        }
        let mut run = 1;
        loop {
            run += 1;
            self.pace.fineness /= REFINEMENT;
            let fine = self.run(run, paths)?;
            // The bias is of first order in the step, or better.
            let bias = (fine.mean - coarse.mean).abs() / (REFINEMENT - 1.0);
            let small = SMALL_BIAS[usize::from(paths == 1)] * fine.mean.abs();
            let budget =
                if paths == 1 { 0.1 * STEP_BUDGET } else { STEP_BUDGET.max(STEPS_PER_PATH * paths as f64) };
            let growth = (fine.steps as f64 / coarse.steps.max(1) as f64).max(0.5 * REFINEMENT);
            if bias <= fine.standard_error().max(small)
                || growth * fine.steps as f64 > budget
                || run == MOST_RUNS
            {
                return Ok((fine, bias));
            }
            coarse = fine;
        }
    }

    fn run(&self, run: u64, paths: usize) -> Result<Tally> {
        let (mut total, blocks) = (Tally::default(), paths.div_ceil(BLOCK));
        let batch = 32 * rayon::current_num_threads();
        for first in (0..blocks).step_by(batch) {
            let done = first as f64 / blocks as f64;
            self.simulation.report(done)?;
            let tally = |block: usize| {
                let mut tally = Tally::default();
                self.block(run, block, BLOCK.min(paths - block * BLOCK), done)?
                    .iter()
                    .for_each(|life| tally.add(life));
                Ok(tally)
            };
            let tallies: Vec<Result<Tally>> =
                (first..blocks.min(first + batch)).into_par_iter().map(tally).collect();
            for tally in tallies {
                total.merge(&tally?);
            }
        }
        Ok(total)
    }

    fn block(&self, run: u64, block: usize, paths: usize, done: f64) -> Result<Vec<Life>> {
        let report = || self.simulation.report(done);
        let mut walker = Walker::new(self.process, self.tilt, &self.pace, self.simulation.stream(run, block));
        report()?;
        match &self.climb {
            Some(climb) => climb.paths(paths, &mut walker.process, self.roulette, &mut walker.random),
            None => (0..paths).map(|_| walker.path(self.roulette, &report)).collect(),
        }
    }

    /// As many of the default paths as take a few seconds, judged by the steps of some coarse ones.
    fn affordable_paths(&self) -> Result<usize> {
        let steps: u64 = self.block(0, 1, BLOCK, 0.0)?.iter().map(|life| life.steps).sum();
        // A jump on the table is several times quicker than a step, and needs no finer run.
        let cost = steps as f64 / BLOCK as f64 * if self.climb.is_some() { 0.25 } else { REFINEMENT };
        Ok(DEFAULT_PATHS
            .into_iter()
            .find(|&paths| paths as f64 * cost <= DEFAULT_STEPS)
            .unwrap_or(FEWEST_DEFAULT_PATHS))
    }

    /// When to start thinning paths out, from a few that are not thinned.
    fn choose_roulette(&mut self, paths: usize) -> Result<Roulette> {
        let problem = self.process.problem;
        if problem.horizon.is_some()
            || self.tilt.is_none() && problem.discount.as_constant().is_some_and(|rate| rate > 0.0)
        {
            return Ok(Roulette::NEVER);
        }
        if paths == 1 {
            return Ok(Roulette::cut_at(16.0 * PILOT_AGE));
        }
        // Enough paths must reach the last doubling to show what is paid there.
        let doublings = (paths / 32).max(1).ilog2().clamp(6, MOST_DOUBLINGS as u32) as usize;
        let late = Roulette { first: 4.0 * PILOT_AGE, doublings };
        if self.tilt.is_some() {
            return Ok(late);
        }
        self.roulette = Roulette::cut_at(PILOT_AGE);
        let mut lives = self.block(0, 0, PILOT_PATHS / 8, 0.0)?;
        if lives.iter().any(|life| life.payoff != 0.0) {
            lives.extend(self.block(0, 2, PILOT_PATHS - lives.len(), 0.0)?);
        }
        let running = lives.iter().filter(|life| life.is_cut && life.age >= PILOT_AGE).count();
        let mut ages: Vec<f64> =
            lives.iter().filter(|life| life.payoff != 0.0).map(|life| life.age).collect();
        ages.sort_by(f64::total_cmp);
        let first = if 50 * running < lives.len() {
            late.first
        } else if ages.len() < 5 {
            // Jumps may take long to add up to an exit, whereas steps grow with the state.
            PILOT_AGE / if problem.jumps.is_empty() { 128.0 } else { 16.0 }
        } else {
            ages[ages.len() * 9 / 10].max(32.0)
        };
        Ok(Roulette { first, doublings })
    }
}

fn caveats(process: &Process, tally: &Tally, [step_bias, remainder]: [f64; 2], unit: f64) -> Vec<String> {
    let (mut notes, paths, paying) = (Vec::new(), tally.paths, tally.paying);
    let visible = tally.standard_error().max(1e-12 * tally.mean.abs());
    if paths == 1 {
        notes.push("Nothing in this problem is random, so one path was followed.".into());
    } else if paying == 0 && process.problem.constant_exit_payoff().is_some() {
        notes.push(format!("None of the {paths} paths left the range, so the chance of that is 0 or too small for them to show."));
    } else if paying < FEW.min(paths) {
        notes.push(format!("Only {paying} of the {paths} paths paid anything, so the standard error is unreliable; use more paths."));
    } else if paths >= 10 * FEW && tally.largest_share() > 0.25 && tally.standard_error() >= visible {
        notes.push("One path gave over a quarter of the variance, so the standard error may be too small; use more paths.".into());
    }
    if step_bias > visible {
        notes.push(format!(
            "The time step may bias the estimate by about {:.0e}, which is more than the standard error.",
            unit * step_bias
        ));
    }
    if remainder > visible {
        notes.push(format!(
            "Paths were cut off while payoffs still arrived. The bias is above the standard error: {:.0e} by a rough estimate.",
            unit * remainder
        ));
    }
    notes
}
