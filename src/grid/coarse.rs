//! A dense solve on a coarse mesh in one continuous state, for the slow modes that frequent jumps leave.

use nalgebra::{DMatrix, DVector, Dyn, LU};

use super::band::LEAK;
use super::mesh::Mesh;
use super::system::Block;

/// About this many coarse nodes in all.
const SIZE: usize = 96;
/// With more regimes than this, too few nodes would be left for each.
pub(super) const MOST_REGIMES: usize = 8;

/// Galerkin's projection on hat functions.
pub(super) struct Coarse {
    factors: LU<f64, Dyn, Dyn>,
    /// For each node: the coarse node below it, its share of the next, and the weight of its equation.
    hats: Vec<(usize, f64, f64)>,
}

impl Coarse {
    pub fn new<const D: usize>(mesh: &Mesh, blocks: &[Block<D>]) -> Self {
        let (nodes, last) = (&mesh.axes[0].nodes, mesh.per_regime - 1);
        let stride = last.div_ceil((SIZE / mesh.regimes).max(20));
        let count = last.div_ceil(stride) + 1;
        let rows = blocks.iter().flat_map(|block| &block.rows);
        let hat = |(node, row): (usize, &super::system::Row<D>)| {
            let index = node % mesh.per_regime;
            let cell = (index / stride).min(count - 2);
            let (low, high) = (nodes[cell * stride], nodes[((cell + 1) * stride).min(last)]);
            (node / mesh.per_regime * count + cell, (nodes[index] - low) / (high - low), 1.0 / row.diagonal)
        };
        let hats: Vec<_> = rows.enumerate().map(hat).collect();
        let size = count * mesh.regimes;
        // Built transposed, so that a row's entries are next to each other.
        let (mut matrix, mut image) = (DMatrix::zeros(size, size), DVector::zeros(size));
        for block in blocks {
            for (index, row) in block.rows.iter().enumerate() {
                image.fill(0.0);
                let mut add = |node: usize, rate: f64| {
                    let (below, share, _) = hats[node];
                    image[below] -= rate * (1.0 - share);
                    image[below + 1] -= rate * share;
                };
                add(block.start + index, -row.diagonal * (1.0 + LEAK));
                block.near_entries(mesh, index, &mut add);
                block.far_entries(index, &mut add);
                let (below, share, weight) = hats[block.start + index];
                matrix.column_mut(below).axpy(weight * (1.0 - share), &image, 1.0);
                matrix.column_mut(below + 1).axpy(weight * share, &image, 1.0);
            }
        }
        Self { factors: matrix.transpose().lu(), hats }
    }

    /// Adds the coarse solution for `residual` to `x`.
    pub fn correct(&self, residual: &[f64], x: &mut [f64]) {
        let mut coarse = DVector::zeros(self.hats[self.hats.len() - 1].0 + 2);
        for (&(below, share, weight), residual) in self.hats.iter().zip(residual) {
            coarse[below] += weight * (1.0 - share) * residual;
            coarse[below + 1] += weight * share * residual;
        }
        if self.factors.solve_mut(&mut coarse) {
            for (&(below, share, _), x) in self.hats.iter().zip(x) {
                *x += (1.0 - share) * coarse[below] + share * coarse[below + 1];
            }
        }
    }
}
