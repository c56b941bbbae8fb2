//! One path of any problem, from its start to its end.

use rand::RngExt;
use rand_distr::Exp1;

use super::Random;
use super::pace::{COARSEST, Pace};
use super::process::{Place, Process, Vector};
use super::roulette::{Life, Roulette};
use super::sample::SamplePath;
use super::tilt::Tilt;
use crate::{Action, Error, Result, State, Var};

/// A discounted path is tossed for when its discount factor falls to this, and again at each quarter of it.
const FIRST_TOSS: f64 = 1.0 / 16.0;
/// A path with nothing random ends at this discount factor.
const NEGLIGIBLE: f64 = 1e-12;
/// A path ends before its state overflows.
const FARTHEST: f64 = 1e140;
const MOST_STEPS: u64 = 100_000_000;
/// The monitor is asked once in so many steps of a long path.
const STEPS_BETWEEN_REPORTS: u64 = 1 << 17;

/// Whether a path goes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Alive,
    Ended,
}

pub(super) struct Walker<'a> {
    pub process: Process<'a>,
    pub tilt: Option<&'a Tilt>,
    pub pace: Pace,
    pub random: Random,
    pub here: Place<'a>,
    /// Room for the places that a step looks at.
    pub there: Place<'a>,
    pub life: Life,
    /// The discount factor.
    pub weight: f64,
    /// The logarithm of the likelihood ratio.
    pub log_ratio: f64,
    /// What is left of the unit exponential variable that the jump rates use up.
    pub hazard: f64,
    /// The step that the change of the coefficients allows.
    pub stride: f64,
    /// The last boundary found below and above the state, as the points on either side of it.
    pub barriers: [Option<(f64, f64)>; 2],
    /// By how much steps have overshot an end that the drift leaves, and the next ones must make up for. To forgive
    /// that would push the state inward by the order of the step's square root.
    pub debt: Vector,
    /// The time at which paths end.
    pub until: f64,
    pub trace: Option<SamplePath>,
}

impl<'a> Walker<'a> {
    pub fn new(process: &Process<'a>, tilt: Option<&'a Tilt>, pace: &Pace, random: Random) -> Self {
        Self {
            process: process.clone(),
            tilt,
            pace: pace.clone(),
            random,
            here: process.start.clone(),
            there: process.start.clone(),
            life: Life::new(Roulette::NEVER),
            weight: 1.0,
            log_ratio: 0.0,
            hazard: 0.0,
            stride: 0.0,
            barriers: [None; 2],
            debt: Vector::default(),
            until: process.problem.horizon.unwrap_or(f64::INFINITY),
            trace: None,
        }
    }

    /// Under a tilt, the payoff is in units of the guide at the start.
    pub fn path(&mut self, roulette: Roulette, report: &dyn Fn() -> Result<()>) -> Result<Life> {
        self.here.clone_from(&self.process.start);
        (self.life, self.weight, self.stride) = (Life::new(roulette), 1.0, self.pace.first());
        (self.log_ratio, self.debt) = (self.tilt.map_or(0.0, |tilt| tilt.exponent), Vector::default());
        self.hazard = self.random.sample(Exp1);
        let is_endless = self.until == f64::INFINITY && self.tilt.is_none() && self.trace.is_none();
        let mut toss_at = if is_endless && self.process.is_random() { FIRST_TOSS } else { 0.0 };
        self.record();
        loop {
            if self.here.time() >= self.until {
                self.finish()?;
                break;
            }
            if self.here.action != Action::Continue && self.intervene()? == Fate::Ended {
                break;
            }
            self.process.check(&self.here)?;
            if self.step()? == Fate::Ended
                || !self.life.survives(self.pace.fineness / COARSEST, &mut self.random)
            {
                break;
            }
            if self.weight < toss_at {
                toss_at *= 0.25;
                if !self.life.wins_toss(&mut self.random) {
                    break;
                }
            }
            if self
                .tilt
                .is_some_and(|tilt| tilt.is_hopeless(self.here.slots[self.process.axes[0].1.var.slot()]))
            {
                break;
            }
            let is_far =
                self.process.axes.iter().any(|(_, state)| self.here.slots[state.var.slot()].abs() > FARTHEST);
            if is_far || is_endless && self.weight < NEGLIGIBLE {
                self.life.is_cut = is_far;
                break;
            }
            if self.life.steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
                report()?;
                if self.life.steps > MOST_STEPS {
                    return Err(Error::invalid(
                        "dynamics",
                        "one path takes more than 100 million steps and jumps, which is too many to simulate",
                    ));
                }
            }
        }
        Ok(self.life)
    }

    /// Takes the terminal payoff, or the stopping payoff if the policy prefers it.
    fn finish(&mut self) -> Result<()> {
        if self.here.action == Action::Stop {
            return self.intervene().map(drop);
        }
        let payoff = self.process.problem.terminal.eval_at(&self.here.slots);
        self.life.pay(self.weight * self.process.finite(payoff, &self.here.slots, || "terminal".into())?);
        Ok(())
    }

    /// Ends the path, whose `state` has left its range.
    pub fn exit(&mut self, state: &State) -> Result<Fate> {
        let payoff = self.process.exit_payoff(state, &self.here.slots)?;
        self.life.pay(self.weight * self.log_ratio.exp() * payoff);
        self.record();
        self.trace.iter_mut().for_each(|trace| trace.exited = true);
        Ok(Fate::Ended)
    }

    /// Makes a jump, which came at `factor` times the true rate.
    pub fn jump(&mut self, factor: f64) -> Result<Fate> {
        self.process.check_policy(&self.here)?;
        let x = self.here.slots[self.process.axes[0].1.var.slot()];
        let tilt = self.tilt.map(|tilt| (tilt, tilt.bin(x)));
        let (source, log_factor) =
            self.process.draw(&self.here.rates, tilt, &mut self.here.slots, &mut self.random);
        if let Some((tilt, bin)) = tilt {
            self.log_ratio += (tilt.rate_factor(bin, &self.here.rates) / factor).ln() - log_factor;
        }
        self.hazard = self.random.sample(Exp1);
        self.life.age += 1.0 - self.pace.fineness / COARSEST;
        if let Some(state) = self.process.jump(source, &mut self.here.slots)? {
            return self.exit(state);
        }
        self.arrive();
        Ok(Fate::Alive)
    }

    /// Takes note of new states in the slots of `here`.
    pub fn arrive(&mut self) {
        self.process.evaluate(&mut self.here);
        self.record();
    }

    pub fn record(&mut self) {
        if let Some(trace) = &mut self.trace {
            trace.times.push(self.here.slots[Var::TIME.slot()]);
            for (values, state) in trace.states.iter_mut().zip(&self.process.problem.states) {
                values.push(self.here.slots[state.var.slot()]);
            }
        }
    }
}
