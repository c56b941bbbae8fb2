//! The slope g of the unscaled survival function δ, as one polynomial for each step.

/// The number of coefficients of a panel, and of its collocation nodes.
pub(super) const SIZE: usize = 8;

/// Coefficients of 1, s, s², ...
pub(super) type Polynomial = [f64; SIZE];

/// The left end and the seven Radau IIA nodes, as shares of a panel.
pub(super) const NODES: [f64; SIZE] = [
    0.0,
    0.029_316_427_159_784_89,
    0.148_078_599_668_484_3,
    0.336_984_690_281_154_3,
    0.558_671_518_771_550_1,
    0.769_233_862_030_054_5,
    0.926_945_671_319_741_1,
    1.0,
];

#[inline(always)]
pub(super) fn horner<const N: usize>(coefficients: &[f64; N], at: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * at + coefficient)
}

/// The coefficients of t ↦ p(`about` − t).
#[inline(always)]
pub(super) fn looking_back(mut p: Polynomial, about: f64) -> Polynomial {
    for done in 0..SIZE {
        for index in (done..SIZE - 1).rev() {
            p[index] += about * p[index + 1];
        }
    }
    std::array::from_fn(|power| if power % 2 == 0 { p[power] } else { -p[power] })
}

/// The coefficients of the mean of `p` over [0, t].
#[inline(always)]
fn running_mean(p: Polynomial) -> Polynomial {
    std::array::from_fn(|power| p[power] * (1.0 / (power + 1) as f64))
}

/// g on one step. Positions count from the lower end of the range, and s runs from -1 to 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Panel {
    pub start: f64,
    pub end: f64,
    pub slope: Polynomial,
    /// The mean of g over the last t of the panel, where t = 1 − s.
    pub running_mean: Polynomial,
    /// g at the start and at the end.
    pub rims: [f64; 2],
    /// The integral of g.
    pub mass: f64,
}

impl Panel {
    pub fn new(start: f64, end: f64, slope: Polynomial) -> Self {
        let mass = (end - start) * (slope[0] + slope[2] / 3.0 + slope[4] / 5.0 + slope[6] / 7.0);
        Self {
            start,
            end,
            slope,
            running_mean: running_mean(looking_back(slope, 1.0)),
            rims: [-1.0, 1.0].map(|s| horner(&slope, s)),
            mass,
        }
    }

    pub fn width(&self) -> f64 {
        self.end - self.start
    }

    /// g and g′ at `x`.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let around = looking_back(self.slope, 2.0 * (x - self.start) / self.width() - 1.0);
        (around[0], -2.0 * around[1] / self.width())
    }

    /// The integral of g over the last `length` of the panel.
    #[inline(always)]
    pub fn last_mass(&self, length: f64) -> f64 {
        length * horner(&self.running_mean, 2.0 * length / self.width())
    }

    /// The size of the terms beyond the polynomial, relative to g.
    ///
    /// The decay of the Chebyshev coefficients tells it where g is smooth. A small kink hides behind the
    /// exponential trend there, but shows in the last coefficients of log g.
    pub fn truncation(&self) -> f64 {
        let p = &self.slope;
        let last = p[7].abs() / 64.0 + p[6].abs() / 32.0;
        let before = (p[5] / 16.0 + 7.0 * p[7] / 64.0).abs() + (p[4] / 8.0 + 6.0 * p[6] / 32.0).abs();
        let places = NODES.map(|share| 2.0 * share - 1.0);
        let values = places.map(|s| horner(p, s));
        let (mut seventh, mut sixth, sum) = (0.0, 0.0, places.iter().sum::<f64>());
        for (s, value) in places.into_iter().zip(values) {
            let product: f64 = places.iter().filter(|&&other| other != s).map(|other| s - other).product();
            let term = (value / p[0]).ln() / product;
            (seventh, sixth) = (seventh + term, sixth - term * (sum - s));
        }
        let least = values[0].min(values[SIZE - 1]);
        let kinked = (seventh.abs() / 64.0 + sixth.abs() / 32.0).min(last / least);
        0.5 * kinked + if last < before { last * (last / before) } else { last } / least
    }
}

/// The solution so far.
#[derive(Debug, Clone, Default)]
pub(super) struct History {
    pub panels: Vec<Panel>,
    /// δ at the lower end.
    pub initial: f64,
    /// δ at the end of the last panel.
    pub total: f64,
}

impl History {
    pub fn new(initial: f64) -> Self {
        Self { panels: Vec::new(), initial, total: initial }
    }

    pub fn end(&self) -> f64 {
        self.panels.last().map_or(0.0, |panel| panel.end)
    }

    pub fn push(&mut self, panel: Panel) {
        self.total += panel.mass;
        self.panels.push(panel);
    }

    /// The integral of g over the last `length`, summed from the near end so that it keeps its digits.
    pub fn last_mass(&self, length: f64) -> f64 {
        let (end, mut sum) = (self.end(), 0.0);
        for panel in self.panels.iter().rev() {
            if end - panel.start > length {
                return sum + panel.last_mass(length - (end - panel.end));
            }
            sum += panel.mass;
        }
        sum
    }

    /// The equation is linear in δ, so any multiple solves it.
    pub fn rescale(&mut self, factor: f64) {
        self.initial *= factor;
        self.total *= factor;
        for panel in &mut self.panels {
            *panel = Panel::new(panel.start, panel.end, panel.slope.map(|coefficient| coefficient * factor));
        }
    }
}

/// A collocation point in the panel that is being solved.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    /// Which cache the node uses: its index, or [`SIZE`] for a point in passing.
    pub index: usize,
    /// Its distance from the start of the panel.
    pub offset: f64,
    /// The width of the panel.
    pub width: f64,
}
