use crate::support::*;
use ifcxml::{Value, WarningKind};
use pretty_assertions::assert_eq;

#[test]
fn every_spelling_of_a_reference_is_one() {
    for reference in [
        r#"ref="i2""#,
        r#"href="i2" xsi:nil="true""#,
        r##"href="#i2""##,
        r#"nil="true" ref="i2""#,
    ] {
        let point = r#"<IfcCartesianPoint id="i2"/>"#;
        let placement = format!(
            r#"<IfcAxis2Placement2D id="i1"><Location {reference}/></IfcAxis2Placement2D>"#
        );
        for model in [
            xml(&format!("{point}{placement}")),
            xml(&format!("{placement}{point}")),
        ] {
            assert!(
                data(&model).contains(&"#1=IFCAXIS2PLACEMENT2D(#2,$);".into()),
                "{reference}"
            );
            assert_eq!(kinds(&model), []);
        }
    }
}

#[test]
fn nil_without_a_reference_is_unset_and_an_empty_element_is_an_instance() {
    let model = xml(
        r#"<IfcAxis2Placement2D id="i1"><Location xsi:nil="true"/><RefDirection/></IfcAxis2Placement2D>"#,
    );
    assert_eq!(
        data(&model),
        ["#1=IFCAXIS2PLACEMENT2D($,#2);", "#2=IFCDIRECTION($);"]
    );
    assert_has(&stable_xml(&model), r#"<Location xsi:nil="true"/>"#);
}

#[test]
fn a_reference_with_content_or_an_id_is_a_reference_and_keeps_the_rest() {
    let model = xml(r#"<IfcDirection id="i2" DirectionRatios="1 0"/>
        <IfcVector><Orientation ref="i2" id="again" DirectionRatios="0 1"><StyledByItem Name="x"/></Orientation></IfcVector>"#);
    assert_eq!(
        (model.len(), kinds(&model)),
        (2, vec![WarningKind::ReferenceWithContent])
    );
    assert_eq!(
        first(&model, "IfcVector").get("Orientation"),
        Some(Value::Instance(first(&model, "IfcDirection")))
    );
    assert_has(
        &stable_xml(&model),
        r#"<Orientation ref="i2" id="again" DirectionRatios="0 1"><StyledByItem Name="x"/></Orientation>"#,
    );
}

#[test]
fn ids_are_kept_and_fresh_ones_clash_with_nothing() {
    let model = xml(
        r#"<IfcWall id="wall-1"><OwnerHistory ref="i7"/></IfcWall><IfcSlab/><IfcBeam id="i03"/><Note id="i9"/>"#,
    );
    let text = stable_xml(&model);
    for part in [
        r#"<IfcWall id="wall-1"><OwnerHistory ref="i7""#,
        r#"<IfcSlab id="i11"/>"#,
        r#"<IfcBeam id="i03"/>"#,
    ] {
        assert_has(&text, part);
    }
    assert_eq!(
        first(&model, "IfcWall").get("OwnerHistory"),
        Some(Value::Dangling("i7".into()))
    );
    assert_eq!(first(&model, "IfcSlab").file_id(), None);
}

#[test]
fn both_instances_with_one_id_survive() {
    let model = xml(r#"<IfcWall id="i1" Name="a"/><IfcWall id="i1" Name="b"/>"#);
    assert_eq!(kinds(&model), [WarningKind::DuplicateId]);
    assert_eq!(
        data(&model),
        [
            "#2=IFCWALL($,$,'a',$,$,$,$,$,$);",
            "#1=IFCWALL($,$,'b',$,$,$,$,$,$);"
        ]
    );
}

#[test]
fn an_abstract_type_becomes_the_subtype_that_fits() {
    let model = xml(
        r#"<IfcDerivedUnitElement><Unit UnitType="massunit" Prefix="kilo"/></IfcDerivedUnitElement>
        <IfcWall><ObjectPlacement><RelativePlacement/></ObjectPlacement></IfcWall>"#,
    );
    let entities: Vec<_> = model
        .instances()
        .map(|instance| instance.entity().name())
        .collect();
    assert_eq!(
        entities,
        [
            "IfcDerivedUnitElement",
            "IfcSIUnit",
            "IfcWall",
            "IfcLocalPlacement"
        ]
    );
    assert_eq!(kinds(&model), [WarningKind::AbstractType]);
}

#[test]
fn a_select_or_list_may_be_the_instance_itself() {
    let model = xml(
        r#"<IfcRelAssociatesMaterial id="i1"><RelatedObjects xsi:type="IfcWall" id="i2"/>
        <RelatingMaterial xsi:type="ifcmaterial" id="i3" Name="Oak"/></IfcRelAssociatesMaterial>"#,
    );
    assert_eq!(
        data(&model)[0],
        "#1=IFCRELASSOCIATESMATERIAL($,$,$,$,(#2),#3);"
    );
    assert_eq!(kinds(&model), [WarningKind::LetterCase]);
}

#[test]
fn a_relationship_under_an_inverse_points_back_to_every_owner() {
    let model = xml(
        r#"<IfcPump id="i1"><IsTypedBy ref="i3" xsi:nil="true"/></IfcPump>
        <IfcPump id="i2"><IsTypedBy id="i3"><RelatingType xsi:type="IfcPumpType" id="i4"/></IsTypedBy>
          <HasAssociations><IfcRelAssociatesMaterial id="i5"/></HasAssociations>
          <IsNestedBy><IfcRelNests id="i6"><RelatingObject ref="i2"/></IfcRelNests></IsNestedBy></IfcPump>"#,
    );
    let lines = data(&model);
    assert_eq!(lines[2], "#3=IFCRELDEFINESBYTYPE($,$,$,$,(#2,#1),#4);");
    assert_eq!(
        lines[4..],
        [
            "#5=IFCRELASSOCIATESMATERIAL($,$,$,$,(#2),$);",
            "#6=IFCRELNESTS($,$,$,$,#2,$);"
        ]
    );
    assert_eq!(kinds(&model), []);
    assert_eq!(
        stable_xml(&model)
            .matches(r#"<IsTypedBy xsi:type="IfcRelDefinesByType" ref="i3" xsi:nil="true"/>"#)
            .count(),
        2
    );
}

#[test]
fn a_listing_that_no_pointer_can_account_for_is_kept() {
    let model = xml(
        r#"<IfcCircle id="i1"><StyledByItem ref="i3"/></IfcCircle><IfcCircle id="i2"><StyledByItem id="i3"/></IfcCircle>
        <IfcPump><IsNestedBy><IfcRelNests ref="gone"/></IsNestedBy></IfcPump>"#,
    );
    assert_eq!(
        kinds(&model),
        [
            WarningKind::DanglingReference,
            WarningKind::ConflictingOwner
        ]
    );
    let text = stable_xml(&model);
    assert_has(
        &text,
        r#"<IfcCircle id="i1"><StyledByItem xsi:type="IfcStyledItem" ref="i3""#,
    );
    assert_has(&text, r#"<Item xsi:type="IfcCircle" ref="i2""#);
    assert_has(&text, r#"<IsNestedBy><IfcRelNests ref="gone""#);
}

#[test]
fn a_reference_with_content_keeps_the_entity_that_it_states() {
    let reference = r#"<IfcPropertySet ref="i1" Name="Own"><HasProperties/></IfcPropertySet>"#;
    let model = xml(&format!(
        r#"<IfcPropertySetTemplate id="i1"/><IfcWallType><HasPropertySets>{reference}</HasPropertySets></IfcWallType>"#
    ));
    assert_has(&stable_xml(&model), reference);
}
