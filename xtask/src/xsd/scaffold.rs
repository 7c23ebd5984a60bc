//! The declarations that every ifcXML schema has whatever its entities.

use super::node::{Node, named, node};

pub const PART28: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";

pub fn optional_attribute(name: &str, ty: &str) -> Node {
    named("attribute", name)
        .set("type", ty)
        .set("use", "optional")
}

pub fn extension(
    content: &'static str,
    base: &str,
    members: impl IntoIterator<Item = Node>,
) -> Node {
    node(content).child(node("extension").set("base", base).children(members))
}

pub fn enumeration(
    name: &str,
    base: &str,
    values: impl IntoIterator<Item = impl ToString>,
) -> Node {
    let facets = values
        .into_iter()
        .map(|value| node("enumeration").set("value", value));
    named("simpleType", name).child(node("restriction").set("base", base).children(facets))
}

fn list_of(item: &str) -> Node {
    node("list").set("itemType", item)
}

/// The content of a simple type that is a space-separated list.
pub fn bounded_list(item: &str, min: u32, max: Option<u32>) -> Node {
    let min = (min > 0).then(|| node("minLength").set("value", min));
    let max = max.map(|max| node("maxLength").set("value", max));
    node("restriction")
        .child(node("simpleType").child(list_of(item)))
        .children(min)
        .children(max)
}

fn any_entities(entity: &str) -> Node {
    node("choice")
        .set("minOccurs", 0)
        .set("maxOccurs", "unbounded")
        .child(node("element").set("ref", entity))
}

/// IFC2X3 takes its common declarations from ISO 10303-28's own schema.
pub fn part28() -> Vec<Node> {
    vec![
        node("import").set("namespace", PART28).set(
            "schemaLocation",
            "http://www.iai-tech.org/ifcXML/IFC2x3/FINAL/ex.xsd",
        ),
        named("element", "uos")
            .set("type", "ifc:uos")
            .set("substitutionGroup", "ex:uos"),
        named("complexType", "uos").child(extension(
            "complexContent",
            "ex:uos",
            [any_entities("ex:Entity")],
        )),
    ]
}

const HEADER_FIELDS: [&str; 8] = [
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
    "documentation",
];

/// The words that `cType` may have.
const COLLECTIONS: [&str; 8] = [
    "array",
    "list",
    "set",
    "bag",
    "array-unique",
    "array-optional",
    "array-optional-unique",
    "list-unique",
];

/// From IFC4 on, each schema has the common declarations itself.
pub fn ifc4() -> Vec<Node> {
    let field = |name| {
        let ty = if name == "time_stamp" {
            "xs:dateTime"
        } else {
            "xs:string"
        };
        named("element", name).set("type", ty).set("minOccurs", 0)
    };
    let header = node("complexType").child(node("sequence").children(HEADER_FIELDS.map(field)));
    let integers = || node("simpleType").child(bounded_list("xs:integer", 1, None));
    vec![
        named("element", "uos")
            .set("type", "ifc:uos")
            .set("abstract", true),
        named("complexType", "uos").set("abstract", true).children([
            node("sequence").child(named("element", "header").set("minOccurs", 0).child(header)),
            optional_attribute("id", "xs:ID"),
            optional_attribute("express", "ifc:Seq-anyURI"),
            optional_attribute("configuration", "ifc:Seq-anyURI"),
        ]),
        named("element", "ifcXML")
            .set("type", "ifc:ifcXML")
            .set("substitutionGroup", "ifc:uos"),
        named("complexType", "ifcXML").child(extension(
            "complexContent",
            "ifc:uos",
            [any_entities("ifc:Entity")],
        )),
        named("element", "Entity")
            .set("type", "ifc:Entity")
            .set("abstract", true)
            .set("nillable", true),
        named("complexType", "Entity")
            .set("abstract", true)
            .children([
                optional_attribute("href", "xs:anyURI"),
                optional_attribute("ref", "xs:IDREF"),
                node("attributeGroup").set("ref", "ifc:instanceAttributes"),
            ]),
        named("attributeGroup", "instanceAttributes").children([
            optional_attribute("id", "xs:ID"),
            optional_attribute("path", "xs:NMTOKENS"),
            named("attribute", "pos")
                .set("use", "optional")
                .child(integers()),
        ]),
        named("attribute", "arraySize").child(integers()),
        named("attribute", "itemType").child(node("simpleType").child(list_of("xs:QName"))),
        named("attribute", "cType").child(node("simpleType").child(list_of("ifc:aggregateType"))),
        named("simpleType", "Seq-anyURI").child(list_of("xs:anyURI")),
        enumeration("aggregateType", "xs:normalizedString", COLLECTIONS),
        enumeration(
            "logical",
            "xs:normalizedString",
            ["false", "true", "unknown"],
        ),
        named("complexType", "hexBinary").child(extension(
            "simpleContent",
            "xs:hexBinary",
            [optional_attribute("extraBits", "xs:integer")],
        )),
    ]
}
