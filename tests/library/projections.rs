//! Structs of a program's own, with Serde's attributes.

use crate::support::projecting::*;
use crate::support::*;
use ifcxml::{ErrorKind, Id, Logical};
use pretty_assertions::assert_eq;
use serde::Deserialize;
use serde_json::{Value, json};
use serde_with::{DefaultOnError, DisplayFromStr, serde_as};
use std::collections::BTreeMap;

const PUMP: &str = r#"<IfcPump id="i1" GlobalId="g" Name="Main" ObjectType="12" Tag="P-01" PredefinedType="circulator">
<ObjectPlacement xsi:type="IfcLocalPlacement" id="i2"><RelativePlacement><IfcAxis2Placement3D id="i3">
<Location id="i4" Coordinates="1 2 3"/></IfcAxis2Placement3D></RelativePlacement></ObjectPlacement></IfcPump>"#;

#[derive(Debug, PartialEq, Deserialize)]
struct Names {
    global_id: String,
    name: Option<String>,
    description: Option<String>,
}

#[test]
fn fields_around_and_within_a_flatten_are_filled_and_a_map_takes_the_rest() {
    #[derive(Deserialize)]
    struct Pump<'m> {
        tag: &'m str,
        #[serde(flatten)]
        names: Names,
        #[serde(flatten)]
        rest: BTreeMap<&'m str, Value>,
    }
    let model = xml(PUMP);
    for _ in 0..2 {
        let pump: Pump = first(&model, "IfcPump").deserialize().unwrap();
        assert_eq!(
            (pump.tag, pump.names.name.as_deref()),
            ("P-01", Some("Main"))
        );
        assert_eq!(
            json!(pump.rest),
            json!({"ObjectType": "12", "PredefinedType": "CIRCULATOR", "ObjectPlacement": 1})
        );
    }
}

#[test]
fn renames_aliases_defaults_and_adapters_work_in_both() {
    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    struct Pump {
        global_id: Option<String>,
        #[serde(rename = "Name")]
        title: Option<String>,
        #[serde(alias = "Tag", alias = "tag")]
        mark: String,
        #[serde(default)]
        description: String,
        #[serde_as(as = "Option<DisplayFromStr>")]
        object_type: Option<u8>,
        #[serde_as(as = "DefaultOnError")]
        predefined_type: Option<Kind>,
    }
    let expected = Pump {
        global_id: Some("g".into()),
        title: Some("Main".into()),
        mark: "P-01".into(),
        description: String::new(),
        object_type: Some(12),
        predefined_type: Some(Kind::Circulator),
    };
    assert_eq!(alike::<Pump>(&xml(PUMP), "IfcPump"), [expected]);
}

#[derive(Debug, PartialEq, Deserialize)]
enum Kind {
    Circulator,
    EndSuction,
}

#[test]
fn references_are_kept_or_followed_in_both() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Followed {
        object_placement: Option<Placement>,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Placement {
        relative_placement: Axes,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    enum Axes {
        IfcAxis2Placement3D { location: Flat<Point> },
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Point {
        coordinates: [i64; 3],
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Kept {
        object_placement: Id,
    }
    let model = xml(PUMP);
    let pump = alike::<Followed>(&model, "IfcPump").remove(0);
    let Axes::IfcAxis2Placement3D { location } = pump.object_placement.unwrap().relative_placement;
    assert_eq!(location.inner.coordinates, [1, 2, 3]);

    let placement = all::<Flat<Kept>>(&model, "IfcPump")[0]
        .inner
        .object_placement;
    assert_eq!(model.instance(placement).unwrap().file_id().unwrap(), "i2");
    assert_eq!(xml(PUMP).instance(placement), None);
}

#[test]
fn selects_and_logicals_work_in_both() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[allow(clippy::enum_variant_names, reason = "the names are the standard's")]
    enum Nominal {
        IfcLabel(String),
        IfcLogical(Logical),
        IfcComplexNumber(Vec<f64>),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Listed {
        list_values: Option<Vec<Nominal>>,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Layer {
        is_ventilated: Option<Logical>,
    }
    let model = step(
        "#1=IFCPROPERTYLISTVALUE('a',$,(),$);\n\
         #2=IFCPROPERTYLISTVALUE('b',$,(IFCLABEL('x'),IFCLOGICAL(.T.),IFCCOMPLEXNUMBER((1.,2.))),$);\n\
         #3=IFCMATERIALLAYER($,1.,.F.,$,$,$,$);\n#4=IFCMATERIALLAYER($,1.,.U.,$,$,$,$);",
    );
    assert_eq!(
        alike::<Listed>(&model, "IfcPropertyListValue")[1].list_values,
        Some(vec![
            Nominal::IfcLabel("x".into()),
            Nominal::IfcLogical(Logical::True),
            Nominal::IfcComplexNumber(vec![1.0, 2.0])
        ])
    );
    let layers = alike::<Layer>(&model, "IfcMaterialLayer").into_iter();
    assert_eq!(
        Vec::from_iter(layers.flat_map(|layer| layer.is_ventilated)),
        [Logical::False, Logical::Unknown]
    );
}

#[test]
fn an_untagged_enum_takes_the_first_variant_that_fits_in_both() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Any {
        Flag(bool),
        Whole(i64),
        Real(f64),
        Text(String),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Single {
        nominal_value: Any,
    }
    let model = step(
        "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('x'),$);\n\
         #2=IFCPROPERTYSINGLEVALUE('b',$,IFCREAL(2.),$);",
    );
    let found = alike::<Single>(&model, "IfcPropertySingleValue").into_iter();
    assert_eq!(
        Vec::from_iter(found.map(|single| single.nominal_value)),
        [Any::Text("x".into()), Any::Real(2.0)]
    );
}

#[test]
fn a_flattened_option_is_none_only_where_a_field_is_missing() {
    let model = xml(r#"<IfcPump Name="a"/><IfcPump GlobalId="g" Name="b"/><IfcPump Name="c"/>"#);
    let pumps = all::<Flat<Option<Names>>>(&model, "IfcPump").into_iter();
    assert_eq!(
        Vec::from_iter(pumps.map(|pump| pump.inner?.name)),
        [None, Some("b".into()), None]
    );
}

#[test]
fn an_attribute_with_no_field_is_never_in_the_way() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Closed {
        #[serde(flatten)]
        names: Names,
    }
    let model =
        xml(r#"<IfcPump GlobalId="g" PredefinedType="warp"><OwnerHistory ref="gone"/></IfcPump>"#);
    assert_eq!(alike::<Names>(&model, "IfcPump")[0].global_id, "g");
    assert_eq!(all::<Closed>(&model, "IfcPump")[0].names.global_id, "g");
}

#[test]
fn an_error_within_a_flatten_names_the_attribute() {
    #[derive(Debug, Deserialize)]
    struct Wrong {
        #[serde(rename = "tag")]
        _tag: Option<f64>,
    }
    let model = xml(PUMP);
    let error = first(&model, "IfcPump").deserialize::<Flat<Wrong>>();
    assert_has(error.unwrap_err().message(), "in Tag of IfcPump i1");
}

#[test]
fn a_cycle_within_a_flatten_is_an_error() {
    #[derive(Debug, Deserialize)]
    struct Chain {
        #[serde(rename = "placement_rel_to")]
        _above: Option<Box<Chain>>,
    }
    let model = step("#1=IFCLOCALPLACEMENT(#1,$);");
    let error = first(&model, "IfcLocalPlacement").deserialize::<Flat<Chain>>();
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn one_element_is_read_into_a_struct_of_ones_own() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Pump {
        tag: String,
        #[serde(rename = "$type")]
        kind: Option<Names>,
    }
    let text = r#"<IfcPump Name="Main" Tag="P-01"><IsTypedBy>
        <RelatingType xsi:type="IfcPumpType" GlobalId="t" Name="CP 25"/></IsTypedBy></IfcPump>"#;
    let text = text.replacen(' ', &format!(" {XSI} "), 1);
    let pump: Pump = ifcxml::from_str(&text).unwrap();
    assert_eq!(pump.kind.as_ref().unwrap().name.as_deref(), Some("CP 25"));
    let flat: Flat<Pump> = ifcxml::from_reader(text.as_bytes()).unwrap();
    assert_eq!((&flat.inner, flat.inner.tag.as_str()), (&pump, "P-01"));

    let error = |text: &str| ifcxml::from_str::<Pump>(text).unwrap_err();
    assert_has(error("<IfcPump/>").message(), "missing field `tag`");
    assert_has(error(&xml_text(PUMP)).message(), "a whole document");
}
