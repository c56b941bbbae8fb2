//! The law of the claims that remain when each is kept with a probability that depends on its size.
//!
//! A solver asks for tails and partial moments millions of times, so they are tabulated once.

use hjbkit::{Distribution, Law, Result};

use crate::arguments::invalid;
use crate::series::Series;

/// The grid builds its quadrature rules from the moments 0 to 3, so those are tabulated.
const MOMENTS: usize = 4;
/// The error allowed in a panel, as a share of the tail at its start.
const TOLERANCE: f64 = 1e-13;
/// Beyond this tail the probability of being kept counts as constant.
const LAST_TAIL: f64 = 1e-100;
/// A jump in the probability takes about a hundred panels.
const MOST_PANELS: usize = 50_000;

/// The share of the claims that are kept, and their law.
#[derive(Debug, Clone)]
pub(super) struct Part {
    pub share: f64,
    pub law: Distribution,
}

/// Keeps a claim of size y with probability `keep(y)`. There is no part if none is ever kept.
pub(super) fn thin(claims: &Distribution, keep: &dyn Fn(f64) -> f64) -> Result<Option<Part>> {
    let (values, probabilities) = claims.atoms();
    let kept = values.iter().zip(probabilities).map(|(&claim, p)| Ok(p * checked(keep, claim)?));
    let kept = kept.collect::<Result<Vec<f64>>>()?;
    let (mut laws, mut shares) = (Vec::new(), Vec::new());
    if kept.iter().any(|&p| p > 0.0) {
        laws.push(Distribution::discrete(values, &kept)?);
        shares.push(kept.iter().sum());
    }
    if let Some(law) = Thinned::new(claims, keep)? {
        shares.push(law.share);
        laws.push(Distribution::new(law));
    }
    if laws.is_empty() {
        return Ok(None);
    }
    Ok(Some(Part { share: shares.iter().sum(), law: Distribution::mixture(laws, shares)? }))
}

fn checked(keep: &dyn Fn(f64) -> f64, claim: f64) -> Result<f64> {
    match keep(claim) {
        p if (-1e-14..=1.0 + 1e-14).contains(&p) => Ok(p.clamp(0.0, 1.0)),
        p => {
            Err(invalid("trigger", format!("must be a probability, from 0 to 1, but is {p} at Y = {claim}")))
        }
    }
}

/// The claims without their atoms. Its total probability may be below 1.
#[derive(Debug)]
struct Continuous {
    claims: Distribution,
    atoms: Option<Part>,
}

impl Continuous {
    fn partial_moment(&self, k: usize, low: f64, high: f64) -> f64 {
        let of = |law: &Distribution| law.partial_moment(k as u32, low, high);
        (of(&self.claims) - self.atoms.as_ref().map_or(0.0, |atoms| atoms.share * of(&atoms.law))).max(0.0)
    }
}

#[derive(Debug)]
enum Shape {
    /// The probability of being kept.
    Flat(f64),
    /// The kept moments from the panel's start.
    Curved(Box<[Series; MOMENTS]>),
}

#[derive(Debug)]
struct Panel {
    low: f64,
    high: f64,
    shape: Shape,
}

impl Panel {
    /// The panel if one shape fits there, and the probability of being kept at its end.
    fn fit(
        claims: &Distribution,
        keep: &dyn Fn(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Option<(Self, f64)>> {
        let mut fault = Ok(());
        let weight =
            Series::fit(|y| checked(keep, y).map_err(|error| fault = Err(error)).unwrap_or(0.0), low, high);
        fault?;
        // The nodes would miss a jump beside an end.
        let ends = [low.next_up(), high.next_down()];
        let (first, last) = (checked(keep, ends[0])?, checked(keep, ends[1])?);
        let misfit = weight.error() + (weight.at(ends[0]) - first).abs() + (weight.at(ends[1]) - last).abs();
        let (before, after) = (claims.continuous_tail(low), claims.continuous_tail(high));
        let (mass, allowed, (level, spread)) = (before - after, TOLERANCE * before, weight.level());
        if (spread + misfit) * mass <= allowed || high - low <= 64.0 * f64::EPSILON * high {
            let level = if first == last { first } else { level.clamp(0.0, 1.0) };
            return Ok(Some((Self { low, high, shape: Shape::Flat(level) }, last)));
        }
        let tail = Series::fit(|y| claims.continuous_tail(y), low, high);
        let slope = tail.derivative();
        let density =
            [0, 1, 2, 3].map(|k| Series::fit(|y| -slope.at(y) * weight.at(y) * y.powi(k), low, high));
        let fits = misfit * mass + tail.error() + density[0].error() * (high - low) / 100.0 <= allowed;
        let shape = Shape::Curved(Box::new(density.map(|series| series.integral())));
        Ok(fits.then_some((Self { low, high, shape }, last)))
    }

    fn moment(&self, base: &Continuous, k: usize, low: f64, high: f64) -> f64 {
        match &self.shape {
            Shape::Flat(0.0) => 0.0,
            Shape::Flat(weight) => weight * base.partial_moment(k, low, high),
            Shape::Curved(integrals) => {
                let up_to = if high < self.high { integrals[k].at(high) } else { integrals[k].last() };
                (up_to - if low > self.low { integrals[k].at(low) } else { 0.0 }).max(0.0)
            }
        }
    }
}

/// The kept claims that are no atoms.
#[derive(Debug)]
struct Thinned {
    base: Continuous,
    share: f64,
    panels: Vec<Panel>,
    kinks: Vec<f64>,
    /// For each moment, its sums over the panels before each panel, and over those from it on.
    sums: [(Vec<f64>, Vec<f64>); MOMENTS],
}

impl Thinned {
    fn new(claims: &Distribution, keep: &dyn Fn(f64) -> f64) -> Result<Option<Self>> {
        let (mut panels, mut kinks) = tabulate(claims, keep)?;
        let is_empty = |panel: &Panel| matches!(panel.shape, Shape::Flat(0.0));
        let Some(last) = panels.iter().rposition(|panel| !is_empty(panel)) else { return Ok(None) };
        panels.truncate(last + 1);
        panels.drain(..panels.iter().take_while(|panel| is_empty(panel)).count());
        let (low, high) = (panels[0].low, panels[panels.len() - 1].high);
        kinks.extend([low, high]);
        kinks.retain(|kink| kink.is_finite() && (low..=high).contains(kink));
        kinks.sort_by(f64::total_cmp);
        kinks.dedup_by(|a, b| *a - *b <= 1e-9 * *a);

        let (values, probabilities) = claims.atoms();
        let atoms = Distribution::discrete(values, probabilities).ok();
        let atoms = atoms.map(|law| Part { share: probabilities.iter().sum(), law });
        let base = Continuous { claims: claims.clone(), atoms };
        let sums = [0, 1, 2, 3].map(|k| {
            let whole: Vec<f64> =
                panels.iter().map(|panel| panel.moment(&base, k, panel.low, panel.high)).collect();
            let mut after = running_sums(whole.iter().rev());
            after.reverse();
            (running_sums(whole.iter()), after)
        });
        let share = sums[0].1[0];
        Ok((share > 0.0).then_some(Self { base, share, panels, kinks, sums }))
    }

    fn panel_at(&self, y: f64) -> usize {
        self.panels.partition_point(|panel| panel.high < y)
    }
}

fn running_sums<'a>(terms: impl Iterator<Item = &'a f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    terms.for_each(|term| sums.push(sums[sums.len() - 1] + term));
    sums
}

/// Panels that cover the claims, and the kinks found on the way.
fn tabulate(claims: &Distribution, keep: &dyn Fn(f64) -> f64) -> Result<(Vec<Panel>, Vec<f64>)> {
    let (mut panels, mut kinks) = (Vec::<Panel>::new(), Vec::new());
    let (breaks, (mut low, largest)) = (claims.kinks(), claims.support());
    let mut width = claims.mean() / 4.0;
    let mut add = |panel: Panel| match (panels.last_mut(), &panel.shape) {
        (Some(Panel { high, shape: Shape::Flat(known), .. }), Shape::Flat(new)) if known == new => {
            *high = panel.high
        }
        _ => panels.push(panel),
    };
    let (mut last_weight, mut narrowing) = (0.0, 1.0);
    for _ in 0..4 * MOST_PANELS {
        let tail = claims.continuous_tail(low);
        if tail <= LAST_TAIL {
            if tail > 0.0 {
                add(Panel { low, high: largest, shape: Shape::Flat(last_weight) });
            }
            kinks.extend(breaks);
            return Ok((panels, kinks));
        }
        let next_break = breaks.iter().copied().find(|&kink| kink > low).unwrap_or(largest);
        let high = (low + width).min(next_break);
        // Few claims in a panel keep the tail's relative error small, and narrow features in sight.
        let gentle =
            claims.continuous_tail(high) >= tail / 100.0 || high == next_break || width <= 1e-14 * low;
        if let Some((panel, weight)) = if gentle { Panel::fit(claims, keep, low, high)? } else { None } {
            add(panel);
            (low, width, last_weight, narrowing) =
                (high, 2.0 * width, weight, narrowing / 2.0_f64.min(narrowing));
        } else {
            (width, narrowing) = ((high - low) / 2.0, narrowing * 2.0);
        }
        // Panels that have shrunk this far have closed in on a kink or a jump.
        if narrowing > 1e6 {
            kinks.extend(kinks.last().is_none_or(|&kink| low - kink > 1e-4 * low).then_some(low));
        }
    }
    Err(invalid("trigger", "varies too quickly with the claim to tabulate; use a smoother formula"))
}

impl Law for Thinned {
    fn tail(&self, y: f64) -> f64 {
        self.partial_moment(0, y, f64::INFINITY).min(1.0)
    }

    fn cdf(&self, y: f64) -> f64 {
        self.partial_moment(0, f64::NEG_INFINITY, y).min(1.0)
    }

    fn support(&self) -> (f64, f64) {
        (self.panels[0].low, self.panels[self.panels.len() - 1].high)
    }

    fn partial_moment(&self, k: u32, low: f64, high: f64) -> f64 {
        let (smallest, largest) = self.support();
        let (low, high) = (low.max(smallest), high.min(largest));
        if low >= high {
            return 0.0;
        }
        let Some((before, after)) = self.sums.get(k as usize) else {
            return self.expect(&|y| if low < y && y <= high { y.powf(k.into()) } else { 0.0 }, &[low, high]);
        };
        let part = |index: usize, low, high| self.panels[index].moment(&self.base, k as usize, low, high);
        let (first, last) = (self.panel_at(low), self.panel_at(high));
        if first == last {
            return part(first, low, high) / self.share;
        }
        let head = part(first, low, self.panels[first].high);
        if high == largest {
            return (head + after[first + 1]) / self.share;
        }
        // The smaller sums lose fewer digits.
        let between = if before[last] < after[first + 1] {
            before[last] - before[first + 1]
        } else {
            after[first + 1] - after[last]
        };
        (head + between + part(last, self.panels[last].low, high)) / self.share
    }

    /// Exact unless the probability of being kept dies out, and then too small.
    fn mgf_limit(&self) -> f64 {
        if self.support().1.is_finite() { f64::INFINITY } else { self.base.claims.mgf_limit() }
    }

    fn kinks(&self) -> Vec<f64> {
        self.kinks.clone()
    }
}

#[cfg(test)]
mod tests;
