//! Bäuerle's Theorems 2 to 5.

use hjbkit::Point;
use hjbkit_models::CatBond;

use crate::common::{assert_close, check_closed_form, check_control};
use crate::draws::{Draw, assert_all_reached, run_trials};

const CASES: [&str; 9] = [
    "Theorem 2(a)",
    "Theorem 2(b)",
    "Theorem 2(c)",
    "Theorem 2(d)",
    "Theorem 2(e)",
    "Theorem 4(a)",
    "Theorem 4(b)",
    "arbitrage",
    "certain ruin",
];

/// θ, μ, ν, ρ and σ₁. Every other draw of θ is at a border between two cases.
fn parameters(draw: &mut Draw) -> [f64; 5] {
    let (mu, sigma1) = (draw.spread(0.01, 100.0), draw.spread(1e-3, 1e6));
    let nu = mu * draw.spread(0.05, 0.95);
    let correlations = [draw.uniform(-0.5, 1.0), draw.uniform(nu / mu, 1.0), draw.near(nu / mu), 0.999, 1.0];
    let rho = correlations[draw.index % 5];
    let (d1, d2) = (mu * mu + nu * nu - 2.0 * nu * mu * rho, mu - nu * rho);
    let theta = if draw.index.is_multiple_of(2) {
        sigma1 * mu * draw.uniform(0.02, 1.1)
    } else if rho < nu / mu {
        draw.near(sigma1 * mu / 2.0)
    } else if rho < 1.0 {
        let border = draw.pick(&[d1 / (2.0 * d2), mu - nu / (2.0 * rho)]);
        draw.near(sigma1 * border)
    } else {
        let (smooth, side) = (draw.near(mu - nu / 2.0), draw.pick(&[0.999, 1.001]));
        sigma1 * draw.pick(&[smooth, side * (mu - nu), side * mu])
    };
    draw.keep("theta, mu, nu, rho, sigma1", [theta, mu, nu, rho, sigma1])
}

#[test]
fn the_solver_matches_every_case_and_border() {
    let cases = run_trials(200, |draw| {
        let [theta, mu, nu, rho, sigma1] = parameters(draw);
        let model = CatBond::new(theta, mu, nu, rho, sigma1).unwrap();
        let scale = model.optimum().map_or(sigma1 / mu, |mix| 1.0 / mix.exponent);
        let points = [0.3, 4.0, 30.0].map(|reach| Point::from(reach * scale));
        let solution = check_closed_form(&model, &points, 1e-10)?;
        if let Some(mix) = model.optimum() {
            check_control(&solution, &points[1], 0, mix.alpha, 0.0)?;
            check_control(&solution, &points[1], 1, mix.beta, mix.alpha / 4.0)?;
        }
        Ok(model.case())
    });
    assert_all_reached(cases, &CASES);
}

#[test]
fn the_closed_form_meets_the_optimality_conditions() {
    let cases = run_trials(2000, |draw| {
        let [theta, mu, nu, rho, sigma1] = parameters(draw);
        let model = CatBond::new(theta, mu, nu, rho, sigma1).unwrap();
        if let Some(mix) = model.optimum() {
            let (alpha, beta, [_, at_most, no_bonds]) = (mix.alpha, mix.beta, mix.multipliers);
            let variance = (alpha - rho * beta).powi(2) + (1.0 - rho * rho) * beta * beta;
            // Equation (7), then feasibility and complementary slackness.
            assert_close(mix.exponent * variance / 2.0, mu * alpha - theta - nu * beta, 1e-8);
            for (slack, multiplier) in [(1.0 - alpha / sigma1, at_most / mu), (beta / sigma1, no_bonds / mu)]
            {
                assert!(slack.min(multiplier).abs() < 1e-9, "{}: {mix:?}", model.case());
            }
        }
        Ok(model.case())
    });
    assert_all_reached(cases, &CASES);
}

#[test]
fn the_printed_multipliers_of_two_cases_are_not_the_true_ones() {
    // Case (e) prints ν − ησ₁ for ν − ρησ₁, which is negative here.
    let mix = CatBond::new(2.4, 3.0, 1.0, 0.75, 1.0).unwrap().optimum().unwrap();
    assert_close(mix.multipliers[2], 0.1, 1e-12);
    assert!(1.0 - mix.exponent < 0.0);
    // Theorem 4(b) prints ημ − η²σ₁ = 1.44 and ην + η²σ₁ = 0.96.
    let mix = CatBond::new(2.7, 3.0, 1.0, 1.0, 1.0).unwrap().optimum().unwrap();
    assert_close(mix.multipliers[1], 2.4, 1e-12);
    assert_close(mix.multipliers[2], 0.4, 1e-12);
}

#[test]
fn exact_borders_and_parameters_outside_the_paper_are_solved() {
    for [theta, mu, nu, rho] in [
        [2.0, 3.0, 1.0, 1.0],
        [3.0, 3.0, 1.0, 0.5],
        [0.0, 3.0, 1.0, 0.5],
        [1.0, 3.0, 4.0, 1.0],
        [1.0, 3.0, 0.0, 0.6],
        [2.0, 3.0, 0.0, 0.0],
        [1.0, 3.0, 1.0, -1.0],
    ] {
        let model = CatBond::new(theta, mu, nu, rho, 1.0).unwrap();
        check_closed_form(&model, &[0.5, 2.0].map(Point::from), 1e-12)
            .unwrap_or_else(|fault| panic!("{theta} {mu} {nu} {rho}: {fault}"));
    }
}
