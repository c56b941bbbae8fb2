//! Schmidli, "Asymptotics of ruin probabilities for risk processes under optimal reinsurance policies: the
//! small claim case".

mod constants;
mod exponent;

use std::sync::{Arc, OnceLock};

use hjbkit::{ControlSet, Expr, Point, Problem, Result, Solution, Var};

pub use exponent::{Asymptote, TiltedDynamics};

use crate::arguments::{check, invalid, not_negative};
use crate::portfolio::{CLAIM_RATE, Foregone, LOADING, PREMIUM, ruin_problem};
use crate::search::{even_nodes, scanned_maximum};
use crate::{Arguments, Asset, Baselines, Findings, Model, ModelSpec, Parameter, Portfolio, Treaty};

pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "invest-reinsure",
    summary: "The quota share and the risky investment that minimise ruin at each reserve (Schmidli)",
    parameters: &[
        CLAIM_RATE,
        PREMIUM,
        LOADING,
        Parameter { required: false, ..crate::portfolio::REINSURER_LOADING },
        Parameter::optional(
            "reinsurance_premium",
            "the cost of cover per unit of time, in place of reinsurer_loading",
        )
        .formula_in("retention"),
        Parameter::optional("asset_return", "the mean return of the risky asset, above that of the bank"),
        Parameter::optional("asset_volatility", "the volatility of the risky asset"),
    ],
    takes_claims: true,
    template: include_str!("../../templates/invest-reinsure.toml"),
    construct: |arguments| Ok(Arc::new(InvestReinsure::from_arguments(arguments)?)),
};

/// What a quota share costs per unit of time.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum ReinsurancePremium {
    /// The expected ceded claims, times 1 plus this loading.
    Loading(f64),
    /// A formula in [`Var::placeholder`], the retention. It is 0 at retention 1.
    Formula(Expr),
}

/// A quota share and an amount in a risky asset, both of which follow the reserve.
///
/// The controls are `retention`, the share of each claim kept, and `investment`. Either may be absent.
///
/// ```
/// use hjbkit::{Distribution, Settings};
/// use hjbkit_models::{Asset, InvestReinsure, Model, Portfolio, ReinsurancePremium};
///
/// let portfolio = Portfolio::new(1.0, Distribution::exponential(1.0)?, 1.0)?;
/// let model = InvestReinsure::new(portfolio, Some(ReinsurancePremium::Loading(0.2)), Some(Asset::new(0.04, 0.1)?))?;
/// let limit = model.asymptote().expect("the claims have a light tail");
/// let controls = model.solve(&Settings::default().points([10.0]))?.at(10.0)?.decision.controls;
/// assert!((controls[0] - limit.retention).abs() < 1e-3 && (controls[1] - limit.investment).abs() < 1e-2);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct InvestReinsure {
    portfolio: Portfolio,
    cover: Option<ReinsurancePremium>,
    asset: Option<Asset>,
    /// c − c(b), in the placeholder.
    net_premium: Expr,
    problem: Problem,
    asymptote: OnceLock<Option<Asymptote>>,
}

impl InvestReinsure {
    /// States the problem. Without `cover` every claim is kept, and without an `asset` nothing is invested.
    pub fn new(
        portfolio: Portfolio,
        cover: Option<ReinsurancePremium>,
        asset: Option<Asset>,
    ) -> Result<Self> {
        let cost = match &cover {
            None => 0.0.into(),
            Some(ReinsurancePremium::Loading(loading)) => {
                let mean_ceded = (1.0 - Var::placeholder()) * portfolio.mean_claim();
                portfolio.price(mean_ceded, not_negative("reinsurer_loading", *loading)?)
            }
            Some(ReinsurancePremium::Formula(formula)) => checked_cost(formula, portfolio.premium())?,
        };
        let net_premium = portfolio.premium() - cost;
        let (mut p, x) = ruin_problem();
        let claim = p.random("Y", portfolio.claims().clone());
        let retention =
            cover.as_ref().map_or(1.0.into(), |_| Expr::from(Treaty::QuotaShare.retention(&mut p, 1.0)));
        // Equation (1).
        p.drift(x, net_premium.substitute(Var::placeholder(), &retention));
        p.jump("N", portfolio.claim_rate(), [(x, -(retention * claim))]);
        if let Some(Asset { mean_return, volatility }) = asset {
            let wanted =
                "above 0, as the model assumes a risky asset that beats the bank (or leave the asset out)";
            check("asset_return", mean_return, mean_return > 0.0, wanted)?;
            check("asset_volatility", volatility, volatility > 0.0, wanted)?;
            let investment = p.control("investment", ControlSet::interval(0.0, f64::INFINITY));
            p.drift(x, mean_return * investment).noise(x, 0, volatility * investment);
        }
        Ok(Self { portfolio, cover, asset, net_premium, problem: p.minimize()?, asymptote: OnceLock::new() })
    }

    fn from_arguments(arguments: &Arguments) -> Result<Self> {
        let cover = match (
            arguments.optional("reinsurer_loading")?,
            arguments.optional_formula("reinsurance_premium"),
        ) {
            (Some(_), Some(_)) => {
                return Err(invalid(
                    "reinsurance_premium",
                    "give reinsurer_loading or reinsurance_premium, not both",
                ));
            }
            (loading, formula) => {
                loading.map(ReinsurancePremium::Loading).or(formula.map(ReinsurancePremium::Formula))
            }
        };
        let halved = |name| Err(invalid(name, "missing; an asset needs asset_return and asset_volatility"));
        let asset = match (arguments.optional("asset_return")?, arguments.optional("asset_volatility")?) {
            (Some(mean_return), Some(volatility)) => Some(Asset::new(mean_return, volatility)?),
            (None, None) => None,
            (None, _) => return halved("asset_return"),
            (_, None) => return halved("asset_volatility"),
        };
        Self::new(Portfolio::from_arguments(arguments)?, cover, asset)
    }

    /// c − c(b): the premium per unit of time that is left after paying for `retention`.
    pub fn net_premium(&self, retention: f64) -> f64 {
        self.net_premium.eval(&[(Var::placeholder(), retention)])
    }

    fn foregone(&self) -> Option<Foregone> {
        let outcome = match self.cover {
            None => self.portfolio.foregone(None),
            Some(ReinsurancePremium::Loading(loading)) => self.portfolio.foregone(Some(loading)),
            Some(ReinsurancePremium::Formula(_)) if self.net_premium(0.0) >= 0.0 => Some(Foregone::FreeLunch),
            Some(ReinsurancePremium::Formula(_)) => {
                let profit = |b| Ok(self.net_premium(b) - b * self.portfolio.expected_claims());
                let (_, best) = scanned_maximum(profit, &even_nodes(0.0, 1.0, 256)).ok()?;
                (best <= 4.0 * f64::EPSILON * self.portfolio.premium()).then_some(Foregone::CertainRuin)
            }
        };
        // Investing enough makes up for any shortfall in the premium.
        outcome.filter(|&outcome| outcome == Foregone::FreeLunch || self.asset.is_none())
    }

    fn heavy_tail_note(&self) -> String {
        let bound = self.best_constant().filter(|best| best.retention == 0.0).map_or(String::new(), |best| {
            let Asymptote { exponent, investment, .. } = best;
            format!(
                " Ceding everything and investing {investment:.4e} keeps ruin below exp(-{exponent:.4e} x)."
            )
        });
        format!(
            "The Lundberg exponent, the limits of the policy and the constants are left out: they assume a light \
             tail, and these claims' is too heavy.{bound}"
        )
    }
}

fn checked_cost(formula: &Expr, premium: f64) -> Result<Expr> {
    for retention in even_nodes(0.0, 1.0, 256) {
        let cost = formula.eval(&[(Var::placeholder(), retention)]);
        if !cost.is_finite() || retention == 1.0 && cost.abs() > 1e-12 * premium {
            let cause = format!(
                "is {cost} at retention = {retention}; the model assumes a finite cost, and none at retention = 1, \
                 where nothing is ceded"
            );
            return Err(invalid("reinsurance_premium", cause));
        }
    }
    Ok(formula.clone())
}

impl Model for InvestReinsure {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, _: &Point) -> Option<f64> {
        self.foregone().map(Foregone::ruin_probability)
    }

    fn findings(&self, solution: &Solution) -> Result<Findings> {
        let mut findings = Findings::default();
        let Some(limit) = self.asymptote() else {
            findings.note(
                self.foregone().map_or_else(|| self.heavy_tail_note(), |outcome| outcome.note().into()),
            );
            return Ok(findings);
        };
        findings.fact("lundberg_exponent", limit.exponent);
        if self.cover.is_some() {
            findings.fact("limit_retention", limit.retention);
        }
        if self.asset.is_some() {
            findings.fact("limit_investment", limit.investment);
        }
        match constants::from_solution(solution, limit.exponent)? {
            Some([cramer, upper]) => {
                findings.fact("cramer_constant", cramer);
                findings.fact("upper_bound_constant", upper);
            }
            None => findings.note(
                "The Cramér constant and the upper bound's are left out: the ruin probability times exp(Rx) did \
                 not settle to the tolerance.",
            ),
        }
        match self.lower_bound_constant() {
            Some(lower) => findings.fact("lower_bound_constant", lower),
            None => findings.note(
                "The lower bound's constant is left out: it assumes that the claims' tail falls faster than \
                 exp(-Ry), where R is the Lundberg exponent.",
            ),
        }
        Ok(findings)
    }

    fn fact_points(&self) -> Vec<Point> {
        let reserves = self.asymptote().map(|limit| constants::first_reserves(limit.exponent));
        reserves.into_iter().flatten().map(Point::from).collect()
    }

    fn baselines(&self) -> Option<Baselines> {
        self.cover.as_ref()?;
        let baselines = Baselines::new(&self.problem, 1.0);
        Some(match (self.foregone(), self.best_constant()) {
            (Some(Foregone::FreeLunch), _) => baselines.trying_full_cover(),
            (Some(Foregone::CertainRuin), _) => baselines,
            (None, Some(best)) if best.retention > 0.0 => baselines.searching(0.8 * best.retention, 1.0),
            (None, _) if self.asset.is_some() => baselines.searching(1e-3, 1.0).trying_full_cover(),
            (None, _) => baselines.searching(1e-2, 1.0),
        })
    }
}
