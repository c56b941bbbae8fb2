//! Where to look for the best cap when atoms have left steps in g.
//!
//! The derivative of the cost in a cap b is the chance of reaching it times g(x − b) − level, where the level is
//! the price of the cap. Steps in g make that change sign many times, each a local minimum too narrow for a scan.

use super::equation::{DRIFT, Equation};
use crate::search::{Choice, Spot};

/// The most crossings that are tried, those nearest to the present cap first.
const MOST: usize = 24;

impl Equation<'_> {
    /// Controls that are caps, with values at which g(x − b) rises through the level. Unless `anywhere`, a cap at
    /// an end or a cliff stays there.
    pub fn promising_caps(&mut self, choice: &Choice, anywhere: bool) -> Vec<(usize, f64)> {
        let mut found = Vec::new();
        for jump in 0..if self.history.initial > 0.0 { self.sources.len() } else { 0 } {
            for control in (0..choice.controls.len())
                .filter(|&control| anywhere || choice.places[control].spot == Spot::Inside)
            {
                let Some(level) =
                    self.sources[jump].has_staircase().then(|| self.level(jump, control, choice)).flatten()
                else {
                    continue;
                };
                let (x, present) = (self.distance(), choice.controls[control]);
                // Going back in x, the cost falls while g is below the level.
                let mut falling = self.backward[0] < level;
                let mut caps = Vec::new();
                for panel in self.history.panels.iter().rev() {
                    let [start, end] = panel.rims.map(|slope| slope - level);
                    if falling && end >= 0.0 {
                        caps.push(x - panel.end);
                    } else if end < 0.0 && start >= 0.0 {
                        caps.push(x - panel.end + panel.width() * end / (end - start));
                    }
                    falling = start < 0.0;
                }
                caps.sort_by(|a, b| (a - present.min(x)).abs().total_cmp(&(b - present.min(x)).abs()));
                let alone = usize::from(caps.len() == 1 && (caps[0] - present).abs() < 0.05 * present);
                found.extend(caps.into_iter().skip(alone).take(MOST).map(|cap| (control, cap)));
            }
        }
        found
    }

    /// g here times the drift gained per unit of mean jump, as the control rises. `None` if it is no cap.
    fn level(&mut self, jump: usize, control: usize, choice: &Choice) -> Option<f64> {
        let (mut controls, x) = (choice.controls, self.distance());
        let near =
            if choice.places[control].spot == Spot::Inside { controls[control].min(x) } else { 0.5 * x };
        let [lower, upper] = [0.9 * near, near].map(|cap| {
            controls[control] = cap;
            self.evaluator.evaluate(&controls);
            let (values, sizes) = (&self.evaluator.values, &mut self.sources[jump].sizes);
            let mean = values[self.setting.generator.terms.rate(jump)]
                * sizes.mean_excess(&self.evaluator.slots, 0.0);
            sizes
                .pieces
                .iter()
                .any(|piece| piece.slope == 0.0 && piece.intercept == cap)
                .then_some((values[DRIFT], mean))
        });
        let (lower, upper) = lower.zip(upper)?;
        Some(self.backward[0] * (upper.0 - lower.0) / (upper.1 - lower.1)).filter(|level| level.is_normal())
    }
}
