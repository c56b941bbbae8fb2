//! Lundberg's equation for the process frozen at one place.

use crate::numerics::root;

/// The motion toward an edge at one place.
#[derive(Debug, Default)]
pub(super) struct Frozen {
    /// Toward the edge.
    pub drift: f64,
    pub variance: f64,
    pub discount: f64,
    /// The rate of each kind of jump, and how far it goes toward the edge.
    pub jumps: Vec<(f64, f64)>,
    /// Whether those jumps have no exponential moment.
    pub is_heavy: bool,
}

impl Frozen {
    /// κ(θ), the logarithm of E exp(θ × the move in a unit of time), less the discount.
    pub fn cumulant(&self, theta: f64) -> f64 {
        let jumps: f64 =
            self.jumps.iter().map(|(rate, loss)| rate * (theta * loss).min(600.0).exp_m1()).sum();
        theta * (self.drift + 0.5 * theta * self.variance) + jumps - self.discount
    }

    /// κ'(θ), the mean speed toward the edge under the tilt θ.
    fn speed(&self, theta: f64) -> f64 {
        let jumps: f64 =
            self.jumps.iter().map(|(rate, loss)| rate * loss * (theta * loss).min(600.0).exp()).sum();
        self.drift + theta * self.variance + jumps
    }

    /// A length below which nothing much happens, if the place suggests one.
    pub fn grain(&self) -> Option<f64> {
        let total =
            |power: i32| self.jumps.iter().map(|(rate, loss)| rate * loss.abs().powi(power)).sum::<f64>();
        let lengths = [total(1) / total(0), self.variance / self.drift.abs()];
        lengths.into_iter().filter(|length| length.is_normal()).reduce(f64::min)
    }

    /// The root of κ other than the trivial one, of at most the size `limit`. It is negative where the mean
    /// motion is toward the edge.
    pub fn exponent(&self, guess: f64, limit: f64) -> f64 {
        if self.is_heavy {
            0.0
        } else if self.discount > 0.0 {
            first_rise(|theta| self.cumulant(theta), guess, limit)
        } else {
            let sign = -self.speed(0.0).signum();
            sign * first_rise(|size| self.cumulant(sign * size) / size, guess, limit)
        }
    }

    /// The tilt under which the mean speed toward the edge is `speed`, or 0 if it is that without.
    pub fn tilt_for_speed(&self, speed: f64, guess: f64, limit: f64) -> f64 {
        if self.is_heavy || self.speed(0.0) >= speed {
            0.0
        } else {
            first_rise(|theta| self.speed(theta) - speed, guess, limit)
        }
    }
}

/// Where a function that starts below 0 passes it: `limit` if it has not by then, and 0 if it does at once.
fn first_rise(f: impl Fn(f64) -> f64, guess: f64, limit: f64) -> f64 {
    let guess = guess.abs().clamp(1e-9 * limit, limit);
    let (mut low, mut high) = (0.9 * guess, limit.min(1.1 * guess));
    while f(low) >= 0.0 {
        (low, high) = (0.25 * low, low);
        if low < 1e-12 * limit {
            return 0.0;
        }
    }
    while f(high) < 0.0 {
        if high >= limit {
            return limit;
        }
        (low, high) = (high, limit.min(4.0 * high));
    }
    root(f, low, high).unwrap_or(0.0)
}
