//! A problem compiled for the grid.

use crate::expr::{Slots, Tape};
use crate::generator::{DISCOUNT, Generator, RUNNING, Terms};
use crate::problem::{Definition, State, bits};
use crate::search::{Choice, Ranges, Search};
use crate::{Edge, Expr, Problem, Var};

/// An impulse, compiled. The tape gives its cost, then the new value of each state.
#[derive(Debug)]
pub(super) struct Leap {
    pub ranges: Ranges,
    pub search: Search,
    pub tape: Tape,
    /// Where its choices start among the numbers kept for each node.
    pub offset: usize,
}

#[derive(Debug)]
pub(super) struct Model {
    pub problem: Problem,
    pub generator: Generator,
    /// The index among the states of each continuous one, and of each integer one.
    pub axes: Vec<usize>,
    pub integers: Vec<usize>,
    /// The slot of each axis.
    pub slots: Vec<usize>,
    /// The cost of stopping, then for each singular control its cost and its move along each axis.
    pub interventions: Tape,
    pub leaps: Vec<Leap>,
    /// The number of controls and impulse choices kept for each node.
    pub width: usize,
    /// The controls with a known maximiser, and the search for the others.
    pub known: Vec<usize>,
    pub search_unknown: Search,
    /// For each jump, whether where it lands depends on neither controls nor time.
    pub fixed_landings: Vec<bool>,
    /// For each axis, whether a control with a closed form moves it.
    pub steered: Vec<bool>,
    /// For each singular control, whether the value is linear where it pushes: one state, and fixed terms.
    pub linear_pushes: Vec<bool>,
    /// Whether there are impulses, and none of their terms depends on time.
    pub has_timeless_impulses: bool,
    /// Whether every control is chosen from finitely many values.
    pub finite_sets: bool,
    /// Whether the cost is a multiple of the chance of leaving.
    pub is_chance: bool,
    /// Every choice, where the rows can be tabulated.
    pub tabulated: Option<Vec<Choice>>,
}

impl Model {
    pub fn new(problem: &Problem, typical: &Slots) -> Self {
        let definition = &*problem.0;
        let (generator, axes, sign) =
            (Generator::new(definition, typical), definition.continuous(), definition.sign());
        let mut outputs =
            vec![definition.stop.as_ref().map_or(Expr::from(f64::INFINITY), |stop| sign * stop)];
        for singular in &definition.singulars {
            outputs.push(sign * &singular.payoff);
            outputs.extend(axes.iter().map(|&state| singular.direction[state].clone()));
        }
        let mut width = definition.controls.len();
        let leap = |impulse: &crate::problem::Impulse| {
            let outputs: Vec<Expr> =
                [sign * &impulse.payoff].into_iter().chain(impulse.targets.iter().cloned()).collect();
            let (ranges, offset) = (Ranges::new(&impulse.choices), width);
            width += ranges.len();
            Leap {
                search: Search::new(&ranges, &[], 0),
                ranges,
                tape: Tape::new(&outputs, bits(&impulse.choices)),
                offset,
            }
        };
        let leaps = definition.impulses.iter().map(leap).collect();
        let controls = &definition.controls;
        let known: Vec<usize> =
            generator.ranges.order().filter(|&index| controls[index].maximizer.is_some()).collect();
        let terms = &generator.terms;
        let closed = terms.quadratic_controls.iter().fold(0, |bits, &index| bits | controls[index].var.bit());
        let exit = definition.exit.as_ref().map_or(0, Expr::variables);
        let moves = |axis: usize| {
            terms.variables[Terms::drift(axis)] | terms.variables[Terms::spread(axes.len(), axis, axis)]
        };
        let timeless = |impulse: &crate::problem::Impulse| {
            let terms = impulse.targets.iter().chain([&impulse.payoff]).map(Expr::variables);
            terms
                .chain(impulse.choices.iter().map(|choice| choice.set.variables()))
                .all(|used| used & Var::TIME.bit() == 0)
        };
        let mut model = Self {
            problem: problem.clone(),
            tabulated: None,
            integers: (0..definition.states.len()).filter(|index| !axes.contains(index)).collect(),
            slots: axes.iter().map(|&state| definition.states[state].var.slot()).collect(),
            interventions: Tape::new(&outputs, 0),
            leaps,
            width,
            search_unknown: Search::new(
                &generator.ranges,
                &[&known[..], &terms.quadratic_controls].concat(),
                terms.linear_replies,
            ),
            known,
            fixed_landings: generator
                .jumps
                .iter()
                .map(|jump| (jump.variables | exit) & (bits(controls) | Var::TIME.bit()) == 0)
                .collect(),
            steered: (0..axes.len()).map(|axis| moves(axis) & closed != 0).collect(),
            is_chance: definition.constant_exit_payoff().is_some_and(|payoff| sign * payoff > 0.0),
            linear_pushes: definition
                .singulars
                .iter()
                .map(|push| {
                    axes.len() == 1 && push.payoff.variables() | push.direction[axes[0]].variables() == 0
                })
                .collect(),
            has_timeless_impulses: !definition.impulses.is_empty()
                && definition.impulses.iter().all(timeless),
            finite_sets: controls.iter().all(|control| control.set.finite),
            axes,
            generator,
        };
        model.tabulated = super::tabulated::choices(&model);
        model
    }

    pub fn definition(&self) -> &Definition {
        &self.problem.0
    }

    /// The state of an axis.
    pub fn state(&self, axis: usize) -> &State {
        &self.definition().states[self.axes[axis]]
    }

    /// Adds the values of a control at which a jump lands on an end that it must not, or need not, cross.
    pub fn cliffs(&self, control: usize, slots: &Slots, found: &mut Vec<f64>) {
        let problem = self.definition();
        let var = problem.controls[control].var;
        for jump in self.generator.jumps.iter().filter(|jump| jump.variables & var.bit() != 0) {
            for (index, state) in problem.states.iter().enumerate() {
                for side in (0..2).filter(|&side| {
                    state.end(side).is_finite() && state.edges[side] != Edge::Reflect && !state.integer
                }) {
                    jump.cliffs(index, var, state.end(side) - slots[state.var.slot()], slots, found);
                }
            }
        }
    }

    /// Whether there is anything to do but continue.
    pub fn can_intervene(&self) -> bool {
        let problem = self.definition();
        problem.stop.is_some() || !problem.singulars.is_empty() || !problem.impulses.is_empty()
    }

    /// Whether the borders of interventions are points: there is one state, and no horizon.
    pub fn has_still_borders(&self) -> bool {
        self.can_intervene() && self.definition().states.len() == 1 && self.definition().horizon.is_none()
    }

    /// The coefficients at one state under one choice, for the occasional look.
    pub fn coefficients(&self, slots: &Slots, controls: &[f64]) -> Coefficients {
        let terms = &self.generator.terms;
        let mut evaluator = crate::generator::Evaluator::new(terms);
        evaluator.slots = *slots;
        evaluator.settle();
        evaluator.evaluate(controls);
        let (values, dimension) = (&evaluator.values, self.axes.len());
        Coefficients {
            running: values[RUNNING],
            discount: values[DISCOUNT],
            drift: (0..dimension).map(|axis| values[Terms::drift(axis)]).collect(),
            spread: (0..dimension).map(|axis| values[Terms::spread(dimension, axis, axis)]).collect(),
            rates: values[terms.rate(0)..].to_vec(),
        }
    }
}

/// `spread` is half the variance along each axis.
pub(super) struct Coefficients {
    pub running: f64,
    pub discount: f64,
    pub drift: Vec<f64>,
    pub spread: Vec<f64>,
    pub rates: Vec<f64>,
}
