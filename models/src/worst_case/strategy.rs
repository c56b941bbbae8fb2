//! The optimal strategy of Theorem 3.2, and the reserve under it (Sections 4, 5, 7 and 8).

use hjbkit::{Distribution, Error, Result};

use crate::arguments::{check, invalid, not_negative, positive};

/// With n = 0, these are all the values that the framework allows a counter.
pub(super) const MOST_CLAIMS: usize = 9_999;

/// The closed form of [`WorstCase`](crate::WorstCase). It does not depend on the utility or the reserve.
///
/// Methods take `n`, the number of claims still possible, and times from 0 to the horizon.
///
/// ```
/// use hjbkit_models::WorstCaseStrategy;
///
/// // The third column of the paper's Table 1.
/// let strategy = WorstCaseStrategy::new(1.0, 1.0, 4, 4.0, 0.5)?;
/// assert!((strategy.guaranteed_profit() - 0.2330).abs() < 5e-5);
/// // Claims of the largest size change nothing in the end, whenever they come.
/// let final_reserve = strategy.reserve(0.0, &[(0.5, 1.0), (2.0, 1.0)], 4.0)?;
/// assert!((final_reserve - strategy.guaranteed_profit()).abs() < 1e-14);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WorstCaseStrategy {
    pub(super) premium: f64,
    pub(super) claim_size: f64,
    pub(super) max_claims: usize,
    pub(super) horizon: f64,
    pub(super) reinsurer_loading: f64,
}

/// The derivatives of the share ceded, from Section 4.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sensitivities {
    /// In ε; never positive.
    pub reinsurer_loading: f64,
    /// In π; never positive.
    pub premium: f64,
    /// In β; never negative.
    pub claim_size: f64,
    /// In T − t; never positive.
    pub time_left: f64,
}

impl WorstCaseStrategy {
    /// The strategy for the paper's π, β, N, T and ε. N is at most 9,999.
    pub fn new(
        premium: f64,
        claim_size: f64,
        max_claims: usize,
        horizon: f64,
        reinsurer_loading: f64,
    ) -> Result<Self> {
        let count = max_claims as f64;
        check("max_claims", count, (1..=MOST_CLAIMS).contains(&max_claims), "a whole number from 1 to 9999")?;
        let strategy = Self {
            premium: positive("premium", premium)?,
            claim_size: positive("claim_size", claim_size)?,
            max_claims,
            horizon: positive("horizon", horizon)?,
            reinsurer_loading: not_negative("reinsurer_loading", reinsurer_loading)?,
        };
        if !strategy.pace(0.0).is_normal() {
            return Err(invalid("claim_size", "is out of all proportion to premium × horizon"));
        }
        Ok(strategy)
    }

    /// α = π(1 + ε)/β, the claim rate at which cover is fairly priced.
    pub fn intensity(&self) -> f64 {
        self.premium * (1.0 + self.reinsurer_loading) / self.claim_size
    }

    /// pⁿ(t) of equation (10), the share to cede: the chance of fewer than n more claims at the rate α.
    pub fn ceded(&self, n: usize, time: f64) -> f64 {
        arrival(n).map_or(0.0, |law| law.tail(self.pace(time)))
    }

    /// The derivatives of [`ceded`](Self::ceded).
    pub fn sensitivities(&self, n: usize, time: f64) -> Sensitivities {
        let pace = self.pace(time);
        let density = match n {
            0 => 0.0,
            1 => (-pace).exp(),
            _ => (log_poisson_terms(pace, n - 1)[n - 1] - pace).exp(),
        };
        Sensitivities {
            reinsurer_loading: -density * pace / (1.0 + self.reinsurer_loading),
            premium: -density * pace / self.premium,
            claim_size: density * pace / self.claim_size,
            time_left: -density * self.intensity(),
        }
    }

    /// R(t, T; pⁿ) of equation (23): the least that the reserve gains from `time` to the horizon.
    pub fn remaining_profit(&self, n: usize, time: f64) -> f64 {
        let (income, pace) = (self.premium * (self.horizon - time), self.pace(time));
        let Some(law) = arrival(n) else { return income };
        // What is not spent on cover, in a form that keeps its digits when nearly all is.
        let unspent = pace * law.cdf(pace) - law.partial_moment(1, 0.0, pace);
        if pace < n as f64 {
            self.claim_size * unspent - self.reinsurer_loading * income
        } else {
            income - self.cover_cost(n, time)
        }
    }

    /// R(s, t; pⁿ) of equation (21): what the reserve gains between two times without a claim.
    pub fn income(&self, n: usize, from: f64, until: f64) -> f64 {
        self.remaining_profit(n, from) - self.remaining_profit(n, until)
    }

    /// The reserve at `time` by Proposition 5.4, given the (time, size) of each claim in order of arrival.
    pub fn reserve(&self, initial_reserve: f64, claims: &[(f64, f64)], time: f64) -> Result<f64> {
        let is_allowed = |&(at, size): &(f64, f64)| {
            (0.0..=self.horizon).contains(&at) && (0.0..=self.claim_size).contains(&size)
        };
        if claims.len() > self.max_claims
            || !claims.iter().all(is_allowed)
            || !claims.is_sorted_by_key(|claim| claim.0)
        {
            let cause = "the model assumes at most max_claims claims of at most claim_size, in order of time, by the horizon";
            return Err(Error::invalid("claims", cause));
        }
        let past = &claims[..claims.partition_point(|&(at, _)| at <= time)];
        let saved =
            |(n, &(at, size)): (usize, &(f64, f64))| (self.claim_size - size) * (1.0 - self.ceded(n, at));
        let savings: f64 = (1..=self.max_claims).rev().zip(past).map(saved).sum();
        Ok(initial_reserve + savings + self.guaranteed_profit()
            - self.remaining_profit(self.max_claims - past.len(), time))
    }

    /// The worst-case bound (26): the least profit over the whole horizon.
    pub fn guaranteed_profit(&self) -> f64 {
        self.remaining_profit(self.max_claims, 0.0)
    }

    /// y* of Section 7: the least initial reserve that no claims can ruin.
    pub fn required_capital(&self) -> f64 {
        self.cover_cost(self.max_claims, 0.0)
    }

    /// The guaranteed profit over the required capital, for the whole horizon.
    pub fn riskless_return(&self) -> f64 {
        self.guaranteed_profit() / self.required_capital()
    }

    /// f<sub>K,L</sub>(x) of Section 8.
    ///
    /// Splitting K claims of size b into K + L smaller ones lowers the guaranteed profit by b exp(−αT) f(αT).
    pub fn concentration_gain(k: usize, l: usize, x: f64) -> f64 {
        let ratio = (k + l) as f64 / k as f64;
        let sum = |n: usize, pace: f64| -> f64 {
            log_poisson_terms(pace, n)
                .iter()
                .enumerate()
                .map(|(i, log)| (n - i) as f64 * (log + x - pace).exp())
                .sum()
        };
        sum(k, x) - sum(k + l, ratio * x) / ratio
    }

    /// α(T − t).
    fn pace(&self, time: f64) -> f64 {
        self.intensity() * (self.horizon - time)
    }

    /// β Σ (1 − pᵏ(t)), what the cover costs from `time` on if no claim comes.
    fn cover_cost(&self, n: usize, time: f64) -> f64 {
        arrival(n).map_or(0.0, |law| self.claim_size * law.limited_moment(1, self.pace(time)))
    }
}

/// The law of the n-th arrival at rate 1.
fn arrival(n: usize) -> Option<Distribution> {
    Distribution::gamma(n as f64, 1.0).ok()
}

/// log(meanᵏ/k!) for k from 0 to `last`.
pub(super) fn log_poisson_terms(mean: f64, last: usize) -> Vec<f64> {
    let mut logs = vec![0.0];
    for k in 1..=last {
        logs.push(logs[k - 1] + (mean / k as f64).ln());
    }
    logs
}
