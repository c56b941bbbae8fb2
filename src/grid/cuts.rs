//! Moving the cuts of the mesh out until the solution no longer depends on them.

use super::far_field::solve_tamed;
use super::field::Field;
use super::layout::{End, Layout, STEP};
use super::pilot::{Check, NEGLIGIBLE, Pilot};
use super::refusals::unbounded;
use crate::{Error, Result};

/// By how many factors of e the distance to a cut grows in each round.
const STRIDES: [f64; 11] = [1.2, 1.2, 2.4, 2.4, 3.6, 3.6, 6.0, 9.0, 12.0, 18.0, 24.0];

fn extend(layout: &mut Layout, axis: usize, side: usize, stride: f64) -> bool {
    let line = &mut layout.axes[axis];
    let [own, other] = [side, 1 - side].map(|side| line.stretch.grading[side].1);
    let density =
        if own > 0.0 { own } else { other + line.stretch.foci.iter().map(|focus| focus.weight).sum::<f64>() };
    line.extend(side, ((stride * density / STEP).round() as usize).max(2))
}

impl Pilot<'_, '_> {
    /// Settles every open end, and records what dependence on them is left.
    pub fn settle_cuts(&mut self) -> Result<()> {
        let sides = (0..self.layout.axes.len()).flat_map(|axis| [(axis, 0), (axis, 1)]);
        let open: Vec<(usize, usize)> =
            sides.filter(|&(axis, side)| self.layout.axes[axis].ends[side] != End::Plain).collect();
        if open.is_empty() {
            return Ok(());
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
        let Some((_, field)) = wider else { return Ok(()) };
        // The gaps still to come fall geometrically, and the coarse mesh only estimates them.
        let factor = 3.0 / (1.0 - slowest.min(0.98));
        self.checks.push(Check { fields: [self.field.clone(), field], factor });
        Ok(())
    }

    fn gap(&self, field: &Field) -> f64 {
        let (at_points, at_borders) = self.gaps(field, &self.field);
        at_points.max(at_borders * NEGLIGIBLE)
    }

    /// The solution with some cuts further out and all other nodes the same. `None` if no cut can move.
    fn wider(&mut self, ends: &[(usize, usize)], stride: f64) -> Result<Option<(Layout, Field)>> {
        let mut layout = self.layout.clone();
        if ends.iter().filter(|&&(axis, side)| extend(&mut layout, axis, side, stride)).count() == 0 {
            return Ok(None);
        }
        let (tamed, field) = match solve_tamed(self.solver, layout, self.points, Some(&self.field)) {
            Err(Error::Invalid { .. }) if stride > 0.5 => return self.wider(ends, stride / 2.5),
            other => other?,
        };
        if tamed.axes.iter().zip(&self.layout.axes).all(|(new, old)| new.stretch == old.stretch) {
            return Ok(Some((tamed, field)));
        }
        // The cells have changed, so the comparison starts again on the new ones.
        self.layout.axes.iter_mut().zip(tamed.axes).for_each(|(old, new)| old.stretch = new.stretch);
        self.field = self.solver.solve(&self.layout, &self.coarsest(), None)?;
        let mut layout = self.layout.clone();
        ends.iter().for_each(|&(axis, side)| _ = extend(&mut layout, axis, side, stride));
        let field = self.solver.solve(&layout, &self.coarsest(), Some(&self.field))?;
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
        let mut settled = false;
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
            (self.layout, self.field) = (layout, field);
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
