//! The models, beside the textbook solver and beside their own variants.

use std::fs::File;
use std::io::{BufWriter, Write};

use hjbkit::{ControlSet, Expr, Problem, Settings};
use hjbkit_io::ProblemFile;

use crate::cases::{Case, PAPERS};
use crate::process::{Run, in_process};
use crate::table::{Table, at_least, at_most, memory, time};
use crate::{Result, options, scratch, textbook};

fn cells(run: &Run, comparison: String) -> Result<Vec<String>> {
    Ok(vec![time(run.seconds), memory(run.peak_bytes), comparison])
}

pub fn excess_of_loss() -> Result<Table> {
    let mut table = Table::new(&["Task", "Time", "Memory", "Comparison"]);
    let case = Case::named("xl-exponential")?;
    let (textbook, error) = textbook::measure()?;
    table.row(&format!("Textbook solver, to {error:.1e}"), || cells(&textbook, String::new()));
    let faster = |run: Run, aim| {
        cells(&run, format!("{} as fast as the textbook", at_least(textbook.seconds / run.seconds, aim)))
    };
    let solves = |run: Run, aim| {
        cells(&run, format!("{} one solve to 1e-6", at_most(run.seconds / case.solve()?.seconds, aim)))
    };
    table.row("Solve to 1e-6", || faster(case.solve()?, 50.0));
    table.row("Solve to 1e-9", || solves(case.with_tolerance(1e-9).solve()?, 10.0));
    table.row("Give up on 1e-16", || {
        cells(&Run::once(&mut case.with_tolerance(1e-16).command("solve")?, 3)?, String::new())
    });
    if let Some(path) = &options().danish {
        let file = format!("claims.file={}", std::path::absolute(path)?.display());
        table.row("Solve the Danish fire losses to 1e-6", || {
            faster(Case::named("danish-fire")?.solve_with(&["--set", &file])?.0, 1.0)
        });
    }
    table.row("Sweep 100 loadings", || {
        solves(Run::median(case.command("sweep")?.args(["--vary", "reinsurer_loading=0.6:0.8:100"]))?, 70.0)
    });
    table.row("Simulate 100,000 paths from x = 15, to 2%", || {
        let mut rare = case.clone();
        rare.values.retain(|(point, _)| point == "x=15");
        let run = Run::median(rare.command("simulate")?.args(["--paths", "100000"]))?;
        let result: serde_json::Value = serde_json::from_str(&run.output)?;
        let [estimate, spread] =
            ["estimate", "standard_error"].map(|key| result[key].as_f64().unwrap_or(f64::NAN));
        if spread.is_nan() || spread > 0.02 * estimate {
            return Err(format!("the standard error is {spread:.1e}").into());
        }
        rare.with_tolerance(4.0 * spread / estimate).check(&[estimate])?;
        cells(&run, format!("{} the textbook's time", at_most(run.seconds / textbook.seconds, 5.0)))
    });
    Ok(table)
}

pub fn papers() -> Result<Table> {
    let mut table = Table::new(&["Case", "Time", "Memory", "Share of the textbook solver's time"]);
    let textbook = textbook::measure()?.0;
    for case in Case::list(PAPERS)? {
        table.row(&case.name, || {
            let (run, aim) = (case.solve()?, if case.name == "cat-bond-claims-jumps" { 10.0 } else { 0.5 });
            cells(&run, at_most(run.seconds / textbook.seconds, aim))
        });
    }
    Ok(table)
}

pub fn claims() -> Result<Table> {
    let mut table = Table::new(&["Claims", "Time", "Memory", "Over the row above"]);
    let (mut case, mut before) = (Case::named("danish-fire")?, None);
    case.name = "many-claims".into();
    case.problem = case.problem.replace("danish_fire.csv", "many-claims.csv");
    for count in [1_000, 10_000, 100_000, 1_000_000] {
        let mut file = BufWriter::new(File::create(scratch("many-claims.csv"))?);
        writeln!(file, "Loss")?;
        for index in 1..=count {
            // Log-logistic quantiles with tail index 2.5, in the scattered order of the golden ratio.
            let share = (f64::from(index) * (1.0 + 5_f64.sqrt()) / 2.0).fract();
            writeln!(file, "{:.6}", 2.5 * (share / (1.0 - share)).powf(0.4))?;
        }
        file.flush()?;
        table.row(&count.to_string(), || {
            let earlier = before.take();
            let run = Run::median(&mut case.command("solve")?)?;
            before = Some(run.seconds);
            cells(&run, earlier.map(|earlier| at_most(run.seconds / earlier, 12.0)).unwrap_or_default())
        });
    }
    Ok(table)
}

pub fn formulas() -> Result<Table> {
    let mut table = Table::new(&["Problem", "As formulas", "Otherwise", "Ratio"]);
    let cells =
        |formulas: f64, other: f64| Ok(vec![time(formulas), time(other), at_most(formulas / other, 2.0)]);
    for (label, formulas, model) in [
        ("Excess of loss, or the model `dynamic-xl`", "formula-xl", "xl-exponential"),
        (
            "Investment and quota share, or the model `invest-reinsure`",
            "formula-invest-reinsure",
            "invest-and-reinsure",
        ),
    ] {
        table.row(label, || {
            let formulas = Case::named(formulas)?;
            let model = Case { values: formulas.values.clone(), ..Case::named(model)? };
            cells(formulas.solve()?.seconds, model.solve()?.seconds)
        });
    }
    table.row("firm-cash, or Rust closures, both in process", || {
        let case = Case::named("firm-cash")?;
        let settings = Settings::default().points([0.1]).tolerance(case.tolerance);
        let solve = |problem: &Problem| case.check(&[problem.solve(&settings)?.value(0.1)?]);
        let formulas = in_process(|| solve(ProblemFile::parse(&case.problem)?.build()?.problem()))?;
        cells(formulas.0, in_process(|| solve(&firm_cash()?))?.0)
    });
    Ok(table)
}

fn firm_cash() -> hjbkit::Result<Problem> {
    const WEAR: f64 = 0.1007;
    let mut firm = Problem::builder();
    let x = firm.state("x", 0.0, f64::INFINITY);
    let i = firm.control("i", ControlSet::interval(-1.0, 0.15));
    firm.drift(x, Expr::of([x, i], |[x, i]| 0.05 * x + 0.18 - i - 0.75 * i * i - (i - WEAR) * x))
        .noise(x, 0, 0.09)
        .singular("D", 1.0, [(x, -1.0)])
        .discount(Expr::of([i], |[i]| 0.06 - (i - WEAR)))
        .exit(0.9)
        .maximize()
}
