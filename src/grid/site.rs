//! One node and the values round it.

use super::axis::{Cell, Rim};
use super::mesh::Mesh;

/// A second difference this many times that two nodes away marks a kink.
const SPIKE: f64 = 5.0;
/// Second differences that grow this much from one pair of nodes to the next are not resolved: a slope of second
/// order could even get the wrong sign.
const SURGE: f64 = 4.0;
/// A change of slope below this share of the slope is no kink.
const SLIGHT: f64 = 0.02;

/// The places in a row of the first and second neighbour on each side.
pub(super) const NEAR: [usize; 2] = [1, 2];
pub(super) const FAR: [usize; 2] = [0, 3];
/// The step along the axis to each place in a row.
pub(super) const STEPS: [isize; 4] = [-2, -1, 1, 2];

pub(super) struct Site<'a, const D: usize> {
    pub mesh: &'a Mesh,
    pub values: &'a [f64],
    /// The values that decide where there are kinks. Without them the scheme is monotone everywhere.
    pub reference: Option<&'a [f64]>,
    pub node: usize,
    pub index: [usize; D],
    pub cells: [&'a Cell; D],
    /// The side and the rule, where the node is the first or last along an axis.
    pub rims: [Option<(usize, Rim)>; D],
    pub value: f64,
    /// The value at each of the [`STEPS`] less that at the node; 0 beyond the mesh.
    pub rises: [[f64; 4]; D],
    /// What [`is_kinked`](Self::is_kinked) has found here. Whoever moves the site resets it.
    pub kinks: std::cell::Cell<u32>,
}

impl<'a, const D: usize> Site<'a, D> {
    pub fn new(mesh: &'a Mesh, values: &'a [f64], reference: Option<&'a [f64]>, node: usize) -> Self {
        let index = std::array::from_fn(|axis| mesh.index(node, axis));
        let cells = std::array::from_fn(|axis| &mesh.axes[axis].cells[0]);
        let mut site = Self {
            mesh,
            values,
            reference,
            node,
            index,
            cells,
            rims: [None; D],
            value: 0.0,
            rises: [[0.0; 4]; D],
            kinks: 0.into(),
        };
        site.look_round();
        site
    }

    /// Moves on to a node, most quickly to the next.
    #[inline]
    pub fn advance_to(&mut self, node: usize) {
        if std::mem::replace(&mut self.node, node) + 1 != node {
            self.index = std::array::from_fn(|axis| self.mesh.index(node, axis));
            return self.look_round();
        }
        for axis in 0..D {
            self.index[axis] += 1;
            if self.index[axis] < self.mesh.axes[axis].len() {
                break;
            }
            self.index[axis] = 0;
        }
        self.look_round();
    }

    #[inline]
    fn look_round(&mut self) {
        self.value = self.values[self.node];

        for axis in 0..D {
            let (line, index) = (&self.mesh.axes[axis], self.index[axis]);
            let stride = if axis == 0 { 1 } else { self.mesh.strides[axis] as isize };
            self.cells[axis] = &line.cells[index];
            self.rims[axis] = match index {
                0 => Some((0, line.rims[0])),
                _ if index + 1 == line.len() => Some((1, line.rims[1])),
                _ => None,
            };
            for (place, step) in STEPS.into_iter().enumerate() {
                let inside = index.wrapping_add_signed(step) < line.len();
                self.rises[axis][place] = if inside { self.rise(step * stride) } else { 0.0 };
            }
        }
    }

    /// The value `offset` nodes on, less that here.
    #[inline]
    pub fn rise(&self, offset: isize) -> f64 {
        self.values[self.node.wrapping_add_signed(offset)] - self.value
    }

    /// Whether the value has a kink along `axis`, at this node or a `step` of one from it. The rims count as kinks.
    #[inline]
    pub fn is_kinked(&self, axis: usize, step: isize) -> bool {
        // Two bits for each of three steps along each axis: known, and kinked.
        let shift = 2 * (3 * axis + (step + 1) as usize);
        if self.kinks.get() >> shift & 1 == 0 {
            self.kinks.set(self.kinks.get() | (1 | u32::from(self.find_kink(axis, step)) << 1) << shift);
        }
        self.kinks.get() >> shift & 2 != 0
    }

    #[inline(never)]
    fn find_kink(&self, axis: usize, step: isize) -> bool {
        let (line, stride) = (&self.mesh.axes[axis], self.mesh.strides[axis]);
        let Some(values) = self.reference else { return true };
        let slopes = |step: isize| {
            let index = self.index[axis].wrapping_add_signed(step);
            (1..line.len() - 1).contains(&index).then(|| {
                let (node, cell) =
                    (self.node.wrapping_add_signed(step * stride as isize), &line.cells[index]);
                (
                    (values[node] - values[node - stride]) * cell.inverse[0],
                    (values[node + stride] - values[node]) * cell.inverse[1],
                    cell,
                )
            })
        };
        let Some((below, above, cell)) = slopes(step) else { return true };
        let turn = (above - below).abs();
        if turn <= SLIGHT * (above.abs() + below.abs())
            || turn <= 1e-12 * self.value.abs() * cell.inverse_span
        {
            return false;
        }
        // Second differences in units of the value, which on a stretched mesh vary least.
        let span = |cell: &Cell| cell.width[0] + cell.width[1];
        let bend = turn * span(cell);
        let beside =
            |step: isize| slopes(step).map(|(below, above, cell)| (above - below).abs() * span(cell));
        let (before, after) = (beside(step - 2), beside(step + 2));
        let (first, second) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
        // A spike, or growth too fast for the mesh. Beside a mere inflection only one side is small.
        bend > SPIKE * first.max(second)
            || bend > SURGE * first.min(second) && first.max(second) > SURGE * bend
    }

    /// The weights of the first and second neighbour in the slope towards `side`: of second order where the
    /// value is smooth, and monotone elsewhere.
    #[inline]
    pub fn upwind(&self, axis: usize, side: usize) -> [f64; 2] {
        let cell = self.cells[axis];
        if self.is_kinked(axis, STEPS[NEAR[side]]) { [cell.inverse[side], 0.0] } else { cell.upwind[side] }
    }

    /// The one-sided derivative.
    pub fn sided_slope(&self, axis: usize, side: usize) -> f64 {
        let ([near, far], rises) = (self.upwind(axis, side), &self.rises[axis]);
        (near * rises[NEAR[side]] + far * rises[FAR[side]]) * [-1.0, 1.0][side]
    }

    /// The central first and second derivative at an inner node.
    #[inline]
    pub fn central(&self, axis: usize) -> (f64, f64) {
        let cell = self.cells[axis];
        let (below, above) = (-self.rises[axis][1] * cell.inverse[0], self.rises[axis][2] * cell.inverse[1]);
        (
            (below * cell.width[1] + above * cell.width[0]) * cell.inverse_span,
            2.0 * (above - below) * cell.inverse_span,
        )
    }

    /// The central mixed derivative; 0 on a rim.
    pub fn mixed(&self, first: usize, second: usize) -> f64 {
        if self.rims[first].is_some() || self.rims[second].is_some() {
            return 0.0;
        }
        let (a, b) = (self.mesh.strides[first] as isize, self.mesh.strides[second] as isize);
        (self.rise(a + b) + self.rise(-a - b) - self.rise(a - b) - self.rise(b - a))
            * self.cells[first].inverse_span
            * self.cells[second].inverse_span
    }
}
