//! Hipp and Vogt's three examples, and the classical model that they compare with.

use hjbkit::{Distribution, Point, Solution};
use hjbkit_models::{Classical, DynamicXl, Model, Portfolio};

use crate::common::{assert_close, check_closed_form, check_value, exponential_portfolio, solve};

/// Solves at the (reserve, ruin probability, retention) of an independent solver.
#[track_caller]
fn reproduce(model: &DynamicXl, rows: &[(f64, f64, f64)], switches: &[f64]) -> Solution {
    let solution = solve(model, rows.iter().map(|row| row.0));
    for &(reserve, value, retention) in rows {
        check_value(&solution, reserve, value, 2e-8).unwrap();
        assert_close(solution.at(reserve).unwrap().decision.controls[0], retention, 2e-3);
    }
    assert_eq!(solution.switch_points().len(), switches.len(), "{:?}", solution.switch_points());
    solution
        .switch_points()
        .iter()
        .zip(switches)
        .for_each(|(&found, &switch)| assert_close(found, switch, 2e-3));
    solution
}

fn exponential() -> DynamicXl {
    DynamicXl::new(exponential_portfolio(1.5), 0.7).unwrap()
}

#[test]
fn exponential_claims_go_from_no_cover_through_the_whole_reserve_to_a_limit() {
    let rows = [
        (0.0, 0.478164941883, f64::INFINITY),
        (0.6, 0.295173050156, 0.6),
        (1.0, 0.213181131599, 0.600392),
        (5.0, 0.00817098431758, 0.650737),
        (40.0, 3.29267479366e-15, 0.650737),
    ];
    let model = exponential();
    let findings = model.findings(&reproduce(&model, &rows, &[0.375489, 0.7981])).unwrap();
    assert_close(findings.number("lundberg_exponent").unwrap(), 0.81542600731, 1e-9);
    assert_close(findings.number("limit_retention").unwrap(), 1.7_f64.ln() / 0.81542600731, 1e-9);
}

#[test]
fn shifted_exponential_claims() {
    let claims = Distribution::exponential(1.0).unwrap().shifted(1.0).unwrap();
    let model = DynamicXl::new(Portfolio::new(1.0, claims, 3.0).unwrap(), 2.5).unwrap();
    let rows =
        [(1.0, 0.524829241372, f64::INFINITY), (5.0, 0.161457068269, 5.0), (15.0, 0.00868394436035, 4.28651)];
    reproduce(&model, &rows, &[2.62159, 5.5125]);
    assert_close(model.lundberg_exponent().unwrap(), 0.292257314147, 1e-9);
}

#[test]
fn pareto_claims_never_retain_the_whole_reserve() {
    let model =
        DynamicXl::new(Portfolio::new(1.0, Distribution::lomax(2.0, 1.0).unwrap(), 1.5).unwrap(), 0.7)
            .unwrap();
    let rows = [
        (0.5, 0.330068206301, f64::INFINITY),
        (1.0, 0.23784879741, 0.745627),
        (5.0, 0.017163855531, 0.807417),
    ];
    let solution = reproduce(&model, &rows, &[0.933027]);
    assert_close(solution.at(5.0).unwrap().decision.controls[0], 0.807417, 1e-4);
}

#[test]
fn the_best_retention_has_the_least_cost_which_is_the_slope() {
    let (model, reserves) = (exponential(), [0.2, 0.6, 0.9]);
    let solution = solve(&model, reserves);
    for reserve in reserves {
        let cost = |retention| model.retention_cost(&solution, reserve, retention).unwrap();
        let least = cost(solution.at(reserve).unwrap().decision.controls[0]);
        assert_close(least, -solution.derivatives(reserve).unwrap().gradient[0], 1e-4);
        assert!((1..40).all(|step| cost(f64::from(step) / 20.0) >= least * (1.0 - 1e-5)));
    }
    let cost = |retention| model.retention_cost(&solution, 0.6, retention).unwrap();
    assert!(cost(0.601) > 1.5 * cost(0.6), "a retention above the reserve lets one claim ruin");
}

#[test]
fn certain_ruin_and_a_free_lunch_are_solved_and_explained() {
    for (premium, reinsurer_loading, value) in
        [(0.9, 0.7, 1.0), (1.0, 0.7, 1.0), (1.5, 0.3, 0.0), (1.5, 0.5, 0.0)]
    {
        let model = DynamicXl::new(exponential_portfolio(premium), reinsurer_loading).unwrap();
        let solution = check_closed_form(&model, &[0.0, 10.0].map(Point::from), 0.0).unwrap();
        let findings = model.findings(&solution).unwrap();
        assert_eq!(
            (solution.value(10.0).unwrap(), findings.facts.len(), findings.notes.len()),
            (value, 0, 1)
        );
    }
}

#[test]
fn the_classical_closed_form_is_equation_9() {
    let model = Classical::new(exponential_portfolio(1.5)).unwrap();
    assert_close(model.exact(&Point::from(6.0)).unwrap(), (-2.0_f64).exp() / 1.5, 1e-14);
    assert_close(model.lundberg_exponent().unwrap(), 1.0 / 3.0, 1e-13);
}

#[test]
fn a_heavy_tail_is_solved_without_an_exponent() {
    let model =
        Classical::new(Portfolio::with_loading(1.0, Distribution::lomax(2.0, 1.0).unwrap(), 0.1).unwrap())
            .unwrap();
    let solution = solve(&model, [10.0, 1000.0]);
    check_value(&solution, 10.0, 0.627127949621, 2e-9).unwrap();
    check_value(&solution, 1000.0, 0.0113443371306, 2e-9).unwrap();
    let findings = model.findings(&solution).unwrap();
    assert_eq!((findings.facts.len(), findings.notes.len()), (0, 1));
}
