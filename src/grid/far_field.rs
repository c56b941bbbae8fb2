//! Keeping the outer cells short enough for what the value does out there.

use super::axis::Rim;
use super::field::Field;
use super::layout::{End, Layout};
use super::level::Solver;
use super::model::Model;
use super::pilot::COARSEST;
use crate::generator::{JumpShape, Terms};
use crate::problem::bits;
use crate::{Point, Result};

/// Solves on a coarse mesh. Where the value grows outwards too fast for the cells, as an exponential utility
/// does, their errors would swamp the inside, so the cells there are made smaller first.
pub(super) fn solve_tamed(
    solver: &Solver,
    mut layout: Layout,
    parts: usize,
    points: &[Point],
    start: Option<&Field>,
) -> Result<(Layout, Field)> {
    let (model, resolution) = (solver.model, vec![parts; layout.axes.len() + 1]);
    mark_escapes(solver, &mut layout, &points[0]);
    let mut field = solver.solve(&layout, &resolution, start)?;
    for _ in 0..4 {
        let before = layout.clone();
        let inside = points.iter().map(|point| field.cost(model, point).abs()).fold(0.0, f64::max);
        for (axis, line) in layout.axes.iter_mut().enumerate() {
            let (mut nodes, mut values) = field.line(axis, &points[0]);
            for side in [1, 0] {
                // The cells at the cut itself are spoilt by it.
                let cells = (nodes.len() / 2..nodes.len() - 3).filter(|&index| {
                    values[index].abs() > 3.0 * inside && values[index] * values[index + 1] > 0.0
                });
                let growth = cells.map(|index| {
                    ((values[index + 1] / values[index]).ln(), (nodes[index + 1] - nodes[index]).abs())
                });
                let (steepest, width) = growth.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 1.0));
                if line.rims[side] == Rim::Cut
                    && steepest > 1.5
                    && inside > 0.0
                    && nodes.len() < 600 / model.axes.len().pow(2)
                {
                    let (stretch, density) = (
                        &mut line.stretch,
                        super::layout::STEP / COARSEST as f64 * steepest.min(8.0) / width,
                    );
                    match &mut stretch.grading[side].1 {
                        0.0 => stretch.far_density[side] = density.max(stretch.far_density[side]),
                        weight => *weight *= steepest.min(4.0),
                    }
                }
                // On cells longer than the decay, numerical diffusion sends paths back that should escape.
                if line.rims[side] == Rim::Escape
                    && line.stretch.far_density[side] == 0.0
                    && decays_exponentially(model, axis)
                {
                    line.stretch.far_density[side] = 0.8 * decay_rate(&nodes, &values);
                }
                nodes.reverse();
                values.reverse();
            }
        }
        if layout == before {
            break;
        }
        field = solver.solve(
            &layout,
            &resolution,
            Some(&field).filter(|_| layout.axes.iter().any(|line| line.rims.contains(&Rim::Escape))),
        )?;
    }
    Ok((layout, field))
}

/// Whether the chance of coming back along an axis falls exponentially: the dynamics are the same all along it,
/// and each jump is light or can be made so.
fn decays_exponentially(model: &Model, axis: usize) -> bool {
    let (generator, own) = (&model.generator, model.state(axis).var.bit());
    let controls = bits(&generator.ranges.controls);
    let light = |jump: &JumpShape| {
        jump.variables & controls != 0 || jump.randoms.iter().all(|random| random.law.mgf_limit() > 0.0)
    };
    generator.terms.variables[Terms::drift(0)..].iter().all(|used| used & own == 0)
        && generator.jumps.iter().all(|jump| jump.variables & own == 0 && light(jump))
}

/// The median rate at which the slope falls over the outer cells.
fn decay_rate(nodes: &[f64], values: &[f64]) -> f64 {
    let slope = |cell: usize| (values[cell + 1] - values[cell]) / (nodes[cell + 1] - nodes[cell]);
    let rate =
        |node: usize| 2.0 * (slope(node - 1) / slope(node)).ln() / (nodes[node + 1] - nodes[node - 1]).abs();
    let mut rates: Vec<f64> =
        (nodes.len() / 2..nodes.len() - 2).map(rate).filter(|rate| rate.is_finite()).collect();
    rates.sort_by(f64::total_cmp);
    rates.get(rates.len() / 2).map_or(0.0, |rate| rate.max(0.0))
}

/// Without a horizon, a cut where next to nothing is discounted must not send paths back.
fn mark_escapes(solver: &Solver, layout: &mut Layout, point: &Point) {
    let (model, problem) = (solver.model, solver.model.definition());
    let discount = |slots: &crate::expr::Slots| {
        let choices = model.generator.sample_choices(slots, 1.0);
        choices
            .iter()
            .map(|choice| model.coefficients(slots, &choice.controls).discount.abs())
            .fold(0.0, f64::max)
    };
    for (axis, line) in layout.axes.iter_mut().enumerate().filter(|_| problem.horizon.is_none()) {
        for side in 0..2 {
            if let (End::Open { cut, .. }, true) = (line.ends[side], line.limit(side).is_infinite()) {
                let (inside, mut far) = (problem.slots(point), problem.slots(point));
                far[model.slots[axis]] += 1e6 * (cut - inside[model.slots[axis]]);
                line.rims[side] =
                    if discount(&far) <= 1e-9 * discount(&inside) { Rim::Escape } else { Rim::Cut };
            }
        }
    }
}
