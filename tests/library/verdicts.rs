//! What `validate` finds in references and typed values, and how it words a rule.

use crate::support::*;
use ifcxml::{Format, Model, Release};
use pretty_assertions::assert_eq;

fn errors(model: &Model) -> String {
    let findings = model
        .validate()
        .into_iter()
        .filter(|finding| finding.severity == ifcxml::Severity::Error);
    findings
        .map(|finding| format!("{} {}\n", finding.rule.unwrap_or_default(), finding.message))
        .collect()
}

#[test]
fn a_reference_that_states_the_wrong_entity_is_an_error() {
    let model = |rest: &str| {
        xml(&format!(
            r#"<IfcVertexPoint id="v"><VertexGeometry ref="p"/></IfcVertexPoint><IfcCartesianPoint id="p" Coordinates="0 0"/>{rest}"#
        ))
    };
    let edge = |stated: &str| {
        model(&format!(
            r#"<IfcEdge><EdgeStart ref="v"/><EdgeEnd ref="v" {stated}/></IfcEdge>"#
        ))
    };
    assert_eq!(errors(&edge(r#"xsi:type="IfcVertex""#)), "");
    let set = |item: &str| {
        model(&format!(
            r#"<IfcGeometricSet><Elements><{item} ref="p"/></Elements></IfcGeometricSet>"#
        ))
    };
    assert_eq!(errors(&set("IfcPoint")), "");
    assert_has(
        &errors(&set("IfcPointOnCurve")),
        r#"says that "p" is an IfcPointOnCurve, but it is an IfcCartesianPoint"#,
    );
    assert!(errors(&edge(r#"xsi:type="IfcLoop""#)).starts_with("IfcEdge.EdgeEnd "));
    assert_eq!(errors(&through(&set("IfcPointOnCurve"), Format::Xml)), "");
    let listed = xml(
        r#"<IfcWall><IsDecomposedBy><IfcRelNests ref="r"/></IsDecomposedBy></IfcWall><IfcRelAggregates id="r"/>"#,
    );
    assert_has(
        &errors(&listed),
        "is an IfcRelNests, but it is an IfcRelAggregates",
    );
}

#[test]
fn a_typed_value_that_is_unset_is_an_error_in_every_format() {
    let json = write(
        &step("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCTEXT('x'),$);"),
        Format::Json,
    );
    for model in [
        step("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCTEXT($),$);"),
        xml(
            r#"<IfcPropertySingleValue Name="a"><NominalValue><IfcText-wrapper xsi:nil="true"/></NominalValue></IfcPropertySingleValue>"#,
        ),
        Model::from_bytes(json.replace("\"x\"", "null")).unwrap(),
    ] {
        assert!(
            errors(&model).starts_with("IfcPropertySingleValue.NominalValue "),
            "{model:?}"
        );
        assert_eq!(
            [Format::Xml, Format::Step].map(|format| errors(&through(&model, format))),
            ["", ""]
        );
    }
}

#[test]
fn a_message_says_what_to_do() {
    for (schema, data, expected) in [
        (
            "IFC4",
            "#1=IFCSITE(@,$,$,$,$,$,$,$,$,(-3,4,5),$,$,$,$);",
            "must all have the same sign",
        ),
        (
            "IFC4X3_ADD2",
            "#1=IFCQUANTITYCOUNT('n',$,$,12.,$);",
            "an integer is needed",
        ),
        (
            "IFC4",
            "#1=IFCSIUNIT($,.TIMEUNIT.,$,.SECOND.);",
            "IfcNamedUnit.Dimensions IfcSIUnit #1",
        ),
        (
            "IFC4",
            "#1=IFCSIUNIT($,.TIMEUNIT.,$,.SECOND.);",
            "write * for an attribute that the schema derives",
        ),
        (
            "IFC4",
            "#1=IFCCURVESTYLE($,$,IFCDESCRIPTIVEMEASURE('thin'),$,$);",
            r#", or (CurveWidth must be an IfcDescriptiveMeasure and CurveWidth must be "by layer")"#,
        ),
    ] {
        assert_has(&errors(&rooted(schema, data)), expected);
    }
}

#[test]
fn every_rule_has_a_sentence_that_does_not_mix_and_with_or() {
    let without_brackets = |sentence: &str| {
        let mut depth = 0;
        let is_outside = |character: &char| {
            depth += i32::from(*character == '(') - i32::from(*character == ')');
            depth == 0
        };
        sentence.chars().filter(is_outside).collect::<String>()
    };
    for release in [Release::Ifc4, Release::Ifc4x3] {
        let of_types = release.named_types().flat_map(|named| named.rules());
        for rule in release
            .entities()
            .flat_map(|entity| entity.rules())
            .chain(of_types)
        {
            let sentence = rule
                .sentence()
                .unwrap_or_else(|| panic!("{} has none", rule.name()));
            let demand = without_brackets(sentence.rsplit(", so ").next().unwrap());
            let has_many_demands = demand.matches(" must ").count() > 2;
            assert!(
                !(has_many_demands && demand.contains(" and ") && demand.contains(", or ")),
                "{sentence}"
            );
        }
    }
}
