//! Moving the cuts of the mesh out until the solution no longer depends on them.

use super::far_field::solve_tamed;
use super::field::Field;
use super::layout::{End, Layout, STEP};
use super::level::Solver;
use super::pilot::{Check, NEGLIGIBLE, Pilot};
use super::refusals::unbounded;
use crate::{Error, Result};

/// By how many factors of e the distance to a cut grows in each round.
const STRIDES: [f64; 11] = [1.2, 1.2, 2.4, 2.4, 3.6, 3.6, 6.0, 9.0, 12.0, 18.0, 24.0];

/// How many widths of the mesh away a cut may be. A check goes further, so that there is always one.
const FURTHEST: f64 = 1e80;
const FURTHEST_CHECKED: f64 = 1e90;

fn extend(layout: &mut Layout, (axis, side): (usize, usize), stride: f64, furthest: f64) -> bool {
    let line = &mut layout.axes[axis];
    let [own, other] = [side, 1 - side].map(|side| line.stretch.grading[side].1);
    let density =
        if own > 0.0 { own } else { other + line.stretch.foci.iter().map(|focus| focus.weight).sum::<f64>() };
    line.extend(side, ((stride * density / STEP).round() as usize).max(2), furthest)
}

fn open_ends(layout: &Layout) -> Vec<(usize, usize)> {
    let sides = (0..layout.axes.len()).flat_map(|axis| [(axis, 0), (axis, 1)]);
    sides.filter(|&(axis, side)| layout.axes[axis].ends[side] != End::Plain).collect()
}

/// `layout` with some cuts further out and all other nodes the same. `None` if no cut can move.
fn widened(layout: &Layout, ends: &[(usize, usize)], stride: f64, furthest: f64) -> Option<Layout> {
    let mut layout = layout.clone();
    (ends.iter().filter(|&&end| extend(&mut layout, end, stride, furthest)).count() > 0).then_some(layout)
}

/// The solution with all cuts further out, if they can move.
pub(super) fn solve_wider(
    solver: &Solver,
    layout: &Layout,
    resolution: &[usize],
    start: &Field,
) -> Result<Option<Field>> {
    match widened(layout, &open_ends(layout), STRIDES[0], FURTHEST_CHECKED)
        .map(|wider| solver.solve(&wider, resolution, Some(start)))
    {
        // The formulas overflow out there.
        Some(Err(Error::Invalid { .. })) => Ok(None),
        other => other.transpose(),
    }
}

impl Pilot<'_, '_> {
    /// Settles every open end, and returns what dependence on them is left.
    pub fn settle_cuts(&mut self) -> Result<Option<Check>> {
        let open = open_ends(&self.layout);
        if open.is_empty() {
            return Ok(None);
        }
        // A payoff whose kinks are hidden in a closure may be 0 on all of the first mesh.
        let blank = self.field.present().values.iter().all(|&value| value == 0.0);
        let mut wider = self.wider(&open, if blank { 12.0 } else { STRIDES[0] })?;
        let mut slowest: f64 = 0.0;
        for round in 0..3 {
            if wider.as_ref().is_none_or(|(_, field)| self.gap(field) <= NEGLIGIBLE) {
                break;
            }
            if let Some(wider) = wider.take_if(|_| blank) {
                (self.layout, self.field) = wider;
            }
            for &end in &open {
                slowest = slowest.max(self.settle(
                    end,
                    NEGLIGIBLE / open.len().min(2 + 2 * round) as f64,
                    round == 0,
                    wider.take().filter(|_| open.len() == 1),
                )?);
            }
            wider = self.wider(&open, STRIDES[0])?;
        }

        // The gaps still to come fall geometrically, and the coarse mesh only estimates them.
        let factor = 3.0 / (1.0 - slowest.min(0.98));
        let wider = match wider {
            Some((_, field)) => Some(field),
            None => solve_wider(self.solver, &self.layout, &self.resolution(), &self.field)?,
        };
        Ok(wider.map(|field| Check { fields: [self.field.clone(), field], factor }))
    }

    fn gap(&self, field: &Field) -> f64 {
        let (at_points, at_borders) = self.gaps(field, &self.field);
        at_points.max(at_borders * NEGLIGIBLE)
    }

    /// The solution with some cuts further out and all other nodes the same. `None` if no cut can move.
    fn wider(&mut self, ends: &[(usize, usize)], stride: f64) -> Result<Option<(Layout, Field)>> {
        let Some(layout) = widened(&self.layout, ends, stride, FURTHEST) else { return Ok(None) };
        let (tamed, field) =
            match solve_tamed(self.solver, layout, self.parts, self.points, Some(&self.field)) {
                Err(Error::Invalid { .. }) if stride > 0.5 => return self.wider(ends, stride / 2.5),
                other => other?,
            };
        if tamed.axes.iter().zip(&self.layout.axes).all(|(new, old)| new.stretch == old.stretch) {
            return Ok(Some((tamed, field)));
        }
        // The cells have changed, so the comparison starts again on the new ones.
        self.layout.axes.iter_mut().zip(tamed.axes).for_each(|(old, new)| old.stretch = new.stretch);
        self.field = self.solver.solve(&self.layout, &self.resolution(), None)?;
        let Some(layout) = widened(&self.layout, ends, stride, FURTHEST) else { return Ok(None) };
        let field = self.solver.solve(&layout, &self.resolution(), Some(&self.field))?;
        Ok(Some((layout, field)))
    }

    /// Moves one cut out until the gap is at most `goal`. Returns the ratio in which the gaps fall over the first
    /// stride. `wider` is the first round, if that has been solved.
    fn settle(
        &mut self,
        end: (usize, usize),
        goal: f64,
        hurried: bool,
        mut wider: Option<(Layout, Field)>,
    ) -> Result<f64> {
        let model = self.solver.model;
        // For each round: the stride, and the change that it made to the value that changed most.
        let mut rounds: Vec<(f64, f64)> = Vec::new();
        let (mut settled, mut earlier) = (false, None);
        for stride in STRIDES {
            let known = wider.take();
            let Some((layout, field)) = (if known.is_some() { known } else { self.wider(&[end], stride)? })
            else {
                break;
            };
            let change = self
                .points
                .iter()
                .map(|point| (field.cost(model, point) - self.field.cost(model, point)).abs());
            rounds.push((stride, change.fold(0.0, f64::max)));
            settled = self.gap(&field) <= goal || self.gap(&field) * self.solver.tuning.tolerance < 1e-13;
            // A coarse mesh can flip between two ideas of where the kinks are, whatever the cut.
            settled |= earlier.as_ref().is_some_and(|earlier| {
                self.gaps(&field, earlier).0 < goal.min(0.01 * self.gaps(&field, &self.field).0)
            });
            // With more states each solve is dear, and the check of all cuts together will confirm a small gap.
            let nearly = self.layout.axes.len() > 1
                && !settled
                && self.gap(&field) <= 30.0 * goal
                && rounds.len() == 1
                && hurried;
            if nearly {
                (self.layout, self.field) = (layout, field);
                return Ok(0.0);
            }
            if settled || field.mesh.len() > 40 * self.field.mesh.len().min(10_000) {
                break;
            }
            self.layout = layout;
            earlier = Some(std::mem::replace(&mut self.field, field));
            self.tune(&[]);
        }
        let &[.., (stride, before), (next, last)] = &rounds[..] else { return Ok(0.0) };
        let closed = matches!(self.layout.axes[end.0].ends[end.1], End::Open { closed: true, .. });
        let size = self.points.iter().map(|point| self.field.cost(model, point).abs()).fold(0.0, f64::max);
        if !settled && !closed && last / next >= 0.9 * before / stride && last > 0.01 * size {
            return Err(unbounded(model));
        }
        Ok(if settled {
            (last / before).powf(STRIDES[0] / stride).min(0.7)
        } else {
            (last / before).powf(STRIDES[0] / stride)
        })
    }
}
