//! Given policies whose value is known, for each kind of term, edge and control.

use hjbkit::{ControlSet, Distribution, Edge, Expr, Point, Problem, Var};

use crate::{INF, assert_agrees, brownian, exponential, paths, reserve};

/// The roots r of volatility²r²/2 + drift·r = discount, the negative one first.
fn roots(drift: f64, volatility: f64, discount: f64) -> [f64; 2] {
    let variance = volatility * volatility;
    [-1.0, 1.0].map(|sign| (sign * (drift * drift + 2.0 * variance * discount).sqrt() - drift) / variance)
}

#[test]
fn time_to_leave_an_interval() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, 1e6);
    p.noise(x, 0, 1e5).running(1.0).exit(0.0);
    assert_agrees(&p.minimize().unwrap().simulate(1e5, &paths(20_000)).unwrap(), 9.0, 0.02);
}

#[test]
fn reflection_with_a_discounted_cost() {
    let (mut p, x) = brownian(-0.5, 1.0);
    p.lower_edge(x, Edge::Reflect).discount(0.2).running(x);
    let [r, _] = roots(-0.5, 1.0, 0.2);
    let value = 1.0 / 0.2 - 0.5 / 0.04 - r.exp() / (0.2 * r);
    assert_agrees(&p.minimize().unwrap().simulate(1.0, &paths(3000)).unwrap(), value, 0.01);
}

#[test]
fn an_edge_that_cannot_be_passed_needs_no_payoff() {
    // A square-root process that touches 0, and whose mean is known.
    let mut p = Problem::builder();
    let v = p.state("v", 0.0, INF);
    p.drift(v, 2.0 * (0.04 - v)).noise(v, 0, 0.45 * v.sqrt()).horizon(1.0).terminal(v);
    let mean = 0.04 * (1.0 - (-2.0_f64).exp());
    assert_agrees(&p.minimize().unwrap().simulate(0.0, &paths(3000)).unwrap(), mean, 0.03);
}

#[test]
fn the_exit_payoff_sees_the_state_after_the_jump() {
    // The deficit at ruin is exponential like the claims.
    let (mut p, x) = reserve(3.0, exponential(2.0));
    p.exit(x * x);
    let ruin = (-1.0_f64 / 6.0).exp() / 1.5;
    assert_agrees(&p.minimize().unwrap().simulate(1.0, &paths(20_000)).unwrap(), 8.0 * ruin, 0.02);
}

#[test]
fn correlated_states_at_an_exit() {
    // y - 0.8x is a martingale that is independent of x, and three states follow two motions.
    let mut p = Problem::builder();
    let [x, y, z] = [("x", 0.0), ("y", -INF), ("z", -INF)].map(|(name, low)| p.state(name, low, INF));
    p.drift(x, -1.0).noise(x, 3, 1.0).noise(y, 3, 0.8).noise(y, 7, 0.6).drift(y, -0.8).drift(z, 2.0);
    p.exit(y + z);
    assert_agrees(&p.minimize().unwrap().simulate([1.0, 3.0, 0.0], &paths(10_000)).unwrap(), 4.2, 0.01);
}

#[test]
fn regimes_from_a_later_time() {
    let mut p = Problem::builder();
    let (x, i) = (p.state("x", -INF, INF), p.integer_state("i", 0, 1));
    p.drift(x, i).jump("M", Expr::select(i, 1.5, 0.5), [(i, 1.0 - 2.0 * i)]).horizon(3.0).terminal(x);
    let time_in_second = 0.25 * (2.0 - (1.0 - (-4.0_f64).exp()) / 2.0);
    let result = p.maximize().unwrap().simulate(Point::new([0.0, 0.0]).at_time(1.0), &paths(10_000)).unwrap();
    assert_agrees(&result, time_in_second, 0.02);
}

#[test]
fn a_controlled_rate_that_changes_between_jumps() {
    // The first jump ends the path, at the rate 2t.
    let mut p = Problem::builder();
    let (x, n) = (p.state("x", -INF, INF), p.integer_state("n", 0, 0));
    let rate = p.opponent_control("rate", ControlSet::interval(0.0, INF));
    p.drift(x, 1.0).jump("N", rate, [(n, 1.0)]).exit(x);
    let result = p.maximize().unwrap().simulate([0.0, 0.0], &paths(10_000).policy("rate", 2.0 * x)).unwrap();
    assert_agrees(&result, 0.5 * std::f64::consts::PI.sqrt(), 0.01);
}

#[test]
fn two_random_variables_and_a_reflected_jump() {
    let mut p = Problem::builder();
    let (x, n) = (p.state("x", 0.0, INF), p.integer_state("n", 0, 1));
    let (y, z) = (
        p.random("Y", exponential(1.0)),
        p.random("Z", Distribution::discrete([1.0, 2.0], [1.0, 1.0]).unwrap()),
    );
    p.lower_edge(x, Edge::Reflect)
        .jump("N", 1.0 - n, [(x, -y * z), (n, 1.0.into())])
        .horizon(50.0)
        .terminal(x);
    let left = |mean: f64| 1.0 - mean * (1.0 - (-1.0 / mean).exp());
    let result = p.maximize().unwrap().simulate([1.0, 0.0], &paths(4000)).unwrap();
    assert_agrees(&result, 0.5 * (left(1.0) + left(2.0)), 0.03);
}

#[test]
fn stopping_at_a_level_that_is_not_the_best() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, 0.05 * x).noise(x, 0, 0.2 * x).discount(0.05).stop(100.0 - x);
    let result = p.maximize().unwrap().simulate(100.0, &paths(5000).policy("stop", x.at_most(90.0))).unwrap();
    assert_agrees(&result, 10.0 * 0.9_f64.powf(2.5), 0.01);
}

#[test]
fn dividends_at_a_barrier_that_is_not_the_best() {
    let (mut p, x) = brownian(1.0, 2.0);
    p.singular("D", 1.0, [(x, -1.0)]).discount(0.1).exit(0.0);
    let [r, s] = roots(1.0, 2.0, 0.1);
    let at_barrier = ((3.0 * s).exp() - (3.0 * r).exp()) / (s * (3.0 * s).exp() - r * (3.0 * r).exp());
    let result =
        p.maximize().unwrap().simulate(4.0, &paths(10_000).policy("D", x.greater_than(3.0))).unwrap();
    assert_agrees(&result, 1.0 + at_barrier, 0.01);
}

#[test]
fn paying_out_all_premiums_until_the_first_claim() {
    let (mut p, x) = reserve(2.0, exponential(1.0));
    p.singular("D", 1.0, [(x, -1.0)]).discount(0.1).exit(0.0);
    let result = p.maximize().unwrap().simulate(1.0, &paths(10_000).policy("D", 1.0)).unwrap();
    assert_agrees(&result, 1.0 + 2.0 / 1.1, 0.01);
}

#[test]
fn capital_injected_at_the_edge() {
    let (mut p, x) = brownian(0.5, 1.0);
    p.singular("L", 1.0, [(x, 1.0)]).discount(0.3);
    let [r, _] = roots(0.5, 1.0, 0.3);
    let result = p.minimize().unwrap().simulate(0.0, &paths(4000).policy("L", x.at_most(0.0))).unwrap();
    assert_agrees(&result, -1.0 / r, 0.02);
}

#[test]
fn impulses_with_a_fee() {
    let (mut p, x) = brownian(1.0, 2.0);
    let k = p.choice("k", ControlSet::interval(0.0, x));
    p.impulse("pay", [k], k - 0.3, [(x, x - k)]).discount(0.1).exit(0.0);
    let [r, s] = roots(1.0, 2.0, 0.1);
    let shape = |x: f64| (s * x).exp() - (r * x).exp();
    let policy = paths(6000).policy("pay", x.at_least(5.0)).policy("k", x - 2.0);
    assert_agrees(
        &p.maximize().unwrap().simulate(3.0, &policy).unwrap(),
        2.7 * shape(3.0) / (shape(5.0) - shape(2.0)),
        0.02,
    );
}

#[test]
fn a_problem_without_chance_takes_one_path_and_states_its_bias() {
    // Savings of 1 are spent at the rate 1/2, and then the constraint binds.
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let c = p.control("c", ControlSet::interval(0.0, INF));
    p.lower_edge(x, Edge::Constrain).drift(x, 1.0 - c).discount(0.5).running(c * c);
    let result = p
        .maximize()
        .unwrap()
        .simulate(1.0, &paths(1000).policy("c", 1.0 + 0.5 * x.greater_than(0.0)))
        .unwrap();
    let error = (result.estimate - (4.5 - 2.5 * (-1.0_f64).exp())).abs();
    assert_eq!((result.paths, result.standard_error), (1, 0.0));
    assert!(error < 1e-4 && error <= 3.0 * result.bias, "{error} {result:?}");
}

#[test]
fn a_policy_in_time_with_a_step_that_must_be_refined() {
    let mut p = Problem::builder();
    let x = p.state("x", -INF, INF);
    let u = p.control("u", ControlSet::interval(-1.0, 1.0));
    p.drift(x, u).noise(x, 0, 0.01).horizon(1.0).terminal(x);
    let result = p
        .maximize()
        .unwrap()
        .simulate(0.0, &paths(100).policy("u", (60.0 * Var::TIME).sin().max(0.0)))
        .unwrap();
    assert_agrees(&result, 20.0 / 60.0, 0.01);
}
