//! Seeds, threads, interruption, bad policies and sample paths.

use hjbkit::{ControlSet, Edge, Error, Problem, Result, SimulationResult, Var};

use crate::{INF, brownian, excess_of_loss, exponential, paths, reserve};

#[track_caller]
fn assert_refused(result: Result<SimulationResult>, key: &str, words: &str) {
    assert!(
        matches!(&result, Err(Error::Invalid { place, cause }) if place == key && cause.contains(words)),
        "{result:?}"
    );
}

#[test]
fn a_seed_gives_the_same_result_on_any_number_of_threads() {
    let (mut p, x) = reserve(1.5, exponential(1.0));
    let plain = p.exit(1.0).minimize().unwrap();
    for problem in [plain, p.noise(x, 0, 0.5).horizon(1.0).minimize().unwrap()] {
        let on = |threads, seed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| problem.simulate(1.0, &paths(2500).seed(seed)).unwrap())
        };
        assert_eq!(on(1, 5), on(3, 5));
        assert_ne!(on(1, 5), on(1, 6));
    }
}

#[test]
fn standard_errors_match_the_scatter_between_seeds() {
    let problem = reserve(1.5, exponential(1.0)).0.exit(1.0).minimize().unwrap();
    let score = |seed| {
        let result = problem.simulate(6.0, &paths(300).seed(seed)).unwrap();
        (result.estimate - (-2.0_f64).exp() / 1.5) / result.standard_error
    };
    let mean_square = (0..100).map(|seed| score(seed).powi(2)).sum::<f64>() / 100.0;
    assert!((0.6..1.5).contains(&mean_square), "{mean_square}");
}

#[test]
fn the_monitor_can_end_a_run() {
    let problem = brownian(1.0, 1.0).0.exit(1.0).minimize().unwrap();
    let simulation = paths(1 << 40).monitor(|done| done == 0.0);
    assert_eq!(problem.simulate(1.0, &simulation), Err(Error::Interrupted));
}

#[test]
fn a_bad_request_is_refused_with_its_place() {
    let (problem, x) = excess_of_loss(exponential(1.0));
    assert_eq!(
        [paths(9), paths(9).policy("b", 1.0)].map(|it| it.is_complete_for(&problem)),
        [Ok(false), Ok(true)]
    );
    assert_refused(problem.simulate(1.0, &paths(100)), "policy", "leaves `b` open");
    assert_refused(problem.simulate(1.0, &paths(100).policy("a", 1.0)), "policy", "there are: b");
    assert_refused(problem.simulate(1.0, &paths(100).policy("b", Var::TIME)), "policy.b", "horizon");
    assert_refused(problem.simulate(1.0, &paths(100).policy("b", 2.0 * x - 1.0)), "policy.b", "not allowed");
    assert_refused(
        problem.simulate(1.0, &paths(100).policy("b", (x - 2.0).sqrt())),
        "policy.b",
        "not a number",
    );
    assert_refused(problem.simulate(-1.0, &paths(100).policy("b", 1.0)), "point", "outside");
    assert_refused(problem.simulate(1.0, &paths(1).policy("b", 1.0)), "paths", "at least 2");
}

#[test]
fn what_a_path_runs_into_is_refused_with_its_place() {
    let (p, x) = brownian(-1.0, 1.0);
    let run = |p: &mut hjbkit::ProblemBuilder| p.minimize().unwrap().simulate(1.0, &paths(100));
    assert_refused(run(p.clone().running(1.0)), "state.x", "no `exit` payoff");
    assert_refused(run(p.clone().running((x - 0.5).ln()).exit(0.0)), "running", "not a number at x =");
    assert_refused(run(p.clone().jump("N", x - 0.5, [(x, 1.0)]).exit(0.0)), "jump.N.rate", "it is -");
    assert_refused(run(brownian(0.0, 0.0).0.running(1.0)), "running", "for ever");

    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    let c = p.control("c", ControlSet::interval(0.0, INF));
    p.lower_edge(x, Edge::Constrain).drift(x, 1.0 - c).discount(0.1).running(c);
    assert_refused(
        p.maximize().unwrap().simulate(1.0, &paths(9).policy("c", 2.0)),
        "policy",
        "constrained end",
    );
    p.impulse("swap", [], 1.0, [(x, 3.0 - x)]);
    assert_refused(
        p.maximize().unwrap().simulate(1.0, &paths(9).policy("c", 1.0).policy("swap", 1.0)),
        "policy",
        "again and again",
    );
}

#[test]
fn sample_paths_follow_the_true_law() {
    let problem = reserve(1.5, exponential(1.0)).0.exit(1.0).minimize().unwrap();
    let samples = problem.sample_paths(0.0, None, &paths(400)).unwrap();
    let end = samples.iter().find(|path| !path.exited).map(|path| path.times[path.times.len() - 1]).unwrap();
    for path in &samples {
        let points: Vec<(f64, f64)> =
            path.times.iter().copied().zip(path.states[0].iter().copied()).collect();
        for pair in points.windows(2) {
            let (time, rise) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            assert!(if time == 0.0 { rise < 0.0 } else { (rise - 1.5 * time).abs() < 1e-9 }, "{pair:?}");
        }
        let (last_time, last_state) = points[points.len() - 1];
        assert!(
            points[0] == (0.0, 0.0) && path.exited == (last_state < 0.0) && (path.exited || last_time == end)
        );
    }
    let ruined = samples.iter().filter(|path| path.exited).count();
    assert!((229..305).contains(&ruined), "{ruined} of 400, where two thirds are expected");
}
