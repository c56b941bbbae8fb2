//! Solving for the book: far more closely than it prints, so that every printed digit is right.

use hjbkit::{Point, Settings, Solution, Status};
use hjbkit_io::{ProblemFile, Series, Study};
use hjbkit_models::{Model, catalogue};

use crate::Result;

const TOLERANCE: f64 = 1e-7;

/// A model's template, as the chapter shows it, with some keys set.
pub fn template(name: &str, changes: &[(&str, f64)]) -> Result<Study> {
    let spec = catalogue().iter().find(|spec| spec.name == name).ok_or("no such model")?;
    let mut file = ProblemFile::parse(spec.template)?;
    for (key, value) in changes {
        file.set(key, &value.to_string())?;
    }
    Ok(file.build()?)
}

pub fn model_of(study: &Study) -> Result<&dyn Model> {
    Ok(study.model().ok_or("the file names no model")?)
}

pub fn solve(model: &dyn Model, points: impl IntoIterator<Item = impl Into<Point>>) -> Result<Solution> {
    solve_to(TOLERANCE, model, points)
}

pub fn solve_to(
    tolerance: f64,
    model: &dyn Model,
    points: impl IntoIterator<Item = impl Into<Point>>,
) -> Result<Solution> {
    converged(model.solve(&Settings::default().points(points).tolerance(tolerance))?)
}

pub fn converged(solution: Solution) -> Result<Solution> {
    match solution.status() {
        Status::Converged => Ok(solution),
        _ => Err(format!("a solve did not converge: {solution:?}").into()),
    }
}

/// The computed value and the closed form as text. It is an error if they differ by more than the stated error.
pub fn against_closed_form(
    model: &dyn Model,
    solution: &Solution,
    point: impl Into<Point>,
) -> Result<[String; 2]> {
    let point = point.into();
    let ((value, error), exact) =
        (solution.value_with_error(&point)?, model.exact(&point).ok_or("no closed form")?);
    // A closed form that needs quadrature has an error of its own.
    if (value - exact).abs() > error + 1e-9 * exact.abs() {
        return Err(format!(
            "{} at {point:?}: {value} ± {error}, but the closed form is {exact}",
            model.name()
        )
        .into());
    }
    Ok([digits(value, 5), digits(exact, 5)])
}

/// `count` significant digits, trailing zeros included.
pub fn digits(value: f64, count: usize) -> String {
    let scientific = format!("{value:.*e}", count - 1);
    match scientific.split_once('e').and_then(|(_, power)| power.parse::<i32>().ok()) {
        None => "∞".into(),
        Some(_) if value == 0.0 => "0".into(),
        Some(power) if (-4..count as i32).contains(&power) => {
            format!("{value:.*}", (count as i32 - 1 - power) as usize)
        }
        Some(_) => scientific,
    }
}

/// A curve of `f` of the reserve and the value there.
pub fn value_curve(
    label: &str,
    solution: &Solution,
    range: (f64, f64),
    f: impl Fn(f64, f64) -> f64,
) -> Series {
    Series::function(label, range, |x| solution.value(x).map_or(f64::NAN, |value| f(x, value)))
}

pub fn control(solution: &Solution, point: impl Into<Point>, index: usize) -> f64 {
    solution.at(point).map_or(f64::NAN, |estimate| estimate.decision.controls[index])
}

pub fn control_curve(label: &str, solution: &Solution, range: (f64, f64), index: usize) -> Series {
    Series::function(label, range, |x| control(solution, x, index))
}

/// A dashed line at the height `level`.
pub fn level(label: &str, (low, high): (f64, f64), level: f64) -> Series {
    Series::line(label, [(low, level), (high, level)]).dashed()
}

/// `cells + 1` evenly spaced numbers.
pub fn steps((low, high): (f64, f64), cells: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=cells).map(move |step| low + (high - low) * f64::from(step) / f64::from(cells))
}
