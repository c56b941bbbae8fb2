//! A progress bar on a terminal, for work that takes over a second.

use std::io::{IsTerminal, stderr};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use hjbkit::Settings;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const QUIET: Duration = Duration::from_secs(1);
const STEPS: u64 = 1000;

/// A bar that appears only once the work has taken a while.
#[derive(Clone)]
pub struct Progress {
    /// `None` where standard error is no terminal.
    start: Option<Instant>,
    bar: Arc<OnceLock<ProgressBar>>,
}

impl Progress {
    pub fn new() -> Self {
        Self { start: stderr().is_terminal().then(Instant::now), bar: Arc::default() }
    }

    /// Shows that a share `fraction` of the work that `message` describes is done.
    fn show(&self, fraction: f64, message: impl FnOnce() -> String) {
        if let Some(elapsed) = self.start.map(|start| start.elapsed()).filter(|&elapsed| elapsed > QUIET) {
            let bar = self.bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{elapsed:>3} [{bar:24}] {wide_msg}")
                    .expect("the template is valid");
                ProgressBar::new(STEPS)
                    .with_elapsed(elapsed)
                    .with_style(style.progress_chars("=> "))
                    .with_finish(ProgressFinish::AndClear)
            });
            bar.set_position((fraction * STEPS as f64) as u64);
            bar.set_message(message());
        }
    }

    /// A monitor for work that knows only the share that is done.
    pub fn monitor(&self, message: &'static str) -> impl Fn(f64) -> bool + Send + Sync + use<> {
        let progress = self.clone();
        move |fraction| {
            progress.show(fraction, || message.to_owned());
            true
        }
    }

    /// `settings` with a monitor that shows the mesh at hand.
    pub fn watch(&self, settings: Settings) -> Settings {
        if self.start.is_none() {
            return settings;
        }
        let progress = self.clone();
        settings.monitor(move |state| {
            progress.show(state.fraction, || {
                let error = if state.relative_error.is_finite() {
                    format!(", error so far {:.0e}", state.relative_error)
                } else {
                    String::new()
                };
                format!("mesh {} with {} nodes{error}", state.level + 1, state.nodes)
            });
            true
        })
    }

    /// Clears the bar, to make way for the results.
    pub fn clear(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}
