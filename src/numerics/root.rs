//! Bracketed roots.

use std::cell::Cell;

use roots::{Convergency, find_root_brent};

use crate::{Error, Result};

/// Brent's method needs about ten steps. Beyond this many, bisection is the faster.
const BRENT_STEPS: usize = 60;

/// A point between `a` and `b` where `f` changes sign, to the last few bits of the argument.
///
/// The size of `f` plays no part, so `exp(-x) - 1e-15` has the root that it should. `f` may jump or be
/// infinite. An end where `f` is zero is a root: to skip a known root, start the bracket beyond it.
///
/// ```
/// let x = hjbkit::numerics::root(|x| (-x).exp() - 1e-15, 0.0, 100.0)?;
/// assert!((x - 1e15_f64.ln()).abs() < 1e-13);
/// # Ok::<(), hjbkit::Error>(())
/// ```
///
/// # Errors
/// If an end is not finite, `f` has the same sign at both ends, or `f` gives NaN.
pub fn root(mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<f64> {
    if !(a.is_finite() && b.is_finite()) {
        return Err(Error::invalid("root", format!("the bracket [{a}, {b}] must be finite")));
    }
    let (a, b) = (a.min(b), a.max(b));
    let start = Bracket { low: (a, f(a)), high: (b, f(b)) };
    if start.low.1 != 0.0 && start.high.1 != 0.0 && start.low.1.signum() == start.high.1.signum() {
        return Err(Error::invalid("root", format!("the function has the same sign at {a} and at {b}")));
    }
    let bracket = Cell::new(start);
    // Brent's method multiplies values, which must neither overflow nor vanish.
    let scale = start.low.1.abs().min(start.high.1.abs());
    if scale.is_normal() && start.low.1.is_finite() && start.high.1.is_finite() {
        let scaled = |x| Bracket::probe(&bracket, &mut f, x) / scale;
        // Its verdict is not needed: the bracket says how far it got.
        let _ = find_root_brent(a, b, scaled, &mut UntilClosed(&bracket));
    }
    while !bracket.get().is_closed() {
        let Bracket { low, high } = bracket.get();
        Bracket::probe(&bracket, &mut f, float_midpoint(low.0, high.0));
    }
    let Bracket { low, high } = bracket.get();
    match [low, high].into_iter().find(|end| end.1.is_nan()) {
        Some((x, _)) => Err(Error::invalid("root", format!("the function is NaN at {x}"))),
        None => Ok(if low.1.abs() <= high.1.abs() { low.0 } else { high.0 }),
    }
}

/// The smallest float in `[low, high]` where `holds`, which stays true once it is; `high` if there is none.
pub(crate) fn first_true(holds: impl Fn(f64) -> bool, mut low: f64, mut high: f64) -> f64 {
    if holds(low) {
        return low;
    }
    while rank(high) - rank(low) > 1 {
        let middle = float_midpoint(low, high);
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// The position of `x` among all floats.
fn rank(x: f64) -> i128 {
    i128::from(x.abs().to_bits()) * if x < 0.0 { -1 } else { 1 }
}

/// Halves the number of floats between the ends, so 64 steps close any bracket.
fn float_midpoint(low: f64, high: f64) -> f64 {
    let middle = (rank(low) + rank(high)) / 2;
    f64::from_bits(middle.unsigned_abs() as u64).copysign(middle as f64)
}

/// The tightest sign change seen, as (argument, value) pairs.
#[derive(Clone, Copy)]
struct Bracket {
    low: (f64, f64),
    high: (f64, f64),
}

impl Bracket {
    fn is_closed(&self) -> bool {
        let settles = |value: f64| value == 0.0 || value.is_nan();
        settles(self.low.1) || settles(self.high.1) || rank(self.high.0) - rank(self.low.0) <= 4
    }

    /// Evaluates `f` only strictly inside the bracket, and tightens it.
    fn probe(cell: &Cell<Self>, f: &mut impl FnMut(f64) -> f64, x: f64) -> f64 {
        let mut bracket = cell.get();
        if x >= bracket.high.0 {
            return bracket.high.1;
        }
        if x <= bracket.low.0 || x.is_nan() {
            return bracket.low.1;
        }
        let value = f(x);
        let is_low_side = value.signum() == bracket.low.1.signum();
        *(if is_low_side { &mut bracket.low } else { &mut bracket.high }) = (x, value);
        cell.set(bracket);
        value
    }
}

/// A stopping rule that is relative in the argument and blind to the size of the function.
struct UntilClosed<'a>(&'a Cell<Bracket>);

impl Convergency<f64> for UntilClosed<'_> {
    fn is_root_found(&mut self, _: f64) -> bool {
        self.0.get().is_closed()
    }

    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        a == b
    }

    fn is_iteration_limit_reached(&mut self, steps: usize) -> bool {
        steps >= BRENT_STEPS
    }
}
