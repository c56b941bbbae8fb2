//! Schmidli's Example 1, bounds and theorems, for all three control sets.

use hjbkit::{Distribution, Point, Solution, Var};
use hjbkit_models::{Asset, InvestReinsure, Model, Portfolio, ReinsurancePremium};

use crate::common::{assert_close, check_closed_form, check_value, exponential_portfolio, settings, solve};
use crate::draws::run_trials;

fn model(portfolio: Portfolio, loading: Option<f64>, invests: bool) -> InvestReinsure {
    let asset = invests.then(|| Asset::new(0.04, 0.1).unwrap());
    InvestReinsure::new(portfolio, loading.map(ReinsurancePremium::Loading), asset).unwrap()
}

/// Propositions 2 and 3, and Theorems 1 and 2.
fn check_theorems(model: &InvestReinsure) -> Result<Solution, String> {
    let limit = model.asymptote().ok_or("no asymptote")?;
    let reserves = [0.0, 0.05, 0.2, 0.5, 1.0, 2.0, 4.0, 8.0, 30.0].map(|reach| reach / limit.exponent);
    let solution = model.solve(&settings(reserves)).map_err(|error| error.to_string())?;
    let findings = model.findings(&solution).map_err(|error| error.to_string())?;
    let fact = |name| findings.number(name).ok_or(format!("no {name}: {:?}", solution.notes()));
    let (cramer, upper) = (fact("cramer_constant")?, fact("upper_bound_constant")?);
    let lower = fact("lower_bound_constant").unwrap_or(0.0);
    let scaled = reserves.map(|x| solution.value(x).unwrap() * (limit.exponent * x).exp());
    if !scaled.iter().all(|&f| lower <= f * (1.0 + 1e-6) && f <= upper * (1.0 + 2e-6)) || upper >= 1.0 {
        return Err(format!("{scaled:?} is not between {lower} and {upper}"));
    }
    check_value(&solution, reserves[8], cramer * (-30.0_f64).exp(), 5e-6)?;
    let controls = solution.at(reserves[8]).unwrap().decision.controls;
    for (name, chosen) in model.problem().control_names().into_iter().zip(controls.iter()) {
        let best = if name == "retention" { limit.retention } else { limit.investment };
        if (chosen / best - 1.0).abs() > 1e-3 {
            return Err(format!("{name} tends to {chosen}, not to {best}"));
        }
    }
    Ok(solution)
}

/// The theorems, then (reserve, value) and ζ from an independent solver.
#[track_caller]
fn reproduce(model: &InvestReinsure, rows: [(f64, f64); 2], cramer: f64) -> Solution {
    let solution = check_theorems(model).unwrap();
    assert_close(model.findings(&solution).unwrap().number("cramer_constant").unwrap(), cramer, 3e-6);
    let solution = solve(model, rows.map(|row| row.0));
    rows.into_iter().try_for_each(|(reserve, value)| check_value(&solution, reserve, value, 6e-7)).unwrap();
    solution
}

#[test]
fn investment_and_reinsurance() {
    let model = model(exponential_portfolio(1.0), Some(0.2), true);
    let solution = reproduce(&model, [(0.0, 0.675128948179), (5.0, 0.07292134712)], 0.676630732485);
    assert_eq!(*solution.at(0.0).unwrap().decision.controls, [1.0, 0.0]);
    assert!(solution.switch_points().iter().any(|switch| (switch - 0.266595).abs() < 1e-3));
}

#[test]
fn investment_alone_starts_like_a_square_root() {
    let model = model(exponential_portfolio(1.1), None, true);
    let solution = reproduce(&model, [(0.0, 0.732776370135), (5.0, 0.179626286185)], 0.724512084025);
    let investment = |reserve: f64| solution.at(reserve).unwrap().decision.controls[0];
    assert_close(investment(4e-4) / investment(1e-4), 2.0, 0.02);
}

#[test]
fn reinsurance_alone() {
    let model = model(exponential_portfolio(1.5), Some(0.7), false);
    reproduce(&model, [(0.0, 0.628012790531), (5.0, 0.066749631378)], 0.671104406554);
}

#[test]
fn the_theorems_hold_for_other_light_tails() {
    run_trials(24, |draw| {
        let scale = draw.spread(1e-3, 1e9);
        let claims = match draw.index % 4 {
            0 => draw.exponential_claims(scale),
            1 => Distribution::gamma(draw.parameter("shape", 0.5, 5.0), draw.keep("scale", scale)).unwrap(),
            _ => draw.bounded_claims(scale),
        };
        let loading = draw.parameter("loading", 0.05, 0.4);
        let portfolio =
            Portfolio::with_loading(draw.parameter("claim_rate", 1.0, 100.0), claims, loading).unwrap();
        let reinsurer_loading = (draw.index % 3 > 0).then(|| loading * draw.parameter("factor", 1.3, 2.5));
        check_theorems(&model(portfolio, reinsurer_loading, draw.keep("invests", draw.index % 3 < 2)))
            .map(drop)
    });
}

#[test]
fn example_1_gives_the_exponent_for_a_loading_and_for_the_same_cost_as_a_formula() {
    run_trials(100, |draw| {
        let (rate, mean) = (draw.spread(0.1, 100.0), draw.spread(1e-3, 1e9));
        let (theta, sharpe) = (draw.spread(0.05, 2.0), draw.spread(0.05, 1.0));
        let (full_cover, premium) =
            ((1.0 + theta) * rate * mean, rate * mean * (1.0 + theta * draw.uniform(-0.4, 0.9)));
        let mut exponent =
            (rate * ((1.0 + theta).sqrt() - 1.0).powi(2) + sharpe * sharpe / 2.0) / (full_cover - premium);
        let mut retention = (1.0 - (1.0 + theta).sqrt().recip()) / (mean * exponent);
        if retention > 1.0 {
            let (a, b) = (premium * mean, (rate + sharpe * sharpe / 2.0) * mean - premium);
            (retention, exponent) = (1.0, ((b * b + 2.0 * a * sharpe * sharpe).sqrt() - b) / (2.0 * a));
        }
        let portfolio = Portfolio::new(rate, Distribution::exponential(mean).unwrap(), premium).unwrap();
        let formula = ReinsurancePremium::Formula(full_cover * (1.0 - Var::placeholder()));
        for cover in [ReinsurancePremium::Loading(theta), formula] {
            let model =
                InvestReinsure::new(portfolio.clone(), Some(cover), Asset::new(0.2 * sharpe, 0.2).ok())
                    .unwrap();
            let limit = model.asymptote().unwrap();
            assert_close(limit.exponent, exponent, 1e-9);
            assert_close(limit.retention, retention, 1e-4);
            assert_close(limit.investment, sharpe / (0.2 * exponent), 1e-9);
            assert_close(model.constant_exponent(limit.retention, limit.investment).unwrap(), exponent, 1e-9);
            let lower = (exponent * mean < 1.0).then_some(1.0 - exponent * mean);
            assert_close(model.lower_bound_constant().unwrap_or(0.0), lower.unwrap_or(0.0), 1e-6);
        }
        Ok(())
    });
}

#[test]
fn a_general_premium_meets_the_theorems() {
    let ceded = 1.0 - Var::placeholder();
    let cover = ReinsurancePremium::Formula(1.2 * &ceded + 0.3 * &ceded * &ceded);
    check_theorems(
        &InvestReinsure::new(exponential_portfolio(1.15), Some(cover), Asset::new(0.04, 0.1).ok()).unwrap(),
    )
    .unwrap();
}

#[test]
fn the_lower_bound_takes_the_worst_overshoot() {
    let constant = |claims: hjbkit::Result<Distribution>| {
        let model = model(Portfolio::with_loading(1.0, claims.unwrap(), 0.2).unwrap(), None, false);
        (model.asymptote().unwrap().exponent, model.lower_bound_constant().unwrap())
    };
    // From just above the smaller claim, the larger one is certain.
    let (r, lower) = constant(Distribution::discrete([1.0, 10.0], [0.9, 0.1]));
    assert_close(lower, (-9.0 * r).exp(), 1e-12);
    let (r, lower) = constant(Distribution::gamma(3.0, 1.0));
    assert_close(lower, (1.0 - r).powi(3), 1e-10);
}

#[test]
fn the_measure_of_lemma_2_drifts_down_and_weighs_least_at_the_limit() {
    let model = model(exponential_portfolio(1.0), Some(0.2), true);
    let limit = model.asymptote().unwrap();
    assert!(model.tilted(limit.retention, limit.investment).unwrap().weight_rate.abs() < 1e-12);
    for (retention, investment) in [(1.0, 0.0), (0.5, 3.0), (0.1, 20.0)] {
        let (tilted, mean) =
            (model.tilted(retention, investment).unwrap(), 1.0 / (1.0 - retention * limit.exponent));
        assert_close(tilted.claim_rate, mean, 1e-12);
        assert!(tilted.weight_rate > 0.0 && tilted.drift < tilted.claim_rate * retention * mean);
    }
}

#[test]
fn heavy_tails_are_solved_without_the_asymptotics() {
    let portfolio = Portfolio::with_loading(1.0, Distribution::lomax(2.5, 1.5).unwrap(), 0.1).unwrap();
    let values =
        [(Some(0.3), true), (None, true), (Some(0.3), false), (None, false)].map(|(loading, invests)| {
            let model = model(portfolio.clone(), loading, invests);
            let solution = solve(&model, [5.0]);
            let findings = model.findings(&solution).unwrap();
            assert!(findings.facts.is_empty() && findings.notes[0].contains("light tail"));
            solution.value(5.0).unwrap()
        });
    assert!(
        values[0] < values[1].min(values[2]) && values[1].max(values[2]) < values[3] * (1.0 + 2e-6),
        "{values:?}"
    );
}

#[test]
fn only_investment_makes_up_for_a_premium_below_the_claims() {
    let without = model(exponential_portfolio(0.9), Some(0.2), false);
    assert_eq!(check_closed_form(&without, &[Point::from(5.0)], 0.0).unwrap().value(5.0).unwrap(), 1.0);
    check_theorems(&model(exponential_portfolio(0.9), Some(0.2), true)).unwrap();
    let cheap = model(exponential_portfolio(1.3), Some(0.2), true);
    assert_eq!(check_closed_form(&cheap, &[Point::from(5.0)], 0.0).unwrap().value(5.0).unwrap(), 0.0);
}
