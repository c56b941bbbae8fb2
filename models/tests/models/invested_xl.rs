//! Meng and Zhang's Theorems 1 and 4 to 9.

use hjbkit::numerics::integrate;
use hjbkit::{Distribution, Point};
use hjbkit_models::{Asset, InvestedXl, Model, Portfolio, Treaty};

use crate::common::{assert_close, check_closed_form, check_control, settings, solve};
use crate::draws::{Draw, assert_all_reached, run_trials};

fn model(claims: &Distribution, [loading, reinsurer_loading, interest, volatility]: [f64; 4]) -> InvestedXl {
    let portfolio = Portfolio::with_loading(1.0, claims.clone(), loading).unwrap();
    InvestedXl::new(portfolio, reinsurer_loading, Asset::new(interest, volatility).unwrap()).unwrap()
}

fn uniform() -> Distribution {
    Distribution::uniform(0.0, 2.0).unwrap()
}

#[test]
fn the_closed_form_matches_independent_quadrature() {
    let exponential = Distribution::exponential(1.0).unwrap();
    for (claims, parameters, case, reserve, value, retention) in [
        (&uniform(), [0.05, 0.3, 0.05, 0.0], "Theorem 4", 4.5, 0.0149521551483, 0.171572875254),
        (&exponential, [0.1, 0.3, 0.05, 0.0], "Theorem 5", 3.9, 0.00117652168495, 0.0337089267145),
        (&uniform(), [0.05, 0.5, 0.05, 0.25], "Theorem 6", 1000.0, 0.0231892220069, 2.0),
        (&uniform(), [0.05, 0.3, 0.08, 0.2], "Theorem 8", 5.0, 0.136346133327, 0.637149739059),
        (&uniform(), [0.2, 0.3, 0.08, 0.2], "Theorem 9", 50.0, 1.10958192796e-5, 2.0),
        (&exponential, [0.1, 0.3, 0.08, 0.2], "Theorem 9", 1000.0, 1.76715132797e-8, 74.9101123596),
    ] {
        let model = model(claims, parameters);
        assert_eq!(model.case(), case);
        assert_close(model.exact(&Point::from(reserve)).unwrap(), value, 4e-9);
        assert_close(model.retention(reserve).unwrap(), retention, 1e-7);
    }
    let (from, until) = model(&uniform(), [0.05, 0.3, 0.08, 0.2]).cover_range().unwrap();
    assert_close(from, 0.640378156893, 1e-11);
    assert_close(until, 26.0262885098, 1e-11);
    assert_close(model(&uniform(), [0.05, 0.3, 0.05, 0.0]).safe_reserve().unwrap(), 5.0, 1e-14);
}

#[test]
fn equation_5_2_holds_with_the_exponent_minus_r_over_lambda_squared() {
    let (eta, r, lambda, sigma) = (0.05, 0.05, 0.25, (4.0_f64 / 3.0).sqrt());
    let slope = |y: f64| {
        let scaled = lambda * y / sigma;
        (-2.0 * eta / (lambda * sigma) * scaled.atan()).exp()
            * (1.0 + scaled * scaled).powf(-r / (lambda * lambda))
    };
    let beyond = |x: f64| integrate(slope, x, f64::INFINITY, &[]).unwrap();
    let exact = model(&uniform(), [eta, 0.5, r, lambda]).exact(&Point::from(10.0)).unwrap();
    assert_close(exact, beyond(10.0) / beyond(0.0), 1e-10);
}

/// A model of any case. A third of the draws lie at a border between two cases.
fn random_model(draw: &mut Draw) -> (InvestedXl, Distribution) {
    let (scale, border) = (draw.spread(1e-3, 1e9), draw.index % 6);
    let claims = if border < 4 { draw.bounded_claims(scale) } else { draw.claims(scale) };
    let (mean, square, largest) = (claims.mean(), claims.moment(2), claims.support().1);
    let (loading, interest) = (draw.parameter("loading", 0.02, 0.5), draw.spread(0.01, 0.2));
    let risk = if border == 1 {
        draw.uniform(0.1, 0.95)
    } else {
        draw.pick(&[0.0, 0.0, 0.01, 0.25, 0.625, 0.9, 0.99, 1.0, 1.5])
    };
    let variance = 2.0 * interest * risk;
    // Lemma 5: h(x)/θ, at 0 and at its least.
    let h = |x: f64| (square + variance * x * x) / (2.0 * (mean * loading + interest * x));
    let lowest =
        (loading * mean).hypot(interest * (square / variance).sqrt()) / interest - loading * mean / interest;
    let reinsurer_loading = match border {
        0 => draw.near(largest / h(0.0)),
        1 => draw.near(largest / h(lowest)),
        _ => loading * draw.spread(0.9, 8.0),
    };
    let rate = draw.parameter("claim_rate", 0.1, 1e3);
    let asset = draw.keep("asset", Asset::new(interest * rate, (variance * rate).sqrt()).unwrap());
    let portfolio = Portfolio::with_loading(rate, claims.clone(), loading).unwrap();
    (InvestedXl::new(portfolio, draw.keep("reinsurer_loading", reinsurer_loading), asset).unwrap(), claims)
}

#[test]
fn the_solver_matches_every_case_and_border() {
    let cases = run_trials(150, |draw| {
        let (model, claims) = random_model(draw);
        let reserves = match model.safe_reserve() {
            Some(safe) => [0.02, 0.3, 0.9, 1.2].map(|share| share * safe),
            None => [0.3, 3.0, 30.0, 1000.0].map(|reach| reach * claims.mean()),
        };
        let points = draw.keep("reserves", reserves).map(Point::from);
        let solution = check_closed_form(&model, &points, 1e-9)?;
        if let Some(retention) = model.retention(reserves[1]).filter(|&retention| retention > 0.0) {
            // Where hardly a claim is larger, the retention makes no difference.
            if claims.tail(retention * 0.99) > 1e-6 {
                check_control(&solution, &points[1], 0, retention, 0.0)?;
            }
        }
        Ok(model.case())
    });
    let theorems =
        ["Theorem 4", "Theorem 5", "Theorem 6", "Theorem 7", "Theorem 8", "Theorem 9", "arbitrage"];
    assert_all_reached(cases, &theorems);
}

#[test]
fn parameters_outside_the_paper_are_solved() {
    let heavy = Distribution::lomax(1.5, 0.5).unwrap();
    for (claims, parameters, notes) in [
        (&uniform(), [-0.1, 0.3, 0.08, 0.2], 1),
        (&uniform(), [-0.1, 0.3, 0.05, 0.0], 1),
        (&uniform(), [-0.1, 0.0, 0.05, 0.1], 1),
        (&uniform(), [0.2, 0.3, 0.0, 0.0], 0),
        (&uniform(), [0.2, 0.3, -0.01, 0.0], 1),
        (&heavy, [0.1, 0.3, 0.08, 0.2], 1),
    ] {
        let model = model(claims, parameters);
        let solution = check_closed_form(&model, &[0.5, 6.0].map(Point::from), 1e-9);
        let solution = solution.unwrap_or_else(|fault| panic!("{parameters:?}: {fault}"));
        assert_eq!(model.findings(&solution).unwrap().notes.len(), notes, "{parameters:?}");
    }
}

#[test]
fn no_other_treaty_beats_excess_of_loss() {
    for parameters in [[0.2, 0.3, 0.08, 0.2], [0.2, 0.3, 0.01, 0.0]] {
        let (model, reserves) =
            (model(&Distribution::exponential(1.0).unwrap(), parameters), [0.5, 3.0, 8.0]);
        let best = solve(&model, reserves);
        for treaty in [Treaty::QuotaShare, Treaty::Layer(1.0), Treaty::Layer(4.0)] {
            let other = model.problem_under(treaty).unwrap().solve(&settings(reserves)).unwrap();
            for reserve in reserves {
                let (best, other) = (best.at(reserve).unwrap(), other.at(reserve).unwrap());
                assert!(best.value + best.error < other.value - other.error, "{treaty:?} at {reserve}");
            }
        }
    }
}
