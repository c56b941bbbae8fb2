//! Ending paths that could run for ever.
//!
//! Whenever a path's age doubles, it ends with probability 1/2 or else counts twice. That leaves the mean as it
//! is, so only the cut after the last doubling has a bias, and the payoffs before it show how large.

use rand::RngExt;

use super::Random;

pub(super) const MOST_DOUBLINGS: usize = 8;

/// Ages are in jumps and in steps of the coarsest size.
#[derive(Debug, Clone, Copy)]
pub(super) struct Roulette {
    pub first: f64,
    pub doublings: usize,
}

impl Roulette {
    pub const NEVER: Self = Self::cut_at(f64::INFINITY);

    pub const fn cut_at(age: f64) -> Self {
        Self { first: age, doublings: 0 }
    }
}

/// What one path paid, and how it went.
#[derive(Debug, Clone, Copy)]
pub(super) struct Life {
    pub payoff: f64,
    /// The parts of it from each doubling of the age, the last first.
    pub late: [f64; MOST_DOUBLINGS],
    pub steps: u64,
    pub age: f64,
    /// Whether it was still running at the cut.
    pub is_cut: bool,
    /// How many paths it stands for.
    pub count: f64,
    limit: f64,
    doublings: usize,
    doublings_left: usize,
}

impl Life {
    pub fn new(roulette: Roulette) -> Self {
        let Roulette { first: limit, doublings } = roulette;
        Self {
            payoff: 0.0,
            late: Default::default(),
            steps: 0,
            age: 0.0,
            is_cut: false,
            count: 1.0,
            limit,
            doublings,
            doublings_left: doublings,
        }
    }

    #[inline]
    pub fn pay(&mut self, amount: f64) {
        self.payoff += self.count * amount;
        if self.doublings_left < self.doublings {
            self.late[self.doublings_left] += self.count * amount;
        }
    }

    /// Whether the path outlives one more step, which ages it by `age`.
    #[inline]
    pub fn survives(&mut self, age: f64, random: &mut Random) -> bool {
        self.steps += 1;
        self.age += age;
        if self.age < self.limit {
            return true;
        }
        self.is_cut = self.doublings_left == 0;
        self.doublings_left = self.doublings_left.saturating_sub(1);
        self.limit *= 2.0;
        !self.is_cut && self.wins_toss(random)
    }

    pub fn wins_toss(&mut self, random: &mut Random) -> bool {
        self.count *= 2.0;
        random.random()
    }
}
