//! What Meng and Zhang's theorems say.

use hjbkit::{Distribution, Point, Settings};
use hjbkit_io::{Plot, Series};
use hjbkit_models::{Asset, Fact, InvestedXl, Model, Portfolio, Treaty};

use crate::solving::{
    against_closed_form, control, converged, digits, model_of, solve, steps, template, value_curve,
};
use crate::{Output, Result};

/// η, θ, r and λ for Theorems 4 to 9.
const CASES: [[f64; 4]; 6] = [
    [0.05, 0.3, 0.05, 0.0],
    [0.15, 0.3, 0.05, 0.0],
    [0.05, 0.5, 0.05, 0.25],
    [0.05, 0.3, 0.02, 0.25],
    [0.05, 0.3, 0.08, 0.2],
    [0.2, 0.3, 0.08, 0.2],
];

fn model(claims: Distribution, [eta, theta, r, lambda]: [f64; 4]) -> Result<InvestedXl> {
    Ok(InvestedXl::new(Portfolio::with_loading(1.0, claims, eta)?, theta, Asset::new(r, lambda)?)?)
}

pub fn chapter(output: &mut Output) -> Result {
    let [retention, ruin] = curves(&CASES[..2], steps((0.0, 5.5), 220).collect())?;
    output.figure("meng-zhang-riskless-retention", retention.svg());
    output.figure("meng-zhang-riskless-ruin", ruin.svg());
    let [retention, ruin] = curves(
        &[CASES[2], CASES[4], CASES[5]],
        steps((-1.0, 3.0), 220).map(|power| 10.0_f64.powf(power)).collect(),
    )?;
    output.figure("meng-zhang-risky-retention", retention.log_x().svg());
    output.figure("meng-zhang-risky-ruin", ruin.log_x().log_y().svg());
    cases(output)?;
    treaties(output)
}

/// The retention and the ruin probability: the solver's as lines, and the closed form as dots.
fn curves(cases: &[[f64; 4]], reserves: Vec<f64>) -> Result<[Plot; 2]> {
    let mut retention = Plot::new("reserve x", "retention a").include_zero();
    let mut ruin = Plot::new("reserve x", "ruin probability");
    for (color, &case) in cases.iter().enumerate() {
        let model = model(Distribution::uniform(0.0, 2.0)?, case)?;
        let few = || reserves.iter().copied().step_by(20);
        let solution =
            solve(&model, few().filter(|&x| model.safe_reserve().is_none_or(|safe| x < 0.99 * safe)))?;
        let add = |plot: Plot, computed: &dyn Fn(f64) -> f64, exact: &dyn Fn(f64) -> Option<f64>| {
            plot.series(Series::line(model.case(), reserves.iter().map(|&x| (x, computed(x)))).color(color))
                .series(Series::dots("", few().map(|x| (x, exact(x).unwrap_or(f64::NAN)))).color(color))
        };
        retention = add(retention, &|x| control(&solution, x, 0), &|x| model.retention(x));
        ruin = add(ruin, &|x| solution.value(x).unwrap_or(f64::NAN), &|x| model.exact(&Point::from(x)));
    }
    Ok([retention, ruin])
}

fn cases(output: &mut Output) -> Result {
    let mut rows = Vec::new();
    for case in CASES {
        let changes: Vec<_> = ["loading", "reinsurer_loading", "asset_return", "asset_volatility"]
            .into_iter()
            .zip(case)
            .collect();
        let study = template("invested-xl", &changes)?;
        let model = model_of(&study)?;
        let solution = solve(model, [2.0])?;
        let Some(Fact::Text(name)) = model.findings(&solution)?.get("case").cloned() else {
            return Err("no case".into());
        };
        let ([computed, exact], [eta, theta, r, lambda]) =
            (against_closed_form(model, &solution, 2.0)?, case.map(|value| value.to_string()));
        rows.push([name, eta, theta, r, lambda, computed, exact]);
    }
    output.table(
        "meng-zhang-cases",
        ["Case", "$\\eta$", "$\\theta$", "$r$", "$\\lambda$", "$\\psi(2)$", "Closed form"],
        rows,
    );
    Ok(())
}

/// Theorem 1.
fn treaties(output: &mut Output) -> Result {
    let model = model(Distribution::exponential(1.0)?, CASES[5])?;
    let (mut plot, mut rows) = (Plot::new("reserve x", "ruin probability").log_y(), Vec::new());
    for (label, treaty) in [
        ("excess of loss", Treaty::ExcessOfLoss),
        ("quota share", Treaty::QuotaShare),
        ("layer of 2", Treaty::Layer(2.0)),
    ] {
        let solution =
            converged(model.problem_under(treaty)?.solve(&Settings::default().points([1.0, 10.0]))?)?;
        plot = plot.series(value_curve(label, &solution, (0.0, 10.0), |_, ruin| ruin));
        rows.push([label.into(), digits(solution.value(1.0)?, 3), digits(solution.value(10.0)?, 3)]);
    }
    output.figure("meng-zhang-treaties", plot.svg());
    output.table("meng-zhang-treaties", ["Treaty", "$\\psi(1)$", "$\\psi(10)$"], rows);
    Ok(())
}
