//! Policy iteration on one mesh, at one time.

use rayon::prelude::*;

use super::borders::Contest;
use super::draws::Draws;
use super::leap::Unrest;
use super::linear::{Linear, Task};
use super::mesh::Mesh;
use super::model::Model;
use super::pass::{Findings, OUTSKIRTS, Pass, Plan, Scales, sweep};
use super::policy::{Move, Policy};
use super::refusals::{runaway, trapped, unbounded};
use super::system::{Block, JumpTable, Row};
use crate::{Error, Result};

/// The nodes in a block when there are several. It is fixed, so results do not depend on the threads.
const BLOCK: usize = 1024;
/// Every so many iterations the values are compared with those from as many before, to spot a cycle.
const WINDOW: usize = 6;

/// How exactly to solve on each mesh.
#[derive(Debug, Clone)]
pub(super) struct Tuning {
    /// The relative error that the whole solve aims at.
    pub tolerance: f64,
    /// The smallest value that must have that relative error, once it is known.
    pub floor: Option<f64>,
    pub scales: Scales,
}

/// One solve of the discrete equation.
pub(super) struct Job<'a> {
    pub time: f64,
    /// The rate and the target of a step in time, and the values one step later.
    pub step: Option<(f64, &'a [f64], &'a [f64])>,
    /// The relative change of the values at which to stop.
    pub tolerance: f64,
    /// Whether nothing is known of the policy yet.
    pub cold: bool,
    /// Whether the first controls are better than the first values, so that they are evaluated before any search.
    pub evaluate_first: bool,
    pub monitor: &'a dyn Fn() -> Result<()>,
}

pub(super) struct Iteration<'a, const D: usize> {
    model: &'a Model,
    mesh: &'a Mesh,
    tuning: &'a Tuning,
    draws: Vec<Vec<Draws>>,
    blocks: Vec<Block<D>>,
    plans: Vec<Plan>,
    linear: Linear,
    correction: Vec<f64>,
    core: Vec<bool>,
    /// The share of its residual that the last linear solve left, times the change that it made.
    last_change: f64,
    unrest: Unrest,
    pub iterations: usize,
    pub evaluations: usize,
}

impl<'a, const D: usize> Iteration<'a, D> {
    /// `seed` sets the first policy at a node.
    pub fn new(
        model: &'a Model,
        mesh: &'a Mesh,
        tuning: &'a Tuning,

        seed: impl Fn(&mut Policy, usize, usize) + Sync,
    ) -> Self {
        let size = if mesh.len() < if D == 1 { 16 * BLOCK } else { 3 * BLOCK } { mesh.len() } else { BLOCK };
        let spans: Vec<(usize, usize)> =
            (0..mesh.len()).step_by(size).map(|start| (start, size.min(mesh.len() - start))).collect();
        let block = |&(start, count): &(usize, usize)| {
            let table = |_| JumpTable {
                lost: vec![Default::default(); count],
                rates: vec![0.0; count],
                ..Default::default()
            };
            let jumps = model.generator.jumps.iter().map(table).collect();
            let mut policy = Policy::new(count, model.width);
            (0..count).for_each(|local| seed(&mut policy, local, start + local));
            let plan = Plan {
                policy,
                borders: Policy::new(2, model.width),
                sizes: vec![0.0; count],
                kinks: vec![0; count],
                dormant: vec![0.0; if Unrest::applies(model) { count * model.leaps.len() } else { 0 }],
                contests: vec![Contest::default(); if model.has_still_borders() { count } else { 0 }],
                ..Plan::default()
            };
            (Block { start, rows: vec![Row::fixed(0.0); count], jumps, ..Default::default() }, plan)
        };
        let (blocks, plans) = if spans.len() > 1 {
            spans.par_iter().map(block).unzip()
        } else {
            spans.iter().map(block).unzip()
        };
        let draws = model.generator.jumps.iter().map(|jump| {
            let panels = (7.0 * (mesh.parts as f64).powf(0.6))
                .powf(1.0 / jump.randoms.len() as f64)
                .min(4000.0) as usize
                + 2;
            jump.randoms.iter().map(|random| Draws::new(&random.law, panels)).collect()
        });
        let (correction, core) =
            (vec![0.0; mesh.len()], (0..mesh.len()).map(|node| mesh.in_core(node)).collect());
        let (linear, draws) = (Linear::default(), draws.collect());
        Self {
            model,
            mesh,
            tuning,
            draws,
            blocks,
            plans,
            linear,
            correction,
            core,
            last_change: 1.0,
            unrest: Unrest::default(),
            iterations: 0,
            evaluations: 0,
        }
    }

    pub fn policy(&self) -> Policy {
        Policy::joined(self.plans.iter().map(|plan| &plan.policy))
    }

    pub fn contests(&self) -> Vec<Contest> {
        self.plans.iter().flat_map(|plan| &plan.contests).copied().collect()
    }

    pub fn bytes(&self) -> usize {
        let per_node = 68 + 16 * self.model.leaps.len() + Policy::bytes_per_node(self.model.width);
        self.blocks.iter().map(Block::bytes).sum::<usize>()
            + self.linear.bytes(self.mesh.len())
            + per_node * self.mesh.len()
    }

    /// Evaluations of the Hamiltonian, and linear algebra that takes about as long.
    pub fn work(&self) -> usize {
        let entries = self.blocks.iter().map(Block::bytes).sum::<usize>() / 12;
        self.evaluations + (self.iterations + self.linear.iterations) * (self.mesh.len() / 2 + entries / 50)
    }

    /// Iterates from `values` to the solution. Returns the relative change that was still going on, if any.
    pub fn converge(&mut self, values: &mut [f64], job: &Job) -> Result<f64> {
        let stationary = job.step.is_none();
        if stationary && job.cold {
            self.iterate(values, job, false)?;
        }
        // Only the monotone scheme is sure to converge, so it is the fallback, and it alone can call a value unbounded.
        if let Some(left) = self.try_second_order(values, &Job { cold: job.cold && !stationary, ..*job })? {
            return Ok(left);
        }
        let left = self.iterate(values, job, false)?;
        if !stationary || job.cold {
            return Ok(left);
        }
        // The fault may lie with the first values, such as those beyond the cuts of another mesh.
        let job = Job { evaluate_first: false, ..*job };
        match self.try_second_order(values, &job)? {
            Some(left) => Ok(left),
            None => self.iterate(values, &job, false),
        }
    }

    /// Iterates with the filtered scheme. If that fails, the result is `None` and `values` are as before.
    fn try_second_order(&mut self, values: &mut [f64], job: &Job) -> Result<Option<f64>> {
        let start = values.to_vec();
        match self.iterate(values, job, true) {
            Ok(left @ ..=1e-3) => Ok(Some(left)),
            Err(Error::Interrupted) => Err(Error::Interrupted),
            _ => {
                values.copy_from_slice(&start);
                Ok(None)
            }
        }
    }

    fn iterate(&mut self, values: &mut [f64], job: &Job, second_order: bool) -> Result<f64> {
        let (model, stationary) = (self.model, job.step.is_none());
        let longest = self.mesh.axes.iter().map(|axis| axis.len()).max().unwrap_or(0);
        let (limit, patience) = (
            150 + longest.min(400),
            if !stationary {
                6
            } else if job.cold {
                50
            } else {
                12
            },
        );
        let (mut kinks, mut snapshot): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
        let (mut change, mut swing) = (f64::INFINITY, 0.0_f64);
        let (mut changes, mut kinks_cycle) = (Vec::<f64>::new(), false);
        let mut findings = Findings::default();
        for count in 0..limit {
            (job.monitor)()?;
            let renews_kinks =
                stationary && second_order && count < 2 * WINDOW && change > 1e-3 && !kinks_cycle;
            if renews_kinks {
                // A false kink can beget the next in a circle. Where that stops would depend on the first values,
                // so the kinks are then taken from the monotone solution.
                kinks_cycle = changes.iter().any(|earlier| (earlier - change).abs() < 1e-5 * change);
                if kinks_cycle {
                    self.iterate(values, &Job { evaluate_first: false, ..*job }, false)?;
                }
                changes.push(change);
                kinks = values.to_vec();
            }
            let floor = self.floor(values);
            let pass = Pass {
                model,
                mesh: self.mesh,
                draws: &self.draws,
                values,
                reference: second_order.then(|| job.step.map_or(&kinks[..], |step| step.2)),
                same_reference: count > 0 && !renews_kinks,
                unrest: if Unrest::applies(model) { self.unrest.follow(values) } else { 0.0 },
                time: job.time,
                step: job.step.map(|step| (step.0, step.1)),
                scans: self.scans(job, count),
                core: &self.core,
                hold: job.evaluate_first && count < 2,
                moved: if stationary { f64::INFINITY } else { change },
                slack: (1e-4 * self.tuning.tolerance).clamp(1e-14, 1e-6),
                floor,
                scales: &self.tuning.scales,
            };
            findings = sweep(&pass, &mut self.blocks, &mut self.plans)?;
            self.evaluations += findings.evaluations;
            if let Some((node, control)) =
                findings.straining.filter(|&(node, control)| self.control_at(node, control).abs() > 1e90)
            {
                return Err(self.runaway(node, control, job.time));
            }
            let calm = findings.straining.is_none_or(|(node, _)| count >= patience && !self.core[node]);
            if count > 0 && calm && !stationary && findings.bound <= job.tolerance {
                return self.conclude(values, &findings, job, 0.0);
            }
            self.iterations += 1;
            let reduction = if !stationary {
                (0.5 * job.tolerance / self.last_change).clamp(1e-5, 0.03)
            } else if D == 1 && !model.leaps.is_empty() {
                // An impulse beats continuing by only a cell's square, so a rough solve would undo it over wide ranges.
                1e-8
            } else {
                1e-3
            };
            let task = Task {
                mesh: self.mesh,
                blocks: &self.blocks,
                findings: &findings,
                values,
                floor,
                reduction,
                similar: !stationary,
            };
            let left = self.linear.solve(&task, &mut self.correction);
            let previous = change;
            let inner;
            (change, inner) = self.apply(values, floor)?;

            if count == 0 {
                self.last_change = inner.max(job.tolerance);
            }
            if calm && left < 0.5 && !(job.evaluate_first && count < 2) {
                // Without interventions, the policy's error after a good prediction is of second order.
                let predicted = !stationary
                    && !job.cold
                    && !model.can_intervene()
                    && inner * inner <= 0.1 * job.tolerance
                    && change < 0.03 * OUTSKIRTS;
                let settled = (model.width == 0 && !model.can_intervene() || predicted)
                    && inner * left <= job.tolerance
                    && !stationary;
                // Newton's method gains digits ever faster, so the changes to come add up to less than this.
                let to_come = change * (change / previous).max(left);
                let closing = stationary
                    && count > 0
                    && findings.flips == 0
                    && change <= 0.01 * previous.min(1e-3)
                    && to_come <= 0.3 * job.tolerance;
                // A misplaced border moves by one node an iteration, and small changes then add up to a large one.
                let creeping = stationary
                    && D == 1
                    && findings.flips > 0
                    && inner > (8.0 * job.tolerance / longest as f64).max(1e-13);
                let is_small = change <= job.tolerance || count >= patience && inner <= job.tolerance;
                if settled || closing || is_small && !creeping {
                    return self.conclude(values, &findings, job, 0.0);
                }
            }
            if second_order && stationary && count > 2 * WINDOW && inner > 1.0 {
                return Ok(f64::INFINITY);
            }
            swing = swing.max(inner);
            if count % WINDOW == WINDOW - 1 {
                let moved =
                    |node: usize| (values[node] - snapshot[node]).abs() / (values[node].abs() + floor);
                let cycling = !snapshot.is_empty()
                    && (0..values.len())
                        .filter(|&node| self.core[node])
                        .all(|node| moved(node) <= 1.5 * inner);
                if cycling && calm && left < 0.5 && count >= patience && inner > 0.3 * swing {
                    return self.conclude(values, &findings, job, swing);
                }
                (snapshot, swing) = (values.to_vec(), 0.0);
            }
        }
        match findings.straining {
            Some((node, control))
                if self.control_at(node, control).abs() > 1e20 * self.tuning.scales.controls[control] =>
            {
                Err(self.runaway(node, control, job.time))
            }
            None if !second_order && self.model.definition().discount.is_zero() && stationary => {
                Err(unbounded(model))
            }
            _ => Ok(f64::INFINITY),
        }
    }

    fn floor(&self, values: &[f64]) -> f64 {
        let largest = || {
            values
                .iter()
                .zip(&self.core)
                .filter(|pair| *pair.1)
                .fold(0.0, |most, pair| pair.0.abs().max(most))
        };
        self.tuning.floor.unwrap_or_else(|| 1e-6 * largest()).max(1e-280)
    }

    /// Every node scans its control sets at first. Later a few take turns, and their neighbours learn from them.
    fn scans(&self, job: &Job, count: usize) -> (usize, usize) {
        let nested = self.model.generator.search.is_nested();
        let period = if nested { 61 } else { 17 };
        match job.step {
            _ if job.cold && count == usize::from(nested) && self.mesh.len() < 2000 => (1, 0),
            Some(_) if count == 0 || job.cold => (period, 7 * self.iterations),
            Some(_) => (usize::MAX, 1),
            None if D == 1 => (
                if nested { (self.mesh.len() / 6).max(23) } else { (self.mesh.len() / 24).max(3) } | 1,
                7 * count,
            ),
            None => (period, 7 * count),
        }
    }

    /// Adds the correction, and returns the largest relative change overall and in the core.
    fn apply(&self, values: &mut [f64], floor: f64) -> Result<(f64, f64)> {
        let (mut anywhere, mut inner, mut finite) = (0.0, 0.0, true);
        let problem = self.model.definition();
        let range = problem
            .constant_exit_payoff()
            .map(|payoff| problem.sign() * payoff)
            .map(|cost| (cost.min(0.0), cost.max(0.0)));
        let rows = self
            .blocks
            .iter()
            .zip(&self.plans)
            .flat_map(|(block, plan)| block.rows.iter().zip(&plan.policy.moves));
        for (((value, &correction), &core), (row, action)) in
            values.iter_mut().zip(&self.correction).zip(&self.core).zip(rows)
        {
            let correction =
                if matches!(action, Move::Exit | Move::Stop) { row.residual } else { correction };
            // A control would exploit a chance that the second-order terms have carried out of its range.
            let correction =
                range.map_or(correction, |(low, high)| (*value + correction).clamp(low, high) - *value);
            *value += correction;
            finite &= value.abs() < 1e280;
            let size = value.abs() + floor;
            if correction.abs() > if core { inner } else { anywhere } * size {
                *(if core { &mut inner } else { &mut anywhere }) = correction.abs() / size;
            }
        }
        if finite { Ok((f64::max(OUTSKIRTS * anywhere, inner), inner)) } else { Err(unbounded(self.model)) }
    }

    /// Refuses a solution that breaks a constraint, or whose policy has no finite value.
    fn conclude(&mut self, values: &[f64], findings: &Findings, job: &Job, left: f64) -> Result<f64> {
        let model = self.model;
        if let Some(node) = findings.trapped {
            return Err(trapped(model, &self.mesh.slots(model, node, job.time)));
        }
        if findings.endless.is_some_and(|node| self.core[node]) {
            return Err(unbounded(model));
        }
        if findings.negative_discount && job.step.is_none() {
            // The value is finite only if the discounted lifetime is, and that is then positive.
            self.blocks
                .iter_mut()
                .flat_map(|block| &mut block.rows)
                .for_each(|row| row.residual = row.diagonal.abs());
            let task = Task {
                mesh: self.mesh,
                blocks: &self.blocks,
                findings,
                values,
                floor: 1.0,
                reduction: 1e-6,
                similar: false,
            };
            self.linear.solve(&task, &mut self.correction);
            if self.correction.iter().zip(&self.core).any(|(lifetime, &core)| core && *lifetime < 0.0) {
                return Err(unbounded(model));
            }
        }
        Ok(left)
    }

    fn control_at(&self, node: usize, control: usize) -> f64 {
        let size = self.blocks[0].rows.len();
        self.plans[node / size].policy.choice(node % size, control, 1).controls[0]
    }

    fn runaway(&self, node: usize, control: usize, time: f64) -> Error {
        runaway(self.model, control, self.control_at(node, control), &self.mesh.slots(self.model, node, time))
    }
}
