//! How much to invest in a risky asset, so that a Brownian surplus is least likely to fall below 0.

use hjbkit::{ControlSet, Problem, Result, Settings};

fn main() -> Result<()> {
    let mut p = Problem::builder();
    let surplus = p.state("x", 0.0, f64::INFINITY);
    let invested = p.control("invested", ControlSet::interval(0.0, 2.0 * surplus));
    p.drift(surplus, 0.2 + 0.06 * invested).exit(1.0);
    p.noise(surplus, 0, 1.0).noise(surplus, 1, 0.2 * invested);
    let solution = p.minimize()?.solve(&Settings::default().points([5.0]))?;
    let at = solution.at(5.0)?;
    println!("ruin {:.6} ± {:.0e}, investing {:.3}", at.value, at.error, at.decision.controls[0]);
    println!("the limit on borrowing binds below {:.3?}", solution.switch_points());
    Ok(())
}
