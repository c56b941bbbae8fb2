//! Blocks of rows for threads to share. They depend on the size alone, so the number of threads
//! changes no bit of a result.

use std::ops::Range;

use rayon::prelude::*;

/// Smaller systems never start the thread pool.
const FEWEST_SHARED_ROWS: usize = 30_000;
/// Once the threads are awake, smaller pieces of work are worth sharing.
const FEWEST_SHARED_COARSE_ROWS: usize = 4_000;

/// A split of the rows into consecutive blocks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blocks {
    rows: usize,
    /// Rows in each block but the last.
    pub length: usize,
}

impl Blocks {
    pub fn new(rows: usize) -> Self {
        Self::split(rows, rows >= FEWEST_SHARED_ROWS)
    }

    /// The blocks of a coarser level of the same system.
    pub fn coarser(self, rows: usize) -> Self {
        Self::split(rows, self.are_shared() && rows >= FEWEST_SHARED_COARSE_ROWS)
    }

    fn split(rows: usize, shared: bool) -> Self {
        // Each cut weakens the smoother, so the count doubles only when the rows grow eightfold.
        let count = if shared { 2 << ((rows / FEWEST_SHARED_ROWS).max(1).ilog2() / 3) } else { 1 };
        Self { rows, length: rows.div_ceil(count).max(1) }
    }

    pub fn are_shared(self) -> bool {
        self.length < self.rows
    }

    pub fn ranges(self) -> impl Iterator<Item = Range<usize>> {
        (0..self.rows).step_by(self.length).map(move |first| first..self.rows.min(first + self.length))
    }

    /// Each block's rows, with its part of `values`.
    pub fn parts<T>(self, values: &mut [T]) -> impl Iterator<Item = (Range<usize>, &mut [T])> {
        self.ranges().zip(values.chunks_mut(self.length))
    }

    /// Runs `work` inside the pool, where handing a block to another thread is much cheaper.
    pub fn enter<R: Send>(self, work: impl FnOnce() -> R + Send) -> R {
        if self.are_shared() { rayon::scope(|_| work()) } else { work() }
    }

    pub fn map<I: Send, R: Send>(
        self,
        items: impl Iterator<Item = I>,
        work: impl Fn(I) -> R + Sync,
    ) -> Vec<R> {
        if self.are_shared() {
            items.collect::<Vec<_>>().into_par_iter().map(&work).collect()
        } else {
            items.map(work).collect()
        }
    }

    pub fn each<I: Send>(self, items: impl Iterator<Item = I>, work: impl Fn(I) + Sync) {
        self.map(items, work);
    }

    /// Adds the blocks' results in their order.
    pub fn sum<I: Send>(self, items: impl Iterator<Item = I>, work: impl Fn(I) -> f64 + Sync) -> f64 {
        if self.are_shared() { self.map(items, work).iter().sum() } else { items.map(work).sum() }
    }
}
