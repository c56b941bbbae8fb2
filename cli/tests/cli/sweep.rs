//! `hjb sweep`.

use serde_json::json;

use crate::{CLASSICAL, Desk, XL, assert_holds, classical_ruin, number};

#[test]
fn gives_a_row_for_each_combination_and_point() {
    let result = Desk::with(CLASSICAL)
        .json("sweep problem.toml --vary loading=0.1:0.3:3 --vary claims.mean=1,2 --at 1 --at 8");
    let rows = result["rows"].as_array().unwrap();
    assert_eq!(rows.len(), 12);
    assert_eq!(
        [&rows[7]["parameters"], &rows[7]["at"]],
        [&json!({"loading": 0.2, "claims.mean": 2.0}), &json!({"x": 8.0})]
    );
    for row in rows {
        let [loading, mean] = ["loading", "claims.mean"].map(|key| number(&row["parameters"][key]));
        let exact = classical_ruin(loading, number(&row["at"]["x"]) / mean);
        assert!((number(&row["value"]) / exact - 1.0).abs() < 1e-6, "{row}");
        assert!(
            (number(&row["facts"]["lundberg_exponent"]) * mean * (1.0 + loading) - loading).abs() < 1e-9,
            "{row}"
        );
    }
}

#[test]
fn a_combination_that_fails_says_why_and_the_rest_go_on() {
    let desk = Desk::with(XL);
    let (text, warning) = desk.ends(0, "sweep problem.toml --vary claim_rate=-1,1,=cmd --at 1 --csv out.csv");
    assert_holds(&text, &["failed", "claim_rate = -1: ", "0.21318"]);
    assert_holds(&warning, &["2 of"]);
    let csv = desk.read("out.csv");
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(
        lines[0],
        "claim_rate,x,value,error,action,retention,lundberg_exponent,limit_retention,status,message"
    );
    assert_holds(lines[1], &["-1,,", "failed", "claim_rate"]);
    assert!(lines.len() == 4 && lines[2].ends_with("converged,") && lines[3].starts_with("'=cmd,"), "{csv}");
}

#[test]
fn all_combinations_share_their_points_on_any_number_of_threads() {
    let desk = Desk::with(XL);
    let [one, three] = [1, 3].map(|threads| {
        desk.json(&format!("sweep problem.toml --vary premium=1.2,1.4,1.6 --threads {threads}"))
    });
    assert_eq!(one, three);
    let points: Vec<_> = one["rows"].as_array().unwrap().iter().map(|row| &row["at"]).collect();
    let each = points.len() / 3;
    assert!(each > 1 && points.chunks(each).all(|chunk| chunk == &points[..each]));
}

#[test]
fn ends_with_status_3_if_a_tolerance_is_missed() {
    let (text, _) =
        Desk::with(CLASSICAL).ends(3, "sweep problem.toml --vary loading=0.1,0.2 --at 1 --tol 1e-18");
    assert_holds(&text, &["tolerance not reached"]);
}

#[test]
fn refuses_a_sweep_that_cannot_work() {
    let desk = Desk::with(XL);
    desk.refuses("sweep problem.toml", &["--vary"]);
    desk.refuses("sweep problem.toml --vary premum=1,2", &["premum", "premium"]);
    desk.refuses("sweep problem.toml --vary premium=1:2:0.1", &["COUNT"]);
    desk.refuses("sweep problem.toml --vary premium=1,2 --vary premium=3,4", &["twice"]);
    desk.refuses("sweep problem.toml --vary premium=1:2:1000 --vary claim_rate=1:2:1000", &["limit"]);
    desk.refuses("sweep problem.toml --vary premium=1,2 --at -1", &["outside"]);
}
