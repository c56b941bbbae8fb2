//! The yardstick: excess of loss solved the plain way, at a cost quadratic in the nodes.

use std::process::Command;

use crate::cases::Case;
use crate::process::{Run, job, numbers};
use crate::{Result, options};

const STEP: f64 = 0.0005;
const LAST_RESERVE: f64 = 16.0;
const PREMIUM: f64 = 1.5;
const REINSURER_FACTOR: f64 = 1.7;
const RESERVES: [f64; 4] = [0.0, 1.0, 5.0, 15.0];

/// Prints the ruin probabilities for Hipp and Vogt's example with exponential claims: the trapezoid rule on
/// a uniform mesh, with every node tried as the retention.
pub fn print() -> Result<()> {
    let node = |reserve: f64| (reserve / STEP).round() as usize;
    let tails: Vec<f64> = (0..=node(LAST_RESERVE)).map(|index| (-STEP * index as f64).exp()).collect();
    // The unknown slope's own term in the integral moves to the side of the premium.
    let gross = PREMIUM - STEP / 2.0;
    let inverse_nets: Vec<f64> =
        tails.iter().map(|tail| 1.0 / (gross - REINSURER_FACTOR * tail).max(0.0)).collect();
    // Slopes of the survival probability, scaled to be 1 at no reserve.
    let mut slopes = vec![1.0 / PREMIUM];
    for tail in &tails[1..] {
        let (insured, integral) = try_retentions(&slopes, &tails[1..], &inverse_nets[1..]);
        let last = STEP * tail * slopes[0];
        slopes.push(insured.min((tail + integral - last / 2.0) / gross));
    }
    let [.., before, last] = slopes[..] else { return Err("too few nodes".into()) };
    let beyond = |reserve: f64| {
        let meshed: f64 =
            slopes[node(reserve)..].windows(2).map(|pair| STEP * (pair[0] + pair[1]) / 2.0).sum();
        meshed + STEP * last / (before / last).ln()
    };
    RESERVES.iter().for_each(|&reserve| println!("{}", beyond(reserve) / (1.0 + beyond(0.0))));
    Ok(())
}

/// The least slope over all retentions, and the integral without one. Inlined, its sums leave the registers,
/// and the yardstick is three times too slow.
#[inline(never)]
fn try_retentions(slopes: &[f64], tails: &[f64], inverse_nets: &[f64]) -> (f64, f64) {
    let (mut least, mut integral) = (f64::INFINITY, 0.0);
    for ((slope, tail), inverse_net) in slopes.iter().rev().zip(tails).zip(inverse_nets) {
        let term = STEP * tail * slope;
        let candidate = (integral + term / 2.0) * inverse_net;
        least = if candidate < least { candidate } else { least };
        integral += term;
    }
    (least, integral)
}

/// Times the textbook solver, or the program given in its place, and gives its error.
pub fn measure() -> Result<(Run, f64)> {
    let run = Run::median(
        &mut options().baseline.as_ref().map_or_else(|| job(&["textbook"]), |path| Ok(Command::new(path)))?,
    )?;
    let mut case = Case::named("xl-exponential")?.with_tolerance(2e-6);
    case.values.retain(|(point, _)| RESERVES.iter().any(|reserve| *point == format!("x={reserve}")));
    let error = case.check(&numbers(&run.output)?)?;
    Ok((run, error))
}
