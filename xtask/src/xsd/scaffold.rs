//! The declarations that every ifcXML schema has whatever its entities.

use super::node::{Node, named, node};

pub const PART28: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";
pub const PART28_FILE: &str = "ex.xsd";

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
        node("import")
            .set("namespace", PART28)
            .set("schemaLocation", PART28_FILE),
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

/// The header's content. ISO 10303-28 needs every field, and has a URI for the name.
fn header(is_part28: bool) -> Node {
    let field = |name| {
        let ty = match name {
            "time_stamp" => "xs:dateTime",
            "name" if is_part28 => "xs:anyURI",
            _ => "xs:string",
        };
        named("element", name)
            .set("type", ty)
            .set_if(!is_part28, "minOccurs", 0)
    };
    node("complexType").child(node("sequence").children(HEADER_FIELDS.map(field)))
}

/// The element around a value of a type that has no name in EXPRESS.
pub fn wrapper(name: &str, base: &str, prefix: &str) -> Node {
    let attributes = node("attributeGroup").set("ref", format!("{prefix}:instanceAttributes"));
    named("element", &format!("{name}-wrapper"))
        .set("nillable", true)
        .child(node("complexType").child(extension("simpleContent", base, [attributes])))
}

/// What both layouts declare alike, in the namespace of `prefix`.
fn common(prefix: &str, more_of_entity: Vec<Node>) -> Vec<Node> {
    let integers = || node("simpleType").child(bounded_list("xs:integer", 1, None));
    let collections = list_of(&format!("{prefix}:aggregateType"));
    vec![
        named("element", "uos")
            .set("type", format!("{prefix}:uos"))
            .set("abstract", true),
        named("element", "Entity")
            .set("type", format!("{prefix}:Entity"))
            .set("abstract", true)
            .set("nillable", true),
        named("complexType", "Entity")
            .set("abstract", true)
            .children([
                optional_attribute("href", "xs:anyURI"),
                optional_attribute("ref", "xs:IDREF"),
            ])
            .children(more_of_entity)
            .child(node("attributeGroup").set("ref", format!("{prefix}:instanceAttributes"))),
        named("attributeGroup", "instanceAttributes").children([
            optional_attribute("id", "xs:ID"),
            optional_attribute("path", "xs:NMTOKENS"),
            named("attribute", "pos")
                .set("use", "optional")
                .child(integers()),
        ]),
        named("attribute", "arraySize").child(integers()),
        named("attribute", "cType").child(node("simpleType").child(collections)),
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

/// As much of ISO 10303-28's own schema as an IFC2X3 document can use.
pub fn part28_common() -> Vec<Node> {
    let required = |name, ty| {
        named("attribute", name)
            .set("type", ty)
            .set("use", "required")
    };
    let root = node("sequence").children([
        node("element")
            .set("ref", "ex:iso_10303_28_header")
            .set("minOccurs", 0),
        node("element").set("ref", "ex:uos"),
    ]);
    let mut nodes = vec![
        named("element", "iso_10303_28")
            .child(node("complexType").children([root, required("version", "xs:string")])),
        named("element", "iso_10303_28_header").child(header(true)),
        named("complexType", "uos").children([
            required("id", "xs:ID"),
            optional_attribute("express", "ex:Seq-anyURI"),
            optional_attribute("configuration", "ex:Seq-anyURI"),
            optional_attribute("schemaLocation", "ex:Seq-anyURI"),
            optional_attribute("edo", "xs:anyURI"),
            optional_attribute("description", "xs:string"),
        ]),
        named("attribute", "itemType").set("type", "xs:QName"),
        wrapper("double", "xs:double", "ex"),
        wrapper("long", "xs:long", "ex"),
        wrapper("hexBinary", "ex:hexBinary", "ex"),
    ];
    let of_entity = vec![
        optional_attribute("proxy", "xs:IDREF"),
        optional_attribute("edo", "xs:anyURI"),
    ];
    nodes.extend(common("ex", of_entity));
    nodes
}

/// From IFC4 on, each schema has the common declarations itself.
pub fn ifc4() -> Vec<Node> {
    let header = named("element", "header")
        .set("minOccurs", 0)
        .child(header(false));
    let mut nodes = vec![
        named("complexType", "uos").set("abstract", true).children([
            node("sequence").child(header),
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
        named("attribute", "itemType").child(node("simpleType").child(list_of("xs:QName"))),
    ];
    nodes.extend(common("ifc", Vec::new()));
    nodes
}
