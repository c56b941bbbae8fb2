//! The sheets of an xlsx workbook, read as a stream.

use std::fs::File;
use std::io::{BufReader, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader, XlsxError};

use super::header::Layout;
use super::row::{Origin, Row, Rows, Stored};
use super::{ClaimsColumn, ClaimsOptions, Fault, Outcome, collect, column, listed, names, quoted};

/// The format's own limit.
const MOST_COLUMNS: usize = 16_384;
/// A sheet with fewer rows and no column named as amounts is a cover beside a sheet that has more.
const FEWEST_ROWS: usize = 5;

type Workbook = Xlsx<BufReader<File>>;

impl From<XlsxError> for Fault {
    fn from(error: XlsxError) -> Self {
        Self::new(format!("cannot be read as an xlsx workbook ({error}); save it again as xlsx or as CSV"))
    }
}

pub(super) fn read(mut file: File, options: &ClaimsOptions) -> Outcome<ClaimsColumn> {
    file.rewind()?;
    // calamine indexes by numbers that it reads from the file.
    catch_unwind(AssertUnwindSafe(|| read_workbook(&mut Xlsx::new(BufReader::new(file))?, options)))
        .unwrap_or_else(|_| Err(XlsxError::Unexpected("it is damaged").into()))
}

fn read_workbook(workbook: &mut Workbook, options: &ClaimsOptions) -> Outcome<ClaimsColumn> {
    let sheet = match &options.sheet {
        Some(wanted) => find_sheet(&workbook.sheet_names(), wanted)?,
        None => only_sheet(workbook, options)?,
    };
    let mut rows = Cells::new(workbook, &sheet)?;
    let found = collect::amounts(&rows.sample()?, &mut rows, Origin::Sheet, options)
        .map_err(|fault| Fault::of(fault.key, format!("sheet {}: {}", quoted(&sheet), fault.cause)))?;
    Ok(ClaimsColumn { sheet: Some(sheet), ..found })
}

fn find_sheet(sheets: &[String], wanted: &str) -> Outcome<String> {
    let by_name = sheets.iter().find(|name| names::normalized(name) == names::normalized(wanted));
    let by_number = || sheets.get(wanted.trim().parse::<usize>().ok()?.checked_sub(1)?);
    by_name.or_else(by_number).cloned().ok_or_else(|| {
        let known = listed(sheets.iter().map(|name| quoted(name)));
        Fault::of("sheet", format!("there is no sheet {}; set `sheet` to one of {known}", quoted(wanted)))
    })
}

/// The one visible sheet that could hold the amounts.
fn only_sheet(workbook: &mut Workbook, options: &ClaimsOptions) -> Outcome<String> {
    let sheets = workbook.sheets_metadata().to_vec();
    let mut ranked = Vec::new();
    for sheet in sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let sample = Cells::new(workbook, &sheet.name)?.sample()?;
        let layout = Layout::of(&sample, options);
        let candidates = column::candidates(&layout);
        let has_column =
            options.column.is_some() && !layout.body.is_empty() && column::choose(&layout, options).is_ok();
        let is_named = candidates.iter().any(|&column| names::names_amount(layout.name(column)));
        let is_table = !candidates.is_empty() && (is_named || layout.body.len() >= FEWEST_ROWS);
        let is_visible = sheet.visible == SheetVisible::Visible;
        ranked.push((
            (has_column, is_table, !candidates.is_empty(), !sample.is_empty(), is_visible),
            sheet.name,
        ));
    }
    let best = ranked.iter().map(|sheet| sheet.0).max();
    ranked.retain(|sheet| Some(sheet.0) == best);
    match &ranked[..] {
        [] => Err(Fault::new("the workbook has no sheet of cells")),
        [(_, only)] | [((false, _, false, ..), only), ..] => Ok(only.clone()),
        several => Err(Fault::new(format!(
            "{} sheets could hold the amounts; set `sheet` to one of {}",
            several.len(),
            listed(several.iter().map(|sheet| quoted(&sheet.1)))
        ))),
    }
}

struct Cell {
    line: u64,
    column: usize,
    text: String,
    stored: Stored,
}

struct Cells<'a> {
    reader: XlsxCellReader<'a, BufReader<File>>,
    /// The first cell of the next row.
    ahead: Option<Cell>,
}

impl<'a> Cells<'a> {
    fn new(workbook: &'a mut Workbook, sheet: &str) -> Outcome<Self> {
        let mut cells = Self { reader: workbook.worksheet_cells_reader(sheet)?, ahead: None };
        cells.ahead = cells.next_filled()?;
        Ok(cells)
    }

    fn next_filled(&mut self) -> Outcome<Option<Cell>> {
        while let Some(cell) = self.reader.next_cell_with_formula_metadata()? {
            let (text, stored) = match cell.value {
                DataRef::Empty if cell.formula.is_none() => continue,
                DataRef::Empty => ("#FORMULA_NEVER_CALCULATED!".into(), Stored::Text),
                DataRef::Int(value) => (value.to_string(), Stored::Number(value as f64)),
                DataRef::Float(value) => (value.to_string(), Stored::Number(value)),
                DataRef::String(text) => (text, Stored::Text),
                DataRef::SharedString(text) => (text.into(), Stored::Text),
                DataRef::Bool(truth) => (truth.to_string(), Stored::Text),
                DataRef::DateTime(date) => (format!("a date ({})", date.as_f64()), Stored::Date),
                DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text, Stored::Date),
                DataRef::Error(error) => (error.to_string(), Stored::Text),
            };
            return Ok(Some(Cell {
                line: u64::from(cell.pos.0) + 1,
                column: cell.pos.1 as usize,
                text,
                stored,
            }));
        }
        Ok(None)
    }
}

impl Rows for Cells<'_> {
    fn read(&mut self, row: &mut Row) -> Outcome<bool> {
        let Some(line) = self.ahead.as_ref().map(|cell| cell.line) else { return Ok(false) };
        row.restart(line);
        while let Some(cell) = self.ahead.take_if(|cell| cell.line <= line) {
            if cell.line < line || !(row.len()..MOST_COLUMNS).contains(&cell.column) {
                return Err(XlsxError::Unexpected("its cells are out of order").into());
            }
            (row.len()..cell.column).for_each(|_| row.push("", Stored::Text));
            row.push(&cell.text, cell.stored);
            self.ahead = self.next_filled()?;
        }
        Ok(true)
    }
}
