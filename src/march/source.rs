//! What one source of jumps takes from survival: E[δ(x) − δ(x − Z)], where δ is 0 outside the range.

use super::forcing::{Staircase, prominent_step};
use super::kernel::{Kernel, Ray};
use super::panel::{History, Node, Polynomial, SIZE};
use super::sizes::{Sizes, ray_of};
use crate::expr::Slots;
use crate::generator::{JumpShape, LANDING_SLACK};

/// A number that is linear in the unknown panel.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Loss {
    /// The part that the history gives.
    pub known: f64,
    /// The weights of the coefficients of g in t = 2 z / width, looking back from the node.
    pub weights: Polynomial,
}

impl Loss {
    pub fn add(&mut self, factor: f64, known: f64, weights: Polynomial) {
        self.known += factor * known;
        self.weights = std::array::from_fn(|power| self.weights[power] + factor * weights[power]);
    }

    pub fn value(&self, backward: &Polynomial) -> f64 {
        self.known + self.weights.iter().zip(backward).map(|(weight, g)| weight * g).sum::<f64>()
    }
}

/// One source of jumps, with its tables.
#[derive(Clone)]
pub(super) struct Source<'a> {
    pub sizes: Sizes<'a>,
    pub kernel: Option<Kernel>,
    /// Whether the sloped pieces are the same for all states and controls.
    pub steady: bool,
    /// The staircase of the panel at hand, once a node has used it.
    pub staircase: Option<Staircase>,
    /// How many times its roughness is added to the staircase, to test a choice against the smoothing.
    pub handicap: f64,
    kinks: Vec<f64>,
}

impl<'a> Source<'a> {
    pub fn new(shape: &'a JumpShape, steady: bool) -> Self {
        let kinks = shape.law().map_or(Vec::new(), |law| law.kinks());
        Self {
            sizes: Sizes::new(shape),
            kernel: shape.law().map(Kernel::new),
            steady,
            staircase: None,
            handicap: 0.0,
            kinks,
        }
    }

    pub fn has_staircase(&self) -> bool {
        self.steady && self.kernel.as_ref().is_some_and(|kernel| kernel.atoms.is_some())
    }

    pub fn loss(&mut self, history: &History, node: Node, slots: &Slots) -> Loss {
        if self.sizes.split(slots) {
            return self.piecewise_loss(history, node);
        }
        let weight = |power: usize| {
            self.sizes
                .expect(slots, &[node.offset], |size| near_weights(node, size.clamp(0.0, node.offset))[power])
        };
        let weights = std::array::from_fn(weight);
        Loss { weights, known: self.general_loss(history, node, slots, &[0.0; SIZE]) }
    }

    /// The loss when g in the panel has the coefficients `backward`.
    pub fn value(&mut self, history: &History, node: Node, slots: &Slots, backward: &Polynomial) -> f64 {
        if self.sizes.split(slots) {
            self.piecewise_loss(history, node).value(backward)
        } else {
            self.general_loss(history, node, slots, backward)
        }
    }

    fn piecewise_loss(&mut self, history: &History, node: Node) -> Loss {
        let x = history.end() + node.offset;
        let inside = x * (1.0 + LANDING_SLACK);
        let shape = self.sizes.shape;
        let mut loss = Loss::default();
        // Summation by parts leaves a term at each border between pieces where the size jumps.
        let mut reached = 0.0;
        for index in 0..self.sizes.pieces.len() {
            let piece = self.sizes.pieces[index];
            let ray = ray_of(&piece);
            let size = |y: f64| if piece.slope == 0.0 { piece.intercept } else { ray.size(y) };
            let low = if index == 0 { f64::NEG_INFINITY } else { piece.low };
            let (first, last) = (size(low).clamp(0.0, x), size(piece.high).clamp(0.0, x));
            if (first - reached).abs() > 1e-15 * first {
                let tail = shape.tail(low);
                add_mass(&mut loss, tail, history, node, first);
                add_mass(&mut loss, -tail, history, node, reached);
            }
            reached = last;
            if let Some(kernel) = self.kernel.as_mut().filter(|_| last > first) {
                for (sign, to) in [(1.0, last), (-1.0, first)].into_iter().filter(|end| end.1 > 0.0) {
                    let (known, weights) = kernel.integrate(history, node, ray, to);
                    loss.add(sign, known, weights);
                }
            }
            if history.initial > 0.0 && size(piece.high) > inside {
                let crossing = if piece.slope == 0.0 { low } else { ray.draw(inside).max(low) };
                let smoothing =
                    if crossing > low { self.smoothing(history, node, ray, crossing) } else { 0.0 };
                loss.known += history.initial * (shape.tail(crossing) - shape.tail(piece.high) + smoothing);
            }
        }
        loss
    }

    /// What smoothing the staircase adds to the chance of leaving.
    fn smoothing(&mut self, history: &History, node: Node, ray: Ray, crossing: f64) -> f64 {
        let atoms = self.kernel.as_ref().and_then(|kernel| kernel.atoms.as_ref());
        let Some(atoms) = atoms.filter(|_| self.steady) else { return 0.0 };
        let known = self.staircase.filter(|staircase| staircase.ray == ray);
        let staircase = known.unwrap_or_else(|| Staircase::new(atoms, ray, history.end(), node.width));
        self.staircase = Some(staircase);
        staircase.at(2.0 * node.offset / node.width - 1.0) + self.handicap * staircase.roughness()
            - atoms.tail(crossing)
    }

    fn general_loss(&mut self, history: &History, node: Node, slots: &Slots, backward: &Polynomial) -> f64 {
        let inside = (history.end() + node.offset) * (1.0 + LANDING_SLACK);
        self.sizes.expect(slots, &[node.offset, inside], |size| {
            let mut loss =
                Loss { known: if size > inside { history.initial } else { 0.0 }, ..Loss::default() };
            add_mass(&mut loss, 1.0, history, node, size.clamp(0.0, inside));
            loss.value(backward)
        })
    }

    /// The first place in (`start`, `end`) where the chance of leaving has a step or a kink.
    pub fn first_break(&mut self, slots: &Slots, start: f64, end: f64, fixed_sizes: bool) -> Option<f64> {
        if !(self.steady && self.sizes.split(slots)) {
            return None;
        }
        let atoms = self.kernel.as_ref().and_then(|kernel| kernel.atoms.as_ref());
        let mut breaks = Vec::new();
        for piece in &self.sizes.pieces {
            let ray = ray_of(piece);
            if piece.slope == 0.0 {
                breaks.extend(fixed_sizes.then_some(piece.intercept));
            } else if ray.size(piece.high) > start * (1.0 - 1e-6) {
                // A cap that lands on the end moves along with the state.
                let end = if ray.size(piece.high) > start * (1.0 + 1e-6) {
                    end.min(ray.size(piece.high))
                } else {
                    end
                };
                breaks.extend(self.kinks.iter().map(|&kink| ray.size(kink)).filter(|&kink| kink < end));
                breaks.extend(atoms.and_then(|atoms| prominent_step(atoms, ray, start, end)));
            }
        }
        breaks.into_iter().filter(|&at| start < at && at < end).min_by(f64::total_cmp)
    }
}

/// The weights of the integral of g over the `length` behind the node.
fn near_weights(node: Node, length: f64) -> Polynomial {
    let (mut weights, mut power) = ([0.0; SIZE], length);
    for (degree, weight) in weights.iter_mut().enumerate() {
        *weight = power / (degree + 1) as f64;
        power *= 2.0 * length / node.width;
    }
    weights
}

/// Adds `factor` times the integral of g over the `length` behind the node.
fn add_mass(loss: &mut Loss, factor: f64, history: &History, node: Node, length: f64) {
    let known = if length > node.offset { history.last_mass(length - node.offset) } else { 0.0 };
    loss.add(factor, known, near_weights(node, length.min(node.offset)));
}
