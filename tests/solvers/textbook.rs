//! Problems in one continuous state with closed forms, solved with no settings but points and tolerance.

use hjbkit::{Action, ControlSet, Distribution, Edge, Expr, Method, Point, Problem};

use crate::{INF, assert_solves, barrier_dividends, exponents, normal_cdf};

fn free() -> ControlSet {
    ControlSet::interval(-INF, INF)
}

fn consumption(power: f64, known_maximizer: bool) -> (Problem, impl Fn(f64) -> f64) {
    let (r, excess, sigma, patience) = (0.02, 0.05, 0.2, 0.08);
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let (a, c) = (p.control("a", free()), p.control("c", ControlSet::interval(0.0, INF)));
    p.lower_edge(x, Edge::Constrain).drift(x, r * x + excess * a - c).noise(x, 0, sigma * a);
    if known_maximizer {
        let slope = p.slope(x);
        p.maximizer(c, slope.powf(1.0 / (power - 1.0)));
    }
    let rate: f64 =
        (patience - power * (r + excess * excess / (2.0 * sigma * sigma * (1.0 - power)))) / (1.0 - power);
    let problem = p.discount(patience).running(c.powf(power) / power).maximize().unwrap();
    (problem, move |x: f64| rate.powf(power - 1.0) * x.powf(power) / power)
}

#[test]
fn consumption_with_a_negative_power_and_wealth_in_millions() {
    let (problem, value) = consumption(-2.0, false);
    let solution = assert_solves(&problem, 1e-5, &[2e6, 5e7].map(|x| (x, value(x))));
    let invested = solution.at(2e6).unwrap().decision.controls[0];
    assert!((invested / (2e6 * 0.05 / 0.04 / 3.0) - 1.0).abs() < 1e-3, "{invested}");
}

#[test]
fn consumption_from_nothing_is_worth_nothing() {
    let (problem, value) = consumption(0.4, false);
    assert_solves(&problem, 1e-4, &[(0.0, 0.0), (1.0, value(1.0))]);
}

#[test]
fn a_known_maximiser_saves_work() {
    let work = [false, true].map(|known| {
        let (problem, value) = consumption(0.4, known);
        assert_solves(&problem, 1e-5, &[(3.0, value(3.0))]).levels().last().unwrap().evaluations
    });
    assert!(work[1] < work[0], "{work:?}");
}

#[test]
fn logarithmic_utility_over_forty_years() {
    let mut p = Problem::builder();
    let (x, share) = (p.state("x", 0.0, INF), p.control("share", free()));
    p.drift(x, x * (0.01 + 0.04 * share)).noise(x, 0, 0.2 * share * x).horizon(40.0).terminal(x.ln());
    assert_solves(&p.maximize().unwrap(), 1e-6, &[(1e6, 1e6_f64.ln() + 40.0 * (0.01 + 0.02))]);
}

#[test]
fn exponential_utility() {
    let mut p = Problem::builder();
    let (x, a) = (p.state("x", -INF, INF), p.control("a", free()));
    p.drift(x, 0.5 + 0.06 * a).noise(x, 0, 0.2 * a).noise(x, 1, 0.4).horizon(3.0).terminal(-(-2.0 * x).exp());
    let value = |x: f64| -(-2.0 * x + 3.0 * (-1.0 + 2.0 * 0.16 - 0.045)).exp();
    assert_solves(&p.maximize().unwrap(), 1e-5, &[-1.0, 2.0].map(|x| (x, value(x))));
}

fn black_scholes(horizon: f64, payoff: impl Fn(hjbkit::Var) -> Expr) -> Problem {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, 0.03 * x)
        .noise(x, 0, 0.25 * x)
        .discount(0.03)
        .horizon(horizon)
        .terminal(payoff(x))
        .maximize()
        .unwrap()
}

fn moneyness(ratio: f64, time: f64) -> f64 {
    (ratio.ln() + (0.03 - 0.03125) * time) / (0.25 * time.sqrt())
}

#[test]
fn a_call_over_thirty_years_on_millions() {
    let value = |x: f64, time: f64| {
        let d = moneyness(x / 4e6, time);
        x * normal_cdf(d + 0.25 * time.sqrt()) - 4e6 * (-0.03 * time).exp() * normal_cdf(d)
    };
    let answers = [(Point::from(3e6), value(3e6, 30.0)), (Point::from(5e6).at_time(28.0), value(5e6, 2.0))];
    let solution = assert_solves(&black_scholes(30.0, |x| (x - 4e6).max(0.0)), 1e-5, &answers);
    let delta = solution.derivatives(3e6).unwrap().gradient[0];
    assert!((delta - normal_cdf(moneyness(0.75, 30.0) + 0.25 * 30.0_f64.sqrt())).abs() < 1e-4, "{delta}");
    let (elsewhere, error) = solution.value_with_error(Point::from(4.4e6).at_time(13.3)).unwrap();
    assert!(
        (elsewhere - value(4.4e6, 16.7)).abs() <= error && error < 1e-3 * elsewhere,
        "{elsewhere} ± {error}"
    );
}

#[test]
fn a_digital_option() {
    let value = |x: f64| (-0.015_f64).exp() * normal_cdf(moneyness(x / 50.0, 0.5));
    assert_solves(
        &black_scholes(0.5, |x| x.greater_than(50.0)),
        1e-5,
        &[40.0, 50.0, 53.0].map(|x| (x, value(x))),
    );
}

#[test]
fn regimes_that_switch_thousands_of_times_a_year() {
    let (rates, drifts, discount) = ([2000.0, 5000.0], [0.3, -0.6], 0.1);
    let mut p = Problem::builder();
    let (x, i) = (p.state("x", 0.0, INF), p.integer_state("i", 0, 1));
    let pick = |pair: [f64; 2]| pair[0] + (pair[1] - pair[0]) * i;
    p.drift(x, pick(drifts) * x).noise(x, 0, 0.2 * x).jump("M", pick(rates), [(i, 1.0 - 2.0 * i)]);
    // The value is a multiple of √x in each regime.
    let [a, b] = [0, 1].map(|i| discount + rates[i] - 0.5 * drifts[i] + 0.005);
    let multiples = [b + rates[0], a + rates[1]].map(|above| above / (a * b - rates[0] * rates[1]));
    let problem = p.discount(discount).running(x.sqrt()).maximize().unwrap();
    assert_solves(&problem, 1e-6, &[([4.0, 0.0], 2.0 * multiples[0]), ([4.0, 1.0], 2.0 * multiples[1])]);
}

#[test]
fn a_regulator_with_a_long_horizon() {
    let mut p = Problem::builder();
    let (x, u) = (p.state("x", -INF, INF), p.control("u", free()));
    p.drift(x, u).noise(x, 0, 0.7).running(x * x + u * u).horizon(100.0);
    let value = |x: f64| 100.0_f64.tanh() * x * x + 0.49 * 100.0_f64.cosh().ln();
    assert_solves(&p.minimize().unwrap(), 1e-6, &[0.0, 3.0].map(|x| (x, value(x))));
}

#[test]
fn a_regulator_against_an_opponent() {
    let mut p = Problem::builder();
    let (x, u, w) = (p.state("x", -INF, INF), p.control("u", free()), p.opponent_control("w", free()));
    p.drift(x, u + w).noise(x, 0, 1.0).running(x * x + u * u - 4.0 * w * w).discount(0.5);
    let curvature = ((0.25_f64 + 3.0).sqrt() - 0.5) / 1.5;
    assert_solves(&p.minimize().unwrap(), 1e-5, &[(1.0, curvature * 3.0)]);
}

#[test]
fn the_option_to_invest() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, 0.03 * x).noise(x, 0, 0.3 * x).discount(0.05).stop(x - 10.0);
    let power = exponents(0.03 - 0.045, 0.09, 0.05).0;
    let trigger = 10.0 * power / (power - 1.0);
    let solution =
        assert_solves(&p.maximize().unwrap(), 1e-6, &[(1.0, (trigger - 10.0) / trigger.powf(power))]);
    assert!(
        matches!(solution.switch_points(), [at] if (at / trigger - 1.0).abs() < 5e-3),
        "{:?}",
        solution.switch_points()
    );
    assert_eq!(solution.at(1.1 * trigger).unwrap().decision.action, Action::Stop);
}

#[test]
fn dividends_in_millions() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, 2e6).noise(x, 0, 3e6).singular("D", 1.0, [(x, -1.0)]).discount(0.04).exit(0.0);
    let (barrier, value) = barrier_dividends(2e6, 9e12, 0.04);
    assert_solves(
        &p.maximize().unwrap(),
        1e-6,
        &[0.0, 0.01, 0.5, 2.0].map(|share| (share * barrier, value(share * barrier))),
    );
}

#[test]
fn capital_that_must_be_injected() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.lower_edge(x, Edge::Constrain)
        .drift(x, 0.2)
        .noise(x, 0, 1.0)
        .singular("L", 1.0, [(x, 1.0)])
        .discount(0.1);
    let down = exponents(0.2, 1.0, 0.1).1;
    assert_solves(&p.minimize().unwrap(), 1e-6, &[0.0, 2.0].map(|x| (x, (down * x).exp() / -down)));
}

#[test]
fn the_mean_time_to_leave_an_interval_with_a_thin_boundary_layer() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, 1.0);
    p.drift(x, 1.0).noise(x, 0, 0.03).running(1.0).exit(0.0);
    let value = |x: f64| -(-2.0 * x / 9e-4).exp_m1() - x;
    assert_solves(&p.minimize().unwrap(), 1e-6, &[3e-4, 0.5].map(|x| (x, value(x))));
}

#[test]
fn a_bond_under_rates_that_can_be_negative() {
    let (pull, level, sigma, horizon): (f64, f64, f64, f64) = (0.3, 0.03, 0.02, 20.0);
    let mut p = Problem::builder();
    let r = p.state("r", -INF, INF);
    p.drift(r, pull * (level - r)).noise(r, 0, sigma).discount(r).horizon(horizon).terminal(1.0);
    let b = -(-pull * horizon).exp_m1() / pull;
    let a =
        (level - sigma * sigma / (2.0 * pull * pull)) * (b - horizon) - sigma * sigma * b * b / (4.0 * pull);
    assert_solves(&p.maximize().unwrap(), 1e-6, &[-0.01, 0.05].map(|r| (r, (a - b * r).exp())));
}

#[test]
fn eating_a_cake() {
    let mut p = Problem::builder();
    let (x, c) = (p.state("x", 0.0, INF), p.control("c", ControlSet::interval(0.0, INF)));
    p.lower_edge(x, Edge::Constrain).drift(x, -c).discount(0.05).running(c.ln());
    assert_solves(&p.maximize().unwrap(), 1e-6, &[(3.0, (0.15_f64.ln() - 1.0) / 0.05)]);
}

#[test]
fn reaching_a_goal_before_ruin() {
    let mut p = Problem::builder();
    let (x, a) = (p.state("x", 0.0, 10.0), p.control("a", free()));
    p.drift(x, 0.08 * a - 0.5).noise(x, 0, 0.2 * a).exit(x.greater_than(5.0));
    let value = |x: f64| (-0.16 * x).exp_m1() / (-1.6_f64).exp_m1();
    assert_solves(&p.maximize().unwrap(), 1e-6, &[1.0, 8.0].map(|x| (x, value(x))));
}

#[test]
fn a_drift_with_a_step() {
    let mut p = Problem::builder();
    let x = p.state("x", -INF, INF);
    p.drift(x, 2.0 * x.less_than(0.3) - 1.0).noise(x, 0, 1.0).discount(0.5).running((x - 0.3).abs());
    let down = exponents(-1.0, 1.0, 0.5).1;
    let value = |x: f64| 2.0 * (x - 0.3).abs() - 4.0 - 2.0 / down * (down * (x - 0.3).abs()).exp();
    assert_solves(&p.minimize().unwrap(), 1e-6, &[-1.0, 0.5].map(|x| (x, value(x))));
}

#[test]
fn the_deficit_at_ruin() {
    let mut p = Problem::builder();
    let (x, claim) = (p.state("x", 0.0, INF), p.random("Y", Distribution::exponential(2.0).unwrap()));
    p.drift(x, 2.2).jump("N", 1.0, [(x, -claim)]).exit(-x);
    let value = |x: f64| 2.0 / 1.1 * (-x * 0.1 / 2.2).exp();
    let solution = assert_solves(&p.minimize().unwrap(), 1e-5, &[0.0, 50.0].map(|x| (x, value(x))));
    assert_eq!(solution.method(), Method::Grid);
}

#[test]
fn a_quota_share_given_by_closures() {
    let mut p = Problem::builder();
    let (x, claim) = (p.state("x", 0.0, INF), p.random("Y", Distribution::exponential(1.0).unwrap()));
    let kept = p.control("kept", ControlSet::interval(0.0, 1.0));
    p.drift(x, Expr::of([kept], |[kept]| 1.5 - 1.7 * (1.0 - kept))).exit(1.0);
    let problem =
        p.jump("N", 1.0, [(x, Expr::of([kept, claim], |[kept, claim]| -kept * claim))]).minimize().unwrap();
    let half = problem.with_policy([("kept", 0.5)]).unwrap();
    let solution = assert_solves(&half, 1e-6, &[(3.0, (-3.0_f64 * 0.15 / 0.325).exp() / 1.3)]);
    assert_eq!(solution.method(), Method::March);
}

#[test]
fn the_generator_vanishes_on_the_ruin_probability() {
    let mut p = Problem::builder();
    let (x, claim) = (p.state("x", 0.0, INF), p.random("Y", Distribution::exponential(1.0).unwrap()));
    let problem = p.drift(x, 1.25).jump("N", 1.0, [(x, -claim)]).exit(1.0).minimize().unwrap();
    let ruin = |level: f64| move |x: &[f64]| if x[0] < 0.0 { 1.0 } else { level * (-0.2 * x[0]).exp() };
    assert!(problem.apply_generator(ruin(0.8), 2.0, &[]).unwrap().abs() < 1e-8);
    assert!(problem.apply_generator(ruin(0.7), 2.0, &[]).unwrap() > 1e-2);
}
