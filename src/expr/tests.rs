use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{Expr, Piece, SLOTS, Slots, Tape, Var};
use crate::Distribution;

const Y: Var = Var(1);
const A: Var = Var(2);
const B: Var = Var(3);
const INF: f64 = f64::INFINITY;

fn slots(y: f64, a: f64, b: f64) -> Slots {
    let mut slots = [0.0; SLOTS];
    slots[1..4].copy_from_slice(&[y, a, b]);
    slots
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        found == expected || (found / expected - 1.0).abs() <= tolerance,
        "{found:e} is not {expected:e}"
    );
}

/// Small halves, so that arithmetic is mostly exact and kinks often fall on the points tried.
fn half(rng: &mut StdRng) -> f64 {
    f64::from(rng.random_range(-6..=6)) / 2.0
}

fn piecewise_linear(rng: &mut StdRng, depth: u32) -> Expr {
    if depth == 0 {
        return [Expr::from(Y), Y.into(), A.into(), B * Y, half(rng).into()][rng.random_range(0..5)].clone();
    }
    let [a, b, c] = [(); 3].map(|()| piecewise_linear(rng, depth - 1));
    match rng.random_range(0..10) {
        0 => a + b,
        1 => a - b,
        2 => a.min(b),
        3 => a.max(b),
        4 => a.abs(),
        5 => A * a / 2.0,
        6 => Expr::select(Y.at_least(A), a, b),
        7 => (B * Y).less_than(A) * c,
        8 => Expr::select(Y - A, a, b),
        _ => Y.equal_to(half(rng)) - a,
    }
}

fn pieces_at(expr: &Expr, slots: &Slots) -> Vec<Piece> {
    let mut pieces = Vec::new();
    expr.linear_pieces(Y).unwrap().at(slots, &mut pieces);
    pieces
}

#[test]
fn constants_fold() {
    assert!((Y.ln() * 0.0).is_zero());
    assert_eq!((Expr::from(2.0).powf(3.0) + 1.0).as_constant(), Some(9.0));
    assert!((Y.powf(2.0) * 1.0 + 0.0).same_as(&(Y * Y)));
    assert!(Y.min(INF).powf(0.5).same_as(&Y.sqrt()));
    assert_eq!(
        Expr::of([Y, A], |[y, a]| y - a).substitute(Y, 5.0).substitute(A, 2.0).as_constant(),
        Some(3.0)
    );
}

#[test]
fn nan_propagates_except_from_a_branch_not_taken() {
    let bad = Y.sqrt();
    let at = [(Y, -1.0), (A, 1.0)];
    for expr in [bad.min(A), A.min(&bad), bad.max(A), A.max(&bad), bad.less_than(A), A.powf(&bad), bad.sign()]
    {
        assert!(expr.eval(&at).is_nan(), "{expr:?}");
    }
    assert!(Expr::select(&bad, 1.0, 2.0).eval(&at).is_nan());
    assert_eq!(Expr::select(A, 2.0, &bad).eval(&at), 2.0);
    assert_eq!(Expr::select(A - 1.0, &bad, 3.0).eval(&at), 3.0);
    assert!(B.exp().eval(&at).is_nan());
}

#[test]
fn deep_and_shared_graphs_need_neither_stack_nor_exponential_time() {
    let deep = (0..100_000).fold(Expr::from(Y), |sum, _| sum + A);
    assert_eq!(deep.substitute(A, 1.0).eval(&[(Y, 0.5)]), 100_000.5);
    assert!(deep.quadratic_in(&[Y]).is_some() && deep.kink_functions().is_empty());
    assert_eq!(format!("{deep:?}"), "Add(..)");
    let shared = (0..200).fold(Y * A, |sum, _| (&sum + &sum) / 2.0);
    assert_eq!(shared.mean_over(Y, &Distribution::exponential(3.0).unwrap()).eval(&[(A, 2.0)]), 6.0);
}

#[test]
fn a_tape_agrees_with_direct_evaluation_when_only_inner_steps_are_rerun() {
    let mut rng = StdRng::seed_from_u64(1);
    for _ in 0..200 {
        let first = piecewise_linear(&mut rng, 3);
        let outputs =
            [first.sin() * A.exp(), Expr::of([B, Y], |[b, y]| b - 2.0 * y) + &first, first, B.into()];
        let tape = Tape::new(&outputs, Y.bit());
        let mut registers = tape.registers();
        let mut slots = slots(0.0, half(&mut rng), half(&mut rng));
        registers[..SLOTS].copy_from_slice(&slots);
        tape.run_outer(&mut registers);
        for y in [-1.0, 0.3] {
            (slots[Y.slot()], registers[Y.slot()]) = (y, y);
            tape.run_inner(&mut registers);
            for (index, output) in outputs.iter().enumerate() {
                assert_eq!(tape.output(&registers, index), output.eval_at(&slots));
            }
        }
    }
}

#[test]
fn a_tape_shares_common_parts() {
    let tape = Tape::new(&[(A * B).exp() * Y, (B * A).exp() + Y], Y.bit());
    assert_eq!(format!("{tape:?}"), "Tape(2 outer and 2 inner steps)");
}

#[test]
fn pieces_cover_the_line_and_agree_with_the_function() {
    let mut rng = StdRng::seed_from_u64(2);
    for round in 0..2000 {
        let expr = piecewise_linear(&mut rng, 1 + round % 3);
        let (a, b) = (half(&mut rng), half(&mut rng));
        let pieces = pieces_at(&expr, &slots(f64::NAN, a, b));
        assert_eq!((pieces[0].low, pieces[pieces.len() - 1].high), (-INF, INF));
        assert!(pieces.iter().all(|piece| piece.low < piece.high));
        assert!(
            pieces.is_sorted_by(|l, r| l.high == r.low && (l.intercept, l.slope) != (r.intercept, r.slope))
        );
        for y in (-16..=16).map(|quarter| f64::from(quarter) / 4.0) {
            let piece = pieces.iter().find(|piece| y <= piece.high).unwrap();
            let gap = piece.intercept + piece.slope * y - expr.eval_at(&slots(y, a, b));
            assert!(gap.abs() < 1e-12, "{expr:?} at {y}, {a}, {b}");
        }
    }
}

#[test]
fn pieces_handle_infinite_and_undefined_kinks() {
    let whole = Piece { low: -INF, high: INF, intercept: 0.0, slope: -1.0 };
    assert_eq!(pieces_at(&-Y.min(B), &slots(0.0, 0.0, INF)), [whole]);
    assert_eq!(pieces_at(&-(A * Y).min(B), &slots(0.0, 1.0, INF)), [whole]);
    assert_eq!(pieces_at(&Expr::select(A, Y.min(B), -Y), &slots(0.0, 0.0, f64::NAN)), [whole]);
    assert!(pieces_at(&Y.min(B), &slots(0.0, 0.0, f64::NAN))[0].slope.is_nan());
    let tent = (0..60).fold(Expr::from(Y), |y, _| (2.0 * y - 1.0).abs());
    assert!(pieces_at(&tent, &slots(0.0, 0.0, 0.0))[0].slope.is_nan());
    assert!([Y * Y, Y.exp(), A / Y, Y.floor()].iter().all(|curved| curved.linear_pieces(Y).is_none()));
}

#[test]
fn means_over_atoms_equal_the_plain_sum() {
    let atoms = [-2.0, -0.5, 0.0, 0.5, 1.0, 3.0];
    let law = Distribution::empirical(atoms).unwrap();
    let mut rng = StdRng::seed_from_u64(3);
    for round in 0..1000 {
        let [first, second] = [(); 2].map(|()| piecewise_linear(&mut rng, round % 3));
        let expr = if round % 4 == 0 { first.cos() } else { first } * second;
        let (a, b) = (half(&mut rng), half(&mut rng));
        let sum: f64 = atoms.iter().map(|&y| expr.eval_at(&slots(y, a, b)) / 6.0).sum();
        let mean = expr.mean_over(Y, &law);
        assert!(!mean.depends_on(Y));
        assert!((mean.eval_at(&slots(f64::NAN, a, b)) - sum).abs() < 1e-11, "{expr:?} at {a}, {b}");
    }
}

#[test]
fn limited_means_keep_their_digits_from_zero_to_infinity() {
    let law = Distribution::exponential(1.0).unwrap();
    let mean = |expr: Expr, b: f64| expr.mean_over(Y, &law).eval(&[(B, b)]);
    for b in [0.0, 1e-9, 0.7, 30.0, 600.0, INF] {
        assert_close(mean((Y - B).max(0.0), b), (-b).exp(), 1e-12);
        assert_close(mean(Y - Y.min(B), b), (-b).exp(), 1e-12);
        assert_close(mean((Y - B).max(0.0).powf(2.0), b), 2.0 * (-b).exp(), 1e-9);
        assert_close(mean(Y.min(B), b), -(-b).exp_m1(), 1e-14);
        // The threshold moves by one float, to take in an atom at b.
        assert_close(mean(Y.at_least(B), b), (-b.next_down().max(0.0)).exp(), 1e-14);
        assert_close(mean((-Y.min(B)).exp(), b), 0.5 + 0.5 * (-2.0 * b).exp(), 1e-11);
    }
    assert_eq!(mean(Y.min(B).powf(2.0), INF), 2.0);
    assert!(mean(Y.min(B), f64::NAN).is_nan());
}

#[test]
fn moments_that_cancel_are_integrated() {
    let excess = (Y - B).max(0.0).powf(2.0);
    let narrow = excess.mean_over(Y, &Distribution::normal(1e6, 1.0).unwrap());
    assert_close(narrow.eval(&[(B, 1e6)]), 0.5, 1e-7);
    let b = 1.0 - 1e-5;
    let near_the_end = excess.mean_over(Y, &Distribution::uniform(0.0, 1.0).unwrap());
    assert_close(near_the_end.eval(&[(B, b)]), (1.0 - b).powi(3) / 3.0, 1e-7);
}

#[test]
fn a_missing_moment_is_infinite_unless_capped() {
    let law = Distribution::lomax(1.0, 1.0).unwrap();
    let mean = |expr: Expr, b: f64| expr.mean_over(Y, &law).eval(&[(B, b)]);
    assert_eq!(mean((Y - B).max(0.0).powf(2.0), 3.0), INF);
    assert_eq!([mean((Y - B).max(0.0), INF), mean(B * Y, 0.0), mean(B * Y, -1.0)], [0.0, 0.0, -INF]);
    assert_close(mean(Y - (Y - B).max(0.0), 3.0), 4.0_f64.ln(), 1e-14);
}

#[test]
fn substituting_into_a_mean_does_not_capture_its_variable() {
    let law = Distribution::exponential(1.0).unwrap();
    let smaller_of_two = Y.min(B).mean_over(Y, &law).substitute(B, Y).mean_over(Y, &law);
    assert_close(smaller_of_two.as_constant().unwrap(), 0.5, 1e-11);
}

#[test]
fn quadratics_show_through_means_selects_and_squared_roots() {
    let law = Distribution::exponential(1.0).unwrap();
    let t = Var::TIME;
    let volatility = t * (A * A + A * B).sqrt();
    let spread = (A * Y - B * Y.greater_than(1.0)).powf(2.0).mean_over(Y, &law);
    for expr in
        [&volatility * &volatility, spread, Expr::select(t.less_than(3.0), (A - t) * B / t, A) + t.exp()]
    {
        let quadratic = expr.quadratic_in(&[A, B]).unwrap();
        let part = |part: &Expr| part.eval(&[(t, 2.0)]);
        let u = [0.7, 1.9];
        let row = |i: usize| {
            part(&quadratic.linear[i]) + (0..2).map(|j| part(&quadratic.square[i][j]) * u[j]).sum::<f64>()
        };
        let value = part(&quadratic.constant) + u[0] * row(0) + u[1] * row(1);
        assert_close(value, expr.eval(&[(t, 2.0), (A, u[0]), (B, u[1])]), 1e-14);
        assert_eq!(part(&quadratic.square[0][1]), part(&quadratic.square[1][0]));
    }
    for other in [A * A * B, A.abs(), t / A, A.sqrt() * B.sqrt(), volatility, Expr::select(A, B, 0.0)] {
        assert!(other.quadratic_in(&[A, B]).is_none(), "{other:?}");
    }
}

#[test]
fn kink_functions_vanish_at_the_kinks() {
    let kinks = ((A - 2.0).max(0.0) + (A + 1.0).abs() * A.less_than(5.0)).kink_functions();
    assert_eq!(kinks.len(), 3);
    for (kink, at) in kinks.iter().zip([2.0, -1.0, 5.0]) {
        assert_eq!(kink.eval(&[(A, at)]), 0.0);
    }
}
