//! Data that the XSD has no place for, and the spellings that other readers need.

use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, Policy, WarningKind, WriteOptions};
use pretty_assertions::assert_eq;

#[track_caller]
fn assert_beyond_xsd(model: &Model, kind: WarningKind, part: &str) {
    let (text, warnings) = try_write(model, &WriteOptions::new()).unwrap();
    assert_eq!(warnings, [kind]);
    assert_has(&text, part);
    assert_eq!(listing(&through(model, Format::Xml)), listing(model));
    assert_eq!(
        try_write(model, &WriteOptions::new().policy(Policy::Strict))
            .unwrap_err()
            .kind(),
        ErrorKind::Strict
    );
}

#[test]
fn a_second_opening_goes_to_the_top_level_with_its_pointer() {
    let data = "#1=IFCWALL($,$,$,$,$,$,$,$,$);#2=IFCOPENINGELEMENT($,$,$,$,$,$,$,$,$);
        #3=IFCRELVOIDSELEMENT($,$,$,$,#1,#2);#4=IFCRELVOIDSELEMENT($,$,$,$,#1,#2);";
    let model = step(data);
    assert_beyond_xsd(
        &model,
        WarningKind::PointerNotInXsd,
        r#"<IfcRelVoidsElement id="i4"><RelatingBuildingElement xsi:type="IfcWall" ref="i1""#,
    );
    assert_has(
        &stable_xml(&model),
        r#"<IfcWall id="i1"><HasOpenings xsi:type="IfcRelVoidsElement" ref="i3" xsi:nil="true"/></IfcWall>"#,
    );
    let newest = Model::from_bytes(step_text("IFC4X3_ADD2", data)).unwrap();
    let (text, warnings) = try_write(&newest, &WriteOptions::new()).unwrap();
    assert_eq!(
        (text.matches("<HasOpenings").count(), warnings),
        (2, vec![])
    );
}

#[test]
fn a_second_style_survives() {
    let model = step("#1=IFCCIRCLE($,1.);#2=IFCSTYLEDITEM(#1,(),'a');#3=IFCSTYLEDITEM(#1,(),'b');");
    assert_beyond_xsd(
        &model,
        WarningKind::PointerNotInXsd,
        r#"Name="b"><Item xsi:type="IfcCircle" ref="i1""#,
    );
}

#[test]
fn a_pointer_whose_owner_has_no_inverse_element_is_spelled_out() {
    let model = step("#1=IFCREPRESENTATIONMAP($,$);#2=IFCSHAPEASPECT((),$,$,.T.,#1);");
    assert_beyond_xsd(
        &model,
        WarningKind::PointerNotInXsd,
        r#"<PartOfProductDefinitionShape><IfcRepresentationMap ref="i1""#,
    );
}

#[test]
fn strings_with_spaces_become_child_elements() {
    let model = step("#1=IFCPERSON($,$,$,('van der','x'),('Dr','Ing'),$,$,$);");
    assert_beyond_xsd(
        &model,
        WarningKind::ListNotInXsd,
        r#"PrefixTitles="Dr Ing"><MiddleNames><IfcLabel-wrapper>van der</IfcLabel-wrapper>"#,
    );
}

#[test]
fn ragged_lists_keep_their_rows() {
    assert_beyond_xsd(
        &step("#1=IFCCARTESIANPOINTLIST3D(((1.,2.),(),(3.,4.,5.)));"),
        WarningKind::ListNotInXsd,
        ">3 4 5</Seq-",
    );
    assert_beyond_xsd(
        &step("#1=IFCSTRUCTURALLOADCONFIGURATION($,(),((1.),(2.,3.)));"),
        WarningKind::ListNotInXsd,
        r#"pos="1 1">3<"#,
    );
}

#[test]
fn a_binary_that_is_not_whole_bytes_keeps_its_length() {
    let model = step("#1=IFCBLOBTEXTURE(.T.,.T.,$,$,$,'PNG',\"31F\");");
    assert_beyond_xsd(
        &model,
        WarningKind::ValueNotInXsd,
        r#"<RasterCode extraBits="3">1F</RasterCode>"#,
    );
}

#[test]
fn a_reference_that_is_an_inverses_element_names_its_entity() {
    let data = "#1=IFCOPENINGELEMENT($,$,$,$,$,$,$,$,$);#2=IFCRELFILLSELEMENT($,$,$,$,#1,$);";
    for schema in ["IFC4", "IFC4X3_ADD2"] {
        let text = stable_xml(&Model::from_bytes(step_text(schema, data)).unwrap());
        assert_has(
            &text,
            r#"<HasFillings xsi:type="IfcRelFillsElement" ref="i2" xsi:nil="true"/>"#,
        );
        assert!(
            !text.contains("RelatingOpeningElement"),
            "the pointer is written beside its listing"
        );
    }
}

#[test]
fn each_item_of_a_list_of_lists_has_its_position() {
    let model = step(
        "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCBSPLINESURFACEWITHKNOTS(1,1,((#1,#1),(#1,#1)),$,$,$,$,$,$,$,$,$);",
    );
    let items = ["0 0", "0 1", "1 0", "1 1"]
        .map(|at| format!(r#"<IfcCartesianPoint pos="{at}" ref="i1" xsi:nil="true"/>"#));
    assert_has(
        &stable_xml(&model),
        &format!(r#"ifc:arraySize="2 2">{}<"#, items.concat()),
    );
}

#[test]
fn an_empty_value_is_an_empty_element_tag() {
    let property = "#1=IFCPROPERTYSINGLEVALUE('',$,IFCLABEL(''),$);";
    assert_has(&stable_xml(&step(property)), "<IfcLabel-wrapper/>");
    let old = Model::from_bytes(step_text("IFC2X3", property)).unwrap();
    assert_has(&stable_xml(&old), "<Name/><NominalValue><IfcLabel/>");
    assert_converts(&old);
}

#[test]
fn blank_items_are_left_out_of_the_joined_header_text() {
    let model = Model::from_bytes(
        step_text("IFC4", "").replace("'',(''),(''),", "'',(' ','Ann','','Bo'),('',''),"),
    )
    .unwrap();
    let text = stable_xml(&model);
    assert_has(&text, "<header><author>Ann, Bo</author></header>");
    assert_eq!(Model::from_bytes(&text).unwrap().header(), model.header());
    let as_once_written = text.replace(
        "Ann, Bo</author>",
        " , Ann, , Bo</author><organization>, </organization>",
    );
    assert_eq!(
        Model::from_bytes(as_once_written).unwrap().header(),
        model.header()
    );
}

#[test]
fn a_value_without_its_type_comes_back_as_it_was() {
    for value in ["7.25", "7", "'seven'", ".T.", ".U."] {
        for line in [
            format!("#1=IFCMEASUREWITHUNIT({value},$);"),
            format!("#1=IFCCIRCLE({value},$);"),
            format!("#1=IFCPOLYLINE(({value}));"),
        ] {
            let model = step(&line);
            assert_eq!(written(&model, Format::Xml).unwrap().1, []);
            assert_eq!(data(&through(&model, Format::Xml)), [line]);
        }
    }
    assert_eq!(
        written(&step("#1=IFCMEASUREWITHUNIT(.SEVEN.,$);"), Format::Xml)
            .unwrap_err()
            .kind(),
        ErrorKind::WouldLoseData
    );
}

#[test]
fn the_writer_names_each_value_that_changes_its_kind() {
    let model =
        step("#1=IFCMATERIAL(5,.HARD.,.T.);#2=IFCTABLEROW((IFCINTEGER('1'),IFCREAL('wide')),$);");
    let (_, warnings) = written(&model, Format::Xml).unwrap();
    let details: Vec<_> = warnings[0]
        .places()
        .iter()
        .map(|place| &*place.detail)
        .collect();
    assert_eq!(
        details,
        [
            r#"the integer 5 in Name of IfcMaterial #1 comes back as the string "5""#,
            r#"the literal "hard" in Description of IfcMaterial #1 comes back as the string "hard""#,
            r#"the logical true in Category of IfcMaterial #1 comes back as the string "true""#,
            r#"the string "1" in RowCells of IfcTableRow #2 comes back as the integer 1"#,
            r#"the string "wide" in RowCells of IfcTableRow #2 comes back as text that STEP cannot carry, "wide""#,
        ]
    );
    assert_eq!(
        try_write(&model, &WriteOptions::new().policy(Policy::Strict))
            .unwrap_err()
            .kind(),
        ErrorKind::Strict
    );
}

#[test]
fn empty_values_are_spelt_as_xbim_needs_them() {
    use crate::support::{assert_has, stable_xml, step_text, xml};
    let address = "#1=IFCPOSTALADDRESS($,$,$,$,('','Yard'),$,'',$,$,$);";
    let model = ifcxml::Model::from_bytes(step_text("IFC2X3", address)).unwrap();
    let text = stable_xml(&model);
    assert_has(&text, r#"<IfcLabel pos="0"></IfcLabel>"#);
    assert_has(&text, "<Town/>");
    assert_eq!(model.diff(&ifcxml::Model::from_bytes(text).unwrap()), []);

    let model = xml("<header><name>A</name><originating_system/></header><IfcMaterial/>");
    assert_has(&stable_xml(&model), "<originating_system/>");
}
