//! The scale and the ticks of one axis.

use crate::markup::put;
use crate::significant;

/// What the user asked of an axis.
#[derive(Debug, Clone, Default)]
pub(super) struct AxisOptions {
    pub label: String,
    pub log: bool,
    pub range: Option<(f64, f64)>,
}

/// A map from numbers to positions on the page.
#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    pub log: bool,
    /// The positions of `low` and `high`.
    pub span: (f64, f64),
}

/// A labelled value on an axis.
pub(super) struct Tick {
    pub value: f64,
    /// SVG markup.
    pub label: String,
    pub characters: usize,
}

impl Axis {
    /// An axis from 0 to 1 on the page that holds the `values` it can show, with a share `padding` to spare.
    pub fn fit(options: &AxisOptions, values: impl Iterator<Item = f64>, padding: f64) -> Self {
        let log = options.log;
        let axis = Self {
            low: if log { 1.0 } else { 0.0 },
            high: if log { 10.0 } else { 1.0 },
            log,
            span: (0.0, 1.0),
        };
        if let Some((low, high)) = options
            .range
            .filter(|&(low, high)| axis.shows(low) && axis.shows(high) && high - low > 1e-12 * high.abs())
        {
            return Self { low, high, ..axis };
        }
        let shown = values.filter(|&value| axis.shows(value)).map(|value| axis.straighten(value));
        let (low, high) =
            shown.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
        if low > high {
            return axis;
        }
        // A constant's rounding noise must not fill the plot.
        let flat = high - low <= 1e-9 * if log { 1.0 } else { high.abs().max(1e-290) };
        let spare = match (flat, log || high == 0.0) {
            (false, _) => padding * (high - low),
            (true, true) => 1.0,
            (true, false) => 0.5 * high.abs().max(1e-290),
        };
        let bend = |value: f64| if log { 10f64.powf(value.clamp(-323.0, 308.0)) } else { value };
        Self { low: bend(low - spare), high: bend(high + spare), ..axis }
    }

    /// Whether `value` has a position at all.
    pub fn shows(&self, value: f64) -> bool {
        value.abs() < 1e306 && (!self.log || value > 0.0)
    }

    pub fn holds(&self, value: f64) -> bool {
        self.shows(value) && (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// 0 at `low` and 1 at `high`.
    pub fn share(&self, value: f64) -> f64 {
        let low = self.straighten(self.low);
        (self.straighten(value) - low) / (self.straighten(self.high) - low)
    }

    pub fn position(&self, value: f64) -> f64 {
        // Viewers drop paths with huge coordinates.
        self.span.0 + self.share(value).clamp(-1e3, 1e3) * (self.span.1 - self.span.0)
    }

    /// About `count` ticks at round values.
    pub fn ticks(&self, count: usize) -> Vec<Tick> {
        let decades = self.straighten(self.high) - self.straighten(self.low);
        let values: Vec<f64> = if self.log && decades >= 1.0 {
            let (first, last) = (self.low.log10().floor() as i32, self.high.log10().ceil() as i32);
            let stride = round_step(decades / (count + 1) as f64).max(1.0) as i32;
            let multiples: &[f64] = if decades < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let powers = (first..=last).filter(|power| power % stride == 0);
            powers.flat_map(|power| multiples.iter().map(move |m| m * 10f64.powf(f64::from(power)))).collect()
        } else {
            let step = round_step((self.high - self.low) / count as f64);
            let first = (self.low / step).floor();
            (0..3 * count).map(|index| (first + index as f64) * step).collect()
        };
        let values: Vec<f64> = values.into_iter().filter(|&value| self.holds(value)).collect();
        let plain = values.iter().all(|value| *value == 0.0 || (0.99e-3..0.99e6).contains(&value.abs()));
        values.into_iter().map(|value| tick(value, plain)).collect()
    }

    fn straighten(&self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let multiple = [(1.42, 1.0), (3.17, 2.0), (7.08, 5.0)].iter().find(|(limit, _)| rough / power < *limit);
    power * multiple.map_or(10.0, |(_, multiple)| *multiple)
}

fn tick(value: f64, plain: bool) -> Tick {
    let minus = |text: &str| text.replace('-', "−");
    if plain || value == 0.0 || value == 1.0 {
        let label = minus(&significant(value, 12));
        return Tick { value, characters: label.chars().count(), label };
    }
    let text = format!("{value:.11e}");
    let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
    let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
    let mut label = if mantissa == "1" { "10".to_owned() } else { minus(mantissa) + "×10" };
    let characters = label.chars().count() + power.len();
    put!(label, r#"<tspan dy="-5" font-size="10">{}</tspan>"#, minus(power));
    Tick { value, label, characters }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_gets_a_few_distinct_ticks() {
        let ranges =
            [(0.0, 0.0), (5.0, 5.0), (1e-300, 1.0), (0.5, 0.7), (0.3, 4.0), (1e9, 1e9 + 10.0), (-3e-7, 2e12)];
        for (low, high) in ranges {
            for log in [false, true] {
                let options = AxisOptions { log, ..AxisOptions::default() };
                let mut labels: Vec<_> = Axis::fit(&options, [low, high].into_iter(), 0.04)
                    .ticks(5)
                    .into_iter()
                    .map(|t| t.label)
                    .collect();
                let count = labels.len();
                labels.dedup();
                assert!(
                    (2..=11).contains(&count) && labels.len() == count,
                    "{low}, {high}, {log}: {labels:?}"
                );
            }
        }
    }
}
