//! Restarted flexible GMRES, which allows a preconditioner that changes from step to step.

use super::blocks::Blocks;
use super::vector::{divide, dot, norm, subtract_and_dot, update};

/// Steps between restarts: as many as fit in [`BASIS_BYTES`], within these limits.
const FEWEST_STEPS: usize = 8;
const MOST_STEPS: usize = 32;
const BASIS_BYTES: usize = 32 << 20;
/// The steps between restarts double whenever they leave more than this share of the residual.
const SLOW: f64 = 0.3;

/// A linear map, from its first argument into its second.
type Map<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]);

/// How a solve ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solved {
    pub iterations: usize,
    /// The norm of the recomputed residual over that of the right-hand side; NaN on breakdown.
    pub reduction: f64,
}

/// Work space that successive solves share. It grows with the steps that they take.
#[derive(Debug, Default)]
pub(crate) struct Krylov {
    basis: Vec<Vec<f64>>,
    directions: Vec<Vec<f64>>,
    least_squares: LeastSquares,
}

impl Krylov {
    /// Solves `operator(x) = rhs` from x = 0, until the residual has fallen by the factor `reduction`, the
    /// iterations run out, or rounding or a singular operator stops all progress.
    pub fn solve(
        &mut self,
        operator: Map,
        precondition: Map,
        rhs: &[f64],
        x: &mut [f64],
        reduction: f64,
        max_iterations: usize,
    ) -> Solved {
        let (rows, blocks) = (rhs.len(), Blocks::new(rhs.len()));
        x.fill(0.0);
        let initial = norm(blocks, rhs);
        if initial == 0.0 {
            return Solved { iterations: 0, reduction: 0.0 };
        }
        let mut restart = (BASIS_BYTES / (2 * size_of_val(rhs))).clamp(FEWEST_STEPS, MOST_STEPS);
        self.basis.truncate(restart + 1);
        self.directions.truncate(restart);
        update(blocks, vector(&mut self.basis, 0, rows), rhs, |_, rhs| rhs);
        let (target, mut residual, mut iterations) = (reduction * initial, initial, 0);
        while residual > target && residual.is_finite() && iterations < max_iterations {
            divide(blocks, &mut self.basis[0], residual);
            self.least_squares.start();
            let (steps, mut promised) = (restart.min(max_iterations - iterations), residual);
            for step in 0..steps {
                iterations += 1;
                let can_go_on = self.extend(operator, precondition, step, blocks);
                promised = residual * self.least_squares.residual();
                if !can_go_on || promised <= target {
                    break;
                }
            }
            for (weight, direction) in self.least_squares.solve().iter().zip(&self.directions) {
                update(blocks, x, direction, |x, direction| x + residual * weight * direction);
            }
            operator(x, &mut self.basis[0]);
            update(blocks, &mut self.basis[0], rhs, |image, rhs| rhs - image);
            let before = std::mem::replace(&mut residual, norm(blocks, &self.basis[0]));
            let only_rounding_is_left = residual > 0.5 * before && residual > 2.0 * promised;
            if only_rounding_is_left || (residual > 0.9999 * before && restart == MOST_STEPS) {
                break;
            }
            // A restart before the residual has begun to fall loses all the work.
            if residual > SLOW * before {
                restart = MOST_STEPS.min(2 * restart);
            }
        }
        Solved { iterations, reduction: if residual.is_finite() { residual / initial } else { f64::NAN } }
    }

    /// One step of Arnoldi's process. Returns whether it found a new basis vector.
    fn extend(&mut self, operator: Map, precondition: Map, step: usize, blocks: Blocks) -> bool {
        let rows = self.basis[0].len();
        let direction = vector(&mut self.directions, step, rows);
        precondition(&self.basis[step], direction);
        operator(direction, vector(&mut self.basis, step + 1, rows));
        let (known, new) = self.basis.split_at_mut(step + 1);
        let (image, mut column) = (&mut new[0], [0.0; MOST_STEPS + 1]);
        column[0] = dot(blocks, image, &known[0]);
        for (index, earlier) in known.iter().enumerate() {
            let next = known.get(index + 1).map(Vec::as_slice);
            column[index + 1] = subtract_and_dot(blocks, image, column[index], earlier, next);
        }
        let length = column[step + 1].sqrt();
        column[step + 1] = length;
        self.least_squares.push(&mut column[..step + 2]);
        if length.is_normal() {
            divide(blocks, image, length);
        }
        length.is_normal()
    }
}

/// The vector at `index`, made or resized if need be.
fn vector(store: &mut Vec<Vec<f64>>, index: usize, rows: usize) -> &mut [f64] {
    if store.len() == index {
        store.push(Vec::new());
    }
    if store[index].len() != rows {
        store[index] = vec![0.0; rows];
    }
    &mut store[index]
}

/// The small problem for the weights of the directions, kept triangular by rotations.
#[derive(Debug, Default)]
struct LeastSquares {
    /// The triangle, column after column.
    triangle: Vec<f64>,
    rotations: Vec<(f64, f64)>,
    rhs: Vec<f64>,
}

impl LeastSquares {
    fn start(&mut self) {
        self.triangle.clear();
        self.rotations.clear();
        self.rhs.clear();
        self.rhs.push(1.0);
    }

    /// Adds a column of the Hessenberg matrix, unless it depends on the earlier ones.
    fn push(&mut self, column: &mut [f64]) {
        let step = self.rotations.len();
        for (index, (cos, sin)) in self.rotations.iter().enumerate() {
            let (a, b) = (column[index], column[index + 1]);
            (column[index], column[index + 1]) = (cos * a + sin * b, cos * b - sin * a);
        }
        let length = column[step].hypot(column[step + 1]);
        if length == 0.0 {
            return;
        }
        let (cos, sin) = (column[step] / length, column[step + 1] / length);
        column[step] = length;
        self.triangle.extend(&column[..=step]);
        self.rotations.push((cos, sin));
        self.rhs.push(-sin * self.rhs[step]);
        self.rhs[step] *= cos;
    }

    /// The share of the residual that the best weights leave.
    fn residual(&self) -> f64 {
        self.rhs[self.rotations.len()].abs()
    }

    fn solve(&mut self) -> &[f64] {
        let weights = &mut self.rhs[..self.rotations.len()];
        for step in (0..weights.len()).rev() {
            let column = &self.triangle[step * (step + 1) / 2..];
            weights[step] /= column[step];
            for index in 0..step {
                weights[index] -= column[index] * weights[step];
            }
        }
        weights
    }
}
