//! A solved problem, and reading it at arrays of points.

use hjbkit::{Action, Error, Point};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::work::Brake;
use crate::{Rows, exception, rows};

/// Up to this many points are read on the calling thread, which is quicker than waking the pool.
const FEW: usize = 16;
const POINTS_PER_TASK: usize = 64;

#[pyclass(frozen)]
pub(crate) struct Answer {
    pub answer: hjbkit_io::Answer,
    pub study: hjbkit_io::Study,
    /// The one in the answer's settings, which the text and the report solve with again.
    pub brake: Brake,
}

type Table<'py> = Bound<'py, PyArray2<f64>>;

#[pymethods]
impl Answer {
    fn json(&self) -> String {
        self.answer.json()
    }

    fn text(&self, py: Python) -> PyResult<String> {
        self.brake.run(py, || Ok(self.answer.text()))
    }

    fn html(&self, py: Python) -> PyResult<String> {
        self.brake.run(py, || Ok(self.answer.report().html()))
    }

    fn table(&self, py: Python) -> PyResult<Rows> {
        rows(py, self.answer.table())
    }

    fn converged(&self) -> bool {
        self.answer.solution().status() == hjbkit::Status::Converged
    }

    fn ranges(&self) -> Vec<(f64, f64)> {
        (0..self.study.problem().states().len()).map(|state| self.answer.solution().range(state)).collect()
    }

    /// The value and its error.
    fn values<'py>(&self, points: PyReadonlyArray2<'py, f64>) -> PyResult<Table<'py>> {
        self.read(&points, 2, |point, out| {
            (out[0], out[1]) = self.answer.solution().value_with_error(point)?;
            Ok(())
        })
    }

    /// The index of the action in `Study.actions`, then the numbers chosen with it, padded with NaN.
    fn decisions<'py>(&self, points: PyReadonlyArray2<'py, f64>) -> PyResult<Table<'py>> {
        let problem = self.study.problem();
        let actions = actions(problem);
        let most = actions.iter().map(|&action| problem.decision_names(action).len()).max().unwrap_or(0);
        self.read(&points, 1 + most, |point, out| {
            let decision = self.answer.solution().at(point)?.decision;
            out[0] = actions.iter().position(|&action| action == decision.action).unwrap_or(0) as f64;
            out[1..=decision.controls.len()].copy_from_slice(&decision.controls);
            Ok(())
        })
    }
}

impl Answer {
    /// Fills a row of `width` numbers for each row of `points`, which holds the time and then the states.
    fn read<'py>(
        &self,
        points: &PyReadonlyArray2<'py, f64>,
        width: usize,
        fill: impl Fn(&Point, &mut [f64]) -> hjbkit::Result<()> + Sync,
    ) -> PyResult<Table<'py>> {
        let (py, coordinates) = (points.py(), 1 + self.study.problem().states().len());
        let points = points.as_slice()?;
        let mut table = Array2::from_elem((points.len() / coordinates, width), f64::NAN);
        let out = table.as_slice_mut().expect("a new array is contiguous");
        let brake = Brake::default();
        let task = |(points, out): (&[f64], &mut [f64])| {
            let mut point = Point::new(vec![0.0; coordinates - 1]);
            for (row, out) in points.chunks_exact(coordinates).zip(out.chunks_exact_mut(width)) {
                point = point.at_time(row[0]);
                point.states_mut().copy_from_slice(&row[1..]);
                fill(&point, out)?;
            }
            if brake.is_pulled() { Err(Error::Interrupted) } else { Ok(()) }
        };
        if points.len() <= FEW * coordinates {
            task((points, out)).map_err(exception)?;
        } else {
            let tasks = points
                .par_chunks(POINTS_PER_TASK * coordinates)
                .zip(out.par_chunks_mut(POINTS_PER_TASK * width));
            brake.run(py, || Ok(tasks.map(task).find_first(Result::is_err).unwrap_or(Ok(()))?))?;
        }
        Ok(table.into_pyarray(py))
    }
}

/// Every action of `problem`.
pub(crate) fn actions(problem: &hjbkit::Problem) -> Vec<Action> {
    let all = |kind: fn(usize) -> Action| {
        (0..).map(kind).take_while(|&action| !problem.action_name(action).is_empty())
    };
    [Action::Continue, Action::Stop]
        .into_iter()
        .chain(all(Action::Singular))
        .chain(all(Action::Impulse))
        .collect()
}
