//! Builds a model from tokens. One stack of frames serves both layouts, so nothing recurses.
//!
//! # Frames
//!
//! Each open element has one [`Frame`], which says what its children are. A start tag goes to the
//! `in_…` method of the top frame, and that pushes the frame of the new element. An end tag pops
//! one. So the number of frames is the depth in the document, which is also what scopes namespaces
//! and annotations.
//!
//! The layouts differ mainly in whether a value's element is the value or wraps it, and real files
//! mix them. So that is decided for each element, from its [`Plumbing`](plumbing::Plumbing) and the
//! name of its first child, and not once for the file.
//!
//! # Records
//!
//! Values are encoded as they come, into one buffer that is used as a stack. An instance that is
//! nested in a value puts its fields on top of its parent's unfinished ones. When it ends they move
//! to the store, and a reference to it takes their place. After a key, or for an item of a list,
//! exactly one value must be written, whatever the element turns out to hold.
//!
//! A reference by id is left for the builder to link, since its target may come later.
//!
//! # Without geometry
//!
//! An instance that is passed over still gets its frames, because only they tell which of the
//! elements in it are instances that must stay. It gets no slot, and its values are not parsed.
//!
//! # Parts
//!
//! Most add methods to the one [`Reader`].
//!
//! | Module | Reads |
//! |---|---|
//! | `envelope` | the root, the header and the release |
//! | `instance` | an instance's element, from its start to its record |
//! | `attribute` | its XML attributes and children, to find which attribute each one is |
//! | `reference` | references, and relationships under inverses |
//! | `value`, `list`, `scalar` | an attribute's value |
//! | `kept`, `annotation` | elements and XML attributes that are not understood |
//! | `repeats` | content on references, once the model is whole |
//! | `plumbing` | ids, types, positions and prefixes |
//!
//! `frame` has the state that they share, and `warn` their warnings.

mod annotation;
mod attribute;
mod envelope;
mod frame;
mod instance;
mod kept;
mod list;
mod plumbing;
mod reference;
mod repeats;
mod scalar;
mod value;
mod warn;

pub(crate) use repeats::settle_reference_contents;

use super::chunk::{Chunk, Element, TokenKind};
use super::long_list::{LongList, Shortcut, dead_end};
use super::namespaces::Namespaces;
use super::pipeline::for_each_chunk;
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::format::options::ReadOptions;
use crate::model::builder::Builder;
use crate::model::encoder::Encoder;
use crate::model::warning::WarningKind;
use crate::schema::Release;
use crate::text::{Locator, Quoted};
use frame::{Frame, OpenInstance};
use std::io::Read;

struct Reader {
    builder: Builder,
    envelope: envelope::Envelope,
    namespaces: Namespaces,
    locator: Locator,
    /// One for each open element, innermost last.
    frames: Vec<Frame>,
    /// One for each [`Frame::Instance`]. The last is the current instance.
    instances: Vec<OpenInstance>,
    /// The fields of the open instances, innermost last.
    fields: Encoder,
    /// Their extra fields, which may turn up in the middle of a value.
    extras: Encoder,
    /// The `pos` of each item of the open lists.
    positions: Vec<list::Position>,
    /// Unknown attributes of open elements, waiting for their values to be complete.
    annotations: Vec<annotation::PendingAnnotation>,
    /// The values that the tokenizer took out of the current tag, until their attributes are read.
    long_lists: Vec<LongList>,
    /// What is being kept. There is only one, since all that is inside it is kept with it.
    fragment: kept::Fragment,
    /// The current element has plumbing in the wrong letter case, which counts as if it were right.
    forgives_case: bool,
}

/// Reads the input, as `release` if that is given.
pub(crate) fn read(
    input: &mut dyn Read,
    options: &ReadOptions,
    release: Option<Release>,
    shortcut: &mut Shortcut,
) -> Result<Builder> {
    let mut reader = Reader::new(options, release);
    let mut tokenizer = Tokenizer::new(input, options.limits);
    tokenizer.shortcut = *shortcut;
    let fed = for_each_chunk(&mut tokenizer, &mut |chunk| reader.feed(chunk));
    *shortcut = tokenizer.shortcut;
    fed?;
    reader.finish()
}

impl Reader {
    fn new(options: &ReadOptions, release: Option<Release>) -> Self {
        // Unless the caller has chosen, the container's element will set the release.
        let mut builder = Builder::new(release.unwrap_or(Release::Ifc4), options.limits);
        builder.skip_geometry(options.kept_geometry.as_ref());
        Self {
            builder,
            envelope: envelope::Envelope::new(release, options.assumed_release),
            namespaces: Namespaces::default(),
            locator: Locator::default(),
            frames: Vec::new(),
            instances: Vec::new(),
            fields: Encoder::default(),
            extras: Encoder::default(),
            positions: Vec::new(),
            annotations: Vec::new(),
            long_lists: Vec::new(),
            fragment: kept::Fragment::default(),
            forgives_case: false,
        }
    }

    fn feed(&mut self, chunk: &mut Chunk) -> Result<()> {
        let fault = chunk.fault.take();
        let done = usize::from(!chunk.long_lists.is_empty());
        if done > 0 {
            self.take_with_long_lists(chunk)?;
        }
        // The locator cannot go back, so lapses are reported in their turn among the elements.
        let mut lapses = &chunk.lapses[..];
        let stopped = chunk.elements().skip(done).find_map(|element| {
            if !lapses.is_empty() {
                lapses = self.report_lapses(chunk, lapses, element.offset());
            }
            self.take(element)
                .err()
                .map(|error| (element.offset(), error))
        });
        // A fault lies after all the tokens, so an error among those comes first.
        if let Some((at, error)) = stopped.or(fault) {
            let (line, column) = self.locator.line_and_column(chunk.source(), at);
            return Err(error.at(line, column));
        }
        self.report_lapses(chunk, lapses, usize::MAX);
        self.locator.leave(chunk.source());
        Ok(())
    }

    /// Takes the chunk's first element, which must use every one of the lists.
    #[cold]
    fn take_with_long_lists(&mut self, chunk: &mut Chunk) -> Result<()> {
        self.long_lists = std::mem::take(&mut chunk.long_lists);
        let gaps = Vec::from_iter(
            self.long_lists
                .iter()
                .map(|it| (it.offset, it.lines.position())),
        );
        let has_lapse_among_them = |(at, _): &(usize, _)| gaps.iter().any(|(gap, _)| at < gap);
        let first = chunk.elements().next().ok_or_else(dead_end)?;
        self.take(first)?;
        if !self.long_lists.is_empty() || chunk.lapses.first().is_some_and(has_lapse_among_them) {
            return Err(dead_end());
        }
        for (offset, end) in gaps {
            self.locator.pass_over(chunk.source(), offset, end);
        }
        Ok(())
    }

    #[inline]
    fn take(&mut self, element: Element<'_>) -> Result<()> {
        match element.kind() {
            TokenKind::Open | TokenKind::Leaf => {
                let depth = self.frames.len();
                self.open(element)?;
                if element.kind() == TokenKind::Leaf {
                    // A leaf needs no frame, so it may not have been given one.
                    if self.frames.len() > depth {
                        self.close()
                    } else {
                        self.after_element()
                    }
                }
            }
            TokenKind::Close => self.close(),
            TokenKind::Text => self.stray_text(element),
            TokenKind::Instruction => self.instruction(element),
            TokenKind::Doctype => {
                self.warn(WarningKind::Doctype, element, |_| "the DOCTYPE".into())
            }
        }
        Ok(())
    }

    /// Pushes one frame, or for a leaf at most one.
    #[inline]
    fn open(&mut self, element: Element<'_>) -> Result<()> {
        let plumbing = self.plumbing(element)?;
        match self.frames.last() {
            None => self.root(element, &plumbing),
            Some(Frame::Kept) => self.keep_child(element),
            Some(Frame::Ignored) => self.ignore(element),
            Some(Frame::Envelope) => self.in_envelope(element, &plumbing),
            Some(Frame::Header) => self.in_header(element),
            Some(Frame::Container) => self.in_container(element, &plumbing),
            Some(Frame::Instance) => self.in_instance(element, &plumbing),
            Some(Frame::Wrapper(_)) => self.in_wrapper(element, &plumbing),
            Some(Frame::List(_)) => self.in_list(element, &plumbing),
            Some(Frame::Inverse(inverse)) => self.in_inverse(*inverse, element, &plumbing),
        }
    }

    #[inline]
    fn close(&mut self) {
        match self.frames.pop() {
            Some(Frame::Instance) => self.close_instance(),
            Some(Frame::List(list)) => self.close_list(&list),
            Some(Frame::Wrapper(wrapper)) => self.close_wrapper(&wrapper),
            Some(Frame::Kept) => self.close_kept(),
            _ => {}
        }
        self.after_element();
    }

    /// Ends what lasts as long as an element, whose frame is gone or was never pushed.
    #[inline]
    fn after_element(&mut self) {
        self.namespaces.leave(self.frames.len());
        if !self.annotations.is_empty() {
            self.apply_annotation();
        }
    }

    /// Passes over an element and its content, which only has to be well-formed.
    fn ignore(&mut self, element: Element<'_>) -> Result<()> {
        let mut names = element
            .attributes()
            .map(|(name, _)| name)
            .chain([element.name()]);
        if let Some(name) = names.find(|name| !name.is_well_formed()) {
            self.warn(WarningKind::IllFormed, element, |_| {
                format!("{}, which is not a name", Quoted(name.qualified()))
            });
        }
        self.frames.push(Frame::Ignored);
        Ok(())
    }
}
