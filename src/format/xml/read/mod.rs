//! Builds a model from tokens. One stack of frames serves both layouts, so nothing recurses.

mod envelope;
mod instance;
mod kept;
mod list;
mod namespaces;
mod plumbing;
mod repeats;
mod scalar;
mod value;

pub(crate) use repeats::settle_reference_contents;

use super::chunk::{Chunk, Element, TokenKind};
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::format::checks::HeaderCheck;
use crate::format::options::ReadOptions;
use crate::model::builder::Builder;
use crate::model::encoder::Encoder;
use crate::model::warning::{Place, WarningKind};
use crate::schema::Release;
use crate::schema::tables::Tables;
use crate::text::{Locator, Quoted};
use std::io::Read;
use std::sync::mpsc;

/// What the children of an open element are.
enum Frame {
    /// The root of the Part 28 layout.
    Envelope,
    Header,
    /// Top-level instances.
    Container,
    Instance,
    /// The one child of an element that wraps a value.
    Wrapper(value::Wrapper),
    List(list::List),
    /// The members of this inverse of the current instance.
    Inverse(u8),
    /// Part of a fragment that is kept as text.
    Kept,
    Ignored,
}

struct Reader {
    builder: Builder,
    envelope: envelope::Envelope,
    namespaces: namespaces::Namespaces,
    locator: Locator,
    frames: Vec<Frame>,
    instances: Vec<instance::OpenInstance>,
    /// The fields of the open instances, innermost last.
    fields: Encoder,
    /// Their extra fields, which may turn up in the middle of a value.
    extras: Encoder,
    /// The `pos` of each item of the open lists.
    positions: Vec<list::Position>,
    /// Unknown attributes of open elements, waiting for their values to be complete.
    annotations: Vec<kept::PendingAnnotation>,
    fragment: kept::Fragment,
    /// The current element has plumbing in the wrong letter case, which counts as if it were right.
    forgives_case: bool,
    /// Judges the STEP statements in a header that the file carries.
    is_header_statement: HeaderCheck,
}

/// Reads the input, as `release` if that is given.
///
/// This thread tokenises while another builds, unless the input is small.
pub(crate) fn read(
    input: &mut dyn Read,
    options: &ReadOptions,
    release: Option<Release>,
    is_header_statement: HeaderCheck,
) -> Result<Builder> {
    let mut tokenizer = Tokenizer::new(input, options.limits);
    let mut reader = Reader::new(options, release, is_header_statement);
    let mut chunk = Chunk::default();
    tokenizer.fill(&mut chunk)?;
    if chunk.is_last || !crate::parallel::has_spare_core() {
        while !reader.feed(&mut chunk)? {
            tokenizer.fill(&mut chunk)?;
        }
        return reader.finish();
    }
    let (send_full, full) = mpsc::sync_channel::<Chunk>(4);
    let (send_used, used) = mpsc::channel();
    std::thread::scope(|scope| {
        let building = std::thread::Builder::new().spawn_scoped(scope, move || {
            for mut chunk in full {
                reader.feed(&mut chunk)?;
                let _ = send_used.send(chunk);
            }
            reader.finish()
        })?;
        // A failed send means that the builder has stopped with an error.
        let mut tokenized = Ok(());
        while tokenized.is_ok() {
            let is_last = chunk.is_last;
            if send_full.send(chunk).is_err() || is_last {
                break;
            }
            chunk = used.try_recv().unwrap_or_default();
            tokenized = tokenizer.fill(&mut chunk);
        }
        drop(send_full);
        let built = building
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        tokenized.and(built)
    })
}

impl Reader {
    fn new(
        options: &ReadOptions,
        release: Option<Release>,
        is_header_statement: HeaderCheck,
    ) -> Self {
        Self {
            builder: Builder::new(release.unwrap_or(Release::Ifc4), options.limits),
            envelope: envelope::Envelope::new(release),
            namespaces: namespaces::Namespaces::default(),
            locator: Locator::default(),
            frames: Vec::new(),
            instances: Vec::new(),
            fields: Encoder::default(),
            extras: Encoder::default(),
            positions: Vec::new(),
            annotations: Vec::new(),
            fragment: kept::Fragment::default(),
            forgives_case: false,
            is_header_statement,
        }
    }

    /// Returns whether that was the last chunk.
    fn feed(&mut self, chunk: &mut Chunk) -> Result<bool> {
        let fault = chunk.fault.take();
        // The locator cannot go back, so lapses are reported in their turn among the elements.
        let mut lapses = &chunk.lapses[..];
        let stopped = chunk.elements().find_map(|element| {
            if !lapses.is_empty() {
                lapses = self.report_lapses(chunk, lapses, element.offset());
            }
            self.take(element)
                .err()
                .map(|error| (element.offset(), error))
        });
        if let Some((at, error)) = stopped.or(fault) {
            let (line, column) = self.locator.line_and_column(chunk.source(), at);
            return Err(error.at(line, column));
        }
        self.report_lapses(chunk, lapses, usize::MAX);
        self.locator.leave(chunk.source());
        Ok(chunk.is_last)
    }

    /// Warns of the lapses before an offset, and returns the rest.
    #[cold]
    fn report_lapses<'l>(
        &mut self,
        chunk: &Chunk,
        lapses: &'l [(usize, &'static str)],
        before: usize,
    ) -> &'l [(usize, &'static str)] {
        let (due, rest) = lapses.split_at(lapses.partition_point(|(at, _)| *at < before));
        for (at, what) in due {
            self.builder.warnings.add(WarningKind::IllFormed, || {
                let (line, column) = self.locator.line_and_column(chunk.source(), *at);
                Place::new(line, column, None, (*what).into())
            });
        }
        rest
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
            None => self.root(element),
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

    #[inline]
    fn after_element(&mut self) {
        self.namespaces.leave(self.frames.len());
        if !self.annotations.is_empty() {
            self.apply_annotation();
        }
    }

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

    #[inline]
    fn line(&mut self, element: Element<'_>) -> u32 {
        self.locator.line(element.source(), element.offset())
    }

    #[cold]
    fn warn(
        &mut self,
        kind: WarningKind,
        element: Element<'_>,
        detail: impl FnOnce(&str) -> String,
    ) {
        let tables = self.builder.tables;
        let open = self.instances.last();
        self.builder.warn(kind, open.map(|open| open.index), || {
            place(&mut self.locator, tables, open, element, detail)
        });
    }

    /// Warns unless a name is spelt as it should be.
    #[inline]
    fn check_letter_case(&mut self, element: Element<'_>, name: &str, proper: &str) {
        if name != proper {
            self.warn(WarningKind::LetterCase, element, |context| {
                format!("{name}{context}, which is {proper}")
            });
        }
    }

    /// Whether the element has this name. If only its letter case is another, that gets a warning.
    #[inline(always)]
    fn is_named(&mut self, element: Element<'_>, proper: &str) -> bool {
        let is_named = element
            .name()
            .local_bytes()
            .eq_ignore_ascii_case(proper.as_bytes());
        if is_named {
            self.check_letter_case(element, element.name().local(), proper);
        }
        is_named
    }

    #[cold]
    fn warn_of_text(&mut self, kind: WarningKind, element: Element<'_>, text: &str) {
        self.warn(kind, element, |context| {
            format!("{}{context}", Quoted(text))
        });
    }
}

/// `detail` is given the end of a message that says where: " in IfcWall.Name".
fn place(
    locator: &mut Locator,
    tables: &Tables,
    open: Option<&instance::OpenInstance>,
    element: Element<'_>,
    detail: impl FnOnce(&str) -> String,
) -> Place {
    let (line, column) = locator.line_and_column(element.source(), element.offset());
    let context = open.map_or_else(String::new, |open| open.context(tables));
    let attribute =
        open.and_then(|open| Some(tables.attribute(open.entity, open.position?.into()).name));
    Place::new(line, column, open.map(|open| open.index), detail(&context))
        .of_attribute(attribute.unwrap_or_default())
}
