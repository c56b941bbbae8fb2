//! Claims files made at random, and damaged at random. `HJBKIT_FUZZ_ROUNDS` makes the damage go on for longer.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::claims::{read, read_with};
use crate::claims_workbooks::{sheet, workbook};

fn one_of<T: Copy>(random: &mut StdRng, items: &[T]) -> T {
    items[random.random_range(0..items.len())]
}

/// A file in a random style, and its amounts.
fn random_file(random: &mut StdRng) -> (String, Vec<f64>) {
    let (delimiter, end) = (one_of(random, &[",", ";", "\t"]), one_of(random, &["\n", "\r\n", "\r"]));
    let (mark, group) =
        one_of(random, &[(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]);
    let (before, after) = one_of(random, &[("", ""), ("", ""), ("$", ""), ("", " €"), ("kr. ", "")]);
    let (other, is_first, has_header) = (random.random_range(0..4), random.random(), random.random_bool(0.8));
    let has_cents = random.random_bool(0.7);
    let row = |amount: &str, others: [String; 3]| {
        let amount = if amount.contains(delimiter) { format!("\"{amount}\"") } else { amount.into() };
        match others.get(other) {
            None => amount + end,
            Some(other) if is_first => format!("{amount}{delimiter}{other}{end}"),
            Some(other) => format!("{other}{delimiter}{amount}{end}"),
        }
    };
    let mut text =
        one_of(random, &["", "", "Motor claims 2024\n", "Claims, gross; in full\n\n"]).replace('\n', end);
    if has_header {
        text += &row(one_of(random, &["Loss", " AMOUNT ", "x"]), ["Date", "year", "Place"].map(String::from));
    }
    let mut amounts = Vec::new();
    for day in 10..random.random_range(13..28) {
        let (whole, cents) = (
            10_f64.powf(random.random_range(0.0..if day == 10 { 3.0 } else { 7.0 })) as u64,
            random.random_range(0..100) * u64::from(has_cents),
        );
        let digits = whole.to_string();
        let groups: Vec<&str> =
            digits.as_bytes().rchunks(3).rev().map(|it| str::from_utf8(it).unwrap()).collect();
        let fraction = if has_cents { format!("{mark}{cents:02}") } else { String::new() };
        let others = [format!("{day}.03.2024"), format!("20{day}"), "North side".into()];
        text += &row(&format!("{before}{}{fraction}{after}", groups.join(group)), others);
        text += if random.random_bool(0.1) { end } else { "" };
        amounts.push(format!("{whole}.{cents:02}").parse().unwrap());
    }
    (text, amounts)
}

#[test]
fn a_file_in_any_style_is_read_right_or_called_ambiguous() {
    let (mut random, mut refused) = (StdRng::seed_from_u64(3), 0);
    for _ in 0..2000 {
        let (text, amounts) = random_file(&mut random);
        match read(&text) {
            Ok(claims) => assert_eq!(claims.values, amounts, "{text}"),
            Err(error) => {
                assert!(error.to_string().contains("set `"), "{text}\n{error}");
                refused += 1;
            }
        }
    }
    assert!(refused < 200, "{refused} were refused");
}

fn damage(bytes: &mut Vec<u8>, random: &mut StdRng) {
    let scraps = [
        "\"",
        ",",
        ";",
        ".",
        "\n",
        "\r",
        "-",
        "e9",
        "\0",
        "€",
        "Total",
        "#",
        "99999999999",
        "<",
        " ",
        "sep=\"\n",
    ];
    for _ in 0..random.random_range(1..5) {
        let from = random.random_range(0..=bytes.len());
        let to = bytes.len().min(from + one_of(random, &[0, 0, 1, 1, 3, 40, 1000]));
        let new = match random.random_range(0..4) {
            0 => vec![random.random()],
            1 => bytes[from..to].repeat(one_of(random, &[0, 2])),
            _ => one_of(random, &scraps).into(),
        };
        bytes.splice(from..to, new);
    }
}

#[test]
fn a_damaged_file_gives_amounts_or_an_error() {
    let rounds = std::env::var("HJBKIT_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let cells = sheet("Claims\nDate|Loss\n@45000|5.5\n@45001|'1,250.50\nTotal|1256").into_bytes();
    for round in 0..rounds {
        let mut random = StdRng::seed_from_u64(round);
        let mut bytes = match round % 8 {
            0 => cells.clone(),
            1 => workbook(&[("Data", &cells)]),
            2 => random_file(&mut random).0.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => random_file(&mut random).0.into_bytes(),
        };
        damage(&mut bytes, &mut random);
        let result =
            read_with(if round % 8 == 0 { workbook(&[("Data", &bytes)]) } else { bytes }, |options| {
                options.column = one_of(&mut random, &[None, None, None, Some("2"), Some("loss"), Some("")])
                    .map(String::from);
                options.header = one_of(&mut random, &[None, None, Some(true), Some(false)]);
                options.decimal = one_of(&mut random, &[None, None, Some('.'), Some(',')]);
                options.delimiter = one_of(&mut random, &[None, None, None, Some(' '), Some(';')]);
            });
        if let Ok(claims) = result {
            let is_amount = |value: &f64| value.is_finite() && *value >= 0.0;
            assert!(
                !claims.values.is_empty() && claims.values.iter().all(is_amount),
                "round {round}: {claims:?}"
            );
        }
    }
}
