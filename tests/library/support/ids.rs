//! Specifications, written briefly.

use ifcxml::Ids;

/// `<name>` around a simple value, or around a restriction if the text is markup.
pub fn parameter(name: &str, value: &str) -> String {
    match value {
        "" => String::new(),
        _ if value.starts_with('<') => {
            format!("<{name}><xs:restriction>{value}</xs:restriction></{name}>")
        }
        _ => format!("<{name}><simpleValue>{value}</simpleValue></{name}>"),
    }
}

/// One part of a restriction.
pub fn xs(name: &str, value: &str) -> String {
    format!(r#"<xs:{name} value="{value}"/>"#)
}

pub fn entity(name: &str, kind: &str) -> String {
    format!(
        "<entity>{}{}</entity>",
        parameter("name", name),
        parameter("predefinedType", kind)
    )
}

pub fn attribute(name: &str, value: &str) -> String {
    format!(
        "<attribute>{}{}</attribute>",
        parameter("name", name),
        parameter("value", value)
    )
}

pub fn property(set: &str, name: &str, data_type: &str, value: &str) -> String {
    let parameters = [
        parameter("propertySet", set),
        parameter("baseName", name),
        parameter("value", value),
    ];
    format!(
        r#"<property dataType="{data_type}">{}</property>"#,
        parameters.concat()
    )
}

pub fn classification(system: &str, value: &str) -> String {
    format!(
        "<classification>{}{}</classification>",
        parameter("value", value),
        parameter("system", system)
    )
}

pub fn material(value: &str) -> String {
    format!("<material>{}</material>", parameter("value", value))
}

pub fn part_of(relation: &str, whole: &str) -> String {
    format!(
        r#"<partOf relation="{relation}">{}</partOf>"#,
        entity(whole, "")
    )
}

/// The facet with another cardinality.
pub fn with(cardinality: &str, facet: String) -> String {
    let at = facet.find(['>', ' ']).unwrap();
    format!(
        r#"{} cardinality="{cardinality}"{}"#,
        &facet[..at],
        &facet[at..]
    )
}

pub fn document(specifications: &str) -> String {
    format!(
        r#"<ids xmlns:xs="http://www.w3.org/2001/XMLSchema"><specifications>{specifications}</specifications></ids>"#
    )
}

/// One required specification. Its applicability is on line 2, and its requirements on line 3.
pub fn ids(applicability: &str, requirements: &str) -> Ids {
    let lists = format!(
        "\n<applicability>{applicability}</applicability>\n<requirements>{requirements}</requirements>"
    );
    Ids::from_bytes(document(&format!(
        r#"<specification name="S">{lists}</specification>"#
    )))
    .unwrap()
}
