//! Files in, results out.

mod claims;
mod digits;
mod error;
mod file;
mod formula;
mod markup;
mod plot;
mod report;
mod results;
mod table;
mod write;

pub use claims::{ClaimsColumn, ClaimsOptions, read_claims};
pub use digits::{right_digits, significant};
pub use error::{Error, Fault, Location, Result};
pub use file::{DataRead, ProblemFile, Study};
pub use plot::{HeatMap, Plot, Series};
pub use report::{Figure, Report};
pub use results::{Answer, Request, Simulated, SimulationRequest, Sweep, Vary};
pub use table::{Cell, Table};
pub use write::write_whole;
