//! Each way in which a solve can fail.

use hjbkit::{ControlSet, Distribution, Edge, Error, Method, Problem, ProblemBuilder, Settings, Status, Var};

use crate::INF;

/// A Brownian motion on [0, 5] that pays nothing when it leaves.
fn walk() -> (ProblemBuilder, Var) {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, 5.0);
    p.noise(x, 0, 1.0).exit(0.0);
    (p, x)
}

#[track_caller]
fn assert_refused(p: &ProblemBuilder, words: &[&str]) {
    let message = p
        .maximize()
        .and_then(|problem| problem.solve(&Settings::default().points([2.0])))
        .unwrap_err()
        .to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn formulas_without_meaning_are_named_with_the_state() {
    let (mut p, x) = walk();
    assert_refused(p.clone().running((x - 1.0).ln()), &["running", "not a number", "x = 0."]);
    assert_refused(p.clone().stop((3.0 - x).sqrt()), &["stop", "not a number", "x = 3"]);
    assert_refused(p.clone().noise(x, 1, (x - 1.0).sqrt()), &["dynamics.dx", "variance", "x = 0."]);
    assert_refused(p.clone().jump("N", 4.0 - x, [(x, -1.0)]), &["jump.N.rate", "negative", "x = 4."]);
    let u = p.control("u", ControlSet::interval(x, 3.0));
    assert_refused(p.drift(x, u), &["control.u", "empty", "x = 3"]);
}

#[test]
fn an_edge_needs_a_rule_that_can_be_kept() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.discount(1.0).running(x);
    assert_refused(p.clone().noise(x, 0, 1.0), &["exit", "reflect", "constrain"]);
    assert_refused(p.clone().drift(x, 1.0).jump("N", 1.0, [(x, -0.5)]), &["jump N", "exit", "reflect"]);
    assert_refused(p.noise(x, 0, 1.0).lower_edge(x, Edge::Constrain), &["no control keeps", "x = 0"]);
}

#[test]
fn unbounded_values_are_refused() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, 0.1 * x).noise(x, 0, 0.2 * x);
    assert_refused(p.clone().discount(0.05).running(x), &["running", "unbounded"]);
    assert_refused(p.clone().discount(-0.01).running(1.0 / (1.0 + x)), &["running", "unbounded"]);

    let (mut p, x) = walk();
    let reflected = p.clone().lower_edge(x, Edge::Reflect).upper_edge(x, Edge::Reflect).running(1.0).clone();
    assert_refused(&reflected, &["running", "unbounded"]);
    let u = p.control("u", ControlSet::interval(0.0, INF));
    assert_refused(p.running(u), &["control.u", "unbounded", "x = "]);
}

#[test]
fn limits_end_with_the_best_result_and_its_true_error() {
    let (mut p, x) = walk();
    let problem = p.running(x.exp()).maximize().unwrap();
    let right = 2.0 * (1.0 - 2.0_f64.exp() + 0.4 * 5.0_f64.exp_m1());
    let asked = Settings::default().points([2.0]);
    let limits = [
        (asked.clone().tolerance(1e-17), "stopped helping"),
        (asked.clone().tolerance(1e-11).memory_limit(20_000), "memory"),
        (asked.mesh(20, 0), "given"),
    ];
    for (settings, cause) in limits {
        let solution = problem.solve(&settings).unwrap();
        let (value, error) = solution.value_with_error(2.0).unwrap();
        assert_eq!(solution.status(), Status::ToleranceNotReached);
        assert!(
            solution.notes()[0].contains(cause) && (value - right).abs() <= error,
            "{value} ± {error}: {solution:?}"
        );
    }
}

fn ruin(premium: f64, sign: f64) -> Problem {
    let mut p = Problem::builder();
    let (x, claim) = (p.state("x", 0.0, INF), p.random("Y", Distribution::exponential(1.0).unwrap()));
    p.drift(x, premium).jump("N", 1.0, [(x, sign * claim)]).exit(1.0).minimize().unwrap()
}

#[test]
fn marching_ends_at_rounding_error() {
    let solution = ruin(1.25, -1.0).solve(&Settings::default().points([2.0]).tolerance(1e-18)).unwrap();
    let (value, error) = solution.value_with_error(2.0).unwrap();
    assert_eq!(solution.status(), Status::ToleranceNotReached);
    assert!((value - 0.8 * (-0.4_f64).exp()).abs() <= error && error < 1e-11, "{value} ± {error}");
}

#[test]
fn a_forced_method_says_why_it_does_not_fit() {
    let settings = Settings::default().points([2.0]).method(Method::March);
    assert!(ruin(-0.5, 1.0).solve(&settings).unwrap_err().to_string().contains("move the state up"));
    assert!(walk().0.minimize().unwrap().solve(&settings).unwrap_err().to_string().contains("upper end"));
}

#[test]
fn the_monitor_can_interrupt_either_method() {
    for method in [Method::March, Method::Grid] {
        let settings = Settings::default().method(method).monitor(|_| false);
        assert_eq!(ruin(1.25, -1.0).solve(&settings).unwrap_err(), Error::Interrupted);
    }
}

#[test]
fn a_fourth_continuous_state_is_refused() {
    let mut p = Problem::builder();
    for name in ["a", "b", "c", "d"] {
        p.state(name, 0.0, 1.0);
    }
    assert!(p.minimize().unwrap_err().to_string().contains("at most three continuous states"));
}
