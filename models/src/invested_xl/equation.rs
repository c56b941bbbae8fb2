//! The HJB equation (3.1) at one reserve, on a clock that brings one claim in a unit of time.

use crate::{Asset, Portfolio};

/// Each step of the search doubles the digits, or at worst halves the retention.
const MOST_STEPS: usize = 2200;

#[derive(Debug, Clone)]
pub(super) struct Equation {
    pub portfolio: Portfolio,
    /// θ.
    pub reinsurer_loading: f64,
    pub asset: Asset,
    /// r.
    pub interest: f64,
    /// λ².
    pub variance: f64,
    /// σ∞², the claims' second moment.
    pub square: f64,
}

/// What the reserve does under full cover.
#[derive(Clone, Copy)]
pub(super) struct FullCover {
    pub drift: f64,
    pub variance: f64,
}

impl Equation {
    pub fn new(portfolio: Portfolio, reinsurer_loading: f64, asset: Asset) -> Self {
        let (rate, square) = (portfolio.claim_rate(), portfolio.claims().moment(2));
        let (interest, variance) = (asset.mean_return / rate, asset.volatility.powi(2) / rate);
        Self { portfolio, reinsurer_loading, asset, interest, variance, square }
    }

    pub fn at(&self, reserve: f64) -> FullCover {
        let cost = (self.reinsurer_loading - self.portfolio.loading()) * self.portfolio.mean_claim();
        FullCover { drift: self.interest * reserve - cost, variance: self.variance * reserve * reserve }
    }

    pub fn safe_reserve(&self) -> Option<f64> {
        (self.variance == 0.0 && self.interest > 0.0).then(|| -self.at(0.0).drift / self.interest)
    }

    /// The best retention, and −ψ″/ψ′, which is twice the drift over the variance under it.
    pub fn optimum(&self, full_cover: FullCover) -> (f64, f64) {
        let (theta, claims) = (self.reinsurer_loading, self.portfolio.claims());
        let (mean, largest) = (self.portfolio.mean_claim(), self.portfolio.largest_claim());
        if full_cover.drift >= 0.0 && (full_cover.variance == 0.0 || theta == 0.0) {
            return (
                0.0,
                if full_cover.variance > 0.0 {
                    2.0 * full_cover.drift / full_cover.variance
                } else {
                    f64::INFINITY
                },
            );
        }
        let uncovered = 2.0 * (full_cover.drift + theta * mean) / (full_cover.variance + self.square);
        // Lemma 5, where h(x) is θ over that.
        if full_cover.drift + theta * mean <= 0.0 || largest.is_finite() && uncovered * largest <= theta {
            return (largest, uncovered);
        }
        let decay = |a: f64| {
            let drift = full_cover.drift + theta * claims.limited_moment(1, a);
            2.0 * drift / (full_cover.variance + claims.limited_moment(2, a))
        };
        let mut retention =
            (2.0 * (-full_cover.drift).max(0.0) / theta + full_cover.variance.sqrt()).min(largest);
        let mut best = decay(retention);
        while best <= 0.0 && retention < largest {
            retention *= 2.0;
            best = decay(retention);
        }
        // Equation (3.7) as an iteration, which is Newton's method for the root of g(a, x).
        for _ in 0..MOST_STEPS {
            match decay(theta / best) {
                better if better > best => best = better,
                _ => break,
            }
        }
        ((theta / best).min(largest), best)
    }

    /// The reserves between which h(x) is below the largest claim N. The lower may be negative.
    pub fn cover_range(&self) -> Option<(f64, f64)> {
        let (theta, largest) = (self.reinsurer_loading, self.portfolio.largest_claim());
        let profit = self.portfolio.loading() * self.portfolio.mean_claim();
        // The roots (4.3), (5.7) and (5.8) of ax² − 2rx + c, in a form that holds for λ = 0 and N = ∞ too.
        let (a, r) = (theta * self.variance / largest, self.interest);
        let c = if largest.is_finite() { theta * self.square / largest } else { 0.0 } - 2.0 * profit;
        if r == 0.0 {
            return (c < 0.0).then_some((0.0, f64::INFINITY));
        }
        let sum = r + (r * r - a * c).sqrt();
        (r * r >= a * c).then_some((c / sum, sum / a))
    }
}
