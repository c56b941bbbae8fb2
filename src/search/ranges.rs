//! The ranges of the controls at one state, and where a choice lies in them.

use crate::expr::Slots;
use crate::problem::{Control, MAX_CONTROLS};
use crate::{Controls, Expr};

/// Where in a piece of its set a control lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Spot {
    #[default]
    Inside,
    Low,
    High,
    /// Where a jump just fails to leave the range, counted from the lowest.
    Cliff(u8),
}

/// The piece of a control's set, and the spot in it. A change of place is a switch of the policy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Place {
    pub piece: u16,
    pub spot: Spot,
}

/// A value for each control, and its place.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Choice {
    pub controls: Controls,
    pub places: [Place; MAX_CONTROLS],
}

/// The sets of some controls.
#[derive(Debug, Clone)]
pub(crate) struct Ranges {
    pub controls: Vec<Control>,
    /// The ends of each piece, where both are constants.
    constant: Vec<Vec<Option<(f64, f64)>>>,
    /// Whether -∞ and ∞ are themselves values of each control.
    pub attains_infinity: [[bool; 2]; MAX_CONTROLS],
}

impl Ranges {
    pub fn new(controls: &[Control]) -> Self {
        let ends = |(low, high): &(Expr, Expr)| low.as_constant().zip(high.as_constant());
        let constant = controls.iter().map(|control| control.set.pieces.iter().map(ends).collect()).collect();
        Self { controls: controls.to_vec(), constant, attains_infinity: Default::default() }
    }

    pub fn len(&self) -> usize {
        self.controls.len()
    }

    pub fn pieces(&self, control: usize) -> usize {
        self.constant[control].len()
    }

    /// `slots` with the values of the controls written in.
    pub fn with_controls(&self, slots: &Slots, controls: &[f64]) -> Slots {
        let mut slots = *slots;
        for (control, &value) in self.controls.iter().zip(controls) {
            slots[control.var.slot()] = value;
        }
        slots
    }

    /// The ends of a piece as stated. They may depend on the other `controls`.
    #[inline]
    pub fn ends(&self, control: usize, piece: usize, slots: &Slots, controls: &[f64]) -> (f64, f64) {
        self.constant[control][piece].unwrap_or_else(|| {
            let slots = self.with_controls(slots, controls);
            let (low, high) = &self.controls[control].set.pieces[piece];
            (low.eval_at(&slots), high.eval_at(&slots))
        })
    }

    /// `ends` with each infinite end that is no value of the control brought in to `reach`.
    #[inline]
    pub fn within_reach(&self, control: usize, (low, high): (f64, f64), reach: f64) -> (f64, f64) {
        let [below, above] = self.attains_infinity[control];
        let near_low = if low == f64::NEG_INFINITY && !below { high.min(0.0) - reach } else { low };
        let near_high = if high == f64::INFINITY && !above { low.max(0.0) + reach } else { high };
        (near_low, near_high)
    }

    /// The order in which the ranges can be worked out: ours, then the opponent's.
    pub fn order(&self) -> impl Iterator<Item = usize> + '_ {
        let player =
            move |opponent| (0..self.len()).filter(move |&index| self.controls[index].opponent == opponent);
        player(false).chain(player(true))
    }

    /// The choice a `share` of the way through each set; an unbounded range is taken as `reach` long.
    pub fn at_share(&self, slots: &Slots, share: impl Fn(usize) -> f64, reach: f64) -> Choice {
        let mut choice = Choice { controls: Controls::new(vec![0.0; self.len()]), ..Choice::default() };
        for control in self.order() {
            let share = share(control);
            let piece = ((share * self.pieces(control) as f64) as usize).min(self.pieces(control) - 1);
            let (low, high) = self.ends(control, piece, slots, &choice.controls);
            let near_low = if low.is_finite() { low } else { high.min(0.0) - reach };
            let near_high = if high.is_finite() { high } else { low.max(0.0) + reach };
            choice.controls[control] =
                if low == high { low } else { near_low + share * (near_high - near_low) };
            choice.places[control].piece = piece as u16;
        }
        choice
    }

    /// Moves each control to the nearest value of its set, and onto the end that its place names.
    pub fn admit(&self, slots: &Slots, choice: &mut Choice) {
        for control in self.order() {
            let place = choice.places[control];
            let (low, high) = self.ends(control, place.piece.into(), slots, &choice.controls);
            let value = &mut choice.controls[control];
            *value = match place.spot {
                Spot::Low => low,
                Spot::High => high,
                Spot::Inside | Spot::Cliff(_) => value.max(low).min(high),
            };
        }
    }

    /// Names the spots of controls that lie on an end, and clears those of controls that do not.
    pub fn mark_ends(&self, slots: &Slots, choice: &mut Choice, controls: &[usize]) {
        for &control in controls {
            let (low, high) =
                self.ends(control, choice.places[control].piece.into(), slots, &choice.controls);
            choice.places[control].spot = spot(choice.controls[control], (low, high));
        }
    }
}

pub(super) fn spot(value: f64, (low, high): (f64, f64)) -> Spot {
    if value == low {
        Spot::Low
    } else if value == high {
        Spot::High
    } else {
        Spot::Inside
    }
}
