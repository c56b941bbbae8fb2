//! Bäuerle, "Traditional versus non-traditional reinsurance in a dynamic setting": the diffusion of Section 4.

use std::sync::Arc;

use hjbkit::{ControlSet, Point, Problem, Result, Solution};

use crate::arguments::{check, finite, not_negative, positive};
use crate::portfolio::ruin_problem;
use crate::{Findings, Model, ModelSpec, Parameter};

pub(crate) const SPEC: ModelSpec = ModelSpec {
    name: "cat-bond",
    summary: "Quota share against catastrophe bonds, as a diffusion (Bäuerle)",
    parameters: &[
        Parameter::required("theta", "what ceding everything would lose per unit of time"),
        Parameter::required("mu", "the reinsurer's margin per unit of volatility"),
        Parameter::required("nu", "the bonds' margin per unit of volatility"),
        Parameter::required("rho", "the correlation of the bonds' payments with the claims"),
        Parameter::required("sigma1", "the volatility of the claims"),
    ],
    takes_claims: false,
    template: include_str!("../templates/cat-bond.toml"),
    construct: |arguments| {
        let [theta, mu, nu, rho, sigma1] =
            ["theta", "mu", "nu", "rho", "sigma1"].map(|name| arguments.required(name));
        Ok(Arc::new(CatBond::new(theta?, mu?, nu?, rho?, sigma1?)?))
    },
};

/// The reserve dx = (μα − νβ − θ) dt − α dB + β dB′, where B and B′ have correlation ρ.
///
/// The controls are `alpha`, the risk kept, from 0 to σ₁, and `beta`, the bonds issued, from 0 up.
///
/// ```
/// use hjbkit::Settings;
/// use hjbkit_models::{CatBond, Model};
///
/// let model = CatBond::new(1.0, 3.0, 1.0, 0.5, 1.0)?;
/// assert_eq!(model.case(), "Theorem 2(c)");
/// let exponent = model.optimum().expect("ruin is neither certain nor avoidable").exponent;
/// let computed = model.solve(&Settings::default().points([1.0]))?.at(1.0)?;
/// assert!((computed.value - (-exponent).exp()).abs() <= computed.error);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CatBond {
    theta: f64,
    mu: f64,
    nu: f64,
    rho: f64,
    sigma1: f64,
    problem: Problem,
}

/// The optimal policy of [`CatBond`], which is the same at every reserve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RiskMix {
    /// α*, the risk kept.
    pub alpha: f64,
    /// β*, the bonds issued.
    pub beta: f64,
    /// η: the ruin probability is exp(−ηx).
    pub exponent: f64,
    /// The Lagrange multipliers y₁, y₂, y₃ of equation (9), for α ≥ 0, α ≤ σ₁ and β ≥ 0.
    pub multipliers: [f64; 3],
}

impl CatBond {
    /// States the problem, in the paper's symbols.
    pub fn new(theta: f64, mu: f64, nu: f64, rho: f64, sigma1: f64) -> Result<Self> {
        finite("theta", theta)?;
        finite("mu", mu)?;
        not_negative("nu", nu)?;
        check("rho", rho, rho.abs() <= 1.0, "a correlation, from -1 to 1")?;
        positive("sigma1", sigma1)?;
        let (mut p, x) = ruin_problem();
        let alpha = p.control("alpha", ControlSet::interval(0.0, sigma1));
        let beta = p.control("beta", ControlSet::interval(0.0, f64::INFINITY));
        p.drift(x, mu * alpha - nu * beta - theta);
        p.noise(x, 0, rho * beta - alpha).noise(x, 1, ((1.0 - rho) * (1.0 + rho)).sqrt() * beta);
        Ok(Self { theta, mu, nu, rho, sigma1, problem: p.minimize()? })
    }

    /// The case that holds: `Theorem 2(a)` to `2(e)`, `Theorem 4(a)` or `4(b)`, `arbitrage` or `certain ruin`.
    pub fn case(&self) -> &'static str {
        self.solved().0
    }

    /// The optimal policy by Theorems 2 and 4. There is none where ruin is certain or can be avoided.
    pub fn optimum(&self) -> Option<RiskMix> {
        let (alpha, beta, exponent) = self.solved().1?;
        let at_most = self.mu - exponent * (alpha - self.rho * beta);
        let no_bonds = self.nu + exponent * (beta - self.rho * alpha);
        Some(RiskMix { alpha, beta, exponent, multipliers: [0.0, at_most, no_bonds] })
    }

    /// Whether some policy has no noise and no loss.
    fn has_arbitrage(&self) -> bool {
        self.theta <= 0.0 || self.rho == 1.0 && self.theta <= (self.mu - self.nu) * self.sigma1
    }

    /// The case, with its α*, β* and η.
    fn solved(&self) -> (&'static str, Option<(f64, f64, f64)>) {
        let Self { theta, mu, nu, rho, sigma1, .. } = *self;
        if self.has_arbitrage() {
            return ("arbitrage", None);
        } else if theta >= sigma1 * mu {
            return ("certain ruin", None);
        }
        let keep_all = (sigma1, 0.0, 2.0 * (mu * sigma1 - theta) / (sigma1 * sigma1));
        let basis_risk = (1.0 - rho) * (1.0 + rho);
        let (d2, d3) = (mu - nu * rho, mu * rho - nu);
        let d1 = d3 * d3 + mu * mu * basis_risk;
        let (case, mix) = if d3 < 0.0 || rho == 0.0 || d1 == 0.0 {
            if theta < sigma1 * mu / 2.0 {
                ("Theorem 2(a)", (2.0 * theta / mu, 0.0, mu * mu / (2.0 * theta)))
            } else {
                ("Theorem 2(b)", keep_all)
            }
        } else if theta >= sigma1 * (mu - nu / (2.0 * rho)) {
            (if rho < 1.0 { "Theorem 2(e)" } else { "Theorem 4(b)" }, keep_all)
        } else if rho == 1.0 {
            let d4 = theta - (mu - nu) * sigma1;
            ("Theorem 4(a)", (sigma1, sigma1 - 2.0 * d4 / nu, nu * nu / (2.0 * d4)))
        } else if theta < d1 * sigma1 / (2.0 * d2) {
            ("Theorem 2(c)", (2.0 * theta * d2 / d1, 2.0 * theta * d3 / d1, d1 / (2.0 * theta * basis_risk)))
        } else {
            // Equation (6), in whichever form has no cancellation.
            let margin = sigma1 * d2 - theta;
            let sum = margin.abs() + margin.hypot(sigma1 * nu * basis_risk.sqrt());
            let eta = if margin > 0.0 { sum / (sigma1 * sigma1 * basis_risk) } else { nu * nu / sum };
            ("Theorem 2(d)", (sigma1, sigma1 * rho - nu / eta, eta))
        };
        (case, Some(mix))
    }
}

impl Model for CatBond {
    fn name(&self) -> &str {
        SPEC.name
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, point: &Point) -> Option<f64> {
        let x = point.states().first()?;
        Some(match self.optimum() {
            Some(mix) => (-mix.exponent * x).exp(),
            None => f64::from(!self.has_arbitrage()),
        })
    }

    fn findings(&self, _: &Solution) -> Result<Findings> {
        let mut findings = Findings::default();
        findings.fact("case", self.case());
        if let Some(mix) = self.optimum() {
            findings.fact("lundberg_exponent", mix.exponent);
            if self.mu <= self.nu || self.rho < 0.0 {
                findings.note("The paper assumes mu > nu and rho ≥ 0. Without that, no bonds are issued.");
            }
        } else {
            findings.note(if !self.has_arbitrage() {
                "Ruin is certain: the reserve has no upward drift even without cover (theta ≥ sigma1 × mu). \
                 There is no Lundberg exponent."
            } else if self.theta <= 0.0 {
                "Ruin can be avoided for certain: ceding everything loses nothing (theta ≤ 0). \
                 There is no Lundberg exponent."
            } else {
                "Ruin can be avoided for certain: the bonds cancel the claims exactly (rho = 1), and the \
                 premium pays for them (theta ≤ (mu − nu) × sigma1). There is no Lundberg exponent."
            });
        }
        Ok(findings)
    }
}
