mod krylov;
mod matrices;
mod preconditioner;

use super::krylov::Solved;
use super::{Krylov, Matrix, Preconditioner};

impl Matrix {
    fn multiply(&self, x: &[f64], y: &mut [f64]) {
        for (row, y) in y.iter_mut().enumerate() {
            *y = self.entries(row).map(|(column, value)| value * x[column]).sum();
        }
    }
}

fn solve(matrix: &Matrix, rhs: &[f64], reduction: f64) -> (Vec<f64>, Solved) {
    let mut preconditioner = Preconditioner::new(matrix.clone()).expect("the matrix is regular");
    let mut x = vec![f64::NAN; rhs.len()];
    let solved = Krylov::default().solve(
        &mut |x, y| matrix.multiply(x, y),
        &mut |r, z| preconditioner.apply(r, z),
        rhs,
        &mut x,
        reduction,
        200,
    );
    (x, solved)
}

/// The norm of the residual over that of the right-hand side, by plain sums.
fn relative_residual(matrix: &Matrix, rhs: &[f64], x: &[f64]) -> f64 {
    let residual =
        |row: usize| rhs[row] - matrix.entries(row).map(|(column, value)| value * x[column]).sum::<f64>();
    let square: f64 = (0..rhs.len()).map(|row| residual(row).powi(2)).sum();
    (square / rhs.iter().map(|rhs| rhs * rhs).sum::<f64>()).sqrt()
}
