//! What Schmidli's theorems say, for the three control sets.

use hjbkit::Distribution;
use hjbkit_io::Plot;
use hjbkit_models::{Asset, InvestReinsure, Model, Portfolio, ReinsurancePremium};

use crate::solving::{control, control_curve, digits, level, model_of, solve, template, value_curve};
use crate::{Output, Result};

const RANGE: (f64, f64) = (0.0, 6.0);
const FAR: f64 = 30.0;

pub fn chapter(output: &mut Output) -> Result {
    let portfolio = |premium| Portfolio::new(1.0, Distribution::exponential(1.0)?, premium);
    let both = template("invest-reinsure", &[])?;
    let invests = InvestReinsure::new(portfolio(1.1)?, None, Some(Asset::new(0.04, 0.1)?))?;
    let reinsures = InvestReinsure::new(portfolio(1.5)?, Some(ReinsurancePremium::Loading(0.7)), None)?;
    let sets: [(&str, &dyn Model); 3] =
        [("both", model_of(&both)?), ("investment alone", &invests), ("reinsurance alone", &reinsures)];

    let mut scaled = Plot::new("reserve x", "ψ(x) exp(Rx)");
    let mut policies =
        [Plot::new("reserve x", "retention b").include_zero(), Plot::new("reserve x", "investment A")];
    let (mut constants, mut limits) = (Vec::new(), Vec::new());
    for (color, (label, model)) in sets.into_iter().enumerate() {
        let solution = solve(model, [0.0, FAR])?;
        let findings = model.findings(&solution)?;
        let fact = |name: &str| findings.number(name).ok_or(format!("no {name}"));
        let (exponent, cramer) = (fact("lundberg_exponent")?, fact("cramer_constant")?);
        scaled = scaled
            .series(value_curve(label, &solution, RANGE, |x, ruin| ruin * (exponent * x).exp()).color(color))
            .series(level("", RANGE, cramer).color(color));
        let (lower, upper) = (fact("lower_bound_constant")?, fact("upper_bound_constant")?);
        let [exponent, lower, cramer, upper] = [exponent, lower, cramer, upper].map(|value| digits(value, 4));
        constants.push([label.into(), exponent, lower, cramer, upper]);
        for (index, name) in model.problem().control_names().into_iter().enumerate() {
            let (limit, plot) =
                (fact(&format!("limit_{name}"))?, &mut policies[usize::from(name == "investment")]);
            let curve = control_curve(label, &solution, RANGE, index).color(color);
            *plot = plot.clone().series(curve).series(level("", RANGE, limit).color(color));
            limits.push([
                format!("{label}: `{name}`"),
                digits(control(&solution, FAR, index), 3),
                digits(limit, 3),
            ]);
        }
    }
    output.figure("schmidli-scaled", scaled.svg());
    output.figure("schmidli-retention", policies[0].svg());
    output.figure("schmidli-investment", policies[1].svg());
    output.table("schmidli-constants", ["Controls", "$R$", "$c_-$", "$\\zeta$", "$c_+$"], constants);
    output.table("schmidli-limits", ["Control", "Computed at $x = 30$", "Limit by Example 1"], limits);
    Ok(())
}
