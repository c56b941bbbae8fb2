//! A first layout, from the points asked for, the lengths round them and the kinks of the formulas.

use super::axis::Rim;
use super::layout::{Anchor, AnchorKind, AxisLayout, End, Layout};
use super::lengths::Lengths;
use super::model::Model;
use super::rims::has_finite_value;
use super::stretch::{Focus, Stretch};
use crate::expr::Slots;
use crate::generator::kinks_along;
use crate::problem::{State, short};
use crate::{Edge, Error, Expr, Point, Result, Var};

/// The most kinks along an axis, and times, that the mesh follows.
const MOST_ANCHORS: usize = 10;
/// The weight of the logarithm with which nodes gather at an end where the value is not smooth.
const GRADING: f64 = 0.7;

/// `lengths` has those along each axis for some of the `points`.
pub(super) fn draft(model: &Model, points: &[Point], lengths: &[Vec<Lengths>]) -> Result<Layout> {
    let slots = model.definition().slots(&points[0]);
    let along = |axis: usize| lengths.iter().map(|all| all[axis]).collect::<Vec<_>>();
    let mut axes: Vec<AxisLayout> =
        (0..model.axes.len()).map(|axis| draft_axis(model, axis, &slots, &along(axis))).collect();
    for axis in 0..axes.len() {
        for side in (0..2).filter(|&side| model.state(axis).end(side).is_finite()) {
            if !is_finite_along_end(model, &axes, &slots, axis, side)? {
                let (state, end) = (model.state(axis), model.state(axis).end(side));
                if points.iter().any(|point| point.states()[model.axes[axis]] == end) {
                    let cause = format!(
                        "the value is infinite at {} = {}; ask for a point inside the range",
                        state.name,
                        short(end)
                    );
                    return Err(Error::invalid("point", cause));
                }
                axes[axis].grade(side, false);
            }
        }
    }
    Ok(Layout { axes, times: times(model, points, &slots) })
}

/// The kinks along an axis of the payoffs, and of the coefficients.
pub(super) fn kinks(model: &Model, axis: usize, slots: &Slots, scale: f64) -> Vec<Anchor> {
    let (problem, state) = (model.definition(), model.state(axis));
    let fixed = model.integers.iter().fold(0, |bits, &index| bits | problem.states[index].var.bit());
    let find = |formulas: Vec<&Expr>, kind: AnchorKind| {
        kinks_along(formulas, state, (slots, fixed), scale).into_iter().map(move |at| Anchor { at, kind })
    };
    let mut found: Vec<Anchor> = find(coefficients(model), AnchorKind::Between).collect();
    let payoffs: Vec<Anchor> =
        find(problem.stop.iter().chain([&problem.terminal]).collect(), AnchorKind::Node).collect();
    found.retain(|kink| payoffs.iter().all(|other| other.at != kink.at));
    found.extend(payoffs);
    let centre = slots[state.var.slot()];
    found.sort_by(|a, b| (a.at - centre).abs().total_cmp(&(b.at - centre).abs()));
    found.truncate(MOST_ANCHORS);
    found.sort_by(|a, b| a.at.total_cmp(&b.at));
    found
}

fn coefficients(model: &Model) -> Vec<&Expr> {
    let problem = model.definition();
    let noise = problem.noise.iter().flatten().map(|(_, volatility)| volatility);
    let rates = problem.jumps.iter().map(|jump| &jump.rate);
    [&problem.running, &problem.discount]
        .into_iter()
        .chain(&problem.drift)
        .chain(noise)
        .chain(rates)
        .collect()
}

fn draft_axis(model: &Model, axis: usize, slots: &Slots, lengths: &[Lengths]) -> AxisLayout {
    let state = model.state(axis);
    let nearest = |x: f64| {
        *lengths
            .iter()
            .min_by(|a, b| (a.centre - x).abs().total_cmp(&(b.centre - x).abs()))
            .expect("there is a point")
    };
    let kinks = kinks(model, axis, slots, lengths[0].travel.max(0.3 * lengths[0].centre.abs()));
    let reach = |factor: f64| {
        let ends = lengths.iter().map(|at| (at.centre - factor * at.travel, at.centre + factor * at.travel));
        ends.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), (from, to)| (low.min(from), high.max(to)))
    };
    let felt = |x: f64| x.is_finite() && (reach(6.0).0..=reach(6.0).1).contains(&x);
    let mut foci: Vec<(f64, f64)> = lengths.iter().map(|at| (at.centre, at.detail)).collect();
    foci.extend(
        kinks.iter().filter(|kink| felt(kink.at)).map(|kink| (kink.at, 0.7 * nearest(kink.at).detail)),
    );
    // Without a horizon a free boundary stays where it is, and is the main source of error.
    let still = model.definition().horizon.is_none() && model.axes.len() == 1;
    foci.extend(lengths.iter().filter(|_| still).filter_map(|at| Some((at.border?, 0.5 * at.detail))));
    for side in (0..2).filter(|&side| felt(state.end(side))) {
        let mut at_end = *slots;
        at_end[state.var.slot()] = state.end(side);
        let near = nearest(state.end(side));
        let jumps_out = !model.generator.jumps.is_empty() && model.definition().exit.is_some();
        if jumps_out || super::rims::can_cross(model, &at_end, axis, side, near.travel) {
            let distance = lengths.iter().map(|at| (at.centre - state.end(side)).abs()).fold(0.0, f64::max);
            let width = near.detail.min((distance / 3.0).max(near.detail / 8.0));
            foci.push((state.end(side), width.min((2.0 * near.end_layers[side]).max(width / 100.0))));
        }
    }
    let affine = is_affine(model, axis);
    if affine {
        // Any mesh is exact, and on cells this large the cuts have no effect.
        foci = vec![(lengths[0].centre, 1e12 * (reach(1.0).1 - reach(1.0).0))];
    }
    let stretch = Stretch { foci: merged(foci), ..Stretch::default() };
    let rims = [0, 1].map(|side| match state.edges[side] {
        _ if state.end(side).is_infinite() => Rim::Cut,
        Edge::Exit => Rim::Exit,
        Edge::Reflect => Rim::Reflect,
        Edge::Constrain => Rim::Constrain,
    });
    let beyond_kinks = |sign: f64| {
        kinks.iter().map(move |kink| {
            kink.at + sign * nearest(kink.at).travel.max(0.5 * (kink.at - nearest(kink.at).centre).abs())
        })
    };
    let cuts =
        [beyond_kinks(-1.0).fold(reach(4.0).0, f64::min), beyond_kinks(1.0).fold(reach(4.0).1, f64::max)];
    let ends = [0, 1].map(|side| {
        if rims[side] == Rim::Cut { End::Open { cut: cuts[side], closed: false } } else { End::Plain }
    });
    let mut layout = AxisLayout {
        range: (state.low, state.high),
        rims,
        ends,
        stretch,
        anchors: Vec::new(),
        shown: shown(state, lengths),
        affine,
    };
    // Oblique stencils need a mesh that is smooth throughout, so only one state has anchors.
    for kink in kinks.into_iter().filter(|_| model.axes.len() == 1) {
        let level = |x: f64| layout.stretch.at(x).0;
        let others = layout
            .anchors
            .iter()
            .map(|anchor| anchor.at)
            .chain([state.low, state.high].into_iter().filter(|end| end.is_finite()));
        if others.map(|other| (level(other) - level(kink.at)).abs()).all(|gap| gap > 1e-4) {
            layout.anchors.push(kink);
        }
    }
    layout
}

/// Whether the value is affine along an axis: it has no ends, and enters nothing but payoffs, at a fixed slope.
fn is_affine(model: &Model, axis: usize) -> bool {
    let (problem, state, generator) = (model.definition(), model.state(axis), &model.generator);
    let affine = |payoff: &Expr| {
        payoff
            .quadratic_in(&[state.var])
            .is_some_and(|form| form.square[0][0].is_zero() && form.linear[0].variables() == 0)
    };
    let terms = generator.terms.variables[crate::generator::DISCOUNT..].iter().copied();
    let mut others = terms
        .chain(generator.jumps.iter().map(|jump| jump.variables))
        .chain(problem.controls.iter().map(|control| control.set.variables()));
    state.range() == (f64::NEG_INFINITY, f64::INFINITY)
        && !model.can_intervene()
        && problem.discount.variables() == 0
        && problem.exit.is_none()
        && [&problem.running, &problem.terminal].into_iter().all(affine)
        && others.all(|variables| variables & state.var.bit() == 0)
}

/// The points, a few details to either side, and any end of the range that is nearly as close.
fn shown(state: &State, lengths: &[Lengths]) -> (f64, f64) {
    let margin = |at: &Lengths| (4.0 * at.detail).min(1.5 * at.travel);
    let low = lengths.iter().map(|at| at.centre - margin(at)).fold(f64::INFINITY, f64::min);
    let high = lengths.iter().map(|at| at.centre + margin(at)).fold(f64::NEG_INFINITY, f64::max);
    let near = 0.3 * (high - low);
    (
        if low - near < state.low { state.low } else { low },
        if high + near > state.high { state.high } else { high },
    )
}

/// Foci from centres and widths. Close ones become one, and distant ones get nodes between them.
fn merged(mut wanted: Vec<(f64, f64)>) -> Vec<Focus> {
    wanted.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut kept: Vec<(f64, f64)> = Vec::new();
    for (centre, width) in wanted {
        if kept.iter().all(|other| (centre - other.0).hypot(other.1) > 1.5 * width) {
            kept.push((centre, width));
        }
    }
    let (low, high) = kept
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), at| (low.min(at.0), high.max(at.0)));
    if kept.iter().all(|at| 5.0 * at.1 < high - low) {
        kept.push((0.5 * (low + high), 0.3 * (high - low)));
    }
    let weight = (kept.len() as f64).powf(-0.6);
    kept.into_iter().map(|(centre, width)| Focus { centre, width, weight }).collect()
}

impl AxisLayout {
    /// Gathers nodes geometrically towards a finite end, which is itself a node if `closed`.
    pub fn grade(&mut self, side: usize, closed: bool) {
        let end = self.limit(side);
        let places = self
            .stretch
            .foci
            .iter()
            .map(|focus| if focus.centre == end { focus.width } else { (focus.centre - end).abs() });
        let distance = places
            .chain(self.anchors.iter().map(|anchor| (anchor.at - end).abs()))
            .fold(self.range.1 - self.range.0, f64::min);
        self.stretch.grading[side] = (end, GRADING);
        self.ends[side] = End::Open { cut: end + [0.1, -0.1][side] * distance, closed };
        if !closed {
            self.rims[side] = Rim::Cut;
            *[&mut self.shown.0, &mut self.shown.1][side] = [f64::max, f64::min][side](
                [self.shown.0, self.shown.1][side],
                end + [0.3, -0.3][side] * distance,
            );
        }
    }
}

/// Looks at an end in the middle, and where it meets the other ends.
fn is_finite_along_end(
    model: &Model,
    axes: &[AxisLayout],
    slots: &Slots,
    axis: usize,
    side: usize,
) -> Result<bool> {
    let mut places = vec![*slots];
    for other in (0..axes.len()).filter(|&other| other != axis) {
        for end in (0..2).filter(|&end| axes[other].ends[end] == End::Plain && other < axis) {
            let mut corner = *slots;
            corner[model.slots[other]] = axes[other].limit(end);
            places.push(corner);
        }
    }
    for mut place in places {
        place[model.slots[axis]] = axes[axis].limit(side);
        if !has_finite_value(model, &place, axis, side, axes[axis].stretch.foci[0].width)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The kinks in time, and the times asked for if they are few.
fn times(model: &Model, points: &[Point], slots: &Slots) -> Vec<(f64, bool)> {
    let problem = model.definition();
    let Some(horizon) = problem.horizon else { return Vec::new() };
    let clock = State {
        name: "t".into(),
        var: Var::TIME,
        low: 0.0,
        high: horizon,
        integer: false,
        edges: [Edge::Exit; 2],
    };
    let mut middle = *slots;
    middle[Var::TIME.slot()] = 0.5 * horizon;
    let formulas = coefficients(model).into_iter().chain(&problem.stop);
    let kinks = kinks_along(formulas, &clock, (&middle, 0), 0.05 * horizon).into_iter().take(MOST_ANCHORS);
    let mut times: Vec<(f64, bool)> = kinks.map(|time| (time, true)).collect();
    let root = |time: f64| (1.0 - time / horizon).sqrt();
    for time in points.iter().map(Point::time) {
        let others = times.iter().map(|pinned| pinned.0).chain([0.0]);
        if time < horizon && others.map(root).all(|other| (other - root(time)).abs() > 0.1) {
            times.push((time, false));
        }
    }
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    times
}
