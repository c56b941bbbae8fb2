//! Sample paths under the optimal policy.

use hjbkit::{Point, SamplePath, Simulation};

use super::{Block, Figure};
use crate::{Answer, Plot, Series};

const PATHS: usize = 6;
/// A longer path is thinned to about this many points.
const MOST_POINTS: usize = 1200;

/// A plot of the same few paths for each state.
pub(super) fn section(answer: &Answer) -> Vec<Block> {
    let start = start(answer);
    let body = match answer.solution().sample_paths(start, None, &Simulation::default().paths(PATHS)) {
        Ok(paths) => {
            let states = 0..start.states().len();
            Block::Figures(states.map(|state| figure(answer, start, &paths, state)).collect())
        }
        Err(error) => Block::Paragraph(format!("No paths could be drawn: {error}")),
    };
    vec![Block::heading("Sample paths"), body]
}

/// A point of the answer from which paths are worth seeing: we continue, and an exit is neither sure nor remote.
fn start(answer: &Answer) -> &Point {
    let continuing: Vec<_> = answer.rows.iter().filter(|row| row.action == "continue").collect();
    let row = if answer.solution().problem().is_exit_probability() {
        continuing
            .into_iter()
            .min_by(|first, second| (first.value - 0.25).abs().total_cmp(&(second.value - 0.25).abs()))
    } else if continuing.iter().any(|row| row.place.point == *answer.base()) {
        None
    } else {
        continuing.first().copied()
    };
    row.map_or(answer.base(), |row| &row.place.point)
}

fn figure(answer: &Answer, start: &Point, paths: &[SamplePath], state: usize) -> Figure {
    let name = answer.solution().problem().states()[state].name();
    let label = answer.study.state_label(name);
    let mut plot = Plot::new("t", label);
    let mut exits = Vec::new();
    for path in paths {
        let points: Vec<_> = path.times.iter().copied().zip(path.states[state].iter().copied()).collect();
        exits.extend(points.last().filter(|_| path.exited));
        plot = plot.series(Series::line("", thinned(&points)).thin());
    }
    if !exits.is_empty() {
        plot = plot.series(Series::dots("leaves the range", exits).color(6));
    }
    let caption = format!("Paths of {label} under the optimal policy, from {}.", answer.place(start, &[]));
    Figure::new(&format!("paths-{name}"), caption, plot.draw())
}

/// The first, lowest, highest and last of each run of points, so that no peak is lost.
fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let keep = |run: &[(f64, f64)]| {
        let by_height = |first: &usize, second: &usize| run[*first].1.total_cmp(&run[*second].1);
        let [lowest, highest] = [(0..run.len()).min_by(by_height), (0..run.len()).max_by(by_height)];
        let kept = |&index: &usize| [Some(0), lowest, highest, Some(run.len() - 1)].contains(&Some(index));
        (0..run.len()).filter(kept).map(|index| run[index]).collect::<Vec<_>>()
    };
    let run = if points.len() > MOST_POINTS { points.len().div_ceil(MOST_POINTS / 4) } else { 1 };
    points.chunks(run).flat_map(keep).collect()
}
