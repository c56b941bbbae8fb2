//! The coefficients of the HJB equation, as one list that a tape evaluates.

use crate::expr::{SLOTS, Slots, Tape};
use crate::problem::{Definition, MAX_CONTROLS, bits};
use crate::search::Ranges;
use crate::search::quadratic::{BoxedQuadratic, MOST};
use crate::{Controls, Expr, Var};

/// The index of the running cost: the payoff, negated if we maximise.
pub(crate) const RUNNING: usize = 0;
pub(crate) const DISCOUNT: usize = 1;

/// Cost, discount, drifts, half the variances, half the covariances and the rates of the jumps.
pub(super) fn coefficients(problem: &Definition) -> Vec<Expr> {
    let axes = problem.continuous();
    let mut list = vec![problem.sign() * &problem.running, problem.discount.clone()];
    list.extend(axes.iter().map(|&state| problem.drift[state].clone()));
    list.extend(axes.iter().map(|&state| 0.5 * problem.covariance(state, state)));
    for (first, second) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|pair| pair.1 < axes.len()) {
        list.push(0.5 * problem.covariance(axes[first], axes[second]));
    }
    list.extend(problem.jumps.iter().map(|jump| jump.rate.clone()));
    list
}

/// The compiled coefficients, and their parts in the controls whose best value has a closed form.
#[derive(Debug)]
pub(crate) struct Terms {
    dimension: usize,
    tape: Tape,
    /// The variables that each coefficient uses.
    pub variables: Vec<u64>,
    state_slots: Vec<usize>,
    control_slots: Vec<usize>,
    /// Our controls that enter every coefficient quadratically, and no jump size.
    pub quadratic_controls: Vec<usize>,
    /// One bit for each control of the opponent that enters linearly.
    pub linear_replies: u32,
    parts_tape: Tape,
    /// For each output of `parts_tape`: the coefficient, and the one or two controls that it multiplies.
    parts: Vec<(usize, usize, Option<usize>)>,
}

impl Terms {
    pub(super) fn new(problem: &Definition, coefficients: &[Expr], ranges: &Ranges) -> Self {
        let controls = &problem.controls;
        let sizes = problem.jumps.iter().flat_map(|jump| &jump.sizes).map(Expr::variables);
        let entangled =
            sizes.chain(controls.iter().map(|control| control.set.variables())).fold(0, |a, b| a | b);
        let free = |index: &usize| controls[*index].var.bit() & entangled == 0;
        let forms = |chosen: &[usize]| {
            let vars: Vec<Var> = chosen.iter().map(|&index| controls[index].var).collect();
            coefficients.iter().map(|term| term.quadratic_in(&vars)).collect::<Option<Vec<_>>>()
        };
        let game = controls.iter().any(|control| control.opponent);
        let (mut quadratic_controls, mut quadratics, mut linear_replies) = (Vec::new(), Vec::new(), 0);
        for index in (0..controls.len()).filter(free) {
            let control = &controls[index];
            let interval = control.set.pieces.len() == 1 && !control.set.finite;
            if control.opponent {
                let linear =
                    forms(&[index]).is_some_and(|all| all.iter().all(|form| form.square[0][0].is_zero()));
                linear_replies |= u32::from(linear) << index;
            } else if !game && interval && control.maximizer.is_none() && quadratic_controls.len() < MOST {
                quadratic_controls.push(index);
                match forms(&quadratic_controls).filter(|_| ranges.attains_infinity[index] != [true; 2]) {
                    Some(found) => quadratics = found,
                    None => drop(quadratic_controls.pop()),
                }
            }
        }
        let (mut parts, mut outputs) = (Vec::new(), Vec::new());
        for (term, form) in quadratics.iter().enumerate() {
            for first in 0..quadratic_controls.len() {
                let squares = (0..=first).map(|second| (Some(second), &form.square[first][second]));
                for (second, part) in
                    squares.chain([(None, &form.linear[first])]).filter(|part| !part.1.is_zero())
                {
                    parts.push((term, first, second));
                    outputs.push(part.clone());
                }
            }
        }
        Self {
            dimension: problem.continuous().len(),
            tape: Tape::new(coefficients, bits(controls)),
            variables: coefficients.iter().map(Expr::variables).collect(),
            state_slots: problem
                .states
                .iter()
                .map(|state| state.var.slot())
                .chain([Var::TIME.slot()])
                .collect(),
            control_slots: controls.iter().map(|control| control.var.slot()).collect(),
            quadratic_controls,
            linear_replies,
            parts_tape: Tape::new(&outputs, bits(controls)),
            parts,
        }
    }

    pub fn len(&self) -> usize {
        self.variables.len()
    }

    #[inline]
    pub const fn drift(axis: usize) -> usize {
        2 + axis
    }

    /// The index of half the covariance of two of `dimension` axes.
    #[inline]
    pub const fn spread(dimension: usize, first: usize, second: usize) -> usize {
        2 + dimension + if first == second { first } else { dimension + first + second - 1 }
    }

    /// The index of the rate of a jump.
    #[inline]
    pub fn rate(&self, jump: usize) -> usize {
        2 + self.dimension * (self.dimension + 3) / 2 + jump
    }
}

/// Evaluates the [`Terms`] at one state, for one control after another.
#[derive(Debug, Clone)]
pub(crate) struct Evaluator<'a> {
    terms: &'a Terms,
    /// The time, the states, and the controls last set.
    pub slots: Slots,
    registers: Vec<f64>,
    part_registers: Vec<f64>,
    /// The coefficients last evaluated.
    pub values: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let (registers, part_registers) = (terms.tape.registers(), terms.parts_tape.registers());
        Self { terms, slots: [0.0; SLOTS], registers, part_registers, values: vec![0.0; terms.len()] }
    }

    /// Takes up the time and the states that were written to `slots`.
    #[inline]
    pub fn settle(&mut self) {
        for &slot in &self.terms.state_slots {
            self.registers[slot] = self.slots[slot];
            self.part_registers[slot] = self.slots[slot];
        }
        self.terms.tape.run_outer(&mut self.registers);
        self.terms.parts_tape.run_outer(&mut self.part_registers);
    }

    #[inline]
    pub fn set_controls(&mut self, controls: &[f64]) {
        for (&slot, &value) in self.terms.control_slots.iter().zip(controls) {
            self.slots[slot] = value;
            self.registers[slot] = value;
        }
    }

    /// Fills `values`, and says whether all are finite.
    #[inline]
    pub fn evaluate(&mut self, controls: &[f64]) -> bool {
        self.set_controls(controls);
        self.terms.tape.run_inner(&mut self.registers);
        let mut finite = true;
        for (index, value) in self.values.iter_mut().enumerate() {
            *value = self.terms.tape.output(&self.registers, index);
            finite &= value.is_finite();
        }
        finite
    }

    /// The least sum of the coefficients times `weights` over the quadratic controls, which it sets. Infinite where
    /// nothing is allowed.
    #[inline]
    pub fn least_sum(
        &mut self,
        weights: &[f64],
        ranges: &Ranges,
        reach: &[f64; MAX_CONTROLS],
        controls: &mut Controls,
    ) -> f64 {
        if !(self.minimize_quadratic(weights, ranges, reach, controls) && self.evaluate(controls)) {
            return f64::INFINITY;
        }
        weights.iter().zip(&self.values).map(|(weight, value)| weight * value).sum()
    }

    /// Sets the quadratic controls so as to minimise the sum of the coefficients times `weights`.
    /// Says whether their ranges hold any value.
    #[inline]
    pub fn minimize_quadratic(
        &mut self,
        weights: &[f64],
        ranges: &Ranges,
        reach: &[f64; MAX_CONTROLS],
        controls: &mut Controls,
    ) -> bool {
        let terms = self.terms;
        if terms.quadratic_controls.is_empty() {
            return true;
        }
        for (&slot, &value) in terms.control_slots.iter().zip(controls.iter()) {
            self.part_registers[slot] = value;
        }
        terms.parts_tape.run_inner(&mut self.part_registers);
        let mut quadratic = BoxedQuadratic { size: terms.quadratic_controls.len(), ..Default::default() };
        for (output, &(term, first, second)) in terms.parts.iter().enumerate() {
            let weighted = weights[term] * terms.parts_tape.output(&self.part_registers, output);
            match second {
                None => quadratic.linear[first] += weighted,
                Some(second) => {
                    quadratic.square[first][second] += weighted;
                    quadratic.square[second][first] = quadratic.square[first][second];
                }
            }
        }
        let (mut current, mut any) = ([0.0; MOST], true);
        for (index, &control) in terms.quadratic_controls.iter().enumerate() {
            let (low, high) =
                ranges.within_reach(control, ranges.ends(control, 0, &self.slots, controls), reach[control]);
            any &= low <= high;
            quadratic.bounds[index] = (low.max(-1e100), high.min(1e100));
            current[index] = controls[control];
        }
        for (&control, best) in terms.quadratic_controls.iter().zip(quadratic.minimize(current)) {
            controls[control] = best;
        }
        any
    }
}
