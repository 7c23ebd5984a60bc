//! Valid data that the XSD has no place for.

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
        try_write(model, &WriteOptions::new().policy(Policy::Strict)).unwrap_err().kind(),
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
    assert_has(&stable_xml(&model), r#"<IfcWall id="i1"><HasOpenings ref="i3" xsi:nil="true"/></IfcWall>"#);
    let newest = Model::from_bytes(step_text("IFC4X3_ADD2", data)).unwrap();
    let (text, warnings) = try_write(&newest, &WriteOptions::new()).unwrap();
    assert_eq!((text.matches("<HasOpenings").count(), warnings), (2, vec![]));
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
    assert_beyond_xsd(&model, WarningKind::ValueNotInXsd, r#"<RasterCode extraBits="3">1F</RasterCode>"#);
}
