//! Plots as SVG, fit for a paper.

mod axis;
mod canvas;
mod heat_map;
mod lines;
mod scales;
mod series;

pub use heat_map::HeatMap;
pub use lines::Plot;
pub use series::Series;

use crate::{right_digits, significant};

/// A value as it shows under the pointer.
fn hover_text(value: f64, error: Option<f64>) -> String {
    error.map_or_else(|| significant(value, 3), |error| right_digits(value, error, 5))
}

/// A finished plot.
#[derive(Debug, Clone)]
pub(crate) struct Drawing {
    pub svg: String,
    /// What a page needs to show values under the pointer.
    pub hover: serde_json::Value,
}
