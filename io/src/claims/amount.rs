//! One amount as it is written, read with a decimal point and with a decimal comma.

use super::names::is_currency;

/// Between thousands in any convention.
const NEUTRAL_SEPARATORS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    /// Whether the other mark stands between thousands.
    pub is_grouped: bool,
    pub decimals: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Amount<'a> {
    /// With a decimal point and with a decimal comma. At least one exists.
    pub readings: [Option<Reading>; 2],
    /// The sign or code, if any.
    pub currency: &'a str,
}

impl<'a> Amount<'a> {
    /// A number that a workbook stores as such.
    pub fn stored(value: f64) -> Self {
        Self { readings: [Some(Reading { value, is_grouped: false, decimals: 0 }); 2], currency: "" }
    }

    pub fn parse(text: &'a str) -> Option<Self> {
        let first_digit = text.find(|c: char| c.is_ascii_digit())?;
        let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
        // In ".5" the mark is the number's; in "kr.5" it is the currency's.
        let start = match text[..first_digit].strip_suffix(['.', ',']) {
            Some(rest) if !rest.ends_with(char::is_alphabetic) => rest.len(),
            _ => first_digit,
        };
        let end = end + usize::from(&text[end..] == ".");
        // Whole amounts are written 500,- or 500.– in much of Europe.
        let after = text[end..].strip_prefix([',', '.']).and_then(|rest| rest.strip_prefix(MINUS_SIGNS));
        let (is_negative, currency) = affixes(&text[..start], after.unwrap_or(&text[end..]))?;
        let readings = [('.', ','), (',', '.')].map(|(mark, other)| {
            let reading = read(&text[start..end], mark, other)?;
            // Adding 0 turns -0 into 0.
            Some(Reading { value: if is_negative { -reading.value + 0.0 } else { reading.value }, ..reading })
        });
        readings.iter().any(Option::is_some).then_some(Self { readings, currency })
    }

    /// The value, if the decimal mark makes no difference to it.
    pub fn plain_value(&self) -> Option<f64> {
        let [point, comma] = self.readings;
        Some(point?.value).filter(|&value| comma.is_some_and(|comma| comma.value == value))
    }

    /// The only convention in which this is a number.
    pub fn only_convention(&self) -> Option<usize> {
        self.readings.iter().position(Option::is_none).map(|impossible| 1 - impossible)
    }
}

/// Whether what surrounds the digits makes them negative, and the currency that it names.
fn affixes<'a>(before: &'a str, after: &'a str) -> Option<(bool, &'a str)> {
    if before.is_empty() && after.is_empty() {
        return Some((false, ""));
    }
    let is_sign = |c: char| MINUS_SIGNS.contains(&c) || "+()".contains(c);
    let signs: String = before.chars().chain(after.chars()).filter(|&c| is_sign(c)).collect();
    let is_negative = match signs.as_str() {
        "" => false,
        "+" if before.contains('+') => false,
        "()" if before.contains('(') && after.contains(')') => true,
        _ if signs.chars().count() == 1 && signs.starts_with(MINUS_SIGNS) => true,
        _ => return None,
    };
    let currency =
        match [before, after].map(|side| side.trim_matches(|c: char| is_sign(c) || c.is_whitespace())) {
            ["", ""] => return Some((is_negative, "")),
            [currency, ""] | ["", currency] => currency,
            [sign, code] if is_currency(sign) => code,
            _ => return None,
        };
    is_currency(currency).then_some((is_negative, currency))
}

fn read(number: &str, mark: char, other: char) -> Option<Reading> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = number.split_at(number.find(['e', 'E']).unwrap_or(number.len()));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    if !is_digits(fraction) {
        return None;
    }
    let separator = whole.chars().find(|c| !c.is_ascii_digit());
    let value: f64 = match separator {
        None if mark == '.' || whole.len() == mantissa.len() => number.parse().ok()?,
        None => number.replace(mark, ".").parse().ok()?,
        Some(separator) => {
            let is_known = separator == other || NEUTRAL_SEPARATORS.contains(&separator);
            if !(is_known && exponent.is_empty() && is_well_grouped(whole, separator)) {
                return None;
            }
            format!("{}.{fraction}", whole.replace(separator, "")).parse().ok()?
        }
    };
    value.is_finite().then_some(Reading {
        value,
        is_grouped: separator == Some(other),
        decimals: fraction.len(),
    })
}

/// In threes, or as in India in twos before the last three.
fn is_well_grouped(whole: &str, separator: char) -> bool {
    let Some((first, rest)) = whole.split_once(separator) else { return false };
    let mut later = rest.rsplit(separator).map(str::len);
    let fits = |size: usize| {
        (1..=size).contains(&first.len()) && rest.rsplit(separator).skip(1).all(|group| group.len() == size)
    };
    later.next() == Some(3)
        && !first.starts_with('0')
        && (fits(3) || separator == ',' && fits(2))
        && whole.chars().all(|c| c == separator || c.is_ascii_digit())
}
