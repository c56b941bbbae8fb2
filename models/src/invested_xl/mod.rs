//! Meng and Zhang (2010), "Optimal risk control for the excess of loss reinsurance policies".

mod equation;
mod profile;

use std::sync::{Arc, OnceLock};

use hjbkit::{Error, Point, Problem, Result, Solution};

use crate::arguments::not_negative;
use crate::portfolio::{CLAIM_RATE, Foregone, LOADING, PREMIUM, REINSURER_LOADING, ruin_problem};
use crate::{Asset, Baselines, Findings, Model, ModelSpec, Parameter, Portfolio, Treaty};
use equation::Equation;
use profile::Profile;

pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "invested-xl",
    summary: "Excess of loss as a diffusion, with the whole reserve invested (Meng and Zhang)",
    parameters: &[
        CLAIM_RATE,
        PREMIUM,
        LOADING,
        REINSURER_LOADING,
        Parameter::required("asset_return", "the mean return on the reserve"),
        Parameter::optional(
            "asset_volatility",
            "the volatility of that return; 0 (the default) for a bank account",
        ),
    ],
    takes_claims: true,
    template: include_str!("../../templates/invested-xl.toml"),
    construct: |arguments| {
        let volatility = arguments.optional("asset_volatility")?.unwrap_or(0.0);
        let asset = Asset::new(arguments.required("asset_return")?, volatility)?;
        let portfolio = Portfolio::from_arguments(arguments)?;
        Ok(Arc::new(InvestedXl::new(portfolio, arguments.required("reinsurer_loading")?, asset)?))
    },
};

/// Excess-of-loss reinsurance in the diffusion approximation, with the whole reserve in one asset.
///
/// The control is `retention`, which is the largest claim where nothing is ceded.
///
/// ```
/// use hjbkit::{Distribution, Point, Settings};
/// use hjbkit_models::{Asset, InvestedXl, Model, Portfolio};
///
/// let portfolio = Portfolio::with_loading(1.0, Distribution::uniform(0.0, 2.0)?, 0.05)?;
/// let model = InvestedXl::new(portfolio, 0.3, Asset::new(0.08, 0.2)?)?;
/// assert_eq!(model.case(), "Theorem 8");
/// let computed = model.solve(&Settings::default().points([5.0]))?.at(5.0)?;
/// assert!((computed.value / model.exact(&Point::from(5.0)).unwrap() - 1.0).abs() < 1e-6);
/// assert!((computed.decision.controls[0] - model.retention(5.0).unwrap()).abs() < 1e-3);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct InvestedXl {
    equation: Equation,
    problem: Problem,
    profile: OnceLock<Option<Profile>>,
}

impl InvestedXl {
    /// States the problem. The reinsurer charges `1 + reinsurer_loading` times the expected ceded claims.
    pub fn new(portfolio: Portfolio, reinsurer_loading: f64, asset: Asset) -> Result<Self> {
        let equation = Equation::new(portfolio, not_negative("reinsurer_loading", reinsurer_loading)?, asset);
        if equation.square.is_infinite() && equation.portfolio.loading() <= 0.0 {
            let cause = "the variance is infinite and the loading is not positive; the model assumes a finite \
                         variance and a positive loading, and can do without only one of them";
            return Err(Error::invalid("claims", cause));
        }
        Ok(Self { problem: state(&equation, Treaty::ExcessOfLoss)?, equation, profile: OnceLock::new() })
    }

    /// The same problem with another kind of treaty. By Theorem 1 its ruin probability is never smaller.
    pub fn problem_under(&self, treaty: Treaty) -> Result<Problem> {
        if let Treaty::Layer(limit) = treaty
            && (limit.is_nan() || limit < 0.0)
        {
            return Err(Error::invalid(
                "treaty",
                format!("a layer's limit must be 0 or more, but is {limit}"),
            ));
        }
        state(&self.equation, treaty)
    }

    /// The case that holds: `Theorem 4` to `Theorem 9`, or outside the paper's theorems `arbitrage`,
    /// `certain ruin` or `no interest`.
    pub fn case(&self) -> &'static str {
        let equation = &self.equation;
        let is_risky = equation.variance > 0.0;
        match (self.foregone(), is_risky, equation.cover_range()) {
            (Some(Foregone::FreeLunch), ..) => "arbitrage",
            (Some(Foregone::CertainRuin), true, _) => "Theorem 7",
            (Some(Foregone::CertainRuin), false, _) => "certain ruin",
            (None, false, _) if equation.interest == 0.0 => "no interest",
            (None, false, Some((from, _))) if from <= 0.0 => "Theorem 5",
            (None, false, _) => "Theorem 4",
            (None, true, None) => "Theorem 6",
            (None, true, Some((from, _))) if from >= 0.0 => "Theorem 8",
            (None, true, _) => "Theorem 9",
        }
    }

    /// a*(x), the optimal retention in closed form. There is none where ruin is certain.
    pub fn retention(&self, reserve: f64) -> Option<f64> {
        match self.foregone() {
            Some(outcome) => (outcome == Foregone::FreeLunch).then_some(0.0),
            None => Some(self.equation.optimum(self.equation.at(reserve)).0),
        }
    }

    /// The reserves between which some cover is bought: from x₀, x₃ or 0, to x₄, x₅ or infinity.
    pub fn cover_range(&self) -> Option<(f64, f64)> {
        let (from, until) = self.equation.cover_range().filter(|_| self.foregone().is_none())?;
        Some((from.max(0.0), until))
    }

    /// x₁ of equation (4.2): the reserve whose interest pays for full cover, if the asset has no risk.
    pub fn safe_reserve(&self) -> Option<f64> {
        self.equation.safe_reserve().filter(|_| self.foregone().is_none())
    }

    fn foregone(&self) -> Option<Foregone> {
        let Equation { portfolio, reinsurer_loading, interest, variance, .. } = &self.equation;
        match portfolio.foregone(Some(*reinsurer_loading)) {
            Some(Foregone::FreeLunch) => Some(Foregone::FreeLunch),
            outcome if *interest == 0.0 && *variance == 0.0 => outcome,
            // Inequality (5.4), which rounding must not decide.
            _ => (2.0 * interest <= variance * (1.0 + 8.0 * f64::EPSILON)).then_some(Foregone::CertainRuin),
        }
    }
}

/// Equation (1.9).
fn state(equation: &Equation, treaty: Treaty) -> Result<Problem> {
    let Equation { portfolio, reinsurer_loading, asset, .. } = equation;
    let (mut p, x) = ruin_problem();
    let claim = p.random("Z", portfolio.claims().clone());
    let retention = treaty.retention(&mut p, portfolio.largest_claim());
    let kept = treaty.retained(claim, retention);
    let full_cover_cost = (reinsurer_loading - portfolio.loading()) * portfolio.expected_claims();
    let margin = reinsurer_loading * portfolio.claim_rate() * p.mean(&kept);
    let variance = portfolio.claim_rate() * p.mean(&kept * &kept);
    p.drift(x, margin + (asset.mean_return * x - full_cover_cost));
    p.noise(x, 0, variance.sqrt()).noise(x, 1, asset.volatility * x);
    p.minimize()
}

impl Model for InvestedXl {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, point: &Point) -> Option<f64> {
        let (equation, x) = (&self.equation, *point.states().first()?);
        match self.foregone() {
            Some(outcome) => Some(outcome.ruin_probability()),
            None if equation.interest == 0.0 => Some((-equation.optimum(equation.at(0.0)).1 * x).exp()),
            None => self.profile.get_or_init(|| Profile::new(equation)).as_ref()?.ruin_probability(x),
        }
    }

    fn findings(&self, _: &Solution) -> Result<Findings> {
        let (mut findings, equation) = (Findings::default(), &self.equation);
        findings.fact("case", self.case());
        if let Some(outcome) = self.foregone() {
            findings.note(if outcome == Foregone::FreeLunch || equation.interest == 0.0 && equation.variance == 0.0 {
                outcome.note()
            } else {
                "Ruin is certain from every reserve: the invested reserve does not grow in the long run, as \
                 asset_return is at most half the square of asset_volatility."
            });
            return Ok(findings);
        }
        if let Some((from, until)) = self.cover_range() {
            findings.fact("cover_range", vec![from, until]);
        } else {
            findings.note("No cover is bought at any reserve.");
        }
        if let Some(reserve) = self.safe_reserve() {
            findings.fact("safe_reserve", reserve);
        } else if equation.variance > 0.0 {
            findings.fact("tail_exponent", 2.0 * equation.interest / equation.variance - 1.0);
        } else {
            findings.fact("lundberg_exponent", equation.optimum(equation.at(0.0)).1);
        }
        if equation.square.is_infinite() {
            findings.note(
                "The paper assumes that the claims have a finite variance, and these do not. The result holds all \
                 the same, as the best retention is finite at every reserve.",
            );
        }
        if equation.portfolio.loading() <= 0.0 {
            findings.note(
                "The paper assumes a positive loading. Without one, only the asset's return averts ruin.",
            );
        }
        Ok(findings)
    }

    fn baselines(&self) -> Option<Baselines> {
        let portfolio = &self.equation.portfolio;
        // Without cover, claims of infinite variance have no diffusion.
        let baselines = self
            .equation
            .square
            .is_finite()
            .then(|| Baselines::new(&self.problem, portfolio.largest_claim()))?;
        Some(match self.foregone() {
            Some(Foregone::CertainRuin) => baselines,
            Some(Foregone::FreeLunch) => baselines.trying_full_cover(),
            None => baselines
                .searching(portfolio.mean_claim() / 100.0, portfolio.remote_claim())
                .trying_full_cover(),
        })
    }
}
