//! Files that name a model.

use hjbkit::{Expr, Var};
use hjbkit_models::{Arguments, ModelSpec, catalogue};

use super::names::{Definition, Names};
use super::{Entry, Study, own};
use crate::Result;
use crate::error::unknown;

/// What formulas call the claim size.
const CLAIM: &str = "Y";

pub(super) fn spec(name: &Entry) -> Result<&'static ModelSpec> {
    name.choice("model", &catalogue().iter().map(|spec| (spec.name, spec)).collect::<Vec<_>>())
}

pub(super) fn build<'a>(root: &Entry<'a>, name: &Entry<'a>) -> Result<Study> {
    let spec = spec(name)?;
    if let Some(table) = own::TABLES.iter().find_map(|table| root.get(table)) {
        return Err(table.key_error("a file names a `model` or states a problem of its own, and not both"));
    }
    if let Some(loose) = spec.parameters.iter().find_map(|parameter| root.get(parameter.name)) {
        return Err(loose.key_error("this belongs under a line `[parameters]`"));
    }
    root.allow(&["format", "title", "model", "parameters", "claims"])?;

    let mut names = Names::new();
    if let Some(claims) = root.get("claims") {
        names.defer(CLAIM, Definition::Claim(claims));
    }
    // The claim size is the placeholder, so other arguments borrow a variable of a problem that is never built.
    let arguments = spec.parameters.iter().filter_map(|parameter| parameter.argument);
    let mut borrowed = vec![(CLAIM, Var::placeholder())];
    for argument in arguments.filter(|&argument| argument != CLAIM) {
        let var = names.builder.state(argument, 0.0, 1.0);
        names.scope.define(argument, var);
        borrowed.push((argument, var));
    }
    let parameters = root.named("parameters")?;
    for entry in &parameters {
        names.reserve(entry)?;
        names.defer(entry.key(), Definition::Parameter(entry.clone()));
    }
    if spec.takes_claims {
        root.get("claims")
            .ok_or_else(|| name.error("this model needs a table [claims]: a distribution or a file"))?;
    }
    parameters.iter().try_for_each(|entry| names.resolve(entry.key()))?;
    names.resolve(CLAIM)?;

    let mut arguments = Arguments::default();
    for entry in &parameters {
        match (spec.parameter(entry.key()), names.value(entry.key())) {
            (Some(parameter), Some(value)) => {
                let argument = borrowed.iter().find(|(name, _)| Some(*name) == parameter.argument);
                arguments = arguments.formula(parameter.name, in_placeholder(entry, value, argument)?);
            }
            // A name of the user's own is a helper if some formula reads it, and otherwise a slip.
            _ if names.used.contains(entry.key()) => {}
            _ => {
                let known = spec.parameters.iter().map(|parameter| parameter.name);
                return Err(entry.key_error(unknown("parameter", entry.key(), known)));
            }
        }
    }
    if let Some((_, law)) = names.scope.randoms.first() {
        arguments = arguments.claims(law.clone());
    }
    let model = spec.build(&arguments).map_err(|error| root.file.explain(error))?;

    let scope = &mut names.scope;
    scope.keep_only(|name, value| name == CLAIM || value.as_constant().is_some());
    let problem = model.problem();
    for name in problem.states().iter().map(|state| state.name()).chain(problem.control_names()) {
        problem.variable(name).into_iter().for_each(|var| scope.define(name, var));
    }
    Study::new(root, problem.clone(), Some(model), names)
}

/// `value` as a function of the placeholder, which takes the place of its one `argument`.
fn in_placeholder(entry: &Entry, value: &Expr, argument: Option<&(&str, Var)>) -> Result<Expr> {
    match argument {
        None if value.as_constant().is_some() => Ok(value.clone()),
        None => {
            Err(entry
                .error(format!("it must be a fixed number; the claim size can stand in a mean, E({CLAIM})")))
        }
        Some(&(_, var)) if value.substitute(var, 1.0).as_constant().is_some() => {
            Ok(value.substitute(var, Var::placeholder()))
        }
        Some((name, _)) => Err(entry.error(format!("it can depend only on `{name}` and on parameters"))),
    }
}
