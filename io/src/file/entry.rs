//! Reading an item as the kind of thing that its key calls for, with errors that point at it.

use std::ops::Range;

use super::{Item, ProblemFile, Value};
use crate::error::unknown;
use crate::formula::{Mistake, is_name};
use crate::{Error, Result};

/// An item of a file, and its dotted key.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    pub file: &'a ProblemFile,
    pub item: &'a Item,
    pub place: String,
}

/// Moving about.
impl<'a> Entry<'a> {
    pub(super) fn root(file: &'a ProblemFile) -> Self {
        Self { file, item: &file.root, place: String::new() }
    }

    fn child(&self, item: &'a Item) -> Self {
        let place =
            if self.place.is_empty() { item.key.clone() } else { format!("{}.{}", self.place, item.key) };
        Self { file: self.file, item, place }
    }

    pub(super) fn key(&self) -> &'a str {
        &self.item.key
    }

    pub(super) fn get(&self, key: &str) -> Option<Self> {
        self.item.children().iter().find(|item| item.key == key).map(|item| self.child(item))
    }

    /// The entry `key`, whose `form` the error shows if it is missing.
    pub(super) fn require(&self, key: &str, form: &str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.key_error(format!("`{key}` is missing; add `{key} = {form}`")))
    }

    /// The deepest entry along a dotted path.
    pub(super) fn nearest(self, path: &str) -> Self {
        let (key, rest) = path.split_once('.').unwrap_or((path, ""));
        match self.get(key) {
            Some(child) => child.nearest(rest),
            None => self,
        }
    }

    /// The entries of the table `key`, whose keys are names of the user's. A missing table has none.
    pub(super) fn named(&self, key: &str) -> Result<Vec<Self>> {
        let entries = self.get(key).map_or(Ok(Vec::new()), |table| table.table())?;
        match entries.iter().find(|entry| !is_name(entry.key())) {
            Some(entry) => Err(entry.key_error(
                "a name starts with a letter, has only letters, digits and `_`, and is not `and` or `or`",
            )),
            None => Ok(entries),
        }
    }
}

/// Reading.
impl<'a> Entry<'a> {
    pub(super) fn is_table(&self) -> bool {
        matches!(self.item.value, Value::Table(_))
    }

    pub(super) fn table(&self) -> Result<Vec<Self>> {
        if self.is_table() { Ok(self.children()) } else { Err(self.mismatch("a table")) }
    }

    /// Checks that this is a table with no keys but the `known`.
    pub(super) fn allow(&self, known: &[&str]) -> Result<()> {
        match self.table()?.iter().find(|entry| !known.contains(&entry.key())) {
            Some(stray) => Err(stray.key_error(unknown("key", stray.key(), known.iter().copied()))),
            None => Ok(()),
        }
    }

    pub(super) fn list(&self) -> Result<Vec<Self>> {
        match self.item.value {
            Value::List(_) => Ok(self.children()),
            _ => Err(self.mismatch("a list in square brackets")),
        }
    }

    pub(super) fn pair(&self) -> Result<[Self; 2]> {
        let ends = self.list().ok().and_then(|ends| ends.try_into().ok());
        let ends: [Self; 2] = ends.ok_or_else(|| self.error("a range is written [low, high]"))?;
        Ok(ends.map(|end| Self { place: self.place.clone(), ..end }))
    }

    /// A number counts as the text that it was written as.
    pub(super) fn text(&self) -> Result<&'a str> {
        match &self.item.value {
            Value::Text(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
                Err(self.error("this text is in an unknown encoding; save the file as UTF-8"))
            }
            Value::Text(text) => Ok(text),
            Value::Number(_) => Ok(self.written()),
            _ => Err(self.mismatch("text in quotes")),
        }
    }

    pub(super) fn flag(&self) -> Result<bool> {
        if let Value::Flag(flag) = self.item.value { Ok(flag) } else { Err(self.mismatch("true or false")) }
    }

    /// The meaning of the word that stands here, which is a `kind` of thing.
    pub(super) fn choice<T: Copy>(&self, kind: &str, words: &[(&str, T)]) -> Result<T> {
        let word = self.text()?;
        let meaning = words.iter().find(|(known, _)| *known == word).map(|(_, meaning)| *meaning);
        meaning.ok_or_else(|| self.error(unknown(kind, word, words.iter().map(|(known, _)| *known))))
    }

    fn children(&self) -> Vec<Self> {
        self.item.children().iter().map(|item| self.child(item)).collect()
    }

    fn origin(&self) -> &'a str {
        self.item.set_by.as_deref().unwrap_or(&self.file.source)
    }

    fn written(&self) -> &'a str {
        self.origin().get(self.item.span.clone()).unwrap_or("")
    }
}

/// Errors.
impl Entry<'_> {
    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        self.mark(Error::invalid(&self.place, cause), self.value_span())
    }

    pub(super) fn key_error(&self, cause: impl Into<String>) -> Error {
        self.mark(Error::invalid(&self.place, cause), self.item.key_span.clone())
    }

    pub(super) fn mismatch(&self, wanted: &str) -> Error {
        let found = match self.item.value {
            Value::Number(_) => "a number",
            Value::Text(_) => "text",
            Value::Flag(_) => "a truth value",
            Value::Date => "a date",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
            Value::Data(_) => "data",
        };
        self.error(format!("it must be {wanted}, and is {found}"))
    }

    /// The error for a mistake in the formula `text` that stands here.
    pub(super) fn mistake(&self, text: &str, mistake: Mistake) -> Error {
        let written = self.written();
        let quotes = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quotes| written.starts_with(quotes));
        // Escapes and continued lines make what is written longer than the text, which is found within it.
        let position = |end: usize| {
            let mut rest = &written[quotes.map_or(0, str::len)..];
            for c in text[..end].chars().filter(|c| !c.is_whitespace()) {
                rest = rest.split_once(c).map_or(rest, |(_, after)| after);
            }
            self.item.span.end - rest.len()
        };
        let first = text[mistake.span.clone()].chars().next().map_or(0, char::len_utf8);
        let span = position(mistake.span.start + first).saturating_sub(first)..position(mistake.span.end);
        self.mark(Error::invalid(&self.place, mistake.cause), span)
    }

    pub(super) fn value_span(&self) -> Range<usize> {
        if self.is_table() { &self.item.key_span } else { &self.item.span }.clone()
    }

    /// Points `error` at some bytes of the text that this entry came from.
    pub(super) fn mark(&self, error: Error, span: Range<usize>) -> Error {
        let error = error.in_file(&self.file.path.to_string_lossy());
        match &self.item.set_by {
            _ if self.place.is_empty() => error,
            Some(line) => error.quoting(line, span),
            None => error.located(&self.file.source, span),
        }
    }
}
