//! The values that a sweep gives to one key.

use std::str::FromStr;

use crate::formula::split_list;
use crate::{Error, Result, significant};

/// The most combinations in one sweep.
pub(super) const MOST_COMBINATIONS: usize = 100_000;

/// A parameter, or any other key of a problem file, and the values to try for it.
///
/// ```
/// use hjbkit_io::Vary;
///
/// assert_eq!("loading=0.1:0.3:3".parse::<Vary>()?, Vary::new("loading", [0.1, 0.2, 0.3]));
/// assert_eq!("claims.column=Fire,Motor".parse::<Vary>()?, Vary::new("claims.column", ["Fire", "Motor"]));
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Vary {
    pub(super) key: String,
    pub(super) values: Vec<String>,
}

impl Vary {
    /// `key` and each value are as [`ProblemFile::set`](crate::ProblemFile::set) takes them.
    pub fn new(key: impl Into<String>, values: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { key: key.into(), values: values.into_iter().map(|value| value.to_string()).collect() }
    }
}

/// Reads `name=FROM:TO:COUNT` or `name=a,b,c`.
impl FromStr for Vary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |cause: &str| Error::invalid(format!("vary {text}"), cause);
        let (key, values) = text
            .split_once('=')
            .map(|(key, values)| (key.trim(), values))
            .filter(|(key, _)| !key.is_empty())
            .ok_or_else(|| refuse("write name=FROM:TO:COUNT or name=a,b,c"))?;
        let parts: Vec<&str> = values.split(':').map(str::trim).collect();
        // A colon may also be part of a path, which does not start with a number.
        if parts.len() == 1 || parts[0].parse::<f64>().is_err() {
            let values: Vec<&str> = split_list(values).into_iter().map(|part| values[part].trim()).collect();
            return if values.contains(&"") {
                Err(refuse("a value is missing"))
            } else {
                Ok(Self::new(key, values))
            };
        }
        let [from, to, count] = parts[..] else {
            return Err(refuse("a range is FROM:TO:COUNT, such as 0.1:0.5:9"));
        };
        let end = |text: &str| text.parse().ok().filter(|end: &f64| end.is_finite());
        let (from, to) =
            end(from).zip(end(to)).ok_or_else(|| refuse("FROM and TO must be finite numbers"))?;
        let fewest = if from == to { 1 } else { 2 };
        let count = count
            .parse()
            .ok()
            .filter(|count| (fewest..=MOST_COMBINATIONS).contains(count))
            .ok_or_else(|| {
                refuse(&format!(
                    "COUNT is the number of values, not a step: a whole number from 2 to {MOST_COMBINATIONS}"
                ))
            })?;
        let value = |index: usize| {
            let share = index as f64 / (count - 1).max(1) as f64;
            let value = from * (1.0 - share) + to * share;
            // Rounding gives 0.3 and 0, not 0.30000000000000004 and 1e-17.
            let is_noise = 0 < index && index + 1 < count && value.abs() < 1e-14 * from.abs().max(to.abs());
            significant(if is_noise { 0.0 } else { value }, 14)
        };
        Ok(Self::new(key, (0..count).map(value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_ranges_and_lists() {
        let values = |text: &str| text.parse::<Vary>().unwrap().values;
        assert_eq!(values("a=-0.1:0.3:5"), ["-0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(values("n = 4:1:4"), ["4", "3", "2", "1"]);
        assert_eq!(values("u=x, min(x, 1),inf"), ["x", "min(x, 1)", "inf"]);
        assert_eq!(values(r"claims.file=C:\a.csv,C:\b.csv").len(), 2);
    }

    #[test]
    fn refuses_what_it_cannot_read() {
        for text in
            ["a", "=1", "a=", "a=1,,2", "a=1:2", "a=0:1:0.1", "a=0:1:1", "a=0:inf:3", "a=0:1:99999999999"]
        {
            assert!(text.parse::<Vary>().unwrap_err().to_string().contains(text), "{text}");
        }
    }
}
