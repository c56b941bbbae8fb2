//! The gamma law.

use super::Law;
use crate::numerics::special::{gamma_between, gamma_quantile, incomplete_gamma};

#[derive(Debug)]
pub(super) struct Gamma {
    pub(super) shape: f64,
    pub(super) scale: f64,
}

impl Law for Gamma {
    fn tail(&self, y: f64) -> f64 {
        incomplete_gamma(self.shape, y / self.scale).1
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn cdf(&self, y: f64) -> f64 {
        incomplete_gamma(self.shape, y / self.scale).0
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        if low >= high {
            return 0.0;
        }
        let whole: f64 = (0..k).map(|j| (self.shape + f64::from(j)) * self.scale).product();
        whole * gamma_between(self.shape + f64::from(k), low / self.scale, high / self.scale)
    }

    fn mgf(&self, r: f64) -> f64 {
        if r >= self.mgf_limit() { f64::INFINITY } else { (-self.shape * (-r * self.scale).ln_1p()).exp() }
    }

    fn mgf_limit(&self) -> f64 {
        1.0 / self.scale
    }

    fn quantile(&self, p: f64) -> f64 {
        self.scale * gamma_quantile(self.shape, p, 1.0 - p)
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.scale * gamma_quantile(self.shape, 1.0 - p, p)
    }
}
