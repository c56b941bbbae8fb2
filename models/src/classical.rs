//! The Cramér–Lundberg model, without control.

use std::sync::Arc;

use hjbkit::numerics::root;
use hjbkit::{Point, Problem, Result, Solution};

use crate::portfolio::{CLAIM_RATE, LOADING, PREMIUM, ruin_problem};
use crate::search::increasing_root;
use crate::{Findings, Model, ModelSpec, Portfolio};

// ANCHOR: spec
pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "classical",
    summary: "Ruin probability without reinsurance, for any claim law (Cramér and Lundberg)",
    parameters: &[CLAIM_RATE, PREMIUM, LOADING],
    takes_claims: true,
    template: include_str!("../templates/classical.toml"),
    construct: |arguments| Ok(Arc::new(Classical::new(Portfolio::from_arguments(arguments)?)?)),
};
// ANCHOR_END: spec

/// The ruin probability of a portfolio that keeps all its claims.
///
/// Exponential claims and their mixtures have a closed form. See [`Model`] for an example.
#[derive(Debug, Clone)]
pub struct Classical {
    portfolio: Portfolio,
    problem: Problem,
    /// The closed form is the sum of `weight * exp(-exponent * x)` over these (weight, exponent).
    terms: Option<Vec<(f64, f64)>>,
}

impl Classical {
    /// States the problem.
    pub fn new(portfolio: Portfolio) -> Result<Self> {
        let (mut p, x) = ruin_problem();
        let claim = p.random("Y", portfolio.claims().clone());
        p.drift(x, portfolio.premium());
        p.jump("N", portfolio.claim_rate(), [(x, -claim)]);
        let terms = match portfolio.foregone(None) {
            Some(outcome) => Some(vec![(outcome.ruin_probability(), 0.0)]),
            None => exponential_terms(&portfolio),
        };
        Ok(Self { portfolio, problem: p.minimize()?, terms })
    }

    /// The positive root R of λ(E e^(RY) − 1) = cR. Heavy tails and certain ruin have none.
    pub fn lundberg_exponent(&self) -> Option<f64> {
        let portfolio = &self.portfolio;
        if portfolio.foregone(None).is_some() {
            return None;
        }
        let equation = |r| portfolio.claim_rate() * portfolio.tilted_mean(r) - portfolio.premium();
        let guess = portfolio.loading().min(1.0) / portfolio.mean_claim();
        increasing_root(equation, guess, portfolio.claims().mgf_limit())
    }
}

impl Model for Classical {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, point: &Point) -> Option<f64> {
        let x = *point.states().first()?;
        Some(self.terms.as_ref()?.iter().map(|(weight, exponent)| weight * (-exponent * x).exp()).sum())
    }

    fn findings(&self, _: &Solution) -> Result<Findings> {
        let mut findings = Findings::default();
        match (self.portfolio.foregone(None), self.lundberg_exponent()) {
            (Some(outcome), _) => findings.note(outcome.note()),
            (None, Some(exponent)) => findings.fact("lundberg_exponent", exponent),
            (None, None) => findings.note(
                "There is no Lundberg exponent: the claims' tail is too heavy, and the ruin probability \
                 follows that tail.",
            ),
        }
        Ok(findings)
    }
}

/// The residues of the ruin probability's Laplace transform, for a mixture of exponential laws.
///
/// Lundberg's equation Σ wᵢ/(βᵢ − r) = c/λ has a root below the least rate β and one between each two.
fn exponential_terms(portfolio: &Portfolio) -> Option<Vec<(f64, f64)>> {
    let mut phases = portfolio.claims().exponential_phases()?;
    phases.retain(|&(weight, _)| weight > 0.0);
    let mut poles: Vec<f64> = phases.iter().map(|&(_, rate)| rate).chain([0.0]).collect();
    poles.sort_by(f64::total_cmp);
    poles.dedup();
    let margin = portfolio.loading() * portfolio.mean_claim();
    let term = |low: f64, high: f64| {
        // The equation as Σ (wᵢ/βᵢ) r/(βᵢ − r) = margin, times the distances to the poles at the ends.
        let from_low = |r: f64| if low > 0.0 { r / low - 1.0 } else { 1.0 };
        let cleared = |r: f64, rate: f64| {
            if rate == high {
                from_low(r)
            } else if rate == low {
                (r - high) / low
            } else {
                from_low(r) * (high - r) / (rate - r)
            }
        };
        let equation = |r: f64| {
            let sum: f64 = phases.iter().map(|&(weight, rate)| weight * r / rate * cleared(r, rate)).sum();
            sum - margin * from_low(r) * (high - r)
        };
        let exponent = root(equation, low, high).ok()?;
        let slope: f64 = phases.iter().map(|&(weight, rate)| weight / (rate - exponent).powi(2)).sum();
        Some((margin / (exponent * slope), exponent))
    };
    poles.windows(2).map(|ends| term(ends[0], ends[1])).collect()
}
