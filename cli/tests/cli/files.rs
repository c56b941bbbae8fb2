//! Output files.

use crate::{CLASSICAL, Desk, XL, assert_holds};

const CLAIMS: &str = "Loss\n1\n2\n4\n";

#[test]
fn csv_holds_the_numbers_of_the_json() {
    let desk = Desk::with(XL);
    let json = desk.text("solve problem.toml --at 0 --at 2 --csv out.csv --json");
    let csv = desk.read("out.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["x", "value", "error", "action", "retention"]);
    assert_eq!(rows[1][4], "inf");
    assert_holds(&json, &[&format!("\"value\": {},", rows[2][1])]);
    assert_eq!(desk.text("solve problem.toml --at 0 --at 2 --csv -"), csv);
}

#[test]
fn an_output_never_overwrites_an_input() {
    let problem = CLASSICAL.replace(r#"distribution = "exponential", mean = 1"#, r#"file = "claims.csv""#);
    let desk = Desk::with(&problem);
    for name in ["claims.csv", "other.csv", "value.svg"] {
        desk.write(name, CLAIMS);
    }
    desk.write("broken.csv", "Loss\n1\nmuch\n");
    desk.refuses("solve problem.toml --csv ./claims.csv", &["claims.csv", "input"]);
    desk.refuses("solve problem.toml --report problem.toml", &["problem.toml", "input"]);
    desk.refuses("solve problem.toml --set claims.file=other.csv --csv claims.csv", &["claims.csv", "input"]);
    for line in [
        "sweep problem.toml --vary loading=0.1,0.2 --csv claims.csv",
        "sweep problem.toml --vary claims.file=claims.csv,other.csv --csv other.csv",
        "sweep problem.toml --vary claims.file=claims.csv,broken.csv --csv broken.csv",
        "solve problem.toml --set claims.file=value.svg --svg .",
    ] {
        assert_holds(&desk.ends(2, line).1, &["input"]);
    }
    assert_eq!(["claims.csv", "other.csv", "value.svg"].map(|name| desk.read(name)), [CLAIMS; 3]);
    assert_eq!(desk.read("problem.toml"), problem);
}

#[test]
fn a_failed_run_leaves_an_old_output_alone() {
    let desk = Desk::with(XL);
    desk.write("out.csv", "old");
    desk.refuses("solve problem.toml --at -1 --csv out.csv", &["outside"]);
    desk.refuses("solve problem.toml --csv out.csv --report out.csv", &["another output"]);
    desk.refuses("solve problem.toml --csv out.csv --report nowhere/out.html", &["nowhere", "folder"]);
    desk.refuses("solve problem.toml --csv .", &["folder"]);
    desk.refuses("solve problem.toml --svg out.csv", &["folder"]);
    assert_eq!(desk.read("out.csv"), "old");
}

#[test]
fn each_plot_can_be_had_as_a_file() {
    let desk = Desk::with(XL);
    desk.text("solve problem.toml --svg plots --report plots/index.html");
    assert_holds(&desk.read("plots/value.svg"), &["<svg xmlns", "no reinsurance", "ruin probability"]);
    assert_holds(&desk.read("plots/policy-retention.svg"), &["∞", "class=\"mark\""]);
    let plots = std::fs::read_dir(desk.path("plots")).unwrap().count() - 1;
    assert_eq!(desk.read("plots/index.html").matches("<figure>").count(), plots);
}
