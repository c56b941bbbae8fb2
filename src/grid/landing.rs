//! Where a jump from one node lands: weights on the nodes, and what leaves the range.

use std::cell::RefCell;

use super::draws::Draws;
use super::mesh::Mesh;
use super::model::Model;
use crate::Edge;
use crate::expr::{Piece, Slots};
use crate::generator::{JumpShape, LANDING_SLACK};
use crate::numerics::first_true;
use crate::problem::MAX_STATES;

type States = [f64; MAX_STATES];

/// The part of a jump that lands on no node.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Lost {
    /// The probability of leaving through an exit, and the mean cost paid for it.
    pub exit: f64,
    pub paid: f64,
    /// The probability of crossing a constrained end.
    pub forbidden: f64,
    pub fault: Option<Fault>,
}

/// What is wrong with a jump, if it ever happens. Each names a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fault {
    NoExitPayoff(u8),
    ExitPayoffNotFinite,
    SizeNotANumber(u8),
    NotWhole(u8),
}

/// Works out landings. `draws` has a rule for each random variable of each jump.
pub(super) struct Lander<'a, const D: usize> {
    model: &'a Model,
    mesh: &'a Mesh,
    draws: &'a [Vec<Draws>],
    cubic: bool,
    pieces: Vec<Vec<Piece>>,
    breaks: Vec<f64>,
    registers: Vec<RefCell<Vec<f64>>>,
}

impl<'a, const D: usize> Lander<'a, D> {
    pub fn new(model: &'a Model, mesh: &'a Mesh, draws: &'a [Vec<Draws>], cubic: bool) -> Self {
        let pieces = vec![Vec::new(); if draws.is_empty() { 0 } else { model.definition().states.len() }];
        let registers = model.generator.jumps.iter().map(|jump| jump.registers().into()).collect();
        Self { model, mesh, draws, cubic, pieces, breaks: Vec::new(), registers }
    }

    /// Calls `each` with nodes and their probabilities, under the state and controls in `slots`.
    pub fn land(&mut self, jump: usize, slots: &Slots, mut each: impl FnMut(usize, f64)) -> Lost {
        let (shape, mut lost) = (&self.model.generator.jumps[jump], Lost::default());
        if shape.randoms.is_empty() {
            self.arrive(slots, &self.sizes(jump, slots), 1.0, &mut lost, &mut each);
        } else if shape.randoms.len() == 1 && shape.pieces.iter().all(Option::is_some) {
            self.piecewise(shape, &self.draws[jump][0], slots, &mut lost, &mut each);
        } else {
            self.general(jump, &self.draws[jump], &mut { *slots }, 1.0, &mut lost, &mut each);
        }
        lost
    }

    #[inline]
    fn sizes(&self, jump: usize, slots: &Slots) -> States {
        let mut sizes = [0.0; MAX_STATES];
        self.model.generator.jumps[jump].evaluate(slots, &mut self.registers[jump].borrow_mut(), &mut sizes);
        sizes
    }

    /// Splits the draws where a size has a kink or the jump starts to cross an end.
    fn piecewise(
        &mut self,
        shape: &JumpShape,
        draws: &Draws,
        slots: &Slots,
        lost: &mut Lost,
        each: &mut impl FnMut(usize, f64),
    ) {
        let problem = self.model.definition();
        self.breaks.clear();
        for ((state, pieces), form) in
            problem.states.iter().zip(&mut self.pieces).zip(shape.pieces.iter().flatten())
        {
            form.at(slots, pieces);
            for piece in pieces.iter() {
                self.breaks.push(piece.high);
                let room = [state.low, state.high]
                    .map(|end| (end - slots[state.var.slot()]) * (1.0 + 0.5 * LANDING_SLACK));
                let crossings = room.map(|room| (room - piece.intercept) / piece.slope);
                self.breaks.extend(crossings.into_iter().filter(|&y| piece.low < y && y < piece.high));
            }
        }
        self.breaks.sort_by(f64::total_cmp);
        self.breaks.dedup();
        let constant_exit = problem.exit.as_ref().is_none_or(|exit| exit.as_constant().is_some());
        let (mut low, mut above) = (f64::NEG_INFINITY, 1.0);
        for &high in &self.breaks {
            let (from, beyond) = (std::mem::replace(&mut low, high), shape.tail(high));
            let mass = std::mem::replace(&mut above, beyond) - beyond;
            if mass <= 0.0 {
                continue;
            }
            let mut lines = [(0.0, 0.0); MAX_STATES];
            for (line, pieces) in lines.iter_mut().zip(&self.pieces) {
                let piece = pieces.iter().find(|piece| piece.high >= high).unwrap_or(&pieces[0]);
                *line = (piece.intercept, piece.slope);
            }
            let sizes = |y: f64| {
                let mut sizes = [0.0; MAX_STATES];
                sizes
                    .iter_mut()
                    .zip(&lines[..self.pieces.len()])
                    .for_each(|(size, line)| *size = line.0 + line.1 * y);
                sizes
            };
            let inside = match (from.is_finite(), high.is_finite()) {
                (true, true) => 0.5 * (from + high),
                (true, false) => from + 1.0 + from.abs(),
                (false, true) => high - 1.0 - high.abs(),
                (false, false) => 0.0,
            };
            let level = lines.iter().all(|line| line.1 == 0.0);
            if level || constant_exit && self.leaves(slots, &sizes(inside)) {
                self.arrive(slots, &sizes(inside), mass, lost, each);
            } else if self.pieces.len() == 1
                && self.crossed(0, slots, sizes(inside)[0]).is_none()
                && sizes(inside)[0].is_finite()
            {
                let (start, slope) = (slots[self.model.slots[0]] + lines[0].0, lines[0].1);
                draws.each(from, high, |y, weight| {
                    let found = self.mesh.axes[0].interpolate(start + slope * y, self.cubic);
                    (0..found.count)
                        .for_each(|index| each(found.first + index, weight * found.weights[index]));
                });
            } else {
                draws.each(from, high, |y, weight| self.arrive(slots, &sizes(y), weight, lost, each));
            }
        }
    }

    /// Draws each random variable in turn. For the last, bisection finds where the jump starts to leave.
    fn general(
        &self,
        jump: usize,
        draws: &[Draws],
        slots: &mut Slots,
        weight: f64,
        lost: &mut Lost,
        each: &mut dyn FnMut(usize, f64),
    ) {
        let (shape, sizes) = (&self.model.generator.jumps[jump], |slots: &Slots| self.sizes(jump, slots));
        let Some((first, rest)) = draws.split_first() else {
            return self.arrive(slots, &sizes(slots), weight, lost, &mut |node, weight| each(node, weight));
        };
        let slot = shape.randoms[shape.randoms.len() - draws.len()].var.slot();
        let mut breaks = vec![f64::NEG_INFINITY];
        let leaves = |y: f64| {
            let mut drawn = *slots;
            drawn[slot] = y;
            self.leaves(slots, &sizes(&drawn))
        };
        let mut last: Option<(f64, bool)> = None;
        if rest.is_empty() {
            first.each(f64::NEG_INFINITY, f64::INFINITY, |y, _| {
                let gone = leaves(y);
                if let Some((before, _)) = last.replace((y, gone)).filter(|last| last.1 != gone) {
                    breaks.push(first_true(|y| leaves(y) == gone, before, y).next_down());
                }
            });
        }
        breaks.push(f64::INFINITY);
        for pair in breaks.windows(2) {
            first.each(pair[0], pair[1], |y, probability| {
                slots[slot] = y;
                self.general(jump, rest, slots, weight * probability, lost, each);
            });
        }
    }

    /// The rule of the end that a move crosses, if any.
    #[inline]
    fn crossed(&self, state: usize, slots: &Slots, size: f64) -> Option<Edge> {
        let state = &self.model.definition().states[state];
        let (from, shortened) = (slots[state.var.slot()], size * (1.0 - LANDING_SLACK));
        (shortened < state.low - from)
            .then_some(state.edges[0])
            .or((shortened > state.high - from).then_some(state.edges[1]))
    }

    fn leaves(&self, slots: &Slots, sizes: &States) -> bool {
        (0..self.model.definition().states.len())
            .any(|state| self.crossed(state, slots, sizes[state]).is_some_and(|edge| edge != Edge::Reflect))
    }

    #[inline]
    fn arrive(
        &self,
        slots: &Slots,
        sizes: &States,
        weight: f64,
        lost: &mut Lost,
        each: &mut impl FnMut(usize, f64),
    ) {
        let problem = self.model.definition();
        let (mut target, mut exit) = ([0.0; MAX_STATES], None);
        for (index, state) in problem.states.iter().enumerate() {
            let size = sizes[index];
            target[index] = slots[state.var.slot()] + size;
            if size.is_nan()
                || state.integer && size != (size as i64) as f64 && (size - size.round()).abs() > 1e-9
            {
                lost.fault = Some(if size.is_nan() {
                    Fault::SizeNotANumber(index as u8)
                } else {
                    Fault::NotWhole(index as u8)
                });
                return;
            }
            match self.crossed(index, slots, size) {
                Some(Edge::Exit) => exit = Some(index),
                Some(Edge::Constrain) => {
                    lost.forbidden += weight;
                    return;
                }
                _ => target[index] = target[index].clamp(state.low, state.high),
            }
        }
        let Some(state) = exit else {
            return self.mesh.spread::<D>(&target, self.cubic, |node, share| each(node, weight * share));
        };
        let Some(payoff) = &problem.exit else {
            lost.fault = Some(Fault::NoExitPayoff(state as u8));
            return;
        };
        let payoff = payoff.as_constant().unwrap_or_else(|| {
            let mut after = *slots;
            problem.states.iter().zip(target).for_each(|(state, value)| after[state.var.slot()] = value);
            payoff.eval_at(&after)
        });
        if payoff.is_finite() {
            (lost.exit, lost.paid) = (lost.exit + weight, lost.paid + weight * problem.sign() * payoff);
        } else {
            lost.fault = Some(Fault::ExitPayoffNotFinite);
        }
    }
}

impl Fault {
    pub fn error(self, model: &Model, jump: usize, slots: &Slots) -> crate::Error {
        let problem = model.definition();
        let (name, at) = (&problem.jumps[jump].name, problem.describe(slots));
        let (place, cause) = match self {
            Self::NoExitPayoff(state) => {
                return super::rims::no_rule(problem, state.into(), &format!("by the jump {name} from {at}"));
            }
            Self::ExitPayoffNotFinite => {
                ("exit".into(), format!("it is not a finite number after the jump {name} from {at}"))
            }
            Self::SizeNotANumber(state) => (
                problem.dynamics_key(state.into()),
                format!("the size of the jump {name} is not a number at {at}"),
            ),
            Self::NotWhole(state) => (
                problem.dynamics_key(state.into()),
                format!("the jump {name} moves this integer state by a fraction at {at}"),
            ),
        };
        crate::Error::invalid(place, cause)
    }
}
