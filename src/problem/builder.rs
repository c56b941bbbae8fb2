//! Stating a problem, one term at a time.

use std::sync::Arc;

use super::{
    Control, ControlSet, Definition, Edge, Impulse, Jump, Probe, Problem, Random, Singular, State, validate,
};
use crate::expr::SLOTS;
use crate::{Distribution, Error, Expr, Result, Var};

/// Builds a [`Problem`]. Mistakes are reported at the end, by [`minimize`](Self::minimize) or
/// [`maximize`](Self::maximize).
///
/// Every coefficient is an [`Expr`]: a number, arithmetic on the variables that the builder hands out,
/// or a closure wrapped by [`Expr::of`]. A payoff counts towards the objective with its own sign. Terms of the
/// dynamics add up; a second call for a part of the objective replaces the first.
///
/// Ruin under the best excess-of-loss retention:
///
/// ```
/// use hjbkit::{ControlSet, Distribution, Problem, Settings};
///
/// let mut p = Problem::builder();
/// let x = p.state("x", 0.0, f64::INFINITY);
/// let claim = p.random("Y", Distribution::exponential(1.0)?);
/// let retention = p.control("retention", ControlSet::interval(0.0, f64::INFINITY));
/// let mean_ceded = p.mean((claim - retention).max(0.0));
/// p.drift(x, 1.5 - 1.7 * mean_ceded).jump("N", 1.0, [(x, -claim.min(retention))]).exit(1.0);
/// let solution = p.minimize()?.solve(&Settings::default().points([5.0]))?;
/// assert!((solution.value(5.0)? - 0.008171).abs() < 1e-6);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ProblemBuilder {
    definition: Definition,
    choices: Vec<Control>,
    variables: usize,
    mistake: Option<Error>,
}

impl Default for ProblemBuilder {
    fn default() -> Self {
        let definition = Definition {
            states: Vec::new(),
            controls: Vec::new(),
            randoms: Vec::new(),
            drift: Vec::new(),
            noise: Vec::new(),
            jumps: Vec::new(),
            singulars: Vec::new(),
            impulses: Vec::new(),
            probes: Vec::new(),
            running: 0.0.into(),
            discount: 0.0.into(),
            horizon: None,
            terminal: 0.0.into(),
            exit: None,
            stop: None,
            maximize: false,
        };
        Self { definition, choices: Vec::new(), variables: 1, mistake: None }
    }
}

/// Declaring variables.
impl ProblemBuilder {
    /// A continuous state. Either end may be infinite; a finite end is an [`Edge::Exit`] unless changed.
    pub fn state(&mut self, name: &str, low: f64, high: f64) -> Var {
        self.add_state(name, low, high, false)
    }

    /// A regime or a counter, which only jumps and impulses move.
    pub fn integer_state(&mut self, name: &str, low: i64, high: i64) -> Var {
        self.add_state(name, low as f64, high as f64, true)
    }

    /// A control of ours.
    pub fn control(&mut self, name: &str, set: ControlSet) -> Var {
        let control = self.new_control(name, set, false);
        let var = control.var;
        self.definition.controls.push(control);
        var
    }

    /// A control of an opponent in a zero-sum game, who sees our choice before making theirs.
    pub fn opponent_control(&mut self, name: &str, set: ControlSet) -> Var {
        let control = self.new_control(name, set, true);
        let var = control.var;
        self.definition.controls.push(control);
        var
    }

    /// A variable to be chosen with an [`impulse`](Self::impulse).
    pub fn choice(&mut self, name: &str, set: ControlSet) -> Var {
        let choice = self.new_control(name, set, false);
        let var = choice.var;
        self.choices.push(choice);
        var
    }

    /// A random variable for the sizes of jumps, drawn afresh at each one.
    pub fn random(&mut self, name: &str, law: Distribution) -> Var {
        let var = self.new_variable();
        self.definition.randoms.push(Random { name: name.into(), var, law });
        var
    }

    /// The mean of `expression` over the random variables in it.
    pub fn mean(&self, expression: impl Into<Expr>) -> Expr {
        self.definition
            .randoms
            .iter()
            .fold(expression.into(), |mean, random| mean.mean_over(random.var, &random.law))
    }
}

/// The dynamics.
impl ProblemBuilder {
    /// The rule at the lower end of a state.
    pub fn lower_edge(&mut self, state: Var, rule: Edge) -> &mut Self {
        self.edge(state, 0, rule)
    }

    /// The rule at the upper end of a state.
    pub fn upper_edge(&mut self, state: Var, rule: Edge) -> &mut Self {
        self.edge(state, 1, rule)
    }

    /// Adds `drift`·dt to the differential of `state`.
    pub fn drift(&mut self, state: Var, drift: impl Into<Expr>) -> &mut Self {
        if let Some(index) = self.state_index(state, "dynamics") {
            self.definition.drift[index] = &self.definition.drift[index] + drift.into();
        }
        self
    }

    /// Adds `volatility`·dW to the differential of `state`. Brownian motions with different numbers are
    /// independent.
    pub fn noise(&mut self, state: Var, motion: usize, volatility: impl Into<Expr>) -> &mut Self {
        let volatility = volatility.into();
        if let Some(index) = self.state_index(state, "dynamics").filter(|_| !volatility.is_zero()) {
            let loadings = &mut self.definition.noise[index];
            match loadings.iter_mut().find(|(known, _)| *known == motion) {
                Some((_, loading)) => *loading = &*loading + volatility,
                None => loadings.push((motion, volatility)),
            }
        }
        self
    }

    /// A source of jumps that arrive at `rate` and add `sizes` to the states.
    pub fn jump(
        &mut self,
        name: &str,
        rate: impl Into<Expr>,
        sizes: impl IntoIterator<Item = (Var, impl Into<Expr>)>,
    ) -> &mut Self {
        let sizes = self.increments(sizes, &format!("jump.{name}"));
        let used = |random: &&Random| sizes.iter().any(|size| size.depends_on(random.var));
        let randoms = self.definition.randoms.iter().filter(used).cloned().collect();
        self.definition.jumps.push(Jump { name: name.into(), rate: rate.into(), sizes, randoms });
        self
    }

    /// A singular control: an increasing process, each unit of which pays `payoff` and moves the states
    /// by `direction`.
    pub fn singular(
        &mut self,
        name: &str,
        payoff: impl Into<Expr>,
        direction: impl IntoIterator<Item = (Var, impl Into<Expr>)>,
    ) -> &mut Self {
        let direction = self.increments(direction, &format!("control.{name}"));
        self.definition.singulars.push(Singular { name: name.into(), payoff: payoff.into(), direction });
        self
    }

    /// An impulse: at any time we may pick the `choices`, take `payoff`, and set states to `targets`.
    pub fn impulse(
        &mut self,
        name: &str,
        choices: impl IntoIterator<Item = Var>,
        payoff: impl Into<Expr>,
        targets: impl IntoIterator<Item = (Var, impl Into<Expr>)>,
    ) -> &mut Self {
        let place = format!("impulse.{name}");
        let mut chosen = Vec::new();
        for var in choices {
            match self.choices.iter().find(|choice| choice.var == var) {
                Some(choice) => chosen.push(choice.clone()),
                None => self.refuse(&place, "its choices must be variables made by `choice`"),
            }
        }
        let mut new_states: Vec<Expr> = self.definition.states.iter().map(|state| state.var.into()).collect();
        for (state, target) in targets {
            if let Some(index) = self.state_index(state, &place) {
                new_states[index] = target.into();
            }
        }
        let impulse =
            Impulse { name: name.into(), choices: chosen, payoff: payoff.into(), targets: new_states };
        self.definition.impulses.push(impulse);
        self
    }
}

/// The objective.
impl ProblemBuilder {
    /// Paid per unit of time.
    pub fn running(&mut self, payoff: impl Into<Expr>) -> &mut Self {
        self.definition.running = payoff.into();
        self
    }

    /// The rate at which later payoffs are discounted.
    pub fn discount(&mut self, rate: impl Into<Expr>) -> &mut Self {
        self.definition.discount = rate.into();
        self
    }

    /// The time at which the problem ends. Without one, or with an infinite one, it runs for ever.
    pub fn horizon(&mut self, time: f64) -> &mut Self {
        self.definition.horizon = Some(time).filter(|&time| time != f64::INFINITY);
        self
    }

    /// Paid at the horizon.
    pub fn terminal(&mut self, payoff: impl Into<Expr>) -> &mut Self {
        self.definition.terminal = payoff.into();
        self
    }

    /// Paid on leaving the range, at the state after the move.
    pub fn exit(&mut self, payoff: impl Into<Expr>) -> &mut Self {
        self.definition.exit = Some(payoff.into());
        self
    }

    /// Paid if we choose to stop, which this makes possible.
    pub fn stop(&mut self, payoff: impl Into<Expr>) -> &mut Self {
        self.definition.stop = Some(payoff.into());
        self
    }

    /// The problem of making the expected objective as small as possible.
    pub fn minimize(&self) -> Result<Problem> {
        self.finish(false)
    }

    /// The problem of making the expected objective as large as possible.
    pub fn maximize(&self) -> Result<Problem> {
        self.finish(true)
    }
}

/// Known maximisers, which are never needed.
impl ProblemBuilder {
    /// Spares the grid solver the search for `control`: its best value is `best`, which may read
    /// [`value`](Self::value), [`slope`](Self::slope) and [`curvature`](Self::curvature). The result is
    /// clamped to the control's range, and where it is not a number the solver searches after all.
    pub fn maximizer(&mut self, control: Var, best: impl Into<Expr>) -> &mut Self {
        match self.definition.controls.iter_mut().find(|known| known.var == control) {
            Some(known) => known.maximizer = Some(best.into()),
            None => self.refuse("control", "a maximiser was given for a variable that is no control"),
        }
        self
    }

    /// The value function, for a [`maximizer`](Self::maximizer).
    pub fn value(&mut self) -> Var {
        self.probe(Probe::Value)
    }

    /// The derivative of the value in a state, for a [`maximizer`](Self::maximizer).
    pub fn slope(&mut self, state: Var) -> Var {
        let index = self.state_index(state, "control").unwrap_or(0);
        self.probe(Probe::Slope(index))
    }

    /// The second derivative of the value in two states, for a [`maximizer`](Self::maximizer).
    pub fn curvature(&mut self, first: Var, second: Var) -> Var {
        let [first, second] = [first, second].map(|state| self.state_index(state, "control").unwrap_or(0));
        self.probe(Probe::Curvature(first, second))
    }
}

impl ProblemBuilder {
    fn refuse(&mut self, place: &str, cause: &str) {
        self.mistake.get_or_insert_with(|| Error::invalid(place, cause));
    }

    fn new_variable(&mut self) -> Var {
        // The last slot is the placeholder's.
        if self.variables == SLOTS - 1 {
            let most = SLOTS - 2;
            self.refuse(
                "state",
                &format!("at most {most} states, controls and random variables fit in a problem"),
            );
            return Var::placeholder();
        }
        self.variables += 1;
        Var(self.variables as u8 - 1)
    }

    fn new_control(&mut self, name: &str, set: ControlSet, opponent: bool) -> Control {
        Control { name: name.into(), var: self.new_variable(), set, opponent, maximizer: None }
    }

    fn add_state(&mut self, name: &str, low: f64, high: f64, integer: bool) -> Var {
        let var = self.new_variable();
        let definition = &mut self.definition;
        definition.states.push(State { name: name.into(), var, low, high, integer, edges: [Edge::Exit; 2] });
        definition.drift.push(0.0.into());
        definition.noise.push(Vec::new());
        definition.jumps.iter_mut().for_each(|jump| jump.sizes.push(0.0.into()));
        definition.singulars.iter_mut().for_each(|singular| singular.direction.push(0.0.into()));
        definition.impulses.iter_mut().for_each(|impulse| impulse.targets.push(var.into()));
        var
    }

    fn state_index(&mut self, var: Var, place: &str) -> Option<usize> {
        let index = self.definition.states.iter().position(|state| state.var == var);
        if index.is_none() {
            self.refuse(place, "a variable that is no state of this problem stands where a state is needed");
        }
        index
    }

    fn edge(&mut self, state: Var, side: usize, rule: Edge) -> &mut Self {
        if let Some(index) = self.state_index(state, "state") {
            self.definition.states[index].edges[side] = rule;
        }
        self
    }

    fn increments(
        &mut self,
        moves: impl IntoIterator<Item = (Var, impl Into<Expr>)>,
        place: &str,
    ) -> Vec<Expr> {
        let mut increments = vec![Expr::from(0.0); self.definition.states.len()];
        for (state, size) in moves {
            if let Some(index) = self.state_index(state, place) {
                increments[index] = &increments[index] + size.into();
            }
        }
        increments
    }

    fn probe(&mut self, probe: Probe) -> Var {
        if let Some(&(var, _)) = self.definition.probes.iter().find(|(_, known)| *known == probe) {
            return var;
        }
        let var = self.new_variable();
        self.definition.probes.push((var, probe));
        var
    }

    fn finish(&self, maximize: bool) -> Result<Problem> {
        if let Some(mistake) = &self.mistake {
            return Err(mistake.clone());
        }
        let definition = Definition { maximize, ..self.definition.clone() };
        validate::check(&definition)?;
        Ok(Problem(Arc::new(definition)))
    }
}
