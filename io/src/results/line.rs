//! A solution read along one continuous state.

use hjbkit::{Decision, Point};

use super::Answer;

/// The line through `base` along one continuous state.
pub(crate) struct Line<'a> {
    pub answer: &'a Answer,
    pub base: Point,
    pub state: usize,
}

impl Line<'_> {
    pub fn point(&self, x: f64) -> Point {
        let mut point = self.base.clone();
        point.states_mut()[self.state] = x;
        point
    }

    pub fn decision(&self, x: f64) -> Option<Decision> {
        self.answer.solution().decision(&self.point(x)).ok()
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
        self.answer.range(self.state)
    }

    /// Where the policy changes: the solver's switch points or, if it gives none for this kind of
    /// problem, the changes of action that a scan finds.
    pub fn switches(&self) -> Vec<f64> {
        let solution = self.answer.solution();
        let (low, high) = self.range();
        if solution.problem().states().len() == 1 && solution.problem().horizon().is_none() {
            return solution.switch_points().iter().copied().filter(|&x| low < x && x < high).collect();
        }
        let action = |x: f64| self.decision(x).map(|decision| decision.action);
        let bisect = |step: u32| {
            let [mut left, mut right] =
                [step, step + 1].map(|step| low + (high - low) * f64::from(step) / 401.0);
            let before = action(left);
            (before != action(right)).then(|| {
                for _ in 0..20 {
                    let middle = 0.5 * (left + right);
                    if action(middle) == before { left = middle } else { right = middle }
                }
                right
            })
        };
        (1..400).filter_map(bisect).collect()
    }

    /// The ends of the stretches between switches.
    pub fn ends(&self) -> Vec<f64> {
        let (low, high) = self.range();
        [vec![low], self.switches(), vec![high]].concat()
    }
}
