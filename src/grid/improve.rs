//! Policy improvement on one block: the best move at each node, and its row of the linear system.

use super::axis::Rim;
use super::borders::Contest;
use super::hamiltonian::{Change, Hamiltonian};
use super::landing::{Lander, Lost};
use super::leap::LeapCost;
use super::pass::{Findings, OUTSKIRTS, Pass, Plan};
use super::policy::Move;
use super::site::Site;
use super::stencil::Stencil;
use super::system::{Block, Row};
use crate::generator::{DISCOUNT, RUNNING, explain, finite_payoff};
use crate::{Error, Result, Var};

/// The penalty for crossing a rim, in units of the value nearby.
const PENALTY: f64 = 1e8;

pub(super) struct Improver<'a, const D: usize> {
    pub pass: &'a Pass<'a>,
    pub hamiltonian: Hamiltonian<'a, D>,
    pub leaps: Vec<LeapCost<'a, D>>,
    pub plan: &'a mut Plan,
    pub findings: Findings,
    /// The position of the node in the block.
    pub local: usize,
    /// The registers of the model's tape of interventions.
    pub registers: Vec<f64>,
    pub block: &'a mut Block<D>,
}

/// A move, and the change of the value at the node that it calls for if the neighbours stay.
#[derive(Clone, Copy)]
pub(super) struct Offer<const D: usize> {
    pub action: Move,
    pub change: f64,
    pub row: Row<D>,
}

pub(super) fn improve<const D: usize>(
    pass: &Pass,
    block: &mut Block<D>,
    plan: &mut Plan,
) -> Result<Findings> {
    let (model, mesh, cubic) = (pass.model, pass.mesh, pass.reference.is_some());
    let site = Site::new(mesh, pass.values, pass.reference, block.start);
    let mut hamiltonian = Hamiltonian::new(model, site, Lander::new(model, mesh, pass.draws, cubic));
    hamiltonian.evaluator.slots[Var::TIME.slot()] = pass.time;
    block.links.clear();
    for (table, _) in block.jumps.iter_mut().zip(&model.fixed_landings).filter(|(_, fixed)| !**fixed) {
        table.links.clear();
    }
    // On the wide outer cells of several states, the search would chase the overshoots of a cubic.
    let leaps = model
        .leaps
        .iter()
        .map(|leap| LeapCost::new(model, leap, mesh, pass.values, cubic && D == 1))
        .collect();
    let (count, registers) = (block.rows.len(), model.interventions.registers());
    let mut improver = Improver {
        pass,
        hamiltonian,
        leaps,
        plan,
        findings: Findings::default(),
        local: 0,
        registers,
        block,
    };
    let (quick, start) = (model.tabulated.as_deref().zip(pass.step).filter(|_| D == 1), improver.block.start);
    for local in 0..count {
        improver.local = local;
        if let Some((choices, (rate, target))) = quick.filter(|_| improver.plan.table.is_regular(local)) {
            improver.quick_node(choices, rate, target);
            continue;
        }
        improver.hamiltonian.site.advance_to(start + local);
        improver.hamiltonian.site.kinks.set(if pass.same_reference { improver.plan.kinks[local] } else { 0 });
        improver.node()?;
        improver.plan.kinks[local] = improver.hamiltonian.site.kinks.get();
        if let Some((choices, _)) = quick.filter(|_| !improver.plan.table.knows(local)) {
            improver.tabulate(choices);
        }
    }
    let searched =
        improver.hamiltonian.evaluations + improver.leaps.iter().map(|leap| leap.evaluations).sum::<usize>();
    Ok(Findings { evaluations: searched, ..improver.findings })
}

impl<const D: usize> Improver<'_, D> {
    #[inline]
    fn node(&mut self) -> Result<()> {
        self.visit();
        let (model, local, value) = (self.pass.model, self.local, self.hamiltonian.site.value);
        let (mut best, forgetting) = self.continuation()?;
        let held = self.plan.policy.moves[local];
        if model.can_intervene() {
            // The move in force keeps a tie, so that rounding cannot make the iteration cycle.
            let rank = |offer: &Offer<D>| {
                offer.change - if offer.action == held { 4e-16 * value.abs() } else { 0.0 }
            };
            let (continuing, mut rival) = (best, f64::INFINITY);
            self.interventions(continuing.change, |offer| {
                rival = rival.min(offer.change);
                // Moves that take no time could form a loop, but not if each must improve on the values as they stand.
                let allowance = if offer.action == held { 1e-3 * value.abs() } else { 0.0 };
                let safe =
                    offer.action == Move::Stop || offer.change <= allowance || best.change == f64::INFINITY;
                if safe && rank(&offer) < rank(&best) {
                    best = offer;
                }
            })?;
            if let Some(contest) = self.plan.contests.get_mut(local) {
                let (rates, diagonal) = (continuing.row.axes[0], continuing.row.diagonal);
                let shares = [rates[1] / diagonal, rates[2] / diagonal];
                *contest = Contest { margin: (rival - continuing.change).abs(), shares };
            }
        }
        if best.change == f64::INFINITY {
            let hamiltonian = &self.hamiltonian;
            if hamiltonian.priced.is_none() {
                let controls = self.plan.policy.choice(local, 0, model.generator.ranges.len()).controls;
                return Err(explain(
                    model.definition(),
                    &model.generator,
                    &hamiltonian.evaluator.slots,
                    &controls,
                ));
            }
            self.findings.trapped.get_or_insert(hamiltonian.site.node);
        }
        if best.action == Move::Continue
            && self.hamiltonian.stencil.total() == 0.0
            && best.row.diagonal == 1.0
        {
            let values = &self.hamiltonian.evaluator.values;
            let resting = values[RUNNING] != 0.0
                && values[DISCOUNT..].iter().all(|&term| term == 0.0)
                && self.pass.step.is_none();
            self.findings.endless = self.findings.endless.or(resting.then_some(self.hamiltonian.site.node));
        }
        self.findings.flips += usize::from(best.action != held);
        self.plan.policy.moves[local] = best.action;
        self.link(best.action, forgetting);
        let slowest = if best.action == Move::Continue && forgetting > 0.0 {
            forgetting
        } else {
            1e-3 * best.row.diagonal
        };
        let allowed = slowest
            * (value.abs() + self.pass.floor)
            * if self.pass.core[self.hamiltonian.site.node] { 1.0 } else { 1.0 / OUTSKIRTS };
        if best.row.residual.abs() > self.findings.bound * allowed {
            self.findings.bound = best.row.residual.abs() / allowed;
        }
        self.block.rows[local] = best.row;
        Ok(())
    }

    /// Sets the state, and looks up the jumps that have a table.
    #[inline]
    fn visit(&mut self) {
        let (pass, hamiltonian, local) = (self.pass, &mut self.hamiltonian, self.local);
        let (site, slots) = (&hamiltonian.site, &mut hamiltonian.evaluator.slots);
        if local == 0 || site.index[0] == 0 || pass.model.tabulated.is_some() {
            pass.mesh.place(pass.model, site.node, slots);
        }
        slots[pass.model.slots[0]] = pass.mesh.axes[0].nodes[site.index[0]];
        hamiltonian.evaluator.settle();
        (hamiltonian.priced, hamiltonian.fastest) = (None, 0.0);
        for (jump, table) in self.block.jumps.iter_mut().enumerate() {
            if !pass.model.fixed_landings[jump] {
                hamiltonian.changes[jump].controls = None;
                continue;
            }
            if table.links.rows() == local {
                table.lost[local] =
                    hamiltonian.lander.land(jump, &hamiltonian.evaluator.slots, |node, share| {
                        table.links.merge(node, share, 2 << (2 * D))
                    });
                table.links.end_row();
            }
            hamiltonian.changes[jump] =
                Change::new(table.links.dot(local, pass.values, site.value), table.lost[local], site.value);
            hamiltonian.evaluations += table.links.row(local).len() / 32;
        }
    }

    /// The offer of not intervening, and the rate at which the node then forgets its neighbours.
    #[inline]
    fn continuation(&mut self) -> Result<(Offer<D>, f64)> {
        let (pass, model, local) = (self.pass, self.pass.model, self.local);
        let site = &self.hamiltonian.site;
        let (node, value, rims) = (site.node, site.value, site.rims);
        let on_rim = rims.iter().any(Option::is_some);
        let nearby =
            value.abs() + site.rises.iter().map(|rises| rises[1].abs() + rises[2].abs()).sum::<f64>();
        self.hamiltonian.penalty = PENALTY * (nearby + pass.floor);
        self.choose_controls(on_rim);
        let hamiltonian = &mut self.hamiltonian;
        if let Some((jump, fault)) = hamiltonian.fault {
            return Err(fault.error(model, jump, &hamiltonian.evaluator.slots));
        }
        let mut offer = Offer { action: Move::Continue, change: f64::INFINITY, row: Row::fixed(0.0) };
        let mut forgetting = 0.0;
        if hamiltonian.priced.is_some() {
            let values = &hamiltonian.evaluator.values;
            let (rate, pull) =
                pass.step.map_or((0.0, 0.0), |(rate, target)| (rate, rate * (target[node] - value)));
            let jumping: f64 = values[model.generator.terms.rate(0)..].iter().sum();
            forgetting = values[DISCOUNT] + rate;
            self.findings.negative_discount |= forgetting < 0.0;
            let moving = hamiltonian.stencil.total() + jumping;
            offer.row = Row {
                axes: hamiltonian.stencil.axes,
                diagonal: moving + forgetting,
                residual: hamiltonian.plain + pull,
            };
            if offer.row.diagonal == 0.0 {
                // The state rests for ever: that is worth nothing, or no finite amount.
                offer.row = Row::fixed(values[RUNNING] * 1e30 - value);
            }
            if hamiltonian.crossing <= 1e-7 * (moving + forgetting.abs()) {
                offer.change = offer.row.residual / offer.row.diagonal.abs();
            }
            if !model.finite_sets {
                let terms = [
                    values[RUNNING],
                    values[DISCOUNT] * value,
                    hamiltonian.stencil.apply(&hamiltonian.site),
                    pull,
                ];
                self.plan.sizes[local] = terms.iter().map(|term| term.abs()).sum::<f64>()
                    + 1e-3 * hamiltonian.fastest * value.abs();
            }
        }
        if on_rim {
            self.leave_by_rim(&mut offer, rims)?;
        }
        Ok((offer, forgetting))
    }

    /// On an exit the process ends unless some control holds it, and it may end if some control lets it.
    fn leave_by_rim(&mut self, offer: &mut Offer<D>, rims: [Option<(usize, Rim)>; D]) -> Result<()> {
        let (model, value, slots) =
            (self.pass.model, self.hamiltonian.site.value, self.hamiltonian.evaluator.slots);
        let problem = model.definition();
        let ending =
            |cost: f64| Offer { action: Move::Exit, change: cost - value, row: Row::fixed(cost - value) };
        if rims.iter().flatten().any(|rim| rim.1 == Rim::Escape) {
            *offer = ending(0.0);
        }
        for (axis, side) in
            (0..D).filter_map(|axis| Some((axis, rims[axis].filter(|rim| rim.1 == Rim::Exit)?.0)))
        {
            let can_leave = || super::rims::can_cross(model, &slots, axis, side, self.pass.scales.length);
            let forced = offer.change == f64::INFINITY || offer.action == Move::Exit;
            let Some(payoff) = &problem.exit else {
                if forced && can_leave() {
                    return Err(super::rims::no_rule(
                        problem,
                        model.axes[axis],
                        &format!("at {}", problem.describe(&slots)),
                    ));
                }
                continue;
            };
            let cost = problem.sign() * payoff.eval_at(&slots);
            if (forced || cost - value < offer.change)
                && (forced && rims.iter().flatten().count() == 1 || can_leave())
            {
                *offer = ending(problem.sign() * finite_payoff(problem, "exit", payoff, &slots)?);
            }
        }
        Ok(())
    }

    /// Records the rates of the chosen move to nodes off the axes.
    #[inline]
    fn link(&mut self, action: Move, forgetting: f64) {
        let (model, local, hamiltonian, links) =
            (self.pass.model, self.local, &mut self.hamiltonian, &mut self.block.links);
        let continuing = action == Move::Continue && hamiltonian.priced.is_some();
        if D > 1 && continuing {
            let Stencil { oblique, oblique_count, .. } = &hamiltonian.stencil;
            for &(offset, rate) in &oblique[..*oblique_count] {
                [offset, -offset]
                    .into_iter()
                    .for_each(|offset| links.push(hamiltonian.site.node.wrapping_add_signed(offset), rate));
            }
        } else if let Move::Impulse(index) = action {
            let cost = &mut self.leaps[usize::from(index)];
            let choices = self.plan.policy.choice(local, cost.leap.offset, cost.leap.ranges.len()).controls;
            cost.land(&choices, |node, share| links.push(node, share));
        }
        links.end_row();
        let mut jumping = 0.0;
        for (jump, table) in self.block.jumps.iter_mut().enumerate() {
            let rate =
                if continuing { hamiltonian.evaluator.values[model.generator.terms.rate(jump)] } else { 0.0 };
            table.rates[local] = rate;
            jumping += rate;
            if !model.fixed_landings[jump] {
                let mut merge = |node: usize, share: f64| table.links.merge(node, share, 2 << (2 * D));
                table.lost[local] = if rate > 0.0 {
                    hamiltonian.lander.land(jump, &hamiltonian.evaluator.slots, &mut merge)
                } else {
                    Lost::default()
                };
                table.links.end_row();
            }
        }
        if jumping > self.findings.jump_share * forgetting.max(0.0) {
            self.findings.jump_share = jumping / forgetting.max(1e-300);
        }
    }

    pub fn not_a_number(&self, place: String) -> Error {
        Error::invalid(
            place,
            format!(
                "it is not a number at {}",
                self.pass.model.definition().describe(&self.hamiltonian.evaluator.slots)
            ),
        )
    }
}
