//! Claims in xlsx workbooks.

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::claims::{assert_refused, read, read_with};

/// The cells of `rows`, which are parted by `|`. `@` marks a date, `=` a formula without a value, `'` text.
pub fn sheet(rows: &str) -> String {
    let mut xml = String::from("<worksheet><sheetData>");
    for (line, row) in (1..).zip(rows.lines()) {
        xml += &format!("<row r=\"{line}\">");
        for (letter, cell) in ('A'..).zip(row.split('|')).filter(|(_, cell)| !cell.is_empty()) {
            let content = match cell.split_at(1) {
                ("@", day) => format!(" s=\"1\"><v>{day}</v>"),
                ("=", formula) => format!("><f>{formula}</f>"),
                ("#", _) => format!(" t=\"e\"><v>{cell}</v>"),
                _ if cell.parse::<f64>().is_ok() => format!("><v>{cell}</v>"),
                _ => format!(" t=\"inlineStr\"><is><t>{}</t></is>", cell.trim_start_matches('\'')),
            };
            xml += &format!("<c r=\"{letter}{line}\"{content}</c>");
        }
        xml += "</row>";
    }
    xml + "</sheetData></worksheet>"
}

/// A workbook of named sheets in XML.
pub fn workbook(sheets: &[(&str, &[u8])]) -> Vec<u8> {
    const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, content: &[u8]| {
        zip.start_file(path, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        zip.write_all(content).unwrap();
    };
    let relation = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id=\"r{id}\" Type=\"{RELATION}/{kind}\" Target=\"{target}\"/>")
    };
    let (mut list, mut relations) = (String::new(), String::new());
    for (id, (name, xml)) in (1..).zip(sheets) {
        list += &format!("<sheet name=\"{name}\" sheetId=\"{id}\" r:id=\"r{id}\"/>");
        relations += &relation(id, "worksheet", &format!("worksheets/sheet{id}.xml"));
        add(&format!("xl/worksheets/sheet{id}.xml"), xml);
    }
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", relation(1, "officeDocument", "xl/workbook.xml"))
            .as_bytes(),
    );
    add(
        "xl/workbook.xml",
        format!("<workbook xmlns:r=\"{RELATION}\"><sheets>{list}</sheets></workbook>").as_bytes(),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>").as_bytes());
    add(
        "xl/styles.xml",
        b"<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"14\"/></cellXfs></styleSheet>",
    );
    zip.finish().unwrap().into_inner()
}

fn with_rows(rows: &str) -> Vec<u8> {
    workbook(&[("Data", sheet(rows).as_bytes())])
}

#[test]
fn a_table_anywhere_on_a_sheet_is_read() {
    let claims =
        read(with_rows("Fire claims\n\n|When|Gross\n|@45000|1.234\n\n|@45001|'1,250.50\n|Total|1251.734"))
            .unwrap();
    assert_eq!((claims.column.as_str(), claims.sheet.as_deref()), ("Gross", Some("Data")));
    assert_eq!(claims.values, [1.234, 1250.5]);
}

#[test]
fn a_cell_that_is_no_amount_is_an_error_with_its_row() {
    for (cell, words) in
        [("@45000", "a date"), ("#DIV/0!", "#DIV/0!"), ("=A2*2", "FORMULA"), ("-3", "negative")]
    {
        assert_refused(
            read(with_rows(&format!("Loss\n5\n6\n{cell}\n7"))),
            &["sheet \"Data\"", "row 4", words],
        );
    }
}

#[test]
fn a_cover_is_passed_over_but_two_tables_are_ambiguous() {
    let [cover, first, second] = ["Claims report\nVersion|3", "Loss\n5\n6", "Loss\n7"].map(sheet);
    let sheets = [("Cover", cover.as_bytes()), ("2023", first.as_bytes()), ("Later", second.as_bytes())];
    assert_eq!(read(workbook(&sheets[..2])).unwrap().values, [5.0, 6.0]);
    assert_refused(read(workbook(&sheets)), &["`sheet`", "\"2023\", \"Later\""]);
    let named = |name: &str| read_with(workbook(&sheets), |it| it.sheet = Some(name.into()));
    assert_eq!(["later", "3", "2023"].map(|name| named(name).unwrap().values[0]), [7.0, 7.0, 5.0]);
    assert_refused(named("Other"), &["sheet: ", "\"Cover\""]);
}
