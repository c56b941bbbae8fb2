//! Drawing from a law by the inverse of its tail, tabulated because some laws take long to invert.

use super::chart::parabola;
use super::octaves::Octaves;
use crate::Distribution;

/// There are 2^BITS cells to each halving of the smaller tail probability, down to `RAREST`.
const BITS: u32 = 6;
const RAREST: f64 = 1.0 / 4096.0;

pub(super) struct Sampler {
    law: Distribution,
    mesh: Octaves,
    /// For the upper and the lower half of the law, each cell's parabola if one fits.
    halves: [Vec<Option<[f64; 3]>>; 2],
}

impl Sampler {
    pub fn new(law: &Distribution) -> Self {
        let mesh = Octaves::new(RAREST, BITS);
        let cells = if law.is_discrete() { 0 } else { mesh.cell(0.5) + 1 };
        let halves = [false, true].map(|is_lower| {
            let value = |p: f64| law.tail_quantile(if is_lower { 1.0 - p } else { p });
            let mut left = f64::NAN;
            let fit = |cell: usize| {
                let (start, width) = (mesh.start(cell), mesh.width(cell));
                let [quarter, middle, right] = [0.25, 0.5, 1.0].map(|share| value(start + share * width));
                parabola([std::mem::replace(&mut left, right), quarter, middle, right], width)
            };
            (0..cells).map(fit).collect()
        });
        Self { law: law.clone(), mesh, halves }
    }

    /// The value that is exceeded with the probability `tail`.
    #[inline]
    pub fn value(&self, tail: f64) -> f64 {
        let p = tail.min(1.0 - tail);
        let cell = self.mesh.cell(p);
        match self.halves[usize::from(tail > 0.5)].get(cell) {
            Some(Some([constant, slope, bend])) => {
                let along = p - self.mesh.start(cell);
                constant + along * (slope + along * bend)
            }
            _ => self.law.tail_quantile(tail),
        }
    }
}
