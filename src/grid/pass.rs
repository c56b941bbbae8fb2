//! One pass of policy improvement over all blocks: what it is given, what it remembers and what it finds.

use rayon::prelude::*;

use super::borders::Contest;
use super::draws::Draws;
use super::improve::improve;
use super::mesh::Mesh;
use super::model::Model;
use super::policy::Policy;
use super::system::Block;
use crate::Result;

/// How much a change outside the core of the mesh counts, against one inside.
pub(super) const OUTSKIRTS: f64 = 0.01;

/// What all blocks share in one pass.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub model: &'a Model,
    pub mesh: &'a Mesh,
    pub draws: &'a [Vec<Draws>],
    pub values: &'a [f64],
    pub core: &'a [bool],
    /// The values that decide where there are kinks; `None` asks for the monotone scheme.
    pub reference: Option<&'a [f64]>,
    /// Whether `reference` is that of the last pass, so that the kinks found then still hold.
    pub same_reference: bool,
    pub time: f64,
    /// Whether the controls stay as they are.
    pub hold: bool,
    /// A step in time adds `rate` × (target − value) to the Hamiltonian.
    pub step: Option<(f64, &'a [f64])>,
    /// The control sets are scanned at nodes whose number plus the second is a multiple of the first.
    pub scans: (usize, usize),
    /// The relative change of the values since the last pass on this equation.
    pub moved: f64,
    /// See [`Unrest`](super::leap::Unrest).
    pub unrest: f64,
    /// The relative accuracy of the search.
    pub slack: f64,
    /// Values smaller than this are compared with it, not with themselves.
    pub floor: f64,
    /// The size of a control, and of a move of the state, to expect.
    pub scales: &'a Scales,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Scales {
    pub controls: Vec<f64>,
    pub length: f64,
}

/// What a pass found.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Findings {
    /// An estimate from above of the relative change that the residuals call for.
    pub bound: f64,
    /// The number of nodes that changed their move.
    pub flips: usize,
    /// A node and a control that is growing as fast as it is allowed to.
    pub straining: Option<(usize, usize)>,
    /// A node where every move breaks a constraint.
    pub trapped: Option<usize>,
    /// A node where the state rests for ever and pays all the while.
    pub endless: Option<usize>,
    /// The largest rate of jumps, over the rate at which the node forgets.
    pub jump_share: f64,
    pub negative_discount: bool,
    pub evaluations: usize,
}

impl Findings {
    pub fn and(self, other: Self) -> Self {
        Self {
            bound: self.bound.max(other.bound),
            flips: self.flips + other.flips,
            straining: self.straining.or(other.straining),
            trapped: self.trapped.or(other.trapped),
            endless: self.endless.or(other.endless),
            jump_share: self.jump_share.max(other.jump_share),
            negative_discount: self.negative_discount || other.negative_discount,
            evaluations: self.evaluations + other.evaluations,
        }
    }
}

/// A block's policy and what the search remembers of it.
#[derive(Debug, Clone, Default)]
pub(super) struct Plan {
    pub policy: Policy,
    /// The policy at the nodes just before and just after the block.
    pub borders: Policy,
    /// The size of the terms of the Hamiltonian at each node.
    pub sizes: Vec<f64>,
    /// For each node, where the borders of interventions are wanted.
    pub contests: Vec<Contest>,
    /// What is known of the kinks round each node.
    pub kinks: Vec<u32>,
    /// For each node and impulse: the unrest by which it could have made up what it lost at its last search.
    pub dormant: Vec<f64>,
    pub table: super::tabulated::Table,
}

/// Improves the policy in every block.
pub(super) fn sweep<const D: usize>(
    pass: &Pass,
    blocks: &mut [Block<D>],
    plans: &mut [Plan],
) -> Result<Findings> {
    for index in 0..plans.len() {
        let mut borders = std::mem::take(&mut plans[index].borders);
        let (before, after) =
            (&plans[index.saturating_sub(1)].policy, &plans[(index + 1).min(plans.len() - 1)].policy);
        borders.copy_node(0, before, if index == 0 { 0 } else { before.moves.len() - 1 });
        borders.copy_node(1, after, if index + 1 < plans.len() { 0 } else { after.moves.len() - 1 });
        plans[index].borders = borders;
    }
    if let ([block], [plan]) = (&mut *blocks, &mut *plans) {
        return improve(pass, block, plan);
    }
    let each: Vec<Result<Findings>> =
        blocks.par_iter_mut().zip(plans).map(|(block, plan)| improve(pass, block, plan)).collect();
    each.into_iter().try_fold(Findings::default(), |all, block| Ok(all.and(block?)))
}
