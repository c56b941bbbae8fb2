//! Korn, Menkens and Steffensen (2012), "Worst-case-optimal dynamic reinsurance for large claims".

mod ruin;
mod strategy;

use std::sync::Arc;

use hjbkit::{ControlSet, Expr, Point, Problem, Result, Settings, Solution, Var};

pub use strategy::{Sensitivities, WorstCaseStrategy};

use crate::arguments::{check, invalid, not_negative};
use crate::search::even_nodes;
use crate::{Arguments, Findings, Model, ModelSpec, Parameter};

pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "worst-case",
    summary: "The quota share that is best against the worst timing of large claims (Korn, Menkens and Steffensen)",
    parameters: &[
        Parameter::required("premium", "the premium income per unit of time"),
        Parameter::required("claim_size", "the largest size of a claim"),
        Parameter::required("max_claims", "the largest number of claims before the horizon"),
        Parameter::required("horizon", "the time at which the policies end"),
        Parameter::required(
            "reinsurer_loading",
            "the cost of cover in excess of the premium ceded, as a share of it",
        ),
        Parameter::optional("utility", "an increasing function of the final reserve x; x by default")
            .formula_in("x"),
        Parameter::optional("initial_reserve", "the reserve at time 0, for the zero lines"),
        Parameter::optional(
            "claim_rate",
            "the number of Poisson claims per unit of time, for the ruin probability",
        ),
    ],
    takes_claims: false,
    template: include_str!("../../templates/worst-case.toml"),
    construct: |arguments| Ok(Arc::new(WorstCase::from_arguments(arguments)?)),
};

/// A quota share against nature, which times a bounded number of claims to do the most harm.
///
/// The states are the reserve `x` and `n`, the claims still possible. We choose `ceded`, and nature then
/// chooses the claims' `intensity` (Remark 3.1). [`Model::problem`] bounds that intensity, which changes nothing
/// for a concave utility. [`Model::solve`] is right for every increasing one: it solves the game for the reserve
/// itself, and takes the utility of that value (Remark 3.3 b).
///
/// ```
/// use hjbkit::{Point, Settings, Var};
/// use hjbkit_models::{Model, WorstCase, WorstCaseStrategy};
///
/// let strategy = WorstCaseStrategy::new(1.0, 1.0, 4, 4.0, 0.1)?;
/// let model = WorstCase::new(strategy, -(-Var::placeholder()).exp())?;
/// let start = Point::new([0.0, 4.0]);
/// let computed = model.solve(&Settings::default().points([&start]))?.at(&start)?;
/// assert!((computed.value + (-strategy.guaranteed_profit()).exp()).abs() <= computed.error);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct WorstCase {
    strategy: WorstCaseStrategy,
    utility: Expr,
    initial_reserve: Option<f64>,
    claim_rate: Option<f64>,
    problem: Problem,
}

impl WorstCase {
    /// States the game for the parameters of `strategy`. The `utility` is a formula in [`Var::placeholder`],
    /// the final reserve.
    pub fn new(strategy: WorstCaseStrategy, utility: impl Into<Expr>) -> Result<Self> {
        let utility = utility.into();
        if !utility.depends_on(Var::placeholder()) {
            return Err(invalid(
                "utility",
                "does not depend on x; the model assumes that it increases with x",
            ));
        }
        Ok(Self {
            problem: game(&strategy, &utility)?,
            strategy,
            utility,
            initial_reserve: None,
            claim_rate: None,
        })
    }

    fn from_arguments(arguments: &Arguments) -> Result<Self> {
        let names = ["premium", "claim_size", "max_claims", "horizon", "reinsurer_loading"];
        let [premium, claim_size, count, horizon, loading] = names.map(|name| arguments.required(name));
        let count = count?;
        let is_count = count.fract() == 0.0 && (1.0..=strategy::MOST_CLAIMS as f64).contains(&count);
        check("max_claims", count, is_count, "a whole number from 1 to 9999")?;
        let strategy = WorstCaseStrategy::new(premium?, claim_size?, count as usize, horizon?, loading?)?;
        let utility = arguments.optional_formula("utility").unwrap_or_else(|| Var::placeholder().into());
        let optional = |name| arguments.optional(name)?.map(|value| not_negative(name, value)).transpose();
        let (initial_reserve, claim_rate) = (optional("initial_reserve")?, optional("claim_rate")?);
        Ok(Self { initial_reserve, claim_rate, ..Self::new(strategy, utility)? })
    }

    /// The closed form.
    pub fn strategy(&self) -> &WorstCaseStrategy {
        &self.strategy
    }

    /// Equation (6). It holds if no outcome below the guaranteed one has a larger utility.
    fn guaranteed_utility(&self, point: &Point) -> Result<f64> {
        let &[x, n] = point.states() else { return Err(hjbkit::Error::invalid("point", "it needs x and n")) };
        let WorstCaseStrategy { premium, claim_size, horizon, reinsurer_loading, .. } = self.strategy;
        let guaranteed = x + self.strategy.remaining_profit(n as usize, point.time());
        let worst = x - claim_size * n - reinsurer_loading * premium * (horizon - point.time());
        let utility = |reserve| self.utility.eval(&[(Var::placeholder(), reserve)]);
        let value = utility(guaranteed);
        if !value.is_finite() {
            let cause = format!(
                "is {value} at x = {guaranteed:.6}, the final reserve that {x} guarantees; start higher"
            );
            return Err(invalid("utility", cause));
        }
        // Where the utility has no value, as the logarithm below 0, the outcome is ruled out.
        match even_nodes(worst, guaranteed, 64)
            .into_iter()
            .find(|&lower| utility(lower) > value + 1e-12 * value.abs() && lower < guaranteed)
        {
            None => Ok(value),
            Some(lower) => Err(invalid(
                "utility",
                format!(
                    "is larger at x = {lower:.6} than at x = {guaranteed:.6}; the model assumes that it increases"
                ),
            )),
        }
    }
}

/// Equation (2), with nature's choice of the intensity.
fn game(strategy: &WorstCaseStrategy, utility: &Expr) -> Result<Problem> {
    let mut p = Problem::builder();
    let x = p.state("x", f64::NEG_INFINITY, f64::INFINITY);
    let n = p.integer_state("n", 0, strategy.max_claims as i64);
    let ceded = p.control("ceded", ControlSet::interval(0.0, 1.0));
    // Any bound above α will do. At α itself, ceding too little would cost nothing.
    let intensity = p.opponent_control("intensity", ControlSet::interval(0.0, 2.0 * strategy.intensity()));
    p.drift(x, strategy.premium * (1.0 - (1.0 + strategy.reinsurer_loading) * ceded));
    p.jump("N", intensity * n.min(1.0), [(x, strategy.claim_size * (ceded - 1.0)), (n, Expr::from(-1.0))]);
    p.horizon(strategy.horizon).terminal(utility.substitute(Var::placeholder(), x));
    p.maximize()
}

impl Model for WorstCase {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn solve(&self, settings: &Settings) -> Result<Solution> {
        let linear = game(&self.strategy, &Var::placeholder().into())?;
        let solution = self.problem.solve_through(&linear, &self.utility, settings)?;
        solution.points().iter().try_for_each(|point| self.guaranteed_utility(point).map(drop))?;
        Ok(solution)
    }

    fn exact(&self, point: &Point) -> Option<f64> {
        self.guaranteed_utility(point).ok()
    }

    fn findings(&self, _: &Solution) -> Result<Findings> {
        let (mut findings, strategy) = (Findings::default(), &self.strategy);
        findings.fact("guaranteed_profit", strategy.guaranteed_profit());
        findings.fact("required_capital", strategy.required_capital());
        findings.fact("riskless_return", strategy.riskless_return());
        let Some(reserve) = self.initial_reserve else {
            if self.claim_rate.is_some() {
                findings.note(
                    "The ruin probability is left out: it needs initial_reserve as well as claim_rate.",
                );
            }
            return Ok(findings);
        };
        match strategy.zero_lines(reserve) {
            Some(lines) => findings.fact("zero_lines", lines),
            None => findings.note(
                "The initial reserve does not cover the guaranteed loss, so the reserve ends below 0 even without \
                 a claim. There are no zero lines, and the paper's ruin formula does not apply.",
            ),
        }
        if let Some(rate) = self.claim_rate {
            findings.fact("ruin_probability", strategy.ruin_probability(reserve, rate));
            if let Some(published) = strategy.published_ruin_formula(reserve, rate) {
                findings.fact("published_ruin_formula", published);
            }
        }
        Ok(findings)
    }
}
