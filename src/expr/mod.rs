//! Functions of time, states, controls and random variables, kept as graphs so that solvers can read
//! their structure.

mod derivative;
mod functions;
mod graph;
mod mean;
mod op;
mod operators;
mod pieces;
mod piecewise;
mod quadratic;
mod simplify;
mod tape;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use graph::{Kind, Node, fold};
use op::Op;
pub(crate) use pieces::{Piece, Pieces};

pub(crate) use tape::Tape;

/// The number of variables that an expression can tell apart.
pub(crate) const SLOTS: usize = 32;
/// A value for each variable.
pub(crate) type Slots = [f64; SLOTS];

/// A variable of a problem: time, a state, a control or a random variable.
///
/// A [`ProblemBuilder`](crate::ProblemBuilder) hands them out. Arithmetic on them gives an [`Expr`].
///
/// ```
/// use hjbkit::{Problem, Var};
///
/// let x = Problem::builder().state("x", 0.0, 1.0);
/// let payoff = (-0.1 * Var::TIME).exp() * x.sqrt();
/// assert_eq!(payoff.eval(&[(Var::TIME, 0.0), (x, 0.25)]), 0.5);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var(pub(crate) u8);

impl Var {
    /// Time, in every problem.
    pub const TIME: Self = Self(0);

    /// The free variable of a formula that stands alone, such as a utility. No problem uses it, so
    /// [`Expr::substitute`] can put any variable in its place.
    pub const fn placeholder() -> Self {
        Self(SLOTS as u8 - 1)
    }

    pub(crate) fn slot(self) -> usize {
        usize::from(self.0)
    }

    pub(crate) fn bit(self) -> u64 {
        1 << self.0
    }
}

/// A function of some variables, cheap to clone.
///
/// Constants are folded as it is built, and a product with the constant 0 is 0. Otherwise NaN
/// propagates, through `min`, `max` and comparisons too.
///
/// ```
/// use hjbkit::{Distribution, Var};
///
/// let y = Var::placeholder();
/// let excess = (y - 2.0).max(0.0);
/// assert_eq!(excess.eval(&[(y, 5.0)]), 3.0);
/// let mean = excess.mean_over(y, &Distribution::exponential(1.0)?);
/// assert!((mean.eval(&[]) - (-2.0_f64).exp()).abs() < 1e-15);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Expr(Arc<Node>);

impl Expr {
    /// Any function of some variables. Solvers cannot see its structure, so arithmetic is faster where it
    /// will do.
    pub fn of<const N: usize>(
        variables: [Var; N],
        function: impl Fn([f64; N]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        const { assert!(N <= SLOTS, "too many variables") };
        let gather =
            move |values: &[f64], at: &[u32]| function(std::array::from_fn(|i| values[at[i] as usize]));
        Self::apply(
            Kind::Call(Arc::new(graph::Function { evaluate: Box::new(gather), mean_of: None })),
            variables.map(Self::from).into(),
        )
    }

    /// `then` where `condition` is not 0, and `otherwise` where it is. The other branch may be NaN.
    pub fn select(condition: impl Into<Self>, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self::apply(Kind::Op(Op::Select), vec![condition.into(), then.into(), otherwise.into()])
    }

    /// The value, if no variable is left in it.
    pub fn as_constant(&self) -> Option<f64> {
        match self.0.kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it is the constant 0.
    pub fn is_zero(&self) -> bool {
        self.as_constant() == Some(0.0)
    }

    /// Whether `var` occurs in it.
    pub fn depends_on(&self, var: Var) -> bool {
        self.variables() & var.bit() != 0
    }

    /// The expression with `value` in the place of `var`.
    #[must_use]
    pub fn substitute(&self, var: Var, value: impl Into<Self>) -> Self {
        let value = value.into();
        fold(self, var.bit(), |expr, args| match &expr.0.kind {
            _ if !expr.depends_on(var) => expr.clone(),
            Kind::Variable(_) => value.clone(),
            kind => Self::apply(kind.clone(), args),
        })
    }

    /// The value at the given values of its variables. A variable that is left out counts as NaN.
    pub fn eval(&self, values: &[(Var, f64)]) -> f64 {
        let mut slots = [f64::NAN; SLOTS];
        for (var, value) in values {
            slots[var.slot()] = *value;
        }
        self.eval_at(&slots)
    }

    /// One bit for each variable used.
    pub(crate) fn variables(&self) -> u64 {
        self.0.variables
    }

    /// The value at `slots`. In a loop, a [`Tape`] is faster.
    pub(crate) fn eval_at(&self, slots: &Slots) -> f64 {
        if !self.is_small() {
            let tape = Tape::new(std::slice::from_ref(self), 0);
            let mut registers = tape.registers();
            registers[..SLOTS].copy_from_slice(slots);
            tape.run_outer(&mut registers);
            return tape.output(&registers, 0);
        }
        self.0.kind.evaluate(slots, self.args().iter().map(|arg| arg.eval_at(slots)))
    }

    /// Functions whose zeros hold the kinks and jumps. Those inside a mean or a closure are not seen.
    pub(crate) fn kink_functions(&self) -> Vec<Self> {
        let mut kinks = Vec::new();
        fold(self, u64::MAX, |expr, _: Vec<()>| match (expr.op(), expr.args()) {
            (Some(op), [a, b]) if op.is_comparison() || matches!(op, Op::Min | Op::Max) => kinks.push(a - b),
            (Some(Op::Abs), [a]) => kinks.push(a.clone()),
            (Some(Op::Floor), [a]) => kinks.push((std::f64::consts::PI * a).sin()),
            _ => {}
        });
        kinks
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::node(Kind::Constant(value), Vec::new())
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        Self::node(Kind::Variable(var), Vec::new())
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}
