//! A solution read along one continuous state.

use std::cell::OnceCell;

use hjbkit::{Decision, Point};

use super::Answer;

/// The intervals of a scan for switches.
const SCAN: usize = 400;
/// A change in a control counts as a jump if it is this share of the control's whole span.
const JUMP: f64 = 0.2;
/// A relative error in the value that leaves the policy fit to show.
const TRUSTED: f64 = 1e-4;

/// The line through `base` along one continuous state.
pub(crate) struct Line<'a> {
    pub answer: &'a Answer,
    pub base: Point,
    state: usize,
    range: (f64, f64),
    switches: OnceCell<Vec<f64>>,
}

impl<'a> Line<'a> {
    pub fn new(answer: &'a Answer, base: &Point, state: usize) -> Self {
        let (low, high) = answer.range(state);
        let mut line =
            Self { answer, base: base.clone(), state, range: (low, high), switches: OnceCell::new() };
        let asked = answer.points().map(|point| point.states()[state]);
        let kept = asked.chain(answer.solution().switch_points().iter().copied());
        let (first, last) = kept.fold((high, low), |(first, last), x| (first.min(x), last.max(x)));
        line.range = (line.trusted_end(low, first), line.trusted_end(high, last));
        line
    }

    /// `end`, moved towards `inner` while the value there is poor: so is the policy, which has no error to
    /// show it.
    fn trusted_end(&self, end: f64, inner: f64) -> f64 {
        let solution = self.answer.solution();
        let tolerance = solution.tolerance().max(TRUSTED);
        let size = self.answer.rows.iter().map(|row| row.value.abs()).fold(f64::INFINITY, f64::min);
        let size = if solution.problem().is_exit_probability() { 0.0 } else { size };
        let is_good = |x: &f64| {
            let read = solution.value_with_error(self.point(*x));
            read.is_ok_and(|(value, error)| error <= tolerance * value.abs().max(size))
        };
        let towards = |step: u32| end + (inner - end) * f64::from(step) / 20.0;
        (0..18).map(towards).find(is_good).unwrap_or_else(|| towards(18))
    }

    pub fn point(&self, x: f64) -> Point {
        let mut point = self.base.clone();
        point.states_mut()[self.state] = x;
        point
    }

    /// The solver's best decision, in which a jump is not smeared over a cell of the mesh.
    pub fn decision(&self, x: f64) -> Option<Decision> {
        self.answer.solution().at(self.point(x)).ok().map(|estimate| estimate.decision)
    }

    pub fn name(&self) -> &str {
        self.answer.solution().problem().states()[self.state].name()
    }

    pub fn label(&self) -> &str {
        self.answer.study.state_label(self.name())
    }

    /// ` at t = 0, n = 4`: where the line lies, if there is more than one.
    pub fn whereabouts(&self) -> String {
        let fixed = self.answer.place(&self.base, &[self.name()]);
        if fixed.is_empty() { fixed } else { format!(" at {fixed}") }
    }

    pub fn range(&self) -> (f64, f64) {
        self.range
    }

    /// Where the policy changes: the solver's switch points or, if it gives none for this kind of problem,
    /// those that a scan finds.
    pub fn switches(&self) -> &[f64] {
        self.switches.get_or_init(|| {
            let (solution, (low, high)) = (self.answer.solution(), self.range());
            if solution.problem().states().len() > 1 || solution.problem().horizon().is_some() {
                return self.scan();
            }
            solution.switch_points().iter().copied().filter(|&x| low < x && x < high).collect()
        })
    }

    /// The ends of the stretches between switches.
    pub fn ends(&self) -> Vec<f64> {
        let (low, high) = self.range();
        [&[low], self.switches(), &[high]].concat()
    }

    /// Decisions at evenly spaced states inside the range.
    pub fn survey(&self) -> Vec<(f64, Decision)> {
        let (low, high) = self.range();
        let states = (0..SCAN).map(|step| low + (high - low) * (step as f64 + 0.5) / SCAN as f64);
        states.filter_map(|x| Some((x, self.decision(x)?))).collect()
    }

    /// The states where the action changes or a control jumps.
    fn scan(&self) -> Vec<f64> {
        let survey = self.survey();
        let span = |index: usize| {
            let values = || {
                survey
                    .iter()
                    .filter_map(|(_, decision)| decision.controls.get(index).copied())
                    .filter(|u| u.is_finite())
            };
            let (least, most) =
                (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
            // The noise in a constant control is no jump.
            (most - least).max(0.1 * most.abs())
        };
        let controls = survey.iter().map(|(_, decision)| decision.controls.len()).max().unwrap_or(0);
        let spans: Vec<f64> = (0..controls).map(span).collect();
        let change = |from: &Decision, to: &Decision| {
            let shown = self.answer.study.shown_controls(from.action);
            let shares = shown.map(|(index, _)| {
                (to.controls[index] - from.controls[index]).abs() / spans.get(index).unwrap_or(&f64::NAN)
            });
            if from.action == to.action { shares.fold(0.0, f64::max) } else { f64::INFINITY }
        };
        let bisect = |pair: &[(f64, Decision)]| {
            let (mut left, mut right) = (pair[0], pair[1]);
            for _ in 0..20 {
                if change(&left.1, &right.1) < JUMP {
                    return None;
                }
                let x = 0.5 * (left.0 + right.0);
                let middle = (x, self.decision(x)?);
                if change(&left.1, &middle.1) >= change(&middle.1, &right.1) {
                    right = middle
                } else {
                    left = middle
                }
            }
            Some(right.0)
        };
        survey.windows(2).filter_map(bisect).collect()
    }
}
