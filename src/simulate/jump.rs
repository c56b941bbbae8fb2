//! Drawing a jump and making it.

use rand::RngExt;
use rand::distr::Open01;

use super::Random;
use super::process::Process;
use super::strata::within;
use super::tilt::Tilt;
use crate::expr::Slots;
use crate::problem::MAX_STATES;
use crate::{Edge, Error, Result, State};

/// A jump that passes an end by less than this share of its size has landed on it. A cap that equals the state
/// must not ruin through rounding or interpolation.
const GRAZE: f64 = 1e-7;

/// The index of one of `weights`, drawn in proportion to it.
#[inline]
fn pick(weights: impl ExactSizeIterator<Item = f64> + Clone, random: &mut Random) -> usize {
    if weights.len() == 1 {
        return 0;
    }
    let (mut left, mut chosen) = (random.random::<f64>() * weights.clone().sum::<f64>(), 0);
    for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
        if left >= 0.0 {
            chosen = index;
        }
        left -= weight;
    }
    chosen
}

impl<'a> Process<'a> {
    /// Draws a source by its rate, and its random variables into `slots`. Under a tilt, taken in the given bin,
    /// it also returns the logarithm of the factor by which the rate of this very jump was raised.
    #[inline]
    pub fn draw(
        &self,
        rates: &[f64],
        tilt: Option<(&Tilt, usize)>,
        slots: &mut Slots,
        random: &mut Random,
    ) -> (usize, f64) {
        let Some((tilt, bin)) = tilt else {
            let source = pick(rates.iter().copied(), random);
            for (variable, sampler) in self.problem.jumps[source].randoms.iter().zip(&self.samplers[source]) {
                slots[variable.var.slot()] = sampler.value(random.sample(Open01));
            }
            return (source, 0.0);
        };
        let proposals = tilt.proposals(bin);
        let source = pick(rates.iter().zip(proposals).map(|(rate, proposal)| rate * proposal.factor), random);
        let proposal = &proposals[source];
        let level = random.random::<f64>() * proposal.factor;
        let slice = proposal.cumulative[..proposal.cumulative.len() - 1].partition_point(|&sum| sum <= level);
        if let Some(variable) = self.problem.jumps[source].randoms.first() {
            let stratum = &tilt.strata[source][slice];
            let tail = within(stratum.above, stratum.probability, random.sample(Open01));
            slots[variable.var.slot()] = self.samplers[source][0].value(tail);
        }
        (source, proposal.log_factors[slice])
    }

    /// Moves the states in `slots` by a jump of `source`. Returns the state that it takes out of range, if any.
    #[inline]
    pub fn jump(&mut self, source: usize, slots: &mut Slots) -> Result<Option<&'a State>> {
        self.sizes[source].run(slots);
        let (mut landed, mut left) = ([0.0; MAX_STATES], None);
        for (index, state) in self.problem.states.iter().enumerate() {
            let size =
                self.finite(self.sizes[source].get(index), slots, || self.problem.dynamics_key(index))?;
            if state.integer && size.fract() != 0.0 {
                let cause = format!(
                    "an integer state must jump by whole numbers, and jumps by {size} at {}",
                    self.problem.describe(slots)
                );
                return Err(Error::invalid(self.problem.dynamics_key(index), cause));
            }
            let target = slots[state.var.slot()] + size;
            landed[index] = target.max(state.low).min(state.high);
            if (target - landed[index]).abs() > GRAZE * size.abs() + f64::EPSILON * target.abs() {
                match state.edges[usize::from(target > state.high)] {
                    Edge::Exit => (landed[index], left) = (target, Some(state)),
                    Edge::Constrain => {
                        let size = &self.problem.jumps[source].sizes[index];
                        self.check_constraint(state, slots, |slots| size.eval_at(slots).abs())?;
                    }
                    Edge::Reflect => {}
                }
            }
        }
        for (state, landed) in self.problem.states.iter().zip(landed) {
            slots[state.var.slot()] = landed;
        }
        Ok(left)
    }
}
