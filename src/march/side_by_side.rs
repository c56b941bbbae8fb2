//! Two pieces of work at once.

/// Runs `here` on this thread and, where the machine allows, `there` on another.
pub(super) fn side_by_side<A: Send, B: Send>(
    here: impl FnOnce() -> A + Send,
    there: impl Fn() -> B + Sync,
) -> (A, B) {
    // A pool has the size that the caller chose. Starting one would cost more than a short solve.
    if rayon::current_thread_index().is_some() {
        return rayon::join(here, &there);
    }
    std::thread::scope(|scope| {
        let helper = std::thread::Builder::new().spawn_scoped(scope, &there);
        let first = here();
        match helper {
            Ok(helper) => (first, helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            Err(_) => (first, there()),
        }
    })
}
