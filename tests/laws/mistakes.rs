//! Bad arguments.

use hjbkit::{Distribution, Error};

use crate::INF;

#[test]
fn an_error_is_placed_at_the_key() {
    let good = Distribution::exponential(1.0).unwrap();
    let cases = [
        (Distribution::exponential(0.0), "mean"),
        (Distribution::exponential(f64::NAN), "mean"),
        (Distribution::gamma(-1.0, 1.0), "shape"),
        (Distribution::gamma(1e9, 1.0), "shape"),
        (Distribution::gamma(2.0, INF), "scale"),
        (Distribution::lognormal(50_000.0, 1.0), "meanlog"),
        (Distribution::lognormal(0.0, 0.0), "sdlog"),
        (Distribution::weibull(0.0, 1.0), "shape"),
        (Distribution::lomax(2.0, -1.0), "scale"),
        (Distribution::pareto(2.0, 0.0), "min"),
        (Distribution::uniform(1.0, 1.0), "max"),
        (Distribution::uniform(-INF, 1.0), "min"),
        (Distribution::normal(0.0, 0.0), "sd"),
        (Distribution::empirical([]), "values"),
        (Distribution::empirical([1.0, f64::NAN]), "values"),
        (Distribution::discrete([1.0, 2.0], [1.0]), "weights"),
        (Distribution::discrete([1.0, 2.0], [1.0, -1.0]), "weights"),
        (Distribution::discrete([1.0], [0.0]), "weights"),
        (Distribution::mixture([], []), "components"),
        (Distribution::mixture([good.clone()], [0.5, 0.5]), "weights"),
        (good.shifted(INF), "shift"),
    ];
    for (result, key) in cases {
        assert!(matches!(&result, Err(Error::Invalid { place, .. }) if place == key), "{key}: {result:?}");
    }
}
