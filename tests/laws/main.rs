//! Probability laws, roots and integrals.

mod discrete;
mod identities;
mod mistakes;
mod numerics;
mod reference;

const INF: f64 = f64::INFINITY;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    let is_close = expected.is_finite() && (found - expected).abs() <= tolerance * expected.abs();
    assert!(found == expected || is_close, "{what}: found {found:e}, expected {expected:e}");
}
