//! The Weibull law.

use super::defaults::{self, WORST_ACCEPTED};
use super::{Law, power};
use crate::numerics::integral;
use crate::numerics::special::gamma_between;

/// The shape is not 1: that is the exponential law.
#[derive(Debug)]
pub(super) struct Weibull {
    pub(super) shape: f64,
    pub(super) scale: f64,
}

impl Weibull {
    /// -ln P(Y > y), which maps `Y` to a standard exponential variable.
    fn depth(&self, y: f64) -> f64 {
        if y <= 0.0 { 0.0 } else { (y / self.scale).powf(self.shape) }
    }

    fn at_depth(&self, depth: f64) -> f64 {
        self.scale * depth.abs().powf(1.0 / self.shape)
    }
}

impl Law for Weibull {
    fn tail(&self, y: f64) -> f64 {
        (-self.depth(y)).exp()
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn cdf(&self, y: f64) -> f64 {
        -(-self.depth(y)).exp_m1()
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let (from, to) = (self.depth(low), self.depth(high));
        if from >= to {
            return 0.0;
        }
        if k == 0 {
            return -(-from).exp() * (from - to).exp_m1();
        }
        let order = 1.0 + f64::from(k) / self.shape;
        power(self.scale, k) * (libm::tgamma(order) * gamma_between(order, from, to))
    }

    fn mgf(&self, r: f64) -> f64 {
        if r <= 0.0 || self.shape < 1.0 {
            return defaults::mgf(self, r);
        }
        // The integrand may peak where exp(rY) alone overflows.
        let exponent = |depth: f64| r * self.at_depth(depth) - depth;
        let peak = (r * self.scale / self.shape).powf(self.shape / (self.shape - 1.0));
        if peak * (self.shape - 1.0) > f64::MAX.ln() {
            return f64::INFINITY;
        }
        integral(&|depth| exponent(depth).exp(), 0.0, f64::INFINITY, &[peak.max(1.0)]).within(WORST_ACCEPTED)
    }

    fn mgf_limit(&self) -> f64 {
        if self.shape < 1.0 { 0.0 } else { f64::INFINITY }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.at_depth(-(-p).ln_1p())
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.at_depth(-p.ln())
    }
}
