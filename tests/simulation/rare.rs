//! Rare exits, and paths that never end.

use hjbkit::{Distribution, Problem, Settings};

use crate::{INF, assert_agrees, brownian, excess_of_loss, exponential, paths, reserve};

#[test]
fn classical_ruin_at_any_depth_loading_and_unit_of_money() {
    let cases =
        [(0.5, 0.0, 1.0, 3000), (0.5, 100.0, 1e9, 3000), (0.05, 40.0, 1e-3, 1000), (30.0, 20.0, 1.0, 50_000)];
    for (loading, reserve_in_claims, unit, count) in cases {
        let (mut p, _) = reserve((1.0 + loading) * unit, exponential(unit));
        let result =
            p.exit(1.0).minimize().unwrap().simulate(reserve_in_claims * unit, &paths(count)).unwrap();
        assert!(result.change_of_measure);
        assert_agrees(
            &result,
            f64::exp(-reserve_in_claims * loading / (1.0 + loading)) / (1.0 + loading),
            0.03,
        );
    }
}

#[test]
fn a_diffusion_with_and_without_discount_at_either_edge() {
    let (mut p, _) = brownian(1.0, 1.0);
    assert_agrees(
        &p.exit(1.0).minimize().unwrap().simulate(20.0, &paths(4000)).unwrap(),
        (-40.0_f64).exp(),
        0.02,
    );
    let mut p = Problem::builder();
    let x = p.state("x", -INF, 5.0);
    p.drift(x, -1.0).noise(x, 0, 1.0).discount(1.5).exit(1.0);
    assert_agrees(&p.minimize().unwrap().simulate(-5.0, &paths(4000)).unwrap(), (-30.0_f64).exp(), 0.02);
}

#[test]
fn a_power_tail() {
    // The chance that a geometric Brownian motion ever falls to 1 is x^(1 - 2r/σ²).
    let mut p = Problem::builder();
    let x = p.state("x", 1.0, INF);
    p.drift(x, 0.08 * x).noise(x, 0, 0.2 * x).exit(1.0);
    assert_agrees(&p.minimize().unwrap().simulate(10.0, &paths(2000)).unwrap(), 1e-3, 0.03);
}

#[test]
fn a_rare_exit_before_a_horizon() {
    let (mut p, _) = brownian(0.0, 1.0);
    let result = p.horizon(1.0).exit(1.0).minimize().unwrap().simulate(6.0, &paths(10_000)).unwrap();
    assert_agrees(&result, libm::erfc(6.0 / 2_f64.sqrt()), 0.03);
}

#[test]
fn heavy_tails_have_no_change_of_measure() {
    let (mut p, _) = reserve(1.5, Distribution::lomax(3.0, 2.0).unwrap());
    let result = p.exit(1.0).minimize().unwrap().simulate(0.0, &paths(10_000)).unwrap();
    assert!(!result.change_of_measure && result.notes.is_empty(), "{result:?}");
    assert_agrees(&result, 1.0 / 1.5, 0.02);
}

#[test]
fn a_heavy_tail_far_from_the_start_rules_out_the_change_of_measure() {
    let (problem, x) = excess_of_loss(Distribution::lomax(2.0, 1.0).unwrap());
    let policy = paths(2000).policy("b", hjbkit::Expr::select(x.less_than(200.0), 1.0, INF));
    let result = problem.simulate(20.0, &policy).unwrap();
    assert!(!result.change_of_measure && result.estimate > 1e-3, "{result:?}");
}

#[test]
fn paths_cut_off_too_soon_are_reported() {
    // With so heavy a tail, ruin often comes after millions of claims.
    let (mut p, _) = reserve(15.0, Distribution::lomax(1.1, 1.0).unwrap());
    let result = p.exit(1.0).minimize().unwrap().simulate(0.0, &paths(3000)).unwrap();
    let missing = 1.0 / 1.5 - result.estimate;
    assert!(missing.min(result.bias) > result.standard_error, "{result:?}");
    assert!(result.notes.iter().any(|note| note.contains("cut off")), "{result:?}");
}

#[test]
fn an_exit_that_no_path_makes_is_noted() {
    let (mut p, _) = reserve(1.5, Distribution::lognormal(-0.5, 1.0).unwrap());
    let result = p.exit(1.0).minimize().unwrap().simulate(1e6, &paths(100)).unwrap();
    assert!(result.estimate == 0.0 && result.notes[0].contains("None of the 100 paths"), "{result:?}");
}

#[test]
fn a_claim_capped_at_the_reserve_does_not_ruin() {
    // Below 0.2 nothing is ceded. Rounding puts this cap a little above the reserve as often as below.
    let (problem, x) = excess_of_loss(exponential(1.0));
    let with_cap = |cap| {
        problem
            .simulate(0.5, &paths(20_000).policy("b", hjbkit::Expr::select(x.less_than(0.2), INF, cap)))
            .unwrap()
    };
    let (rounded, under) = (with_cap((0.3 * x + 0.7 * x).min(1.0)), with_cap((0.999_99 * x).min(1.0)));
    let over = with_cap((1.000_01 * x).min(1.0));
    assert!((rounded.estimate - under.estimate).abs() < 4.0 * under.standard_error, "{rounded:?} {under:?}");
    assert!(over.estimate > rounded.estimate + 20.0 * over.standard_error, "{rounded:?} {over:?}");
}

#[test]
fn optimal_excess_of_loss_far_out_to_two_percent() {
    let laws = [
        exponential(1.0),
        Distribution::lomax(2.0, 1.0).unwrap(),
        Distribution::discrete([0.5, 1.0, 6.0], [6.0, 3.0, 1.0]).unwrap(),
    ];
    for law in laws {
        let solution = excess_of_loss(law).0.solve(&Settings::default().points([0.5, 15.0])).unwrap();
        for x in [0.5, 15.0] {
            let best = solution.simulate(x, &paths(10_000)).unwrap();
            assert_agrees(&best, solution.value(x).unwrap(), 0.02);
            let worse = solution.simulate(x, &paths(2000).policy("b", 3.0)).unwrap();
            assert!(worse.estimate - 4.0 * worse.standard_error > best.estimate, "{worse:?} {best:?}");
        }
    }
}
