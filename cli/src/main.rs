//! The `hjb` command.

mod arguments;
mod output;
mod progress;
mod templates;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use hjbkit::{Settings, Status};
use hjbkit_io::{Error, ProblemFile, Request, Result, SimulationRequest, Vary};

use arguments::{Arguments, Command, Input, Question, Simulate, Solve, Sweep};
use output::{Forms, print, tell};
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
    let delivery = outputs.prepare(&Forms {
        text: &|| answer.text(),
        json: &|| answer.json(),
        table: &|| answer.table(),
        report: &|| answer.report(),
    });
    progress.clear();
    outputs.deliver(&delivery, &inputs)?;
    Ok(answer.solution().status())
}

fn sweep(
    Sweep { vary, solve: Solve { question, input, outputs } }: &Sweep,
    progress: &Progress,
) -> Result<Status> {
    let vary = vary.iter().map(|text| text.parse()).collect::<Result<Vec<Vary>>>()?;
    let file = input.load()?;
    let inputs = sweep_inputs(&file, &vary);
    outputs.check(&inputs)?;
    let sweep = file.sweep(&vary, &question.request(input.settings()?), |done, all| {
        progress.show(done as f64 / all as f64, || format!("{done} of {all} combinations"));
    })?;
    let delivery = outputs.prepare(&Forms {
        text: &|| sweep.text(),
        json: &|| sweep.json(),
        table: &|| sweep.table(),
        report: &|| sweep.report(),
    });
    progress.clear();
    outputs.deliver(&delivery, &inputs)?;
    if sweep.failures() > 0 {
        tell(&format!("warning: {} of the combinations failed; their rows say why", sweep.failures()));
    }
    Ok(sweep.status())
}

/// The files that any combination reads.
fn sweep_inputs(file: &ProblemFile, vary: &[Vary]) -> Vec<PathBuf> {
    let mut inputs = file.inputs();
    for vary in vary {
        for name in
            vary.values().iter().filter(|value| vary.key().ends_with(".file") || value.contains("file"))
        {
            let mut changed = file.clone();
            if changed.set(vary.key(), name).is_ok() {
                inputs.extend(changed.inputs());
            }
        }
    }
    inputs
}

fn simulate(arguments: &Simulate, progress: &Progress) -> Result<Status> {
    let study = arguments.input.load()?.build()?;
    let settings = progress.watch(arguments.input.settings()?);
    let request = SimulationRequest::at(&arguments.at).seed(arguments.seed).settings(settings);
    let request = arguments.paths.into_iter().fold(request, SimulationRequest::paths);
    let request =
        arguments.policy.iter().fold(request, |request, (name, formula)| request.policy(name, formula));
    let bar = progress.clone();
    let simulated = study.simulate(&request.monitor(move |fraction| {
        bar.show(fraction, || "simulating".to_owned());
        true
    }))?;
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

impl Input {
    fn load(&self) -> Result<ProblemFile> {
        let mut file = ProblemFile::load(&self.file)?;
        for (key, value) in &self.set {
            file.set(key, value)?;
        }
        Ok(file)
    }

    /// Also sizes the pool of threads, which otherwise starts only if some work needs it.
    fn settings(&self) -> Result<Settings> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread();
            pool.build_global().map_err(|error| Error::invalid("--threads", error.to_string()))?;
        }
        let settings = self.tol.into_iter().fold(Settings::default(), Settings::tolerance);
        let settings = self.method.into_iter().fold(settings, Settings::method);
        Ok(self.memory.into_iter().fold(settings, Settings::memory_limit))
    }
}

impl Question {
    fn request(&self, settings: Settings) -> Request {
        let request = self.at.iter().fold(Request::default().settings(settings), Request::at);
        self.target.into_iter().fold(request, Request::target)
    }
}
