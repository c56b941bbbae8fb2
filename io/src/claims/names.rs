//! The words by which columns, currencies and summary rows are known.

const AMOUNT_WORDS: &str = "amount amounts amt claim claims cost costs damage gross incurred loss losses net paid \
    payment payout severity size value betrag schaden schadenhöhe schadenaufwand montant sinistre coût importe \
    siniestro importo sinistro bedrag schade beløb beløp belopp skade";
const LABEL_WORDS: &str = "age code count date day id idx index key month nb no nr num number period quarter ref \
    reference row rownames serial time timestamp unnamed week year yr ay uy zip zipcode postcode jahr monat datum \
    nummer schadenjahr schadennummer année annee mois año anno jaar år aar";
/// Labels only when they are the whole name: `policy` is one, and `policy limit` is not.
const LABEL_NAMES: &str = "# policy contract region class obs";
const SCALE_WORDS: &str = "in k m mn mio mill million millions thousand thousands";
const SUMMARY_WORDS: &str = "total totals subtotal sum summe gesamt gesamtsumme somme totale totaal suma \
    average mean median max maximum min minimum count";
const MISSING_VALUES: &str = "- – — -- ? . na n/a n.a. nan null none nil missing unknown tbd tbc pending inf \
    -inf infinity true false";
const CURRENCIES: &str = "aed ars aud bgn brl cad chf clp cny cop czk dem dkk egp eur gbp hkd huf idr ils inr isk \
    jpy krw mxn myr ngn nok nzd php pln rmb ron rub sar sek sgd thb try twd uah usd vnd zar euro euros kr dkr nkr \
    skr fr sfr dm zł kč ft lei rs руб 円 元 us$ a$ au$ c$ ca$ hk$ nz$ r$ s$";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A name without its letter case and with single spaces between its parts.
pub(super) fn normalized(name: &str) -> String {
    let parts = name.split(|c: char| c.is_whitespace() || c == '_').filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The lower-case words of `ClaimAmount`, `claim_amount` or `Claim amount (EUR)`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphabetic() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether a column of this name holds years, identifiers or the like.
pub(super) fn names_label(name: &str) -> bool {
    // Letter case may be gone, as in CLAIMID.
    let is_joined = |word: &str| {
        ["claim", "loss", "policy", "accident"]
            .iter()
            .any(|stem| word.strip_prefix(stem).is_some_and(|rest| is_among(LABEL_WORDS, rest)))
    };
    name.ends_with('#')
        || is_among(LABEL_NAMES, &normalized(name))
        || words(name).iter().any(|word| is_among(LABEL_WORDS, word) || is_joined(word))
}

pub(super) fn names_amount(name: &str) -> bool {
    !names_label(name) && words(name).iter().any(|word| is_among(AMOUNT_WORDS, word))
}

/// Whether the name says "amount" and nothing else, which a title seldom does.
pub(super) fn names_only_amount(name: &str) -> bool {
    names_amount(name) && words(name).iter().all(|word| is_among(AMOUNT_WORDS, word) || is_unit_word(word))
}

/// Whether the text is something like `EUR` or `in millions`.
pub(super) fn names_unit(text: &str) -> bool {
    let words = words(text);
    is_currency(text) || !words.is_empty() && words.iter().all(|word| is_unit_word(word))
}

fn is_unit_word(word: &str) -> bool {
    is_among(SCALE_WORDS, word) || is_among(CURRENCIES, word)
}

pub(super) fn is_currency(text: &str) -> bool {
    let mut chars = text.chars();
    match (chars.next(), chars.next()) {
        (Some('$' | '£' | '¤' | '¥' | '฿' | '\u{20a0}'..='\u{20c0}' | '￥'), None) => true,
        _ => text.len() < 8 && is_among(CURRENCIES, text.to_lowercase().trim_end_matches('.')),
    }
}

/// Whether the cell labels its row as a total, a mean or the like.
pub(super) fn names_summary(text: &str) -> bool {
    if text.len() > 24 || !text.starts_with(char::is_alphabetic) {
        return false;
    }
    let words = words(text);
    let is_filler = |word: &str| ["grand", "all", "of"].contains(&word) || is_among(AMOUNT_WORDS, word);
    words.iter().any(|word| is_among(SUMMARY_WORDS, word))
        && words.iter().all(|word| is_among(SUMMARY_WORDS, word) || is_filler(word))
}

/// Whether the cell stands for a value that is not there, as `n/a` and a spreadsheet's `#REF!` do.
pub(super) fn is_missing_value(text: &str) -> bool {
    let is_error = text
        .strip_prefix('#')
        .is_some_and(|rest| rest == "N/A" || !rest.contains(' ') && rest.ends_with(['!', '?', '#']));
    is_error || text.len() < 10 && is_among(MISSING_VALUES, &text.to_lowercase())
}
