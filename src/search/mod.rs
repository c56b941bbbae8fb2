//! The search for the best controls at one state: global first, then local.

mod descend;
mod game;
pub(crate) mod quadratic;
mod ranges;
mod scan;

use descend::{Line, Sample};
use ranges::spot;
pub(crate) use ranges::{Choice, Place, Ranges, Spot};

use crate::Controls;
use crate::expr::Slots;
use crate::problem::MAX_CONTROLS;

/// The most controls in intervals that are searched one inside another; more take turns.
const MAX_NESTED: usize = 2;
const MAX_SWEEPS: usize = 200;

/// What we minimise and an opponent maximises.
pub(crate) trait Objective {
    /// Infinite where the controls are not allowed. It may set those that are not searched.
    fn cost(&mut self, controls: &mut Controls) -> f64;

    /// Adds the values of `control` at which the cost jumps; each belongs to its cheaper side.
    fn cliffs(&mut self, _control: usize, _controls: &Controls, _found: &mut Vec<f64>) {}
}

impl<F: FnMut(&mut Controls) -> f64> Objective for F {
    fn cost(&mut self, controls: &mut Controls) -> f64 {
        self(controls)
    }
}

/// Where and how hard to search.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub ranges: &'a Ranges,
    pub slots: &'a Slots,
    /// How far each control may go towards an infinite end.
    pub reach: [f64; MAX_CONTROLS],
    /// Costs closer than this are equal.
    pub slack: f64,
    /// The size to expect of a control that has no bound.
    pub scale: f64,
    /// 0 follows the seed downhill; more scans the whole set, ever more closely.
    pub density: usize,
}

/// The controls to search, in the order of nesting.
#[derive(Debug, Clone, Default)]
pub(crate) struct Search {
    ours: Vec<usize>,
    theirs: Vec<usize>,
    /// One bit for each control whose best value is always an end of its range.
    ends_only: u32,
    /// Whether we, and whether the opponent, have too many controls to nest.
    in_turns: [bool; 2],
    /// The controls that are searched over an interval.
    intervals: Vec<usize>,
}

impl Search {
    /// Searches all controls but those `skipped`, which the objective sets.
    pub fn new(ranges: &Ranges, skipped: &[usize], ends_only: u32) -> Self {
        let searched = ranges.order().filter(|control| !skipped.contains(control));
        let (theirs, ours): (Vec<usize>, _) =
            searched.partition(|&control| ranges.controls[control].opponent);
        let crowded = |player: &[usize]| {
            player.iter().filter(|&&control| !ranges.controls[control].set.finite).count() > MAX_NESTED
        };
        let searched =
            |&control: &usize| !ranges.controls[control].set.finite && ends_only >> control & 1 == 0;
        let intervals = ours.iter().chain(&theirs).copied().filter(searched).collect();
        Self { intervals, in_turns: [crowded(&ours), crowded(&theirs)], ours, theirs, ends_only }
    }

    pub fn is_empty(&self) -> bool {
        self.ours.is_empty() && self.theirs.is_empty()
    }

    pub fn has_intervals(&self) -> bool {
        !self.intervals.is_empty()
    }

    pub fn is_nested(&self) -> bool {
        self.intervals.len() > 1
    }

    /// Whether a local search from one choice may miss the other: they differ in a place, or by more than `share`
    /// of a control's size.
    pub fn apart(&self, first: &Choice, second: &Choice, share: f64) -> bool {
        self.intervals.iter().any(|&control| {
            first.places[control] != second.places[control]
                || differ(first.controls[control], second.controls[control], share)
        })
    }

    /// Improves `choice` and returns its cost, which is infinite if nothing is allowed.
    pub fn run(&self, objective: &mut dyn Objective, query: &Query, choice: &mut Choice) -> f64 {
        let mut run = Run { search: self, objective, query };
        let cost = run.player(0, choice);
        if !self.theirs.is_empty() && cost.is_finite() {
            run.balance_reply(choice, cost);
        }
        cost
    }

    /// Carries `choice` over to another state: ends and cliffs move, and the rest stays.
    /// `cliffs` is as in [`Objective::cliffs`].
    pub fn follow(
        &self,
        mut cliffs: impl FnMut(usize, &Controls, &mut Vec<f64>),
        ranges: &Ranges,
        slots: &Slots,
        choice: &mut Choice,
    ) {
        ranges.admit(slots, choice);
        for &control in &self.ours {
            let Place { piece, spot: Spot::Cliff(index) } = choice.places[control] else { continue };
            let ends = ranges.ends(control, piece.into(), slots, &choice.controls);
            if let Some(&cliff) =
                cliffs_within(|found| cliffs(control, &choice.controls, found), ends).get(usize::from(index))
            {
                choice.controls[control] = cliff;
            }
        }
    }
}

/// Whether two values of a control are further apart than `share` of their size. Infinity is far from all else.
pub(crate) fn differ(a: f64, b: f64, share: f64) -> bool {
    a != b && !(a - b).abs().lt(&(share * a.abs().max(b.abs())))
}

fn cliffs_within(find: impl FnOnce(&mut Vec<f64>), ends: (f64, f64)) -> Vec<f64> {
    let mut cliffs = Vec::new();
    find(&mut cliffs);
    cliffs.retain(|&cliff| ends.0 < cliff && cliff < ends.1);
    cliffs.sort_by(f64::total_cmp);
    cliffs.dedup();
    cliffs
}

/// One search under way. Player 0 is us and 1 the opponent; each minimises a cost of their own sign.
struct Run<'a> {
    search: &'a Search,
    objective: &'a mut dyn Objective,
    query: &'a Query<'a>,
}

impl<'a> Run<'a> {
    fn player(&mut self, player: usize, choice: &mut Choice) -> f64 {
        let controls: &'a [usize] = if player == 0 { &self.search.ours } else { &self.search.theirs };
        if !self.search.in_turns[player] {
            return self.nest(player, controls, choice);
        }
        let mut cost = f64::INFINITY;
        for _ in 0..MAX_SWEEPS {
            let before = cost;
            // Overlapping pairs follow a valley that no single control can.
            for pair in controls.windows(MAX_NESTED) {
                cost = self.nest(player, pair, choice);
            }
            if cost >= before - self.query.slack {
                break;
            }
        }
        cost
    }

    /// The player's cost once all their controls are set.
    fn outcome(&mut self, player: usize, choice: &mut Choice) -> f64 {
        if self.search.in_turns[player] {
            self.query.ranges.admit(self.query.slots, choice);
        }
        let cost = match player {
            0 if self.search.theirs.is_empty() => self.objective.cost(&mut choice.controls),
            0 => -self.player(1, choice),
            _ => -self.objective.cost(&mut choice.controls),
        };
        if cost.is_finite() { cost } else { f64::INFINITY }
    }

    fn nest(&mut self, player: usize, controls: &[usize], choice: &mut Choice) -> f64 {
        let Some((&control, inner)) = controls.split_first() else { return self.outcome(player, choice) };
        let (ranges, seed) = (self.query.ranges, *choice);
        let mut least = f64::INFINITY;
        // The seed's piece comes first, so that it keeps a tie.
        for turn in 0..ranges.pieces(control) {
            let piece = (usize::from(seed.places[control].piece) + turn) % ranges.pieces(control);
            let ends = ranges.ends(control, piece, self.query.slots, &seed.controls);
            let mut trial = seed;
            trial.places[control].piece = piece as u16;
            let cost = if ends.0 < ends.1 {
                self.interval(player, control, inner, ends, turn > 0, &mut trial)
            } else if ends.0 == ends.1 {
                (trial.controls[control], trial.places[control].spot) = (ends.0, Spot::Low);
                self.nest(player, inner, &mut trial)
            } else {
                continue;
            };
            if cost < least - self.query.slack {
                (least, *choice) = (cost, trial);
            }
        }
        least
    }

    fn interval(
        &mut self,
        player: usize,
        control: usize,
        inner: &[usize],
        ends: (f64, f64),
        unseeded: bool,
        choice: &mut Choice,
    ) -> f64 {
        let query = self.query;
        let (low, high) = query.ranges.within_reach(control, ends, query.reach[control]);
        let ends_only = self.search.ends_only >> control & 1 == 1;
        let cliffs = if ends_only {
            Vec::new()
        } else {
            cliffs_within(|found| self.objective.cliffs(control, &choice.controls, found), (low, high))
        };
        let start = match choice.places[control].spot {
            Spot::Low => low,
            Spot::High => high,
            Spot::Cliff(index) if usize::from(index) < cliffs.len() => cliffs[usize::from(index)],
            _ => choice.controls[control].max(low).min(high),
        };
        choice.places[control].spot = Spot::Inside;
        let mut best = (*choice, f64::INFINITY);
        let kinked = player == 0 && !self.search.theirs.is_empty();
        let mut cost = |value: f64| {
            let mut trial = best.0;
            trial.controls[control] = value;
            let cost = self.nest(player, inner, &mut trial);
            if cost < best.1 {
                best = (trial, cost);
            }
            cost
        };
        let mut line =
            Line { cost: &mut cost, low, high, slack: query.slack, unit: query.scale.min(1.0), kinked };
        let found = if ends_only {
            let (first, second) = (line.sample(low), line.sample(high));
            if second.cost < first.cost { second } else { first }
        } else {
            across_cliffs(&mut line, &cliffs, start, query.density.max(unseeded.into()), query.scale)
        };
        *choice = best.0;
        if choice.controls[control] != found.at && found.cost.is_finite() {
            choice.controls[control] = found.at;
            self.nest(player, inner, choice);
        }
        let cliff = cliffs.iter().position(|&cliff| cliff == found.at);
        choice.places[control].spot = cliff.map_or(spot(found.at, ends), |index| Spot::Cliff(index as u8));
        found.cost
    }
}

/// Searches the stretches between cliffs: those that hold `start`, or all if there is to be a scan.
fn across_cliffs(line: &mut Line, cliffs: &[f64], start: f64, density: usize, scale: f64) -> Sample {
    let (low, high) = (line.low, line.high);
    let start = line.sample(start);
    let mut density = if start.cost.is_finite() { density } else { density.max(1) };
    let mut best = start;
    for stretch in 0..=cliffs.len() {
        line.low = stretch.checked_sub(1).map_or(low, |below| cliffs[below]);
        line.high = cliffs.get(stretch).copied().unwrap_or(high);
        if (line.low..=line.high).contains(&start.at) {
            let found = line.descend(start);
            if found.cost < best.cost || best.at == start.at {
                best = found;
            }
            // A walk to infinity crosses a level stretch, and may have stepped over a dip at its rim.
            density = density.max((found.at.is_infinite() && start.at.is_finite()).into());
        }
        if density > 0 {
            let found = line.scan(density, scale, best);
            if found.cost < best.cost - line.slack {
                best = found;
            }
        }
    }
    best
}
