//! The native part of the Python package. Arguments are checked and results are shaped in Python.

mod answer;
mod study;
mod sweep;
mod work;

use std::io;

use hjbkit_io::{Cell, Error, Table};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

pyo3::import_exception!(hjbkit._errors, InputError);

fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Invalid(fault) => InputError::new_err((fault.to_string(), fault.place)),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        other => InputError::new_err(other.to_string()),
    }
}

/// The names of the columns, and the rows.
type Rows = (Vec<String>, Vec<Vec<Py<PyAny>>>);

fn rows(py: Python, table: Table) -> PyResult<Rows> {
    let cell = |cell: Cell| match cell {
        Cell::Number(number) => number.into_py_any(py),
        Cell::Text(text) => text.into_py_any(py),
        _ => Ok(py.None()),
    };
    let rows = table.rows.into_iter().map(|row| row.into_iter().map(cell).collect());
    Ok((table.columns, rows.collect::<PyResult<_>>()?))
}

#[pyfunction]
fn right_digits(value: f64, error: f64, most: usize) -> String {
    hjbkit_io::right_digits(value, error, most)
}

#[pyfunction]
fn write_whole(path: std::path::PathBuf, text: &str) -> PyResult<()> {
    let named = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
    Ok(hjbkit_io::write_whole(&path, text).map_err(named)?)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{answer::Answer, right_digits, study::Request, study::Study, sweep::Sweep, write_whole};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
