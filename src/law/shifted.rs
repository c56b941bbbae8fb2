//! A law moved along the line.

use super::discrete::merge_ties;
use super::{Distribution, Law, shifted_moment};

#[derive(Debug)]
pub(super) struct Shifted {
    base: Distribution,
    by: f64,
    atoms: (Vec<f64>, Vec<f64>),
}

impl Shifted {
    pub(super) fn new(base: Distribution, by: f64) -> Self {
        let atoms = merge_ties(base.atom_pairs().map(|(y, p)| (y + by, p)).collect());
        Self { base, by, atoms }
    }

    /// `y - by`, kept on the same side of every atom as `y` is, whatever the rounding.
    fn unshift(&self, y: f64) -> f64 {
        let plain = y - self.by;
        if self.atoms.0.is_empty() {
            return plain;
        }
        let atoms = self.base.atoms().0;
        let (passed, ahead) = atoms.split_at(atoms.partition_point(|atom| atom + self.by <= y));
        let floor = passed.last().copied().unwrap_or(f64::NEG_INFINITY);
        plain.clamp(floor, ahead.first().map_or(f64::INFINITY, |atom| atom.next_down()))
    }
}

impl Law for Shifted {
    fn tail(&self, y: f64) -> f64 {
        self.base.tail(self.unshift(y))
    }

    fn support(&self) -> (f64, f64) {
        let (low, high) = self.base.support();
        (low + self.by, high + self.by)
    }

    fn cdf(&self, y: f64) -> f64 {
        self.base.cdf(self.unshift(y))
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let (low, high) = (self.unshift(low), self.unshift(high));
        shifted_moment(k, self.by, |j| self.base.partial_moment(j, low, high))
    }

    fn mgf(&self, r: f64) -> f64 {
        let base = self.base.mgf(r);
        if base.is_infinite() { base } else { base * (r * self.by).exp() }
    }

    fn mgf_limit(&self) -> f64 {
        self.base.mgf_limit()
    }

    fn quantile(&self, p: f64) -> f64 {
        self.base.quantile(p) + self.by
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.base.tail_quantile(p) + self.by
    }

    fn atoms(&self) -> (&[f64], &[f64]) {
        (&self.atoms.0, &self.atoms.1)
    }

    fn continuous_tail(&self, y: f64) -> f64 {
        self.base.continuous_tail(y - self.by)
    }

    fn kinks(&self) -> Vec<f64> {
        self.base.kinks().into_iter().map(|kink| kink + self.by).collect()
    }

    fn expect(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> f64 {
        let breaks: Vec<f64> = breaks.iter().map(|y| y - self.by).collect();
        self.base.expect(&|y| f(y + self.by), &breaks)
    }
}
