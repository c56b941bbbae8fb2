//! The benchmarks. Run them with `scripts/bench`; the book's page on them gives the method.

mod cases;
mod grid;
mod insurance;
mod peers;
mod process;
mod quantpde;
mod table;
mod textbook;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{Parser, ValueEnum};

use table::Table;

/// Why a measurement failed. It takes the place of the figures in its row.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Beside other solvers
    Peers,
    /// Excess of loss, simulation and sweeps, beside a textbook solver
    Xl,
    /// The papers' models, beside a textbook solver
    Papers,
    /// Claims files of up to a million rows
    Claims,
    /// Formulas beside named models and closures
    Formulas,
    /// One state, on meshes of up to 100,000 nodes
    Line,
    /// Two states, on meshes of up to a million nodes
    Plane,
}

/// Times hjbkit, checks every answer, and prints tables in Markdown.
#[derive(Parser)]
#[command(bin_name = "scripts/bench")]
struct Options {
    /// What to run [default: everything]
    parts: Vec<Part>,
    /// Also write the tables and the plot into the book
    #[arg(long)]
    book: bool,
    /// A folder of QuantPDE's example programs, already built
    #[arg(long, value_name = "DIR")]
    quantpde: Option<PathBuf>,
    /// A Python that has finhjb [default: one is installed under target/]
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// A textbook solver to use in place of the one included
    #[arg(long, value_name = "PROGRAM")]
    baseline: Option<PathBuf>,
    /// The Danish fire losses, as a CSV file with a column "Loss"
    #[arg(long, value_name = "FILE")]
    danish: Option<PathBuf>,
    /// Count processor time, for a rough look on a busy machine
    #[arg(long, conflicts_with = "book")]
    cpu: bool,
    /// A job that this program gives to a process of its own, to have its memory measured.
    #[arg(long, hide = true, num_args = 1..)]
    job: Vec<String>,
    /// `cargo bench` passes this. Under `cargo test --all-targets` nothing runs.
    #[arg(long, hide = true)]
    bench: bool,
}

fn options() -> &'static Options {
    static OPTIONS: OnceLock<Options> = OnceLock::new();
    OPTIONS.get_or_init(Options::parse)
}

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// A path for a file that the benchmarks make.
fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn publish(name: &str, text: &str) -> Result<()> {
    let folder = if options().book { root().join("book/src/benchmarks") } else { scratch("benchmarks") };
    std::fs::create_dir_all(&folder)?;
    Ok(std::fs::write(folder.join(name), text)?)
}

fn machine() -> String {
    let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = details.lines().find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{} with {cores} cores, under {}", name.unwrap_or(std::env::consts::ARCH), std::env::consts::OS)
}

fn main() -> Result<ExitCode> {
    std::env::set_current_dir(root())?;
    match options().job.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] if options().bench => {}
        [] => return Ok(ExitCode::SUCCESS),
        ["textbook"] => return textbook::print().map(|()| ExitCode::SUCCESS),
        [case, nodes] => return grid::solve_and_print(case, nodes.parse()?).map(|()| ExitCode::SUCCESS),
        _ => return Err("unknown job".into()),
    }
    std::fs::create_dir_all(scratch(""))?;
    publish("machine.md", &machine())?;
    let (parts, mut has_failures) = (&options().parts, false);
    for part in Part::value_variants().iter().filter(|part| parts.is_empty() || parts.contains(part)) {
        let table: Table = match part {
            Part::Peers => peers::measure()?,
            Part::Xl => insurance::excess_of_loss()?,
            Part::Papers => insurance::papers()?,
            Part::Claims => insurance::claims()?,
            Part::Formulas => insurance::formulas()?,
            Part::Line => grid::line(),
            Part::Plane => grid::plane(),
        };
        let name = part.to_possible_value().ok_or("a part has no name")?;
        println!("## {}\n\n{table}", name.get_name());
        publish(&format!("{}.md", name.get_name()), &table.to_string())?;
        has_failures |= table.has_failures();
    }
    Ok(if has_failures { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
