//! What a step meets between its ends: an edge of the range or, with one state, a region where the policy acts.
//!
//! Between its ends a step is a Brownian bridge, whose extremes and first passages have known laws.

use rand::RngExt;
use rand_distr::{Exp1, InverseGaussian};

use super::step::Move;
use super::walk::Walker;
use crate::expr::Slots;
use crate::{Action, Edge, Result, Var};

/// A bridge is taken to miss an edge that it reaches with a chance below exp(-UNLIKELY).
const UNLIKELY: f64 = 36.0;
/// Motion at an edge below this share of the motion nearby is none.
const VANISHING: f64 = 1e-6;
/// A boundary is located to this share of the state's length scale.
pub(super) const SHARPNESS: f64 = 1e-6;

/// A meeting that cuts a step short.
#[derive(Debug, Clone, Copy)]
pub(super) struct Contact {
    /// The share of the step that passed before it.
    pub share: f64,
    /// The axis whose range was left; none where the policy acts.
    pub exit: Option<usize>,
    axis: usize,
    level: f64,
}

impl Walker<'_> {
    /// Turns the move back where it is reflected, or ends it at its first contact.
    pub fn meet_boundaries(&mut self, motion: &mut Move) -> Result<Option<Contact>> {
        let watches_policy = self.process.axes.len() == 1 && self.process.policy.has_interventions();
        let mut first: Option<Contact> = None;
        for axis in 0..self.process.axes.len() {
            let (from, to) = (motion.from[axis], motion.to[axis]);
            let spread = self.here.variance[axis] * motion.step;
            for (side, outward) in [-1.0, 1.0].into_iter().enumerate() {
                let state = self.process.axes[axis].1;
                let end = state.end(side);
                let is_clear =
                    outward * (end - to) >= 0.0 && 2.0 * (end - from) * (end - to) > UNLIKELY * spread;
                if is_clear && !watches_policy {
                    continue;
                }
                let excess: f64 =
                    if spread > 0.0 { 2.0 * spread * self.random.sample::<f64, _>(Exp1) } else { 0.0 };
                let reach = 0.5 * (outward * (to - from) + ((to - from).powi(2) + excess).sqrt());
                let extreme = from + outward * reach;
                let inside = extreme.clamp(state.low, state.high);
                let barrier =
                    if watches_policy && reach > 0.0 { self.barrier(side, from, inside) } else { None };
                let passes = inside != extreme && self.can_pass(axis, side, motion.step);
                let contact = match barrier {
                    // A region that is only the edge itself is not met where the edge is not.
                    Some((_, beyond)) if beyond == end && inside != extreme && !passes => None,
                    Some(barrier) if self.push_back(motion, barrier, extreme)? => None,
                    // If the path starts in the region, its action has already led nowhere.
                    Some((_, beyond)) if self.here.action == Action::Continue => Some((beyond, None)),
                    _ if !passes => {
                        if outward * (to - end) > 0.0
                            && outward * self.there.drift[axis] < 0.0
                            && !self.here.noise.is_empty()
                        {
                            (motion.to[axis], self.debt[axis]) = (end, to - end);
                        }
                        None
                    }
                    _ if state.edges[side] == Edge::Exit => Some((end, Some(axis))),
                    _ => {
                        if state.edges[side] == Edge::Constrain {
                            let (problem, index) = (self.process.problem, self.process.axes[axis].0);
                            let reach = |slots: &Slots| {
                                let variance: f64 = problem.noise[index]
                                    .iter()
                                    .map(|(_, it)| it.eval_at(slots).powi(2))
                                    .sum();
                                (outward * problem.drift[index].eval_at(slots) * motion.step).max(0.0)
                                    + (variance * motion.step).sqrt()
                            };
                            self.process.check_constraint(state, &self.there.slots, reach)?;
                        }
                        motion.to[axis] = (motion.to[axis] - (extreme - end)).clamp(state.low, state.high);
                        None
                    }
                };
                if let Some((level, exit)) = contact {
                    let share = self.passage((level - from).abs(), (level - to).abs(), spread);
                    if first.is_none_or(|first| share < first.share) {
                        first = Some(Contact { share, exit, axis, level });
                    }
                }
            }
        }
        first.inspect(|contact| self.cut_short(motion, contact));
        Ok(first)
    }

    /// Whether noise or an outward drift remains at the edge. If not, only the step's error passes it.
    fn can_pass(&mut self, axis: usize, side: usize, step: f64) -> bool {
        let state = self.process.axes[axis].1;
        self.there.slots = self.here.slots;
        self.there.slots[state.var.slot()] = state.end(side);
        self.process.evaluate(&mut self.there);
        let nearby = self.here.drift[axis].abs() * step + (self.here.variance[axis] * step).sqrt();
        let rounding = 1e-12 * self.pace.length(axis, state, state.end(side));
        let outward = [-1.0, 1.0][side] * self.there.drift[axis] * step;
        outward.max((self.there.variance[axis] * step).sqrt()) > VANISHING * nearby + rounding
    }

    /// The share of a step before a bridge first meets a level, given that it does, from the distances of its
    /// ends to that level. The odds of that share are inverse Gaussian.
    fn passage(&mut self, before: f64, after: f64, spread: f64) -> f64 {
        let odds = match InverseGaussian::new(before / after, before * before / spread) {
            Ok(law) if spread > 0.0 && after > 0.0 => self.random.sample(law),
            _ => before / after,
        };
        if odds > 0.0 { 1.0 / (1.0 + 1.0 / odds) } else { 0.0 }
    }

    /// Moves the end of the step to the contact. The other states follow by their correlation.
    fn cut_short(&self, motion: &mut Move, contact: &Contact) {
        let Contact { share, axis, level, .. } = *contact;
        let on_line = |axis: usize| motion.from[axis] + share * (motion.to[axis] - motion.from[axis]);
        let (variance, surprise) = (self.here.variance[axis], level - on_line(axis));
        motion.to = std::array::from_fn(|other| {
            let covariance: f64 =
                self.here.noise.iter().map(|loadings| loadings[axis] * loadings[other]).sum();
            on_line(other) + if variance > 0.0 { covariance / variance * surprise } else { 0.0 }
        });
        motion.to[axis] = level;
    }

    /// The action where the only continuous state is `x`.
    fn policy_at(&mut self, x: f64) -> Action {
        let mut slots = self.here.slots;
        slots[self.process.axes[0].1.var.slot()] = x;
        self.process.action(&slots)
    }

    /// The last point of continuation on the way to `extreme` and the first of action, if there is action there.
    fn barrier(&mut self, side: usize, from: f64, extreme: f64) -> Option<(f64, f64)> {
        if self.policy_at(extreme) == Action::Continue {
            return None;
        }
        if self.here.action != Action::Continue {
            return Some((from, from));
        }
        let is_between = |x: f64| (x - from) * (extreme - x) >= 0.0;
        if let Some((before, beyond)) = self.barriers[side].filter(|&(_, beyond)| is_between(beyond))
            && self.policy_at(before) == Action::Continue
            && self.policy_at(beyond) != Action::Continue
        {
            return Some((before, beyond));
        }
        let (mut before, mut beyond) = (from, extreme);
        let tolerance =
            SHARPNESS * self.pace.length(0, self.process.axes[0].1, from) + 4.0 * f64::EPSILON * from.abs();
        while (beyond - before).abs() > tolerance {
            let middle = before.midpoint(beyond);
            *(if self.policy_at(middle) == Action::Continue { &mut before } else { &mut beyond }) = middle;
        }
        self.barriers[side] = Some((before, beyond));
        self.barriers[side]
    }

    /// Reflects the move at a barrier and pays for that, if a singular control pushes back from there.
    fn push_back(&mut self, motion: &mut Move, (before, beyond): (f64, f64), extreme: f64) -> Result<bool> {
        let Action::Singular(index) = self.policy_at(beyond) else { return Ok(false) };
        let ((state_index, state), singular) = (self.process.axes[0], &self.process.problem.singulars[index]);
        let mut slots = self.here.slots;
        slots[state.var.slot()] = before;
        slots[Var::TIME.slot()] += 0.5 * motion.step;
        let amount = (before - extreme) / singular.direction[state_index].eval_at(&slots);
        if !(amount > 0.0 && amount.is_finite()) {
            return Ok(false);
        }
        let payoff = self.process.finite(singular.payoff.eval_at(&slots), &slots, || {
            format!("control.{}.payoff", singular.name)
        })?;
        let free = if self.here.variance[0] > 0.0 {
            0.0
        } else {
            (before - motion.from[0]) / (extreme - motion.from[0])
        };
        let factor = (-self.here.discount * motion.step * free.midpoint(1.0)).exp();
        self.life.pay(self.weight * factor * payoff * amount);
        let reflected = motion.to[0] - (extreme - before);
        motion.to[0] = if extreme > before { reflected.min(before) } else { reflected.max(before) };
        Ok(true)
    }
}
