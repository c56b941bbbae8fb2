//! Where the policy of a problem in one state, without a horizon, changes.

use super::axis::Rim;

use super::field::Field;
use super::model::Model;
use super::reading::JUMP;
use super::surface::GridSurface;
use crate::Point;
use crate::search::Ranges;

/// A switch on one mesh.
#[derive(Clone, Copy)]
struct Found {
    /// The middle and the width of the cell that it lies in.
    middle: f64,
    width: f64,
    /// Its place by smooth fit.
    fitted: Option<f64>,
}

fn on_mesh(model: &Model, field: &Field) -> Vec<Found> {
    let (nodes, policy) = (&field.mesh.axes[0].nodes, &field.present().policy);
    let switches = |&cell: &usize| {
        let action = policy.moves[cell].action();
        let chosen = |(ranges, offset): (&Ranges, usize)| {
            (offset..offset + ranges.len()).any(|number| {
                let [before, left, right, after] =
                    [cell - 1, cell, cell + 1, cell + 2].map(|node| policy.number(node, number));
                let beside = |node: usize, a: f64, b: f64| {
                    if policy.moves[node].action() == action { (a - b).abs() } else { 0.0 }
                };
                let gap = (left.0 - right.0).abs();
                left.1 != right.1
                    || gap > JUMP * left.0.abs().max(right.0.abs())
                        && gap
                            > 6.0 * beside(cell - 1, before.0, left.0).max(beside(cell + 2, right.0, after.0))
            })
        };
        action != policy.moves[cell + 1].action() || model.chosen_with(action).is_some_and(chosen)
    };
    let found = |cell: usize| Found {
        middle: 0.5 * (nodes[cell] + nodes[cell + 1]),
        width: nodes[cell + 1] - nodes[cell],
        fitted: field.borders.iter().find(|border| border.cell == cell).and_then(|border| border.fitted),
    };
    (1..nodes.len() - 2).filter(switches).map(found).collect()
}

/// The switches that the two finest meshes share and that the cuts do not cause, each with its uncertainty.
pub(super) fn switches(surface: &GridSurface) -> Vec<(f64, f64)> {
    let model = &*surface.model;
    let [.., (_, coarser), (_, finest)] = &surface.fields[..] else { return Vec::new() };
    if model.definition().states.len() > 1 || model.definition().horizon.is_some() {
        return Vec::new();
    }
    let (earlier, axis) = (on_mesh(model, coarser), &finest.mesh.axes[0]);
    let margin = (axis.len() / 25).max(3);
    let mut found: Vec<(f64, f64)> = Vec::new();
    for Found { middle: x, width, fitted } in on_mesh(model, finest) {
        let point = Point::from(x);
        let Some(confirmed) = earlier.iter().find(|other| (other.middle - x).abs() < 3.0 * other.width)
        else {
            continue;
        };
        let inside = [x > axis.nodes[margin], x < axis.nodes[axis.len() - 1 - margin]];
        let clear_of_cuts = (0..2).all(|side| {
            inside[side]
                || !matches!(axis.rims[side], Rim::Cut | Rim::Escape)
                    && (x - model.state(0).end(side)).abs() > 3.0 * width
        });
        let trusted =
            surface.fixed_error(&point) <= 1e-3 * (finest.cost(model, &point).abs() + surface.floor);
        if clear_of_cuts && trusted && found.last().is_none_or(|last| x - last.0 > 2.5 * width) {
            // Two fits that agree to well within a cell bear out smooth fit.
            let fits = fitted
                .zip(confirmed.fitted)
                .map(|(fine, coarse)| (fine, (fine - coarse).abs().max(0.1 * width)));
            found.push(fits.filter(|fit| fit.1 < width).unwrap_or((x, width)));
        }
    }
    found
}
