//! `+ - * /` between numbers, variables and expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Expr, Op, Var};

macro_rules! operator {
    ($name:ident, $method:ident) => {
        operator!($name, $method, Expr => Expr, &Expr, Var, f64);
        operator!($name, $method, &Expr => Expr, &Expr, Var, f64);
        operator!($name, $method, Var => Expr, &Expr, Var, f64);
        operator!($name, $method, f64 => Expr, &Expr, Var);
    };
    ($name:ident, $method:ident, $left:ty => $($right:ty),*) => {$(
        impl $name<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::binary(Op::$name, self, other)
            }
        }
    )*};
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

macro_rules! negation {
    ($($operand:ty),*) => {$(
        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::unary(Op::Neg, self)
            }
        }
    )*};
}

negation!(Expr, &Expr, Var);
