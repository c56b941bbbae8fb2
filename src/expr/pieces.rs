//! The pieces of an expression that is piecewise linear in one variable.

use super::piecewise::Piecewise;
use super::{Expr, SLOTS, Slots, Var};

/// The value `intercept + slope * y` for y in (low, high].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    pub low: f64,
    pub high: f64,
    pub intercept: f64,
    pub slope: f64,
}

/// A piecewise linear function whose pieces depend on the other variables.
#[derive(Debug, Clone)]
pub(crate) struct Pieces {
    function: Piecewise,
    parameters: Vec<Var>,
}

impl Expr {
    /// `None` unless this is piecewise linear in `var` for all values of the other variables.
    pub(crate) fn linear_pieces(&self, var: Var) -> Option<Pieces> {
        let function = Piecewise::new(self, var);
        matches!(function.degree, Some(0 | 1)).then(|| Pieces { function, parameters: self.parameters(var) })
    }

    /// The variables used, other than `var`.
    pub(super) fn parameters(&self, var: Var) -> Vec<Var> {
        (0..SLOTS as u8).map(Var).filter(|&other| other != var && self.depends_on(other)).collect()
    }
}

impl Pieces {
    /// Fills `out` with the pieces in order. They cover the line, none is empty, and neighbours differ.
    /// Where the function is NaN, so are the coefficients.
    pub(crate) fn at(&self, slots: &Slots, out: &mut Vec<Piece>) {
        out.clear();
        let complete = self.function.tape.with_registers(|registers| {
            for parameter in &self.parameters {
                registers[parameter.slot()] = slots[parameter.slot()];
            }
            self.function.walk(registers, |low, high, line| {
                let (intercept, slope) = (line.of_power(0), line.of_power(1));
                match out.last_mut() {
                    Some(last) if last.intercept == intercept && last.slope == slope => last.high = high,
                    _ => out.push(Piece { low, high, intercept, slope }),
                }
            })
        });
        if !complete {
            out.clear();
            out.push(Piece {
                low: f64::NEG_INFINITY,
                high: f64::INFINITY,
                intercept: f64::NAN,
                slope: f64::NAN,
            });
        }
    }
}
