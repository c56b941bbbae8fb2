//! Solving a problem through a simpler one, whose value is an increasing function away from its own.

use crate::solution::{Outcome, Surface};
use crate::{
    Decision, Derivatives, Error, Expr, Level, Point, Problem, Result, Settings, Solution, Status, Var,
};

impl Problem {
    /// Solves `simpler` in place of this problem. The caller vouches that both have the same optimal policy,
    /// and that this problem's value is `transform` of the other's, as a utility is of a certainty equivalent.
    ///
    /// `transform` is a monotone formula in [`Var::placeholder`]. Values, errors and the tolerance are those
    /// after it.
    ///
    /// ```
    /// use hjbkit::{Problem, Settings, Var};
    ///
    /// let falls_below_zero = |drift: f64| {
    ///     let mut p = Problem::builder();
    ///     let x = p.state("x", 0.0, f64::INFINITY);
    ///     p.drift(x, drift).noise(x, 0, 1.0).exit(1.0).minimize()
    /// };
    /// // Three times the drift cubes the probability.
    /// let (cube, settings) = (Var::placeholder().powf(3.0), Settings::default().points([1.0]));
    /// let estimate = falls_below_zero(3.0)?.solve_through(&falls_below_zero(1.0)?, &cube, &settings)?.at(1.0)?;
    /// assert!((estimate.value - (-6.0_f64).exp()).abs() <= estimate.error);
    /// # Ok::<(), hjbkit::Error>(())
    /// ```
    pub fn solve_through(&self, simpler: &Self, transform: &Expr, settings: &Settings) -> Result<Solution> {
        let is_alike = self.control_names() == simpler.control_names()
            && self.horizon() == simpler.horizon()
            && self
                .states()
                .iter()
                .map(|state| state.range())
                .eq(simpler.states().iter().map(|state| state.range()));
        if !is_alike {
            return Err(Error::invalid(
                "simpler",
                "both problems must have the same states, controls and horizon",
            ));
        }
        let mut surface = Transformed { inner: simpler.solve(settings)?, transform: transform.clone() };
        let tolerance = surface.inner.tolerance();
        let excess = surface.relative_error() / tolerance;
        // A steep transform magnifies the error, and one closer solve makes up for it.
        if excess > 1.0 && excess.is_finite() && surface.inner.status() == Status::Converged {
            let reached =
                surface.inner.levels().last().map_or(tolerance, |level| level.relative_error.min(tolerance));
            let closer = settings
                .clone()
                .points(surface.inner.points())
                .tolerance((reached / excess / 2.0).max(1e-14));
            surface.inner = simpler.solve(&closer)?;
        }
        let (inner, is_met) = (&surface.inner, surface.relative_error() <= tolerance);
        let mut notes = inner.notes().to_vec();
        if !is_met && inner.status() == Status::Converged {
            notes.push(
                "The tolerance was not reached: the value is too near 0, or changes too steeply.".into(),
            );
        }
        let outcome = Outcome {
            method: inner.method(),
            status: if is_met { Status::Converged } else { Status::ToleranceNotReached },
            tolerance,
            points: inner.points().to_vec(),
            ranges: inner.plot_ranges().to_vec(),
            switch_points: inner.switch_points().to_vec(),
            notes,
            levels: inner
                .levels()
                .iter()
                .map(|level| Level { value: surface.apply(level.value), ..*level })
                .collect(),
            surface: Box::new(surface),
        };
        Ok(Solution::new(self, outcome))
    }
}

struct Transformed {
    inner: Solution,
    transform: Expr,
}

/// Both problems have the same range, and a surface is read only inside its problem's.
const IN_RANGE: &str = "the point was checked against the same range";

impl Transformed {
    fn apply(&self, value: f64) -> f64 {
        self.transform.eval(&[(Var::placeholder(), value)])
    }

    fn relative_error(&self) -> f64 {
        let at_points = self.inner.points().iter().map(|point| self.value(point));
        at_points
            .map(|(value, error)| if error.is_finite() && error > 0.0 { error / value.abs() } else { error })
            .fold(0.0, f64::max)
    }
}

impl Surface for Transformed {
    fn value(&self, point: &Point) -> (f64, f64) {
        let (inner, error) = self.inner.value_with_error(point).expect(IN_RANGE);
        let value = self.apply(inner);
        let [below, above] = [inner - error, inner + error].map(|end| (self.apply(end) - value).abs());
        (
            value,
            if (below + above).is_nan() {
                f64::INFINITY
            } else {
                below.max(above) + f64::EPSILON * value.abs()
            },
        )
    }

    fn decision(&self, point: &Point) -> Decision {
        self.inner.decision_at(point).expect(IN_RANGE)
    }

    fn careful_decision(&self, point: &Point) -> Decision {
        self.inner.at(point).expect(IN_RANGE).decision
    }

    /// The chain rule, with central differences for the transform.
    fn derivatives(&self, point: &Point) -> Derivatives {
        let value = self.inner.value(point).expect(IN_RANGE);
        let step = 1e-4 * if value == 0.0 { 1.0 } else { value.abs() };
        let [below, at, above] = [value - step, value, value + step].map(|value| self.apply(value));
        let (slope, curvature) = ((above - below) / (2.0 * step), (above - 2.0 * at + below) / (step * step));
        let Derivatives { gradient, mut hessian } = self.inner.derivatives(point).expect(IN_RANGE);
        for (row, left) in hessian.iter_mut().zip(&gradient) {
            for (entry, right) in row.iter_mut().zip(&gradient) {
                *entry = slope * *entry + curvature * left * right;
            }
        }
        Derivatives { gradient: gradient.iter().map(|entry| slope * entry).collect(), hessian }
    }
}
