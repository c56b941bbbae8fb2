//! The functions that a formula can call, other than the mean.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LN_10, TAU};

use hjbkit::Expr;

#[derive(Clone, Copy)]
pub(super) enum Function {
    One(fn(&Expr) -> Expr),
    Two(fn(&Expr, &Expr) -> Expr),
    Three(fn(&Expr, &Expr, &Expr) -> Expr),
    /// Two or more arguments, taken in turn.
    Many(fn(&Expr, &Expr) -> Expr),
}

use Function::{Many, One, Three, Two};

pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("if", Three(|condition, a, b| Expr::select(condition, a, b))),
    ("min", Many(|a, b| a.min(b))),
    ("max", Many(|a, b| a.max(b))),
    ("clamp", Three(|x, low, high| x.max(low).min(high))),
    ("abs", One(Expr::abs)),
    ("sign", One(Expr::sign)),
    ("floor", One(Expr::floor)),
    ("ceil", One(Expr::ceil)),
    ("sqrt", One(Expr::sqrt)),
    ("pow", Two(|a, b| a.powf(b))),
    ("exp", One(Expr::exp)),
    ("expm1", One(Expr::exp_m1)),
    ("log", One(Expr::ln)),
    ("ln", One(Expr::ln)),
    ("log1p", One(Expr::ln_1p)),
    ("log2", One(|x| x.ln() / LN_2)),
    ("log10", One(|x| x.ln() / LN_10)),
    ("sin", One(Expr::sin)),
    ("cos", One(Expr::cos)),
    ("tan", One(Expr::tan)),
    ("asin", One(Expr::asin)),
    ("acos", One(Expr::acos)),
    ("atan", One(Expr::atan)),
    ("sinh", One(Expr::sinh)),
    ("cosh", One(Expr::cosh)),
    ("tanh", One(Expr::tanh)),
    ("erf", One(Expr::erf)),
    ("erfc", One(Expr::erfc)),
    ("gamma", One(Expr::gamma)),
    ("normal_cdf", One(|x| 0.5 * (-FRAC_1_SQRT_2 * x).erfc())),
    ("normal_pdf", One(|x| (-0.5 * x * x).exp() / TAU.sqrt())),
];

impl Function {
    /// The value, or the number of arguments that it takes.
    pub(super) fn call(self, args: &[Expr]) -> Result<Expr, &'static str> {
        match (self, args) {
            (One(function), [a]) => Ok(function(a)),
            (Two(function), [a, b]) => Ok(function(a, b)),
            (Three(function), [a, b, c]) => Ok(function(a, b, c)),
            (Many(function), [a, rest @ ..]) if !rest.is_empty() => {
                Ok(rest.iter().fold(a.clone(), |a, b| function(&a, b)))
            }
            (One(_), _) => Err("one argument"),
            (Two(_), _) => Err("two arguments"),
            (Three(_), _) => Err("three arguments"),
            (Many(_), _) => Err("two or more arguments"),
        }
    }
}
