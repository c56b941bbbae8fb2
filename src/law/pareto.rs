//! The Pareto laws of the first and second (Lomax) kind.

use super::{Law, power, shifted_moment};

/// The tail is `(1 + (y - min)/scale)^-shape`: Lomax for `min = 0`, and Pareto for `min = scale`.
#[derive(Debug)]
pub(super) struct Pareto {
    pub(super) shape: f64,
    pub(super) scale: f64,
    pub(super) min: f64,
}

impl Pareto {
    fn log_tail(&self, y: f64) -> f64 {
        if y <= self.min { 0.0 } else { -self.shape * ((y - self.min) / self.scale).ln_1p() }
    }

    fn at_log_tail(&self, log_tail: f64) -> f64 {
        self.min + self.scale * (-log_tail / self.shape).exp_m1()
    }
}

impl Law for Pareto {
    fn tail(&self, y: f64) -> f64 {
        self.log_tail(y).exp()
    }

    fn support(&self) -> (f64, f64) {
        (self.min, f64::INFINITY)
    }

    fn cdf(&self, y: f64) -> f64 {
        self.log_tail(y).exp_m1().abs()
    }

    /// Beyond `low` the excess is Lomax with a larger scale, so every term is positive.
    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let low = if low < self.min { self.min } else { low };
        if low >= high {
            return 0.0;
        }
        let scale = self.scale + (low - self.min);
        let excess = Excess::new(self.shape, (high - low) / scale);
        if excess.width == f64::INFINITY && f64::from(k) >= self.shape {
            return f64::INFINITY;
        }
        let reach = self.tail(low);
        if reach == 0.0 {
            return 0.0;
        }
        let is_narrow = excess.is_narrow(k);
        let mut moment = 0.0;
        reach
            * shifted_moment(k, low, |j| {
                moment = match (is_narrow, j == k) {
                    (true, true) => excess.by_series(j),
                    (true, false) => excess.step_down(j + 1, moment),
                    (false, _) => excess.by_closed_form(j),
                };
                power(scale, j) * moment
            })
    }

    fn mgf_limit(&self) -> f64 {
        0.0
    }

    fn quantile(&self, p: f64) -> f64 {
        self.at_log_tail((-p).ln_1p())
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.at_log_tail(p.ln())
    }
}

/// The moments M(j) = E[T^j; T <= width] of a Lomax variable T with scale 1.
///
/// By parts, (shape - j) M(j) = j M(j - 1) - shape width^j P(T > width).
struct Excess {
    shape: f64,
    width: f64,
    /// ln(1 + width).
    log_end: f64,
}

impl Excess {
    fn new(shape: f64, width: f64) -> Self {
        Self { shape, width, log_end: width.ln_1p() }
    }

    /// Whether the closed forms would cancel.
    fn is_narrow(&self, k: u32) -> bool {
        self.width < 0.25 * f64::from(k) && self.width * self.shape < 0.5 * f64::from(k)
    }

    /// shape width^j P(T > width).
    fn boundary(&self, j: u32) -> f64 {
        if self.width == f64::INFINITY {
            0.0
        } else if self.width < 1e3 {
            self.shape * power(self.width, j) * (-self.shape * self.log_end).exp()
        } else {
            self.shape * (f64::from(j) * self.width.ln() - self.shape * self.log_end).exp()
        }
    }

    /// M(j - 1) from M(j).
    fn step_down(&self, j: u32, moment: f64) -> f64 {
        ((self.shape - f64::from(j)) * moment + self.boundary(j)) / f64::from(j)
    }

    /// The hypergeometric series of the incomplete beta function (DLMF 8.17.8).
    fn by_series(&self, j: u32) -> f64 {
        let x = self.width / (1.0 + self.width);
        let (mut term, mut sum, mut n) = (1.0, 1.0, 1.0);
        while term > 0.25 * f64::EPSILON * sum {
            term *= x * (self.shape + n) / (f64::from(j + 1) + n);
            sum += term;
            n += 1.0;
        }
        self.boundary(j) * x * sum / f64::from(j + 1)
    }

    fn by_closed_form(&self, j: u32) -> f64 {
        if j == 0 {
            return -(-self.shape * self.log_end).exp_m1();
        }
        let order = f64::from(j);
        if self.shape >= order + 0.5 || self.width == f64::INFINITY {
            return (order * self.by_closed_form(j - 1) - self.boundary(j)) / (self.shape - order);
        }
        // Near a whole shape the recurrence divides by zero, so expand T = (1 + T) - 1.
        shifted_moment(j, -1.0, |i| {
            let exponent = f64::from(i) - self.shape;
            self.shape
                * if exponent == 0.0 { self.log_end } else { (exponent * self.log_end).exp_m1() / exponent }
        })
    }
}
