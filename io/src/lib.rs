//! Files in, results out.

mod digits;
mod markup;
mod plot;
mod table;
mod write;

pub use digits::{right_digits, significant};
pub use plot::{HeatMap, Plot, Series};
pub use table::{Cell, Table};
pub use write::write_whole;
