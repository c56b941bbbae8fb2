//! Files in, results out.

mod claims;
mod digits;
mod markup;
mod plot;
mod table;
mod write;

pub use claims::{ClaimsColumn, ClaimsOptions, read_claims};
pub use digits::{right_digits, significant};
pub use plot::{HeatMap, Plot, Series};
pub use table::{Cell, Table};
pub use write::write_whole;
