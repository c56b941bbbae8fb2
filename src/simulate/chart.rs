//! The policy and the coefficients of one state without a horizon, tabulated so that a step costs little.
//!
//! A cell holds parabolas only where a further point confirms them. Elsewhere the policy is asked each time.

use super::octaves::Octaves;
use crate::{Action, State};

/// There are 2^BITS cells to each doubling of the distance from the origin.
const BITS: u32 = 6;
/// The cells span so many doublings below and above the state's length scale.
const DOUBLINGS: [i32; 2] = [16, 32];
/// The relative error allowed in a parabola.
const TOLERANCE: f64 = 1e-6;

pub(super) struct Chart {
    origin: f64,
    mesh: Octaves,
    /// Below and above the origin.
    sides: [Vec<Cell>; 2],
}

#[derive(Default)]
pub(super) struct Cell {
    /// The action, if it is the same throughout.
    pub action: Option<Action>,
    /// For each number, its coefficients in the distance from the cell's start; none if they do not fit.
    pub parabolas: Vec<[f64; 3]>,
}

impl Chart {
    /// Tabulates `read`, which gives the action at a state and, if a path can continue there, its numbers.
    pub fn new(
        state: &State,
        start: f64,
        length: f64,
        mut read: impl FnMut(f64) -> (Action, Vec<f64>),
    ) -> Self {
        let origin = [state.low, state.high].into_iter().find(|end| end.is_finite()).unwrap_or(start);
        let mesh = Octaves::new(length * 0.5_f64.powi(DOUBLINGS[0]), BITS);
        let sides = [0, 1].map(|side| {
            let reach = (state.end(side) - origin).abs().min(length * 2_f64.powi(DOUBLINGS[1]));
            let mut read = |distance: f64| read(origin + [-distance, distance][side]);
            let mut left = read(0.0);
            let cells = (0..mesh.cell(reach)).map(|cell| {
                let (start, width) = (mesh.start(cell), mesh.width(cell));
                let [quarter, middle, right] = [0.25, 0.5, 1.0].map(|share| read(start + share * width));
                let cell = Cell::through([&left, &quarter, &middle, &right], width);
                left = right;
                cell
            });
            cells.collect()
        });
        Self { origin, mesh, sides }
    }

    /// The cell of `x`, and how far along it `x` is.
    #[inline]
    pub fn find(&self, x: f64) -> Option<(&Cell, f64)> {
        let distance = (x - self.origin).abs();
        let cell = self.mesh.cell(distance);
        Some((self.sides[usize::from(x >= self.origin)].get(cell)?, distance - self.mesh.start(cell)))
    }
}

impl Cell {
    /// From readings at 0, 1/4, 1/2 and all of its width.
    fn through(readings: [&(Action, Vec<f64>); 4], width: f64) -> Self {
        let (action, count) = (readings[0].0, readings[0].1.len());
        if readings.iter().any(|reading| reading.0 != action || reading.1.len() != count) {
            return Self::default();
        }
        let fit = |index: usize| parabola(readings.map(|reading| reading.1[index]), width);
        Self {
            action: Some(action),
            parabolas: (0..count).map(fit).collect::<Option<_>>().unwrap_or_default(),
        }
    }
}

/// The coefficients of the parabola through values at 0, 1/2 and all of `width`, if that at 1/4 confirms it.
pub(super) fn parabola([left, quarter, middle, right]: [f64; 4], width: f64) -> Option<[f64; 3]> {
    if [quarter, middle, right] == [left; 3] {
        return Some([left, 0.0, 0.0]);
    }
    let bend = 2.0 * ((right - middle) - (middle - left));
    let rise = right - left - bend;
    let error = (left + 0.25 * (rise + 0.25 * bend) - quarter).abs();
    let fits = error.is_finite() && left * right > 0.0 && error <= TOLERANCE * left.abs().min(right.abs());
    fits.then_some([left, rise / width, bend / width / width])
}
