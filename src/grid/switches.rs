//! Where the policy of a problem in one state, without a horizon, changes.

use super::field::Field;
use super::model::Model;
use super::reading::JUMP;
use super::surface::GridSurface;
use crate::Point;

/// Each switch, and the width of the cell that it lies in.
fn on_mesh(model: &Model, field: &Field) -> Vec<(f64, f64)> {
    let (nodes, policy) = (&field.mesh.axes[0].nodes, &field.present().policy);
    let at = |node: usize| {
        let action = policy.moves[node].action();
        (
            action,
            model
                .chosen_with(action)
                .map(|(ranges, offset)| policy.choice(node, offset, ranges.len()))
                .unwrap_or_default(),
        )
    };
    let switches = |cell: &usize| {
        let [(_, before), (action, left), (next, right), (_, after)] =
            [cell - 1, *cell, cell + 1, cell + 2].map(at);
        let jumps = |index: usize| {
            let gap =
                |a: &[f64], b: &[f64]| a.get(index).zip(b.get(index)).map_or(0.0, |(a, b)| (a - b).abs());
            let (own, size) = (
                gap(&left.controls, &right.controls),
                left.controls[index].abs().max(right.controls[index].abs()),
            );
            own > JUMP * size
                && own
                    > 6.0 * gap(&before.controls, &left.controls).max(gap(&right.controls, &after.controls))
        };
        action != next || left.places != right.places || (0..left.controls.len()).any(jumps)
    };
    (1..nodes.len() - 2)
        .filter(switches)
        .map(|cell| (0.5 * (nodes[cell] + nodes[cell + 1]), nodes[cell + 1] - nodes[cell]))
        .collect()
}

/// The switches that the two finest meshes share and that the cuts do not cause, each with its uncertainty.
pub(super) fn switches(surface: &GridSurface) -> Vec<(f64, f64)> {
    let model = &*surface.model;
    let [.., (_, coarser), (_, finest)] = &surface.fields[..] else { return Vec::new() };
    if model.definition().states.len() > 1 || model.definition().horizon.is_some() {
        return Vec::new();
    }
    let (earlier, nodes) = (on_mesh(model, coarser), &finest.mesh.axes[0].nodes);
    let mut found: Vec<(f64, f64)> = Vec::new();
    for (x, width) in on_mesh(model, finest) {
        let point = Point::from(x);
        let confirmed = earlier.iter().any(|&(other, coarse)| (other - x).abs() < 3.0 * coarse);
        let margin = (nodes.len() / 25).max(3);
        let clear_of_cuts = [(0, x > nodes[margin]), (1, x < nodes[nodes.len() - 1 - margin])]
            .into_iter()
            .all(|(side, clear)| {
                let rim = finest.mesh.axes[0].rims[side];
                clear
                    || !matches!(rim, super::axis::Rim::Cut | super::axis::Rim::Escape)
                        && (x - model.state(0).end(side)).abs() > 3.0 * width
            });
        let trusted = surface.fixed_error(&point) <= 1e-3 * finest.cost(model, &point).abs();
        if confirmed && clear_of_cuts && trusted && found.last().is_none_or(|last| x - last.0 > 2.5 * width) {
            found.push((x, width));
        }
    }
    found
}
