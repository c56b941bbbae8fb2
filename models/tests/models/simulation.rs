//! Every model's policy earns its value in simulation, and a clearly worse policy earns less.

use hjbkit::{Distribution, Point, Settings, Simulation, Var};
use hjbkit_models::{Arguments, catalogue};

fn numbers(pairs: &[(&str, f64)]) -> Arguments {
    pairs.iter().fold(Arguments::default(), |arguments, &(name, value)| arguments.number(name, value))
}

fn portfolio(pairs: &[(&str, f64)]) -> Arguments {
    numbers(pairs).number("claim_rate", 1.0).claims(Distribution::exponential(1.0).unwrap())
}

#[track_caller]
fn check(name: &str, arguments: &Arguments, point: impl Into<Point>, worse: &[(&str, f64)]) {
    let point = point.into();
    let model = catalogue().iter().find(|spec| spec.name == name).unwrap().build(arguments).unwrap();
    let solution = model.solve(&Settings::default().points([&point]).tolerance(1e-3)).unwrap();
    let simulation = Simulation::default().paths(2000).seed(1);
    let (best, (value, error)) =
        (solution.simulate(&point, &simulation).unwrap(), solution.value_with_error(&point).unwrap());
    // Against the worst case the outcome may be certain, which leaves only the errors of the two methods.
    let allowed = (4.0 * best.standard_error).max(error + best.bias);
    assert!(
        (best.estimate - value).abs() <= allowed && allowed < 0.12 * value.abs(),
        "{value} ± {error}: {best:?}"
    );
    if !worse.is_empty() {
        let policy =
            worse.iter().fold(simulation.paths(1000), |policy, &(name, value)| policy.policy(name, value));
        let worse = solution.simulate(&point, &policy).unwrap();
        let loss = (best.estimate - worse.estimate) * if model.problem().is_maximized() { 1.0 } else { -1.0 };
        assert!(loss > allowed + 4.0 * worse.standard_error, "{best:?} {worse:?}");
    }
}

#[test]
fn classical() {
    check(
        "classical",
        &portfolio(&[("loading", 0.2)]).claims(Distribution::gamma(3.0, 1.0).unwrap()),
        60.0,
        &[],
    );
}

#[test]
fn dynamic_xl() {
    check(
        "dynamic-xl",
        &portfolio(&[("premium", 1.5), ("reinsurer_loading", 0.7)]),
        15.0,
        &[("retention", 2.0)],
    );
}

#[test]
fn invest_reinsure() {
    let pairs =
        [("premium", 1.0), ("reinsurer_loading", 0.2), ("asset_return", 0.04), ("asset_volatility", 0.1)];
    check("invest-reinsure", &portfolio(&pairs), 2.0, &[("retention", 1.0), ("investment", 3.0)]);
}

#[test]
fn invested_xl() {
    let pairs =
        [("loading", 0.2), ("reinsurer_loading", 0.3), ("asset_return", 0.08), ("asset_volatility", 0.2)];
    check("invested-xl", &portfolio(&pairs), 2.0, &[("retention", f64::INFINITY)]);
}

#[test]
fn cat_bond() {
    let pairs = [("theta", 1.0), ("mu", 3.0), ("nu", 1.0), ("rho", 0.2), ("sigma1", 1.0)];
    check("cat-bond", &numbers(&pairs), 2.0, &[("alpha", 1.0), ("beta", 0.5)]);
}

#[track_caller]
fn check_bond_on_claims(scaling: f64) {
    let pairs = [("loading", 0.2), ("reinsurer_loading", 0.5), ("bond_loading", 0.1), ("bond_payment", 1.0)];
    let arguments = portfolio(&pairs).formula("trigger", 1.0 - (-0.5 * Var::placeholder()).exp());
    check(
        "cat-bond-claims",
        &arguments.number("scaling", scaling),
        4.0,
        &[("retention", 1.0), ("bonds", 3.0)],
    );
}

#[test]
fn cat_bond_claims_in_the_limit() {
    check_bond_on_claims(f64::INFINITY);
}

#[test]
fn cat_bond_claims_with_jumps() {
    check_bond_on_claims(1.0);
}

#[test]
fn worst_case() {
    let pairs = [
        ("premium", 1.0),
        ("claim_size", 1.0),
        ("max_claims", 4.0),
        ("horizon", 4.0),
        ("reinsurer_loading", 0.5),
    ];
    check("worst-case", &numbers(&pairs), [0.0, 4.0], &[("ceded", 1.0)]);
}
