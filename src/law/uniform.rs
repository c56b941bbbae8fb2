//! The uniform law.

use super::{Law, power};

#[derive(Debug)]
pub(super) struct Uniform {
    pub(super) min: f64,
    pub(super) max: f64,
}

impl Uniform {
    fn width(&self) -> f64 {
        self.max - self.min
    }
}

impl Law for Uniform {
    fn tail(&self, y: f64) -> f64 {
        ((self.max - y) / self.width()).clamp(0.0, 1.0)
    }

    fn support(&self) -> (f64, f64) {
        (self.min, self.max)
    }

    fn cdf(&self, y: f64) -> f64 {
        ((y - self.min) / self.width()).clamp(0.0, 1.0)
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let (low, high) = (low.clamp(self.min, self.max), high.clamp(self.min, self.max));
        if low >= high {
            return 0.0;
        }
        // high^(k+1) - low^(k+1), with the factor high - low taken out.
        let quotient: f64 = (0..=k).map(|j| power(high, j) * power(low, k - j)).sum();
        (high - low) / self.width() * quotient / f64::from(k + 1)
    }

    fn mgf(&self, r: f64) -> f64 {
        let spread = r.abs() * self.width();
        if spread == 0.0 {
            1.0
        } else {
            -(r * self.min).max(r * self.max).exp() * (-spread).exp_m1() / spread
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        if p >= 1.0 { self.max } else { (self.min + p * self.width()).clamp(self.min, self.max) }
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        if p >= 1.0 { self.min } else { (self.max - p * self.width()).clamp(self.min, self.max) }
    }
}
