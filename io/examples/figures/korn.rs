//! The tables of Korn, Menkens and Steffensen, and a figure of each kind.

use hjbkit::Point;
use hjbkit_io::{HeatMap, Plot, Series};
use hjbkit_models::WorstCaseStrategy;

use crate::solving::{against_closed_form, control, digits, model_of, solve_to, steps, template};
use crate::{Output, Result};

/// The tables print three digits of a solve.
const TOLERANCE: f64 = 1e-4;
const TIMES: (f64, f64) = (0.0, 4.0);

pub fn chapter(output: &mut Output) -> Result {
    output.figure("korn-1", policy(0.0)?);
    output.figure("korn-2", policy(0.5)?);
    reserves(output)?;
    ruin(output)?;
    concentration(output)?;
    table(
        output,
        "korn-table-1",
        4.0,
        &[(1.0, 0.0), (1.0, 0.1), (1.0, 0.5), (2.0, 0.0), (2.0, 0.1), (2.0, 0.5)],
    )?;
    let rows =
        [(1.0, 0.0), (1.0, 0.1), (1.0, 0.5), (2.0, 0.0), (2.0, 0.1), (2.0, 0.5), (10.0, 0.1), (10.0, 0.5)];
    table(output, "korn-table-2", 10.0, &rows)
}

fn example(loading: f64) -> Result<WorstCaseStrategy> {
    Ok(WorstCaseStrategy::new(1.0, 1.0, 4, 4.0, loading)?)
}

/// A curve over time for each number of claims still possible.
fn by_claims(y_label: &str, f: impl Fn(usize, f64) -> f64) -> Plot {
    let curves = (0..=4).map(|n| Series::function(format!("n = {n}"), TIMES, |time| f(n, time)));
    curves.fold(Plot::new("time t", y_label), Plot::series)
}

/// Adds the solver's results as dots.
fn with_dots(plot: Plot, f: impl Fn(Point) -> f64) -> Plot {
    let at = |n: usize, time| (time, f(Point::new([0.0, n as f64]).at_time(time)));
    (0..=4)
        .map(|n| Series::dots("", steps((0.0, 3.5), 7).map(|time| at(n, time))).color(n))
        .fold(plot, Plot::series)
}

fn policy(loading: f64) -> Result<String> {
    let solution = solve_to(
        TOLERANCE,
        model_of(&template("worst-case", &[("reinsurer_loading", loading)])?)?,
        [[0.0, 4.0]],
    )?;
    let strategy = example(loading)?;
    let plot = by_claims(&format!("share ceded for ε = {loading}"), |n, time| strategy.ceded(n, time));
    Ok(with_dots(plot, |point| control(&solution, point, 0)).svg())
}

fn reserves(output: &mut Output) -> Result {
    let strategy = example(0.5)?;
    let solution =
        solve_to(TOLERANCE, model_of(&template("worst-case", &[])?)?, [[-2.0, 4.0], [0.0, 4.0], [2.0, 4.0]])?;
    let value = |point: Point| solution.value(point).unwrap_or(f64::NAN);
    output.figure("korn-4", by_claims("gain up to t", |n, time| strategy.income(n, 0.0, time)).svg());
    output.figure(
        "korn-6",
        with_dots(by_claims("gain from t on", |n, time| strategy.remaining_profit(n, time)), value).svg(),
    );
    let map = HeatMap::new("time t", TIMES, "reserve x", (-2.0, 2.0))
        .values("value for n = 4", |time, x| value(Point::new([x, 4.0]).at_time(time)));
    output.figure("korn-7", map.svg());
    let reserve = |claims: &[(f64, f64)], time| strategy.reserve(0.0, claims, time).unwrap_or(f64::NAN);
    let scenarios = by_claims("reserve", |n, time| reserve(&[(0.0, 1.0); 4][n..], time));
    let path =
        Series::function("claims at 0.5 and 2", TIMES, |time| reserve(&[(0.5, 1.0), (2.0, 1.0)], time));
    output.figure("korn-9", scenarios.series(path.dashed().color(6)).svg());
    Ok(())
}

fn ruin(output: &mut Output) -> Result {
    let strategy = example(0.5)?;
    let line = |index: usize| {
        let time = |reserve| strategy.zero_lines(reserve).map_or(f64::NAN, |lines| lines[index]);
        Series::function(format!("claim {}", index + 1), (0.0, 4.0), time)
    };
    output.figure(
        "korn-11",
        (0..4).map(line).fold(Plot::new("initial reserve y", "ruinous before the time"), Plot::series).svg(),
    );
    let mut survival = Plot::new("initial reserve y", "survival probability");
    for (color, rate) in [0.4, 0.8, 2.0].into_iter().enumerate() {
        let published =
            |reserve| strategy.published_ruin_formula(reserve, rate).map_or(f64::NAN, |ruin| 1.0 - ruin);
        survival = survival
            .series(
                Series::function(format!("λ = {rate}"), (0.0, 4.0), |reserve| {
                    1.0 - strategy.ruin_probability(reserve, rate)
                })
                .color(color),
            )
            .series(Series::function("", (0.0, 4.0), published).dashed().color(color));
    }
    output.figure("korn-13", survival.svg());
    let row = |reserve: f64| {
        let published = strategy.published_ruin_formula(reserve, 0.8).unwrap_or(f64::NAN);
        [
            reserve.to_string(),
            format!("{:.5}", strategy.ruin_probability(reserve, 0.8)),
            format!("{published:.5}"),
        ]
    };
    output.table("korn-ruin", ["$y$", "Ruin probability", "Example 6.2"], [0.0, 0.3, 1.0, 2.0].map(row));
    Ok(())
}

fn concentration(output: &mut Output) -> Result {
    let curve = |x: f64| {
        let gain = |k: u8| (f64::from(k), WorstCaseStrategy::concentration_gain(k.into(), 1, x) * (-x).exp());
        Series::line(format!("x = {x}"), (1..=60).map(gain))
    };
    let gains = [4.0, 9.0, 14.0, 20.0, 30.0, 40.0]
        .map(curve)
        .into_iter()
        .fold(Plot::new("K", "exp(−x) f(x) for L = 1"), Plot::series);
    output.figure("korn-14", gains.svg());
    let mut plot = Plot::new("time t", "share ceded");
    for (color, count) in [10, 5, 1].into_iter().enumerate() {
        let strategy = WorstCaseStrategy::new(1.0, 10.0 / count as f64, count, 10.0, 0.5)?;
        for n in 1..=count {
            let label = if n == count { format!("N = {count}, β = {}", 10 / count) } else { String::new() };
            let curve =
                Series::line(label, steps((0.0, 10.0), 100).map(|time| (time, strategy.ceded(n, time))))
                    .color(color);
            plot = plot.series(if n == count { curve } else { curve.thin() });
        }
    }
    output.figure("korn-16", plot.svg());
    Ok(())
}

/// A row for each claim size and loading, with πT = βN.
fn table(output: &mut Output, name: &str, horizon: f64, columns: &[(f64, f64)]) -> Result {
    let mut rows = Vec::new();
    for &(size, loading) in columns {
        let count = horizon / size;
        let study = template(
            "worst-case",
            &[
                ("horizon", horizon),
                ("claim_size", size),
                ("max_claims", count),
                ("reinsurer_loading", loading),
            ],
        )?;
        let model = model_of(&study)?;
        let solution = solve_to(TOLERANCE, model, [[0.0, count]])?;
        against_closed_form(model, &solution, [0.0, count])?;
        let findings = model.findings(&solution)?;
        let fact = |name| format!("{:.4}", findings.number(name).unwrap_or(f64::NAN));
        let [profit, capital, rate] = ["guaranteed_profit", "required_capital", "riskless_return"].map(fact);
        rows.push([
            size.to_string(),
            count.to_string(),
            loading.to_string(),
            digits(solution.value([0.0, count])?, 3),
            profit,
            capital,
            rate,
        ]);
    }
    output.table(
        name,
        ["$\\beta$", "$N$", "$\\varepsilon$", "Solver", "Guaranteed profit", "$y^*$", "Riskless return"],
        rows,
    );
    Ok(())
}
