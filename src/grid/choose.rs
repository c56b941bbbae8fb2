//! The choices at one node: the controls, and the best intervention of each kind.

use super::improve::{Improver, Offer};
use super::pass::Plan;
use super::policy::Move;
use super::site::NEAR;
use super::stencil::Stencil;
use super::system::Row;
use crate::Result;
use crate::expr::SLOTS;
use crate::generator::{DISCOUNT, RUNNING};
use crate::problem::MAX_CONTROLS;
use crate::search::{Choice, Objective, Query, Search};

/// How much an unbounded control may grow in one iteration.
const GROWTH: f64 = 16.0;
/// A control stops growing once the node moves this many times faster than it forgets.
const STIFFEST: f64 = 1e14;

impl Plan {
    /// Searches from the node's own last choice, and from a neighbour's that is on another branch.
    #[inline]
    fn search(
        &self,
        local: usize,
        offset: usize,
        search: &Search,
        objective: &mut dyn Objective,
        query: &Query,
        choice: &mut Choice,
    ) -> f64 {
        let (seed, count) = (*choice, query.ranges.len());
        let mut cost = search.run(objective, query, choice);
        let before = local.checked_sub(1).map_or((&self.borders, 0), |before| (&self.policy, before));
        let after =
            if local + 1 < self.policy.moves.len() { (&self.policy, local + 1) } else { (&self.borders, 1) };
        for (policy, neighbour) in
            [before, after].into_iter().filter(|_| search.has_intervals() && query.density == 0)
        {
            let mut rival = policy.choice(neighbour, offset, count);
            if search.apart(&rival, choice, 0.25) && search.apart(&rival, &seed, 0.25) {
                let rival_cost = search.run(objective, query, &mut rival);
                if rival_cost < cost - query.slack {
                    (cost, *choice) = (rival_cost, rival);
                }
            }
        }
        cost
    }
}

impl<const D: usize> Improver<'_, D> {
    fn density(&self) -> usize {
        let (period, phase) = self.pass.scans;
        usize::from((self.hamiltonian.site.node + phase).is_multiple_of(period))
    }

    /// Leaves the Hamiltonian priced at the best controls, or unpriced if none has a finite cost.
    #[inline]
    pub fn choose_controls(&mut self, on_rim: bool) {
        let (pass, model, local) = (self.pass, self.pass.model, self.local);
        let (generator, count) = (&model.generator, model.generator.ranges.len());
        if count == 0 {
            self.hamiltonian.price(&Default::default());
            return;
        }
        let mut choice = self.plan.policy.choice(local, 0, count);
        // Where a chance is below what the linear solves resolve, a search would follow their noise into a trap.
        let faint = self.hamiltonian.site.value.abs() < 100.0 * pass.slack * pass.floor
            && pass.step.is_none()
            && model.is_chance;
        if (pass.hold || faint || pass.mesh.is_idle(&self.hamiltonian.site.index))
            && self.hamiltonian.price(&choice.controls).is_finite()
        {
            return;
        }
        let searched = !generator.search.is_empty() || !model.known.is_empty();
        let density = if searched && !model.finite_sets { self.density() } else { 0 };
        let hamiltonian = &mut self.hamiltonian;
        for (index, (now, typical)) in choice.controls.iter().zip(&pass.scales.controls).enumerate() {
            hamiltonian.reach[index] = (GROWTH * now.abs().max(*typical)).min(1e100);
        }
        // An opponent would seek the penalty for crossing a cut, so there they stay as near to 0 as they can.
        let on_cut =
            on_rim && hamiltonian.site.rims.iter().flatten().any(|rim| rim.1 == super::axis::Rim::Cut);
        hamiltonian.passive_opponent =
            on_cut && generator.ranges.controls.iter().any(|control| control.opponent);
        if on_rim && hamiltonian.price(&choice.controls).is_finite() {
            // The values may not yet reflect what the controls pay.
            let values = &hamiltonian.evaluator.values;
            let rate = values[DISCOUNT].abs() + pass.step.map_or(0.0, |step| step.0);
            let rate = if rate > 0.0 {
                rate
            } else {
                hamiltonian.stencil.total() + hamiltonian.stencil.overrun + hamiltonian.crossing
            };
            hamiltonian.penalty += if rate > 0.0 { 1e8 * values[RUNNING].abs() / rate } else { 0.0 };
        }
        let cost = if searched {
            let (slots, slack) = (hamiltonian.evaluator.slots, pass.slack * self.plan.sizes[local]);
            let query = Query {
                ranges: &generator.ranges,
                slots: &slots,
                reach: hamiltonian.reach,
                slack,
                scale: pass.scales.length,
                density,
            };
            let mut given = choice;
            let known = !model.known.is_empty() && !on_rim && hamiltonian.apply_maximizers(&mut given);
            choice = if known { given } else { choice };
            self.plan.search(
                local,
                0,
                if known { &model.search_unknown } else { &generator.search },
                hamiltonian,
                &query,
                &mut choice,
            )
        } else {
            let (mut held, cost) = (choice, hamiltonian.cost(&mut choice.controls));
            // With correlation the closed form only nearly fits the stencil, and a step back could start a cycle.
            if D > 1 && pass.step.is_none() {
                generator.ranges.admit(&hamiltonian.evaluator.slots, &mut held);
                choice = if hamiltonian.price(&held.controls) < cost { held } else { choice };
            }
            cost
        };
        if !cost.is_finite() {
            hamiltonian.priced = None;
            return;
        }
        if hamiltonian.priced.is_none_or(|priced| *priced != *choice.controls) {
            hamiltonian.price(&choice.controls);
        }
        if hamiltonian.crossing > 0.0 {
            // The penalty leaves a trace of each control that a constraint forces to 0.
            let mut snapped = choice;
            for (value, typical) in snapped.controls.iter_mut().zip(&pass.scales.controls) {
                *value = if value.abs() < 1e-6 * typical { 0.0 } else { *value };
            }
            generator.ranges.admit(&hamiltonian.evaluator.slots, &mut snapped);
            if snapped != choice
                && hamiltonian.price(&snapped.controls).is_finite()
                && hamiltonian.crossing == 0.0
            {
                choice = snapped;
            } else {
                hamiltonian.price(&choice.controls);
            }
        }
        generator.ranges.mark_ends(
            &hamiltonian.evaluator.slots,
            &mut choice,
            &generator.terms.quadratic_controls,
        );
        let limited = |&index: &usize| {
            choice.controls[index].abs() >= hamiltonian.reach[index]
                && choice.places[index].spot == Default::default()
        };
        if let Some(control) = (0..count).find(|index| limited(index) && choice.controls[*index].is_finite())
        {
            let forgetting =
                hamiltonian.evaluator.values[DISCOUNT].abs() + pass.step.map_or(0.0, |step| step.0);
            if forgetting > 0.0 && hamiltonian.stencil.total() > STIFFEST * forgetting {
                choice.controls[control] /= GROWTH;
                hamiltonian.price(&choice.controls);
            } else if !on_rim {
                self.findings.straining.get_or_insert((hamiltonian.site.node, control));
            }
        }
        self.plan.policy.set(local, 0, &choice);
    }

    /// Calls `each` with the offer of stopping, of each singular control and of each impulse that could beat
    /// the change that `continuing` calls for.
    #[inline]
    pub fn interventions(&mut self, continuing: f64, mut each: impl FnMut(Offer<D>)) -> Result<()> {
        let (model, site) = (self.pass.model, &self.hamiltonian.site);
        let (problem, tape, value) = (model.definition(), &model.interventions, site.value);
        let slots = &self.hamiltonian.evaluator.slots;
        problem.states.iter().for_each(|state| self.registers[state.var.slot()] = slots[state.var.slot()]);
        self.registers[0] = slots[0];
        tape.run_outer(&mut self.registers);
        let stop = tape.output(&self.registers, 0);
        if stop.is_finite() {
            each(Offer { action: Move::Stop, change: stop - value, row: Row::fixed(stop - value) });
        } else if stop != f64::INFINITY {
            crate::generator::finite_payoff(
                problem,
                "stop",
                problem.stop.as_ref().expect("it has a value"),
                slots,
            )?;
        }
        for (index, singular) in problem.singulars.iter().enumerate() {
            let output = |part: usize| tape.output(&self.registers, 1 + index * (D + 1) + part);
            let (cost, direction) = (output(0), std::array::from_fn::<_, D, _>(|axis| output(1 + axis)));
            if (cost + direction.iter().sum::<f64>()).is_nan() {
                return Err(self.not_a_number(format!("control.{}", singular.name)));
            }
            let outward = |axis: usize| {
                site.rims[axis].is_some_and(|(side, _)| direction[axis] * [-1.0, 1.0][side] > 0.0)
            };
            if (0..D).any(outward) || !cost.is_finite() || direction == [0.0; D] {
                continue;
            }
            let mut push = Stencil::<D>::EMPTY;
            // Where the value is linear the monotone slope is exact. With more states, rows of second order make
            // policy iteration diverge.
            let linear = model.linear_pushes[index] && site.rims[0].is_none();
            for axis in (0..D).filter(|&axis| direction[axis] != 0.0) {
                let side = usize::from(direction[axis] > 0.0);
                let weights = if linear || D > 1 {
                    [site.cells[axis].inverse[side], 0.0]
                } else {
                    site.upwind(axis, side)
                };
                push.axes[axis][NEAR[side]] = direction[axis].abs() * weights[0];
                push.axes[axis][super::site::FAR[side]] = direction[axis].abs() * weights[1];
            }
            let row = Row { axes: push.axes, diagonal: push.total(), residual: cost + push.apply(site) };
            each(Offer { action: Move::Singular(index as u16), change: row.residual / row.diagonal, row });
        }
        for index in 0..self.leaps.len() {
            let (action, place) = (Move::Impulse(index as u16), self.local * self.leaps.len() + index);
            let least_change = self.plan.dormant.get(place).map_or(0.0, |dormant| dormant - self.pass.unrest);
            if least_change > continuing.max(0.0)
                && self.plan.policy.moves[self.local] != action
                && self.density() == 0
            {
                continue;
            }
            let change = self.best_leap(index)? - value;
            if change > 0.0
                && self.plan.policy.moves[self.local] == action
                && self.hamiltonian.crossing == 0.0
            {
                // An impulse that loses about its own cost goes nowhere, and would be a loop.
                let cost = &mut self.leaps[index];
                let choices =
                    self.plan.policy.choice(self.local, cost.leap.offset, cost.leap.ranges.len()).controls;
                if change > 0.3 * cost.land(&choices, |_, _| {}).abs() && change > 1e-9 * value.abs() {
                    continue;
                }
            }
            each(Offer { action, change, row: Row::fixed(change) });
        }
        Ok(())
    }

    fn best_leap(&mut self, index: usize) -> Result<f64> {
        let (pass, density) = (self.pass, self.density());
        let (cost, slots): (_, [f64; SLOTS]) = (&mut self.leaps[index], self.hamiltonian.evaluator.slots);
        let leap = cost.leap;
        cost.visit(&slots);
        let mut choice = self.plan.policy.choice(self.local, leap.offset, leap.ranges.len());
        let (value, held) = (self.hamiltonian.site.value, cost.cost(&mut choice.controls));
        if held.is_finite() && held - value > 10.0 * pass.moved * (value.abs() + pass.floor) {
            return Ok(held);
        }
        let farthest =
            (0..D).map(|axis| slots[pass.model.slots[axis]].abs()).fold(pass.scales.length, f64::max);
        let mut reach = [0.0; MAX_CONTROLS];
        reach
            .iter_mut()
            .zip(choice.controls.iter())
            .for_each(|(reach, now)| *reach = GROWTH * now.abs().max(farthest));
        let slack = pass.slack * 0.01 * (self.hamiltonian.site.value.abs() + pass.floor);
        let query =
            Query { ranges: &leap.ranges, slots: &slots, reach, slack, scale: pass.scales.length, density };
        let least = self.plan.search(self.local, leap.offset, &leap.search, cost, &query, &mut choice);
        if !least.is_finite() {
            let name = &pass.model.definition().impulses[index].name;
            let undefined = cost.undefined && self.hamiltonian.site.rims.iter().all(Option::is_none);
            return if undefined {
                Err(self.not_a_number(format!("impulse.{name}")))
            } else {
                Ok(f64::INFINITY)
            };
        }
        self.plan.policy.set(self.local, leap.offset, &choice);
        if let Some(dormant) = self.plan.dormant.get_mut(self.local * self.leaps.len() + index) {
            *dormant = pass.unrest + (least - value);
        }
        Ok(least)
    }
}
