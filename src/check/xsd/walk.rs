//! Follows a document's tokens, with one frame for each open element, and collects its faults.
//!
//! `children.rs` finds each element's type from its place in its parent, and `attributes.rs` checks
//! its start tag. An element that has no type there is one fault, and what is in it is not judged.

use super::envelope::XML_SCHEMA;
use super::grammar::Grammar;
use super::ids::Ids;
use super::types::{Content, Space, Type, TypeName};
use crate::check::finding::{Finding, FindingKind};
use crate::error::Result;
use crate::format::xml::PART28;
use crate::format::xml::XSI;
use crate::format::xml::chunk::{Chunk, Element, TokenKind};
use crate::format::xml::namespaces::Namespaces;
use crate::schema::Release;
use crate::text::{Locator, Printable, Quoted};
use std::fmt::Display;
use std::ops::Range;

/// What a finding gives as its rule.
#[derive(Clone, Copy, strum::Display, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub(super) enum Rule {
    WellFormed,
    Namespace,
    Content,
    Attribute,
    Value,
    XsiType,
    XsiNil,
    Id,
    Idref,
}

#[derive(Clone, Copy)]
struct Position {
    line: u32,
    column: u32,
}

pub(super) struct Frame {
    /// `None` for an element that is not judged.
    pub ty: Option<&'static Type>,
    pub is_nil: bool,
    /// The particle that the last child matched, and how many have matched it.
    pub particle: usize,
    pub count: u32,
    /// One fault in an element's content puts the rest in doubt, so only the first is reported.
    pub has_content_fault: bool,
    /// Where its start tag is in its chunk.
    offset: usize,
    /// Its name and its id, in [`Walk::names`].
    name: Range<usize>,
    id: Range<usize>,
    /// The innermost frame, this one included, that is an instance with an id. Findings name it.
    pub instance: Option<usize>,
}

/// A reference whose target had not come yet.
struct Waiting {
    /// The end of its id in [`Walk::waiting_ids`].
    end: usize,
    position: Position,
}

pub(super) struct Walk {
    /// The release that the caller has chosen, whatever the namespace says.
    pub chosen: Option<Release>,
    /// Known from the root on.
    pub grammar: Option<&'static Grammar>,
    /// The one of the release's official namespaces that the document uses.
    pub namespace: Option<&'static str>,
    pub namespaces: Namespaces,
    pub frames: Vec<Frame>,
    pub ids: Ids,
    /// The positions of the outermost frames. Counting columns for every element would be slow, so
    /// the rest get theirs only at a fault, or when their chunk ends.
    positions: Vec<Position>,
    locator: Locator,
    /// The names and ids of the open elements, end to end, since those outlive their chunks.
    names: String,
    waiting: Vec<Waiting>,
    waiting_ids: String,
    findings: Vec<Finding>,
}

impl Walk {
    pub fn new(chosen: Option<Release>) -> Self {
        Self {
            chosen,
            grammar: None,
            namespace: None,
            namespaces: Namespaces::default(),
            frames: Vec::new(),
            ids: Ids::default(),
            positions: Vec::new(),
            locator: Locator::default(),
            names: String::new(),
            waiting: Vec::new(),
            waiting_ids: String::new(),
            findings: Vec::new(),
        }
    }

    pub fn feed(&mut self, chunk: &mut Chunk) -> Result<()> {
        let fault = chunk.take_fault();
        let source = chunk.source();
        // The locator cannot go back, so lapses are reported in their turn among the elements.
        let mut lapses = chunk.lapses().iter().peekable();
        let stopped = chunk.elements().find_map(|element| {
            while let Some((at, lapse)) = lapses.next_if(|(at, _)| *at < element.offset()) {
                self.lapse(source, *at, lapse);
            }
            self.take(element)
                .err()
                .map(|error| (element.offset(), error))
        });
        if let Some((at, error)) = stopped.or(fault) {
            let Position { line, column } = self.locate(source, at);
            return Err(error.at(line, column));
        }
        lapses.for_each(|(at, lapse)| self.lapse(source, *at, lapse));
        self.place_frames(source);
        self.locator.leave(source);
        Ok(())
    }

    /// Every fault, once the last chunk has been fed.
    pub fn finish(mut self) -> Vec<Finding> {
        let mut start = 0;
        for Waiting { end, position } in std::mem::take(&mut self.waiting) {
            let id = &self.waiting_ids[start..end];
            if !self.ids.contains(id) {
                let message = format!(
                    "a reference names {}, but no element has that id",
                    Quoted(id)
                );
                self.add(Rule::Idref, position, message);
            }
            start = end;
        }
        self.findings
    }

    #[inline]
    fn take(&mut self, element: Element<'_>) -> Result<()> {
        match element.kind() {
            TokenKind::Open => self.open(element)?,
            TokenKind::Leaf => {
                self.open(element)?;
                self.close(element, element.text().unwrap_or_default());
            }
            TokenKind::Close => self.close(element, ""),
            TokenKind::Text => self.stray_text(element),
            TokenKind::Instruction | TokenKind::Doctype => {}
        }
        Ok(())
    }

    #[inline]
    fn open(&mut self, element: Element<'_>) -> Result<()> {
        let tag = self.read_tag(element)?;
        let declared = self.declaration_of(element);
        let name = self.remember(element.name().local());
        let id = self.remember(tag.id);
        self.frames.push(Frame {
            ty: None,
            is_nil: false,
            particle: 0,
            count: 0,
            has_content_fault: false,
            offset: element.offset(),
            name,
            id,
            instance: self.frames.last().and_then(|parent| parent.instance),
        });
        match declared {
            Some(declared) => self.check_tag(element, &tag, declared),
            // References to what is not judged are not at fault.
            None => drop(self.ids.insert(tag.id)),
        }
        Ok(())
    }

    #[inline]
    fn remember(&mut self, text: &str) -> Range<usize> {
        let start = self.names.len();
        self.names.push_str(text);
        start..self.names.len()
    }

    /// `text` is that of an element without children.
    #[inline]
    fn close(&mut self, element: Element<'_>, text: &str) {
        self.check_end(element, text);
        if let Some(frame) = self.frames.pop() {
            self.names.truncate(frame.name.start);
        }
        self.positions.truncate(self.frames.len());
        self.namespaces.leave(self.frames.len());
    }

    #[inline]
    fn check_end(&mut self, element: Element<'_>, text: &str) {
        let Some((frame, grammar)) = self.frames.last().zip(self.grammar) else {
            return;
        };
        let Some(ty) = frame.ty.filter(|_| !frame.has_content_fault) else {
            return;
        };
        match &ty.content {
            _ if frame.is_nil && text.is_empty() => {}
            _ if frame.is_nil => {
                self.fault(
                    element,
                    Rule::XsiNil,
                    "is nil, so it must be empty, even of white space",
                );
            }
            Content::Text(simple) => {
                if let Err(complaint) = simple.check(text, grammar.tables) {
                    self.fault(element, Rule::Value, complaint);
                }
            }
            Content::Children(particles) if particles.is_empty() && !text.is_empty() => {
                self.fault(element, Rule::Content, "must be empty, even of white space");
            }
            Content::Children(_) if !text.trim_ascii().is_empty() => {
                let text = Quoted(text.trim_ascii());
                let complaint = format_args!("has the text {text}, but may hold only elements");
                self.fault(element, Rule::Content, complaint);
            }
            Content::Children(particles) => self.check_nothing_missing(element, particles),
        }
    }

    #[cold]
    fn stray_text(&mut self, token: Element<'_>) {
        // In an element that is for text, or is nil, the fault is the children beside it.
        if let Some(frame) = self.frames.last()
            && let Some(Content::Children(_)) = frame.ty.map(|ty| &ty.content)
            && !frame.is_nil
        {
            let text = Quoted(token.text().unwrap_or_default().trim_ascii());
            let message = format!(
                "{} has the text {text}, but may hold only elements",
                self.innermost()
            );
            self.fault_at(token, Rule::Content, message);
        }
    }

    /// Notes a reference, to be looked at again at the end unless its target has come.
    #[inline]
    pub fn refer(&mut self, element: Element<'_>, id: &str) {
        if !self.ids.contains(id) {
            let position = self.locate(element.source(), element.offset());
            self.waiting_ids.push_str(id);
            let end = self.waiting_ids.len();
            self.waiting.push(Waiting { end, position });
        }
    }

    /// The namespace of a prefix, if it has been declared. No prefix is the default namespace.
    #[inline]
    pub fn space_of(&self, prefix: &str) -> Option<Space> {
        Some(match self.namespaces.uri(prefix) {
            uri @ Some(_) if uri == self.namespace => Space::Ifc,
            Some(XSI) => Space::Instance,
            Some(PART28) => Space::Part28,
            Some(XML_SCHEMA) => Space::Schema,
            Some("") => Space::None,
            Some(_) => Space::Other,
            None if prefix.is_empty() => Space::None,
            None if prefix == "xml" => Space::Other,
            None => return None,
        })
    }

    /// The innermost open element, as a message names it.
    pub fn innermost(&self) -> String {
        let name = self
            .frames
            .last()
            .map_or("", |it| &self.names[it.name.clone()]);
        format!("<{}>", Printable(name))
    }

    /// A fault of the innermost open element, placed at its start tag. `token` is any of this chunk.
    #[cold]
    pub fn fault(&mut self, token: Element<'_>, rule: Rule, complaint: impl Display) {
        self.place_frames(token.source());
        if let Some(&position) = self.positions.last() {
            self.add(rule, position, format!("{} {complaint}", self.innermost()));
        }
    }

    /// A fault placed at the token, which has no frame yet or never gets one.
    #[cold]
    pub fn fault_at(&mut self, token: Element<'_>, rule: Rule, message: String) {
        let position = self.locate(token.source(), token.offset());
        self.add(rule, position, message);
    }

    #[cold]
    fn lapse(&mut self, source: &[u8], offset: usize, lapse: &str) {
        let position = self.locate(source, offset);
        self.add(
            Rule::WellFormed,
            position,
            format!("XML does not allow {lapse}"),
        );
    }

    fn place_frames(&mut self, source: &[u8]) {
        for frame in &self.frames[self.positions.len()..] {
            let (line, column) = self.locator.line_and_column(source, frame.offset);
            self.positions.push(Position { line, column });
        }
    }

    /// The open elements go first, as the locator will not be able to go back to them.
    fn locate(&mut self, source: &[u8], offset: usize) -> Position {
        self.place_frames(source);
        let (line, column) = self.locator.line_and_column(source, offset);
        Position { line, column }
    }

    fn add(&mut self, rule: Rule, position: Position, message: String) {
        let instance = self.frames.last().and_then(|innermost| {
            let frame = &self.frames[innermost.instance?];
            let TypeName::Entity(entity) = frame.ty?.name else {
                return None;
            };
            let entity = self.grammar?.tables.entity(entity).name;
            Some((entity, &self.names[frame.id.clone()]))
        });
        let message = match instance {
            Some((entity, id)) => format!("{entity} {}: {message}.", Printable(id)),
            None => format!("{message}."),
        };
        self.findings.push(Finding {
            entity: instance.map(|(entity, _)| entity),
            id: instance.map(|(_, id)| id.into()),
            line: Some(position.line),
            column: Some(position.column),
            ..Finding::general(FindingKind::Xsd, Some(rule.to_string()), message)
        });
    }
}
