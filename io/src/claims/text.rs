//! Delimited text in any encoding and with any line ends, read as a stream.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::row::{Origin, Row, Rows, Stored};
use super::{ClaimsColumn, ClaimsOptions, Fault, Outcome, collect, delimiter, names, quoted};

/// The encoding and the delimiter are read from this much of a file.
pub(super) const HEAD_BYTES: u64 = 1 << 16;
/// The most bytes on one line.
const LONGEST_LINE: usize = 1 << 24;
/// A last record of our own. The CSV reader lets a quote stay open to the end, and then this does not arrive.
const END: &[u8] = b"\n\0\n";
/// The code pages of Windows and DOS, the most common first.
const CODE_PAGES: [&str; 15] = [
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "windows-1253",
    "windows-1254",
    "windows-1255",
    "windows-1256",
    "windows-1257",
    "windows-874",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
    "macintosh",
    "ibm866",
];

/// The encoding of a file that begins with `start`. None leaves it to a byte-order mark, or else to each cell.
pub(super) fn encoding(start: &[u8], options: &ClaimsOptions) -> Outcome<Option<&'static Encoding>> {
    let by_label = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    if let Some(label) = &options.encoding {
        let plain = label.to_lowercase().replace('_', "-").replace("-sig", "").replace("latin-", "latin");
        let unknown = || {
            let cause = format!(
                "the encoding {} is unknown; try \"utf-8\", \"utf-16\" or \"windows-1252\"",
                quoted(label)
            );
            Fault::of("encoding", cause)
        };
        return by_label(label).or_else(|| by_label(&plain)).map(Some).ok_or_else(unknown);
    }
    // Digits in UTF-16 have a zero in every other byte.
    let zeros = |first: usize| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if 8 * zeros(0).max(zeros(1)) > start.len() {
        return Ok(Some(if zeros(0) > zeros(1) { UTF_16BE } else { UTF_16LE }));
    }
    // A code page leaves no mark, but the right one spells the column's name.
    let is_utf8 = str::from_utf8(start).map_or_else(|error| error.error_len().is_none(), |_| true);
    let name = options.column.as_deref().filter(|name| !is_utf8 && !name.is_ascii()).map(names::normalized);
    Ok(name.and_then(|name| {
        let mut pages = CODE_PAGES.into_iter().filter_map(by_label);
        pages.find(|page| names::normalized(&page.decode(start).0).contains(&name))
    }))
}

pub(super) fn read(
    bytes: impl Read,
    encoding: Option<&'static Encoding>,
    options: &ClaimsOptions,
) -> Outcome<ClaimsColumn> {
    let decoded =
        DecodeReaderBytesBuilder::new().encoding(encoding).bom_override(true).strip_bom(true).build(bytes);
    let mut stream = LineFeeds { inner: decoded, after_return: false, line_length: 0 };
    let mut head = Vec::new();
    stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let declared = take_declaration(&mut head);
    let delimiter = match options.delimiter {
        Some(given) if given.is_ascii() && !given.is_ascii_alphanumeric() && !"\0\n\r\".".contains(given) => {
            Some(given as u8)
        }
        Some(given) => {
            let cause =
                format!("{given:?} cannot be the delimiter; the usual ones are \",\", \";\" and \"\\t\"");
            return Err(Fault::of("delimiter", cause));
        }
        None if declared.is_some() => declared,
        None => delimiter::detect(&head, options)?,
    };
    let mut rows = Records::new(Cursor::new(head).chain(stream), delimiter);
    collect::amounts(&rows.sample()?, &mut rows, Origin::Text(delimiter), options)
}

/// Removes the text of a first line such as `sep=;`, by which spreadsheets are told the delimiter.
fn take_declaration(head: &mut Vec<u8>) -> Option<u8> {
    let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, b'\n', ..] = head[..] else { return None };
    head.drain(..5);
    Some(delimiter)
}

/// Turns every kind of line end into a line feed, and refuses what is not text.
struct LineFeeds<R> {
    inner: R,
    after_return: bool,
    line_length: usize,
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.inner.read(buffer)?, 0);
            for index in 0..count {
                let byte = buffer[index];
                self.line_length = if matches!(byte, b'\r' | b'\n') { 0 } else { self.line_length + 1 };
                if byte == 0 {
                    return Err(io::Error::other(
                        "it is neither text in UTF-8, UTF-16 or a code page, nor an xlsx workbook",
                    ));
                }
                if !(byte == b'\n' && self.after_return) {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if self.line_length > LONGEST_LINE {
                return Err(io::Error::other(
                    "a line is longer than 16 MB; put each amount on a line of its own",
                ));
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

/// The rows of text whose lines end in line feeds.
pub(super) struct Records<R> {
    reader: csv::Reader<io::Chain<R, &'static [u8]>>,
    record: csv::ByteRecord,
    delimiter: Option<u8>,
}

impl<R: Read> Records<R> {
    pub fn new(text: R, delimiter: Option<u8>) -> Self {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            // The unit separator of ASCII, which no table holds.
            .delimiter(delimiter.unwrap_or(0x1f))
            .from_reader(text.chain(END));
        Self { reader, record: csv::ByteRecord::new(), delimiter }
    }

    /// Whether a cell holds whole rows, as it does between two stray quotes.
    fn swallows_rows(&self, cell: &[u8]) -> bool {
        let lines = || cell.split(|&byte| byte == b'\n');
        let is_row = |line: &[u8]| {
            line.iter().any(u8::is_ascii_digit)
                && line.split(|&byte| Some(byte) == self.delimiter).count() == self.record.len()
        };
        self.record.len() > 1 && lines().count() > 1 && lines().skip(1).all(is_row)
    }
}

impl<R: Read> Rows for Records<R> {
    fn read(&mut self, row: &mut Row) -> Outcome<bool> {
        let unreadable = |error| Fault::new(format!("cannot be read: {error}"));
        if !self.reader.read_byte_record(&mut self.record).map_err(unreadable)? {
            return Ok(false);
        }
        let bytes = self.record.as_slice();
        if bytes == b"\0" {
            return Ok(false);
        }
        let breaks = bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
        let next_line = self.reader.position().line();
        let is_open = bytes.ends_with(END);
        let line = next_line - breaks - u64::from(!is_open);
        if is_open || breaks > 0 && self.record.iter().any(|cell| self.swallows_rows(cell)) {
            return Err(Fault::new(format!(
                "line {line} opens a quote that it does not close, which hides the lines after it; close or remove the quote"
            )));
        }
        row.restart(line);
        // Spaces line columns up, so several count as one.
        for cell in self.record.iter().filter(|cell| self.delimiter != Some(b' ') || !cell.is_empty()) {
            match str::from_utf8(cell) {
                Ok(text) => row.push(text, Stored::Text),
                Err(_) => row.push(&WINDOWS_1252.decode_without_bom_handling(cell).0, Stored::Text),
            }
        }
        Ok(true)
    }
}
