//! Finding where the policy changes inside a panel.

use super::panel::{Node, SIZE};
use super::step::{Step, Stepper, nodes};
use crate::search::{Choice, Objective, differ};

/// Smoothing a staircase moves it by at most this many times its roughness.
const HANDICAP: f64 = 6.0;
/// Controls further apart than this share of their size belong to different branches of the policy.
const BRANCH_GAP: f64 = 0.04;

/// A place where the policy changes, and the choice beyond it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Switch {
    pub at: f64,
    pub after: Choice,
    /// Whether the panel kept the old policy throughout, so that g is right up to the switch.
    pub exact: bool,
    /// Whether the controls pass through it without a jump.
    gradual: bool,
}

fn differ_in_value(first: &Choice, second: &Choice) -> bool {
    first.controls.iter().zip(second.controls.iter()).any(|(&a, &b)| differ(a, b, BRANCH_GAP))
}

fn apart(first: &Choice, second: &Choice) -> bool {
    first.places != second.places || differ_in_value(first, second)
}

impl Stepper<'_, '_> {
    /// The first switch in a solved panel. If the new policy has already bent g, shorter panels close in on it,
    /// and where it turns out to lie beyond one of them, that one replaces `step`.
    pub fn locate_switch(&mut self, step: &mut Step, seed: &Choice) -> Option<Switch> {
        let mut switch = self.find_switch(step, seed, None)?;
        let width = step.panel.width();
        for margin in [3e-2, 1e-3, 3e-5] {
            let end = switch.at + margin * width;
            let resolution = self.resolution(width, switch.gradual);
            if switch.exact || margin * width < resolution {
                break;
            } else if end < step.panel.end {
                let Some(shorter) = self.solve(end, seed) else { break };
                *step = shorter;
                let before = switch;
                switch = self.find_switch(step, seed, Some((before, 0.03 * margin * width)))?;
                switch.exact |= (switch.at - before.at).abs() < 3.0 * resolution && margin < 0.01;
            }
        }
        Some(switch)
    }

    /// The first switch in a panel that was solved from `seed`. A scan of the control sets looks for rivals.
    /// `expected` is where a longer panel had it, and how far that may be off.
    fn find_switch(&mut self, step: &Step, seed: &Choice, expected: Option<(Switch, f64)>) -> Option<Switch> {
        let (start, width, slope) = (step.panel.start, step.panel.width(), step.panel.slope);
        let nodes = nodes(start, width);
        let drifted = self.first_drift(step, seed);
        let mut found =
            drifted.map(|index| (nodes[index].offset, step.choices[index - 1], step.choices[index]));
        let searched = !self.equation.setting.generator.search.is_empty();
        let stepped = self.equation.sources.iter().any(|source| source.has_staircase());
        let moving = self.density > 1
            && self.equation.setting.generator.search.apart(&step.choices[1], &step.choices[SIZE - 1], 1e-3);
        let scanned: &[usize] =
            match (stepped, moving || self.density > 1 && self.equation.history.panels.len() < 8) {
                (true, _) => &[1, SIZE / 2, SIZE - 1],
                (false, true) => &[SIZE / 2, SIZE - 1],
                (false, false) => &[SIZE - 1],
            };
        for &index in scanned.iter().filter(|_| searched) {
            self.equation.visit(nodes[index], &slope);
            if stepped && !self.is_contested(&step.choices[index]) {
                continue;
            }
            if let Some(rival) = self.rival(&step.choices[index]) {
                if drifted.is_none_or(|first| index < first || apart(&rival, &step.choices[first])) {
                    found = Some((nodes[index].offset, *seed, rival));
                }
                break;
            }
        }
        let (beyond, mut old, new) = found?;
        old.places = seed.places;
        let (at, after, gradual) = self.bisect(step, beyond, [old, new], expected);
        Some(Switch { at, after, gradual, exact: drifted.is_none() })
    }

    /// Where the `new` branch takes over from the `old`, which it has by the offset `beyond`. Also gives the
    /// choice there, and whether the change is gradual.
    fn bisect(
        &mut self,
        step: &Step,
        mut beyond: f64,
        [mut old, mut new]: [Choice; 2],
        expected: Option<(Switch, f64)>,
    ) -> (f64, Choice, bool) {
        let (start, width, places) = (step.panel.start, step.panel.width(), old.places);
        let mut hints =
            expected.into_iter().flat_map(|(switch, miss)| [-miss, miss].map(|by| switch.at + by - start));
        // Whether the new branch has been seen to run into the old before the switch.
        let mut merges = expected.is_some_and(|(switch, _)| switch.gradual);
        let mut before = 0.0;
        loop {
            let gradual = merges && !differ_in_value(&old, &new);
            if beyond - before <= self.resolution(width, gradual) {
                return (start + if before == 0.0 { 0.0 } else { beyond }, new, gradual);
            }
            let offset =
                hints.find(|&hint| before < hint && hint < beyond).unwrap_or(0.5 * (before + beyond));
            self.equation.visit(Node { index: SIZE, offset, width }, &step.panel.slope);
            let (mut stay, mut leave) = (old, new);
            self.equation.follow(&mut stay);
            let slack = self.slack() * self.equation.size(&stay.controls);
            let staying = self.equation.improve(&mut stay, 0, slack);
            let leaving = if gradual { f64::INFINITY } else { self.equation.improve(&mut leave, 0, slack) };
            if leaving < staying - 2.0 * slack && apart(&stay, &leave) {
                (beyond, new) = (offset, leave);
            } else if stay.places != places {
                (beyond, new) = (offset, stay);
            } else {
                merges = gradual || !apart(&stay, &leave);
                (before, old) = (offset, stay);
            }
        }
    }

    /// The first node that has left the places of `seed`. Where the cost is grainy that is mere noise.
    pub fn first_drift(&self, step: &Step, seed: &Choice) -> Option<usize> {
        (1..SIZE).find(|&index| self.grain == 0.0 && step.choices[index].places != seed.places)
    }

    /// Whether the nodes of a step have only wandered among choices as good as `seed`, as they do where the best
    /// control lies just on a limit.
    pub fn gains_nothing(&mut self, step: &Step, seed: &Choice) -> bool {
        nodes(step.panel.start, step.panel.width()).into_iter().rev().step_by(2).all(|node| {
            self.equation.visit(node, &step.panel.slope);
            let (mut held, found) = (*seed, step.choices[node.index].controls);
            self.equation.follow(&mut held);
            let same = |(a, b): (&f64, &f64)| {
                a == b
                    || (a - b).abs()
                        < 1e-3 * found.iter().fold(0.0, |most, value| value.abs().max(most)).min(f64::MAX)
            };
            held.controls.iter().zip(found.iter()).all(same)
                && self.equation.row(&held.controls).is_some_and(|row| {
                    let miss = row.known
                        - row
                            .weights
                            .iter()
                            .zip(step.panel.slope)
                            .map(|(weight, part)| weight * part)
                            .sum::<f64>();
                    miss.abs() <= self.tolerance * self.equation.size(&found)
                })
        })
    }

    /// A better choice on another branch, at the node last visited.
    fn rival(&mut self, held: &Choice) -> Option<Choice> {
        let size = self.equation.size(&held.controls);
        let before = self.equation.cost(&mut { held.controls });
        let mut rival = *held;
        let cost = self.equation.improve(&mut rival, self.density, self.slack() * size);
        let better =
            cost < before - (30.0 * self.slack()).max(0.01 * self.tolerance).max(2.0 * self.grain) * size;
        (better && apart(&rival, held)).then_some(rival)
    }

    /// Whether a rival could win at the node last visited, if the staircases were off in its favour.
    fn is_contested(&mut self, held: &Choice) -> bool {
        let cost_with = |stepper: &mut Self, handicap: f64| {
            stepper.equation.sources.iter_mut().for_each(|source| source.handicap = handicap);
            stepper.equation.cost(&mut { held.controls })
        };
        if cost_with(self, -HANDICAP) != cost_with(self, 0.0) {
            cost_with(self, HANDICAP);
        } else {
            cost_with(self, -HANDICAP);
        }
        let rival = self.rival(held);
        self.equation.sources.iter_mut().for_each(|source| source.handicap = 0.0);
        self.contender = rival.or(self.contender);
        rival.is_some()
    }

    /// How closely a switch is located. The error grows with the square of the miss, or the cube if it is gradual.
    fn resolution(&self, width: f64, gradual: bool) -> f64 {
        width * (0.03 * if gradual { self.tolerance.cbrt() } else { self.tolerance.sqrt() }).min(1e-4)
    }
}
