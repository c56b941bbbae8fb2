//! The formula language: text is split into tokens, parsed into postfix code, and evaluated in a scope.

mod evaluate;
mod functions;
mod lexer;
mod parser;
mod scope;

use std::ops::Range;

pub(crate) use lexer::is_name;
pub(crate) use parser::Formula;
pub(crate) use scope::{Differential, Scope};

/// What is wrong with the bytes `span` of a formula.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub span: Range<usize>,
    pub cause: String,
}

type Result<T> = std::result::Result<T, Mistake>;

fn refuse<T>(span: &Range<usize>, cause: impl Into<String>) -> Result<T> {
    Err(Mistake { span: span.clone(), cause: cause.into() })
}

/// The bytes between the commas that are outside brackets, so that `max(a, b)` and `[0, 1]` stay whole.
pub(crate) fn split_list(text: &str) -> Vec<Range<usize>> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_isize);
    for (at, c) in text.char_indices() {
        depth += isize::from("([{".contains(c)) - isize::from(")]}".contains(c));
        if c == ',' && depth == 0 {
            parts.push(start..at);
            start = at + 1;
        }
    }
    parts.push(start..text.len());
    parts
}
