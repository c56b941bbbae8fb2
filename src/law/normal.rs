//! The normal and lognormal laws.

use super::{Law, power, shifted_moment, weighted_power};
use crate::numerics::special::{normal_between, normal_density, normal_tail, normal_tail_quantile};

#[derive(Debug)]
pub(super) struct Normal {
    pub(super) mean: f64,
    pub(super) sd: f64,
}

impl Normal {
    fn score(&self, y: f64) -> f64 {
        (y - self.mean) / self.sd
    }
}

/// E[Z^k; low < Z <= high] for a standard normal Z, by parts.
fn standard_moment(k: u32, low: f64, high: f64) -> f64 {
    if k == 0 {
        return normal_between(low, high);
    }
    let boundary = |z: f64| weighted_power(normal_density(z), z, k - 1);
    let inner = if k > 1 { f64::from(k - 1) * standard_moment(k - 2, low, high) } else { 0.0 };
    boundary(low) - boundary(high) + inner
}

impl Law for Normal {
    fn tail(&self, y: f64) -> f64 {
        normal_tail(self.score(y))
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn cdf(&self, y: f64) -> f64 {
        normal_tail(-self.score(y))
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        if low >= high {
            return 0.0;
        }
        shifted_moment(k, self.mean, |j| {
            power(self.sd, j) * standard_moment(j, self.score(low), self.score(high))
        })
    }

    fn mgf(&self, r: f64) -> f64 {
        (r * (self.mean + 0.5 * r * self.sd * self.sd)).exp()
    }

    fn mgf_limit(&self) -> f64 {
        f64::INFINITY
    }

    fn quantile(&self, p: f64) -> f64 {
        self.mean - self.sd * normal_tail_quantile(p)
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.mean + self.sd * normal_tail_quantile(p)
    }
}

/// The law of exp(X), given that of X.
#[derive(Debug)]
pub(super) struct Lognormal(pub(super) Normal);

fn log_or_least(y: f64) -> f64 {
    if y <= 0.0 { f64::NEG_INFINITY } else { y.ln() }
}

impl Law for Lognormal {
    fn tail(&self, y: f64) -> f64 {
        self.0.tail(log_or_least(y))
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn cdf(&self, y: f64) -> f64 {
        self.0.cdf(log_or_least(y))
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let tilted_score = |y: f64| self.0.score(log_or_least(y)) - f64::from(k) * self.0.sd;
        let share = normal_between(tilted_score(low), tilted_score(high));
        if share <= 0.0 { 0.0 } else { share * self.0.mgf(f64::from(k)) }
    }

    fn mgf_limit(&self) -> f64 {
        0.0
    }

    fn quantile(&self, p: f64) -> f64 {
        self.0.quantile(p).exp()
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.0.tail_quantile(p).exp()
    }
}
