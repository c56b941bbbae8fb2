//! A time and a state at which to read a solution.

use super::{Definition, short};
use crate::{Error, Result};

/// A time and a value for each state, in the order that the states were declared.
///
/// ```
/// use hjbkit::Point;
///
/// let point = Point::new([1.5, 4.0]).at_time(0.5);
/// assert_eq!((point.time(), point.states()), (0.5, &[1.5, 4.0][..]));
/// assert_eq!(Point::from(2.0), Point::new([2.0]));
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    time: f64,
    states: Vec<f64>,
}

impl Point {
    /// The given states at time 0.
    pub fn new(states: impl Into<Vec<f64>>) -> Self {
        Self { time: 0.0, states: states.into() }
    }

    /// The same states at another time.
    #[must_use]
    pub fn at_time(mut self, time: f64) -> Self {
        self.time = time;
        self
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The states.
    pub fn states(&self) -> &[f64] {
        &self.states
    }

    /// The states, to change in place.
    pub fn states_mut(&mut self) -> &mut [f64] {
        &mut self.states
    }

    /// An error unless the point lies in the range of `problem`.
    pub(crate) fn check(&self, problem: &Definition) -> Result<()> {
        let refuse = |cause: String| Err(Error::invalid("point", cause));
        if self.states.len() != problem.states.len() {
            let names: Vec<&str> = problem.states.iter().map(|state| state.name.as_str()).collect();
            let given = self.states.len();
            return refuse(format!(
                "a point needs one value for each of {}, and {given} were given",
                names.join(", ")
            ));
        }
        let end = problem.horizon.unwrap_or(f64::INFINITY);
        if !(self.time.is_finite() && (0.0..=end).contains(&self.time)) {
            return refuse(format!("t = {} is outside the time range [0, {}]", self.time, short(end)));
        }
        for (state, &value) in problem.states.iter().zip(&self.states) {
            let name = &state.name;
            if !(value.is_finite() && (state.low..=state.high).contains(&value)) {
                let (low, high) = (short(state.low), short(state.high));
                return refuse(format!("{name} = {value} is outside the range [{low}, {high}] of {name}"));
            }
            if state.integer && value.fract() != 0.0 {
                return refuse(format!(
                    "{name} = {value} is not a whole number, and {name} is an integer state"
                ));
            }
        }
        Ok(())
    }
}

impl From<f64> for Point {
    fn from(state: f64) -> Self {
        Self::new([state])
    }
}

impl<const N: usize> From<[f64; N]> for Point {
    fn from(states: [f64; N]) -> Self {
        Self::new(states)
    }
}

impl From<Vec<f64>> for Point {
    fn from(states: Vec<f64>) -> Self {
        Self::new(states)
    }
}

impl From<&Point> for Point {
    fn from(point: &Point) -> Self {
        point.clone()
    }
}
