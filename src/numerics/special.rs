//! The normal and gamma distribution functions, relatively accurate in both tails.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

pub(crate) fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// P(Z > z).
pub(crate) fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

/// P(low < Z <= high).
pub(crate) fn normal_between(low: f64, high: f64) -> f64 {
    if low > 0.5 {
        normal_tail(low) - normal_tail(high)
    } else if high < -0.5 {
        normal_tail(-high) - normal_tail(-low)
    } else {
        0.5 * (libm::erf(high * FRAC_1_SQRT_2) - libm::erf(low * FRAC_1_SQRT_2))
    }
}

/// The z with P(Z > z) = p.
pub(crate) fn normal_tail_quantile(p: f64) -> f64 {
    if p.is_nan() { p } else { SQRT_2 * statrs::function::erf::erfc_inv(2.0 * p) }
}

/// x^a e^-x / Γ(a): the density of the logarithm of a gamma variable.
pub(crate) fn gamma_kernel(a: f64, x: f64) -> f64 {
    if a < 16.0 {
        return if x < 700.0 {
            x.powf(a) * (-x).exp() / libm::tgamma(a)
        } else {
            (a * x.ln() - x - libm::lgamma(a)).exp()
        };
    }
    // Stirling's series cancels a ln a by hand, where rounding would cost digits.
    let series = [-691.0 / 360360.0, 1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    let correction = series.iter().fold(0.0, |sum, c| sum / (a * a) + c) / a;
    let log_ratio = if x > 0.5 * a { ((x - a) / a).ln_1p() } else { (x / a).ln() };
    (a / TAU).sqrt() * (a * log_ratio - (x - a) - correction).exp()
}

/// The regularised incomplete gamma functions (P, Q) of shape `a`.
///
/// statrs takes P to be 0 below x = 1e-15, where for shape 0.1 it is 0.03, and loses digits at large shapes.
pub(crate) fn incomplete_gamma(a: f64, x: f64) -> (f64, f64) {
    if x <= 0.0 {
        (0.0, 1.0)
    } else if x == f64::INFINITY {
        (1.0, 0.0)
    } else if x >= a + 1.0 {
        let upper = gamma_kernel(a, x) * upper_fraction(a, x);
        (1.0 - upper, upper)
    } else {
        let lower = gamma_kernel(a, x) * lower_series(a, x);
        (lower, 1.0 - lower)
    }
}

/// P(low < G <= high) for a gamma variable of shape `a` and scale 1, from the tail that does not cancel.
pub(crate) fn gamma_between(a: f64, low: f64, high: f64) -> f64 {
    let (from, to) = (incomplete_gamma(a, low), incomplete_gamma(a, high));
    if from.0 < 0.5 { to.0 - from.0 } else { from.1 - to.1 }
}

/// P(a, x) over the kernel (DLMF 8.7.1).
pub(crate) fn lower_series(a: f64, x: f64) -> f64 {
    let (mut term, mut sum, mut next) = (1.0 / a, 1.0 / a, a);
    while term > 0.25 * f64::EPSILON * sum {
        next += 1.0;
        term *= x / next;
        sum += term;
    }
    sum
}

/// Q(a, x) over the kernel for x >= a + 1: Legendre's continued fraction, by Lentz's method.
fn upper_fraction(a: f64, x: f64) -> f64 {
    let mut denominator = x + 1.0 - a;
    let (mut c, mut d) = (f64::INFINITY, 1.0 / denominator);
    let (mut fraction, mut factor, mut n) = (d, 0.0_f64, 0.0);
    while (factor - 1.0).abs() > 2.0 * f64::EPSILON {
        n += 1.0;
        let numerator = n * (a - n);
        denominator += 2.0;
        d = 1.0 / (denominator + numerator * d);
        c = denominator + numerator / c;
        factor = c * d;
        fraction *= factor;
    }
    fraction
}

/// The x with P(a, x) = `lower` and Q(a, x) = `upper`; the smaller of the two is the one used.
pub(crate) fn gamma_quantile(a: f64, lower: f64, upper: f64) -> f64 {
    if upper <= 0.0 {
        return f64::INFINITY;
    }
    // P(a, x) <= x^a / Γ(a + 1), with equality as x -> 0.
    let floor = ((lower.max(0.0).ln() + libm::lgamma(a + 1.0)) / a).exp();
    if floor < 1e-17 {
        return floor;
    }
    let z = if lower < upper { -normal_tail_quantile(lower) } else { normal_tail_quantile(upper) };
    let wilson_hilferty = a * (1.0 - 1.0 / (9.0 * a) + z / (3.0 * a.sqrt())).powi(3);
    let ceiling = a - upper.ln() + (-2.0 * a * upper.ln()).sqrt();
    let mut x = wilson_hilferty.min(ceiling).max(floor);
    // ln P and ln Q are concave in ln x, so Newton's method converges from any start.
    let mut last_step = 0.0;
    for _ in 0..200 {
        let (p, q) = incomplete_gamma(a, x);
        let (found, wanted, sign) = if lower < upper { (p, lower, 1.0) } else { (q, upper, -1.0) };
        let step = sign * (wanted / found).ln() * found / gamma_kernel(a, x);
        // Where the probability underflows, go part of the way back to the bulk.
        last_step =
            if step.is_finite() { step.min(1.0) } else { sign * f64::max(0.02, 0.5 * f64::abs(last_step)) };
        x *= last_step.exp();
        if last_step.abs() < 1e-9 {
            break;
        }
    }
    x
}
