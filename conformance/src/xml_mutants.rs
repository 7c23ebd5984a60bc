//! Seeded changes to an XML document, of the kinds that an XSD has something to say about. Many leave
//! it valid, and each leaves it well-formed.

use anyhow::{Context, Result};
use fastrand::Rng;
use quick_xml::events::{BytesStart, Event};

/// Values at the edges of the simple types.
#[rustfmt::skip]
const VALUES: &[&str] = &[
    "", " ", "0", "1", "-1", "+1", "007", " 1 ", "1.", ".5", "1.5", "1,5", "1E3", "1e-3", "1e", "E1",
    "INF", "-INF", "+INF", "NaN", "nan", "9223372036854775807", "9223372036854775808", "0x1F",
    "1 2", "1 2 3", "1 2 3 4 5", "1&#10;2", "true", "false", "True", " true", "unknown", "UNKNOWN",
    "notdefined", "NOTDEFINED", "userdefined", "userdefined ", "0A", "0A1", "0a1b", "xyz", "é😀",
    "i1", "1i", "a:b", "a b", "#i1", "100%", "2024-02-29T12:00:00", "2023-02-29T12:00:00",
    "2024-02-29", "2024-02-29T12:00:00+01:00", " 2024-02-29T12:00:00", "list", "set", "list list",
    "list-unique", "0123456789012345678901", "012345678901234567890", "01234567890123456789012",
];

/// Attributes that are right on some elements.
#[rustfmt::skip]
const ATTRIBUTES: &[&str] = &[
    "id", "ref", "href", "pos", "path", "proxy", "edo", "extraBits", "Name", "name", "Description",
    "xsi:nil", "xsi:schemaLocation", "xsi:other", "nil", "xml:lang", "arraySize", "cType",
    "c:arraySize", "c:cType",
];

const STATED_TYPES: &[&str] = &[
    "i:IfcLabel",
    "i:IfcText",
    "i:IfcPositiveLengthMeasure",
    "i:IfcLengthMeasure",
    "i:IfcRoot",
    "i:IfcNothing",
    "u:IfcWall",
    "xs:double",
    "xs:string",
];

/// Text and values are kept as they were written, escapes included.
#[derive(Clone, Default)]
pub struct Node {
    name: String,
    attributes: Vec<(String, String)>,
    text: String,
    pub children: Vec<Node>,
}

impl Node {
    pub fn parse(xml: &str) -> Result<Self> {
        let mut reader = quick_xml::Reader::from_str(xml);
        let mut open = vec![Self::default()];
        loop {
            let event = reader.read_event()?;
            if let Event::Start(tag) | Event::Empty(tag) = &event {
                open.push(Self::of_tag(tag)?);
            }
            let innermost = open.last_mut().context("an end tag too many")?;
            match event {
                Event::Text(text) => innermost.text += &text,
                Event::GeneralRef(name) => innermost.text += &format!("&{};", &*name),
                Event::End(_) | Event::Empty(_) => {
                    let done = open.pop().context("no element is open")?;
                    open.last_mut().context("no parent")?.children.push(done);
                }
                Event::Eof => return innermost.children.pop().context("there is no root"),
                _ => {}
            }
        }
    }

    fn of_tag(tag: &BytesStart<'_>) -> Result<Self> {
        let mut node = Self {
            name: tag.name().0.into(),
            ..Self::default()
        };
        for attribute in tag.attributes() {
            let attribute = attribute?;
            node.set(attribute.key.0, &attribute.value.replace('"', "&quot;"));
        }
        Ok(node)
    }

    /// Each start tag begins a line, so that a line says which element a fault is in.
    pub fn print(&self, out: &mut String) {
        *out += &format!("<{}", self.name);
        for (name, value) in &self.attributes {
            *out += &format!(" {name}=\"{value}\"");
        }
        out.push('>');
        *out += if self.children.is_empty() {
            &self.text
        } else {
            self.text.trim()
        };
        for child in &self.children {
            out.push('\n');
            child.print(out);
        }
        *out += &format!("</{}>", self.name);
    }

    fn get(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(known, _)| known == name);
        found.map(|(_, value)| &**value)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.attributes.retain(|(known, _)| known != name);
        self.attributes.push((name.into(), value.into()));
    }

    pub fn local_name(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }

    fn size(&self) -> usize {
        1 + self.children.iter().map(Self::size).sum::<usize>()
    }

    /// The element that is `index`th in the order of the document.
    fn at(&mut self, mut index: usize) -> &mut Self {
        if index == 0 {
            return self;
        }
        index -= 1;
        for child in &mut self.children {
            match index.checked_sub(child.size()) {
                Some(rest) => index = rest,
                None => return child.at(index),
            }
        }
        unreachable!("the index is less than the size")
    }
}

/// Binds the prefixes that changes use: `i` for the release's namespace, and `c` for the common one.
pub fn declare_prefixes(root: &mut Node, own: &str, common: &str) {
    root.set("xmlns:i", own);
    root.set("xmlns:c", common);
    root.set("xmlns:xs", "http://www.w3.org/2001/XMLSchema");
    root.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
}

/// Makes one change, and says which. `entities` are the names of the release's.
pub fn mutate(root: &mut Node, entities: &[&str], rng: &mut Rng) -> String {
    loop {
        let size = root.size();
        let other = root.at(rng.usize(1..size)).clone();
        let node = root.at(rng.usize(..size));
        let place = node.name.clone();
        let change = match rng.u8(..3) {
            0 => change_children(node, other, entities, rng),
            1 => change_value(node, rng),
            _ => change_tag(node, &other, entities, rng),
        };
        if let Some(change) = change {
            return format!("{change}, in <{place}>");
        }
    }
}

fn change_children(
    node: &mut Node,
    other: Node,
    entities: &[&str],
    rng: &mut Rng,
) -> Option<String> {
    let children = &mut node.children;
    let at = rng.usize(..=children.len());
    let child = children.get(at).cloned();
    Some(match rng.u8(..8) {
        0 => {
            let change = format!("<{}> was added", other.name);
            children.insert(at, other);
            change
        }
        1 => format!("<{}> was removed", child.map(|_| children.remove(at))?.name),
        2 => {
            let mut copy = child?;
            copy.attributes.retain(|(name, _)| name != "id");
            children.insert(at, copy);
            "a child was repeated".into()
        }
        3 => {
            children.get(at + 1)?;
            children.swap(at, at + 1);
            "two children were swapped".into()
        }
        4 => {
            let name = [other.local_name(), rng.choice(entities)?][rng.usize(..2)];
            children.get_mut(at)?.name = format!("i:{name}");
            format!("a child was renamed to {name}")
        }
        5 => {
            children.get_mut(at)?.name = format!("c:{}", child?.local_name());
            "a child was moved to the common namespace".into()
        }
        6 => {
            children.get_mut(at)?.set("xmlns", "");
            "a child was taken out of its namespace".into()
        }
        _ => {
            child?;
            children.clear();
            "the children were removed".into()
        }
    })
}

fn change_value(node: &mut Node, rng: &mut Rng) -> Option<String> {
    let at = rng.usize(..=node.attributes.len());
    let (name, value) = match node.attributes.get_mut(at) {
        Some((name, _)) if name.starts_with("xmlns") => return None,
        Some((name, value)) => (&**name, value),
        None => ("the text", &mut node.text),
    };
    *value = match rng.u8(..10) {
        0 => format!("{value} {value}"),
        1 => value.rsplit_once(' ')?.0.into(),
        2 => "é".repeat(rng.usize(254..258)),
        _ => (*rng.choice(VALUES)?).into(),
    };
    Some(format!("{name} became \"{value:.40}\""))
}

fn change_tag(node: &mut Node, other: &Node, entities: &[&str], rng: &mut Rng) -> Option<String> {
    let first_child = node.children.first().map(Node::local_name);
    let (name, value) = match rng.u8(..11) {
        0 => {
            let at = rng.choice(0..node.attributes.len())?;
            node.attributes
                .get(at)
                .filter(|(name, _)| !name.starts_with("xmlns"))?;
            return Some(format!("{} was removed", node.attributes.remove(at).0));
        }
        1 => ("xsi:type", format!("i:{}", rng.choice(entities)?)),
        2 => ("xsi:type", format!("i:{}", node.local_name())),
        3 => ("xsi:type", (*rng.choice(STATED_TYPES)?).into()),
        4 => ("xsi:nil", (*rng.choice(&["true", "false", "1"])?).into()),
        5 => ("id", other.get("id")?.into()),
        6 => ("c:itemType", format!("i:{}", first_child?)),
        7 => {
            first_child?;
            (
                "c:cType",
                (*rng.choice(&["list", "set", "list-unique"])?).into(),
            )
        }
        8 => {
            let (name, value) = rng.choice(&other.attributes)?;
            (!name.contains(':')).then(|| (&**name, value.clone()))?
        }
        _ => (*rng.choice(ATTRIBUTES)?, (*rng.choice(VALUES)?).into()),
    };
    // The same attribute under two prefixes would be ill-formed.
    if let Some(local) = name.strip_prefix("c:") {
        node.attributes
            .retain(|(known, _)| !known.ends_with(&format!(":{local}")));
    }
    node.set(name, &value);
    Some(format!("{name} became \"{value:.40}\""))
}
