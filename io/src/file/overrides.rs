//! Changing entries of a file after it has been read.

use std::sync::Arc;

use hjbkit::Distribution;

use super::distribution::FAMILIES;
use super::{Change, Entry, Item, ProblemFile, Value, data, item, model, own};
use crate::error::unknown;
use crate::{Error, Result};

/// Pairs of keys of which a table takes one, so that setting either drops the other.
const LAW_RIVALS: [[&str; 2]; 2] = [["mean", "rate"], ["scale", "rate"]];
const MODEL_RIVALS: [[&str; 2]; 2] = [["premium", "loading"], ["reinsurer_loading", "reinsurance_premium"]];
const MAX_KEY_PARTS: usize = 20;

impl ProblemFile {
    /// Overrides a parameter, as in `set("loading", "0.2")`, or any other key, as in
    /// `set("claims.file", "other.csv")`. The value is written as in a file, but text needs no quotes.
    ///
    /// Entries of the file that the new one takes the place of are dropped: `premium` for `loading`, or a
    /// distribution for a data file. The value itself is checked by [`build`](Self::build).
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let (key, value) = (key.trim(), value.trim());
        let full_key = self.full_key(key)?;
        self.insert(&full_key, item::parse_override(key, value))?;
        self.changes.push(Change::Set(key.to_owned(), value.to_owned()));
        Ok(())
    }

    /// Gives the table `claims` or `random.NAME` the empirical distribution of `values`.
    pub fn set_data(&mut self, table: &str, values: &[f64]) -> Result<()> {
        let of_claims = table == "claims";
        let is_bad = |value: &f64| !value.is_finite() || of_claims && *value < 0.0;
        if let Some(index) = values.iter().position(is_bad) {
            let wanted = if of_claims { "finite and not negative" } else { "finite" };
            let cause = format!("the value at index {index} is {}, and each must be {wanted}", values[index]);
            return Err(Error::invalid(table, cause));
        }
        let law =
            Distribution::empirical(values).map_err(|_| Error::invalid(table, "there are no values"))?;
        let key = format!("{table}.file");
        let item = item::parse_override(&key, &format!("{} values", values.len()));
        self.insert(&key, Item { value: Value::Data(law), ..item })?;
        self.changes.push(Change::Data(table.to_owned(), values.into()));
        Ok(())
    }

    /// The dotted path of `key`, which may be just the name of a parameter or a part of the objective.
    fn full_key(&self, key: &str) -> Result<String> {
        let root = Entry::root(self);
        let name = key.strip_prefix("parameters.").unwrap_or(key);
        let written = root.get("parameters").map_or(&[][..], |table| table.item.children());
        let spec = root.get("model").map(|name| model::spec(&name)).transpose()?;
        let of_model = spec.iter().flat_map(|spec| spec.parameters).map(|parameter| parameter.name);
        let mut known: Vec<&str> = of_model.collect();
        known.extend(
            written
                .iter()
                .map(|item| item.key.as_str())
                .filter(|name| spec.is_none_or(|spec| spec.parameter(name).is_none())),
        );
        if known.contains(&name) {
            return Ok(format!("parameters.{name}"));
        }
        let objective = ["minimize", "maximize"].into_iter().find(|table| root.get(table).is_some());
        if let Some(table) = objective.filter(|_| own::OBJECTIVE_KEYS.contains(&key)) {
            return Ok(format!("{table}.{key}"));
        }
        if name.contains('.') || matches!(key, "title" | "model" | "claims") {
            return Ok(key.to_owned());
        }
        Err(Error::invalid(key, unknown("parameter", name, known)).in_file(&self.path.to_string_lossy()))
    }

    fn insert(&mut self, full_key: &str, new: Item) -> Result<()> {
        let path: Vec<&str> = full_key.split('.').collect();
        if path.len() > MAX_KEY_PARTS || path.contains(&"") {
            return Err(Error::invalid(full_key, "a key is a few names joined by dots, such as claims.file"));
        }
        let is_model = Entry::root(self).get("model").is_some();
        let mut root = Item::clone(&self.root);
        let mut table = &mut root;
        for &key in &path[..path.len() - 1] {
            let siblings = children(table, key, full_key)?;
            let index = siblings.iter().position(|item| item.key == key).unwrap_or_else(|| {
                siblings.push(Item { key: key.into(), value: Value::Table(Vec::new()), ..new.clone() });
                siblings.len() - 1
            });
            table = &mut siblings[index];
        }
        // `x = [0, 1]` is short for `x = { range = [0, 1] }`.
        if matches!((&path[..], &table.value), (["state" | "control", _, _], Value::List(_))) {
            table.value = Value::Table(vec![Item { key: "range".into(), ..table.clone() }]);
        }
        let siblings = children(table, &new.key, full_key)?;
        let is_dropped = |old: &Item| match path[0] {
            "parameters" => is_model && are_rivals(&MODEL_RIVALS, old, &new),
            "claims" | "random" => is_dropped_from_law(old, &new),
            _ => false,
        };
        let was_named = siblings.iter().any(|old| old.key == "distribution");
        let ends_shift = |old: &Item| old.key == "shift" && new.key == "file" && was_named;
        let is_data = matches!(new.value, Value::Data(_));
        siblings.retain(|old| {
            let is_firm = old.set_by.is_some() && !is_data && !matches!(old.value, Value::Data(_));
            old.key == new.key || is_firm || !(is_dropped(old) || ends_shift(old))
        });
        match siblings.iter_mut().find(|old| old.key == new.key) {
            Some(old) => *old = new,
            None => siblings.push(new),
        }
        self.root = Arc::new(root);
        Ok(())
    }
}

/// The entries among which `key` stands or can be added.
fn children<'a>(item: &'a mut Item, key: &str, full_key: &str) -> Result<&'a mut Vec<Item>> {
    let count = item.children().len();
    let is_present = item.children().iter().any(|child| child.key == key);
    match &mut item.value {
        Value::List(_) if !is_present => {
            Err(Error::invalid(full_key, format!("the entries of this list are numbered 1 to {count}")))
        }
        Value::Table(items) | Value::List(items) => Ok(items),
        _ => Err(Error::invalid(full_key, "this key leads through an entry that is no table")),
    }
}

fn are_rivals(rivals: &[[&str; 2]], old: &Item, new: &Item) -> bool {
    rivals.iter().any(|pair| pair.contains(&old.key.as_str()) && pair.contains(&new.key.as_str()))
}

fn is_dropped_from_law(old: &Item, new: &Item) -> bool {
    let key = old.key.as_str();
    match (new.key.as_str(), &new.value) {
        (_, Value::Data(_)) => key != "shift",
        ("file", _) => key != "shift" && !data::KEYS.contains(&key),
        ("distribution", Value::Text(name)) => {
            key != "shift" && !FAMILIES.iter().any(|(family, keys)| family == name && keys.contains(&key))
        }
        _ => are_rivals(&LAW_RIVALS, old, new),
    }
}
