//! Splitting a formula into tokens.

use std::ops::Range;

use super::{Result, refuse};
use crate::error::shortened;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Or,
    And,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    NotEqual,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Operator(Operator),
    Open,
    Close,
    Comma,
    End,
}

/// Longer spellings come first. The typeset signs are those that come along when a formula is pasted.
const SIGNS: [(&str, Token); 24] = {
    use Operator::*;
    use Token::Operator as Sign;
    [
        ("**", Sign(Power)),
        ("*", Sign(Times)),
        ("(", Token::Open),
        (")", Token::Close),
        ("+", Sign(Plus)),
        ("-", Sign(Minus)),
        (",", Token::Comma),
        ("/", Sign(Divide)),
        ("^", Sign(Power)),
        ("<=", Sign(AtMost)),
        (">=", Sign(AtLeast)),
        ("==", Sign(Equal)),
        ("!=", Sign(NotEqual)),
        ("<", Sign(Less)),
        (">", Sign(Greater)),
        ("−", Sign(Minus)),
        ("–", Sign(Minus)),
        ("×", Sign(Times)),
        ("·", Sign(Times)),
        ("⋅", Sign(Times)),
        ("≤", Sign(AtMost)),
        ("≥", Sign(AtLeast)),
        ("≠", Sign(NotEqual)),
        ("∞", Token::Number(f64::INFINITY)),
    ]
};

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// Digits, subscript digits and combining accents, but no superscripts, which would read as powers.
fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '₀'..='₉' | '\u{300}'..='\u{36f}')
}

/// Whether a formula can use `text` as a name.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name) && !matches!(text, "and" | "or")
}

/// The tokens with their bytes. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, length) = if starts_name(first) {
            let name = rest.split(|c| !continues_name(c)).next().unwrap_or(rest);
            let token = match name {
                "and" => Token::Operator(Operator::And),
                "or" => Token::Operator(Operator::Or),
                _ => Token::Name(name),
            };
            (token, name.len())
        } else if first.is_ascii_digit() || first == '.' {
            let digits = &rest[..number_length(rest)];
            (Token::Number(number(digits, &(start..start + digits.len()))?), digits.len())
        } else if let Some((sign, token)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
            (*token, sign.len())
        } else {
            return refuse(&(start..start + first.len_utf8()), stray(first));
        };
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.trim_end().len()..text.len()));
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let run = |text: &str| text.bytes().take_while(|&byte| byte.is_ascii_digit() || byte == b'.').count();
    let mantissa = run(text);
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if run(digits) == 0 { mantissa } else { text.len() - digits.len() + run(digits) }
}

fn number(digits: &str, span: &Range<usize>) -> Result<f64> {
    match digits.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        Ok(_) => refuse(span, "this number is too large; write `inf` for infinity"),
        Err(_) => refuse(span, format!("`{}` is not a number", shortened(digits))),
    }
}

fn stray(c: char) -> String {
    let remedy = match c {
        '=' => "; write `==` to compare",
        '[' | ']' | '{' | '}' => "; use round brackets",
        '|' => "; write `abs(x)` or `or`",
        '&' => "; write `and`",
        '%' => "; write 5% as 0.05",
        '²' | '³' => "; write a power with `^`",
        '√' => "; write `sqrt(x)`",
        '\\' => "; write names without a backslash",
        _ => "",
    };
    format!("{c:?} cannot stand in a formula{remedy}")
}
