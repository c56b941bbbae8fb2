//! The linear equations of one policy, for a correction of the values, kept in blocks of nodes.

use super::landing::Lost;
use super::mesh::Mesh;
use super::site::STEPS;

/// `diagonal` times the correction here, less the rates times the corrections elsewhere, is `residual`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row<const D: usize> {
    pub axes: [[f64; 4]; D],
    pub diagonal: f64,
    pub residual: f64,
}

impl<const D: usize> Row<D> {
    /// A node whose value must change by `residual`.
    pub fn fixed(residual: f64) -> Self {
        Self { axes: [[0.0; 4]; D], diagonal: 1.0, residual }
    }
}

/// Sparse rows of weights on nodes.
#[derive(Debug, Clone, Default)]
pub(super) struct Links {
    /// Where each finished row ends.
    ends: Vec<u32>,
    nodes: Vec<u32>,
    weights: Vec<f64>,
}

impl Links {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.nodes.clear();
        self.weights.clear();
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    #[inline]
    pub fn push(&mut self, node: usize, weight: f64) {
        self.nodes.push(node as u32);
        self.weights.push(weight);
    }

    /// Adds to one of the row's last `window` entries if that is the same node, as neighbouring draws often are.
    #[inline]
    pub fn merge(&mut self, node: usize, weight: f64, window: usize) {
        let from =
            self.nodes.len().saturating_sub(window).max(self.ends.last().map_or(0, |&end| end as usize));
        match self.nodes[from..].iter().rposition(|&known| known as usize == node) {
            Some(index) => self.weights[from + index] += weight,
            None => self.push(node, weight),
        }
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.ends.push(self.nodes.len() as u32);
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> {
        let range =
            row.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[row] as usize;
        self.nodes[range.clone()].iter().map(|&node| node as usize).zip(self.weights[range].iter().copied())
    }

    /// The sum of the row's weights times `values` less `level`.
    #[inline]
    pub fn dot(&self, row: usize, values: &[f64], level: f64) -> f64 {
        let range =
            row.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[row] as usize;
        let ((nodes, last_nodes), (weights, last_weights)) =
            (self.nodes[range.clone()].as_chunks::<4>(), self.weights[range].as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (nodes, weights) in nodes.iter().zip(weights) {
            (0..4).for_each(|lane| sums[lane] += weights[lane] * (values[nodes[lane] as usize] - level));
        }
        let rest: f64 = last_nodes
            .iter()
            .zip(last_weights)
            .map(|(&node, weight)| weight * (values[node as usize] - level))
            .sum();
        (sums[0] + sums[1]) + (sums[2] + sums[3]) + rest
    }

    /// Takes each row's weights times `x` from its entry in `sums`.
    fn subtract_product(&self, x: &[f64], sums: &mut [f64]) {
        let mut entries = self.nodes.iter().zip(&self.weights);
        let mut start = 0;
        for (sum, &end) in sums.iter_mut().zip(&self.ends).take(if self.is_empty() { 0 } else { usize::MAX })
        {
            let mut rest = 0.0;
            for (&node, weight) in entries.by_ref().take((end - start) as usize) {
                rest += weight * x[node as usize];
            }
            (*sum, start) = (*sum - rest, end);
        }
    }

    fn bytes(&self) -> usize {
        4 * self.ends.capacity() + 12 * self.nodes.capacity()
    }
}

/// The landings of one jump from the nodes of a block, and its rate at each under the policy.
#[derive(Debug, Clone, Default)]
pub(super) struct JumpTable {
    pub links: Links,
    pub lost: Vec<Lost>,
    pub rates: Vec<f64>,
}

/// Consecutive nodes that one thread works on.
#[derive(Debug, Clone, Default)]
pub(super) struct Block<const D: usize> {
    pub start: usize,
    pub rows: Vec<Row<D>>,
    /// The rates to nodes off the axes: oblique diffusion and impulses.
    pub links: Links,
    pub jumps: Vec<JumpTable>,
}

impl<const D: usize> Block<D> {
    /// Calls `each` with the nodes and rates of a row that are off the axes.
    pub fn far_entries(&self, row: usize, mut each: impl FnMut(usize, f64)) {
        self.links.row(row).for_each(|(node, rate)| each(node, rate));
        self.jump_entries(row, usize::MAX, each);
    }

    /// Calls `each` with the nodes and rates of those jumps in a row that lead to at most `most` nodes.
    pub fn jump_entries(&self, row: usize, most: usize, mut each: impl FnMut(usize, f64)) {
        for table in
            self.jumps.iter().filter(|table| table.rates[row] != 0.0 && table.links.row(row).len() <= most)
        {
            table.links.row(row).for_each(|(node, share)| each(node, table.rates[row] * share));
        }
    }

    /// Calls `each` with the nodes and rates of a row along the axes.
    pub fn near_entries(&self, mesh: &Mesh, row: usize, mut each: impl FnMut(usize, f64)) {
        for (rates, &stride) in self.rows[row].axes.iter().zip(&mesh.strides) {
            for (&rate, step) in rates.iter().zip(STEPS).filter(|(rate, _)| **rate != 0.0) {
                each((self.start + row).wrapping_add_signed(step * stride as isize), rate);
            }
        }
    }

    /// The block's part of the matrix times `x`.
    pub fn multiply(&self, mesh: &Mesh, x: &[f64], product: &mut [f64]) {
        let count = self.rows.len();
        let margin = 2 * mesh.strides[D - 1];
        // Away from the ends of `x`, each neighbour comes from a slice of its own, and no row needs a test.
        let first = margin.saturating_sub(self.start).min(count);
        let last = (x.len().saturating_sub(margin + self.start)).clamp(first, count);
        for index in (0..first).chain(last..count) {
            product[index] = self.rows[index].diagonal * x[self.start + index];
            self.near_entries(mesh, index, |node, rate| product[index] -= rate * x[node]);
        }
        if first < last {
            let shifted = |by: isize| &x[(self.start + first).wrapping_add_signed(by)..][..last - first];
            let (own, rows, inner) = (shifted(0), &self.rows[first..last], &mut product[first..last]);
            let neighbours: [[&[f64]; 4]; D] =
                std::array::from_fn(|axis| STEPS.map(|step| shifted(step * mesh.strides[axis] as isize)));
            for (index, (row, product)) in rows.iter().zip(inner).enumerate() {
                *product = row.diagonal * own[index];
                for (rates, x) in row.axes.iter().zip(&neighbours) {
                    *product -= (rates[0] * x[0][index] + rates[3] * x[3][index])
                        + (rates[1] * x[1][index] + rates[2] * x[2][index]);
                }
            }
        }
        self.links.subtract_product(x, product);
        for table in &self.jumps {
            for (index, (product, &rate)) in
                product.iter_mut().zip(&table.rates).enumerate().filter(|(_, pair)| *pair.1 != 0.0)
            {
                *product -= rate * table.links.dot(index, x, 0.0);
            }
        }
    }

    /// The residuals plus what the jumps bring in from `x`.
    pub fn add_jumps(&self, x: &[f64], sums: &mut [f64]) {
        sums.iter_mut().zip(&self.rows).for_each(|(sum, row)| *sum = row.residual);
        for table in &self.jumps {
            for (index, (sum, &rate)) in
                sums.iter_mut().zip(&table.rates).enumerate().filter(|(_, pair)| *pair.1 != 0.0)
            {
                *sum += rate * table.links.dot(index, x, 0.0);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let jumps =
            self.jumps.iter().map(|table| table.links.bytes() + table.rates.len() * (8 + size_of::<Lost>()));
        size_of_val(&self.rows[..]) + self.links.bytes() + jumps.sum::<usize>()
    }
}
