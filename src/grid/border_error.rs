//! The error from not knowing just where an intervention starts, with one continuous state.
//!
//! Differences between meshes miss it: they can share a wrong border, and agree exactly wherever all of them stop.

use super::axis::Axis;
use super::field::{Field, Slice};
use super::model::Model;
use super::policy::Move;
use crate::Point;

/// The border of an intervention that is nearest to a point.
#[derive(Debug, Clone, Copy)]
pub(super) struct NearBorder {
    place: f64,
    distance: f64,
    /// The width of its cell.
    width: f64,
    /// The jump of the second derivative across it.
    jump: f64,
}

impl Field {
    /// The border in the cell of `point` or in the next.
    pub fn border_beside(&self, model: &Model, point: &Point) -> Option<NearBorder> {
        self.near_border(model, point, 1)
    }

    /// The axis, the point's place on it, and the costs and moves along it. `None` where there can be no border.
    fn section(&self, model: &Model, point: &Point) -> Option<(&Axis, f64, &[f64], &[Move])> {
        let [line] = &self.mesh.axes[..] else { return None };
        model.can_intervene().then_some(())?;
        let Slice { values, policy, .. } = &self.slices[self.times(model, point.time(), 2, 1).0.start];
        let (start, x) = (self.mesh.regime_start(point.states()), self.mesh.coordinate(point.states(), 0));
        Some((line, x, &values[start..], &policy.moves[start..]))
    }

    /// The nearest border within `reach` cells of `point`.
    fn near_border(&self, model: &Model, point: &Point, reach: usize) -> Option<NearBorder> {
        let (line, x, values, moves) = self.section(model, point)?;
        let own = line.locate(x);
        let cell = (0..=reach.min(line.len()))
            .flat_map(|away| [own.wrapping_sub(away), own + away])
            .filter(|cell| (1..line.len() - 2).contains(cell))
            .find(|&cell| moves[cell].action() != moves[cell + 1].action())?;
        let bend = |node: usize| {
            let ([below, above], span) = (line.cells[node].inverse, line.cells[node].inverse_span);
            2.0 * span
                * ((values[node + 1] - values[node]) * above - (values[node] - values[node - 1]) * below)
        };
        let fitted = self.borders.iter().find(|border| border.cell == cell).and_then(|border| border.fitted);
        let place = fitted.unwrap_or(0.5 * (line.nodes[cell] + line.nodes[cell + 1]));
        Some(NearBorder {
            place,
            distance: (x - place).abs(),
            width: line.cells[cell].width[1],
            jump: (bend((cell + 2).min(line.len() - 2)) - bend((cell - 1).max(1))).abs(),
        })
    }

    /// The gap in cost between two solutions at `point`, times `factor`. Where we stop there is none, until the
    /// border has moved past the point.
    pub fn gap(&self, other: &Self, model: &Model, point: &Point, factor: f64) -> f64 {
        factor * (self.cost(model, point) - other.cost(model, point)).abs()
            + self.hidden_gap(other, model, point, factor)
    }

    /// What a point at which we stop gains if the border moves `factor` times as far as it does to `other`.
    pub fn hidden_gap(&self, other: &Self, model: &Model, point: &Point, factor: f64) -> f64 {
        let stops = self
            .section(model, point)
            .is_some_and(|(line, x, _, moves)| moves[line.nearest(x)] == Move::Stop);
        if !stops {
            return 0.0;
        }
        let Some(own) = self.near_border(model, point, usize::MAX) else { return 0.0 };
        let shift =
            other.near_border(model, point, usize::MAX).map_or(0.0, |other| (other.place - own.place).abs());
        0.5 * own.jump * (factor * shift - own.distance).max(0.0).powi(2)
    }
}

impl NearBorder {
    /// Beside the border, the effect of missing it by half a cell.
    pub fn error(&self) -> f64 {
        self.jump * self.width * self.width / 8.0
    }
}
