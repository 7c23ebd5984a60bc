//! Which thread does which job, and when a result is taken.
//!
//! Jobs are known here by number alone. So a program has one copy of this code and its channels,
//! and not one for each type of job.

use super::receive;
use crate::interrupt;
use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

/// As much as a main thread usually has, so that work which fits there fits in a worker.
const STACK_SIZE: usize = 8 << 20;

/// How far work may get ahead of the oldest result. That bounds the memory, and leaves workers
/// something to do while the calling thread is in a job of its own.
const JOBS_PER_THREAD: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub threads: usize,
    /// How many jobs may be drawn whose results are not yet taken.
    pub most_ahead: usize,
}

impl Pace {
    pub fn steady(threads: usize) -> Self {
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

/// Taking a result has failed, so no more are wanted.
#[derive(Clone, Copy)]
pub(super) struct Stopped;

/// Does the job of a number on one thread. It calls its second argument after each piece of the
/// result but the last.
pub(super) type Worker<'w> = Box<dyn FnMut(usize, &mut dyn FnMut() -> Result<(), Stopped>) + 'w>;

/// Says that a piece of a job's result is ready.
#[derive(PartialEq)]
enum Piece {
    Early,
    Last,
}

/// A job that nobody has started, and where its pieces are announced.
struct Ticket {
    number: usize,
    pieces: SyncSender<Piece>,
}

/// The results that are still to be taken, oldest first.
struct Awaited<'t> {
    results: VecDeque<Receiver<Piece>>,
    /// How many jobs are done with, which is the number of the oldest.
    taken: usize,
    take: &'t mut dyn FnMut(usize) -> Result<(), Stopped>,
}

impl Awaited<'_> {
    /// Takes a piece of the oldest job's result, and says whether there was one.
    fn take_one(&mut self, may_wait: bool) -> Result<bool, Stopped> {
        let piece = match self.results.front() {
            // There is none if the worker has panicked, which the scope passes on when it ends.
            Some(oldest) if may_wait => receive(oldest).ok_or(Stopped)?,
            Some(oldest) if let Ok(piece) = oldest.try_recv() => piece,
            _ => return Ok(false),
        };
        (self.take)(self.taken)?;
        if piece == Piece::Last {
            self.results.pop_front();
            self.taken += 1;
        }
        Ok(true)
    }

    /// Takes an early piece of a job that this thread is doing. Every older job has been started, so
    /// waiting for those cannot block for ever.
    fn take_own(&mut self, number: usize) -> Result<(), Stopped> {
        while self.taken < number {
            self.take_one(true)?;
        }
        (self.take)(number)
    }
}

/// Does the jobs 0, 1, 2 and so on, for as long as `draw` says that it has one of that number.
///
/// `draw` and `take` are called on this thread: `take` once for each piece, in the jobs' order.
/// Each thread that works calls `hire` once.
pub(super) fn run<'w>(
    pace: Pace,
    draw: &mut dyn FnMut(usize) -> bool,
    hire: &(dyn Fn() -> Worker<'w> + Sync),
    take: &mut dyn FnMut(usize) -> Result<(), Stopped>,
) -> Result<(), Stopped> {
    let (offer, queue) = mpsc::channel::<Ticket>();
    let queue = Mutex::new(queue);
    thread::scope(|scope| {
        // Dropping `offer` and `awaited` stops the workers, so they must not outlive this closure.
        let offer = offer;
        let mut awaited = Awaited {
            results: VecDeque::new(),
            taken: 0,
            take,
        };
        let mut numbers = (0..).take_while(|number| draw(*number)).fuse();
        let mut own_worker = None;
        loop {
            interrupt::checkpoint();
            let room = pace.most_ahead - awaited.results.len();
            for number in numbers.by_ref().take(room) {
                let (pieces, receiver) = mpsc::sync_channel(1);
                awaited.results.push_back(receiver);
                let _ = offer.send(Ticket { number, pieces });
                // One job needs no worker, and a few need no more than a few.
                if (1..pace.threads).contains(&number) {
                    let thread = thread::Builder::new().stack_size(STACK_SIZE);
                    drop(thread.spawn_scoped(scope, || serve(&queue, hire())));
                }
            }
            if awaited.take_one(false)? {
                continue;
            }
            // A worker that holds the lock is about to take the next job itself.
            let unlocked = queue.try_lock().ok();
            match unlocked.and_then(|queue| queue.try_recv().ok()) {
                Some(Ticket { number, pieces }) => {
                    let mut outcome = Ok(());
                    own_worker.get_or_insert_with(hire)(number, &mut || {
                        outcome = outcome.and_then(|()| awaited.take_own(number));
                        outcome
                    });
                    outcome?;
                    // The channel has room for one, and this is its first.
                    let _ = pieces.send(Piece::Last);
                }
                None if awaited.take_one(true)? => {}
                None => return Ok(()),
            }
        }
    })
}

/// What a thread other than the caller's does. A send fails once the results are no longer wanted.
fn serve(queue: &Mutex<Receiver<Ticket>>, mut worker: Worker<'_>) {
    while let Some(ticket) = queue.lock().ok().and_then(|queue| receive(&queue)) {
        let announce = |piece| ticket.pieces.send(piece).map_err(|_| Stopped);
        worker(ticket.number, &mut || announce(Piece::Early));
        if announce(Piece::Last).is_err() {
            break;
        }
    }
}
