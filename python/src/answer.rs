//! A solved problem, and reading it at arrays of points.

use hjbkit::{Action, Error, Point};
use ndarray::{Array2, ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis, aview_mut1, aview1, s};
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
        self.answer.solution().plot_ranges().to_vec()
    }

    /// The value and its error.
    fn values<'py>(&self, points: PyReadonlyArray2<'py, f64>) -> PyResult<Table<'py>> {
        self.read(&points, 2, |point, mut out| {
            (out[0], out[1]) = self.answer.solution().value_with_error(point)?;
            Ok(())
        })
    }

    /// The index of the action in `Study.actions`, then the numbers chosen with it, padded with NaN.
    fn decisions<'py>(&self, points: PyReadonlyArray2<'py, f64>) -> PyResult<Table<'py>> {
        let problem = self.study.problem();
        let actions = actions(problem);
        let most = actions.iter().map(|&action| problem.decision_names(action).len()).max().unwrap_or(0);
        self.read(&points, 1 + most, |point, mut out| {
            let decision = self.answer.solution().at(point)?.decision;
            out[0] = actions.iter().position(|&action| action == decision.action).unwrap_or(0) as f64;
            out.slice_mut(s![1..=decision.controls.len()]).assign(&aview1(&decision.controls));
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
        fill: impl Fn(&Point, ArrayViewMut1<f64>) -> hjbkit::Result<()> + Sync,
    ) -> PyResult<Table<'py>> {
        let (py, points) = (points.py(), points.as_array());
        let mut table = Array2::from_elem((points.nrows(), width), f64::NAN);
        let brake = Brake::default();
        let task = |(points, mut out): (ArrayView2<f64>, ArrayViewMut2<f64>)| {
            let mut point = Point::new(vec![0.0; points.ncols() - 1]);
            for (row, out) in points.rows().into_iter().zip(out.rows_mut()) {
                point = point.at_time(row[0]);
                aview_mut1(point.states_mut()).assign(&row.slice(s![1..]));
                fill(&point, out)?;
            }
            if brake.is_pulled() { Err(Error::Interrupted) } else { Ok(()) }
        };
        if points.nrows() <= FEW {
            task((points.view(), table.view_mut())).map_err(exception)?;
        } else {
            let tasks = points
                .axis_chunks_iter(Axis(0), POINTS_PER_TASK)
                .into_par_iter()
                .zip(table.axis_chunks_iter_mut(Axis(0), POINTS_PER_TASK));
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
