//! Drift and diffusion at one node, as rates of moving to its neighbours.
//!
//! Drift is central as far as the diffusion keeps the rates positive, and upwind for the rest. Negative rates
//! arise only where the value is smooth, as the price of second order; at kinks the scheme is monotone.

use super::axis::Rim;
use super::selling::{Matrix, decompose, decompose_monotone};
use super::site::{FAR, NEAR, Site};

/// The longest offset of a correlated diffusion where the value is smooth.
const SMOOTH_REACH: usize = 2;
/// Beyond this squared correlation, offsets along the noise are more accurate than the four corners.
const STRONG: f64 = 0.85;
/// The most of a variance that the negative rates of Selling's stencil may make up.
const MOST_NEGATIVE: f64 = 0.3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stencil<const D: usize> {
    pub axes: [[f64; 4]; D],
    /// Offsets off the axes, each with the rate of going there and of going the opposite way.
    pub oblique: [(isize, f64); 6],
    pub oblique_count: usize,
    /// The rate of the moves that would cross an end of the range, and so are left out.
    pub crossing: f64,
    /// The same for a cut.
    pub overrun: f64,
    /// One bit for each axis with some upwind drift.
    pub upwinded: u8,
}

impl<const D: usize> Stencil<D> {
    pub const EMPTY: Self = Self {
        axes: [[0.0; 4]; D],
        oblique: [(0, 0.0); 6],
        oblique_count: 0,
        crossing: 0.0,
        overrun: 0.0,
        upwinded: 0,
    };

    /// `spread` has half the variances, then half the covariances of the axes (0, 1), (0, 2) and (1, 2).
    #[inline]
    pub fn fill(&mut self, site: &Site<D>, mut drift: [f64; D], spread: &[f64]) {
        (self.oblique_count, self.crossing, self.overrun, self.upwinded) = (0, 0.0, 0.0, 0);
        let mut along: [f64; D] = std::array::from_fn(|axis| spread[axis]);
        let mut damping = along;
        if D > 1 && spread[D..D * (D + 1) / 2].iter().any(|&covariance| covariance != 0.0) {
            damping = self.correlate(site, spread, &mut drift, &mut along);
        }
        for axis in 0..D {
            self.fill_axis(site, axis, drift[axis], along[axis], damping[axis]);
        }
    }

    #[inline(always)]
    fn fill_axis(&mut self, site: &Site<D>, axis: usize, drift: f64, spread: f64, damping: f64) {
        let (cell, side, speed) = (site.cells[axis], usize::from(drift > 0.0), drift.abs());
        let mut rates = [0.0; 4];
        let mut central = speed.min(2.0 * damping.max(0.0) * cell.inverse[side]);
        match site.rims[axis] {
            None => {
                let (ahead, behind) = (
                    2.0 * spread + central * cell.width[1 - side],
                    2.0 * spread - central * cell.width[side],
                );
                rates[NEAR[side]] = ahead * cell.inverse_span * cell.inverse[side];
                rates[NEAR[1 - side]] = behind * cell.inverse_span * cell.inverse[1 - side];
            }
            Some((outward, Rim::Reflect)) => {
                rates[NEAR[1 - outward]] = 2.0 * spread * cell.inverse[0] * cell.inverse[0];
                central = if side == outward { speed } else { central };
            }
            Some((outward, rim)) => {
                central = if side == outward { speed } else { 0.0 };
                let lost = (central + spread * cell.inverse[0]) * cell.inverse[0];
                *(if matches!(rim, Rim::Cut | Rim::Escape) {
                    &mut self.overrun
                } else {
                    &mut self.crossing
                }) += lost;
            }
        }
        if speed > central {
            let [near, far] = site.upwind(axis, side);
            rates[NEAR[side]] += (speed - central) * near;
            rates[FAR[side]] = (speed - central) * far;
            self.upwinded |= 1 << axis;
        }
        self.axes[axis] = rates;
    }

    /// Adds the correlated part of the diffusion, and leaves the rest in `along`. Returns the diffusion along each
    /// axis that a central drift may use.
    fn correlate(
        &mut self,
        site: &Site<D>,
        spread: &[f64],
        drift: &mut [f64; D],
        along: &mut [f64; D],
    ) -> [f64; D] {
        // The covariance in units of cells, and the share of each variance that other axes have too.
        let (mut matrix, mut shared): (Matrix, _) = ([[0.0; 3]; 3], [0.0; D]);
        let mut kinked = false;
        for first in (0..D).filter(|&axis| site.rims[axis].is_none()) {
            let scale = 4.0 * site.cells[first].inverse_span;
            matrix[first][first] = spread[first] * scale * site.cells[first].inverse_span;
            kinked |= site.is_kinked(first, 0);
            for second in (0..first).filter(|&axis| site.rims[axis].is_none()) {
                let covariance = spread[D + first + second - 1];
                matrix[first][second] = covariance * scale * site.cells[second].inverse_span;
                matrix[second][first] = matrix[first][second];
                let squared = if covariance == 0.0 {
                    0.0
                } else {
                    covariance / spread[first] * covariance / spread[second]
                };
                (shared[first], shared[second]) = (shared[first] + squared, shared[second] + squared);
            }
        }
        let strong = shared.iter().any(|&shared| shared > STRONG);
        if (kinked || strong) && self.decompose(site, &matrix, kinked, drift, along) {
            return *along;
        }
        let strides = &site.mesh.strides;
        for first in 0..D {
            for second in (0..first).filter(|&second| matrix[first][second] != 0.0) {
                let (a, b, rate) =
                    (strides[first] as isize, strides[second] as isize, 0.5 * matrix[first][second]);
                self.oblique[self.oblique_count..][..2].copy_from_slice(&[(a + b, rate), (a - b, -rate)]);
                self.oblique_count += 2;
            }
        }
        let mut damping = *along;
        damping
            .iter_mut()
            .zip(shared)
            .for_each(|(damping, shared)| *damping *= ((1.0 - shared) / (1.0 - STRONG)).clamp(0.0, 1.0));
        damping
    }

    /// Selling's stencil, unless the offsets that it needs are far out of reach. At a kink no rate is negative.
    fn decompose(
        &mut self,
        site: &Site<D>,
        matrix: &Matrix,
        kinked: bool,
        drift: &mut [f64; D],
        along: &mut [f64; D],
    ) -> bool {
        let mesh = site.mesh;
        // The reach grows with the mesh, so that the diffusion added at a kink vanishes in the limit.
        let (most, mut reach) =
            (if kinked { SMOOTH_REACH.max((3 * mesh.parts).isqrt()) } else { SMOOTH_REACH }, [0; 3]);
        (0..D).for_each(|axis| {
            reach[axis] = most.min(site.index[axis]).min(mesh.axes[axis].len() - 1 - site.index[axis]) as i32
        });
        let Some(terms) =
            (if kinked { decompose_monotone(matrix, reach) } else { Some(decompose(matrix, reach)) })
        else {
            return false;
        };
        let negative = |axis: usize| {
            terms.iter().map(|(offset, rate)| -rate.min(0.0) * f64::from(offset[axis].pow(2))).sum::<f64>()
        };
        if (0..D).any(|axis| negative(axis) > MOST_NEGATIVE * matrix[axis][axis]) {
            return false;
        }
        (0..D).filter(|&axis| site.rims[axis].is_none()).for_each(|axis| along[axis] = 0.0);
        for (offset, rate) in terms.into_iter().filter(|term| term.1 != 0.0) {
            if let Some(axis) =
                (0..D).find(|&axis| offset[axis].abs() == offset[0].abs() + offset[1].abs() + offset[2].abs())
            {
                along[axis] += rate * (0.5 / site.cells[axis].inverse_span).powi(2);
                continue;
            }
            let mut nodes = 0;
            for axis in 0..D {
                let (line, index, step) =
                    (&mesh.axes[axis].nodes, site.index[axis], offset[axis].unsigned_abs() as usize);
                // On an uneven mesh the two moves do not cancel.
                drift[axis] -=
                    rate * ((line[index + step] - line[index]) + (line[index - step] - line[index]));
                nodes += offset[axis] as isize * mesh.strides[axis] as isize;
            }
            self.oblique[self.oblique_count] = (nodes, rate);
            self.oblique_count += 1;
        }
        true
    }

    /// The generator applied to the values.
    #[inline]
    pub fn apply(&self, site: &Site<D>) -> f64 {
        let mut sum = 0.0;
        for (rates, rises) in self.axes.iter().zip(&site.rises) {
            sum += (rates[0] * rises[0] + rates[3] * rises[3]) + (rates[1] * rises[1] + rates[2] * rises[2]);
        }
        if D > 1 {
            self.oblique[..self.oblique_count]
                .iter()
                .for_each(|&(offset, rate)| sum += rate * (site.rise(offset) + site.rise(-offset)));
        }
        sum
    }

    /// The sum of the rates.
    #[inline]
    pub fn total(&self) -> f64 {
        let along: f64 = self.axes.iter().map(|rates| (rates[0] + rates[3]) + (rates[1] + rates[2])).sum();
        if D > 1 {
            along + 2.0 * self.oblique[..self.oblique_count].iter().map(|term| term.1).sum::<f64>()
        } else {
            along
        }
    }
}
