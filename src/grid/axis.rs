//! The nodes along one continuous state.

/// What the scheme does at the first or last node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rim {
    Exit,
    Reflect,
    Constrain,
    /// The mesh stops short of the end of the range. Controls keep the state inside as far as they can.
    Cut,
    /// A cut where nothing is discounted: a path that gets this far is taken never to return.
    Escape,
}

/// The spacing round a node. Index 0 is the side below and 1 the side above.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub width: [f64; 2],
    pub inverse: [f64; 2],
    /// One over the sum of the widths.
    pub inverse_span: f64,
    /// The weights of the first and second neighbour in the one-sided slope of second order.
    pub upwind: [[f64; 2]; 2],
}

#[derive(Debug, Clone)]
pub(super) struct Axis {
    pub nodes: Vec<f64>,
    pub cells: Vec<Cell>,
    pub rims: [Rim; 2],
    /// The denominators of the cubic through four nodes from each index on, inverted.
    cubics: Vec<[f64; 4]>,
}

/// Weights on `count` nodes from `first` on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weights {
    pub first: usize,
    pub count: usize,
    pub weights: [f64; 4],
}

impl Axis {
    /// Needs at least four nodes.
    pub fn new(nodes: Vec<f64>, rims: [Rim; 2]) -> Self {
        let last = nodes.len() - 1;
        let gap = |cell: isize| {
            let cell = cell.clamp(0, last as isize - 1) as usize;
            nodes[cell + 1] - nodes[cell]
        };
        let cell = |index: isize| {
            let width = [gap(index - 1), gap(index)];
            let upwind = [(width[0], gap(index - 2)), (width[1], gap(index + 1))]
                .map(|(near, far)| [(near + far) / near / far, -near / far / (near + far)]);
            Cell { width, inverse: width.map(f64::recip), inverse_span: 1.0 / (width[0] + width[1]), upwind }
        };
        let cubic = |four: &[f64]| {
            std::array::from_fn(|own| {
                1.0 / (0..4)
                    .filter(|&other| other != own)
                    .map(|other| four[own] - four[other])
                    .product::<f64>()
            })
        };
        Self {
            cells: (0..=last as isize).map(cell).collect(),
            cubics: nodes.windows(4).map(cubic).collect(),
            nodes,
            rims,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.nodes[0], self.nodes[self.len() - 1])
    }

    /// The cell that holds `x`, or the nearest.
    #[inline]
    pub fn locate(&self, x: f64) -> usize {
        self.nodes[1..self.len() - 1].partition_point(|&node| node <= x)
    }

    pub fn nearest(&self, x: f64) -> usize {
        let cell = self.locate(x);
        cell + usize::from(x - self.nodes[cell] > self.nodes[cell + 1] - x)
    }

    /// Cubic or linear interpolation at `x`, or at the nearest end.
    #[inline(always)]
    pub fn interpolate(&self, x: f64, cubic: bool) -> Weights {
        let cell = self.locate(x);
        let (below, above) = (x - self.nodes[cell], self.nodes[cell + 1] - x);
        if below <= 0.0 || above <= 0.0 {
            return Weights {
                first: cell + usize::from(below > 0.0),
                count: 1,
                weights: [1.0, 0.0, 0.0, 0.0],
            };
        }
        if !cubic {
            let share = below / (below + above);
            return Weights { first: cell, count: 2, weights: [1.0 - share, share, 0.0, 0.0] };
        }
        let first = cell.saturating_sub(1).min(self.len() - 4);
        let four = &self.nodes[first..first + 4];
        let (a, b, c, d) = (x - four[0], x - four[1], x - four[2], x - four[3]);
        let (scale, ab, cd) = (&self.cubics[first], a * b, c * d);
        Weights {
            first,
            count: 4,
            weights: [b * cd * scale[0], a * cd * scale[1], ab * d * scale[2], ab * c * scale[3]],
        }
    }
}
