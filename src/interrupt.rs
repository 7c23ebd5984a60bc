//! Giving up a long call from outside, as for Ctrl-C.
//!
//! Most long calls cannot fail, and so have no way to say that they stopped. A [`checkpoint`] unwinds
//! instead, which drops what was made so far and any unfinished file. Checkpoints act only on the
//! thread that asked for them; its workers stop when their channels close.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

type Poll = Box<dyn FnMut() -> Option<Box<dyn Any + Send>>>;

thread_local! {
    static POLL: Cell<Option<Poll>> = const { Cell::new(None) };
}

/// The payload of unwinding that is no panic.
struct Interrupted<E>(E);

/// While it lives, this thread has another poll or none.
struct Replaced(Option<Poll>);

impl Drop for Replaced {
    fn drop(&mut self) {
        POLL.set(self.0.take());
    }
}

/// Runs `job`, and gives it up as soon as `poll` returns an error.
///
/// Reading, writing, validating, comparing and making tables call `poll` on this thread every few
/// milliseconds or oftener, so it must be quick. A file that was being saved is left as it was, and an
/// edit is never interrupted. This works by unwinding, and so not with `panic = "abort"`.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// let model = ifcxml::Model::open("testdata/cabin.ifc")?;
/// let deadline = Instant::now() + Duration::from_secs(60);
/// let poll = move || if Instant::now() < deadline { Ok(()) } else { Err("too slow") };
/// assert!(ifcxml::interruptible(poll, || model.validate()).is_ok());
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// That of `poll`.
pub fn interruptible<T, E: Send + 'static>(
    mut poll: impl FnMut() -> Result<(), E> + 'static,
    job: impl FnOnce() -> T,
) -> Result<T, E> {
    let poll: Poll = Box::new(move || Some(Box::new(Interrupted(poll().err()?))));
    let _outer = Replaced(POLL.replace(Some(poll)));
    catch_unwind(AssertUnwindSafe(job)).map_err(|payload| {
        match payload.downcast::<Interrupted<E>>() {
            Ok(interrupted) => interrupted.0,
            Err(panic) => resume_unwind(panic),
        }
    })
}

/// Runs a job that must not stop halfway.
pub(crate) fn shielded<T>(job: impl FnOnce() -> T) -> T {
    let _outer = Replaced(POLL.take());
    job()
}

/// A place where work may be given up. Whatever is shared must be sound here.
pub(crate) fn checkpoint() {
    // It is taken out while it runs, as it may call the library itself.
    let mut taken = Replaced(POLL.take());
    if let Some(payload) = taken.0.as_mut().and_then(|poll| poll()) {
        // What is dropped on the way out must not be interrupted again.
        taken.0 = None;
        resume_unwind(payload);
    }
}

/// A checkpoint now and then, for a loop whose steps are too short for one each.
#[inline]
pub(crate) fn checkpoint_at(step: u32) {
    if step.is_multiple_of(1 << 12) {
        checkpoint();
    }
}
