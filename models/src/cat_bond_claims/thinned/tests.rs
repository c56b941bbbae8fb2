use super::*;

fn claim_laws() -> Vec<Distribution> {
    let listed = Distribution::empirical([0.0, 0.5, 1.0, 2.0, 7.0]).unwrap();
    let heavy = Distribution::pareto(2.5, 3.0).unwrap();
    let named = [
        Distribution::exponential(1.0),
        Distribution::gamma(0.3, 4.0),
        Distribution::gamma(400.0, 0.005),
        Distribution::lognormal(0.0, 1.5),
        Distribution::uniform(1.0, 4.0),
        Distribution::weibull(0.5, 1.0).unwrap().shifted(0.7),
        Distribution::mixture([listed.clone(), heavy.clone()], [0.8, 0.2]),
    ];
    named.into_iter().map(Result::unwrap).chain([listed, heavy]).collect()
}

#[test]
fn partial_moments_match_direct_integration() {
    let triggers: [fn(f64) -> f64; 5] = [
        |y| 1.0 - (-0.5 * y).exp(),
        |y| (-0.5 * y).exp(),
        |y| f64::from(y > 3.3),
        |y| (y / 3.3).min(1.0),
        |_| 0.25,
    ];
    for claims in claim_laws() {
        for (index, keep) in triggers.iter().enumerate() {
            let part = thin(&claims, keep).unwrap().unwrap();
            for (low, high) in [(-1.0, f64::INFINITY), (0.3, 2.0), (1.9, 1.901), (3.0, 50.0)] {
                for k in 0..4 {
                    let inside = |y: f64| if low < y && y <= high { keep(y) * y.powi(k) } else { 0.0 };
                    let direct = claims.expect(&inside, &[low, high, 3.3]);
                    let tabulated = part.share * part.law.partial_moment(k as u32, low, high);
                    let slack = 1e-9 * direct + 1e-12;
                    assert!(
                        tabulated == direct || direct.is_finite() && (tabulated - direct).abs() <= slack,
                        "{claims:?} {index} {k}: {tabulated} {direct}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_far_tail_keeps_its_digits_and_its_missing_moments() {
    let part = thin(&Distribution::exponential(1.0).unwrap(), &|y| 1.0 - (-0.5 * y).exp()).unwrap().unwrap();
    for y in [0.0_f64, 1.0, 30.0, 500.0] {
        let exact = 3.0 * (-y).exp() - 2.0 * (-1.5 * y).exp();
        assert!((part.law.tail(y) / exact - 1.0).abs() < 1e-10, "at {y}");
    }
    let heavy = thin(&Distribution::lomax(1.5, 1.0).unwrap(), &|y| y / (1.0 + y)).unwrap().unwrap();
    assert_eq!(heavy.law.moment(2), f64::INFINITY);
    assert!(heavy.law.partial_moment(2, 1.0, 100.0).is_finite());
}

#[test]
fn a_threshold_cuts_the_support() {
    let claims = Distribution::exponential(1.0).unwrap();
    let (low, high) = thin(&claims, &|y| f64::from(y <= 3.3)).unwrap().unwrap().law.support();
    assert!(low == 0.0 && (high - 3.3).abs() < 1e-9);
    assert!(thin(&claims, &|_| 0.0).unwrap().is_none());
    assert!(thin(&claims, &|y| y).is_err());
}
