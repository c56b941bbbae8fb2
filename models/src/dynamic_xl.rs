//! Hipp and Vogt (2003), "Optimal dynamic XL reinsurance", ASTIN Bulletin 33(2).

use std::sync::Arc;

use hjbkit::numerics::integrate;
use hjbkit::{Error, Point, Problem, Result, Solution};

use crate::arguments::not_negative;
use crate::portfolio::{CLAIM_RATE, Foregone, LOADING, PREMIUM, REINSURER_LOADING, ruin_problem};
use crate::search::increasing_root;
use crate::{Baselines, Findings, Model, ModelSpec, Portfolio, Treaty};

pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "dynamic-xl",
    summary: "The excess-of-loss retention that minimises ruin at each reserve (Hipp and Vogt)",
    parameters: &[CLAIM_RATE, PREMIUM, LOADING, REINSURER_LOADING],
    takes_claims: true,
    template: include_str!("../templates/dynamic-xl.toml"),
    construct: |arguments| {
        let portfolio = Portfolio::from_arguments(arguments)?;
        Ok(Arc::new(DynamicXl::new(portfolio, arguments.required("reinsurer_loading")?)?))
    },
};

/// Excess-of-loss reinsurance whose retention follows the reserve.
///
/// The control is `retention`, infinite where nothing is ceded.
///
/// ```
/// use hjbkit::{Distribution, Settings};
/// use hjbkit_models::{DynamicXl, Model, Portfolio};
///
/// let model = DynamicXl::new(Portfolio::new(1.0, Distribution::exponential(1.0)?, 1.5)?, 0.7)?;
/// let at_five = model.solve(&Settings::default().points([5.0]))?.at(5.0)?;
/// assert!((at_five.value - 0.008171).abs() < 1e-6);
/// assert!((at_five.decision.controls[0] - model.limit_retention().unwrap()).abs() < 1e-3);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct DynamicXl {
    portfolio: Portfolio,
    reinsurer_loading: f64,
    problem: Problem,
}

impl DynamicXl {
    /// States the problem. The reinsurer charges `1 + reinsurer_loading` times the expected ceded claims.
    pub fn new(portfolio: Portfolio, reinsurer_loading: f64) -> Result<Self> {
        not_negative("reinsurer_loading", reinsurer_loading)?;
        let (mut p, x) = ruin_problem();
        let claim = p.random("Y", portfolio.claims().clone());
        let retention = Treaty::ExcessOfLoss.retention(&mut p, f64::INFINITY);
        let mean_ceded = p.mean((claim - retention).max(0.0));
        // Equation (1).
        p.drift(x, portfolio.premium() - portfolio.price(mean_ceded, reinsurer_loading));
        p.jump("N", portfolio.claim_rate(), [(x, -Treaty::ExcessOfLoss.retained(claim, retention))]);
        Ok(Self { portfolio, reinsurer_loading, problem: p.minimize()? })
    }

    /// The rate R at which the least ruin probability falls for large reserves.
    ///
    /// It is the largest Lundberg exponent of a constant retention. There is none where ruin is certain or
    /// can be avoided for certain.
    pub fn lundberg_exponent(&self) -> Option<f64> {
        Some(self.reinsurer_loading.ln_1p() / self.limit_retention()?)
    }

    /// The limit of the best retention for large reserves: log(1 + `reinsurer_loading`) / R.
    pub fn limit_retention(&self) -> Option<f64> {
        if self.foregone().is_some() {
            return None;
        }
        let (portfolio, log_price) = (&self.portfolio, self.reinsurer_loading.ln_1p());
        let (claims, mean) = (portfolio.claims(), portfolio.mean_claim());
        let ladder = (1..40).map(|rung| mean * 4.0_f64.powi(rung));
        let breaks: Vec<f64> = claims.kinks().into_iter().chain(ladder).collect();
        // Lundberg's equation for the retention b, at the exponent for which b is the best.
        let equation = |b: f64| {
            let r = log_price / b;
            let tilted_mean = if claims.atoms().0.is_empty() {
                // By parts, which needs no quantiles.
                integrate(|y| (r * y).exp() * claims.tail(y), 0.0, b, &breaks).unwrap_or(f64::NAN)
            } else {
                claims.expect(&|y| (r * y.min(b)).exp_m1(), &[b]) / r
            };
            self.net_premium(b) - portfolio.claim_rate() * tilted_mean
        };
        // The diffusion approximation for small retentions has twice the break-even retention.
        increasing_root(equation, 2.0 * self.break_even_retention()?, f64::INFINITY)
    }

    /// The premium per unit of time that is left after paying for `retention`.
    pub fn net_premium(&self, retention: f64) -> f64 {
        let ceded_claims = self.portfolio.claim_rate() * self.portfolio.mean_excess(retention);
        self.portfolio.premium() - (1.0 + self.reinsurer_loading) * ceded_claims
    }

    /// The paper's V(s, b) of Remark 1: the slope that survival would have at `reserve` under `retention`.
    ///
    /// The best retention makes it least. It is infinite where no premium is left.
    pub fn retention_cost(&self, solution: &Solution, reserve: f64, retention: f64) -> Result<f64> {
        if retention.is_nan() || retention < 0.0 {
            return Err(Error::invalid("retention", format!("must be 0 or more, but is {retention}")));
        }
        let (now, net_premium) = (solution.value(reserve)?, self.net_premium(retention));
        if net_premium <= 0.0 {
            return Ok(f64::INFINITY);
        }
        let rise = |claim: f64| match reserve - claim.min(retention) {
            left if left < 0.0 => 1.0 - now,
            left => solution.value(left).map_or(f64::NAN, |after| after - now),
        };
        let mut breaks: Vec<f64> = solution.switch_points().iter().map(|switch| reserve - switch).collect();
        breaks.extend([reserve, retention.min(reserve)]);
        Ok(self.portfolio.claim_rate() * self.portfolio.claims().expect(&rise, &breaks) / net_premium)
    }

    /// The constant retention below which the reinsurer's loading takes the whole expected profit.
    fn break_even_retention(&self) -> Option<f64> {
        let mean = self.portfolio.mean_claim();
        let profit =
            |b| self.portfolio.loading() * mean - self.reinsurer_loading * self.portfolio.mean_excess(b);
        increasing_root(profit, mean, f64::INFINITY)
    }

    fn foregone(&self) -> Option<Foregone> {
        self.portfolio.foregone(Some(self.reinsurer_loading))
    }
}

impl Model for DynamicXl {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, _: &Point) -> Option<f64> {
        self.foregone().map(Foregone::ruin_probability)
    }

    fn findings(&self, _: &Solution) -> Result<Findings> {
        let mut findings = Findings::default();
        if let Some(outcome) = self.foregone() {
            findings.note(outcome.note());
        } else if let Some(retention) = self.limit_retention() {
            findings.fact("lundberg_exponent", self.reinsurer_loading.ln_1p() / retention);
            findings.fact("limit_retention", retention);
            if retention >= self.portfolio.largest_claim() {
                findings.note("The limit retention exceeds every claim: a large reserve buys no cover.");
            }
        } else {
            findings.note("The Lundberg exponent is left out: it is too small to compute.");
        }
        Ok(findings)
    }

    fn baselines(&self) -> Option<Baselines> {
        let baselines = Baselines::new(&self.problem, f64::INFINITY);
        if self.foregone() == Some(Foregone::FreeLunch) {
            return Some(baselines.trying_full_cover());
        }
        let Some(limit) = self.limit_retention() else { return Some(baselines) };
        // Towards the break-even retention both the exponent and the ruin probability at 0 get worse.
        let low = (self.break_even_retention()? + limit) / 2.0;
        let high = self.portfolio.remote_claim().max(2.0 * limit).min(self.portfolio.largest_claim());
        Some(baselines.searching(low, high))
    }
}
