//! Bäuerle's model from the claims: the jump process of Section 2, and its scaling of Section 3.

mod thinned;

use std::sync::Arc;

use hjbkit::{ControlSet, Error, Expr, Point, Problem, Result, Solution, Var};

use crate::arguments::{invalid, not_negative, positive};
use crate::portfolio::{CLAIM_RATE, LOADING, PREMIUM, REINSURER_LOADING, ruin_problem};
use crate::{CatBond, Findings, Model, ModelSpec, Parameter, Portfolio, Treaty};

pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "cat-bond-claims",
    summary: "Quota share against catastrophe bonds, from the claims (Bäuerle)",
    parameters: &[
        CLAIM_RATE,
        PREMIUM,
        LOADING,
        REINSURER_LOADING,
        Parameter::required(
            "bond_loading",
            "a bond's cost in excess of its expected payments, as a share of them",
        ),
        Parameter::required("bond_payment", "what one bond pays when it is triggered"),
        Parameter::required("trigger", "the probability that a claim of size Y triggers the bonds")
            .formula_in("Y"),
        Parameter::optional(
            "scaling",
            "1 (the default) for the portfolio itself, up to inf for its diffusion limit",
        ),
    ],
    takes_claims: true,
    template: include_str!("../../templates/cat-bond-claims.toml"),
    construct: |arguments| {
        let trigger = arguments.optional_formula("trigger").ok_or_else(|| invalid("trigger", "missing"))?;
        let bond =
            Bond::new(arguments.required("bond_payment")?, arguments.required("bond_loading")?, trigger)?;
        let (portfolio, scaling) = (Portfolio::from_arguments(arguments)?, arguments.optional("scaling")?);
        let reinsurer_loading = arguments.required("reinsurer_loading")?;
        Ok(Arc::new(CatBondClaims::new(portfolio, reinsurer_loading, bond, scaling.unwrap_or(1.0))?))
    },
};

/// A catastrophe bond, which a claim may trigger. See [`CatBondClaims`] for an example.
#[derive(Debug, Clone)]
pub struct Bond {
    payment: f64,
    loading: f64,
    trigger: Expr,
}

impl Bond {
    /// A bond that pays `payment` when triggered, and costs `1 + loading` times its expected payments.
    ///
    /// `trigger` is the probability that a claim triggers it, as a formula in [`Var::placeholder`], the claim.
    pub fn new(payment: f64, loading: f64, trigger: impl Into<Expr>) -> Result<Self> {
        let (payment, loading) = (positive("bond_payment", payment)?, not_negative("bond_loading", loading)?);
        Ok(Self { payment, loading, trigger: trigger.into() })
    }
}

/// A quota share and catastrophe bonds on a portfolio of claims.
///
/// The controls are `retention`, the share of each claim kept, and `bonds`, the number issued.
///
/// ```
/// use hjbkit::{Distribution, Var};
/// use hjbkit_models::{Bond, CatBondClaims, Portfolio};
///
/// let portfolio = Portfolio::with_loading(1.0, Distribution::exponential(1.0)?, 0.2)?;
/// let bond = Bond::new(1.0, 0.1, 1.0 - (-0.5 * Var::placeholder()).exp())?;
/// let model = CatBondClaims::new(portfolio, 0.5, bond, 1.0)?;
/// assert!((model.trigger_probability() - 1.0 / 3.0).abs() < 1e-12);
/// assert_eq!(model.diffusion()?.case(), "Theorem 2(d)");
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CatBondClaims {
    terms: Terms,
    scaling: f64,
    problem: Problem,
}

impl CatBondClaims {
    /// States the problem. Under the `scaling` γ, claims come γ times as often and are √γ times smaller, with
    /// the same expected profit: 1 is the portfolio itself, and infinity its diffusion limit.
    pub fn new(portfolio: Portfolio, reinsurer_loading: f64, bond: Bond, scaling: f64) -> Result<Self> {
        not_negative("reinsurer_loading", reinsurer_loading)?;
        if scaling.is_nan() || scaling < 1.0 {
            return Err(invalid("scaling", format!("must be from 1 to inf, but is {scaling}")));
        }
        let trigger = |claim| bond.trigger.eval(&[(Var::placeholder(), claim)]);
        let triggering = thinned::thin(portfolio.claims(), &trigger)?.ok_or_else(|| {
            invalid(
                "trigger",
                "is 0 for every claim, so the bonds never pay; the model assumes that they may",
            )
        })?;
        let quiet = thinned::thin(portfolio.claims(), &|claim| 1.0 - trigger(claim))?;
        let terms = Terms { portfolio, reinsurer_loading, bond, triggering, quiet };
        Ok(Self { problem: terms.problem(scaling)?, terms, scaling })
    }

    /// p, the probability that a claim triggers the bonds.
    pub fn trigger_probability(&self) -> f64 {
        self.terms.triggering.share
    }

    /// The diffusion limit in the units of Section 4: α is σ₁ × `retention`, and β is σ₂ × `bonds`.
    pub fn diffusion(&self) -> Result<CatBond> {
        let ([theta, mu, nu], [sigma1, sigma2, rho]) = (self.terms.margins(), self.terms.noise()?);
        CatBond::new(theta, mu / sigma1, nu / sigma2, rho, sigma1)
    }

    /// The retention and the bonds that are optimal in the diffusion limit, and nearly so for a large scaling
    /// (Theorem 7). There are none where the limit does not exist, or its ruin is certain or can be avoided.
    pub fn diffusion_policy(&self) -> Option<[f64; 2]> {
        let (mix, [sigma1, sigma2, _]) = (self.diffusion().ok()?.optimum()?, self.terms.noise().ok()?);
        Some([mix.alpha / sigma1, mix.beta / sigma2])
    }

    /// The ruin probability of the jump problem and its cause, where it does not depend on the reserve.
    fn foregone(&self) -> Option<(f64, &'static str)> {
        let Terms { portfolio, bond, triggering, quiet, .. } = &self.terms;
        if let Some(outcome) = portfolio.foregone(Some(self.terms.reinsurer_loading)) {
            return Some((outcome.ruin_probability(), outcome.note()));
        }
        let bonds = triggering.law.support().1 / bond.payment;
        let drift = self.terms.drift(1.0.into(), bonds.into(), self.scaling).as_constant()?;
        let always_paid = quiet.as_ref().is_none_or(|quiet| quiet.law.mean() == 0.0);
        let cause = "Ruin can be avoided for certain: every claim triggers the bonds, and the premium pays for \
                     enough of them to meet the largest claim.";
        (always_paid && drift >= 0.0).then_some((0.0, cause))
    }
}

impl Model for CatBondClaims {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, point: &Point) -> Option<f64> {
        if self.scaling.is_finite() { Some(self.foregone()?.0) } else { self.diffusion().ok()?.exact(point) }
    }

    fn findings(&self, solution: &Solution) -> Result<Findings> {
        let mut findings = Findings::default();
        if self.scaling.is_infinite() {
            findings = self.diffusion()?.findings(solution)?;
        } else if let Some((_, cause)) = self.foregone() {
            findings.note(cause);
        }
        findings.fact("trigger_probability", self.trigger_probability());
        findings.fact("sigma2", self.terms.bond_volatility());
        if let Ok([sigma1, _, rho]) = self.terms.noise() {
            findings.fact("sigma1", sigma1);
            findings.fact("rho", rho);
        } else {
            findings.note("The claims' variance is infinite, so there is no sigma1, rho or diffusion limit.");
        }
        Ok(findings)
    }
}

/// The contracts, with the claims split into those that trigger the bonds and those that do not.
#[derive(Debug, Clone)]
struct Terms {
    portfolio: Portfolio,
    reinsurer_loading: f64,
    bond: Bond,
    triggering: thinned::Part,
    quiet: Option<thinned::Part>,
}

impl Terms {
    /// What one bond pays on average in a unit of time.
    fn expected_payments(&self) -> f64 {
        self.portfolio.claim_rate() * self.triggering.share * self.bond.payment
    }

    /// θ, μ̃ and ν̃: the expected profit is μ̃ × retention − ν̃ × bonds − θ.
    fn margins(&self) -> [f64; 3] {
        let claims = self.portfolio.expected_claims();
        let theta = (self.reinsurer_loading - self.portfolio.loading()) * claims;
        [theta, self.reinsurer_loading * claims, self.bond.loading * self.expected_payments()]
    }

    fn bond_volatility(&self) -> f64 {
        (self.expected_payments() * self.bond.payment).sqrt()
    }

    /// σ₁, σ₂ and ρ of equation (3).
    fn noise(&self) -> Result<[f64; 3]> {
        let square = self.portfolio.claims().moment(2);
        if square.is_infinite() {
            let cause =
                "the variance is infinite, and the diffusion limit assumes a finite one; use scaling = 1";
            return Err(Error::invalid("claims", cause));
        }
        let rho = self.triggering.law.mean() * (self.triggering.share / square).sqrt();
        // A perfect hedge must not be lost to rounding.
        let rho = if rho > 1.0 - 1e-14 { 1.0 } else { rho };
        Ok([(self.portfolio.claim_rate() * square).sqrt(), self.bond_volatility(), rho])
    }

    /// The drift between claims: the expected profit, less what the jumps bring on average.
    fn drift(&self, retention: Expr, bonds: Expr, scaling: f64) -> Expr {
        let ([theta, mu, nu], root) =
            (self.margins(), if scaling.is_finite() { scaling.sqrt() } else { 0.0 });
        (mu + root * self.portfolio.expected_claims()) * retention
            - (nu + root * self.expected_payments()) * bonds
            - theta
    }

    fn problem(&self, scaling: f64) -> Result<Problem> {
        let (mut p, x) = ruin_problem();
        let retention = Treaty::QuotaShare.retention(&mut p, f64::INFINITY);
        let bonds = p.control("bonds", ControlSet::interval(0.0, f64::INFINITY));
        p.drift(x, self.drift(retention.into(), bonds.into(), scaling));
        if scaling.is_infinite() {
            let [sigma1, sigma2, rho] = self.noise()?;
            p.noise(x, 0, rho * sigma2 * bonds - sigma1 * retention);
            p.noise(x, 1, ((1.0 - rho) * (1.0 + rho)).sqrt() * sigma2 * bonds);
            return p.minimize();
        }
        // Equation (1). With a source for each kind of claim, every jump is linear in its claim.
        let kinds =
            [("triggering", Some(&self.triggering), self.bond.payment), ("quiet", self.quiet.as_ref(), 0.0)];
        for (name, part, payment) in kinds {
            let Some(part) = part else { continue };
            let claim = p.random(name, part.law.clone());
            let size = (payment * bonds - Treaty::QuotaShare.retained(claim, retention)) / scaling.sqrt();
            p.jump(name, scaling * self.portfolio.claim_rate() * part.share, [(x, size)]);
        }
        p.minimize()
    }
}
