//! Expressions as flat register code.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use super::graph::Call;
use super::{Expr, Kind, Op, SLOTS, fold};

/// [`Tape::with_registers`] keeps registers of these two lengths on the stack.
const SHORT: usize = 20;
const MEDIUM: usize = 96;

/// Code that evaluates several expressions at once, each common part once.
///
/// The first [`SLOTS`] registers are the variables, which the caller writes. The steps that are free of
/// the inner variables come apart from the rest, so a search over those repeats only what it must.
#[derive(Clone)]
pub(crate) struct Tape {
    /// The constants in their places.
    initial: Vec<f64>,
    outer: Vec<Step>,
    inner: Vec<Step>,
    calls: Vec<(Call, Vec<u32>)>,
    outputs: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Step {
    /// Without one, the step is the call whose index is the last of `args`.
    op: Option<Op>,
    args: [u32; 3],
    to: u32,
}

/// What a register holds. Equal keys share a register.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Constant(u64),
    Op(Op, Vec<u32>),
    Call(*const (), Vec<u32>),
}

impl Tape {
    /// `inner` has the bits of the variables that change often.
    pub(crate) fn new(outputs: &[Expr], inner: u64) -> Self {
        Self::with_slots(outputs, SLOTS, inner)
    }

    /// A tape for [`with_registers`](Self::with_registers), with room only for the given `variables`.
    pub(super) fn compact(outputs: &[Expr], variables: u64, inner: u64) -> Self {
        let mut tape = Self::with_slots(outputs, (variables | inner | 1).ilog2() as usize + 1, inner);
        if let Some(length) = [SHORT, MEDIUM].into_iter().find(|&length| length >= tape.initial.len()) {
            tape.initial.resize(length, 0.0);
        }
        tape
    }

    fn with_slots(outputs: &[Expr], slots: usize, inner: u64) -> Self {
        let mut tape = Self {
            initial: vec![0.0; slots],
            outer: Vec::new(),
            inner: Vec::new(),
            calls: Vec::new(),
            outputs: Vec::new(),
        };
        let mut known = HashMap::new();
        for output in outputs {
            let register = fold(output, u64::MAX, |expr, args: Vec<u32>| {
                let key = match &expr.0.kind {
                    Kind::Variable(var) => return u32::from(var.0),
                    Kind::Constant(value) => Key::Constant(value.to_bits()),
                    Kind::Op(op @ (Op::Add | Op::Mul)) => {
                        Key::Op(*op, vec![args[0].min(args[1]), args[0].max(args[1])])
                    }
                    Kind::Op(op) => Key::Op(*op, args.clone()),
                    Kind::Call(call) => Key::Call(Arc::as_ptr(call).cast(), args.clone()),
                };
                *known.entry(key).or_insert_with(|| tape.push(expr, args, expr.variables() & inner != 0))
            });
            tape.outputs.push(register);
        }
        tape
    }

    fn push(&mut self, expr: &Expr, args: Vec<u32>, is_inner: bool) -> u32 {
        let to = self.initial.len() as u32;
        self.initial.push(expr.as_constant().unwrap_or(0.0));
        let step = match &expr.0.kind {
            Kind::Constant(_) | Kind::Variable(_) => return to,
            Kind::Op(op) => Step { op: Some(*op), args: [0, 1, 2].map(|i| args[i.min(args.len() - 1)]), to },
            Kind::Call(call) => {
                self.calls.push((call.clone(), args));
                Step { op: None, args: [0, 0, self.calls.len() as u32 - 1], to }
            }
        };
        if is_inner { &mut self.inner } else { &mut self.outer }.push(step);
        to
    }

    /// Fresh registers, with the constants loaded and every variable 0.
    pub(crate) fn registers(&self) -> Vec<f64> {
        self.initial.clone()
    }

    /// Lends fresh registers, without allocating if the tape is short.
    #[inline]
    pub(super) fn with_registers<T>(&self, work: impl FnOnce(&mut [f64]) -> T) -> T {
        let (mut short, mut medium, mut long);
        work(if let Ok(initial) = <&[f64; SHORT]>::try_from(&self.initial[..]) {
            short = *initial;
            &mut short
        } else if let Ok(initial) = <&[f64; MEDIUM]>::try_from(&self.initial[..]) {
            medium = *initial;
            &mut medium
        } else {
            long = self.registers();
            &mut long
        })
    }

    /// The register of each output.
    #[inline]
    pub(super) fn output_registers(&self) -> &[u32] {
        &self.outputs
    }

    /// Runs the steps that are free of the inner variables.
    #[inline]
    pub(crate) fn run_outer(&self, registers: &mut [f64]) {
        if !self.outer.is_empty() {
            self.run(&self.outer, registers);
        }
    }

    /// Runs the other steps.
    #[inline]
    pub(crate) fn run_inner(&self, registers: &mut [f64]) {
        if !self.inner.is_empty() {
            self.run(&self.inner, registers);
        }
    }

    /// The value of an output after the steps have run.
    #[inline]
    pub(crate) fn output(&self, registers: &[f64], index: usize) -> f64 {
        registers[self.outputs[index] as usize]
    }

    fn run(&self, steps: &[Step], registers: &mut [f64]) {
        for step in steps {
            let (a, b) = (registers[step.args[0] as usize], registers[step.args[1] as usize]);
            // Plain branches on the common steps are predicted better than one jump table.
            registers[step.to as usize] = if step.op == Some(Op::Mul) {
                a * b
            } else if step.op == Some(Op::Add) {
                a + b
            } else if step.op == Some(Op::Sub) {
                a - b
            } else {
                self.other_step(step, a, b, registers)
            };
        }
    }

    #[inline(never)]
    fn other_step(&self, step: &Step, a: f64, b: f64, registers: &[f64]) -> f64 {
        let last = step.args[2] as usize;
        match step.op {
            Some(op) => op.apply(a, b, || registers[last]),
            None => {
                let (call, args) = &self.calls[last];
                (call.evaluate)(registers, args)
            }
        }
    }
}

impl fmt::Debug for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tape({} outer and {} inner steps)", self.outer.len(), self.inner.len())
    }
}
