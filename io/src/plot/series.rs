//! One curve of a plot, and how to sample it so that jumps stay jumps.

use super::canvas::COLORS;
use super::hover_text;

/// The intervals of the first, even pass over a function.
const INTERVALS: usize = 240;
/// How often a steep interval is halved to tell a jump from a slope.
const HALVINGS: usize = 24;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Solid,
    Dashed,
    Dotted,
    Thin,
    Dots,
}

/// A curve or a set of dots in a [`Plot`](crate::Plot).
///
/// Two points in a row with the same x are a jump: the line is broken, and a faint dotted one joins its
/// ends. A y that is not a number leaves a gap. An infinite y is drawn in a band of its own, labelled ∞.
#[derive(Debug, Clone)]
pub struct Series {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) style: Style,
    pub(super) has_dots: bool,
    /// The error of each y, if known.
    errors: Vec<f64>,
    color: Option<usize>,
}

impl Series {
    /// A line through `points`. With an empty label it stays out of the legend.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            label: label.into(),
            points: points.into_iter().collect(),
            style: Style::Solid,
            has_dots: false,
            errors: Vec::new(),
            color: None,
        }
    }

    /// A dot at each of `points`.
    pub fn dots(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { style: Style::Dots, ..Self::line(label, points) }
    }

    /// The graph of `function` from `low` to `high`. Its jumps are found by bisection.
    pub fn function(
        label: impl Into<String>,
        (low, high): (f64, f64),
        mut function: impl FnMut(f64) -> f64,
    ) -> Self {
        let at = |index: usize| {
            if index == INTERVALS { high } else { low + (high - low) * index as f64 / INTERVALS as f64 }
        };
        let even: Vec<(f64, f64)> = (0..=INTERVALS).map(at).map(|x| (x, function(x))).collect();
        let finite = || even.iter().map(|point| point.1).filter(|y| y.is_finite());
        let (least, most) =
            (finite().fold(f64::INFINITY, f64::min), finite().fold(f64::NEG_INFINITY, f64::max));
        let visible = (0.01 * (most - least)).max(1e-6 * most.abs());
        let mut points = vec![even[0]];
        for pair in even.windows(2) {
            points.extend(find_jump(pair[0], pair[1], visible, &mut function).into_iter().flatten());
            points.push(pair[1]);
        }
        points.dedup();
        Self::line(label, points)
    }

    /// Draws the line in dashes.
    #[must_use]
    pub fn dashed(self) -> Self {
        Self { style: Style::Dashed, ..self }
    }

    /// Draws the line in small dots.
    #[must_use]
    pub fn dotted(self) -> Self {
        Self { style: Style::Dotted, ..self }
    }

    /// Draws a thin line with solid jumps, as suits one of many sample paths.
    #[must_use]
    pub fn thin(self) -> Self {
        Self { style: Style::Thin, ..self }
    }

    /// Takes the colour that the series at place `index` of a plot has by default.
    #[must_use]
    pub fn color(self, index: usize) -> Self {
        Self { color: Some(index), ..self }
    }

    /// Also puts a dot at each point of the line.
    pub(crate) fn with_dots(self) -> Self {
        Self { has_dots: true, ..self }
    }

    /// Gives the error at each x, so that only right digits show under the pointer.
    pub(crate) fn with_errors(self, error: impl FnMut(f64) -> f64) -> Self {
        Self { errors: self.points.iter().map(|point| point.0).map(error).collect(), ..self }
    }

    pub(super) fn text(&self, index: usize) -> String {
        hover_text(self.points[index].1, self.errors.get(index).copied())
    }

    pub(super) fn ink(&self, place: usize) -> &'static str {
        COLORS[self.color.unwrap_or(place) % COLORS.len()]
    }
}

/// The two ends of a jump larger than `visible` between two points, if there is one.
fn find_jump(
    mut left: (f64, f64),
    mut right: (f64, f64),
    visible: f64,
    function: &mut impl FnMut(f64) -> f64,
) -> Option<[(f64, f64); 2]> {
    let gap = |a: f64, b: f64| match (a - b).abs() {
        _ if a == b || (a.is_nan() && b.is_nan()) => 0.0,
        gap if gap.is_nan() => f64::INFINITY,
        gap => gap,
    };
    let width = right.0 - left.0;
    let (start, end) = (left, right);
    for _ in 0..HALVINGS {
        let size = gap(left.1, right.1);
        if size.is_finite() && size <= visible {
            return None;
        }
        let x = 0.5 * (left.0 + right.0);
        let middle = (x, function(x));
        if gap(left.1, middle.1) >= gap(middle.1, right.1) { right = middle } else { left = middle }
    }
    // Beside a pole the values grow without bound, and would flatten the rest of the plot.
    let tame = |near: (f64, f64), far: (f64, f64), function: &mut dyn FnMut(f64) -> f64| {
        let back = near.0 + (far.0 - near.0).clamp(-1e-3 * width, 1e-3 * width);
        if gap(near.1, function(back)) > 10.0 * visible { f64::NAN } else { near.1 }
    };
    Some([(left.0, tame(left, start, function)), (left.0, tame(right, end, function))])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn jumps(series: &Series) -> Vec<f64> {
        series.points.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0).collect()
    }

    #[test]
    fn finds_jumps_and_only_jumps() {
        let policy = |x: f64| {
            if x < 0.3754 {
                f64::INFINITY
            } else if x < 0.7981 {
                x
            } else {
                0.6
            }
        };
        let found = jumps(&Series::function("", (0.0, 5.0), policy));
        assert!(
            found.len() == 2 && (found[0] - 0.3754).abs() < 1e-8 && (found[1] - 0.7981).abs() < 1e-8,
            "{found:?}"
        );
        assert_eq!(
            jumps(&Series::function("", (0.0, 1.0), |x| (500.0 * (x - 0.4)).tanh() + x.sqrt())).len(),
            0
        );
    }

    #[test]
    fn a_pole_does_not_set_the_scale() {
        let series = Series::function("", (0.0, 1.0), |x| 1.0 / x);
        assert!(series.points.iter().all(|point| !point.1.is_finite() || point.1 < 241.0));
    }
}
