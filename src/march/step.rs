//! One panel: collocation with policy iteration.

use nalgebra::{SMatrix, SVector};

use super::equation::{DRIFT, Equation, SPREAD};
use super::panel::{NODES, Node, Panel, Polynomial, SIZE, horner};
use crate::Controls;
use crate::problem::MAX_CONTROLS;
use crate::search::{Choice, Query, Search, Spot, differ};

const MAX_ITERATIONS: usize = 60;

/// A solved panel and the policy at its nodes.
#[derive(Debug, Clone)]
pub(super) struct Step {
    pub panel: Panel,
    pub choices: [Choice; SIZE],
}

/// Solves panels to a relative accuracy.
pub(super) struct Stepper<'a, 'e> {
    pub equation: &'e mut Equation<'a>,
    pub tolerance: f64,
    pub grain: f64,
    /// How closely the control sets are scanned.
    pub density: usize,
    /// g at the start of the next panel.
    pub slope: f64,
    pub iterations: usize,
    /// A branch of the policy so nearly as good that single atoms decide between the two.
    pub contender: Option<Choice>,
}

/// The end nodes lie just inside the panel, so that a step of a coefficient falls between two panels.
pub(super) fn nodes(start: f64, width: f64) -> [Node; SIZE] {
    let margin = (1e-10 * width).max(4e-13 * start).min(0.01 * width);
    std::array::from_fn(|index| Node {
        index,
        offset: (NODES[index] * width).clamp(margin, width - margin),
        width,
    })
}

impl Stepper<'_, '_> {
    pub fn slack(&self) -> f64 {
        (1e-4 * self.tolerance).clamp(4e-15, 1e-10).max(0.02 * self.grain)
    }

    /// The choice and g at the end itself, if the state can live there: that needs upward drift and no noise.
    pub fn start_alive(&mut self, typical: Choice, scale: f64) -> Option<(Choice, f64)> {
        let equation = &mut *self.equation;
        let ranges = &equation.setting.generator.ranges;
        equation.visit(Node { index: SIZE, offset: 0.0, width: 1e-14 * scale }, &[0.0; SIZE]);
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
        let mut gains = [f64::INFINITY, if seed.controls.is_empty() { 0.0 } else { f64::INFINITY }];
        for _ in 0..MAX_ITERATIONS {
            let noisy;
            (slope, noisy) = self.collocate(&nodes, &mut choices, &slope)?;
            let [before, gain] = gains;
            // Newton's method squares the error, so the solve after a small gain is the last.
            let mut is_last = gain <= self.tolerance.max(1e-3 * self.tolerance.sqrt()).max(self.grain)
                || before < 1.0 && gain * (gain / before) <= 0.02 * self.tolerance;
            if !is_last {
                gains = [gain, self.improve(&nodes, &mut choices, seed, &slope, noisy)?];
                is_last = gains[1] <= self.slack() && self.grain == 0.0;
            }
            if is_last {
                return Some(Step { panel: Panel::new(start, end, slope), choices });
            }
        }
        None
    }

    /// Improves the choice at each node, and returns the largest relative gain. `None` if nothing is allowed.
    fn improve(
        &mut self,
        nodes: &[Node; SIZE],
        choices: &mut [Choice; SIZE],
        seed: &Choice,
        slope: &Polynomial,
        noisy: bool,
    ) -> Option<f64> {
        let mut gain = 0.0_f64;
        // Where nothing depends on the state, inner controls that stay put at the end and in the middle have settled.
        let mut settled =
            self.equation.is_homogeneous && seed.places.iter().all(|place| place.spot == Spot::Inside);
        for (turn, index) in [7, 4, 0, 1, 2, 3, 5, 6].into_iter().enumerate() {
            if turn == 2 && settled && gain <= self.slack() {
                break;
            }
            let (before, choice) = (choices[index], &mut choices[index]);
            self.equation.visit(nodes[index], slope);
            let size = self.equation.size(&choice.controls);
            // No walk downhill returns from infinity, where an early iterate may have led.
            let strayed =
                before.places != seed.places && before.controls.iter().any(|value| value.is_infinite());
            let cost = self.equation.improve(choice, strayed.into(), self.slack() * size);
            if index > 0 || !noisy {
                cost.is_finite().then_some(())?;
                gain = gain.max(-cost / size);
            } else if !cost.is_finite() {
                *choice = before;
            }
            settled &= !choice.controls.iter().zip(seed.controls.iter()).any(|(&a, &b)| differ(a, b, 1e-7));
        }
        Some(gain)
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

        self.equation.visit(nodes(panel.start, panel.width())[middle], &panel.slope);
        let size = self.equation.size(&step.choices[middle].controls);
        let (equation, share) = (&*self.equation, (panel.width() / scale).min(1.0));
        let noisy = equation.coefficients()[SPREAD] > 0.0;
        // With noise, an error in g stays; without, only its integral over the panel does.
        let mut error = panel.truncation() * if noisy { share.max(0.03) } else { share };
        for (jump, source) in equation.sources.iter().enumerate() {
            let rate = equation.coefficients()[equation.setting.generator.terms.rate(jump)];
            let rough = source
                .staircase
                .map_or(0.0, |stairs| stairs.roughness() * rate * equation.history.initial / size);
            // A control can exploit the steps that smoothing hides, to second order.
            let exploited = if step.choices[middle].controls.is_empty() { 0.0 } else { 0.1 * rough * rough };
            let hidden = if self.contender.is_some() { 0.5 } else { 0.02 };
            error += hidden * rough * share + exploited * share.max(0.03);
        }
        error
    }
}
