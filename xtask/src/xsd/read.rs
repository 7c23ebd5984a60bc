//! Reads from an XSD what EXPRESS does not say: where each attribute goes in XML.

use anyhow::{Context, Result};
use roxmltree::{Document, Node};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Default)]
pub struct Xsd {
    pub complex_types: BTreeMap<String, ComplexType>,
    /// Each global element with the head of its substitution group, if it has one.
    pub elements: BTreeMap<String, Option<String>>,
    pub enumerations: BTreeMap<String, Vec<String>>,
    pub groups: BTreeMap<String, BTreeSet<String>>,
}

#[derive(Debug, Default, PartialEq)]
pub struct ComplexType {
    pub base: Option<String>,
    pub is_abstract: bool,
    /// A restriction lists all of its elements again; an extension adds to those of its base.
    pub restricts: bool,
    pub elements: Vec<Element>,
    pub attributes: BTreeSet<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Element {
    pub name: String,
    /// It has a named type, so it is the value itself and not a wrapper around it.
    pub is_direct: bool,
    pub is_required: bool,
    pub is_nillable: bool,
    pub repeats: bool,
    /// Its children are `Seq-…-wrapper` rows.
    pub has_rows: bool,
    /// Its `cType` starts with `list-unique`, which in IFC4X2 is not always what EXPRESS says.
    pub is_unique_list: bool,
}

fn children<'a>(node: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children()
        .filter(move |child| child.tag_name().name() == tag)
}

fn local(node: Node<'_, '_>, attribute: &str) -> Option<String> {
    node.attribute(attribute)?
        .rsplit(':')
        .next()
        .map(String::from)
}

pub fn parse(text: &str) -> Result<Xsd> {
    let document = Document::parse(text)?;
    let mut xsd = Xsd::default();
    for node in document.root_element().children() {
        let Some(name) = local(node, "name") else {
            continue;
        };
        match node.tag_name().name() {
            "complexType" => drop(xsd.complex_types.insert(name, complex_type(node)?)),
            "element" => drop(xsd.elements.insert(name, local(node, "substitutionGroup"))),
            "group" => drop(xsd.groups.insert(
                name,
                node.descendants().filter_map(|n| local(n, "ref")).collect(),
            )),
            "simpleType" => {
                let facets = node
                    .descendants()
                    .filter(|facet| facet.tag_name().name() == "enumeration");
                let values: Vec<_> = facets.filter_map(|facet| local(facet, "value")).collect();
                if !values.is_empty() {
                    xsd.enumerations.insert(name, values);
                }
            }
            _ => {}
        }
    }
    Ok(xsd)
}

fn complex_type(node: Node<'_, '_>) -> Result<ComplexType> {
    let is_abstract = node.attribute("abstract") == Some("true");
    let Some(body) =
        children(node, "complexContent").find_map(|content| content.first_element_child())
    else {
        return Ok(ComplexType {
            is_abstract,
            ..ComplexType::default()
        });
    };
    let elements = children(body, "sequence").flat_map(|sequence| children(sequence, "element"));
    Ok(ComplexType {
        base: local(body, "base"),
        is_abstract,
        restricts: body.tag_name().name() == "restriction",
        elements: elements.map(element).collect::<Result<_>>()?,
        attributes: children(body, "attribute")
            .filter_map(|attribute| local(attribute, "name"))
            .collect(),
    })
}

fn element(node: Node<'_, '_>) -> Result<Element> {
    Ok(Element {
        name: local(node, "name").context("an entity's element has no name")?,
        is_direct: node.has_attribute("type"),
        is_required: node.attribute("minOccurs") != Some("0"),
        is_nillable: node.attribute("nillable") == Some("true"),
        repeats: node.attribute("maxOccurs") == Some("unbounded"),
        is_unique_list: node
            .descendants()
            .filter_map(|inner| inner.attribute("fixed"))
            .any(|fixed| fixed.starts_with("list-unique")),
        has_rows: node
            .descendants()
            .any(|inner| local(inner, "name").is_some_and(|name| name.starts_with("Seq-"))),
    })
}

impl Xsd {
    /// The names of the child elements that an instance of this type may have, in order.
    pub fn content_of(&self, name: &str) -> Vec<&str> {
        let Some(found) = self.complex_types.get(name) else {
            return Vec::new();
        };
        let inherited = found
            .base
            .as_deref()
            .filter(|_| !found.restricts)
            .map(|base| self.content_of(base));
        inherited
            .into_iter()
            .flatten()
            .chain(found.elements.iter().map(|element| &*element.name))
            .collect()
    }
}
