//! Timing of whole processes, and of work inside this one.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::{Result, options, scratch};

const TIME_LIMIT: Duration = Duration::from_secs(120);
/// Short work is repeated until it has taken this many seconds, or this many runs.
const REPEAT_SECONDS: f64 = 1.0;
const REPEATS: usize = 201;

pub struct Run {
    /// From start to end, on the chosen clock.
    pub seconds: f64,
    /// Turns a wall time that the process measured itself into one on the chosen clock.
    pub clock_factor: f64,
    pub peak_bytes: u64,
    pub output: String,
    pub status: Option<i32>,
    errors: String,
}

impl Run {
    /// Runs `command` to its end, or until it prints a line that `is_enough`.
    pub fn until(command: &mut Command, mut is_enough: impl FnMut(&str) -> bool) -> Result<Self> {
        let log = scratch(&format!("errors-{}.txt", std::process::id()));
        // The reader starts before the clock, since that is not the work of the process.
        let ((pipe, writer), (sender, lines)) = (std::io::pipe()?, mpsc::channel());
        std::thread::spawn(move || {
            BufReader::new(pipe).lines().map_while(|line| line.ok()).try_for_each(|line| sender.send(line))
        });
        command.stdout(writer).stderr(std::fs::File::create(&log)?);
        let start = Instant::now();
        let mut child =
            command.spawn().map_err(|error| format!("{}: {error}", command.get_program().display()))?;
        // The pipe ends only once our end of it is dropped.
        command.stdout(Stdio::null());
        let (mut output, mut is_late) = (String::new(), false);
        loop {
            match lines.recv_timeout(TIME_LIMIT.saturating_sub(start.elapsed())) {
                Ok(line) => {
                    output += &line;
                    output.push('\n');
                    if !is_enough(&line) {
                        continue;
                    }
                }
                Err(mpsc::RecvTimeoutError::Timeout) => is_late = true,
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
            child.kill()?;
            break;
        }
        let ended = child.wait4()?;
        let wall = start.elapsed().as_secs_f64();
        let seconds =
            if options().cpu { (ended.rusage.utime + ended.rusage.stime).as_secs_f64() } else { wall };
        let errors = std::fs::read_to_string(&log)?;
        std::fs::remove_file(log)?;
        if is_late {
            return Err(format!("no end in {TIME_LIMIT:?}").into());
        }
        let (peak_bytes, status) = (ended.rusage.maxrss, ended.status.code());
        Ok(Self { seconds, clock_factor: seconds / wall, peak_bytes, output, status, errors })
    }

    /// One run, which must end with `status`.
    pub fn once(command: &mut Command, status: i32) -> Result<Self> {
        let run = Self::until(command, |_| false)?;
        if run.status != Some(status) {
            let message = run.errors.lines().last().unwrap_or_default();
            return Err(format!("exit status {}: {message}", run.status.unwrap_or(-1)).into());
        }
        Ok(run)
    }

    /// The median of repeated runs that succeed.
    pub fn median(command: &mut Command) -> Result<Self> {
        Ok(median(|| Self::once(command, 0).map(|run| (run.seconds, run)))?.1)
    }
}

/// Repeats a timed piece of work, and gives the run in the middle.
pub fn median<T>(mut timed: impl FnMut() -> Result<(f64, T)>) -> Result<(f64, T)> {
    let (start, mut runs) = (Instant::now(), vec![timed()?]);
    let fewest = if runs[0].0 < 2.0 * REPEAT_SECONDS { 3 } else { 1 };
    while runs.len() < fewest || (runs.len() < REPEATS && start.elapsed().as_secs_f64() < REPEAT_SECONDS) {
        runs.push(timed()?);
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(runs.swap_remove(runs.len() / 2))
}

/// The median wall time of `work` in this process, and its result.
pub fn in_process<T>(mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    median(|| {
        let start = Instant::now();
        work().map(|result| (start.elapsed().as_secs_f64(), result))
    })
}

/// This program again, to do one job.
pub fn job(words: &[&str]) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("--job").args(words);
    Ok(command)
}

/// The numbers in a text, which holds nothing else.
pub fn numbers(text: &str) -> Result<Vec<f64>> {
    Ok(text.split_whitespace().map(str::parse).collect::<std::result::Result<_, _>>()?)
}
