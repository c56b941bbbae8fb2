//! The primitive operations and their values.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
    Select,
    Neg,
    Abs,
    Sqrt,
    Exp,
    ExpM1,
    Ln,
    Ln1p,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Floor,
    Erf,
    Erfc,
    Gamma,
    /// The next float down, which turns `y >= a` into `y > below(a)`. Infinities stay.
    Below,
    /// The first argument if it is above the second, and otherwise infinity, even for NaN.
    Ahead,
}

impl Op {
    pub(super) fn is_comparison(self) -> bool {
        matches!(self, Self::Less | Self::AtMost | Self::Equal)
    }

    /// Arguments beyond those that the operation takes are ignored.
    #[inline(always)]
    pub(super) fn apply(self, a: f64, b: f64, c: impl FnOnce() -> f64) -> f64 {
        let unless_nan = |value: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { value };
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => unless_nan(a.powf(b)),
            Self::Min => unless_nan(if a < b { a } else { b }),
            Self::Max => unless_nan(if a > b { a } else { b }),
            Self::Less => unless_nan(f64::from(a < b)),
            Self::AtMost => unless_nan(f64::from(a <= b)),
            Self::Equal => unless_nan(f64::from(a == b)),
            Self::Select if a == 0.0 => c(),
            Self::Select => unless_nan(b),
            Self::Neg => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::ExpM1 => a.exp_m1(),
            Self::Ln => a.ln(),
            Self::Ln1p => a.ln_1p(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Floor => a.floor(),
            Self::Erf => libm::erf(a),
            Self::Erfc => libm::erfc(a),
            Self::Gamma => libm::tgamma(a),
            Self::Below if a.is_finite() => a.next_down(),
            Self::Below => a,
            Self::Ahead if a > b => a,
            Self::Ahead => f64::INFINITY,
        }
    }
}
