//! A value and its error from a sequence of meshes.

/// The orders that count as the scheme's second: on the last three meshes, and on the three before.
const LAST_ORDER: (f64, f64) = (1.7, 2.35);
const EARLIER_ORDER: (f64, f64) = (1.4, 2.8);

/// The spacing of a mesh, and the value on it.
pub(super) type Rung = (f64, f64);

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

/// The best value and its absolute error, from up to four meshes, the finest last.
///
/// A single difference can be small by chance, above all beside a free boundary, so earlier ones count too,
/// scaled down at the order that can be relied on: 2 if the problem is `rough`, and 3 after extrapolation if not.
pub(super) fn combine(rungs: &[Rung], rough: bool) -> (f64, f64) {
    let finest = rungs[rungs.len() - 1];
    let &[.., first, second, _] = rungs else { return (finest.1, f64::INFINITY) };
    // What is left after a difference, if the order is only 1.
    let left = |pair: &[Rung]| (pair[1].1 - pair[0].1).abs() / (pair[0].0 / pair[1].0 - 1.0);
    let carried =
        rungs.windows(2).map(|pair| left(pair) * (finest.0 / pair[1].0).powi(2)).fold(0.0, f64::max);
    let ratio = (finest.1 - second.1) / (second.1 - first.1);
    let slow = ratio > expected_ratio([first, second, finest], 1.0);
    let shrink = (ratio / expected_ratio([first, second, finest], 1.0) * finest.0 / second.0).min(0.9);
    let plain = 1.1
        * carried.max(if slow { 1.3 * (finest.1 - second.1).abs() * shrink / (1.0 - shrink) } else { 0.0 });
    let &[.., zeroth, _, _, _] = rungs else { return (finest.1, 1.3 * plain) };
    if !(shows_order([first, second, finest], LAST_ORDER)
        && shows_order([zeroth, first, second], EARLIER_ORDER))
    {
        return (finest.1, plain);
    }
    let better = [(zeroth, first), (first, second), (second, finest)]
        .map(|(coarse, fine)| (fine.0, extrapolated(coarse, fine)));
    let earlier = left(&better[..2]) * (finest.0 / second.0).powi(if rough { 2 } else { 3 });
    let error = left(&better[1..]).max(earlier) * if rough { 1.5 } else { 1.0 };
    (better[2].1, error.min(plain + (better[2].1 - finest.1).abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sequence(error: impl Fn(f64) -> f64) -> Vec<Rung> {
        [5.0, 9.0, 17.0, 33.0].map(|parts: f64| (1.0 / parts, 1.0 + error(1.0 / parts))).to_vec()
    }

    #[test]
    fn second_order_is_extrapolated() {
        let (value, error) = combine(&sequence(|h| h * h + h.powi(3)), false);
        assert!((value - 1.0).abs() <= error && error < 0.5 / 33.0 / 33.0, "{value} ± {error}");
    }

    #[test]
    fn lower_orders_are_covered_and_not_extrapolated() {
        for order in [0.3, 0.5, 1.0, 1.5] {
            let rungs = sequence(|h| h.powf(order));
            let (value, error) = combine(&rungs, false);
            assert!(
                value == rungs[3].1 && (value - 1.0..4.0 * (value - 1.0)).contains(&error),
                "{order}: {value} ± {error}"
            );
        }
    }

    #[test]
    fn not_a_number_is_never_convergence() {
        let (value, error) = combine(&sequence(|h| if h < 0.04 { f64::NAN } else { 0.0 }), false);
        assert!(!error.le(&(1e-6 * value)));
    }
}
