//! The opponent's reply where our best choice leaves them indifferent.

use super::{Choice, Run, Spot};

/// The relative step to either side of our choice.
const STEP: f64 = 1e-6;

impl Run<'_> {
    /// Replaces the reply by the blend of the replies on either side that makes our choice stationary.
    ///
    /// Every blend has the same cost, but only this one gives the derivative that Newton's method needs.
    pub(super) fn balance_reply(&mut self, choice: &mut Choice, cost: f64) {
        let inside = |control: &&usize| choice.places[**control].spot == Spot::Inside;
        let Some(&control) = self.search.ours.iter().find(inside) else { return };
        let step = STEP * choice.controls[control].abs().max(STEP * self.query.scale);
        let [(below, fall), (above, rise)] = [-step, step].map(|step| {
            let mut beside = *choice;
            beside.controls[control] += step;
            let change = self.outcome(0, &mut beside) - cost;
            (beside, change)
        });
        if !(fall > 0.0 && rise > 0.0 && (fall + rise).is_finite()) {
            return;
        }
        let mut blend = *choice;
        for &theirs in &self.search.theirs {
            let (from, to) = (below.controls[theirs], above.controls[theirs]);
            if below.places[theirs].piece != above.places[theirs].piece {
                return;
            }
            if from != to {
                blend.controls[theirs] = from + (to - from) * fall / (fall + rise);
                blend.places[theirs].spot = Spot::Inside;
            }
        }
        if self.objective.cost(&mut blend.controls) >= cost - 4.0 * self.query.slack {
            *choice = blend;
        }
    }
}
