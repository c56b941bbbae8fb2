//! Solving the equations of one policy: directly where they are banded, and by GMRES otherwise.

use rayon::prelude::*;

use super::band::{Band, LEAK};
use super::coarse::{Coarse, MOST_REGIMES};
use super::mesh::Mesh;
use super::pass::Findings;
use super::system::Block;
use crate::sparse::{Krylov, Matrix, Preconditioner};

/// With jumps so frequent that more sweeps would be needed, GMRES is quicker.
const MOST_SWEEPS: i32 = 6;
/// The iterations that the band alone may take before a stronger preconditioner is built.
const PATIENCE: usize = 10;
const MAX_ITERATIONS: usize = 300;
/// A jump to more nodes than this stays out of the sparse preconditioner.
const SPARSE_ROW: usize = 16;

#[derive(Default)]
pub(super) struct Linear {
    band: Band,
    krylov: Krylov,
    sparse: Option<Preconditioner>,
    /// Whether the band alone has been too weak on this mesh.
    stubborn: bool,
    /// The iterations that the sparse preconditioner needed when it was new, and last time.
    effort: (usize, usize),
    work: [Vec<f64>; 3],
    pub iterations: usize,
}

/// Runs `work` on each block and its part of `out`, on all cores if there are several blocks.
pub(super) fn each_block<const D: usize>(
    blocks: &[Block<D>],
    out: &mut [f64],
    work: impl Fn(&Block<D>, &mut [f64]) + Sync,
) {
    match blocks {
        [only] => work(only, out),
        _ => blocks
            .par_iter()
            .zip(out.par_chunks_mut(blocks[0].rows.len()))
            .for_each(|(block, out)| work(block, out)),
    }
}

/// The equations, and how well to solve them.
pub(super) struct Task<'a, const D: usize> {
    pub mesh: &'a Mesh,
    pub blocks: &'a [Block<D>],
    pub findings: &'a Findings,
    /// A residual counts relative to the value at its node, plus the floor.
    pub values: &'a [f64],
    pub floor: f64,
    pub reduction: f64,
    /// Whether the equations are close to the last ones.
    pub similar: bool,
}

impl Linear {
    /// Fills `correction`, and returns the share of the residual that is left.
    pub fn solve<const D: usize>(&mut self, task: &Task<D>, correction: &mut [f64]) -> f64 {
        let (mesh, blocks) = (task.mesh, task.blocks);
        if D > 1 {
            return self.with_sparse(task, correction);
        }
        // Each sweep with the band alone leaves at most the jumps' share of the error.
        let share = task.findings.jump_share;
        let sweeps = (1..=MOST_SWEEPS).find(|&sweeps| share.powi(sweeps) <= task.reduction);
        if let Some(sweeps) = sweeps.filter(|_| blocks.iter().all(|block| block.links.is_empty())) {
            self.band.factor(blocks, false);
            correction
                .iter_mut()
                .zip(blocks.iter().flat_map(|block| &block.rows))
                .for_each(|(x, row)| *x = row.residual);
            self.band.solve(correction);
            for _ in 1..sweeps {
                let next = &mut self.work[0];
                next.resize(correction.len(), 0.0);
                each_block(blocks, next, |block, next| block.add_jumps(correction, next));
                self.band.solve(next);
                correction.copy_from_slice(next);
                self.iterations += 1;
            }
            return share.powi(sweeps);
        }
        self.band.factor(blocks, true);
        let band = &self.band;
        if !self.stubborn {
            let mut precondition = |residual: &[f64], x: &mut [f64]| {
                x.copy_from_slice(residual);
                band.solve(x);
            };
            let (left, iterations) =
                iterate(task, &mut self.krylov, &mut self.work, &mut precondition, PATIENCE, correction);
            self.iterations += iterations;
            self.stubborn = !left.le(&task.reduction);
            if !self.stubborn {
                return left;
            }
        }
        let is_sparse = |block: &Block<D>| {
            block.jumps.iter().all(|table| (0..block.rows.len()).all(|row| table.links.row(row).len() <= 4))
        };
        if mesh.regimes > MOST_REGIMES || mesh.regimes > 1 && blocks.iter().all(is_sparse) {
            return self.with_sparse(task, correction);
        }
        let (coarse, mut rest) = (Coarse::new(mesh, blocks), vec![0.0; correction.len()]);
        let mut precondition = |residual: &[f64], x: &mut [f64]| {
            x.fill(0.0);
            coarse.correct(residual, x);
            each_block(blocks, &mut rest, |block, out| block.multiply(mesh, x, out));
            rest.iter_mut().zip(residual).for_each(|(rest, residual)| *rest = residual - *rest);
            band.solve(&mut rest);
            x.iter_mut().zip(&rest).for_each(|(x, rest)| *x += rest);
        };
        let (left, iterations) =
            iterate(task, &mut self.krylov, &mut self.work, &mut precondition, MAX_ITERATIONS, correction);
        self.iterations += 2 * iterations;
        left
    }

    fn with_sparse<const D: usize>(&mut self, task: &Task<D>, correction: &mut [f64]) -> f64 {
        let fresh = !task.similar
            || task.findings.flips > 0
            || self.effort.1 > self.effort.0 + 1
            || self.sparse.is_none();
        if fresh {
            self.sparse = None;
            self.sparse = Preconditioner::new(monotone_matrix(task.mesh, task.blocks));
        }
        let (sparse, mut scaled) = (&mut self.sparse, vec![0.0; correction.len()]);
        let mut precondition = |residual: &[f64], x: &mut [f64]| {
            each_block(task.blocks, &mut scaled, |block, out| {
                for ((out, row), residual) in out.iter_mut().zip(&block.rows).zip(&residual[block.start..]) {
                    *out = residual / row.diagonal;
                }
            });
            match sparse {
                Some(sparse) => sparse.apply(&scaled, x),
                None => x.copy_from_slice(&scaled),
            }
        };
        let most = if fresh { MAX_ITERATIONS } else { self.effort.0 + PATIENCE };
        let (left, iterations) =
            iterate(task, &mut self.krylov, &mut self.work, &mut precondition, most, correction);
        self.iterations += iterations;
        self.effort = (if fresh { iterations } else { self.effort.0 }, iterations);
        if fresh || left <= task.reduction { left } else { self.with_sparse(task, correction) }
    }

    pub fn bytes(&self, nodes: usize) -> usize {
        self.sparse.as_ref().map_or(0, Preconditioner::bytes)
            + nodes * if self.iterations > 0 { 220 } else { 40 }
    }
}

/// GMRES on equations scaled so that each residual is a relative change of the value at its node.
fn iterate<const D: usize>(
    task: &Task<D>,
    krylov: &mut Krylov,
    [units, rhs, unscaled]: &mut [Vec<f64>; 3],
    precondition: &mut dyn FnMut(&[f64], &mut [f64]),
    most: usize,
    correction: &mut [f64],
) -> (f64, usize) {
    let (mesh, blocks) = (task.mesh, task.blocks);
    [&mut *units, &mut *rhs, &mut *unscaled]
        .into_iter()
        .for_each(|vector| vector.resize(correction.len(), 0.0));
    let largest_change = || {
        blocks
            .iter()
            .flat_map(|block| &block.rows)
            .fold(0.0, |most, row| (row.residual / row.diagonal).abs().max(most))
    };
    // Values that are all still 0 say nothing of their size.
    let floor = if task.floor > 1e-270 { task.floor } else { task.floor + 1e-3 * largest_change() };
    each_block(blocks, units, |block, units| {
        for (index, (unit, row)) in units.iter_mut().zip(&block.rows).enumerate() {
            let value = task.values[block.start + index].abs() + (row.residual / row.diagonal).abs();
            *unit = row.diagonal.abs() * (value + floor);
        }
    });
    let units = &*units;
    each_block(blocks, rhs, |block, rhs| {
        rhs.iter_mut()
            .zip(&block.rows)
            .zip(&units[block.start..])
            .for_each(|((rhs, row), unit)| *rhs = row.residual / unit);
    });
    let mut operator = |x: &[f64], product: &mut [f64]| {
        each_block(blocks, product, |block, product| {
            block.multiply(mesh, x, product);
            product.iter_mut().zip(&units[block.start..]).for_each(|(product, unit)| *product /= unit);
        });
    };
    let mut scaled_precondition = |residual: &[f64], x: &mut [f64]| {
        each_block(blocks, unscaled, |block, out| {
            out.iter_mut()
                .zip(&residual[block.start..])
                .zip(&units[block.start..])
                .for_each(|((out, residual), unit)| *out = residual * unit);
        });
        precondition(unscaled, x);
    };
    let solved = krylov.solve(&mut operator, &mut scaled_precondition, rhs, correction, task.reduction, most);
    (solved.reduction, solved.iterations)
}

/// The M-matrix nearest to the equations, with rows scaled by their own diagonal.
fn monotone_matrix<const D: usize>(mesh: &Mesh, blocks: &[Block<D>]) -> Matrix {
    let part = |block: &Block<D>| {
        let mut part =
            Matrix { starts: Vec::with_capacity(block.rows.len()), columns: Vec::new(), values: Vec::new() };
        for (index, row) in block.rows.iter().enumerate() {
            let (node, first, scale) = (block.start + index, part.columns.len(), 1.0 / row.diagonal.abs());
            let mut diagonal = row.diagonal;
            part.starts.push(first);
            part.columns.push(node as u32);
            part.values.push(0.0);
            let mut add = |column: usize, rate: f64| {
                if rate <= 0.0 || column == node {
                    diagonal -= rate;
                } else if let Some(known) =
                    part.columns[first..].iter().position(|&known| known as usize == column)
                {
                    part.values[first + known] -= rate * scale;
                } else {
                    part.columns.push(column as u32);
                    part.values.push(-rate * scale);
                }
            };
            block.near_entries(mesh, index, &mut add);
            // The rates to the four corners cancel, and half of them would be a worse match than none.
            let corners = block.links.row(index).map(|link| link.1).sum::<f64>().abs()
                <= 1e-9 * block.links.row(index).next().map_or(0.0, |link| link.1.abs());
            block.links.row(index).filter(|_| !corners).for_each(|(node, rate)| add(node, rate));
            block.jump_entries(index, SPARSE_ROW, &mut add);
            let outflow = -part.values[first..].iter().sum::<f64>();
            part.values[first] = (diagonal * scale).max(outflow) * (1.0 + 250.0 * LEAK) + f64::MIN_POSITIVE;
        }
        part
    };
    let parts: Vec<Matrix> =
        if let [only] = blocks { vec![part(only)] } else { blocks.par_iter().map(part).collect() };
    let entries = parts.iter().map(|part| part.values.len()).sum();
    let mut whole = Matrix {
        starts: Vec::with_capacity(mesh.len() + 1),
        columns: Vec::with_capacity(entries),
        values: Vec::with_capacity(entries),
    };
    for part in parts {
        whole.starts.extend(part.starts.iter().map(|start| start + whole.values.len()));
        whole.columns.extend(part.columns);
        whole.values.extend(part.values);
    }
    whole.starts.push(entries);
    whole
}
