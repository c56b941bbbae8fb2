//! Bäuerle's three figures, the cases of her theorems, and the jump problem.

use hjbkit::Settings;
use hjbkit_io::{Plot, Series};
use hjbkit_models::{CatBond, Fact};

use crate::solving::{
    against_closed_form, control, converged, digits, model_of, solve, steps, template, value_curve,
};
use crate::{Output, Result};

pub fn chapter(output: &mut Output) -> Result {
    output.figure("baeuerle-1", mix(0.5)?.svg());
    output.figure("baeuerle-2", mix(0.75)?.svg());
    // Below θ = 2, bonds that match the claims remove all risk.
    let perfect = |theta| {
        CatBond::new(theta, 3.0, 1.0, 1.0, 1.0)
            .map_or(f64::NAN, |model| model.optimum().map_or(1.0, |mix| mix.beta))
    };
    output.figure(
        "baeuerle-3",
        mix(0.99)?.series(Series::function("β* for ρ = 1", (0.001, 2.999), perfect).dotted().color(2)).svg(),
    );
    cases(output)?;
    jumps(output)
}

/// The closed form as lines, and the solver's policy as dots.
fn mix(rho: f64) -> Result<Plot> {
    let model = |theta| CatBond::new(theta, 3.0, 1.0, rho, 1.0);
    let optimum = |theta| model(theta).ok()?.optimum();
    let (mut ceded, mut bonds) = (Vec::new(), Vec::new());
    for theta in steps((0.1, 2.9), 14) {
        let solution = solve(&model(theta)?, [0.01])?;
        ceded.push((theta, 1.0 - control(&solution, 0.01, 0)));
        bonds.push((theta, control(&solution, 0.01, 1)));
    }
    Ok(Plot::new("θ", format!("optimal mix for ρ = {rho}"))
        .series(Series::function("bonds β*", (0.001, 2.999), |theta| {
            optimum(theta).map_or(f64::NAN, |mix| mix.beta)
        }))
        .series(
            Series::function("quota share σ₁ − α*", (0.001, 2.999), |theta| {
                optimum(theta).map_or(f64::NAN, |mix| 1.0 - mix.alpha)
            })
            .dashed(),
        )
        .series(Series::dots("", bonds).color(0))
        .series(Series::dots("", ceded).color(1)))
}

fn cases(output: &mut Output) -> Result {
    let mut rows = Vec::new();
    for (theta, rho) in [
        (1.0, 0.2),
        (2.0, 0.2),
        (1.0, 0.5),
        (1.8, 0.75),
        (2.6, 0.75),
        (2.2, 1.0),
        (2.7, 1.0),
        (1.5, 1.0),
        (3.2, 0.5),
    ] {
        let study = template("cat-bond", &[("theta", theta), ("rho", rho)])?;
        let model = model_of(&study)?;
        let solution = solve(model, [1.0])?;
        let Some(Fact::Text(case)) = model.findings(&solution)?.get("case").cloned() else {
            return Err("no case".into());
        };
        let [computed, exact] = against_closed_form(model, &solution, 1.0)?;
        let [alpha, beta] = [0, 1].map(|index| {
            if case.starts_with("Theorem") {
                format!("{:.3}", control(&solution, 1.0, index))
            } else {
                String::new()
            }
        });
        rows.push([case, theta.to_string(), rho.to_string(), alpha, beta, computed, exact]);
    }
    output.table(
        "baeuerle-cases",
        ["Case", "$\\theta$", "$\\rho$", "$\\alpha$", "$\\beta$", "$\\psi(1)$", "Closed form"],
        rows,
    );
    Ok(())
}

/// Theorem 7 b: the diffusion's optimal policy, held in the scaled portfolio.
fn jumps(output: &mut Output) -> Result {
    let limit = solve(model_of(&template("cat-bond-claims", &[("scaling", f64::INFINITY)])?)?, [2.0])?;
    let policy = [("retention", control(&limit, 2.0, 0)), ("bonds", control(&limit, 2.0, 1))];
    let (reserves, mut rows) = ([0.0, 1.0, 5.0], Vec::new());
    let mut plot = Plot::new("reserve x", "ruin probability");
    for scaling in [1.0, 4.0, 16.0, 64.0, f64::INFINITY] {
        let problem = template("cat-bond-claims", &[("scaling", scaling)])?.problem().with_policy(policy)?;
        let solution = converged(problem.solve(&Settings::default().points(reserves).tolerance(1e-3))?)?;
        let label = if scaling.is_finite() { scaling.to_string() } else { "∞".into() };
        let curve = value_curve(&format!("γ = {label}"), &solution, (0.0, 5.0), |_, ruin| ruin);
        plot = plot.series(if scaling.is_finite() { curve } else { curve.dashed() });
        let [a, b, c] = reserves.map(|x| solution.value(x).map(|value| digits(value, 2)));
        rows.push([label, a?, b?, c?]);
    }
    output.figure("baeuerle-jumps", plot.svg());
    output.table("baeuerle-scaling", ["$\\gamma$", "$\\psi(0)$", "$\\psi(1)$", "$\\psi(5)$"], rows);
    Ok(())
}
