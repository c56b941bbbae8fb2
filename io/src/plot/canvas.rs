//! What all plots share: the page, title, legend, frame and axes.

use serde_json::{Value, json};

use super::axis::{Axis, Tick};
use crate::markup::{escape, put};

pub(super) const WIDTH: f64 = 560.0;
pub(super) const INK: &str = "#222";
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(super) const COLORS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000", "#888"];
/// A generous mean width of a character.
const CHARACTER: f64 = 7.6;
const FRAME_HEIGHT: f64 = 270.0;
const LINE: f64 = 20.0;

/// A page that is being drawn, with the frame that holds the data.
pub(super) struct Canvas {
    pub body: String,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// The room that the labels of `ticks` need.
pub(super) fn label_width(ticks: &[Tick]) -> f64 {
    CHARACTER * ticks.iter().map(|tick| tick.characters).max().unwrap_or(1) as f64
}

fn text_width(text: &str) -> f64 {
    CHARACTER * text.chars().count() as f64
}

/// `text` as markup, cut short where it would be wider than `room`.
pub(super) fn fitted(text: &str, room: f64) -> String {
    if text_width(text) <= room {
        return escape(text);
    }
    escape(&text.chars().take((room / CHARACTER) as usize).collect::<String>()) + "…"
}

impl Canvas {
    /// Starts a page with a title and a legend, whose entries are a label and the markup of a sample that
    /// runs from (0, 0) to (24, 0). Both stand above the frame, where they hide no data.
    pub fn new(title: &str, legend: &[(&str, String)], y_ticks: &[Tick], right_margin: f64) -> Self {
        let left = 36.0 + label_width(y_ticks).max(3.0 * CHARACTER);
        let mut body = String::new();
        let mut top = 6.0;
        if !title.is_empty() {
            put!(body, "<title>{}</title>", escape(title));
            let text = fitted(title, WIDTH - left);
            put!(body, r#"<text x="{left:.1}" y="20" font-size="14" font-weight="bold">{text}</text>"#);
            top += LINE + 2.0;
        }
        let mut x = f64::INFINITY;
        for (label, sample) in legend {
            if x + 30.0 + text_width(label) > WIDTH {
                (x, top) = (left, top + LINE);
            }
            let text = fitted(label, WIDTH - left - 30.0);
            put!(
                body,
                r#"<g transform="translate({x:.1} {})">{sample}<text x="30" y="4">{text}</text></g>"#,
                top - 9.0
            );
            x += 42.0 + text_width(label);
        }
        top += 6.0;
        Self { body, left, right: WIDTH - right_margin, top, bottom: top + FRAME_HEIGHT }
    }

    /// Draws the ticks and the label under the frame, and grid lines if wanted.
    pub fn x_axis(&mut self, axis: &Axis, label: &str, grid: bool) {
        let room = (self.right - self.left) / (1.6 * label_width(&axis.ticks(6)) + 12.0);
        for tick in axis.ticks((room as usize).clamp(2, 6)) {
            let x = axis.position(tick.value);
            if grid {
                self.rule(&format!("M{x:.1} {}V{}", self.top, self.bottom), "#e8e8e8");
            }
            self.rule(&format!("M{x:.1} {}v4", self.bottom), INK);
            let x = x.min(WIDTH - 0.5 * CHARACTER * tick.characters as f64);
            self.text(x, self.bottom + 19.0, "middle", &tick.label);
        }
        self.text(
            0.5 * (self.left + self.right),
            self.bottom + 39.0,
            "middle",
            &fitted(label, WIDTH - self.left),
        );
    }

    /// Draws the ticks and the label to the left of the frame, and grid lines if wanted.
    pub fn y_axis(&mut self, axis: &Axis, ticks: &[Tick], label: &str, grid: bool) {
        for tick in ticks {
            let y = axis.position(tick.value);
            if grid {
                self.rule(&format!("M{:.1} {y:.1}H{:.1}", self.left, self.right), "#e8e8e8");
            }
            self.y_tick(y, &tick.label);
        }
        self.upright_label(16.0, label);
    }

    pub fn y_tick(&mut self, y: f64, label: &str) {
        self.rule(&format!("M{:.1} {y:.1}h-4", self.left), INK);
        self.text(self.left - 7.0, y + 4.5, "end", label);
    }

    /// A label that runs upward beside the frame.
    pub fn upright_label(&mut self, x: f64, label: &str) {
        let (y, text) = (0.5 * (self.top + self.bottom), fitted(label, FRAME_HEIGHT + 40.0));
        put!(
            self.body,
            r#"<text transform="translate({x} {y}) rotate(-90)" text-anchor="middle">{text}</text>"#
        );
    }

    pub fn rule(&mut self, path: &str, color: &str) {
        put!(self.body, r#"<path d="{path}" fill="none" stroke="{color}" stroke-width="0.8"/>"#);
    }

    pub fn text(&mut self, x: f64, y: f64, anchor: &str, markup: &str) {
        put!(self.body, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{markup}</text>"#);
    }

    /// Opens an element that hides whatever leaves the frame; `</svg>` closes it. Unlike a clip path it
    /// needs no name, so many plots can share a page.
    pub fn open_window(&mut self) {
        let (x, y, width, height) = (self.left, self.top, self.right - self.left, self.bottom - self.top);
        put!(self.body, r#"<svg x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" "#);
        put!(self.body, r#"viewBox="{x:.1} {y} {width:.1} {height}" overflow="hidden">"#);
    }

    /// The left, top, right and bottom of the frame.
    pub fn frame(&self) -> Value {
        json!([self.left.round(), self.top, self.right.round(), self.bottom])
    }

    pub fn finish(mut self) -> String {
        self.rule(
            &format!("M{0:.1} {1}H{2:.1}V{3}H{0:.1}z", self.left, self.top, self.right, self.bottom),
            INK,
        );
        let height = self.bottom + 48.0;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" role=\"img\" \
             width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"{INK}\">\
             <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>{}</svg>\n",
            self.body
        )
    }
}
