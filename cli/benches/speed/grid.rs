//! How the grid solver's cost grows with the mesh, and falls with the threads.

use std::time::Instant;

use hjbkit::Settings;
use hjbkit_io::{ProblemFile, significant};

use crate::Result;
use crate::cases::Case;
use crate::process::{Run, job, median, numbers};
use crate::table::{Table, at_least, at_most, memory, time};

/// Solves a case on one mesh and the coarser ones below it, and prints what [`Measured`] reads.
pub fn solve_and_print(name: &str, side: usize) -> Result<()> {
    let case = Case::named(name)?;
    let study = ProblemFile::parse(&case.problem)?.build()?;
    let point = study.point(&case.values[0].0)?;
    let start = Instant::now();
    let solution = study.problem().solve(&Settings::default().points([&point]).mesh(side, 0))?;
    let seconds = start.elapsed().as_secs_f64();
    let nodes = solution.levels().last().ok_or("no mesh was solved")?.nodes;
    let visits: usize = solution.levels().iter().map(|level| level.nodes * level.iterations).sum();
    println!("{seconds} {nodes} {visits} {}", case.with_tolerance(1e-3).check(&[solution.value(&point)?])?);
    Ok(())
}

#[derive(Clone, Copy)]
struct Measured {
    seconds: f64,
    nodes: f64,
    /// Policy iterations on all meshes, each counted by its share of the finest one's nodes.
    iterations: f64,
    error: f64,
    peak_bytes: u64,
}

impl Measured {
    fn new(case: &str, side: usize, threads: usize) -> Result<Self> {
        let timed = || {
            let run =
                Run::once(job(&[case, &side.to_string()])?.env("RAYON_NUM_THREADS", threads.to_string()), 0)?;
            let [seconds, nodes, visits, error] = numbers(&run.output)?[..] else {
                return Err("unexpected output".into());
            };
            let seconds = seconds * run.clock_factor;
            Ok((
                seconds,
                Self { seconds, nodes, iterations: visits / nodes, error, peak_bytes: run.peak_bytes },
            ))
        };
        Ok(median(timed)?.1)
    }

    /// How many times `cost` grows from `smaller` to this mesh, for ten times the nodes.
    fn growth(self, smaller: Option<Self>, cost: impl Fn(Self) -> f64, aim: f64) -> String {
        let growth =
            |smaller: Self| (cost(self) / cost(smaller)).powf(1.0 / (self.nodes / smaller.nodes).log10());
        smaller.map(|smaller| at_most(growth(smaller), aim)).unwrap_or_default()
    }
}

pub fn line() -> Table {
    let mut table = Table::new(&[
        "Mesh",
        "Nodes",
        "Policy iterations",
        "Time for each",
        "Growth for ten times the nodes",
    ]);
    let mut smaller = None;
    for side in [1_000, 10_000, 100_000] {
        table.row(&side.to_string(), || {
            let mesh = Measured::new("firm-cash", side, 1)?;
            let each = |mesh: Measured| mesh.seconds / mesh.iterations;
            let growth = mesh.growth(smaller.replace(mesh), each, 12.0);
            Ok(vec![mesh.nodes.to_string(), significant(mesh.iterations, 2), time(each(mesh)), growth])
        });
    }
    table
}

pub fn plane() -> Table {
    let mut table = Table::new(&[
        "Mesh",
        "Nodes",
        "Error",
        "One thread",
        "Growth for ten times the nodes",
        "Two threads",
        "Speed-up",
        "Memory",
    ]);
    let mut smaller = None;
    for side in [128, 400, 1024] {
        table.row(&format!("{side}²"), || {
            let (one, two) = (Measured::new("regulator", side, 1)?, Measured::new("regulator", side, 2)?);
            if one.error != two.error {
                return Err("the result depends on the threads".into());
            }
            let speed_up = one.seconds / two.seconds;
            Ok(vec![
                one.nodes.to_string(),
                format!("{:.0e}", one.error),
                time(one.seconds),
                one.growth(smaller.replace(one), |mesh| mesh.seconds, 20.0),
                time(two.seconds),
                // The smallest mesh is too small for its linear solves to be shared.
                if side > 128 { at_least(speed_up, 1.5) } else { format!("{}×", significant(speed_up, 2)) },
                memory(one.peak_bytes.max(two.peak_bytes)),
            ])
        });
    }
    table
}
