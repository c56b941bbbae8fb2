//! Marching: the chance of ever leaving below, as a Volterra equation for its slope.
//!
//! Collocation at seven Radau nodes in each panel, of order 8 between the nodes. The panels adapt to a local
//! tolerance, and two marches at different tolerances give the error.

mod atoms;
mod caps;
mod closure;
mod equation;
mod far_control;
mod forcing;
mod kernel;
mod panel;
mod refine;
mod run;
mod setting;
mod side_by_side;
mod sizes;
mod source;
mod step;
mod surface;
mod survey;
mod switch;
mod tail_table;
mod track;
mod trade;

use std::sync::Arc;

use refine::{Refined, refine};
use run::Failure;
use setting::Setting;
use surface::MarchSurface;
use survey::Survey;

use crate::problem::{Definition, short};
use crate::solution::{Outcome, even_points};
use crate::{Edge, Method, Point, Problem, Result, Settings, Status};

/// The outcome, or why marching does not fit.
pub(crate) fn solve(
    problem: &Problem,
    settings: &Settings,
) -> Result<std::result::Result<Outcome, &'static str>> {
    if let Some(objection) = objection(&problem.0) {
        return Ok(Err(objection));
    }
    let setting = Arc::new(Setting::new(problem));
    let survey = Survey::new(&setting)?;
    if let Some(objection) = survey.objection {
        return Ok(Err(objection));
    }
    match conclude(setting, survey, settings) {
        Ok(outcome) => Ok(Ok(outcome)),
        Err(Failure::Unfit(objection)) => Ok(Err(objection)),
        Err(Failure::TooLong) => Ok(Err("it would take too many steps")),
        Err(Failure::Error(error)) => Err(error),
    }
}

fn objection(problem: &Definition) -> Option<&'static str> {
    let state = &problem.states[0];
    let payoff = problem.constant_exit_payoff();
    let objections = [
        (problem.states.len() > 1, "there is more than one state"),
        (problem.horizon.is_some(), "there is a horizon"),
        (payoff.is_none(), "something other than a constant exit payoff counts"),
        (state.high.is_finite(), "the range has an upper end"),
        (state.low.is_infinite() || state.edges[0] != Edge::Exit, "the state cannot leave below"),
        (problem.controls.iter().any(|control| control.opponent), "there is an opponent"),
        (
            !problem.controls.is_empty() && problem.sign() * payoff.unwrap_or(0.0) < 0.0,
            "the aim is to leave, not to stay",
        ),
        (problem.jumps.iter().any(|jump| jump.randoms.len() > 1), "a jump has several random variables"),
    ];
    objections.into_iter().find(|objection| objection.0).map(|objection| objection.1)
}

fn conclude(
    setting: Arc<Setting>,
    survey: Survey,
    settings: &Settings,
) -> std::result::Result<Outcome, Failure> {
    let (problem, low) = (setting.problem.clone(), setting.low);
    let name = &problem.0.states[0].name;
    let mut notes = Vec::new();
    let safe = survey.safe.map(|safe| safe.distance);
    let refined = if survey.recurrent {
        notes.push(format!(
            "Leaving the range is certain from every {name}: no control carries {name} away for good."
        ));
        None
    } else if let Some(distance) = safe {
        notes.push(format!(
            "From {name} = {} on, leaving the range can be avoided for certain: there is a choice with no risk and no \
             downward drift.",
            short(low + distance)
        ));
        (distance > 0.0).then(|| refine(&setting, &survey, settings)).transpose()?
    } else {
        Some(refine(&setting, &survey, settings)?)
    };
    let width = refined.as_ref().map_or(10.0 * survey.scale, |refined| refined.width);
    let ranges =
        vec![(low, settings.points.iter().map(|point| point.states()[0]).fold(low + width, f64::max))];
    let payoff = problem.0.constant_exit_payoff().unwrap_or(1.0);
    let surface = |marched| Box::new(MarchSurface { setting, survey, marched, payoff });
    let method = Method::March;
    let Some(Refined { marched, points, switches, status, tolerance, mut levels, note, .. }) = refined else {
        let mut points = settings.points.clone();
        if points.is_empty() {
            points = even_points(low, low + width, 10).into_iter().map(Point::from).collect();
        }
        let (status, tolerance) =
            (Status::Converged, settings.tolerance.unwrap_or(refine::DEFAULT_TOLERANCE));
        let (surface, switch_points, levels) = (surface(None), Vec::new(), Vec::new());
        return Ok(Outcome {
            surface,
            method,
            status,
            tolerance,
            points,
            ranges,
            switch_points,
            notes,
            levels,
        });
    };
    notes.extend(note);
    levels.iter_mut().for_each(|level| level.value *= payoff);
    let points = points.into_iter().map(Point::from).collect();
    let switch_points = switches.into_iter().chain(safe).map(|x| low + x).collect();
    Ok(Outcome {
        surface: surface(Some(marched)),
        method,
        status,
        tolerance,
        points,
        ranges,
        switch_points,
        notes,
        levels,
    })
}
