//! The statistics of many paths, in constant memory.

use super::roulette::{Life, MOST_DOUBLINGS};

/// With fewer late payoffs than this, their rate of decay cannot be read.
const ENOUGH: usize = 20;
/// What is left after the cut is judged from so many doublings before it.
const WINDOW: usize = 3;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub paths: usize,
    pub mean: f64,
    /// The sum of squared deviations from the mean.
    squares: f64,
    lowest: f64,
    highest: f64,
    /// The paths that paid anything.
    pub paying: usize,
    pub cut: usize,
    pub steps: u64,
    late: [f64; MOST_DOUBLINGS],
    paying_late: usize,
}

impl Tally {
    pub fn add(&mut self, life: &Life) {
        self.merge(&Self {
            paths: 1,
            mean: life.payoff,
            squares: 0.0,
            lowest: life.payoff,
            highest: life.payoff,
            paying: usize::from(life.payoff != 0.0),
            cut: usize::from(life.is_cut),
            steps: life.steps,
            late: life.late,
            paying_late: usize::from(life.late != [0.0; MOST_DOUBLINGS]),
        });
    }

    /// The pairwise update of Chan, Golub and LeVeque.
    pub fn merge(&mut self, other: &Self) {
        if self.paths == 0 {
            *self = *other;
            return;
        }
        let (gap, share) = (other.mean - self.mean, other.paths as f64 / (self.paths + other.paths) as f64);
        self.squares += other.squares + gap * gap * self.paths as f64 * share;
        self.mean += gap * share;
        self.paths += other.paths;
        (self.lowest, self.highest) = (self.lowest.min(other.lowest), self.highest.max(other.highest));
        self.paying += other.paying;
        self.cut += other.cut;
        self.steps += other.steps;
        self.late = std::array::from_fn(|doubling| self.late[doubling] + other.late[doubling]);
        self.paying_late += other.paying_late;
    }

    pub fn standard_error(&self) -> f64 {
        let paths = self.paths as f64;
        if self.paths > 1 { (self.squares / (paths - 1.0) / paths).sqrt() } else { 0.0 }
    }

    /// The share of the variance that comes from the one most extreme path.
    pub fn largest_share(&self) -> f64 {
        (self.highest - self.mean).max(self.mean - self.lowest).powi(2) / self.squares
    }

    /// What the paths that were cut would still have paid, if late payoffs keep falling off as they do.
    pub fn remainder(&self, doublings: usize) -> f64 {
        let late = &self.late.map(|sum| sum.abs() / self.paths as f64)[..doublings];
        let last: f64 = late.iter().take(WINDOW).sum();
        if self.cut == 0 || last == 0.0 {
            return 0.0;
        }
        // Each earlier doubling has twice the paths, and counts for that much more in the fit.
        let weighted = |sums: &[f64]| sums.iter().rev().fold(0.0, |total, sum| 2.0 * total + sum);
        let fitted = weighted(&late[..doublings - 1]) / weighted(&late[1..]);
        let ratio = if self.paying_late < ENOUGH { 0.7 } else { fitted.min(0.95) }.powi(WINDOW as i32);
        last * ratio / (1.0 - ratio)
    }
}
