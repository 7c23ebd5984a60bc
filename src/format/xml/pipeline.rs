//! Hands a document's chunks to whoever reads them: on a second thread while this one tokenizes,
//! unless the input is small.

use super::chunk::Chunk;
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::interrupt;
use crate::parallel::{has_spare_core, receive};
use std::sync::mpsc;

/// Chunks go back to the tokenizer in bunches of this many. It is the faster of the two threads, so it
/// sleeps between bunches, and waking it for each chunk would cost the other too much.
const BUNCH: usize = 3;

/// Calls `feed` with each chunk in turn, up to its first error. It must return a chunk's fault.
pub(crate) fn for_each_chunk(
    tokenizer: &mut Tokenizer<'_>,
    feed: &mut (dyn FnMut(&mut Chunk) -> Result<()> + Send),
) -> Result<()> {
    let mut chunk = Chunk::default();
    tokenizer.fill(&mut chunk)?;
    if !chunk.is_last && has_spare_core() {
        return on_two_threads(tokenizer, feed, chunk);
    }
    loop {
        interrupt::checkpoint();
        feed(&mut chunk)?;
        if chunk.is_last {
            return Ok(());
        }
        tokenizer.fill(&mut chunk)?;
    }
}

/// `chunk` is the first, already filled. The input need not be `Send`, so it is the tokenizer that
/// stays on this thread.
fn on_two_threads(
    tokenizer: &mut Tokenizer<'_>,
    feed: &mut (dyn FnMut(&mut Chunk) -> Result<()> + Send),
    mut chunk: Chunk,
) -> Result<()> {
    let (send_full, full) = mpsc::channel::<Chunk>();
    let (send_used, used) = mpsc::channel();
    // Chunks come back to be filled again, so there are never more than two bunches. The other thread
    // thus has one to work on while this one wakes.
    let mut spare = Vec::from_iter((1..2 * BUNCH).map(|_| Chunk::default()));
    std::thread::scope(|scope| {
        let feeding = std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut bunch = Vec::new();
            while let Some(mut chunk) = receive(&full) {
                feed(&mut chunk)?;
                bunch.push(chunk);
                if bunch.len() == BUNCH {
                    let _ = send_used.send(std::mem::take(&mut bunch));
                }
            }
            Ok(())
        })?;
        let mut tokenized = Ok(());
        while tokenized.is_ok() {
            interrupt::checkpoint();
            let is_last = chunk.is_last;
            // A channel is closed only if the other thread has stopped with an error.
            let goes_on = send_full.send(chunk).is_ok() && !is_last;
            if goes_on && spare.is_empty() {
                spare = used.recv().unwrap_or_default();
            }
            let Some(next) = spare.pop().filter(|_| goes_on) else {
                break;
            };
            chunk = next;
            tokenized = tokenizer.fill(&mut chunk);
        }
        // This ends the other thread's loop.
        drop(send_full);
        let fed = feeding
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        // If the input failed, what was made of the part before means nothing.
        tokenized.and(fed)
    })
}
