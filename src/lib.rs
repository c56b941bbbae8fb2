//! Stochastic optimal control.

mod error;
mod law;
pub mod numerics;

pub use error::{Error, Result};
pub use law::{Distribution, Law};
