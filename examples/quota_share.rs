//! The share of each claim to keep, so that ruin is as unlikely as it can be.

use hjbkit::{ControlSet, Distribution, Problem, Result, Settings};

fn main() -> Result<()> {
    let mut p = Problem::builder();
    let reserve = p.state("x", 0.0, f64::INFINITY);
    let kept = p.control("kept", ControlSet::interval(0.0, 1.0));
    let claim = p.random("Y", Distribution::gamma(2.0, 0.5)?);
    p.drift(reserve, 1.5 - 1.7 * p.mean((1.0 - kept) * claim));
    p.jump("N", 1.0, [(reserve, -kept * claim)]).exit(1.0);
    let solution = p.minimize()?.solve(&Settings::default().points([0.0, 2.0, 10.0]))?;
    for point in solution.points() {
        let at = solution.at(point)?;
        let (x, kept) = (point.states()[0], at.decision.controls[0]);
        println!("x = {x:2}: keep {kept:.3}, ruin {:.5e} ± {:.0e}", at.value, at.error);
    }
    Ok(())
}
