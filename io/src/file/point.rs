//! Points as they are typed: `t=0,x=1`.

use std::ops::Range;

use hjbkit::{Point, Problem};

use crate::error::unknown;
use crate::formula::{Formula, Scope, is_name, split_list};
use crate::{Error, Result};

pub(super) fn parse(text: &str, problem: &Problem, scope: &mut Scope) -> Result<Point> {
    let refuse = |span: Range<usize>, cause: String| Error::invalid("point", cause).quoting(text, span);
    let states: Vec<&str> = problem.states().iter().map(|state| state.name()).collect();
    let names = [&states[..], &["t"]].concat();
    let form = states.iter().map(|name| format!("{name}=1.5")).collect::<Vec<_>>().join(",");
    let mut values = vec![None; names.len()];
    let parts = split_list(text);
    for part in parts.iter().cloned() {
        let named = text[part.clone()].split_once('=').filter(|(name, _)| is_name(name.trim()));
        let (name, start) = match named {
            Some((name, value)) => (name.trim(), part.end - value.len()),
            None if states.len() == 1 && parts.len() == 1 => (states[0], part.start),
            None => {
                let cause =
                    format!("write a point as in {form}: a number may have a decimal point, but no comma");
                return Err(refuse(part, cause));
            }
        };
        let Some(index) = names.iter().position(|&known| known == name) else {
            return Err(refuse(part, unknown("state", name, names.iter().copied())));
        };
        let value = Formula::parse(&text[start..part.end])
            .and_then(|formula| formula.expression(scope))
            .map_err(|mistake| refuse(start + mistake.span.start..start + mistake.span.end, mistake.cause))?;
        let number = value.as_constant().filter(|number| number.is_finite());
        let number = number.ok_or_else(|| refuse(part.clone(), format!("{name} must be a finite number")))?;
        if values[index].replace(number).is_some() {
            return Err(refuse(part, format!("{name} is given twice")));
        }
    }
    let given = states.iter().zip(&values).map(|(name, value)| {
        value.ok_or_else(|| {
            refuse(0..text.len(), format!("{name} is missing; a point is written as in {form}"))
        })
    });
    Ok(Point::new(given.collect::<Result<Vec<_>>>()?).at_time(values[states.len()].unwrap_or(0.0)))
}
