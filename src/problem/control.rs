//! Controls and the sets that they are chosen from.

use crate::{Expr, Var};

/// The values that one control may take: a union of closed intervals and single points.
///
/// The ends may depend on time, on the states and on controls declared earlier, so sets in several
/// controls are stated one coordinate at a time. This is the unit disc:
///
/// ```
/// use hjbkit::{ControlSet, Problem};
///
/// let mut p = Problem::builder();
/// let u = p.control("u", ControlSet::interval(-1.0, 1.0));
/// let reach = (1.0 - u * u).sqrt();
/// let v = p.control("v", ControlSet::interval(-&reach, &reach));
/// // Nothing, or at least 2 and at most 5:
/// let order = p.control("order", ControlSet::values([0.0]).or(ControlSet::interval(2.0, 5.0)));
/// ```
#[derive(Debug, Clone)]
pub struct ControlSet {
    pub(crate) pieces: Vec<(Expr, Expr)>,
    /// Whether every piece is a single point.
    pub(crate) finite: bool,
}

impl ControlSet {
    /// All numbers from `low` to `high`. An infinite end is itself a choice where the coefficients
    /// stay finite there.
    pub fn interval(low: impl Into<Expr>, high: impl Into<Expr>) -> Self {
        Self { pieces: vec![(low.into(), high.into())], finite: false }
    }

    /// Finitely many values.
    pub fn values(values: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        let pieces = values.into_iter().map(Into::into).map(|value: Expr| (value.clone(), value)).collect();
        Self { pieces, finite: true }
    }

    /// The union of two sets.
    #[must_use]
    pub fn or(mut self, other: Self) -> Self {
        self.pieces.extend(other.pieces);
        self.finite &= other.finite;
        self
    }

    /// One bit for each variable that an end depends on.
    pub(crate) fn variables(&self) -> u64 {
        self.pieces.iter().fold(0, |bits, (low, high)| bits | low.variables() | high.variables())
    }
}

/// A control of either player, or a variable chosen with an impulse.
#[derive(Debug, Clone)]
pub(crate) struct Control {
    pub name: String,
    pub var: Var,
    pub set: ControlSet,
    pub opponent: bool,
    /// The best value as a function of the state and the derivatives of the value, where it is known.
    pub maximizer: Option<Expr>,
}

/// One bit for each of `controls`.
pub(crate) fn bits(controls: &[Control]) -> u64 {
    controls.iter().fold(0, |bits, control| bits | control.var.bit())
}
