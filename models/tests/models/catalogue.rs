//! Building models by name, and the errors that name a broken assumption.

use hjbkit::{Distribution, Error, Var};
use hjbkit_models::{Arguments, catalogue};

/// Values that suit every model that takes them.
const VALID: [(&str, f64); 16] = [
    ("claim_rate", 1.0),
    ("premium", 1.2),
    ("reinsurer_loading", 0.5),
    ("asset_return", 0.05),
    ("asset_volatility", 0.2),
    ("theta", 1.0),
    ("mu", 3.0),
    ("nu", 1.0),
    ("rho", 0.5),
    ("sigma1", 1.0),
    ("bond_loading", 0.1),
    ("bond_payment", 1.0),
    ("trigger", 0.5),
    ("claim_size", 1.0),
    ("max_claims", 4.0),
    ("horizon", 4.0),
];

/// The error of a model whose valid arguments were changed, as `place: cause`.
fn refusal(name: &str, change: impl FnOnce(Arguments) -> Arguments) -> Option<String> {
    let spec = catalogue().iter().find(|spec| spec.name == name).unwrap();
    let taken = VALID.iter().filter(|(name, _)| spec.parameter(name).is_some());
    let mut arguments =
        taken.fold(Arguments::default(), |arguments, &(name, value)| arguments.number(name, value));
    if spec.takes_claims {
        arguments = arguments.claims(Distribution::exponential(1.0).unwrap());
    }
    spec.build(&change(arguments))
        .map(|model| assert_eq!(model.name(), name))
        .err()
        .as_ref()
        .map(Error::to_string)
}

#[track_caller]
fn assert_refused(name: &str, change: impl FnOnce(Arguments) -> Arguments, place: &str, word: &str) {
    let message = refusal(name, change).expect("the arguments were accepted");
    assert!(message.starts_with(&format!("{place}: ")) && message.contains(word), "{name}: {message}");
}

#[test]
fn every_model_builds_and_its_template_shows_every_parameter() {
    for spec in catalogue() {
        assert_eq!(refusal(spec.name, |arguments| arguments), None);
        assert!(spec.template.contains(&format!("model = \"{}\"", spec.name)));
        for parameter in spec.parameters {
            assert!(spec.template.contains(parameter.name), "{} lacks {}", spec.name, parameter.name);
        }
    }
}

#[test]
fn a_number_that_is_none_is_refused_at_its_key() {
    for spec in catalogue() {
        for (name, _) in VALID.iter().filter(|(name, _)| spec.parameter(name).is_some()) {
            for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                assert_refused(
                    spec.name,
                    |all| all.number(name, value),
                    &format!("parameters.{name}"),
                    "must be",
                );
            }
        }
        assert_refused(
            spec.name,
            |all| all.number("lodaing", 1.0),
            "parameters.lodaing",
            "no such parameter",
        );
    }
}

#[test]
fn claims_need_a_finite_mean_and_no_negative_size() {
    for spec in catalogue().iter().filter(|spec| spec.takes_claims) {
        assert_refused(
            spec.name,
            |all| all.claims(Distribution::lomax(1.0, 1.0).unwrap()),
            "claims",
            "finite mean",
        );
        assert_refused(
            spec.name,
            |all| all.claims(Distribution::normal(5.0, 1.0).unwrap()),
            "claims",
            "negative",
        );
        assert_refused(spec.name, |all| all.number("loading", 0.1), "parameters.loading", "not both");
    }
}

#[test]
fn a_broken_assumption_is_named() {
    let (free, heavy) = (Var::placeholder(), Distribution::lomax(2.0, 1.0).unwrap());
    for (model, name, value, word) in [
        ("invest-reinsure", "asset_volatility", 0.0, "assumes a risky asset"),
        ("invest-reinsure", "reinsurance_premium", 0.0, "not both"),
        ("cat-bond", "rho", 1.1, "correlation"),
        ("cat-bond-claims", "trigger", 0.0, "never pay"),
        ("cat-bond-claims", "scaling", 0.0, "from 1 to inf"),
        ("worst-case", "max_claims", 2.5, "whole number"),
        ("worst-case", "utility", 1.0, "increases"),
    ] {
        assert_refused(model, |all| all.number(name, value), &format!("parameters.{name}"), word);
    }
    assert_refused(
        "cat-bond-claims",
        |all| all.formula("trigger", free.into()),
        "parameters.trigger",
        "probability",
    );
    assert_refused(
        "cat-bond-claims",
        |all| all.number("scaling", f64::INFINITY).claims(heavy),
        "claims",
        "variance",
    );
}
