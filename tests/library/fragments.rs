//! ifcXML whose root is an instance's own element, through the untyped model.

use crate::support::{samples, *};
use ifcxml::{ErrorKind, Format, Id, Model, ReadOptions, Release, WarningKind, WriteOptions};
use pretty_assertions::assert_eq;

fn fragment_of(model: &Model, root: impl Into<Id>) -> (String, Vec<String>) {
    let mut bytes = Vec::new();
    let warnings = model
        .write_fragment(root, &mut bytes, &WriteOptions::new())
        .unwrap();
    (String::from_utf8(bytes).unwrap(), names(&warnings))
}

/// The root of a fragment, written again without line breaks and namespace declarations.
fn rewritten(text: &str) -> (String, Vec<String>) {
    let model = Model::from_bytes(text).unwrap();
    let (text, warnings) = fragment_of(&model, model.instances().next().unwrap());
    let bare = text
        .replace(['\n', '\t'], "")
        .replace(&format!(" xmlns=\"{ADD2}\""), "")
        .replace(&format!(" {XSI}"), "");
    (bare, warnings)
}

fn sorted_listing(model: &Model) -> Vec<String> {
    let mut lines = listing(model);
    lines.sort();
    lines
}

#[test]
fn the_namespace_tells_the_release_and_no_value_does() {
    for release in Release::ALL {
        let text = format!("<IfcWall xmlns=\"{}\"/>", release.namespace());
        let model = Model::from_bytes(text).unwrap();
        assert_eq!(model.release().namespace(), release.namespace());
        assert_eq!((model.len(), kinds(&model)), (1, vec![]));
    }
    let model = Model::from_bytes(r#"<IfcWall Name="from IFC2X3"/>"#).unwrap();
    assert_eq!(model.release(), Release::Ifc4);
    assert_eq!(kinds(&model), [WarningKind::Release]);

    let model = Model::from_bytes("<IfcRoad/>").unwrap();
    assert_eq!((model.release(), model.len()), (Release::Ifc4x3, 1));
}

#[test]
fn other_roots_are_not_ifcxml() {
    for text in [
        "<IfcUnicorn/>",
        "<IfcLabel>a</IfcLabel>",
        "<Walls><IfcWall/></Walls>",
        r#"<IfcWall xmlns="urn:example:games"/>"#,
        r#"<IfcWall ref="i1"/>"#,
        r#"<IfcWall ref="i1" Name="a"/>"#,
    ] {
        let error = Model::from_bytes(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotIfc, "{text}: {error}");
        assert_has(error.message(), "not ifcXML");
    }
}

#[test]
fn shared_instances_cycles_and_relationships_are_written_as_they_came() {
    for text in [
        r#"<IfcPolyline><Points><IfcCartesianPoint id="p" Coordinates="0 0"/><IfcCartesianPoint Coordinates="1 0"/><IfcCartesianPoint ref="p" xsi:nil="true"/></Points></IfcPolyline>"#,
        r#"<IfcMirroredProfileDef id="a"><ParentProfile xsi:type="IfcMirroredProfileDef"><ParentProfile xsi:type="IfcMirroredProfileDef" ref="a" xsi:nil="true"/></ParentProfile></IfcMirroredProfileDef>"#,
        r#"<IfcPump><IsDecomposedBy><IfcRelAggregates><RelatedObjects><IfcValve><IsDefinedBy><IfcRelDefinesByProperties id="r"><RelatingPropertyDefinition><IfcPropertySet Name="Both"/></RelatingPropertyDefinition></IfcRelDefinesByProperties></IsDefinedBy></IfcValve></RelatedObjects></IfcRelAggregates></IsDecomposedBy><IsDefinedBy><IfcRelDefinesByProperties ref="r" xsi:nil="true"/></IsDefinedBy></IfcPump>"#,
        r#"<IfcWall x:grade="A" xmlns:x="urn:x"><Note>kept</Note></IfcWall>"#,
    ] {
        assert_eq!(rewritten(text), (text.into(), vec![]));
    }
}

#[test]
fn a_relationship_that_the_xsd_has_no_room_for_stays_with_a_warning() {
    let openings = r#"<IfcWall><HasOpenings xsi:type="IfcRelVoidsElement" Name="a"><RelatedOpeningElement xsi:type="IfcOpeningElement"/></HasOpenings><HasOpenings xsi:type="IfcRelVoidsElement" Name="b"><RelatedOpeningElement xsi:type="IfcOpeningElement"/></HasOpenings></IfcWall>"#;
    let warnings = vec!["value_not_in_xsd".to_owned()];
    assert_eq!(rewritten(openings), (openings.into(), warnings.clone()));

    let grouped = r#"<IfcWall id="w"><HasAssociations><IfcRelAssociatesMaterial><RelatedObjects><IfcWall ref="w" xsi:nil="true"/></RelatedObjects></IfcRelAssociatesMaterial></HasAssociations></IfcWall>"#;
    assert_eq!(rewritten(grouped), (grouped.into(), warnings));
}

const TWO_PUMPS: &str = "#1=IFCPUMP(@,$,'A',$,$,$,$,$,$);#2=IFCPUMP(@,$,'B',$,$,$,$,$,$);\
    #3=IFCPROPERTYSET(@,$,'Both',$,$);#4=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1,#2),#3);";

#[test]
fn an_instance_takes_its_relationships_and_not_their_other_owners() {
    let model = rooted("IFC4", TWO_PUMPS);
    let (text, warnings) = fragment_of(&model, first(&model, "IfcPump"));
    let again = Model::from_bytes(text).unwrap();
    assert_eq!((again.len(), warnings), (3, vec![]));
    assert_has(&data(&again)[1], ",(#1),#3);");
}

#[test]
fn a_relationship_at_the_root_takes_all_of_its_owners() {
    let model = rooted("IFC4", TWO_PUMPS);
    let (text, warnings) = fragment_of(&model, first(&model, "IfcRelationship"));
    assert_eq!(warnings, ["pointer_not_in_xsd"]);
    let again = Model::from_bytes(text).unwrap();
    assert_eq!(sorted_listing(&again), sorted_listing(&model));
}

#[test]
fn every_instance_of_the_plant_room_is_written_the_same_way_twice() {
    let model = Model::open(PLANT_ROOM).unwrap();
    for instance in model.instances() {
        let written = fragment_of(&model, instance);
        let again = Model::from_bytes(&written.0).unwrap();
        assert_eq!(
            fragment_of(&again, again.instances().next().unwrap()),
            written
        );
    }
}

#[test]
fn every_entity_of_every_release_is_the_root_of_a_fragment() {
    for &release in Release::ALL {
        let options = ReadOptions::new().release(release);
        let model = Model::from_bytes_with(samples::whole_schema(release), &options).unwrap();
        for (instance, line) in model.instances().zip(listing(&model)) {
            let (text, _) = fragment_of(&model, instance);
            let again = Model::from_bytes(&text).unwrap();
            assert_eq!(
                (again.release(), kinds(&again)),
                (release, vec![]),
                "{line}"
            );
            assert_eq!(listing(&again)[0], line);
        }
    }
}

#[test]
fn the_part_28_layout_nests_too() {
    let model = rooted(
        "IFC2X3",
        "#1=IFCCARTESIANPOINT((1.));#2=IFCPOLYLINE((#1,#1));",
    );
    let (text, _) = fragment_of(&model, first(&model, "IfcPolyline"));
    assert_has(
        &text,
        r#"<Points ex:cType="list"><IfcCartesianPoint pos="0" id="i1"><Coordinates ex:cType="list"><IfcLengthMeasure pos="0">1</IfcLengthMeasure></Coordinates></IfcCartesianPoint><IfcCartesianPoint pos="1" ref="i1" xsi:nil="true"/></Points>"#,
    );
    let again = Model::from_bytes(text).unwrap();
    assert_eq!(kinds(&again), []);
    assert_eq!(sorted_listing(&again), sorted_listing(&model));
}

#[test]
fn a_long_chain_takes_no_stack() {
    const LENGTH: usize = 50_000;
    let link = |number| format!("#{number}=IFCLOCALPLACEMENT(#{},$);\n", number % LENGTH + 1);
    let model = step(&(1..=LENGTH).map(link).collect::<String>());
    let (text, _) = fragment_of(&model, first(&model, "IfcLocalPlacement"));
    assert!(listing(&Model::from_bytes(text).unwrap()) == listing(&model));
}

#[test]
fn what_cannot_be_written_as_a_fragment_is_an_error() {
    let kind = |model: &Model, root: Id, options: WriteOptions| {
        let error = model.write_fragment(root, Vec::new(), &options);
        error.unwrap_err().kind()
    };
    let mut model = xml(
        r#"<IfcPolyline><Points><IfcCartesianPoint ref="p" x="1"/></Points></IfcPolyline><IfcCartesianPoint id="p"/>"#,
    );
    let line = first(&model, "IfcPolyline").id();
    let as_step = WriteOptions::new().format(Format::Step);
    assert_eq!(kind(&model, line, as_step), ErrorKind::Usage);
    assert_eq!(
        kind(&model, line, WriteOptions::new()),
        ErrorKind::WouldLoseData
    );
    model.remove(line).unwrap();
    assert_eq!(kind(&model, line, WriteOptions::new()), ErrorKind::NotFound);
}

#[test]
fn a_fragment_is_the_same_in_any_encoding_and_with_any_line_ends() {
    let text = "<IfcPump Name='Kühl\nwasser'>\n<OwnerHistory CreationDate='1'/>\n</IfcPump>\n";
    let outcome = |bytes: Vec<u8>| {
        let model = Model::from_bytes(bytes).unwrap();
        let lines = Vec::from_iter(model.instances().map(|it| it.line()));
        (
            fragment_of(&model, model.instances().next().unwrap()),
            lines,
        )
    };
    let expected = outcome(text.into());
    assert_has(&expected.0.0, "Kühl wasser");
    for bytes in saved_otherwise(text) {
        assert_eq!(outcome(bytes), expected);
    }
}
