//! A marched solution as seen from outside: value, error and policy.

use std::sync::Arc;

use super::run::SMALLEST;
use super::setting::Setting;
use super::survey::Survey;
use super::track::Track;
use super::trade::Trade;

use crate::search::Choice;
use crate::solution::Surface;
use crate::{Action, Decision, Derivatives, Point};

/// The finest track, and its relative error in each panel.
pub(super) struct Marched {
    pub track: Track,
    errors: Vec<f64>,
}

impl Marched {
    /// The error is the largest gap to the `coarser` track so far, since errors are carried forward, plus a
    /// `floor` for what both share, plus `rounding` for each factor e by which the chance has fallen.
    pub fn new(track: Track, coarser: &Track, floor: f64, rounding: f64) -> Self {
        let mut worst: f64 = 0.0;
        let errors = track.panels.iter().map(|panel| {
            for share in [0.0, 0.3, 0.7, 1.0] {
                let x = panel.start + share * panel.width();
                let (fine, coarse) = (track.chance(x), coarser.chance(x));
                let excused = if x > track.resolved { track.doubt + coarser.doubt } else { 0.0 };
                worst = worst.max(((fine - coarse).abs() - excused) / fine);
            }
            worst + floor + rounding * (1.0 - track.chance(panel.end).max(SMALLEST).ln())
        });
        Self { errors: errors.collect(), track }
    }

    /// The chance of leaving and its absolute error.
    pub fn chance(&self, x: f64) -> (f64, f64) {
        let (track, chance) = (&self.track, self.track.chance(x));
        if x > track.end() {
            return (
                chance,
                (1.0 + self.errors[self.errors.len() - 1]) * track.chance(track.end()) + track.doubt,
            );
        }
        let exact = x == 0.0 && track.at_the_end.is_none();
        (chance, if exact { 0.0 } else { chance * self.errors[track.panel_at(x)] + track.doubt })
    }
}

pub(super) struct MarchSurface {
    pub setting: Arc<Setting>,
    pub survey: Survey,
    /// `None` where the outcome is certain from every state.
    pub marched: Option<Marched>,
    pub payoff: f64,
}

impl MarchSurface {
    fn distance(&self, point: &Point) -> f64 {
        point.states()[0] - self.setting.low
    }

    fn is_safe(&self, x: f64) -> bool {
        // The level is found from above, and its last digits are rounding.
        self.survey.safe.is_some_and(|safe| x >= safe.distance * (1.0 - 1e-12))
    }

    /// A control that has no risk where there is one, and otherwise the best trade of drift for risk.
    fn foregone_choice(&self, x: f64) -> Choice {
        let survey = &self.survey;
        let (mut choice, prices) =
            survey.safe.map_or((survey.typical, survey.typical_prices), |safe| (safe.choice, safe.prices));
        if self.setting.depends_on_state() && !choice.controls.is_empty() {
            Trade::new(&self.setting).best(x, prices, &mut choice, 0);
        }
        choice
    }
}

impl Surface for MarchSurface {
    fn value(&self, point: &Point) -> (f64, f64) {
        let x = self.distance(point);
        let (chance, error) = match &self.marched {
            _ if self.is_safe(x) => (0.0, 0.0),
            Some(marched) => marched.chance(x),
            None => (1.0, 0.0),
        };
        (self.payoff * chance + 0.0, self.payoff.abs() * error)
    }

    fn decision(&self, point: &Point) -> Decision {
        let (x, generator) = (self.distance(point), &self.setting.generator);
        let mut choice = match &self.marched {
            Some(marched) if !self.is_safe(x) => self.setting.choice(&marched.track, x, self.survey.scale),
            _ => self.foregone_choice(x),
        };
        let slots = self.setting.slots(x);
        generator.search.follow(
            |control, controls, found| {
                self.setting.cliffs(control, &generator.ranges.with_controls(&slots, controls), x, found)
            },
            &generator.ranges,
            &slots,
            &mut choice,
        );
        Decision { action: Action::Continue, controls: choice.controls }
    }

    fn derivatives(&self, point: &Point) -> Derivatives {
        let x = self.distance(point);
        let marched = self.marched.as_ref().filter(|_| !self.is_safe(x));
        let (first, second) = marched.map_or((0.0, 0.0), |marched| marched.track.derivatives(x));
        Derivatives { gradient: vec![self.payoff * first], hessian: vec![vec![self.payoff * second]] }
    }
}
