//! Exact solves by elimination inside a thin envelope. An M-matrix needs no pivoting.

use super::envelope::Envelope;
use super::matrix::{Matrix, ROUNDING};
use super::vector::short_dot;

/// The rows of L or the columns of U, each from its first entry up to the diagonal, without it.
#[derive(Debug)]
struct Lines {
    starts: Vec<usize>,
    values: Vec<f64>,
}

impl Lines {
    fn zeros(lengths: &[u32]) -> Self {
        let mut end = 0;
        let ends = lengths.iter().map(|&length| {
            end += length as usize;
            end
        });
        let starts = std::iter::once(0).chain(ends).collect();
        Self { starts, values: vec![0.0; end] }
    }

    #[inline]
    fn line(&self, index: usize) -> &[f64] {
        &self.values[self.starts[index]..self.starts[index + 1]]
    }

    fn set(&mut self, index: usize, distance: usize, value: f64) {
        self.values[self.starts[index + 1] - distance] = value;
    }

    /// Doolittle's step for one line, given the earlier lines of the other factor.
    #[inline]
    fn eliminate(&mut self, index: usize, other: &Self, scale: impl Fn(usize) -> f64) {
        let line = &mut self.values[self.starts[index]..self.starts[index + 1]];
        let first = index - line.len();
        for at in 0..line.len() {
            line[at] = (line[at] - overlap(&line[..at], other.line(first + at))) * scale(first + at);
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.values[..])
    }
}

/// The inner product of two lines that end at the same index.
#[inline]
fn overlap(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    short_dot(&a[a.len() - length..], &b[b.len() - length..])
}

#[derive(Debug)]
pub(super) struct Skyline {
    place: Vec<u32>,
    lower: Lines,
    upper: Lines,
    inverse_pivots: Vec<f64>,
    reordered: Vec<f64>,
}

impl Skyline {
    /// Factors the matrix, unless a pivot is not clearly positive.
    pub fn new(matrix: &Matrix, Envelope { place, left, up }: Envelope) -> Option<Self> {
        let rows = matrix.rows();
        let (mut lower, mut upper) = (Lines::zeros(&left), Lines::zeros(&up));
        let mut diagonal = vec![0.0; rows];
        for (row, &i) in place.iter().enumerate() {
            let i = i as usize;
            diagonal[i] = matrix.diagonal(row);
            for (column, weight) in matrix.neighbours(row) {
                let j = place[column] as usize;
                if j < i { lower.set(i, i - j, -weight) } else { upper.set(j, j - i, -weight) }
            }
        }
        let mut inverse_pivots = Vec::with_capacity(rows);
        for (index, &diagonal) in diagonal.iter().enumerate() {
            lower.eliminate(index, &upper, |column| inverse_pivots[column]);
            upper.eliminate(index, &lower, |_| 1.0);
            let pivot = diagonal - overlap(lower.line(index), upper.line(index));
            if !(pivot > ROUNDING * diagonal && pivot.is_finite()) {
                return None;
            }
            inverse_pivots.push(1.0 / pivot);
        }
        Some(Self { place, lower, upper, inverse_pivots, reordered: diagonal })
    }

    pub fn solve(&mut self, rhs: &[f64], x: &mut [f64]) {
        let y = &mut self.reordered[..];
        for (&place, &rhs) in self.place.iter().zip(rhs) {
            y[place as usize] = rhs;
        }
        for index in 0..y.len() {
            y[index] -= overlap(self.lower.line(index), &y[..index]);
        }
        for index in (0..y.len()).rev() {
            let (column, known) = (self.upper.line(index), y[index] * self.inverse_pivots[index]);
            y[index] = known;
            y[index - column.len()..index].iter_mut().zip(column).for_each(|(y, entry)| *y -= entry * known);
        }
        for (&place, x) in self.place.iter().zip(x) {
            *x = y[place as usize];
        }
    }

    pub fn bytes(&self) -> usize {
        self.lower.bytes() + self.upper.bytes() + self.place.len() * (size_of::<u32>() + 2 * size_of::<f64>())
    }
}
