//! The functions that variables and expressions both have.

use super::{Expr, Op, Var};

macro_rules! functions {
    ($(#[$doc:meta] $name:ident($a:ident $(, $b:ident)?) = $body:expr;)*) => {
        impl Expr {$(
            #[$doc]
            #[must_use]
            pub fn $name(&self $(, $b: impl Into<Expr>)?) -> Expr {
                let $a = self;
                $body
            }
        )*}

        impl Var {$(
            #[$doc]
            #[must_use]
            pub fn $name(self $(, $b: impl Into<Expr>)?) -> Expr {
                Expr::from(self).$name($($b)?)
            }
        )*}
    };
}

functions! {
    /// The smaller of the two.
    min(a, other) = Expr::binary(Op::Min, a, other);
    /// The larger of the two.
    max(a, other) = Expr::binary(Op::Max, a, other);
    /// This to a power.
    powf(a, power) = Expr::binary(Op::Pow, a, power);
    /// 1 where this is below `other`, and 0 elsewhere.
    less_than(a, other) = Expr::binary(Op::Less, a, other);
    /// 1 where this is not above `other`, and 0 elsewhere.
    at_most(a, other) = Expr::binary(Op::AtMost, a, other);
    /// 1 where this is above `other`, and 0 elsewhere.
    greater_than(a, other) = Expr::binary(Op::Less, other, a);
    /// 1 where this is not below `other`, and 0 elsewhere.
    at_least(a, other) = Expr::binary(Op::AtMost, other, a);
    /// 1 where the two are equal, and 0 elsewhere.
    equal_to(a, other) = Expr::binary(Op::Equal, a, other);
    /// 1 where the two differ, and 0 elsewhere.
    not_equal_to(a, other) = 1.0 - a.equal_to(other);
    /// The absolute value.
    abs(a) = Expr::unary(Op::Abs, a);
    /// -1, 0 or 1.
    sign(a) = a.greater_than(0.0) - a.less_than(0.0);
    /// The square root.
    sqrt(a) = Expr::unary(Op::Sqrt, a);
    /// The exponential function.
    exp(a) = Expr::unary(Op::Exp, a);
    /// `exp(x) - 1`, accurate near 0.
    exp_m1(a) = Expr::unary(Op::ExpM1, a);
    /// The natural logarithm.
    ln(a) = Expr::unary(Op::Ln, a);
    /// `ln(1 + x)`, accurate near 0.
    ln_1p(a) = Expr::unary(Op::Ln1p, a);
    /// The sine, of radians.
    sin(a) = Expr::unary(Op::Sin, a);
    /// The cosine, of radians.
    cos(a) = Expr::unary(Op::Cos, a);
    /// The tangent, of radians.
    tan(a) = Expr::unary(Op::Tan, a);
    /// The inverse sine.
    asin(a) = Expr::unary(Op::Asin, a);
    /// The inverse cosine.
    acos(a) = Expr::unary(Op::Acos, a);
    /// The inverse tangent.
    atan(a) = Expr::unary(Op::Atan, a);
    /// The hyperbolic sine.
    sinh(a) = Expr::unary(Op::Sinh, a);
    /// The hyperbolic cosine.
    cosh(a) = Expr::unary(Op::Cosh, a);
    /// The hyperbolic tangent.
    tanh(a) = Expr::unary(Op::Tanh, a);
    /// The largest whole number that is not above this.
    floor(a) = Expr::unary(Op::Floor, a);
    /// The smallest whole number that is not below this.
    ceil(a) = 0.0 - (-a).floor();
    /// The error function.
    erf(a) = Expr::unary(Op::Erf, a);
    /// `1 - erf(x)`, accurate far out.
    erfc(a) = Expr::unary(Op::Erfc, a);
    /// The gamma function.
    gamma(a) = Expr::unary(Op::Gamma, a);
}
