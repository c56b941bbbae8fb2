//! The tree of a problem file's values, each with the text that it came from.

use std::ops::Range;
use std::sync::Arc;

use hjbkit::Distribution;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(super) struct Item {
    /// In a list, the position from 1.
    pub key: String,
    pub value: Value,
    pub key_span: Range<usize>,
    pub span: Range<usize>,
    /// The text that the spans refer to, if that is an override and not the file.
    pub set_by: Option<Arc<str>>,
}

#[derive(Debug, Clone)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    Date,
    List(Vec<Item>),
    /// In the order written.
    Table(Vec<Item>),
    /// The law of observations that are held in memory.
    Data(Distribution),
}

impl Item {
    pub(super) fn children(&self) -> &[Self] {
        match &self.value {
            Value::List(items) | Value::Table(items) => items,
            _ => &[],
        }
    }
}

/// The root table of a file.
pub(super) fn parse(source: &str) -> Result<Item> {
    let (table, errors) = DeTable::parse_recoverable(source);
    let first = errors
        .iter()
        .filter(|error| !is_unicode_key(source, error))
        .min_by_key(|error| error.span().map(|span| span.start));
    if let Some(error) = first {
        let span = error.span().unwrap_or(0..0);
        return Err(Error::invalid("", syntax_cause(source, error.message(), &span)).located(source, span));
    }
    let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    Ok(convert(String::new(), 0..0, root, None, 0))
}

/// The item of the override `key = value`, where a value that is not TOML is text.
pub(super) fn parse_override(key: &str, value: &str) -> Item {
    let line: Arc<str> = format!("{key} = {value}").into();
    let (start, name) = (line.len() - value.len(), key.rsplit('.').next().unwrap_or(key).to_owned());
    let (parsed, errors) = DeValue::parse_recoverable(value);
    let is_toml =
        errors.iter().all(|error| is_unicode_key(value, error)) && parsed.span() == (0..value.len());
    let parsed = if is_toml && !parsed.get_ref().is_datetime() {
        parsed
    } else {
        Spanned::new(0..value.len(), DeValue::String(value.into()))
    };
    convert(name, 0..key.len(), parsed, Some(&line), start)
}

/// TOML wants a key such as `σ` in quotes, and we do not.
fn is_unicode_key(source: &str, error: &toml::de::Error) -> bool {
    let offending = error.span().and_then(|span| source.get(span)).unwrap_or("?");
    error.message().starts_with("invalid unquoted key")
        && offending.chars().all(|c| !c.is_ascii() && crate::formula::is_name(&format!("_{c}")))
}

fn syntax_cause(source: &str, message: &str, span: &Range<usize>) -> String {
    let (before, after) = source.split_at(source.floor_char_boundary(span.start));
    let (head, tail) = (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""));
    let line = format!("{head}{}", tail.split('#').next().unwrap_or(""));
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = value.trim_start_matches('-');
    let remedy = if line.contains(char::REPLACEMENT_CHARACTER) {
        "save the file as UTF-8"
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        "use straight quotes"
    } else if line.chars().any(|c| c.is_whitespace() && !c.is_ascii() || matches!(c, '\u{200b}' | '\u{feff}'))
    {
        "this line holds a special space; type it again"
    } else if message.contains("escape") || message.contains("unicode") {
        "put a path with backslashes in single quotes"
    } else if unsigned.split_once(',').is_some_and(|(whole, rest)| is_digits(whole) && is_digits(rest)) {
        "write numbers with a decimal point and without commas"
    } else if value.parse::<f64>().is_ok() {
        "write numbers as in 0.5, 5.0, 1e-3 or inf"
    } else if !value.is_empty() && !value.contains(['"', '\'']) && !message.contains("duplicate") {
        "put a formula or a word in quotes"
    } else if !line.contains(['=', '[']) && !before.contains('=') {
        "a problem file has lines such as `key = value`"
    } else {
        return message.to_owned();
    };
    format!("{message}; {remedy}")
}

fn convert(
    key: String,
    key_span: Range<usize>,
    value: Spanned<DeValue>,
    set_by: Option<&Arc<str>>,
    offset: usize,
) -> Item {
    let moved = |span: Range<usize>| span.start + offset..span.end + offset;
    let span = moved(value.span());
    // A number too large for a float becomes NaN, and is refused as such.
    let finite = |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite() || text.ends_with("inf"));
    let value = match value.into_inner() {
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Float(number) => Value::Number(finite(number.as_str()).unwrap_or(f64::NAN)),
        DeValue::Integer(number) => Value::Number(match number.radix() {
            10 => finite(number.as_str()).unwrap_or(f64::NAN),
            radix => i64::from_str_radix(number.as_str(), radix).map_or(f64::NAN, |whole| whole as f64),
        }),
        DeValue::Boolean(flag) => Value::Flag(flag),
        DeValue::Datetime(_) => Value::Date,
        DeValue::Array(values) => {
            let item = |(index, value): (usize, Spanned<DeValue>)| {
                convert((index + 1).to_string(), moved(value.span()), value, set_by, offset)
            };
            Value::List(values.into_iter().enumerate().map(item).collect())
        }
        DeValue::Table(table) => {
            let mut items: Vec<Item> = (table.into_iter())
                .map(|(key, value)| {
                    convert(key.get_ref().to_string(), moved(key.span()), value, set_by, offset)
                })
                .collect();
            items.sort_by_key(|item| item.key_span.start);
            Value::Table(items)
        }
    };
    Item { key, value, key_span, span, set_by: set_by.cloned() }
}
