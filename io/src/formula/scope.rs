//! What the names in a formula stand for.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use hjbkit::{Distribution, Expr, Var};

use crate::error::{nearest, shortened};

/// The factor that marks a term of the dynamics.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Differential {
    Time,
    Noise(usize),
    Jump(usize),
    Singular(usize),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Scope {
    /// The user's names. One without a value has not been worked out yet.
    pub names: BTreeMap<String, Option<Expr>>,
    pub randoms: Vec<(Var, Distribution)>,
    /// Those of the jumps and singular controls, by their spelling: `dN`.
    pub differentials: Vec<(String, Differential)>,
    /// The means met so far by their text, so that one written twice is computed once.
    pub(super) means: BTreeMap<String, Expr>,
}

impl Scope {
    pub(crate) fn define(&mut self, name: &str, value: impl Into<Expr>) {
        self.names.insert(name.to_owned(), Some(value.into()));
    }

    /// Forgets the names for which `keep` is false.
    pub(crate) fn keep_only(&mut self, keep: impl Fn(&str, &Expr) -> bool) {
        self.names.retain(|name, value| value.as_ref().is_none_or(|value| keep(name, value)));
        self.means.clear();
    }

    pub(crate) fn differential(&self, name: &str) -> Option<Differential> {
        match (name, name.strip_prefix("dW")) {
            ("dt", _) => Some(Differential::Time),
            (_, Some("")) => Some(Differential::Noise(0)),
            (_, Some(digits)) if let Ok(number) = digits.parse::<u16>() => {
                Some(Differential::Noise(usize::from(number) + 1))
            }
            _ => self.differentials.iter().find(|(known, _)| known == name).map(|(_, found)| *found),
        }
    }

    /// The value of a name, or why it has none.
    pub(super) fn value(&self, name: &str, in_dynamics: bool) -> Result<Expr, String> {
        match (self.names.get(name), name) {
            (Some(Some(value)), _) => Ok(value.clone()),
            (Some(None), _) => Err(format!(
                "`{}` cannot be used here: the range of a state and a distribution take only parameters, and \
                 the range of a control also takes states and the controls above it",
                shortened(name)
            )),
            (None, "t") => Ok(Var::TIME.into()),
            (None, "pi" | "π") => Ok(PI.into()),
            (None, "inf") => Ok(f64::INFINITY.into()),
            (None, _) => Err(self.unknown(name, in_dynamics)),
        }
    }

    fn unknown(&self, name: &str, in_dynamics: bool) -> String {
        let shown = shortened(name);
        if self.differential(name).is_some() {
            return format!("`{shown}` can stand only in [dynamics]");
        }
        let own = self.differentials.iter().map(|(name, _)| name.as_str());
        let differentials: Vec<&str> = ["dt", "dW"].into_iter().chain(own).filter(|_| in_dynamics).collect();
        let known = || self.names.keys().map(String::as_str).chain(differentials.iter().copied());
        let product =
            name.char_indices().skip(1).take(60).map(|(at, _)| name.split_at(at)).find(|(left, right)| {
                self.names.contains_key(*left)
                    && (self.names.contains_key(*right) || differentials.contains(right))
            });
        let remedy = if let Some((left, right)) = product {
            format!("did you mean `{left}*{right}`?")
        } else if in_dynamics && name.starts_with('d') && name.chars().count() == 2 {
            let declared = differentials[2..].iter().fold(String::new(), |list, name| list + ", " + name);
            format!("a term takes one of dt, dW, dW1, dW2, ...{declared}; declare a jump as [jump.NAME]")
        } else if let Some(near) = nearest(name, known().chain(["pi", "inf"])) {
            format!("did you mean `{near}`?")
        } else {
            "give it a value in [parameters]".into()
        };
        format!("unknown name `{shown}`; {remedy}")
    }
}
