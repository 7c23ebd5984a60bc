//! Turns UTF-8 into [`Chunk`]s of tokens, from quick-xml's events. Well-formedness is checked here.
//!
//! A chunk always ends just before a start tag. So no text is ever split, and an element's first
//! child is always known, which is what tells an instance from a wrapper around one.

use super::chunk::{Chunk, NameSpan, Span, Token, TokenKind};
use super::escape::{BARE_AMPERSAND, find_forbidden, resolve};
use super::markup::{self, Lapse};
use super::tag::{Fault, name_at, split_attributes};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::text::{Quoted, replace_lone_returns};
use quick_xml::errors::{IllFormedError, SyntaxError};
use quick_xml::events::Event;
use std::collections::BTreeSet;
use std::io::Read;

const CHUNK_SIZE: usize = 128 << 10;
/// Room after the cut for the name of the tag that follows it.
const LOOKAHEAD: usize = 128;

pub(crate) struct Tokenizer<'i> {
    input: &'i mut dyn Read,
    limits: Limits,
    /// Read, but in no chunk yet.
    pending: Vec<u8>,
    is_exhausted: bool,
    nesting: Nesting,
    unescaped: String,
}

/// The elements that are open.
#[derive(Clone, Default)]
struct Nesting {
    names: Vec<u8>,
    starts: Vec<usize>,
    has_root: bool,
    /// An earlier chunk has been read.
    has_begun: bool,
}

enum Stop {
    /// The cut fell inside a comment or the like.
    NeedsMore,
    Fault(usize, Error),
}

impl From<Fault> for Stop {
    fn from((at, message): Fault) -> Self {
        Self::Fault(at, Error::new(ErrorKind::Syntax, message))
    }
}

fn fault<T>(at: usize, message: impl Into<String>) -> Result<T, Stop> {
    Err((at, message.into()).into())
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
        }
    }

    /// Puts the next piece of the document into `chunk`, reusing its memory.
    pub fn fill(&mut self, chunk: &mut Chunk) -> Result<()> {
        let mut wanted = CHUNK_SIZE;
        loop {
            self.read_up_to(wanted)?;
            let cut = if self.is_exhausted {
                Some(self.pending.len())
            } else {
                last_start_tag(&self.pending)
            };
            let nesting = self.nesting.clone();
            let outcome = cut.map_or(Err(Stop::NeedsMore), |cut| self.tokenize(cut, chunk));
            let is_too_large = cut.filter(|_| outcome.is_ok()).is_none()
                && self.pending.len() > self.limits.max_value_size;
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
            self.pending.shrink_to(4 * CHUNK_SIZE);
            chunk.is_last = self.is_exhausted || chunk.fault.is_some();
            return Ok(());
        }
    }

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
        replace_lone_returns(&mut self.pending[start.saturating_sub(1)..]);
        Ok(())
    }

    fn tokenize(&mut self, cut: usize, chunk: &mut Chunk) -> Result<(), Stop> {
        chunk.tokens.clear();
        chunk.attributes.clear();
        chunk.text.clear();
        chunk.lapses.clear();
        self.unescaped.clear();
        let (source, is_utf8) = match simdutf8::basic::from_utf8(&self.pending[..cut]) {
            Ok(source) => (source, true),
            Err(_) => (
                self.pending
                    .utf8_chunks()
                    .next()
                    .map_or("", |piece| piece.valid()),
                false,
            ),
        };
        chunk.text.push_str(source);
        chunk.source_len = source.len();
        if !is_utf8 {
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
        let next_tag = (!self.is_exhausted).then(|| {
            let NameSpan(_, local, end) = name_at(&self.pending[cut..cut + LOOKAHEAD], 1);
            String::from_utf8_lossy(
                &self.pending[cut + local as usize..cut + (end as usize).min(LOOKAHEAD)],
            )
        });
        let mut pass = Pass {
            source,
            chunk,
            nesting: &mut self.nesting,
            unescaped: &mut self.unescaped,
            limits: self.limits,
            run: Run::default(),
        };
        let outcome = pass.read_events(next_tag.as_deref());
        chunk.text.push_str(&self.unescaped);
        chunk.lapses.sort_unstable();
        self.nesting.has_begun = true;
        outcome
    }
}

fn last_start_tag(text: &[u8]) -> Option<usize> {
    let searched = &text[..text.len().checked_sub(LOOKAHEAD)?];
    memchr::memrchr_iter(b'<', searched)
        .find(|at| !matches!(text[at + 1], b'/' | b'!' | b'?'))
        .filter(|at| *at > 0)
}

/// What lies between one tag and the next.
#[derive(Default)]
struct Run {
    start: usize,
    /// It holds more than white space.
    has_text: bool,
    /// It holds references, comments or CDATA.
    has_markup: bool,
    /// It follows a start tag, whose token is the last one.
    follows_start: bool,
}

/// One pass over one chunk.
struct Pass<'a> {
    source: &'a str,
    chunk: &'a mut Chunk,
    nesting: &'a mut Nesting,
    unescaped: &'a mut String,
    limits: Limits,
    run: Run,
}

impl Pass<'_> {
    fn read_events(&mut self, next_tag: Option<&str>) -> Result<(), Stop> {
        let mut reader = quick_xml::Reader::from_str(self.source);
        let config = reader.config_mut();
        // End tags are matched here, since their start tags may be in an earlier chunk.
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        config.trim_text_start = true;
        let base = self.source.as_ptr().addr();
        let offset = |part: &str| part.as_ptr().addr() - base;
        if self.source.starts_with('\u{feff}') {
            return fault(0, "there is a second byte-order mark; remove it");
        }
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag)) => self.start(offset(&tag), tag.len(), TokenKind::Open)?,
                Ok(Event::Empty(tag)) => self.start(offset(&tag), tag.len(), TokenKind::Leaf)?,
                Ok(Event::End(tag)) => {
                    self.end(offset(&tag) - 2, &tag, reader.buffer_position() as usize)?
                }
                Ok(Event::Text(_)) => self.run.has_text = true,
                Ok(Event::GeneralRef(_) | Event::CData(_)) => {
                    self.run.has_text = true;
                    self.run.has_markup = true;
                    if self.nesting.starts.is_empty() {
                        self.lapse(
                            self.run.start,
                            Some("a reference or CDATA outside the root element"),
                        );
                    }
                }
                Ok(Event::Comment(comment)) => {
                    self.run.has_markup = true;
                    self.lapse(
                        offset(&comment) - "<!--".len(),
                        markup::in_comment(&comment),
                    );
                }
                Ok(Event::PI(instruction)) => {
                    self.lapse(
                        offset(&instruction) - "<?".len(),
                        markup::in_instruction(&instruction),
                    );
                    self.aside(
                        TokenKind::Instruction,
                        offset(&instruction),
                        instruction.len(),
                    )
                }
                Ok(Event::Decl(declaration)) if !self.nesting.has_root => {
                    self.run.has_markup = true;
                    let at = offset(&declaration) - "<?".len();
                    self.lapse(
                        at,
                        markup::in_declaration(&declaration, at == 0 && !self.nesting.has_begun),
                    );
                }
                Ok(Event::DocType(doctype)) if !self.nesting.has_root => {
                    self.aside(TokenKind::Doctype, offset(&doctype), 0)
                }
                Ok(Event::Decl(_) | Event::DocType(_)) => {
                    return fault(
                        reader.buffer_position() as usize,
                        "a declaration must come before the root element",
                    );
                }
                Ok(Event::Eof) => return self.finish(next_tag),
                Err(quick_xml::Error::Syntax(error)) if error != SyntaxError::InvalidBangMarkup => {
                    return match next_tag {
                        Some(_) => Err(Stop::NeedsMore),
                        None => fault(
                            reader.error_position() as usize,
                            format!("{error}; is the file cut short?"),
                        ),
                    };
                }
                Err(quick_xml::Error::IllFormed(IllFormedError::UnclosedReference)) => {
                    return fault(reader.error_position() as usize, BARE_AMPERSAND);
                }
                Err(error) => return fault(reader.error_position() as usize, error.to_string()),
            }
        }
    }

    fn push(&mut self, kind: TokenKind, at: usize, body: Span) {
        let name = Span(at as u32, at as u32).into();
        self.chunk.tokens.push(Token {
            kind,
            name,
            attributes: Span::default(),
            body: body.into(),
        });
    }

    fn lapse(&mut self, at: usize, lapse: Lapse) {
        self.chunk.lapses.extend(lapse.map(|what| (at, what)));
    }

    /// Instructions matter only around the header, and must not come between a tag and its text.
    fn aside(&mut self, kind: TokenKind, at: usize, length: usize) {
        self.run.has_markup = true;
        if !self.run.follows_start {
            self.push(kind, at, Span(at as u32, (at + length) as u32));
        }
    }

    #[inline(always)]
    fn start(&mut self, at: usize, length: usize, kind: TokenKind) -> Result<(), Stop> {
        let name = name_at(self.source.as_bytes(), at);
        self.before_child(at - 1, name)?;
        if self.nesting.starts.is_empty() && std::mem::replace(&mut self.nesting.has_root, true) {
            return fault(
                at - 1,
                "there is a second root element; a file holds one document",
            );
        }
        let first = self.chunk.attributes.len() as u32;
        let end = at + length;
        if (name.2 as usize) < end {
            split_attributes(
                self.source,
                name.2 as usize,
                end,
                &mut self.chunk.attributes,
                self.unescaped,
            )?;
        }
        if length > self.limits.max_value_size {
            return Err(Stop::Fault(at - 1, self.limits.value_too_large()));
        }
        let attributes = Span(first, self.chunk.attributes.len() as u32);
        self.chunk.tokens.push(Token {
            kind,
            name,
            attributes,
            body: NameSpan::default(),
        });
        let follows_start = kind == TokenKind::Open;
        self.run = Run {
            start: end + if follows_start { 1 } else { 2 },
            follows_start,
            ..Run::default()
        };
        if follows_start {
            if self.nesting.starts.len() >= self.limits.max_depth {
                return Err(Stop::Fault(
                    at - 1,
                    Limits::exceeded(
                        "elements nest deeper than",
                        self.limits.max_depth,
                        "max-depth",
                    ),
                ));
            }
            self.nesting.starts.push(self.nesting.names.len());
            self.nesting
                .names
                .extend_from_slice(&self.source.as_bytes()[at..name.2 as usize]);
        }
        Ok(())
    }

    #[inline(always)]
    fn before_child(&mut self, at: usize, child: NameSpan) -> Result<(), Stop> {
        if self.run.follows_start
            && let Some(parent) = self.chunk.tokens.last_mut()
        {
            parent.body = child;
        }
        if self.run.has_text {
            self.stray_text(at)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn stray_text(&mut self, end: usize) -> Result<(), Stop> {
        let text = self.unescape(end)?;
        let start = self.run.start;
        if self.unescaped[text.0 as usize - self.source.len()..]
            .trim_ascii()
            .is_empty()
        {
            return Ok(());
        }
        let at = end - self.source[start..end].trim_ascii_start().len();
        if self.nesting.starts.is_empty() {
            return fault(at, "there is text outside the root element; remove it");
        }
        self.push(TokenKind::Text, at, text);
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, at: usize, name: &str, after: usize) -> Result<(), Stop> {
        let Some(start) = self
            .nesting
            .starts
            .last()
            .copied()
            .filter(|start| self.nesting.names[*start..] == *name.as_bytes())
        else {
            return self.mismatch(at, name);
        };
        if self.run.follows_start {
            let raw = &self.source.as_bytes()[self.run.start..at];
            if raw.len() > self.limits.max_value_size {
                return Err(Stop::Fault(self.run.start, self.limits.value_too_large()));
            }
            let is_plain = !self.run.has_markup && memchr::memchr2(b'\r', b'>', raw).is_none();
            let text = if is_plain {
                Span(self.run.start as u32, at as u32)
            } else {
                self.unescape(at)?
            };
            if let Some(token) = self.chunk.tokens.last_mut() {
                token.kind = TokenKind::Leaf;
                token.body = text.into();
            }
        } else {
            if self.run.has_text {
                self.stray_text(at)?;
            }
            self.push(TokenKind::Close, at, Span::default());
        }
        self.nesting.starts.pop();
        self.nesting.names.truncate(start);
        self.run = Run {
            start: after,
            ..Run::default()
        };
        Ok(())
    }

    fn innermost(&self) -> Option<String> {
        self.nesting.starts.last().map(|start| {
            Quoted(&String::from_utf8_lossy(&self.nesting.names[*start..])).to_string()
        })
    }

    #[cold]
    fn mismatch(&self, at: usize, name: &str) -> Result<(), Stop> {
        let open = self
            .innermost()
            .map_or("no element is open".into(), |open| {
                format!("the open element is {open}")
            });
        fault(
            at,
            format!(
                "the XML is ill-formed: this end tag is for {}, but {open}; make the tags match",
                Quoted(name)
            ),
        )
    }

    /// The text of the run up to `end`.
    fn unescape(&mut self, end: usize) -> Result<Span, Stop> {
        let start = self.run.start;
        let first = self.source.len() + self.unescaped.len();
        // quick-xml would drop a leading U+FEFF as a byte-order mark.
        let raw = self.source[start..end].trim_start_matches('\u{feff}');
        self.unescaped
            .push_str(&self.source[start..end - raw.len()]);
        let mut reader = quick_xml::Reader::from_str(raw);
        loop {
            let at = end - raw.len() + reader.buffer_position() as usize;
            match reader.read_event() {
                Ok(Event::Text(text)) => {
                    if let Some(within) = text.find("]]>") {
                        self.lapse(
                            at + within,
                            Some("`]]>` in text, where `>` must be written as &gt;"),
                        );
                    }
                    self.unescaped.push_str(&text.replace("\r\n", "\n"));
                }
                Ok(Event::CData(text)) => self.unescaped.push_str(&text.replace("\r\n", "\n")),
                Ok(Event::GeneralRef(name)) => self
                    .unescaped
                    .push(resolve(&name).map_err(|message| (at, message))?),
                Ok(Event::Eof) | Err(_) => {
                    return Ok(Span(
                        first as u32,
                        (self.source.len() + self.unescaped.len()) as u32,
                    ));
                }
                Ok(_) => {}
            }
        }
    }

    fn finish(&mut self, next_tag: Option<&str>) -> Result<(), Stop> {
        let start = self.source.len() + self.unescaped.len();
        self.unescaped.push_str(next_tag.unwrap_or_default());
        self.before_child(
            self.source.len(),
            Span(
                start as u32,
                (self.source.len() + self.unescaped.len()) as u32,
            )
            .into(),
        )?;
        match (next_tag, self.innermost()) {
            (None, Some(open)) => fault(
                self.source.len(),
                format!("the file ends inside the element {open}; it is cut short"),
            ),
            (None, None) if !self.nesting.has_root => fault(
                self.source.len(),
                "the file ends before any element; it is cut short",
            ),
            _ => Ok(()),
        }
    }
}
