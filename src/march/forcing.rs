//! The chance that an atom takes the state out of the range, smoothed over one panel.
//!
//! That chance is a staircase. Sampling it at the nodes would be a first-order error, while its projection on
//! polynomials keeps its low moments, which are all that later panels see of it.

use super::atoms::Atoms;
use super::kernel::Ray;
use super::panel::SIZE;

/// Degrees from here on are left out, so that they do not pass for the truncation error of the panel.
const KEPT: usize = 5;
/// A panel with no more atoms than this ends at the first.
const FEW: usize = 3;

/// The Legendre coefficients of the staircase on one panel.
#[derive(Debug, Clone, Copy)]
pub(super) struct Staircase {
    pub ray: Ray,
    coefficients: [f64; SIZE],
}

fn legendre(s: f64) -> [f64; SIZE + 1] {
    let mut values = [1.0; SIZE + 1];
    values[1] = s;
    for k in 1..SIZE {
        values[k + 1] = ((2 * k + 1) as f64 * s * values[k] - k as f64 * values[k - 1]) / (k + 1) as f64;
    }
    values
}

impl Staircase {
    pub fn new(atoms: &Atoms, ray: Ray, start: f64, width: f64) -> Self {
        let (low, high) = (ray.draw(start), ray.draw(start + width));
        let mut coefficients = [0.0; SIZE];
        let range = atoms.between(low, high);
        let beyond = atoms.beyond(range.end);
        atoms.rules(range, |places, weights| {
            for (place, weight) in places.into_iter().zip(weights).filter(|pair| pair.1 != 0.0) {
                let values = legendre(2.0 * (place - low) / (high - low) - 1.0);
                coefficients[0] += 0.5 * weight * (values[1] + 1.0);
                for k in 1..SIZE {
                    coefficients[k] += 0.5 * weight * (values[k + 1] - values[k - 1]);
                }
            }
        });
        coefficients[0] += beyond;
        Self { ray, coefficients }
    }

    /// The smoothed chance at `s` in [-1, 1].
    pub fn at(&self, s: f64) -> f64 {
        self.coefficients[..KEPT]
            .iter()
            .zip(legendre(s))
            .map(|(coefficient, value)| coefficient * value)
            .sum()
    }

    /// The size of what the smoothing leaves out.
    pub fn roughness(&self) -> f64 {
        self.coefficients[KEPT..].iter().map(|coefficient| coefficient * coefficient).sum::<f64>().sqrt()
    }
}

/// The step of the staircase in (`start`, `end`) at which a panel had better end: one of few, or a tall one.
pub(super) fn prominent_step(atoms: &Atoms, ray: Ray, start: f64, end: f64) -> Option<f64> {
    let range = atoms.between(ray.draw(start), ray.draw(end));
    let (places, weights) = (&atoms.all().0[range.clone()], &atoms.all().1[range]);
    let tall = match weights.len() {
        0..=FEW => 0.0,
        4000.. => return None,
        _ => 0.3 * weights.iter().sum::<f64>(),
    };
    weights.iter().position(|&weight| weight > tall).map(|index| ray.size(places[index]))
}
