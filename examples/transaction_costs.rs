//! Consumption and investment when each trade costs 2%, after Davis and Norman (1990).

use hjbkit::{ControlSet, Edge, Problem, Result, Settings};

fn main() -> Result<()> {
    let mut p = Problem::builder();
    let (bank, stock) = (p.state("bank", 0.0, f64::INFINITY), p.state("stock", 0.0, f64::INFINITY));
    let spent = p.control("spent", ControlSet::interval(0.0, f64::INFINITY));
    p.lower_edge(bank, Edge::Constrain).drift(bank, 0.03 * bank - spent);
    p.drift(stock, 0.07 * stock).noise(stock, 0, 0.4 * stock);
    p.singular("buy", 0.0, [(bank, -1.02), (stock, 1.0)]).singular(
        "sell",
        0.0,
        [(bank, 0.98), (stock, -1.0)],
    );
    let problem = p.discount(0.15).running(2.0 * spent.sqrt()).maximize()?;
    let points = [0.1, 0.5, 0.9].map(|share| [1.0 - share, share]);
    let solution = problem.solve(&Settings::default().points(points).tolerance(1e-2))?;
    for point in points {
        let at = solution.at(point)?;
        let action = problem.action_name(at.decision.action);
        println!("{:.0}% in stock: {:.2} ± {:.0e}, {action}", 100.0 * point[1], at.value, at.error);
    }
    Ok(())
}
