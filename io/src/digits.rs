//! Numbers as text, with no more digits than are known.

/// The most digits that a computation in `f64` can get right.
const MOST_DIGITS: usize = 15;

/// `value` with only the digits that `error` leaves right, and at most `most` of them.
///
/// The truth is within one unit of the last digit shown. Where not even the first digit is sure, the text
/// starts with `~`.
///
/// ```
/// use hjbkit_io::right_digits;
///
/// assert_eq!(right_digits(0.21318113, 4e-6, 15), "0.21318");
/// assert_eq!(right_digits(1234567.0, 300.0, 15), "1.235e6");
/// assert_eq!(right_digits(0.31, 0.2, 15), "~0.3");
/// ```
pub fn right_digits(value: f64, error: f64, most: usize) -> String {
    if !value.is_finite() || error == 0.0 {
        return significant(value, most.min(MOST_DIGITS));
    }
    // Half a unit is left for the rounding.
    let last_place = (2.0 * error).log10().ceil();
    if value == 0.0 {
        return if error.is_finite() { "0" } else { "~0" }.to_owned();
    }
    let right = f64::from(exponent(value, MOST_DIGITS + 2)) + 1.0 - last_place;
    if right.is_nan() || right < 1.0 {
        return format!("~{}", significant(value, 1));
    }
    let digits = (right as usize).min(most).clamp(1, MOST_DIGITS);
    // Rounding 0.99996 up to 1.000 keeps the count of digits, and so only drops a place.
    let power = exponent(value, digits);
    if (-4..digits as i32).contains(&power) {
        format!("{value:.*}", (digits as i32 - 1 - power) as usize)
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

/// `value` rounded to `digits` significant digits, without trailing zeros after the point.
///
/// ```
/// use hjbkit_io::significant;
///
/// assert_eq!(significant(0.375489, 3), "0.375");
/// assert_eq!(significant(2.5e-9, 3), "2.5e-9");
/// assert_eq!(significant(f64::INFINITY, 3), "inf");
/// ```
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits.clamp(1, 17) - 1).parse().ok();
    shortest(rounded.filter(|rounded: &f64| rounded.is_finite()).unwrap_or(value))
}

/// The shortest text that reads back as `value`.
pub(crate) fn shortest(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e12).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// An error with one digit, rounded up so that it still covers.
pub(crate) fn error_bound(error: f64) -> String {
    if error == 0.0 || !error.is_finite() {
        return shortest(error);
    }
    let nearest: f64 = format!("{error:.0e}").parse().unwrap_or(error);
    let covering = if nearest < error { nearest + 10f64.powi(exponent(nearest, 1)) } else { nearest };
    format!("{covering:.0e}")
}

/// A Monte Carlo estimate and its standard error, both down to the second digit of the latter.
pub(crate) fn with_standard_error(estimate: f64, standard_error: f64) -> [String; 2] {
    let decimals = 1 - exponent(standard_error, 2);
    if standard_error > 0.0 && standard_error.is_finite() && (0..=8).contains(&decimals) {
        return [estimate, standard_error].map(|number| format!("{number:.*}", decimals as usize));
    }
    [right_digits(estimate, 0.005 * standard_error, 9), significant(standard_error, 2)]
}

/// A count with its thousands set apart.
pub(crate) fn grouped(count: usize) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The power of ten of the first digit, once `value` is rounded to `digits` digits.
fn exponent(value: f64, digits: usize) -> i32 {
    let text = format!("{value:.*e}", digits - 1);
    text.rsplit('e').next().and_then(|power| power.parse().ok()).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One unit in the last place of a printed number.
    fn last_unit(text: &str) -> f64 {
        let (mantissa, power) = text.split_once('e').unwrap_or((text, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        10f64.powi(power.parse::<i32>().unwrap() - decimals)
    }

    #[test]
    fn the_truth_is_within_one_unit_of_the_last_digit() {
        for step in 0..4000 {
            let value = (f64::from(step) * 0.731).sin() * 10f64.powi(step % 41 - 20);
            let error = value.abs() * 10f64.powf(-1.5 - f64::from(step % 97) / 10.0);
            let text = right_digits(value, error, 15);
            let miss = (text.parse::<f64>().unwrap() - value).abs() + error;
            assert!(miss <= 1.001 * last_unit(&text), "{value} ± {error} as {text}");
            assert!(value == 0.0 || last_unit(&text) <= 201.0 * error, "{value} ± {error} as {text}");
        }
    }

    #[test]
    fn special_values_stay_readable() {
        assert_eq!(right_digits(1.0, 0.0, 6), "1");
        assert_eq!(right_digits(0.99999996, 1e-6, 6), "1.0000");
        assert_eq!(right_digits(-0.0, 1e-9, 6), "0");
        assert_eq!(right_digits(3.0123456e-15, 1e-24, 6), "3.01235e-15");
        assert_eq!(right_digits(0.5, f64::INFINITY, 6), "~0.5");
        assert_eq!(right_digits(0.5, f64::NAN, 6), "~0.5");
        assert_eq!(right_digits(f64::NEG_INFINITY, 1.0, 6), "-inf");
        assert_eq!(significant(f64::MAX, 1), "1.7976931348623157e308");
    }

    #[test]
    fn errors_round_up() {
        assert_eq!([4.1e-8, 9.2e-3, 2e-5, 0.0].map(error_bound), ["5e-8", "1e-2", "2e-5", "0"]);
    }

    #[test]
    fn an_estimate_ends_where_its_standard_error_does() {
        assert_eq!(with_standard_error(0.0081634, 4.52e-5), ["0.008163", "0.000045"]);
        assert_eq!(with_standard_error(2.34567e-9, 4.52e-11), ["2.346e-9", "4.5e-11"]);
    }

    #[test]
    fn counts_are_grouped() {
        assert_eq!([7, 2167, 1_000_000].map(grouped), ["7", "2,167", "1,000,000"]);
    }
}
