//! Linear solves for the matrices of monotone schemes, in time and memory about linear in the rows.
//!
//! A [`Preconditioner`] inverts an M-matrix, exactly where that is cheap and by multigrid elsewhere.
//! [`Krylov`] uses it to solve with that matrix or with a nearby, more accurate operator.

mod aggregates;
mod blocks;
mod chains;
mod envelope;
mod krylov;
mod matrix;
mod multigrid;
mod preconditioner;
mod skyline;
mod smoother;
#[cfg(test)]
mod tests;
mod tridiagonal;
mod vector;

pub(crate) use krylov::Krylov;
pub(crate) use matrix::Matrix;
pub(crate) use preconditioner::Preconditioner;
