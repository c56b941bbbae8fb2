//! Hipp and Vogt's five figures.

use hjbkit::{Distribution, Solution};
use hjbkit_io::{Plot, Series};
use hjbkit_models::{DynamicXl, Portfolio};

use crate::solving::{
    against_closed_form, control, control_curve, digits, level, model_of, solve, template, value_curve,
};
use crate::{Output, Result};

const RESERVES: [f64; 7] = [0.0, 0.6, 1.0, 2.0, 5.0, 15.0, 40.0];

pub fn chapter(output: &mut Output) -> Result {
    let exponential = Distribution::exponential(1.0)?;
    let model = |claims, premium, loading| DynamicXl::new(Portfolio::new(1.0, claims, premium)?, loading);
    let first = model(exponential.clone(), 1.5, 0.7)?;
    let shifted = model(exponential.shifted(1.0)?, 3.0, 2.5)?;
    let pareto = model(Distribution::lomax(2.0, 1.0)?, 1.5, 0.7)?;

    let solution = solve(model_of(&template("dynamic-xl", &[])?)?, RESERVES)?;
    survival(output, &solution)?;
    output.figure("hipp-vogt-2", policy(&first, &solution, 5.0)?);
    output.figure("hipp-vogt-3", costs(&first, &solution));
    output.figure("hipp-vogt-4", policy(&shifted, &solve(&shifted, [15.0])?, 15.0)?);
    let heavy = solve(&pareto, [5.0])?;
    output.figure("hipp-vogt-5", policy(&pareto, &heavy, 5.0)?);

    let &[starts, leaves] = solution.switch_points() else { return Err("expected two switch points".into()) };
    let rows = [
        ("Exponential claims: cover starts at", "0.376", digits(starts, 4)),
        ("Exponential claims: the retention leaves $b = x$ at", "0.797", digits(leaves, 3)),
        ("Pareto claims: $b(5)$", "0.8077", digits(control(&heavy, 5.0, 0), 4)),
    ];
    output.table(
        "hipp-vogt-printed",
        ["", "Printed", "Computed"],
        rows.map(|(what, printed, ours)| [what.into(), printed.into(), ours]),
    );
    Ok(())
}

/// Figure 1, and its numbers.
fn survival(output: &mut Output, optimal: &Solution) -> Result {
    let study = template("classical", &[])?;
    let classical = model_of(&study)?;
    let uncovered = solve(classical, RESERVES)?;
    let plot = Plot::new("reserve x", "survival probability")
        .series(value_curve("optimal retention", optimal, (0.0, 15.0), |_, ruin| 1.0 - ruin))
        .series(value_curve("no reinsurance", &uncovered, (0.0, 15.0), |_, ruin| 1.0 - ruin));
    output.figure("hipp-vogt-1", plot.svg());
    let mut rows = Vec::new();
    for x in RESERVES {
        let [computed, exact] = against_closed_form(classical, &uncovered, x)?;
        rows.push([
            x.to_string(),
            digits(control(optimal, x, 0), 3),
            digits(optimal.value(x)?, 5),
            computed,
            exact,
        ]);
    }
    output.table(
        "hipp-vogt-ruin",
        ["$x$", "Retention", "$\\psi(x)$", "Without reinsurance", "Equation (9)"],
        rows,
    );
    Ok(())
}

fn policy(model: &DynamicXl, solution: &Solution, end: f64) -> Result<String> {
    let plot = Plot::new("reserve x", "retention b")
        .include_zero()
        .series(control_curve("optimal retention", solution, (0.0, end), 0))
        .series(level("limit", (0.0, end), model.limit_retention().ok_or("no limit")?));
    Ok(solution.switch_points().iter().fold(plot, |plot, &switch| plot.mark(switch, "")).svg())
}

/// Figure 3.
fn costs(model: &DynamicXl, solution: &Solution) -> String {
    let cost = |reserve, retention| model.retention_cost(solution, reserve, retention).unwrap_or(f64::NAN);
    let reserves = [0.4, 0.59, 0.6, 0.61, 0.8, 0.9];
    let curve = |x: f64| Series::function(format!("x = {x}"), (0.15, 1.0), |retention| cost(x, retention));
    let best = reserves.map(|x| (control(solution, x, 0), cost(x, control(solution, x, 0))));
    let plot = reserves.map(curve).into_iter().fold(Plot::new("retention b", "V(x, b)"), Plot::series);
    plot.series(Series::dots("optimum", best)).y_range(0.15, 0.8).svg()
}
