//! The `hjb` command.

mod arguments;
mod input;
mod output;
mod progress;
mod templates;

use std::process::ExitCode;

use clap::Parser;
use hjbkit::Status;
use hjbkit_io::{Result, SimulationRequest, SweepRequest, Vary};

use arguments::{Arguments, Command, Simulate, Solve, Sweep};
use output::{print, tell};
use progress::Progress;

const BAD_INPUT: u8 = 2;
const TOLERANCE_NOT_REACHED: u8 = 3;

fn main() -> ExitCode {
    let progress = Progress::new();
    let outcome = match Arguments::parse().command {
        Command::Solve(arguments) => solve(&arguments, &progress),
        Command::Simulate(arguments) => simulate(&arguments, &progress),
        Command::Sweep(arguments) => sweep(&arguments, &progress),
        Command::New { model } => new(model.as_deref()).map(|()| Status::Converged),
    };
    progress.clear();
    match outcome {
        Ok(Status::Converged) => ExitCode::SUCCESS,
        Ok(_) => {
            tell("warning: the tolerance was not reached; the results are the best found, with their errors");
            ExitCode::from(TOLERANCE_NOT_REACHED)
        }
        Err(error) => {
            tell(&format!("error: {error}"));
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn solve(Solve { question, input, outputs }: &Solve, progress: &Progress) -> Result<Status> {
    let file = input.load()?;
    let study = file.build()?;
    let inputs = file.inputs();
    outputs.check(&inputs)?;
    let answer = study.solve(&question.request(progress.watch(input.settings()?)))?;
    outputs.deliver(&answer, &inputs, progress)?;
    Ok(answer.solution().status())
}

fn sweep(
    Sweep { vary, solve: Solve { question, input, outputs } }: &Sweep,
    progress: &Progress,
) -> Result<Status> {
    let vary = vary.iter().map(|text| text.parse()).collect::<Result<Vec<Vary>>>()?;
    let file = input.load()?;
    let request =
        SweepRequest::new(question.request(input.settings()?)).monitor(progress.monitor("sweeping"));
    let request = vary.into_iter().fold(request, SweepRequest::vary);
    let inputs = request.inputs(&file);
    outputs.check(&inputs)?;
    let sweep = file.sweep(&request)?;
    outputs.deliver(&sweep, &inputs, progress)?;
    if sweep.failures() > 0 {
        tell(&format!("warning: {} of the combinations failed; their rows say why", sweep.failures()));
    }
    Ok(sweep.status())
}

fn simulate(arguments: &Simulate, progress: &Progress) -> Result<Status> {
    let study = arguments.input.load()?.build()?;
    let settings = progress.watch(arguments.input.settings()?);
    let request = SimulationRequest::new(&arguments.at).seed(arguments.seed).settings(settings);
    let request = arguments.paths.into_iter().fold(request, SimulationRequest::paths);
    let request =
        arguments.policy.iter().fold(request, |request, (name, formula)| request.policy(name, formula));
    let simulated = study.simulate(&request.monitor(progress.monitor("simulating")))?;
    progress.clear();
    print(&if arguments.json { simulated.json() } else { simulated.text() })?;
    Ok(simulated.status())
}

fn new(model: Option<&str>) -> Result<()> {
    match model {
        Some(name) => print(templates::text(name)?),
        None => print(&templates::list()),
    }
}
