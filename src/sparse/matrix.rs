//! Sparse square matrices, stored by rows.

use super::blocks::Blocks;

/// A row sum below this share of the diagonal is rounding.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Compressed rows. The diagonal is each row's first entry; the other columns are distinct, in any order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    /// Where each row starts, and where the last one ends.
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn rows(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    pub(super) fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.between(self.starts[row], self.starts[row + 1])
    }

    #[inline]
    pub(super) fn diagonal(&self, row: usize) -> f64 {
        self.values[self.starts[row]]
    }

    /// The other rows that a row depends on, each with its weight: minus the entry.
    #[inline]
    pub(super) fn neighbours(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.between(self.starts[row] + 1, self.starts[row + 1]).map(|(column, value)| (column, -value))
    }

    #[inline]
    fn between(&self, start: usize, end: usize) -> impl Iterator<Item = (usize, f64)> {
        self.columns[start..end]
            .iter()
            .zip(&self.values[start..end])
            .map(|(&column, &value)| (column as usize, value))
    }

    /// The row sum: what a step of the Markov chain loses to discounting and exits.
    #[inline]
    pub(super) fn leak(&self, row: usize) -> f64 {
        self.values[self.starts[row]..self.starts[row + 1]].iter().sum()
    }

    /// The entries that are not zero in each column, the diagonal included.
    pub(super) fn column_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.rows()];
        for (&column, &value) in self.columns.iter().zip(&self.values) {
            counts[column as usize] += u32::from(value != 0.0);
        }
        counts
    }

    /// Whether every row leads to one that leaks. A weakly dominant M-matrix is regular exactly then.
    pub(super) fn drains(&self) -> bool {
        let (rows, blocks) = (self.rows(), Blocks::new(self.rows()));
        let mut drains = vec![false; rows];
        let leads_out = |row: usize, first: usize, drains: &[bool]| {
            self.neighbours(row)
                .any(|(to, weight)| weight > 0.0 && drains.get(to.wrapping_sub(first)) == Some(&true))
        };
        blocks.each(blocks.parts(&mut drains), |(rows, drains)| {
            for row in rows.clone() {
                drains[row - rows.start] =
                    self.leak(row) > ROUNDING * self.diagonal(row) || leads_out(row, rows.start, drains);
            }
        });
        // A sweep each way settles most matrices; a search along reversed links settles the rest.
        let mut links = Vec::new();
        for row in (0..rows).chain((0..rows).rev()) {
            drains[row] = drains[row] || leads_out(row, 0, &drains);
        }
        for row in (0..rows).filter(|&row| !drains[row]) {
            links.extend(
                self.neighbours(row).filter(|link| link.1 > 0.0).map(|(to, _)| (to as u32, row as u32)),
            );
        }
        links.sort_unstable();
        let mut front: Vec<u32> = links.iter().map(|link| link.0).filter(|&to| drains[to as usize]).collect();
        front.dedup();
        while let Some(to) = front.pop() {
            let first = links.partition_point(|link| link.0 < to);
            for &(_, from) in links[first..].iter().take_while(|link| link.0 == to) {
                if !std::mem::replace(&mut drains[from as usize], true) {
                    front.push(from);
                }
            }
        }
        !drains.contains(&false)
    }
}
