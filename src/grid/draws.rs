//! A law as a few weighted draws: two-point Gauss rules on panels that adapt to it.

use crate::Distribution;

/// The draws in (`low`, `high`], with the right moments up to the third.
#[derive(Debug, Clone, Copy)]
struct Panel {
    low: f64,
    high: f64,
    /// Values and probabilities.
    draws: [(f64, f64); 2],
    mean: f64,
    deviation: f64,
}

impl Panel {
    /// The third moment of a part of a panel is not worth its cost, so that has no `skew`.
    fn new(law: &Distribution, low: f64, high: f64, skew: bool) -> Self {
        let mass = law.partial_moment(0, low, high);
        let mut panel = Self { low, high, draws: [(0.0, 0.0); 2], mean: 0.0, deviation: 0.0 };
        if mass <= 0.0 {
            return panel;
        }
        let moment = |k: u32| law.partial_moment(k, low, high) / mass;
        let (first, second) = (moment(1), moment(2));
        let median = || law.tail_quantile(law.tail(high.min(f64::MAX)) + 0.5 * mass);
        let mean = if first.is_finite() { first.clamp(low.next_up(), high) } else { median() };
        let variance = second - mean * mean;
        (panel.mean, panel.draws[0]) = (mean, (mean, mass));
        if !variance.is_finite() {
            panel.deviation = f64::INFINITY;
        } else if variance > 1e-11 * mean * mean {
            let deviation = variance.sqrt();
            let third = if skew { moment(3) } else { f64::NAN };
            let skew = (third - mean * (3.0 * variance + mean * mean)) / (variance * deviation);
            // The third moment of a narrow panel is lost to rounding, and matters little.
            let half = if skew.is_finite() && deviation > 1e-4 * mean.abs() { 0.5 * skew } else { 0.0 };
            let root = half.hypot(1.0);
            let draw = |sign: f64| {
                (
                    (mean + deviation * (half + sign * root)).clamp(low.next_up(), high),
                    0.5 * mass * (1.0 - sign * half / root),
                )
            };
            (panel.draws, panel.deviation) = ([draw(-1.0), draw(1.0)], deviation);
        }
        panel
    }

    fn mass(&self) -> f64 {
        self.draws[0].1 + self.draws[1].1
    }
}

#[derive(Debug)]
pub(super) struct Draws {
    law: Distribution,
    /// Sorted. There are none if the law is a few atoms, which are used as they are.
    panels: Vec<Panel>,
}

impl Draws {
    pub fn new(law: &Distribution, count: usize) -> Self {
        let (atoms, (least, _)) = (law.atoms().0, law.support());
        if !atoms.is_empty() && atoms.len() <= 2 * count && law.continuous_tail(least.next_down()) == 0.0 {
            return Self { law: law.clone(), panels: Vec::new() };
        }
        let whole = Panel::new(law, f64::NEG_INFINITY, f64::INFINITY, false);
        let median = law.quantile(0.5);
        let spread = Some(law.quantile(0.75) - law.quantile(0.25))
            .filter(|&spread| spread > 0.0)
            .unwrap_or(whole.deviation.min(1e300));
        // Far draws count for more than their probability, since a small value often rests on them.
        let urgency = |panel: &Panel| {
            let width = (panel.deviation / (spread + 0.3 * (panel.mean - median).abs())).min(1.5);
            if panel.mass() > 1e-18 { panel.mass().powf(0.7) * width.powi(3) } else { 0.0 }
        };
        let mut panels = vec![(whole, urgency(&whole))];
        while panels.len() < count {
            let worst = (0..panels.len()).max_by(|&a, &b| panels[a].1.total_cmp(&panels[b].1)).unwrap_or(0);
            let (Panel { low, high, mean, .. }, 1e-300..) = panels[worst] else { break };
            let halves = [Panel::new(law, low, mean, false), Panel::new(law, mean, high, false)];
            let progress = halves.iter().all(|half| half.mass() > 0.0);
            panels.splice(
                worst..=worst,
                halves.map(|half| (half, if progress { urgency(&half) } else { 0.0 })),
            );
        }
        Self {
            law: law.clone(),
            panels: panels
                .into_iter()
                .map(|(panel, _)| Panel::new(law, panel.low, panel.high, true))
                .collect(),
        }
    }

    /// Calls `each` with rising values in (`low`, `high`] and their probabilities.
    #[inline]
    pub fn each(&self, low: f64, high: f64, mut each: impl FnMut(f64, f64)) {
        if self.panels.is_empty() {
            let (values, weights) = self.law.atoms();
            let from = values.partition_point(|&value| value <= low);
            values[from..]
                .iter()
                .zip(&weights[from..])
                .take_while(|atom| *atom.0 <= high)
                .for_each(|(&y, &p)| each(y, p));
        }
        let from = self.panels.partition_point(|panel| panel.high <= low);
        for panel in self.panels[from..].iter().take_while(|panel| panel.low < high) {
            let whole = low <= panel.low && panel.high <= high;
            let draws = if whole {
                panel.draws
            } else {
                Panel::new(&self.law, panel.low.max(low), panel.high.min(high), false).draws
            };
            draws.into_iter().filter(|draw| draw.1 > 0.0).for_each(|(y, p)| each(y, p));
        }
    }
}
