//! Korn, Menkens and Steffensen: Theorem 3.2, both tables, and Sections 4 to 8.

use hjbkit::numerics::integrate;
use hjbkit::{Expr, Point, Var};
use hjbkit_models::{Model, WorstCase, WorstCaseStrategy};

use crate::common::{assert_close, check_closed_form, check_control, check_value, settings};
use crate::draws::run_trials;

/// The paper's figures, with non-cheap reinsurance.
fn example() -> WorstCaseStrategy {
    WorstCaseStrategy::new(1.0, 1.0, 4, 4.0, 0.5).unwrap()
}

#[test]
fn tables_1_and_2_are_reproduced_by_the_closed_form_and_by_the_solver() {
    for (horizon, loading, size, printed) in [
        (4.0, 0.0, 1.0, [0.7815, 3.2185, 0.2428]),
        (4.0, 0.1, 1.0, [0.6232, 3.3768, 0.1845]),
        (4.0, 0.5, 1.0, [0.2330, 3.7670, 0.0619]),
        (4.0, 0.0, 2.0, [1.0827, 2.9173, 0.3711]),
        (4.0, 0.1, 2.0, [0.9307, 3.0693, 0.3032]),
        (4.0, 0.5, 2.0, [0.4979, 3.5021, 0.1422]),
        (10.0, 0.0, 1.0, [1.2511, 8.7489, 0.1430]),
        (10.0, 0.1, 1.0, [0.8533, 9.1467, 0.0933]),
        (10.0, 0.5, 1.0, [0.1368, 9.8632, 0.0139]),
        (10.0, 0.0, 2.0, [1.7547, 8.2453, 0.2128]),
        (10.0, 0.1, 2.0, [1.3565, 8.6435, 0.1569]),
        (10.0, 0.5, 2.0, [0.4334, 9.5666, 0.0453]),
        (10.0, 0.1, 10.0, [3.3287, 6.6713, 0.4990]),
        (10.0, 0.5, 10.0, [2.2313, 7.7687, 0.2872]),
    ] {
        let strategy =
            WorstCaseStrategy::new(1.0, size, (horizon / size) as usize, horizon, loading).unwrap();
        let computed =
            [strategy.guaranteed_profit(), strategy.required_capital(), strategy.riskless_return()];
        assert!(
            computed.iter().zip(printed).all(|(ours, theirs)| (ours - theirs).abs() <= 5e-5),
            "{computed:?}"
        );
        let model = WorstCase::new(strategy, Var::placeholder()).unwrap();
        check_closed_form(&model, &[Point::new([0.0, horizon / size])], 1e-12).unwrap();
    }
}

#[test]
fn the_solver_matches_theorem_3_2_for_any_increasing_utility() {
    run_trials(100, |draw| {
        let count = draw.pick(&[1_u32, 1, 2, 3, 5, 8]);
        let (size, horizon) = (draw.parameter("claim_size", 1e-3, 1e9), draw.parameter("horizon", 0.1, 50.0));
        // The premium lies on both sides of the prudent insurance condition, and on it.
        let premium = draw.pick(&[0.3, 0.7, 1.0, 2.0]) * f64::from(count) * size / horizon;
        let loading = draw.pick(&[0.0, 0.1, 0.5, 2.0]);
        draw.keep("max_claims, premium, loading", (count, premium, loading));
        let strategy = WorstCaseStrategy::new(premium, size, count as usize, horizon, loading).unwrap();
        let x = Var::placeholder() / size;
        let utilities: [Expr; 5] = [x.clone(), -(-&x).exp(), x.exp(), &x * &x * &x, x.min(0.0) + &x];
        let model = WorstCase::new(strategy, &utilities[draw.index % 5]).unwrap();
        let later =
            Point::new([size * draw.uniform(-3.0, 3.0), draw.uniform(0.0, f64::from(count) + 1.0).floor()]);
        let points = [Point::new([size, count.into()]), later.at_time(horizon * draw.uniform(0.0, 1.0))];
        let solution = check_closed_form(&model, &points, 1e-11)?;
        let ceded = |point: &Point| strategy.ceded(point.states()[1] as usize, point.time());
        points.iter().try_for_each(|point| check_control(&solution, point, 0, ceded(point), 0.25))
    });
}

#[test]
fn fifty_claims() {
    let model =
        WorstCase::new(WorstCaseStrategy::new(1.0, 1.0, 50, 50.0, 0.1).unwrap(), Var::placeholder()).unwrap();
    check_closed_form(&model, &[Point::new([0.0, 50.0]), Point::new([1.0, 20.0]).at_time(25.0)], 1e-11)
        .unwrap();
}

#[test]
fn the_game_itself_has_the_same_value_for_a_concave_utility() {
    let (model, start) =
        (WorstCase::new(example(), -(-Var::placeholder()).exp()).unwrap(), Point::new([0.0, 2.0]));
    let solution = model.problem().solve(&settings([&start]).tolerance(1e-3)).unwrap();
    check_value(&solution, &start, model.exact(&start).unwrap(), 1e-12).unwrap();
}

#[test]
fn a_utility_must_increase_and_have_a_value_at_the_outcome() {
    let solve =
        |utility: Expr, x: f64| WorstCase::new(example(), utility).unwrap().solve(&settings([[x, 4.0]]));
    let x = Var::placeholder();
    assert_close(solve(x.ln(), 0.0).unwrap().value([0.0, 4.0]).unwrap(), 0.233002704607_f64.ln(), 1e-6);
    assert!(solve(x.ln(), -1.0).unwrap_err().to_string().starts_with("parameters.utility: is NaN"));
    assert!(solve(x * x, 0.0).unwrap_err().to_string().contains("assumes that it increases"));
}

#[test]
fn the_sensitivities_are_the_derivatives() {
    let ceded = |[loading, premium, size, left]: [f64; 4], n| {
        WorstCaseStrategy::new(premium, size, 4, left, loading).unwrap().ceded(n, 0.0)
    };
    let at = [0.5, 1.3, 0.9, 3.0];
    for n in 0..=4 {
        let found = WorstCaseStrategy::new(1.3, 0.9, 4, 4.0, 0.5).unwrap().sensitivities(n, 1.0);
        for (index, slope) in [found.reinsurer_loading, found.premium, found.claim_size, found.time_left]
            .into_iter()
            .enumerate()
        {
            let moved = |by: f64| {
                ceded(std::array::from_fn(|other| at[other] + if other == index { by } else { 0.0 }), n)
            };
            assert_close(slope, (moved(1e-5) - moved(-1e-5)) / 2e-5, 1e-7);
        }
    }
}

#[test]
fn the_reserve_path_solves_equation_2() {
    let (strategy, claims) = (example(), [(0.5, 1.0), (1.2, 0.3), (2.0, 0.0), (3.1, 0.8)]);
    let income =
        |n, from, until| integrate(|time| 1.0 - 1.5 * strategy.ceded(n, time), from, until, &[]).unwrap();
    let (mut reserve, mut last) = (0.3, 0.0);
    for (n, (time, size)) in (1..=4).rev().zip(claims) {
        assert_close(strategy.income(n, last, time), income(n, last, time), 1e-10);
        reserve += income(n, last, time) - size * (1.0 - strategy.ceded(n, time));
        assert_close(strategy.reserve(0.3, &claims, time).unwrap(), reserve, 1e-10);
        last = time;
    }
    assert!(strategy.reserve(0.3, &[(1.0, 1.1)], 2.0).is_err());
}

#[test]
fn weak_solvency_is_condition_28_as_corrected() {
    let strategy = WorstCaseStrategy::new(1.0, 1.0, 6, 4.0, 0.5).unwrap();
    let ceded: f64 = (1..=6).map(|n| strategy.ceded(n, 0.0)).sum();
    let least = 6.0 - 4.0 - ceded;
    assert!(strategy.is_weakly_solvent(least + 1e-9) && !strategy.is_weakly_solvent(least - 1e-9));
    // As printed, it would pass an initial reserve of 0, which ends below 0 without a claim.
    assert!(6.0 <= 4.0 + (6.0 - ceded) && strategy.reserve(0.0, &[], 4.0).unwrap() < -1.0);
    assert_eq!((strategy.zero_lines(0.0), strategy.ruin_probability(0.0, 1.0)), (None, 1.0));
    let mean_ceded = integrate(|time| strategy.ceded(6, time), 0.0, 4.0, &[]).unwrap() / 4.0;
    assert_close(strategy.largest_mean_cession(least, 4.0), mean_ceded, 1e-11);
}

#[test]
fn the_ruin_probability_is_that_of_simulated_paths_and_above_the_published_formula() {
    let strategy = example();
    for (line, expected) in strategy.zero_lines(0.3).unwrap().into_iter().zip([
        0.632543948494,
        1.62474348063,
        2.5871085015,
        3.46699729539,
    ]) {
        assert_close(line, expected, 1e-10);
    }
    assert_close(strategy.ruin_probability(0.3, 0.8), 0.479329415304, 1e-10);
    assert_close(strategy.published_ruin_formula(0.3, 0.8).unwrap(), 0.276454572022, 1e-10);
    assert_eq!(strategy.ruin_probability(strategy.required_capital() + 1e-12, 0.8), 0.0);
    let paths = run_trials(20_000, |draw| {
        let arrivals = (0..5).scan(0.0, |time, _| {
            *time -= draw.uniform(0.0, 1.0).ln() / 0.8;
            (*time <= 4.0).then_some((*time, 1.0))
        });
        let claims: Vec<_> = arrivals.collect();
        Ok((claims.len() <= 4)
            .then(|| claims.iter().any(|claim| strategy.reserve(0.3, &claims, claim.0).unwrap() < 0.0)))
    });
    let ruined: Vec<f64> = paths.into_iter().flatten().map(f64::from).collect();
    let (share, count) = (ruined.iter().sum::<f64>() / ruined.len() as f64, ruined.len() as f64);
    assert!((share - 0.479329).abs() < 4.0 * 0.5 / count.sqrt(), "{share}");
}

#[test]
fn splitting_the_business_lowers_the_guaranteed_profit() {
    for (k, l, size, loading) in [(1, 1, 2.0, 0.0), (1, 9, 10.0, 0.5), (2, 2, 2.0, 0.1), (5, 5, 2.0, 0.5)] {
        let horizon = size * k as f64;
        let strategy =
            |n: usize| WorstCaseStrategy::new(1.0, horizon / n as f64, n, horizon, loading).unwrap();
        let (loss, pace) = (
            strategy(k).guaranteed_profit() - strategy(k + l).guaranteed_profit(),
            strategy(k).intensity() * horizon,
        );
        assert!(loss > 0.0);
        assert_close(size * (-pace).exp() * WorstCaseStrategy::concentration_gain(k, l, pace), loss, 1e-11);
    }
    assert_close(WorstCaseStrategy::concentration_gain(1, 3, 40.0), 1.0, 1e-12);
}
