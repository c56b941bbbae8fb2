//! Rows that no loop of the Markov chain leads to, such as those where a singular control or an impulse
//! acts. Substitution gives their values from the others'. In a coarser matrix they would add flows that
//! the chain does not have.

use super::matrix::Matrix;

#[derive(Debug)]
pub(super) struct Chains {
    /// Copies of the rows, each before those that it depends on.
    rows: Matrix,
}

impl Chains {
    /// Takes the rows that no other uses, and then those that only such rows use. `uses` starts as
    /// [`Matrix::column_counts`], and ends counting the other rows alone: it is zero for the rows taken.
    pub fn take(matrix: &Matrix, uses: &mut [u32]) -> Self {
        let (mut rows, mut unused) = (Matrix { starts: vec![0], ..Matrix::default() }, Vec::new());
        for first in 0..matrix.rows() {
            if uses[first] == 1 {
                unused.push(first);
            }
            while let Some(row) = unused.pop() {
                for (column, value) in matrix.entries(row).filter(|entry| entry.1 != 0.0) {
                    rows.columns.push(column as u32);
                    rows.values.push(value);
                    uses[column] -= 1;
                    if uses[column] == 1 {
                        unused.push(column);
                    }
                }
                rows.starts.push(rows.values.len());
            }
        }
        Self { rows }
    }

    /// Solves these rows exactly, given the rest of `x`.
    pub fn substitute(&self, rhs: &[f64], x: &mut [f64]) {
        for copy in (0..self.rows.rows()).rev() {
            let row = self.rows.columns[self.rows.starts[copy]] as usize;
            let sum = self.rows.neighbours(copy).fold(rhs[row], |sum, (to, weight)| sum + weight * x[to]);
            x[row] = sum / self.rows.diagonal(copy);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows.starts[..])
            + size_of_val(&self.rows.columns[..])
            + size_of_val(&self.rows.values[..])
    }
}
