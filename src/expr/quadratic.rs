//! Finding that an expression is quadratic in some variables.

use std::collections::BTreeMap;

use super::{Expr, Kind, Op, Var, fold};

/// c + Σ lᵢuᵢ + Σᵢⱼ qᵢⱼuᵢuⱼ, with q symmetric and all parts free of the u.
#[derive(Debug, Clone)]
pub(crate) struct Quadratic {
    #[cfg(test)]
    pub constant: Expr,
    pub linear: Vec<Expr>,
    pub square: Vec<Vec<Expr>>,
}

/// The coefficient of each product of variables, whose indices are sorted.
type Polynomial = BTreeMap<Vec<usize>, Expr>;

#[derive(Clone)]
enum Form {
    Polynomial(Polynomial),
    /// A polynomial times the square root of `radicand`, whose own polynomial comes last.
    Root(Polynomial, Expr, Polynomial),
}

impl Expr {
    /// `None` unless this is a polynomial of degree at most 2 in `vars`.
    ///
    /// The square of `sqrt(v)` counts as `v`, so a variance found here may be negative where the
    /// volatility is NaN.
    pub(crate) fn quadratic_in(&self, vars: &[Var]) -> Option<Quadratic> {
        let bits = vars.iter().fold(0, |bits, var| bits | var.bit());
        let form = fold(self, bits, |expr, args: Vec<Option<Form>>| match expr.0.kind {
            _ if expr.variables() & bits == 0 => Some(Form::Polynomial(constant(expr.clone()))),
            Kind::Variable(var) => {
                let index = vars.iter().position(|&known| known == var)?;
                Some(Form::Polynomial([(vec![index], 1.0.into())].into()))
            }
            _ => form(expr, bits, &args.into_iter().collect::<Option<Vec<_>>>()?),
        });
        let Some(Form::Polynomial(terms)) = form else { return None };
        let part = |key: &[usize]| terms.get(key).cloned().unwrap_or_else(|| 0.0.into());
        let square = |i: usize, j: usize| part(&[i.min(j), i.max(j)]) * if i == j { 1.0 } else { 0.5 };
        let indices = 0..vars.len();
        Some(Quadratic {
            #[cfg(test)]
            constant: part(&[]),
            linear: indices.clone().map(|i| part(&[i])).collect(),
            square: indices.clone().map(|i| indices.clone().map(|j| square(i, j)).collect()).collect(),
        })
    }
}

fn form(expr: &Expr, bits: u64, args: &[Form]) -> Option<Form> {
    use Form::{Polynomial as Plain, Root};
    let operands = expr.args();
    let is_free = |index: usize| operands[index].variables() & bits == 0;
    let scaled = |form: &Form, scale: &dyn Fn(&Expr) -> Expr| {
        let mut form = form.clone();
        let (Plain(terms) | Root(terms, ..)) = &mut form;
        terms.values_mut().for_each(|term| *term = scale(term));
        form
    };
    Some(match (expr.op()?, args) {
        (Op::Neg, [a]) => scaled(a, &|term| -term),
        (Op::Div, [a, _]) if is_free(1) => scaled(a, &|term| term / &operands[1]),
        (op @ (Op::Add | Op::Sub), [Plain(a), Plain(b)]) => {
            Plain(combine(a, b, |a, b| Expr::binary(op, a, b)))
        }
        (Op::Select, [_, Plain(a), Plain(b)]) if is_free(0) => {
            Plain(combine(a, b, |a, b| Expr::select(&operands[0], a, b)))
        }
        (Op::Sqrt, [Plain(a)]) => Root(constant(1.0.into()), operands[0].clone(), a.clone()),
        (Op::Mul, [Plain(a), Plain(b)]) => Plain(product(a, b)?),
        (Op::Mul, [Plain(a), Root(b, radicand, inside)] | [Root(b, radicand, inside), Plain(a)]) => {
            Root(product(a, b)?, radicand.clone(), inside.clone())
        }
        (Op::Mul, [Root(a, first, inside), Root(b, second, _)]) if first.same_as(second) => {
            Plain(product(&product(a, b)?, inside)?)
        }
        _ => return None,
    })
}

fn constant(value: Expr) -> Polynomial {
    [(Vec::new(), value)].into()
}

fn combine(a: &Polynomial, b: &Polynomial, each: impl Fn(&Expr, &Expr) -> Expr) -> Polynomial {
    let zero = Expr::from(0.0);
    let term =
        |key: &Vec<usize>| (key.clone(), each(a.get(key).unwrap_or(&zero), b.get(key).unwrap_or(&zero)));
    a.keys().chain(b.keys()).map(term).filter(|(_, term)| !term.is_zero()).collect()
}

fn product(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let mut product = Polynomial::new();
    for (left, a) in a {
        for (right, b) in b {
            let mut key = Some([&left[..], right].concat()).filter(|key| key.len() <= 2)?;
            key.sort_unstable();
            let sum = product.entry(key).or_insert_with(|| 0.0.into());
            *sum = &*sum + a * b;
        }
    }
    Some(product)
}
