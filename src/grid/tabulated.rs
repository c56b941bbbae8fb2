//! A quick pass for one state whose rows do not change in time: each node keeps the row of each of its few choices.

use super::improve::Improver;
use super::model::Model;
use super::pass::OUTSKIRTS;
use super::policy::Move;
use super::system::Row;
use crate::Var;
use crate::generator::{DISCOUNT, RUNNING};
use crate::problem::bits;
use crate::search::{Choice, Place, Spot};

/// The most combinations of controls that are tabulated.
const MOST_CHOICES: usize = 8;

/// Every combination of the controls, if the rows of the problem can be tabulated.
pub(super) fn choices(model: &Model) -> Option<Vec<Choice>> {
    let (problem, generator) = (model.definition(), &model.generator);
    let (terms, ranges) = (&generator.terms, &generator.ranges);
    let timeless = terms
        .variables
        .iter()
        .copied()
        .chain(problem.stop.iter().map(|stop| stop.variables()))
        .all(|used| used & Var::TIME.bit() == 0);
    let count =
        (0..ranges.len()).try_fold(1, |count: usize, control| count.checked_mul(ranges.pieces(control)))?;
    let fits = problem.horizon.is_some()
        && model.axes.len() == 1
        && timeless
        && count <= MOST_CHOICES
        && problem.singulars.is_empty()
        && problem.impulses.is_empty()
        && problem
            .controls
            .iter()
            .all(|control| control.set.finite && !control.opponent && control.set.variables() == 0)
        && model.fixed_landings.iter().all(|&fixed| fixed)
        && terms.variables[terms.rate(0)..].iter().all(|used| used & bits(&problem.controls) == 0);
    let combination = |mut number: usize| {
        let slots = Default::default();
        let mut choice = ranges.at_share(&slots, |_| 0.0, 0.0);
        for control in 0..ranges.len() {
            choice.places[control] =
                Place { piece: (number % ranges.pieces(control)) as u16, spot: Spot::Low };
            number /= ranges.pieces(control);
        }
        ranges.admit(&slots, &mut choice);
        choice
    };
    fits.then(|| (0..count).map(combination).collect())
}

/// The terms of one choice at one node.
#[derive(Debug, Clone, Copy)]
struct Entry {
    down: f64,
    up: f64,
    discount: f64,
    running: f64,
}

#[derive(Debug, Clone, Copy)]
struct Summary {
    /// Whether every choice has a central row, which does not depend on the values.
    regular: bool,
    /// The choice that the policy holds, if this pass has set it.
    held: Option<u8>,
    stop: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Table {
    nodes: Vec<Summary>,
    entries: Vec<Entry>,
    /// For each node, the rate of each jump.
    rates: Vec<f64>,
}

impl Table {
    pub fn knows(&self, local: usize) -> bool {
        local < self.nodes.len()
    }

    #[inline]
    pub fn is_regular(&self, local: usize) -> bool {
        self.nodes.get(local).is_some_and(|node| node.regular)
    }
}

impl<const D: usize> Improver<'_, D> {
    /// Adds the node that has just had a full pass.
    pub fn tabulate(&mut self, choices: &[Choice]) {
        let (hamiltonian, table, model) = (&mut self.hamiltonian, &mut self.plan.table, self.pass.model);
        let mut regular = hamiltonian.site.rims[0].is_none();
        for choice in choices {
            regular &= hamiltonian.price(&choice.controls).is_finite()
                && hamiltonian.stencil.upwinded == 0
                && hamiltonian.crossing == 0.0;
            let (rates, values) = (hamiltonian.stencil.axes[0], &hamiltonian.evaluator.values);
            regular &= values[DISCOUNT] >= 0.0;
            table.entries.push(Entry {
                down: rates[1],
                up: rates[2],
                discount: values[DISCOUNT],
                running: values[RUNNING],
            });
        }
        table.rates.extend(&hamiltonian.evaluator.values[model.generator.terms.rate(0)..]);
        let stop = if model.can_intervene() {
            model.interventions.output(&self.registers, 0)
        } else {
            f64::INFINITY
        };
        table.nodes.push(Summary { regular, held: None, stop });
    }

    /// Does for a regular node all that a full pass would.
    #[inline]
    pub fn quick_node(&mut self, choices: &[Choice], rate: f64, target: &[f64]) {
        let (pass, local, plan, block) = (self.pass, self.local, &mut *self.plan, &mut *self.block);
        let node = block.start + local;
        let (value, summary) = (pass.values[node], &mut plan.table.nodes[local]);
        let (below, above) = (pass.values[node - 1] - value, pass.values[node + 1] - value);
        let entries = &plan.table.entries[local * choices.len()..][..choices.len()];
        let (mut best, mut least) = (0, f64::INFINITY);
        for (index, entry) in entries.iter().enumerate() {
            let cost = entry.running - entry.discount * value + (entry.down * below + entry.up * above);
            if cost < least {
                (best, least) = (index, cost);
            }
        }
        if summary.held.replace(best as u8) != Some(best as u8) {
            plan.policy.set(local, 0, &choices[best]);
        }
        let (rates, mut jumping) = (&plan.table.rates[local * block.jumps.len()..], 0.0);
        for (table, &rate) in block.jumps.iter().zip(rates).filter(|pair| *pair.1 > 0.0) {
            let lost = &table.lost[local];
            least += rate * (table.links.dot(local, pass.values, value) + lost.paid - lost.exit * value);
            jumping += rate;
        }
        let (entry, residual) = (entries[best], least + rate * (target[node] - value));
        let forgetting = entry.discount + rate;
        let (diagonal, held) = (entry.down + entry.up + jumping + forgetting, plan.policy.moves[local]);
        let margin = 4e-16 * value.abs() * if held == Move::Stop { 1.0 } else { -1.0 };
        let stops = (summary.stop - value - margin) * diagonal < residual;
        let (action, mut row) =
            (if stops { Move::Stop } else { Move::Continue }, Row::fixed(summary.stop - value));
        if !stops {
            (row.axes[0], row.diagonal, row.residual) =
                ([0.0, entry.down, entry.up, 0.0], diagonal, residual);
        }
        block
            .jumps
            .iter_mut()
            .zip(rates)
            .for_each(|(table, &rate)| table.rates[local] = if stops { 0.0 } else { rate });
        let findings = &mut self.findings;
        let allowed = (value.abs() + pass.floor)
            * if stops { 1e-3 } else { forgetting }
            * if pass.core[node] { 1.0 } else { 1.0 / OUTSKIRTS };
        if row.residual.abs() > findings.bound * allowed {
            findings.bound = row.residual.abs() / allowed;
        }
        if jumping > findings.jump_share * forgetting {
            findings.jump_share = jumping / forgetting;
        }
        findings.flips += usize::from(action != held);
        (plan.policy.moves[local], block.rows[local]) = (action, row);
        block.links.end_row();
        self.hamiltonian.evaluations += 1;
    }
}
