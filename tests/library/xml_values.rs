use crate::support::*;
use ifcxml::{Format, Model, Value, WarningKind};
use pretty_assertions::assert_eq;

/// The parameters of the first instance, as STEP has them.
fn parameters(model: &Model) -> String {
    let line = &data(model)[0];
    line[line.find('(').unwrap() + 1..line.len() - 2].into()
}

#[test]
fn numbers_in_every_notation() {
    let model =
        xml(r#"<IfcCartesianPoint Coordinates="1. 1E3 +.5 -0 1e-5 0.30000000000000004 1e21"/>"#);
    assert_eq!(
        parameters(&model),
        "(1.,1000.,0.5,-0.,0.00001,0.30000000000000004,1.E21)"
    );
    assert_eq!(
        parameters(&xml(
            r#"<IfcCartesianPoint Coordinates="0.000001 2.5e-7"/>"#
        )),
        "(1.E-06,2.5E-07)"
    );
    assert_eq!(kinds(&model), []);
}

#[test]
fn a_decimal_comma_is_repaired_in_lists_too() {
    let model = xml(r#"<IfcCartesianPoint Coordinates="0,24 -1,5E2"/><IfcCircle Radius="2,5"/>"#);
    assert_eq!(
        data(&model),
        [
            "#1=IFCCARTESIANPOINT((0.24,-150.));",
            "#2=IFCCIRCLE($,2.5);"
        ]
    );
    assert_eq!(
        (kinds(&model), model.warnings()[0].count()),
        (vec![WarningKind::DecimalComma], 3)
    );
}

#[test]
fn nan_and_the_empty_number_are_unset() {
    for text in ["NAN(SNAN)", "-1.#IND", "", "NaN", "-nan(ind)"] {
        let model = xml(&format!(r#"<IfcCircle Radius="{text}"/>"#));
        assert_eq!(
            (first(&model, "IfcCircle").get("Radius"), kinds(&model)),
            (Some(Value::Unset), vec![WarningKind::NotANumber])
        );
    }
}

#[test]
fn an_empty_list_is_unset_only_where_it_is_optional() {
    assert_eq!(
        first(&xml(r#"<IfcPerson MiddleNames=""/>"#), "IfcPerson").get("MiddleNames"),
        Some(Value::Unset)
    );
    assert_has(
        &parameters(&xml(
            r#"<IfcRelConnectsPathElements RelatingPriorities=""/>"#,
        )),
        ",(),$,",
    );
}

#[test]
fn a_logical_has_four_values() {
    let values = [
        r#"SelfIntersect="true""#,
        r#"SelfIntersect="false""#,
        r#"SelfIntersect="unknown""#,
        "",
    ];
    let model = through(
        &xml(&values
            .map(|value| format!("<IfcCompositeCurve {value}/>"))
            .concat()),
        Format::Xml,
    );
    let found: Vec<_> = model
        .instances()
        .map(|curve| curve.get("SelfIntersect").unwrap())
        .collect();
    assert_eq!(
        found,
        [
            Value::Boolean(true),
            Value::Boolean(false),
            Value::Unknown,
            Value::Unset
        ]
    );
}

#[test]
fn enumerations_are_read_in_any_case_and_written_in_the_right_one() {
    let model = xml(r#"<IfcEngine PredefinedType=" InternalCombustion "/>"#);
    assert_has(
        &stable_xml(&model),
        r#"PredefinedType="internalcombustion""#,
    );
    assert_has(&parameters(&model), ".INTERNALCOMBUSTION.");
}

#[test]
fn lists_come_in_order_however_they_are_split_or_placed() {
    assert_eq!(
        parameters(&xml("<IfcDirection DirectionRatios=' 1\t2\r\n3&#10;4 '/>")),
        "(1.,2.,3.,4.)"
    );
    let shuffled = r#"<IfcDirection><DirectionRatios><IfcReal pos="10">3</IfcReal><double-wrapper ifc:pos="0">1</double-wrapper>
        <IfcReal-wrapper pos="2">2</IfcReal-wrapper></DirectionRatios></IfcDirection>"#;
    assert_eq!(parameters(&xml(shuffled)), "(1.,2.,3.)");
    let grid = r#"<IfcStructuralLoadConfiguration><Locations><IfcLengthMeasure pos="1 0">3</IfcLengthMeasure>
        <IfcLengthMeasure pos="0 1">2</IfcLengthMeasure><IfcLengthMeasure pos="0 0">1</IfcLengthMeasure></Locations></IfcStructuralLoadConfiguration>"#;
    assert_eq!(parameters(&xml(grid)), "$,$,((1.,2.),(3.))");
}

#[test]
fn flat_lists_are_cut_into_rows_of_the_declared_width() {
    let model = xml(r#"<IfcCartesianPointList3D CoordList="1 2 3 4 5 6 7"/>"#);
    assert_eq!(parameters(&model), "((1.,2.,3.),(4.,5.,6.),(7.))");
    assert_has(&stable_xml(&model), r#"CoordList="1 2 3 4 5 6 7""#);
}

#[test]
fn other_attributes_give_the_width_of_control_points_weights_and_locations() {
    let points = "<IfcCartesianPoint/>".repeat(6);
    let weights = "<IfcReal-wrapper>1</IfcReal-wrapper>".repeat(6);
    let surface = xml(&format!(
        r#"<IfcRationalBSplineSurfaceWithKnots VDegree="2" VMultiplicities="3 3"><ControlPointsList>{points}</ControlPointsList>
           <WeightsData>{weights}</WeightsData></IfcRationalBSplineSurfaceWithKnots>"#
    ));
    assert_has(&parameters(&surface), "((#2,#3,#4),(#5,#6,#7))");
    assert_has(&parameters(&surface), "((1.,1.,1.),(1.,1.,1.))");
    assert_has(
        &stable_xml(&surface),
        r#"<ControlPointsList ifc:arraySize="2 3">"#,
    );
    let loads = xml(&format!(
        "<IfcStructuralLoadConfiguration><Locations>{}</Locations><Values>{}</Values></IfcStructuralLoadConfiguration>",
        "<IfcLengthMeasure-wrapper>5</IfcLengthMeasure-wrapper>".repeat(2),
        "<IfcStructuralLoadSingleForce/>".repeat(2)
    ));
    assert_has(&parameters(&loads), "((5.),(5.))");
}

#[test]
fn every_kind_of_wrapper_gives_the_typed_value() {
    for name in ["IfcLabel-wrapper", "IfcLabel"] {
        let model = xml(&format!(
            "<IfcPropertySingleValue><NominalValue><{name}>a</{name}></NominalValue></IfcPropertySingleValue>"
        ));
        assert_eq!(parameters(&model), "$,$,IFCLABEL('a'),$");
    }
    let row = "<Seq-IfcPositiveInteger-wrapper>1 2 3</Seq-IfcPositiveInteger-wrapper>";
    let face = xml(&format!(
        "<IfcIndexedPolygonalFaceWithVoids><InnerCoordIndices>{row}{row}</InnerCoordIndices></IfcIndexedPolygonalFaceWithVoids>"
    ));
    assert_eq!(parameters(&face), "$,((1,2,3),(1,2,3))");
    assert_has(&stable_xml(&face), &row.repeat(2));
    assert_has(
        &parameters(&xml(
            "<IfcReference><ListPositions><Int32>4</Int32></ListPositions></IfcReference>",
        )),
        "(4)",
    );
}

#[test]
fn text_is_unchanged_in_attributes_and_elements() {
    for (written, text) in [
        ("", ""),
        (" ", " "),
        ("&#9;a&#13;&#10;b ", "\ta\r\nb "),
        ("&lt;&amp;&quot;&apos;&gt;", "<&\"'>"),
        ("\u{feff}𝄞&#x1F600;", "\u{feff}𝄞😀"),
    ] {
        let mut model = xml(&format!(
            r#"<IfcPropertySingleValue Name="{written}"><NominalValue><IfcText-wrapper>{written}</IfcText-wrapper></NominalValue></IfcPropertySingleValue>"#
        ));
        for format in [Format::Xml, Format::Step, Format::Json, Format::Xml] {
            let property = first(&model, "IfcProperty");
            assert_eq!(
                (
                    property.name(),
                    property.get("NominalValue").unwrap().as_str()
                ),
                (Some(text), Some(text))
            );
            model = through(&model, format);
        }
    }
    let model = xml("<IfcWall><Name> a<![CDATA[<&]]><!-- no -->b\r\nc</Name></IfcWall>");
    assert_eq!(first(&model, "IfcWall").name(), Some(" a<&b\nc"));
}
