//! Which character stands between the fields of a text file.

use super::row::{Kind, Row, Rows, SAMPLE_ROWS};
use super::text::Records;
use super::{ClaimsOptions, Fault, Outcome, column, names};

/// The delimiter of the text that begins with `head`; none for a single column.
pub(super) fn detect(head: &[u8], options: &ClaimsOptions) -> Outcome<Option<u8>> {
    let table_rows = |rows: &[Row]| rows.iter().filter(|row| row.len() > 1 && row.has_number()).count();
    let (lines, by_comma) = (rows(head, None), rows(head, Some(b',')));
    let lone_numbers = lines.iter().filter(|line| line.has_number()).count();
    // Commas also stand inside numbers, so they come last.
    let scores = [b'\t', b';', b'|'].map(|delimiter| (delimiter, table_rows(&rows(head, Some(delimiter)))));
    let best = scores.iter().map(|score| score.1).fold(lone_numbers.max(table_rows(&by_comma)), usize::max);
    if let Some((delimiter, _)) = scores.into_iter().find(|(_, score)| 2 * score > best) {
        return Ok(Some(delimiter));
    }
    if 2 * lone_numbers <= best {
        return Ok(Some(b','));
    }
    comma_or_none(&lines, &by_comma, options)
}

fn rows(head: &[u8], delimiter: Option<u8>) -> Vec<Row> {
    let (mut records, mut rows, mut row) = (Records::new(head, delimiter), Vec::new(), Row::default());
    // A fault may be the wrong delimiter's, or come of cutting the head off.
    while rows.len() < SAMPLE_ROWS && records.read(&mut row).unwrap_or(false) {
        if row.width() > 0 {
            rows.push(row.clone());
        }
    }
    rows
}

/// Settles whether lines such as `520,72` hold one number or two.
fn comma_or_none(lines: &[Row], by_comma: &[Row], options: &ClaimsOptions) -> Outcome<Option<u8>> {
    let is_lone_number = |row: &Row| {
        lines.binary_search_by_key(&row.line, |line| line.line).is_ok_and(|index| lines[index].has_number())
    };
    let numbers: Vec<&Row> = by_comma.iter().filter(|row| is_lone_number(row)).collect();
    let Some(split) = numbers.iter().find(|row| row.len() > 1) else { return Ok(None) };
    let is_regular = numbers.iter().all(|row| row.len() == split.len());
    let is_names =
        |row: &&Row| !row.has_number() && row.width() > 0 && row.kind(row.width() - 1) == Kind::Text;
    let above = by_comma.iter().take_while(|row| row.line < numbers[0].line);
    let header = above.filter(is_names).last().filter(|_| options.header != Some(false));
    let by_position = options.column.as_deref().and_then(|column| column.trim().parse::<usize>().ok());
    let has_labels = || (0..2).any(|index| column::holds_labels(numbers.iter().copied(), index));
    match header {
        // "Loss, EUR" is one name.
        Some(header) if header.width() > 1 && !names::names_unit(header.text(1)) => Ok(Some(b',')),
        _ if options.decimal == Some(',') || !is_regular => Ok(None),
        _ if by_position.is_some_and(|number| number > 1) => Ok(Some(b',')),
        Some(header) if names::names_only_amount(header.text(0)) || !has_labels() => Ok(None),
        _ if options.decimal == Some('.')
            && lines.iter().filter_map(|line| line.amount(0)).all(|amount| amount.readings[0].is_some()) =>
        {
            Ok(None)
        }
        _ => Err(Fault::new(format!(
            "line {} is \"{}\", which may be one amount or {} columns; set `decimal = \",\"` or `decimal = \".\"` for \
             one amount with that decimal mark, or `delimiter = \",\"` for columns",
            split.line,
            split.texts().collect::<Vec<_>>().join(","),
            split.len()
        ))),
    }
}
