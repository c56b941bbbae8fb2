//! What to ask of a sweep.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::Vary;
use super::vary::MOST_COMBINATIONS;
use crate::digits::grouped;
use crate::{Error, ProblemFile, Request, Result};

/// What to ask of [`ProblemFile::sweep`]. [`Sweep`](crate::Sweep) has an example.
#[derive(Clone)]
pub struct SweepRequest {
    pub(super) each: Request,
    vary: Vec<Vary>,
    monitor: Option<Arc<dyn Fn(f64) -> bool + Send + Sync>>,
}

impl SweepRequest {
    /// A sweep that asks `request` of each combination.
    pub fn new(request: Request) -> Self {
        Self { each: request, vary: Vec::new(), monitor: None }
    }

    /// Adds a key and its values.
    #[must_use]
    pub fn vary(mut self, vary: Vary) -> Self {
        self.vary.push(vary);
        self
    }

    /// A function that is called after each combination, from any thread, with the share that is done. If it
    /// returns `false`, the sweep ends with [`Error::Interrupted`].
    #[must_use]
    pub fn monitor(mut self, monitor: impl Fn(f64) -> bool + Send + Sync + 'static) -> Self {
        self.monitor = Some(Arc::new(monitor));
        self
    }

    /// The files that any combination of `file` reads.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn inputs(&self, file: &ProblemFile) -> Vec<PathBuf> {
        let mut inputs = file.inputs();
        for Vary { key, values } in &self.vary {
            for value in values.iter().filter(|value| key.ends_with(".file") || value.contains("file")) {
                let mut changed = file.clone();
                if changed.set(key, value).is_ok() {
                    inputs.extend(changed.inputs());
                }
            }
        }
        inputs
    }

    pub(super) fn keys(&self) -> Vec<String> {
        self.vary.iter().map(|vary| vary.key.clone()).collect()
    }

    /// The number of combinations, if the sweep can be run.
    pub(super) fn count(&self) -> Result<usize> {
        let refuse = |cause: String| Err(Error::invalid("vary", cause));
        let keys = || self.vary.iter().map(|vary| vary.key.trim_start_matches("parameters."));
        if let Some(twice) = keys().find(|key| keys().filter(|other| other == key).count() > 1) {
            return refuse(format!("`{twice}` is varied twice; give all its values in one list"));
        }
        match self.vary.iter().fold(1, |count: usize, vary| count.saturating_mul(vary.values.len())) {
            0 => refuse("a list of values is empty".to_owned()),
            count if count > MOST_COMBINATIONS => refuse(format!(
                "{} combinations are more than the limit of {}",
                grouped(count),
                grouped(MOST_COMBINATIONS)
            )),
            count => Ok(count),
        }
    }

    /// Each key with its value in the combination at `index`, which is below [`count`](Self::count).
    pub(super) fn overrides(&self, index: usize) -> impl Iterator<Item = (&str, &str)> {
        let mut stride: usize = self.vary.iter().map(|vary| vary.values.len()).product();
        self.vary.iter().map(move |Vary { key, values }| {
            stride /= values.len();
            (key.as_str(), values[index / stride % values.len()].as_str())
        })
    }

    pub(super) fn report(&self, fraction: f64) -> Result<()> {
        match &self.monitor {
            Some(monitor) if !monitor(fraction) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for SweepRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SweepRequest")
            .field("each", &self.each)
            .field("vary", &self.vary)
            .finish_non_exhaustive()
    }
}
