//! A whole small XML document as a tree of elements and attributes, for mvdXML and IDS.
//!
//! Text beside child elements is left out, and namespaces are not resolved.

use super::chunk::{Chunk, Element, TokenKind};
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::limits::Limits;
use crate::text::Locator;
use std::io::Read;

/// Low enough that whatever walks the tree may recurse.
const MAX_DEPTH: usize = 128;

#[derive(Default)]
pub(crate) struct Node {
    /// Without any prefix.
    pub name: String,
    pub line: u32,
    /// Each by its name with any prefix, and with its value as it stands.
    pub attributes: Vec<(String, String)>,
    #[cfg(feature = "ids")]
    pub text: String,
    pub children: Vec<Node>,
}

impl Node {
    fn new(element: Element<'_>, line: u32) -> Self {
        let attributes = element
            .attributes()
            .map(|(name, value)| (name.qualified().into(), value.into()))
            .collect();
        Self {
            name: element.name().local().into(),
            line,
            attributes,
            #[cfg(feature = "ids")]
            text: element.text().unwrap_or_default().into(),
            children: Vec::new(),
        }
    }

    /// The value, trimmed. A blank one counts as absent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, value)| value.trim())
            .filter(|value| !value.is_empty())
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.attribute(name)
            .map(|value| value.eq_ignore_ascii_case("true") || value == "1")
    }

    /// The children of this name.
    pub fn named<'n>(&'n self, name: &'n str) -> impl Iterator<Item = &'n Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The elements `name` in the children `list`.
    pub fn listed<'n>(&'n self, list: &'n str, name: &'n str) -> impl Iterator<Item = &'n Self> {
        self.named(list).flat_map(move |list| list.named(name))
    }

    /// The outermost elements of this name, at any depth, this one included.
    pub fn find_all<'n>(&'n self, name: &str, found: &mut Vec<&'n Self>) {
        if self.name == name {
            found.push(self)
        } else {
            self.children
                .iter()
                .for_each(|child| child.find_all(name, found))
        }
    }
}

/// Returns the root element.
pub(crate) fn parse(input: &mut dyn Read, limits: Limits) -> Result<Node> {
    let mut tokenizer = Tokenizer::new(input, limits);
    let mut chunk = Chunk::default();
    let mut locator = Locator::default();
    // The open elements, on top of a node that stands for the document and receives the root.
    let mut open = vec![Node::default()];
    while !chunk.is_last {
        tokenizer.fill(&mut chunk)?;
        for element in chunk.elements() {
            if let TokenKind::Open | TokenKind::Leaf = element.kind() {
                let line = locator.line(chunk.source(), element.offset());
                if open.len() > MAX_DEPTH {
                    let (line, column) = locator.line_and_column(chunk.source(), element.offset());
                    let error = Limits::exceeded("elements nest deeper than", MAX_DEPTH, None);
                    return Err(error.at(line, column));
                }
                open.push(Node::new(element, line));
            }
            if let TokenKind::Close | TokenKind::Leaf = element.kind()
                && let Some((done, parent)) = open.pop().zip(open.last_mut())
            {
                parent.children.push(done);
            }
        }
        if let Some((at, error)) = chunk.fault.take() {
            let (line, column) = locator.line_and_column(chunk.source(), at);
            return Err(error.at(line, column));
        }
        locator.leave(chunk.source());
    }
    Ok(open
        .pop()
        .and_then(|mut document| document.children.pop())
        .unwrap_or_default())
}
