//! Selling's decomposition: a covariance as a sum of weights times e eᵀ, with whole offsets e.
//!
//! Every superbase of the lattice gives an exact decomposition, and an obtuse one gives no negative weight.
//! The reduction towards it stops early if the next offset would not fit.

pub(super) type Offset = [i32; 3];
pub(super) type Matrix = [[f64; 3]; 3];

/// The offsets and their weights; unused places have weight 0.
pub(super) type Decomposition = [(Offset, f64); 6];

/// `reach` bounds the offsets along each axis, and is at least 1 along every axis that is correlated.
pub(super) fn decompose(matrix: &Matrix, reach: Offset) -> Decomposition {
    let correlated = [(0, 1), (0, 2), (1, 2)].map(|(first, second)| matrix[first][second] != 0.0);
    match correlated {
        [_, false, false] => in_plane(matrix, reach, [0, 1, 2]),
        [false, true, false] => in_plane(matrix, reach, [0, 2, 1]),
        [false, false, true] => in_plane(matrix, reach, [1, 2, 0]),
        _ => in_space(matrix, reach),
    }
}

/// A decomposition with no negative weight, after the variances have been raised by as small a share as that needs.
/// The share falls with the square of the reach. `None` if a quarter is not enough.
pub(super) fn decompose_monotone(matrix: &Matrix, reach: Offset) -> Option<Decomposition> {
    let shares = [0.0].into_iter().chain((1..=6).rev().map(|power| 0.25_f64.powi(power)));
    let raised = |share: f64| {
        let mut matrix = *matrix;
        (0..3).for_each(|axis| matrix[axis][axis] *= 1.0 + share);
        decompose(&matrix, reach)
    };
    shares.map(raised).find(|terms| terms.iter().all(|term| term.1 >= 0.0))
}

fn fits(offset: Offset, reach: Offset) -> bool {
    (0..3).all(|axis| offset[axis].abs() <= reach[axis])
}

fn in_plane(matrix: &Matrix, reach: Offset, [p, q, other]: [usize; 3]) -> Decomposition {
    let product = |a: [i32; 2], b: [i32; 2]| {
        f64::from(a[0] * b[0]) * matrix[p][p]
            + f64::from(a[0] * b[1] + a[1] * b[0]) * matrix[p][q]
            + f64::from(a[1] * b[1]) * matrix[q][q]
    };
    let across = |b: [i32; 2]| {
        std::array::from_fn(|axis| {
            if axis == p {
                -b[1]
            } else if axis == q {
                b[0]
            } else {
                0
            }
        })
    };
    let mut base = [[1, 0], [0, 1], [-1, -1]];
    loop {
        let weights = [0, 1, 2].map(|k| -product(base[(k + 1) % 3], base[(k + 2) % 3]));
        if let Some(k) = weights.iter().position(|&weight| weight < 0.0) {
            let (a, b) = (base[(k + 1) % 3], base[(k + 2) % 3]);
            let new = [a[0] - b[0], a[1] - b[1]];
            // Rounding can make a singular matrix look indefinite, and the offsets then grow until they do not fit.
            if fits(across(new), reach) && product(new, new) < product(base[k], base[k]) {
                base = [[-a[0], -a[1]], b, new];
                continue;
            }
        }
        let mut terms = [([0; 3], 0.0); 6];
        (0..3).for_each(|k| terms[k] = (across(base[k]), weights[k]));
        terms[3] = (std::array::from_fn(|axis| i32::from(axis == other)), matrix[other][other]);
        return terms;
    }
}

/// Each pair of the superbase, followed by the other two.
const PAIRS: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 0, 2], [2, 3, 0, 1]];

fn in_space(matrix: &Matrix, reach: Offset) -> Decomposition {
    let cross = |a: Offset, b: Offset| {
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    };
    let mut base = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, -1, -1]];
    let mut terms = [([0; 3], 0.0); 6];
    for _ in 0..200 {
        let images = base.map(|b| {
            matrix.map(|row| row[0] * f64::from(b[0]) + row[1] * f64::from(b[1]) + row[2] * f64::from(b[2]))
        });
        terms = PAIRS.map(|[i, j, k, l]| {
            (
                cross(base[k], base[l]),
                -(0..3).map(|axis| images[i][axis] * f64::from(base[j][axis])).sum::<f64>(),
            )
        });
        let flipped =
            PAIRS.iter().zip(&terms).filter(|(_, term)| term.1 < 0.0).find_map(|(&[i, _, k, l], _)| {
                let mut next = base;
                next[i] = base[i].map(|entry| -entry);
                [k, l].into_iter().for_each(|other| {
                    next[other] = std::array::from_fn(|axis| base[other][axis] + base[i][axis])
                });
                fits(cross(next[k], next[l]), reach).then_some(next)
            });
        let Some(next) = flipped else { break };
        base = next;
    }
    terms
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// A covariance of the given rank in the first `dimension` axes, plus a little in every direction.
    fn covariance(random: &mut StdRng, dimension: usize, rank: usize, floor: f64) -> Matrix {
        let mut matrix: Matrix = std::array::from_fn(|i| {
            std::array::from_fn(|j| if i == j && i < dimension { floor } else { 0.0 })
        });
        for _ in 0..rank {
            let loading: [f64; 3] =
                std::array::from_fn(
                    |axis| if axis < dimension { random.random_range(-1.0..1.0) } else { 0.0 },
                );
            (0..9).for_each(|entry| matrix[entry / 3][entry % 3] += loading[entry / 3] * loading[entry % 3]);
        }
        matrix
    }

    fn largest_miss(matrix: &Matrix, terms: &Decomposition) -> f64 {
        let rebuilt =
            |i: usize, j: usize| terms.iter().map(|(e, weight)| weight * f64::from(e[i] * e[j])).sum::<f64>();
        (0..9)
            .map(|entry| (rebuilt(entry / 3, entry % 3) - matrix[entry / 3][entry % 3]).abs())
            .fold(0.0, f64::max)
    }

    #[test]
    fn random_covariances_have_no_negative_weight() {
        let mut random = StdRng::seed_from_u64(5);
        for case in 0..3000 {
            let dimension = 2 + case % 2;
            let matrix = covariance(&mut random, dimension, 1 + case / 2 % dimension, 1e-3);
            let terms = decompose(&matrix, [100; 3]);
            assert!(terms.iter().all(|term| term.1 >= 0.0), "{matrix:?}");
            assert!(largest_miss(&matrix, &terms) < 1e-10, "{matrix:?}");
        }
    }

    #[test]
    fn a_singular_covariance_is_matched_ever_better_with_no_negative_weight() {
        let mut random = StdRng::seed_from_u64(6);
        for dimension in [2, 3] {
            let matrices: Vec<Matrix> =
                (0..200).map(|_| covariance(&mut random, dimension, dimension - 1, 0.0)).collect();
            let median_misses = [3, 12].map(|reach| {
                let miss = |matrix: &Matrix| {
                    let Some(terms) = decompose_monotone(matrix, [reach; 3]) else { return f64::INFINITY };
                    assert!(terms.iter().all(|term| fits(term.0, [reach; 3]) && term.1 >= 0.0));
                    largest_miss(matrix, &terms)
                };
                let mut misses: Vec<f64> = matrices.iter().map(miss).collect();
                misses.sort_by(f64::total_cmp);
                misses[misses.len() / 2]
            });
            assert!(
                median_misses[0] < 0.1 && median_misses[1] < median_misses[0] / 10.0,
                "{median_misses:?}"
            );
        }
    }
}
