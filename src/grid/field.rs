//! The solution on one mesh, and its value between the nodes and the times kept.

use std::ops::Range;

use super::borders::Border;
use super::lagrange::{Jet, MOST, weights};
use super::mesh::Mesh;
use super::model::Model;
use super::policy::Policy;
use crate::problem::MAX_CONTINUOUS;
use crate::{Derivatives, Point};

/// The costs and the policy at one time. At the horizon there is no policy.
#[derive(Debug, Clone)]
pub(super) struct Slice {
    /// The root of the share of the time that is left.
    pub root: f64,
    pub values: Vec<f64>,
    pub policy: Policy,
}

#[derive(Debug, Clone)]
pub(super) struct Field {
    pub mesh: Mesh,
    /// From the horizon back to time 0.
    pub slices: Vec<Slice>,
    /// With one state and no horizon, where the action changes.
    pub borders: Vec<Border>,
    /// Whether some time steps were not kept.
    pub thinned: bool,
    /// The relative change at which the iterations were given up, or 0.
    pub unsettled: f64,
    pub time_steps: usize,
    pub iterations: usize,
    pub evaluations: usize,
    pub work: usize,
    pub working_bytes: usize,
}

/// Up to `count` indices round the cell that starts at `cell`, within `within`.
pub(super) fn window(cell: usize, count: usize, within: Range<usize>) -> Range<usize> {
    let first = (cell + 1).saturating_sub(count / 2).min(within.end.saturating_sub(count)).max(within.start);
    first..(first + count).min(within.end)
}

/// Nodes and their weights along each axis.
pub(super) type Spans = [(Range<usize>, [f64; MOST]); MAX_CONTINUOUS];

impl Field {
    pub fn empty(mesh: Mesh) -> Self {
        Self {
            mesh,
            slices: Vec::new(),
            borders: Vec::new(),
            thinned: false,
            unsettled: 0.0,
            time_steps: 0,
            iterations: 0,
            evaluations: 0,
            work: 0,
            working_bytes: 0,
        }
    }

    pub fn kept_bytes(&self, model: &Model) -> usize {
        self.slices.len() * self.mesh.len() * (8 + Policy::bytes_per_node(model.width))
    }

    /// The slice at time 0.
    pub fn present(&self) -> &Slice {
        &self.slices[self.slices.len() - 1]
    }

    /// The nodes and the costs at time 0 on the line along `axis` that passes nearest to `point`.
    pub fn line(&self, axis: usize, point: &Point) -> (Vec<f64>, Vec<f64>) {
        let (mesh, nearest) = (&self.mesh, self.mesh.nearest(point.states()));
        let first = nearest - mesh.index(nearest, axis) * mesh.strides[axis];
        let nodes = mesh.axes[axis].nodes.clone();
        let values =
            (0..nodes.len()).map(|index| self.present().values[first + index * mesh.strides[axis]]).collect();
        (nodes, values)
    }

    /// A first guess for a finer mesh.
    pub fn guess<const D: usize>(&self, states: &[f64]) -> f64 {
        let (mut sum, values) = (0.0, &self.present().values);
        self.mesh.spread::<D>(states, true, |node, weight| sum += weight * values[node]);
        sum
    }

    /// The slices round a time, from `first` on, and their weights.
    pub fn times(&self, model: &Model, time: f64, count: usize, first: usize) -> (Range<usize>, [f64; MOST]) {
        let Some(horizon) = model.definition().horizon else { return (0..1, weights(&[0.0], 0.0)) };
        let root = (1.0 - time / horizon).sqrt().max(self.slices[first].root);
        let cell = self.slices.partition_point(|slice| slice.root <= root) - 1;
        let span = if self.slices[cell].root == root {
            cell..cell + 1
        } else {
            window(cell, count, first..self.slices.len())
        };
        let roots: [f64; MOST] =
            std::array::from_fn(|index| self.slices.get(span.start + index).map_or(0.0, |slice| slice.root));
        (span.clone(), weights(&roots[..span.len()], root))
    }

    /// The nodes to interpolate through along an axis. With one state they stay on one side of a free boundary.
    fn span(&self, axis: usize, states: &[f64], policy: &Policy) -> (Range<usize>, f64) {
        let line = &self.mesh.axes[axis];
        let x = self.mesh.coordinate(states, axis).clamp(line.ends().0, line.ends().1);
        let (cell, count) = (line.locate(x), if self.mesh.axes.len() < 3 { MOST } else { 4 });
        let mut within = 0..line.len();
        if self.mesh.axes.len() == 1 && !policy.moves.is_empty() {
            let moves = &policy.moves[self.mesh.regime_start(states)..][..line.len()];
            let differs = |index: &usize| moves[*index].action() != moves[cell].action();
            let near = cell.saturating_sub(count)..(cell + count + 1).min(line.len());
            let same = (near.start..cell).rfind(differs).map_or(0, |index| index + 1)
                ..(cell..near.end).find(differs).unwrap_or(line.len());
            within = if same.end > cell + 1 && same.len() >= 3 { same } else { window(cell, 4, within) };
        }
        (window(cell, count, within), x)
    }

    /// Calls `each` with the nodes of `spans` and their weights.
    pub fn each_node(&self, states: &[f64], [x, y, z]: &Spans, mut each: impl FnMut(usize, f64)) {
        let (start, strides) = (self.mesh.regime_start(states), self.mesh.strides);
        for (k, outer) in z.0.clone().zip(z.1) {
            for (j, middle) in y.0.clone().zip(y.1) {
                x.0.clone().zip(x.1).for_each(|(i, inner)| {
                    each(start + i + j * strides[1] + k * strides[2], outer * middle * inner)
                });
            }
        }
    }

    /// The sum over nodes and times, where `along` gives the weights on the given nodes of an axis.
    fn interpolate(
        &self,
        model: &Model,
        point: &Point,
        slices: usize,
        along: impl Fn(usize, &[f64], f64) -> [f64; MOST],
    ) -> f64 {
        let (states, (times, shares)) = (point.states(), self.times(model, point.time(), slices, 0));
        let policy = &self.slices[(times.start + times.end) / 2].policy;
        let spans: Spans = std::array::from_fn(|axis| {
            let Some(line) = self.mesh.axes.get(axis) else { return (0..1, [1.0; MOST]) };
            let (span, x) = self.span(axis, states, policy);
            (span.clone(), along(axis, &line.nodes[span], x))
        });
        let mut sum = 0.0;
        for (slice, share) in self.slices[times].iter().zip(shares) {
            self.each_node(states, &spans, |node, weight| sum += share * weight * slice.values[node]);
        }
        sum
    }

    /// The cost at a point, or at the nearest on the mesh.
    pub fn cost(&self, model: &Model, point: &Point) -> f64 {
        self.interpolate(model, point, 4, |_, nodes, x| weights(nodes, x))
    }

    /// The error from the time steps that were not kept, which finer meshes would share.
    pub fn thinning_error(&self, model: &Model, point: &Point) -> f64 {
        let lower_order = || self.interpolate(model, point, 3, |_, nodes, x| weights(nodes, x));
        if self.thinned { (self.cost(model, point) - lower_order()).abs() } else { 0.0 }
    }

    /// Where the cost changes sign at `point` along some of `axes`, the size of the values that cancel there.
    pub fn cancelled(&self, model: &Model, point: &Point, axes: &[usize]) -> f64 {
        let (mesh, node) = (&self.mesh, self.mesh.nearest(point.states()));
        let values = &self.slices[self.times(model, point.time(), 2, 0).0.start].values;
        let along = |axis: usize| {
            let (index, count, stride) = (mesh.index(node, axis), mesh.axes[axis].len(), mesh.strides[axis]);
            let below = values[node - stride * usize::from(index > 0)];
            let above = values[node + stride * usize::from(index + 1 < count)];
            if below * above < 0.0 { (above - below).abs() * count as f64 } else { 0.0 }
        };
        axes.iter().copied().map(along).sum()
    }

    /// The derivatives of the cost.
    pub fn derivatives(&self, model: &Model, point: &Point) -> Derivatives {
        let derivative = |axes: &[usize]| {
            self.interpolate(model, point, 4, |axis, nodes, x| {
                weights(nodes, Jet::variable(x))
                    .map(|jet| jet.0[axes.iter().filter(|&&along| along == axis).count()])
            })
        };
        let axes = 0..self.mesh.axes.len();
        Derivatives {
            gradient: axes.clone().map(|axis| derivative(&[axis])).collect(),
            hessian: axes
                .clone()
                .map(|first| axes.clone().map(|second| derivative(&[first, second])).collect())
                .collect(),
        }
    }
}
