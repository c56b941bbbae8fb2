//! Two lines of business that each choose a quota share, and move capital to each other at a limited rate.

use hjbkit::{ControlSet, Problem, Result, Settings};

fn main() -> Result<()> {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", 0.0, f64::INFINITY), p.state("y", 0.0, f64::INFINITY));
    let [a, b] = ["a", "b"].map(|name| p.control(name, ControlSet::interval(0.0, 1.0)));
    let moved = p.control("moved", ControlSet::interval(-0.1, 0.1));
    p.drift(x, 0.5 * a - 0.2 - moved).noise(x, 0, a);
    p.drift(y, 0.8 * b - 0.3 + moved).noise(y, 0, 0.45 * b).noise(y, 1, 1.4 * b);
    // The chance that either line is ruined, with later ruin counting a little less.
    let problem = p.exit(1.0).discount(0.05).minimize()?;
    let solution = problem.solve(&Settings::default().points([[2.0, 2.0], [0.5, 4.0]]).tolerance(1e-2))?;
    for point in solution.points() {
        let at = solution.at(point)?;
        let (states, controls) = (point.states(), at.decision.controls);
        println!("{states:?}: {:.3} ± {:.0e}; a, b and moved are {controls:.2?}", at.value, at.error);
    }
    Ok(())
}
