//! A value and its error from a sequence of meshes.

/// The most meshes that an estimate looks at.
pub(super) const MESHES: usize = 5;
/// Extrapolation counts as supported when it shrinks the differences at least this much.
const SUPPORT: f64 = 0.4;

/// The spacing of a mesh, and the value on it.
pub(super) type Rung = (f64, f64);

/// Which terms of the error follow a power of the spacing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Regularity {
    None,
    /// That of second order.
    Rough,
    /// Those of second and third order.
    Smooth,
}

/// The ratio of the last difference to the one before, for a method of the given order.
fn expected_ratio([a, b, c]: [Rung; 3], order: f64) -> f64 {
    let [a, b, c] = [a.0, b.0, c.0].map(|spacing| if order == 1.0 { spacing } else { spacing.powf(order) });
    (b - c) / (a - b)
}

/// Whether three values converge at an order within `range`.
pub(super) fn shows_order(rungs: [Rung; 3], range: (f64, f64)) -> bool {
    let ratio = (rungs[2].1 - rungs[1].1) / (rungs[1].1 - rungs[0].1);
    ratio > 0.0 && ratio <= expected_ratio(rungs, range.0) && ratio >= expected_ratio(rungs, range.1)
}

/// Richardson's extrapolation for second order.
pub(super) fn extrapolated(coarse: Rung, fine: Rung) -> f64 {
    fine.1 + (fine.1 - coarse.1) / ((coarse.0 / fine.0).powi(2) - 1.0)
}

/// The error of the last of `rungs`, if their order is only 1.
///
/// A single difference can be small by chance, above all beside a free boundary, so earlier ones count too, scaled
/// down at the `order` that can be relied on.
fn error(rungs: &[Rung], order: i32) -> f64 {
    let left = |pair: &[Rung]| (pair[1].1 - pair[0].1).abs() / (pair[0].0 / pair[1].0 - 1.0);
    let scaled = rungs.windows(2).map(|pair| left(pair) * (rungs[rungs.len() - 1].0 / pair[1].0).powi(order));
    scaled.fold(0.0, |largest, error| if error.is_nan() { f64::INFINITY } else { error.max(largest) })
}

/// The best value and its absolute error, from up to [`MESHES`] meshes, the finest last.
///
/// The terms of second and then third order are removed, each only if the values then agree far better.
pub(super) fn combine(rungs: &[Rung], regularity: Regularity) -> (f64, f64) {
    let rough = regularity != Regularity::Smooth;
    let (count, finest) = (rungs.len(), rungs[rungs.len() - 1]);
    let &[.., first, second, _] = rungs else { return (finest.1, f64::INFINITY) };
    // Below first order, the differences to come add up to more than the last.
    let ratio = (finest.1 - second.1) / (second.1 - first.1) / expected_ratio([first, second, finest], 1.0);
    let shrink = (ratio * finest.0 / second.0).min(0.9);
    let slow = if ratio > 1.0 { 1.3 * (finest.1 - second.1).abs() * shrink / (1.0 - shrink) } else { 0.0 };
    let mut best =
        (finest.1, error(&rungs[count.saturating_sub(4)..], 2).max(slow) * if count > 3 { 1.1 } else { 1.5 });
    if count < 4 || slow > 0.0 || regularity == Regularity::None {
        return best;
    }
    let mut once = [finest; MESHES];
    // What extrapolation leaves of a term h³.
    let mut cubes = [0.0; MESHES];
    for index in 1..count {
        let (coarse, fine) = (rungs[index - 1], rungs[index]);
        once[index] = (fine.0, extrapolated(coarse, fine));
        cubes[index] = extrapolated((coarse.0, coarse.0.powi(3)), (fine.0, fine.0.powi(3)));
    }
    let recent = &once[count - 3..count];
    if error(recent, 2) <= SUPPORT * best.1 || !rough && error(recent, 3) <= SUPPORT * best.1 {
        best = (once[count - 1].1, if rough { 1.5 * error(recent, 2) } else { error(recent, 3) });
    }
    if count == MESHES && !rough {
        let twice = [2, 3, 4].map(|index| {
            let (coarse, fine) = (once[index - 1], once[index]);
            (fine.0, fine.1 + (fine.1 - coarse.1) / (cubes[index - 1] / cubes[index] - 1.0))
        });
        let error = error(&twice, 3).max(0.5 * (twice[2].1 - once[4].1).abs());
        best = if error <= SUPPORT * best.1 { (twice[2].1, error) } else { best };
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sequence(error: impl Fn(f64) -> f64) -> Vec<Rung> {
        [5.0, 9.0, 17.0, 33.0].map(|parts: f64| (1.0 / parts, 1.0 + error(1.0 / parts))).to_vec()
    }

    #[test]
    fn second_order_is_extrapolated() {
        let (value, error) = combine(&sequence(|h| h * h + h.powi(3)), Regularity::Smooth);
        assert!((value - 1.0).abs() <= error && error < 0.5 / 33.0 / 33.0, "{value} ± {error}");
    }

    #[test]
    fn lower_orders_are_covered_and_not_extrapolated() {
        for order in [0.3, 0.5, 1.0, 1.2] {
            let rungs = sequence(|h| h.powf(order));
            let (value, error) = combine(&rungs, Regularity::Smooth);
            assert!(
                value == rungs[3].1 && (value - 1.0..4.0 * (value - 1.0)).contains(&error),
                "{order}: {value} ± {error}"
            );
        }
    }

    #[test]
    fn not_a_number_is_never_convergence() {
        let (value, error) =
            combine(&sequence(|h| if h < 0.04 { f64::NAN } else { 0.0 }), Regularity::Smooth);
        assert!(!error.le(&(1e-6 * value)));
    }
}
