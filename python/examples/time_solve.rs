//! The Rust side of `python/benchmark.py`: for each line on standard input, solves the problem file at the
//! point given as arguments, and prints the seconds taken and the value.

use std::error::Error;
use std::time::Instant;

use hjbkit::Settings;
use hjbkit_io::ProblemFile;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, point] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: time_solve FILE POINT".into());
    };
    let study = ProblemFile::load(path)?.build()?;
    let point = study.point(point)?;
    for _ in std::io::stdin().lines() {
        let start = Instant::now();
        let for_facts = study.model().map(|model| model.fact_points()).unwrap_or_default();
        let solution =
            study.problem().solve(&Settings::default().points([&point].into_iter().chain(&for_facts)))?;
        study.model().map(|model| model.findings(&solution)).transpose()?;
        let value = solution.at(&point)?.value;
        println!("{} {value}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
