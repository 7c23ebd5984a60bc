//! Turns the source of one chunk into tokens, and checks that it is well-formed.
//!
//! Plain tags and text, which are nearly all of a file, are taken as they stand. For anything else,
//! quick-xml finds what it is and where it ends. It sees one such thing at a time, so all that spans
//! more is checked here, against the [`Nesting`].
//!
//! Text is not handled event by event. All that lies between two tags is one [`Run`], and events
//! only note what kinds of thing are in it. The tag that ends the run decides what it was:
//!
//! | After | Before | The run is |
//! |---|---|---|
//! | a start tag | its end tag | the element's text, and the `Open` token becomes a `Leaf` |
//! | any other pair of tags | | indentation, which is dropped, or else a `Text` token |
//!
//! So indentation is never copied, and nor is text that needs no unescaping.
//!
//! Every offset is in bytes from the start of the source. Past its end, offsets go on into the
//! unescaped text, which the tokenizer appends to the chunk afterwards.

use super::chunk::{AttributeRange, Chunk, NameSpan, Span, Token, TokenKind};
use super::escape::{BARE_AMPERSAND, resolve};
use super::markup::{self, Lapse};
use super::tag::{
    Fault, StartTag, end_of_blank, end_of_text, name_at, plain_tag, split_attributes,
};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::text::Quoted;
use quick_xml::errors::{IllFormedError, SyntaxError};
use quick_xml::events::Event;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// The elements that are open, and whatever else one pass leaves to the next.
#[derive(Clone, Default)]
pub(super) struct Nesting {
    /// Their names, end to end and outermost first. They are copies, since they outlive their
    /// chunks.
    names: Vec<u8>,
    /// Where each name starts in `names`.
    starts: Vec<usize>,
    /// The root's start tag has been seen.
    has_root: bool,
    /// An earlier chunk has been read.
    pub has_begun: bool,
}

/// Why a pass did not reach the end of its source.
pub(super) enum Stop {
    /// There was nowhere to cut, or the cut fell inside a comment or the like.
    NeedsMore,
    Fault(usize, Error),
}

impl From<Fault> for Stop {
    fn from(Fault { at, message }: Fault) -> Self {
        Self::Fault(at, Error::new(ErrorKind::Syntax, message))
    }
}

pub(super) fn fault<T>(at: usize, message: impl Into<String>) -> Result<T, Stop> {
    let message = message.into();
    Err(Fault { at, message }.into())
}

/// What lies between one tag and the next.
#[derive(Default)]
struct Run {
    start: usize,
    /// It holds more than white space.
    has_text: bool,
    /// It holds references, comments, instructions or CDATA, so it cannot be taken as it stands.
    has_markup: bool,
    /// It follows a start tag, whose token is the last one.
    follows_start: bool,
}

/// One pass over one chunk.
pub(super) struct Pass<'a> {
    source: &'a str,
    chunk: &'a mut Chunk,
    nesting: &'a mut Nesting,
    unescaped: &'a mut String,
    limits: Limits,
    run: Run,
}

impl<'a> Pass<'a> {
    pub fn new(
        source: &'a str,
        chunk: &'a mut Chunk,
        nesting: &'a mut Nesting,
        unescaped: &'a mut String,
        limits: Limits,
    ) -> Self {
        Self {
            source,
            chunk,
            nesting,
            unescaped,
            limits,
            run: Run::default(),
        }
    }

    /// `next_tag` is the name of the tag that starts the next chunk, unless this is the last.
    pub fn read_events(mut self, next_tag: Option<&str>) -> Result<(), Stop> {
        // Decoding has taken off the first.
        if self.source.starts_with(BYTE_ORDER_MARK) {
            return fault(0, "there is a second byte-order mark; remove it");
        }
        let mut at = 0;
        loop {
            at = self.text(at);
            if at == self.source.len() {
                return self.finish(next_tag);
            }
            at = match self.plain_tag(at)? {
                Some(after) => after,
                None => self.event(at, next_tag.is_none())?,
            };
        }
    }

    /// Steps over the text from `at`, to a `<`, an `&` or the end.
    #[inline(always)]
    fn text(&mut self, at: usize) -> usize {
        let bytes = self.source.as_bytes();
        let at = end_of_blank(bytes, at);
        if matches!(bytes.get(at), None | Some(b'<' | b'&')) {
            return at;
        }
        self.run.has_text = true;
        end_of_text(bytes, at)
    }

    /// Takes the tag at `at` if it is plain, and says where it ends. It does just what
    /// [`event`](Self::event) would.
    #[inline(always)]
    fn plain_tag(&mut self, at: usize) -> Result<Option<usize>, Stop> {
        match &self.source.as_bytes()[at..] {
            [b'<', b'/', rest @ ..] => {
                let Some(&start) = self.nesting.starts.last() else {
                    return Ok(None);
                };
                let name = &self.nesting.names[start..];
                if !matches!(rest.strip_prefix(name), Some([b'>', ..])) {
                    return Ok(None);
                }
                self.leave(start, at, at + name.len() + "</>".len())?;
            }
            [b'<', ..] => {
                let first = self.chunk.attributes.len();
                let Some(tag) = plain_tag(self.source, at + 1, &mut self.chunk.attributes) else {
                    self.chunk.attributes.truncate(first);
                    return Ok(None);
                };
                self.before_start(tag.name)?;
                self.start(tag, first)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(self.run.start))
    }

    /// Has quick-xml read the markup at `at`, and says where it ends.
    fn event(&mut self, at: usize, is_last: bool) -> Result<usize, Stop> {
        let mut reader = quick_xml::Reader::from_str(&self.source[at..]);
        // End tags are matched here, since this reader has not seen their start tags.
        reader.config_mut().allow_unmatched_ends = true;
        let event = reader
            .read_event()
            .map_err(|error| stop_for(error, at + reader.error_position() as usize, is_last))?;
        let after = at + reader.buffer_position() as usize;
        match event {
            Event::Start(tag) => self.any_start(&tag, TokenKind::Open)?,
            Event::Empty(tag) => self.any_start(&tag, TokenKind::Leaf)?,
            Event::End(name) => self.end(at, &name, after)?,
            Event::GeneralRef(_) | Event::CData(_) => self.escaped_text(),
            Event::Comment(content) => self.comment(&content),
            Event::PI(content) => self.instruction(&content),
            Event::Decl(_) | Event::DocType(_) if self.nesting.has_root => {
                return fault(after, "a declaration must come before the root element");
            }
            Event::Decl(content) => self.declaration(&content),
            Event::DocType(content) => self.aside(TokenKind::Doctype, self.offset(&content), 0),
            // Neither starts with `<` or `&`.
            Event::Text(_) | Event::Eof => return fault(at, BARE_AMPERSAND),
        }
        Ok(after)
    }

    /// Where an event's text is. Reading from a `str`, quick-xml hands out slices of it, never
    /// copies.
    #[inline(always)]
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.source.as_ptr().addr()
    }

    /// The offset that the next unescaped byte will have.
    fn unescaped_end(&self) -> usize {
        self.source.len() + self.unescaped.len()
    }

    /// A reference or CDATA.
    fn escaped_text(&mut self) {
        self.run.has_text = true;
        self.run.has_markup = true;
        if self.nesting.starts.is_empty() {
            self.lapse(
                self.run.start,
                Some("a reference or CDATA outside the root element"),
            );
        }
    }

    fn comment(&mut self, content: &str) {
        self.run.has_markup = true;
        let at = self.offset(content) - "<!--".len();
        self.lapse(at, markup::in_comment(content));
    }

    fn instruction(&mut self, content: &str) {
        let at = self.offset(content);
        self.lapse(at - "<?".len(), markup::in_instruction(content));
        self.aside(TokenKind::Instruction, at, content.len());
    }

    fn declaration(&mut self, content: &str) {
        self.run.has_markup = true;
        let at = self.offset(content) - "<?".len();
        let is_first = at == 0 && !self.nesting.has_begun;
        self.lapse(at, markup::in_declaration(content, is_first));
    }

    /// Adds a token that has no name or attributes.
    fn push(&mut self, kind: TokenKind, at: usize, body: Span) {
        let name = Span::new(at, at).into();
        self.chunk.tokens.push(Token {
            kind,
            name,
            attributes: AttributeRange::default(),
            body: body.into(),
        });
    }

    fn lapse(&mut self, at: usize, lapse: Lapse) {
        self.chunk.lapses.extend(lapse.map(|what| (at, what)));
    }

    /// Adds a token for an instruction or DOCTYPE, unless it follows a start tag, whose token must
    /// stay the last until its body is known. The instructions that matter stand before the root.
    fn aside(&mut self, kind: TokenKind, at: usize, length: usize) {
        self.run.has_markup = true;
        if !self.run.follows_start {
            self.push(kind, at, Span::new(at, at + length));
        }
    }

    /// A start tag or an empty-element tag, given what is between its brackets.
    fn any_start(&mut self, inside: &str, kind: TokenKind) -> Result<(), Stop> {
        let at = self.offset(inside);
        let end = at + inside.len();
        let name = name_at(self.source.as_bytes(), at);
        self.before_start(name)?;
        let tokens = &mut self.chunk.attributes;
        let first = tokens.len();
        split_attributes(self.source, name.end as usize, end, tokens, self.unescaped)?;
        self.start(StartTag { name, end, kind }, first)
    }

    #[inline(always)]
    fn before_start(&mut self, name: NameSpan) -> Result<(), Stop> {
        let bracket = name.start as usize - "<".len();
        self.before_child(bracket, name)?;
        if self.nesting.starts.is_empty() && std::mem::replace(&mut self.nesting.has_root, true) {
            return fault(
                bracket,
                "there is a second root element; a file holds one document",
            );
        }
        Ok(())
    }

    /// Adds the token of a tag, whose attributes are the chunk's from `first` on.
    #[inline(always)]
    fn start(&mut self, StartTag { name, end, kind }: StartTag, first: usize) -> Result<(), Stop> {
        let bracket = name.start as usize - "<".len();
        if end - name.start as usize > self.limits.max_value_size {
            return Err(Stop::Fault(bracket, self.limits.value_too_large()));
        }
        let attributes = AttributeRange {
            first: first as u32,
            end: self.chunk.attributes.len() as u32,
        };
        // The body is not known until the next tag.
        self.chunk.tokens.push(Token {
            kind,
            name,
            attributes,
            body: NameSpan::default(),
        });
        let is_open = kind == TokenKind::Open;
        self.run = Run {
            start: end + if is_open { ">".len() } else { "/>".len() },
            follows_start: is_open,
            ..Run::default()
        };
        if is_open {
            self.enter(bracket, name)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&mut self, at: usize, name: NameSpan) -> Result<(), Stop> {
        let most = self.limits.max_depth;
        if self.nesting.starts.len() >= most {
            let error = Limits::exceeded("elements nest deeper than", most, Some("max-depth"));
            return Err(Stop::Fault(at, error));
        }
        let name = &self.source.as_bytes()[name.qualified_range()];
        self.nesting.starts.push(self.nesting.names.len());
        self.nesting.names.extend_from_slice(name);
        Ok(())
    }

    /// Ends the run at the start tag of `child`. If that is its parent's first, the parent gets its
    /// name.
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

    /// Adds a token for the run up to `end`, which stands beside child elements.
    #[cold]
    fn stray_text(&mut self, end: usize) -> Result<(), Stop> {
        let text = self.unescape(end)?;
        let start = self.run.start;
        let unescaped = &self.unescaped[text.start as usize - self.source.len()..];
        // References and CDATA may come to no more than white space.
        if unescaped.trim_ascii().is_empty() {
            return Ok(());
        }
        let at = end - self.source[start..end].trim_ascii_start().len();
        if self.nesting.starts.is_empty() {
            return fault(at, "there is text outside the root element; remove it");
        }
        self.push(TokenKind::Text, at, text);
        Ok(())
    }

    /// The end tag from `at` to `after`.
    fn end(&mut self, at: usize, name: &str, after: usize) -> Result<(), Stop> {
        match self.nesting.starts.last() {
            Some(&start) if self.nesting.names[start..] == *name.as_bytes() => {
                self.leave(start, at, after)
            }
            _ => self.mismatch(at, name),
        }
    }

    /// The same for one that matches the open element, whose name is at `start` in the nesting.
    #[inline(always)]
    fn leave(&mut self, start: usize, at: usize, after: usize) -> Result<(), Stop> {
        if self.run.follows_start {
            self.make_leaf(at)?;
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

    /// Makes the run up to `end` the text of the element that it follows.
    #[inline(always)]
    fn make_leaf(&mut self, end: usize) -> Result<(), Stop> {
        let raw = &self.source.as_bytes()[self.run.start..end];
        if raw.len() > self.limits.max_value_size {
            return Err(Stop::Fault(self.run.start, self.limits.value_too_large()));
        }
        // A return has to be taken out, and a `>` may be the end of `]]>`.
        let is_plain = !self.run.has_markup && memchr::memchr2(b'\r', b'>', raw).is_none();
        let text = if is_plain {
            Span::new(self.run.start, end)
        } else {
            self.unescape(end)?
        };
        if let Some(token) = self.chunk.tokens.last_mut() {
            token.kind = TokenKind::Leaf;
            token.body = text.into();
        }
        Ok(())
    }

    /// The name of the innermost open element, quoted for a message.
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

    /// The text of the run up to `end`, with references resolved, line ends made `\n`, and comments
    /// and instructions left out. Few runs need this, so they are parsed a second time instead of
    /// having every run's events stored.
    fn unescape(&mut self, end: usize) -> Result<Span, Stop> {
        let start = self.run.start;
        let first = self.unescaped_end();
        // quick-xml would drop a leading U+FEFF as a byte-order mark.
        let raw = self.source[start..end].trim_start_matches(BYTE_ORDER_MARK);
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
                Ok(Event::GeneralRef(name)) => {
                    let character = resolve(&name).map_err(|message| Fault { at, message })?;
                    self.unescaped.push(character);
                }
                // These bytes have been through quick-xml once, so there is no error.
                Ok(Event::Eof) | Err(_) => return Ok(Span::new(first, self.unescaped_end())),
                Ok(_) => {}
            }
        }
    }

    /// Ends the last run, as the next chunk's first tag would, and checks that a document is whole.
    fn finish(&mut self, next_tag: Option<&str>) -> Result<(), Stop> {
        let start = self.unescaped_end();
        let name = next_tag.unwrap_or_default();
        let local = name.find(':').map_or(0, |colon| colon + 1);
        self.unescaped.push_str(name);
        let name = NameSpan::new(start, start + local, self.unescaped_end());
        self.before_child(self.source.len(), name)?;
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

/// What an error of quick-xml's means.
#[cold]
fn stop_for(error: quick_xml::Error, at: usize, is_last: bool) -> Stop {
    let message = match error {
        // Every other syntax error says that something is not closed.
        quick_xml::Error::Syntax(error) if error != SyntaxError::InvalidBangMarkup => {
            if !is_last {
                return Stop::NeedsMore;
            }
            format!("{error}; is the file cut short?")
        }
        quick_xml::Error::IllFormed(IllFormedError::UnclosedReference) => BARE_AMPERSAND.into(),
        error => error.to_string(),
    };
    Fault { at, message }.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tokens and the fault, with or without the short way for plain tags.
    fn outcome(source: &str, takes_plain: bool) -> (String, usize) {
        let (mut chunk, mut nesting, mut unescaped) = Default::default();
        let mut pass = Pass::new(
            source,
            &mut chunk,
            &mut nesting,
            &mut unescaped,
            Limits::default(),
        );
        let mut taken = 0;
        let mut read = || {
            let mut at = pass.text(0);
            while at < source.len() {
                let after = if takes_plain {
                    pass.plain_tag(at)?
                } else {
                    None
                };
                taken += usize::from(after.is_some());
                let after = after.map_or_else(|| pass.event(at, true), Ok)?;
                at = pass.text(after);
            }
            pass.finish(None)
        };
        let fault = match read() {
            Err(Stop::Fault(at, error)) => format!("{at}: {error}"),
            _ => String::new(),
        };
        chunk.text = format!("{source}{unescaped}");
        let tokens = Vec::from_iter(chunk.elements().map(|it| {
            let attributes = it
                .attributes()
                .map(|(name, value)| (name.prefix(), name.local(), value));
            (
                it.offset(),
                it.name().qualified(),
                Vec::from_iter(attributes),
                it.text(),
            )
        }));
        (format!("{tokens:?} {fault}"), taken)
    }

    #[test]
    fn a_plain_tag_is_read_as_quick_xml_reads_it() {
        const SOUND: &str = "<r a='1' x:b=\"é>\">\n\t<x:c/> <d e='' f=\"'\" >t</d><g h='2' /></r>";
        const PIECES: [&str; 16] = [
            "", "<", ">", "/", "=", "'", "\"", " ", "\n", ":", "?", "!", "&lt;", "é", " a='1'",
            "<d>",
        ];
        assert_eq!(outcome(SOUND, true).1, 6);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut characters = Vec::from_iter(SOUND.chars().map(String::from));
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..characters.len());
                characters.splice(
                    at..at + random.usize(..2),
                    [PIECES[random.usize(..16)].into()],
                );
            }
            let source = characters.concat();
            assert_eq!(
                outcome(&source, true).0,
                outcome(&source, false).0,
                "{source}"
            );
        }
    }
}
