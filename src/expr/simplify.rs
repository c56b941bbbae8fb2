//! The rewrites that are made as an expression is built.

use super::{Expr, Kind, Op, SLOTS};

impl Expr {
    /// An operation or a call on `args`, simplified.
    pub(super) fn apply(kind: Kind, args: Vec<Self>) -> Self {
        if args.iter().all(|arg| arg.variables() == 0) {
            return kind.evaluate(&[f64::NAN; SLOTS], args.iter().filter_map(Self::as_constant)).into();
        }
        let simpler = match (&kind, &args[..]) {
            (Kind::Op(Op::Neg), [a]) if a.op() == Some(Op::Neg) => Some(a.args()[0].clone()),
            (Kind::Op(Op::Select), [condition, a, b]) => {
                condition.as_constant().map(|condition| match condition {
                    0.0 => b.clone(),
                    _ if condition.is_nan() => condition.into(),
                    _ => a.clone(),
                })
            }
            (Kind::Op(op), [a, b]) => binary(*op, a, b),
            _ => None,
        };
        simpler.unwrap_or_else(|| Self::node(kind, args))
    }

    pub(super) fn unary(op: Op, a: impl Into<Self>) -> Self {
        Self::apply(Kind::Op(op), vec![a.into()])
    }

    pub(super) fn binary(op: Op, a: impl Into<Self>, b: impl Into<Self>) -> Self {
        Self::apply(Kind::Op(op), vec![a.into(), b.into()])
    }
}

/// At most one of `a` and `b` is constant.
fn binary(op: Op, a: &Expr, b: &Expr) -> Option<Expr> {
    use Op::{Add, Div, Max, Min, Mul, Pow, Sub};
    Some(match (op, a.as_constant(), b.as_constant()) {
        (Mul | Div, Some(0.0), _) | (Mul, _, Some(0.0)) => 0.0.into(),
        (Add, Some(0.0), _) | (Mul, Some(1.0), _) => b.clone(),
        (Add | Sub, _, Some(0.0)) | (Mul | Div | Pow, _, Some(1.0)) => a.clone(),
        (Min, Some(f64::INFINITY), _) | (Max, Some(f64::NEG_INFINITY), _) => b.clone(),
        (Min, _, Some(f64::INFINITY)) | (Max, _, Some(f64::NEG_INFINITY)) => a.clone(),
        (Sub, Some(0.0), _) | (Mul, Some(-1.0), _) => -b,
        (Mul | Div, _, Some(-1.0)) => -a,
        (Add, ..) if b.op() == Some(Op::Neg) => {
            Expr::node(Kind::Op(Sub), vec![a.clone(), b.args()[0].clone()])
        }
        (Pow, _, Some(0.0)) => 1.0.into(),
        (Pow, _, Some(0.5)) => a.sqrt(),
        (Pow, _, Some(2.0)) => a * a,
        (Pow, _, Some(3.0)) => a * a * a,
        (Pow, _, Some(4.0)) => a.powf(2.0).powf(2.0),
        (Pow, _, Some(power @ (-0.5 | -1.0 | -2.0 | -3.0 | -4.0))) => 1.0 / a.powf(-power),
        _ => return None,
    })
}
