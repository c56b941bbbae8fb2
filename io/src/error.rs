//! What is wrong with an input, and where.

use std::fmt;
use std::ops::Range;

/// The most characters of a line that a message shows on either side of the fault.
const CONTEXT: usize = 60;

/// Why there is no result.
///
/// ```
/// use hjbkit_io::{Error, ProblemFile};
///
/// let Err(Error::Invalid(fault)) = ProblemFile::parse("modl = 'classical'")?.build() else { panic!() };
/// assert!(fault.cause.contains("did you mean `model`?"));
/// assert_eq!(fault.location.map(|at| (at.line, at.column)), Some((1, 1)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong, or the problem that it states has no finite answer.
    #[error("{0}")]
    Invalid(Box<Fault>),
    /// The monitor asked for the work to end.
    #[error("interrupted")]
    Interrupted,
}

/// A result whose error is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// One mistake in the input.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file at fault, if there is one.
    pub file: Option<String>,
    /// The key or option at fault, such as `dynamics.dx`. It may be empty.
    pub place: String,
    /// What is wrong there and, where one is known, the remedy.
    pub cause: String,
    /// Where it stands in the text of the problem.
    pub location: Option<Location>,
    /// The offending text, with a line of marks under it.
    pub excerpt: Option<String>,
}

/// A position in a text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl Error {
    /// An [`Error::Invalid`] that points into no text.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn invalid(place: impl Into<String>, cause: impl Into<String>) -> Self {
        let (place, cause) = (place.into(), cause.into());
        Self::Invalid(Box::new(Fault { file: None, place, cause, location: None, excerpt: None }))
    }

    /// Names the file, unless `file` is empty.
    pub(crate) fn in_file(self, file: &str) -> Self {
        self.amend(|fault| fault.file = Some(file.to_owned()).filter(|file| !file.is_empty()))
    }

    /// Points at the bytes `span` of a problem's text.
    pub(crate) fn located(self, text: &str, span: Range<usize>) -> Self {
        let before = &text[..text.floor_char_boundary(span.start)];
        let line = 1 + before.matches('\n').count();
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        self.amend(|fault| {
            fault.location = Some(Location { line, column });
            fault.excerpt = Some(excerpt(&line.to_string(), text, span));
        })
    }

    /// Shows the bytes `span` of a text that is in no file.
    pub(crate) fn quoting(self, text: &str, span: Range<usize>) -> Self {
        self.amend(|fault| fault.excerpt = Some(excerpt("", text, span)))
    }

    fn amend(mut self, change: impl FnOnce(&mut Fault)) -> Self {
        if let Self::Invalid(fault) = &mut self {
            change(fault);
        }
        self
    }
}

/// [`Study::explain`](crate::Study::explain) also finds the line.
impl From<hjbkit::Error> for Error {
    fn from(error: hjbkit::Error) -> Self {
        match error {
            hjbkit::Error::Invalid { place, cause } => Self::invalid(place, cause),
            hjbkit::Error::Interrupted => Self::Interrupted,
            other => Self::invalid("", other.to_string()),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.location) {
            (Some(file), Some(at)) => write!(f, "{file}:{}:{}: ", at.line, at.column)?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(at)) => write!(f, "line {}, column {}: ", at.line, at.column)?,
            (None, None) => {}
        }
        if !self.place.is_empty() {
            write!(f, "{}: ", shortened(&self.place))?;
        }
        f.write_str(&self.cause)?;
        self.excerpt.iter().try_for_each(|excerpt| write!(f, "\n{excerpt}"))
    }
}

fn excerpt(label: &str, text: &str, span: Range<usize>) -> String {
    let start = text.floor_char_boundary(span.start);
    let before: Vec<char> =
        text[..start].chars().rev().take_while(|&c| c != '\n').take(CONTEXT + 1).collect();
    let lead = if before.len() > CONTEXT { "..." } else { "" };
    let before: String = lead.chars().chain(before.into_iter().rev().map(visible)).collect();
    let rest = text[start..].split('\n').next().unwrap_or_default();
    let marked = rest.char_indices().take(CONTEXT).filter(|(at, _)| start + at < span.end).count();
    let (indent, marks) = (" ".repeat(before.chars().count()), "^".repeat(marked.max(1)));
    let (rest, gutter) = (cut(rest, marked + CONTEXT), " ".repeat(label.len()));
    format!("  {label} | {before}{rest}\n  {gutter} | {indent}{marks}")
}

/// A user's text, made fit to stand in a message.
pub(crate) fn shortened(text: &str) -> String {
    cut(text, CONTEXT)
}

fn cut(text: &str, most: usize) -> String {
    let end = if text.chars().nth(most).is_some() { "..." } else { "" };
    text.chars().take(most).map(visible).chain(end.chars()).collect()
}

/// Control characters would move the marks, or command the terminal.
fn visible(c: char) -> char {
    match c {
        '\t' | '\n' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// "unknown key `a`; did you mean `b`?", or a list of what is known if nothing is near.
pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let name = shortened(name);
    match nearest(&name, known.iter().copied()) {
        Some(near) => format!("unknown {kind} `{name}`; did you mean `{near}`?"),
        None if known.is_empty() => format!("unknown {kind} `{name}`; there are none here"),
        None => format!("unknown {kind} `{name}`; known here: {}", cut(&known.join(", "), 5 * CONTEXT)),
    }
}

/// The known name that `name` is likely a slip for.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = shortened(name).to_lowercase();
    let length = name.chars().count();
    let distance = |candidate: &str| {
        let lower = shortened(candidate).to_lowercase();
        let edits = strsim::osa_distance(&name, &lower);
        let is_part = length.min(lower.len()) >= 3 && (lower.contains(&name) || name.contains(&lower));
        (edits <= (length + 1) / 3 || is_part).then_some(edits)
    };
    known.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate))).min().map(|best| best.1)
}
