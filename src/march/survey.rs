//! What can be told without marching: the scale, a safe level, and whether leaving is certain.

use super::setting::Setting;
use super::sizes::Sizes;
use super::trade::{Prices, Trade};
use crate::Result;
use crate::expr::Slots;
use crate::generator::{check_state, kinks_along};
use crate::search::Choice;

/// The price of a typical risk, in typical drifts, when we look for a control without any.
const RISK_AVERSION: f64 = 1e9;
/// The survey looks at the scale times 4 to these powers.
const RUNGS: std::ops::RangeInclusive<i32> = -3..=25;

/// A state from which on some control has no risk and no downward drift.
#[derive(Debug, Clone, Copy)]
pub(super) struct SafeLevel {
    pub distance: f64,
    pub choice: Choice,
    pub prices: Prices,
}

#[derive(Debug, Clone)]
pub(super) struct Survey {
    /// A typical jump or, without jumps, the length over which drift and noise balance.
    pub scale: f64,
    pub has_jumps: bool,
    /// A sensible choice one scale from the end.
    pub typical: Choice,
    pub typical_prices: Prices,
    /// For each jump, whether its sloped pieces are the same for all states and controls.
    pub steady: Vec<bool>,
    pub safe: Option<SafeLevel>,
    /// Whether no control carries the state away for good.
    pub recurrent: bool,
    /// Sorted kinks of the coefficients.
    pub kinks: Vec<f64>,
    /// Up to here the slope may rise again, so marching must not stop.
    pub unsettled: f64,
    /// Why marching does not fit after all.
    pub objection: Option<&'static str>,
}

pub(super) const UPWARD: &str = "a jump can move the state up";

impl Survey {
    pub fn new(setting: &Setting) -> Result<Self> {
        let (problem, generator) = (setting.definition(), &setting.generator);
        let mut trade = Trade::new(setting);
        let jumps = jump_scale(setting);
        let (scale, has_jumps) = (jumps.unwrap_or_else(|| diffusion_scale(&mut trade)), jumps.is_some());
        let rungs = if setting.depends_on_state() { RUNGS } else { 0..=0 };
        let distances: Vec<f64> = rungs.map(|rung| scale * 4.0_f64.powi(rung)).collect();
        for &distance in distances.iter().take(6) {
            check_state(problem, generator, &setting.slots(distance))?;
        }
        let sizes_at = |trade: &mut Trade, distance: f64| {
            // Controls without a bound are left at 0, as their size is not known.
            let samples = generator.sample_choices(&setting.slots(distance), 0.0);
            let parts: Vec<[f64; 3]> =
                samples.iter().map(|choice| trade.parts(distance, &choice.controls, 0.0)).collect();
            let largest = |of: &dyn Fn(&[f64; 3]) -> f64| {
                parts.iter().map(of).filter(|v| v.is_finite()).fold(0.0, f64::max)
            };
            (largest(&|part| part[0].abs()), largest(&|part| part[1] / scale + part[2]))
        };
        let (drift, risk) = sizes_at(&mut trade, scale);
        let typical_prices = Prices { spread: 1.0 / scale, jump: 1.0, drift, scale };
        let mut typical = generator.ranges.at_share(&setting.slots(scale), |_| 0.6, scale);
        trade.best(scale, typical_prices, &mut typical, 1);
        let [typical_drift, spread, jumps] = trade.parts(scale, &typical.controls, 0.0);
        let (drift, risk) = (
            if drift > 0.0 { drift } else { typical_drift.abs() },
            if risk > 0.0 { risk } else { spread / scale + jumps },
        );

        let aversion = RISK_AVERSION * if drift > 0.0 && risk > 0.0 { drift / risk } else { 1.0 };
        let prices = Prices { spread: aversion / scale, jump: aversion, drift, scale };
        let mut riskless = typical;
        let mut safety = |trade: &mut Trade, distance: f64, density: usize| {
            let cost = trade.best(distance, prices, &mut riskless, density);
            let [_, spread, jumps] = trade.parts(distance, &riskless.controls, 0.0);
            (cost <= 1e-14 * drift && spread / scale + jumps <= 1e-13 * risk).then_some(SafeLevel {
                distance,
                choice: riskless,
                prices,
            })
        };
        let ladder: Vec<f64> = [0.0].into_iter().chain(distances.iter().copied().take(16)).collect();
        let safe: Vec<Option<SafeLevel>> =
            ladder.iter().map(|&distance| safety(&mut trade, distance, 1)).collect();
        let first_safe = safe.iter().position(Option::is_some);
        let mut level = first_safe.and_then(|index| safe[index]);
        if let Some((level, index)) = level.as_mut().zip(first_safe.filter(|&index| index > 0)) {
            let mut unsafe_at = ladder[index - 1];
            while level.distance - unsafe_at > 1e-13 * level.distance.max(1e-9 * scale) {
                let middle = 0.5 * (unsafe_at + level.distance);
                match safety(&mut trade, middle, 0) {
                    Some(lower) => *level = lower,
                    None => unsafe_at = middle,
                }
            }
        }

        // Lamperti's test: the state escapes only where the net drift exceeds half the variance over the distance.
        let mut escape = typical;
        let far: Vec<f64> = if distances.len() > 1 { distances } else { vec![scale * 1e15] };
        let held = |distance: &f64| {
            let drift = sizes_at(&mut trade, *distance).0;
            let cost = trade.best(
                *distance,
                Prices { spread: 1.0 / distance, jump: 1.0, drift, scale },
                &mut escape,
                1,
            );
            cost.is_finite()
                .then(|| (*distance, cost >= -1e-13 * trade.parts(*distance, &escape.controls, 0.0)[0].abs()))
        };
        let held: Vec<(f64, bool)> = far.iter().filter_map(held).collect();

        let sizes = problem.jumps.iter().flat_map(|jump| [&jump.rate, &jump.sizes[0]]);
        let ends = problem
            .controls
            .iter()
            .flat_map(|control| &control.set.pieces)
            .flat_map(|(low, high)| [low, high]);
        let noise = problem.noise[0].iter().map(|(_, volatility)| volatility);
        let formulas = sizes.chain(ends).chain(noise).chain([&problem.drift[0]]);
        let kinks = kinks_along(formulas, &problem.states[0], (&setting.slots(0.0), 0), scale);
        let kinks: Vec<f64> = kinks.into_iter().map(|kink| kink - setting.low).collect();
        let last_held = held.iter().rfind(|rung| rung.1).map_or(0.0, |rung| 4.0 * rung.0);
        // Upward jumps do no harm where every state is safe.
        let objection = if trade.sizes.iter().any(|sizes| sizes.upward) && !safe.iter().all(Option::is_some) {
            Some(UPWARD)
        } else {
            let patchy = first_safe.is_some_and(|first| safe[first..].iter().any(Option::is_none));
            patchy.then_some("the risk can vanish at some states, but not at all above them")
        };
        Ok(Self {
            scale,
            has_jumps,
            typical,
            typical_prices,
            steady: trade.sizes.iter_mut().map(|sizes| is_steady(setting, sizes, scale)).collect(),
            safe: level,
            recurrent: level.is_none() && held.last().is_some_and(|rung| rung.1),
            unsettled: kinks.last().map_or(last_held, |kink| last_held.max(1.5 * kink)),
            kinks,
            objection,
        })
    }
}

/// The largest typical jump, if there is any.
fn jump_scale(setting: &Setting) -> Option<f64> {
    let generator = &setting.generator;
    let largest = |distance: f64| {
        let slots = setting.slots(distance);
        let choices = generator.sample_choices(&slots, 1.0);
        let controlled: Vec<Slots> =
            choices.iter().map(|choice| generator.ranges.with_controls(&slots, &choice.controls)).collect();
        let sizes = controlled
            .iter()
            .flat_map(|slots| generator.jumps.iter().flat_map(|jump| jump.typical_sizes(slots)));
        sizes.map(f64::abs).filter(|size| size.is_normal()).reduce(f64::max)
    };
    largest(0.0).or_else(|| largest(1.0))
}

/// The least length over which drift and noise balance, by Dinkelbach's iteration.
fn diffusion_scale(trade: &mut Trade) -> f64 {
    let (setting, generator) = (trade.setting, &trade.setting.generator);
    let mut choice = generator
        .sample_choices(&setting.slots(0.0), 0.0)
        .into_iter()
        .take(3)
        .next_back()
        .unwrap_or_default();
    let [drift, spread, _] = trade.parts(0.0, &choice.controls, 0.0);
    let first = Some(spread / drift.abs()).filter(|length| length.is_normal()).unwrap_or(1.0);
    let mut scale = first;
    for _ in 0..40 {
        trade.best(
            scale,
            Prices { spread: 1.0 / scale, jump: 1.0, drift: drift.abs(), scale },
            &mut choice,
            1,
        );
        let (drift, spread) =
            (trade.parts(scale, &choice.controls, 0.0)[0], trade.parts(0.0, &choice.controls, 0.0)[1]);
        let length = if drift > 0.0 { spread / drift } else { 30.0 * scale };
        if !length.is_normal() || (0.5..2.0).contains(&(length / scale)) || length < 1e-12 * first {
            return scale.max(1e-3 * first.min(1e9 * scale));
        }
        scale = if drift > 0.0 && setting.depends_on_state() { (scale * length).sqrt() } else { length };
    }
    first
}

fn is_steady(setting: &Setting, sizes: &mut Sizes, scale: f64) -> bool {
    let mut rays = Vec::new();
    for distance in [0.7 * scale, 3.1 * scale] {
        for share in [0.31, 0.77] {
            let slots = setting.slots(distance);
            let choice = setting.generator.ranges.at_share(&slots, |_| share, 4.0 * scale);
            if !sizes.split(&setting.generator.ranges.with_controls(&slots, &choice.controls)) {
                return false;
            }
            rays.push(sizes.rays().collect::<Vec<_>>());
        }
    }
    // A cap below the smallest size leaves fewer pieces, but no others.
    let most = rays.iter().max_by_key(|rays| rays.len()).cloned().unwrap_or_default();
    rays.iter().flatten().all(|ray| most.contains(ray))
}
