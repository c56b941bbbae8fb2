//! What can go wrong before or during a solve.

/// Why there is no result.
///
/// A tolerance that was not reached is no error: it is a [`Status`](crate::Status) of the solution.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong, or the problem that it states has no finite answer.
    #[error("{place}: {cause}")]
    Invalid {
        /// The part at fault, named as in a problem file: `running`, `dynamics.dx`, `control.a`.
        place: String,
        /// What is wrong there and, where one is known, the remedy.
        cause: String,
    },
    /// The monitor asked for the work to end.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// An [`Error::Invalid`].
    pub fn invalid(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Invalid { place: place.into(), cause: cause.into() }
    }
}

/// A result whose error is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
