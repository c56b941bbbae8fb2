//! One step in time: Heun's rule for the drift, a Gaussian increment for the noise, and the trapezoidal rule for
//! payoff, discount and jump rates. A step ends at the next jump, so jumps at a constant rate have exact times.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::edges::Contact;
use super::pace::kept_inside;
use super::process::Vector;
use super::walk::{Fate, Walker};
use crate::{Action, Error, Result, Var};

/// Where a step would take the continuous states if nothing were in the way.
pub(super) struct Move {
    pub from: Vector,
    pub to: Vector,
    pub step: f64,
}

impl Walker<'_> {
    pub fn step(&mut self) -> Result<Fate> {
        let x = self.here.slots[self.process.axes[0].1.var.slot()];
        let (factor, pull) = self.tilt.map_or((1.0, 0.0), |tilt| {
            let bin = tilt.bin(x);
            (tilt.rate_factor(bin, &self.here.rates), -tilt.inward * tilt.slopes[bin])
        });
        let mut limit = self.pace.limit(&self.process, &self.here);
        if pull != 0.0 {
            let length = self.pace.length(0, self.process.axes[0].1, x);
            limit = limit
                .min(self.pace.fineness * length / (self.here.drift[0] + pull * self.here.variance[0]).abs());
        }
        let (to_jump, to_end) =
            (self.hazard / (factor * self.here.total_rate), self.until - self.here.time());
        let longest = limit.min(to_jump).min(to_end);
        if longest == f64::INFINITY {
            return self.rest();
        }
        let mut motion = self.propose(longest, pull);
        self.debt = Vector::default();
        let (step, contact) = (motion.step, self.meet_boundaries(&mut motion)?);
        let elapsed = contact.map_or(step, |contact| contact.share * step);
        self.land(&motion, if elapsed == to_end { self.until } else { self.here.time() + elapsed });
        let mut used = factor * self.accrue(elapsed);
        std::mem::swap(&mut self.here, &mut self.there);
        // The rate may have changed on the way, but not so much that the jump is called off.
        let is_due = used >= if step == to_jump { 0.75 * self.hazard } else { self.hazard };
        let jumps =
            is_due && contact.is_none() && self.here.total_rate > 0.0 && self.here.time() < self.until;
        used = if jumps { self.hazard } else { used.min(self.hazard) };
        self.log_ratio += used * (1.0 - 1.0 / factor);
        self.hazard -= used;
        if self.hazard <= 0.0 && !jumps {
            self.hazard = self.random.sample(rand_distr::Exp1);
        }
        if let Some(Contact { exit: Some(axis), .. }) = contact {
            return self.exit(self.process.axes[axis].1);
        }
        self.record();
        // Where the step has just crossed into a region of action, the action comes first.
        if jumps && self.here.action != Action::Continue && self.intervene()? == Fate::Ended {
            return Ok(Fate::Ended);
        }
        if jumps && self.here.total_rate > 0.0 { self.jump(factor) } else { Ok(Fate::Alive) }
    }

    /// Ends a path that will never move again.
    fn rest(&mut self) -> Result<Fate> {
        if self.here.running == 0.0 {
            return Ok(Fate::Ended);
        }
        let place = self.process.problem.describe(&self.here.slots);
        Err(Error::invalid(
            "running",
            format!("a simulated path rests for ever at {place}, so its payoff is infinite"),
        ))
    }

    /// A move of at most the time `longest`, with the noise shifted by `pull` times its variance.
    fn propose(&mut self, longest: f64, pull: f64) -> Move {
        let (fineness, shortest) = (self.pace.fineness, self.pace.shortest());
        let is_noisy = self.here.variance != Vector::default();
        loop {
            let step = longest.min(self.stride);
            let shock = self.shock(step, pull);
            let mut motion = Move { from: Vector::default(), to: shock, step };
            self.there.slots = self.here.slots;
            self.there.slots[Var::TIME.slot()] = self.until.min(self.here.time() + step);
            for (axis, (_, state)) in self.process.axes.iter().enumerate() {
                motion.from[axis] = self.here.slots[state.var.slot()];
                motion.to[axis] += motion.from[axis] + self.debt[axis] + self.here.drift[axis] * step;
                self.there.slots[state.var.slot()] = kept_inside(state, motion.from[axis], motion.to[axis]);
            }
            self.process.evaluate(&mut self.there);
            if !self.there.is_sound() {
                return motion;
            }
            let change = self.pace.change(&self.process, &self.here, &self.there, step);
            let fitting = step * (fineness / change).max(0.25);
            // A stride that followed each draw of the noise would be needlessly uneven.
            self.stride = if fitting < self.stride {
                (fitting * self.stride.min(4.0 * fitting)).sqrt()
            } else {
                fitting.min(1.5 * self.stride)
            }
            .max(shortest);
            // To try again after seeing the noise would bias it.
            if is_noisy || change <= 4.0 * fineness || step <= shortest || self.stride >= step {
                for (axis, to) in motion.to.iter_mut().enumerate() {
                    *to += 0.5 * (self.there.drift[axis] - self.here.drift[axis]) * step;
                }
                if is_noisy && self.process.has_one_varying_noise {
                    motion.to[0] += self.noise_correction(&motion, shock[0]);
                }
                return motion;
            }
        }
    }

    /// The terms that give the noise of a single state weak order 2 (Platen's explicit scheme). They are left out
    /// where they would look beyond an edge.
    fn noise_correction(&mut self, motion: &Move, shock: f64) -> f64 {
        let (state, own) = (self.process.axes[0].1, (self.here.variance[0] * motion.step).sqrt());
        let centre = motion.from[0] + self.here.drift[0] * motion.step;
        if centre - own <= state.low || centre + own >= state.high {
            return 0.0;
        }
        let [above, below] = [centre + own, centre - own].map(|x| {
            self.there.slots[state.var.slot()] = x;
            self.process.evaluate(&mut self.there);
            if self.there.is_sound() { (self.there.variance[0] * motion.step).sqrt() } else { own }
        });
        let normal = shock / own;
        0.25 * ((above + below - 2.0 * own) * normal + (above - below) * (normal * normal - 1.0))
    }

    fn shock(&mut self, step: f64, pull: f64) -> Vector {
        let (mut shock, root) = (Vector::default(), step.sqrt());
        for loadings in &self.here.noise {
            let (normal, shift): (f64, f64) = (self.random.sample(StandardNormal), pull * loadings[0] * root);
            self.log_ratio -= shift * (normal + 0.5 * shift);
            for (shock, loading) in shock.iter_mut().zip(loadings) {
                *shock += loading * root * (normal + shift);
            }
        }
        shock
    }

    /// Makes `there` the end of the move.
    fn land(&mut self, motion: &Move, time: f64) {
        let mut slots = self.here.slots;
        slots[Var::TIME.slot()] = time;
        let mut is_known = self.there.time() == time;
        for (axis, (_, state)) in self.process.axes.iter().enumerate() {
            slots[state.var.slot()] = kept_inside(state, motion.from[axis], motion.to[axis]);
            is_known &= slots[state.var.slot()] == self.there.slots[state.var.slot()];
        }
        if !is_known {
            self.there.slots = slots;
            self.process.evaluate(&mut self.there);
        }
    }

    /// Pays and discounts from `here` to `there`. Returns the integral of the jump rate.
    fn accrue(&mut self, elapsed: f64) -> f64 {
        // At an edge or at the horizon, a coefficient may be infinite without harm.
        let (from, to) = (&self.here, if self.there.is_sound() { &self.there } else { &self.here });
        let exponent = from.discount.midpoint(to.discount) * elapsed;
        let lost = if exponent == 0.0 { 0.0 } else { -(-exponent).exp_m1() };
        let mean_factor = if exponent == 0.0 { 1.0 } else { lost / exponent };
        let running = from.running.midpoint(to.running) - exponent / 12.0 * (to.running - from.running);
        self.life.pay(self.weight * mean_factor * running * elapsed);
        self.weight *= 1.0 - lost;
        from.total_rate.midpoint(to.total_rate) * elapsed
    }
}
