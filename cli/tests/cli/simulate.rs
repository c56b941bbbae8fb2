//! `hjb simulate`.

use crate::{Desk, XL, assert_holds, number};

#[test]
fn agrees_with_the_solver_and_a_seed_repeats_on_any_number_of_threads() {
    let desk = Desk::with(XL);
    let run = |flags: &str| desk.json(&format!("simulate problem.toml --at 2 --paths 5e3 {flags}"));
    let result = run("--seed 7 --threads 1");
    assert_eq!(result["paths"], 5000);
    assert!(
        (number(&result["estimate"]) - number(&result["value"])).abs()
            < 4.0 * number(&result["standard_error"])
    );
    assert_eq!(result, run("--seed 7 --threads 3"));
    assert_ne!(result["estimate"], run("--seed 8")["estimate"]);
    assert_holds(
        &desk.text("simulate problem.toml --at 2 --paths 5000"),
        &["standard error", "0.09433", "solver agree"],
    );
}

#[test]
fn a_given_policy_gets_its_own_score() {
    let result = Desk::with(XL).json("simulate problem.toml --at 2 --paths 5000 --policy retention=inf");
    let without_reinsurance = (-2.0_f64 / 3.0).exp() / 1.5;
    assert!(
        (number(&result["estimate"]) - without_reinsurance).abs() < 4.0 * number(&result["standard_error"])
    );
    assert_eq!(result.get("value"), None);
}

#[test]
fn refuses_what_it_cannot_simulate() {
    let desk = Desk::with(XL);
    desk.refuses("simulate problem.toml", &["--at"]);
    desk.refuses("simulate problem.toml --at -1 --policy retention=1", &["outside"]);
    desk.refuses("simulate problem.toml --at 1 --paths 0", &["--paths"]);
    desk.refuses("simulate problem.toml --at 1 --policy retension=1", &["retension", "retention"]);
    desk.refuses("simulate problem.toml --at 1 --policy retention=2*z", &["policy retention", "`z`"]);
    desk.refuses("simulate problem.toml --at 1 --policy retention=1 --policy retention=2", &["twice"]);
}
