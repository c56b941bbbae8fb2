//! The downward size of a jump under one control.

use super::kernel::Ray;
use crate::expr::{Piece, Slots};
use crate::generator::JumpShape;
use crate::numerics::first_true;

/// The downward sizes of one jump under one control.
#[derive(Clone)]
pub(super) struct Sizes<'a> {
    pub shape: &'a JumpShape,
    support: (f64, f64),
    /// Pieces of the downward size that meet the support, none of them falling.
    pub pieces: Vec<Piece>,
    /// Whether a size has been seen that moves the state up.
    pub upward: bool,
}

impl<'a> Sizes<'a> {
    pub fn new(shape: &'a JumpShape) -> Self {
        let support = shape.law().map_or((0.0, 0.0), |law| law.support());
        Self { shape, support, pieces: Vec::new(), upward: false }
    }

    /// Fills `pieces`, and says whether the size has that form.
    pub fn split(&mut self, slots: &Slots) -> bool {
        let Some(pieces) = &self.shape.pieces[0] else { return false };
        pieces.at(slots, &mut self.pieces);
        let (least, most) = self.support;
        self.pieces.retain(|piece| piece.high >= least && piece.low < most);
        let mut rising = true;
        for piece in &mut self.pieces {
            (piece.intercept, piece.slope) = (-piece.intercept, -piece.slope);
            let lowest = if piece.slope == 0.0 { 0.0 } else { piece.slope * piece.low.max(least) };
            self.upward |= piece.slope >= 0.0 && piece.intercept + lowest < -1e-12 * lowest.abs();
            rising &= piece.slope >= 0.0;
        }
        rising
    }

    /// E f(Z) for a size of any form, where f is not smooth at `levels`.
    pub fn expect(&mut self, slots: &Slots, levels: &[f64], f: impl Fn(f64) -> f64) -> f64 {
        let size = |y: f64| -self.shape.size(0, slots, y);
        let upward = std::cell::Cell::new(false);
        let at = |y: f64| {
            let size = size(y);
            upward.set(upward.get() || size < 0.0);
            f(size)
        };
        let mean = match self.shape.law() {
            None => at(0.0),
            Some(law) => {
                // Hints only: they are right for a rising size, which may have a cap.
                let (least, most) = (self.support.0.max(-1e300), self.support.1.min(1e300));
                let levels = levels.iter().copied().chain([size(most)]);
                let breaks: Vec<f64> =
                    levels.map(|level| first_true(|y| size(y) >= level, least, most)).collect();
                law.expect(&at, &breaks.into_iter().filter(|&y| law.tail(y) > 1e-100).collect::<Vec<_>>())
            }
        };
        self.upward |= upward.get();
        mean
    }

    /// E max(Z − `level`, 0).
    pub fn mean_excess(&mut self, slots: &Slots, level: f64) -> f64 {
        if !self.split(slots) {
            return self.expect(slots, &[level], |size| (size - level).max(0.0));
        }
        let part = |piece: &Piece| {
            let low = if piece.slope > 0.0 {
                piece.low.max((level - piece.intercept) / piece.slope)
            } else {
                piece.low
            };
            let mass = self.shape.tail(low) - self.shape.tail(piece.high);
            let moment = self
                .shape
                .law()
                .filter(|_| piece.slope > 0.0)
                .map(|law| law.partial_moment(1, low, piece.high));
            if mass > 0.0 {
                ((piece.intercept - level) * mass + piece.slope * moment.unwrap_or(0.0)).max(0.0)
            } else {
                0.0
            }
        };
        self.pieces.iter().map(part).sum()
    }

    /// The rays of the sloped pieces.
    pub fn rays(&self) -> impl Iterator<Item = Ray> + '_ {
        self.pieces.iter().filter(|piece| piece.slope > 0.0).map(ray_of)
    }
}

pub(super) fn ray_of(piece: &Piece) -> Ray {
    Ray { intercept: piece.intercept, slope: piece.slope }
}
