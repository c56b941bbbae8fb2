//! How far the state travels, and over what length the value bends, along each axis.

use super::axis::Rim;
use super::field::Field;
use super::model::Model;
use crate::expr::Slots;
use crate::{Action, Point};

/// The lengths round one point, along one axis.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lengths {
    pub centre: f64,
    /// How far the state goes before the problem ends or forgets.
    pub travel: f64,
    /// The width over which nodes should be densest.
    pub detail: f64,
    /// The length over which drift outweighs noise and jumps: the depth to which an end shapes the value.
    pub layer: f64,
    /// The same at each end, under the policy there.
    pub end_layers: [f64; 2],
    /// The nearest place where the action changes, if it is within reach.
    pub border: Option<f64>,
}

/// The lengths along each axis at `point`, under the policy in `field` or, without one, under a middling choice.
pub(super) fn lengths_at(model: &Model, point: &Point, field: Option<&Field>) -> Vec<Lengths> {
    let slots = model.definition().slots(point);
    let ranges = &model.generator.ranges;
    let controls = match field {
        Some(field) => match field.choice(model, point, 2) {
            (Action::Continue, choice) => choice.controls,
            _ => field.present().policy.choice(field.mesh.nearest(point.states()), 0, ranges.len()).controls,
        },
        None => ranges.at_share(&slots, |_| 0.6, 1.0).controls,
    };
    let axes = 0..model.axes.len();
    let fallback = |axis: usize| {
        let (state, x) = (model.state(axis), slots[model.slots[axis]]);
        [x.abs(), 0.25 * (state.high - state.low)]
            .into_iter()
            .find(|length| length.is_normal())
            .unwrap_or(1.0)
    };
    let own: Vec<Option<f64>> =
        axes.clone().map(|axis| travel(model, &slots, &controls, axis, fallback(axis))).collect();
    let derivatives = field.map(|field| (field.cost(model, point), field.derivatives(model, point)));
    let lengths = |axis: usize| {
        // A state without noise may be at rest here, and move only once another has.
        let moved = axes.clone().filter(|&other| other != axis).filter_map(|other| {
            let (mut slots, state) = (slots, model.state(other));
            let (x, step) = (slots[model.slots[other]], own[other].unwrap_or(fallback(other)));
            slots[model.slots[other]] =
                if x + step < state.high { x + step } else { 0.5 * (x + state.low.max(x - 2.0 * step)) };
            travel(model, &slots, &controls, axis, fallback(axis)).map(|length| 0.5 * length)
        });
        let (state, centre) = (model.state(axis), slots[model.slots[axis]]);
        let travel = moved
            .chain(own[axis])
            .reduce(f64::max)
            .unwrap_or(fallback(axis))
            .min(state.high - state.low)
            .max(1e-7 * centre.abs());
        let bend = derivatives.as_ref().zip(field).map_or(0.0, |((cost, found), field)| {
            let (slope, curvature) = (found.gradient[axis], found.hessian[axis][axis]);
            // How soon the slope changes tells nothing beside a turning point.
            let mut mirrored = point.clone();
            mirrored.states_mut()[model.axes[axis]] -= 2.0 * slope / curvature;
            let turns = !(field.derivatives(model, &mirrored).gradient[axis] * slope).gt(&0.0);
            (slope / cost).abs().max((curvature / cost).abs().sqrt()).max(if turns {
                0.0
            } else {
                (curvature / slope).abs()
            })
        });
        let shortest = if bend.is_finite() { (2.0 / bend).max(travel / 30.0) } else { travel / 4.0 };
        let border = field
            .and_then(|field| nearest_border(field, axis, point))
            .filter(|border| (border - centre).abs() < 2.0 * travel);
        let clear = border
            .map_or(f64::INFINITY, |border| (2.0 * (border - centre).abs()).max(0.25 * shortest.min(travel)));
        let layer = Motion::new(model, &slots, &controls, axis, 0.0).layer().unwrap_or(travel);
        let end_layers = [0, 1].map(|side| {
            let at_end = field.and_then(|field| layer_at_end(model, field, point, axis, side));
            at_end.map_or(layer, |thinner| thinner.clamp(layer / 8.0, layer))
        });
        Lengths { centre, travel, layer, end_layers, detail: 0.5 * travel.min(shortest).min(clear), border }
    };
    axes.clone().map(lengths).collect()
}

/// The layer at the node next to an exit. A control that flees the end makes it thinner.
fn layer_at_end(model: &Model, field: &Field, point: &Point, axis: usize, side: usize) -> Option<f64> {
    let (mesh, nearest) = (&field.mesh, field.mesh.nearest(point.states()));
    (mesh.axes[axis].rims[side] == Rim::Exit).then_some(())?;
    let first = nearest - mesh.index(nearest, axis) * mesh.strides[axis];
    let node = first + [1, mesh.axes[axis].len() - 2][side] * mesh.strides[axis];
    let controls = field.present().policy.choice(node, 0, model.generator.ranges.len()).controls;
    Motion::new(model, &mesh.slots(model, node, 0.0), &controls, axis, 0.0).layer()
}

/// Whether the only state has steady noise at an end, and cells there no wider than a few layers. The value's second
/// derivative is then bounded, and the mesh follows it.
pub(super) fn is_resolved_end(model: &Model, field: &Field, side: usize) -> bool {
    let (mesh, policy) = (&field.mesh, &field.present().policy);
    if model.definition().states.len() > 1 || !model.generator.jumps.is_empty() {
        return false;
    }
    let [end, next, third] = [0, 1, 2].map(|step| if side == 0 { step } else { mesh.len() - 1 - step });
    let controls = |node: usize| policy.choice(node, 0, model.generator.ranges.len()).controls;
    let near_end = |node: usize, chosen_at: usize| {
        let found = model.coefficients(&mesh.slots(model, node, 0.0), &controls(chosen_at));
        let speed = found.drift[0].abs() + (found.discount.abs() * found.spread[0]).sqrt();
        (found.spread[0], if found.running.is_finite() { speed } else { f64::INFINITY })
    };
    let ((spread, speed), (inner_spread, _)) = (near_end(end, next), near_end(third, third));
    (0.8..1.25).contains(&(inner_spread / spread))
        && speed * mesh.axes[0].cells[end].width[side] < 2.0 * spread
}

fn nearest_border(field: &Field, axis: usize, point: &Point) -> Option<f64> {
    let (mesh, nearest) = (&field.mesh, field.mesh.nearest(point.states()));
    let (nodes, x) = (&mesh.axes[axis].nodes, mesh.coordinate(point.states(), axis));
    let first = nearest - mesh.index(nearest, axis) * mesh.strides[axis];
    let action = |index: usize| field.present().policy.moves[first + index * mesh.strides[axis]].action();
    let cells = (1..nodes.len() - 2).filter(|&cell| action(cell) != action(cell + 1));
    cells
        .map(|cell| 0.5 * (nodes[cell] + nodes[cell + 1]))
        .min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()))
}

/// `None` if the state is at rest. `rough` is a guess at the answer.
fn travel(model: &Model, slots: &Slots, controls: &[f64], axis: usize, rough: f64) -> Option<f64> {
    let (found, state) = (model.coefficients(slots, controls), model.state(axis));
    let x = slots[model.slots[axis]];
    let mut beside = *slots;
    let step = if x + 1e-3 * rough < state.high { 1e-3 * rough } else { -1e-3 * rough };
    beside[model.slots[axis]] += step;
    let reversion = ((found.drift[axis] - model.coefficients(&beside, controls).drift[axis]) / step).max(0.0);
    let time_left = model.definition().horizon.unwrap_or(f64::INFINITY);
    let rate = found.discount.abs() + 1.0 / time_left + reversion;
    let Motion { drift, spread, jump } = Motion::new(model, slots, controls, axis, rate);
    let to_an_end =
        [x - state.low, state.high - x].into_iter().filter(|length| length.is_normal()).reduce(f64::min);
    let length = if rate > 0.0 {
        (2.0 * spread / rate).sqrt() + drift / rate
    } else {
        (2.0 * spread / drift).min(4.0 * to_an_end.unwrap_or(f64::INFINITY).max(jump))
    };
    Some(length.max(jump)).filter(|length| length.is_normal()).or(to_an_end.filter(|_| rate == 0.0))
}

/// The speed along an axis, half the variance of noise and jumps together, and the length of a jump.
struct Motion {
    drift: f64,
    spread: f64,
    jump: f64,
}

impl Motion {
    fn layer(&self) -> Option<f64> {
        Some((self.spread / self.drift).max(self.jump)).filter(|layer| layer.is_normal())
    }
    /// A jump that is rare against the `rate` of forgetting counts as shorter.
    fn new(model: &Model, slots: &Slots, controls: &[f64], axis: usize, rate: f64) -> Self {
        let (found, controlled) =
            (model.coefficients(slots, controls), model.generator.ranges.with_controls(slots, controls));
        let mut motion = Self { drift: found.drift[axis].abs(), spread: found.spread[axis], jump: 0.0 };
        for (shape, &jump_rate) in model.generator.jumps.iter().zip(&found.rates).filter(|pair| *pair.1 > 0.0)
        {
            let size = shape.typical_sizes(&controlled).nth(model.axes[axis]).unwrap_or(0.0).abs();
            motion.spread += 0.5 * jump_rate * size * size;
            motion.jump = motion.jump.max(size * (jump_rate / rate).sqrt().min(1.0));
        }
        motion
    }
}
