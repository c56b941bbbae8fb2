//! Simulation against closed forms, and against the solvers.

mod closed_forms;
mod rare;
mod settings;
mod solvers;

use hjbkit::{ControlSet, Distribution, Problem, ProblemBuilder, Simulation, SimulationResult, Var};

const INF: f64 = f64::INFINITY;

fn paths(count: usize) -> Simulation {
    Simulation::default().paths(count).seed(1)
}

/// Within four standard errors, which must be at most `precision` of the value for that to mean much.
#[track_caller]
fn assert_agrees(result: &SimulationResult, expected: f64, precision: f64) {
    assert!(
        (result.estimate - expected).abs() <= 4.0 * result.standard_error,
        "expected {expected:e}: {result:?}"
    );
    assert!(result.standard_error <= precision * expected.abs(), "too rough for {expected:e}: {result:?}");
}

/// dx = drift dt + volatility dW above 0.
fn brownian(drift: f64, volatility: f64) -> (ProblemBuilder, Var) {
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, drift).noise(x, 0, volatility);
    (p, x)
}

/// A reserve that earns `premium` and pays claims at rate 1.
fn reserve(premium: f64, claims: Distribution) -> (ProblemBuilder, Var) {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", 0.0, INF), p.random("Y", claims));
    p.drift(x, premium).jump("N", 1.0, [(x, -y)]);
    (p, x)
}

/// Hipp and Vogt's problem of excess-of-loss reinsurance, with the reserve.
fn excess_of_loss(claims: Distribution) -> (Problem, Var) {
    let mut p = Problem::builder();
    let premium = 1.5 * claims.mean();
    let (x, y) = (p.state("x", 0.0, INF), p.random("Y", claims));
    let b = p.control("b", ControlSet::interval(0.0, INF));
    let ceded = p.mean((y - b).max(0.0));
    p.drift(x, premium - 1.7 * ceded).jump("N", 1.0, [(x, -y.min(b))]).exit(1.0);
    (p.minimize().unwrap(), x)
}

fn exponential(mean: f64) -> Distribution {
    Distribution::exponential(mean).unwrap()
}
