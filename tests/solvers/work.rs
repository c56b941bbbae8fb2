//! The work of a few solves, pinned so that a slowdown shows without a timer.

use hjbkit::{ControlSet, Distribution, Problem, Settings};

use crate::INF;

/// The nodes, iterations and evaluations on all meshes must be within a fifth of `pinned`.
#[track_caller]
fn assert_work(problem: &Problem, point: f64, tolerance: f64, pinned: [usize; 3]) {
    let solution = problem.solve(&Settings::default().points([point]).tolerance(tolerance)).unwrap();
    let work = solution.levels().iter().fold([0; 3], |sum, level| {
        [sum[0] + level.nodes, sum[1] + level.iterations, sum[2] + level.evaluations]
    });
    assert!(work.iter().zip(pinned).all(|(&done, pinned)| 5 * done.abs_diff(pinned) <= pinned), "{work:?}");
}

#[test]
fn marching_with_a_cap() {
    let mut p = Problem::builder();
    let (x, claim) = (p.state("x", 0.0, INF), p.random("Y", Distribution::exponential(1.0).unwrap()));
    let cap = p.control("cap", ControlSet::interval(0.0, INF));
    let ceded = p.mean((claim - cap).max(0.0));
    p.drift(x, 1.5 - 1.7 * ceded).jump("N", 1.0, [(x, -claim.min(cap))]).exit(1.0);
    assert_work(&p.minimize().unwrap(), 15.0, 1e-6, [520, 176, 8726]);
}

#[test]
fn an_american_put() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let payoff = (100.0 - x).max(0.0);
    p.drift(x, 0.04 * x).noise(x, 0, 0.2 * x).discount(0.04).horizon(1.0).terminal(&payoff).stop(&payoff);
    assert_work(&p.maximize().unwrap(), 100.0, 1e-5, [765, 340, 149_056]);
}

#[test]
fn dividends_with_a_fee() {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let paid = p.choice("paid", ControlSet::interval(0.0, x));
    p.drift(x, 1.0)
        .noise(x, 0, 2.0)
        .impulse("pay", [paid], paid - 0.3, [(x, x - paid)])
        .discount(0.1)
        .exit(0.0);
    assert_work(&p.maximize().unwrap(), 6.0, 1e-6, [903, 18, 21_731]);
}

/// On the coarsest mesh false kinks go round in a circle, which must not pass for an effect of the cuts.
#[test]
fn a_regulator_that_saturates() {
    let mut p = Problem::builder();
    let (x, u) = (p.state("x", -INF, INF), p.control("u", ControlSet::interval(-1.0, 1.0)));
    p.drift(x, u).noise(x, 0, 0.5).running(x * x + 2.0 * u * u).discount(0.1);
    let solution = p.minimize().unwrap().solve(&Settings::default()).unwrap();
    assert!(solution.levels()[0].nodes < 60, "{:?}", solution.levels());
}
