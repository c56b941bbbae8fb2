//! The stated error covers the true one, over random laws, loadings and units of money.

use hjbkit::{Point, Settings, Status};
use hjbkit_models::{Classical, DynamicXl, Model, Portfolio};

use crate::common::{TOLERANCE, check_closed_form, check_value, settings};
use crate::draws::{Draw, run_trials};

fn portfolio(draw: &mut Draw, has_closed_form: bool) -> Portfolio {
    let scale = draw.spread(1e-3, 1e9);
    let claims = if has_closed_form { draw.exponential_claims(scale) } else { draw.claims(scale) };
    let (claim_rate, loading) =
        (draw.parameter("claim_rate", 0.1, 1e4), draw.parameter("loading", 0.03, 1.0));
    Portfolio::with_loading(claim_rate, claims, loading).unwrap()
}

fn reserves(draw: &mut Draw, portfolio: &Portfolio) -> [f64; 4] {
    let mean = portfolio.claims().mean();
    let [a, b, c] =
        [(0.1, 1.0), (1.0, 5.0), (5.0, 30.0)].map(|(low, high)| draw.spread(low * mean, high * mean));
    draw.keep("reserves", [0.0, a, b, c])
}

/// The median over the trials of the largest stated error over the largest true one.
#[track_caller]
fn assert_typically_sharp(mut ratios: Vec<f64>) {
    ratios.sort_by(f64::total_cmp);
    let median = ratios[ratios.len() / 2];
    assert!(median <= 100.0, "the stated error is typically {median:.0} times the true one");
}

/// From (value, error, reference) at each reserve.
fn overstatement(results: impl Iterator<Item = (f64, f64, f64)>) -> f64 {
    let relative =
        results.map(|(value, error, reference)| (error / reference, (value / reference - 1.0).abs()));
    let (stated, actual) =
        relative.fold((0.0_f64, 0.0_f64), |most, one| (most.0.max(one.0), most.1.max(one.1)));
    stated / actual
}

#[test]
fn classical_ruin_matches_the_closed_form() {
    assert_typically_sharp(run_trials(60, |draw| {
        let portfolio = portfolio(draw, true);
        let points = reserves(draw, &portfolio).map(Point::from);
        let model = Classical::new(portfolio).unwrap();
        let solution = check_closed_form(&model, &points, 1e-12)?;
        Ok(overstatement(points.iter().map(|point| {
            let (value, error) = solution.value_with_error(point).unwrap();
            (value, error, model.exact(point).unwrap())
        })))
    }));
}

/// Holds a solve to one a hundred times tighter, and checks that ruin falls with the reserve.
fn check_against_tighter(model: &dyn Model, reserves: [f64; 4]) -> Result<(hjbkit::Solution, f64), String> {
    let solve = |settings: Settings| model.solve(&settings).map_err(|error| error.to_string());
    let (solution, tighter) =
        (solve(settings(reserves))?, solve(settings(reserves).tolerance(TOLERANCE / 100.0))?);
    if solution.status() != Status::Converged {
        return Err(format!("not converged: {:?}", solution.notes()));
    }
    for reserve in reserves {
        let (reference, doubt) = tighter.value_with_error(reserve).unwrap();
        if doubt > TOLERANCE / 10.0 * reference {
            return Err(format!("the tighter solve reached only {:.1e} at {reserve}", doubt / reference));
        }
        check_value(&solution, reserve, reference, doubt / reference)?;
    }
    let values: Vec<f64> =
        (0..=200).map(|step| solution.value(reserves[3] * f64::from(step) / 200.0).unwrap()).collect();
    if !values.is_sorted_by(|nearer, farther| nearer > farther) || values[0] >= 1.0 {
        return Err("ruin does not fall with the reserve".into());
    }
    let results = reserves.iter().map(|&reserve| {
        let (value, error) = solution.value_with_error(reserve).unwrap();
        (value, error, tighter.value(reserve).unwrap())
    });
    let ratio = overstatement(results);
    Ok((solution, ratio))
}

#[test]
fn classical_ruin_matches_a_tighter_solve_for_any_law() {
    assert_typically_sharp(run_trials(40, |draw| {
        let portfolio = portfolio(draw, false);
        let (reserves, at_zero) = (reserves(draw, &portfolio), 1.0 / (1.0 + portfolio.loading()));
        let (solution, ratio) = check_against_tighter(&Classical::new(portfolio).unwrap(), reserves)?;
        check_value(&solution, 0.0, at_zero, 1e-14).map(|()| ratio)
    }));
}

#[test]
fn dynamic_xl_matches_a_tighter_solve_and_beats_constant_retentions() {
    assert_typically_sharp(run_trials(200, |draw| {
        let portfolio = portfolio(draw, false);
        let reserves = reserves(draw, &portfolio);
        let reinsurer_loading = portfolio.loading() * draw.spread(1.15, 4.0);
        let model = DynamicXl::new(portfolio, draw.keep("reinsurer_loading", reinsurer_loading)).unwrap();
        let (solution, ratio) = check_against_tighter(&model, reserves)?;
        let retention =
            model.limit_retention().ok_or("no limit retention")? * draw.pick(&[1.0, 1.0, 2.0, f64::INFINITY]);
        let constant = model.baselines().unwrap().constant(retention, &settings(reserves).tolerance(1e-4));
        let constant = constant.map_err(|error| error.to_string())?;
        for reserve in reserves {
            let (best, other) = (solution.at(reserve).unwrap(), constant.at(reserve).unwrap());
            if best.value - best.error > other.value + other.error || other.error > 1e-3 * other.value {
                return Err(format!("at {reserve}: {best:?}, but the retention {retention} gives {other:?}"));
            }
            // Lundberg's inequality, which no solve enters.
            if best.value - best.error > (-model.lundberg_exponent().unwrap() * reserve).exp() {
                return Err(format!("at {reserve}: {best:?} is above Lundberg's bound"));
            }
        }
        Ok(ratio)
    }));
}
