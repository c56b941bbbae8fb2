//! From postfix code to an expression, or to the terms of a differential.

use std::ops::Range;

use hjbkit::Expr;

use super::functions::FUNCTIONS;
use super::lexer::Operator;
use super::parser::Step;
use super::{Differential, Formula, Result, Scope, refuse};
use crate::error::{shortened, unknown};

/// Each further random variable makes a general mean some hundred times as slow.
const MAX_RANDOMS_PER_MEAN: usize = 3;

/// The coefficient of each differential.
type Terms = Vec<(Differential, Expr)>;

enum Value {
    Plain(Expr),
    /// Euler's number, about to be raised to a power.
    Euler,
    Terms(Terms),
}

/// A value and the bytes that it came from.
type Operand = (Value, Range<usize>);

impl Formula<'_> {
    pub(crate) fn expression(&self, scope: &mut Scope) -> Result<Expr> {
        plain(self.run(scope, false)?)
    }

    /// The right side of a stochastic differential equation.
    pub(crate) fn terms(&self, scope: &mut Scope) -> Result<Terms> {
        let sum = self.run(scope, true)?;
        self.as_terms(sum)
    }

    fn run(&self, scope: &mut Scope, in_dynamics: bool) -> Result<Operand> {
        let mut stack: Vec<Operand> = Vec::new();
        for (step, span) in &self.code {
            let mut pop = || stack.pop().expect("the parser emits operands first");
            let value = match *step {
                Step::Number(number) => Value::Plain(number.into()),
                Step::Base("e") if !scope.names.contains_key("e") => Value::Euler,
                Step::Name(name) | Step::Base(name) => look_up(name, span, scope, in_dynamics)?,
                Step::Negate => match pop() {
                    (Value::Terms(terms), _) => scaled(terms, |term| -term),
                    other => Value::Plain(-plain(other)?),
                },
                Step::Binary(operator) => {
                    let right = pop();
                    self.binary(operator, pop(), right, span)?
                }
                Step::Call(name, count) => {
                    let args = stack.split_off(stack.len() - count);
                    Value::Plain(self.call(name, args, span, scope)?)
                }
            };
            stack.push((value, span.clone()));
        }
        Ok(stack.swap_remove(0))
    }

    fn binary(
        &self,
        operator: Operator,
        left: Operand,
        right: Operand,
        span: &Range<usize>,
    ) -> Result<Value> {
        use Operator::{Divide, Minus, Plus, Times};
        Ok(match (operator, left, right) {
            (_, (Value::Euler, _), power) => Value::Plain(plain(power)?.exp()),
            (_, (Value::Plain(a), _), (Value::Plain(b), _)) => Value::Plain(arithmetic(operator, &a, &b)),
            (Plus | Minus, left, right) => {
                let mut sum = self.as_terms(left)?;
                for (differential, term) in self.as_terms(right)? {
                    match sum.iter_mut().find(|(known, _)| *known == differential) {
                        Some((_, known)) => *known = arithmetic(operator, known, &term),
                        None => sum.push((differential, arithmetic(operator, &0.0.into(), &term))),
                    }
                }
                Value::Terms(sum)
            }
            (Times, (Value::Plain(factor), _), (Value::Terms(terms), _)) => {
                scaled(terms, |term| &factor * term)
            }
            (Times | Divide, (Value::Terms(terms), _), (Value::Plain(factor), _)) => {
                scaled(terms, |term| arithmetic(operator, term, &factor))
            }
            (Times, ..) => return refuse(span, "this multiplies two differentials; a term takes just one"),
            (_, left, right) => Value::Plain(arithmetic(operator, &plain(left)?, &plain(right)?)),
        })
    }

    fn as_terms(&self, (value, span): Operand) -> Result<Terms> {
        let text = self.text[span.clone()].trim();
        match value {
            Value::Terms(terms) => Ok(terms),
            _ if text.parse() == Ok(0.0) => Ok(Vec::new()),
            _ => {
                let shown = shortened(text);
                let drift = if text.contains(['+', '-']) { format!("({shown})") } else { shown.clone() };
                let kinds = "dt, dW, a jump or a singular control";
                refuse(
                    &span,
                    format!("the term `{shown}` has no factor of {kinds}; for a drift write `{drift}*dt`"),
                )
            }
        }
    }

    fn call(&self, name: &str, args: Vec<Operand>, span: &Range<usize>, scope: &mut Scope) -> Result<Expr> {
        let name_span = span.start..span.start + name.len();
        let function = FUNCTIONS.iter().find(|(known, _)| *known == name).map(|(_, function)| *function);
        // With a parameter `gamma`, `gamma(1 - x)` is as likely a product as a call.
        if scope.names.contains_key(name) && args.len() == 1 && name != "E" {
            let name = shortened(name);
            let other = if function.is_some() { ", or rename it to call the function" } else { "" };
            return refuse(
                &name_span,
                format!("`{name}` is a name of yours; write `{name}*(...)` to multiply{other}"),
            );
        }
        if function.is_none() && name != "E" {
            let known = FUNCTIONS.iter().map(|(name, _)| *name).chain(["E"]);
            return refuse(&name_span, unknown("function", name, known));
        }
        let args = args.into_iter().map(plain).collect::<Result<Vec<_>>>()?;
        let value = match (function, &args[..]) {
            (Some(function), _) => function.call(&args),
            (None, [inside]) => Ok(self.mean(inside, span, scope)?),
            (None, _) => Err("one argument"),
        };
        value.or_else(|wanted| refuse(span, format!("`{name}` takes {wanted}, and has {}", args.len())))
    }

    fn mean(&self, inside: &Expr, span: &Range<usize>, scope: &mut Scope) -> Result<Expr> {
        let text = &self.text[span.clone()];
        if let Some(known) = scope.means.get(text) {
            return Ok(known.clone());
        }
        let randoms: Vec<_> = scope.randoms.iter().filter(|(var, _)| inside.depends_on(*var)).collect();
        if randoms.is_empty() && (scope.randoms.is_empty() || scope.names.contains_key("E")) {
            return refuse(span, "E(...) is the mean over a random variable, and there is none in it");
        }
        if randoms.len() > MAX_RANDOMS_PER_MEAN {
            let cause =
                format!("one mean can take at most {MAX_RANDOMS_PER_MEAN} random variables; split it up");
            return refuse(span, cause);
        }
        let mean = randoms.iter().fold(inside.clone(), |mean, (var, law)| mean.mean_over(*var, law));
        scope.means.insert(text.to_owned(), mean.clone());
        Ok(mean)
    }
}

fn look_up(name: &str, span: &Range<usize>, scope: &Scope, in_dynamics: bool) -> Result<Value> {
    match scope.differential(name).filter(|_| in_dynamics) {
        Some(_) if scope.names.contains_key(name) => refuse(
            span,
            format!("`{}` is both a differential and a name of yours; rename yours", shortened(name)),
        ),
        Some(differential) => Ok(Value::Terms(vec![(differential, 1.0.into())])),
        None => scope.value(name, in_dynamics).map(Value::Plain).or_else(|cause| refuse(span, cause)),
    }
}

fn plain((value, span): Operand) -> Result<Expr> {
    match value {
        Value::Plain(expr) => Ok(expr),
        _ => refuse(&span, "a differential such as dt must be a factor of its term; move it out of here"),
    }
}

fn scaled(terms: Terms, scale: impl Fn(&Expr) -> Expr) -> Value {
    Value::Terms(terms.into_iter().map(|(differential, term)| (differential, scale(&term))).collect())
}

fn arithmetic(operator: Operator, a: &Expr, b: &Expr) -> Expr {
    match operator {
        Operator::Or => Expr::select(a, 1.0, Expr::select(b, 1.0, 0.0)),
        Operator::And => Expr::select(a, Expr::select(b, 1.0, 0.0), 0.0),
        Operator::Less => a.less_than(b),
        Operator::AtMost => a.at_most(b),
        Operator::Greater => a.greater_than(b),
        Operator::AtLeast => a.at_least(b),
        Operator::Equal => a.equal_to(b),
        Operator::NotEqual => a.not_equal_to(b),
        Operator::Plus => a + b,
        Operator::Minus => a - b,
        Operator::Times => a * b,
        Operator::Divide => a / b,
        Operator::Power => a.powf(b),
    }
}
