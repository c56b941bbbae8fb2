//! Problem files and claims files in; text, JSON, tables and reports out. The `hjb` command and the Python
//! package are thin layers over this crate.
//!
//! | Start from | Ask with | Get |
//! |---|---|---|
//! | A path or text | [`ProblemFile::load`], [`ProblemFile::parse`] | [`ProblemFile`] |
//! | [`ProblemFile`] | [`build`](ProblemFile::build) | [`Study`] |
//! | [`Study`] | [`Request`] | [`Answer`] |
//! | [`Study`] | [`SimulationRequest`] | [`SimulationAnswer`] |
//! | [`ProblemFile`] | [`SweepRequest`] | [`Sweep`] |
//! | A claims file | [`read_claims`] | [`ClaimsColumn`] |
//!
//! ```
//! use hjbkit_io::{ProblemFile, Request};
//!
//! let file = ProblemFile::parse(
//!     r#"
//!     model = "classical"
//!     parameters = { claim_rate = 1, loading = 0.25 }
//!     claims = { distribution = "exponential", mean = 1 }
//!     "#,
//! )?;
//! let answer = file.build()?.solve(&Request::default().at("x=5"))?;
//! assert!(answer.text().contains("0.294304"));
//! # Ok::<(), hjbkit_io::Error>(())
//! ```
//!
//! What this documentation does not show serves hjbkit's own programs, and is not part of the stable API.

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
pub use error::{Error, Fault, Location, Result};
pub use file::{DataSummary, ProblemFile, Study};
pub use report::{Figure, Report};
pub use results::{Answer, Request, SimulationAnswer, SimulationRequest, Sweep, SweepRequest, Vary};
pub use table::{Cell, Table};

// For the command, the Python package, the benchmarks and the book. Not part of the stable API.
#[doc(hidden)]
pub use {
    digits::{right_digits, significant},
    plot::{HeatMap, Plot, Series},
    write::write_whole,
};
