//! Work on several cores whose results are taken in order.
//!
//! The order makes output and warnings the same on any machine. A thread that cannot be started is no
//! error: the calling thread does its share.

use crate::interrupt;
use std::panic::resume_unwind;
use std::sync::{OnceLock, mpsc};
use std::thread;

/// As much as a main thread usually has, so that work which fits there fits in a worker.
const STACK_SIZE: usize = 8 << 20;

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
    // Jobs are dealt out in turn, so reading the workers' channels in turn gives the jobs' order.
    let workers = cores().min(jobs.len()).max(1);
    thread::scope(|scope| {
        let spawn = |first: usize| {
            let (send, receive) = mpsc::sync_channel(1);
            let start = &start;
            let work = &work;
            let run = move || {
                let mut state = start();
                // A send fails once `take` has failed and the channels are gone, which stops the worker.
                jobs.iter()
                    .skip(first)
                    .step_by(workers)
                    .try_for_each(|job| send.send(work(&mut state, job)))
            };
            thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, run)
                .ok()
                .map(|_| receive)
        };
        // Where there is no thread for a job, this one does it.
        let results: Vec<_> = (0..workers)
            .map(|first| (workers > 1).then(|| spawn(first)).flatten())
            .collect();
        let mut state = None;
        for (job, results) in jobs.iter().zip(results.iter().cycle()) {
            interrupt::checkpoint();
            let done = results.as_ref().and_then(|results| results.recv().ok());
            take(done.unwrap_or_else(|| work(state.get_or_insert_with(&start), job)))?;
        }
        Ok(())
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
        let first = match running {
            Some(running) => running.join().unwrap_or_else(|panic| resume_unwind(panic)),
            None => first(),
        };
        (first, second)
    })
}
