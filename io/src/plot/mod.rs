//! Plots as SVG, fit for a paper.

mod axis;
mod canvas;
mod heat_map;
mod lines;
mod series;

pub use heat_map::HeatMap;
pub use lines::Plot;
pub use series::Series;

/// A finished plot.
pub(crate) struct Drawing {
    pub svg: String,
    /// What a page needs to show values under the pointer.
    pub hover: serde_json::Value,
}
