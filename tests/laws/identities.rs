//! What must hold for every law, at random parameters and money scales.

use hjbkit::{Distribution, Law};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::{INF, assert_close};

const FAMILIES: usize = 10;

/// A continuous law in units of `unit`, whose shape is set by `u` between 0 and 1.
fn law(family: usize, u: f64, unit: f64) -> Distribution {
    let between = |low: f64, high: f64| low * (high / low).powf(u);
    match family {
        0 => Distribution::exponential(between(0.5, 2.0) * unit),
        1 => Distribution::gamma(between(0.2, 500.0), unit),
        2 => Distribution::lognormal(unit.ln(), between(0.1, 2.5)),
        3 => Distribution::weibull(between(0.3, 6.0), unit),
        4 => Distribution::lomax(between(2.3, 50.0), unit),
        5 => Distribution::pareto(between(2.3, 50.0), unit),
        6 => Distribution::uniform(u * unit, 2.0 * unit),
        7 => Distribution::normal((1.0 + u) * unit, unit),
        8 => law(1, u, unit).shifted(0.5 * unit),
        _ => Distribution::mixture([law(0, u, unit), law(5, u, 3.0 * unit)], [0.9, 0.1]),
    }
    .unwrap()
}

fn for_random_laws(count: usize, mut check: impl FnMut(usize, f64, f64)) {
    let mut random = StdRng::seed_from_u64(1);
    for index in 0..count {
        check(index % FAMILIES, random.random(), 10_f64.powf(random.random_range(-6.0..12.0)));
    }
}

#[test]
fn the_unit_of_money_changes_no_digit_that_matters() {
    for_random_laws(500, |family, u, unit| {
        let (plain, scaled) = (law(family, u, 1.0), law(family, u, unit));
        for p in [0.9, 0.3, 1e-3, if family == 6 { 1e-2 } else { 1e-30 }] {
            let (y, what) = (plain.tail_quantile(p), format!("{scaled:?} at {p}"));
            assert_close(scaled.tail(y * unit), p, 1e-10, &what);
            for k in [1, 2] {
                let power = unit.powi(k as i32);
                assert_close(
                    scaled.partial_moment(k, y * unit, INF),
                    power * plain.partial_moment(k, y, INF),
                    1e-10,
                    &what,
                );
                assert_close(
                    scaled.limited_moment(k, y * unit),
                    power * plain.limited_moment(k, y),
                    1e-10,
                    &what,
                );
            }
        }
    });
}

#[test]
fn quantiles_invert_both_tails() {
    for_random_laws(500, |family, u, unit| {
        let law = law(family, u, unit);
        let (low, high) = law.support();
        for p in [0.5, 0.1, 1e-3, 1e-12, 1e-50, 1e-250] {
            let what = format!("{law:?} at {p}");
            // Beside a finite end other than 0, floats are too coarse for tiny probabilities.
            if p >= 1e-3 || high == INF {
                assert_close(law.tail(law.tail_quantile(p)), p, 1e-10, &what);
            }
            if p >= 0.1 || p >= 1e-50 && (low == 0.0 || low == -INF) {
                assert_close(law.cdf(law.quantile(p)), p, 1e-10, &what);
            }
        }
        assert_eq!([law.quantile(0.0), law.tail_quantile(1.0)], [low; 2], "{law:?}");
    });
}

#[test]
fn infinite_and_empty_ranges_are_exact() {
    for_random_laws(100, |family, u, unit| {
        let law = law(family, u, unit);
        let what = format!("{law:?}");
        assert_close(law.tail(-INF), 1.0, 1e-15, &what);
        assert_eq!([law.tail(INF), law.cdf(-INF)], [0.0; 2], "{what}");
        assert!(law.tail(f64::NAN).is_nan(), "{what}");
        for k in 0..4 {
            assert_eq!(law.limited_moment(k, INF), law.moment(k), "{what}");
            for (low, high) in [(INF, INF), (-INF, -INF), (unit, unit), (2.0 * unit, unit)] {
                assert_eq!(law.partial_moment(k, low, high), 0.0, "{what}");
            }
        }
        assert_close(law.limited_moment(2, 1e300), law.moment(2), 1e-12, &what);
        if law.support().0 >= 0.0 {
            assert_eq!(law.limited_moment(1, 0.0), 0.0, "{what}");
        }
    });
}

/// A law of a user's own, which gives no more than it must.
#[derive(Debug)]
struct Bare(Distribution);

impl Law for Bare {
    fn tail(&self, y: f64) -> f64 {
        self.0.tail(y)
    }

    fn support(&self) -> (f64, f64) {
        self.0.support()
    }
}

#[test]
fn closed_forms_agree_with_integration_of_the_tail() {
    for_random_laws(200, |family, u, unit| {
        let law = law(family, u, unit);
        let (bare, what) = (Bare(law.clone()), format!("{law:?}"));
        let [low, middle, far] =
            [0.8, 0.2, if family == 6 { 0.01 } else { 1e-12 }].map(|p| law.tail_quantile(p));
        for k in 0..3 {
            for (from, to) in [(-INF, INF), (low, middle), (far, INF)] {
                let what = format!("order {k} on ({from}, {to}] of {what}");
                assert_close(bare.partial_moment(k, from, to), law.partial_moment(k, from, to), 1e-9, &what);
            }
        }
        assert_close(bare.tail_quantile(0.2), middle, 1e-12, &what);
    });
}

#[test]
fn expectations_find_kinks_that_they_are_not_told_of() {
    for_random_laws(100, |family, u, unit| {
        let law = law(family, u, unit);
        let (cap, what) = (law.tail_quantile(0.1), format!("{law:?}"));
        assert_close(law.expect(&|y| y.min(cap).powi(2), &[]), law.limited_moment(2, cap), 1e-10, &what);
        assert_close(law.expect(&|y| y * y, &[]), law.moment(2), 1e-9, &what);
        let far = law.tail_quantile(if family == 6 { 0.01 } else { 1e-20 });
        let beyond = law.expect(&|y| if y > far { y } else { 0.0 }, &[far]);
        assert_close(beyond, law.partial_moment(1, far, INF), 1e-9, &what);
    });
}

#[test]
fn generating_functions_agree_with_expectations_and_end_at_their_limit() {
    for_random_laws(100, |family, u, unit| {
        let law = law(family, u, unit);
        let (limit, what) = (law.mgf_limit(), format!("{law:?}"));
        for r in [-1.0 / law.mean(), (0.5 * limit).min(1.0 / law.mean())] {
            assert_close(law.mgf(r), law.expect(&|y| (r * y).exp(), &[]), 1e-9, &what);
        }
        if limit < INF {
            assert_eq!(law.mgf(1.01 * limit + 1e-9 / unit), INF, "{what}");
        }
    });
}
