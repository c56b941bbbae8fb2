//! Seeded random parameters.

use std::collections::BTreeSet;
use std::fmt::Debug;

use hjbkit::Distribution;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

/// The random choices of one trial, with a record of them for a failure's message.
pub struct Draw {
    pub index: usize,
    rng: StdRng,
    record: String,
}

/// Runs `count` trials and reports every failure. `HJBKIT_DRAWS=FROM..TO` runs those trials instead.
#[track_caller]
pub fn run_trials<T>(count: usize, mut trial: impl FnMut(&mut Draw) -> Result<T, String>) -> Vec<T> {
    let range = std::env::var("HJBKIT_DRAWS").map_or(0..count, |text| {
        let (from, to) = text.split_once("..").expect("HJBKIT_DRAWS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    let (mut results, mut faults) = (Vec::new(), Vec::new());
    for index in range {
        let mut draw = Draw { index, rng: StdRng::seed_from_u64(index as u64), record: String::new() };
        match trial(&mut draw) {
            Ok(result) => results.push(result),
            Err(fault) => faults.push(format!("trial {index}: {fault}\n   {}", draw.record)),
        }
    }
    assert!(faults.is_empty(), "{} trials failed:\n{}", faults.len(), faults.join("\n"));
    results
}

#[track_caller]
pub fn assert_all_reached(cases: Vec<&str>, expected: &[&str]) {
    assert_eq!(BTreeSet::from_iter(&cases), BTreeSet::from_iter(expected));
}

impl Draw {
    /// Records a value.
    pub fn keep<T: Debug>(&mut self, name: &str, value: T) -> T {
        self.record += &format!(" {name}={value:?}");
        value
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.rng.random_range(low..high)
    }

    /// Uniform in the logarithm, rounded to three digits.
    pub fn spread(&mut self, low: f64, high: f64) -> f64 {
        format!("{:.2e}", self.uniform(low.ln(), high.ln()).exp()).parse().unwrap()
    }

    /// A recorded [`spread`](Self::spread).
    pub fn parameter(&mut self, name: &str, low: f64, high: f64) -> f64 {
        let value = self.spread(low, high);
        self.keep(name, value)
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.random_range(0..options.len())]
    }

    /// `border` itself, or a value just to one side of it.
    pub fn near(&mut self, border: f64) -> f64 {
        border * self.pick(&[1.0, 1.0 - 1e-9, 1.0 + 1e-9, 1.0 - 1e-3, 1.0 + 1e-3])
    }

    /// A claim law of any family, with sizes of about `scale`.
    pub fn claims(&mut self, scale: f64) -> Distribution {
        let family = self.rng.random_range(0..11);
        self.family(family, scale)
    }

    /// A claim law with a largest claim.
    pub fn bounded_claims(&mut self, scale: f64) -> Distribution {
        let family = self.rng.random_range(0..3);
        self.family(family, scale)
    }

    /// A mixture of up to three exponential laws.
    pub fn exponential_claims(&mut self, scale: f64) -> Distribution {
        let phases = self.pick(&[1, 2, 3]);
        let (means, weights) =
            (self.list("means", phases, scale, 4.0), self.list("weights", phases, 1.0, 3.0));
        let laws: Vec<_> = means.iter().map(|&mean| Distribution::exponential(mean).unwrap()).collect();
        Distribution::mixture(laws, weights).unwrap()
    }

    fn list(&mut self, name: &str, count: usize, scale: f64, factor: f64) -> Vec<f64> {
        let values = (0..count).map(|_| self.spread(scale / factor, scale * factor)).collect();
        self.keep(name, values)
    }

    fn family(&mut self, family: usize, scale: f64) -> Distribution {
        self.keep("scale", scale);
        let law = match family {
            0 => {
                let low = self.pick(&[0.0, 0.3, 1.5]);
                Distribution::uniform(self.keep("uniform_min", low * scale), 2.0 * scale)
            }
            1 => {
                let count = self.pick(&[1, 2, 3, 6]);
                Distribution::discrete(
                    self.list("values", count, scale, 4.0),
                    self.list("weights", count, 1.0, 3.0),
                )
            }
            2 => {
                let (count, sizes) =
                    (self.pick(&[30, 400]), Distribution::lognormal(scale.ln(), 0.9).unwrap());
                let sample = (0..self.keep("sampled", count)).map(|_| sizes.quantile(self.uniform(0.0, 1.0)));
                Distribution::empirical(sample.collect::<Vec<_>>())
            }
            3 => Distribution::gamma(self.parameter("gamma_shape", 0.3, 8.0), scale),
            4 => Distribution::lognormal(scale.ln(), self.parameter("sdlog", 0.2, 1.5)),
            5 => Distribution::weibull(self.parameter("weibull_shape", 0.5, 3.0), scale),
            6 => Distribution::lomax(self.parameter("lomax_shape", 1.5, 6.0), scale),
            7 => Distribution::pareto(self.parameter("pareto_shape", 1.5, 6.0), scale),
            8 => Distribution::exponential(scale).unwrap().shifted(self.parameter(
                "shift",
                0.1 * scale,
                2.0 * scale,
            )),
            9 => {
                let (first, second) = (self.bounded_claims(scale), self.rng.random_range(3..9));
                Distribution::mixture([first, self.family(second, scale)], [0.7, 0.3])
            }
            _ => Ok(self.exponential_claims(scale)),
        };
        law.unwrap()
    }
}
