//! An expression as a piecewise polynomial in one variable.
//!
//! The pieces are half open, (low, high]. With `low` in the variable's place, the expressions built here
//! give the polynomial that holds just above it and the point where that ends, so evaluating them again
//! and again walks along the pieces.

use super::{Expr, Kind, Op, Tape, Var, fold};

const MAX_DEGREE: usize = 8;
/// Nested kinks can double the number of pieces each, so a walk gives up after this many.
const MAX_PIECES: usize = 100_000;

/// The coefficients, from the constant term up.
type Polynomial = Vec<Expr>;

#[derive(Debug, Clone)]
pub(super) struct Piecewise {
    var: Var,
    /// The outputs are the end of the piece and its coefficients; then, if `is_split`, the one kink and the
    /// coefficients on either side of it.
    pub tape: Tape,
    /// `None` if the pieces are no polynomials. Their ends are then the kinks that could be located.
    pub degree: Option<usize>,
    /// Whether there is at most one kink. That is usual, and needs no walk.
    is_split: bool,
}

/// The polynomial on one piece.
#[derive(Clone, Copy)]
pub(super) struct Coefficients<'a> {
    registers: &'a [f64],
    positions: &'a [u32],
}

impl Coefficients<'_> {
    #[inline]
    pub(super) fn of_power(self, power: usize) -> f64 {
        self.positions.get(power).map_or(0.0, |&at| self.registers[at as usize])
    }
}

impl Piecewise {
    pub(super) fn new(expr: &Expr, var: Var) -> Self {
        let (kinks, polynomial) = Analysis::run(expr, var, None);
        let degree = polynomial.as_ref().map(|polynomial| polynomial.len() - 1);
        let nearest = |high: Expr, kink| high.min(Expr::binary(Op::Ahead, kink, var));
        let mut outputs = vec![kinks.iter().fold(f64::INFINITY.into(), nearest)];
        outputs.extend(polynomial.into_iter().flatten());
        let is_split = kinks.iter().all(|kink| kink.same_as(&kinks[0]));
        if is_split {
            outputs.push(kinks.first().cloned().unwrap_or_else(|| f64::INFINITY.into()));
            for passed in [false, true] {
                outputs.extend(Analysis::run(expr, var, Some(passed)).1.into_iter().flatten());
            }
        }
        Self { var, tape: Tape::compact(&outputs, expr.variables(), var.bit()), degree, is_split }
    }

    /// Visits the ends and the polynomial of each piece. Returns whether the walk reached infinity.
    #[inline]
    pub(super) fn walk(&self, registers: &mut [f64], mut visit: impl FnMut(f64, f64, Coefficients)) -> bool {
        let count = self.degree.map_or(0, |degree| degree + 1);
        let positions = |first: usize| &self.tape.output_registers()[first..first + count];
        self.tape.run_outer(registers);
        let kink = if self.is_split { self.tape.output(registers, 1 + count) } else { f64::NAN };
        let mut low = f64::NEG_INFINITY;
        for _ in 0..MAX_PIECES {
            let (high, first) = if kink.is_nan() {
                registers[self.var.slot()] = low;
                self.tape.run_inner(registers);
                (self.tape.output(registers, 0), 1)
            } else if low < kink {
                (kink, 2 + count)
            } else {
                (f64::INFINITY, 2 + 2 * count)
            };
            visit(low, high, Coefficients { registers, positions: positions(first) });
            if high == f64::INFINITY {
                return true;
            }
            low = high;
        }
        false
    }
}

struct Analysis {
    low: Var,
    /// Whether every kink lies at or below `low`, or none does, if that is taken as known.
    passed: Option<bool>,
    kinks: Vec<Expr>,
}

/// Which side a zero counts on.
#[derive(Clone, Copy, PartialEq)]
enum Zero {
    Positive,
    Negative,
    /// The function is continuous there.
    Either,
}

impl Analysis {
    fn run(expr: &Expr, var: Var, passed: Option<bool>) -> (Vec<Expr>, Option<Polynomial>) {
        let mut analysis = Self { low: var, passed, kinks: Vec::new() };
        let polynomial = fold(expr, var.bit(), |expr, args: Vec<Option<Polynomial>>| {
            if expr.depends_on(var) {
                analysis.polynomial(expr, &args.into_iter().collect::<Option<Vec<_>>>()?)
            } else {
                Some(vec![expr.clone()])
            }
        });
        (analysis.kinks, polynomial)
    }

    fn polynomial(&mut self, expr: &Expr, args: &[Polynomial]) -> Option<Polynomial> {
        if args.is_empty() {
            return Some(vec![0.0.into(), 1.0.into()]);
        }
        if args.iter().all(|arg| arg.len() == 1) {
            return Some(vec![Expr::apply(expr.0.kind.clone(), args.concat())]);
        }
        let Kind::Op(op) = expr.0.kind else { return None };
        Some(match (op, args) {
            (Op::Neg, [a]) => negative(a),
            (Op::Add, [a, b]) => combine(a, b, |a, b| a + b),
            (Op::Sub, [a, b]) => difference(a, b),
            (Op::Mul, [a, b]) => product(a, b)?,
            (Op::Div, [a, b]) if b.len() == 1 => {
                a.iter().map(|a| if a.is_zero() { a.clone() } else { a / &b[0] }).collect()
            }
            (Op::Pow, [a, b]) if b.len() == 1 => {
                let power = (1..=MAX_DEGREE).find(|&power| b[0].as_constant() == Some(power as f64))?;
                (1..power).try_fold(a.clone(), |sum, _| product(&sum, a))?
            }
            (Op::Abs, [a]) => select(&self.is_positive(a, Zero::Either)?, a, &negative(a)),
            (Op::Min, [a, b]) => select(&self.is_positive(&difference(a, b), Zero::Either)?, b, a),
            (Op::Max, [a, b]) => select(&self.is_positive(&difference(a, b), Zero::Either)?, a, b),
            (Op::Less, [a, b]) => vec![self.is_positive(&difference(b, a), Zero::Negative)?],
            (Op::AtMost, [a, b]) => vec![self.is_positive(&difference(b, a), Zero::Positive)?],
            (Op::Equal, [a, b]) => vec![self.is_zero(&difference(a, b))?],
            (Op::Select, [condition, a, b]) if condition.len() == 1 => select(&condition[0], a, b),
            (Op::Select, [condition, a, b]) => select(&self.is_zero(condition)?, b, a),
            _ => return None,
        })
    }

    fn is_zero(&mut self, line: &[Expr]) -> Option<Expr> {
        Some(self.is_positive(line, Zero::Positive)? - self.is_positive(line, Zero::Negative)?)
    }

    /// 1 if `line` is positive just above `low`, and 0 if not. Its root becomes a kink.
    fn is_positive(&mut self, line: &[Expr], zero: Zero) -> Option<Expr> {
        let [intercept, slope] = line else { return None };
        let (rising, flat) = (slope.greater_than(0.0), slope.equal_to(0.0));
        let root = -intercept / slope;
        let below = Expr::unary(Op::Below, &root);
        let kink = match zero {
            Zero::Positive => Expr::select(&rising, below, root),
            Zero::Negative => Expr::select(&rising, root, below),
            Zero::Either => root,
        };
        let kink = Expr::select(&flat, f64::INFINITY, kink);
        let passed = self.passed.map_or_else(|| kink.at_most(self.low), |passed| f64::from(passed).into());
        self.kinks.push(kink);
        let level =
            if zero == Zero::Positive { intercept.at_least(0.0) } else { intercept.greater_than(0.0) };
        Some(Expr::select(flat, level, Expr::select(rising, &passed, 1.0 - &passed)))
    }
}

fn combine(a: &[Expr], b: &[Expr], each: impl Fn(&Expr, &Expr) -> Expr) -> Polynomial {
    let zero = Expr::from(0.0);
    (0..a.len().max(b.len())).map(|k| each(a.get(k).unwrap_or(&zero), b.get(k).unwrap_or(&zero))).collect()
}

fn negative(a: &[Expr]) -> Polynomial {
    difference(&[], a)
}

fn difference(a: &[Expr], b: &[Expr]) -> Polynomial {
    combine(a, b, |a, b| a - b)
}

fn select(condition: &Expr, a: &[Expr], b: &[Expr]) -> Polynomial {
    combine(a, b, |a, b| if a.same_as(b) { a.clone() } else { Expr::select(condition, a, b) })
}

fn product(a: &[Expr], b: &[Expr]) -> Option<Polynomial> {
    let degree = Some(a.len() + b.len() - 2).filter(|&degree| degree <= MAX_DEGREE)?;
    let mut product = vec![Expr::from(0.0); degree + 1];
    for (i, a) in a.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
        for (j, b) in b.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
            product[i + j] = &product[i + j] + a * b;
        }
    }
    Some(product)
}
