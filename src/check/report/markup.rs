//! Writes small XML documents, in which a model's text stays text.

use crate::format::xml::escape::{Context, escape, push_attribute};
use crate::text::Printable;

pub(super) type Attributes<'a> = &'a [(&'a str, &'a str)];

pub(super) struct Markup {
    bytes: Vec<u8>,
    depth: usize,
}

/// With the control characters spelt out, as XML cannot hold most of them.
fn visible(text: &str) -> String {
    Printable(text).to_string()
}

impl Markup {
    /// A whole document. `fill` writes its root.
    pub fn document(fill: impl FnOnce(&mut Self)) -> Vec<u8> {
        let mut markup = Self {
            bytes: b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(),
            depth: 0,
        };
        fill(&mut markup);
        markup.bytes
    }

    fn open(&mut self, name: &str, attributes: Attributes<'_>) {
        self.bytes
            .extend(format!("{:indent$}<{name}", "", indent = 2 * self.depth).bytes());
        for (name, value) in attributes {
            push_attribute(name, &visible(value), &mut self.bytes);
        }
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes<'_>) {
        self.open(name, attributes);
        self.bytes.extend(b"/>\n");
    }

    /// An element with these lines of text.
    pub fn text(&mut self, name: &str, attributes: Attributes<'_>, lines: &[impl AsRef<str>]) {
        self.open(name, attributes);
        self.bytes.push(b'>');
        let lines = Vec::from_iter(lines.iter().map(|line| visible(line.as_ref())));
        escape(lines.join("\n").as_bytes(), Context::Text, &mut self.bytes);
        self.bytes.extend(format!("</{name}>\n").bytes());
    }

    pub fn parent(&mut self, name: &str, attributes: Attributes<'_>, fill: impl FnOnce(&mut Self)) {
        self.open(name, attributes);
        self.bytes.extend(b">\n");
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        self.bytes
            .extend(format!("{:indent$}</{name}>\n", "", indent = 2 * self.depth).bytes());
    }
}
