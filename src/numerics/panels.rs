//! Adaptive Clenshaw-Curtis quadrature over finite panels.
//!
//! The rule samples the ends of each panel, so a kink or a jump cannot hide beyond its last node, and the
//! error is read from the highest Chebyshev coefficients, which unlike a difference of two rules do not
//! vanish by accident.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Add;
use std::sync::LazyLock;

const DEGREE: usize = 32;
const NODES: usize = DEGREE + 1;
/// How many of the highest coefficients make the error estimate.
const WATCHED: usize = 4;
pub(super) const TOLERANCE: f64 = 1e-13;
const MAX_PANELS: usize = 2000;

/// An integral with its error, and the integral of the absolute value against which to judge that.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Integral {
    pub(crate) value: f64,
    pub(crate) error: f64,
    pub(crate) mass: f64,
}

impl Integral {
    pub(crate) fn new(value: f64, error: f64) -> Self {
        Self { value, error, mass: value.abs() }
    }

    /// The value, or NaN if it is finite but not known to the relative accuracy `tolerance`.
    pub(crate) fn within(self, tolerance: f64) -> f64 {
        let is_known = self.error <= tolerance * self.mass + f64::MIN_POSITIVE;
        if is_known || self.value.is_infinite() { self.value } else { f64::NAN }
    }
}

impl Add for Integral {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            error: self.error + other.error,
            mass: self.mass + other.mass,
        }
    }
}

/// Nodes and weights on [0, 1], and the rows that give the watched coefficients.
struct Rule {
    nodes: [f64; NODES],
    weights: [f64; NODES],
    watched: [[f64; NODES]; WATCHED],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let halved_at_ends = |i: usize| if i == 0 || i == DEGREE { 0.5 } else { 1.0 };
    let coefficient = |k: usize, i: usize| {
        let angle = PI * ((k * i) % (2 * DEGREE)) as f64 / DEGREE as f64;
        2.0 / DEGREE as f64 * halved_at_ends(k) * halved_at_ends(i) * angle.cos()
    };
    Rule {
        nodes: from_fn(|i| (0.5 * PI * i as f64 / DEGREE as f64).sin().powi(2)),
        weights: from_fn(|i| (0..NODES).step_by(2).map(|k| coefficient(k, i) / (1.0 - (k * k) as f64)).sum()),
        watched: from_fn(|row| from_fn(|i| coefficient(DEGREE - row, i))),
    }
});

struct Panel {
    low: f64,
    high: f64,
    integral: Integral,
    /// The error if halving can reduce it, and 0 if it is only the rounding of the nodes.
    reducible: f64,
}

impl Panel {
    fn new(f: &dyn Fn(f64) -> f64, low: f64, high: f64) -> Self {
        let (rule, width) = (&*RULE, high - low);
        let rounding = f64::EPSILON * low.abs().max(high.abs());
        // The ends are sampled from just inside, so that a jump at a cut is on the right side of it.
        let inset = (4.0 * rounding).min(0.25 * width);
        let values = rule.nodes.map(|t| f((low + t * width).max(low + inset).min(high - inset)));
        let terms = |row: &'static [f64; NODES]| row.iter().zip(values).map(|(weight, value)| weight * value);
        let error = width * rule.watched.iter().map(|row| terms(row).sum::<f64>().abs()).sum::<f64>();
        let variation: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let integral = Integral {
            value: width * terms(&rule.weights).sum::<f64>(),
            error,
            mass: width * terms(&rule.weights).map(f64::abs).sum::<f64>(),
        };
        Self { low, high, integral, reducible: if error > 2.0 * rounding * variation { error } else { 0.0 } }
    }
}

/// Integrates between the first and last of the increasing `cuts`, halving the worst panel until the error
/// is negligible beside the integral's own mass plus `other_mass`.
pub(crate) fn adapt(f: &dyn Fn(f64) -> f64, cuts: &[f64], other_mass: f64) -> Integral {
    let mut panels: Vec<Panel> = cuts
        .windows(2)
        .filter(|ends| ends[0] < ends[1])
        .map(|ends| Panel::new(f, ends[0], ends[1]))
        .collect();
    let limit = MAX_PANELS + panels.len();
    loop {
        let total = panels.iter().fold(Integral::default(), |sum, panel| sum + panel.integral);
        let reducible: f64 = panels.iter().map(|panel| panel.reducible).sum();
        let is_done = reducible <= TOLERANCE * (total.mass + other_mass) + f64::MIN_POSITIVE;
        let worst = (0..panels.len()).max_by(|&i, &j| panels[i].reducible.total_cmp(&panels[j].reducible));
        match worst {
            Some(worst) if !is_done && total.value.is_finite() && panels.len() < limit => {
                let Panel { low, high, .. } = panels[worst];
                let middle = low.midpoint(high);
                panels[worst] = Panel::new(f, low, middle);
                panels.push(Panel::new(f, middle, high));
            }
            _ => return total,
        }
    }
}
