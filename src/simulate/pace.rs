//! The length of a time step, in the problem's own units.
//!
//! A step is a small share, the fineness, of each time in which something changes: the horizon, the discount,
//! the state's place in its range, and the coefficients.

use super::process::{Place, Process, Vector};
use super::tilt::Tilt;
use crate::{Solution, State, Var};

/// The fineness of the coarsest run.
pub(super) const COARSEST: f64 = 1.0 / 16.0;
/// A change of the noise shortens steps by at most this factor.
const NOISE_RESOLUTION: f64 = 8.0;
/// A first guess at a step is halved at most so often.
const MOST_HALVINGS: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Pace {
    pub fineness: f64,
    /// The size of each state's features.
    scales: Vector,
    origin: Vector,
    /// The time from the start to the horizon.
    span: f64,
    /// The shortest of that and the times of discounting and between jumps; 0 if there is none.
    period: f64,
    /// The time in which the coefficients change at the start.
    reaction: f64,
}

impl Pace {
    pub fn new(process: &Process, tilt: Option<&Tilt>) -> Self {
        let start = &process.start;
        let span = process.problem.horizon.map_or(f64::INFINITY, |horizon| horizon - start.time());
        let period = span.min(1.0 / start.discount.abs()).min(1.0 / start.total_rate);
        let period = if period.is_finite() { period } else { 0.0 };
        let mut pace = Self {
            fineness: COARSEST,
            scales: [1.0; 3],
            origin: [0.0; 3],
            span,
            period,
            reaction: f64::INFINITY,
        };
        for (axis, (_, state)) in process.axes.iter().enumerate() {
            pace.origin[axis] = start.slots[state.var.slot()];
            pace.scales[axis] = scale(process, axis, span).min(0.25 * (state.high - state.low));
        }
        if let Some(tilt) = tilt {
            // Near the edge a step must not change the likelihood ratio by much.
            let distance = clearance(process.axes[0].1, pace.origin[0]);
            pace.scales[0] =
                pace.scales[0].min((2.0 / tilt.slopes[0]).max(2.0 * distance / tilt.exponent.max(1.0)));
        }
        let mut process = process.clone();
        for axis in 0..process.axes.len() {
            for _ in 0..MOST_HALVINGS / 2 {
                if is_even(&mut process, axis, pace.scales[axis]) {
                    break;
                }
                pace.scales[axis] *= 0.5;
            }
        }
        pace.reaction = pace.probe(&mut process) / COARSEST;
        pace
    }

    /// The longest step from the start over which the coefficients change little.
    fn probe(&self, process: &mut Process) -> f64 {
        let (start, mut trial) = (process.start.clone(), process.start.clone());
        let mut step = self.limit(process, &start).min(1.0 / start.total_rate);
        for _ in 0..if step.is_finite() { MOST_HALVINGS } else { 0 } {
            let is_short = [1.0, -1.0, 0.5].into_iter().all(|normal| {
                for (axis, (_, state)) in process.axes.iter().enumerate() {
                    let reach = start.drift[axis] * step + normal * (start.variance[axis] * step).sqrt();
                    trial.slots[state.var.slot()] =
                        kept_inside(state, self.origin[axis], self.origin[axis] + reach);
                }
                trial.slots[Var::TIME.slot()] = start.time() + step;
                process.evaluate(&mut trial);
                !trial.is_sound() || self.change(process, &start, &trial, step) <= self.fineness
            });
            if is_short {
                break;
            }
            step *= 0.5;
        }
        step
    }

    /// The size of the first state's features.
    pub fn scale(&self) -> f64 {
        self.scales[0]
    }

    pub fn first(&self) -> f64 {
        self.fineness * self.reaction
    }

    /// Steps shrink no further, however the coefficients jump.
    pub fn shortest(&self) -> f64 {
        if self.reaction.is_finite() { self.first() / 16.0 } else { 0.0 }
    }

    /// The distance over which a state's surroundings may change, which grows away from the edges.
    pub fn length(&self, axis: usize, state: &State, x: f64) -> f64 {
        let away = if clearance(state, x).is_finite() {
            clearance(state, x)
        } else {
            self.scales[axis] + (x - self.origin[axis]).abs()
        };
        self.scales[axis] + away
    }

    /// The longest step from `place`, whatever the coefficients do.
    pub fn limit(&self, process: &Process, place: &Place) -> f64 {
        let mut rate = (1.0 / self.span).max(place.discount.abs());
        for (axis, (_, state)) in process.axes.iter().enumerate() {
            let inverse = 1.0 / self.length(axis, state, place.slots[state.var.slot()]);
            rate = rate.max(inverse * place.drift[axis].abs().max(inverse * place.variance[axis]));
        }
        self.fineness / rate
    }

    /// How much the coefficients change in a step, as a share of the motion. It is of the order of the step.
    pub fn change(&self, process: &Process, from: &Place, to: &Place, step: f64) -> f64 {
        let mut change: f64 = 0.0;
        for (axis, (_, state)) in process.axes.iter().enumerate() {
            let x = from.slots[state.var.slot()];
            let [before, after] = [from, to].map(|place| (place.variance[axis] * step).sqrt());
            let negligible = 0.05 * self.fineness * self.length(axis, state, x).min(clearance(state, x));
            let motion = from.drift[axis].abs() * step + before + negligible;
            if motion > 0.0 {
                let drift = (to.drift[axis] - from.drift[axis]).abs() * step / motion;
                let noise = ((after - before) / motion).powi(2);
                // Noise like √x changes on every scale near 0, and must not hold the path up there.
                change = change.max(drift + noise.min(NOISE_RESOLUTION * step / self.period));
            }
        }
        change
    }
}

/// Whether the coefficients change only mildly within `scale` of each end that noise can pass. A step that ends
/// a path there has no later one to learn from it.
fn is_even(process: &mut Process, axis: usize, scale: f64) -> bool {
    let (state, mut place) = (process.axes[axis].1, process.start.clone());
    [(state.low, scale), (state.high, -scale)].into_iter().filter(|(end, _)| end.is_finite()).all(
        |(end, inward)| {
            let [(drift, variance), others @ ..] = [0.0, 0.25, 0.5, 1.0].map(|share| {
                place.slots[state.var.slot()] = end + share * inward;
                process.evaluate(&mut place);
                (place.drift[axis], place.variance[axis])
            });
            let change = |(other_drift, other_variance): (f64, f64)| {
                (other_variance / variance - 1.0).abs()
                    + (other_drift - drift).abs() / (drift.abs() + variance / scale)
            };
            !variance.is_normal() || !others.into_iter().any(|other| change(other) > 0.5)
        },
    )
}

/// The distance to the nearer end of the range.
fn clearance(state: &State, x: f64) -> f64 {
    (x - state.low).min(state.high - x)
}

/// `to`, or if that is out of range, where the same move takes the logarithm of the distance to the end.
pub(super) fn kept_inside(state: &State, from: f64, to: f64) -> f64 {
    let end = to.max(state.low).min(state.high);
    if end == to || from == end { end } else { end + (from - end) * ((to - from) / (from - end)).exp() }
}

/// The size of a state's features, from the solution and the motion at the start.
fn scale(process: &Process, axis: usize, span: f64) -> f64 {
    let ((index, state), start) = (process.axes[axis], &process.start);
    let x = start.slots[state.var.slot()];
    let shown = process
        .solution
        .map(|solution| solution.plot_ranges()[index])
        .map_or(0.0, |(low, high)| (high - low) / 8.0);
    let (speed, variance) = (start.drift[axis].abs(), start.variance[axis]);
    let time = span.min(1.0 / start.discount.abs()).min(4.0 / start.total_rate);
    let motion = 0.25 * ((variance * time).sqrt() + speed * time);
    let guesses = [shown.max(motion), shown, 0.5 * clearance(state, x), variance / speed, 0.5 * x.abs()];
    let widest = guesses.into_iter().find(|guess| guess.is_normal()).unwrap_or(1.0);
    // A step should not leap over a region where the policy acts.
    let switches = process
        .solution
        .filter(|_| process.policy.has_interventions())
        .map_or(&[][..], Solution::switch_points);
    let ends: Vec<f64> = [state.low].into_iter().chain(switches.iter().copied()).collect();
    ends.windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&gap| gap > 0.0)
        .fold(widest, f64::min)
        .max(widest / 8.0)
}
