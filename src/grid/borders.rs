//! Keeping a node on each border of an intervention, with one state and no horizon.
//!
//! The error of a mesh depends on where a border falls in its cell, which defeats extrapolation. With a node that
//! follows the border from mesh to mesh, the error is as regular as in a smooth problem.

use super::axis::Rim;
use super::field::Field;
use super::layout::{Anchor, AnchorKind, AxisLayout, End, STEP};
use super::mesh::Mesh;
use super::model::Model;
use super::policy::Move;

/// The least distance in ξ from a new border to any other pin.
const CLEARANCE: f64 = 0.4 * STEP;
/// A border counts as met by a node that is within this share of a cell.
const MET: f64 = 0.35;

/// How close the second best move came at a node, in terms of the change of the value that each calls for.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Contest {
    /// The gap between continuing and the best intervention.
    pub margin: f64,
    /// The weights of the neighbours below and above, if we continue.
    pub shares: [f64; 2],
}

/// A change of the action from one node to the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Border {
    pub cell: usize,
    /// Its place by smooth fit.
    pub fitted: Option<f64>,
    /// The side on which a push of first order acts, if it is the border of one.
    ///
    /// Such a push fixes the slope in the middle of a cell, so that is where its border belongs. On a node, the
    /// error would be linear in the miss.
    overshoot: Option<usize>,
}

/// The borders in a solution, but for those that a cut may cause. There are none without `contests`.
pub(super) fn find_borders(model: &Model, mesh: &Mesh, moves: &[Move], contests: &[Contest]) -> Vec<Border> {
    let margins = mesh.axes[0]
        .rims
        .map(|rim| if matches!(rim, Rim::Cut | Rim::Escape) { mesh.parts.div_ceil(2) } else { 1 });
    let cells = margins[0]..contests.len().saturating_sub(1 + margins[1]);
    let is_linear =
        |action: Move| matches!(action, Move::Singular(index) if model.linear_pushes[usize::from(index)]);
    let border = |cell: usize| Border {
        cell,
        fitted: smooth_fit(model, &mesh.axes[0].nodes, moves, contests, cell),
        overshoot: (0..2).find(|side| is_linear(moves[cell + side])),
    };
    cells.filter(|&cell| moves[cell].action() != moves[cell + 1].action()).map(border).collect()
}

/// The border of an intervention in or beside `cell`, to second order.
///
/// What intervening loses against continuing touches 0 at the border. A border on the wrong node changes the values
/// only by the square of the miss, so the losses round that node lie on a parabola with its vertex at the right place.
fn smooth_fit(
    model: &Model,
    nodes: &[f64],
    moves: &[Move],
    contests: &[Contest],
    cell: usize,
) -> Option<f64> {
    let (side, [further, inside, edge, outside]) = match [cell, cell + 1].map(|node| moves[node]) {
        [Move::Continue, _] => (1, [cell - 1, cell, cell + 1, cell + 2]),
        [_, Move::Continue] => (0, [cell + 2, cell + 1, cell, cell - 1]),
        _ => return None,
    };
    // Beyond the edge, the loss is that of the value which would let us continue at the edge.
    let mut losses = [
        (nodes[inside], contests[inside].margin),
        (nodes[edge], 0.0),
        (nodes[outside], contests[edge].margin / contests[edge].shares[side]),
    ];
    if let Move::Singular(index) = moves[edge] {
        // A push loses per unit of its length, and a slope of first order belongs to the middle of its cell.
        for ((x, loss), before) in losses.iter_mut().zip([further, inside, edge]) {
            *loss /= (*x - nodes[before]).abs();
            *x = if model.linear_pushes[usize::from(index)] { 0.5 * (*x + nodes[before]) } else { *x };
        }
    }
    let [a, b, c] = losses;
    let share = a.1 / (b.0 - a.0) / (a.1 / (b.0 - a.0) + c.1 / (c.0 - b.0));
    (0.0..=1.0).contains(&share).then_some(0.5 * (a.0 + b.0 + share * (c.0 - a.0)))
}

impl Border {
    fn place(&self, nodes: &[f64]) -> f64 {
        self.fitted.unwrap_or(0.5 * (nodes[self.cell] + nodes[self.cell + 1]))
    }
}

impl AxisLayout {
    /// Adds an anchor at each border of `field` that has room for one.
    pub fn anchor_borders(&mut self, field: &Field) {
        if field.borders.is_empty() {
            return;
        }
        // The outer cells count from the outermost anchor, and must still reach as far as those that were checked.
        let (low, high) = field.mesh.axes[0].ends();
        for (end, reached) in self.ends.iter_mut().zip([low, high]) {
            if let End::Open { cut, closed: false } = end {
                *cut = reached;
            }
        }

        let ends = [0, 1].map(|side| match self.ends[side] {
            End::Plain => self.limit(side),
            End::Open { cut, .. } => cut,
        });
        for border in &field.borders {
            let at = border.place(&field.mesh.axes[0].nodes);
            let mut others = self.anchors.iter().map(|anchor| anchor.at).chain(ends);
            if ends[0] < at && at < ends[1] && others.all(|other| self.distance(other, at) > CLEARANCE) {
                let index = self.anchors.partition_point(|anchor| anchor.at < at);
                self.anchors.insert(
                    index,
                    Anchor { at, kind: AnchorKind::Border { placed: at, overshoot: border.overshoot } },
                );
            }
        }
    }

    /// Moves the anchors to the borders of `field`. Says whether that mesh already had a node on each.
    ///
    /// An anchor must not stay behind: meshes that share a wrong node agree on a wrong value.
    pub fn follow_borders(&mut self, field: &Field) -> bool {
        let nodes = &field.mesh.axes[0].nodes;
        let mut met = 0;
        for index in 0..self.anchors.len() {
            let Anchor { at, kind: AnchorKind::Border { placed, .. } } = self.anchors[index] else {
                continue;
            };
            let places = field.borders.iter().map(|border| (border, border.place(nodes)));
            let Some((&Border { cell, fitted, overshoot }, found)) =
                places.min_by(|a, b| (a.1 - at).abs().total_cmp(&(b.1 - at).abs()))
            else {
                break;
            };
            // Further off, the cells on one side would be squeezed flat.
            if self.distance(at, found) < 0.45 * self.room(index).min(3.0 * STEP) {
                met += usize::from(
                    fitted.is_some() && (found - placed).abs() < MET * (nodes[cell + 1] - nodes[cell]),
                );
                self.anchors[index].kind = AnchorKind::Border { placed: found, overshoot };
            }
        }
        met > 0 && met == field.borders.len()
    }

    /// The distance in ξ from an anchor to the nearest other pin.
    fn room(&self, index: usize) -> f64 {
        let own = self.anchors[index].at;
        let others = self.pins().into_iter().filter(|pin| pin.at != own);
        others.map(|pin| self.distance(pin.at, own)).fold(f64::INFINITY, f64::min)
    }

    fn distance(&self, from: f64, to: f64) -> f64 {
        (self.stretch.at(to).0 - self.stretch.at(from).0).abs()
    }
}
