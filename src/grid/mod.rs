//! The grid: finite differences and policy iteration, of second order, for every problem.
//!
//! A [`Pilot`] settles the layout of the mesh on cheap coarse solves. A [`Refinement`] then solves on ever finer
//! meshes of that layout, and the differences between them give the error.

mod axis;
mod band;
mod border_error;
mod borders;
mod choose;
mod closed_form;
mod coarse;
mod cuts;
mod default_points;
mod draft;
mod draws;
mod escape;
mod extrapolate;
mod far_field;
mod field;
mod hamiltonian;
mod improve;
mod iteration;
mod lagrange;
mod landing;
mod layout;
mod leap;
mod lengths;
mod level;
mod linear;
mod mesh;
mod model;
mod pass;
mod pilot;
mod policy;
mod reading;
mod refine;
mod refusals;
mod rims;
mod selling;
mod site;
mod stencil;
mod stretch;
mod surface;
mod switches;
mod system;
mod tabulated;
mod terminal;

use std::sync::Arc;

use iteration::Tuning;
use layout::Layout;
use level::Solver;
use model::Model;
use pass::Scales;
use pilot::Pilot;
use refine::{Refinement, Shortfall};
use surface::GridSurface;

use crate::solution::Outcome;
use crate::{Level, Method, Point, Problem, Result, Settings, Status};

/// The default tolerance for one, two and three continuous states, without and with a horizon.
const DEFAULT_TOLERANCES: [[f64; 2]; 3] = [[1e-6, 1e-4], [1e-3, 1e-3], [1e-2, 1e-2]];
/// The most work on one mesh for one state and for more, in evaluations of the Hamiltonian.
const BUDGETS: [f64; 2] = [3e8, 2e9];
/// A default tolerance is loosened rather than spend more than this on one mesh.
const DEFAULT_BUDGET: f64 = 2.5e7;
const LOOSEST_DEFAULT: f64 = 1e-2;
/// How often the cuts are settled anew, and with how many parts to a base cell at first, in one state.
const MOST_RESTARTS: usize = 2;
const MOST_PILOT_PARTS: usize = 17;

pub(crate) fn solve(problem: &Problem, settings: &Settings) -> Result<Outcome> {
    let definition = &*problem.0;
    let mut typical = default_points::some_point(problem);
    if let Some(point) = settings.points.iter().find(|point| {
        point
            .states()
            .iter()
            .zip(&definition.states)
            .all(|(&x, state)| state.integer || state.low < x && x < state.high)
    }) {
        typical = point.clone();
    }
    let model = Arc::new(Model::new(problem, &definition.slots(&typical)));
    let dimension = model.axes.len();
    let mut tolerance = settings
        .tolerance
        .unwrap_or(DEFAULT_TOLERANCES[dimension - 1][usize::from(definition.horizon.is_some())]);
    let scales = Scales { controls: vec![1.0; definition.controls.len()], length: 1.0 };
    let tuning = Tuning { tolerance: tolerance.max(1e-13), floor: None, scales };
    let mut solver = Solver { model: &model, settings, tuning, progress: (0, f64::INFINITY) };
    let points = if settings.points.is_empty() {
        default_points::default_points(&mut solver)?
    } else {
        settings.points.clone()
    };

    let budget =
        if settings.tolerance.is_some() { BUDGETS[usize::from(dimension > 1)] } else { DEFAULT_BUDGET };
    let (layout, surface, levels, mut shortfall) = settle_and_refine(&mut solver, &points, budget)?;
    let mut notes = Vec::new();
    let reached = levels.last().map_or(f64::INFINITY, |level| level.relative_error);
    if shortfall.is_none() && reached > tolerance {
        shortfall = Some(Shortfall::Stalled);
    } else if settings.tolerance.is_none() && shortfall == Some(Shortfall::Work) && reached <= LOOSEST_DEFAULT
    {
        (tolerance, shortfall) = (1.0 / 10.0_f64.powi(-reached.log10().ceil() as i32), None);
        notes.push(format!(
            "The tolerance is {tolerance:e}, since more digits would take long. Ask for one to get them."
        ));
    }
    notes.extend(shortfall.map(|shortfall| {
        format!("The tolerance {tolerance:e} was not reached: {}. The stated errors hold.", cause(shortfall))
    }));

    let switch_points: Vec<f64> = switches::switches(&surface).into_iter().map(|switch| switch.0).collect();
    let mut ranges: Vec<(f64, f64)> = definition.states.iter().map(|state| state.range()).collect();
    for (axis, (line, &state)) in layout.axes.iter().zip(&model.axes).enumerate() {
        let asked = || points.iter().map(|point| point.states()[state]);
        let spanned = (asked().fold(f64::INFINITY, f64::min), asked().fold(f64::NEG_INFINITY, f64::max));
        // Points that the solver chose already span what is worth seeing.
        let shown = if settings.points.is_empty() && dimension == 1 && points.len() > 6 {
            (spanned.0.min(line.shown.0.max(1.2 * spanned.0 - 0.2 * spanned.1)), spanned.1)
        } else {
            line.shown
        };
        let (low, high) = switch_points
            .iter()
            .fold(shown, |(low, high), &x| (low.min(x - 0.15 * (high - x)), high.max(x + 0.15 * (x - low))));
        let mesh = surface.finest().mesh.axes[axis].ends();
        ranges[state] = (low.max(mesh.0), high.min(mesh.1));
    }
    let status = if shortfall.is_some() { Status::ToleranceNotReached } else { Status::Converged };
    Ok(Outcome {
        surface: Box::new(surface),
        method: Method::Grid,
        status,
        tolerance,
        points,
        ranges,
        switch_points,
        notes,
        levels,
    })
}

/// Settles a layout and refines it. If a finer mesh shows that the cuts were misjudged, they are settled on that.
fn settle_and_refine(
    solver: &mut Solver,
    points: &[Point],
    budget: f64,
) -> Result<(Layout, GridSurface, Vec<Level>, Option<Shortfall>)> {
    let given = solver.settings.mesh;
    let mut pilot = Pilot::new(solver, points)?;
    pilot.grade_singular_ends()?;
    let uncut = pilot.layout.clone();
    let mut cuts = pilot.settle_cuts()?;
    let factors = if given.is_none() { pilot.balance()? } else { Vec::new() };
    let mut tries = 0;
    loop {
        let (pilot_parts, mut refinement) = (pilot.parts, Refinement::new(&mut pilot, cuts));
        let shortfall = match given {
            Some((nodes, time_steps)) => refinement.run_given(nodes, time_steps)?,
            None => refinement.run(&factors, budget)?,
        };
        let Refinement { layout, surface, levels, cuts_felt_at, .. } = refinement;
        let Some(parts) = cuts_felt_at.filter(|_| shortfall.is_some() && tries < MOST_RESTARTS) else {
            return Ok((layout, surface, levels, shortfall));
        };
        drop(surface);
        pilot.start_over(
            uncut.clone(),
            parts.min((MOST_PILOT_PARTS / uncut.axes.len().pow(2)) << tries).max(pilot_parts + 1),
        )?;
        (cuts, tries) = (pilot.settle_cuts()?, tries + 1);
    }
}

fn cause(shortfall: Shortfall) -> &'static str {
    match shortfall {
        Shortfall::Memory => "a finer mesh would need more memory than the limit allows",
        Shortfall::Work => "a mesh fine enough would take too long",
        Shortfall::Stalled => {
            "finer meshes have stopped helping, as they do near rounding error or where the value is 0"
        }
        Shortfall::Cuts => "the value still depends on where an infinite range is cut off",
        Shortfall::GivenMesh => "the mesh that was given is too coarse",
    }
}
