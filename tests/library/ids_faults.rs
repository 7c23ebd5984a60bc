//! What is wrong with an IDS itself.

use crate::support::editing::cabin;
use crate::support::ids::*;
use ifcxml::{ErrorKind, Ids, Severity};

#[track_caller]
fn assert_fault(ids: &Ids, severity: Severity, line: u32, part: &str) {
    let [fault] = ids.faults() else {
        panic!("{part}: {:?}", ids.faults());
    };
    assert!(
        (fault.severity, fault.line) == (severity, Some(line)) && fault.message.contains(part),
        "{fault}"
    );
}

#[test]
fn a_faulty_specification_is_reported_with_its_line_and_no_model_meets_it() {
    let range = [xs("minInclusive", "5"), xs("maxExclusive", "5")].concat();
    let cases = [
        (entity("IFCDOOOR", ""), "perhaps IFCDOOR is meant"),
        (entity("IfcDoor", ""), "write it in capitals"),
        (
            entity(&xs("pattern", "Door.*"), ""),
            "the name of no entity",
        ),
        (
            entity(
                &[xs("enumeration", "IFCDOOR"), xs("enumeration", "IfcWindow")].concat(),
                "",
            ),
            "as IFCWINDOW",
        ),
        (
            r#"<material use="prohibited"/>"#.into(),
            "write cardinality",
        ),
        (
            r#"<material Cardinality="optional"/>"#.into(),
            "write cardinality",
        ),
        (r#"<material maxoccurs="0"/>"#.into(), "write cardinality"),
        (attribute("Nmae", ""), "perhaps Name is meant"),
        (attribute("HasOpenings", ""), "no explicit attribute"),
        (attribute("OverallWidth", "0,9"), "write a number as"),
        (
            attribute("OverallWidth", &xs("pattern", ".*")),
            "can never be",
        ),
        (
            attribute("OverallWidth", &range),
            "can never be at least 5 and less than 5",
        ),
        (attribute("PredefinedType", "gate"), "it has DOOR, GATE"),
        (attribute("ObjectPlacement", "x"), "has a value"),
        (attribute("Name", &xs("pattern", "(a")), "unclosed group"),
        (
            attribute("Name", &xs("minInclusive", "many")),
            "is no number",
        ),
        (attribute("Name", &xs("assertion", "x")), "no restriction"),
        (
            property("A", "B", "IFCLABLE", ""),
            "perhaps IfcLabel is meant",
        ),
        (
            property("A", "B", "IFCBOOLEAN", "TRUE"),
            "write true or false",
        ),
        (property("A", "B", "IFCINTEGER", "42.0"), "whole number"),
        (property("", "B", "", ""), "needs a <propertySet>"),
        (part_of("IFCRELCONNECTS", "IFCWALL"), "is none of"),
        (with("requierd", material("")), "cardinality"),
        ("<materail/>".into(), "perhaps material is meant"),
        (
            "<material><vaule/></material>".into(),
            "perhaps value is meant",
        ),
    ];
    let model = cabin();
    for (requirement, part) in cases {
        let ids = ids(&entity("IFCDOOR", ""), &requirement);
        // A value that can never match fails only its own requirement, and so is no error.
        let says = |words| ids.faults()[0].message.contains(words);
        let severity = match says("can never") || says("the bound") {
            true => Severity::Warning,
            false => Severity::Error,
        };
        assert_fault(&ids, severity, 3, part);
        let validation = model.validate_ids(&ids);
        assert!(
            validation.findings()[0]
                .message
                .contains("line 3 of the IDS")
                && !validation.tallies()[0].is_met
        );
    }
}

#[test]
fn where_the_meaning_is_clear_checking_goes_on() {
    let old_property =
        property("Pset_DoorCommon", "FireRating", "", "").replace("baseName", "name");
    let cases = [
        (
            attribute("Tag", &xs("pattern", r"^(?:D-\d+)$")),
            "Perl",
            true,
        ),
        (
            attribute("Tag", &xs("pattern", "^D-01$")),
            "plain characters",
            false,
        ),
        (
            attribute("Tag", &xs("length", "4"))
                .replace("<xs:restriction>", r#"<xs:restriction base="xs:anyURI">"#),
            "no base",
            true,
        ),
        (
            attribute("Elevation", ""),
            "no entity that it applies to",
            false,
        ),
        (
            attribute(
                "OverallWidth",
                &[xs("enumeration", "wide"), xs("enumeration", "0.9")].concat(),
            ),
            "never match",
            true,
        ),
        (
            attribute("ObjectType", "x").replace("<attribute>", r#"<attribute minOccurs="0">"#),
            "cardinality",
            true,
        ),
        (old_property, "<baseName>", true),
        (
            property("Pset_DoorCommon", "FireRating", "IfcLabel", ""),
            "IFCLABEL",
            true,
        ),
        (
            part_of("IfcRelFillsElement", "IFCWALL"),
            "is taken for",
            true,
        ),
        (
            r#"<material colour="red"/>"#.into(),
            "no attribute colour",
            true,
        ),
        (
            "<material><value><simpleValue/></value></material>".into(),
            "any value",
            true,
        ),
        (entity("IFCELEMENT", ""), "abstract", false),
        (entity("IFCDOOR", "Door"), "the standard one is DOOR", false),
        (
            property("Pset_DoorCommon ", "FireRating", "", ""),
            "white space",
            false,
        ),
        (
            property("Pset_DoorCommon", "IsExternal", "", "TRUE"),
            "write true",
            false,
        ),
        (
            property("Pset_DoorCommon", "FireRating", "", "0,7"),
            "write 0.7",
            false,
        ),
        (attribute("Name", "<xs:annotation/>"), "any value", true),
        (
            property("A", "B", "Length", "").replace("dataType", "measure"),
            "IFCLENGTHMEASURE",
            false,
        ),
    ];
    let model = cabin();
    for (requirement, part, is_valid) in cases {
        let ids = ids(&entity("IFCDOOR", ""), &requirement);
        assert_fault(&ids, Severity::Warning, 3, part);
        assert_eq!(
            model.validate_ids(&ids).is_valid(),
            is_valid,
            "{requirement}"
        );
    }
}

#[test]
fn the_stated_release_warns_and_filters_nothing() {
    let with_attributes = |attributes: &str, name: &str| {
        let applicability = format!("<applicability>{}</applicability>", entity(name, ""));
        let ids = Ids::from_bytes(document(&format!(
            "<specification {attributes}>{applicability}</specification>"
        )))
        .unwrap();
        assert!(cabin().validate_ids(&ids).is_valid());
        ids
    };
    assert_fault(
        &with_attributes(r#"ifcVersion="IFC2X3""#, "IFCDOORTYPE"),
        Severity::Warning,
        1,
        "IFC2X3 has no entity",
    );
    assert_fault(
        &with_attributes(r#"ifcVersion="IFC4X3""#, "IFCDOOR"),
        Severity::Warning,
        1,
        "taken for IFC4X3_ADD2",
    );
    assert_fault(
        &with_attributes(r#"minOccurs="0""#, "IFCSLAB"),
        Severity::Warning,
        1,
        "belong on",
    );
}

#[test]
fn a_pattern_may_match_only_the_names_that_types_give_in_ifc2x3() {
    let terminals = entity(&xs("pattern", "IFCAIRTERM.*L"), "");
    let specification = format!(
        r#"<specification ifcVersion="IFC2X3"><applicability>{terminals}</applicability></specification>"#
    );
    assert_eq!(
        Ids::from_bytes(document(&specification)).unwrap().faults(),
        []
    );
}

#[test]
fn an_ids_has_the_encodings_and_the_guards_of_a_model() {
    let text = std::fs::read_to_string("testdata/cabin.ids")
        .unwrap()
        .replace("Handover", "Übergabe");
    let (_, text) = text.split_once("?>").unwrap();
    let outcome = |bytes: Vec<u8>| {
        let ids = Ids::from_bytes(bytes).unwrap();
        let validation = crate::support::editing::cabin().validate_ids(&ids);
        (ids.title().map(String::from), format!("{validation:?}"))
    };
    let expected = outcome(text.into());
    assert_eq!(expected.0.as_deref(), Some("Übergabe of the cabin"));
    for bytes in crate::support::saved_otherwise(text) {
        assert_eq!(outcome(bytes), expected);
    }
    let kind = |text: &str| Ids::from_bytes(text).unwrap_err().kind();
    assert_eq!(
        [
            kind(&text[..500]),
            kind("<mvdXML/>"),
            kind("<ids/>"),
            kind("")
        ],
        [ErrorKind::Syntax; 4]
    );
    assert_eq!(kind(&"<a>".repeat(1000)), ErrorKind::Limit);
}
