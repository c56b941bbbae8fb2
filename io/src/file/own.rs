//! Files that state a problem of their own.

use hjbkit::{ControlSet, Edge, Expr, Var};

use super::names::{Definition, Names};
use super::{Entry, Study};
use crate::Result;
use crate::error::unknown;
use crate::formula::Differential;

/// The tables that a file with a `model` does not have.
pub(super) const TABLES: [&str; 8] =
    ["state", "control", "impulse", "random", "jump", "dynamics", "minimize", "maximize"];
pub(super) const OBJECTIVE_KEYS: [&str; 6] = ["running", "discount", "horizon", "terminal", "exit", "stop"];
const EDGES: [(&str, Edge); 3] =
    [("exit", Edge::Exit), ("reflect", Edge::Reflect), ("constrain", Edge::Constrain)];

/// The states by name.
type States<'a> = [(&'a str, Var)];
/// The coefficient of a differential in the dynamics of a state.
type Term = (Differential, Var, Expr);

pub(super) fn build(root: &Entry) -> Result<Study> {
    if let Some(claims) = root.get("claims") {
        return Err(
            claims.key_error("[claims] goes with a `model`; in a problem of your own write [random.Y]")
        );
    }
    root.allow(&[&["format", "title", "model", "parameters"], &TABLES[..]].concat())?;
    let [parameters, randoms, states, controls, jumps] =
        ["parameters", "random", "state", "control", "jump"].map(|table| root.named(table));
    let (parameters, randoms, states, controls, jumps) = (parameters?, randoms?, states?, controls?, jumps?);
    if states.is_empty() {
        return Err(root
            .error("the file needs a line `model = \"...\"`, or a table [state] and a problem of its own"));
    }
    let (singulars, controls): (Vec<_>, Vec<_>) = controls.into_iter().partition(is_singular);

    let mut names = Names::new();
    [&parameters, &randoms, &states, &controls]
        .into_iter()
        .flatten()
        .try_for_each(|entry| names.reserve(entry))?;
    parameters.iter().for_each(|entry| names.defer(entry.key(), Definition::Parameter(entry.clone())));
    randoms.iter().for_each(|entry| names.defer(entry.key(), Definition::Random(entry.clone())));
    names.differentials(&jumps, Differential::Jump)?;
    names.differentials(&singulars, Differential::Singular)?;

    let states =
        states.iter().map(|entry| Ok((entry.key(), names.state(entry)?))).collect::<Result<Vec<_>>>()?;
    controls.iter().try_for_each(|entry| names.control(entry))?;
    parameters.iter().chain(&randoms).try_for_each(|entry| names.resolve(entry.key()))?;
    let terms = names.dynamics(root, &states)?;
    for (index, entry) in jumps.iter().enumerate() {
        entry.allow(&["rate"])?;
        let rate = names.expression(&entry.require("rate", "FORMULA")?)?;
        names.builder.jump(entry.key(), rate, moves(entry, &terms, Differential::Jump(index))?);
    }
    for (index, entry) in singulars.iter().enumerate() {
        entry.allow(&["singular", "payoff"])?;
        entry.require("singular", "true")?.flag()?;
        let payoff = names.expression(&entry.require("payoff", "FORMULA")?)?;
        names.builder.singular(entry.key(), payoff, moves(entry, &terms, Differential::Singular(index))?);
    }
    root.named("impulse")?.iter().try_for_each(|entry| names.impulse(entry, &states))?;

    let problem = match (root.get("minimize"), root.get("maximize")) {
        (Some(objective), None) => names.objective(&objective).map(|()| names.builder.minimize())?,
        (None, Some(objective)) => names.objective(&objective).map(|()| names.builder.maximize())?,
        (Some(_), Some(second)) => {
            return Err(second.key_error("give [minimize] or [maximize], and not both"));
        }
        (None, None) => {
            return Err(root.error("the objective is missing; add a table [minimize] or [maximize]"));
        }
    };
    Study::new(root, problem.map_err(|error| root.file.explain(error))?, None, names)
}

fn is_singular(control: &Entry) -> bool {
    control.get("singular").map_or(control.get("payoff").is_some(), |singular| singular.flag() != Ok(false))
}

/// How the jump or singular control `entry` moves each state.
fn moves(entry: &Entry, terms: &[Term], differential: Differential) -> Result<Vec<(Var, Expr)>> {
    let own = terms.iter().filter(|term| term.0 == differential);
    let moves: Vec<_> = own.map(|(_, state, size)| (*state, size.clone())).collect();
    if moves.is_empty() {
        return Err(entry.key_error(format!("it moves no state; write d{} in the dynamics", entry.key())));
    }
    Ok(moves)
}

/// The state that the key of `entry` names, after `prefix`.
fn state_of(entry: &Entry, prefix: &str, states: &States) -> Result<Var> {
    let keys: Vec<String> = states.iter().map(|(name, _)| format!("{prefix}{name}")).collect();
    let index = keys.iter().position(|key| key == entry.key());
    let stray = || entry.key_error(unknown("key", entry.key(), keys.iter().map(String::as_str)));
    index.map(|index| states[index].1).ok_or_else(stray)
}

impl<'a> Names<'a> {
    fn differentials(&mut self, entries: &[Entry], kind: fn(usize) -> Differential) -> Result<()> {
        for (index, entry) in entries.iter().enumerate() {
            let spelling = format!("d{}", entry.key());
            if self.scope.differential(&spelling).is_some() || self.scope.names.contains_key(entry.key()) {
                return Err(entry.key_error("this name is already taken"));
            }
            self.scope.differentials.push((spelling, kind(index)));
        }
        Ok(())
    }

    fn state(&mut self, entry: &Entry<'a>) -> Result<Var> {
        let name = entry.key();
        if name == "t" {
            return Err(entry.key_error("`t` is the time; give this state another name"));
        }
        let var = if let Some(integers) = entry.get("integers") {
            entry.allow(&["integers", "lower", "upper"])?;
            let [low, high] = integers.pair()?;
            let (low, high) = (self.whole(&low)?, self.whole(&high)?);
            self.builder.integer_state(name, low, high)
        } else {
            let [low, high] = range(entry, &["range", "lower", "upper", "integers"])?;
            let (low, high) = (self.number(&low)?, self.number(&high)?);
            self.builder.state(name, low, high)
        };
        if let Some(rule) = entry.get("lower") {
            self.builder.lower_edge(var, rule.choice("rule", &EDGES)?);
        }
        if let Some(rule) = entry.get("upper") {
            self.builder.upper_edge(var, rule.choice("rule", &EDGES)?);
        }
        self.scope.define(name, var);
        Ok(var)
    }

    fn whole(&mut self, entry: &Entry<'a>) -> Result<i64> {
        match self.number(entry)? {
            number if number.fract() == 0.0 && number.abs() <= 1e15 => Ok(number as i64),
            number => {
                Err(entry.error(format!("it must be a whole number of at most 15 digits, and is {number:?}")))
            }
        }
    }

    fn control(&mut self, entry: &Entry<'a>) -> Result<()> {
        let set = self.control_set(entry, &["range", "values", "player", "singular"])?;
        let player =
            entry.get("player").map(|player| player.choice("player", &[("us", false), ("opponent", true)]));
        let var = if player.transpose()? == Some(true) {
            self.builder.opponent_control(entry.key(), set)
        } else {
            self.builder.control(entry.key(), set)
        };
        self.scope.define(entry.key(), var);
        Ok(())
    }

    /// A range, some values, or the union of both.
    fn control_set(&mut self, entry: &Entry<'a>, keys: &[&str]) -> Result<ControlSet> {
        let mut interval = || -> Result<ControlSet> {
            let [low, high] = range(entry, keys)?;
            Ok(ControlSet::interval(self.expression(&low)?, self.expression(&high)?))
        };
        let Some(values) = entry.get("values") else { return interval() };
        entry.allow(keys)?;
        let interval = entry.get("range").map(|_| interval()).transpose()?;
        let values = values.list()?.iter().map(|value| self.expression(value)).collect::<Result<Vec<_>>>()?;
        Ok(interval.into_iter().fold(ControlSet::values(values), ControlSet::or))
    }

    /// States the drift and the noise, and returns the other terms.
    fn dynamics(&mut self, root: &Entry<'a>, states: &States) -> Result<Vec<Term>> {
        let dynamics = root.get("dynamics").ok_or_else(|| root.error("the table [dynamics] is missing"))?;
        let mut others = Vec::new();
        for entry in dynamics.table()? {
            let state = state_of(&entry, "d", states)?;
            for (differential, coefficient) in self.terms(&entry)? {
                match differential {
                    Differential::Time => _ = self.builder.drift(state, coefficient),
                    Differential::Noise(motion) => _ = self.builder.noise(state, motion, coefficient),
                    _ => others.push((differential, state, coefficient)),
                }
            }
        }
        let targets: Vec<_> = root.named("impulse")?.iter().filter_map(|impulse| impulse.get("to")).collect();
        for (name, _) in states.iter().filter(|(name, _)| targets.iter().all(|to| to.get(name).is_none())) {
            dynamics.require(&format!("d{name}"), "\"...\"")?;
        }
        Ok(others)
    }

    fn impulse(&mut self, entry: &Entry<'a>, states: &States) -> Result<()> {
        entry.allow(&["choose", "to", "payoff"])?;
        if matches!(entry.key(), "continue" | "stop")
            || self
                .scope
                .differential(&format!("d{}", entry.key()))
                .is_some_and(|found| matches!(found, Differential::Singular(_)))
        {
            return Err(entry.key_error("another action has this name"));
        }
        let (choices, mut vars) = (entry.named("choose")?, Vec::new());
        for choice in &choices {
            self.reserve(choice)?;
            let set = self.control_set(choice, &["range", "values"])?;
            let var = self.builder.choice(choice.key(), set);
            self.scope.define(choice.key(), var);
            vars.push(var);
        }
        let to = entry.require("to", "{ STATE = FORMULA }")?.table()?;
        let target = |to: &Entry<'a>| Ok((state_of(to, "", states)?, self.expression(to)?));
        let targets = to.iter().map(target).collect::<Result<Vec<_>>>()?;
        let payoff = self.expression(&entry.require("payoff", "FORMULA")?)?;
        self.builder.impulse(entry.key(), vars, payoff, targets);
        self.scope.keep_only(|name, _| choices.iter().all(|choice| choice.key() != name));
        Ok(())
    }

    fn objective(&mut self, table: &Entry<'a>) -> Result<()> {
        table.allow(&OBJECTIVE_KEYS)?;
        for entry in table.table()? {
            if entry.key() == "horizon" {
                let horizon = self.number(&entry)?;
                self.builder.horizon(horizon);
                continue;
            }
            let value = self.expression(&entry)?;
            match entry.key() {
                "running" => self.builder.running(value),
                "discount" => self.builder.discount(value),
                "terminal" => self.builder.terminal(value),
                "exit" => self.builder.exit(value),
                _ => self.builder.stop(value),
            };
        }
        Ok(())
    }
}

/// The ends in `[low, high]`, or in a table with the given `keys` that has `range = [low, high]`.
fn range<'a>(entry: &Entry<'a>, keys: &[&str]) -> Result<[Entry<'a>; 2]> {
    if !entry.is_table() {
        return entry.pair();
    }
    entry.allow(keys)?;
    entry.require("range", "[LOW, HIGH]")?.pair()
}
