//! Sums of polynomials over any range of a law's atoms, at a cost that grows like the log of their number.

use std::f64::consts::PI;
use std::ops::Range;

use crate::Distribution;

/// A block of atoms is replaced by this many, with the same moments up to degree 8.
const STAND_INS: usize = 9;
const LEAF: usize = 32;
const FAN: usize = 4;

/// The atoms of a law, and a tree of stand-ins for blocks of them.
#[derive(Debug)]
pub(super) struct Atoms {
    values: Vec<f64>,
    weights: Vec<f64>,
    /// The probability of the atoms from each index on.
    beyond: Vec<f64>,
    /// Layer k has the places and weights that stand for each whole block of LEAF × FANᵏ atoms.
    layers: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Atoms {
    /// `None` for a law without atoms.
    pub fn new(law: &Distribution) -> Option<Self> {
        let (values, weights) = law.atoms();
        if values.is_empty() {
            return None;
        }
        let mut beyond = vec![0.0; values.len() + 1];
        let mut sum = crate::numerics::Sum::default();
        for (index, &weight) in weights.iter().enumerate().rev() {
            sum.add(weight);
            beyond[index] = sum.value();
        }
        let mut layers: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        let mut block = LEAF;
        while block <= values.len() {
            let (places, weights, group) = layers
                .last()
                .map_or((values, weights, LEAF), |last| (&last.0[..], &last.1[..], FAN * STAND_INS));
            layers.push(condense(places, weights, group, values.chunks_exact(block)));
            block *= FAN;
        }
        Some(Self { values: values.to_vec(), weights: weights.to_vec(), beyond, layers })
    }

    #[inline(always)]
    pub fn all(&self) -> (&[f64], &[f64]) {
        (&self.values, &self.weights)
    }

    /// The number of atoms up to `y`.
    #[inline(always)]
    pub fn count(&self, y: f64) -> usize {
        self.all().0.partition_point(|&value| value <= y)
    }

    /// The number of atoms up to `y`, which is at least `known` and likely not much more.
    #[inline(always)]
    pub fn count_from(&self, known: usize, y: f64) -> usize {
        let (rest, mut step) = (&self.all().0[known..], 1);
        while step <= rest.len() && rest[step - 1] <= y {
            step *= 4;
        }
        known
            + if step == 1 {
                0
            } else {
                step / 4 + rest[step / 4..(step - 1).min(rest.len())].partition_point(|&value| value <= y)
            }
    }

    /// The probability of the atoms from an index on.
    #[inline(always)]
    pub fn beyond(&self, index: usize) -> f64 {
        self.beyond[index]
    }

    /// The probability of the atoms above `y`.
    pub fn tail(&self, y: f64) -> f64 {
        self.beyond[self.count(y)]
    }

    /// The indices of the atoms in (`low`, `high`].
    #[inline(always)]
    pub fn between(&self, low: f64, high: f64) -> Range<usize> {
        let from = self.count(low);
        from..self.count_from(from, high)
    }

    /// Calls `each` with places and weights, eight at a time, that have the same moments up to degree 8 as the
    /// atoms in `range`.
    #[inline(always)]
    pub fn rules(&self, range: Range<usize>, mut each: impl FnMut([f64; 8], [f64; 8])) {
        let ((values, weights), Range { start: mut from, end: mut to }) = (self.all(), range);
        let (mut places, mut weights, mut per_unit, mut group) = (values, weights, 1, LEAF);
        for layer in self.layers.iter().map(Some).chain([None]) {
            let (first, last) = (from.div_ceil(group), to / group);
            let whole = layer.filter(|_| first < last);
            let rims =
                if whole.is_some() { [from..first * group, last * group..to] } else { [from..to, 0..0] };
            for rim in rims {
                let rim = rim.start * per_unit..rim.end * per_unit;
                for (places, weights) in places[rim.clone()].chunks(8).zip(weights[rim].chunks(8)) {
                    let padded = |part: &[f64], filler: f64| match <[f64; 8]>::try_from(part) {
                        Ok(full) => full,
                        Err(_) => std::array::from_fn(|index| part.get(index).copied().unwrap_or(filler)),
                    };
                    each(padded(places, places[0]), padded(weights, 0.0));
                }
            }
            let Some(layer) = whole else { break };
            (places, weights, per_unit, group, from, to) = (&layer.0, &layer.1, STAND_INS, FAN, first, last);
        }
    }
}

/// Weights on the Chebyshev nodes of each block with the same Chebyshev moments as its group of places.
fn condense<'a>(
    places: &[f64],
    weights: &[f64],
    group: usize,
    blocks: impl Iterator<Item = &'a [f64]>,
) -> (Vec<f64>, Vec<f64>) {
    let cosines: [[f64; STAND_INS]; STAND_INS] = std::array::from_fn(|node| {
        std::array::from_fn(|degree| (PI * degree as f64 * (node as f64 + 0.5) / STAND_INS as f64).cos())
    });
    let mut layer = (Vec::new(), Vec::new());
    for (block, (places, weights)) in blocks.zip(places.chunks_exact(group).zip(weights.chunks_exact(group)))
    {
        let (centre, radius) =
            (0.5 * (block[0] + block[block.len() - 1]), 0.5 * (block[block.len() - 1] - block[0]));
        let mut moments = [0.0; STAND_INS];
        for (place, &weight) in places.iter().zip(weights) {
            let s = (place - centre) / radius;
            let (mut this, mut next) = (weight, weight * s);
            for moment in &mut moments {
                *moment += this;
                (this, next) = (next, 2.0 * s * next - this);
            }
        }
        moments[0] *= 0.5;
        for row in &cosines {
            layer.0.push(centre + radius * row[1]);
            layer.1.push(row.iter().zip(moments).map(|(c, m)| c * m).sum::<f64>() * 2.0 / STAND_INS as f64);
        }
    }
    layer
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stand_ins_sum_a_polynomial_as_the_atoms_do() {
        let values: Vec<f64> = (1..5000).map(|index| f64::from(index).powf(1.3)).collect();
        let atoms = Atoms::new(&Distribution::empirical(&values).unwrap()).unwrap();
        for (low, high) in [(0.0, 1e9), (17.0, 40_000.0), (300.0, 310.0), (5000.0, 9000.0)] {
            let mut sum = 0.0;
            atoms.rules(atoms.between(low, high), |at, weights| {
                sum += (0..8).map(|i| weights[i] * (at[i] - low).powi(8)).sum::<f64>()
            });
            let inside = values.iter().filter(|&&y| low < y && y <= high);
            let direct: f64 = inside.map(|y| (y - low).powi(8) / 4999.0).sum();
            assert!((sum / direct - 1.0).abs() < 1e-12, "{sum} and {direct}");
        }
    }
}
