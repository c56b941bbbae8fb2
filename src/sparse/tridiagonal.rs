//! Exact solves with a tridiagonal M-matrix.

use super::matrix::{Matrix, ROUNDING};

/// A factored row. Both weights are divided by the pivot.
#[derive(Debug)]
struct Row {
    below: f64,
    above: f64,
    inverse_pivot: f64,
}

#[derive(Debug)]
pub(super) struct Tridiagonal(Vec<Row>);

impl Tridiagonal {
    pub fn fits(matrix: &Matrix) -> bool {
        (0..matrix.rows()).all(|row| matrix.neighbours(row).all(|(column, _)| column.abs_diff(row) == 1))
    }

    /// Factors a matrix that [fits](Self::fits). Pivots are built from row sums, without subtraction, so
    /// they keep their digits where the matrix is barely dominant, and are zero where it is singular.
    pub fn new(matrix: &Matrix) -> Option<Self> {
        let mut rows = Vec::with_capacity(matrix.rows());
        let mut leaked_share = 0.0;
        for row in 0..matrix.rows() {
            let (mut below, mut above) = (0.0, 0.0);
            for (column, weight) in matrix.neighbours(row) {
                *(if column < row { &mut below } else { &mut above }) = weight;
            }
            let diagonal = matrix.diagonal(row);
            let own_leak = diagonal - below - above;
            let leak =
                if own_leak.abs() < ROUNDING * diagonal { 0.0 } else { own_leak } + below * leaked_share;
            let inverse_pivot = 1.0 / (leak + above);
            if !(inverse_pivot > 0.0 && inverse_pivot.is_finite()) {
                return None;
            }
            leaked_share = leak * inverse_pivot;
            rows.push(Row { below: below * inverse_pivot, above: above * inverse_pivot, inverse_pivot });
        }
        Some(Self(rows))
    }

    pub fn solve(&self, rhs: &[f64], x: &mut [f64]) {
        let mut last = 0.0;
        for ((row, rhs), x) in self.0.iter().zip(rhs).zip(&mut *x) {
            last = rhs * row.inverse_pivot + row.below * last;
            *x = last;
        }
        last = 0.0;
        for (row, x) in self.0.iter().zip(x).rev() {
            last = *x + row.above * last;
            *x = last;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
