//! Multigrid by pairwise aggregation, with two Krylov steps on every other level (Notay's K-cycle).

use super::aggregates::{Aggregates, Role};
use super::blocks::Blocks;
use super::chains::Chains;
use super::matrix::Matrix;
use super::preconditioner::Method;
use super::smoother::Smoother;
use super::vector::{dot, subtract_and_dot, update};

/// The smoother works alone if a sweep leaves no more than this share of any error.
const SMOOTHER_SUFFICES: f64 = 0.8;
/// A row needs no coarser level if a sweep leaves no more than this share of its error.
const ROW_SETTLED: f64 = 0.2;
/// A row that more rows use is the target of impulses, and is near none of them.
const MOST_NEIGHBOURS: u32 = 32;
/// A second step on a level is skipped if the first leaves this share of the residual.
const ONE_STEP_SUFFICES: f64 = 0.15;
/// Coarser levels correct too little, never too much. A best step below this shows that rough errors
/// fill the residual and hide the smooth ones, and whole steps are taken instead.
const SHORTEST_STEP: f64 = 0.5;

/// What a level needs to know of those above it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub finest_rows: usize,
    /// A level with at most so many rows is visited twice, at a total cost still linear in the rows.
    rows_for_two_steps: usize,
}

impl Descent {
    pub fn new(finest_rows: usize) -> Self {
        Self { finest_rows, rows_for_two_steps: finest_rows * 3 / 5 }
    }
}

/// One level, with all those below it.
#[derive(Debug)]
pub(super) struct Multigrid {
    smoother: Smoother,
    coarser: Option<Box<Coarser>>,
}

#[derive(Debug)]
struct Coarser {
    aggregates: Aggregates,
    chains: Chains,
    method: Method,
    /// On the finer level.
    guess: Vec<f64>,
    rhs: Vec<f64>,
    solution: Vec<f64>,
    two_steps: Option<TwoSteps>,
}

impl Multigrid {
    /// Builds the levels, unless a pivot is not positive.
    pub fn new(matrix: Matrix, blocks: Blocks, descent: Descent) -> Option<Self> {
        let smoother = Smoother::new(&matrix, blocks)?;
        let coarser = Coarser::new(matrix, &smoother, descent).map(Box::new);
        Some(Self { smoother, coarser })
    }

    /// One cycle from a zero guess.
    pub fn cycle(&mut self, rhs: &[f64], x: &mut [f64]) {
        let Some(coarser) = self.coarser.as_deref_mut() else { return self.smoother.solve(rhs, x) };
        let (blocks, residual) = (self.smoother.blocks, &mut *x);
        self.smoother.solve_with_residual(rhs, &mut coarser.guess, residual);
        coarser.aggregates.restrict(blocks, residual, &mut coarser.rhs);
        match (&mut coarser.method, &mut coarser.two_steps) {
            (Method::Multigrid(level), Some(steps)) => {
                steps.take(level, &mut coarser.rhs, &mut coarser.solution)
            }
            (method, _) => method.apply(&coarser.rhs, &mut coarser.solution),
        }
        coarser.aggregates.prolong(blocks, &coarser.solution, &mut coarser.guess);
        self.smoother.improve(rhs, &coarser.guess, x);
        coarser.chains.substitute(rhs, x);
    }

    pub fn bytes(&self) -> usize {
        let below = |coarser: &Coarser| {
            let vectors = if coarser.two_steps.is_some() { 5 } else { 2 };
            let floats = coarser.guess.len() + vectors * coarser.rhs.len();
            coarser.aggregates.bytes()
                + coarser.chains.bytes()
                + coarser.method.bytes()
                + floats * size_of::<f64>()
        };
        self.smoother.bytes() + self.coarser.as_deref().map_or(0, below)
    }
}

impl Coarser {
    /// The next level, if one is needed and can be had.
    fn new(matrix: Matrix, smoother: &Smoother, mut descent: Descent) -> Option<Self> {
        let (rows, blocks) = (matrix.rows(), smoother.blocks);
        // A sweep maps errors by a nonnegative matrix, so the constant error bounds all others.
        let (mut leaks, mut removed) = (vec![0.0; rows], vec![0.0; rows]);
        blocks.each(blocks.parts(&mut leaks), |(rows, leaks)| {
            rows.zip(leaks).for_each(|(row, leak)| *leak = matrix.leak(row));
        });
        smoother.solve(&leaks, &mut removed);
        if removed.iter().all(|removed| 1.0 - removed <= SMOOTHER_SUFFICES) {
            return None;
        }
        let mut uses = matrix.column_counts();
        let chains = Chains::take(&matrix, &mut uses);
        let role = |(uses, removed): (u32, f64)| match uses {
            _ if uses == 0 || 1.0 - removed <= ROW_SETTLED => Role::LeftOut,
            ..=MOST_NEIGHBOURS => Role::Paired,
            _ => Role::Alone,
        };
        let roles: Vec<_> = uses.into_iter().zip(removed).map(role).collect();
        let aggregates = Aggregates::new(&matrix, blocks, &roles);
        let count = aggregates.count();
        if 10 * count > 9 * rows {
            return None;
        }
        let coarse = aggregates.coarsen(&matrix, blocks);
        drop(matrix);
        let zeros = || vec![0.0; count];
        let two_steps = (count <= descent.rows_for_two_steps).then(|| {
            descent.rows_for_two_steps = count / 3;
            TwoSteps { first_image: zeros(), second: zeros(), second_image: zeros() }
        });
        let method = Method::new(coarse, blocks.coarser(count), descent)?;
        Some(Self { aggregates, chains, method, guess: leaks, rhs: zeros(), solution: zeros(), two_steps })
    }
}

/// Work space for the combination of two cycles that leaves the least residual.
#[derive(Debug)]
struct TwoSteps {
    first_image: Vec<f64>,
    second: Vec<f64>,
    second_image: Vec<f64>,
}

impl TwoSteps {
    /// Solves roughly for `residual`, which is overwritten.
    fn take(&mut self, level: &mut Multigrid, residual: &mut [f64], x: &mut [f64]) {
        let Self { first_image, second, second_image } = self;
        let blocks = level.smoother.blocks;
        level.cycle(residual, x);
        level.smoother.multiply(x, first_image);
        let (before, first_square) = (dot(blocks, residual, residual), dot(blocks, first_image, first_image));
        let best_step = dot(blocks, first_image, residual) / first_square;
        let is_trusted = first_square.is_normal() && best_step >= SHORTEST_STEP;
        let step = if is_trusted { best_step } else { 1.0 };
        if subtract_and_dot(blocks, residual, step, first_image, None) < ONE_STEP_SUFFICES.powi(2) * before {
            return update(blocks, x, second, |first, _| step * first);
        }
        level.cycle(residual, second);
        let mut weights = (step, 1.0);
        if is_trusted {
            level.smoother.multiply(second, second_image);
            let shared = dot(blocks, first_image, second_image) / first_square;
            let second_square = subtract_and_dot(blocks, second_image, shared, first_image, None);
            let second_step = dot(blocks, second_image, residual) / second_square;
            if second_square.is_normal() && second_step >= SHORTEST_STEP {
                weights = (step - shared * second_step, second_step);
            }
        }
        update(blocks, x, second, |first, second| weights.0 * first + weights.1 * second);
    }
}
