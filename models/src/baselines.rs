//! The simpler policies that an optimal retention is compared with.

use hjbkit::{Problem, Result, Settings, Solution};

use crate::portfolio::RETENTION;
use crate::search::local_minimum;

/// The number of retentions, evenly spaced in their logarithm, that the global scan tries.
const SCAN: usize = 8;
/// The accuracy of the best retention's logarithm. The ruin probability is flat there.
const LOG_RETENTION_TOLERANCE: f64 = 5e-3;

/// Ruin without reinsurance and under the best constant retention, for one model.
///
/// Each is the model's own problem with the retention fixed. Any other control stays optimal.
///
/// ```
/// use hjbkit::{Distribution, Settings};
/// use hjbkit_models::{DynamicXl, Model, Portfolio};
///
/// let model = DynamicXl::new(Portfolio::new(1.0, Distribution::exponential(1.0)?, 1.5)?, 0.7)?;
/// let baselines = model.baselines().expect("the model chooses a retention");
/// let settings = Settings::default().points([5.0]);
/// let best = baselines.best_constant(&[5.0], &settings)?[0];
/// assert!(model.solve(&settings)?.value(5.0)? < best.value);
/// assert!(best.value < baselines.no_reinsurance(&settings)?.value(5.0)?);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Baselines {
    problem: Problem,
    no_cover: f64,
    tries_full_cover: bool,
    search: Option<(f64, f64)>,
}

/// A retention that is held for ever, and the ruin probability that follows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ConstantRetention {
    /// The retention, in the model's own terms. It may be the one that cedes nothing.
    pub retention: f64,
    /// The ruin probability under this retention.
    pub value: f64,
    /// An absolute error: the solver's, and an estimate of what a finer search would gain.
    pub error: f64,
}

impl Baselines {
    /// `no_cover` is the retention that cedes nothing.
    pub(crate) fn new(problem: &Problem, no_cover: f64) -> Self {
        Self { problem: problem.clone(), no_cover, tries_full_cover: false, search: None }
    }

    /// Also searches the retentions from `low`, which is positive, to `high`.
    pub(crate) fn searching(self, low: f64, high: f64) -> Self {
        Self { search: (low < high).then_some((low, high)), ..self }
    }

    /// Also tries the retention 0.
    pub(crate) fn trying_full_cover(self) -> Self {
        Self { tries_full_cover: true, ..self }
    }

    /// The retention that cedes nothing: infinite for excess of loss, 1 for a quota share.
    pub fn no_cover(&self) -> f64 {
        self.no_cover
    }

    /// Solves the problem in which nothing is ceded.
    pub fn no_reinsurance(&self, settings: &Settings) -> Result<Solution> {
        self.constant(self.no_cover, settings)
    }

    /// Solves the problem in which `retention` is held for ever.
    pub fn constant(&self, retention: f64, settings: &Settings) -> Result<Solution> {
        self.problem.with_policy([(RETENTION, retention)])?.solve(settings)
    }

    /// For each reserve, the constant retention with the least ruin probability from there.
    ///
    /// The reserves replace any points in `settings`. One call for all of them shares most of the work.
    pub fn best_constant(&self, reserves: &[f64], settings: &Settings) -> Result<Vec<ConstantRetention>> {
        if reserves.is_empty() {
            return Ok(Vec::new());
        }
        let settings = settings.clone().points(reserves.iter().copied());
        let mut trials = Trials { baselines: self, reserves, settings, rows: Vec::new() };
        trials.add(self.no_cover)?;
        if self.tries_full_cover {
            trials.add(0.0)?;
        }
        if let Some((low, high)) = self.search {
            for step in 0..SCAN {
                trials.add(high * (low / high).powf(step as f64 / (SCAN - 1) as f64))?;
            }
        }
        (0..reserves.len()).map(|column| trials.refine(column)).collect()
    }
}

/// The retentions tried so far, in rising order: a row for each, with a column for each reserve.
struct Trials<'a> {
    baselines: &'a Baselines,
    reserves: &'a [f64],
    settings: Settings,
    rows: Vec<Vec<ConstantRetention>>,
}

impl Trials<'_> {
    fn add(&mut self, retention: f64) -> Result<&[ConstantRetention]> {
        let place = self.rows.partition_point(|row| row[0].retention < retention);
        if self.rows.get(place).is_none_or(|row| row[0].retention != retention) {
            let solution = self.baselines.constant(retention, &self.settings)?;
            let read = |&reserve: &f64| {
                solution.at(reserve).map(|at| ConstantRetention {
                    retention,
                    value: at.value,
                    error: at.error,
                })
            };
            self.rows.insert(place, self.reserves.iter().map(read).collect::<Result<_>>()?);
        }
        Ok(&self.rows[place])
    }

    /// The best trial between two neighbours. Cover that gains less than its error is not bought.
    fn best(&self, column: usize) -> [ConstantRetention; 3] {
        let trials = || self.rows.iter().map(|row| row[column]);
        let uncovered = self.rows[self.rows.len() - 1][column];
        let least = trials().rev().fold(uncovered, |a, b| if b.value < a.value { b } else { a });
        let best = if uncovered.value - least.value <= least.error { uncovered } else { least };
        // Between trials that nearly coincide, the solver's error would set the slope.
        let apart = 1.0 + LOG_RETENTION_TOLERANCE / 2.0;
        let below = trials().rfind(|trial| trial.retention * apart < best.retention);
        let above = trials().find(|trial| trial.retention > best.retention * apart);
        [below.unwrap_or(best), best, above.unwrap_or(best)]
    }

    fn refine(&mut self, column: usize) -> Result<ConstantRetention> {
        let [below, best, above] = self.best(column);
        let Some((low, high)) = self.baselines.search.filter(|_| best.value > 0.0) else { return Ok(best) };
        let (low, high) = (below.retention.max(low), above.retention.min(high));
        if (high / low).ln() > 8.0 * LOG_RETENTION_TOLERANCE {
            let cost = |log: f64| Ok(self.add(log.exp())?[column].value.max(f64::MIN_POSITIVE).ln());
            local_minimum(cost, low.ln(), high.ln(), LOG_RETENTION_TOLERANCE)?;
        }
        // Where one retained claim just takes the whole reserve, the ruin probability has a kink.
        if (low..high).contains(&self.reserves[column]) {
            self.add(self.reserves[column])?;
        }
        let around = self.best(column);
        Ok(ConstantRetention { error: around[1].error + 2.0 * parabola_gain(around), ..around[1] })
    }
}

/// How far the parabola through three trials dips below the middle one; 0 at an end of the range.
fn parabola_gain([below, best, above]: [ConstantRetention; 3]) -> f64 {
    let (left, right) = (best.retention - below.retention, above.retention - best.retention);
    let (falling, rising) = ((best.value - below.value) / left, (above.value - best.value) / right);
    let curvature = (rising - falling) / (left + right);
    let slope = falling + curvature * left;
    let gain = slope / (4.0 * curvature) * slope;
    if gain.is_finite() { gain.max(0.0) } else { 0.0 }
}
