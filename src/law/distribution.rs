//! The shared handle to a law, and the checked constructors of the named ones.

use std::ops::Deref;
use std::sync::Arc;

use super::Law;
use super::discrete::Discrete;
use super::exponential::Exponential;
use super::gamma::Gamma;
use super::mixture::Mixture;
use super::normal::{Lognormal, Normal};
use super::pareto::Pareto;
use super::shifted::Shifted;
use super::uniform::Uniform;
use super::weibull::Weibull;
use crate::numerics::Sum;
use crate::{Error, Result};

/// The incomplete gamma function takes about the square root of the shape in steps.
const LARGEST_GAMMA_SHAPE: f64 = 1e8;

/// A probability distribution, cheap to clone. It dereferences to its [`Law`].
///
/// A constructor given a bad argument returns an [`Error::Invalid`] whose place is that argument's name.
///
/// ```
/// use hjbkit::Distribution;
///
/// let small = Distribution::exponential(1.0)?;
/// let large = Distribution::lomax(3.0, 10.0)?.shifted(5.0)?;
/// let size = Distribution::mixture([small, large], [0.9, 0.1])?;
/// assert!((size.mean() - 1.9).abs() < 1e-14);
/// assert!((size.tail(size.tail_quantile(1e-20)) / 1e-20 - 1.0).abs() < 1e-12);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Distribution(Arc<dyn Law>);

impl Deref for Distribution {
    type Target = dyn Law;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Distribution {
    /// A law of your own.
    pub fn new(law: impl Law + 'static) -> Self {
        Self(Arc::new(law))
    }

    /// The tail is `exp(-y/mean)`.
    pub fn exponential(mean: f64) -> Result<Self> {
        Ok(Self::new(Exponential { mean: positive("mean", mean)? }))
    }

    /// The density is proportional to `y^(shape - 1) exp(-y/scale)`. The shape is at most 1e8.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self> {
        let (shape, scale) = (positive("shape", shape)?, positive("scale", scale)?);
        if shape > LARGEST_GAMMA_SHAPE {
            return Err(Error::invalid(
                "shape",
                format!("must be at most {LARGEST_GAMMA_SHAPE:e}, but is {shape:e}"),
            ));
        }
        if shape == 1.0 { Self::exponential(scale) } else { Ok(Self::new(Gamma { shape, scale })) }
    }

    /// The logarithm is normal with mean `meanlog` and standard deviation `sdlog`.
    pub fn lognormal(meanlog: f64, sdlog: f64) -> Result<Self> {
        let log = Normal { mean: finite("meanlog", meanlog)?, sd: positive("sdlog", sdlog)? };
        if !meanlog.exp().is_normal() {
            let cause = format!("is the mean of the logarithm, and exp({meanlog}) is out of range");
            return Err(Error::invalid("meanlog", cause));
        }
        Ok(Self::new(Lognormal(log)))
    }

    /// The tail is `exp(-(y/scale)^shape)`.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self> {
        let (shape, scale) = (positive("shape", shape)?, positive("scale", scale)?);
        if shape == 1.0 { Self::exponential(scale) } else { Ok(Self::new(Weibull { shape, scale })) }
    }

    /// The tail is `(1 + y/scale)^-shape`, from 0.
    pub fn lomax(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self::new(Pareto { shape: positive("shape", shape)?, scale: positive("scale", scale)?, min: 0.0 }))
    }

    /// The tail is `(y/min)^-shape`, from `min`.
    pub fn pareto(shape: f64, min: f64) -> Result<Self> {
        Ok(Self::new(Pareto { shape: positive("shape", shape)?, scale: positive("min", min)?, min }))
    }

    /// Uniform between `min` and `max`.
    pub fn uniform(min: f64, max: f64) -> Result<Self> {
        if finite("min", min)? >= finite("max", max)? {
            return Err(Error::invalid("max", format!("must exceed min = {min}, but is {max}")));
        }
        Ok(Self::new(Uniform { min, max }))
    }

    /// Normal with standard deviation `sd`.
    pub fn normal(mean: f64, sd: f64) -> Result<Self> {
        Ok(Self::new(Normal { mean: finite("mean", mean)?, sd: positive("sd", sd)? }))
    }

    /// Each of `values` with a probability in proportion to its weight. Values may repeat, in any order.
    pub fn discrete(values: impl AsRef<[f64]>, weights: impl AsRef<[f64]>) -> Result<Self> {
        let values = checked_values(values.as_ref())?;
        let shares = shares(weights.as_ref(), values.len(), "values")?;
        Ok(Self::new(Discrete::new(values.iter().copied().zip(shares).collect())))
    }

    /// Each of the observed `values` with the same probability.
    pub fn empirical(values: impl AsRef<[f64]>) -> Result<Self> {
        Ok(Self::new(Discrete::new(checked_values(values.as_ref())?.iter().map(|&y| (y, 1.0)).collect())))
    }

    /// A draw from one of `components`, picked with a probability in proportion to its weight.
    pub fn mixture(components: impl AsRef<[Self]>, weights: impl AsRef<[f64]>) -> Result<Self> {
        let components = components.as_ref();
        if components.is_empty() {
            return Err(Error::invalid("components", "there must be at least one"));
        }
        let shares = shares(weights.as_ref(), components.len(), "components")?;
        let parts: Vec<_> =
            shares.into_iter().zip(components.iter().cloned()).filter(|part| part.0 > 0.0).collect();
        Ok(if let [(_, only)] = &parts[..] {
            only.clone()
        } else if parts.iter().all(|(_, law)| law.is_discrete()) {
            Self::new(Discrete::new(Mixture::weighted_atoms(&parts)))
        } else {
            Self::new(Mixture::new(parts))
        })
    }

    /// The law of `Y + by`. The place of its error is `shift`.
    pub fn shifted(&self, by: f64) -> Result<Self> {
        Ok(if finite("shift", by)? == 0.0 {
            self.clone()
        } else if self.is_discrete() {
            Self::new(Discrete::new(self.atom_pairs().map(|(y, p)| (y + by, p)).collect()))
        } else {
            Self::new(Shifted::new(self.clone(), by))
        })
    }

    /// Whether the atoms hold all the probability.
    pub(crate) fn is_discrete(&self) -> bool {
        !self.atoms().0.is_empty() && self.continuous_tail(f64::MIN) == 0.0
    }

    /// Each atom with its probability.
    pub(super) fn atom_pairs(&self) -> impl Iterator<Item = (f64, f64)> {
        let (values, probabilities) = self.atoms();
        values.iter().copied().zip(probabilities.iter().copied())
    }
}

fn finite(place: &str, value: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(Error::invalid(place, format!("must be a finite number, but is {value}")))
}

fn positive(place: &str, value: f64) -> Result<f64> {
    if finite(place, value)? > 0.0 {
        return Ok(value);
    }
    Err(Error::invalid(place, format!("must be positive, but is {value}")))
}

fn checked_values(values: &[f64]) -> Result<&[f64]> {
    if values.is_empty() {
        return Err(Error::invalid("values", "there must be at least one"));
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(i) => {
            Err(Error::invalid("values", format!("must be finite, but number {} is {}", i + 1, values[i])))
        }
        None => Ok(values),
    }
}

/// The weights of `count` things, scaled to sum to 1.
fn shares(weights: &[f64], count: usize, things: &str) -> Result<Vec<f64>> {
    let refuse = |cause: String| Err(Error::invalid("weights", cause));
    if weights.len() != count {
        return refuse(format!(
            "there are {} weights for {count} {things}; give one for each",
            weights.len()
        ));
    }
    if let Some(i) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
        return refuse(format!("must be finite and not negative, but number {} is {}", i + 1, weights[i]));
    }
    let total = Sum::of(weights.iter().copied());
    if total == 0.0 || total.is_infinite() {
        return refuse(format!("must have a positive, finite sum, but theirs is {total}"));
    }
    Ok(weights.iter().map(|weight| weight / total).collect())
}
