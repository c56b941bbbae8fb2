//! Running a study, and its results as JSON, tables and text.

mod answer;
mod json;
mod line;
mod policy;
mod record;
mod row;
mod simulation;
mod summary;
mod sweep;
mod sweep_output;
mod vary;

pub use answer::{Answer, Request};
pub(crate) use line::Line;
pub(crate) use policy::POLICY_DIGITS;
pub(crate) use row::{Place, Row, distinct};
pub use simulation::{Simulated, SimulationRequest};
pub use sweep::Sweep;
pub(crate) use sweep::{Combination, Outcome};
pub use vary::Vary;
