//! Operations on whole vectors, block by block.

use super::blocks::Blocks;

const LANES: usize = 8;

/// The inner product on one thread. Separate partial sums let the compiler use vector instructions.
#[inline]
pub(super) fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |sum, (a, b)| sum + a * b);
    if a_lanes.is_empty() {
        return rest;
    }
    let mut sums = [0.0; LANES];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest
}

pub(super) fn dot(blocks: Blocks, a: &[f64], b: &[f64]) -> f64 {
    blocks.sum(blocks.ranges(), |rows| short_dot(&a[rows.clone()], &b[rows]))
}

/// The Euclidean norm, also where the squares leave the range of a float.
pub(super) fn norm(blocks: Blocks, a: &[f64]) -> f64 {
    let square = dot(blocks, a, a);
    if square.is_nan() || (1e-280..1e280).contains(&square) {
        return square.sqrt();
    }
    let largest = a.iter().fold(f64::MIN_POSITIVE, |largest, a| largest.max(a.abs()));
    largest * a.iter().map(|a| (a / largest).powi(2)).sum::<f64>().sqrt()
}

/// Sets each `y` to `rule(y, x)`.
pub(super) fn update(blocks: Blocks, y: &mut [f64], x: &[f64], rule: impl Fn(f64, f64) -> f64 + Sync) {
    blocks.each(blocks.parts(y), |(rows, y)| y.iter_mut().zip(&x[rows]).for_each(|(y, &x)| *y = rule(*y, x)));
}

pub(super) fn divide(blocks: Blocks, y: &mut [f64], divisor: f64) {
    let factor = 1.0 / divisor;
    blocks.each(blocks.parts(y), |(_, y)| {
        if factor.is_normal() {
            y.iter_mut().for_each(|y| *y *= factor);
        } else {
            y.iter_mut().for_each(|y| *y /= divisor);
        }
    });
}

/// Takes `factor` times `x` from `y`, and returns the inner product of the result with `next`, or
/// with itself. One pass over memory serves both.
pub(super) fn subtract_and_dot(
    blocks: Blocks,
    y: &mut [f64],
    factor: f64,
    x: &[f64],
    next: Option<&[f64]>,
) -> f64 {
    const CACHED: usize = 512;
    blocks.sum(blocks.parts(y), |(rows, y)| {
        let mut sum = 0.0;
        for (first, y) in rows.step_by(CACHED).zip(y.chunks_mut(CACHED)) {
            y.iter_mut().zip(&x[first..]).for_each(|(y, x)| *y -= factor * x);
            sum += short_dot(y, next.map_or(y, |next| &next[first..first + y.len()]));
        }
        sum
    })
}
