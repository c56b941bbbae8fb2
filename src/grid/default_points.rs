//! Useful points to show when none were asked for.

use super::draft::kinks;
use super::lengths::lengths_at;
use super::level::Solver;
use super::model::Model;
use super::pilot::Pilot;
use crate::solution::even_points;
use crate::{Point, Problem, Result};

/// A state well inside the range, knowing nothing of the scale. A counter starts full.
pub(super) fn some_point(problem: &Problem) -> Point {
    let inside = |state: &crate::State| match (state.low.is_finite(), state.high.is_finite()) {
        _ if state.integer => {
            if state.high - state.low > 2.0 {
                state.high
            } else {
                state.low
            }
        }
        (true, true) => 0.5 * (state.low + state.high),
        (true, false) => state.low + state.low.abs().max(1.0),
        (false, true) => state.high - state.high.abs().max(1.0),
        (false, false) => 0.0,
    };
    Point::new(problem.0.states.iter().map(inside).collect::<Vec<_>>())
}

/// A kink of a payoff, or one typical move from a finite end, or the level that the state reverts to.
fn centre(model: &Model) -> Point {
    let (problem, mut point) = (model.definition(), some_point(&model.problem));
    for (axis, &index) in model.axes.iter().enumerate() {
        let (state, slots) = (model.state(axis), problem.slots(&point));
        let x = point.states()[index];
        let found = kinks(model, axis, &slots, x.abs().max(1.0));
        let drift_at = |x: f64| {
            let mut slots = slots;
            slots[model.slots[axis]] = x;
            model.coefficients(&slots, &model.generator.ranges.at_share(&slots, |_| 0.6, 1.0).controls).drift
                [axis]
        };
        let mut at_end = point.clone();
        let (end, inward) = if state.low.is_finite() { (state.low, 1.0) } else { (state.high, -1.0) };
        at_end.states_mut()[index] = if end.is_finite() { end } else { x };
        let (from, far) = (at_end.states()[index], x + 1e9 * inward);
        let depth = || {
            let lengths = lengths_at(model, &at_end, None)[axis];
            if problem.exit.is_some() { lengths.travel.min(5.0 * lengths.layer) } else { lengths.travel }
        };
        point.states_mut()[index] = match found.get(found.len() / 2) {
            Some(kink) => kink.at,
            None if (state.high - state.low).is_finite() || !end.is_finite() => x,
            None if model.generator.ranges.len() == 0 || model.axes.len() > 1 => {
                let reverts = inward > 0.0 && drift_at(from) > 0.0 && drift_at(far) < 0.0;
                if reverts {
                    crate::numerics::first_true(|x| drift_at(x) <= 0.0, from, far)
                } else {
                    end + inward * depth()
                }
            }
            None => end + inward * depth(),
        };
    }
    point
}

/// A range that holds the places where the action changes, unless a kink of a payoff already shows where to look.
fn round_the_borders(pilot: &Pilot) -> Option<(f64, f64)> {
    let (field, line) = (&pilot.field, &pilot.layout.axes[0]);
    let (nodes, start) = (&field.mesh.axes[0].nodes, field.mesh.regime_start(pilot.points[0].states()));
    let action = |index: usize| field.present().policy.moves[start + index].action();
    let mut cells =
        (1..nodes.len() - 3).filter(|&cell| action(cell) != action(cell + 1) && line.anchors.is_empty());
    let first = cells.next()?;
    let (first, last) = (nodes[first], nodes[cells.next_back().unwrap_or(first) + 1]);
    let low =
        if line.range.0.is_finite() { line.range.0 } else { first.min(line.shown.0.max(2.0 * first - last)) };
    Some((low, (last + 0.4 * (last - low)).min(line.range.1)))
}

/// Round numbers across the part of the range where the value and the policy vary.
pub(super) fn default_points(solver: &mut Solver) -> Result<Vec<Point>> {
    let model = solver.model;
    let mut centre = [centre(model)];
    let mut banded = None;
    for _ in 0..if model.axes.len() == 1 && model.can_intervene() { 2 } else { 0 } {
        let pilot = Pilot::new(solver, &centre)?;
        let Some((low, high)) = round_the_borders(&pilot) else { break };
        centre[0].states_mut()[model.axes[0]] = 0.5 * (low + high);
        banded = Some((low, high));
    }
    let pilot = Pilot::new(solver, &centre)?;
    let mut points = Vec::new();
    let count = if model.axes.len() == 1 && model.integers.is_empty() { 10 } else { 4 };
    let along = |axis: usize| {
        let (line, state) = (&pilot.layout.axes[axis], model.state(axis));
        let (low, high) = if (state.high - state.low).is_finite()
            && line.shown.1 - line.shown.0 > 0.2 * (state.high - state.low)
        {
            line.range
        } else {
            line.shown
        };
        let (low, high) = banded.unwrap_or((low, high));
        let mut values = even_points(low, high, count);
        let on_the_mesh = pilot.field.mesh.axes[axis].ends();
        values.retain(|&x| {
            (x != low || x == state.low && model.axes.len() == 1) && on_the_mesh.0 <= x && x <= on_the_mesh.1
        });
        values
    };
    let values: Vec<Vec<f64>> = (0..model.axes.len()).map(along).collect();
    let mut middle = centre[0].clone();
    for (values, &state) in values.iter().zip(&model.axes) {
        let x = middle.states()[state];
        middle.states_mut()[state] =
            values.iter().copied().min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs())).unwrap_or(x);
    }
    let counters = model.integers.iter().map(|&state| {
        let (low, high) = model.definition().states[state].range();
        (
            even_points(low, high, 4)
                .into_iter()
                .chain([high])
                .filter(|value| value.fract() == 0.0)
                .collect(),
            state,
        )
    });
    for (values, state) in values.into_iter().zip(model.axes.iter().copied()).chain(counters) {
        for x in values {
            let mut point = middle.clone();
            point.states_mut()[state] = x;
            if !points.contains(&point) {
                points.push(point);
            }
        }
    }
    // A relative tolerance is out of proportion where the value is next to 0.
    let size = |point: &Point| pilot.field.cost(model, point).abs();
    let mut sizes: Vec<f64> = points.iter().map(size).collect();
    sizes.sort_by(f64::total_cmp);
    let typical = sizes.get(sizes.len() * 3 / 4).copied().unwrap_or(0.0);
    let at_an_end = |point: &Point| {
        model.axes.iter().any(|&state| point.states()[state] == model.definition().states[state].low)
    };
    points.retain(|point| size(point) >= 0.02 * typical || size(point) == 0.0 && at_an_end(point));
    Ok(if points.is_empty() { centre.to_vec() } else { points })
}
