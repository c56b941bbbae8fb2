//! One-dimensional searches for exponents and constant policies.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::brent::BrentOpt;
use hjbkit::numerics::root;
use hjbkit::{Error, Result};

/// The root in (0, `limit`) of a function that is negative below it and positive above, if it has one.
///
/// The function may be infinite or NaN beyond some point, as a moment generating function is.
pub(crate) fn increasing_root(f: impl Fn(f64) -> f64, guess: f64, mut limit: f64) -> Option<f64> {
    let (mut below, mut above) = (None, None);
    let mut trial = guess.min(limit / 2.0);
    while trial > f64::MIN_POSITIVE && trial < limit {
        match f(trial) {
            0.0 => return Some(trial),
            value if value < 0.0 => below = Some(trial),
            value if value.is_finite() => above = Some(trial),
            _ => limit = trial,
        }
        trial = match (below, above) {
            (Some(low), Some(high)) => return root(&f, low, high).ok(),
            (Some(low), None) => Some((2.0 * low).min((low + limit) / 2.0)).filter(|&next| next > low)?,
            (None, _) => trial / 2.0,
        };
    }
    None
}

struct Cost<F>(RefCell<F>);

impl<F: FnMut(f64) -> Result<f64>> CostFunction for Cost<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, at: &f64) -> std::result::Result<f64, argmin::core::Error> {
        Ok(self.0.borrow_mut()(*at)?)
    }
}

/// A local minimum strictly between `low` and `high`, by Brent's method: its place and value.
pub(crate) fn local_minimum(
    f: impl FnMut(f64) -> Result<f64>,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Result<(f64, f64)> {
    // Golden section alone reaches any tolerance that doubles can hold in far fewer steps.
    const MOST_STEPS: u64 = 500;
    let brent = BrentOpt::new(low, high).set_tolerance(f64::EPSILON.sqrt(), tolerance);
    let outcome = Executor::new(Cost(RefCell::new(f)), brent)
        .configure(|state| state.max_iters(MOST_STEPS))
        .run()
        .map_err(|error| {
            error.downcast().unwrap_or_else(|other| Error::invalid("search", other.to_string()))
        })?;
    let state = outcome.state();
    Ok((state.get_best_param().copied().unwrap_or(low), state.get_best_cost()))
}

/// The largest value of `f` at the rising `nodes`, or between the best node's neighbours: its place and value.
pub(crate) fn scanned_maximum(f: impl Fn(f64) -> Result<f64>, nodes: &[f64]) -> Result<(f64, f64)> {
    let (mut best, mut largest) = (0, f64::NEG_INFINITY);
    for (index, &node) in nodes.iter().enumerate() {
        let value = f(node)?;
        if value >= largest {
            (best, largest) = (index, value);
        }
    }
    let (low, high) = (nodes[best.saturating_sub(1)], nodes[(best + 1).min(nodes.len() - 1)]);
    let (place, negated) = local_minimum(|at| Ok(-f(at)?), low, high, 1e-7 * (high - low))?;
    Ok(if -negated > largest { (place, -negated) } else { (nodes[best], largest) })
}

/// `cells + 1` evenly spaced numbers from `low` to `high`.
pub(crate) fn even_nodes(low: f64, high: f64, cells: usize) -> Vec<f64> {
    (0..=cells).map(|node| low + (high - low) * (node as f64 / cells as f64)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_is_found_from_any_guess_and_below_a_pole() {
        let f = |r: f64| if r < 1.0 { 1.0 / (1.0 - r) - 1e6 } else { f64::INFINITY };
        for guess in [1e-30, 0.5, 1e30] {
            assert!((increasing_root(f, guess, f64::INFINITY).unwrap() - (1.0 - 1e-6)).abs() < 1e-13);
        }
    }

    #[test]
    fn a_function_of_one_sign_has_no_root() {
        assert_eq!(increasing_root(|_| -1.0, 1.0, 3.0), None);
        assert_eq!(increasing_root(|_| -1.0, 1.0, f64::INFINITY), None);
        assert_eq!(increasing_root(|_| 1.0, 1.0, 3.0), None);
    }

    #[test]
    fn a_maximum_may_lie_between_nodes_or_at_an_end() {
        let nodes = even_nodes(0.0, 1.0, 4);
        assert!((scanned_maximum(|x| Ok(-(x - 0.3).powi(2)), &nodes).unwrap().0 - 0.3).abs() < 1e-6);
        assert_eq!(scanned_maximum(Ok, &nodes).unwrap(), (1.0, 1.0));
    }

    #[test]
    fn an_interruption_passes_through_the_search() {
        assert_eq!(local_minimum(|_| Err(Error::Interrupted), 0.0, 1.0, 1e-3), Err(Error::Interrupted));
    }
}
