//! No reinsurance and the best constant retention.

use hjbkit::Point;
use hjbkit_models::{Classical, DynamicXl, InvestReinsure, Model, ReinsurancePremium};

use crate::common::{assert_close, check_value, exponential_portfolio, settings};

#[test]
fn no_reinsurance_is_the_classical_model() {
    let baselines = DynamicXl::new(exponential_portfolio(1.5), 0.7).unwrap().baselines().unwrap();
    let exact = Classical::new(exponential_portfolio(1.5)).unwrap().exact(&Point::from(5.0)).unwrap();
    check_value(&baselines.no_reinsurance(&settings([5.0])).unwrap(), 5.0, exact, 1e-13).unwrap();
}

#[test]
fn the_best_constant_share_matches_a_scan_of_the_closed_form() {
    let model = InvestReinsure::new(exponential_portfolio(1.5), Some(ReinsurancePremium::Loading(0.7)), None)
        .unwrap();
    let reserves = [0.0, 3.0, 8.0, 30.0];
    let found = model.baselines().unwrap().best_constant(&reserves, &settings(reserves)).unwrap();
    for (reserve, best) in reserves.into_iter().zip(found) {
        let ruin =
            |b: f64| b / model.net_premium(b) * (reserve * (1.0 / model.net_premium(b) - 1.0 / b)).exp();
        let shares = (3000..=10_000).map(|step| f64::from(step) / 1e4);
        let share = shares.min_by(|&a, &b| ruin(a).total_cmp(&ruin(b))).unwrap();
        assert_close(best.retention, share, 0.02);
        assert!((best.value - ruin(share)).abs() <= best.error && best.error < 1e-3 * best.value, "{best:?}");
    }
}

#[test]
fn the_best_constant_retention_beats_a_scan() {
    let baselines = DynamicXl::new(exponential_portfolio(1.5), 0.7).unwrap().baselines().unwrap();
    let (reserves, coarse) = ([0.0, 0.7, 2.0, 10.0], |points: [f64; 4]| settings(points).tolerance(1e-4));
    let found = baselines.best_constant(&reserves, &coarse(reserves)).unwrap();
    assert_eq!(found[0].retention, f64::INFINITY);
    for step in 8..40 {
        let solution = baselines.constant(f64::from(step) / 20.0, &coarse(reserves)).unwrap();
        for (&reserve, best) in reserves.iter().zip(&found) {
            let (value, error) = solution.value_with_error(reserve).unwrap();
            assert!(
                best.value - best.error <= value + error,
                "{best:?} at {reserve}, but step {step} gives {value}"
            );
        }
    }
}
