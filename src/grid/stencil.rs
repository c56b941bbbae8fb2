//! Drift and diffusion at one node, as rates of moving to its neighbours.
//!
//! Drift is central as far as the diffusion keeps the rates positive, and upwind for the rest. Negative rates
//! arise only where the value is smooth, as the price of second order; at kinks the scheme is monotone.

use super::axis::Rim;
use super::selling::{Matrix, decompose};
use super::site::{FAR, NEAR, Site};

/// The longest offset of a correlated diffusion where the value is smooth.
const SMOOTH_REACH: usize = 2;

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
        if D > 1 && spread[D..D * (D + 1) / 2].iter().any(|&covariance| covariance != 0.0) {
            self.correlate(site, spread, &mut drift, &mut along);
        }
        for axis in 0..D {
            self.fill_axis(site, axis, drift[axis], along[axis]);
        }
    }

    #[inline]
    fn fill_axis(&mut self, site: &Site<D>, axis: usize, drift: f64, spread: f64) {
        let (cell, side, speed) = (site.cells[axis], usize::from(drift > 0.0), drift.abs());
        let mut rates = [0.0; 4];
        let mut central = speed.min(2.0 * spread.max(0.0) * cell.inverse[side]);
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

    /// Moves the correlated part of the diffusion to oblique offsets, and leaves the rest in `along`.
    fn correlate(&mut self, site: &Site<D>, spread: &[f64], drift: &mut [f64; D], along: &mut [f64; D]) {
        let mesh = site.mesh;
        let inverse: [f64; D] = std::array::from_fn(|axis| 2.0 * site.cells[axis].inverse_span);
        let mut matrix: Matrix = [[0.0; 3]; 3];
        for first in (0..D).filter(|&axis| site.rims[axis].is_none()) {
            matrix[first][first] = spread[first] * inverse[first] * inverse[first];
            along[first] = 0.0;
            for second in (0..first).filter(|&axis| site.rims[axis].is_none()) {
                matrix[first][second] = spread[D + first + second - 1] * inverse[first] * inverse[second];
                matrix[second][first] = matrix[first][second];
            }
        }
        let within = |most: usize| {
            std::array::from_fn(|axis| match mesh.axes.get(axis) {
                Some(line) => most.min(site.index[axis]).min(line.len() - 1 - site.index[axis]) as i32,
                None => 0,
            })
        };
        let mut terms = decompose(&matrix, within(SMOOTH_REACH));
        let kinked = || (0..D).any(|axis| site.rims[axis].is_none() && site.is_kinked(axis, 0));
        if terms.iter().any(|term| term.1 < 0.0) && kinked() {
            // The reach grows with the mesh, so that what is dropped vanishes in the limit.
            terms = decompose(&matrix, within(SMOOTH_REACH.max((3 * mesh.parts).isqrt())));
            terms.iter_mut().for_each(|term| term.1 = term.1.max(0.0));
        }
        for (offset, rate) in terms.into_iter().filter(|term| term.1 != 0.0) {
            if let Some(axis) =
                (0..D).find(|&axis| offset[axis].abs() == offset.iter().map(|step| step.abs()).sum())
            {
                along[axis] += rate / (inverse[axis] * inverse[axis]);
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
