//! What is done at each node.

use crate::search::{Choice, Place};
use crate::{Action, Controls};

/// An [`Action`], or the end of the process on a rim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Move {
    #[default]
    Continue,
    Exit,
    Stop,
    Singular(u16),
    Impulse(u16),
}

impl Move {
    pub fn action(self) -> Action {
        match self {
            Self::Continue | Self::Exit => Action::Continue,
            Self::Stop => Action::Stop,
            Self::Singular(index) => Action::Singular(index.into()),
            Self::Impulse(index) => Action::Impulse(index.into()),
        }
    }
}

/// The move at each node, and `width` numbers: the best controls and the best choices of each impulse, whether
/// or not they are used there.
#[derive(Debug, Clone, Default)]
pub(super) struct Policy {
    pub moves: Vec<Move>,
    width: usize,
    numbers: Vec<f64>,
    places: Vec<Place>,
}

impl Policy {
    pub fn new(nodes: usize, width: usize) -> Self {
        Self {
            moves: vec![Move::Continue; nodes],
            width,
            numbers: vec![0.0; nodes * width],
            places: vec![Place::default(); nodes * width],
        }
    }

    /// The `count` numbers from `offset` on at a node.
    #[inline]
    pub fn choice(&self, node: usize, offset: usize, count: usize) -> Choice {
        let range = node * self.width + offset..node * self.width + offset + count;
        let mut choice = Choice {
            controls: Controls::new(self.numbers[range.clone()].iter().copied()),
            ..Choice::default()
        };
        choice.places.iter_mut().zip(&self.places[range]).for_each(|(to, from)| *to = *from);
        choice
    }

    /// One number at a node, and its place.
    #[inline]
    pub fn number(&self, node: usize, offset: usize) -> (f64, Place) {
        (self.numbers[node * self.width + offset], self.places[node * self.width + offset])
    }

    #[inline]
    pub fn set(&mut self, node: usize, offset: usize, choice: &Choice) {
        for (index, &value) in choice.controls.iter().enumerate() {
            self.numbers[node * self.width + offset + index] = value;
            self.places[node * self.width + offset + index] = choice.places[index];
        }
    }

    pub fn copy_node(&mut self, node: usize, other: &Self, from: usize) {
        let (to, from_range) =
            (node * self.width..(node + 1) * self.width, from * self.width..(from + 1) * self.width);
        self.moves[node] = other.moves[from];
        self.numbers[to.clone()].copy_from_slice(&other.numbers[from_range.clone()]);
        self.places[to].copy_from_slice(&other.places[from_range]);
    }

    /// The policies of consecutive blocks as one.
    pub fn joined<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.width = part.width;
            whole.moves.extend_from_slice(&part.moves);
            whole.numbers.extend_from_slice(&part.numbers);
            whole.places.extend_from_slice(&part.places);
        }
        whole
    }

    pub fn bytes_per_node(width: usize) -> usize {
        size_of::<Move>() + width * (8 + size_of::<Place>())
    }
}
