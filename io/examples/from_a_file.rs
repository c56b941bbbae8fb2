//! Solves the problem file given as an argument, and writes its report to the working directory.

use hjbkit_io::{ProblemFile, Request};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name a problem file")?;
    let answer = ProblemFile::load(path)?.build()?.solve(&Request::default())?;
    print!("{}", answer.text());
    std::fs::write("report.html", answer.report().html())?;
    Ok(())
}
