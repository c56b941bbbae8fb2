//! Comparisons that all the tests use.

use hjbkit::{Distribution, Point, Settings, Solution, Status};
use hjbkit_models::{Model, Portfolio};

/// The tolerance that the tests ask for.
pub const TOLERANCE: f64 = 1e-6;

#[track_caller]
pub fn assert_close(got: f64, expected: f64, relative: f64) {
    assert!(
        got == expected || (got - expected).abs() <= relative * expected.abs(),
        "got {got}, expected {expected}"
    );
}

/// Claims of mean 1 at rate 1.
pub fn exponential_portfolio(premium: f64) -> Portfolio {
    Portfolio::new(1.0, Distribution::exponential(1.0).unwrap(), premium).unwrap()
}

pub fn settings(points: impl IntoIterator<Item = impl Into<Point>>) -> Settings {
    Settings::default().points(points).tolerance(TOLERANCE)
}

#[track_caller]
pub fn solve(model: &dyn Model, points: impl IntoIterator<Item = impl Into<Point>>) -> Solution {
    let solution = model.solve(&settings(points)).unwrap();
    assert_eq!(solution.status(), Status::Converged, "{solution:?}");
    solution
}

/// Whether the stated error meets the tolerance and covers the miss. `doubt` is the reference's relative error.
pub fn check_value(
    solution: &Solution,
    point: impl Into<Point>,
    reference: f64,
    doubt: f64,
) -> Result<(), String> {
    let point = point.into();
    let (value, error) = solution.value_with_error(&point).map_err(|error| error.to_string())?;
    let is_covered = (value - reference).abs() <= error + doubt * reference.abs();
    let is_met = error <= 1.001 * solution.tolerance() * value.abs();
    let fault =
        || format!("at {point:?}: {value:e} ± {error:.1e}, expected {reference:e}; {:?}", solution.notes());
    if is_covered && is_met { Ok(()) } else { Err(fault()) }
}

/// Solves `model` and holds it to its closed form, whose relative error is `doubt`.
pub fn check_closed_form(model: &dyn Model, points: &[Point], doubt: f64) -> Result<Solution, String> {
    let solution = model.solve(&settings(points)).map_err(|error| error.to_string())?;
    for point in points {
        check_value(&solution, point, model.exact(point).ok_or("no closed form")?, doubt)?;
    }
    match solution.status() {
        Status::Converged => Ok(solution),
        _ => Err(format!("not converged: {:?}", solution.notes())),
    }
}

/// Whether a control is within 0.2% of `best`, or of `scale` where that is larger.
pub fn check_control(
    solution: &Solution,
    point: &Point,
    index: usize,
    best: f64,
    scale: f64,
) -> Result<(), String> {
    let chosen = solution.at(point).unwrap().decision.controls[index];
    if chosen == best || (chosen - best).abs() <= 2e-3 * best.abs().max(scale) {
        Ok(())
    } else {
        Err(format!("at {point:?}: control {index} is {chosen}, expected {best}"))
    }
}
