//! One march from the end of the range until the rest no longer matters.

use super::closure::remainder;
use super::equation::Equation;
use super::panel::{History, SIZE};
use super::step::{Step, Stepper};
use super::survey::{Survey, UPWARD};
use super::switch::Switch;
use super::track::Track;
use super::trade::Trade;
use crate::generator::explain;
use crate::search::Choice;
use crate::{Error, Progress, Settings};

const MAX_PANELS: usize = 40_000;
/// The most evaluations and integrals over a panel in one march.
const MAX_WORK: usize = 60_000_000;
/// The most switches that are located; a policy with more is noise.
const MAX_SWITCHES: usize = 400;
/// Below this share of δ, g is about to underflow.
pub(super) const SMALLEST: f64 = 1e-290;

/// Why a march gave no track.
pub(super) enum Failure {
    /// The grid may still solve the problem.
    Unfit(&'static str),
    TooLong,
    Error(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// What one march is asked for.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub settings: &'a Settings,
    pub survey: &'a Survey,
    /// The relative error of g allowed in each panel.
    pub tolerance: f64,
    /// Marches on different levels share no panel, so that their errors are independent.
    pub level: usize,
    /// The relative size of steps in the cost that the search need not resolve.
    pub grain: f64,
    /// The farthest position asked for.
    pub farthest: Option<f64>,
    pub reached: f64,
}

struct Run<'a, 'e> {
    order: Order<'e>,
    stepper: Stepper<'a, 'e>,
    seed: Choice,
    policy: Vec<[Choice; SIZE]>,
    switches: Vec<f64>,
    width: f64,
    /// A switch that was located on a panel which then proved too long.
    ahead: Option<Switch>,
    /// The position up to which the tolerance must hold, once it is known.
    farthest: Option<f64>,
    /// The integral of g beyond `farthest`.
    beyond: f64,
    /// The last estimate of the remainder, and how much the last two changed the total.
    remainder: Option<f64>,
    changes: [f64; 2],
}

pub(super) fn march(equation: &mut Equation, order: Order) -> Result<Track, Failure> {
    let survey = order.survey;
    equation.history = History::new(1.0);
    equation.new_panel();
    let (evaluations, work) = (equation.evaluations, equation.work());
    let density = 1 + order.level.div_ceil(2);
    let mut stepper = Stepper {
        equation,
        tolerance: order.tolerance,
        grain: order.grain,
        density,
        slope: 1.0 / survey.scale,
        iterations: 0,
        contender: None,
    };
    let alive = stepper.start_alive(survey.typical, survey.scale);
    let [_, spread, _] = Trade::new(stepper.equation.setting).parts(0.0, &survey.typical.controls, 0.0);
    let mut seed = survey.typical;
    match alive {
        Some((_, 0.0)) => return Err(Failure::Unfit("the state cannot leave from the lower end itself")),
        Some((choice, slope)) => {
            stepper.slope = slope;
            seed = if spread > 0.0 { seed } else { choice };
        }
        None if stepper.equation.has_noise() => stepper.equation.history = History::new(0.0),
        None => return Err(Failure::Unfit("no control lifts the state off the lower end")),
    }
    let mut run = Run {
        order,
        stepper,
        seed,
        policy: Vec::new(),
        switches: Vec::new(),
        width: survey.scale * 0.3 * 0.61_f64.powi(order.level as i32),
        ahead: None,
        farthest: order.farthest,
        beyond: 0.0,
        remainder: None,
        changes: [f64::INFINITY; 2],
    };
    let (remainder, doubt) = loop {
        run.advance()?;
        let equation = &run.stepper.equation;
        let nodes = SIZE * run.policy.len();
        if equation.sources.iter().any(|source| source.sizes.upward) {
            return Err(Failure::Unfit(UPWARD));
        } else if run.policy.len() > MAX_PANELS || equation.work() - work > MAX_WORK {
            return Err(Failure::TooLong);
        }
        let fraction = run.farthest.map_or(0.0, |farthest| (equation.history.end() / farthest).min(1.0));
        order.settings.report(Progress {
            // The first two marches run at once.
            level: if order.level < 2 { 0 } else { order.level },
            nodes,
            fraction,
            relative_error: order.reached,
        })?;
        if let Some(end) = run.finish() {
            break end;
        }
    };
    let equation = run.stepper.equation;
    let mut track = Track::new(std::mem::take(&mut equation.history), remainder, doubt, run.policy);
    track.at_the_end = alive.map(|(choice, _)| choice);
    track.switches = run.switches;
    track.resolved = run.farthest.unwrap_or(f64::INFINITY);
    (track.iterations, track.evaluations) = (run.stepper.iterations, equation.evaluations - evaluations);
    track.work = equation.work() - work;
    Ok(track)
}

impl Run<'_, '_> {
    /// Adds one panel.
    fn advance(&mut self) -> Result<(), Failure> {
        let survey = self.order.survey;
        let start = self.stepper.equation.history.end();
        let room = survey.safe.map_or(f64::INFINITY, |safe| safe.distance - start);
        let scale = survey.scale.min(room);
        let narrowest = (1e-10 * start).max(1e-30 * survey.scale);
        self.stepper.tolerance = self.local_tolerance();
        let mut adopted = 0;
        for _ in 0..200 {
            let planned = self.width.min(0.7 * room).max(narrowest);
            let branches = [Some(self.seed), self.stepper.contender.take()].into_iter().flatten();
            let breaks = branches.filter_map(|branch| {
                self.first_break(branch, start + 30.0 * narrowest, start + 1.1 * planned)
            });
            let mut end = breaks.min_by(f64::total_cmp).unwrap_or(start + planned);
            let expected =
                self.ahead.filter(|switch| start + 30.0 * narrowest < switch.at && switch.at < end);
            end = expected.map_or(end, |switch| switch.at);
            let last_resort = planned <= narrowest;
            let Some(mut step) = self.stepper.solve(end, &self.seed) else {
                if last_resort {
                    break;
                }
                self.width = 0.23 * (end - start);
                if self.width < 1e-4 * scale.min(start) {
                    self.reseed();
                }
                continue;
            };
            let mut error = self.stepper.error(&step, scale);
            let mut switch: Option<Switch> = None;
            // Only a switch that the nodes have already made can be the cause of a large error.
            let drifted = self.stepper.first_drift(&step, &self.seed).is_some();
            let idle = drifted && self.stepper.gains_nothing(&step, &self.seed);
            if !idle
                && error <= if drifted { 1e-2 } else { self.stepper.tolerance }
                && !self.seed.controls.is_empty()
                && self.switches.len() < MAX_SWITCHES
                && adopted < 3
            {
                switch = self.stepper.locate_switch(&mut step, &self.seed);
                if step.panel.end < end || self.stepper.contender.is_some() {
                    (end, error) = (step.panel.end, self.stepper.error(&step, scale));
                }
                // Where single atoms decide, a switch on their smoothed staircase is in the wrong place.
                if self.stepper.contender.is_some()
                    && error > self.stepper.tolerance
                    && self.stepper.equation.is_smoothed()
                {
                    switch = None;
                }
            }
            if let Some(Switch { at, after, .. }) = switch {
                if at - start <= narrowest {
                    (self.seed, adopted) = (after, adopted + 1);
                    self.switches.push(start);
                    // Two branches that keep trading places are as good as each other, but only for a short way.
                    self.width *= if adopted == 3 { 0.02 } else { 1.0 };
                    continue;
                }
                let Some(shorter) = self.stepper.solve(at, &self.seed) else {
                    self.width = 0.5 * (at - start);
                    continue;
                };
                (end, error, step) = (at, self.stepper.error(&shorter, scale), shorter);
            }
            let ratio = error / self.stepper.tolerance;

            if ratio <= 1.0 || last_resort {
                let grown = (end - start) * (0.8 * ratio.powf(-1.0 / 8.0)).min(4.0);
                self.width =
                    if end < start + planned && ratio < 0.1 { grown.max(0.7 * planned) } else { grown };
                self.accept(step, switch.or(expected.filter(|switch| switch.at == end)));
                return Ok(());
            }
            // The error from a misplaced switch is of the order of the square of this one.
            if error * error < 0.01 * self.stepper.tolerance && !self.stepper.equation.is_smoothed() {
                self.ahead = switch.or(self.ahead);
            }
            self.width = (end - start).min(planned) * (0.8 * ratio.powf(-1.0 / 6.0)).clamp(0.15, 0.7);
        }
        let (setting, equation) = (self.stepper.equation.setting, &mut *self.stepper.equation);
        let slots = *equation.slots();
        if equation.row(&self.seed.controls).is_none() {
            return Err(explain(setting.definition(), &setting.generator, &slots, &self.seed.controls).into());
        }
        Err(Failure::Unfit("the equation has no positive solution beyond some state"))
    }

    /// Where the old branch of the policy has ceased to exist, starts again from the best net drift.
    fn reseed(&mut self) {
        let equation = &self.stepper.equation;
        let beyond = equation.history.end() + self.width;
        Trade::new(equation.setting).best(beyond, self.order.survey.typical_prices, &mut self.seed, 1);
    }

    fn first_break(&mut self, mut seed: Choice, start: f64, end: f64) -> Option<f64> {
        let equation = &mut *self.stepper.equation;
        let kink = self.order.survey.kinks.iter().copied().find(|&kink| start < kink && kink < end);
        equation.visit(
            super::panel::Node { index: SIZE, offset: start - equation.history.end(), width: end - start },
            &[0.0; SIZE],
        );
        equation.follow(&mut seed);
        let slots = equation.setting.generator.ranges.with_controls(equation.slots(), &seed.controls);
        let steps = equation.sources.iter_mut().filter_map(|source| {
            let fixed_sizes =
                source.sizes.shape.variables.count_ones() as usize == source.sizes.shape.randoms.len();
            source.first_break(&slots, start, end, fixed_sizes)
        });
        steps.chain(kink).min_by(f64::total_cmp)
    }

    fn accept(&mut self, step: Step, switch: Option<Switch>) {
        let Step { panel, choices } = step;
        if switch.is_none()
            && self.order.grain == 0.0
            && choices[SIZE - 1].places != self.seed.places
            && self.switches.len() < MAX_SWITCHES / 2
        {
            self.switches.push(0.5 * (panel.start + panel.end));
        }
        self.seed = switch.map_or(choices[SIZE - 1], |switch| switch.after);
        self.switches.extend(switch.map(|switch| switch.at));
        self.ahead = self.ahead.filter(|_| switch.is_none());
        self.policy.push(choices);
        self.stepper.slope = panel.at(panel.end).0;
        if let Some(farthest) = self.farthest.filter(|&farthest| farthest < panel.end) {
            self.beyond += panel.last_mass(panel.end - farthest.max(panel.start));
        }
        let history = &mut self.stepper.equation.history;
        history.push(panel);
        let safe = self.order.survey.safe;
        let new = remainder(&history.panels, safe.is_some());
        let new = safe.map_or(new, |safe| {
            Some(new.unwrap_or(0.0).min(self.stepper.slope * (safe.distance - panel.end)))
        });
        let change =
            new.zip(self.remainder).map_or(f64::INFINITY, |(new, old)| (new + panel.mass - old).abs());
        (self.remainder, self.changes) = (new, [self.changes[1], change]);
        if history.total > 1e30 {
            let factor = 1.0 / history.total;
            history.rescale(factor);
            self.stepper.slope *= factor;
            self.beyond *= factor;
            (self.remainder, self.changes) = (None, [f64::INFINITY; 2]);
        }
    }

    /// Beyond the farthest point an error matters only in proportion to what is left.
    fn local_tolerance(&self) -> f64 {
        let left =
            self.remainder.filter(|_| self.beyond > 0.0).map_or(1.0, |left| left / (left + self.beyond));
        let settled = self.stepper.equation.history.end() > self.order.survey.unsettled;
        self.order.tolerance
            * if settled { left.powf(-0.6).min((2e-4 / self.order.tolerance).clamp(1.0, 1e3)) } else { 1.0 }
    }

    /// The remainder and its error, once the march can end.
    fn finish(&mut self) -> Option<(f64, f64)> {
        let (survey, history) = (self.order.survey, &self.stepper.equation.history);
        let (end, slope) = (history.end(), self.stepper.slope);
        let crude = slope * survey.safe.map_or(end, |safe| safe.distance - end);
        if crude < SMALLEST * history.total || end > 1e120 * survey.scale {
            let remainder = self.remainder.unwrap_or(crude);
            return Some((
                remainder,
                if crude < SMALLEST * history.total { remainder } else { 1e3 * remainder },
            ));
        }
        let remainder = self.remainder?;
        let mut doubt = 5.0 * self.changes[0].max(self.changes[1]);
        if let Some(safe) = survey.safe {
            doubt = doubt.min(crude);
            if safe.distance - end < 1e-8 * safe.distance {
                return Some((remainder, doubt));
            }
        } else if end < survey.unsettled {
            return None;
        }
        let Some(farthest) = self.farthest else {
            let small = remainder / history.total;
            if small < 1e-10 || small < 0.1 && end > 1e4 * survey.scale {
                self.farthest = Some(end);
            }
            return None;
        };
        let allowed = 0.02 * self.order.tolerance * (self.beyond + remainder);
        let far_out = end > 1e4 * survey.scale && end > 30.0 * farthest;
        if end < farthest || doubt > allowed || remainder > 1e3 * allowed && !far_out {
            return None;
        }
        // A rare kind of jump may be far larger than all that the slope has shown so far.
        let [drift, _, excess] =
            Trade::new(self.stepper.equation.setting).parts(end, &self.seed.controls, end);
        let hidden = excess / drift.abs() * history.total;
        (survey.safe.is_some() || !hidden.gt(&allowed.max(30.0 * remainder))).then_some((remainder, doubt))
    }
}
