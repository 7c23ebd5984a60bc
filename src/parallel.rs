//! Work on several cores whose results are taken in order.

use std::sync::{OnceLock, mpsc};
use std::thread;

fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}

pub(crate) fn has_spare_core() -> bool {
    cores() > 1
}

/// Runs `work` on each job and hands the results to `take` in the jobs' order, on this thread.
///
/// Each worker makes its own state with `start`. At most two results per core wait at any time.
pub(crate) fn in_order<J: Sync, S, R: Send, E>(
    jobs: &[J],
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &J) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let workers = if jobs.len() > 1 {
        cores().min(jobs.len())
    } else {
        1
    };
    thread::scope(|scope| {
        let spawn = |first: usize| {
            let (send, receive) = mpsc::sync_channel(1);
            let start = &start;
            let work = &work;
            let run = move || {
                let mut state = start();
                jobs.iter()
                    .skip(first)
                    .step_by(workers)
                    .try_for_each(|job| send.send(work(&mut state, job)))
            };
            thread::Builder::new()
                .stack_size(8 << 20)
                .spawn_scoped(scope, run)
                .ok()
                .map(|_| receive)
        };
        // Where there is no thread for a job, this one does it.
        let results: Vec<_> = (0..workers)
            .map(|first| (workers > 1).then(|| spawn(first)).flatten())
            .collect();
        let mut state = None;
        jobs.iter()
            .zip(results.iter().cycle())
            .try_for_each(|(job, results)| {
                let done = results.as_ref().and_then(|results| results.recv().ok());
                take(done.unwrap_or_else(|| work(state.get_or_insert_with(&start), job)))
            })
    })
}

/// Runs two jobs, side by side if they are `is_worth_a_thread`.
pub(crate) fn both<A: Send, B>(
    is_worth_a_thread: bool,
    first: impl Fn() -> A + Sync,
    second: impl FnOnce() -> B,
) -> (A, B) {
    thread::scope(|scope| {
        let running = (is_worth_a_thread && has_spare_core())
            .then(|| thread::Builder::new().spawn_scoped(scope, &first).ok())
            .flatten();
        let second = second();
        (
            running.map_or_else(&first, |running| {
                running
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
            second,
        )
    })
}
