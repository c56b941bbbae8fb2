//! Roots and integrals where plain routines go wrong.

use std::f64::consts::PI;

use hjbkit::numerics::{integrate, root};

use crate::{INF, assert_close};

#[test]
fn roots_are_relative_and_blind_to_the_size_of_the_function() {
    for scale in [1e-200, 1.0, 1e200] {
        assert_close(root(|x| scale * (x - 1e-30), 0.0, 1.0).unwrap(), 1e-30, 1e-15, "a tiny root");
        assert_close(
            root(|x| scale * ((-x).exp() - 1e-15), 0.0, 100.0).unwrap(),
            1e15_f64.ln(),
            1e-15,
            "a flat function",
        );
    }
    assert_close(root(|x| if x < 0.3 { -1.0 } else { INF }, 0.0, 1.0).unwrap(), 0.3, 1e-15, "a jump");
}

#[test]
fn a_bad_bracket_is_an_error() {
    assert!(root(|x| x * x + 1.0, -1.0, 1.0).is_err());
    assert!(root(|x| x, -1.0, INF).is_err());
    assert!(root(|x| if x.abs() < 0.5 { f64::NAN } else { x }, -1.0, 1.0).is_err());
}

#[test]
fn integrals_survive_kinks_singular_ends_slow_tails_and_any_scale() {
    let check = |f: &dyn Fn(f64) -> f64, a, b, expected, what| {
        assert_close(integrate(f, a, b, &[]).unwrap(), expected, 1e-10, what)
    };
    check(&|x| (x - 0.3).abs(), 0.0, 1.0, 0.29, "a kink");
    check(&|x| f64::from(x > 0.7), 1.0, 0.0, -0.3, "a jump, backward");
    check(&|x| x.powf(-0.9), 0.0, 1.0, 10.0, "a pole");
    check(&|x| x.ln(), 0.0, 1.0, -1.0, "a logarithm");
    check(&|x| 1.0 / (1.0 + x * x), -INF, INF, PI, "the whole line");
    for scale in [1e-9, 1e12] {
        check(&|x| (-x / scale).exp(), 0.0, INF, scale, "an exponential");
    }
}

#[test]
fn divergence_is_infinite_and_nan_is_an_error() {
    assert_eq!(integrate(|x| 1.0 / x, 1.0, INF, &[]), Ok(INF));
    assert_eq!(integrate(|x| -1.0 / x, 0.0, 1.0, &[]), Ok(-INF));
    assert!(integrate(f64::sqrt, -1.0, 1.0, &[]).is_err());
    assert!(integrate(|x| (1e9 * x).sin(), 0.0, 1.0, &[]).is_err());
}
