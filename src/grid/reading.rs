//! The policy between the nodes.

use super::axis::Rim;
use super::field::{Field, Spans, window};
use super::lagrange::{MOST, weights};
use super::model::Model;
use super::policy::Move;
use crate::search::{Choice, Ranges, Spot};
use crate::{Action, Point};

/// Neighbouring controls further apart than this share of their size, and than the next ones are, are a jump.
pub(super) const JUMP: f64 = 0.1;

impl Model {
    /// The sets of the numbers that come with an action, and where those are kept.
    pub fn chosen_with(&self, action: Action) -> Option<(&Ranges, usize)> {
        match action {
            Action::Continue => Some((&self.generator.ranges, 0)),
            Action::Impulse(index) => Some((&self.leaps[index].ranges, self.leaps[index].offset)),
            Action::Stop | Action::Singular(_) => None,
        }
    }
}

impl Field {
    /// The action at the nearest node, and its numbers through `count` nodes along each axis, or through fewer
    /// where the policy switches among them.
    pub fn choice(&self, model: &Model, point: &Point, count: usize) -> (Action, Choice) {
        let (mesh, states) = (&self.mesh, point.states());
        let (times, shares) = self.times(model, point.time(), count, usize::from(self.time_steps > 0));
        let heaviest =
            times.clone().max_by(|a, b| shares[a - times.start].total_cmp(&shares[b - times.start]));
        let policy = &self.slices[heaviest.unwrap_or(0)].policy;
        let mut nearest = mesh.regime_start(states);
        let on_node = mesh.nearest(states);
        let spans: Spans = std::array::from_fn(|axis| {
            let Some(line) = mesh.axes.get(axis) else { return (0..1, [1.0; MOST]) };
            // The controls on a cut, or where the process ends, say nothing of those inside.
            let skipped = |side: usize| {
                let rim = on_node - mesh.index(on_node, axis) * mesh.strides[axis]
                    + side * (line.len() - 1) * mesh.strides[axis];
                usize::from(line.rims[side] == Rim::Cut || policy.moves[rim] == Move::Exit)
            };
            let within = skipped(0)..line.len() - skipped(1);
            let x = mesh.coordinate(states, axis).clamp(line.ends().0, line.ends().1);
            nearest += line.nearest(x).clamp(within.start, within.end - 1) * mesh.strides[axis];
            let span = window(line.locate(x), count, within);
            (span.clone(), weights(&line.nodes[span], x))
        });
        let action = policy.moves[nearest].action();
        let Some((ranges, offset)) = model.chosen_with(action) else { return (action, Choice::default()) };
        let mut choice = policy.choice(nearest, offset, ranges.len());
        let (centre, mut change, mut uniform, mut blends) =
            (choice, [0.0; crate::problem::MAX_CONTROLS], true, true);
        for (slice, share) in self.slices[times].iter().zip(shares).filter(|_| ranges.len() > 0) {
            self.each_node(states, &spans, |node, weight| {
                if (share * weight).abs() < 1e-7 {
                    return;
                }
                let other = slice.policy.choice(node, offset, ranges.len());
                uniform &= other.places == centre.places;
                blends &= slice.policy.moves[node].action() == action;
                for (index, change) in change.iter_mut().enumerate().take(ranges.len()) {
                    let (from, to) = (centre.controls[index], other.controls[index]);
                    if other.places[index] != centre.places[index] {
                        choice.places[index].spot = Spot::Inside;
                        blends &= other.places[index].piece == centre.places[index].piece
                            && (to - from).abs() < JUMP * from.abs().max(to.abs()).min(f64::MAX);
                    }
                    *change += if from == to { 0.0 } else { share * weight * (to - from) };
                }
            });
        }
        if count > 2 && !(uniform && blends) {
            return self.choice(model, point, 2);
        } else if blends && change.iter().all(|change| change.is_finite()) {
            choice.controls.iter_mut().zip(change).for_each(|(value, change)| *value += change);
        } else {
            choice = centre;
        }
        (action, choice)
    }
}
