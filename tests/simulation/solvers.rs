//! For each kind of control, the solver's policy earns the solver's value, and a clearly worse one earns less.

use hjbkit::{ControlSet, Edge, Expr, Point, Problem, Settings, Status};

use crate::{INF, assert_agrees, brownian, exponential, paths, reserve};

#[track_caller]
fn check(problem: hjbkit::Result<Problem>, point: impl Into<Point>, count: usize, worse: (&str, Expr)) {
    let (problem, point) = (problem.unwrap(), point.into());
    let solution = problem.solve(&Settings::default().points([&point]).tolerance(2e-3)).unwrap();
    assert_eq!(solution.status(), Status::Converged);
    let best = solution.simulate(&point, &paths(count)).unwrap();
    assert_agrees(&best, solution.value(&point).unwrap(), 0.03);
    let worse = solution.simulate(&point, &paths(count / 2).policy(worse.0, worse.1)).unwrap();
    let loss = (best.estimate - worse.estimate) * if problem.is_maximized() { 1.0 } else { -1.0 };
    assert!(loss > 4.0 * best.standard_error.hypot(worse.standard_error), "{best:?} {worse:?}");
}

#[test]
fn a_controlled_diffusion_with_a_constraint() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let (a, c) =
        (p.control("a", ControlSet::interval(-INF, INF)), p.control("c", ControlSet::interval(0.0, INF)));
    p.lower_edge(x, Edge::Constrain).drift(x, 0.03 * x + 0.05 * a - c).noise(x, 0, 0.25 * a);
    check(p.discount(0.1).running(c.powf(0.3) / 0.3).maximize(), 1.0, 1000, ("c", 0.5 * x));
}

#[test]
fn investment_and_a_quota_share_with_jumps() {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", 0.0, INF), p.random("Y", exponential(1.0)));
    let (a, b) =
        (p.control("a", ControlSet::interval(0.0, INF)), p.control("b", ControlSet::interval(0.0, 1.0)));
    p.drift(x, 1.0 - 1.2 * (1.0 - b) + 0.04 * a).noise(x, 0, 0.1 * a).jump("N", 1.0, [(x, -b * y)]);
    check(p.exit(1.0).minimize(), 2.0, 2000, ("b", 1.0.into()));
}

#[test]
fn a_choice_among_values_before_a_horizon() {
    let mut p = Problem::builder();
    let x = p.state("x", -INF, INF);
    let u = p.control("u", ControlSet::values([-1.0, 1.0]));
    check(
        p.drift(x, u).noise(x, 0, 1.0).horizon(1.0).running(x * x).minimize(),
        0.5,
        3000,
        ("u", 1.0.into()),
    );
}

#[test]
fn a_controlled_jump_rate() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let effort = p.control("effort", ControlSet::interval(0.0, 5.0));
    p.drift(x, 1.0).jump("repair", effort, [(x, -x)]).discount(0.5).running(x + effort * effort);
    check(p.minimize(), 1.0, 2000, ("effort", 2.0.into()));
}

#[test]
fn stopping() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let payoff = (100.0 - x).max(0.0);
    p.drift(x, 0.05 * x).noise(x, 0, 0.2 * x).discount(0.05).horizon(1.0).terminal(&payoff).stop(&payoff);
    check(p.maximize(), 100.0, 4000, ("stop", x.at_most(98.0)));
}

#[test]
fn a_singular_control_with_noise() {
    let (mut p, x) = brownian(1.0, 2.0);
    check(
        p.singular("D", 1.0, [(x, -1.0)]).discount(0.1).exit(0.0).maximize(),
        4.0,
        2000,
        ("D", x.at_least(2.0)),
    );
}

#[test]
fn a_singular_control_with_jumps() {
    let (mut p, x) = reserve(2.0, exponential(1.0));
    check(p.singular("D", 1.0, [(x, -1.0)]).discount(0.1).exit(0.0).maximize(), 2.0, 2000, ("D", 1.0.into()));
}

#[test]
fn an_impulse() {
    let (mut p, x) = brownian(1.0, 2.0);
    let k = p.choice("k", ControlSet::interval(0.0, x));
    p.impulse("pay", [k], k - 0.3, [(x, x - k)]).discount(0.1).exit(0.0);
    check(p.maximize(), 4.0, 2000, ("k", x.into()));
}

#[test]
fn a_game() {
    let mut p = Problem::builder();
    let x = p.state("x", -INF, INF);
    let u = p.control("u", ControlSet::interval(-2.0, 2.0));
    let w = p.opponent_control("w", ControlSet::interval(-0.5, 0.5));
    p.drift(x, u + w).noise(x, 0, 1.0).discount(1.0).running(x.abs() + 0.1 * u * u);
    check(p.minimize(), 1.0, 2000, ("u", 0.0.into()));
}

#[test]
fn two_states() {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", -INF, INF), p.state("y", -INF, INF));
    let u = p.control("u", ControlSet::interval(-INF, INF));
    p.drift(x, u).noise(x, 0, 0.5).drift(y, -y).noise(y, 0, 0.3).noise(y, 1, 0.4).horizon(0.5);
    check(
        p.running(0.25 * u * u).terminal((x - y) * (x - y)).minimize(),
        [1.0, 0.0],
        2000,
        ("u", 0.0.into()),
    );
}

#[test]
fn regimes() {
    let mut p = Problem::builder();
    let (x, i) = (p.state("x", 0.0, INF), p.integer_state("i", 0, 1));
    let share = p.control("share", ControlSet::interval(-5.0, 5.0));
    p.drift(x, x * share * (0.2 - 0.3 * i)).noise(x, 0, 0.3 * x * share).jump("M", 1.0, [(i, 1.0 - 2.0 * i)]);
    check(p.horizon(1.0).terminal(-1.0 / x).maximize(), [1.0, 0.0], 2000, ("share", (-1.0).into()));
}

#[test]
fn a_quadratic_game() {
    let mut p = Problem::builder();
    let x = p.state("x", -INF, INF);
    let u = p.control("u", ControlSet::interval(-INF, INF));
    let w = p.opponent_control("w", ControlSet::interval(-INF, INF));
    p.drift(x, u + w).noise(x, 0, 1.0).discount(1.0).running(x * x + u * u - 4.0 * w * w);
    check(p.minimize(), 1.0, 2000, ("u", 0.0.into()));
}

#[test]
fn regimes_with_a_quadratic_cost() {
    let mut p = Problem::builder();
    let (x, i) = (p.state("x", -INF, INF), p.integer_state("i", 0, 1));
    let u = p.control("u", ControlSet::interval(-INF, INF));
    p.drift(x, u + 2.0 * i - 1.0).noise(x, 0, 0.5).jump("M", 1.0, [(i, 1.0 - 2.0 * i)]);
    check(p.discount(1.0).running(x * x + 0.2 * u * u).minimize(), [0.0, 1.0], 2000, ("u", 0.0.into()));
}
