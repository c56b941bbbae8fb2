//! Other solvers on their own examples, at equal accuracy.

use std::path::PathBuf;
use std::process::Command;

use hjbkit::Settings;
use hjbkit_io::{Plot, ProblemFile, Series};

use crate::cases::Case;
use crate::process::{Run, in_process, numbers};
use crate::table::{Table, at_least, time};
use crate::{Result, options, publish, quantpde, scratch};

/// A solve by a peer.
pub struct Level {
    pub name: String,
    pub seconds: f64,
    pub error: f64,
}

pub fn measure() -> Result<Table> {
    let mut table = Table::new(&[
        "Case",
        "Tolerance",
        "Peer",
        "Its error",
        "Its time",
        "Our error",
        "Our time",
        "Speed-up",
    ]);
    let mut curves = Vec::new();
    for (name, program, settings) in quantpde::EXAMPLES {
        let case = Case::named(name)?;
        table.row(name, || {
            let peer = options()
                .quantpde
                .as_ref()
                .map(|folder| quantpde::levels(&case, &folder.join(program), settings));
            compare(&case, peer.transpose()?, 30.0, &mut curves)
        });
    }
    let case = Case::named("firm-cash")?;
    table.row(&case.name, || compare(&case, Some(finhjb(&case, "example")?), 10.0, &mut curves));
    table.row(&case.name, || {
        let (peer, (run, error)) = (finhjb(&case, "tuned")?, case.solve_with(&[])?);
        Ok(cells(&case, Some(first_within(&peer, &case)?), run.seconds, error, 1.0))
    });
    table.row("classical-gamma", || actuar(&Case::named("classical-gamma")?));
    let plot =
        Plot::new("seconds", "relative error").title("hjbkit (solid) and its peers (dashed)").log_x().log_y();
    publish("errors.svg", &curves.into_iter().fold(plot, Plot::series).svg())?;
    Ok(table)
}

fn cells(case: &Case, peer: Option<&Level>, seconds: f64, error: f64, aim: f64) -> Vec<String> {
    let shown = |error: f64| {
        if error < case.doubt { format!("< {:.0e}", case.doubt) } else { format!("{error:.0e}") }
    };
    let [name, its_error, its_time, speed_up] =
        peer.map_or(["not run", "", "", ""].map(String::from), |peer| {
            [peer.name.clone(), shown(peer.error), time(peer.seconds), at_least(peer.seconds / seconds, aim)]
        });
    vec![format!("{:e}", case.tolerance), name, its_error, its_time, shown(error), time(seconds), speed_up]
}

fn first_within<'a>(levels: &'a [Level], case: &Case) -> Result<&'a Level> {
    Ok(levels
        .iter()
        .find(|level| level.error <= case.tolerance)
        .ok_or("the peer did not reach the tolerance")?)
}

/// Times our solver at tolerances down to the case's, and adds both sides to the plot.
fn compare(case: &Case, peer: Option<Vec<Level>>, aim: f64, curves: &mut Vec<Series>) -> Result<Vec<String>> {
    let its_best = peer.as_ref().map(|levels| first_within(levels, case)).transpose()?;
    let (run, error) = case.solve_with(&[])?;
    let mut ours = Vec::new();
    for tolerance in [1e-2, 1e-3, 1e-4, 1e-5].into_iter().filter(|&tolerance| tolerance > case.tolerance) {
        let (run, error) = case.with_tolerance(tolerance).solve_with(&[])?;
        ours.push((run.seconds, error.max(case.doubt)));
    }
    ours.push((run.seconds, error.max(case.doubt)));
    let theirs: Vec<_> =
        peer.iter().flatten().map(|level| (level.seconds, level.error.max(case.doubt))).collect();
    let color = curves.len() / 3;
    let dots = Series::dots("", ours.iter().chain(&theirs).copied());
    curves.extend(
        [Series::line(&case.name, ours), Series::line("", theirs).dashed(), dots]
            .map(|series| series.color(color)),
    );
    Ok(cells(case, its_best, run.seconds, error, aim))
}

/// The Python that was given, or one with finhjb installed from PyPI.
fn python() -> Result<PathBuf> {
    if let Some(python) = &options().python {
        return Ok(python.clone());
    }
    let (folder, python) = (scratch("finhjb"), scratch("finhjb/bin/python"));
    let is_ready = (python.exists()
        || Command::new("python3").args(["-m", "venv"]).arg(folder).status()?.success())
        && Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "finhjb==0.1.6"])
            .status()?
            .success();
    if is_ready { Ok(python) } else { Err("finhjb could not be installed".into()) }
}

fn finhjb(case: &Case, setup: &str) -> Result<Vec<Level>> {
    let mut levels = Vec::new();
    Run::until(Command::new(python()?).args(["cli/benches/speed/peers/firm_cash.py", setup]), |line| {
        let Ok(&[nodes, value, seconds]) = numbers(line).as_deref() else { return false };
        let error = case.error(&[value]);
        levels.push(Level { name: format!("finhjb, {setup}, {nodes} nodes"), seconds, error });
        error <= case.tolerance
    })?;
    Ok(levels)
}

/// Both sides state the problem and give 1,001 ruin probabilities, in process.
fn actuar(case: &Case) -> Result<Vec<String>> {
    let reserves: Vec<f64> = (0..=1000).map(|index| f64::from(index) / 20.0).collect();
    let at_known_points =
        |values: &[f64]| [20, 200, 1000].map(|index| values.get(index).copied().unwrap_or(f64::NAN));
    let printed = numbers(
        &Run::once(Command::new("Rscript").arg("cli/benches/speed/peers/classical_gamma.R"), 0)?.output,
    )?;
    let (&seconds, theirs) = printed.split_first().ok_or("actuar printed nothing")?;
    let peer = Level { name: "actuar `ruin`".into(), seconds, error: case.check(&at_known_points(theirs))? };
    let (seconds, ours) = in_process(|| {
        let settings = Settings::default().points(reserves.iter().copied()).tolerance(case.tolerance);
        let solution = ProblemFile::parse(&case.problem)?.build()?.problem().solve(&settings)?;
        Ok(reserves
            .iter()
            .map(|&x| Ok(solution.value_with_error(x)?.0))
            .collect::<hjbkit::Result<Vec<_>>>()?)
    })?;
    // The peer's matrix exponential is exact to rounding, so it checks us at every point.
    let values = reserves.iter().zip(theirs).map(|(x, &value)| (x.to_string(), value)).collect();
    let error = Case { values, ..case.clone() }.check(&ours)?;
    Ok(cells(case, Some(&peer), seconds, error, 1.0))
}
