//! Section 6: when the reserve falls below 0 on its way to the guaranteed profit, and how likely that is.

use hjbkit::numerics::root;

use super::WorstCaseStrategy;
use super::strategy::log_poisson_terms;

impl WorstCaseStrategy {
    /// Condition (28), corrected: whether the reserve stays at 0 or above if no claim comes.
    pub fn is_weakly_solvent(&self, initial_reserve: f64) -> bool {
        initial_reserve >= 0.0 && initial_reserve + self.guaranteed_profit() >= 0.0
    }

    /// Lemma 6.1: the largest share that a weakly solvent strategy can cede on average up to `time`.
    pub fn largest_mean_cession(&self, initial_reserve: f64, time: f64) -> f64 {
        (1.0 + initial_reserve / (self.premium * time)) / (1.0 + self.reinsurer_loading)
    }

    /// The time before which the 1st, 2nd, ... claim of the largest size ruins; 0 where it never does.
    ///
    /// There are none without weak solvency. What smaller claims have saved adds to `initial_reserve`.
    pub fn zero_lines(&self, initial_reserve: f64) -> Option<Vec<f64>> {
        let final_reserve = initial_reserve + self.guaranteed_profit();
        let line = |n: usize| {
            // The reserve is concave in time and ends at 0 or above, so it changes sign once at most.
            let reserve = |time| match final_reserve - self.remaining_profit(n, time) {
                0.0 => f64::MIN_POSITIVE,
                reserve => reserve,
            };
            if reserve(0.0) > 0.0 { Some(0.0) } else { root(reserve, 0.0, self.horizon).ok() }
        };
        self.is_weakly_solvent(initial_reserve).then(|| (0..self.max_claims).rev().map(line).collect())?
    }

    /// The probability of ever falling below 0 under Poisson claims of the largest size, given at most N of them.
    pub fn ruin_probability(&self, initial_reserve: f64, claim_rate: f64) -> f64 {
        let Some(lines) = self.zero_lines(initial_reserve) else { return 1.0 };
        // A ruined path has a last j with j claims by the j-th line, and then it has exactly j by that line.
        // Weights are Poisson terms without their exponentials, which cancel, and are kept as logarithms.
        let log_factorials = log_poisson_terms(1.0, self.max_claims);
        let log_term = |count: usize, span: f64| {
            count as f64 * (claim_rate * span.max(0.0)).ln() + log_factorials[count]
        };
        let mut log_clear = vec![0.0; self.max_claims + 1];
        let mut hit = 0.0;
        for claims in (0..=self.max_claims).rev() {
            let time = if claims == 0 { 0.0 } else { lines[claims - 1] };
            let log_all = log_weight(self.max_claims - claims, claim_rate * (self.horizon - time));
            let last_at =
                |j: usize| (log_term(j - claims, lines[j - 1] - time) + log_clear[j] - log_all).exp();
            hit = (claims + 1..=self.max_claims).map(last_at).fold(0.0, |sum, p| sum + p).min(1.0);
            log_clear[claims] = log_all + (-hit).ln_1p();
        }
        hit
    }

    /// The formula of Example 6.2. It leaves out the paths with a claim after the zero line, so it is below
    /// [`ruin_probability`](Self::ruin_probability). It assumes weak solvency.
    pub fn published_ruin_formula(&self, initial_reserve: f64, claim_rate: f64) -> Option<f64> {
        let log_all = log_weight(self.max_claims, claim_rate * self.horizon);
        let term = |(count, line): (usize, f64)| {
            (log_poisson_terms(claim_rate * line, count)[count] - log_all).exp()
        };
        Some((1..).zip(self.zero_lines(initial_reserve)?).map(term).sum())
    }
}

/// log Σ meanᵏ/k!, up to k = `most`.
fn log_weight(most: usize, mean: f64) -> f64 {
    let logs = log_poisson_terms(mean, most);
    let largest = logs.iter().copied().fold(0.0, f64::max);
    largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln()
}
