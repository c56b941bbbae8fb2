//! The grid's stated error against closed forms, on seeded draws of parameters, scales, points and tolerances.
//!
//! `DRAWS=1000 cargo test --test solvers coverage` runs a wider search.

use hjbkit::numerics::root;
use hjbkit::{ControlSet, Method, Point, Problem, Settings, Status};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::{INF, barrier_dividends, exponents};

struct Draw(StdRng);

impl Draw {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    fn spread(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    fn unit(&mut self) -> f64 {
        self.spread(1e-2, 1e6)
    }

    /// A problem in one state, asked at two multiples of `length`.
    fn case(&mut self, problem: Problem, length: f64, most: f64, value: impl Fn(f64) -> f64) -> Case {
        let points = [(); 2].map(|()| length * self.between(0.1 * most, most));
        let tolerance = 0.1_f64.powi(self.0.random_range(3..8));
        Case { problem, tolerance, answers: points.map(|x| (x.into(), value(x))).to_vec() }
    }
}

struct Case {
    problem: Problem,
    tolerance: f64,
    answers: Vec<(Point, f64)>,
}

#[track_caller]
fn assert_covered(seeds: impl Iterator<Item = u64>, family: impl Fn(&mut Draw) -> Case) {
    let seeds: Vec<u64> = match std::env::var("DRAWS") {
        Ok(count) => (0..count.parse().unwrap()).collect(),
        Err(_) => seeds.collect(),
    };
    let mut faults = Vec::new();
    for seed in seeds {
        let Case { problem, tolerance, answers } = family(&mut Draw(StdRng::seed_from_u64(seed)));
        let points = answers.iter().map(|answer| answer.0.clone());
        let settings = Settings::default().points(points).tolerance(tolerance).method(Method::Grid);
        let solution = problem.solve(&settings).unwrap();

        for (point, right) in answers {
            let (value, error) = solution.value_with_error(point).unwrap();
            if solution.status() != Status::Converged || (value - right).abs() > error {
                let share = (value - right).abs() / error;
                faults.push(format!(
                    "seed {seed}, to {tolerance:.0e}: {value} ± {error:.1e}, off by {share:.2} of that"
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// A perpetual put, or a call on a stock that pays dividends.
fn perpetual_option(draw: &mut Draw, is_call: bool) -> Case {
    let (rate, sigma, strike) = (draw.spread(0.01, 0.2), draw.spread(0.1, 0.7), draw.unit());
    let (growth, sign) = if is_call { (rate * draw.between(-0.5, 0.8), 1.0) } else { (rate, -1.0) };
    let mut p = Problem::builder();
    let x = p.state("x", 0.0, INF);
    p.drift(x, growth * x).noise(x, 0, sigma * x).discount(rate).stop((sign * (x - strike)).max(0.0));
    let powers = exponents(growth - 0.5 * sigma * sigma, sigma * sigma, rate);
    let power = if is_call { powers.0 } else { powers.1 };
    let trigger = strike * power / (power - 1.0);
    draw.case(p.maximize().unwrap(), trigger, if is_call { 1.5 } else { 2.5 }, |x| {
        let stopped = if is_call { x.max(trigger) } else { x.min(trigger) };
        sign * (stopped - strike) * (x / stopped).powf(power)
    })
}

#[test]
fn perpetual_puts() {
    assert_covered(0..100, |draw| perpetual_option(draw, false));
}

#[test]
fn perpetual_calls() {
    assert_covered(0..100, |draw| perpetual_option(draw, true));
}

#[test]
fn quitting_a_project() {
    assert_covered(0..100, |draw| {
        let (sigma, discount) = (draw.unit(), draw.spread(0.01, 1.0));
        let drift = sigma * discount.sqrt() * draw.between(-1.0, 1.0);
        let mut p = Problem::builder();
        let x = p.state("x", -INF, INF);
        p.drift(x, drift).noise(x, 0, sigma).running(x).discount(discount).stop(0.0);
        let down = exponents(drift, sigma * sigma, discount).1;
        let border = 1.0 / down - drift / discount;
        draw.case(p.maximize().unwrap(), -1.0 / down, 3.0, |x| {
            (x - border - (down * (x - border)).exp_m1() / down) / discount
        })
    });
}

/// The drift, volatility and discount of a firm's cash.
fn surplus(draw: &mut Draw) -> (f64, f64, f64) {
    let drift = draw.unit();
    (drift, drift * draw.spread(0.5, 6.0), draw.spread(0.005, 0.3))
}

#[test]
fn dividend_barriers() {
    assert_covered(0..200, |draw| {
        let (drift, sigma, discount) = surplus(draw);
        let mut p = Problem::builder();
        let x = p.state("x", 0.0, INF);
        p.drift(x, drift).noise(x, 0, sigma).singular("D", 1.0, [(x, -1.0)]).discount(discount).exit(0.0);
        let (barrier, value) = barrier_dividends(drift, sigma * sigma, discount);
        draw.case(p.maximize().unwrap(), barrier, 1.5, value)
    });
}

#[test]
fn dividends_with_a_fee() {
    // With the tiny fee of 663 a misplaced border creeps back, and on 1490 third order seems to show.
    assert_covered((0..60).chain([663, 1490]), |draw| {
        let (drift, sigma, discount) = surplus(draw);
        let fee = drift * draw.spread(0.02, 2.0);
        let mut p = Problem::builder();
        let x = p.state("x", 0.0, INF);
        let paid = p.choice("paid", ControlSet::interval(0.0, x));
        p.drift(x, drift).noise(x, 0, sigma).discount(discount).exit(0.0);
        p.impulse("pay", [paid], paid - fee, [(x, x - paid)]);

        // The value is a multiple of `shape`, with slope 1 where a payment starts and where it ends.
        let (up, down) = exponents(drift, sigma * sigma, discount);
        let flattest = barrier_dividends(drift, sigma * sigma, discount).0;
        let shape = |x: f64| (up * x).exp() - (down * x).exp();
        let slope = |x: f64| up * (up * x).exp() - down * (down * x).exp();
        let target = |start: f64| root(|x| slope(x) - slope(start), 0.0, flattest).unwrap_or(0.0);
        let gain = |start: f64| start - target(start) - (shape(start) - shape(target(start))) / slope(start);
        let start = root(|x| gain(x) - fee, 1.0001 * flattest, flattest + 30.0 / up).unwrap();
        draw.case(p.maximize().unwrap(), start, 1.5, |x| {
            shape(x.min(start)) / slope(start) + (x - start).max(0.0)
        })
    });
}

#[test]
fn following_a_walk_from_both_sides() {
    assert_covered(0..100, |draw| {
        let (sigma, discount) = (draw.unit(), draw.spread(0.01, 1.0));
        let k = exponents(0.0, sigma * sigma, discount).0;
        let cost = draw.spread(0.1, 10.0) / (k * discount);
        let mut p = Problem::builder();
        let x = p.state("x", -INF, INF);
        p.noise(x, 0, sigma).running(x * x).discount(discount);
        p.singular("down", cost, [(x, -1.0)]).singular("up", cost, [(x, 1.0)]);
        let border = root(|z| 2.0 * (z - z.tanh()) - cost * k * discount, 0.01, 10.0).unwrap() / k;
        draw.case(p.minimize().unwrap(), border, 1.5, |x| {
            let inside = x.min(border);
            let saved = 2.0 * (k * inside).cosh() / (k * border).cosh() / (k * k);
            (inside * inside + sigma * sigma / discount - saved) / discount + cost * (x - inside)
        })
    });
}

#[test]
fn a_stock_that_may_never_fall_to_a_level() {
    assert_covered(0..50, |draw| {
        let (level, sigma, power) = (draw.unit(), draw.spread(0.1, 0.7), draw.spread(0.3, 6.0));
        let mut p = Problem::builder();
        let x = p.state("x", level, INF);
        p.drift(x, 0.5 * sigma * sigma * (1.0 + power) * x).noise(x, 0, sigma * x).exit(1.0);
        draw.case(p.minimize().unwrap(), level, 10.0, |x| (x / level).powf(-power))
    });
}

#[test]
fn regulators_in_the_plane() {
    assert_covered(0..18, |draw| {
        let [a, d] = [(); 2].map(|()| draw.between(-0.8, -0.1));
        let [b, c] = [(); 2].map(|()| draw.between(-1.0, 1.0));
        let (sigma, discount, price) =
            (draw.spread(0.1, 10.0), draw.spread(0.05, 0.5), draw.spread(0.3, 3.0));
        let mut p = Problem::builder();
        let (x, y) = (p.state("x", -INF, INF), p.state("y", -INF, INF));
        let u = p.control("u", ControlSet::interval(-INF, INF));
        p.drift(x, a * x + b * y).drift(y, c * x + d * y + u).noise(x, 0, sigma).noise(y, 1, sigma);
        p.running(x * x + y * y + price * u * u).discount(discount);

        // Riccati's equation for the value xx·x² + 2xy·x·y + yy·y², run until it is steady.
        let [xx, xy, yy] = (0..100_000).fold([0.0_f64; 3], |[xx, xy, yy], _| {
            [
                xx + 0.01 * (1.0 + (2.0 * a - discount) * xx + 2.0 * c * xy - xy * xy / price),
                xy + 0.01 * (b * xx + (a + d - discount) * xy + c * yy - xy * yy / price),
                yy + 0.01 * (1.0 + 2.0 * b * xy + (2.0 * d - discount) * yy - yy * yy / price),
            ]
        });
        let [x, y] = [(); 2].map(|()| sigma * draw.between(-10.0, 10.0));
        let value = xx * x * x + 2.0 * xy * x * y + yy * y * y + sigma * sigma * (xx + yy) / discount;
        Case { problem: p.minimize().unwrap(), tolerance: 1e-2, answers: vec![([x, y].into(), value)] }
    });
}
