//! Where the nodes and time steps go, at any resolution.

use super::axis::{Axis, Rim};
use super::pilot::COARSEST;
use super::stretch::Stretch;

/// The length in ξ of a base cell. A mesh divides each base cell into equal parts.
pub(super) const STEP: f64 = 0.6;
/// The base steps between the horizon and time 0.
const TIME_STEPS: f64 = 4.0;

/// How the mesh ends on one side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum End {
    /// The end of the range is a node like any other.
    Plain,
    /// Whole base cells reach at least to `cut`. If `closed`, one more reaches the end of the range.
    Open { cut: f64, closed: bool },
}

/// A place that keeps its position relative to the nodes at every resolution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Anchor {
    pub at: f64,
    pub kind: AnchorKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum AnchorKind {
    Node,
    /// Midway between two nodes, where a step of a coefficient costs no order.
    Between,
    /// A free boundary. It is `placed` nearby, and the cells on each side stay as many.
    Border {
        placed: f64,
        /// The side on which its node lies half a cell further, if it is not on the border itself.
        overshoot: Option<usize>,
    },
}

impl Anchor {
    fn placed(&self) -> f64 {
        match self.kind {
            AnchorKind::Border { placed, .. } => placed,
            AnchorKind::Node | AnchorKind::Between => self.at,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct AxisLayout {
    pub range: (f64, f64),
    pub rims: [Rim; 2],
    pub ends: [End; 2],
    pub stretch: Stretch,
    /// Sorted, and strictly inside the mesh.
    pub anchors: Vec<Anchor>,
    /// The part that is worth a plot.
    pub shown: (f64, f64),
    /// Whether the value is affine along the axis, so that the base cells are enough.
    pub affine: bool,
}

impl AxisLayout {
    pub fn limit(&self, side: usize) -> f64 {
        [self.range.0, self.range.1][side]
    }

    /// The plain ends and the anchors or, if there are none, the first focus.
    pub fn pins(&self) -> Vec<Anchor> {
        let plain = |side: usize| {
            (self.ends[side] == End::Plain).then(|| Anchor { at: self.limit(side), kind: AnchorKind::Node })
        };
        let mut pins: Vec<Anchor> =
            plain(0).into_iter().chain(self.anchors.iter().copied()).chain(plain(1)).collect();
        if pins.is_empty() {
            let inside = |x: &f64| self.range.0 < *x && *x < self.range.1;
            let first = self.stretch.foci[0];
            let step = first.width.min(0.5 * (self.range.1 - self.range.0));
            let at =
                [first.centre, first.centre + step].into_iter().find(inside).unwrap_or(first.centre - step);
            pins.push(Anchor { at, kind: AnchorKind::Node });
        }
        pins
    }

    /// The outermost pin on a side, and the number of base cells beyond it.
    fn outer_cells(&self, side: usize) -> (f64, usize) {
        let pins = self.pins();
        let pin = pins[side * (pins.len() - 1)].at;
        let End::Open { cut, .. } = self.ends[side] else { return (pin, 0) };
        let length = (self.stretch.at(cut).0 - self.stretch.at(pin).0) * [-1.0, 1.0][side];
        (pin, ((length / STEP - 1e-4).ceil() as usize).max(2))
    }

    /// Moves an open end out by whole base cells, so that all other nodes stay. Says whether it could, within
    /// `furthest` times the width of the mesh.
    pub fn extend(&mut self, side: usize, cells: usize, furthest: f64) -> bool {
        let (End::Open { mut cut, closed }, false) = (self.ends[side], self.affine) else { return false };
        let (pin, present) = self.outer_cells(side);
        let (level, limit, unit) = (self.stretch.at(pin).0, self.limit(side), self.stretch.foci[0].width);
        // Beside a finite end other than 0, rounding sets the limit.
        let nearest = (unit / furthest.sqrt()).max(limit.abs() / furthest.powf(0.12));
        for added in 1..=cells {
            cut =
                self.stretch.invert(level + [-STEP, STEP][side] * (present + added) as f64, cut, self.range);
            if limit.is_finite() && (cut - limit).abs() < nearest || (cut - pin).abs() > furthest * unit {
                return false;
            }
        }
        self.ends[side] = End::Open { cut, closed };
        true
    }

    /// The number of base cells.
    pub fn base_cells(&self) -> usize {
        (self.axis(COARSEST).len() - 1) / COARSEST
    }

    /// The number of base cells between two neighbouring pins.
    fn inner_cells(&self, pins: &[Anchor], first: usize) -> usize {
        let fewest = if pins.len() == 2 && self.ends == [End::Plain; 2] { 4 } else { 1 };
        let length = self.stretch.at(pins[first + 1].at).0 - self.stretch.at(pins[first].at).0;
        ((length / STEP).round() as usize).max(fewest)
    }

    /// The node of a pin.
    fn node(&self, pins: &[Anchor], index: usize, parts: usize) -> f64 {
        let AnchorKind::Border { placed, overshoot: Some(side) } = pins[index].kind else {
            return pins[index].placed();
        };
        let level = self.stretch.at(placed).0;
        let neighbour = |side: usize| (index + 2 * side).checked_sub(1).filter(|&other| other < pins.len());
        let distance = |other: usize| (self.stretch.at(pins[other].placed()).0 - level).abs();
        let width = neighbour(1 - side).map_or(STEP / parts as f64, |other| {
            let is_border = matches!(pins[other].kind, AnchorKind::Border { overshoot: Some(_), .. });
            let cells = self.inner_cells(pins, other.min(index)) * parts;
            distance(other) / (cells as f64 - if is_border { 1.0 } else { 0.5 })
        });
        let shift = (0.5 * width).min(0.4 * neighbour(side).map_or(STEP, distance));
        self.stretch.invert(level + [-shift, shift][side], placed, self.range)
    }

    /// The nodes with `parts` cells to each base cell.
    pub fn axis(&self, parts: usize) -> Axis {
        let (pins, parts) = (self.pins(), if self.affine { 1 } else { parts });
        let level = |x: f64| self.stretch.at(x).0;
        let walk = |from: f64, length: f64, cells: usize| {
            let (start, mut nodes) = (level(from), Vec::with_capacity(cells));
            for cell in 1..=cells {
                let near = nodes.last().copied().unwrap_or(from);
                // On a fine mesh the cubic through the last nodes leaves Newton's method one step.
                let guess = match nodes[..] {
                    [.., a, b, c, d] => d + 3.0 * (d - c) - 3.0 * (c - b) + (b - a),
                    [.., c, d] => 2.0 * d - c,
                    _ => near,
                };
                let fits = self.range.0 < guess && guess < self.range.1 && (guess - near) * length > 0.0;
                let target = start + length * cell as f64 / cells as f64;
                nodes.push(self.stretch.invert(target, if fits { guess } else { near }, self.range));
            }
            nodes
        };
        let pinned: Vec<f64> = (0..pins.len()).map(|index| self.node(&pins, index, parts)).collect();
        let outer = |side: usize| {
            let (pin, cells) = (pinned[side * (pins.len() - 1)], self.outer_cells(side).1);
            let mut nodes = walk(pin, [-STEP, STEP][side] * cells as f64, cells * parts);
            if let (End::Open { closed: true, .. }, Some(&last)) = (self.ends[side], nodes.last()) {
                let limit = self.limit(side);
                nodes
                    .extend((0..parts).rev().map(|part| limit + (last - limit) * part as f64 / parts as f64));
            }
            nodes
        };
        let mut nodes = outer(0);
        nodes.reverse();
        nodes.push(pinned[0]);
        for (first, pair) in pinned.windows(2).enumerate() {
            let (from, to, cells) = (pair[0], pair[1], self.inner_cells(&pins, first) * parts);
            nodes.extend(walk(
                from,
                (level(to) - level(from)) * (cells - 1) as f64 / cells as f64,
                cells - 1,
            ));
            nodes.push(to);
        }
        nodes.extend(outer(1));
        for pin in pins.iter().filter(|pin| pin.kind == AnchorKind::Between) {
            let index = nodes.partition_point(|&node| node < pin.at);
            let gap = (pin.at - nodes[index - 1]).min(nodes[index + 1] - pin.at) / 3.0;
            nodes.splice(index..=index, [pin.at - gap, pin.at + gap]);
        }
        nodes.dedup_by(|next, kept| next <= kept);
        Axis::new(nodes, self.rims)
    }
}

/// One step back in time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tick {
    pub time: f64,
    /// Whether this time was asked for or is a kink, so that its solution must be kept.
    pub pinned: bool,
    /// Whether a coefficient changes abruptly at this time, so that the next step must not look further back.
    pub abrupt: bool,
}

/// The layout in space and time.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Layout {
    pub axes: Vec<AxisLayout>,
    /// Times strictly inside the horizon, falling, and whether each is abrupt.
    pub times: Vec<(f64, bool)>,
}

impl Layout {
    /// The steps from the horizon back to 0. They are even in the root of the time left, which resolves the
    /// smoothing of a kinked payoff and the early movement of a free boundary.
    pub fn ticks(&self, horizon: f64, parts: usize) -> Vec<Tick> {
        let root = |time: f64| (1.0 - time / horizon).sqrt();
        let (mut ticks, mut from) = (Vec::new(), 0.0);
        for &(time, abrupt) in self.times.iter().chain(&[(0.0, false)]) {
            let length = root(time) - from;
            let count = ((length * TIME_STEPS).round() as usize).max(1) * parts;
            let inner =
                (1..count).map(|step| horizon * (1.0 - (from + length * step as f64 / count as f64).powi(2)));
            ticks.extend(inner.map(|time| Tick { time, pinned: false, abrupt: false }));
            ticks.push(Tick { time, pinned: true, abrupt });
            from = root(time);
        }
        ticks
    }
}

/// The parts to a base cell along each axis and, last, in time.
pub(super) type Resolution = Vec<usize>;
