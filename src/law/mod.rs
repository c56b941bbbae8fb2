//! Probability distributions on the real line.

mod defaults;
mod discrete;
mod distribution;
mod exponential;
mod gamma;
mod mixture;
mod normal;
mod pareto;
mod shifted;
mod uniform;
mod weibull;

use std::fmt::Debug;

pub use distribution::Distribution;

use crate::numerics::first_true;

/// The law of a real random variable `Y`.
///
/// Only [`tail`](Law::tail) and [`support`](Law::support) are required, and [`atoms`](Law::atoms) if there are
/// any. The rest follows numerically; override what has a closed form, for speed.
///
/// ```
/// use hjbkit::{Distribution, Law};
///
/// #[derive(Debug)]
/// struct LogLogistic;
///
/// impl Law for LogLogistic {
///     fn tail(&self, y: f64) -> f64 {
///         1.0 / (1.0 + y.max(0.0).powi(2))
///     }
///     fn support(&self) -> (f64, f64) {
///         (0.0, f64::INFINITY)
///     }
/// }
///
/// let law = Distribution::new(LogLogistic);
/// assert!((law.mean() - std::f64::consts::FRAC_PI_2).abs() < 1e-11);
/// assert_eq!(law.moment(2), f64::INFINITY);
/// ```
pub trait Law: Debug + Send + Sync {
    /// P(Y > y) for any `y`, with a small *relative* error however far out.
    fn tail(&self, y: f64) -> f64;

    /// The smallest closed range that holds `Y`. Its ends may be infinite.
    fn support(&self) -> (f64, f64);

    /// P(Y ≤ y).
    fn cdf(&self, y: f64) -> f64 {
        1.0 - self.tail(y)
    }

    /// E[Yᵏ; low < Y ≤ high]: 0 for an empty range, infinite where it diverges. The ends may be infinite.
    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        defaults::partial_moment(self, k, low, high)
    }

    /// E Y.
    fn mean(&self) -> f64 {
        self.moment(1)
    }

    /// E Yᵏ, infinite where it diverges.
    fn moment(&self, k: u32) -> f64 {
        self.partial_moment(k, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// E min(Y, cap)ᵏ.
    fn limited_moment(&self, k: u32, cap: f64) -> f64 {
        self.partial_moment(k, f64::NEG_INFINITY, cap) + weighted_power(self.tail(cap), cap, k)
    }

    /// E exp(rY), infinite where it diverges.
    fn mgf(&self, r: f64) -> f64 {
        defaults::mgf(self, r)
    }

    /// The supremum of the `r` with a finite [`mgf`](Law::mgf): 0 for a heavy tail. The default estimates it
    /// from the decay of the far tail.
    fn mgf_limit(&self) -> f64 {
        defaults::mgf_limit(self)
    }

    /// The smallest `y` in the support with P(Y ≤ y) ≥ p.
    fn quantile(&self, p: f64) -> f64 {
        let (low, high) = self.support();
        if p > 0.5 { self.tail_quantile(1.0 - p) } else { first_true(|y| self.cdf(y) >= p, low, high) }
    }

    /// The smallest `y` in the support with P(Y > y) ≤ p, accurate for tiny `p`. For a uniform `p` it is a
    /// sample of `Y`.
    fn tail_quantile(&self, p: f64) -> f64 {
        let (low, high) = self.support();
        if p > 0.0 { first_true(|y| self.tail(y) <= p, low, high) } else { high }
    }

    /// The values that have a positive probability, sorted and distinct, and those probabilities.
    fn atoms(&self) -> (&[f64], &[f64]) {
        (&[], &[])
    }

    /// P(Y > y and Y is not an atom).
    fn continuous_tail(&self, y: f64) -> f64 {
        let (values, probabilities) = self.atoms();
        let above: f64 = probabilities[values.partition_point(|&value| value <= y)..].iter().sum();
        let rest = self.tail(y) - above;
        if rest <= 8.0 * f64::EPSILON * above { 0.0 } else { rest }
    }

    /// The finite points, sorted, where [`continuous_tail`](Law::continuous_tail) is not smooth.
    fn kinks(&self) -> Vec<f64> {
        let (low, high) = self.support();
        [low, high].into_iter().filter(|end| end.is_finite()).collect()
    }

    /// E f(Y) to about 1e-12 of E |f(Y)|: infinite where it diverges, NaN if `f` is or if six digits cannot be
    /// had. `f` may have kinks and jumps, which cost less when listed in `breaks`.
    fn expect(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> f64 {
        defaults::expect(self, f, breaks)
    }

    /// The (weight, rate) of each phase, if the law is an exponential or a mixture of exponentials.
    fn exponential_phases(&self) -> Option<Vec<(f64, f64)>> {
        None
    }
}

/// `weight` times yᵏ, which is 0 for no weight even at an infinite `y`.
fn weighted_power(weight: f64, y: f64, k: u32) -> f64 {
    if weight == 0.0 { 0.0 } else { weight * power(y, k) }
}

fn power(y: f64, k: u32) -> f64 {
    match k {
        0 => 1.0,
        1 => y,
        2 => y * y,
        _ => y.powf(f64::from(k)),
    }
}

/// E (shift + Z)ᵏ from the moments of Z, which are asked for once each, from the k-th down.
fn shifted_moment(k: u32, shift: f64, mut moment: impl FnMut(u32) -> f64) -> f64 {
    let mut sum = moment(k);
    if shift == 0.0 || sum.is_infinite() {
        return sum;
    }
    let mut coefficient = 1.0;
    for j in (0..k).rev() {
        coefficient *= shift * f64::from(j + 1) / f64::from(k - j);
        sum += coefficient * moment(j);
    }
    sum
}
