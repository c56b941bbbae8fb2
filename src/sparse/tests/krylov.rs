use super::matrices::{Kind, example, right_hand_side};
use super::{relative_residual, solve};
use crate::sparse::krylov::Solved;
use crate::sparse::{Krylov, Preconditioner};

fn unpreconditioned(
    mut operator: impl FnMut(&[f64], &mut [f64]),
    rhs: &[f64],
    limit: usize,
) -> (Vec<f64>, Solved) {
    let mut x = vec![0.0; rhs.len()];
    let solved =
        Krylov::default().solve(&mut operator, &mut |r, z| z.copy_from_slice(r), rhs, &mut x, 1e-10, limit);
    (x, solved)
}

#[test]
fn solves_a_nearby_operator_that_is_not_monotone() {
    let mut krylov = Krylov::default();
    for side in [40, 12, 60] {
        let upwind = example(Kind::Loops, side);
        // Move a quarter of each weight to the opposite side, with the opposite sign.
        let operator = |x: &[f64], y: &mut [f64]| {
            upwind.multiply(x, y);
            for row in 0..x.len() {
                for (to, weight) in upwind.neighbours(row) {
                    let opposite =
                        x.get((2 * row).wrapping_sub(to)).filter(|_| (1..side - 1).contains(&(row % side)));
                    y[row] +=
                        opposite.map_or(0.0, |opposite| 0.25 * weight * (x[to] - 2.0 * x[row] + opposite));
                }
            }
        };
        let (truth, mut rhs, mut x) =
            (right_hand_side(side * side), vec![0.0; side * side], vec![0.0; side * side]);
        operator(&truth, &mut rhs);
        let mut preconditioner = Preconditioner::new(upwind.clone()).unwrap();
        let solved =
            krylov.solve(&mut &operator, &mut |r, z| preconditioner.apply(r, z), &rhs, &mut x, 1e-11, 80);
        assert!(solved.reduction <= 1e-11, "{solved:?}");
        assert!(x.iter().zip(&truth).all(|(x, truth)| (x - truth).abs() < 1e-7));
    }
}

#[test]
fn goes_on_across_restarts_and_reports_the_true_residual_at_the_limit() {
    let (matrix, rhs) = (example(Kind::Stopping, 24), right_hand_side(576));
    let (x, solved) = unpreconditioned(|x, y| matrix.multiply(x, y), &rhs, 2000);
    assert!(solved.iterations > 64 && relative_residual(&matrix, &rhs, &x) <= 1e-10, "{solved:?}");
    let (x, solved) = unpreconditioned(|x, y| matrix.multiply(x, y), &rhs, 40);
    assert_eq!(solved.iterations, 40);
    assert!((solved.reduction / relative_residual(&matrix, &rhs, &x) - 1.0).abs() < 1e-9);
}

#[test]
fn stops_where_only_rounding_is_left() {
    let (matrix, rhs) = (example(Kind::Diffusion, 40), right_hand_side(1600));
    let (_, solved) = solve(&matrix, &rhs, 1e-18);
    assert!(solved.iterations < 70 && solved.reduction > 1e-18 && solved.reduction < 1e-8, "{solved:?}");
}

#[test]
fn works_at_any_scale() {
    let (matrix, rhs) = (example(Kind::Stopping, 40), right_hand_side(1600));
    let (plain, _) = solve(&matrix, &rhs, 1e-9);
    for scale in [1e-250, 1e250] {
        let (x, solved) = solve(&matrix, &rhs.iter().map(|rhs| rhs * scale).collect::<Vec<_>>(), 1e-9);
        assert!(solved.reduction <= 1e-9);
        assert!(x.iter().zip(&plain).all(|(x, plain)| (x / scale - plain).abs() < 1e-7));
    }
}

#[test]
fn zero_singular_and_broken_systems_end_at_once() {
    let (x, solved) = unpreconditioned(|x, y| y.copy_from_slice(x), &[0.0; 3], 100);
    assert_eq!((x, solved.iterations, solved.reduction), (vec![0.0; 3], 0, 0.0));
    let (_, solved) = unpreconditioned(|_, y| y.fill(0.0), &[1.0; 3], 100);
    assert_eq!((solved.iterations, solved.reduction), (1, 1.0));
    let (_, solved) = unpreconditioned(|_, y| y.fill(f64::NAN), &[1.0; 3], 100);
    assert!(solved.iterations == 1 && solved.reduction.is_nan());
    let (_, solved) = unpreconditioned(|x, y| y.copy_from_slice(x), &[1.0, f64::INFINITY], 100);
    assert!(solved.iterations == 0 && solved.reduction.is_nan());
}
