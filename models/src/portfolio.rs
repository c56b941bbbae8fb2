//! The insurance vocabulary that the models share: portfolio, premium principle and treaty.

use hjbkit::{ControlSet, Distribution, Error, Expr, Problem, ProblemBuilder, Result, Var};

use crate::arguments::{check, finite, invalid, not_negative, positive};
use crate::{Arguments, Parameter};

/// The name of the control that says how much of a claim is kept.
pub(crate) const RETENTION: &str = "retention";

pub(crate) const CLAIM_RATE: Parameter =
    Parameter::required("claim_rate", "the number of claims per unit of time");
pub(crate) const PREMIUM: Parameter =
    Parameter::optional("premium", "the premium income per unit of time; give this or loading");
pub(crate) const LOADING: Parameter =
    Parameter::optional("loading", "the premium's excess over the expected claims, as a share of them");
pub(crate) const REINSURER_LOADING: Parameter = Parameter::required(
    "reinsurer_loading",
    "the reinsurance premium's excess over the expected ceded claims, as a share of them",
);

/// Claims that arrive at a constant rate, and the premium that pays for them.
///
/// ```
/// use hjbkit::Distribution;
/// use hjbkit_models::Portfolio;
///
/// let portfolio = Portfolio::with_loading(200.0, Distribution::exponential(3.0)?, 0.25)?;
/// assert_eq!(portfolio.expected_claims(), 600.0);
/// assert_eq!(portfolio.premium(), 750.0);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Portfolio {
    claim_rate: f64,
    claims: Distribution,
    mean_claim: f64,
    premium: f64,
    loading: f64,
}

impl Portfolio {
    /// A portfolio that earns `premium` per unit of time. Claims are not negative and have a finite mean.
    pub fn new(claim_rate: f64, claims: Distribution, premium: f64) -> Result<Self> {
        let fair = Self::with_loading(claim_rate, claims, 0.0)?;
        Ok(Self { premium: positive("premium", premium)?, loading: premium / fair.premium - 1.0, ..fair })
    }

    /// A portfolio whose premium is `1 + loading` times its expected claims.
    pub fn with_loading(claim_rate: f64, claims: Distribution, loading: f64) -> Result<Self> {
        positive("claim_rate", claim_rate)?;
        check("loading", loading, loading > -1.0, "a finite number above -1")?;
        let mean_claim = checked_mean(&claims)?;
        let premium = (1.0 + loading) * (claim_rate * mean_claim);
        if !premium.is_normal() {
            return Err(invalid("claim_rate", "times the mean claim is out of range; use other units"));
        }
        Ok(Self { claim_rate, claims, mean_claim, premium, loading })
    }

    pub(crate) fn from_arguments(arguments: &Arguments) -> Result<Self> {
        let (claim_rate, claims) = (arguments.required("claim_rate")?, arguments.claim_law()?);
        match (arguments.optional("premium")?, arguments.optional("loading")?) {
            (Some(premium), None) => Self::new(claim_rate, claims, premium),
            (None, Some(loading)) => Self::with_loading(claim_rate, claims, loading),
            (Some(_), Some(_)) => Err(invalid("loading", "give premium or loading, not both")),
            (None, None) => Err(invalid("premium", "missing; give premium (per unit of time) or loading")),
        }
    }

    /// The number of claims per unit of time.
    pub fn claim_rate(&self) -> f64 {
        self.claim_rate
    }

    /// The law of a claim's size.
    pub fn claims(&self) -> &Distribution {
        &self.claims
    }

    /// The premium income per unit of time.
    pub fn premium(&self) -> f64 {
        self.premium
    }

    /// The premium's excess over the expected claims, as a share of them.
    pub fn loading(&self) -> f64 {
        self.loading
    }

    /// The expected total of the claims in a unit of time.
    pub fn expected_claims(&self) -> f64 {
        self.claim_rate * self.mean_claim
    }

    pub(crate) fn mean_claim(&self) -> f64 {
        self.mean_claim
    }

    pub(crate) fn largest_claim(&self) -> f64 {
        self.claims.support().1
    }

    /// A retention above which excess-of-loss cover changes nothing that a table would show.
    pub(crate) fn remote_claim(&self) -> f64 {
        self.claims.tail_quantile(1e-7)
    }

    /// The expected value principle: the premium rate for ceding `mean_ceded` of each claim on average.
    pub(crate) fn price(&self, mean_ceded: impl Into<Expr>, reinsurer_loading: f64) -> Expr {
        (1.0 + reinsurer_loading) * (self.claim_rate * mean_ceded.into())
    }

    /// E (Y − retention)⁺.
    pub(crate) fn mean_excess(&self, retention: f64) -> f64 {
        match self.claims.tail(retention) {
            0.0 => 0.0,
            tail => self.claims.partial_moment(1, retention, f64::INFINITY) - retention * tail,
        }
    }

    /// (E e^(rY) − 1) / r, which is the mean claim at r = 0 and rises from there.
    pub(crate) fn tilted_mean(&self, r: f64) -> f64 {
        if r == 0.0 {
            return self.mean_claim;
        }
        let excess = self.claims.mgf(r) - 1.0;
        // A small excess has lost its digits in the subtraction.
        if excess < 1e-3 { self.claims.expect(&|y| (r * y).exp_m1() / r, &[]) } else { excess / r }
    }

    /// Settles the outcome where the loadings alone do, for a reserve that earns nothing.
    pub(crate) fn foregone(&self, reinsurer_loading: Option<f64>) -> Option<Foregone> {
        // A loading worked out from a premium carries a few rounding errors.
        let slack = 4.0 * f64::EPSILON * (1.0 + self.loading);
        if reinsurer_loading.is_some_and(|theirs| theirs <= self.loading + slack) {
            Some(Foregone::FreeLunch)
        } else {
            (self.loading <= slack).then_some(Foregone::CertainRuin)
        }
    }
}

fn checked_mean(claims: &Distribution) -> Result<f64> {
    let (smallest, mean) = (claims.support().0, claims.mean());
    let cause = if smallest < 0.0 {
        format!("claims cannot be negative, but this law reaches down to {smallest}")
    } else if !mean.is_finite() {
        "the mean claim is infinite, so no premium pays for the claims; the model assumes a finite mean"
            .into()
    } else if mean <= 0.0 {
        "every claim is 0; the model assumes a positive mean".into()
    } else {
        return Ok(mean);
    };
    Err(Error::invalid("claims", cause))
}

/// An outcome that does not depend on the reserve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Foregone {
    CertainRuin,
    FreeLunch,
}

impl Foregone {
    pub(crate) fn ruin_probability(self) -> f64 {
        match self {
            Self::CertainRuin => 1.0,
            Self::FreeLunch => 0.0,
        }
    }

    pub(crate) fn note(self) -> &'static str {
        match self {
            Self::CertainRuin => {
                "Ruin is certain from every reserve: the premium does not exceed the expected claims. \
                 There is no Lundberg exponent."
            }
            Self::FreeLunch => {
                "Ruin can be avoided for certain: the premium pays for ceding every claim in full, so \
                 retention 0 leaves no risk. There is no Lundberg exponent."
            }
        }
    }
}

/// How a retention divides a claim between the insurer and the reinsurer.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Treaty {
    /// The insurer pays each claim up to the retention.
    ExcessOfLoss,
    /// The insurer pays a share of each claim, the retention.
    QuotaShare,
    /// Excess of loss with a limit: the reinsurer pays at most this much of a claim.
    Layer(f64),
}

impl Treaty {
    /// Declares the control `retention`, for claims of at most `largest_claim`.
    pub(crate) fn retention(self, builder: &mut ProblemBuilder, largest_claim: f64) -> Var {
        let no_cover = if self == Self::QuotaShare { 1.0 } else { largest_claim };
        builder.control(RETENTION, ControlSet::interval(0.0, no_cover))
    }

    pub(crate) fn retained(self, claim: Var, retention: Var) -> Expr {
        match self {
            Self::ExcessOfLoss => claim.min(retention),
            Self::QuotaShare => retention * claim,
            Self::Layer(limit) => claim.min(retention).max(claim - limit),
        }
    }
}

/// An asset whose price is a geometric Brownian motion.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Asset {
    pub(crate) mean_return: f64,
    pub(crate) volatility: f64,
}

impl Asset {
    /// An asset with dS/S = `mean_return` dt + `volatility` dW.
    pub fn new(mean_return: f64, volatility: f64) -> Result<Self> {
        Ok(Self {
            mean_return: finite("asset_return", mean_return)?,
            volatility: not_negative("asset_volatility", volatility)?,
        })
    }
}

/// Starts a problem whose value is the probability that the reserve `x` ever falls below 0.
pub(crate) fn ruin_problem() -> (ProblemBuilder, Var) {
    let mut builder = Problem::builder();
    let reserve = builder.state("x", 0.0, f64::INFINITY);
    builder.exit(1.0);
    (builder, reserve)
}
