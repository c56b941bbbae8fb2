//! From the bytes of a problem file to its text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, Result};

/// The most bytes in a problem file.
const MAX_BYTES: u64 = 16_000_000;

/// Bytes that are not valid become U+FFFD, which is harmless in a comment and refused elsewhere.
pub(super) fn read(path: &Path) -> Result<String> {
    let refuse = |cause: String| Error::invalid("", cause).in_file(&path.to_string_lossy());
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(format!("the problem file cannot be read: {error}")))?;
    if bytes.len() as u64 > MAX_BYTES {
        let most = MAX_BYTES / 1_000_000;
        return Err(refuse(format!("a problem file can have at most {most} MB; keep claims in a data file")));
    }
    // A byte order mark overrules this guess.
    let encoding = match bytes[..] {
        [0, 1..=255, 0, ..] => UTF_16BE,
        [1..=255, 0, _, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let text = encoding.decode(&bytes).0;
    if text.contains('\0') {
        return Err(refuse("this is not a text file in UTF-8 or UTF-16, so it is no problem file".into()));
    }
    Ok(text.into_owned())
}

/// The text with plain line ends, and without the marks that some editors put at its start and end.
pub(super) fn normalized(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}
