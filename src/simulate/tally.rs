//! The statistics of many paths, in constant memory.

use super::roulette::Life;

/// With fewer late payoffs than this, their rate of decay cannot be read.
const ENOUGH: usize = 20;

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
    late: [f64; 2],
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
            paying_late: usize::from(life.late != [0.0; 2]),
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
        self.late = [0, 1].map(|window| self.late[window] + other.late[window]);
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
    pub fn remainder(&self) -> f64 {
        let [earlier, last] = self.late.map(|sum| sum.abs() / self.paths as f64);
        if self.cut == 0 || last == 0.0 {
            return 0.0;
        }
        let ratio = if self.paying_late < ENOUGH { 1.0 / 3.0 } else { (last / earlier).min(0.9) };
        last * ratio / (1.0 - ratio)
    }
}
