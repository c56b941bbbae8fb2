//! A problem compiled for the solvers: its coefficients, the shapes of its jumps, its kinks and its faults.

mod faults;
mod jump_shape;
mod kinks;
mod terms;

pub(crate) use faults::{check_state, explain, finite_payoff};
pub(crate) use jump_shape::{JumpShape, LANDING_SLACK};
pub(crate) use kinks::kinks_along;
pub(crate) use terms::{DISCOUNT, Evaluator, RUNNING, Terms};

use crate::expr::Slots;
use crate::problem::{Definition, MAX_CONTROLS};
use crate::search::{Choice, Ranges, Search};

/// All that both solvers need of a problem, worked out once.
#[derive(Debug)]
pub(crate) struct Generator {
    pub terms: Terms,
    pub jumps: Vec<JumpShape>,
    pub ranges: Ranges,
    /// Searches the controls that have no closed form.
    pub search: Search,
}

impl Generator {
    /// `typical` is a state well inside the range.
    pub fn new(problem: &Definition, typical: &Slots) -> Self {
        let jumps: Vec<JumpShape> = problem.jumps.iter().map(JumpShape::new).collect();
        let mut ranges = Ranges::new(&problem.controls);
        let coefficients = terms::coefficients(problem);
        for control in 0..ranges.len() {
            ranges.attains_infinity[control] = [f64::NEG_INFINITY, f64::INFINITY].map(|end| {
                let mut controls = ranges.at_share(typical, |_| 0.6, 1.0).controls;
                controls[control] = end;
                let slots = ranges.with_controls(typical, &controls);
                coefficients.iter().all(|term| term.eval_at(&slots).is_finite())
                    && jumps.iter().all(|jump| jump.typical_sizes(&slots).all(f64::is_finite))
            });
        }
        let terms = Terms::new(problem, &coefficients, &ranges);
        let search = Search::new(&ranges, &terms.quadratic_controls, terms.linear_replies);
        Self { terms, jumps, ranges, search }
    }

    /// A few choices that between them visit the ends and the inside of every range.
    pub fn sample_choices(&self, slots: &Slots, reach: f64) -> Vec<Choice> {
        let count = self.ranges.len();
        let together = [0.6, 0.0, 1.0, 0.27, 0.93].into_iter().take(if count == 0 { 1 } else { usize::MAX });
        let mut shares: Vec<[f64; MAX_CONTROLS]> = together.map(|share| [share; MAX_CONTROLS]).collect();
        for control in (0..count).filter(|_| count > 1) {
            for end in [0.0, 1.0] {
                shares.push(std::array::from_fn(|other| if other == control { end } else { 1.0 - end }));
            }
        }
        let choose = |shares: &[f64; MAX_CONTROLS]| {
            let mut choice = self.ranges.at_share(slots, |control| shares[control], reach);
            for control in (0..count)
                .filter(|&control| shares[control] == 1.0 && self.ranges.attains_infinity[control][1])
            {
                choice.controls[control] =
                    self.ranges.ends(control, choice.places[control].piece.into(), slots, &choice.controls).1;
            }
            choice
        };
        shares.iter().map(choose).collect()
    }
}
