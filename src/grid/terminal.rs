//! The values at the horizon.

use super::mesh::Mesh;
use super::model::Model;
use crate::expr::Slots;
use crate::generator::finite_payoff;
use crate::{Expr, Result};

/// The terminal cost at each node. A cell that a kink or step crosses gets the mean over the cell, so that the
/// error does not depend on where in the cell it falls.
pub(super) fn terminal_values(model: &Model, mesh: &Mesh, horizon: f64) -> Result<Vec<f64>> {
    let problem = model.definition();
    let kinks = problem.terminal.kink_functions();
    let value = |node: usize| {
        let slots = mesh.slots(model, node, horizon);
        let on_rim = |axis: usize| [0, mesh.axes[axis].len() - 1].contains(&mesh.index(node, axis));
        let at_node = finite_payoff(problem, "terminal", &problem.terminal, &slots).or_else(|error| {
            let exit = problem.exit.as_ref().filter(|_| (0..mesh.axes.len()).any(on_rim));
            exit.map(|exit| exit.eval_at(&slots)).filter(|payoff| payoff.is_finite()).ok_or(error)
        })?;
        let cell = Cell { model, mesh, node, slots };
        let crossed = !(0..mesh.axes.len()).any(on_rim) && kinks.iter().any(|kink| cell.changes_sign(kink));
        Ok(problem.sign()
            * crossed
                .then(|| cell.mean(&problem.terminal))
                .filter(|mean| mean.is_finite())
                .unwrap_or(at_node))
    };
    (0..mesh.len()).map(value).collect()
}

/// The box between the midpoints round a node.
struct Cell<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    node: usize,
    slots: Slots,
}

impl Cell<'_> {
    /// Calls `each` with places and weights: along each axis, these shares of the way to both faces.
    fn sample(&self, shares: &[f64], mut each: impl FnMut(&Slots, f64)) {
        let per_axis = 2 * shares.len();
        for sample in 0..per_axis.pow(self.mesh.axes.len() as u32) {
            let (mut slots, mut weight) = (self.slots, 1.0);
            for (axis, line) in self.mesh.axes.iter().enumerate() {
                let (digit, cell) = (
                    sample / per_axis.pow(axis as u32) % per_axis,
                    &line.cells[self.mesh.index(self.node, axis)],
                );
                slots[self.model.slots[axis]] +=
                    [-0.5, 0.5][digit % 2] * shares[digit / 2] * cell.width[digit % 2];
                weight *= cell.width[digit % 2] * cell.inverse_span / shares.len() as f64;
            }
            each(&slots, weight);
        }
    }

    fn changes_sign(&self, function: &Expr) -> bool {
        let (mut below, mut above) = (false, false);
        self.sample(&[1.0], |corner, _| {
            let value = function.eval_at(corner);
            (below, above) = (below || value < 0.0, above || value > 0.0);
        });
        below && above
    }

    fn mean(&self, payoff: &Expr) -> f64 {
        let count = [32, 6, 2][self.mesh.axes.len() - 1];
        let shares: Vec<f64> = (0..count).map(|index| (f64::from(index) + 0.5) / f64::from(count)).collect();
        let mut mean = 0.0;
        self.sample(&shares, |slots, weight| mean += weight * payoff.eval_at(slots));
        mean
    }
}
