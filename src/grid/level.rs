//! The solution on one mesh: one policy iteration without a horizon, and BDF2 back in time with one.

use std::sync::Arc;

use rayon::prelude::*;

use super::axis::Rim;
use super::borders::find_borders;
use super::field::{Field, Slice};
use super::iteration::{Iteration, Job, Tuning};
use super::layout::Layout;
use super::mesh::Mesh;
use super::model::Model;
use super::policy::Policy;
use super::terminal::terminal_values;
use crate::{Progress, Result, Settings};

/// The share of the tolerance that the iterations on a mesh may use up.
pub(super) const ITERATION_SHARE: f64 = 0.01;
/// The most times at which a solution is kept, unless all of them hold fewer values than a small field.
const MOST_SLICES: usize = 96;
const SMALL_FIELD: usize = 200_000;

/// What is common to all meshes of a solve.
pub(super) struct Solver<'a> {
    pub model: &'a Arc<Model>,
    pub settings: &'a Settings,
    pub tuning: Tuning,
    /// The number of meshes finished, and the error reached.
    pub progress: (usize, f64),
}

impl Solver<'_> {
    /// Solves at one resolution. Without a horizon, `start` gives the first values and policy.
    pub fn solve(&self, layout: &Layout, resolution: &[usize], start: Option<&Field>) -> Result<Field> {
        let mesh = Mesh::new(self.model, layout, resolution);
        match mesh.axes.len() {
            1 => self.solve_in::<1>(mesh, layout, resolution, start),
            2 => self.solve_in::<2>(mesh, layout, resolution, start),
            _ => self.solve_in::<3>(mesh, layout, resolution, start),
        }
    }

    fn solve_in<const D: usize>(
        &self,
        mesh: Mesh,
        layout: &Layout,
        resolution: &[usize],
        start: Option<&Field>,
    ) -> Result<Field> {
        let (model, horizon) = (self.model, self.model.definition().horizon);
        let start = start.filter(|_| horizon.is_none());

        // Near a cut that paths escape through, the policy gambles on reaching it. Once the cut has moved, that
        // would be a trap, so the start is the policy from well inside.
        let moved = |&(axis, side): &(usize, usize)| {
            let end = |mesh: &Mesh| mesh.axes[axis].nodes[side * (mesh.axes[axis].len() - 1)];
            mesh.axes[axis].rims[side] == Rim::Escape
                && start.is_some_and(|start| (end(&start.mesh) / end(&mesh) - 1.0).abs() > 1e-6)
        };
        let escapes: Vec<(usize, usize)> =
            (0..D).flat_map(|axis| [(axis, 0), (axis, 1)]).filter(moved).collect();
        let seed = |policy: &mut Policy, local: usize, node: usize| match start {
            _ if model.width == 0 && !model.can_intervene() => {}
            Some(start) => {
                let mut from = start.mesh.nearest(&mesh.states(node));
                for &(axis, side) in &escapes {
                    let (index, length) = (start.mesh.index(from, axis), start.mesh.axes[axis].len());
                    let inside =
                        if side == 0 { index.max(2 * length / 5) } else { index.min(3 * length / 5) };
                    from = from - index * start.mesh.strides[axis] + inside * start.mesh.strides[axis];
                }
                policy.copy_node(local, &start.slices[0].policy, from);
            }
            None => {
                let slots = mesh.slots(model, node, horizon.unwrap_or(0.0));
                let sets = model.leaps.iter().map(|leap| (&leap.ranges, leap.offset));
                for (ranges, offset) in sets.chain([(&model.generator.ranges, 0)]) {
                    policy.set(local, offset, &ranges.at_share(&slots, |_| 0.6, 1.0));
                }
            }
        };

        let mut iteration = Iteration::<D>::new(model, &mesh, &self.tuning, seed);
        let mut field = Field::empty(mesh.clone());
        match horizon {
            Some(horizon) => self.step_back(&mut iteration, &mut field, layout, horizon, resolution[D])?,
            None => {
                let guess = |node: usize| start.map_or(0.0, |start| start.guess::<D>(&mesh.states(node)));
                let mut values: Vec<f64> = if mesh.len() > 20_000 {
                    (0..mesh.len()).into_par_iter().map(guess).collect()
                } else {
                    (0..mesh.len()).map(guess).collect()
                };
                let tolerance = (ITERATION_SHARE * self.tuning.tolerance).max(1e-14);
                let job = Job {
                    time: 0.0,
                    step: None,
                    tolerance,
                    cold: start.is_none(),
                    evaluate_first: !escapes.is_empty(),
                    monitor: &|| self.report(mesh.len(), 0.0),
                };
                field.unsettled = iteration.converge(&mut values, &job)?;
                let policy = iteration.policy();
                field.borders = find_borders(model, &mesh, &policy.moves, &iteration.contests());
                field.slices.push(Slice { root: 0.0, values, policy });
            }
        }
        (field.iterations, field.evaluations) = (iteration.iterations, iteration.evaluations);
        (field.work, field.working_bytes) = (iteration.work(), iteration.bytes());
        Ok(field)
    }

    fn report(&self, nodes: usize, fraction: f64) -> Result<()> {
        self.settings.report(Progress {
            level: self.progress.0,
            nodes,
            fraction,
            relative_error: self.progress.1,
        })
    }

    /// The most bytes for the slices of one mesh.
    pub fn slice_budget(&self) -> usize {
        (self.settings.memory_limit / 12).min(if self.model.axes.len() == 1 { 12 << 20 } else { 120 << 20 })
    }

    fn step_back<const D: usize>(
        &self,
        iteration: &mut Iteration<D>,
        field: &mut Field,
        layout: &Layout,
        horizon: f64,
        parts: usize,
    ) -> Result<()> {
        let (ticks, nodes) = (layout.ticks(horizon, parts), field.mesh.len());
        let room = self.slice_budget() / (nodes * (8 + Policy::bytes_per_node(self.model.width)));
        let stride = ticks.len().div_ceil(room.clamp(4, MOST_SLICES.max(SMALL_FIELD / nodes)));
        (field.time_steps, field.thinned) = (ticks.len(), stride > 1);
        let terminal = terminal_values(self.model, &field.mesh, horizon)?;
        field.slices.push(Slice { root: 0.0, values: terminal.clone(), policy: Policy::default() });
        // The last three solutions and their times, the latest first; `known` of them lie on one smooth stretch.
        let (mut past, mut times, mut known) =
            ([terminal.clone(), terminal.clone(), terminal], [horizon; 3], 1);
        let (mut values, mut target) = (vec![0.0; nodes], vec![0.0; nodes]);
        let tolerance = (ITERATION_SHARE * self.tuning.tolerance / ticks.len() as f64).max(2e-15);
        let mut skipped = 0;
        for (index, tick) in ticks.iter().enumerate() {
            let length = times[0] - tick.time;
            let ratio = if known > 1 { length / (times[1] - times[0]) } else { 0.0 };
            let (rate, lean) =
                ((1.0 + 2.0 * ratio) / (1.0 + ratio) / length, ratio * ratio / (1.0 + 2.0 * ratio));
            // Newton's form of the parabola through the past. The first steps are too rough for it.
            let bend = if known > 4 { length * (times[1] - tick.time) / (times[2] - times[0]) } else { 0.0 };
            let (first, second) = match known {
                ..=2 => (0.0, 0.0),
                3..=4 => (ratio, 0.0),
                _ => (ratio + bend / (times[1] - times[0]), bend / (times[2] - times[1])),
            };
            for node in 0..nodes {
                let (last, before) = (past[0][node] - past[1][node], past[1][node] - past[2][node]);
                target[node] = past[0][node] + lean * last;
                values[node] = past[0][node] + (first * last - second * before);
            }
            let monitor = || self.report(nodes, index as f64 / ticks.len() as f64);
            // At a step of a coefficient in time, this step must see the side after it.
            let time = tick.time + if tick.abrupt { 1e-9 * length } else { 0.0 };
            let job = Job {
                time,
                step: Some((rate, &target, &past[0])),
                tolerance,
                cold: index == 0,
                evaluate_first: false,
                monitor: &monitor,
            };
            field.unsettled += iteration.converge(&mut values, &job)?;
            skipped += 1;
            let next_is_pinned =
                stride > 1 && ticks[index + 1..].iter().take(stride / 2).any(|next| next.pinned);
            if tick.pinned || skipped >= stride && !next_is_pinned {
                field.slices.push(Slice {
                    root: (1.0 - tick.time / horizon).sqrt(),
                    values: values.clone(),
                    policy: iteration.policy(),
                });
                skipped = 0;
            }
            past.rotate_right(1);
            std::mem::swap(&mut past[0], &mut values);
            (times, known) = ([tick.time, times[0], times[1]], if tick.abrupt { 1 } else { known + 1 });
        }
        Ok(())
    }
}
