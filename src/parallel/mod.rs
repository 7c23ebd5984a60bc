//! Work on several cores whose results are taken in order.
//!
//! The order makes output and warnings the same on any machine. The calling thread is one of those
//! that work, so a step never has more threads than are allowed, and a thread that cannot be started
//! is no error.

mod schedule;

use schedule::{Pace, Stopped, Worker};
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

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

/// Takes a piece of a job's result before the job is done. It waits if earlier pieces are not yet taken.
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

/// A job that is drawn and not yet started, and the pieces of its result that are not yet taken.
struct Tray<J, R> {
    job: Option<J>,
    pieces: VecDeque<R>,
}

/// Holds the jobs and their results, for a [`schedule`] that knows them by number alone.
fn share<J: Send, S, R: Send, E>(
    pace: Pace,
    jobs: &mut dyn Iterator<Item = J>,
    start: &(dyn Fn() -> S + Sync),
    work: &(dyn Fn(&mut S, J, Early<'_, R>) -> R + Sync),
    take: &mut dyn FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    // A ring: at most `most_ahead` jobs are under way, so a tray is empty when its turn comes again.
    let trays = Vec::from_iter((0..pace.most_ahead).map(|_| {
        let (job, pieces) = (None, VecDeque::new());
        Mutex::new(Tray { job, pieces })
    }));
    let tray = |number: usize| {
        let locked = trays[number % trays.len()].lock();
        locked.unwrap_or_else(PoisonError::into_inner)
    };
    let mut draw = |number| {
        jobs.next()
            .map(|job| tray(number).job = Some(job))
            .is_some()
    };
    let hire = || -> Worker<'_> {
        let mut state = start();
        Box::new(move |number, announce| {
            let job = tray(number).job.take().expect("a job is started once");
            let mut early = |piece| {
                tray(number).pieces.push_back(piece);
                if announce().is_err() {
                    tray(number).pieces.clear();
                }
            };
            let last = work(&mut state, job, &mut early);
            tray(number).pieces.push_back(last);
        })
    };
    let mut failure = None;
    let mut take_piece = |number| {
        let piece = tray(number).pieces.pop_front();
        take(piece.expect("a piece is announced after it is laid down")).map_err(|error| {
            failure = Some(error);
            Stopped
        })
    };
    let _ = schedule::run(pace, &mut draw, &hire, &mut take_piece);
    failure.map_or(Ok(()), Err)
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
