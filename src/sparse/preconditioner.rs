//! The choice between elimination and multigrid.

use super::blocks::Blocks;
use super::envelope::Envelope;
use super::matrix::Matrix;
use super::multigrid::{Descent, Multigrid};
use super::skyline::Skyline;
use super::tridiagonal::Tridiagonal;

/// An inverse of a weakly dominant M-matrix whose rows are of like size: exact for one state, with or
/// without a few regimes and targets of impulses, and for other thin matrices; approximate otherwise.
#[derive(Debug)]
pub(crate) struct Preconditioner {
    method: Method,
    blocks: Blocks,
}

impl Preconditioner {
    /// Returns `None` if the matrix is singular or has a pivot that is not a positive number.
    pub fn new(matrix: Matrix) -> Option<Self> {
        let rows = matrix.rows();
        let blocks = Blocks::new(rows);
        let method = if Tridiagonal::fits(&matrix) {
            Method::Tridiagonal(Tridiagonal::new(&matrix)?)
        } else {
            blocks.enter(|| matrix.drains().then(|| Method::new(matrix, blocks, Descent::new(rows))))??
        };
        Some(Self { method, blocks })
    }

    /// Sets `out` to about the solution for `residual`. Multigrid adapts to its input, so the map is
    /// not linear.
    pub fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        if self.is_exact() {
            self.method.apply(residual, out);
        } else {
            self.blocks.enter(|| self.method.apply(residual, out));
        }
    }

    /// Whether [`apply`](Self::apply) solves to rounding.
    pub fn is_exact(&self) -> bool {
        !matches!(self.method, Method::Multigrid(_))
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        self.method.bytes()
    }
}

/// How one level is solved.
#[derive(Debug)]
pub(super) enum Method {
    Tridiagonal(Tridiagonal),
    Skyline(Skyline),
    Multigrid(Multigrid),
}

impl Method {
    pub fn new(matrix: Matrix, blocks: Blocks, descent: Descent) -> Option<Self> {
        match Envelope::find(&matrix, descent.finest_rows / matrix.rows().max(1)) {
            Some(envelope) => Skyline::new(&matrix, envelope).map(Self::Skyline),
            None => Multigrid::new(matrix, blocks, descent).map(Self::Multigrid),
        }
    }

    pub fn apply(&mut self, rhs: &[f64], x: &mut [f64]) {
        match self {
            Self::Tridiagonal(factors) => factors.solve(rhs, x),
            Self::Skyline(factors) => factors.solve(rhs, x),
            Self::Multigrid(levels) => levels.cycle(rhs, x),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Tridiagonal(factors) => factors.bytes(),
            Self::Skyline(factors) => factors.bytes(),
            Self::Multigrid(levels) => levels.bytes(),
        }
    }
}
