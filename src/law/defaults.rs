//! What any law's tail implies, worked out numerically.

use std::f64::consts::LN_2;

use super::{Law, power, weighted_power};
use crate::numerics::{Integral, Sum, adapt, integral};

/// An integral less accurate than this is reported as NaN.
pub(super) const WORST_ACCEPTED: f64 = 1e-6;
/// Expectations reach to probabilities of exp(-DEEPEST), near the smallest float.
const DEEPEST: f64 = 690.0;
/// Beyond this depth the probability is too small to show in a sum of ordinary size.
const NEGLIGIBLE_DEPTH: f64 = 40.0;

/// Integrates by parts against the tail above 0 and the distribution function below it.
pub(super) fn partial_moment<L: Law + ?Sized>(law: &L, k: u32, low: f64, high: f64) -> f64 {
    if low >= high {
        return 0.0;
    }
    let tail = |y: f64| if y.is_finite() { law.tail(y) } else { f64::from(y < 0.0) };
    let cdf = |y: f64| if y.is_finite() { law.cdf(y) } else { f64::from(y > 0.0) };
    if k == 0 {
        return if tail(low) < 0.5 { tail(low) - tail(high) } else { cdf(high) - cdf(low) };
    }
    let (least, most) = law.support();
    let breaks = [&law.kinks(), law.atoms().0].concat();
    let by_parts = |weight: &dyn Fn(f64) -> f64, from: f64, to: f64| {
        if from >= to {
            return 0.0;
        }
        let inner = integral(&|y| f64::from(k) * weighted_power(weight(y), y, k - 1), from, to, &breaks);
        weighted_power(weight(from), from, k) - weighted_power(weight(to), to, k)
            + inner.within(WORST_ACCEPTED)
    };
    let (low, high) = (low.max(least.next_down()), high.min(most));
    by_parts(&tail, low.max(0.0), high) - by_parts(&cdf, low, high.min(0.0))
}

pub(super) fn mgf<L: Law + ?Sized>(law: &L, r: f64) -> f64 {
    if r == 0.0 {
        1.0
    } else if r > 0.0 && r > law.mgf_limit() {
        f64::INFINITY
    } else {
        law.expect(&|y| (r * y).exp(), &[])
    }
}

/// Compares the hazard rate over two stretches of the far tail: it falls, grows or has settled.
pub(super) fn mgf_limit<L: Law + ?Sized>(law: &L) -> f64 {
    if law.support().1.is_finite() {
        return f64::INFINITY;
    }
    let stretch = DEEPEST / 3.0;
    let [near, middle, far] = [1.0, 2.0, 3.0].map(|n| law.tail_quantile((-n * stretch).exp()));
    let growth = (middle - near) / (far - middle);
    if growth > 1.02 {
        f64::INFINITY
    } else if growth > 0.98 {
        stretch / (far - middle)
    } else {
        0.0
    }
}

/// E f(Y) is the integral of f(quantile(p)) over p, taken from the median outward in the depth -ln p. That
/// is free of the law's scale, and tames both infinite densities and slow tails.
pub(super) fn expect<L: Law + ?Sized>(law: &L, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> f64 {
    let (atoms, probabilities) = law.atoms();
    let (least, most) = law.support();
    if !atoms.is_empty() && law.continuous_tail(least.next_down().max(f64::MIN)) == 0.0 {
        return Sum::of(atoms.iter().zip(probabilities).map(|(&y, p)| p * f(y)));
    }
    let mut breaks = [breaks, &law.kinks(), atoms].concat();
    breaks.extend(atoms.iter().map(|y| y.next_down()));
    breaks.retain(|&y| least <= y && y <= most);
    // The last values that floats tell apart from the ends of the support, and whose cubes are finite.
    let inside = |end: f64, inward: f64| {
        if end.is_finite() {
            end + inward * (4.0 * f64::EPSILON * end.abs()).max(1e-300)
        } else {
            -inward * 1e100
        }
    };
    let upper = half(&|p| f(law.tail_quantile(p)), &|y| law.tail(y), inside(most, -1.0), &breaks, 0.0);
    let lower = half(&|p| f(law.quantile(p)), &|y| law.cdf(y), inside(least, 1.0), &breaks, upper.mass);
    (upper + lower).within(WORST_ACCEPTED)
}

/// The integral of `f` over probabilities up to 1/2, where `beyond(y)` is the probability that maps to `y`.
fn half(
    f: &dyn Fn(f64) -> f64,
    beyond: &dyn Fn(f64) -> f64,
    last_value: f64,
    breaks: &[f64],
    other_mass: f64,
) -> Integral {
    let integrand = |depth: f64| f((-depth).exp()) * (-depth).exp();
    let mut deepest = (-beyond(last_value).ln()).clamp(2.0, DEEPEST);
    // A formula may break down, as inf/inf, where there is no probability to speak of.
    while deepest > NEGLIGIBLE_DEPTH && integrand(deepest).is_nan() {
        deepest = (0.5 * deepest).max(NEGLIGIBLE_DEPTH);
    }
    let edge = integrand(deepest);
    if !edge.is_finite() {
        return Integral::new(edge, 0.0);
    }
    let mut cuts = vec![LN_2, 3.0, 12.0, NEGLIGIBLE_DEPTH, deepest];
    if power(edge, 2) > power(1e-30 * integrand(deepest.min(3.0)), 2) {
        cuts.extend([100.0, 250.0]);
    }
    cuts.extend(breaks.iter().map(|&y| -beyond(y).ln()));
    cuts.retain(|depth| (LN_2..=deepest).contains(depth));
    cuts.sort_by(f64::total_cmp);
    let bulk = adapt(&integrand, &cuts, other_mass);
    if edge.abs() <= 1e-16 * (bulk.mass + other_mass) {
        return bulk;
    }
    // What is left decays exponentially in the depth, or diverges.
    let step = 0.1 * deepest;
    let decay = |depth: f64| (integrand(depth - step) / integrand(depth)).abs().ln() / step;
    let (rate, earlier_rate) = (decay(deepest), decay(deepest - step));
    if rate < 1e-9 {
        return Integral::new(f64::INFINITY.copysign(edge), 0.0);
    }
    bulk + Integral::new(edge / rate, (edge / rate - edge / earlier_rate).abs())
}
