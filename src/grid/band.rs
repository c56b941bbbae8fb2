//! The five diagonals of a system in one continuous state, and their LU factors.

use super::system::Block;

/// Keeps a chain that never forgets from making the matrix singular.
pub(super) const LEAK: f64 = 4.0 * f64::EPSILON;

/// For each row: the multipliers of the two rows above, the inverse pivot, and the two entries to its right.
#[derive(Debug, Default)]
pub(super) struct Band(Vec<[f64; 5]>);

impl Band {
    /// Factors the entries within two of the diagonal, those of jumps and impulses only if `with_far`.
    pub fn factor<const D: usize>(&mut self, blocks: &[Block<D>], with_far: bool) {
        self.0.clear();
        let (mut second, mut first) = ([0.0; 3], [0.0; 3]);
        for block in blocks {
            for (index, row) in block.rows.iter().enumerate() {
                let rates = row.axes[0];
                let mut entries = [-rates[0], -rates[1], row.diagonal * (1.0 + LEAK), -rates[2], -rates[3]];
                if with_far {
                    block.far_entries(index, |node, rate| {
                        if let Some(entry) = entries.get_mut((node + 2).wrapping_sub(block.start + index)) {
                            *entry -= rate;
                        }
                    });
                }
                let far = entries[0] * second[0];
                let near = (entries[1] - far * second[1]) * first[0];
                let pivot = entries[2] - far * second[2] - near * first[1];
                let pivot = if pivot == 0.0 { LEAK * row.diagonal } else { pivot };
                (second, first) = (first, [1.0 / pivot, entries[3] - near * first[2], entries[4]]);
                self.0.push([far, near, first[0], first[1], first[2]]);
            }
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        let (mut second, mut first) = (0.0, 0.0);
        for (x, row) in x.iter_mut().zip(&self.0) {
            *x = (*x - row[0] * second) - row[1] * first;
            (second, first) = (first, *x);
        }
        (second, first) = (0.0, 0.0);
        for (x, row) in x.iter_mut().zip(&self.0).rev() {
            *x = ((*x - row[4] * second) - row[3] * first) * row[2];
            (second, first) = (first, *x);
        }
    }
}
