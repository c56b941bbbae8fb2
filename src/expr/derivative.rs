//! Symbolic derivatives.

use super::{Expr, Kind, Op, Var, fold};

impl Expr {
    /// The derivative in `var`. `None` where a closure, a step or a rarer function stands in the way.
    pub(crate) fn derivative(&self, var: Var) -> Option<Self> {
        fold(self, var.bit(), |expr, slopes: Vec<Option<Self>>| match &expr.0.kind {
            _ if !expr.depends_on(var) => Some(0.0.into()),
            Kind::Op(op) => chain_rule(expr, *op, &slopes.into_iter().collect::<Option<Vec<_>>>()?),
            Kind::Call(call) => {
                let (integrand, random, law) = call.mean_of.as_ref()?;
                let parameters = integrand.parameters(*random);
                let unchanged = parameters
                    .iter()
                    .zip(expr.args())
                    .all(|(&parameter, arg)| arg.same_as(&parameter.into()));
                // With a step in the random variable, a mean is not the mean of its derivative.
                integrand.derivative(var).filter(|_| unchanged).map(|slope| slope.mean_over(*random, law))
            }
            Kind::Variable(_) | Kind::Constant(_) => Some(1.0.into()),
        })
    }
}

fn chain_rule(whole: &Expr, op: Op, slopes: &[Expr]) -> Option<Expr> {
    let less = |a: &Expr, b: &Expr| Expr::binary(Op::Less, a, b);
    Some(match (op, whole.args(), slopes) {
        (Op::Add | Op::Sub, _, [da, db]) => Expr::binary(op, da, db),
        (Op::Mul, [a, b], [da, db]) => da * b + a * db,
        (Op::Div, [_, b], [da, db]) => (da - whole * db) / b,
        (Op::Pow, [a, b], [da, db]) if db.is_zero() => b * a.powf(b - 1.0) * da,
        (Op::Min, [a, b], [da, db]) => Expr::select(less(a, b), da, db),
        (Op::Max, [a, b], [da, db]) => Expr::select(less(b, a), da, db),
        (Op::Select, [condition, ..], [_, da, db]) => Expr::select(condition, da, db),
        (Op::Neg, _, [da]) => -da,
        (Op::Sqrt, _, [da]) => 0.5 * da / whole,
        (Op::Exp, _, [da]) => whole * da,
        (Op::Ln, [a], [da]) => da / a,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use crate::{Distribution, Var};

    #[test]
    fn the_slope_of_a_limited_mean_keeps_its_digits_far_out() {
        let (y, cap) = (Var(1), Var(2));
        let limited = y.min(cap).powf(2.0).mean_over(y, &Distribution::exponential(1.0).unwrap());
        let slope = limited.derivative(cap).unwrap().eval(&[(cap, 100.0)]);
        assert!((slope / (200.0 * (-100.0_f64).exp()) - 1.0).abs() < 1e-12, "{slope}");
        assert!(y.greater_than(cap).derivative(cap).is_none());
    }
}
