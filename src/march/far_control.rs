//! The best value of a control that is so large that it no longer changes the cost.
//!
//! A cap far out in a light tail changes the coefficients by less than rounding, so no search can place it. Their
//! derivatives keep their digits there, and the first-order condition can.

use crate::expr::Slots;
use crate::numerics::root;
use crate::problem::Definition;
use crate::search::{Choice, Ranges, Spot};
use crate::{Expr, Var};

/// A control is polished only where that changes the drift and the variance by less than this share.
const UNSEEN: f64 = 1e-4;

#[derive(Debug)]
pub(super) struct FarControl {
    index: usize,
    var: Var,
    /// The drift and half the variance, each with its derivative in the control.
    terms: [(Expr, Expr); 2],
}

impl FarControl {
    /// The controls that may be infinite and enter no jump.
    pub fn all(problem: &Definition, ranges: &Ranges) -> Vec<Self> {
        let candidate = |index: usize| {
            let var = problem.controls[index].var;
            let in_jumps =
                problem.jumps.iter().any(|jump| jump.rate.depends_on(var) || jump.sizes[0].depends_on(var));
            (ranges.attains_infinity[index][1] && !in_jumps).then_some(())?;
            let [drift, spread] = [problem.drift[0].clone(), 0.5 * problem.covariance(0, 0)];
            Some(Self {
                index,
                var,
                terms: [(drift.clone(), drift.derivative(var)?), (spread.clone(), spread.derivative(var)?)],
            })
        };
        (0..ranges.len()).filter_map(candidate).collect()
    }

    /// `slots` has the state and `choice`; the cost is the terms times `weights`. `scale` is where to start from.
    pub fn polish(&self, slots: &Slots, weights: [f64; 2], scale: f64, choice: &mut Choice) {
        let at = |term: &Expr, value: f64| {
            let mut slots = *slots;
            slots[self.var.slot()] = value;
            term.eval_at(&slots)
        };
        let slope = |value: f64| {
            self.terms.iter().zip(weights).map(|(term, weight)| weight * at(&term.1, value)).sum::<f64>()
        };
        let held = choice.controls[self.index];
        let unseen = |value: f64| {
            self.terms.iter().all(|term| {
                (at(&term.0, value) - at(&term.0, held)).abs() <= UNSEEN * at(&term.0, held).abs()
            })
        };
        if held.is_finite() && !unseen(f64::INFINITY) {
            return;
        }
        let mut falling = None;
        let mut value = if held.is_finite() { 0.25 * held } else { 1e-4 * scale };
        for _ in 0..120 {
            match (slope(value), falling) {
                (..0.0, _) => falling = Some(value),
                (0.0, _) => return,
                (_, Some(low)) => {
                    if let Some(best) = root(slope, low, value).ok().filter(|&best| unseen(best)) {
                        (choice.controls[self.index], choice.places[self.index].spot) = (best, Spot::Inside);
                    }
                    return;
                }
                _ => {}
            }
            value *= 1.25;
        }
    }
}
