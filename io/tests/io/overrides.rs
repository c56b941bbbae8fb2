//! Changing a problem file after it has been read.

use hjbkit::Edge;
use hjbkit_io::{ProblemFile, Result, Study};

use crate::problem_files::{MODEL, OWN, constant, fault};

fn with(text: &str, changes: &[(&str, &str)]) -> Result<Study> {
    let mut file = ProblemFile::parse(text)?;
    changes.iter().try_for_each(|(key, value)| file.set(key, value))?;
    file.build()
}

#[test]
fn an_override_reaches_all_that_depends_on_it() {
    let changes =
        [("η", "9"), ("η", "1/2"), ("random.Y.scale", "1"), ("horizon", "2"), ("title", "2024-01-01")];
    let study = with(OWN, &changes).unwrap();
    assert!((constant(&study, "premium") - 7.5).abs() < 1e-13);
    assert_eq!((study.problem().horizon(), study.title()), (Some(2.0), Some("2024-01-01")));
    assert_eq!(study.file().overrides().len(), 4);

    let study = with(OWN, &[("state.x", "[0, 20]"), ("state.x.lower", "constrain")]).unwrap();
    let x = &study.problem().states()[0];
    assert_eq!((x.range(), x.edges()), ((0.0, 20.0), (Edge::Constrain, Edge::Exit)));
    assert_eq!(constant(&with(MODEL, &[("claims.components.1.mean", "5")]).unwrap(), "E(Y)"), 5.0);
}

#[test]
fn an_override_drops_what_it_replaces() {
    let study =
        with(MODEL, &[("loading", "1"), ("claims.mean", "3"), ("claims.distribution", "exponential")])
            .unwrap();
    assert_eq!(study.parameters(), [("claim_rate".to_owned(), 2.0), ("loading".to_owned(), 1.0)]);
    assert_eq!(constant(&study, "E(Y)"), 3.0);
    assert!(with(MODEL, &[("premium", "9"), ("loading", "1")]).is_err());
}

#[test]
fn a_bad_override_is_quoted() {
    for (key, value, words) in [
        ("claim_rat", "1", "did you mean `claim_rate`?"),
        ("claim_rate", "2*q", "claim_rate = 2*q\n   |                ^"),
        ("claim_rate", "1 2", "operator is missing"),
        ("claim_rate", "0,5", "decimals"),
        ("claims.wieghts", "[1, 1]", "did you mean `weights`?"),
        ("claims.components.3.mean", "1", "1 to 2"),
        ("model.name", "x", "no table"),
        ("claims..mean", "1", "joined by dots"),
    ] {
        let fault = fault(with(MODEL, &[(key, value)]));
        assert!(fault.to_string().contains(words) && fault.location.is_none(), "{fault}");
    }
}

#[test]
fn data_in_memory_take_the_place_of_a_distribution() {
    let mut file = ProblemFile::parse(MODEL).unwrap();
    assert!(fault(file.set_data("claims", &[1.0, -2.0])).cause.contains("index 1 is -2"));
    assert!(fault(file.set_data("claims", &[f64::NAN])).cause.contains("index 0 is NaN"));
    assert!(fault(file.set_data("claims", &[])).cause.contains("no values"));
    file.set_data("claims", &[1.0, 2.0, 3.0, 10.0]).unwrap();
    assert_eq!(constant(&file.build().unwrap(), "E(Y)"), 4.0);
}

#[test]
fn data_files_lie_beside_the_problem_and_are_read_once() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("losses.csv"), "Fire,Motor\n1,10\n3,30\n").unwrap();
    let mut file = ProblemFile::parse_as(MODEL, directory.path().join("p.toml")).unwrap();
    file.set("claims.file", "losses.csv").unwrap();
    let ambiguous = fault(file.build()).cause;
    assert!(ambiguous.contains("Fire") && ambiguous.contains("Motor"), "{ambiguous}");
    file.set("claims.column", "Motor").unwrap();
    let read = file.build().unwrap().data()[0].clone();
    assert_eq!((read.column.as_str(), read.count, read.mean, read.largest), ("Motor", 2, 20.0, 30.0));

    directory.close().unwrap();
    for mut copy in [file.clone(), ProblemFile::unpack(&file.pack()).unwrap()] {
        copy.set("claims.shift", "1").unwrap();
        let study = copy.build().unwrap();
        assert_eq!((constant(&study, "E(Y)"), &study.data()[0]), (21.0, &read));
        copy.set("claims.column", "Fire").unwrap();
        assert!(fault(copy.build()).cause.contains("losses.csv"));
    }
}

#[test]
fn packed_bytes_that_are_damaged_or_newer_are_refused() {
    let mut file = ProblemFile::parse(MODEL).unwrap();
    file.set_data("claims", &[0.1, 0.5]).unwrap();
    let bytes = file.pack();
    assert_eq!(constant(&ProblemFile::unpack(&bytes).unwrap().build().unwrap(), "E(Y)"), 0.3);
    for length in 0..bytes.len() {
        assert!(fault(ProblemFile::unpack(&bytes[..length])).cause.contains("damaged"));
    }
    assert!(fault(ProblemFile::unpack(b"{\"format\":2}\n")).cause.contains("update"));
}
