//! The solvers against known answers.

mod coverage;
mod failures;
mod many_states;
mod orders;
mod textbook;
mod work;

use hjbkit::{Point, Problem, Settings, Solution, Status};

const INF: f64 = f64::INFINITY;

/// Solves to `tolerance`, and checks that the stated error meets it and covers the true one at each point.
#[track_caller]
fn assert_solves<P: Into<Point> + Clone>(
    problem: &Problem,
    tolerance: f64,
    answers: &[(P, f64)],
) -> Solution {
    let points = answers.iter().map(|answer| answer.0.clone());
    let solution = problem.solve(&Settings::default().points(points).tolerance(tolerance)).unwrap();
    assert_eq!(solution.status(), Status::Converged, "{solution:?}");
    for (point, right) in answers {
        let (value, error) = solution.value_with_error(point.clone()).unwrap();
        assert!((value - right).abs() <= error, "{value} ± {error:e} misses {right}: {solution:?}");
        assert!(error <= tolerance * value.abs(), "{value} ± {error:e}");
    }
    solution
}

fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / std::f64::consts::SQRT_2)
}

/// The roots of `variance` / 2 k² + `drift` k = `discount`, the positive one first.
fn exponents(drift: f64, variance: f64, discount: f64) -> (f64, f64) {
    let root = (drift * drift + 2.0 * variance * discount).sqrt();
    ((root - drift) / variance, (-root - drift) / variance)
}

/// The best dividend barrier of a Brownian surplus, and the value below or above it.
fn barrier_dividends(drift: f64, variance: f64, discount: f64) -> (f64, impl Fn(f64) -> f64) {
    let (up, down) = exponents(drift, variance, discount);
    let barrier = 2.0 * (-down / up).ln() / (up - down);
    let slope = up * (up * barrier).exp() - down * (down * barrier).exp();
    (barrier, move |x: f64| {
        ((up * x.min(barrier)).exp() - (down * x.min(barrier)).exp()) / slope + (x - barrier).max(0.0)
    })
}
