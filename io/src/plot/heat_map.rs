//! Plots of a function of two variables.

use base64::Engine;
use serde_json::json;

use super::axis::{Axis, AxisOptions};
use super::canvas::{Canvas, WIDTH, label_width};
use super::{Drawing, hover_text};
use crate::markup::put;
use crate::significant;

/// The samples along each axis.
const CELLS: usize = 120;
/// The colours of the scale. The rest of the palette is for regions.
const SHADES: usize = 128;
/// Light rises evenly along these, so that the scale survives printing in grey.
const RAMP: [[f64; 3]; 5] =
    [[48., 18., 90.], [52., 86., 146.], [32., 146., 140.], [110., 200., 92.], [250., 232., 60.]];
const REGION_COLORS: [[u8; 3]; 6] =
    [[217, 217, 217], [240, 160, 130], [226, 178, 214], [150, 110, 90], [190, 60, 60], [120, 120, 120]];
const BLANK: u8 = 255;

/// A function of two variables, shown by colour.
///
/// The colours are one small embedded image. Infinite values get a colour and a legend entry of their
/// own, and whatever is not a number stays blank.
///
/// ```
/// use hjbkit_io::HeatMap;
///
/// let svg = HeatMap::new("price", (0.0, 2.0), "time", (0.0, 1.0))
///     .values("value", |x, t| (1.0 - x).max(0.0) + 0.2 * (1.0 - t))
///     .region("stop", |x, t| x < 0.7 + 0.3 * t)
///     .svg();
/// assert!(svg.len() < 20_000);
/// ```
#[derive(Debug, Clone)]
pub struct HeatMap {
    title: String,
    x: AxisOptions,
    y: AxisOptions,
    color: AxisOptions,
    /// Row by row from the top, like the image.
    centres: Vec<(f64, f64)>,
    values: Vec<f64>,
    errors: Vec<f64>,
    regions: Vec<(String, Vec<bool>)>,
}

impl HeatMap {
    /// A blank map with these labels and ranges on its axes.
    pub fn new(
        x_label: impl Into<String>,
        x_range: (f64, f64),
        y_label: impl Into<String>,
        y_range: (f64, f64),
    ) -> Self {
        let centre =
            |(low, high): (f64, f64), cell: usize| low + (high - low) * (cell as f64 + 0.5) / CELLS as f64;
        let cell =
            |index: usize| (centre(x_range, index % CELLS), centre(y_range, CELLS - 1 - index / CELLS));
        let axis = |label, range| AxisOptions { label, range: Some(range), log: false };
        Self {
            title: String::new(),
            x: axis(x_label.into(), x_range),
            y: axis(y_label.into(), y_range),
            color: AxisOptions::default(),
            centres: (0..CELLS * CELLS).map(cell).collect(),
            values: vec![f64::NAN; CELLS * CELLS],
            errors: Vec::new(),
            regions: Vec::new(),
        }
    }

    /// A heading inside the picture.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Colours the map by `function` of x and y.
    #[must_use]
    pub fn values(mut self, label: impl Into<String>, mut function: impl FnMut(f64, f64) -> f64) -> Self {
        self.color.label = label.into();
        self.values = self.centres.iter().map(|&(x, y)| function(x, y)).collect();
        self
    }

    /// Paints the points where `inside` holds in one plain colour, over the values.
    #[must_use]
    pub fn region(mut self, label: impl Into<String>, mut inside: impl FnMut(f64, f64) -> bool) -> Self {
        self.regions.push((label.into(), self.centres.iter().map(|&(x, y)| inside(x, y)).collect()));
        self
    }

    /// Makes the scale of colours logarithmic. Zero gets a colour of its own.
    #[must_use]
    pub fn log_colors(mut self) -> Self {
        self.color.log = true;
        self
    }

    /// Fixes the ends of the scale of colours. By default it fits the values.
    #[must_use]
    pub fn color_range(mut self, low: f64, high: f64) -> Self {
        self.color.range = Some((low, high));
        self
    }

    /// The map as the text of an SVG file.
    pub fn svg(&self) -> String {
        self.draw().svg
    }

    /// The least and the greatest value that the scale can show.
    pub(crate) fn span(&self) -> (f64, f64) {
        let shown =
            self.values.iter().filter(|value| value.is_finite() && (!self.color.log || **value > 0.0));
        shown
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
    }

    /// The points at which functions are read.
    pub(crate) fn centres(&self) -> impl Iterator<Item = (f64, f64)> {
        self.centres.iter().copied()
    }

    /// Gives the error at each point, so that only right digits show under the pointer.
    pub(crate) fn with_errors(self, mut error: impl FnMut(f64, f64) -> f64) -> Self {
        Self { errors: self.centres.iter().map(|&(x, y)| error(x, y)).collect(), ..self }
    }

    pub(crate) fn draw(&self) -> Drawing {
        let regions = self.all_regions();
        let region_at = |cell: usize| regions.iter().position(|(_, inside)| inside[cell]);
        let open =
            || (0..self.values.len()).filter(|&cell| region_at(cell).is_none()).map(|cell| self.values[cell]);
        let mut scale = Axis::fit(&self.color, open(), 0.0);
        let has_scale = open().any(|value| scale.shows(value));
        let pixel = |cell: usize| match (region_at(cell), self.values[cell]) {
            (Some(region), _) => (SHADES + region % REGION_COLORS.len()) as u8,
            (None, value) if scale.shows(value) => {
                (scale.share(value).clamp(0.0, 1.0) * (SHADES - 1) as f64).round() as u8
            }
            _ => BLANK,
        };
        let pixels: Vec<u8> = (0..self.values.len()).map(pixel).collect();

        let swatch = |region: usize| {
            let [red, green, blue] = REGION_COLORS[region % REGION_COLORS.len()];
            format!(r#"<rect x="8" y="-6" width="16" height="12" fill="rgb({red},{green},{blue})"/>"#)
        };
        let legend: Vec<_> =
            regions.iter().enumerate().map(|(index, (label, _))| (label.as_str(), swatch(index))).collect();
        let [mut x, mut y] = [&self.x, &self.y].map(|options| Axis::fit(options, std::iter::empty(), 0.0));
        let (y_ticks, scale_ticks) = (y.ticks(5), scale.ticks(5));
        let margin = if has_scale { 58.0 + label_width(&scale_ticks) } else { 16.0 };
        let mut canvas = Canvas::new(&self.title, &legend, &y_ticks, margin);
        (x.span, y.span) = ((canvas.left, canvas.right), (canvas.bottom, canvas.top));
        let (left, right) = x.span;
        draw_image(&mut canvas, left, right - left, &pixels, CELLS);
        canvas.x_axis(&x, &self.x.label, false);
        canvas.y_axis(&y, &y_ticks, &self.y.label, false);
        if has_scale {
            scale.span = y.span;
            draw_image(&mut canvas, right + 12.0, 12.0, &(0..SHADES as u8).rev().collect::<Vec<_>>(), 1);
            for tick in &scale_ticks {
                let height = scale.position(tick.value);
                canvas.rule(&format!("M{:.1} {height:.1}h3", right + 24.0), "#222");
                canvas.text(right + 30.0, height + 4.5, "start", &tick.label);
            }
            canvas.upright_label(WIDTH - 8.0, &self.color.label);
        }

        let text = |cell: usize| match (region_at(cell), self.values[cell]) {
            (Some(region), _) => regions[region].0.clone(),
            (None, value) if value.is_nan() => String::new(),
            (None, value) => hover_text(value, self.errors.get(cell).copied()),
        };
        let hover = json!({
            "frame": canvas.frame(),
            "x": self.x.label,
            "y": self.y.label,
            "label": self.color.label,
            "columns": self.centres[..CELLS].iter().map(|centre| significant(centre.0, 5)).collect::<Vec<_>>(),
            "rows": self.centres.iter().step_by(CELLS).map(|centre| significant(centre.1, 5)).collect::<Vec<_>>(),
            "cells": (0..self.values.len()).map(text).collect::<Vec<_>>(),
        });
        Drawing { svg: canvas.finish(), hover }
    }

    /// The regions that are not empty, with those of the values that the scale cannot show.
    fn all_regions(&self) -> Vec<(String, Vec<bool>)> {
        let floor = if self.color.log { ("0", 0.0) } else { ("−∞", f64::NEG_INFINITY) };
        let off_scale = [("∞", f64::INFINITY), floor].map(|(label, end)| {
            (label.to_owned(), self.values.iter().map(|&value| value == end).collect::<Vec<_>>())
        });
        self.regions.iter().cloned().chain(off_scale).filter(|(_, inside)| inside.contains(&true)).collect()
    }
}

/// Stretches `pixels`, in rows of `columns`, over the height of the frame.
fn draw_image(canvas: &mut Canvas, left: f64, width: f64, pixels: &[u8], columns: usize) {
    let image = png(pixels, columns).expect("the rows are whole, and a vector takes any write");
    let data = base64::engine::general_purpose::STANDARD.encode(image);
    let (top, height) = (canvas.top, canvas.bottom - canvas.top);
    put!(
        canvas.body,
        r#"<image x="{left:.1}" y="{top}" width="{width:.1}" height="{height}" preserveAspectRatio="none" "#
    );
    put!(canvas.body, r#"image-rendering="pixelated" xlink:href="data:image/png;base64,{data}"/>"#);
}

fn png(pixels: &[u8], columns: usize) -> Result<Vec<u8>, png::EncodingError> {
    let shade = |index: usize| {
        let along = index as f64 / (SHADES - 1) as f64 * (RAMP.len() - 1) as f64;
        let stop = (along as usize).min(RAMP.len() - 2);
        let (from, to) = (RAMP[stop], RAMP[stop + 1]);
        [0, 1, 2].map(|channel| {
            (from[channel] + (along - stop as f64) * (to[channel] - from[channel])).round() as u8
        })
    };
    let mut palette: Vec<u8> = (0..SHADES).map(shade).chain(REGION_COLORS).flatten().collect();
    palette.resize(3 * 256, 255);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns as u32, (pixels.len() / columns) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_top_row_comes_first_and_infinity_is_named() {
        let map = HeatMap::new("x", (0.0, 1.0), "y", (0.0, 120.0));
        let drawing = map.values("v", |x, y| if x > 0.9 { f64::INFINITY } else { y }).draw();
        let cells = &drawing.hover["cells"];
        assert_eq!([&cells[0], &cells[CELLS - 1], &cells[CELLS * (CELLS - 1)]], ["120", "∞", "0.5"]);
        assert!(drawing.svg.contains(">∞</text>"));
    }
}
