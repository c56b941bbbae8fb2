//! A check on a chance of leaving that comes out as certain.
//!
//! Without a horizon or a discount, the constant 1 solves the equation wherever the far end is too far to be felt.
//! Policy iteration can settle there, and so can a mesh whose own diffusion keeps sending paths back.

use super::axis::Rim;
use super::field::Field;
use super::model::Model;

/// Whether leaving looks certain far out, although some control there carries the state away.
pub(super) fn is_falsely_certain(model: &Model, field: &Field) -> bool {
    let (problem, mesh) = (model.definition(), &field.mesh);
    let Some(cost) = problem.constant_exit_payoff().map(|payoff| problem.sign() * payoff) else {
        return false;
    };
    if problem.states.len() > 1 || cost < 0.0 && !problem.controls.is_empty() {
        return false;
    }
    let nodes = &mesh.axes[0].nodes;
    (0..2).filter(|&side| mesh.axes[0].rims[side] == Rim::Escape).any(|side| {
        let node = nodes.len() * [2, 3][side] / 5;
        let (slots, distance) =
            (mesh.slots(model, node, 0.0), (nodes[node] - nodes[(1 - side) * (nodes.len() - 1)]).abs());
        let escapes = |choice: &crate::search::Choice| {
            let (found, slots) = (
                model.coefficients(&slots, &choice.controls),
                model.generator.ranges.with_controls(&slots, &choice.controls),
            );
            let mean = |jump: &crate::problem::Jump| {
                jump.randoms
                    .iter()
                    .fold(jump.sizes[0].clone(), |size, random| size.mean_over(random.var, &random.law))
            };
            let jumps: f64 = problem
                .jumps
                .iter()
                .zip(&found.rates)
                .map(|(jump, rate)| rate * mean(jump).eval_at(&slots))
                .sum();
            let sizes = model.generator.jumps.iter().flat_map(|jump| jump.typical_sizes(&slots));
            let spread =
                found.spread[0] + sizes.zip(&found.rates).map(|(size, rate)| rate * size * size).sum::<f64>();
            (found.drift[0] + jumps) * [-1.0, 1.0][side] > 2.0 * spread / distance
        };
        field.present().values[node] / cost > 0.99
            && model.generator.sample_choices(&slots, 1.0).iter().any(escapes)
    })
}
