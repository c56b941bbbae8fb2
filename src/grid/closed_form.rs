//! The best controls without a search: those that enter quadratically, and those with a known maximiser.
//!
//! Which differences the scheme uses depends on the drift, and so on the controls. Each choice of differences
//! gives a candidate, and the discrete Hamiltonian decides between them, as in Godunov's scheme.

use super::axis::Rim;
use super::hamiltonian::Hamiltonian;
use crate::Controls;
use crate::generator::Terms;
use crate::problem::Probe;
use crate::search::{Choice, Spot};

#[derive(Clone, Copy)]
struct Candidate<const D: usize> {
    controls: Controls,
    cost: f64,
    drift: [f64; D],
    upwinded: u8,
}

impl<const D: usize> Hamiltonian<'_, D> {
    /// Sets the quadratic controls, given the others and the weights of the jumps, and returns the cost.
    pub fn closed_form(&mut self, controls: &mut Controls) -> f64 {
        self.weigh_centrally();
        let mut best = self.candidate(*controls);
        for axis in (0..D).filter(|&axis| self.model.steered[axis]) {
            let (rim, side) = (self.site.rims[axis], usize::from(best.drift[axis] > 0.0));
            let outward = rim.is_some_and(|(outward, _)| outward == side);
            if best.upwinded >> axis & 1 == 0 && rim.is_none()
                || rim.is_some_and(|(_, rim)| rim != Rim::Reflect) && !outward
            {
                continue;
            }
            let mut sided = [best; 2];
            for turn in [side, 1 - side] {
                self.weigh_upwind(axis, turn);
                sided[turn] = self.candidate(best.controls);
                best = if sided[turn].cost < best.cost { sided[turn] } else { best };
                let consistent = usize::from(sided[turn].drift[axis] > 0.0) == turn;
                if turn == side && consistent && rim.is_none() && !self.site.is_kinked(axis, 0) {
                    break;
                }
            }
            if sided[0].drift[axis] > 0.0 && sided[1].drift[axis] < 0.0 {
                let resting = self.resting(axis, sided);
                best = if resting.cost < best.cost { resting } else { best };
            } else if D > 1 {
                self.weigh_upwind(axis, usize::from(best.drift[axis] > 0.0));
            }
        }
        *controls = best.controls;
        best.cost
    }

    fn candidate(&mut self, mut controls: Controls) -> Candidate<D> {
        let any = self.evaluator.minimize_quadratic(
            &self.weights,
            &self.model.generator.ranges,
            &self.reach,
            &mut controls,
        );
        let priced = self.priced_candidate(controls);
        Candidate { cost: if any { priced.cost } else { f64::INFINITY }, ..priced }
    }

    fn priced_candidate(&mut self, controls: Controls) -> Candidate<D> {
        let cost = self.price(&controls);
        let drift = std::array::from_fn(|axis| self.evaluator.values[Terms::drift(axis)]);
        Candidate { controls, cost, drift, upwinded: self.stencil.upwinded }
    }

    /// The weights where the drift towards `side` outweighs the diffusion.
    fn weigh_upwind(&mut self, axis: usize, side: usize) {
        let (site, sign) = (&self.site, [-1.0, 1.0][side]);
        let inverse = site.cells[axis].inverse[side];
        self.weights[Terms::drift(axis)] = match site.rims[axis] {
            Some((outward, Rim::Reflect)) if outward == side => 0.0,
            Some((outward, _)) if outward == side => sign * self.penalty * inverse,
            Some(_) => site.sided_slope(axis, side),
            None => {
                let ((central, bend), slope) = (site.central(axis), site.sided_slope(axis, side));
                self.weights[Terms::spread(D, axis, axis)] = bend + 2.0 * sign * (central - slope) * inverse;
                slope
            }
        };
    }

    /// The controls with no drift along `axis`, between candidates that drift up and down.
    fn resting(&mut self, axis: usize, [mut up, mut down]: [Candidate<D>; 2]) -> Candidate<D> {
        let binding = self.site.rims[axis].filter(|(_, rim)| matches!(rim, Rim::Exit | Rim::Constrain));
        if let Some((outward, _)) =
            binding.filter(|_| self.model.generator.terms.quadratic_controls.len() > 1)
        {
            // Several controls share the burden of a constraint at one price, found here by bisection.
            let free = self.site.sided_slope(axis, 1 - outward);
            let (mut least, mut most) = (1e-20_f64, 1.0);
            for _ in 0..24 {
                let share = (least * most).sqrt();
                self.weights[Terms::drift(axis)] =
                    free + [-1.0, 1.0][outward] * share * self.penalty * self.site.cells[axis].inverse[0];
                let trial = self.candidate(up.controls);
                *(if usize::from(trial.drift[axis] > 0.0) == outward { &mut least } else { &mut most }) =
                    share;
                *(if trial.drift[axis] > 0.0 { &mut up } else { &mut down }) = trial;
            }
        }
        // The drift is a quadratic along the segment between the two. Starting from the end where it is smaller
        // keeps the digits of the root.
        let (from, to) = if up.drift[axis] < -down.drift[axis] { (up, down) } else { (down, up) };
        let along = |share: f64| {
            Controls::new(
                from.controls
                    .iter()
                    .zip(to.controls.iter())
                    .map(|(&a, &b)| if a == b { a } else { a + share * (b - a) }),
            )
        };
        let (first, middle, last) =
            (from.drift[axis], self.priced_candidate(along(0.5)).drift[axis], to.drift[axis]);
        let (linear, square) = (4.0 * middle - 3.0 * first - last, 2.0 * (first + last) - 4.0 * middle);
        let root = (linear * linear - 4.0 * square * first).max(0.0).sqrt().copysign(-first);
        self.priced_candidate(along((-2.0 * first / (linear + root)).clamp(0.0, 1.0)))
    }

    /// Sets the controls that have a known maximiser. Says whether each gave a number.
    pub fn apply_maximizers(&mut self, choice: &mut Choice) -> bool {
        let (model, problem) = (self.model, self.model.definition());
        self.price(&choice.controls);
        self.weigh_centrally();
        let mut slots = self.evaluator.slots;
        let axis_of = |state: usize| model.axes.iter().position(|&known| known == state);
        for &(var, probe) in &problem.probes {
            let found = match probe {
                Probe::Value => Some(self.site.value),
                Probe::Slope(state) => axis_of(state).map(|axis| match self.stencil.upwinded >> axis & 1 {
                    0 => self.weights[Terms::drift(axis)],
                    _ => self
                        .site
                        .sided_slope(axis, usize::from(self.evaluator.values[Terms::drift(axis)] > 0.0)),
                }),
                Probe::Curvature(first, second) => {
                    axis_of(first).zip(axis_of(second)).map(|(first, second)| {
                        self.weights[Terms::spread(D, first, second)]
                            * if first == second { 1.0 } else { 0.5 }
                    })
                }
            };
            slots[var.slot()] = problem.sign() * found.unwrap_or(f64::NAN);
        }
        let ranges = &model.generator.ranges;
        for &index in &model.known {
            let control = &problem.controls[index];
            let best = control.maximizer.as_ref().map_or(f64::NAN, |best| best.eval_at(&slots));
            if !best.is_finite() {
                return false;
            }
            let nearest = |piece: usize| {
                let (low, high) = ranges.within_reach(
                    index,
                    ranges.ends(index, piece, &slots, &choice.controls),
                    self.reach[index],
                );
                (piece, best.max(low).min(high))
            };
            let pieces = (0..ranges.pieces(index)).map(nearest);
            let (piece, value) =
                pieces.min_by(|a, b| (a.1 - best).abs().total_cmp(&(b.1 - best).abs())).unwrap_or((0, best));
            (choice.controls[index], slots[control.var.slot()]) = (value, value);
            (choice.places[index].piece, choice.places[index].spot) = (piece as u16, Spot::Inside);
        }
        ranges.mark_ends(&slots, choice, &model.known);
        // A first-order condition can point the wrong way while the values are still a guess.
        let before = self.plain;
        self.price(&choice.controls)
            <= before + 0.05 * (self.evaluator.values[0].abs() + self.stencil.apply(&self.site).abs())
    }
}
