//! Stopping, singular moves and impulses.

use super::edges::SHARPNESS;
use super::walk::{Fate, Walker};
use crate::expr::Slots;
use crate::problem::{Impulse, Singular};
use crate::{Action, Error, Result};

/// The most actions, and pieces of singular moves, at one instant.
const MOST_ACTIONS: usize = 100_000;

impl Walker<'_> {
    /// Acts until the policy continues, or its action moves nothing.
    pub fn intervene(&mut self) -> Result<Fate> {
        let problem = self.process.problem;
        for _ in 0..MOST_ACTIONS {
            let slots = self.here.slots;
            match (self.here.action, &problem.stop) {
                (Action::Stop, Some(payoff)) => {
                    self.life.pay(
                        self.weight
                            * self.process.finite(payoff.eval_at(&slots), &slots, || "stop".into())?,
                    );
                    return Ok(Fate::Ended);
                }
                (Action::Singular(index), _) => self.push(&problem.singulars[index])?,
                (Action::Impulse(index), _) => self.impulse(&problem.impulses[index])?,
                _ => {}
            }
            if problem.states.iter().all(|state| self.here.slots[state.var.slot()] == slots[state.var.slot()])
            {
                return Ok(Fate::Alive);
            }
            self.arrive();
        }
        let place = problem.describe(&self.here.slots);
        Err(Error::invalid(
            "policy",
            format!("it acts again and again, and never lets time pass; the last time at {place}"),
        ))
    }

    fn impulse(&mut self, impulse: &Impulse) -> Result<()> {
        self.process.check_policy(&self.here)?;
        let (problem, slots) = (self.process.problem, self.here.slots);
        let mut moves = false;
        for (state, target) in problem.states.iter().zip(&impulse.targets) {
            let target = self
                .process
                .finite(target.eval_at(&slots), &slots, || format!("impulse.{}.to", impulse.name))?;
            let inside = if state.integer { target.round() } else { target }.clamp(state.low, state.high);
            let from = slots[state.var.slot()];
            if self.process.policy.is_given && (inside - target).abs() > SHARPNESS * (target - from).abs() {
                let cause = format!(
                    "at {} it takes {} to {target}, which is outside its range",
                    problem.describe(&slots),
                    state.name
                );
                return Err(Error::invalid(format!("policy.{}", impulse.name), cause));
            }
            moves |= inside != from;
            self.here.slots[state.var.slot()] = inside;
        }
        if moves {
            let payoff = self.process.finite(impulse.payoff.eval_at(&slots), &slots, || {
                format!("impulse.{}.payoff", impulse.name)
            })?;
            self.life.pay(self.weight * payoff);
        }
        Ok(())
    }

    /// Pushes for a short way, or to where the policy stops pushing or the range ends.
    fn push(&mut self, singular: &Singular) -> Result<()> {
        let (start, action) = (self.here.slots, self.here.action);
        let (mut short, mut room) = (f64::INFINITY, f64::INFINITY);
        for (axis, &(index, state)) in self.process.axes.iter().enumerate() {
            let key = || self.process.problem.dynamics_key(index);
            let (x, speed) = (
                start[state.var.slot()],
                self.process.finite(singular.direction[index].eval_at(&start), &start, key)?,
            );
            if speed != 0.0 {
                short = short.min(self.pace.fineness * self.pace.length(axis, state, x) / speed.abs());
                room = room.min((state.end(usize::from(speed > 0.0)) - x) / speed);
            }
        }
        let (mut before, mut amount) = (0.0, short.min(room));
        if !amount.is_normal() {
            return Ok(());
        }
        if self.process.action(&self.pushed(singular, amount).1) != action {
            while amount - before > SHARPNESS * short / self.pace.fineness {
                let middle = before.midpoint(amount);
                let goes_on = self.process.action(&self.pushed(singular, middle).1) == action;
                *(if goes_on { &mut before } else { &mut amount }) = middle;
            }
        }
        let (halfway, end) = self.pushed(singular, amount);
        let payoff = self.process.finite(singular.payoff.eval_at(&halfway), &halfway, || {
            format!("control.{}.payoff", singular.name)
        })?;
        self.life.pay(self.weight * payoff * amount);
        self.here.slots = end;
        Ok(())
    }

    /// The states halfway through a push of `amount` and after it, by the midpoint rule.
    fn pushed(&self, singular: &Singular, amount: f64) -> (Slots, Slots) {
        let moved = |at: &Slots, amount: f64| {
            let mut slots = self.here.slots;
            for &(index, state) in &self.process.axes {
                let x = &mut slots[state.var.slot()];
                *x = (*x + amount * singular.direction[index].eval_at(at)).clamp(state.low, state.high);
            }
            slots
        };
        let halfway = moved(&self.here.slots, 0.5 * amount);
        (halfway, moved(&halfway, amount))
    }
}
