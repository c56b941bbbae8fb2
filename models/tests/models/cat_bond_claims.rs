//! Bäuerle's model from the claims, and Theorem 7.

use hjbkit::{Distribution, Expr, Point, Problem, Var};
use hjbkit_models::{Bond, CatBondClaims, Model, Portfolio};

use crate::common::{
    assert_close, check_closed_form, check_control, check_value, exponential_portfolio, settings,
};
use crate::draws::run_trials;

fn model(scaling: f64) -> CatBondClaims {
    let bond = Bond::new(1.0, 0.1, 1.0 - (-0.5 * Var::placeholder()).exp()).unwrap();
    CatBondClaims::new(exponential_portfolio(1.2), 0.5, bond, scaling).unwrap()
}

#[test]
fn the_limit_has_the_volatilities_of_equation_3() {
    let model = model(f64::INFINITY);
    let findings = model.findings(&check_closed_form(&model, &[Point::from(2.0)], 1e-11).unwrap()).unwrap();
    // p = 1/3 and E[Y p(Y)] = 5/9.
    assert_close(findings.number("sigma1").unwrap(), 2.0_f64.sqrt(), 1e-12);
    assert_close(findings.number("sigma2").unwrap(), (1.0_f64 / 3.0).sqrt(), 1e-12);
    assert_close(findings.number("rho").unwrap(), 5.0 / 9.0 * 1.5_f64.sqrt(), 1e-12);
    assert_close(findings.number("lundberg_exponent").unwrap(), 0.28004738565, 1e-10);
}

#[test]
fn the_limit_matches_its_closed_form_for_any_law_and_trigger() {
    run_trials(100, |draw| {
        let scale = draw.spread(1e-3, 1e9);
        let claims = draw.claims(scale);
        let size = Var::placeholder() / claims.mean();
        let triggers: [Expr; 3] =
            [1.0 - (-0.5 * &size).exp(), (&size / 3.0).min(1.0), 0.1 + 0.8 * &size / (1.0 + &size)];
        let bond =
            Bond::new(scale, draw.parameter("bond_loading", 0.01, 0.5), &triggers[draw.index % 3]).unwrap();
        let (loading, has_variance) = (draw.parameter("loading", 0.05, 0.5), claims.moment(2).is_finite());
        let portfolio =
            Portfolio::with_loading(draw.parameter("claim_rate", 0.1, 1e3), claims, loading).unwrap();
        let model =
            CatBondClaims::new(portfolio, loading * draw.parameter("factor", 1.1, 4.0), bond, f64::INFINITY);
        assert_eq!(model.is_ok(), has_variance);
        let Ok(model) = model else { return Ok(()) };
        let point = Point::from(3.0 / model.diffusion().unwrap().optimum().unwrap().exponent);
        let solution = check_closed_form(&model, std::slice::from_ref(&point), 1e-10)?;
        let [retention, bonds] = model.diffusion_policy().unwrap();
        check_control(&solution, &point, 0, retention, 0.0)
            .and(check_control(&solution, &point, 1, bonds, 0.25))
    });
}

#[test]
fn the_jump_problem_matches_an_independent_solver() {
    let rows = [(0.0, 0.793598), (1.0, 0.635166), (2.0, 0.503883), (5.0, 0.252333)];
    let solution = model(1.0).solve(&settings(rows.map(|row| row.0)).tolerance(1e-3)).unwrap();
    rows.into_iter().try_for_each(|(reserve, value)| check_value(&solution, reserve, value, 2e-4)).unwrap();
    assert_eq!(*solution.at(0.0).unwrap().decision.controls, [1.0, 0.0]);
    assert_close(solution.at(5.0).unwrap().decision.controls[1], 1.4375, 0.03);
}

#[test]
fn without_bonds_the_two_sources_add_up_to_the_classical_model() {
    let problem = model(1.0).problem().with_policy([("retention", 1.0), ("bonds", 0.0)]).unwrap();
    let solution = problem.solve(&settings([3.0]).tolerance(1e-4)).unwrap();
    check_value(&solution, 3.0, (-0.5_f64).exp() / 1.2, 1e-11).unwrap();
}

/// Theorem 7: the gap to the diffusion's ruin probability is of order 1/√γ.
#[track_caller]
fn assert_tends_to_the_limit(problem: impl Fn(&CatBondClaims) -> Problem) {
    let exact = model(f64::INFINITY).exact(&Point::from(1.0)).unwrap();
    let gaps = [1.0, 16.0, 256.0].map(|scaling| {
        let solution = problem(&model(scaling)).solve(&settings([1.0]).tolerance(1e-3)).unwrap();
        let (value, error) = solution.value_with_error(1.0).unwrap();
        assert!(error < 1e-3, "{solution:?}");
        (value - exact).abs()
    });
    assert!(gaps.is_sorted_by(|wider, closer| *closer < wider / 2.0) && gaps[2] < 0.015, "{gaps:?}");
}

#[test]
fn the_value_tends_to_the_limit() {
    assert_tends_to_the_limit(|model| model.problem().clone());
}

#[test]
fn ruin_under_the_diffusions_policy_tends_to_the_limit() {
    assert_tends_to_the_limit(|model| {
        let [retention, bonds] = model.diffusion_policy().unwrap();
        model.problem().with_policy([("retention", retention), ("bonds", bonds)]).unwrap()
    });
}

#[test]
fn bonds_that_match_every_claim_are_an_arbitrage() {
    let portfolio = Portfolio::with_loading(1.0, Distribution::empirical([2.0]).unwrap(), 0.2).unwrap();
    for scaling in [1.0, f64::INFINITY] {
        let model =
            CatBondClaims::new(portfolio.clone(), 0.5, Bond::new(1.0, 0.1, 1.0).unwrap(), scaling).unwrap();
        assert_eq!(model.exact(&Point::from(1.0)), Some(0.0));
        check_closed_form(&model, &[Point::from(1.0)], 0.0).unwrap();
    }
}
