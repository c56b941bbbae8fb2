//! Pairs of strongly linked rows, which become the rows of a coarser matrix.

use std::ops::Range;

use super::blocks::Blocks;
use super::matrix::Matrix;

/// The group of a row that the coarser matrix ignores.
const LEFT_OUT: u32 = u32::MAX;
/// The partner of a row that has none.
const NOBODY: u32 = u32::MAX;
/// A link is strong from this share of its row's largest weight.
const STRONG: f64 = 0.45;
/// A link must be this much stronger than a nearer one to be preferred. Near ties then give regular
/// groups, which keep the coarser matrix sparse.
const NEARER_BONUS: f64 = 1.2;

/// What a row becomes on the coarser level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Paired,
    Alone,
    LeftOut,
}

#[derive(Debug)]
pub(super) struct Aggregates {
    /// Each row's group.
    group: Vec<u32>,
    /// Each group's row, and its partner.
    members: Vec<[u32; 2]>,
}

/// The most strongly linked of the rows that `is_free`, if that link is strong.
#[inline]
fn choose(matrix: &Matrix, roles: &[Role], row: usize, is_free: impl Fn(usize) -> bool) -> Option<usize> {
    if roles[row] != Role::Paired || !is_free(row) {
        return None;
    }
    let (mut largest, mut best, mut best_weight) = (0.0, row, 0.0);
    for (to, weight) in matrix.neighbours(row).filter(|&(to, _)| roles[to] == Role::Paired) {
        largest = if weight > largest { weight } else { largest };
        let bar = if to.abs_diff(row) < best.abs_diff(row) { 1.0 / NEARER_BONUS } else { NEARER_BONUS };
        if weight > bar * best_weight && is_free(to) {
            (best, best_weight) = (to, weight);
        }
    }
    (best_weight > STRONG * largest).then_some(best)
}

impl Aggregates {
    /// Pairs rows along strong links: first inside each block, then across them.
    pub fn new(matrix: &Matrix, blocks: Blocks, roles: &[Role]) -> Self {
        let pair_up = |(rows, partners): (Range<usize>, &mut [u32])| {
            for row in rows.clone() {
                let is_free = |row: usize| partners.get(row.wrapping_sub(rows.start)) == Some(&NOBODY);
                if let Some(to) = choose(matrix, roles, row, is_free) {
                    (partners[row - rows.start], partners[to - rows.start]) = (to as u32, row as u32);
                }
            }
        };
        let mut partners = vec![NOBODY; roles.len()];
        if blocks.are_shared() {
            blocks.each(blocks.parts(&mut partners), pair_up);
        }
        pair_up((0..roles.len(), &mut partners));
        let (mut group, mut members) =
            (vec![LEFT_OUT; roles.len()], Vec::with_capacity(roles.len() * 9 / 16));
        for (row, (&partner, &role)) in partners.iter().zip(roles).enumerate() {
            if (partner as usize) < row {
                group[row] = group[partner as usize];
            } else if role != Role::LeftOut {
                group[row] = members.len() as u32;
                members.push([row as u32, partner]);
            }
        }
        Self { group, members }
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Sums the entries over each pair of groups, which gives a weakly dominant M-matrix again.
    pub fn coarsen(&self, matrix: &Matrix, blocks: Blocks) -> Matrix {
        let blocks = blocks.coarser(self.count());
        let pieces = blocks.map(blocks.ranges(), |groups| {
            // The first piece will hold them all.
            let room = if groups.start == 0 { self.count() } else { groups.len() };
            let entries = matrix.values.len() / matrix.rows() * 3 / 2 * room;
            let (mut columns, mut values) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
            let mut starts = Vec::with_capacity(room + 1);
            // For each column, one more than the place of its latest entry.
            let mut seen = vec![0_u32; self.count()];
            for group in groups {
                let start = values.len();
                starts.push(start);
                columns.push(group as u32);
                values.push(0.0);
                seen[group] = values.len() as u32;
                for row in self.members[group].into_iter().filter(|&row| row != NOBODY) {
                    for (column, value) in matrix.entries(row as usize) {
                        let column = self.group[column];
                        let Some(seen) = seen.get_mut(column as usize) else { continue };
                        if *seen as usize > start {
                            values[*seen as usize - 1] += value;
                        } else {
                            columns.push(column);
                            values.push(value);
                            *seen = values.len() as u32;
                        }
                    }
                }
            }
            Matrix { starts, columns, values }
        });
        let mut pieces = pieces.into_iter();
        let mut coarse = pieces.next().unwrap_or_default();
        for piece in pieces {
            coarse.starts.extend(piece.starts.iter().map(|start| start + coarse.values.len()));
            coarse.columns.extend(piece.columns);
            coarse.values.extend(piece.values);
        }
        coarse.starts.push(coarse.values.len());
        coarse
    }

    /// Sums `fine` over each group.
    pub fn restrict(&self, blocks: Blocks, fine: &[f64], coarse: &mut [f64]) {
        let blocks = blocks.coarser(self.count());
        blocks.each(blocks.parts(coarse), |(groups, coarse)| {
            for (&[row, partner], coarse) in self.members[groups].iter().zip(coarse) {
                *coarse = fine[row as usize] + fine.get(partner as usize).unwrap_or(&0.0);
            }
        });
    }

    /// Adds each group's value to its members.
    pub fn prolong(&self, blocks: Blocks, coarse: &[f64], fine: &mut [f64]) {
        blocks.each(blocks.parts(fine), |(rows, fine)| {
            for (fine, &group) in fine.iter_mut().zip(&self.group[rows]) {
                *fine += coarse.get(group as usize).unwrap_or(&0.0);
            }
        });
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.group[..]) + size_of_val(&self.members[..])
    }
}
