//! The closed form of Theorems 4 to 9, which is one formula: −ψ′ is proportional to exp(−∫k), k = −ψ″/ψ′.
//!
//! In a logarithmic coordinate u of the reserve, the density −dψ/du has an exponential tail, both towards a
//! safe reserve and along a power tail. Its logarithm is tabulated.

use hjbkit::numerics::integrate;

use super::equation::{Equation, FullCover};
use crate::series::Series;

/// The error that one panel may add to the logarithm of the density.
const TOLERANCE: f64 = 2e-12;
/// The most that this logarithm changes in one panel.
const STEEPEST: f64 = 50.0;
/// Beyond such a fall in it, ψ underflows.
const DEEPEST: f64 = 800.0;
/// From here in u, the tail is exponential to the last digit.
const LAST_COORDINATE: f64 = 45.0;
const MOST_TRIALS: usize = 50_000;

#[derive(Debug, Clone, Copy)]
enum Coordinate {
    /// x = safe × (1 − exp(−u)).
    Towards { safe: f64 },
    /// x = scale × (exp(u) − 1).
    Outwards { scale: f64 },
}

impl Coordinate {
    fn of(self, reserve: f64) -> f64 {
        match self {
            Self::Towards { safe } => -(-(reserve / safe).min(1.0)).ln_1p(),
            Self::Outwards { scale } => (reserve / scale).ln_1p(),
        }
    }

    /// The rate at which the density falls at u.
    fn decay(self, equation: &Equation, u: f64) -> f64 {
        match self {
            Self::Towards { safe } => {
                let gap = safe * (-u).exp();
                gap * equation.optimum(FullCover { drift: -equation.interest * gap, variance: 0.0 }).1 + 1.0
            }
            Self::Outwards { scale } => {
                scale * u.exp() * equation.optimum(equation.at(scale * u.exp_m1())).1 - 1.0
            }
        }
    }
}

#[derive(Debug, Clone)]
struct Panel {
    /// The logarithm of the density at the start, and its fall from there.
    level: f64,
    fall: Series,
    /// The logarithm of the density's integral from the panel's end on.
    beyond: f64,
}

impl Panel {
    /// The logarithm of the density's integral from u on.
    fn log_rest(&self, u: f64) -> Option<f64> {
        let inside = integrate(|v| (-self.fall.at(v)).exp(), u, self.fall.high, &[]).ok()?;
        let (a, b) = (self.level + inside.ln(), self.beyond);
        Some(a.max(b) + (-(a - b).abs()).exp().ln_1p())
    }
}

#[derive(Debug, Clone)]
pub(super) struct Profile {
    coordinate: Coordinate,
    panels: Vec<Panel>,
    last_decay: f64,
    log_total: f64,
}

impl Profile {
    /// For a positive interest rate, where ruin is neither certain nor avoidable from every reserve.
    pub fn new(equation: &Equation) -> Option<Self> {
        // Beyond this scale the asset outweighs the claims.
        let scale = equation.portfolio.mean_claim() / equation.variance.sqrt();
        let coordinate = equation
            .safe_reserve()
            .map_or(Coordinate::Outwards { scale }, |safe| Coordinate::Towards { safe });
        let (from, until) = equation.cover_range().unwrap_or_default();
        let breaks = [from, until].map(|reserve| coordinate.of(reserve.max(0.0)));
        let (mut panels, mut low, mut width, mut level, mut peak) = (Vec::new(), 0.0, 0.5, 0.0, 0.0_f64);
        for _ in 0..MOST_TRIALS {
            if low >= LAST_COORDINATE || level < peak - DEEPEST {
                return Self::close(coordinate, panels, level, coordinate.decay(equation, low));
            }
            let high = breaks.into_iter().filter(|&end| end > low).fold(low + width, f64::min);
            let decay = Series::fit(|u| coordinate.decay(equation, u), low, high);
            let (middle, spread) = decay.level();
            width = high - low;
            if decay.error() * width <= TOLERANCE && (middle.abs() + spread) * width <= STEEPEST {
                let panel = Panel { level, fall: decay.integral(), beyond: 0.0 };
                level -= panel.fall.last();
                panels.push(panel);
                (low, width, peak) = (high, 1.5 * width, peak.max(level));
            } else {
                width /= 2.0;
            }
        }
        None
    }

    fn close(coordinate: Coordinate, mut panels: Vec<Panel>, level: f64, last_decay: f64) -> Option<Self> {
        let mut log_total = level - last_decay.ln();
        for panel in panels.iter_mut().rev() {
            panel.beyond = log_total;
            log_total = panel.log_rest(panel.fall.low)?;
        }
        log_total.is_finite().then_some(Self { coordinate, panels, last_decay, log_total })
    }

    pub fn ruin_probability(&self, reserve: f64) -> Option<f64> {
        let (u, last) = (self.coordinate.of(reserve), self.panels.last()?);
        let log_rest = match self.panels.get(self.panels.partition_point(|panel| panel.fall.high <= u)) {
            Some(panel) => panel.log_rest(u)?,
            None => last.beyond - self.last_decay * (u - last.fall.high),
        };
        Some((log_rest - self.log_total).exp())
    }
}
