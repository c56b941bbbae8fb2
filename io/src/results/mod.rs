//! Running a study, and its results as JSON, tables and text.

mod answer;
mod json;
mod policy;
mod record;
mod row;
mod summary;
mod sweep;
mod vary;

pub use answer::{Answer, Request};
pub(crate) use policy::{Line, POLICY_DIGITS};
pub(crate) use row::{Place, Row, distinct};
pub use sweep::Sweep;
pub(crate) use sweep::{Combination, Outcome};
pub use vary::Vary;
