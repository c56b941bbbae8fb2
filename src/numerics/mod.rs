//! Roots and integrals to a relative accuracy, which fail aloud rather than return a wrong number.

mod integrate;
mod panels;
mod root;
pub(crate) mod special;
mod sum;

pub(crate) use integrate::integral;
pub use integrate::integrate;
pub(crate) use panels::{Integral, adapt};
pub(crate) use root::first_true;
pub use root::root;
pub(crate) use sum::Sum;
