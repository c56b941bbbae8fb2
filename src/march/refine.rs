//! Marches at ever tighter local tolerances until two agree.

use super::equation::Equation;
use super::run::{Failure, Order, SMALLEST, march};
use super::setting::Setting;
use super::side_by_side::side_by_side;
use super::surface::Marched;
use super::survey::Survey;
use super::track::Track;
use crate::problem::bits;
use crate::solution::even_points;
use crate::{Level, Settings, Status};

pub(super) const DEFAULT_TOLERANCE: f64 = 1e-6;
/// The ratio of the local tolerances of successive marches.
const TIGHTENING: f64 = 16.0;
/// No local tolerance is tighter: rounding would decide the steps.
const TIGHTEST: f64 = 2e-14;
/// No further march starts once one has taken this much work.
const ENOUGH_WORK: usize = 12_000_000;

pub(super) struct Refined {
    pub marched: Marched,
    pub points: Vec<f64>,
    /// The length of the range that is worth a plot.
    pub width: f64,
    pub switches: Vec<f64>,
    pub status: Status,
    pub tolerance: f64,
    pub levels: Vec<Level>,
    pub note: Option<String>,
}

pub(super) fn refine(setting: &Setting, survey: &Survey, settings: &Settings) -> Result<Refined, Failure> {
    let mut points: Vec<f64> = settings.points.iter().map(|point| point.states()[0]).collect();
    let at_risk = |x: &f64| survey.safe.is_none_or(|safe| *x < safe.distance * (1.0 - 1e-12));
    let distances =
        |points: &[f64]| points.iter().map(|x| x - setting.low).filter(at_risk).collect::<Vec<_>>();
    let grain = grain(setting, survey);
    let tolerance =
        settings.tolerance.unwrap_or(if grain > 0.0 { coarse_tolerance(grain) } else { DEFAULT_TOLERANCE });
    let farthest = (!points.is_empty()).then(|| distances(&points).into_iter().fold(0.0, f64::max));
    let local = tolerance.clamp(TIGHTENING * TIGHTEST * 30.0, 1e-4).max(grain.min(1e-3));
    let mut order =
        Order { settings, survey, tolerance: local, grain, level: 0, farthest, reached: f64::INFINITY };
    let mut equation = Equation::new(setting, survey);
    // A tolerance far out of reach starts from a loose one, so that there is a result to keep.
    let many_atoms = setting.generator.jumps.iter().any(|jump| jump.has_many_atoms());
    order.tolerance = if many_atoms { local.max(1e-6) } else { local };
    let [coarsest, second] = first_marches(&mut equation, order);
    let (mut coarser, mut second) = (coarsest?, Some(second));
    let width = plot_width(&coarser, survey);
    if points.is_empty() {
        points = even_points(setting.low, setting.low + width, 10);
        let step = points[1] - points[0];
        points.splice(1..1, [0.2, 0.5].map(|share| setting.low + share * step));
    }
    let asked = distances(&points);
    let row = |track: &Track, relative_error: f64| Level {
        nodes: track.panels.len() * super::panel::SIZE,
        time_steps: 0,
        iterations: track.iterations,
        evaluations: track.evaluations,
        value: asked.first().map_or(0.0, |&x| track.chance(x)),
        relative_error,
    };
    let mut levels = vec![row(&coarser, f64::INFINITY)];
    let mut best: Option<(Marched, Vec<f64>)> = None;
    let cause = loop {
        order = tighter(order);
        let track = match second.take().unwrap_or_else(|| march(&mut equation, order)) {
            Err(Failure::TooLong | Failure::Unfit(_)) if best.is_some() => {
                break Some("tighter steps would take too long");
            }
            other => other?,
        };
        let noise = equation.sources.iter().flat_map(|source| &source.kernel).map(|kernel| kernel.noise());
        // Where the drift barely exceeds the mean of the jumps, their difference loses digits.
        let length = track.chance(0.0) / -track.derivatives(0.0).0;
        let condition = if survey.has_jumps { 2.0 + (length / survey.scale).min(1e9) } else { 2.0 };
        let rounding = noise.fold(1e-14, f64::max) * condition;
        // A kink can fall alike in both marches, and its error is then missing from their gap.

        let kinked = !(track.switches.is_empty() && survey.kinks.is_empty())
            || setting
                .definition()
                .randoms
                .iter()
                .any(|random| random.law.kinks().iter().any(|&kink| kink != 0.0));
        let floor = order.tolerance
            * if setting.has_atoms() && grain == 0.0 {
                2.0
            } else if kinked {
                1.2
            } else {
                0.03
            }
            + 0.7 * grain;
        let switches = lasting_switches(&track, &coarser, |x| setting.choice(&track, x, survey.scale));
        let marched = Marched::new(track, &coarser, floor, rounding);
        let relative = |&x: &f64| {
            Some(marched.chance(x)).filter(|pair| pair.1 > 0.0).map_or(0.0, |(value, error)| error / value)
        };
        let error = asked.iter().filter(|&&x| x <= marched.track.end()).map(relative).fold(0.0, f64::max);
        levels.push(row(&marched.track, error));
        coarser = marched.track.clone();
        let (work, stalled) = (marched.track.work, error > 0.7 * order.reached && order.level > 3);
        if error < order.reached || best.is_none() {
            (best, order.reached) = (Some((marched, switches)), error);
        }
        if error <= tolerance {
            let underflow = asked.iter().any(|&x| x > coarser.end() || coarser.chance(x) < SMALLEST);
            break underflow
                .then_some("the probability at the farthest point is below 1e-280, too small to represent");
        } else if grain > 0.0 && order.tolerance < 0.2 * grain {
            break Some(
                "a control scales a jump with many atoms, and the search cannot try landing each on the end",
            );
        } else if order.tolerance < TIGHTENING * TIGHTEST || stalled {
            break Some("rounding errors keep tighter steps from helping");
        } else if work > ENOUGH_WORK {
            break Some("tighter steps would take too long");
        }
    };
    let (marched, switches) = best.ok_or(Failure::TooLong)?;
    let status = if cause.is_some() { Status::ToleranceNotReached } else { Status::Converged };
    let note = cause.map(|cause| {
        format!("The tolerance {tolerance:e} was not reached: {cause}. The stated errors hold.")
    });
    Ok(Refined { marched, points, width, switches, status, tolerance, levels, note })
}

fn tighter(order: Order) -> Order {
    let tolerance = (order.tolerance / TIGHTENING).max((0.15 * order.grain).min(0.4 * order.tolerance));
    Order { tolerance, level: order.level + 1, ..order }
}

/// The two marches that every solve needs. They are independent, so they run at once.
fn first_marches(equation: &mut Equation, order: Order) -> [Result<Track, Failure>; 2] {
    let copy = equation.clone();
    let (finer, coarser) =
        side_by_side(|| march(equation, tighter(order)), || march(&mut copy.clone(), order));
    [coarser, finer]
}

/// A bound on the relative gain from controls that the search does not try.
///
/// Where a control scales a jump with many atoms, the cost drops at each control that lands an atom on the
/// end. The drop is that atom's weight.
fn grain(setting: &Setting, survey: &Survey) -> f64 {
    let controls = bits(&setting.generator.ranges.controls);
    let jumps = setting.generator.jumps.iter().zip(&survey.steady);
    let scaled =
        jumps.filter(|(jump, steady)| !**steady && jump.variables & controls != 0 && jump.has_many_atoms());
    let typical_weight = |weights: &[f64]| weights.iter().map(|weight| weight * weight).sum::<f64>();
    scaled.filter_map(|(jump, _)| jump.law()).map(|law| typical_weight(law.atoms().1)).fold(0.0, f64::max)
}

/// The first power of ten well above `grain`.
fn coarse_tolerance(grain: f64) -> f64 {
    1.0 / 10.0_f64.powi(-(2.0 * grain).log10().ceil() as i32).clamp(10.0, 1e5)
}

/// Down to a ten-thousandth of the chance at the end, unless a slow tail takes far longer for that.
fn plot_width(track: &Track, survey: &Survey) -> f64 {
    let position = |share: f64| track.position_of(share * track.chance(0.0));
    let width = position(1e-4).min(4.0 * position(1e-2)).min(20.0 * position(0.1));
    survey.safe.map_or(width, |safe| if safe.distance < 2.0 * width { 1.1 * safe.distance } else { width })
}

/// The switches that both tracks have, that the policy does not undo at once, and that change a control.
fn lasting_switches(
    track: &Track,
    coarser: &Track,
    choice: impl Fn(f64) -> crate::search::Choice,
) -> Vec<f64> {
    let mut switches: Vec<f64> = Vec::new();
    for &at in track.switches.iter().filter(|&&at| at > 1e-6 * track.position_of(0.5 * track.chance(0.0))) {
        let confirmed = coarser.switches.iter().any(|other| (other - at).abs() <= 0.03 * at);
        let [before, after] = [0.99, 1.01].map(|factor| choice(factor * at));
        let gaps = || {
            before
                .controls
                .iter()
                .zip(after.controls.iter())
                .map(|(a, b)| if a == b { 0.0 } else { (a - b).abs() / a.abs().min(b.abs()) })
        };
        let changes = gaps().any(|gap| gap > if before.places == after.places { 0.1 } else { 1e-5 });
        if confirmed && changes && switches.last().is_none_or(|last| at > 1.01 * last) {
            switches.push(at);
        }
    }
    switches
}
