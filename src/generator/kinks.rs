//! Where formulas have a kink or a step along one state.

use crate::expr::Slots;
use crate::numerics::first_true;
use crate::problem::State;
use crate::{Expr, Var};

/// The kinks of `formulas`, sorted, inside the range of `state` that depend on no other variable but those
/// in `fixed`, whose values are in `slots`. `scale` is a rough length in that state.
pub(crate) fn kinks_along<'a>(
    formulas: impl IntoIterator<Item = &'a Expr>,
    state: &State,
    (slots, fixed): (&Slots, u64),
    scale: f64,
) -> Vec<f64> {
    let alone = |function: &Expr| function.variables() & !fixed == state.var.bit();
    let functions: Vec<Expr> = formulas.into_iter().flat_map(Expr::kink_functions).filter(alone).collect();
    if functions.is_empty() {
        return Vec::new();
    }
    let stations = stations(state, slots[state.var.slot()], scale);
    let mut kinks = Vec::new();
    for function in &functions {
        let at = |x: f64| function.eval_at(&with(slots, state.var, x));
        let values: Vec<f64> = stations.iter().map(|&x| at(x)).collect();
        for (ends, values) in stations.windows(2).zip(values.windows(2)) {
            if values[0] * values[1] <= 0.0 && values[0] != 0.0 {
                kinks.push(first_true(|x| at(x) * values[0].signum() <= 0.0, ends[0], ends[1]));
            }
        }
    }
    kinks.retain(|&kink| state.low < kink && kink < state.high);
    kinks.sort_by(f64::total_cmp);
    kinks.dedup_by(|next, kept| *next - *kept <= 1e-12 * kept.abs());
    kinks
}

fn with(slots: &Slots, var: Var, value: f64) -> Slots {
    let mut slots = *slots;
    slots[var.slot()] = value;
    slots
}

/// Ladders away from `centre`, close together near it.
fn stations(state: &State, centre: f64, scale: f64) -> Vec<f64> {
    let near = (-16..=24).map(|rung| scale * 1.35_f64.powi(rung));
    let far = (2..=10).map(|rung| scale * 100.0_f64.powi(rung));
    let mut stations: Vec<f64> = near.chain(far).flat_map(|step| [centre - step, centre + step]).collect();
    stations.extend([centre, state.low, state.high]);
    stations.retain(|x| x.is_finite() && (state.low..=state.high).contains(x));
    stations.sort_by(f64::total_cmp);
    stations
}
