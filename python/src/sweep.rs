//! The results of a sweep.

use pyo3::prelude::*;

use crate::{Rows, rows};

#[pyclass(frozen)]
pub(crate) struct Sweep(pub hjbkit_io::Sweep);

#[pymethods]
impl Sweep {
    fn json(&self) -> String {
        self.0.json()
    }

    fn text(&self) -> String {
        self.0.text()
    }

    fn html(&self, py: Python) -> String {
        py.detach(|| self.0.report().html())
    }

    fn table(&self, py: Python) -> PyResult<Rows> {
        rows(py, self.0.table())
    }

    fn parts(&self) -> Vec<String> {
        self.0.parts()
    }

    fn failures(&self) -> usize {
        self.0.failures()
    }

    fn converged(&self) -> bool {
        self.0.status() == hjbkit::Status::Converged
    }
}
