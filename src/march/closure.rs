//! The integral of g beyond the last panel.

use super::panel::Panel;

/// The remainder, if g falls like an exponential, like a power, or to 0 at a finite place.
///
/// In all three cases the remainder at x is g(x) (A + Bx), and the masses of two stretches give A and B.
pub(super) fn remainder(panels: &[Panel], finite_end: bool) -> Option<f64> {
    let last = panels.last()?;
    let slope = last.at(last.end).0;
    // Each stretch reaches back until g is twice as large.
    let mut rest = panels.iter().rev().take(200);
    let mut stretch = |above: f64| {
        let mut mass = 0.0;
        rest.find_map(|panel| {
            mass += panel.mass;
            let start = panel.at(panel.start).0;
            (finite_end || start > 2.0 * above).then_some((
                mass / slope,
                start / slope,
                panel.start - last.end,
            ))
        })
    };
    let (near_mass, near_slope, near) = stretch(slope)?;
    let (far_mass, far_slope, far) = stretch(near_slope * slope)?;
    let determinant = (near_slope - 1.0) * far_slope * far - (far_slope - 1.0) * near_slope * near;
    let length = (near_mass * far_slope * far - (near_mass + far_mass) * near_slope * near) / determinant;
    (length > 0.0 && length.is_finite()).then_some(slope * length)
}
