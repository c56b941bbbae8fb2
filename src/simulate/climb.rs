//! Paths of one state that drifts upward without noise, when only an exit is paid and time plays no part.
//!
//! Such a path meets jumps at rate/drift per unit of distance. A table of that hazard's integral takes it from one
//! jump to the next at once, with no time step.

use rand::RngExt;
use rand_distr::Exp1;

use super::Random;
use super::octaves::Octaves;
use super::process::{Place, Process};
use super::roulette::{Life, Roulette};
use super::tilt::{self, Tilt};
use crate::expr::Slots;
use crate::{Edge, Result};

/// There are 2^BITS cells to each doubling of the distance.
const BITS: u32 = 9;
/// Without a tilt, the table ends so many doublings beyond the start, and beyond the way to the first jump.
const DOUBLINGS: usize = 24;
/// Controls are interpolated in a cell only if that is right to this share at its middle.
const STRAIGHT: f64 = 1e-6;
/// The points that make the mean hazard of a cell where it is not smooth.
const FINE_POINTS: u32 = 16;

pub(super) struct Climb<'a> {
    tilt: Option<&'a Tilt>,
    mesh: Octaves,
    /// One more than there are cells.
    cells: Vec<Cell>,
    /// For each cell, the hazard of each source of jumps.
    rates: Vec<f64>,
    /// For each cell, each control's value at its start and its slope.
    controls: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    start: f64,
    /// The hazard that paths are drawn with, and its integral up to the start.
    hazard: f64,
    integral: f64,
    /// The same for its excess over the true hazard, which is the logarithm of the likelihood ratio.
    excess: f64,
    excess_integral: f64,
    /// The inverse of the hazard.
    spacing: f64,
    is_straight: bool,
}

/// The hazards and controls at one state.
struct Reading {
    hazards: Vec<f64>,
    controls: Vec<f64>,
}

impl<'a> Climb<'a> {
    /// The table, if the process is of this kind.
    pub fn new(process: &Process, tilt: Option<&'a Tilt>) -> Option<Self> {
        let (problem, start) = (process.problem, &process.start);
        let [state] = &problem.states[..] else { return None };
        let only_exit =
            problem.running.is_zero() && problem.discount.is_zero() && !process.policy.has_interventions();
        let is_open = state.low.is_finite() && state.edges[0] == Edge::Exit && state.high == f64::INFINITY;
        (only_exit && is_open && problem.horizon.is_none() && start.noise.is_empty() && process.is_random())
            .then_some(())?;
        let (mut process, mut place) = (process.clone(), start.clone());
        let mut read = |distance: f64| Reading::at(&mut process, &mut place, state.low + distance);
        let distance = start.slots[state.var.slot()] - state.low;
        let way = 1.0 / read(distance)?.hazards.iter().sum::<f64>();
        let (mesh, count) = match tilt {
            Some(tilt) => (tilt.bins.refined(BITS - tilt::BITS), tilt.slopes.len() << (BITS - tilt::BITS)),
            None => {
                let mesh = Octaves::new(way.is_normal().then_some(0.25 * way)?, BITS);
                (mesh, mesh.cell(distance.max(way)) + DOUBLINGS * mesh.cells_per_doubling())
            }
        };
        let mut climb = Self { tilt, mesh, cells: Vec::new(), rates: Vec::new(), controls: Vec::new() };
        let (mut cell, mut left) = (Cell::default(), read(0.0)?);
        for index in 0..count {
            let (width, middle, right) =
                (mesh.width(index), read(mesh.middle(index))?, read(mesh.start(index + 1))?);
            let is_straight = |[left, middle, right]: [&Vec<f64>; 3], tolerance: f64| {
                left.iter().zip(middle).zip(right).all(|((&left, &middle), &right)| {
                    left == middle && middle == right
                        || middle.is_finite()
                            && (left.midpoint(right) - middle).abs() <= tolerance * middle.abs()
                })
            };
            let mut hazards = middle.hazards.clone();
            if !is_straight([&left.hazards, &middle.hazards, &right.hazards], 10.0 * STRAIGHT) {
                hazards.fill(0.0);
                for point in 0..FINE_POINTS {
                    let fine = read(cell.start + width * (f64::from(point) + 0.5) / f64::from(FINE_POINTS))?;
                    hazards
                        .iter_mut()
                        .zip(fine.hazards)
                        .for_each(|(mean, hazard)| *mean += hazard / f64::from(FINE_POINTS));
                }
            }
            let hazard: f64 = hazards.iter().sum();
            cell.hazard =
                hazard * climb.tilt_in(index).map_or(1.0, |(tilt, bin)| tilt.rate_factor(bin, &hazards));
            (cell.excess, cell.spacing) = (cell.hazard - hazard, 1.0 / cell.hazard);
            cell.is_straight = is_straight([&left.controls, &middle.controls, &right.controls], STRAIGHT);
            let slope = |(&left, &right): (&f64, &f64)| {
                (left, if left == right { 0.0 } else { (right - left) / width })
            };
            climb.controls.extend(left.controls.iter().zip(&right.controls).map(slope));
            climb.rates.extend(hazards);
            climb.cells.push(cell);
            cell.start = mesh.start(index + 1);
            cell.integral += cell.hazard * width;
            cell.excess_integral += cell.excess * width;
            left = right;
        }
        climb.cells.push(cell);
        Some(climb)
    }

    #[inline]
    fn tilt_in(&self, cell: usize) -> Option<(&'a Tilt, usize)> {
        self.tilt.map(|tilt| (tilt, cell >> (BITS - tilt::BITS)))
    }

    /// The cell where the hazard's integral reaches `target`, starting from the cell `from`.
    #[inline]
    fn cell_of(&self, target: f64, from: usize) -> usize {
        let (mut index, last) = (from, self.cells.len() - 2);
        // The hazard is nearly constant, so Newton's method seldom needs a second step.
        for _ in 0..4 {
            let cell = &self.cells[index];
            if cell.integral <= target && target < self.cells[index + 1].integral {
                return index;
            }
            index = self.mesh.cell(cell.start + (target - cell.integral) * cell.spacing).min(last);
        }
        self.cells.partition_point(|cell| cell.integral <= target) - 1
    }

    /// Follows `count` paths. Under a tilt, their payoffs are in units of the guide at the start.
    ///
    /// Each stage is done for all paths before the next, so that the processor overlaps their table look-ups.
    pub fn paths(
        &self,
        count: usize,
        process: &mut Process,
        roulette: Roulette,
        random: &mut Random,
    ) -> Result<Vec<Life>> {
        let log_ratio = self.tilt.map_or(0.0, |tilt| tilt.exponent);
        let climber =
            Climber { life: Life::new(roulette), slots: process.start.slots, log_ratio, cell: 0, source: 0 };
        let (mut climbers, mut alive) = (vec![climber; count], Vec::from_iter(0..count));
        let (sources, mut fault) = (process.problem.jumps.len(), None);
        while !alive.is_empty() && fault.is_none() {
            alive.retain(|&index| self.rise(&mut climbers[index], process, random));
            for &index in &alive {
                let Climber { slots, log_ratio, cell, source, .. } = &mut climbers[index];
                let drawn = process.draw(
                    &self.rates[*cell * sources..][..sources],
                    self.tilt_in(*cell),
                    slots,
                    random,
                );
                (*source, *log_ratio) = (drawn.0, *log_ratio - drawn.1);
            }
            alive.retain(|&index| {
                climbers[index].jump(process).map_err(|error| fault = Some(error)).unwrap_or(false)
            });
        }
        fault.map_or_else(|| Ok(climbers.iter().map(|climber| climber.life).collect()), Err)
    }

    /// Takes a path to its next jump and sets the controls there. False if it ends first.
    #[inline]
    fn rise(&self, climber: &mut Climber, process: &mut Process, random: &mut Random) -> bool {
        let (problem, top) = (process.problem, self.cells.len() - 1);
        let (slot, low) = (problem.states[0].var.slot(), problem.states[0].low);
        let from = self.mesh.cell(climber.slots[slot] - low).min(top);
        let (cell, along) = (&self.cells[from], climber.slots[slot] - low - self.cells[from].start);
        let target = cell.integral + cell.hazard * along.max(0.0) + random.sample::<f64, _>(Exp1);
        if target >= self.cells[top].integral {
            climber.life.is_cut = self.tilt.is_none_or(|tilt| tilt.hopeless.is_infinite());
            return false;
        }
        climber.log_ratio -= cell.excess_integral + cell.excess * along;
        climber.cell = self.cell_of(target, from);
        let cell = &self.cells[climber.cell];
        let along = (target - cell.integral) * cell.spacing;
        climber.log_ratio += cell.excess_integral + cell.excess * along;
        climber.slots[slot] = low + cell.start + along;
        if cell.is_straight {
            let lines = &self.controls[climber.cell * problem.controls.len()..];
            for (control, (value, slope)) in problem.controls.iter().zip(lines) {
                climber.slots[control.var.slot()] = value + slope * along;
            }
        } else {
            process.policy.apply(&mut climber.slots);
        }
        climber.life.survives(1.0, random)
    }
}

/// A path under way.
#[derive(Clone)]
struct Climber {
    life: Life,
    slots: Slots,
    log_ratio: f64,
    /// Where its next jump comes, and from which source.
    cell: usize,
    source: usize,
}

impl Climber {
    /// Whether the path outlives its jump.
    #[inline]
    fn jump(&mut self, process: &mut Process) -> Result<bool> {
        let Some(state) = process.jump(self.source, &mut self.slots)? else { return Ok(true) };
        self.life.pay(self.log_ratio.exp() * process.exit_payoff(state, &self.slots)?);
        Ok(false)
    }
}

impl Reading {
    /// None where the state does not drift upward.
    fn at<'a>(process: &mut Process<'a>, place: &mut Place<'a>, x: f64) -> Option<Self> {
        place.slots[process.problem.states[0].var.slot()] = x;
        process.evaluate(place);
        (place.is_sound() && place.drift[0] > 0.0).then(|| Self {
            hazards: place.rates.iter().map(|rate| rate / place.drift[0]).collect(),
            controls: process
                .problem
                .controls
                .iter()
                .map(|control| place.slots[control.var.slot()])
                .collect(),
        })
    }
}
