//! The local minimum of a function of one variable, which may have a kink there.

/// The first step, relative to the size of the start.
const FIRST_STEP: f64 = 1e-3;
/// The step that tells whether an end of the range is a minimum.
const PROBE: f64 = 1e-6;
const GOLDEN: f64 = 0.381_966;
const MAX_STEPS: usize = 100;

/// A value of the variable and its cost.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub at: f64,
    pub cost: f64,
}

pub(super) const MISSING: Sample = Sample { at: f64::NAN, cost: f64::INFINITY };

/// A function on a closed range.
pub(super) struct Line<'a> {
    pub cost: &'a mut dyn FnMut(f64) -> f64,
    pub low: f64,
    pub high: f64,
    /// Costs closer than this are equal.
    pub slack: f64,
    /// A size for steps from 0. Too small a one only costs time.
    pub unit: f64,
    /// Whether a kink is to be expected, so that a parabola that fits by chance must not end the search.
    pub kinked: bool,
}

/// The best sample, in the middle, and its two nearest neighbours on each side.
pub(super) type Bracket = [Sample; 5];

fn insert(bracket: &mut Bracket, new: Sample) {
    let [far_left, left, best, right, far_right] = *bracket;
    *bracket = match (new.at < best.at, new.cost < best.cost) {
        (true, true) => [far_left, left, new, best, right],
        (true, false) => [left, new, best, right, far_right],
        (false, true) => [left, best, new, right, far_right],
        (false, false) => [far_left, left, best, new, right],
    };
}

impl Line<'_> {
    pub fn sample(&mut self, at: f64) -> Sample {
        let cost = (self.cost)(at);
        Sample { at, cost: if cost.is_nan() { f64::INFINITY } else { cost } }
    }

    fn size(&self, at: f64) -> f64 {
        let width = self.high - self.low;
        (if at == 0.0 { self.unit } else { at.abs() }).min(width).max(1e-9 * at.abs())
    }

    /// Walks downhill from `start`. Of equal costs, it prefers an end.
    pub fn descend(&mut self, start: Sample) -> Sample {
        if !(start.at.is_finite() && start.cost.is_finite()) || self.low >= self.high {
            return start;
        }
        let mut bracket = [MISSING, MISSING, start, MISSING, MISSING];
        let mut level_end = None;
        for _ in 0..MAX_STEPS {
            let [_, left, best, right, _] = bracket;
            let (end, behind) = if right.at.is_nan() && best.at < self.high {
                (self.high, left)
            } else if left.at.is_nan() && best.at > self.low {
                (self.low, right)
            } else {
                break;
            };
            let at_an_end = best.at == self.low || best.at == self.high;
            let first = self.size(best.at) * if at_an_end { PROBE } else { FIRST_STEP };
            let step = if best.at == start.at { first } else { stride(&bracket, behind) };
            let next = self.step_until_change(best, step, end);
            if next.at == end && (next.cost - best.cost).abs() <= self.slack {
                level_end = Some(next);
            }
            if next.at.is_infinite() && next.cost < best.cost {
                return next;
            }
            insert(&mut bracket, next);
        }
        let found = self.refine(bracket);
        level_end.filter(|end| end.cost <= found.cost + self.slack).unwrap_or(found)
    }

    /// The first of ever longer steps towards `end` at which the cost differs from that of `from`.
    fn step_until_change(&mut self, from: Sample, mut step: f64, end: f64) -> Sample {
        for _ in 0..8 {
            if step >= (end - from.at).abs() {
                break;
            }
            let next = self.sample(from.at + step.copysign(end - from.at));
            if (next.cost - from.cost).abs() > self.slack {
                return next;
            }
            step *= 30.0;
        }
        self.sample(end)
    }

    /// Shrinks a bracket by parabolas where the cost is smooth, and by crossing secants where it is not.
    pub fn refine(&mut self, mut bracket: Bracket) -> Sample {
        if !self.leave_end(&mut bracket) {
            return bracket[2];
        }
        let mut smooth = true;
        let mut widths = [f64::INFINITY; 4];
        for step in 0..MAX_STEPS {
            let [far_left, left, best, right, far_right] = bracket;
            let width = right.at - left.at;
            let floors = [floor(far_left, left, best, right), floor(far_right, right, best, left)];
            let corner = if floors[0].cost <= floors[1].cost { floors[0] } else { floors[1] };
            if best.cost - corner.cost <= self.slack
                || !(1e-14 * best.at.abs()..f64::INFINITY).contains(&width)
            {
                break;
            }
            let (parabola, span) = nearest_parabola(&bracket);
            let narrow = !self.kinked && span <= 5.0 * FIRST_STEP * self.size(best.at);
            let mut at = if smooth { parabola.vertex() } else { corner.at };
            let settled = smooth && best.cost - parabola.cost(at) <= self.slack && parabola.curvature > 0.0;
            if settled && narrow {
                break;
            }
            let wider_side =
                if best.at - left.at > right.at - best.at { left.at } else { right.at } - best.at;
            if settled {
                at = best.at
                    + (FIRST_STEP * self.size(best.at))
                        .min(if self.kinked { 0.02 } else { 0.5 } * wider_side.abs())
                        .copysign(wider_side);
            } else if !(left.at < at && at < right.at) || at == best.at || width > 0.7 * widths[step % 4] {
                at = best.at + GOLDEN * wider_side;
            }
            widths[step % 4] = width;
            let new = self.sample(at);
            let miss = (new.cost - parabola.cost(at)).abs();
            let as_promised = miss <= 0.01 * (best.cost - new.cost) + self.slack;
            insert(&mut bracket, new);
            if smooth && narrow && as_promised && at == parabola.vertex() {
                break;
            }
            smooth = as_promised
                || miss < (new.cost - corner.cost).abs()
                || miss < 0.2 * (new.cost - best.cost).abs();
        }
        bracket[2]
    }

    /// Whether the best sample has a neighbour on each side, after a look inside from an end.
    fn leave_end(&mut self, bracket: &mut Bracket) -> bool {
        let [_, left, best, right, _] = *bracket;
        let inside = match (left.at.is_nan(), right.at.is_nan()) {
            (false, false) => return true,
            (true, true) => return false,
            (true, false) => right,
            (false, true) => left,
        };
        let mut step = PROBE * self.size(best.at);
        while 0.0 < step && step < 0.5 * (inside.at - best.at).abs() {
            let probe = self.sample(best.at + step.copysign(inside.at - best.at));
            if probe.cost < best.cost - self.slack {
                insert(bracket, probe);
                return true;
            }
            if probe.cost > best.cost + self.slack {
                break;
            }
            step *= 30.0;
        }
        false
    }
}

/// The length of the next step downhill: a little past where a parabola expects the minimum.
fn stride(bracket: &Bracket, behind: Sample) -> f64 {
    let best = bracket[2];
    let last = (best.at - behind.at).abs();
    let before = if behind.at < best.at { bracket[0] } else { bracket[4] };
    let parabola = Parabola::through(best, behind, before);
    let ahead = (parabola.vertex() - best.at) * (best.at - behind.at).signum();
    if parabola.curvature > 0.0 { (2.0 * ahead).clamp(last, 300.0 * last) } else { 3.0 * last }
}

/// The lowest that a convex function can be between `near` and `best`, and where.
fn floor(far: Sample, near: Sample, best: Sample, opposite: Sample) -> Sample {
    let inner_slope = (opposite.cost - best.cost) / (opposite.at - best.at);
    let outer_slope = (near.cost - far.cost) / (near.at - far.at);
    let gap = near.at - best.at;
    let share = (near.cost - best.cost - outer_slope * gap) / ((inner_slope - outer_slope) * gap);
    let convex = (near.cost - best.cost) / gap.abs() <= outer_slope * gap.signum();
    let off_the_line = (near.cost - best.cost - outer_slope * gap).abs();
    if off_the_line <= 1e-3 * (near.cost - best.cost) && !(convex && (0.0..1.0).contains(&share)) {
        Sample { at: best.at + 1e-2 * gap, cost: best.cost - off_the_line }
    } else if convex && (0.0..1.0).contains(&share) {
        Sample { at: best.at + share * gap, cost: best.cost + inner_slope * share * gap }
    } else {
        Sample { at: best.at + GOLDEN * gap, cost: best.cost + inner_slope * gap }
    }
}

/// The parabola through the best sample and the two nearest to it, and the span of the three.
fn nearest_parabola(&[far_left, left, best, right, far_right]: &Bracket) -> (Parabola, f64) {
    let (first, second) = if best.at - far_left.at < right.at - best.at {
        (left, far_left)
    } else if far_right.at - best.at < best.at - left.at {
        (right, far_right)
    } else {
        (left, right)
    };
    (Parabola::through(best, first, second), (second.at - first.at).abs().max((second.at - best.at).abs()))
}

struct Parabola {
    origin: Sample,
    slope: f64,
    curvature: f64,
}

impl Parabola {
    fn through(origin: Sample, first: Sample, second: Sample) -> Self {
        let secant = |other: Sample| (other.cost - origin.cost) / (other.at - origin.at);
        let curvature = (secant(second) - secant(first)) / (second.at - first.at);
        Self { origin, slope: secant(first) - curvature * (first.at - origin.at), curvature }
    }

    fn vertex(&self) -> f64 {
        self.origin.at - 0.5 * self.slope / self.curvature
    }

    fn cost(&self, at: f64) -> f64 {
        let step = at - self.origin.at;
        self.origin.cost + step * (self.slope + step * self.curvature)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minimum(f: impl Fn(f64) -> f64, low: f64, high: f64, start: f64) -> (f64, usize) {
        let mut calls = 0;
        let mut cost = |u: f64| {
            calls += 1;
            f(u)
        };
        let mut line = Line { cost: &mut cost, low, high, slack: 1e-13, unit: 1.0, kinked: false };
        let start = line.sample(start);
        (line.descend(start).at, calls)
    }

    #[test]
    fn a_good_start_costs_four_evaluations() {
        let (at, calls) = minimum(|u| u.exp() - 2.0 * u, 0.0, 5.0, 0.6933);
        assert!((at - 2.0_f64.ln()).abs() < 1e-6 && calls <= 4, "{at} after {calls}");
    }

    #[test]
    fn a_kink_is_found_in_few_steps() {
        let (at, calls) = minimum(|u| (3.0 * (u - 0.7)).max(0.49 - u * u) + u * u, 0.0, 1.0, 0.9);
        assert!(at <= 0.7 + 1e-12, "{at} after {calls}");
        let (at, calls) = minimum(|u| (u.exp() - 2.0).max(2.0_f64.ln() - u), 0.0, 1.0, 0.6);
        assert!((at - 2.0_f64.ln()).abs() < 1e-11 && calls <= 20, "{at} after {calls}");
    }

    #[test]
    fn far_minima_and_ends_are_reached() {
        assert!((minimum(|u| (u / 1e6 - 1.0).powi(2), 0.0, f64::INFINITY, 0.0).0 / 1e6 - 1.0).abs() < 1e-5);
        assert_eq!(minimum(|u| u, 1.0, 2.0, 1.5).0, 1.0);
        assert_eq!(minimum(|u| (-u).exp(), 0.0, f64::INFINITY, 1.0).0, f64::INFINITY);
    }
}
