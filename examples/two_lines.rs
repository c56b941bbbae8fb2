//! Two lines of business that each choose a quota share, and can move capital to the other at a cost.

use hjbkit::{ControlSet, Problem, Result, Settings};

fn main() -> Result<()> {
    let mut p = Problem::builder();
    let (x, y) = (p.state("x", 0.0, f64::INFINITY), p.state("y", 0.0, f64::INFINITY));
    let [a, b] = ["a", "b"].map(|name| p.control(name, ControlSet::interval(0.0, 1.0)));
    p.drift(x, 0.5 * a - 0.2).noise(x, 0, a);
    p.drift(y, 0.8 * b - 0.3).noise(y, 0, 0.45 * b).noise(y, 1, 1.4 * b);
    p.singular("to_y", 0.0, [(x, -1.0), (y, 0.9)]).singular("to_x", 0.0, [(x, 0.9), (y, -1.0)]);
    // The chance that either line is ruined, with later ruin counting a little less.
    let problem = p.exit(1.0).discount(0.05).minimize()?;
    let solution = problem.solve(&Settings::default().points([[2.0, 2.0], [0.0, 4.0]]).tolerance(0.1))?;
    for point in solution.points() {
        let at = solution.at(point)?;
        let (action, kept) = (problem.action_name(at.decision.action), at.decision.controls);
        println!("{:?}: {:.2} ± {:.0e}, {action} {kept:.2?}", point.states(), at.value, at.error);
    }
    Ok(())
}
