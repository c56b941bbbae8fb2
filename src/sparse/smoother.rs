//! Incomplete factorisation of each block of rows, in which only the pivots change.
//!
//! With A = D − L − U and pivots P, the approximation is M = (P − L) P⁻¹ (P − U). It is exact along
//! chains of neighbours, and for an M-matrix the iteration with it always converges.

use std::ops::Range;

use super::blocks::Blocks;
use super::matrix::Matrix;

/// Single precision is enough for a weight, since the diagonal is adjusted to keep the row sum.
#[derive(Clone, Copy, Debug)]
struct Link {
    to: u32,
    weight: f32,
}

/// The weights on one side of the diagonal. That of the adjacent row is kept apart, so that a sweep
/// carries its last result in a register and does not wait for memory.
#[derive(Debug)]
struct Side {
    adjacent: Vec<f32>,
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Side {
    fn with_capacity(rows: usize, links: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { adjacent: Vec::with_capacity(rows), starts, links: Vec::with_capacity(links) }
    }

    fn end_row(&mut self, adjacent: f32) {
        self.adjacent.push(adjacent);
        self.starts.push(self.links.len() as u32);
    }

    #[inline(always)]
    fn links(&self, row: usize) -> &[Link] {
        &self.links[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// Each row's adjacent weight and other links.
    #[inline(always)]
    fn rows(&self) -> impl DoubleEndedIterator<Item = (f64, &[Link])> + ExactSizeIterator {
        let bounds = self.starts.iter().zip(&self.starts[1..]);
        (self.adjacent.iter().zip(bounds)).map(|(&adjacent, (&start, &end))| {
            (f64::from(adjacent), &self.links[start as usize..end as usize])
        })
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.adjacent[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.links[..])
    }
}

#[inline(always)]
fn gather(start: f64, links: &[Link], x: &[f64]) -> f64 {
    let term = |link: &Link| f64::from(link.weight) * x[link.to as usize];
    // Most rows are this short, and a general loop spends longer on its set-up than on them.
    match links {
        [] => start,
        [a] => start + term(a),
        [a, b] => start + term(a) + term(b),
        [a, b, c, rest @ ..] => {
            rest.iter().fold(start + term(a) + term(b) + term(c), |sum, link| sum + term(link))
        }
    }
}

/// One block's rows, numbered from zero.
#[derive(Debug)]
struct Block {
    lower: Side,
    upper: Side,
    /// Links to other blocks, each with its row.
    outer: Vec<(u32, Link)>,
    diagonal: Vec<f64>,
    inverse_pivots: Vec<f64>,
}

impl Block {
    fn new(matrix: &Matrix, rows: Range<usize>) -> Option<Self> {
        let count = rows.len();
        let links = (matrix.starts[rows.end] - matrix.starts[rows.start] - count) / 2;
        let (mut lower, mut upper) = (Side::with_capacity(count, links), Side::with_capacity(count, links));
        let (mut diagonals, mut inverse_pivots) =
            (Vec::with_capacity(count), Vec::<f64>::with_capacity(count));
        let (mut outer, mut from_previous) = (Vec::new(), 0.0);
        for i in 0..count {
            let mut diagonal = matrix.diagonal(rows.start + i);
            let (mut previous, mut next, mut returning) = (0.0, 0.0, 0.0);
            for (column, exact) in matrix.neighbours(rows.start + i) {
                let (j, weight) = (column.wrapping_sub(rows.start), exact as f32);
                diagonal += f64::from(weight) - exact;
                if j >= count {
                    outer.push((i as u32, Link { to: column as u32, weight }));
                } else if j + 1 == i {
                    previous = weight;
                } else if j == i + 1 {
                    next = weight;
                } else if j > i {
                    upper.links.push(Link { to: j as u32, weight });
                } else {
                    lower.links.push(Link { to: j as u32, weight });
                    if let Some(back) = upper.links(j).iter().find(|link| link.to as usize == i) {
                        returning += f64::from(weight) * f64::from(back.weight) * inverse_pivots[j];
                    }
                }
            }
            let inverse_pivot = 1.0 / (diagonal - returning - f64::from(previous) * from_previous);
            if !(inverse_pivot > 0.0 && inverse_pivot.is_finite()) {
                return None;
            }
            from_previous = f64::from(next) * inverse_pivot;
            lower.end_row(previous);
            upper.end_row(next);
            diagonals.push(diagonal);
            inverse_pivots.push(inverse_pivot);
        }
        Some(Self { lower, upper, outer, diagonal: diagonals, inverse_pivots })
    }

    /// Solves (P − L) x = rhs.
    fn forward(&self, rhs: &[f64], x: &mut [f64]) {
        let mut last = 0.0;
        for (i, ((adjacent, links), (inverse, &rhs))) in
            self.lower.rows().zip(self.inverse_pivots.iter().zip(rhs)).enumerate()
        {
            last = gather(rhs, links, x) * inverse + adjacent * inverse * last;
            x[i] = last;
        }
    }

    /// Solves (P − U) x = P y in place, and shows `record` each row with its x and U x.
    #[inline(always)]
    fn backward(&self, x: &mut [f64], mut record: impl FnMut(usize, f64, f64)) {
        let mut last = 0.0;
        for (i, ((adjacent, links), inverse)) in self.upper.rows().zip(&self.inverse_pivots).enumerate().rev()
        {
            let far = gather(-0.0, links, x);
            let above = far + adjacent * last;
            last = x[i] + far * inverse + adjacent * inverse * last;
            x[i] = last;
            record(i, last, above);
        }
    }

    /// Adds the terms that reach outside the block.
    fn add_outer(&self, all: &[f64], y: &mut [f64]) {
        for (row, link) in &self.outer {
            y[*row as usize] += f64::from(link.weight) * all[link.to as usize];
        }
    }

    /// Adds L x to `y`.
    fn add_lower(&self, x: &[f64], y: &mut [f64]) {
        let mut last = 0.0;
        for ((adjacent, links), (y, &here)) in self.lower.rows().zip(y.iter_mut().zip(x)) {
            *y = gather(*y + adjacent * last, links, x);
            last = here;
        }
    }

    /// Shows `record` each row with its D x and U x.
    #[inline(always)]
    fn upper_product(&self, x: &[f64], mut record: impl FnMut(usize, f64, f64)) {
        for (i, ((adjacent, links), (diagonal, here))) in
            self.upper.rows().zip(self.diagonal.iter().zip(x)).enumerate()
        {
            let next = x.get(i + 1).unwrap_or(&0.0);
            record(i, diagonal * here, gather(adjacent * next, links, x));
        }
    }
}

/// A matrix together with its incomplete factors.
#[derive(Debug)]
pub(super) struct Smoother {
    pub blocks: Blocks,
    parts: Vec<Block>,
}

impl Smoother {
    /// Factors the matrix, unless a pivot is not positive.
    pub fn new(matrix: &Matrix, blocks: Blocks) -> Option<Self> {
        let parts = blocks.map(blocks.ranges(), |rows| Block::new(matrix, rows));
        Some(Self { blocks, parts: parts.into_iter().collect::<Option<_>>()? })
    }

    fn each(&self, x: &mut [f64], work: impl Fn(&Block, Range<usize>, &mut [f64]) + Sync) {
        self.blocks
            .each(self.parts.iter().zip(self.blocks.parts(x)), |(block, (rows, x))| work(block, rows, x));
    }

    fn each_pair(
        &self,
        x: &mut [f64],
        y: &mut [f64],
        work: impl Fn(&Block, Range<usize>, &mut [f64], &mut [f64]) + Sync,
    ) {
        let parts = self.parts.iter().zip(self.blocks.parts(x)).zip(y.chunks_mut(self.blocks.length));
        self.blocks.each(parts, |((block, (rows, x)), y)| work(block, rows, x, y));
    }

    /// Sets x = M⁻¹ rhs.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64]) {
        self.each(x, |block, rows, x| {
            block.forward(&rhs[rows], x);
            block.backward(x, |_, _, _| ());
        });
    }

    /// Sets x = M⁻¹ rhs and residual = rhs − A x.
    pub fn solve_with_residual(&self, rhs: &[f64], x: &mut [f64], residual: &mut [f64]) {
        self.each_pair(x, residual, |block, rows, x, residual| {
            let rhs = &rhs[rows];
            block.forward(rhs, x);
            block.backward(x, |i, x, above| residual[i] = rhs[i] - block.diagonal[i] * x + above);
            block.add_lower(x, residual);
        });
        if self.blocks.are_shared() {
            self.each(residual, |block, _, residual| block.add_outer(x, residual));
        }
    }

    /// Sets x = guess + M⁻¹ (rhs − A guess).
    pub fn improve(&self, rhs: &[f64], guess: &[f64], x: &mut [f64]) {
        self.each(x, |block, rows, x| {
            let (rhs, own) = (&rhs[rows.clone()], &guess[rows]);
            block.upper_product(own, |i, diagonal, above| x[i] = rhs[i] - diagonal + above);
            block.add_outer(guess, x);
            // Solving for the step plus the guess saves the product with L (Eisenstat's trick).
            let mut last = 0.0;
            let factors = block.lower.rows().zip(block.inverse_pivots.iter().zip(own));
            for (i, ((adjacent, links), (inverse, own))) in factors.enumerate() {
                last = gather(x[i], links, x) * inverse + own + adjacent * inverse * last;
                x[i] = last;
            }
            x.iter_mut().zip(own).for_each(|(x, own)| *x -= own);
            block.backward(x, |_, _, _| ());
            x.iter_mut().zip(own).for_each(|(x, own)| *x += own);
        });
    }

    /// Sets y = A x.
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.each(y, |block, rows, y| {
            block.upper_product(&x[rows.clone()], |i, diagonal, above| y[i] = above - diagonal);
            block.add_lower(&x[rows], y);
            block.add_outer(x, y);
            y.iter_mut().for_each(|y| *y = -*y);
        });
    }

    pub fn bytes(&self) -> usize {
        let bytes = |block: &Block| {
            block.lower.bytes()
                + block.upper.bytes()
                + size_of_val(&block.outer[..])
                + 2 * size_of_val(&block.diagonal[..])
        };
        self.parts.iter().map(bytes).sum()
    }
}
