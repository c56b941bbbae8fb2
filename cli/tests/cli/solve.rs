//! `hjb solve` and `hjb new`.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::{CLASSICAL, Desk, XL, assert_holds, classical_ruin, command, number};

#[test]
fn json_has_the_documented_keys() {
    let result = Desk::with(XL).json("solve problem.toml --at 0.1 --at x=1");
    assert_eq!(
        [&result["format"], &result["status"], &result["method"]],
        [&json!(1), &json!("converged"), &json!("march")]
    );
    let [poor, richer] = [&result["points"][0], &result["points"][1]];
    assert_eq!(
        [&poor["at"], &poor["action"], &poor["control"]],
        [&json!({"x": 0.1}), &json!("continue"), &json!({"retention": "inf"})]
    );
    assert!((number(&richer["value"]) - 0.2131811).abs() < 4e-7 && number(&richer["error"]) < 2.2e-7);
    assert!((number(&result["switch_points"][0]) - 0.375489).abs() < 1e-3);
    assert!((number(&result["facts"]["lundberg_exponent"]) - 0.815426).abs() < 1e-6);
    assert_eq!(result["notes"], json!([]));
}

#[test]
fn text_gives_the_policy_in_words_and_the_baselines() {
    let text = Desk::with(XL).text("solve problem.toml --at 1");
    // Without reinsurance, ruin from 1 has the probability exp(-1/3)/1.5 = 0.47769.
    let words = [
        "no cover below 0.375",
        "retention = reserve from 0.375 to 0.79",
        "0.21318",
        "0.478",
        "best constant",
    ];
    assert_holds(&text, &words);
}

#[test]
fn a_bang_bang_policy_with_a_horizon_is_told_by_its_switch() {
    // By symmetry, the push towards 3 turns at 3.
    let problem = r#"
        state = { x = [-inf, inf] }
        control = { u = [-1, 1] }
        dynamics = { dx = "u*dt + dW" }
        minimize = { horizon = 1, terminal = "(x - 3)^2" }"#;
    let text = Desk::with(problem).text("solve problem.toml --at 2 --at 4 --tol 1e-3");
    assert_holds(&text, &["Policy at t = 0", "u = 1 below 3\n", "u = -1 above 3\n"]);
}

#[test]
fn every_digit_is_right_at_a_loose_tolerance() {
    let text = Desk::with(CLASSICAL).text("solve problem.toml --at 10 --tol 1e-3 --method grid");
    let row: Vec<&str> =
        text.lines().find(|line| line.starts_with("  10 ")).unwrap().split_whitespace().collect();
    let decimals = row[1].len() as i32 - 2;
    assert!(decimals >= 3 && 2.0 * row[2].parse::<f64>().unwrap() <= 10f64.powi(-decimals), "{text}");
    assert!(
        (row[1].parse::<f64>().unwrap() - classical_ruin(0.25, 10.0)).abs() <= 10f64.powi(-decimals),
        "{text}"
    );
    assert_holds(&text, &["closed form"]);
}

#[test]
fn says_what_it_read_from_a_claims_file() {
    let desk = Desk::with(CLASSICAL);
    desk.write("losses.csv", "Policy;Loss\nA;1,5\nB;2,25\nC;5,25\n");
    let text = desk.text("solve problem.toml --set claims.file=losses.csv --at 5");
    assert_holds(&text, &["3 claims", "\"Loss\"", "losses.csv", "mean 3,", "largest 5.25"]);
}

#[test]
fn target_gives_the_required_reserve() {
    let result = Desk::with(CLASSICAL).json("solve problem.toml --target 0.005 --set loading=0.5");
    let reserve = number(&result["facts"]["required_reserve"]);
    assert!((classical_ruin(0.5, reserve) / 0.005 - 1.0).abs() < 1e-5, "{reserve}");
}

#[test]
fn no_reserve_meets_a_target_where_ruin_is_certain() {
    let result = Desk::with(CLASSICAL).json("solve problem.toml --target 0.005 --set loading=-0.1");
    assert_eq!(result["facts"].get("required_reserve"), None);
    assert_holds(&result["notes"].to_string(), &["target"]);
}

#[test]
fn the_grid_can_be_forced() {
    let result = Desk::with(CLASSICAL).json("solve problem.toml --at 2 --method grid --tol 1e-4 --threads 1");
    assert_eq!(result["method"], "grid");
    assert!((number(&result["points"][0]["value"]) / classical_ruin(0.25, 2.0) - 1.0).abs() < 1e-4);
}

#[test]
fn a_tolerance_out_of_reach_ends_with_status_3_and_the_best_result() {
    let (out, err) = Desk::with(CLASSICAL).ends(3, "solve problem.toml --at 2 --tol 1e-18 --json");
    let result: Value = serde_json::from_str(&out).unwrap();
    let point = &result["points"][0];
    assert_eq!(result["status"], "tolerance_not_reached");
    assert!((number(&point["value"]) - classical_ruin(0.25, 2.0)).abs() <= number(&point["error"]));
    assert_holds(&err, &["tolerance"]);
}

#[test]
fn a_memory_limit_ends_with_status_3() {
    let desk = Desk::with(CLASSICAL);
    let (out, _) = desk.ends(3, "solve problem.toml --at 2 --method grid --tol 1e-11 --memory-limit 300kB");
    assert_holds(&out, &["not reached", "memory"]);
}

#[test]
fn bad_input_ends_with_status_2_and_names_the_cause() {
    let desk = Desk::with(XL);
    desk.write("typo.toml", &XL.replace("reinsurer_loading", "reinsurer_loadng"));
    desk.refuses("solve typo.toml", &["typo.toml:3", "reinsurer_loadng", "reinsurer_loading"]);
    desk.refuses("solve missing.toml", &["missing.toml"]);
    desk.refuses("solve problem.toml --at -1", &["-1", "outside"]);
    desk.refuses("solve problem.toml --at y=1", &["`y`"]);
    desk.refuses("solve problem.toml --set premum=2", &["premum", "premium"]);
    desk.refuses("solve problem.toml --set premium", &["--set"]);
    desk.refuses("solve problem.toml --tol -1e-3", &["--tol"]);
    desk.refuses("solve problem.toml --tol nan", &["--tol"]);
    desk.refuses("solve problem.toml --target 5", &["--target"]);
    desk.refuses("solve problem.toml --method magic", &["march", "grid"]);
    desk.refuses("solve problem.toml --threads 0", &["--threads"]);
    desk.refuses("new dynamic", &["dynamic-xl"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let desk = Desk::with(XL);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = command(desk.0.path(), "solve problem.toml --csv out.csv")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((run.status.code(), run.stderr.len()), (Some(0), 0));
    assert!(desk.path("out.csv").exists());
}

#[test]
fn every_template_solves() {
    let desk = Desk::with("");
    let list = desk.text("new");
    let names: Vec<&str> = list.lines().skip(2).filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names.len(), hjbkit_models::catalogue().len() + 1);
    for name in names {
        desk.write("problem.toml", &desk.text(&format!("new {name}")));
        assert_holds(&desk.text("solve problem.toml --tol 1e-3"), &["Results", "Solved"]);
    }
}
