//! What to ask of a solve.

use hjbkit::Settings;

/// What to ask of [`Study::solve`](crate::Study::solve).
///
/// ```
/// use hjbkit::Settings;
/// use hjbkit_io::{ProblemFile, Request};
///
/// let request = Request::default().at("s=40").at("t=0.5,s=40").settings(Settings::default().tolerance(1e-3));
/// let answer = ProblemFile::load("../examples/american-put.toml")?.build()?.solve(&request)?;
/// assert_eq!(answer.points().map(|point| point.time()).collect::<Vec<_>>(), [0.0, 0.5]);
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub(super) points: Vec<String>,
    pub(super) target: Option<f64>,
    pub(super) settings: Settings,
}

impl Request {
    /// Adds a point, such as `x=1`, `t=0,x=1,n=4` or, with one state, `1`. Without any, the solver
    /// chooses a useful range.
    #[must_use]
    pub fn at(mut self, point: impl Into<String>) -> Self {
        self.points.push(point.into());
        self
    }

    /// Also asks for the smallest reserve whose ruin probability is at most `probability`: the fact
    /// `required_reserve`.
    #[must_use]
    pub fn target(mut self, probability: f64) -> Self {
        self.target = Some(probability);
        self
    }

    /// The tolerance, method, limits and monitor. Give the points with [`at`](Self::at): any in `settings`
    /// are ignored.
    #[must_use]
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }
}
