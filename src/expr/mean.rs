//! The mean of an expression over a random variable.

use std::cell::RefCell;
use std::sync::Arc;

use super::graph::Function;
use super::piecewise::{Coefficients, Piecewise};
use super::{Expr, Kind, Op, Tape, Var, fold};
use crate::Distribution;

/// The most terms that a product is multiplied out to.
const MAX_TERMS: usize = 64;
/// A sum of moments this much smaller than its terms has lost too many digits, and is integrated instead.
const WORST_CANCELLATION: f64 = 1e-6;
const SLIVER: f64 = 1e-2;

impl Expr {
    /// The mean when `var` has the distribution `law`: a function of the other variables. It is infinite
    /// where it diverges.
    ///
    /// A polynomial of piecewise linear functions of `var` costs a few partial moments of the law. Anything
    /// else is integrated numerically.
    #[must_use]
    pub fn mean_over(&self, var: Var, law: &Distribution) -> Self {
        if !self.depends_on(var) {
            return self.clone();
        }
        mean_by_terms(self, var, law).unwrap_or_else(|| Mean::call(self, var, law))
    }
}

/// The product of a weight that is free of the random variable and a factor that has no other variable.
#[derive(Clone)]
struct Term {
    weight: Expr,
    factor: Expr,
}

/// Takes the other variables out of the mean, so that their structure shows and the rest is a number.
fn mean_by_terms(expr: &Expr, var: Var, law: &Distribution) -> Option<Expr> {
    if expr.variables() == var.bit() {
        return None;
    }
    let terms = fold(expr, var.bit(), |expr, args: Vec<Option<Vec<Term>>>| {
        if !expr.depends_on(var) {
            Some(vec![Term { weight: expr.clone(), factor: 1.0.into() }])
        } else if expr.variables() == var.bit() {
            Some(vec![Term { weight: 1.0.into(), factor: expr.clone() }])
        } else {
            separate(expr, var, &args.into_iter().collect::<Option<Vec<_>>>()?)
        }
    })?;
    terms.iter().try_fold(Expr::from(0.0), |sum, term| {
        let mean = term.factor.mean_over(var, law).as_constant().filter(|mean| mean.is_finite())?;
        Some(sum + &term.weight * mean)
    })
}

fn separate(expr: &Expr, var: Var, args: &[Vec<Term>]) -> Option<Vec<Term>> {
    let mut sum: Vec<Term> = Vec::new();
    let mut add = |weight: Expr, factor: Expr| match sum.iter_mut().find(|term| term.factor.same_as(&factor))
    {
        Some(term) => term.weight = &term.weight + weight,
        None => sum.push(Term { weight, factor }),
    };
    match (expr.op()?, args) {
        (Op::Neg, [a]) => a.iter().for_each(|a| add(-&a.weight, a.factor.clone())),
        (op @ (Op::Add | Op::Sub), [a, b]) => {
            a.iter().for_each(|a| add(a.weight.clone(), a.factor.clone()));
            b.iter().for_each(|b| add(Expr::binary(op, 0.0, &b.weight), b.factor.clone()));
        }
        (Op::Mul, [a, b]) if a.len() * b.len() <= MAX_TERMS => {
            a.iter().for_each(|a| b.iter().for_each(|b| add(&a.weight * &b.weight, &a.factor * &b.factor)));
        }
        (Op::Div, [a, b]) if b.len() == 1 => {
            a.iter().for_each(|a| add(&a.weight / &b[0].weight, &a.factor / &b[0].factor));
        }
        (Op::Select, [_, a, b]) if !expr.args()[0].depends_on(var) => {
            let condition = &expr.args()[0];
            a.iter().for_each(|a| add(Expr::select(condition, &a.weight, 0.0), a.factor.clone()));
            b.iter().for_each(|b| add(Expr::select(condition, 0.0, &b.weight), b.factor.clone()));
        }
        _ => return None,
    }
    Some(sum).filter(|sum| sum.len() <= MAX_TERMS)
}

/// A mean that is worked out anew for each value of its parameters.
struct Mean {
    law: Distribution,
    var: Var,
    parameters: Vec<Var>,
    piecewise: Piecewise,
    integrand: Tape,
}

/// Loads the parameters into fresh registers.
type Load<'a> = &'a dyn Fn(&mut [f64]);

impl Mean {
    fn call(expr: &Expr, var: Var, law: &Distribution) -> Expr {
        let parameters = expr.parameters(var);
        let args = parameters.iter().map(|&parameter| parameter.into()).collect();
        let piecewise = Piecewise::new(expr, var);
        let integrand = Tape::compact(std::slice::from_ref(expr), expr.variables(), var.bit());
        let mean = Self { law: law.clone(), var, parameters, piecewise, integrand };
        let evaluate = Box::new(move |values: &[f64], at: &[u32]| mean.value(values, at));
        Expr::apply(
            Kind::Call(Arc::new(Function { evaluate, mean_of: Some((expr.clone(), var, law.clone())) })),
            args,
        )
    }

    fn value(&self, values: &[f64], at: &[u32]) -> f64 {
        let load = |registers: &mut [f64]| {
            for (parameter, &at) in self.parameters.iter().zip(at) {
                registers[parameter.slot()] = values[at as usize];
            }
        };
        let (mut sum, mut ends) = (0.0, Vec::new());
        let complete = self.piecewise.tape.with_registers(|registers| {
            load(registers);
            self.piecewise.walk(registers, |low, high, polynomial| match self.piecewise.degree {
                Some(degree) => {
                    let by_moments = self
                        .by_moments(degree, low, high, polynomial)
                        .or_else(|| self.sliver(&load, low, high));
                    sum += by_moments.unwrap_or_else(|| self.integral(&load, low, high, &[low, high]));
                }
                None => ends.push(high),
            })
        });
        match self.piecewise.degree {
            _ if !complete => f64::NAN,
            Some(_) => sum,
            None => self.integral(&load, f64::NEG_INFINITY, f64::INFINITY, &ends[..ends.len() - 1]),
        }
    }

    /// The share of the mean from one polynomial piece, unless its terms cancel.
    #[inline]
    fn by_moments(&self, degree: usize, low: f64, high: f64, polynomial: Coefficients) -> Option<f64> {
        let (mut sum, mut size) = (0.0, 0.0);
        for power in (0..=degree).rev() {
            let coefficient = polynomial.of_power(power);
            if coefficient == 0.0 {
                continue;
            }
            let moment = match power {
                0 if high == f64::INFINITY && low.is_finite() => self.law.tail(low),
                _ => self.law.partial_moment(power as u32, low, high),
            };
            if moment.is_infinite() {
                return Some(coefficient * moment);
            }
            if moment != 0.0 {
                sum += coefficient * moment;
                size += (coefficient * moment).abs();
            }
        }
        if sum.abs() < WORST_CANCELLATION * size { None } else { Some(sum) }
    }

    /// The share of the mean from a sliver at the end of a bounded law, by Gauss's rule in the probability. A search
    /// for a cap passes there often, and adaptive quadrature would be slow on so few digits.
    #[cold]
    fn sliver(&self, load: Load, low: f64, high: f64) -> Option<f64> {
        let (beyond, mass) = (self.law.tail(high.min(f64::MAX)), self.law.partial_moment(0, low, high));
        (mass < SLIVER && self.law.support().1.is_finite()).then_some(())?;
        let offset = 0.15_f64.sqrt();
        Some(self.integrand.with_registers(|registers| {
            load(registers);
            self.integrand.run_outer(registers);
            let term = |(share, weight): (f64, f64)| {
                registers[self.var.slot()] = self.law.tail_quantile(beyond + share * mass);
                self.integrand.run_inner(registers);
                weight / 18.0 * mass * self.integrand.output(registers, 0)
            };
            [(0.5 - offset, 5.0), (0.5, 8.0), (0.5 + offset, 5.0)].into_iter().map(term).sum()
        }))
    }

    /// The share of the mean from (low, high].
    #[cold]
    fn integral(&self, load: Load, low: f64, high: f64, breaks: &[f64]) -> f64 {
        self.integrand.with_registers(|registers| {
            load(registers);
            self.integrand.run_outer(registers);
            let registers = RefCell::new(registers);
            let integrand = |y: f64| {
                if y <= low || y > high {
                    return 0.0;
                }
                let mut registers = registers.borrow_mut();
                registers[self.var.slot()] = y;
                self.integrand.run_inner(&mut registers);
                self.integrand.output(&registers, 0)
            };
            self.law.expect(&integrand, breaks)
        })
    }
}
