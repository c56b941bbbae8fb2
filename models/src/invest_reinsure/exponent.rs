//! Section 2: Lundberg exponents of constant policies, the best of them, and the change of measure.

use super::{InvestReinsure, ReinsurancePremium};
use crate::search::{even_nodes, increasing_root, local_minimum, scanned_maximum};

/// How [`InvestReinsure`] behaves at large reserves (Theorems 1 and 2).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Asymptote {
    /// R, the largest Lundberg exponent of a constant policy. The ruin probability falls at this rate.
    pub exponent: f64,
    /// b*, the limit of the retention; 1 without cover.
    pub retention: f64,
    /// A*, the limit of the investment; 0 without an asset.
    pub investment: f64,
}

/// The reserve of [`InvestReinsure`] under the measure of Lemma 2, which makes ruin certain.
///
/// The claims' density is tilted by exp(R × retention × y).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TiltedDynamics {
    /// λ*, the number of claims per unit of time.
    pub claim_rate: f64,
    /// c*, the drift between claims.
    pub drift: f64,
    /// σ*, the volatility, which the tilt leaves as it was.
    pub volatility: f64,
    /// θ, the rate at which the log-likelihood ratio grows. It is 0 at the asymptote, and positive elsewhere.
    pub weight_rate: f64,
}

impl InvestReinsure {
    /// The limits for large reserves. There are none for heavy tails, or where ruin is certain or can be avoided.
    pub fn asymptote(&self) -> Option<Asymptote> {
        self.best_constant().filter(|_| self.portfolio.claims().mgf_limit() > 0.0)
    }

    /// R(A, b), the positive root of equation (4): the Lundberg exponent of a constant policy, if it has one.
    pub fn constant_exponent(&self, retention: f64, investment: f64) -> Option<f64> {
        let (drift, volatility) = self.motion(retention, investment);
        self.exponent(retention, |r| drift - volatility * volatility * r / 2.0)
    }

    /// The dynamics of Lemma 2 where the policy is `retention` and `investment`, if there is an asymptote.
    pub fn tilted(&self, retention: f64, investment: f64) -> Option<TiltedDynamics> {
        let (r, (drift, volatility)) = (self.asymptote()?.exponent, self.motion(retention, investment));
        let (claims, variance) = (self.tilted_claims(retention, r), volatility * volatility);
        claims.is_finite().then_some(TiltedDynamics {
            claim_rate: self.portfolio.claim_rate() + r * claims,
            drift: drift - variance * r,
            volatility,
            weight_rate: r * (claims - drift + variance * r / 2.0),
        })
    }

    /// The constant policy with the largest exponent: equation (5).
    pub(super) fn best_constant(&self) -> Option<Asymptote> {
        *self.asymptote.get_or_init(|| {
            if self.foregone().is_some() {
                return None;
            }
            let exponent_at = |b: f64| self.exponent(b, |r| self.net_premium(b) + self.asset_gain() / r);
            let retention = match self.cover {
                None => 1.0,
                Some(_) if self.portfolio.claims().mgf_limit() == 0.0 => 0.0,
                Some(ReinsurancePremium::Loading(loading)) => self.loaded_retention(loading)?,
                Some(ReinsurancePremium::Formula(_)) => {
                    let nodes: Vec<f64> = even_nodes(0.0, 1.0, 32).iter().map(|node| node * node).collect();
                    // Where there is no exponent, the expected loss points the way to one.
                    let shortfall =
                        |b: f64| (self.net_premium(b) - b * self.portfolio.expected_claims()).min(0.0);
                    scanned_maximum(|b| Ok(exponent_at(b).unwrap_or_else(|| shortfall(b))), &nodes).ok()?.0
                }
            };
            let exponent = exponent_at(retention)?;
            let investment =
                self.asset.map_or(0.0, |asset| asset.mean_return / (asset.volatility.powi(2) * exponent));
            Some(Asymptote { exponent, retention, investment })
        })
    }

    /// Example 1: under a loading, the exponent is a concave function of z = bR alone.
    fn loaded_retention(&self, loading: f64) -> Option<f64> {
        let portfolio = &self.portfolio;
        let price = (1.0 + loading) * portfolio.mean_claim();
        let gain = |z: f64| portfolio.claim_rate() * z * (price - portfolio.tilted_mean(z));
        if loading == 0.0 {
            return Some(0.0);
        }
        let limit = portfolio.claims().mgf_limit();
        let widest = increasing_root(|z| -gain(z), loading.min(1.0) / price, limit).unwrap_or(limit);
        let (z, loss) = local_minimum(|z| Ok(-gain(z)), 0.0, widest, 1e-10 * widest).ok()?;
        let exponent = (self.asset_gain() - loss) / -self.net_premium(0.0);
        Some((z / exponent).min(1.0))
    }

    /// μ²/2σ², what the best investment adds to Lundberg's equation.
    fn asset_gain(&self) -> f64 {
        self.asset.map_or(0.0, |asset| (asset.mean_return / asset.volatility).powi(2) / 2.0)
    }

    /// The drift between claims, and the volatility.
    fn motion(&self, retention: f64, investment: f64) -> (f64, f64) {
        let (mean_return, volatility) =
            self.asset.map_or((0.0, 0.0), |asset| (asset.mean_return, asset.volatility));
        (self.net_premium(retention) + mean_return * investment, volatility * investment)
    }

    /// λ(M(br) − 1)/r.
    fn tilted_claims(&self, retention: f64, r: f64) -> f64 {
        self.portfolio.claim_rate() * retention * self.portfolio.tilted_mean(retention * r)
    }

    /// The r at which the tilted claims meet `income`, which does not rise with r.
    fn exponent(&self, retention: f64, income: impl Fn(f64) -> f64) -> Option<f64> {
        let limit =
            if retention > 0.0 { self.portfolio.claims().mgf_limit() / retention } else { f64::INFINITY };
        if income(f64::MIN_POSITIVE) <= self.tilted_claims(retention, 0.0) {
            return None;
        }
        increasing_root(
            |r| self.tilted_claims(retention, r) - income(r),
            0.25 / self.portfolio.mean_claim(),
            limit,
        )
    }
}
