//! The policy that paths follow: what the user gave, and the solution for the rest.

use super::Simulation;
use super::process::Program;
use crate::expr::Slots;
use crate::problem::{Control, Definition, short};
use crate::{Action, Decision, Error, Expr, Point, Result, Solution, Var};

/// A given value may lie outside its set by this share of its size, which is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Policy<'a> {
    problem: &'a Definition,
    solution: Option<&'a Solution>,
    /// Continuing first, then each intervention.
    options: Vec<Choice<'a>>,
    point: Point,
    /// Whether the user gave any part.
    pub is_given: bool,
}

/// One action, and how its numbers are set.
#[derive(Clone)]
struct Choice<'a> {
    action: Action,
    name: &'a str,
    /// Where to take it, if the user said.
    region: Option<Program>,
    /// Ours first, since the opponent's range may depend on them.
    settings: Vec<Setting<'a>>,
}

#[derive(Clone)]
struct Setting<'a> {
    control: &'a Control,
    /// Its place in a decision.
    index: usize,
    rule: Option<Program>,
    /// The ends of each piece of its set.
    ends: Program,
}

/// A given value that its control cannot take.
#[derive(Debug, Clone, Copy)]
pub(super) struct Breach<'a> {
    name: &'a str,
    value: f64,
    nearest: f64,
}

impl Breach<'_> {
    pub fn error(self, place: &str) -> Error {
        let cause = if self.value.is_nan() {
            format!("it is not a number at {place}")
        } else {
            let (value, nearest) = (short(self.value), short(self.nearest));
            format!("it is {value} at {place}, which is not allowed; the nearest allowed value is {nearest}")
        };
        Error::invalid(format!("policy.{}", self.name), cause)
    }
}

impl<'a> Policy<'a> {
    /// The parts that `simulation` gives.
    pub fn given(problem: &'a Definition, simulation: &Simulation) -> Result<Self> {
        let rule =
            |name: &str| simulation.policy.iter().find(|(known, _)| known == name).map(|(_, rule)| rule);
        let singulars =
            problem.singulars.iter().enumerate().map(|(index, it)| (Action::Singular(index), &*it.name));
        let impulses =
            problem.impulses.iter().enumerate().map(|(index, it)| (Action::Impulse(index), &*it.name));
        let stop = problem.stop.as_ref().map(|_| (Action::Stop, "stop"));
        let options = [(Action::Continue, "")].into_iter().chain(stop).chain(singulars).chain(impulses);
        let options = options.map(|(action, name)| {
            let controls = problem.chosen_with(action).iter().enumerate();
            let mut settings: Vec<Setting> =
                controls.map(|(index, control)| Setting::new(control, index, rule(&control.name))).collect();
            settings.sort_by_key(|setting| setting.control.opponent);
            let region = rule(name)
                .filter(|_| action != Action::Continue)
                .map(|region| Program::new([region.clone()]));
            Choice { action, name, region, settings }
        });
        let point = Point::new(vec![0.0; problem.states.len()]);
        let is_given = !simulation.policy.is_empty();
        let policy = Self { problem, solution: None, options: options.collect(), point, is_given };
        simulation.policy.iter().try_for_each(|(name, rule)| policy.admit(name, rule))?;
        Ok(policy)
    }

    /// Leaves the open parts to `solution`.
    pub fn completed_by(mut self, solution: Option<&'a Solution>) -> Result<Self> {
        let open = self.open_parts().join(", ");
        if solution.is_none() && !open.is_empty() {
            return Err(Error::invalid(
                "policy",
                format!("it leaves {open} open; give that too, or simulate a solution"),
            ));
        }
        for option in self.options.iter().filter(|option| option.region.is_some()) {
            if let Some(setting) = option.settings.iter().find(|setting| setting.rule.is_none()) {
                let cause = format!("it says where to act, so give `{}` as well", setting.control.name);
                return Err(Error::invalid(format!("policy.{}", option.name), cause));
            }
        }
        self.solution = solution.filter(|_| !open.is_empty());
        Ok(self)
    }

    /// Each part's name, and whether it is given.
    fn parts(&self) -> impl Iterator<Item = (&str, bool)> {
        self.options.iter().flat_map(|option| {
            let region =
                (option.action != Action::Continue).then_some((option.name, option.region.is_some()));
            region.into_iter().chain(option.settings.iter().map(|it| (&*it.control.name, it.rule.is_some())))
        })
    }

    pub fn open_parts(&self) -> Vec<String> {
        self.parts().filter(|(_, is_given)| !is_given).map(|(name, _)| format!("`{name}`")).collect()
    }

    fn admit(&self, name: &str, rule: &Expr) -> Result<()> {
        if !self.parts().any(|(known, _)| known == name) {
            let known: Vec<&str> = self.parts().map(|(known, _)| known).collect();
            let others = if known.is_empty() {
                "the problem has none".into()
            } else {
                format!("there are: {}", known.join(", "))
            };
            return Err(Error::invalid("policy", format!("there is no control `{name}`; {others}")));
        }
        let time = self.problem.horizon.map_or(0, |_| Var::TIME.bit());
        let allowed = self.problem.states.iter().fold(time, |bits, state| bits | state.var.bit());
        if rule.variables() & !allowed != 0 {
            let cause = "it can depend only on the states and, where there is a horizon, on the time";
            return Err(Error::invalid(format!("policy.{name}"), cause));
        }
        Ok(())
    }

    /// Whether there is anything to do but continue.
    pub fn has_interventions(&self) -> bool {
        self.options.len() > 1
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let open = || self.options[0].settings.iter().filter(|setting| setting.rule.is_none());
        if self.is_given && open().any(|setting| setting.control.opponent) {
            notes.push("The opponent plays as it does against the optimal policy, and may have a better reply to this one.".into());
        }
        if open().next().is_some() && self.options.iter().any(|option| option.region.is_some()) {
            notes.push("Where the optimal policy would act and this one does not, the controls keep their last values.".into());
        }
        notes
    }

    /// Which option to take at the time and states in `slots`, and the solution's decision if it is the same.
    fn select(&mut self, slots: &Slots) -> (usize, Option<Decision>) {
        for (index, option) in self.options.iter_mut().enumerate() {
            if option.region.as_mut().is_some_and(|region| region.run(slots).get(0).abs() > 0.0) {
                return (index, None);
            }
        }
        let decision = self.solved(slots);
        let is_decided =
            |option: &Choice| option.region.is_none() && Some(option.action) == decision.map(|it| it.action);
        self.options.iter().position(is_decided).map_or((0, None), |index| (index, decision))
    }

    fn solved(&mut self, slots: &Slots) -> Option<Decision> {
        let solution = self.solution?;
        self.point = std::mem::replace(&mut self.point, Point::new([])).at_time(slots[Var::TIME.slot()]);
        for (value, state) in self.point.states_mut().iter_mut().zip(&self.problem.states) {
            *value = slots[state.var.slot()];
        }
        solution.decision_at(&self.point).ok()
    }

    /// `slots` with the solution's controls in place of the given ones, if it continues there.
    pub fn solved_controls(&mut self, slots: &Slots) -> Option<Slots> {
        let (decision, mut solved) = (self.solved(slots).filter(|it| it.action == Action::Continue)?, *slots);
        self.problem
            .controls
            .iter()
            .zip(&*decision.controls)
            .for_each(|(control, &value)| solved[control.var.slot()] = value);
        Some(solved)
    }

    pub fn action(&mut self, slots: &Slots) -> Action {
        let index = self.select(slots).0;
        self.options[index].action
    }

    /// Writes the controls, and the choices of an impulse, into `slots`. Where the solution does not continue
    /// it has no controls, and they stay as they are.
    pub fn apply(&mut self, slots: &mut Slots) -> (Action, Option<Breach<'a>>) {
        let (index, decision) = self.select(slots);
        let mut breach = self.options[0].set(slots, decision.filter(|_| index == 0));
        if index > 0 {
            breach = self.options[index].set(slots, decision);
        }
        (self.options[index].action, breach)
    }
}

impl<'a> Choice<'a> {
    fn set(&mut self, slots: &mut Slots, decision: Option<Decision>) -> Option<Breach<'a>> {
        let mut breach = None;
        for setting in &mut self.settings {
            let slot = setting.control.var.slot();
            let value = match (&mut setting.rule, decision) {
                (Some(rule), _) => rule.run(slots).get(0),
                (None, Some(decision)) => decision.controls[setting.index],
                (None, None) => slots[slot],
            };
            let nearest = setting.nearest(slots, value);
            let is_allowed =
                value == nearest || (value - nearest).abs() <= ROUNDING * nearest.abs().max(ROUNDING);
            if !is_allowed && (setting.rule.is_some() || value.is_nan()) {
                breach = breach.or(Some(Breach { name: &setting.control.name, value, nearest }));
            }
            slots[slot] = nearest;
        }
        breach
    }
}

impl<'a> Setting<'a> {
    fn new(control: &'a Control, index: usize, rule: Option<&Expr>) -> Self {
        let pieces = &control.set.pieces;
        let only_value = (control.set.finite && pieces.len() == 1).then(|| &pieces[0].0);
        let ends = Program::new(pieces.iter().flat_map(|(low, high)| [low.clone(), high.clone()]));
        Self { control, index, rule: rule.or(only_value).map(|rule| Program::new([rule.clone()])), ends }
    }

    /// The point of the set that is nearest to `value`.
    fn nearest(&mut self, slots: &Slots, value: f64) -> f64 {
        let ends = self.ends.run(slots);
        let mut nearest = f64::NAN;
        for piece in 0..self.control.set.pieces.len() {
            let inside = value.max(ends.get(2 * piece)).min(ends.get(2 * piece + 1));
            if inside == value {
                return value;
            }
            if nearest.is_nan() || (inside - value).abs() < (nearest - value).abs() {
                nearest = inside;
            }
        }
        nearest
    }
}
