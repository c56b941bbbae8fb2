//! A claim law and a control set that hjbkit does not have.

use hjbkit::{ControlSet, Distribution, Law, Problem, Result, Settings};

// ANCHOR: law
/// The log-logistic law.
#[derive(Debug)]
struct LogLogistic {
    shape: f64,
}

impl Law for LogLogistic {
    fn tail(&self, y: f64) -> f64 {
        1.0 / (1.0 + y.max(0.0).powf(self.shape))
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }
}
// ANCHOR_END: law

fn main() -> Result<()> {
    let mut p = Problem::builder();
    let reserve = p.state("x", 0.0, f64::INFINITY);
    // ANCHOR: use
    let claim = p.random("Y", Distribution::new(LogLogistic { shape: 3.0 }));
    // The reinsurer takes nothing, or between 30% and 70%.
    let kept = p.control("kept", ControlSet::values([1.0]).or(ControlSet::interval(0.3, 0.7)));
    // ANCHOR_END: use
    p.drift(reserve, 1.6 - 1.45 * p.mean((1.0 - kept) * claim));
    p.jump("N", 1.0, [(reserve, -kept * claim)]).exit(1.0);
    let solution = p.minimize()?.solve(&Settings::default().points([5.0]))?;
    let at = solution.at(5.0)?;
    println!("ruin {:.6} ± {:.0e}, keeping {:.3}", at.value, at.error, at.decision.controls[0]);
    println!("the policy changes at {:.3?}", solution.switch_points());
    Ok(())
}
