//! The constants in front of exp(−Rx): the limit of Theorem 1, and the bounds of Propositions 2 and 3.

use hjbkit::numerics::integrate;
use hjbkit::{Distribution, Result, Settings, Solution};

use super::InvestReinsure;
use crate::search::{even_nodes, scanned_maximum};

/// The first Rx at which ψ(x)exp(Rx) is taken for its limit.
const FIRST_REACH: f64 = 16.0;
/// How often that reach is doubled. At the last, ψ is near 1e-111.
const DOUBLINGS: u32 = 4;
/// A fact is not worth a second solve to more digits than this.
const FINEST_TOLERANCE: f64 = 1e-9;

/// The reserves at which ψ(x)exp(Rx) must agree for it to count as settled.
pub(super) fn first_reserves(exponent: f64) -> [f64; 3] {
    [0.625, 0.8, 1.0].map(|share| share * FIRST_REACH / exponent)
}

/// ζ and the largest ψ(x)exp(Rx), if that product settles. It solves again where `solution` does not reach.
pub(super) fn from_solution(solution: &Solution, exponent: f64) -> Result<Option<[f64; 2]>> {
    let tolerance = solution.tolerance().max(FINEST_TOLERANCE);
    let mut solution = solution.clone();
    for doubling in 0..=DOUBLINGS {
        let reserves = first_reserves(exponent).map(|reserve| reserve * f64::from(1 << doubling));
        if !is_accurate(&solution, &reserves, tolerance)? {
            let settings = Settings::default().points([0.0].into_iter().chain(reserves)).tolerance(tolerance);
            solution = solution.problem().solve(&settings)?;
            if !is_accurate(&solution, &reserves, tolerance)? {
                return Ok(None);
            }
        }
        let scaled = |x: f64| Ok(solution.value(x)? * (exponent * x).exp());
        let (near, middle, far) = (scaled(reserves[0])?, scaled(reserves[1])?, scaled(reserves[2])?);
        if (near - far).abs().max((middle - far).abs()) <= 3.0 * tolerance * far {
            let nodes: Vec<f64> =
                even_nodes(0.0, 1.0, 400).iter().map(|node| node.powi(3) * reserves[2]).collect();
            return Ok(Some(
                [far, scanned_maximum(scaled, &nodes)?.1].map(|value| rounded(value, tolerance)),
            ));
        }
    }
    Ok(None)
}

/// A fact carries no error, so it keeps only the digits that the tolerance supports.
fn rounded(value: f64, tolerance: f64) -> f64 {
    let decimals = (-tolerance.log10()).round() as usize;
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

fn is_accurate(solution: &Solution, reserves: &[f64], tolerance: f64) -> Result<bool> {
    reserves.iter().try_fold(true, |so_far, &reserve| {
        let (value, error) = solution.value_with_error(reserve)?;
        Ok(so_far && error <= 2.0 * tolerance * value)
    })
}

impl InvestReinsure {
    /// c₋ of equation (7), if it is positive: the ruin probability is at least c₋ exp(−Rx).
    pub fn lower_bound_constant(&self) -> Option<f64> {
        let largest = largest_overshoot(self.portfolio.claims(), self.asymptote()?.exponent)?;
        largest.is_finite().then_some(1.0 / largest)
    }
}

/// The supremum over z ≥ 0 of E[exp(r(Y − z)) | Y > z], which is 1 + r ∫ exp(r(y − z)) P(Y > y) dy / P(Y > z).
fn largest_overshoot(claims: &Distribution, r: f64) -> Option<f64> {
    let (limit, largest) = (claims.mgf_limit(), claims.support().1);
    if r >= limit {
        return None;
    }
    let is_discrete = claims.continuous_tail(-1.0) == 0.0;
    let mut levels = [&[0.0], claims.atoms().0, &claims.kinks()].concat();
    if !is_discrete {
        levels.extend((1..=24).map(|step| claims.tail_quantile((-f64::from(step * step) / 16.0).exp())));
    }
    levels.retain(|&level| level < largest);
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    // The integral from z, given the one from the next level.
    let from = |z: f64, next: usize, beyond: f64| {
        let end = levels.get(next).copied().unwrap_or(largest);
        let near = if is_discrete {
            claims.tail(z) * (r * (end - z)).exp_m1() / r
        } else {
            integrate(|y| (r * (y - z) + claims.tail(y).ln()).exp(), z, end, &[])?
        };
        Ok(near + if beyond > 0.0 { (r * (end - z)).exp() * beyond } else { 0.0 })
    };
    let mut integrals = vec![0.0; levels.len() + 1];
    for index in (0..levels.len()).rev() {
        integrals[index] = from(levels[index], index + 1, integrals[index + 1]).ok()?;
    }
    let overshoot = |z: f64| -> Result<f64> {
        let next = levels.partition_point(|&level| level <= z);
        let integral =
            if levels[next - 1] == z { integrals[next - 1] } else { from(z, next, integrals[next])? };
        Ok(1.0 + r * integral / claims.tail(z))
    };
    // Far out, the excess over z is exponential with the rate `limit`.
    Some(scanned_maximum(overshoot, &levels).ok()?.1.max(1.0 / (1.0 - r / limit)))
}
