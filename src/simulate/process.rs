//! The controlled process: its coefficients at any place, under the policy.

use std::sync::Arc;

use super::Simulation;
use super::chart::Chart;
use super::policy::{Breach, Policy};
use super::sampler::Sampler;
use crate::expr::{SLOTS, Slots, Tape};
use crate::problem::{Definition, MAX_CONTINUOUS, short};
use crate::{Action, Error, Expr, Point, Problem, Result, Solution, State, Var};

/// One number for each continuous state.
pub(super) type Vector = [f64; MAX_CONTINUOUS];

/// Expressions compiled together, with room to run them.
#[derive(Clone)]
pub(super) struct Program {
    tape: Tape,
    registers: Vec<f64>,
    is_constant: bool,
}

impl Program {
    pub fn new(outputs: impl IntoIterator<Item = Expr>) -> Self {
        let outputs: Vec<Expr> = outputs.into_iter().collect();
        let tape = Tape::new(&outputs, 0);
        Self {
            registers: tape.registers(),
            tape,
            is_constant: outputs.iter().all(|it| it.as_constant().is_some()),
        }
    }

    #[inline]
    pub fn run(&mut self, slots: &Slots) -> &Self {
        if !self.is_constant {
            self.registers[..SLOTS].copy_from_slice(slots);
            self.tape.run_outer(&mut self.registers);
        }
        self
    }

    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        self.tape.output(&self.registers, index)
    }
}

/// A time and a state, with what the policy does there and the coefficients that follow.
#[derive(Clone)]
pub(super) struct Place<'a> {
    pub slots: Slots,
    pub action: Action,
    breach: Option<Breach<'a>>,
    pub drift: Vector,
    /// The loadings on each Brownian motion.
    pub noise: Vec<Vector>,
    pub variance: Vector,
    pub rates: Vec<f64>,
    pub total_rate: f64,
    pub running: f64,
    pub discount: f64,
}

impl Place<'_> {
    pub fn time(&self) -> f64 {
        self.slots[Var::TIME.slot()]
    }

    /// Takes the coefficients in the order of [`Process::coefficients`].
    #[inline]
    fn fill(&mut self, axes: usize, coefficient: impl Fn(usize) -> f64) {
        let mut index = 0;
        let mut next = || {
            index += 1;
            coefficient(index - 1)
        };
        (self.running, self.discount) = (next(), next());
        self.rates.fill_with(&mut next);
        // An empty `sum` is -0, whose inverse would be a negative time.
        self.total_rate = self.rates.iter().fold(0.0, |sum, rate| sum + rate);
        self.drift[..axes].fill_with(&mut next);
        self.variance = Vector::default();
        for loadings in &mut self.noise {
            for (loading, variance) in loadings.iter_mut().zip(&mut self.variance).take(axes) {
                *loading = next();
                *variance += *loading * *loading;
            }
        }
    }

    /// Whether a path could continue from here.
    pub fn is_sound(&self) -> bool {
        let sum: f64 = self.drift.iter().chain(&self.variance).sum();
        self.breach.is_none()
            && (sum + self.total_rate + self.running + self.discount).is_finite()
            && self.rates.iter().all(|&rate| rate >= 0.0)
    }
}

#[derive(Clone)]
pub(super) struct Process<'a> {
    pub problem: &'a Definition,
    pub solution: Option<&'a Solution>,
    pub policy: Policy<'a>,
    /// The continuous states, each with its index among all states.
    pub axes: Vec<(usize, &'a State)>,
    pub start: Place<'a>,
    /// Whether there is one continuous state, and its volatility is not constant.
    pub has_one_varying_noise: bool,
    /// Running payoff, discount, rates, drifts, and loadings by motion.
    coefficients: Program,
    chart: Option<Arc<Chart>>,
    /// For each source of jumps, the increments of all states.
    pub sizes: Vec<Program>,
    /// For each source of jumps, those of its random variables.
    pub samplers: Arc<[Vec<Sampler>]>,
}

impl<'a> Process<'a> {
    pub fn new(
        problem: &'a Problem,
        solution: Option<&'a Solution>,
        point: &Point,
        simulation: &Simulation,
    ) -> Result<Self> {
        let problem = &*problem.0;
        point.check(problem)?;
        let continuous = problem.continuous();
        let mut motions: Vec<usize> = problem.noise.iter().flatten().map(|(motion, _)| *motion).collect();
        motions.sort_unstable();
        motions.dedup();
        let mut outputs = vec![problem.running.clone(), problem.discount.clone()];
        outputs.extend(problem.jumps.iter().map(|jump| jump.rate.clone()));
        outputs.extend(continuous.iter().map(|&state| problem.drift[state].clone()));
        for motion in &motions {
            outputs.extend(continuous.iter().map(|&state| {
                let loading = problem.noise[state].iter().find(|(known, _)| known == motion);
                loading.map_or(0.0.into(), |(_, loading)| loading.clone())
            }));
        }
        let mut start = Place {
            slots: problem.slots(point),
            action: Action::Continue,
            breach: None,
            drift: Vector::default(),
            noise: vec![Vector::default(); motions.len()],
            variance: Vector::default(),
            rates: vec![0.0; problem.jumps.len()],
            total_rate: 0.0,
            running: 0.0,
            discount: 0.0,
        };
        let mut process = Self {
            problem,
            solution,
            has_one_varying_noise: continuous.len() == 1
                && problem.noise[continuous[0]].iter().any(|(_, loading)| loading.as_constant().is_none()),
            policy: Policy::given(problem, simulation)?.completed_by(solution)?,
            axes: continuous.into_iter().map(|index| (index, &problem.states[index])).collect(),
            start: start.clone(),
            coefficients: Program::new(outputs),
            chart: None,
            samplers: problem
                .jumps
                .iter()
                .map(|jump| jump.randoms.iter().map(|it| Sampler::new(&it.law)).collect())
                .collect(),
            sizes: problem.jumps.iter().map(|jump| Program::new(jump.sizes.iter().cloned())).collect(),
        };
        process.evaluate(&mut start);
        Ok(Self { start, ..process })
    }

    /// Whether two paths can differ.
    pub fn is_random(&self) -> bool {
        !self.start.noise.is_empty() || !self.start.rates.is_empty()
    }

    /// The same process, with its coefficients tabulated if it has one state and no horizon.
    pub fn charted(&self, length: f64) -> Self {
        let ([state], None) = (&self.problem.states[..], self.problem.horizon) else { return self.clone() };
        let (mut process, mut place, slot) = (self.clone(), self.start.clone(), state.var.slot());
        let chart = Chart::new(state, self.start.slots[slot], length, |x| {
            place.slots[slot] = x;
            process.evaluate(&mut place);
            let controls = self.problem.controls.iter().map(|control| place.slots[control.var.slot()]);
            let outputs =
                (0..3 + place.rates.len() + place.noise.len()).map(|index| process.coefficients.get(index));
            let goes_on = place.action == Action::Continue && place.is_sound();
            (place.action, if goes_on { controls.chain(outputs).collect() } else { Vec::new() })
        });
        Self { chart: Some(Arc::new(chart)), ..self.clone() }
    }

    /// What the policy does at the time and states in `slots`.
    pub fn action(&mut self, slots: &Slots) -> Action {
        let cell = self.chart.as_ref().and_then(|chart| chart.find(slots[self.axes[0].1.var.slot()]));
        cell.and_then(|(cell, _)| cell.action).unwrap_or_else(|| self.policy.action(slots))
    }

    /// Fills in `place` from the time and states in its slots.
    pub fn evaluate(&mut self, place: &mut Place<'a>) {
        let cell = self.chart.as_ref().and_then(|chart| chart.find(place.slots[self.axes[0].1.var.slot()]));
        if let Some((cell, along)) = cell.filter(|(cell, _)| !cell.parabolas.is_empty()) {
            let value = |index: usize| {
                let [constant, slope, bend] = cell.parabolas[index];
                constant + along * (slope + along * bend)
            };
            for (index, control) in self.problem.controls.iter().enumerate() {
                place.slots[control.var.slot()] = value(index);
            }
            (place.action, place.breach) = (Action::Continue, None);
            place.fill(1, |index| value(self.problem.controls.len() + index));
        } else {
            (place.action, place.breach) = self.policy.apply(&mut place.slots);
            let program = self.coefficients.run(&place.slots);
            place.fill(self.axes.len(), |index| program.get(index));
        }
    }

    /// An error if a given control is not allowed at `place`.
    pub fn check_policy(&self, place: &Place) -> Result<()> {
        place.breach.map_or(Ok(()), |breach| Err(breach.error(&self.problem.describe(&place.slots))))
    }

    /// An error that names what is not sound at `place`.
    pub fn check(&self, place: &Place) -> Result<()> {
        if place.is_sound() {
            return Ok(());
        }
        self.check_policy(place)?;
        for (axis, &(state, _)) in self.axes.iter().enumerate() {
            self.finite(place.drift[axis] + place.variance[axis], &place.slots, || {
                self.problem.dynamics_key(state)
            })?;
        }
        for (jump, &rate) in self.problem.jumps.iter().zip(&place.rates) {
            if !(0.0..f64::INFINITY).contains(&rate) {
                return Err(self.fault(format!("jump.{}.rate", jump.name), rate, &place.slots));
            }
        }
        self.finite(place.running, &place.slots, || "running".into())?;
        self.finite(place.discount, &place.slots, || "discount".into()).map(drop)
    }

    /// `value`, if it is finite.
    pub fn finite(&self, value: f64, slots: &Slots, key: impl FnOnce() -> String) -> Result<f64> {
        if value.is_finite() { Ok(value) } else { Err(self.fault(key(), value, slots)) }
    }

    fn fault(&self, key: String, value: f64, slots: &Slots) -> Error {
        let what = if value.is_nan() { "not a number".into() } else { short(value) };
        let controls =
            self.problem.controls.iter().map(|it| format!(", {} = {}", it.name, short(slots[it.var.slot()])));
        let place = self.problem.describe(slots) + &controls.collect::<String>();
        Error::invalid(key, format!("it is {what} at {place}, which a simulated path reached"))
    }

    /// The payoff for leaving the range to the states in `slots`.
    pub fn exit_payoff(&self, state: &State, slots: &Slots) -> Result<f64> {
        let Some(payoff) = &self.problem.exit else {
            let cause = "a simulated path left the range, and there is no `exit` payoff; give one, or make the end \"reflect\" or \"constrain\"";
            return Err(Error::invalid(format!("state.{}", state.name), cause));
        };
        self.finite(payoff.eval_at(slots), slots, || "exit".into())
    }

    /// An error if it is the user's policy that takes `state` past a constrained end from `slots`, by making
    /// `excess` larger than the solution does. The solution passes only by interpolation.
    pub fn check_constraint(
        &mut self,
        state: &State,
        slots: &Slots,
        excess: impl Fn(&Slots) -> f64,
    ) -> Result<()> {
        if !self.policy.is_given {
            return Ok(());
        }
        if self.policy.solved_controls(slots).is_some_and(|solved| excess(slots) <= excess(&solved)) {
            return Ok(());
        }
        let (name, place) = (&state.name, self.problem.describe(slots));
        Err(Error::invalid(
            "policy",
            format!("it lets {name} pass a constrained end of its range, at {place}"),
        ))
    }
}
