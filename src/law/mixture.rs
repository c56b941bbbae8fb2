//! Finite mixtures.

use super::discrete::merge_ties;
use super::{Distribution, Law};
use crate::numerics::{first_true, root};

#[derive(Debug)]
pub(super) struct Mixture {
    /// Positive weights that sum to 1, each with its law.
    components: Vec<(f64, Distribution)>,
    atoms: (Vec<f64>, Vec<f64>),
}

impl Mixture {
    pub(super) fn new(components: Vec<(f64, Distribution)>) -> Self {
        let atoms = merge_ties(Self::weighted_atoms(&components));
        Self { components, atoms }
    }

    pub(super) fn weighted_atoms(components: &[(f64, Distribution)]) -> Vec<(f64, f64)> {
        components
            .iter()
            .flat_map(|(weight, law)| law.atom_pairs().map(move |(y, p)| (y, weight * p)))
            .collect()
    }

    fn average(&self, of: impl Fn(&Distribution) -> f64) -> f64 {
        self.components.iter().map(|(weight, law)| weight * of(law)).sum()
    }

    /// The least and the greatest over the components.
    fn span(&self, of: impl Fn(&Distribution) -> f64) -> (f64, f64) {
        let values = self.components.iter().map(|(_, law)| of(law));
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), y| (low.min(y), high.max(y)))
    }

    /// The first point between the components' own quantiles where the increasing `excess` is not negative.
    fn invert(&self, excess: impl Fn(f64) -> f64, (low, high): (f64, f64)) -> f64 {
        // A root will do only where it is clean: not at an atom, nor in a gap between the supports.
        let is_clean = |&y: &f64| self.atoms.0.is_empty() && excess(y - 1e-12 * y.abs()) < 0.0;
        let found = root(&excess, low, high).ok().filter(is_clean);
        found.unwrap_or_else(|| first_true(|y| excess(y) >= 0.0, low, high))
    }
}

impl Law for Mixture {
    fn tail(&self, y: f64) -> f64 {
        self.average(|law| law.tail(y)).clamp(0.0, 1.0)
    }

    fn support(&self) -> (f64, f64) {
        (self.span(|law| law.support().0).0, self.span(|law| law.support().1).1)
    }

    fn cdf(&self, y: f64) -> f64 {
        self.average(|law| law.cdf(y)).clamp(0.0, 1.0)
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        self.average(|law| law.partial_moment(k, low, high))
    }

    fn mgf(&self, r: f64) -> f64 {
        self.average(|law| law.mgf(r))
    }

    fn mgf_limit(&self) -> f64 {
        self.span(|law| law.mgf_limit()).0
    }

    fn quantile(&self, p: f64) -> f64 {
        let span = self.span(|law| law.quantile(p));
        match p {
            ..=0.0 => span.0,
            1.0.. => span.1,
            _ => self.invert(|y| (self.cdf(y) / p).ln(), span),
        }
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        let span = self.span(|law| law.tail_quantile(p));
        match p {
            ..=0.0 => span.1,
            1.0.. => span.0,
            _ => self.invert(|y| (p / self.tail(y)).ln(), span),
        }
    }

    fn atoms(&self) -> (&[f64], &[f64]) {
        (&self.atoms.0, &self.atoms.1)
    }

    fn continuous_tail(&self, y: f64) -> f64 {
        self.average(|law| law.continuous_tail(y))
    }

    fn kinks(&self) -> Vec<f64> {
        let mut kinks: Vec<f64> = self.components.iter().flat_map(|(_, law)| law.kinks()).collect();
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
    }

    fn expect(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> f64 {
        self.average(|law| law.expect(f, breaks))
    }

    fn exponential_phases(&self) -> Option<Vec<(f64, f64)>> {
        let mut by_rate = Vec::new();
        for (weight, law) in &self.components {
            by_rate.extend(law.exponential_phases()?.into_iter().map(|(share, rate)| (rate, weight * share)));
        }
        let (rates, weights) = merge_ties(by_rate);
        Some(weights.into_iter().zip(rates).collect())
    }
}
