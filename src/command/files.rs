//! Several files at once.

use ifcxml::Result;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread;

/// Whether both paths lead to one file that exists.
pub fn are_same(a: &Path, b: &Path) -> bool {
    let real = a.canonicalize().ok().filter(|real| real.is_file());
    real.is_some() && real == b.canonicalize().ok()
}

/// Works on the files in parallel, one for each core, and takes the results in order.
pub fn each_in_order<R: Send>(
    paths: &[PathBuf],
    work: impl Fn(&Path) -> R + Sync,
    mut take: impl FnMut(&Path, R) -> Result<()>,
) -> Result<()> {
    let limit = ifcxml::thread_limit();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let at_once = paths.len().min(cores).min(limit.map_or(cores, usize::from));
    if at_once <= 1 {
        return paths.iter().try_for_each(|path| take(path, work(path)));
    }
    // Under `--threads`, the files that are worked on at once share the threads.
    ifcxml::set_thread_limit(limit.and_then(|limit| NonZeroUsize::new(limit.get() / at_once)));
    let work = &work;
    thread::scope(|scope| {
        let mut waiting = paths.iter();
        let mut running = VecDeque::new();
        for path in paths {
            // A thread is started only when a result has been taken, so few models are in memory at once.
            for next in waiting.by_ref().take(at_once - running.len()) {
                running.push_back(thread::Builder::new().spawn_scoped(scope, move || work(next))?);
            }
            if let Some(first) = running.pop_front() {
                let result = first
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                take(path, result)?;
            }
        }
        Ok(())
    })
}
