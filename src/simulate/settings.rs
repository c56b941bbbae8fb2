//! What to ask of a simulation.

use std::fmt;
use std::sync::Arc;

use rand::SeedableRng;

use super::Random;
use super::policy::Policy;
use crate::{Error, Expr, Problem, Result};

/// What to ask of a simulation: how many paths, from which seed, under which policy.
///
/// The same settings give the same result on any number of threads.
///
/// ```
/// use hjbkit::{ControlSet, Problem, Simulation};
///
/// let mut p = Problem::builder();
/// let x = p.state("x", 0.0, f64::INFINITY);
/// let share = p.control("share", ControlSet::interval(0.0, 1.0));
/// p.drift(x, share - 0.25).noise(x, 0, share).exit(1.0);
/// let simulation = Simulation::default().paths(10_000).seed(7).policy("share", 0.5);
/// let ruin = p.minimize()?.simulate(10.0, &simulation)?;
/// assert!((ruin.estimate - (-20.0_f64).exp()).abs() < 4.0 * ruin.standard_error);
/// assert!(ruin.standard_error < 0.02 * ruin.estimate);
/// # Ok::<(), hjbkit::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Simulation {
    pub(super) paths: Option<usize>,
    seed: u64,
    pub(super) policy: Vec<(String, Expr)>,
    monitor: Option<Arc<dyn Fn(f64) -> bool + Send + Sync>>,
}

impl Simulation {
    /// The number of paths: by default 100,000 for an estimate, or as few as 5,000 where paths are long, and 8
    /// for sample paths.
    #[must_use]
    pub fn paths(mut self, paths: usize) -> Self {
        self.paths = Some(paths);
        self
    }

    /// The seed of the random numbers, 0 by default.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Replaces one part of the optimal policy by a `rule` in time and the states.
    ///
    /// For a control of either player, or a choice of an impulse, the rule is its value. For a singular
    /// control, an impulse or `stop`, it is a condition: we act wherever it is not 0.
    #[must_use]
    pub fn policy(mut self, name: &str, rule: impl Into<Expr>) -> Self {
        self.policy.retain(|(known, _)| known != name);
        self.policy.push((name.into(), rule.into()));
        self
    }

    /// A function that is called often, from any thread, with the share of the current run that is done. If
    /// it returns `false`, the simulation ends with [`Error::Interrupted`].
    #[must_use]
    pub fn monitor(mut self, monitor: impl Fn(f64) -> bool + Send + Sync + 'static) -> Self {
        self.monitor = Some(Arc::new(monitor));
        self
    }

    /// Whether the policy leaves nothing open, so that [`Problem::simulate`] needs no solve.
    ///
    /// # Errors
    /// If the policy does not fit the problem.
    pub fn is_complete_for(&self, problem: &Problem) -> Result<bool> {
        Ok(Policy::given(&problem.0, self)?.open_parts().is_empty())
    }

    pub(super) fn report(&self, fraction: f64) -> Result<()> {
        match &self.monitor {
            Some(monitor) if !monitor(fraction) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }

    /// The random numbers of one block of paths in one run.
    pub(super) fn stream(&self, run: u64, block: usize) -> Random {
        let scramble = |seed: u64| rand::Rng::next_u64(&mut Random::seed_from_u64(seed));
        Random::seed_from_u64(scramble(scramble(scramble(self.seed) ^ run) ^ block as u64))
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("paths", &self.paths)
            .field("seed", &self.seed)
            .field("policy", &self.policy)
            .finish_non_exhaustive()
    }
}
