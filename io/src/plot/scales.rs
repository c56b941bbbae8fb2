//! From the points of a series to strokes on the page.

use super::axis::Axis;
use super::canvas::Canvas;
use super::series::{Series, Style};
use crate::markup::put;

/// The height of the band that holds infinite values.
pub(super) const BAND: f64 = 26.0;

/// Both axes, and the value that the lower band stands for.
pub(super) struct Scales {
    pub x: Axis,
    pub y: Axis,
    pub floor: f64,
}

impl Scales {
    pub fn place(&self, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let height = match y {
            f64::INFINITY => self.y.span.1 - 0.5 * BAND,
            _ if y == self.floor => self.y.span.0 + 0.5 * BAND,
            _ if self.y.shows(y) => self.y.position(y),
            _ => return None,
        };
        self.x.shows(x).then(|| (self.x.position(x), height))
    }

    /// Labels the band of `value`, and breaks the axis at `edge`.
    pub fn draw_band(&self, canvas: &mut Canvas, value: f64, edge: f64, label: &str) {
        if let Some((_, height)) = self.place((self.x.low, value)) {
            canvas.y_tick(height, label);
        }
        let (left, right) = (canvas.left, canvas.right);
        canvas.rule(&format!("M{left:.1} {edge}H{right:.1}"), "#bbb");
        canvas.rule(&format!("M{:.1} {edge}l10 -4m-10 8l10 -4", left - 5.0), "#222");
    }

    pub fn draw_series(&self, out: &mut String, series: &Series, ink: &str) {
        let (mut line, mut jumps) = (String::new(), String::new());
        let mut previous: Option<((f64, f64), (f64, f64))> = None;
        for &point in &series.points {
            let Some((left, top)) = self.place(point) else {
                previous = None;
                continue;
            };
            let in_band = |y: f64| !self.y.shows(y);
            let joined = previous.filter(|_| series.style != Style::Dots).is_some_and(|(before, place)| {
                let sudden = before.0 == point.0 && series.style != Style::Thin;
                let broken = before.1 != point.1 && (sudden || in_band(before.1) || in_band(point.1));
                if broken {
                    put!(jumps, "M{:.1} {:.1}L{left:.1} {top:.1}", place.0, place.1);
                }
                !broken
            });
            // A stroke of no length shows a point that stands alone.
            if joined {
                put!(line, "L{left:.1} {top:.1}")
            } else {
                put!(line, "M{left:.1} {top:.1}h0")
            }
            previous = Some((point, (left, top)));
        }
        if !jumps.is_empty() {
            put!(out, r#"<path d="{jumps}" stroke="{ink}" stroke-width="0.8" stroke-dasharray="1 3"/>"#);
        }
        put!(out, r#"<g class="series">{}</g>"#, stroke(&line, ink, series.style));
        if series.has_dots {
            self.draw_series(out, &Series::dots("", series.points.iter().copied()), ink);
        }
    }
}

pub(super) fn stroke(path: &str, ink: &str, style: Style) -> String {
    let pen = match style {
        Style::Solid => r#"stroke-width="2""#,
        Style::Dashed => r#"stroke-width="1.7" stroke-dasharray="6 5""#,
        Style::Dotted => r#"stroke-width="2" stroke-dasharray="0.1 4""#,
        Style::Thin => r#"stroke-width="1""#,
        Style::Dots => r#"stroke-width="6""#,
    };
    format!(
        r#"<path d="{path}" fill="none" stroke="{ink}" {pen} stroke-linecap="round" stroke-linejoin="round"/>"#
    )
}
