//! Fields that name a property, an inverse, or a way to other instances.

use crate::support::projecting::*;
use crate::support::*;
use ifcxml::{Bounded, ErrorKind, Id, Model, ReadOptions};
use pretty_assertions::assert_eq;
use serde::Deserialize;
use serde_json::{Value, json};
use serde_with::{DefaultOnError, serde_as};
use std::collections::BTreeMap;

/// Two doors. The first has everything, and the second nothing.
const DOORS: &str = "
#1=IFCDOOR(@,$,'Front',$,$,#40,$,'D1',2100.,900.,$,$,$);
#2=IFCDOOR(@,$,'Spare',$,$,$,$,$,$,$,$,$,$);
#3=IFCBUILDINGSTOREY(@,$,'Ground',$,$,$,$,$,$,0.);
#4=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#1),#3);
#5=IFCOPENINGELEMENT(@,$,'Hole',$,$,$,$,$,$);
#6=IFCRELFILLSELEMENT(@,$,$,$,#5,#1);
#7=IFCDOORTYPE(@,$,'Oak 900',$,$,(#8),$,$,$,.DOOR.,.SINGLE_SWING_LEFT.,$,$);
#8=IFCPROPERTYSET(@,$,'Pset_DoorCommon',$,(#9,#10));
#9=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('EI30'),$);
#10=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.F.),$);
#11=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#7);
#12=IFCPROPERTYSET(@,$,'Pset_DoorCommon',$,(#13,#14));
#13=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.T.),$);
#14=IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),$);
#15=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#12);
#16=IFCPROPERTYSET(@,$,'Acme v1.2',$,(#17,#18,#19,#20,#26));
#17=IFCPROPERTYLISTVALUE('Keys',$,(IFCINTEGER(1),IFCINTEGER(2)),$);
#18=IFCPROPERTYBOUNDEDVALUE('Gap',$,IFCREAL(5.),IFCREAL(2.5),$,$);
#19=IFCPROPERTYTABLEVALUE('Loss',$,(IFCREAL(125.)),(IFCLABEL('low')),$,$,$,$);
#20=IFCPROPERTYSINGLEVALUE('No. of leaves',$,IFCCOUNTMEASURE(2.),$);
#26=IFCPROPERTYSINGLEVALUE('Blank',$,$,$);
#21=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#16);
#22=IFCMATERIAL('Oak',$,$);
#23=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#7),#22);
#24=IFCBUILDING(@,$,'House',$,$,$,$,$,$,$,$,$);
#25=IFCRELAGGREGATES(@,$,$,$,#24,(#3));
#30=IFCCLASSIFICATIONREFERENCE($,'Pr_30','Doors',$,$,$);
#31=IFCRELASSOCIATESCLASSIFICATION(@,$,$,$,(#1),#30);
#32=IFCSYSTEM(@,$,'Access',$,$);
#33=IFCRELASSIGNSTOGROUP(@,$,$,$,(#1),$,#32);
#34=IFCDISTRIBUTIONPORT(@,$,'Lock',$,$,$,$,$,$,$);
#35=IFCRELNESTS(@,$,$,$,#1,(#34));
#40=IFCLOCALPLACEMENT($,#41);
#41=IFCAXIS2PLACEMENT3D(#42,$,$);
#42=IFCCARTESIANPOINT((1.,2.,3.));";

#[derive(Debug, PartialEq, Deserialize)]
struct Named {
    name: String,
}

fn named(name: &str) -> Named {
    Named { name: name.into() }
}

#[test]
fn a_door_has_its_storey_its_properties_and_its_inverses() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Filling {
        relating_opening_element: Named,
    }
    #[derive(Debug, Default, PartialEq, Deserialize)]
    struct Door {
        #[serde(rename = "Pset_DoorCommon.IsExternal")]
        is_external: Option<bool>,
        #[serde(rename = "Pset_DoorCommon.FireRating")]
        fire_rating: Option<String>,
        #[serde(rename = "$storey")]
        storey: Option<Named>,
        fills_voids: Vec<Filling>,
    }
    let front = Door {
        is_external: Some(true),
        fire_rating: Some("EI30".into()),
        storey: Some(named("Ground")),
        fills_voids: vec![Filling {
            relating_opening_element: named("Hole"),
        }],
    };
    let doors = alike::<Door>(&rooted("IFC4", DOORS), "IfcDoor");
    assert_eq!(doors, [front, Door::default()]);
}

#[test]
fn each_way_leads_where_its_method_does_at_any_depth() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Storey {
        #[serde(rename = "$whole")]
        building: Named,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Kind {
        #[serde(rename = "Pset_DoorCommon.IsExternal")]
        is_external: bool,
    }
    #[derive(Debug, Default, PartialEq, Deserialize)]
    struct Door {
        #[serde(rename = "$container")]
        container: Option<Storey>,
        #[serde(rename = "$type")]
        kind: Option<Kind>,
        #[serde(rename = "$storey")]
        storey: Option<Id>,
        #[serde(rename = "$materials")]
        materials: Vec<Named>,
        #[serde(rename = "$classifications")]
        classifications: Vec<Named>,
        #[serde(rename = "$ports")]
        ports: Vec<Named>,
        #[serde(rename = "$systems")]
        systems: Vec<Named>,
    }
    let model = rooted("IFC4", DOORS);
    let front = Door {
        container: Some(Storey {
            building: named("House"),
        }),
        kind: Some(Kind { is_external: false }),
        storey: Some(first(&model, "IfcBuildingStorey").id()),
        materials: vec![named("Oak")],
        classifications: vec![named("Doors")],
        ports: vec![named("Lock")],
        systems: vec![named("Access")],
    };
    assert_eq!(alike::<Door>(&model, "IfcDoor"), [front, Door::default()]);
}

#[test]
fn every_kind_of_property_has_a_field() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Status {
        New,
    }
    #[derive(Debug, Default, PartialEq, Deserialize)]
    struct Door {
        #[serde(rename = "Pset_DoorCommon.Status")]
        status: Option<Status>,
        #[serde(rename = "Acme v1.2.Keys", default)]
        keys: Vec<u8>,
        #[serde(rename = "Acme v1.2.Gap")]
        gap: Option<Bounded<f64>>,
        #[serde(rename = "Acme v1.2.Loss")]
        loss: Option<Vec<(f64, String)>>,
        #[serde(rename = "Acme v1.2.No. of leaves")]
        leaves: Option<u32>,
        #[serde(rename = "Acme v1.2.Blank", default)]
        blank: String,
    }
    let front = Door {
        status: Some(Status::New),
        keys: vec![1, 2],
        gap: Some((2.5..=5.0).into()),
        loss: Some(vec![(125.0, "low".into())]),
        leaves: Some(2),
        blank: String::new(),
    };
    let doors = alike::<Door>(&rooted("IFC4", DOORS), "IfcDoor");
    assert_eq!(doors, [front, Door::default()]);
}

#[test]
fn one_value_serves_for_a_list_and_a_list_of_one_for_a_value() {
    #[derive(Debug, Default, PartialEq, Deserialize)]
    struct Door {
        #[serde(rename = "$materials")]
        material: Option<Named>,
        #[serde(rename = "$systems")]
        systems: Option<Vec<Named>>,
        #[serde(rename = "Pset_DoorCommon.FireRating", default)]
        ratings: Vec<String>,
    }
    let front = Door {
        material: Some(named("Oak")),
        systems: Some(vec![named("Access")]),
        ratings: vec!["EI30".into()],
    };
    let model = rooted("IFC4", DOORS);
    assert_eq!(alike::<Door>(&model, "IfcDoor"), [front, Door::default()]);

    #[derive(Debug, Deserialize)]
    struct OneKey {
        #[serde(rename = "Acme v1.2.Keys")]
        _key: Option<u8>,
    }
    let error = refusal::<OneKey>(&model, "IfcDoor");
    assert_has(error.message(), "in Acme v1.2.Keys of IfcDoor #1");
    assert_has(error.message(), "2 values, which take a Vec");
}

#[test]
fn an_attribute_wins_over_an_inverse_of_its_name() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Holder {
        has_properties: Vec<Named>,
    }
    // A set has an attribute HasProperties, and a material an inverse.
    let model = rooted(
        "IFC4",
        "#1=IFCPROPERTYSET(@,$,'Set',$,(#2));\n#2=IFCPROPERTYSINGLEVALUE('Own',$,$,$);\n\
         #3=IFCMATERIAL('Oak',$,$);\n#4=IFCMATERIALPROPERTIES('Wood',$,(#2),#3);",
    );
    let names = |entity| alike::<Holder>(&model, entity).remove(0).has_properties;
    assert_eq!(names("IfcPropertySet"), [named("Own")]);
    assert_eq!(names("IfcMaterial"), [named("Wood")]);
}

#[test]
fn aliases_let_one_field_serve_for_several_sets() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Element {
        #[serde(
            rename = "Pset_WallCommon.FireRating",
            alias = "Pset_DoorCommon.FireRating"
        )]
        rating: Option<String>,
        #[serde(alias = "FillsVoids")]
        fills_voids: Vec<Id>,
    }
    let doors = alike::<Element>(&rooted("IFC4", DOORS), "IfcDoor");
    assert_eq!(doors[0].rating.as_deref(), Some("EI30"));
    assert_eq!(
        (doors[0].fills_voids.len(), doors[1].fills_voids.len()),
        (1, 0)
    );
}

#[test]
fn a_flattened_map_takes_only_attributes_and_a_value_gets_a_references_number() {
    #[derive(Deserialize)]
    struct Door {
        #[serde(rename = "$storey")]
        storey: Value,
        fills_voids: Value,
        #[serde(flatten)]
        rest: BTreeMap<String, Value>,
    }
    let model = rooted("IFC4", DOORS);
    let door: Door = first(&model, "IfcDoor").deserialize().unwrap();
    assert_eq!((door.storey, door.fills_voids), (json!(2), json!([5])));
    let keys = "GlobalId Name ObjectPlacement OverallHeight OverallWidth Tag";
    assert_eq!(Vec::from_iter(door.rest.into_keys()).join(" "), keys);
}

#[test]
fn a_flatten_finds_its_fields_in_an_instance_with_no_attribute() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Part {
        #[serde(rename = "$whole")]
        whole: Option<Named>,
    }
    let model = step(
        "#1=IFCPUMP($,$,$,$,$,$,$,$,$);\n#2=IFCTANK($,$,'Unit',$,$,$,$,$,$);\n\
         #3=IFCRELAGGREGATES($,$,$,$,#2,(#1));",
    );
    assert_eq!(
        alike::<Part>(&model, "IfcPump")[0].whole,
        Some(named("Unit"))
    );
}

#[test]
fn a_cycle_through_inverses_is_an_error() {
    #[derive(Debug, Deserialize)]
    struct Object {
        #[serde(rename = "is_defined_by")]
        _relationships: Vec<Relationship>,
    }
    #[derive(Debug, Deserialize)]
    struct Relationship {
        #[serde(rename = "related_objects")]
        _objects: Vec<Object>,
    }
    let error = refusal::<Object>(&rooted("IFC4", DOORS), "IfcDoor");
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn following_a_reference_into_geometry_that_was_not_read_is_an_error() {
    #[derive(Debug, Deserialize)]
    struct Door<T> {
        #[serde(rename = "object_placement")]
        _placement: Placement<T>,
    }
    #[derive(Debug, Deserialize)]
    struct Placement<T> {
        #[serde(rename = "relative_placement")]
        _axes: Option<T>,
    }
    let text = write(&rooted("IFC4", DOORS), ifcxml::Format::Step);
    let model = Model::from_bytes_with(text, &ReadOptions::new().geometry(false)).unwrap();
    assert_eq!(
        refusal::<Door<Named>>(&model, "IfcDoor").kind(),
        ErrorKind::Partial
    );
    assert_eq!(
        refusal::<Door<Value>>(&model, "IfcDoor").kind(),
        ErrorKind::Partial
    );
    #[serde_as]
    #[derive(Debug, Deserialize)]
    struct Forgiving(
        #[serde_as(as = "DefaultOnError")]
        #[allow(dead_code)]
        Option<Named>,
    );
    assert_eq!(
        refusal::<Door<Forgiving>>(&model, "IfcDoor").kind(),
        ErrorKind::Partial
    );
    assert_eq!(
        refusal::<Door<Id>>(&model, "IfcDoor").kind(),
        ErrorKind::Partial
    );
    let error = refusal::<BTreeMap<String, Value>>(&model, "IfcLocalPlacement");
    assert_eq!(error.kind(), ErrorKind::Partial);
    assert_eq!(alike::<Named>(&model, "IfcDoor")[0], named("Front"));
}

#[test]
fn an_adapter_that_swallows_errors_is_given_what_a_plain_field_is() {
    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    struct Door {
        #[serde_as(as = "DefaultOnError")]
        #[serde(rename = "$materials")]
        material: Option<Named>,
        #[serde_as(as = "DefaultOnError")]
        #[serde(rename = "Pset_DoorCommon.Status", default)]
        status: Option<String>,
        #[serde_as(as = "DefaultOnError")]
        #[serde(rename = "Acme v1.2.No. of leaves", default)]
        leaves: Option<u32>,
        #[serde_as(as = "DefaultOnError")]
        #[serde(rename = "Acme v1.2.Keys", default)]
        key: Option<u32>,
    }
    let front = Door {
        material: Some(named("Oak")),
        status: Some("NEW".into()),
        leaves: Some(2),
        key: None,
    };
    assert_eq!(alike::<Door>(&rooted("IFC4", DOORS), "IfcDoor")[0], front);
}

#[test]
fn the_number_of_a_storey_is_no_value() {
    #[derive(Debug, Deserialize)]
    struct Door<T> {
        #[serde(rename = "$storey")]
        _storey: Option<T>,
    }
    let model = rooted("IFC4", DOORS);
    refusal::<Door<f64>>(&model, "IfcDoor");
    refusal::<Door<u32>>(&model, "IfcDoor");
}
