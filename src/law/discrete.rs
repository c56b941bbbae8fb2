//! Laws on finitely many values, empirical ones among them.

use std::fmt;
use std::sync::OnceLock;

use super::{Law, power};
use crate::numerics::Sum;

/// Partial moments of an order below this come from running sums, built on first use.
const TABULATED_ORDERS: usize = 6;

pub(super) struct Discrete {
    values: Vec<f64>,
    probabilities: Vec<f64>,
    /// For each order k, the sums of p y^k over the atoms before each index.
    below: [OnceLock<Vec<f64>>; TABULATED_ORDERS],
    /// The same from each index on. A range is read from the smaller of the two, so both tails keep their digits.
    above: [OnceLock<Vec<f64>>; TABULATED_ORDERS],
}

/// The distinct values of (value, weight) pairs in order, each with its total weight, if that is positive.
pub(super) fn merge_ties(mut pairs: Vec<(f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    pairs.retain(|pair| pair.1 > 0.0);
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    pairs.chunk_by(|a, b| a.0 == b.0).map(|ties| (ties[0].0, Sum::of(ties.iter().map(|tie| tie.1)))).unzip()
}

impl Discrete {
    /// From finite (value, weight) pairs, of which at least one has a positive weight.
    pub(super) fn new(pairs: Vec<(f64, f64)>) -> Self {
        let (values, mut probabilities) = merge_ties(pairs);
        let total = Sum::of(probabilities.iter().copied());
        probabilities.iter_mut().for_each(|weight| *weight /= total);
        Self { values, probabilities, below: Default::default(), above: Default::default() }
    }

    fn count_up_to(&self, y: f64) -> usize {
        if y < self.values[0] {
            0
        } else if y == f64::INFINITY {
            self.values.len()
        } else {
            self.values.partition_point(|&value| value <= y)
        }
    }

    fn term(&self, k: u32, index: usize) -> f64 {
        self.probabilities[index] * power(self.values[index], k)
    }

    fn running_sums(&self, k: u32, indices: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut sum = Sum::default();
        let running = indices.map(|index| {
            sum.add(self.term(k, index));
            sum.value()
        });
        let mut sums: Vec<f64> = std::iter::once(0.0).chain(running).collect();
        if k == 0 {
            sums[self.values.len()] = 1.0;
        }
        sums
    }

    fn below(&self, k: u32) -> &[f64] {
        self.below[k as usize].get_or_init(|| self.running_sums(k, 0..self.values.len()))
    }

    fn above(&self, k: u32) -> &[f64] {
        self.above[k as usize].get_or_init(|| {
            let mut sums = self.running_sums(k, (0..self.values.len()).rev());
            sums.reverse();
            sums
        })
    }
}

impl fmt::Debug for Discrete {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Discrete")
            .field("atoms", &self.values.len())
            .field("support", &self.support())
            .finish()
    }
}

impl Law for Discrete {
    fn tail(&self, y: f64) -> f64 {
        if y.is_nan() { y } else { self.above(0)[self.count_up_to(y)] }
    }

    fn support(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    fn cdf(&self, y: f64) -> f64 {
        if y.is_nan() { y } else { self.below(0)[self.count_up_to(y)] }
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        if low.is_nan() || high.is_nan() {
            return f64::NAN;
        }
        let (from, to) = (self.count_up_to(low), self.count_up_to(high));
        if from >= to {
            0.0
        } else if k as usize >= TABULATED_ORDERS || to == from + 1 {
            Sum::of((from..to).map(|index| self.term(k, index)))
        } else if from == 0 {
            self.below(k)[to]
        } else if to == self.values.len() {
            self.above(k)[from]
        } else {
            let (below, above) = (self.below(k), self.above(k));
            if below[from].abs() <= above[to].abs() {
                below[to] - below[from]
            } else {
                above[from] - above[to]
            }
        }
    }

    fn mgf(&self, r: f64) -> f64 {
        self.expect(&|y| (r * y).exp(), &[])
    }

    fn quantile(&self, p: f64) -> f64 {
        let inner = &self.below(0)[1..self.values.len()];
        self.values[if p >= 1.0 { inner.len() } else { inner.partition_point(|&cdf| cdf < p) }]
    }

    fn tail_quantile(&self, p: f64) -> f64 {
        self.values[self.above(0)[1..self.values.len()].partition_point(|&tail| tail > p)]
    }

    fn atoms(&self) -> (&[f64], &[f64]) {
        (&self.values, &self.probabilities)
    }

    fn continuous_tail(&self, _: f64) -> f64 {
        0.0
    }

    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    fn expect(&self, f: &dyn Fn(f64) -> f64, _: &[f64]) -> f64 {
        Sum::of(self.values.iter().zip(&self.probabilities).map(|(&y, p)| p * f(y)))
    }
}
