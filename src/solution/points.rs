//! Round numbers at which to show a solution.

/// `low`, then about `count` multiples of a round step up to `high`.
pub(crate) fn even_points(low: f64, high: f64, count: usize) -> Vec<f64> {
    let rough = (high - low) / count as f64;
    let exponent = rough.log10().floor() as i32;
    let digit = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|digit| digit * 10.0_f64.powi(exponent) >= 0.7 * rough)
        .unwrap_or(10.0);
    // Dividing by a power of ten gives 0.3 where multiplying by 0.1 would not.
    let power = 10.0_f64.powi(exponent.abs());
    let at = |multiple: f64| if exponent < 0 { multiple * digit / power } else { multiple * digit * power };
    let first = (low / at(1.0) + 0.3).floor() + 1.0;
    let multiples = (0..3 * count).map(|index| at(first + index as f64)).take_while(|&x| x <= high);
    [low].into_iter().chain(multiples).collect()
}
