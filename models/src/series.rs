//! Chebyshev series on one interval, to tabulate a smooth function and its integral.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The number of points at which a fit reads its function. All lie inside the interval.
const NODES: usize = 16;

/// Tₖ at each node, by rows of k.
static BASIS: LazyLock<[[f64; NODES]; NODES]> =
    LazyLock::new(|| from_fn(|k| from_fn(|node| (PI * k as f64 * (node as f64 + 0.5) / NODES as f64).cos())));

/// A polynomial between `low` and `high`.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub low: f64,
    pub high: f64,
    /// The last is room for an integral.
    terms: [f64; NODES + 1],
}

impl Series {
    pub fn fit(f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Self {
        let values = BASIS[1].map(|node| low + (high - low) * (1.0 + node) / 2.0).map(f);
        let mut terms = [0.0; NODES + 1];
        for (term, row) in terms.iter_mut().zip(BASIS.iter()) {
            *term =
                row.iter().zip(&values).map(|(basis, value)| basis * value).sum::<f64>() * 2.0 / NODES as f64;
        }
        terms[0] /= 2.0;
        Self { low, high, terms }
    }

    /// An estimate of a fit's largest error: the size of its last terms.
    pub fn error(&self) -> f64 {
        self.terms[NODES - 3..].iter().map(|term| term.abs()).sum()
    }

    /// The constant term, and a bound on how far the series strays from it.
    pub fn level(&self) -> (f64, f64) {
        (self.terms[0], self.terms[1..].iter().map(|term| term.abs()).sum())
    }

    /// Clenshaw's recurrence.
    pub fn at(&self, x: f64) -> f64 {
        let s = ((x - self.low) - (self.high - x)) / (self.high - self.low);
        let step = |(next, after): (f64, f64), term: &f64| (2.0 * s * next + (term - after), next);
        let (next, after) = self.terms[1..].iter().rev().fold((0.0, 0.0), step);
        self.terms[0] + s * next - after
    }

    pub fn derivative(&self) -> Self {
        let mut terms = [0.0; NODES + 1];
        for k in (1..NODES).rev() {
            terms[k - 1] = terms[k + 1] + 4.0 * k as f64 * self.terms[k] / (self.high - self.low);
        }
        terms[0] /= 2.0;
        Self { terms, ..*self }
    }

    /// The integral of a fit, from `low`.
    pub fn integral(&self) -> Self {
        let mut terms = [0.0; NODES + 1];
        for k in 1..=NODES {
            let below = if k == 1 { 2.0 * self.terms[0] } else { self.terms[k - 1] };
            let above = self.terms.get(k + 1).unwrap_or(&0.0);
            terms[k] = (below - above) * (self.high - self.low) / (4.0 * k as f64);
            terms[0] += if k % 2 == 1 { terms[k] } else { -terms[k] };
        }
        Self { terms, ..*self }
    }

    /// The value at `high`.
    pub fn last(&self) -> f64 {
        self.terms.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_function_keeps_its_derivative_and_integral() {
        let series = Series::fit(f64::sin, 1.0, 2.5);
        assert!(series.error() < 1e-14);
        assert!((series.at(1.2) - 1.2_f64.sin()).abs() < 1e-14);
        assert!((series.derivative().at(1.2) - 1.2_f64.cos()).abs() < 1e-12);
        assert!((series.integral().last() - (1.0_f64.cos() - 2.5_f64.cos())).abs() < 1e-14);
    }

    #[test]
    fn a_kink_shows_in_the_error() {
        assert!(Series::fit(f64::abs, -1.0, 2.0).error() > 1e-3);
    }
}
