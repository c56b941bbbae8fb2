//! Orders of the rows in which elimination is cheap.

use super::matrix::Matrix;

/// Elimination beats multigrid up to about this many multiplications, and stored numbers, for each row.
const WORK_PER_ROW: usize = 200;
const ENTRIES_PER_ROW: usize = 30;
/// The most targets of far entries that are moved to the end.
const MOST_HUBS: usize = 8;
/// The most values of an integer state that are interleaved.
const MOST_LAYERS: usize = 14;

/// An order of the rows, and the places that elimination in that order can fill.
#[derive(Debug)]
pub(super) struct Envelope {
    /// The new index of each row.
    pub place: Vec<u32>,
    /// How far each new row reaches to the left of the diagonal.
    pub left: Vec<u32>,
    /// How far each new column reaches above the diagonal.
    pub up: Vec<u32>,
}

impl Envelope {
    /// Finds a thin envelope, or gives up after a look at a small part of a wide matrix.
    ///
    /// A level with many times fewer rows than the finest, by `coarsening`, can afford a wider one.
    pub fn find(matrix: &Matrix, coarsening: usize) -> Option<Self> {
        let slack = (coarsening.isqrt() / 4).max(1);
        Self::layered(matrix, 1)
            .or_else(|| Self::layered(matrix, count_layers(matrix)?))
            .or_else(|| Self::measure(matrix, (0..matrix.rows() as u32).collect(), slack))
    }

    /// Interleaves equal layers of rows, such as regimes, and puts last the few rows that others reach
    /// from afar, such as the targets of impulses.
    fn layered(matrix: &Matrix, layers: usize) -> Option<Self> {
        let (rows, length) = (matrix.rows(), matrix.rows() / layers);
        let interleave = |row: usize| if layers == 1 { row } else { row % length * layers + row / length };
        let mut hubs = Vec::new();
        for row in 0..rows {
            for (column, _) in matrix.neighbours(row) {
                let target = interleave(column);
                if target.abs_diff(interleave(row)) > 2 * layers && !hubs.contains(&target) {
                    hubs.push(target);
                }
            }
            if hubs.len() > MOST_HUBS {
                return None;
            }
        }
        hubs.sort_unstable();
        let place = |row| match hubs.binary_search(&row) {
            Ok(hub) => rows - hubs.len() + hub,
            Err(hubs_before) => row - hubs_before,
        };
        Self::measure(matrix, (0..rows).map(|row| place(interleave(row)) as u32).collect(), 1)
    }

    fn measure(matrix: &Matrix, place: Vec<u32>, slack: usize) -> Option<Self> {
        let rows = matrix.rows();
        let (mut left, mut up) = (vec![0_u32; rows], vec![0_u32; rows]);
        let mut entries = 0;
        for (row, &i) in place.iter().enumerate() {
            for (column, _) in matrix.neighbours(row) {
                let j = place[column];
                let reach = if j < i { &mut left[i as usize] } else { &mut up[j as usize] };
                entries += i.abs_diff(j).saturating_sub(*reach) as usize;
                *reach = i.abs_diff(j).max(*reach);
            }
            if entries > ENTRIES_PER_ROW * slack * rows {
                return None;
            }
        }
        // Eliminating an unknown costs the rows that reach it times the columns that do.
        let mut changes = vec![(0_isize, 0_isize); rows];
        for index in 0..rows {
            changes[index - left[index] as usize].0 += 1;
            changes[index - up[index] as usize].1 += 1;
        }
        let (mut open_rows, mut open_columns, mut work) = (0, 0, 0);
        for (new_rows, new_columns) in changes {
            open_rows += new_rows - 1;
            open_columns += new_columns - 1;
            work += open_rows * open_columns;
        }
        (work as usize <= WORK_PER_ROW * slack * slack * rows).then_some(Self { place, left, up })
    }
}

/// Guesses the number of layers from the distances between linked rows, in a sample of the rows.
fn count_layers(matrix: &Matrix) -> Option<usize> {
    let rows = matrix.rows();
    let distances = || {
        (0..rows)
            .step_by(rows / 61 + 1)
            .flat_map(|row| matrix.neighbours(row).map(move |(to, _)| to.abs_diff(row)))
    };
    let links = |layers: usize| distances().filter(|distance| distance % (rows / layers) == 0).count();
    let counts: Vec<_> = (2..=MOST_LAYERS)
        .filter(|&layers| rows.is_multiple_of(layers) && layers * layers <= rows)
        .map(|layers| (layers, links(layers)))
        .collect();
    // Multiples of the right number explain the same links, and a few more by chance.
    let most = counts.iter().map(|count| count.1).max().filter(|&most| most > 0)?;
    counts.into_iter().find(|count| 10 * count.1 >= 9 * most).map(|count| count.0)
}
