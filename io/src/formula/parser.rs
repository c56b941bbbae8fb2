//! From tokens to postfix code, by precedence climbing.

use std::ops::Range;

use super::lexer::{Operator, Token, tokens};
use super::{Result, refuse};

/// The most characters in a formula.
const MAX_LENGTH: usize = 20_000;
/// The most brackets, calls, signs and operators that may be open at once.
const MAX_DEPTH: usize = 200;

const COMPARISON: u8 = 3;
/// A leading sign binds more tightly than a product, and less than a power.
const SIGN: u8 = 6;

/// A parsed formula.
pub(crate) struct Formula<'a> {
    pub(super) text: &'a str,
    /// Each step takes its operands from a stack. Its bytes are those of the whole part that it completes.
    pub(super) code: Vec<(Step<'a>, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Number(f64),
    Name(&'a str),
    /// A name that is raised to a power, where `e` is Euler's number.
    Base(&'a str),
    Negate,
    Binary(Operator),
    Call(&'a str, usize),
}

impl<'a> Formula<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        if text.chars().nth(MAX_LENGTH).is_some() {
            let cause = format!(
                "a formula can be at most {MAX_LENGTH} characters long; name parts of it in [parameters]"
            );
            return refuse(&(0..1), cause);
        }
        let mut parser = Parser { tokens: tokens(text)?, next: 0, code: Vec::new() };
        parser.expression(0, 0)?;
        match parser.take() {
            (Token::End, _) => Ok(Self { text, code: parser.code }),
            (Token::Close, span) => refuse(&span, "this bracket closes nothing"),
            (token, span) => refuse(&span, misplaced(token)),
        }
    }

    /// The names whose values it reads, with their bytes.
    pub(crate) fn names(&self) -> impl Iterator<Item = (&'a str, Range<usize>)> {
        self.code.iter().filter_map(|(step, span)| match step {
            Step::Name(name) | Step::Base(name) => Some((*name, span.clone())),
            _ => None,
        })
    }
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    code: Vec<(Step<'a>, Range<usize>)>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn take(&mut self) -> (Token<'a>, Range<usize>) {
        let token = self.tokens[self.next].clone();
        self.next += usize::from(token.0 != Token::End);
        token
    }

    fn emit(&mut self, step: Step<'a>, start: usize) {
        self.code.push((step, start..self.tokens[self.next - 1].1.end));
    }

    /// Reads on while the operators bind at least as tightly as `weakest`.
    fn expression(&mut self, weakest: u8, depth: usize) -> Result<()> {
        let first = self.tokens[self.next].1.clone();
        if depth > MAX_DEPTH {
            let cause =
                format!("a formula can be nested at most {MAX_DEPTH} deep; name parts of it in [parameters]");
            return refuse(&first, cause);
        }
        self.operand(depth + 1)?;
        let mut compared = false;
        while let Token::Operator(operator) = self.peek() {
            let strength = strength(operator);
            if strength < weakest {
                break;
            }
            let (_, span) = self.take();
            if strength == COMPARISON && std::mem::replace(&mut compared, true) {
                return refuse(&span, "comparisons do not chain; write `a < x and x < b`");
            }
            self.expression(if operator == Operator::Power { SIGN } else { strength + 1 }, depth + 1)?;
            self.emit(Step::Binary(operator), first.start);
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        let (token, span) = self.take();
        let step = match (token, self.peek()) {
            (Token::Number(number), _) => Step::Number(number),
            (Token::Name(name), Token::Open) => Step::Call(name, self.arguments(depth)?),
            (Token::Name(name), Token::Operator(Operator::Power)) => Step::Base(name),
            (Token::Name(name), _) => Step::Name(name),
            (Token::Operator(Operator::Plus), _) => return self.expression(SIGN, depth),
            (Token::Operator(Operator::Minus), _) => self.expression(SIGN, depth).map(|()| Step::Negate)?,
            (Token::Open, _) => return self.expression(0, depth).and_then(|()| self.close(&span)),
            (Token::End, _) if self.next == 0 => return refuse(&span, "the formula is empty"),
            (Token::End, _) => {
                return refuse(&span, "the formula ends where a number or a name should follow");
            }
            _ => return refuse(&span, "a number, a name or `(` should stand here"),
        };
        self.emit(step, span.start);
        Ok(())
    }

    fn arguments(&mut self, depth: usize) -> Result<usize> {
        let (_, open) = self.take();
        let mut count = 1;
        self.expression(0, depth)?;
        while self.peek() == Token::Comma {
            self.take();
            self.expression(0, depth)?;
            count += 1;
        }
        self.close(&open).map(|()| count)
    }

    fn close(&mut self, open: &Range<usize>) -> Result<()> {
        match self.take() {
            (Token::Close, _) => Ok(()),
            (Token::End, _) => refuse(open, "this bracket is never closed"),
            (token, span) => refuse(&span, misplaced(token)),
        }
    }
}

fn strength(operator: Operator) -> u8 {
    use Operator::*;
    match operator {
        Or => 1,
        And => 2,
        Less | AtMost | Greater | AtLeast | Equal | NotEqual => COMPARISON,
        Plus | Minus => 4,
        Times | Divide => 5,
        Power => 7,
    }
}

/// Why `token` cannot follow a complete operand.
fn misplaced(token: Token) -> &'static str {
    match token {
        Token::Comma => "a comma can only part the arguments of a function; write decimals with a point",
        _ => "an operator is missing before this; write `*` to multiply",
    }
}
