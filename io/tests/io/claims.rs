//! Claims files in text, as people save them.

use hjbkit_io::{ClaimsColumn, ClaimsOptions, Error, read_claims};

const AMOUNTS: [f64; 3] = [1250.5, 980.0, 1_234_567.25];

pub fn read_with(
    bytes: impl AsRef<[u8]>,
    set: impl FnOnce(&mut ClaimsOptions),
) -> Result<ClaimsColumn, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut options = ClaimsOptions::default();
    set(&mut options);
    read_claims(&file, &options)
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<ClaimsColumn, Error> {
    read_with(bytes, |_| {})
}

#[track_caller]
pub fn assert_refused(result: Result<ClaimsColumn, Error>, words: &[&str]) {
    let message = result.expect_err(words[0]).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

#[test]
fn every_layout_gives_the_clean_files_amounts() {
    let files = [
        "Date,Loss\n2024-01-03,1250.5\n2024-01-04,980\n2024-02-01,1234567.25\n",
        "year,size\r2023,1250.5\r2023,980\r2024,1234567.25",
        "SIZE \t Year\r\n1250.5\t23\r\n\r\n980\t23\r\n\t\r\n1234567.25\t24\r\n\x1a",
        "1250.5\n980\n1.23456725E+06\n",
        "2023,1250.5\n2023,980\n2024,1234567.25\n",
        "\"\",\"x\"\n\"1\",1250.5\n\"2\",980\n\"3\",1234567.25\n",
        "Claim,ClaimID,Paid\n1,907,1250.5\n2,311,980\n3,5,1234567.25\n",
        "Datum;Schadenhöhe\n03.01.2024;1.250,50 €\n04.01.2024;980,- €\n01.02.2024;1.234.567,25 €\n",
        "Loss\n1250,5\n980\n1234567,25\n",
        "Loss, EUR\n1250,50\n980,00\n1234567,25\n",
        "Loss\n1,250.50\n980.00\n1,234,567.25\n",
        "Loss,Note\n\"$1,250.50\",\"a, b\"\n$980,\"two\nlines\"\n\"$12,34,567.25\",x;y\n",
        "Betrag|Ort\nCHF 1'250.50|Bern\nCHF 980.–|Zug\nCHF 1’234’567.25|Chur\n",
        "sep=;\nMontant;\n1\u{a0}250,5;\n980;\n1\u{202f}234\u{202f}567,25;\n",
        "Fire claims, 2023 to 2024\n\nDate,Loss\n2024-01-03,1250.5\n2024-01-04,980\n2024-02-01,1234567.25\n",
        "Fire claims;\nYear:;2024\n;\nPolicy;Loss\nA;1250,5\nB;980\nC;1234567,25\n",
        "Fire claims\nX\n1250.5\n980\n1234567.25\n",
        "Loss\nEUR\n1250.5\n# checked in May\n980\nLOSS\n1234567.25\n\nSource: our books\n",
        "Date,Loss\n2024-01-03,1250.5\n2024-01-04,980\n2024-02-01,1234567.25\nTotal,1236797.75\n",
        "Kind,Loss\nTotal,1250.5\nPartial,980\nTotal,1234567.25\n",
    ];
    for file in files {
        assert_eq!(read(file).map(|claims| claims.values), Ok(AMOUNTS.to_vec()), "{file}");
    }
}

#[test]
fn every_encoding_gives_the_same_column() {
    let text = "Jahr;Höhe\r\n2023;1250,5 €\r\n2023;980 €\r\n2024;1234567,25 €\r\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let mut files = vec![marked.clone().into_bytes(), encoding_rs::WINDOWS_1252.encode(text).0.into_owned()];
    files.extend(
        [u16::to_le_bytes, u16::to_be_bytes]
            .into_iter()
            .flat_map(|order| [utf16(text, order), utf16(&marked, order)]),
    );
    for file in files {
        let claims = read(&file).unwrap();
        assert_eq!((claims.column.as_str(), claims.values), ("Höhe", AMOUNTS.to_vec()), "{file:?}");
    }
    let russian = encoding_rs::WINDOWS_1251.encode("Премия;Убыток\n7;1,5\n").0;
    assert_eq!(read_with(russian, |it| it.column = Some("убыток".into())).unwrap().values, [1.5]);
    let polish = encoding_rs::WINDOWS_1250.encode("Szkoda\n5 zł\n").0;
    assert_refused(read(&polish), &["line 2", "`encoding`"]);
    assert_eq!(read_with(&polish, |it| it.encoding = Some("cp1250".into())).unwrap().values, [5.0]);
}

#[test]
fn an_ambiguous_file_names_the_key_that_settles_it() {
    let thousands = "Loss\n950\n\"1,234\"\n";
    assert_refused(read(thousands), &["line 3", "\"1,234\"", "`decimal"]);
    assert_eq!(read_with(thousands, |it| it.decimal = Some('.')).unwrap().values, [950.0, 1234.0]);
    assert_eq!(read_with(thousands, |it| it.decimal = Some(',')).unwrap().values, [950.0, 1.234]);
    assert_refused(read("id;Loss\n1;1.234\n2;950\n"), &["line 2", "`decimal"]);
    assert_refused(read("Loss\n1.683748\n\"2,093\"\n"), &["line 3", "`decimal"]);

    let columns = "Date,Building,Contents,Total\n2024-01-03,1,2.5,3.5\n";
    assert_refused(read(columns), &["\"Building\", \"Contents\", \"Total\"", "`column`"]);
    for name in [" total", "4"] {
        assert_eq!(read_with(columns, |it| it.column = Some(name.into())).unwrap().values, [3.5]);
    }
    assert_refused(read_with(columns, |it| it.column = Some("Loss".into())), &["column: ", "\"Building\""]);
    assert_refused(
        read_with("Loss,loss\n1.5,2\n", |it| it.column = Some("LOSS".into())),
        &["several", "1, 2"],
    );
    assert_refused(read("Loss,Deductible\n1.5m,500\n2m,250\n"), &["\"Loss\", \"Deductible\""]);

    let pairs = "520,72\n529,75\n";
    assert_refused(read(pairs), &["line 1", "`decimal", "`delimiter"]);
    assert_eq!(read_with(pairs, |it| it.decimal = Some(',')).unwrap().values, [520.72, 529.75]);
    let split = read_with(pairs, |it| (it.delimiter, it.column) = (Some(','), Some("1".into())));
    assert_eq!(split.unwrap().values, [520.0, 529.0]);
    let years =
        read_with("2023;2024\n5;7\n", |it| (it.header, it.column) = (Some(true), Some("2024".into())));
    assert_eq!(years.unwrap().values, [7.0]);
}

#[test]
fn a_bad_row_is_an_error_with_its_line_and_text() {
    let cases: [(&str, &[&str]); 17] = [
        ("Loss\r\n\r\n5\r\n-7\r\n", &["line 4", "negative", "\"-7\""]),
        ("Loss\r5\r(7.50)\r", &["line 3", "negative"]),
        ("Loss\nn/a\n5\n", &["line 2", "\"n/a\""]),
        ("Loss\nabc\n5\n", &["line 2", "\"abc\""]),
        ("12x\n5\n6\n", &["line 1", "\"12x\""]),
        ("id,Loss\nA,lost\nB,5\n", &["line 2", "\"lost\""]),
        ("2024-01-03,lost\n2024-01-04,5\n", &["line 1", "\"lost\""]),
        ("Loss\n5\n1e999\n", &["line 3", "1e999"]),
        ("Note,Loss\n\"a\nb\",5\nc,\n", &["line 4", "no amount"]),
        ("Date,Loss\n2024-01-03,5\n2024-01-04,1,250\n", &["line 3", "3 fields"]),
        ("Loss;x\n1.5;a\n2,5;b\n", &["line 2", "line 3", "same decimal mark"]),
        ("Loss\n$5\n€7\n", &["line 3", "one currency"]),
        ("Loss,Note\n5,\"pipe\n6,x\n7,y\n", &["line 2", "quote"]),
        ("Loss,Note\n5,\"pipe\n6,x\n7,y\"\n8,z\n", &["line 2", "quote"]),
        ("Policy,Loss\nA,5\nB,7\nAverage,6\n", &["line 4", "summary"]),
        ("Date,Loss\n2024-01-03,5\nSubtotal,5\n2024-02-03,7\n", &["line 3", "summary"]),
        ("Loss\n5\n\nsee the letter\n7\n", &["line 4", "see the letter"]),
    ];
    for (file, words) in cases {
        assert_refused(read(file), words);
    }
    assert_eq!(read_with("x\n-7\n(2)\n", |it| it.allow_negative = true).unwrap().values, [-7.0, -2.0]);
    for file in [&b""[..], b"Loss\n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"\xD0\xCF\x11\xE0", b"PK\x03\x04"] {
        assert_refused(read(file), &["file: "]);
    }
}

#[test]
fn each_line_that_is_left_out_is_noted() {
    let claims = read("Fire claims\nDate,Loss\n2024-01-03,5\n2024-01-04,7\n,12\n").unwrap();
    assert_eq!((claims.mean(), claims.largest()), (6.0, 7.0));
    assert!(
        matches!(&claims.notes[..], [title, total] if title.contains("line 1") && total.contains("line 5")),
        "{claims:?}"
    );
    assert!(read("Loss\n5\n\n7\n").unwrap().notes[0].contains("line 3"));
}

#[test]
fn the_last_of_many_rows_has_its_say() {
    let body = "2024;1.250\n".repeat(50_000);
    let claims = read(format!("Year;Loss\n{body}2024;2.000.000\n")).unwrap();
    assert_eq!((claims.values.len(), claims.values[0]), (50_001, 1250.0));
    assert_refused(read(format!("Year;Loss\n{body}2024;?\n")), &["line 50002"]);
}
