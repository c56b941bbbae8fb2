//! The part of a solution that text and plots show.

use hjbkit::Point;

use super::{Answer, Place};

impl Answer {
    /// `point` as a request would give it, but for the coordinates in `free`: `t = 0, n = 4`.
    pub(crate) fn place(&self, point: &Point, free: &[&str]) -> String {
        Place::new(self.solution().problem(), point).text(free)
    }

    /// The point through which policies are described and plots are cut: the middle one of those at the
    /// first point's time and integer states.
    pub(crate) fn base(&self) -> &Point {
        let first = &self.rows[0].place.point;
        let states = self.solution().problem().states();
        let is_beside_first = |point: &&Point| {
            let mut integers = (0..states.len()).filter(|&index| states[index].is_integer());
            point.time() == first.time()
                && integers.all(|index| point.states()[index] == first.states()[index])
        };
        let beside: Vec<&Point> = self.points().filter(is_beside_first).collect();
        beside[(beside.len() - 1) / 2]
    }

    /// The part of a state's range to show: what the solver suggests, the points and the switch points.
    pub(crate) fn range(&self, state: usize) -> (f64, f64) {
        let values = self.points().map(|point| point.states()[state]);
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values.fold(self.solution().plot_ranges()[state], widen);
        let (floor, ceiling) = self.solution().problem().states()[state].range();
        let margin = 0.05 * (high - low);
        let around =
            self.solution().switch_points().iter().flat_map(|switch| [switch - margin, switch + margin]);
        around.map(|value| value.clamp(floor, ceiling)).fold((low, high), widen)
    }

    /// The indices of the continuous states.
    pub(crate) fn continuous(&self) -> Vec<usize> {
        let states = self.solution().problem().states();
        (0..states.len()).filter(|&index| !states[index].is_integer()).collect()
    }
}
