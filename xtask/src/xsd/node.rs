//! A small XML tree, which is printed once it is whole. Values are names and numbers, so nothing is escaped.

use std::fmt::Write;

/// An element in the XML Schema namespace.
#[derive(Clone)]
pub struct Node {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    children: Vec<Node>,
}

pub fn node(tag: &'static str) -> Node {
    Node {
        tag,
        attributes: Vec::new(),
        children: Vec::new(),
    }
}

pub fn named(tag: &'static str, name: &str) -> Node {
    node(tag).set("name", name)
}

impl Node {
    pub fn set(mut self, name: &'static str, value: impl ToString) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn set_if(self, condition: bool, name: &'static str, value: impl ToString) -> Self {
        if condition {
            self.set(name, value)
        } else {
            self
        }
    }

    pub fn child(self, child: Node) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn print(&self, depth: usize, out: &mut String) -> std::fmt::Result {
        let indent = "\t".repeat(depth);
        write!(out, "{indent}<xs:{}", self.tag)?;
        self.attributes
            .iter()
            .try_for_each(|(name, value)| write!(out, " {name}=\"{value}\""))?;
        if self.children.is_empty() {
            return writeln!(out, "/>");
        }
        writeln!(out, ">")?;
        self.children
            .iter()
            .try_for_each(|child| child.print(depth + 1, out))?;
        writeln!(out, "{indent}</xs:{}>", self.tag)
    }
}
