//! Stochastic optimal control.

mod error;

pub use error::{Error, Result};
