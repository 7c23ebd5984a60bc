//! The standard concept templates, cut down to their structure.

use anyhow::Result;
use roxmltree::{Document, Node};
use std::collections::HashSet;

/// The attributes that are kept.
const ATTRIBUTES: [&str; 9] = [
    "uuid",
    "name",
    "applicableEntity",
    "AttributeName",
    "EntityName",
    "RuleID",
    "IdPrefix",
    "ref",
    "Expression",
];

/// One `Templates` element with every template of the views, each once.
pub fn document(views: &[String]) -> Result<String> {
    let mut out = String::from("<Templates>");
    let mut seen = HashSet::new();
    for view in views {
        let document = Document::parse(view)?;
        let templates = document
            .root_element()
            .children()
            .filter(|child| child.tag_name().name() == "Templates");
        templates
            .flat_map(|templates| templates.children())
            .for_each(|template| copy(template, &mut seen, &mut out));
    }
    Ok(out + "\n</Templates>\n")
}

fn copy(node: Node<'_, '_>, seen: &mut HashSet<String>, out: &mut String) {
    let name = node.tag_name().name();
    // Definitions are the standard's prose.
    if !node.is_element() || name == "Definitions" {
        return;
    }
    if let Some(uuid) = node.attribute("uuid") {
        // Both views have this template, but the second may give it more sub-templates.
        if !seen.insert(uuid.into()) {
            return node
                .descendants()
                .filter(|inner| *inner != node && inner.has_attribute("uuid"))
                .for_each(|inner| copy(inner, seen, out));
        }
        out.push('\n');
    }
    let attribute = |name: &&str| {
        Some(format!(
            " {name}=\"{}\"",
            node.attribute(*name)?
                .replace('&', "&amp;")
                .replace('<', "&lt;")
        ))
    };
    *out += &format!(
        "<{name}{}>",
        ATTRIBUTES.iter().filter_map(attribute).collect::<String>()
    );
    let start = out.len();
    node.children().for_each(|child| copy(child, seen, out));
    // No child was written, so the start tag becomes an empty-element tag.
    if out.len() == start {
        out.insert(start - 1, '/')
    } else {
        *out += &format!("</{name}>")
    }
}
