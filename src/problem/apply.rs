//! The generator of the controlled process, applied to a given function.

use super::{Point, Problem, Random};
use crate::expr::Slots;
use crate::{Error, Result};

impl Problem {
    /// The generator applied to `function` of the states, at one point and under given controls: the rate at
    /// which the mean of the function changes there. Payoffs, discount and edges play no part.
    ///
    /// Derivatives are numerical, and good to about eight digits for a smooth function.
    ///
    /// ```
    /// use hjbkit::Problem;
    ///
    /// let mut p = Problem::builder();
    /// let x = p.state("x", f64::NEG_INFINITY, f64::INFINITY);
    /// let problem = p.drift(x, 3.0).noise(x, 0, 2.0).horizon(1.0).minimize()?;
    /// // 3 × 2x + 2² / 2 × 2
    /// let rate = problem.apply_generator(|x| x[0] * x[0], 5.0, &[])?;
    /// assert!((rate - 34.0).abs() < 1e-7);
    /// # Ok::<(), hjbkit::Error>(())
    /// ```
    pub fn apply_generator(
        &self,
        function: impl Fn(&[f64]) -> f64,
        point: impl Into<Point>,
        controls: &[f64],
    ) -> Result<f64> {
        let (problem, point) = (&*self.0, point.into());
        point.check(problem)?;
        if controls.len() != problem.controls.len() {
            let cause =
                format!("{} values are needed, and {} were given", problem.controls.len(), controls.len());
            return Err(Error::invalid("control", cause));
        }
        let mut slots = problem.slots(&point);
        problem.controls.iter().zip(controls).for_each(|(control, &value)| slots[control.var.slot()] = value);
        let here = function(point.states());
        let moved = |by: &[f64], times: f64| {
            function(&point.states().iter().zip(by).map(|(x, by)| x + times * by).collect::<Vec<_>>()) - here
        };
        // The time, or its root, in which a move changes some state by about its own size.
        let unit = |by: &[f64]| {
            point
                .states()
                .iter()
                .zip(by)
                .map(|(x, by)| if *x == 0.0 { 1.0 } else { x.abs() } / by.abs())
                .fold(f64::INFINITY, f64::min)
        };
        let drift: Vec<f64> = problem.drift.iter().map(|drift| drift.eval_at(&slots)).collect();
        let mut rate =
            limit(unit(&drift), |step| (moved(&drift, step) - moved(&drift, -step)) / (2.0 * step));
        let mut motions: Vec<usize> = problem.noise.iter().flatten().map(|loading| loading.0).collect();
        motions.sort_unstable();
        motions.dedup();
        for motion in motions {
            let loading = |all: &Vec<(usize, crate::Expr)>| {
                all.iter().filter(|found| found.0 == motion).map(|found| found.1.eval_at(&slots)).sum()
            };
            let noise: Vec<f64> = problem.noise.iter().map(loading).collect();
            rate += limit(unit(&noise), |step| {
                (moved(&noise, step) + moved(&noise, -step)) / (2.0 * step * step)
            });
        }
        for jump in &problem.jumps {
            let change = |slots: &Slots| {
                moved(&jump.sizes.iter().map(|size| size.eval_at(slots)).collect::<Vec<_>>(), 1.0)
            };
            rate += Some(jump.rate.eval_at(&slots))
                .filter(|&rate| rate != 0.0)
                .map_or(0.0, |rate| rate * mean(&jump.randoms, &slots, &change));
        }
        if rate.is_nan() {
            return Err(Error::invalid(
                "function",
                format!("its generator is not a number at {}", problem.describe(&slots)),
            ));
        }
        Ok(rate)
    }
}

fn mean(randoms: &[Random], slots: &Slots, of: &dyn Fn(&Slots) -> f64) -> f64 {
    let Some((first, rest)) = randoms.split_first() else { return of(slots) };
    let given = |draw: f64| {
        let mut slots = *slots;
        slots[first.var.slot()] = draw;
        mean(rest, &slots, of)
    };
    first.law.expect(&given, &[])
}

/// The limit at 0 of a difference quotient that is even in its step: the extrapolation that agrees best with the
/// one before, over ever smaller steps.
fn limit(unit: f64, quotient: impl Fn(f64) -> f64) -> f64 {
    if unit.is_infinite() {
        return 0.0;
    }
    let quotients: Vec<f64> = (2..22).map(|halvings| quotient(unit / 2.0_f64.powi(halvings))).collect();
    let better: Vec<f64> =
        quotients.windows(3).map(|three| (64.0 * three[2] - 20.0 * three[1] + three[0]) / 45.0).collect();
    // Tiny steps can agree by the luck of rounding, so each halving must earn its place.
    let doubts = better.windows(2).zip(0..).map(|(pair, index)| {
        (
            pair[1],
            ((pair[1] - pair[0]).abs() + 1e-15 * pair[1].abs() * 4.0_f64.powi(index)) * 2.0_f64.powi(index),
        )
    });
    doubts
        .filter(|pair| pair.1.is_finite() && pair.0 != 0.0)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(better[better.len() - 1], |pair| pair.0)
}
