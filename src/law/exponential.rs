//! The exponential law.

use super::{Law, power, shifted_moment};
use crate::numerics::special::lower_series;

#[derive(Debug)]
pub(super) struct Exponential {
    pub(super) mean: f64,
}

impl Law for Exponential {
    fn tail(&self, y: f64) -> f64 {
        if y <= 0.0 { 1.0 } else { (-y / self.mean).exp() }
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn cdf(&self, y: f64) -> f64 {
        if y <= 0.0 { 0.0 } else { -(-y / self.mean).exp_m1() }
    }

    /// Beyond `low` the excess has the same law, so every term is positive and nothing cancels.
    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let low = if low < 0.0 { 0.0 } else { low };
        let reach = self.tail(low);
        if low >= high || reach == 0.0 {
            return 0.0;
        }
        if high == f64::INFINITY && k == 1 {
            return reach * (low + self.mean);
        }
        let width = (high - low) / self.mean;
        if k == 0 {
            return -reach * (-width).exp_m1();
        }
        let decay = (-width).exp();
        let boundary = |j| if decay == 0.0 { 0.0 } else { power(width, j) * decay };
        // The integral of t^j exp(-t) up to the width, for j = k and then downward by parts.
        let mut excess = if width < 0.5 * f64::from(k) {
            boundary(k + 1) * lower_series(f64::from(k + 1), width)
        } else {
            (1..=k).fold(1.0 - decay, |lower, j| f64::from(j) * lower - boundary(j))
        };
        reach
            * shifted_moment(k, low, |j| {
                if j < k {
                    excess = (excess + boundary(j + 1)) / f64::from(j + 1);
                }
                power(self.mean, j) * excess
            })
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn mgf(&self, r: f64) -> f64 {
        if r >= self.mgf_limit() { f64::INFINITY } else { 1.0 / (1.0 - r * self.mean) }
    }

    fn mgf_limit(&self) -> f64 {
        1.0 / self.mean
    }

    fn quantile(&self, p: f64) -> f64 {
        -self.mean * (-p).ln_1p()
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.mean * p.ln().abs()
    }

    fn exponential_phases(&self) -> Option<Vec<(f64, f64)>> {
        Some(vec![(1.0, 1.0 / self.mean)])
    }
}
