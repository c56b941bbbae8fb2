//! The tail of the continuous part of a law as a piecewise polynomial, built as far as it is needed.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::panel::{Polynomial, SIZE, horner};
use crate::Distribution;

const TERMS: usize = 12;
const ACCURACY: f64 = 1e-13;

/// The eight Gauss-Legendre nodes on [0, 1], and their weights.
const GAUSS: [[f64; 8]; 2] = {
    let x =
        [0.183_434_642_495_649_8, 0.525_532_409_916_329, 0.796_666_477_413_626_7, 0.960_289_856_497_536_3];
    let w =
        [0.362_683_783_378_362, 0.313_706_645_877_887_3, 0.222_381_034_453_374_47, 0.101_228_536_290_376_26];
    let (mut rule, mut index) = ([[0.0; 8]; 2], 0);
    while index < 8 {
        rule[0][index] = 0.5 + if index < 4 { -0.5 } else { 0.5 } * x[index % 4];
        rule[1][index] = 0.5 * w[index % 4];
        index += 1;
    }
    rule
};

/// Row k holds the Chebyshev polynomial of degree k at the Chebyshev nodes.
static COSINES: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        std::array::from_fn(|node| (PI * k as f64 * (node as f64 + 0.5) / TERMS as f64).cos())
    })
});

#[derive(Debug, Clone, Copy)]
struct Stretch {
    high: f64,
    centre: f64,
    inverse_radius: f64,
    tail: [f64; TERMS],
    /// The integrals of (y / high)ᵏ times the tail from 0 to `high`.
    moments: Polynomial,
}

impl Stretch {
    fn constant(high: f64, value: f64) -> Self {
        let tail = std::array::from_fn(|power| if power == 0 { value } else { 0.0 });
        Self { high, centre: 0.0, inverse_radius: 0.0, tail, moments: [0.0; SIZE] }
    }

    /// The Gauss nodes from `from` over `length`, as distances from `from`, and their weights times the tail.
    #[inline(always)]
    fn rule(&self, from: f64, length: f64) -> ([f64; 8], [f64; 8]) {
        let steps = lanes(|lane| GAUSS[0][lane] * length);
        let local = lanes(|lane| (from - self.centre + steps[lane]) * self.inverse_radius);
        let tails = horner_each(&self.tail, local);
        (steps, lanes(|index| tails[index] * GAUSS[1][index] * length))
    }
}

/// Like `array::from_fn`, but always inlined, so that it takes the vector instructions of its caller.
#[inline(always)]
pub(super) fn lanes(mut each: impl FnMut(usize) -> f64) -> [f64; 8] {
    [each(0), each(1), each(2), each(3), each(4), each(5), each(6), each(7)]
}

#[inline(always)]
pub(super) fn horner_each<const N: usize>(coefficients: &[f64; N], at: [f64; 8]) -> [f64; 8] {
    let mut sums = [coefficients[N - 1]; 8];
    for coefficient in coefficients[..N - 1].iter().rev() {
        for (sum, at) in sums.iter_mut().zip(at) {
            *sum = *sum * at + coefficient;
        }
    }
    sums
}

#[inline(always)]
pub(super) fn total(terms: [f64; 8]) -> f64 {
    ((terms[0] + terms[4]) + (terms[2] + terms[6])) + ((terms[1] + terms[5]) + (terms[3] + terms[7]))
}

/// Adds the sum of `weights` times `at`ᵏ to each `moments[k]`.
#[inline(always)]
pub(super) fn add_powers(moments: &mut Polynomial, at: [f64; 8], mut weights: [f64; 8]) {
    for moment in moments {
        *moment += total(weights);
        weights = lanes(|index| weights[index] * at[index]);
    }
}

/// P(Y > y and Y is not an atom), to a relative 1e-13.
#[derive(Debug, Clone)]
pub(super) struct TailTable {
    law: Distribution,
    /// The first reaches down to -∞.
    stretches: Vec<Stretch>,
    kinks: Vec<f64>,
    scale: f64,
    next_width: f64,
    /// The largest relative noise in the law's own tail that had to be accepted.
    pub noise: f64,
}

impl TailTable {
    /// `None` for a law of atoms alone.
    pub fn new(law: &Distribution) -> Option<Self> {
        let low = Some(law.support().0).filter(|low| low.is_finite()).unwrap_or_else(|| law.quantile(1e-17));
        let mass = law.continuous_tail(low.next_down());
        if mass <= 0.0 {
            return None;
        }
        let mut kinks = law.kinks();
        kinks.push(0.0);
        kinks.sort_by(f64::total_cmp);
        let spread =
            [0.3, 1e-2, 1e-6].into_iter().map(|p| law.tail_quantile(p) - low).find(|&spread| spread > 0.0);
        let scale = spread.unwrap_or(1.0);
        let stretches = vec![Stretch::constant(low.min(0.0), mass)];
        Some(Self { law: law.clone(), stretches, kinks, scale, next_width: scale, noise: 0.0 })
    }

    /// Makes the table reach `y`.
    #[inline]
    pub fn reach(&mut self, y: f64) {
        while self.stretches[self.stretches.len() - 1].high < y {
            self.extend();
        }
    }

    /// Calls `each` with Gauss rules that integrate against the tail from `from` over `length`. Their nodes
    /// are distances from `from`.
    #[inline(always)]
    pub fn rules(&self, from: f64, length: f64, mut each: impl FnMut([f64; 8], [f64; 8])) {
        let (mut done, mut first) = (0.0, 0.0_f64);
        for stretch in &self.stretches[self.stretches.partition_point(|stretch| stretch.high <= from)..] {
            let until = (stretch.high - from).min(length);
            let (steps, weights) = stretch.rule(from + done, until - done);
            each(lanes(|lane| steps[lane] + done), weights);
            first = first.max(weights[0]);
            if until >= length || stretch.tail[0] * length < 1e-20 * first {
                break;
            }
            done = until;
        }
    }

    /// The integrals of (`rate` y)ᵏ times the tail from 0 to `to`.
    #[inline(always)]
    pub fn moments_from_zero(&self, to: f64, rate: f64) -> Polynomial {
        let index = self.stretches.partition_point(|stretch| stretch.high < to).max(1);
        let below = &self.stretches[index - 1];
        let (mut moments, mut factor) = (below.moments, 1.0);
        for moment in &mut moments {
            *moment *= factor;
            factor *= rate * below.high;
        }
        if let Some(stretch) = self.stretches.get(index).filter(|_| to > 0.0) {
            let (steps, weights) = stretch.rule(below.high, to - below.high);
            add_powers(&mut moments, lanes(|lane| (below.high + steps[lane]) * rate), weights);
        }
        moments
    }

    fn extend(&mut self) {
        let low = self.stretches[self.stretches.len() - 1].high;
        let first = self.law.continuous_tail(low);
        if first <= 1e-305 {
            return self.stretches.push(Stretch::constant(f64::INFINITY, 0.0));
        }
        let mut stretch;
        let kink = self.kinks.iter().copied().find(|&kink| kink > low).unwrap_or(f64::INFINITY);
        let mut last_error = f64::INFINITY;
        loop {
            let high = if low + 1.2 * self.next_width < kink { low + self.next_width } else { kink };
            let (error, last);
            (stretch, error, last) = self.fit(low, high, first);
            let rounding = 8.0 * f64::EPSILON * (first - last) * low.abs() / (high - low);
            let allowed = ACCURACY.max(2.0 * self.noise) * last.max(0.02 * first) + rounding;
            let change = 0.85 * (allowed / error).powf(0.1);
            // Beside a singularity only the integral of the error matters.
            let harmless = error * (high - low) <= allowed * self.scale || high - low <= 1e-11 * low.abs();
            let noisy = error > 0.3 * last_error && error < 1e-9 * first || self.stretches.len() > 50_000;
            if error <= allowed || harmless && high - low < self.scale || noisy || error.is_nan() {
                if noisy && !harmless && error > allowed {
                    self.noise = self.noise.max(error / first);
                }
                self.next_width = (high - low) * if error <= allowed { change.clamp(1.1, 4.0) } else { 2.0 };
                break;
            }
            (self.next_width, last_error) = ((high - low) * change.clamp(0.1, 0.7), error);
        }
        self.stretches.push(stretch);
        if (0.0..f64::INFINITY).contains(&stretch.high) && stretch.high > 0.0 {
            let moments = self.moments_from_zero(stretch.high, 1.0 / stretch.high);
            self.stretches.last_mut().expect("just pushed").moments = moments;
        }
    }

    /// The interpolant on one stretch, its error, and the tail at the far end.
    fn fit(&self, low: f64, high: f64, first: f64) -> (Stretch, f64, f64) {
        let (centre, radius) = (0.5 * (low + high), 0.5 * (high - low));
        let values = COSINES[1].map(|node| self.law.continuous_tail(centre + radius * node));
        let project = |row: &[f64; TERMS]| row.iter().zip(values).map(|(c, v)| c * (v - first)).sum::<f64>();
        let mut series = COSINES.each_ref().map(|row| project(row) * 2.0 / TERMS as f64);
        series[0] = 0.5 * series[0] + first;
        // Clenshaw's recurrence on coefficient lists gives the monomial form.
        let (mut next, mut after) = ([0.0; TERMS], [0.0; TERMS]);
        for degree in (0..TERMS).rev() {
            let factor = if degree == 0 { 1.0 } else { 2.0 };
            let term = |power: usize| if power == 0 { series[degree] } else { factor * next[power - 1] };
            (next, after) = (std::array::from_fn(|power| term(power) - after[power]), next);
        }
        let last = self.law.continuous_tail(high);
        let at_the_ends = (horner(&next, -1.0) - first).abs().max((horner(&next, 1.0) - last).abs());
        let error = at_the_ends.max(0.1 * series[TERMS - 1].abs());
        (
            Stretch { high, centre, inverse_radius: 1.0 / radius, tail: next, moments: [0.0; SIZE] },
            error,
            last,
        )
    }
}
