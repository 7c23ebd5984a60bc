//! Work on several cores whose results are taken in order.
//!
//! The order makes output and warnings the same on any machine. The calling thread is one of those
//! that work, so a step never has more threads than are allowed, and a thread that cannot be started
//! is no error.

use crate::interrupt;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::sync::{Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

/// As much as a main thread usually has, so that work which fits there fits in a worker.
const STACK_SIZE: usize = 8 << 20;

/// How far work may get ahead of the oldest result. That bounds the memory, and leaves workers
/// something to do while the calling thread is in a job of its own.
const JOBS_PER_THREAD: usize = 4;

/// Zero for none.
static LIMIT: AtomicUsize = AtomicUsize::new(0);

/// Limits the threads that any one call works on, its caller's included, for the whole process.
///
/// With `None`, as at the start, a large job uses every core. Results are the same for any limit.
///
/// ```
/// use std::num::NonZeroUsize;
///
/// ifcxml::set_thread_limit(NonZeroUsize::new(1));
/// assert!(ifcxml::Model::open("testdata/plant-room.ifcxml")?.validate().is_valid());
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub fn set_thread_limit(limit: Option<NonZeroUsize>) {
    LIMIT.store(limit.map_or(0, usize::from), Ordering::Relaxed);
}

/// What [`set_thread_limit`] was last given.
pub fn thread_limit() -> Option<NonZeroUsize> {
    NonZeroUsize::new(LIMIT.load(Ordering::Relaxed))
}

fn threads() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    let cores = *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
    thread_limit().map_or(cores, |limit| cores.min(limit.into()))
}

pub(crate) fn has_spare_core() -> bool {
    threads() > 1
}

/// The next message, or `None` once the sender is gone.
///
/// It looks for a moment before it sleeps. On a busy host, waking a virtual core takes longer than a
/// job does, and threads that slept between jobs would in effect take turns.
pub(crate) fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    const PATIENCE: Duration = Duration::from_millis(1);
    let mut since = None;
    loop {
        match channel.try_recv() {
            Ok(message) => return Some(message),
            Err(TryRecvError::Empty)
                if since.get_or_insert_with(Instant::now).elapsed() < PATIENCE =>
            {
                thread::yield_now()
            }
            Err(_) => return channel.recv().ok(),
        }
    }
}

/// Runs `work` on each job and hands the results to `take` in the jobs' order.
///
/// Jobs are drawn and results taken on this thread. Each thread makes its own state with `start`.
pub(crate) fn in_order<J: Send, S, R: Send, E>(
    jobs: impl IntoIterator<Item = J>,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J) -> R + Sync,
    take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    in_pieces(jobs, start, |state, job, _| work(state, job), take)
}

/// Takes a piece of a job's result before the job is done, and waits until it is that job's turn.
pub(crate) type Early<'e, R> = &'e mut dyn FnMut(R);

/// As [`in_order`], for jobs whose results may be too large to hold whole.
pub(crate) fn in_pieces<J: Send, S, R: Send, E>(
    jobs: impl IntoIterator<Item = J>,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J, Early<'_, R>) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let pace = Pace::steady(threads());
    share(pace, &mut jobs.into_iter(), &start, &work, &mut take)
}

/// The results of all the jobs. As all are held anyway, one long job keeps no other waiting.
#[cfg(feature = "normative")]
pub(crate) fn map<J: Sync, R: Send>(jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let pace = Pace {
        threads: threads(),
        most_ahead: jobs.len(),
    };
    let mut results = Vec::with_capacity(jobs.len());
    let mut take = |result| {
        results.push(result);
        Ok::<_, std::convert::Infallible>(())
    };
    let work = |(): &mut (), job, _: Early<'_, R>| work(job);
    let Ok(()) = share(pace, &mut jobs.iter(), &|| (), &work, &mut take);
    results
}

#[derive(Clone, Copy)]
struct Pace {
    threads: usize,
    /// How many jobs may be drawn whose results are not yet taken.
    most_ahead: usize,
}

impl Pace {
    fn steady(threads: usize) -> Self {
        let most_ahead = if threads > 1 {
            JOBS_PER_THREAD * threads
        } else {
            1
        };
        Self {
            threads,
            most_ahead,
        }
    }
}

enum Piece<R> {
    Early(R),
    Last(R),
}

/// A job that nobody has started, and where its result goes.
struct Ticket<J, R> {
    number: usize,
    job: J,
    results: SyncSender<Piece<R>>,
}

/// The results that are still to be taken, oldest first.
struct Awaited<'t, R, E> {
    results: VecDeque<Receiver<Piece<R>>>,
    /// How many jobs are done with, which is the number of the oldest.
    taken: usize,
    take: &'t mut dyn FnMut(R) -> Result<(), E>,
}

impl<R, E> Awaited<'_, R, E> {
    /// Takes a piece of the oldest job's result, and says whether there was one.
    fn take_one(&mut self, may_wait: bool) -> Result<bool, E> {
        let piece = match self.results.front() {
            Some(oldest) if may_wait => receive(oldest),
            Some(oldest) if let Ok(piece) = oldest.try_recv() => Some(piece),
            _ => return Ok(false),
        };
        if !matches!(piece, Some(Piece::Early(_))) {
            self.results.pop_front();
            self.taken += 1;
        }
        // There is none if the worker has panicked, which the scope passes on when it ends.
        if let Some(Piece::Early(result) | Piece::Last(result)) = piece {
            (self.take)(result)?;
        }
        Ok(true)
    }

    /// Takes an early piece of a job that this thread is doing. Workers have all the older ones.
    fn take_own(&mut self, number: usize, piece: R) -> Result<(), E> {
        while self.taken < number {
            self.take_one(true)?;
        }
        (self.take)(piece)
    }
}

fn share<J: Send, S, R: Send, E>(
    Pace {
        threads,
        most_ahead,
    }: Pace,
    jobs: &mut dyn Iterator<Item = J>,
    start: &(dyn Fn() -> S + Sync),
    work: &(dyn Fn(&mut S, J, Early<'_, R>) -> R + Sync),
    take: &mut dyn FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let (offer, queue) = mpsc::channel::<Ticket<J, R>>();
    let queue = Mutex::new(queue);
    let serve = || {
        let mut state = start();
        while let Some(ticket) = queue.lock().ok().and_then(|queue| receive(&queue)) {
            let results = ticket.results;
            let mut early = |piece| drop(results.send(Piece::Early(piece)));
            let last = work(&mut state, ticket.job, &mut early);
            // A send fails once `take` has failed and the channels are gone.
            if results.send(Piece::Last(last)).is_err() {
                break;
            }
        }
    };
    thread::scope(|scope| {
        // Both are dropped before the scope waits for the workers, which stops those.
        let offer = offer;
        let mut awaited = Awaited {
            results: VecDeque::new(),
            taken: 0,
            take,
        };
        let mut jobs = jobs.enumerate().fuse();
        let mut state = None;
        loop {
            interrupt::checkpoint();
            for (number, job) in jobs.by_ref().take(most_ahead - awaited.results.len()) {
                let (results, receiver) = mpsc::sync_channel(1);
                awaited.results.push_back(receiver);
                let _ = offer.send(Ticket {
                    number,
                    job,
                    results,
                });
                // One job needs no worker, and a few need no more than a few.
                if (1..threads).contains(&number) {
                    let worker = thread::Builder::new().stack_size(STACK_SIZE);
                    drop(worker.spawn_scoped(scope, serve));
                }
            }
            if awaited.take_one(false)? {
                continue;
            }
            // A worker that holds the lock is about to take the next job itself.
            match queue
                .try_lock()
                .ok()
                .and_then(|queue| queue.try_recv().ok())
            {
                Some(ticket) => {
                    let mut outcome = Ok(());
                    let mut early = |piece| {
                        if outcome.is_ok() {
                            outcome = awaited.take_own(ticket.number, piece);
                        }
                    };
                    let last = work(state.get_or_insert_with(start), ticket.job, &mut early);
                    outcome?;
                    // The channel has room for one, and this is its first.
                    let _ = ticket.results.send(Piece::Last(last));
                }
                None if awaited.take_one(true)? => {}
                None => return Ok(()),
            }
        }
    })
}

/// Runs two jobs, side by side if they are `is_worth_a_thread`. Neither may start threads itself.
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

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    /// Job `n` gives `n % 4` early pieces and a last one. Taking fails at `stop`.
    fn pieces(threads: usize, stop: Option<(u32, u32)>) -> (Vec<(u32, u32)>, usize, bool) {
        let seen = Mutex::new(HashSet::new());
        let mut taken = Vec::new();
        let work = |(): &mut (), job: u32, early: Early<'_, _>| {
            seen.lock().unwrap().insert(thread::current().id());
            thread::yield_now();
            (0..job % 4).for_each(|piece| early((job, piece)));
            (job, job % 4)
        };
        let mut take = |piece| {
            taken.push(piece);
            if Some(piece) == stop { Err(()) } else { Ok(()) }
        };
        let outcome = share(
            Pace::steady(threads),
            &mut (0..300),
            &|| (),
            &work,
            &mut take,
        );
        (taken, seen.into_inner().unwrap().len(), outcome.is_ok())
    }

    #[test]
    fn pieces_come_in_order_on_no_more_threads_than_allowed() {
        let all = Vec::from_iter((0..300).flat_map(|job| (0..=job % 4).map(move |at| (job, at))));
        for threads in [1, 2, 3, 8] {
            let (taken, used, is_ok) = pieces(threads, None);
            assert!(is_ok && used <= threads, "{used} of {threads}");
            assert_eq!(taken, all);
            let (taken, _, is_ok) = pieces(threads, Some((103, 1)));
            assert!(!is_ok && all.starts_with(&taken));
            assert_eq!(taken.last(), Some(&(103, 1)));
        }
    }

    #[test]
    fn a_panic_in_a_job_reaches_the_caller() {
        for threads in [1, 4] {
            let work = |(): &mut (), job: u32, _: Early<'_, ()>| assert_ne!(job, 20);
            let run = || {
                share(
                    Pace::steady(threads),
                    &mut (0..99),
                    &|| (),
                    &work,
                    &mut Ok::<(), ()>,
                )
            };
            assert!(std::panic::catch_unwind(run).is_err());
        }
    }
}
