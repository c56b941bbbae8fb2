use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::matrices::{Kind, chain, example, right_hand_side};
use super::{relative_residual, solve};
use crate::sparse::{Matrix, Preconditioner};

/// The most iterations to 1e-6, at 48² and at 192² rows.
const ITERATIONS: [(Kind, [usize; 2]); 15] = [
    (Kind::Diffusion, [9, 11]),
    (Kind::TimeStep, [15, 6]),
    (Kind::ShortTimeStep, [8, 10]),
    (Kind::Stretched, [13, 19]),
    (Kind::Correlated, [11, 18]),
    (Kind::Steered, [10, 18]),
    (Kind::Loops, [8, 14]),
    (Kind::Spiral, [9, 11]),
    (Kind::Stopping, [10, 12]),
    (Kind::Singular, [10, 19]),
    (Kind::Impulse, [9, 11]),
    (Kind::Regimes, [8, 12]),
    (Kind::Counter, [8, 8]),
    (Kind::Cube, [8, 8]),
    (Kind::SkewCube, [7, 9]),
];

#[test]
fn iterations_stay_few() {
    for (kind, limits) in ITERATIONS {
        for (side, limit) in [48, 192].into_iter().zip(limits) {
            let matrix = example(kind, side);
            let rhs = right_hand_side(matrix.rows());
            let (x, solved) = solve(&matrix, &rhs, 1e-6);
            assert!(solved.iterations <= limit, "{kind:?} at {side}: {solved:?}");
            assert!(relative_residual(&matrix, &rhs, &x) <= 1e-6, "{kind:?} at {side}");
        }
    }
}

#[test]
fn memory_is_bounded_for_each_row() {
    for (kind, limit) in [(Kind::ShortTimeStep, 50), (Kind::Diffusion, 180), (Kind::SkewCube, 320)] {
        let matrix = example(kind, 128);
        let rows = matrix.rows();
        assert!(Preconditioner::new(matrix).unwrap().bytes() <= limit * rows, "{kind:?}");
    }
}

#[test]
fn threads_change_no_bit() {
    let matrix = example(Kind::Impulse, 180);
    let rhs = right_hand_side(matrix.rows());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&matrix, &rhs, 1e-6).0)
    };
    assert!(on(1) == on(3));
}

/// One state with `layers` regimes, in which the outer nodes jump to `targets` places.
fn one_state(nodes: usize, layers: usize, targets: usize) -> Matrix {
    chain(nodes * layers, |row| {
        let (node, first) = (row % nodes, row - row % nodes);
        if targets > 0 && !(nodes / 5..nodes * 4 / 5).contains(&node) {
            return (0.0, vec![(first + nodes / 3 + node % targets * nodes / 7, 1.0)]);
        }
        let along = [(first + node.saturating_sub(1), 1.0), (first + (node + 1).min(nodes - 1), 1.001)];
        (1e-4, along.into_iter().chain((0..layers).map(|layer| (layer * nodes + node, 0.3))).collect())
    })
}

#[test]
fn one_state_is_solved_exactly_with_regimes_and_impulses() {
    for (nodes, layers, targets) in
        [(1, 1, 0), (2, 1, 0), (5000, 1, 0), (5000, 1, 3), (999, 2, 0), (600, 3, 2), (500, 12, 0)]
    {
        let matrix = one_state(nodes, layers, targets);
        let (rhs, mut x) = (right_hand_side(matrix.rows() + 1).split_off(1), vec![0.0; matrix.rows()]);
        let mut preconditioner = Preconditioner::new(matrix.clone()).unwrap();
        preconditioner.apply(&rhs, &mut x);
        assert!(preconditioner.is_exact(), "{nodes} {layers} {targets}");
        assert!(relative_residual(&matrix, &rhs, &x) < 1e-10, "{nodes} {layers} {targets}");
    }
}

#[test]
fn tiny_values_keep_their_digits() {
    // The gambler's ruin, with odds of 2 to 1, and 200 to win.
    let matrix =
        chain(
            201,
            |row| if row % 200 == 0 { (1.0, vec![]) } else { (0.0, vec![(row - 1, 1.0), (row + 1, 2.0)]) },
        );
    let (mut rhs, mut ruin) = (vec![0.0; 201], vec![0.0; 201]);
    rhs[0] = 1.0;
    Preconditioner::new(matrix).unwrap().apply(&rhs, &mut ruin);
    assert!((ruin[100] * 2_f64.powi(100) - 1.0).abs() < 1e-12);
}

#[test]
fn transport_without_loops_takes_one_iteration() {
    let side = 70;
    let matrix = chain(side * side, |row| match (row % side, row / side) {
        (0, _) | (_, 69) => (1.0, vec![]),
        _ => (0.0, vec![(row - 1, 1.0), (row + side, 1.0)]),
    });
    assert_eq!(solve(&matrix, &right_hand_side(side * side), 1e-10).1.iterations, 1);
}

#[test]
fn a_closed_loop_without_a_leak_is_singular() {
    for (side, reach) in [(20, 1), (5, 5), (60, 60)] {
        let rows = side * side;
        let with_leak = |leak: f64| {
            chain(rows, |row| match row {
                7 => (0.0, vec![(8, 1.0)]),
                8 => (leak, vec![(7, 1.0)]),
                _ => (0.1, vec![(row.saturating_sub(reach), 1.0), ((row + 1).min(rows - 1), 0.7)]),
            })
        };
        assert!(Preconditioner::new(with_leak(0.0)).is_none());
        assert!(Preconditioner::new(with_leak(f64::NAN)).is_none());
        assert!(Preconditioner::new(with_leak(1e-9)).is_some());
    }
}

#[test]
fn random_chains_are_solved() {
    let mut random = StdRng::seed_from_u64(1);
    for trial in 0..150 {
        let rows = random.random_range(2..600_usize);
        let (reach, count) = (random.random_range(1..rows), random.random_range(0..5));
        let mut link = |row: usize| {
            let to = (row + random.random_range(0..=2 * reach)).saturating_sub(reach).min(rows - 1);
            (to, 10_f64.powf(random.random_range(-3.0..0.0)))
        };
        // One winding path through all the rows leads to the only leak.
        let onward = |row: usize| if 2 * row < rows { rows - 1 - row } else { rows - row };
        let links: Vec<Vec<_>> = (0..rows)
            .map(|row| (0..count).map(|_| link(row)).chain([(onward(row), 1.0)]).collect())
            .collect();
        let matrix = chain(rows, |row| (if row == rows / 2 { 1.0 } else { 0.0 }, links[row].clone()));
        let rhs = right_hand_side(rows);
        let (x, solved) = solve(&matrix, &rhs, 1e-7);
        assert!(relative_residual(&matrix, &rhs, &x) <= 1e-7, "trial {trial}: {solved:?}");
    }
}
