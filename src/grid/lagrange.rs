//! Lagrange's weights, for a value or, through jets, for its first two derivatives too.

use std::ops::{Add, Mul};

use num_traits::{One, Zero};

/// The most nodes in one interpolation.
pub(super) const MOST: usize = 6;

/// A number with its first and second derivative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Jet(pub [f64; 3]);

impl Jet {
    pub fn variable(value: f64) -> Self {
        Self([value, 1.0, 0.0])
    }
}

impl Add<f64> for Jet {
    type Output = Self;

    fn add(self, constant: f64) -> Self {
        Self([self.0[0] + constant, self.0[1], self.0[2]])
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|order| self.0[order] + other.0[order]))
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, Self(b): Self) -> Self {
        let a = self.0;
        Self([a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[0] * b[2] + 2.0 * a[1] * b[1] + a[2] * b[0]])
    }
}

impl Zero for Jet {
    fn zero() -> Self {
        Self([0.0; 3])
    }

    fn is_zero(&self) -> bool {
        self.0 == [0.0; 3]
    }
}

impl One for Jet {
    fn one() -> Self {
        Self([1.0, 0.0, 0.0])
    }
}

/// The weight of each of `nodes` in the polynomial through them, at `x`.
pub(super) fn weights<T>(nodes: &[f64], x: T) -> [T; MOST]
where
    T: Zero + One + Copy + Add<f64, Output = T> + Mul<f64, Output = T>,
{
    let unit = if nodes.len() > 1 { 1.0 / (nodes[1] - nodes[0]) } else { 1.0 };
    std::array::from_fn(|own| {
        let Some(&node) = nodes.get(own) else { return T::zero() };
        let others = nodes.iter().filter(|&&other| other != node);
        let (above, below) = others.fold((T::one(), 1.0), |(above, below), &other| {
            (above * ((x + -other) * unit), below * (node - other) * unit)
        });
        above * (1.0 / below)
    })
}
