//! Cuts UTF-8 input into [`Chunk`]s, and has a [`Pass`] turn each into tokens.
//!
//! # Where a chunk ends
//!
//! A chunk ends just before a start tag, or at the end of the input. So no text is ever split, no
//! character either, and an element without children lies whole in one chunk. The name of the tag
//! after the cut goes into the chunk too, so an element's first child is always known, which is
//! what tells an instance from a wrapper around one.
//!
//! The cut is found without parsing: it is the last `<` that looks like a start tag. That is a
//! guess, since the `<` may be inside a comment, CDATA or the like. A wrong guess leaves that
//! construct unclosed, which the pass reports. The pass is then undone, and tried again on twice as
//! much input. Doubling keeps the work linear, however long the construct is.
//!
//! # Memory
//!
//! Input is held only until it is in a chunk. A chunk grows beyond [`CHUNK_SIZE`] only while there
//! is nowhere to cut, and [`Limits::max_value_size`] puts an end to that. A long list of numbers may
//! be [taken out](super::long_list) instead.
//!
//! # Errors
//!
//! Ill-formed XML does not make [`Tokenizer::fill`] fail. It becomes the chunk's `fault`, with an
//! offset, because only whoever takes the chunks counts lines, and may find an error of its own in
//! the tokens before it.

use super::chunk::{Chunk, TokenKind};
use super::escape::find_forbidden;
use super::long_list::{LONG_TAG, LongList, Shortcut, dead_end};
use super::pass::{Nesting, Pass, Stop, fault};
use super::tag::name_at;
use crate::error::Result;
use crate::limits::Limits;
use crate::sort;
use crate::text::replace_lone_returns;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::Read;

/// Large enough that handing a chunk to another thread costs little, and small enough to stay in a
/// processor's cache.
const CHUNK_SIZE: usize = 128 << 10;
/// Room after the cut for the name of the tag that follows it. A longer name is cut short, and is
/// too long for any in a schema.
const LOOKAHEAD: usize = 128;

pub(crate) struct Tokenizer<'i> {
    input: &'i mut dyn Read,
    limits: Limits,
    /// Read, but in no chunk yet.
    pending: Vec<u8>,
    /// The input has ended, so all that is pending goes into the last chunk.
    is_exhausted: bool,
    nesting: Nesting,
    /// What will follow the source in the chunk's text. It is here so that its memory is reused.
    unescaped: String,
    pub shortcut: Shortcut,
}

/// The prefixes that well-formed XML uses without declaring them anywhere in it.
pub(crate) fn undeclared_prefixes(xml: &str) -> BTreeSet<String> {
    let mut input = xml.as_bytes();
    let mut tokenizer = Tokenizer::new(&mut input, Limits::default());
    let mut chunk = Chunk::default();
    let mut prefixes = BTreeSet::new();
    while !chunk.is_last && tokenizer.fill(&mut chunk).is_ok() {
        let elements = chunk
            .elements()
            .filter(|element| matches!(element.kind(), TokenKind::Open | TokenKind::Leaf));
        let names = elements.flat_map(|element| {
            element
                .attributes()
                .map(|(name, _)| name)
                .chain([element.name()])
        });
        prefixes.extend(names.map(|name| name.prefix().to_owned()));
    }
    prefixes.retain(|prefix| {
        !matches!(&**prefix, "" | "xml" | "xmlns") && !xml.contains(&format!("xmlns:{prefix}="))
    });
    prefixes
}

/// Whether this is one well-formed element, with nothing around it.
pub(crate) fn is_one_element(xml: &str) -> bool {
    let mut input = xml.as_bytes();
    let mut tokenizer = Tokenizer::new(&mut input, Limits::default());
    let mut chunk = Chunk::default();
    let mut is_sound = xml.starts_with('<') && !xml.contains("<?") && !xml.contains("<!");
    while is_sound && !chunk.is_last {
        is_sound = tokenizer.fill(&mut chunk).is_ok() && chunk.fault.is_none();
        let elements = chunk
            .elements()
            .filter(|element| matches!(element.kind(), TokenKind::Open | TokenKind::Leaf));
        let mut names = elements.flat_map(|element| {
            element
                .attributes()
                .map(|(name, _)| name)
                .chain([element.name()])
        });
        is_sound &= names.all(|name| name.is_well_formed());
    }
    is_sound
}

impl<'i> Tokenizer<'i> {
    pub fn new(input: &'i mut dyn Read, limits: Limits) -> Self {
        Self {
            input,
            limits,
            pending: Vec::new(),
            is_exhausted: false,
            nesting: Nesting::default(),
            unescaped: String::new(),
            shortcut: Shortcut::Closed,
        }
    }

    /// Puts the next piece of the document into `chunk`, reusing its memory. Fails only if the
    /// input cannot be read, or the shortcut leads nowhere.
    pub fn fill(&mut self, chunk: &mut Chunk) -> Result<()> {
        let mut wanted = CHUNK_SIZE;
        let mut room = self.limits.max_value_size;
        chunk.long_lists.clear();
        loop {
            self.read_up_to(wanted)?;
            let cut = if self.is_exhausted {
                Some(self.pending.len())
            } else {
                last_start_tag(&self.pending)
            };
            if cut.is_none()
                && self.pending.len() >= LONG_TAG
                && self.shortcut != Shortcut::Closed
                && let Some((list, quote)) = LongList::starting_in(&self.pending)
            {
                chunk
                    .long_lists
                    .push(self.take_out(list, quote, &mut room)?);
                wanted = CHUNK_SIZE;
                continue;
            }
            // The nesting is all that a pass changes for good, so this copy can undo one.
            let nesting = self.nesting.clone();
            let outcome = cut.map_or(Err(Stop::NeedsMore), |cut| self.tokenize(cut, chunk));
            let is_too_large = self.pending.len() > self.limits.max_value_size;
            chunk.fault = match outcome {
                Ok(()) => None,
                Err(Stop::Fault(at, error)) => Some((at, error)),
                Err(Stop::NeedsMore) if is_too_large => {
                    *chunk = Chunk::default();
                    Some((0, self.limits.value_too_large()))
                }
                Err(Stop::NeedsMore) => {
                    self.nesting = nesting;
                    wanted = (2 * self.pending.len()).min(self.limits.max_value_size + CHUNK_SIZE);
                    continue;
                }
            };
            self.pending.drain(..cut.unwrap_or(0));
            // Gives back what one large value has made it take.
            self.pending.shrink_to(4 * CHUNK_SIZE);
            chunk.is_last = self.is_exhausted || chunk.fault.is_some();
            return Ok(());
        }
    }

    /// Reads on to the closing quote, and moves all before it from the pending bytes to the list.
    #[cold]
    fn take_out(&mut self, mut list: LongList, quote: u8, room: &mut usize) -> Result<LongList> {
        self.shortcut = Shortcut::Taken;
        loop {
            let text = &self.pending[list.offset..];
            let end = memchr::memchr(quote, text);
            // The last word may go on, and what a last return is depends on the next byte.
            let length = end.or_else(|| text.iter().rposition(u8::is_ascii_whitespace));
            let length = length.filter(|length| *length > 0 || end.is_some());
            let length = length.ok_or_else(dead_end)?;
            *room = room.checked_sub(length).ok_or_else(dead_end)?;
            list.add(&text[..length]).ok_or_else(dead_end)?;
            self.pending.drain(list.offset..list.offset + length);
            if end.is_some() {
                return Ok(list);
            }
            self.read_up_to(0)?;
        }
    }

    /// Reads until `wanted` bytes are pending, and at least half a chunk, so that each call gets
    /// further.
    fn read_up_to(&mut self, wanted: usize) -> Result<()> {
        let start = self.pending.len();
        let more = wanted
            .saturating_sub(self.pending.len())
            .max(CHUNK_SIZE / 2);
        self.pending.reserve_exact(more);
        self.is_exhausted = self
            .input
            .take(more as u64)
            .read_to_end(&mut self.pending)?
            < more;
        // One byte back, since the last read may have ended in a return whose next byte was not
        // known.
        replace_lone_returns(&mut self.pending[start.saturating_sub(1)..]);
        Ok(())
    }

    /// Makes a chunk of the first `cut` pending bytes.
    fn tokenize(&mut self, cut: usize, chunk: &mut Chunk) -> Result<(), Stop> {
        chunk.tokens.clear();
        chunk.attributes.clear();
        chunk.text.clear();
        chunk.lapses.clear();
        self.unescaped.clear();
        let (piece, rest) = self.pending.split_at(cut);
        // The source goes into the chunk before any check, so that a fault can be given its line.
        let source = valid_start(piece);
        chunk.text.push_str(source);
        chunk.source_len = source.len();
        if source.len() < piece.len() {
            let advice = "name the right one in the XML declaration, or with --encoding";
            return fault(
                source.len(),
                format!("the bytes here are not valid in the file's encoding; {advice}"),
            );
        }
        if let Some(at) = find_forbidden(source) {
            let code = source[at..].chars().next().map_or(0, u32::from);
            return fault(
                at,
                format!("XML does not allow the character U+{code:04X}; remove it"),
            );
        }
        let next_tag = (!self.is_exhausted).then(|| name_of_tag(&rest[..LOOKAHEAD]));
        let pass = Pass::new(
            source,
            chunk,
            &mut self.nesting,
            &mut self.unescaped,
            self.limits,
        );
        let outcome = pass.read_events(next_tag.as_deref());
        chunk.text.push_str(&self.unescaped);
        // A lapse in text is found when the text ends, which is after those of the comments in it.
        sort::ascending(&mut chunk.lapses);
        self.nesting.has_begun = true;
        outcome
    }
}

/// Where to cut: the last `<` that may start a start tag, and has [`LOOKAHEAD`] bytes after it. A
/// cut at 0 would make an empty chunk, so it does not count.
fn last_start_tag(text: &[u8]) -> Option<usize> {
    let searched = &text[..text.len().checked_sub(LOOKAHEAD)?];
    memchr::memrchr_iter(b'<', searched)
        .find(|at| !matches!(text[at + 1], b'/' | b'!' | b'?'))
        .filter(|at| *at > 0)
}

/// As much of the bytes as is UTF-8.
fn valid_start(bytes: &[u8]) -> &str {
    // The fast check does not say where it failed.
    simdutf8::basic::from_utf8(bytes)
        .unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |piece| piece.valid()))
}

/// The name after the `<` that `tag` starts with. Nothing has checked these bytes yet.
fn name_of_tag(tag: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(&tag[name_at(tag, 1).qualified_range()])
}
