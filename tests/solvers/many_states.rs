//! Problems in two and three states. Most depend only on z = 0.8x + 0.6y, and so have a one-state answer.

use hjbkit::{Action, ControlSet, Distribution, Expr, Problem, ProblemBuilder, Settings, Var};

use crate::{INF, assert_solves, exponents, normal_cdf};

/// Two states, the coordinate z, and moves along it. z has unit noise, and so has the coordinate across it.
fn rotated(across: f64) -> (ProblemBuilder, [Var; 2], Expr) {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", -INF, INF), p.state("y", -INF, INF));
    p.noise(x, 0, 0.8).noise(y, 0, 0.6).noise(x, 1, -0.6 * across).noise(y, 1, 0.8 * across);
    (p, [x, y], 0.8 * x + 0.6 * y)
}

#[test]
fn jumps_along_a_rotated_axis() {
    let (mut p, [x, y], z) = rotated(0.5);
    let size = p.random("Y", Distribution::normal(0.3, 0.4).unwrap());
    p.jump("N", 0.5, [(x, 0.8 * size), (y, 0.6 * size)]).horizon(0.5).terminal(z.cos());
    let jumps = 0.25 * (-0.08_f64).exp();
    let value = (-0.25 - 0.25 + jumps * 0.3_f64.cos()).exp() * (0.4 + jumps * 0.3_f64.sin()).cos();
    assert_solves(&p.minimize().unwrap(), 2e-3, &[([0.5, 0.0], value)]);
}

#[test]
fn singular_control_along_a_rotated_axis() {
    let (mut p, [x, y], z) = rotated(0.5);
    p.singular("down", 1.0, [(x, -0.8), (y, -0.6)]).singular("up", 1.0, [(x, 0.8), (y, 0.6)]);
    // Inside ±b the value is z² + 1 − A cosh(kz), with slope 1 and no curvature at b.
    let k = exponents(0.0, 1.0, 1.0).0;
    let b = hjbkit::numerics::root(|b| 2.0 * b - 2.0 * (k * b).tanh() / k - 1.0, 0.1, 5.0).unwrap();
    let value = 0.16 + 1.0 - (k * 0.4).cosh() / (k * b).cosh();
    let solution =
        assert_solves(&p.discount(1.0).running(&z * &z).minimize().unwrap(), 3e-3, &[([0.5, 0.0], value)]);
    assert_eq!(solution.at([1.2 * b, 0.9 * b]).unwrap().decision.action, Action::Singular(0));
}

#[test]
fn impulses_along_a_rotated_axis() {
    let (mut p, [x, y], z) = rotated(0.5);
    let shift = p.choice("shift", ControlSet::interval(-INF, INF));
    p.impulse("reset", [shift], 1.0, [(x, x + 0.8 * shift), (y, y + 0.6 * shift)]);
    // Inside ±b the value is z² + 1 − A cosh(kz), flat at b and 1 above its value at 0.
    let k = exponents(0.0, 1.0, 1.0).0;
    let height = |b: f64| 2.0 * b / (k * (k * b).sinh());
    let b = hjbkit::numerics::root(|b| b * b - height(b) * ((k * b).cosh() - 1.0) - 1.0, 0.1, 5.0).unwrap();
    let value = 0.16 + 1.0 - height(b) * (k * 0.4).cosh();
    assert_solves(&p.discount(1.0).running(&z * &z).minimize().unwrap(), 5e-3, &[([0.5, 0.0], value)]);
}

#[test]
fn perfectly_correlated_noise_and_a_kink() {
    let (mut p, _, z) = rotated(0.0);
    let value = 0.4 * normal_cdf(0.4) + (-0.08_f64).exp() / std::f64::consts::TAU.sqrt();
    assert_solves(&p.horizon(1.0).terminal(z.max(0.0)).maximize().unwrap(), 2e-3, &[([0.5, 0.0], value)]);
}

#[test]
fn a_correlation_that_is_chosen() {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", -INF, INF), p.state("y", -INF, INF));
    let rho = p.control("rho", ControlSet::values([-0.95, 0.95]));
    p.noise(x, 0, 1.0)
        .noise(y, 0, rho)
        .noise(y, 1, (1.0 - rho * rho).sqrt())
        .horizon(1.0)
        .terminal((0.5 * (x + y)).exp());
    let solution = assert_solves(&p.maximize().unwrap(), 1e-3, &[([0.0, 0.0], (0.125_f64 * 3.9).exp())]);
    assert_eq!(solution.at([0.0, 0.0]).unwrap().decision.controls[0], 0.95);
}

#[test]
fn an_exit_a_reflection_and_a_regime() {
    let mut p = Problem::builder();
    let (x, y, i) = (p.state("x", 0.0, 1.0), p.state("y", 0.0, 2.0), p.integer_state("i", 0, 1));
    p.lower_edge(y, hjbkit::Edge::Reflect)
        .upper_edge(y, hjbkit::Edge::Reflect)
        .noise(x, 0, 1.0)
        .noise(y, 1, 1.0);
    let pi = std::f64::consts::PI;
    p.jump("M", 3.0 * i, [(i, -1.0)]).running(i * (pi * x).sin() * (0.5 * pi * y).cos()).exit(0.0);
    let value = (0.3 * pi).sin() * (0.1 * pi).cos() / (3.0 + 0.625 * pi * pi);
    assert_solves(&p.minimize().unwrap(), 1e-4, &[([0.3, 0.2, 1.0], value)]);
}

#[test]
fn three_states_give_the_same_bits_on_any_number_of_threads() {
    let mut p = Problem::builder();
    let states = ["x", "y", "z"].map(|name| p.state(name, 0.0, 1.0));
    let u = p.control("u", ControlSet::interval(-1.0, 1.0));
    for (motion, &state) in states.iter().enumerate() {
        p.noise(state, motion, 1.0).noise(state, 3, 0.5);
    }
    let problem = p.drift(states[0], u).running(1.0 + u * u).exit(0.0).minimize().unwrap();
    let settings = Settings::default().points([[0.4, 0.5, 0.6]]).mesh(24, 0);
    let values = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| problem.solve(&settings).unwrap().value([0.4, 0.5, 0.6]).unwrap())
    });
    assert!(values[0] == values[1] && (0.05..0.12).contains(&values[0]), "{values:?}");
}
