//! Ever finer meshes, until the error meets the tolerance or a limit is reached.

use super::cuts::solve_wider;
use super::layout::{AxisLayout, Layout, Resolution};
use super::level::Solver;
use super::pilot::{COARSEST, Check, Pilot, Trial};
use super::surface::GridSurface;
use super::switches::switches;
use crate::solution::Surface;
use crate::{Level, Point, Result};

/// Why the refinement ended short of the tolerance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortfall {
    Memory,
    Work,
    Stalled,
    Cuts,
    GivenMesh,
}

pub(super) struct Refinement<'a, 'm> {
    solver: &'a mut Solver<'m>,
    pub layout: Layout,
    /// The base cells along each axis.
    base_cells: Vec<usize>,
    points: &'a [Point],
    pub surface: GridSurface,
    pub levels: Vec<Level>,
    /// The layout and the resolution of each level.
    meshes: Vec<(Layout, Resolution)>,
    /// The pilot's solutions, until the first mesh has been solved.
    trials: Vec<Trial>,
    /// The parts to a base cell of the mesh that checked the cuts, if it found them too near.
    pub cuts_felt_at: Option<usize>,
}

/// The parts to a base cell on the next mesh. Successive meshes share few nodes: on nested ones a free boundary
/// can stay on the same wrong node, and the values then agree although they are wrong.
fn next_parts(parts: usize, dimension: usize) -> usize {
    if dimension == 1 { 2 * parts - 1 } else { (parts as f64 * 1.44).round() as usize }
}

impl<'a, 'm> Refinement<'a, 'm> {
    /// Takes over the layout of `pilot`, which has left `cuts` as the check of them.
    pub fn new(pilot: &'a mut Pilot<'_, 'm>, cuts: Option<Check>) -> Self {
        let (mut layout, mut trials) = (pilot.layout.clone(), std::mem::take(&mut pilot.trials));
        trials.push(Trial::new(&layout, pilot.resolution(), pilot.field.clone()));
        layout.axes[0].anchor_borders(&pilot.field);
        let surface = GridSurface {
            model: pilot.solver.model.clone(),
            fields: Vec::new(),
            checks: pilot.checks.clone(),
            cuts,
            meshes_on_borders: 0,
            curved_axes: (0..layout.axes.len()).filter(|&axis| !layout.axes[axis].affine).collect(),
            tolerance: pilot.solver.tuning.tolerance,
            floor: 0.0,
        };
        Self {
            solver: pilot.solver,
            base_cells: layout.axes.iter().map(AxisLayout::base_cells).collect(),
            layout,
            points: pilot.points,
            surface,
            levels: Vec::new(),
            meshes: Vec::new(),
            trials,
            cuts_felt_at: None,
        }
    }

    /// Solves on one more mesh, and returns the largest relative error at the points.
    fn add(&mut self, spacing: f64, resolution: &[usize]) -> Result<f64> {
        let (model, fields) = (self.solver.model, &mut self.surface.fields);
        if fields.len() == super::extrapolate::MESHES {
            fields.remove(0);
        }
        let mut trials = std::mem::take(&mut self.trials);
        let mut field = match trials.iter().position(|trial| trial.is_for(&self.layout, resolution)) {
            Some(index) => trials.swap_remove(index).field,
            None => {
                let start = fields.last().map(|last| &last.1).or(trials.last().map(|trial| &trial.field));
                self.solver.solve(&self.layout, resolution, start)?
            }
        };
        self.meshes.push((self.layout.clone(), resolution.to_vec()));
        let met = self.layout.axes[0].follow_borders(&field);
        self.surface.meshes_on_borders = if met { self.surface.meshes_on_borders + 1 } else { 0 };
        if super::escape::is_falsely_certain(model, &field) {
            field.unsettled = f64::INFINITY;
        }
        let value = model.definition().sign() * field.cost(model, &self.points[0]);
        let (nodes, time_steps, iterations, evaluations) =
            (field.mesh.len(), field.time_steps, field.iterations, field.evaluations);
        fields.push((spacing, field));
        let relative_error = self.largest(|surface, point| surface.value(point).1);
        self.levels.push(Level { nodes, time_steps, iterations, evaluations, value, relative_error });
        self.solver.progress = (self.levels.len(), relative_error);
        // The coarse meshes may have been far off on a tiny value.
        let sizes = self.points.iter().map(|point| self.surface.finest().cost(model, point).abs());
        self.solver.tuning.floor = sizes.filter(|&size| size > 0.0).reduce(f64::min);
        self.surface.floor = self.solver.tuning.floor.unwrap_or(0.0);
        Ok(relative_error)
    }

    /// Checks the cuts on one of the last meshes, and returns the largest relative error after that.
    ///
    /// Without a horizon, the reach of a cut is a rate of decay times a long distance. The pilot's mesh can be far
    /// off on that rate.
    fn check_cuts(&mut self) -> Result<f64> {
        if let Some(check) = self.finer_check()? {
            let parts = check.fields[0].mesh.parts;
            self.surface.cuts = Some(check);
            let felt = self.largest(GridSurface::fixed_error) > 0.5 * self.solver.tuning.tolerance;
            self.cuts_felt_at = felt.then_some(parts);
        }
        let (error, last) = (self.largest(|surface, point| surface.value(point).1), self.levels.len() - 1);
        self.levels[last].relative_error = error;
        Ok(error)
    }

    /// The check of the cuts again, on the coarsest of the last three meshes whose values are like the finest's.
    fn finer_check(&self) -> Result<Option<Check>> {
        let (model, fields, finest) = (self.solver.model, &self.surface.fields, self.surface.finest());
        let (Some(earlier), None) = (&self.surface.cuts, model.definition().horizon) else { return Ok(None) };
        let field = |back: usize| &fields[fields.len() - 1 - back].1;
        let is_alike = |&back: &usize| {
            self.points.iter().all(|point| {
                let cost = finest.cost(model, point);
                (field(back).cost(model, point) - cost).abs() <= 0.2 * cost.abs()
            })
        };
        let back = (1..=2).rev().filter(|back| back + 1 < fields.len()).find(is_alike).unwrap_or(0);
        let (layout, resolution) = &self.meshes[self.meshes.len() - 1 - back];
        // With several states most of the work is beyond the old cuts, where only the earlier check has values.
        let start = if layout.axes.len() > 1 { &earlier.fields[1] } else { field(back) };
        let wider = solve_wider(self.solver, layout, resolution, start)?;
        Ok(wider.map(|wider| Check { fields: [field(back).clone(), wider], factor: earlier.factor }))
    }

    /// The largest of some absolute error over the points, relative to the value.
    fn largest(&self, error: impl Fn(&GridSurface, &Point) -> f64) -> f64 {
        let relative = |point: &Point| match error(&self.surface, point) {
            0.0 => 0.0,
            error => Some(error / self.surface.value(point).0.abs())
                .filter(|ratio| !ratio.is_nan())
                .unwrap_or(f64::INFINITY),
        };
        self.points.iter().map(relative).fold(0.0, f64::max)
    }

    fn nodes(&self, resolution: &[usize]) -> f64 {
        self.base_cells.iter().zip(resolution).map(|(cells, parts)| (cells * parts + 1) as f64).product()
    }

    /// Whether the next mesh would need more memory than allowed, judged by the last.
    fn exceeds_memory(&self, last: &[usize], next: &[usize]) -> bool {
        let (model, finest, growth) =
            (self.solver.model, self.surface.finest(), self.nodes(next) / self.nodes(last));
        let has_tables = model.generator.jumps.iter().any(|jump| !jump.randoms.is_empty());
        let denser = if has_tables {
            next.iter().zip(last).map(|(&a, &b)| a as f64 / b as f64).fold(1.0, f64::max).powf(0.8)
        } else {
            1.0
        };
        let kept: usize = self
            .surface
            .fields
            .iter()
            .rev()
            .take(super::extrapolate::MESHES - 1)
            .map(|(_, field)| field.kept_bytes(model))
            .sum();
        let slices = (finest.kept_bytes(model) as f64 * growth * 2.0)
            .min(self.solver.slice_budget() as f64)
            .max(finest.kept_bytes(model) as f64 * growth / finest.slices.len() as f64 * 2.0);
        finest.working_bytes as f64 * growth * denser + slices + kept as f64
            > self.solver.settings.memory_limit as f64
    }

    /// `factors` are those of [`Pilot::balance`](super::pilot::Pilot::balance), and `budget` is the most work on one mesh.
    pub fn run(&mut self, factors: &[usize], budget: f64) -> Result<Option<Shortfall>> {
        let (dimension, tolerance) = (self.layout.axes.len(), self.solver.tuning.tolerance);
        let resolution = |parts: usize| {
            factors.iter().map(|&factor| (factor * parts).max(COARSEST)).collect::<Resolution>()
        };
        let timed = self.solver.model.definition().horizon.is_some();
        let directions =
            factors[..dimension + usize::from(timed)].iter().filter(|&&factor| factor > 0).count() as i32;
        let mut parts = COARSEST;
        loop {
            let error = self.add(1.0 / parts as f64, &resolution(parts))?;
            let (next, count, finest) =
                (next_parts(parts, dimension), self.levels.len(), self.surface.finest());
            let growth = match &self.surface.fields[..] {
                [.., before, last] => last.1.work as f64 / before.1.work as f64,
                _ => 0.0,
            };
            let work = finest.work as f64
                * growth.clamp(1.0, 8.0).max((next as f64 / parts as f64).powi(directions));
            let full = self.exceeds_memory(&resolution(parts), &resolution(next));
            if error <= tolerance
                && (full || work > if dimension == 1 { 3e6 } else { 1e6 } || self.is_fine_enough(count))
            {
                if self.check_cuts()? <= tolerance {
                    return Ok(None);
                } else if self.cuts_felt_at.is_some() {
                    return Ok(Some(Shortfall::Cuts));
                }
            }
            // Even fourth order from here on would not be enough.
            let hopeless = work * (error.min(1.0) / tolerance).powf(f64::from(directions) / 4.0)
                > 4.0 * budget
                && work > budget / 16.0;
            let recent = |back: usize| self.levels[count - 1 - back].relative_error;
            let stalled = count > 7
                && (0..3).all(|back| !recent(back).lt(&(0.8 * recent(3))))
                && (error < 1e-9 || work > budget / 50.0);
            let fixed = self.largest(GridSurface::fixed_error);
            let is_cut_short = count > 3 && fixed > tolerance && error < 1.5 * fixed;
            let shortfalls = [
                (Shortfall::Memory, full),
                (Shortfall::Stalled, stalled),
                (Shortfall::Work, count > 2 && (work > budget || hopeless)),
                (Shortfall::Cuts, is_cut_short),
            ];
            if let Some((shortfall, _)) =
                shortfalls.into_iter().find(|shortfall| shortfall.1 && error > tolerance)
            {
                self.check_cuts()?;
                if self.largest(GridSurface::fixed_error) > tolerance && is_cut_short {
                    return Ok(Some(Shortfall::Cuts));
                } else if shortfall != Shortfall::Cuts {
                    return Ok(Some(shortfall));
                }
            }
            parts = next;
        }
    }

    /// Values that agree early may hide a policy that the mesh does not yet resolve.
    fn is_fine_enough(&self, count: usize) -> bool {
        let shown = self.layout.axes[0].shown;
        let located = |&(x, width): &(f64, f64)| width < 4e-3 * x.abs().max(0.02 * (shown.1 - shown.0));
        count > 3 && (count > 9 || switches(&self.surface).iter().all(located))
    }

    /// Solves on a mesh with about the given nodes along each axis and steps in time, after three coarser ones.
    pub fn run_given(&mut self, nodes: usize, time_steps: usize) -> Result<Option<Shortfall>> {
        let cells = self.base_cells.iter().map(|&cells| (nodes, cells));
        let steps =
            self.solver.model.definition().horizon.map_or(1, |horizon| self.layout.ticks(horizon, 1).len());
        let finest: Resolution = cells
            .chain([(time_steps, steps)])
            .map(|(wanted, base)| ((wanted + base / 2) / base).max(1))
            .collect();
        let mut last: Option<Resolution> = None;
        for divisor in [8, 4, 2, 1] {
            let resolution: Resolution =
                finest.iter().map(|&parts| ((parts + divisor / 2) / divisor).max(1)).collect();
            let timed = usize::from(self.solver.model.definition().horizon.is_some());
            // A coarser mesh tells the error only if it is coarser in every direction.
            if divisor > 1 && finest[..self.layout.axes.len() + timed].iter().any(|&parts| parts < divisor) {
                continue;
            }
            let too_large = self.nodes(&resolution) * 100.0 > self.solver.settings.memory_limit as f64;
            if too_large && last.is_none() {
                return Err(crate::Error::invalid("mesh", "it needs more memory than the limit allows"));
            } else if last.is_some_and(|last| self.exceeds_memory(&last, &resolution)) {
                self.check_cuts()?;
                return Ok(Some(Shortfall::Memory));
            }
            self.add(1.0 / resolution[0] as f64, &resolution)?;
            last = Some(resolution);
        }
        Ok((self.check_cuts()? > self.solver.tuning.tolerance).then_some(Shortfall::GivenMesh))
    }
}
