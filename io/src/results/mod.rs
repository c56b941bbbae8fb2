//! Running a study, and its results as JSON, tables and text.

mod answer;
mod columns;
mod json;
mod line;
mod policy;
mod record;
mod request;
mod row;
mod simulation;
mod summary;
mod sweep;
mod view;
mod wording;

pub use answer::Answer;
pub(crate) use line::Line;
pub(crate) use policy::POLICY_DIGITS;
pub use request::Request;
pub(crate) use row::{Place, Row, distinct};
pub use simulation::{SimulationAnswer, SimulationRequest};
pub(crate) use sweep::{Combination, Outcome};
pub use sweep::{Sweep, SweepRequest, Vary};
