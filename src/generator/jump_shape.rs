//! How the sizes of one jump depend on its random variables and on the controls.

use crate::expr::{Piece, Pieces, SLOTS, Slots, Tape};
use crate::problem::{Jump, Random};
use crate::{Distribution, Expr, Var};

/// A jump that overshoots an end by this share of its size has, but for rounding, landed on it.
pub(crate) const LANDING_SLACK: f64 = 1e-13;
/// With more atoms than this, the search does not try each control that lands one on an end.
const FEW_ATOMS: usize = 40;

/// The sizes of a jump, in the order of the states.
#[derive(Debug)]
pub(crate) struct JumpShape {
    pub sizes: Vec<Expr>,
    pub randoms: Vec<Random>,
    /// For each size, if it is piecewise linear in the only random variable, or has none.
    pub pieces: Vec<Option<Pieces>>,
    /// The variables that any size uses.
    pub variables: u64,
    medians: Vec<f64>,
    tape: Tape,
    used_slots: Vec<usize>,
}

impl JumpShape {
    pub(super) fn new(jump: &Jump) -> Self {
        let random = jump.randoms.first().map_or(Var::placeholder(), |random| random.var);
        let pieces = |size: &Expr| size.linear_pieces(random).filter(|_| jump.randoms.len() <= 1);
        // A quantile above the median, which is often 0.
        let typical = |random: &Random| random.law.tail_quantile(0.3 * random.law.tail(0.0).max(1e-9));
        let variables = jump.sizes.iter().fold(0, |bits, size| bits | size.variables());
        Self {
            sizes: jump.sizes.clone(),
            randoms: jump.randoms.clone(),
            pieces: jump.sizes.iter().map(pieces).collect(),
            variables,
            tape: Tape::new(&jump.sizes, 0),
            used_slots: (0..SLOTS).filter(|slot| variables >> slot & 1 == 1).collect(),
            medians: jump.randoms.iter().map(typical).collect(),
        }
    }

    /// The law of the first random variable.
    pub fn law(&self) -> Option<&Distribution> {
        self.randoms.first().map(|random| &random.law)
    }

    /// P(Y > y), where a jump without a random variable has only the infinite `y`.
    #[inline]
    pub fn tail(&self, y: f64) -> f64 {
        match self.law() {
            Some(law) if y.is_finite() => law.tail(y),
            _ => f64::from(y < 0.0),
        }
    }

    pub fn registers(&self) -> Vec<f64> {
        self.tape.registers()
    }

    /// All sizes, for the draws in `slots`.
    #[inline]
    pub fn evaluate(&self, slots: &Slots, registers: &mut [f64], sizes: &mut [f64]) {
        self.used_slots.iter().for_each(|&slot| registers[slot] = slots[slot]);
        self.tape.run_outer(registers);
        sizes
            .iter_mut()
            .enumerate()
            .take(self.sizes.len())
            .for_each(|(state, size)| *size = self.tape.output(registers, state));
    }

    /// The sizes for a middling draw.
    pub fn typical_sizes(&self, slots: &Slots) -> impl Iterator<Item = f64> {
        let mut slots = *slots;
        for (random, &median) in self.randoms.iter().zip(&self.medians) {
            slots[random.var.slot()] = median;
        }
        self.sizes.iter().map(move |size| size.eval_at(&slots))
    }

    /// The size in one state when the first random variable is `y`.
    pub fn size(&self, state: usize, slots: &Slots, y: f64) -> f64 {
        let mut slots = *slots;
        if let Some(random) = self.randoms.first() {
            slots[random.var.slot()] = y;
        }
        self.sizes[state].eval_at(&slots)
    }

    /// Whether the law has atoms, and too many for [`cliffs`](Self::cliffs) to land each on an end.
    pub fn has_many_atoms(&self) -> bool {
        self.law().is_some_and(|law| law.atoms().0.len() > FEW_ATOMS)
    }

    /// Adds the values of `control` at which, with a positive probability, `state` moves by exactly `room`.
    pub fn cliffs(&self, state: usize, control: Var, room: f64, slots: &Slots, found: &mut Vec<f64>) {
        if !self.sizes[state].depends_on(control) || self.randoms.len() > 1 {
            return;
        }
        let mut slots = *slots;
        let mut pieces: Vec<Piece> = Vec::with_capacity(4);
        let cap = landing(room, |value| {
            slots[control.slot()] = value;
            let Some(shape) = &self.pieces[state] else { return self.size(state, &slots, 1e300) };
            shape.at(&slots, &mut pieces);
            let level = pieces.iter().find(|piece| piece.slope == 0.0 && piece.intercept != 0.0);
            level.map_or(f64::NAN, |piece| piece.intercept)
        });
        found.extend(cap);
        if let Some(law) = self.law().filter(|_| cap.is_none() && !self.has_many_atoms()) {
            found.extend(law.atoms().0.iter().filter_map(|&atom| {
                landing(room, |value| {
                    slots[control.slot()] = value;
                    self.size(state, &slots, atom)
                })
            }));
        }
    }
}

/// The control at which `size` equals `room`, by secants from the guess that the control is the size.
fn landing(room: f64, mut size: impl FnMut(f64) -> f64) -> Option<f64> {
    let mut previous = (0.0, -room);
    let mut value = room.abs();
    for _ in 0..12 {
        let miss = size(value) - room;
        if miss.abs() <= 0.1 * LANDING_SLACK * room.abs() {
            return Some(value);
        }
        let next = value - miss * (value - previous.0) / (miss - previous.1);
        if !(next.is_finite() && miss.abs() < 1e200) {
            return None;
        }
        (previous, value) = ((value, miss), next);
    }
    None
}
