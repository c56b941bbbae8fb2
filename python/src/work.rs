//! Running long work without the GIL, and ending it on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use hjbkit::Settings;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 8 << 20;

/// Tells work on other threads that the user wants it to end.
#[derive(Clone, Default)]
pub(crate) struct Brake(Arc<AtomicBool>);

impl Brake {
    pub(crate) fn is_pulled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Settings whose solves obey this brake.
    pub(crate) fn fit(&self, settings: Settings) -> Settings {
        let brake = self.clone();
        settings.monitor(move |_| !brake.is_pulled())
    }

    /// Runs `work` in the pool while this thread watches for signals, which Python gives to the main thread
    /// alone. If a handler raises, the brake is pulled and that exception is returned.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce() -> hjbkit_io::Result<T> + Send,
    ) -> PyResult<T> {
        let pool = pool(py)?;
        let outcome = py.detach(|| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = channel();
                scope.spawn(move |_| _ = sender.send(work()));
                loop {
                    match receiver.recv_timeout(SIGNAL_INTERVAL) {
                        Ok(result) => return result.map_err(crate::exception),
                        // The scope passes the panic on.
                        Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err(())),
                        Err(RecvTimeoutError::Timeout) => {}
                    }
                    if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                        self.0.store(true, Ordering::Relaxed);
                        return Err(raised);
                    }
                }
            })
        });
        self.0.store(false, Ordering::Relaxed);
        outcome
    }
}

/// The pool of this process. A forked child inherits a pool without its threads, and would wait on it for
/// ever, so it gets its own. The GIL keeps a fork from copying the lock while it is held.
fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut current = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = current.filter(|(owner, _)| *owner == std::process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = &*Box::leak(Box::new(pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?));
    *current = Some((std::process::id(), pool));
    Ok(pool)
}
