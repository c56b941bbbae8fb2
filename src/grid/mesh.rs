//! The tensor mesh. The first axis counts fastest, and the integer states slowest.

use super::axis::{Axis, Weights};
use super::layout::Layout;
use super::model::Model;
use crate::expr::{SLOTS, Slots};
use crate::problem::{MAX_CONTINUOUS, MAX_STATES};

#[derive(Debug, Clone)]
pub(super) struct Mesh {
    pub axes: Vec<Axis>,
    pub strides: [usize; MAX_CONTINUOUS],
    /// The nodes for each combination of the integer states.
    pub per_regime: usize,
    pub regimes: usize,
    /// The most parts to a base cell along any axis.
    pub parts: usize,
    /// For each axis, the first and last node of the part that is shown.
    pub core: Vec<(usize, usize)>,
    /// For each integer state: its index among the states, its lowest value and its number of values.
    counters: Vec<(usize, f64, usize)>,
    /// The index among the states of each axis.
    states: Vec<usize>,
    affine: Vec<usize>,
}

impl Mesh {
    pub fn new(model: &Model, layout: &Layout, resolution: &[usize]) -> Self {
        let axes: Vec<Axis> =
            layout.axes.iter().zip(resolution).map(|(axis, &parts)| axis.axis(parts)).collect();
        let counter = |&index: &usize| {
            let state = &model.definition().states[index];
            (index, state.low, (state.high - state.low) as usize + 1)
        };
        let counters: Vec<_> = model.integers.iter().map(counter).collect();
        let shown = axes.iter().zip(&layout.axes);
        Self {
            strides: std::array::from_fn(|axis| axes.iter().take(axis).map(Axis::len).product()),
            parts: resolution[..axes.len()].iter().copied().max().unwrap_or(1),
            per_regime: axes.iter().map(Axis::len).product(),
            regimes: counters.iter().map(|counter| counter.2).product(),
            core: shown
                .map(|(axis, layout)| (axis.locate(layout.shown.0), axis.locate(layout.shown.1) + 1))
                .collect(),
            axes,
            counters,
            states: model.axes.clone(),
            affine: (0..layout.axes.len()).filter(|&axis| layout.axes[axis].affine).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.per_regime * self.regimes
    }

    /// The position of a node along an axis.
    pub fn index(&self, node: usize, axis: usize) -> usize {
        node / self.strides[axis] % self.axes[axis].len()
    }

    /// Whether a node lies so far out on an affine axis that its controls do not matter.
    #[inline]
    pub fn is_idle(&self, index: &[usize]) -> bool {
        self.affine.iter().any(|&axis| index[axis] != self.axes[axis].len() / 2)
    }

    pub fn in_core(&self, node: usize) -> bool {
        self.core
            .iter()
            .enumerate()
            .all(|(axis, &(first, last))| (first..=last).contains(&self.index(node, axis)))
    }

    /// Writes the states of a node.
    pub fn place(&self, model: &Model, node: usize, slots: &mut Slots) {
        for (axis, &slot) in model.slots.iter().enumerate() {
            slots[slot] = self.axes[axis].nodes[self.index(node, axis)];
        }
        let mut regime = node / self.per_regime;
        for &(state, low, count) in &self.counters {
            slots[model.definition().states[state].var.slot()] = low + (regime % count) as f64;
            regime /= count;
        }
    }

    /// The states of a node, in the order declared.
    #[inline]
    pub fn states(&self, mut node: usize) -> [f64; MAX_STATES] {
        let mut states = [0.0; MAX_STATES];
        for (axis, &state) in self.axes.iter().zip(&self.states) {
            (states[state], node) = (axis.nodes[node % axis.len()], node / axis.len());
        }
        for &(state, low, count) in &self.counters {
            (states[state], node) = (low + (node % count) as f64, node / count);
        }
        states
    }

    pub fn slots(&self, model: &Model, node: usize, time: f64) -> Slots {
        let mut slots = [0.0; SLOTS];
        slots[crate::Var::TIME.slot()] = time;
        self.place(model, node, &mut slots);
        slots
    }

    /// The first node of the regime of `states`, which are in the order declared.
    #[inline]
    pub fn regime_start(&self, states: &[f64]) -> usize {
        let digit = |regime: usize, &(state, low, count): &(usize, f64, usize)| {
            regime * count + (states[state] - low + 0.5) as usize
        };
        self.counters.iter().rev().fold(0, digit) * self.per_regime
    }

    pub fn coordinate(&self, states: &[f64], axis: usize) -> f64 {
        states[self.states[axis]]
    }

    pub fn nearest(&self, states: &[f64]) -> usize {
        let steps = self
            .axes
            .iter()
            .enumerate()
            .map(|(index, axis)| axis.nearest(self.coordinate(states, index)) * self.strides[index]);
        self.regime_start(states) + steps.sum::<usize>()
    }

    pub fn covers(&self, states: &[f64]) -> bool {
        self.axes
            .iter()
            .enumerate()
            .all(|(index, axis)| (axis.ends().0..=axis.ends().1).contains(&self.coordinate(states, index)))
    }

    /// Calls `each` with the nodes and weights that interpolate at `states`, or at the nearest place on the mesh.
    #[inline]
    pub fn spread<const D: usize>(&self, states: &[f64], cubic: bool, mut each: impl FnMut(usize, f64)) {
        let none = Weights { first: 0, count: 1, weights: [1.0; 4] };
        let along = |axis: usize| {
            if axis < D { self.axes[axis].interpolate(self.coordinate(states, axis), cubic) } else { none }
        };
        let (start, x, y, z) = (self.regime_start(states), along(0), along(1), along(2));
        for k in 0..z.count {
            for j in 0..y.count {
                let row = start + (z.first + k) * self.strides[2] + (y.first + j) * self.strides[1] + x.first;
                let outer = z.weights[k] * y.weights[j];
                (0..x.count).for_each(|i| each(row + i, outer * x.weights[i]));
            }
        }
    }
}
