//! Whether a column is written with a decimal point or a decimal comma. All its cells have a say.

use super::amount::Amount;
use super::row::{Origin, Row};
use super::{Fault, Outcome, quoted};

/// The decimal mark of each convention.
pub(super) const MARKS: [char; 2] = ['.', ','];
const MARK_NAMES: [&str; 2] = ["point", "comma"];

/// A cell to cite.
#[derive(Debug, Clone)]
struct Witness {
    line: u64,
    text: String,
}

/// The amounts under one convention, and the evidence for it.
#[derive(Debug, Default)]
struct Convention {
    values: Vec<f64>,
    /// The first cell that is a number only in this convention, and how many there are.
    proof: Option<Witness>,
    proofs: usize,
    /// Whether one of them shows the other mark between thousands.
    shows_grouping: bool,
    /// Whether one of them has more decimals than cents have.
    has_long_fraction: bool,
    /// The first cell, such as 1,234, that this convention reads as thousands and the other does not.
    doubt: Option<Witness>,
    doubts: usize,
}

pub(super) struct Readings {
    conventions: [Convention; 2],
    given: Option<usize>,
    origin: Origin,
}

impl Readings {
    pub fn new(given: Option<char>, origin: Origin) -> Self {
        Self { conventions: Default::default(), given: given.map(|mark| usize::from(mark == ',')), origin }
    }

    pub fn push(&mut self, amount: &Amount, line: u64, text: &str) -> Outcome<()> {
        let witness = || Witness { line, text: text.into() };
        let only = amount.only_convention();
        if let Some(given) = self.given.filter(|&given| only == Some(1 - given)) {
            let cause = format!(
                "{}, which is no number with the decimal mark \"{}\"",
                self.cite(&witness()),
                MARKS[given]
            );
            return Err(Fault::of("decimal", cause));
        }
        for (convention, reading) in self.conventions.iter_mut().zip(amount.readings) {
            let Some(reading) = reading else { continue };
            convention.values.push(reading.value);
            if only.is_some() {
                convention.proof.get_or_insert_with(witness);
                convention.proofs += 1;
                convention.shows_grouping |= reading.is_grouped;
                convention.has_long_fraction |= reading.decimals > 2;
            } else if reading.is_grouped {
                convention.doubt.get_or_insert_with(witness);
                convention.doubts += 1;
            }
        }
        match self.conventions.each_ref().map(|convention| &convention.proof) {
            [Some(point), Some(comma)] => Err(Fault::new(format!(
                "{} but {}; write all amounts with the same decimal mark",
                self.cite(point),
                self.cite(comma)
            ))),
            _ => Ok(()),
        }
    }

    fn cite(&self, witness: &Witness) -> String {
        format!("{} has {}", self.origin.place(witness.line), quoted(&witness.text))
    }

    /// The amounts. Where they leave the mark open, the other columns of `sample` and the `currency` may tell.
    pub fn settle(mut self, sample: &[Row], currency: &str, notes: &mut Vec<String>) -> Outcome<Vec<f64>> {
        let chosen = match self.given {
            Some(given) => given,
            None => self.infer(sample, currency, notes)?,
        };
        Ok(std::mem::take(&mut self.conventions[chosen].values))
    }

    fn infer(&self, sample: &[Row], currency: &str, notes: &mut Vec<String>) -> Outcome<usize> {
        let [point, comma] = &self.conventions;
        let (likely, doubt) = match self.conventions.iter().position(|convention| convention.proof.is_some())
        {
            Some(proven) => {
                let convention = &self.conventions[proven];
                let Some(doubt) = convention.doubt.as_ref().filter(|_| !convention.shows_grouping) else {
                    return Ok(proven);
                };
                // Beside 950.50, "1,234" is a thousand. Beside 1.683748, or many times over, it may be a slip.
                let is_money = !convention.has_long_fraction && 4 * convention.proofs >= convention.doubts;
                (is_money.then_some(proven), doubt)
            }
            None => match (&point.doubt, &comma.doubt) {
                (None, None) => return Ok(0),
                (Some(doubt), Some(_)) => (None, doubt),
                (Some(doubt), None) => {
                    (shown_by(sample).or(matches!(currency, "$" | "£").then_some(0)), doubt)
                }
                (None, Some(doubt)) => {
                    // Where commas part the fields, a point in every amount is decimal.
                    let is_fixed =
                        self.origin == Origin::Text(Some(b',')) && comma.doubts == comma.values.len();
                    (shown_by(sample).or(is_fixed.then_some(0)), doubt)
                }
            },
        };
        let value = |index: usize| {
            Amount::parse(&doubt.text)
                .and_then(|amount| amount.readings[index])
                .map_or(f64::NAN, |reading| reading.value)
        };
        let Some(likely) = likely else {
            return Err(Fault::new(format!(
                "{}, which is ambiguous: {} with a decimal point and {} with a decimal comma; set `decimal = \".\"` or `decimal = \",\"`",
                self.cite(doubt),
                value(0),
                value(1)
            )));
        };
        notes.push(format!(
            "{} was read as {}; if the decimal mark is a {}, set `decimal = \"{}\"`.",
            quoted(&doubt.text),
            value(likely),
            MARK_NAMES[1 - likely],
            MARKS[1 - likely]
        ));
        Ok(likely)
    }
}

/// The convention that the numbers in any column show, if they agree.
fn shown_by(sample: &[Row]) -> Option<usize> {
    let amounts = sample.iter().flat_map(|row| (0..row.len()).filter_map(|column| row.amount(column)));
    let mut shown = amounts.filter_map(|amount| amount.only_convention());
    let first = shown.next()?;
    shown.all(|other| other == first).then_some(first)
}
