//! Orders of convergence, fitted to the values on each mesh before any extrapolation.

use hjbkit::{ControlSet, Distribution, Edge, Level, Method, Point, Problem, Settings};

use crate::INF;

/// The least-squares slope of log error against log size.
fn slope(points: &[(f64, f64)]) -> f64 {
    let logs: Vec<(f64, f64)> = points.iter().map(|(size, error)| (size.ln(), error.abs().ln())).collect();
    let mean = logs.iter().map(|log| log.0).sum::<f64>() / logs.len() as f64;
    let sums = logs
        .iter()
        .fold((0.0, 0.0), |sums, log| (sums.0 + (log.0 - mean) * log.1, sums.1 + (log.0 - mean).powi(2)));
    -sums.0 / sums.1
}

fn grid_order(problem: &Problem, point: Point, right: f64, nodes: usize) -> f64 {
    let settings = Settings::default().points([&point]).tolerance(1e-8).mesh(nodes, 256);
    let root = 1.0 / point.states().len() as f64;
    let pair = |level: &Level| ((level.nodes as f64).powf(root) - 1.0, level.value - right);
    slope(&problem.solve(&settings).unwrap().levels()[1..].iter().map(pair).collect::<Vec<_>>())
}

#[test]
fn the_grid_is_of_second_order_in_space_and_time() {
    let mut p = Problem::builder();
    let (x, share) = (p.state("x", 0.0, INF), p.control("share", ControlSet::interval(0.0, 2.0)));
    p.drift(x, x * 0.05 * share).noise(x, 0, 0.3 * share * x).horizon(5.0).terminal(-1.0 / x);
    let order = grid_order(&p.maximize().unwrap(), 1.0.into(), -(-5.0 * 0.0025 / 0.36_f64).exp(), 800);
    assert!((1.9..2.15).contains(&order), "{order}");
}

#[test]
fn the_grid_is_of_second_order_without_noise() {
    let mut p = Problem::builder();
    let (x, c) = (p.state("x", 0.0, INF), p.control("c", ControlSet::interval(0.0, INF)));
    p.lower_edge(x, Edge::Constrain).drift(x, -c).discount(0.5).running(c.ln());
    let order = grid_order(&p.maximize().unwrap(), 2.0.into(), -2.0, 4000);
    assert!((1.9..2.15).contains(&order), "{order}");
}

#[test]
fn the_grid_is_of_second_order_with_correlation() {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", 0.0, 1.0), p.state("y", 0.0, 1.0));
    p.noise(x, 0, 1.0)
        .noise(y, 0, -0.9)
        .noise(y, 1, 0.3)
        .drift(y, 1.0)
        .discount(1.7)
        .exit((x + 2.0 * y).exp());
    // The generator multiplies exp(x + 2y) by 2 + (0.64 + 0.36) / 2.
    let problem = p.running(-0.8 * (x + 2.0 * y).exp()).minimize().unwrap();
    let order = grid_order(&problem, [0.3, 0.8].into(), 1.9_f64.exp(), 200);
    assert!((1.85..2.25).contains(&order), "{order}");
}

#[test]
fn marching_is_of_at_least_eighth_order() {
    let mut p = Problem::builder();
    let (x, claim) = (p.state("x", 0.0, INF), p.random("Y", Distribution::exponential(1.0).unwrap()));
    let problem = p.drift(x, 2.0).jump("N", 1.0, [(x, -claim)]).exit(1.0).minimize().unwrap();
    let pair = |tolerance: f64| {
        let solution = problem
            .solve(&Settings::default().points([400.0]).tolerance(tolerance).method(Method::March))
            .unwrap();
        // Far enough out that the first and last panels do not count, and between nodes as well as on them.
        let misses = (0..200)
            .map(|index| 1.99 * f64::from(index))
            .map(|x| solution.value(x).unwrap() * 2.0 * (0.5 * x).exp() - 1.0);
        (
            solution.levels().last().unwrap().nodes as f64,
            misses.fold(0.0, |worst, miss| miss.abs().max(worst)),
        )
    };
    let order = slope(&[1e-4, 1e-5, 1e-6, 1e-7, 1e-8].map(pair));
    assert!((7.5..13.5).contains(&order), "{order}");
}
