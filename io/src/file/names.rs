//! Working out the user's names, each when it is first needed, so that they may stand in any order.

use std::collections::{HashMap, HashSet};

use hjbkit::{Distribution, Expr, Problem, ProblemBuilder, Var};

use super::{DataSummary, Entry, Value};
use crate::Result;
use crate::error::shortened;
use crate::formula::{Differential, Formula, Scope};

/// The longest chain of parameters, each of which needs one that stands later in the file.
const MAX_CHAIN: usize = 100;

/// How to work out a name.
#[derive(Clone)]
pub(super) enum Definition<'a> {
    Parameter(Entry<'a>),
    Random(Entry<'a>),
    /// The claim size of a named model.
    Claim(Entry<'a>),
}

pub(super) struct Names<'a> {
    pub scope: Scope,
    pub builder: ProblemBuilder,
    pub data: Vec<DataSummary>,
    /// The names that some formula reads.
    pub used: HashSet<&'a str>,
    pending: HashMap<&'a str, Definition<'a>>,
    /// The names being worked out, each needed by the one before.
    chain: Vec<&'a str>,
}

impl<'a> Names<'a> {
    pub(super) fn new() -> Self {
        Self {
            scope: Scope::default(),
            builder: Problem::builder(),
            data: Vec::new(),
            used: HashSet::new(),
            pending: HashMap::new(),
            chain: Vec::new(),
        }
    }

    /// Takes the key of `entry` as a name, which has no value yet.
    pub(super) fn reserve(&mut self, entry: &Entry) -> Result<()> {
        match self.scope.names.insert(entry.key().to_owned(), None) {
            Some(_) => Err(entry.key_error("this name is already taken")),
            None => Ok(()),
        }
    }

    pub(super) fn defer(&mut self, name: &'a str, definition: Definition<'a>) {
        self.scope.names.insert(name.to_owned(), None);
        self.pending.insert(name, definition);
    }

    /// Gives `name` its value, if it has a definition and no value yet.
    pub(super) fn resolve(&mut self, name: &'a str) -> Result<()> {
        let Some(definition) = self.pending.remove(name) else { return Ok(()) };
        self.chain.push(name);
        let value = match definition {
            Definition::Parameter(entry) => self.expression(&entry)?,
            Definition::Random(entry) => {
                let law = self.distribution(&entry, false)?;
                let var = self.builder.random(name, law.clone());
                self.random(var, law)
            }
            Definition::Claim(entry) => {
                let law = self.distribution(&entry, true)?;
                self.random(Var::placeholder(), law)
            }
        };
        self.chain.pop();
        self.scope.define(name, value);
        Ok(())
    }

    fn random(&mut self, var: Var, law: Distribution) -> Expr {
        self.scope.randoms.push((var, law));
        var.into()
    }

    /// The value of a name that has been worked out.
    pub(super) fn value(&self, name: &str) -> Option<&Expr> {
        self.scope.names.get(name)?.as_ref()
    }

    pub(super) fn expression(&mut self, entry: &Entry<'a>) -> Result<Expr> {
        let value = match entry.item.value {
            Value::Number(number) => number.into(),
            _ => {
                let (text, formula) = self.formula(entry)?;
                formula.expression(&mut self.scope).map_err(|mistake| entry.mistake(text, mistake))?
            }
        };
        if value.as_constant().is_some_and(f64::is_nan) {
            return Err(entry.error("its value is not a number"));
        }
        Ok(value)
    }

    pub(super) fn number(&mut self, entry: &Entry<'a>) -> Result<f64> {
        let cause = "it must be a fixed number, so it can depend only on parameters and on means E(...)";
        self.expression(entry)?.as_constant().ok_or_else(|| entry.error(cause))
    }

    pub(super) fn numbers(&mut self, entry: &Entry<'a>) -> Result<Vec<f64>> {
        entry.list()?.iter().map(|number| self.number(number)).collect()
    }

    pub(super) fn terms(&mut self, entry: &Entry<'a>) -> Result<Vec<(Differential, Expr)>> {
        let (text, formula) = self.formula(entry)?;
        formula.terms(&mut self.scope).map_err(|mistake| entry.mistake(text, mistake))
    }

    /// Parses the formula of `entry`, and works out the names in it.
    fn formula(&mut self, entry: &Entry<'a>) -> Result<(&'a str, Formula<'a>)> {
        if !matches!(entry.item.value, Value::Text(_) | Value::Number(_)) {
            return Err(entry.mismatch("a number or a formula in quotes"));
        }
        let text = entry.text()?;
        let formula = Formula::parse(text).map_err(|mistake| entry.mistake(text, mistake))?;
        for (name, span) in formula.names() {
            let refuse = |cause| Err(entry.mistake(text, crate::formula::Mistake { span, cause }));
            if let Some(start) = self.chain.iter().position(|&open| open == name) {
                let circle = shortened(&[&self.chain[start..], &[name]].concat().join(" → "));
                return refuse(format!("`{}` is defined through itself: {circle}", shortened(name)));
            }
            if self.chain.len() >= MAX_CHAIN && self.pending.contains_key(name) {
                return refuse(format!(
                    "over {MAX_CHAIN} parameters wait for later ones; define each before its use"
                ));
            }
            self.used.insert(name);
            self.resolve(name)?;
        }
        Ok((text, formula))
    }
}
