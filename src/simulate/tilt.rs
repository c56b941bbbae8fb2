//! The exponential change of measure that makes a rare exit common (Schmidli's Lemma 2, with an exponent that
//! may vary with the state).
//!
//! A guide h roughly follows the chance of exit. Noise and jumps are drawn in proportion to the change of h that
//! they cause, and the path carries the exact likelihood ratio of what was drawn. So a poor guide costs
//! variance, never bias. The guide comes from the coefficients alone, not from the solver's values.

use super::lundberg::Frozen;
use super::octaves::Octaves;
use super::process::{Place, Process};
use super::strata::{Stratum, is_heavy, strata};
use crate::{Edge, Var};

/// There are 2^BITS bins to each doubling of the distance.
pub(super) const BITS: u32 = 4;
/// The table ends where the guide has fallen by this exponent beyond the start, or after so many doublings.
const REACH: f64 = 30.0;
const MOST_DOUBLINGS: usize = 48;
/// The most by which the guide's logarithm may fall in one bin.
const STEEPEST: f64 = 100.0;
/// Before a horizon, an exit with a smaller exponent than this is common enough as it is.
const RARE: f64 = 3.0;

pub(super) struct Tilt {
    /// The edge, and 1 if the range lies above it or else -1.
    edge: f64,
    pub inward: f64,
    pub bins: Octaves,
    /// How fast the guide's logarithm falls in each bin.
    pub slopes: Vec<f64>,
    /// By how much it has fallen at the start.
    pub exponent: f64,
    /// The distance beyond which an exit is too unlikely to count; infinite if the table does not reach that far.
    pub hopeless: f64,
    pub strata: Vec<Vec<Stratum>>,
    /// For each bin, and in it for each source of jumps.
    proposals: Vec<Proposal>,
}

/// How the slices of one law are drawn in one bin.
pub(super) struct Proposal {
    /// The logarithm of the factor on each slice's rate.
    pub log_factors: Vec<f64>,
    /// The running sums of probability times factor.
    pub cumulative: Vec<f64>,
    /// Their total, which is the factor on the source's rate.
    pub factor: f64,
}

impl Tilt {
    /// The change of measure, if only an exit is paid and its chance falls off as light tails make it.
    pub fn new(process: &Process) -> Option<Self> {
        let problem = process.problem;
        let only_exit =
            problem.running.is_zero() && problem.terminal.is_zero() && !process.policy.has_interventions();
        let is_simple = problem.states.len() == 1 && problem.jumps.iter().all(|jump| jump.randoms.len() <= 1);
        if !(only_exit && is_simple && process.is_random() && process.start.is_sound()) {
            return None;
        }
        let side = paid_side(process)?;
        let mut survey = Survey {
            process: process.clone(),
            place: process.start.clone(),
            edge: problem.states[0].end(side),
            inward: [1.0, -1.0][side],
            strata: problem.jumps.iter().map(|jump| strata(jump.randoms.first().map(|it| &it.law))).collect(),
        };
        let (edge, inward) = (survey.edge, survey.inward);
        let start = inward * (process.start.slots[problem.states[0].var.slot()] - edge);
        let at_start = survey.freeze(start)?;
        let grain =
            at_start.grain().into_iter().chain(start.is_normal().then_some(start)).reduce(f64::min)?;
        let bins = Octaves::new(0.5 * grain.max(1e-6 * start), BITS);
        let speed = problem.horizon.map(|horizon| start / (horizon - process.start.time()));
        let (frozen, thetas) = survey.exponents(bins, start, speed)?;
        // Where nothing moves toward the edge, no tilt can bring a path there.
        (thetas[bins.cell(start).min(thetas.len() - 1)] < STEEPEST / bins.width(bins.cell(start)))
            .then_some(())?;
        let slopes = if speed.is_some() { thetas.clone() } else { slopes_of_integral(bins, &thetas)? };
        let far = bins.start(thetas.len());
        survey.stays_light(far).then_some(())?;
        let mut guide = Guide::new(bins, slopes);
        let is_out_of_reach = speed.is_none() && guide.fall(far) - guide.fall(start) > 0.6 * REACH;
        let hopeless = if is_out_of_reach { far } else { f64::INFINITY };
        let full = guide.fall(start);
        if let Some(horizon) = problem.horizon {
            let theta = thetas[bins.cell(start).min(thetas.len() - 1)];
            let growth = (at_start.cumulant(theta) + at_start.discount) * (horizon - process.start.time());
            (full - growth > RARE).then_some(())?;
        }
        // A guide a little flatter than the truth keeps the likelihood ratio bounded. With noise it also leaves
        // a variance beside which the time step's bias can be made small.
        let slack = if process.start.noise.is_empty() { 0.02 } else { 0.2 };
        let strength = 1.0 - f64::min(0.25, (slack / full).sqrt());
        guide = Guide::new(bins, guide.slopes.iter().map(|slope| strength * slope).collect());
        let mut proposals = Vec::new();
        for (bin, frozen) in frozen.iter().enumerate() {
            let beyond = (strength * thetas[bin]).clamp(0.0, guide.slopes[bin]);
            let mut losses = frozen.jumps.iter().map(|jump| jump.1);
            for strata in &survey.strata {
                let gains =
                    losses.by_ref().take(strata.len()).map(|loss| guide.gain(bins.middle(bin), loss, beyond));
                proposals.push(Proposal::new(strata, gains.collect()));
            }
        }
        let exponent = guide.fall(start).min(700.0);
        Some(Self {
            edge,
            inward,
            bins,
            slopes: guide.slopes,
            exponent,
            hopeless,
            strata: survey.strata,
            proposals,
        })
    }

    pub fn is_hopeless(&self, x: f64) -> bool {
        self.inward * (x - self.edge) > self.hopeless
    }

    /// The bin of the state `x`.
    #[inline]
    pub fn bin(&self, x: f64) -> usize {
        self.bins.cell(self.inward * (x - self.edge)).min(self.slopes.len() - 1)
    }

    #[inline]
    pub fn proposals(&self, bin: usize) -> &[Proposal] {
        &self.proposals[bin * self.strata.len()..][..self.strata.len()]
    }

    /// The factor on the total of `rates` in a bin.
    pub fn rate_factor(&self, bin: usize, rates: &[f64]) -> f64 {
        let tilted: f64 =
            self.proposals(bin).iter().zip(rates).map(|(proposal, rate)| proposal.factor * rate).sum();
        if tilted > 0.0 { tilted / rates.iter().sum::<f64>() } else { 1.0 }
    }
}

impl Proposal {
    fn new(strata: &[Stratum], log_factors: Vec<f64>) -> Self {
        let mut factor = 0.0;
        let cumulative = strata.iter().zip(&log_factors).map(|(stratum, log_factor)| {
            factor += stratum.probability * log_factor.exp();
            factor
        });
        Self { cumulative: cumulative.collect(), log_factors, factor }
    }
}

/// The side of the range where an exit is paid, if there is just one and paths can escape it.
fn paid_side(process: &Process) -> Option<usize> {
    let (state, payoff) = (&process.problem.states[0], process.problem.exit.as_ref()?);
    let is_free = |side: usize| {
        let (end, mut slots) = (state.end(side), process.start.slots);
        let outward = (end - state.end(1 - side)).signum() * (state.high - state.low);
        let pays_nothing = [0.0, 1e-9, 1e-3, 0.1, 1.0, 100.0].into_iter().all(|share| {
            slots[state.var.slot()] = end + share * outward;
            payoff.eval_at(&slots) == 0.0
        });
        end.is_infinite() || state.edges[side] == Edge::Exit && pays_nothing && !payoff.depends_on(Var::TIME)
    };
    (0..2).find(|&side| state.end(side).is_finite() && state.edges[side] == Edge::Exit && is_free(1 - side))
}

/// The slopes of h, the integral from far away of g = exp(-∫θ). For a diffusion h is the chance of exit itself.
fn slopes_of_integral(bins: Octaves, thetas: &[f64]) -> Option<Vec<f64>> {
    // h/g at the far end, as if g fell like a power from there.
    let (last, far) = (thetas.len() - 1, bins.start(thetas.len()));
    let mut ratio = far / (thetas[last] * far - 1.0);
    (ratio > 0.0 && ratio < 50.0 * far).then_some(())?;
    let mut slopes = vec![0.0; thetas.len()];
    for bin in (0..=last).rev() {
        let (theta, width) = (thetas[bin], bins.width(bin));
        let own = if theta == 0.0 { width } else { (theta * width).exp_m1() / theta };
        slopes[bin] = (own / ratio).ln_1p() / width;
        ratio = ((-theta * width).exp() * (own + ratio)).min(1e300);
    }
    Some(slopes)
}

/// The logarithm of the guide, which is linear in each bin.
struct Guide {
    bins: Octaves,
    slopes: Vec<f64>,
    falls: Vec<f64>,
}

impl Guide {
    fn new(bins: Octaves, slopes: Vec<f64>) -> Self {
        let mut falls = vec![0.0];
        for (bin, slope) in slopes.iter().enumerate() {
            falls.push(falls[bin] + slope * bins.width(bin));
        }
        Self { bins, slopes, falls }
    }

    /// By how much it has fallen between the edge and `distance`.
    fn fall(&self, distance: f64) -> f64 {
        let bin = self.bins.cell(distance).min(self.slopes.len() - 1);
        self.falls[bin] + self.slopes[bin] * (distance - self.bins.start(bin))
    }

    /// By how much it rises in a jump of `loss` toward the edge, with the slope `beyond` outside the range.
    fn gain(&self, distance: f64, loss: f64, beyond: f64) -> f64 {
        let outside = if beyond > 0.0 { beyond * (loss - distance).max(0.0) } else { 0.0 };
        (self.fall(distance) - self.fall((distance - loss).max(0.0)) + outside).clamp(-30.0, 300.0)
    }
}

/// Reads the coefficients along the state.
struct Survey<'a> {
    process: Process<'a>,
    place: Place<'a>,
    edge: f64,
    inward: f64,
    strata: Vec<Vec<Stratum>>,
}

impl Survey<'_> {
    fn freeze(&mut self, distance: f64) -> Option<Frozen> {
        let (problem, place, inward) = (self.process.problem, &mut self.place, self.inward);
        let state = &problem.states[0];
        place.slots[state.var.slot()] = (self.edge + inward * distance).clamp(state.low, state.high);
        self.process.evaluate(place);
        place.is_sound().then_some(())?;
        let (drift, variance, discount) =
            (-inward * place.drift[0], place.variance[0], place.discount.max(0.0));
        let mut frozen = Frozen { drift, variance, discount, ..Frozen::default() };
        for (source, jump) in problem.jumps.iter().enumerate() {
            let (random, rate) = (jump.randoms.first(), place.rates[source]);
            let mut loss = |value: f64| {
                random.inspect(|random| place.slots[random.var.slot()] = value);
                -inward * self.process.sizes[source].run(&place.slots).get(0)
            };
            frozen.jumps.extend(
                self.strata[source].iter().map(|stratum| (rate * stratum.probability, loss(stratum.mean))),
            );
            frozen.is_heavy |= rate > 0.0 && random.is_some_and(|random| is_heavy(&random.law, loss));
        }
        frozen.jumps.iter().all(|jump| jump.1.is_finite()).then_some(frozen)
    }

    /// Whether no heavy tail lies in wait beyond `distance`, where tilted paths would never go to find it.
    fn stays_light(&mut self, distance: f64) -> bool {
        (0..MOST_DOUBLINGS as i32)
            .all(|doublings| !self.freeze(distance * 2_f64.powi(doublings)).is_some_and(|it| it.is_heavy))
    }

    /// The coefficients and the exponent in each bin. With a horizon, the tilt must give the `speed` that
    /// reaches the edge in time.
    fn exponents(
        &mut self,
        bins: Octaves,
        start: f64,
        speed: Option<f64>,
    ) -> Option<(Vec<Frozen>, Vec<f64>)> {
        let state = &self.process.problem.states[0];
        let (mut all, mut thetas, mut fall, mut theta) = (Vec::new(), Vec::new(), 0.0, 1.0 / bins.width(0));
        for bin in 0..bins.cell(start) + MOST_DOUBLINGS * bins.cells_per_doubling() {
            let (frozen, limit) = (self.freeze(bins.middle(bin))?, STEEPEST / bins.width(bin));
            let guess = theta;
            theta = frozen.exponent(guess, limit);
            if let Some(speed) = speed {
                theta = theta.max(frozen.tilt_for_speed(speed, guess, limit));
            }
            all.push(frozen);
            thetas.push(theta);
            fall += if bin > bins.cell(start) { theta * bins.width(bin) } else { 0.0 };
            if fall > REACH || bins.start(bin + 1) >= state.high - state.low {
                break;
            }
        }
        Some((all, thetas))
    }
}
