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
