//! Product integration of the slope g against the tail of a jump size Z = intercept + slope × Y.

use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};

use super::atoms::Atoms;
use super::panel::{History, Node, Panel, Polynomial, SIZE, horner};
use super::tail_table::{TailTable, add_powers, horner_each, lanes, total};
use crate::Distribution;

/// The downward size `intercept + slope × Y`, with a positive slope.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Ray {
    pub intercept: f64,
    pub slope: f64,
}

impl Ray {
    /// The Y at which the size is `size`.
    #[inline(always)]
    pub fn draw(self, size: f64) -> f64 {
        (size - self.intercept) / self.slope
    }

    #[inline(always)]
    pub fn size(self, draw: f64) -> f64 {
        self.intercept + self.slope * draw
    }
}

/// What one node has summed for one ray. The history does not change while a panel is solved, so one running
/// sum serves every cap.
#[derive(Debug, Clone, Default)]
struct Sums {
    ray: Ray,
    /// The integrals over the last 1, 2, ... panels.
    history: Vec<f64>,
    /// Whether the rest of the history is too light to count.
    complete: bool,
    /// The moments over the whole of the panel that lies behind the node.
    behind: Option<Polynomial>,
}

/// Integrals against the tail of one law.
#[derive(Debug, Clone)]
pub(super) struct Kernel {
    table: Option<TailTable>,
    pub atoms: Option<Arc<Atoms>>,
    sums: [[Sums; 2]; SIZE + 1],
    vectors: Arch,
    /// The number of panels integrated over.
    pub work: usize,
}

/// One call of [`Kernel::integrate`], compiled for each set of vector instructions.
struct Integral<'a> {
    kernel: &'a mut Kernel,
    sums: &'a mut Sums,
    history: &'a History,
    node: Node,
    to: f64,
}

impl WithSimd for Integral<'_> {
    type Output = (f64, Polynomial);

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Self { kernel, sums, history, node, to } = self;
        let moments = match sums.behind {
            Some(moments) if to >= node.offset => moments,
            _ => kernel.moments(sums.ray, to.min(node.offset), 2.0 / node.width),
        };
        if to < node.offset {
            return (0.0, moments);
        }
        sums.behind = Some(moments);
        (kernel.over_history(sums, history, node.offset, to), moments)
    }
}

impl Kernel {
    pub fn new(law: &Distribution) -> Self {
        Self {
            table: TailTable::new(law),
            atoms: Atoms::new(law).map(Arc::new),
            sums: Default::default(),
            vectors: Arch::new(),
            work: 0,
        }
    }

    pub fn noise(&self) -> f64 {
        self.table.as_ref().map_or(0.0, |table| table.noise)
    }

    /// Drops what a node has summed, because it has moved.
    pub fn forget(&mut self, node: usize) {
        self.sums[node].iter_mut().for_each(|sums| sums.ray = Ray::default());
    }

    /// ∫ g(x − z) P(Z > z) dz from 0 to `to`: the part over the history, and the weights of the Taylor
    /// coefficients of g about the node.
    pub fn integrate(&mut self, history: &History, node: Node, ray: Ray, to: f64) -> (f64, Polynomial) {
        let cached = &mut self.sums[node.index];
        if cached[0].ray != ray {
            cached.swap(0, 1);
        }
        let mut sums = std::mem::take(&mut cached[0]);
        if sums.ray != ray {
            sums.history.clear();
            (sums.ray, sums.complete, sums.behind) = (ray, false, None);
        }
        let vectors = self.vectors;
        let result = vectors.dispatch(Integral { kernel: self, sums: &mut sums, history, node, to });
        self.sums[node.index][0] = sums;
        result
    }

    /// The integrals of (`rate` z)ᵏ P(Z > z) from 0 to `to`.
    #[inline(always)]
    fn moments(&mut self, ray: Ray, to: f64, rate: f64) -> Polynomial {
        let (from, length, rate) = (ray.draw(0.0), to / ray.slope, rate * ray.slope);
        let mut moments = [0.0; SIZE];
        if let Some(table) = &mut self.table {
            table.reach(from + length);
            if from == 0.0 {
                moments = table.moments_from_zero(length, rate);
            } else {
                table.rules(
                    from,
                    length,
                    #[inline(always)]
                    |steps, weights| add_powers(&mut moments, lanes(|lane| steps[lane] * rate), weights),
                );
            }
        }
        if let Some(atoms) = &self.atoms {
            let (mut powers, range) = ([0.0; SIZE], atoms.between(from, from + length));
            let beyond = atoms.beyond(range.end);
            atoms.rules(
                range,
                #[inline(always)]
                |places, weights| {
                    let weights = lanes(|index| weights[index] * (places[index] - from));
                    add_powers(&mut powers, lanes(|lane| (places[lane] - from) * rate), weights);
                },
            );
            let mut rest = beyond * length;
            for power in 0..SIZE {
                moments[power] += (powers[power] + rest) * (1.0 / (power + 1) as f64);
                rest *= length * rate;
            }
        }
        lanes(|power| moments[power] * ray.slope)
    }

    #[inline(always)]
    fn over_history(&mut self, sums: &mut Sums, history: &History, offset: f64, to: f64) -> f64 {
        let (panels, end) = (&history.panels[..], history.end());
        let whole = panels.len() - panels.partition_point(|panel| offset + (end - panel.start) > to);
        let mut sum = sums.history[..whole.min(sums.history.len())].last().copied().unwrap_or(0.0);
        let mut passed = None;
        for back in sums.history.len().min(whole)..panels.len().min(whole + 1) {
            if sums.complete && back >= sums.history.len() {
                break;
            }
            let panel = &panels[panels.len() - 1 - back];
            let near = offset + (end - panel.end);
            let length = if back < whole { panel.width() } else { to - near };
            let (part, mean_tail) = self.over_panel(panel, sums.ray, near, length, &mut passed);
            sum += part;
            if back < whole {
                sums.history.push(sum);
                sums.complete = mean_tail * history.total <= 1e-17 * sum;
            }
        }
        sum
    }

    /// The integral over the last `length` of a panel whose end lies `near` below the node, and a bound on the
    /// tail beyond. `passed` counts the atoms that nearer panels have used.
    #[inline(always)]
    fn over_panel(
        &mut self,
        panel: &Panel,
        ray: Ray,
        near: f64,
        length: f64,
        passed: &mut Option<usize>,
    ) -> (f64, f64) {
        self.work += 1;
        let (from, length, rate) = (ray.draw(near), length / ray.slope, 2.0 * ray.slope / panel.width());
        let (mut sum, mut tail) = ([0.0; 8], 0.0);
        if let Some(table) = &mut self.table {
            table.reach(from + length);
            table.rules(
                from,
                length,
                #[inline(always)]
                |steps, weights| {
                    let slopes = horner_each(&panel.slope, lanes(|lane| 1.0 - steps[lane] * rate));
                    sum = lanes(|index| sum[index] + weights[index] * slopes[index]);
                    tail += total(weights);
                },
            );
            tail /= length;
        }
        if let Some(atoms) = &self.atoms {
            let first = passed.unwrap_or_else(|| atoms.count(from));
            let range = first..*passed.insert(atoms.count_from(first, from + length));
            let (beyond, mean) = (atoms.beyond(range.end), &panel.running_mean);
            sum[0] += beyond * length * horner(mean, length * rate);
            tail += beyond;
            if range.len() > 2 {
                atoms.rules(
                    range,
                    #[inline(always)]
                    |places, weights| {
                        let means = horner_each(mean, lanes(|lane| (places[lane] - from) * rate));
                        sum = lanes(|i| sum[i] + weights[i] * (places[i] - from) * means[i]);
                    },
                );
            } else {
                for (place, weight) in atoms.all().0[range.clone()].iter().zip(&atoms.all().1[range]) {
                    sum[0] += weight * (place - from) * horner(mean, (place - from) * rate);
                }
            }
        }
        (total(sum) * ray.slope, tail)
    }
}
