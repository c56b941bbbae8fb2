//! One panel: collocation with policy iteration, and the search for a switch of the policy inside it.

use nalgebra::{SMatrix, SVector};

use super::equation::{DRIFT, Equation, SPREAD};
use super::panel::{NODES, Node, Panel, Polynomial, SIZE, horner};
use crate::Controls;
use crate::problem::MAX_CONTROLS;
use crate::search::{Choice, Objective, Query, Search};

const MAX_ITERATIONS: usize = 60;
/// Controls further apart than this share of their size belong to different branches of the policy.
const BRANCH_GAP: f64 = 0.04;

/// A solved panel and the policy at its nodes.
#[derive(Debug, Clone)]
pub(super) struct Step {
    pub panel: Panel,
    pub choices: [Choice; SIZE],
}

/// A place where the policy changes, and the choice beyond it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Switch {
    pub at: f64,
    pub after: Choice,
}

/// Solves panels to a relative accuracy.
pub(super) struct Stepper<'a, 'e> {
    pub equation: &'e mut Equation<'a>,
    pub tolerance: f64,
    /// How closely the control sets are scanned.
    pub density: usize,
    /// g at the start of the next panel.
    pub slope: f64,
    pub iterations: usize,
}

/// The end nodes lie just inside the panel, so that a step of a coefficient falls between two panels.
fn nodes(start: f64, width: f64) -> [Node; SIZE] {
    let margin = (1e-10 * width).max(4e-13 * start).min(0.01 * width);
    std::array::from_fn(|index| Node {
        index,
        offset: (NODES[index] * width).clamp(margin, width - margin),
        width,
    })
}

fn apart(first: &Choice, second: &Choice) -> bool {
    let gap = |(a, b): (&f64, &f64)| a != b && !(a - b).abs().lt(&(BRANCH_GAP * a.abs().max(b.abs())));
    first.places != second.places || first.controls.iter().zip(second.controls.iter()).any(gap)
}

impl Stepper<'_, '_> {
    fn slack(&self) -> f64 {
        (1e-4 * self.tolerance).clamp(4e-15, 1e-10)
    }

    /// The choice and g at the end itself, if the state can live there: that needs upward drift and no noise.
    pub fn start_alive(&mut self, typical: Choice, scale: f64) -> Option<(Choice, f64)> {
        let equation = &mut *self.equation;
        let ranges = &equation.setting.generator.ranges;
        equation.visit(Node { index: SIZE, offset: 0.0, width: scale }, &[0.0; SIZE]);
        let slots = *equation.slots();
        let mut ratio = |controls: &mut Controls| match equation.row(controls) {
            Some(row) if !row.noisy && equation.coefficients()[DRIFT] > 0.0 => {
                row.known / equation.coefficients()[DRIFT]
            }
            _ => f64::INFINITY,
        };
        let reach = [1e3 * scale.max(1.0); MAX_CONTROLS];
        let query = Query { ranges, slots: &slots, reach, slack: 1e-15 / scale, scale, density: 1 };
        let mut choice = typical;
        let slope = Search::new(ranges, &[], 0).run(&mut ratio, &query, &mut choice);
        slope.is_finite().then_some((choice, slope))
    }

    /// Policy iteration on the next panel from `seed`. `None` if g does not come out positive.
    pub fn solve(&mut self, end: f64, seed: &Choice) -> Option<Step> {
        let start = self.equation.history.end();
        let nodes = nodes(start, end - start);
        self.equation.new_panel();
        let mut choices = [*seed; SIZE];
        let mut slope = [0.0; SIZE];
        let mut gain = if seed.controls.is_empty() { 0.0 } else { f64::INFINITY };
        for _ in 0..MAX_ITERATIONS {
            let noisy;
            (slope, noisy) = self.collocate(&nodes, &mut choices, &slope)?;
            // Newton's method squares the error, so the solve after a small gain is the last.
            if gain <= self.tolerance.max(1e-3 * self.tolerance.sqrt()) {
                return Some(Step { panel: Panel::new(start, end, slope), choices });
            }
            gain = 0.0;
            for (node, choice) in nodes.iter().zip(&mut choices) {
                self.equation.visit(*node, &slope);
                let size = self.equation.size(&choice.controls);
                let before = *choice;
                let cost = self.equation.improve(choice, 0, self.slack() * size);
                if node.index > 0 || !noisy {
                    cost.is_finite().then_some(())?;
                    gain = gain.max(-cost / size);
                } else if !cost.is_finite() {
                    *choice = before;
                }
            }
        }
        None
    }

    /// g for the given policy, and whether there is noise, which makes g continuous.
    fn collocate(
        &mut self,
        nodes: &[Node; SIZE],
        choices: &mut [Choice; SIZE],
        last: &Polynomial,
    ) -> Option<(Polynomial, bool)> {
        self.iterations += 1;
        let (mut matrix, mut known) = (SMatrix::<f64, SIZE, SIZE>::zeros(), SVector::<f64, SIZE>::zeros());
        let mut noisy = false;
        for node in nodes.iter().rev() {
            let (weights, value) = if node.index == 0 && noisy {
                (std::array::from_fn(|power| if power % 2 == 0 { 1.0 } else { -1.0 }), self.slope)
            } else {
                self.equation.visit(*node, last);
                if *last == [0.0; SIZE] {
                    self.equation.follow(&mut choices[node.index]);
                }
                let row = self.equation.row(&choices[node.index].controls)?;
                noisy = row.noisy && node.index > 0;
                (row.weights, row.known)
            };
            let scale = 1.0 / weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
            weights
                .iter()
                .enumerate()
                .for_each(|(power, weight)| matrix[(node.index, power)] = weight * scale);
            known[node.index] = value * scale;
        }
        let slope: Polynomial = matrix.lu().solve(&known)?.into();
        NODES
            .iter()
            .all(|share| {
                horner(&slope, 2.0 * share - 1.0).is_normal() && horner(&slope, 2.0 * share - 1.0) > 0.0
            })
            .then_some((slope, noisy))
    }

    /// The error of a step, relative to g.
    pub fn error(&mut self, step: &Step, scale: f64) -> f64 {
        let (panel, middle) = (&step.panel, SIZE / 2);
        let least = panel.at(panel.start).0.min(panel.at(panel.end).0);
        self.equation.visit(nodes(panel.start, panel.width())[middle], &panel.slope);
        let size = self.equation.size(&step.choices[middle].controls);
        let (equation, share) = (&*self.equation, (panel.width() / scale).min(1.0));
        let noisy = equation.coefficients()[SPREAD] > 0.0;
        // With noise, an error in g stays; without, only its integral over the panel does.
        let mut error = panel.truncation() / least * if noisy { share.max(0.03) } else { share };
        for (jump, source) in equation.sources.iter().enumerate() {
            let rate = equation.coefficients()[equation.setting.generator.terms.rate(jump)];
            let rough = source
                .staircase
                .map_or(0.0, |stairs| stairs.roughness() * rate * equation.history.initial / size);
            // A control can exploit the steps that smoothing hides, to second order.
            let exploited = if step.choices[middle].controls.is_empty() { 0.0 } else { 0.1 * rough * rough };
            error += 0.02 * rough * share + exploited * share.max(0.03);
        }
        error
    }

    /// The first switch in a panel that was solved from `seed`. A scan of the control sets looks for rivals.
    pub fn find_switch(&mut self, step: &mut Step, seed: &Choice) -> Option<Switch> {
        let (start, width, slope) = (step.panel.start, step.panel.width(), step.panel.slope);
        let nodes = nodes(start, width);
        let drifted = (1..SIZE).find(|&index| step.choices[index].places != seed.places);
        let mut found =
            drifted.map(|index| (nodes[index].offset, step.choices[index - 1], step.choices[index]));
        let searched = !self.equation.setting.generator.search.is_empty();
        for index in [SIZE / 2, SIZE - 1].into_iter().filter(|_| searched) {
            self.equation.visit(nodes[index], &slope);
            let (mut rival, held) = (step.choices[index], step.choices[index]);
            let size = self.equation.size(&held.controls);
            let before = self.equation.cost(&mut { held.controls });
            let cost = self.equation.improve(&mut rival, self.density, self.slack() * size);
            if cost < before - (30.0 * self.slack()).max(0.01 * self.tolerance) * size && apart(&rival, &held)
            {
                if drifted.is_none_or(|first| index < first)
                    || apart(&rival, &step.choices[drifted.unwrap_or(0)])
                {
                    found = Some((nodes[index].offset, *seed, rival));
                }
                break;
            }
        }
        let (mut beyond, mut old, mut new) = found?;
        old.places = seed.places;
        let mut before = 0.0;
        while beyond - before > self.resolution(width) {
            let offset = 0.5 * (before + beyond);
            self.equation.visit(Node { index: SIZE, offset, width }, &slope);
            let (mut stay, mut leave) = (old, new);
            self.equation.follow(&mut stay);
            let slack = self.slack() * self.equation.size(&stay.controls);
            let staying = self.equation.improve(&mut stay, 0, slack);
            let leaving = self.equation.improve(&mut leave, 0, slack);
            if leaving < staying - 2.0 * slack && apart(&stay, &leave) {
                (beyond, new) = (offset, leave);
            } else if stay.places != seed.places {
                (beyond, new) = (offset, stay);
            } else {
                (before, old) = (offset, stay);
            }
        }
        Some(Switch { at: start + if before == 0.0 { 0.0 } else { beyond }, after: new })
    }

    /// How closely a switch is located; the error grows with the square of the miss.
    pub fn resolution(&self, width: f64) -> f64 {
        width * (0.03 * self.tolerance.sqrt()).min(1e-4)
    }
}
