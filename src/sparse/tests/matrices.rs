//! Matrices like those of policies.

use crate::sparse::Matrix;

/// Builds rows from each node's rate of leaking and its rates to other nodes, scaled to diagonal 1.
pub fn chain(rows: usize, rates: impl Fn(usize) -> (f64, Vec<(usize, f64)>)) -> Matrix {
    let mut matrix = Matrix { starts: vec![0], ..Matrix::default() };
    for row in 0..rows {
        let (leak, mut links) = rates(row);
        links.retain(|&(to, rate)| rate > 0.0 && to != row);
        links.sort_by_key(|link| link.0);
        let total = leak + links.iter().map(|link| link.1).sum::<f64>();
        matrix.columns.push(row as u32);
        matrix.values.push(1.0);
        for same in links.chunk_by(|a, b| a.0 == b.0) {
            matrix.columns.push(same[0].0 as u32);
            matrix.values.push(-same.iter().map(|link| link.1).sum::<f64>() / total);
        }
        matrix.starts.push(matrix.values.len());
    }
    matrix
}

type Moves = Vec<([isize; 3], f64)>;

/// A mesh on the cube from −1 to 1, where moves stop at the edges. `node` gives the leak and the moves.
fn mesh(shape: [usize; 3], node: impl Fn([f64; 3]) -> (f64, Moves)) -> Matrix {
    chain(shape.iter().product(), |row| {
        let index = [row % shape[0], row / shape[0] % shape[1], row / shape[0] / shape[1]];
        let (leak, moves) =
            node(std::array::from_fn(|axis| (2 * index[axis] + 1) as f64 / shape[axis] as f64 - 1.0));
        let target = |step: [isize; 3]| {
            let along = |axis: usize| index[axis].saturating_add_signed(step[axis]).min(shape[axis] - 1);
            along(0) + shape[0] * (along(1) + shape[1] * along(2))
        };
        (leak, moves.into_iter().map(|(step, rate)| (target(step), rate)).collect())
    })
}

const X: [isize; 3] = [1, 0, 0];
const Y: [isize; 3] = [0, 1, 0];
const Z: [isize; 3] = [0, 0, 1];

/// Upwind moves for a diffusion and a drift along each direction, at `side` nodes to an axis.
fn moves(side: usize, terms: &[([isize; 3], f64, f64)]) -> Moves {
    let h = 2.0 / side as f64;
    let both_ways = |&(step, diffusion, drift): &([isize; 3], f64, f64)| {
        let rate = |drift: f64| diffusion / (h * h) + drift.max(0.0) / h;
        [(step, rate(drift)), (step.map(|step| -step), rate(-drift))]
    };
    terms.iter().flat_map(both_ways).collect()
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Diffusion,
    TimeStep,
    ShortTimeStep,
    Stretched,
    Correlated,
    Steered,
    Loops,
    Spiral,
    Stopping,
    Singular,
    Impulse,
    Regimes,
    Counter,
    Cube,
    SkewCube,
}

/// A matrix of about `side` squared rows.
pub fn example(kind: Kind, side: usize) -> Matrix {
    let square = [side, side, 1];
    let plain = || moves(side, &[(X, 1.0, 0.0), (Y, 1.0, 0.0)]);
    let edge = ((side * side) as f64).cbrt().round() as usize;
    match kind {
        Kind::Diffusion => mesh(square, |_| (1e-3, plain())),
        Kind::TimeStep => mesh(square, |_| (2.0 * side as f64, plain())),
        Kind::ShortTimeStep => mesh(square, |_| (0.2 * (side * side) as f64, plain())),
        Kind::Stretched => mesh(square, |[x, y, _]| {
            let density = |x: f64| (5.0 * x).cosh().powi(-2);
            (1e-4, moves(side, &[(X, density(x), 0.0), (Y, density(y), 0.0)]))
        }),
        Kind::Correlated => mesh(square, |[x, y, _]| {
            let share = 0.5 + 0.5 * (3.0 * x + y).sin();
            (
                0.05,
                moves(
                    side,
                    &[([2, 1, 0], share, 0.0), ([1, 1, 0], 1.0 - share, 0.0), (X, 0.01, -x), (Y, 0.0, -y)],
                ),
            )
        }),
        Kind::Steered => {
            mesh(square, |[x, y, _]| (0.05, moves(side, &[(X, 0.0, y), (Y, 0.02, -(x + y).signum())])))
        }
        Kind::Loops => mesh(square, |[x, y, _]| (0.01, moves(side, &[(X, 0.0, y), (Y, 0.0, -x)]))),
        Kind::Spiral => mesh(square, |[x, y, _]| {
            let leak = if x.hypot(y) < 0.1 { 1.0 } else { 0.0 };
            (leak, moves(side, &[(X, 0.0, y), (Y, 0.0, -x - 0.3 * y)]))
        }),
        Kind::Stopping => {
            mesh(square, |[x, y, _]| if x + y * y > 0.7 { (1.0, vec![]) } else { (0.0, plain()) })
        }
        Kind::Singular => mesh(square, |[x, y, _]| match x - y {
            gap if gap > 0.5 => (0.0, vec![([-1, 1, 0], 1.0)]),
            gap if gap < -0.5 => (0.0, vec![(X, 1.0), ([0, -1, 0], 0.9)]),
            _ => (0.05, moves(side, &[(X, 0.0, -0.1 * x), (Y, 0.1, 0.1)])),
        }),
        Kind::Impulse => mesh(square, |[x, y, _]| {
            let home = |x: f64| (-x * side as f64 / 2.0).floor() as isize;
            if x.hypot(y) > 0.8 { (0.0, vec![([home(x), home(y), 0], 1.0)]) } else { (0.05, plain()) }
        }),
        Kind::Regimes => mesh([side, side / 2, 2], |[x, _, z]| {
            (0.05, moves(side, &[(X, 1.0 + z, -x), (Y, 0.3, z), (Z, 100.0 / (side * side) as f64, 0.0)]))
        }),
        Kind::Counter => mesh([side * side / 50, 50, 1], |[x, _, _]| {
            (0.05, [moves(side * side / 50, &[(X, 0.01, -0.1 * x)]), vec![([0, -1, 0], 3.0)]].concat())
        }),
        Kind::Cube => {
            mesh([edge; 3], |_| (0.01, moves(edge, &[(X, 1.0, 0.0), (Y, 1.0, 0.0), (Z, 1.0, 0.0)])))
        }
        Kind::SkewCube => mesh([edge; 3], |[x, y, z]| {
            let axes = [(X, 0.01, y - x), (Y, 0.1, -x - y), (Z, 0.3 * z * z, -z)];
            let skew = [([1, 1, 0], 0.05, 0.0), ([0, 1, -1], 0.1, 0.0), ([1, 1, 1], 0.02, 0.0)];
            (0.05, moves(edge, &[axes, skew].concat()))
        }),
    }
}

/// A right-hand side with a smooth part and a rough one.
pub fn right_hand_side(rows: usize) -> Vec<f64> {
    (0..rows).map(|row| (5.0 * row as f64 / rows as f64).sin() + (row * row % 101) as f64 / 101.0).collect()
}
