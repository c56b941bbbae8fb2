//! Plots of curves.

use serde_json::{Value, json};

use super::Drawing;
use super::axis::{Axis, AxisOptions};
use super::canvas::{Canvas, fitted};
use super::scales::{BAND, Scales, stroke};
use super::series::{Series, Style};
use crate::markup::put;
use crate::significant;

/// Curves over one variable.
///
/// ```
/// use hjbkit_io::{Plot, Series};
///
/// let retention = |x: f64| if x < 0.4 { f64::INFINITY } else { x.min(0.8) };
/// let svg = Plot::new("reserve", "retention")
///     .series(Series::function("optimal", (0.0, 3.0), retention))
///     .series(Series::line("limit", [(0.0, 0.65), (3.0, 0.65)]).dashed())
///     .mark(0.4, "cover starts")
///     .svg();
/// assert!(svg.contains("∞"));
/// ```
#[derive(Debug, Clone)]
pub struct Plot {
    title: String,
    x: AxisOptions,
    y: AxisOptions,
    from_zero: bool,
    series: Vec<Series>,
    marks: Vec<(f64, String)>,
    regions: Vec<(f64, f64, String)>,
}

impl Plot {
    /// An empty plot with these labels on its axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        let axis = |label| AxisOptions { label, ..AxisOptions::default() };
        let (x, y) = (axis(x_label.into()), axis(y_label.into()));
        Self {
            title: String::new(),
            x,
            y,
            from_zero: false,
            series: Vec::new(),
            marks: Vec::new(),
            regions: Vec::new(),
        }
    }

    /// A heading inside the picture.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Adds a series. Each gets the next colour.
    #[must_use]
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Makes the x axis logarithmic. Points that are not positive are left out.
    #[must_use]
    pub fn log_x(mut self) -> Self {
        self.x.log = true;
        self
    }

    /// Makes the y axis logarithmic. Zero is drawn in a band of its own, and negative values are left out.
    #[must_use]
    pub fn log_y(mut self) -> Self {
        self.y.log = true;
        self
    }

    /// Fixes the ends of the x axis. By default it fits the data.
    #[must_use]
    pub fn x_range(mut self, low: f64, high: f64) -> Self {
        self.x.range = Some((low, high));
        self
    }

    /// Fixes the ends of the y axis. By default it fits the data.
    #[must_use]
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.y.range = Some((low, high));
        self
    }

    /// Makes the y axis reach 0.
    #[must_use]
    pub fn include_zero(mut self) -> Self {
        self.from_zero = true;
        self
    }

    /// Marks a switch point with a vertical line. The label may be empty.
    #[must_use]
    pub fn mark(mut self, x: f64, label: impl Into<String>) -> Self {
        self.marks.push((x, label.into()));
        self
    }

    /// Shades and labels the stretch of x from `low` to `high`.
    #[must_use]
    pub fn region(mut self, low: f64, high: f64, label: impl Into<String>) -> Self {
        self.regions.push((low, high, label.into()));
        self
    }

    /// The plot as the text of an SVG file.
    pub fn svg(&self) -> String {
        self.draw().svg
    }

    pub(crate) fn draw(&self) -> Drawing {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let has_dots = self.series.iter().any(|series| series.style == Style::Dots || series.has_dots);
        let mut x = Axis::fit(&self.x, points().map(|point| point.0), if has_dots { 0.02 } else { 0.0 });
        let heights = || points().filter(|point| x.holds(point.0)).map(|point| point.1);
        let mut y = Axis::fit(&self.y, heights().chain(self.from_zero.then_some(0.0)), 0.05);
        let floor = if y.log { 0.0 } else { f64::NEG_INFINITY };
        let [above, below] = [f64::INFINITY, floor].map(|end| heights().any(|height| height == end));

        let ticks = y.ticks(5);
        let mut canvas = Canvas::new(&self.title, &self.legend(), &ticks, 16.0);
        let band = |present| if present { BAND } else { 0.0 };
        x.span = (canvas.left, canvas.right);
        y.span = (canvas.bottom - band(below), canvas.top + band(above));
        self.shade_regions(&mut canvas, &x);
        canvas.x_axis(&x, &self.x.label, true);
        canvas.y_axis(&y, &ticks, &self.y.label, true);
        let scales = Scales { x, y, floor };
        if above {
            scales.draw_band(&mut canvas, f64::INFINITY, y.span.1, "∞");
        }
        if below {
            scales.draw_band(&mut canvas, floor, y.span.0, if y.log { "0" } else { "−∞" });
        }
        self.draw_marks(&mut canvas, &x);
        canvas.open_window();
        for (place, series) in self.series.iter().enumerate() {
            scales.draw_series(&mut canvas.body, series, series.ink(place));
        }
        canvas.body.push_str("</svg>");
        let hover = json!({ "frame": canvas.frame(), "x": self.x.label, "series": self.hover(&scales) });
        Drawing { svg: canvas.finish(), hover }
    }

    fn legend(&self) -> Vec<(&str, String)> {
        let labelled = self.series.iter().enumerate().filter(|(_, series)| !series.label.is_empty());
        let sample = |series: &Series, ink| match series.style {
            Style::Dots => stroke("M12 0h0", ink, Style::Dots),
            style => stroke("M0 0h24", ink, style),
        };
        labelled.map(|(place, series)| (series.label.as_str(), sample(series, series.ink(place)))).collect()
    }

    fn shade_regions(&self, canvas: &mut Canvas, x: &Axis) {
        for (low, high, label) in &self.regions {
            let [left, right] = [low, high].map(|end| x.position(end.clamp(x.low, x.high)));
            let (top, bottom) = (canvas.top, canvas.bottom);
            put!(
                canvas.body,
                r##"<path d="M{left:.1} {top}H{right:.1}V{bottom}H{left:.1}z" fill="#f6e8c8"/>"##
            );
            if right - left > 20.0 {
                canvas.text(0.5 * (left + right), top + 17.0, "middle", &fitted(label, right - left - 8.0));
            }
        }
    }

    fn draw_marks(&self, canvas: &mut Canvas, x: &Axis) {
        let mut labelled: Vec<f64> = Vec::new();
        for (value, label) in self.marks.iter().filter(|(value, _)| x.holds(*value)) {
            let (at, top, bottom) = (x.position(*value), canvas.top, canvas.bottom);
            put!(
                canvas.body,
                r##"<path class="mark" d="M{at:.1} {top}V{bottom}" stroke="#777" stroke-width="0.8" "##
            );
            canvas.body.push_str(r#"stroke-dasharray="4 3"/>"#);
            if !label.is_empty() && labelled.iter().all(|other| (other - at).abs() > 12.0) {
                labelled.push(at);
                let beside = if at + 14.0 > canvas.right { at - 4.0 } else { at + 11.0 };
                let text = fitted(label, bottom - top);
                put!(
                    canvas.body,
                    r#"<text transform="translate({beside:.1} {}) rotate(-90)" "#,
                    bottom - 8.0
                );
                put!(canvas.body, r##"font-size="11" fill="#555">{text}</text>"##);
            }
        }
    }

    /// For each series its label, colour and points: a position on the page, and x and y as text.
    fn hover(&self, scales: &Scales) -> Vec<Value> {
        let describe = |(place, series): (usize, &Series)| {
            let entry = |(index, &(x, y)): (usize, &(f64, f64))| {
                let (left, top) = scales.place((x, y)).filter(|_| scales.x.holds(x))?;
                let tenths = |position: f64| (10.0 * position).round() / 10.0;
                Some(json!([tenths(left), tenths(top), significant(x, 6), series.text(index)]))
            };
            let label = if series.label.is_empty() { &self.y.label } else { &series.label };
            let points: Vec<Value> = series.points.iter().enumerate().filter_map(entry).collect();
            json!({ "label": label, "color": series.ink(place), "points": points })
        };
        self.series.iter().enumerate().map(describe).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The number of unbroken strokes in the first series.
    fn strokes(plot: Plot) -> usize {
        let svg = plot.svg();
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        svg.split(r#"<g class="series"><path d=""#)
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .matches('M')
            .count()
    }

    #[test]
    fn jumps_gaps_and_infinities_break_the_line() {
        let plot =
            |points: &[(f64, f64)]| Plot::new("x", "y").series(Series::line("", points.iter().copied()));
        assert_eq!(strokes(plot(&[(0.0, 1.0), (1.0, 2.0), (2.0, 1.0)])), 1);
        assert_eq!(strokes(plot(&[(0.0, 1.0), (1.0, 1.0), (1.0, 2.0), (2.0, 2.0)])), 2);
        assert_eq!(strokes(plot(&[(0.0, 1.0), (1.0, f64::NAN), (2.0, 2.0)])), 2);
        assert_eq!(strokes(plot(&[(0.0, f64::INFINITY), (1.0, f64::INFINITY), (2.0, 2.0)])), 2);
        assert_eq!(strokes(plot(&[(0.0, 1.0), (1.0, 1e-300), (2.0, 0.0)]).log_y()), 2);
        assert_eq!(strokes(plot(&[])), 0);
    }

    #[test]
    fn labels_stay_text() {
        let plot =
            Plot::new("<x>", "a & b").title("</svg><script>").series(Series::line("<b>", [(0.0, 1.0)]));
        let svg = plot.mark(0.0, "<i>").region(-1.0, 1.0, "<u>").svg();
        assert!(["<x>", "a & b", "<script>", "<b>", "<i>", "<u>"].iter().all(|text| !svg.contains(text)));
    }
}
