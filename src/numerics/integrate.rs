//! Integrals with infinite ends, singular ends and kinks.

use std::cell::Cell;

use super::panels::{Integral, TOLERANCE, adapt};
use crate::{Error, Result};

/// The relative error beyond which an integral is refused.
const WORST_ACCEPTED: f64 = 1e-8;
/// Each shell around a hard end is this many times nearer to it than the last.
const SHELL_RATIO: f64 = 4.0;

/// The integral of `f` from `a` to `b`, to about 1e-12 of the integral of `|f|`.
///
/// Either end may be infinite, and `f` may be singular at the ends and at `breaks`. Kinks and jumps are found,
/// but cost less when listed in `breaks`; a narrow peak far from the ends must be listed. An integral that
/// diverges is infinite.
///
/// ```
/// let slow = hjbkit::numerics::integrate(|x| x.powf(-1.1), 1.0, f64::INFINITY, &[])?;
/// assert!((slow - 10.0).abs() < 1e-10);
/// # Ok::<(), hjbkit::Error>(())
/// ```
///
/// # Errors
/// If an end or a value of `f` is NaN, or eight digits cannot be had.
pub fn integrate(f: impl Fn(f64) -> f64, a: f64, b: f64, breaks: &[f64]) -> Result<f64> {
    if a > b {
        return integrate(f, b, a, breaks).map(|value| -value);
    }
    let refuse = |why: &str| Err(Error::invalid("integral", format!("between {a} and {b} {why}")));
    if a.is_nan() || b.is_nan() {
        return refuse("is no range");
    }
    let found = integral(&f, a, b, breaks);
    if found.value.is_nan() {
        refuse("the function is not a number everywhere")
    } else if found.within(WORST_ACCEPTED).is_nan() {
        refuse("the estimates do not settle; list the function's jumps and peaks as breaks")
    } else {
        Ok(found.value)
    }
}

/// [`integrate`] for `a <= b`, leaving the judgement of the error to the caller.
pub(crate) fn integral(f: &dyn Fn(f64) -> f64, a: f64, b: f64, breaks: &[f64]) -> Integral {
    let mut cuts: Vec<f64> = breaks.iter().copied().filter(|&x| a < x && x < b).collect();
    if cuts.is_empty() && a == f64::NEG_INFINITY && b == f64::INFINITY {
        cuts.push(0.0);
    }
    cuts.extend([a, b]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    cuts.windows(2).fold(Integral::default(), |sum, ends| sum + piece(f, ends[0], ends[1]))
}

/// A range with at least one finite end, and no singularity inside.
fn piece(f: &dyn Fn(f64) -> f64, a: f64, b: f64) -> Integral {
    if a.is_infinite() {
        return piece(&|x| f(-x), -b, -a);
    }
    if b.is_infinite() {
        let first = a.abs().max(1.0);
        let near = piece(f, a, a + first);
        let distances = std::iter::successors(Some(first), |d| Some(d * SHELL_RATIO));
        return near + shells(f, distances.take_while(|&d| d < 1e100 * first).map(|d| a + d), near.mass);
    }
    if f(a).is_finite() && f(b).is_finite() {
        return adapt(f, &[a, b], 0.0);
    }
    let middle = a.midpoint(b);
    from_end(f, a, middle) + from_end(&|x| f(-x), -b, -middle)
}

/// A finite range where `f` may be singular at the lower end.
fn from_end(f: &dyn Fn(f64) -> f64, end: f64, high: f64) -> Integral {
    if f(end).is_finite() {
        return adapt(f, &[end, high], 0.0);
    }
    double_exponential(f, end, high).unwrap_or_else(|| {
        // Nearer than this, the rounding of the argument blurs the singularity's order.
        let nearest = (1e-8 * end.abs()).min(1e-3 * (high - end)).max(1e-100 * (high - end));
        let distances = std::iter::successors(Some(high - end), |d| Some(d / SHELL_RATIO));
        shells(f, distances.take_while(|&d| d > nearest).map(|d| end + d), 0.0)
    })
}

/// The tanh-sinh rule, which settles mild singularities in a few dozen points.
///
/// It reads NaN as 0, takes an absolute tolerance and overlooks kinks, so its answer counts only if every
/// value was finite and it agrees with a second one that leaves most of the range to the adaptive rule.
fn double_exponential(f: &dyn Fn(f64) -> f64, end: f64, high: f64) -> Option<Integral> {
    let split = end + (high - end) / 1024.0;
    let far = adapt(f, &[split, high], 0.0);
    let all_finite = Cell::new(far.mass.is_normal());
    let up_to = |limit: f64| {
        let watched = |t: f64| {
            let x = end + t * (limit - end);
            let value = if x > end { f(x) * (limit - end) / far.mass } else { 0.0 };
            all_finite.set(all_finite.get() && value.is_finite());
            value
        };
        far.mass * quadrature::double_exponential::integrate(watched, 0.0, 1.0, TOLERANCE).integral
    };
    let (whole, near) = (up_to(high), up_to(split));
    let gap = (whole - near - far.value).abs();
    (all_finite.get() && gap <= 10.0 * TOLERANCE * far.mass).then(|| far + Integral::new(near, gap))
}

/// Sums the integrals between successive `edges`, which close in on a hard end geometrically.
///
/// A power of the distance makes the shells a geometric series, so what lies beyond the last edge is that
/// series' remainder, and is infinite if the shells do not shrink.
fn shells(f: &dyn Fn(f64) -> f64, edges: impl Iterator<Item = f64>, other_mass: f64) -> Integral {
    let mut total = Integral::default();
    let mut last = [f64::NAN; 3];
    let mut negligible_in_a_row = 0;
    let mut edges = edges.peekable();
    while let (Some(from), Some(&to)) = (edges.next(), edges.peek()) {
        let shell = adapt(f, &[from.min(to), from.max(to)], other_mass + total.mass);
        total = total + shell;
        last = [last[1], last[2], shell.value];
        let is_negligible = shell.mass < 1e-3 * TOLERANCE * (other_mass + total.mass);
        negligible_in_a_row = if is_negligible { negligible_in_a_row + 1 } else { 0 };
        if negligible_in_a_row == 2 || !total.value.is_finite() {
            return total;
        }
    }
    if last[2] == 0.0 {
        return total;
    }
    let (earlier_ratio, ratio) = (last[1] / last[0], last[2] / last[1]);
    if ratio.min(earlier_ratio) > 1.0 - 1e-7 {
        return Integral::new(f64::INFINITY.copysign(last[2]), 0.0);
    }
    let remainder = |ratio: f64| last[2] * ratio / (1.0 - ratio);
    let doubt =
        if ratio.abs() < 1.0 { (remainder(ratio) - remainder(earlier_ratio)).abs() } else { f64::MAX };
    total + Integral::new(remainder(ratio), doubt)
}
