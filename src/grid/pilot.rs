//! Cheap solves on a coarse mesh that settle the layout: its scales, its grading and its balance.

use super::draft::draft;
use super::far_field::solve_tamed;
use super::field::Field;
use super::layout::{End, Layout, Resolution};
use super::lengths::{Lengths, is_resolved_end, lengths_at};
use super::level::Solver;

use crate::generator::check_state;

use crate::{Point, Result};

/// The parts to a base cell on the coarsest mesh.
pub(super) const COARSEST: usize = 2;
/// The most points whose surroundings shape the mesh.
const MOST_FOCI: usize = 9;
/// The share of the tolerance below which a source of error is left as it is.
pub(super) const NEGLIGIBLE: f64 = 0.04;

/// Two solutions that differ in one thing that refinement leaves alone. Their gap times `factor` is its error.
#[derive(Clone)]
pub(super) struct Check {
    pub fields: [Field; 2],
    pub factor: f64,
}

/// A solution that a later step may ask for again.
pub(super) struct Trial {
    layout: Layout,
    resolution: Resolution,
    pub field: Field,
}

impl Trial {
    pub fn new(layout: &Layout, resolution: Resolution, field: Field) -> Self {
        Self { layout: layout.clone(), resolution, field }
    }

    pub fn is_for(&self, layout: &Layout, resolution: &[usize]) -> bool {
        self.layout == *layout && self.resolution == resolution
    }
}

pub(super) struct Pilot<'a, 'm> {
    pub solver: &'a mut Solver<'m>,
    pub points: &'a [Point],
    pub layout: Layout,
    /// The parts to a base cell in `field`.
    pub parts: usize,
    /// The solution for the layout.
    pub field: Field,
    /// For the directions that need no refinement.
    pub checks: Vec<Check>,
    pub trials: Vec<Trial>,
}

impl<'a, 'm> Pilot<'a, 'm> {
    /// Drafts a layout and solves on it, until the lengths under the policy found are those assumed.
    pub fn new(solver: &'a mut Solver<'m>, points: &'a [Point]) -> Result<Self> {
        let model = solver.model;
        let chosen = representatives(solver, points);
        let measure = |field: Option<&Field>| {
            chosen.iter().map(|point| lengths_at(model, point, field)).collect::<Vec<_>>()
        };
        let mut lengths = measure(None);
        let layout = draft(model, points, &lengths)?;
        check_formulas(solver, &layout)?;
        solver.tuning.scales.length = lengths[0][0].travel;
        let (layout, field) = solve_tamed(solver, layout, COARSEST, points, None)?;
        let mut pilot =
            Self { solver, points, layout, parts: COARSEST, field, checks: Vec::new(), trials: Vec::new() };
        for round in 0..5 {
            pilot.tune(&chosen);
            let found = measure(Some(&pilot.field));
            let far_off = |(old, new): (&Lengths, &Lengths)| {
                [new.travel / old.travel, new.detail / old.detail]
                    .iter()
                    .any(|ratio| !(0.5..2.0).contains(ratio))
            };
            let news = round == 0 && found.iter().flatten().any(|new| new.border.is_some());
            if !news && !lengths.iter().flatten().zip(found.iter().flatten()).any(far_off) {
                break;
            }
            // Later rounds go half way, so that a policy that reacts to the mesh cannot make them swing.
            for (old, new) in lengths.iter_mut().flatten().zip(found.iter().flatten()) {
                let towards = |old: f64, new: f64| if round < 2 { new } else { (old * new).sqrt() };
                *old = Lengths {
                    travel: towards(old.travel, new.travel),
                    detail: towards(old.detail, new.detail),
                    ..*new
                };
            }
            pilot.solver.tuning.scales.length = lengths[0][0].detail;
            (pilot.layout, pilot.field) =
                solve_tamed(pilot.solver, draft(model, points, &lengths)?, COARSEST, points, None)?;
        }
        pilot.tune(&chosen);
        Ok(pilot)
    }

    /// Takes the size of the values and of the controls from the coarse solution.
    pub fn tune(&mut self, chosen: &[Point]) {
        let (model, field, tuning) = (self.solver.model, &self.field, &mut self.solver.tuning);
        let sizes: Vec<f64> = self.points.iter().map(|point| field.cost(model, point).abs()).collect();
        tuning.floor = sizes.into_iter().filter(|&size| size > 0.0).reduce(f64::min);
        for (index, scale) in tuning.scales.controls.iter_mut().enumerate() {
            let at = |point: &Point| {
                field.present().policy.choice(field.mesh.nearest(point.states()), index, 1).controls[0].abs()
            };
            *scale = chosen.iter().map(at).filter(|size| size.is_normal()).reduce(f64::max).unwrap_or(*scale);
        }
    }

    /// Goes back to `layout`, on a finer mesh than before.
    pub fn start_over(&mut self, layout: Layout, parts: usize) -> Result<()> {
        (self.layout, self.field) = solve_tamed(self.solver, layout, parts, self.points, None)?;
        self.parts = parts;
        self.tune(&[]);
        Ok(())
    }

    pub fn resolution(&self) -> Resolution {
        vec![self.parts; self.layout.axes.len() + 1]
    }

    /// The gap between two solutions in units of the tolerance: at the points, and at the borders of the part
    /// that is shown, where a few digits will do.
    pub fn gaps(&self, first: &Field, second: &Field) -> (f64, f64) {
        let (model, tolerance) = (self.solver.model, self.solver.tuning.tolerance);
        let pair = |point: &Point| (first.cost(model, point), second.cost(model, point));
        let worst = |gaps: &mut dyn Iterator<Item = f64>| {
            gaps.fold(0.0, |worst, gap| if gap.is_nan() { f64::INFINITY } else { gap.max(worst) })
        };
        let relative = |(a, b): (f64, f64), size: f64| {
            if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()).max(size) }
        };
        let hidden = |point: &Point, cost: f64| {
            relative((cost, cost + first.hidden_gap(second, model, point, 10.0)), 0.0)
        };
        let asked: Vec<(f64, f64)> = self.points.iter().map(pair).collect();
        let largest = asked.iter().fold(0.0, |largest, pair| pair.0.abs().max(largest));
        let borders = self.layout.axes.iter().enumerate().flat_map(|(axis, layout)| {
            [0.0, 0.37, 0.71, 1.0].map(|share| {
                let mut border = self.points[0].clone().at_time(0.0);
                border.states_mut()[model.axes[axis]] =
                    layout.shown.0 + share * (layout.shown.1 - layout.shown.0);
                pair(&border)
            })
        });
        (
            worst(
                &mut asked
                    .iter()
                    .zip(self.points)
                    .map(|(&pair, point)| (relative(pair, 0.0) + hidden(point, pair.0)) / tolerance),
            ),
            worst(&mut borders.map(|pair| relative(pair, largest) / (30.0 * tolerance).max(3e-3))),
        )
    }

    fn refined(&mut self, direction: usize) -> Result<Field> {
        let mut resolution = self.resolution();
        resolution[direction] *= 2;
        if let Some(trial) = self.trials.iter().find(|trial| trial.is_for(&self.layout, &resolution)) {
            return Ok(trial.field.clone());
        }
        let field = self.solver.solve(&self.layout, &resolution, Some(&self.field))?;
        self.trials.push(Trial::new(&self.layout, resolution, field.clone()));
        Ok(field)
    }

    /// Grades the mesh at each end where the second derivative grows as the mesh is refined.
    pub fn grade_singular_ends(&mut self) -> Result<()> {
        let mut layout = self.layout.clone();
        for (axis, line) in layout.axes.iter_mut().enumerate() {
            for side in 0..2 {
                if self.layout.axes[axis].ends[side] != End::Plain
                    || is_resolved_end(self.solver.model, &self.field, side)
                {
                    continue;
                }
                let finer = self.refined(axis)?;
                let bend = |field: &Field| {
                    let (nodes, values) = field.line(axis, &self.points[0]);
                    let [a, b, c] =
                        [0, 1, 2].map(|step| if side == 0 { step } else { nodes.len() - 1 - step });
                    let turn = (values[c] - values[b]) / (nodes[c] - nodes[b])
                        - (values[b] - values[a]) / (nodes[b] - nodes[a]);
                    ((turn / (nodes[c] - nodes[a])).abs(), (turn * (nodes[b] - nodes[a])).abs())
                };
                let ((coarse, _), (fine, effect)) = (bend(&self.field), bend(&finer));
                if fine > 1.3 * coarse
                    && effect > self.solver.tuning.tolerance * self.solver.tuning.floor.unwrap_or(0.0)
                {
                    line.grade(side, true);
                }
            }
        }
        if layout != self.layout {
            (self.layout, self.field) =
                solve_tamed(self.solver, layout, self.parts, self.points, Some(&self.field))?;
        }
        Ok(())
    }

    /// How many times finer than the sequence of meshes each axis and the time should be, so that all give about
    /// the same error. 0 is for a direction that need not be refined at all.
    pub fn balance(&mut self) -> Result<Vec<usize>> {
        let directions =
            self.layout.axes.len() + usize::from(self.solver.model.definition().horizon.is_some());
        let mut factors = vec![1; self.layout.axes.len() + 1];
        // With three states the trial solves would cost more than they save.
        if directions == 1 || self.layout.axes.len() == 3 {
            return Ok(factors);
        }
        let fields: Vec<Field> =
            (0..directions).map(|direction| self.refined(direction)).collect::<Result<_>>()?;
        let gaps: Vec<(f64, f64)> = fields.iter().map(|field| self.gaps(field, &self.field)).collect();
        let largest = gaps.iter().fold(0.0, |largest, gap| gap.0.max(largest));
        // A gap can be small by chance, but not at the borders too.
        let exact =
            |gap: &(f64, f64)| gap.0 < 0.2 * NEGLIGIBLE && gap.1 < 1e-3 * NEGLIGIBLE && gap.0 < largest;
        let most = if self.layout.axes.len() == 1 { 4.0_f64 } else { 2.0 };
        let least = gaps
            .iter()
            .filter(|gap| !exact(gap))
            .fold(f64::INFINITY, |least, gap| gap.0.min(least))
            .max(largest / (most * most));
        for ((factor, gap), field) in factors.iter_mut().zip(&gaps).zip(fields) {
            *factor = ((gap.0 / least).sqrt().round() as usize).clamp(1, most as usize);
            if exact(gap) {
                *factor = 0;
                self.checks.push(Check { fields: [self.field.clone(), field], factor: 4.0 });
            }
        }
        Ok(factors)
    }
}

/// The first point, the outermost along each axis, and a few between.
pub(super) fn representatives(solver: &Solver, points: &[Point]) -> Vec<Point> {
    if points.len() <= MOST_FOCI {
        return points.to_vec();
    }
    let mut chosen = vec![points[0].clone()];
    for &state in &solver.model.axes {
        let mut sorted: Vec<&Point> = points.iter().collect();
        sorted.sort_by(|a, b| a.states()[state].total_cmp(&b.states()[state]));
        let gaps = (MOST_FOCI / solver.model.axes.len()).clamp(3, 5) - 1;
        chosen.extend((0..=gaps).map(|index| sorted[index * (sorted.len() - 1) / gaps].clone()));
    }
    chosen
}

/// Refuses a formula that has no meaning at some inner node of the coarsest mesh.
fn check_formulas(solver: &Solver, layout: &Layout) -> Result<()> {
    let model = solver.model;
    let mesh = super::mesh::Mesh::new(model, layout, &[COARSEST; 3]);
    let inner = |&node: &usize| {
        (0..mesh.axes.len()).all(|axis| (1..mesh.axes[axis].len() - 1).contains(&mesh.index(node, axis)))
    };
    let horizon = model.definition().horizon.unwrap_or(0.0);
    (0..mesh.len()).step_by((mesh.len() / 100) | 1).filter(inner).enumerate().try_for_each(|(count, node)| {
        check_state(
            model.definition(),
            &model.generator,
            &mesh.slots(model, node, horizon * [0.0, 0.5, 0.99][count % 3]),
        )
    })
}
