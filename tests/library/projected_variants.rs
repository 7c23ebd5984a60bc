//! Untagged and internally tagged enums, which get the right variant or an error.

use crate::support::projecting::*;
use crate::support::*;
use ifcxml::Id;
use pretty_assertions::assert_eq;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Scalar {
    Flag(bool),
    Whole(i64),
    Real(f64),
    Text(String),
}

const SETS: &str = "
#1=IFCPROPERTYSET(@,#9,'A',$,(#3,#4,#5));
#2=IFCPROPERTYSET(@,#9,'B',$,(#6,#5,#7,#3));
#3=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('EI30'),$);
#4=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(2.),$);
#5=IFCPROPERTYLISTVALUE('Keys',$,(IFCINTEGER(1),IFCREAL(0.5)),$);
#6=IFCPROPERTYSINGLEVALUE('Blank','a note',$,$);
#7=IFCPROPERTYSINGLEVALUE('Bare',$,$,$);
#9=IFCOWNERHISTORY($,$,$,$,$,$,$,7);";

#[test]
fn an_untagged_enum_behind_a_reference_takes_the_first_variant_that_fits() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Property {
        Single {
            name: String,
            nominal_value: Scalar,
        },
        List {
            list_values: Vec<Scalar>,
        },
        // No property of the first set comes as far as this variant.
        Noted {
            #[serde(rename = "Name")]
            title: String,
            description: String,
        },
        Other(IgnoredAny),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Set {
        has_properties: Vec<Property>,
    }
    let single = |name: &str, nominal_value| Property::Single {
        name: name.into(),
        nominal_value,
    };
    let rating = || single("Rating", Scalar::Text("EI30".into()));
    let keys = || Property::List {
        list_values: vec![Scalar::Whole(1), Scalar::Real(0.5)],
    };
    let noted = Property::Noted {
        title: "Blank".into(),
        description: "a note".into(),
    };
    let sets = alike::<Set>(&rooted("IFC4", SETS), "IfcPropertySet");
    assert_eq!(
        sets[0].has_properties,
        [rating(), single("Width", Scalar::Real(2.0)), keys()]
    );
    assert_eq!(
        sets[1].has_properties,
        [noted, keys(), Property::Other(IgnoredAny), rating()]
    );
}

#[test]
fn a_reference_is_never_taken_for_a_number_among_other_values() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Owned<T> {
        owner_history: T,
    }
    let model = rooted("IFC4", SETS);
    let error = refusal::<Owned<Scalar>>(&model, "IfcPropertySet");
    assert_has(error.message(), "in OwnerHistory of IfcPropertySet #1");
    let instance = first(&model, "IfcOwnerHistory");
    let number = json!(instance.id());
    assert_eq!(
        alike::<Owned<Value>>(&model, "IfcPropertySet")[0].owner_history,
        number
    );
    assert_eq!(
        alike::<Owned<u32>>(&model, "IfcPropertySet")[0].owner_history,
        number
    );

    let model = rooted(
        "IFC4",
        "#1=IFCPUMP(@,#2,$,$,$,$,$,$,$);\n#2=IFCOWNERHISTORY($,$,$,$,$,$,$,7);",
    );
    refusal::<BTreeMap<String, Scalar>>(&model, "IfcPump");
}

#[test]
fn one_variant_may_follow_a_reference_and_the_next_keep_it() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Property {
        Noted { description: String },
        Kept(Id),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Set {
        has_properties: Vec<Property>,
    }
    let model = rooted("IFC4", SETS);
    let found = alike::<Set>(&model, "IfcPropertySet")
        .remove(1)
        .has_properties;
    let description = "a note".into();
    let list = first(&model, "IfcPropertyListValue").id();
    assert_eq!(
        found[..2],
        [Property::Noted { description }, Property::Kept(list)]
    );
}

#[test]
fn a_variant_that_earlier_instances_hid_still_gets_its_fields() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Named {
        name: String,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Pump {
        Tagged {
            tag: String,
        },
        Part {
            #[serde(rename = "$whole")]
            whole: Option<Named>,
            #[serde(rename = "Acme.Serial")]
            serial: Option<String>,
        },
    }
    let model = rooted(
        "IFC4",
        "#1=IFCPUMP(@,$,$,$,$,$,$,'P1',$);\n#2=IFCPUMP(@,$,$,$,$,$,$,$,$);\n\
         #3=IFCTANK(@,$,'Unit',$,$,$,$,$,$);\n#4=IFCRELAGGREGATES(@,$,$,$,#3,(#1,#2));\n\
         #5=IFCPROPERTYSET(@,$,'Acme',$,(#6));\n#6=IFCPROPERTYSINGLEVALUE('Serial',$,IFCLABEL('7'),$);\n\
         #7=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1,#2),#5);",
    );
    let part = Pump::Part {
        whole: Some(Named {
            name: "Unit".into(),
        }),
        serial: Some("7".into()),
    };
    let tag = "P1".into();
    assert_eq!(
        alike::<Pump>(&model, "IfcPump"),
        [Pump::Tagged { tag }, part]
    );
}

#[test]
fn an_attribute_may_be_the_tag() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "predefined_type")]
    enum Pump {
        Circulator { tag: String },
        EndSuction { name: Option<String> },
    }
    let model = xml(
        r#"<IfcPump Tag="P1" PredefinedType="circulator"/><IfcPump Name="b" PredefinedType="endsuction"/>"#,
    );
    let (tag, name) = ("P1".into(), Some("b".into()));
    assert_eq!(
        alike::<Pump>(&model, "IfcPump"),
        [Pump::Circulator { tag }, Pump::EndSuction { name }]
    );
}

#[test]
fn a_variant_that_denies_unknown_fields_is_found() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged, deny_unknown_fields)]
    enum History {
        Dated { creation_date: i64 },
        Other(IgnoredAny),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Set {
        owner_history: History,
    }
    let sets = alike::<Set>(&rooted("IFC4", SETS), "IfcPropertySet");
    assert_eq!(sets[0].owner_history, History::Dated { creation_date: 7 });
}

/// Two types of one name and one size, whose code a compiler might merge.
#[test]
fn what_is_learnt_of_one_type_is_not_used_for_its_namesake() {
    let model = xml(r#"<IfcPump Name="a" Tag="b"/>"#);
    let name = {
        #[derive(Debug, PartialEq, Deserialize)]
        struct Row {
            name: Option<String>,
        }
        alike::<Row>(&model, "IfcPump").remove(0).name
    };
    let tag = {
        #[derive(Debug, PartialEq, Deserialize)]
        struct Row {
            tag: Option<String>,
        }
        alike::<Row>(&model, "IfcPump").remove(0).tag
    };
    assert_eq!((name.as_deref(), tag.as_deref()), (Some("a"), Some("b")));
}

/// What is learnt from one instance must not change what a later one gives.
#[test]
fn each_instance_gives_what_the_plain_structs_would_in_any_order() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Single {
        name: String,
        nominal_value: Scalar,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Placed {
        #[serde(rename = "$storey")]
        storey: Described,
        object_placement: Id,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Relating {
        related_objects: Vec<Described>,
        owner_history: Option<Value>,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Described {
        name: String,
        description: Option<String>,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Any {
        Single(Single),
        Placed(Placed),
        Relating(Relating),
        Described(Described),
        Other(IgnoredAny),
    }
    let by_hand = |it: ifcxml::Instance| {
        let found = it.deserialize().map(Any::Single);
        let found = found.or_else(|_| it.deserialize().map(Any::Placed));
        let found = found.or_else(|_| it.deserialize().map(Any::Relating));
        let found = found.or_else(|_| it.deserialize().map(Any::Described));
        found.unwrap_or(Any::Other(IgnoredAny))
    };
    for (seed, path) in [(1, PLANT_ROOM), (2, "testdata/cabin.ifc"), (3, PLANT_ROOM)] {
        let model = ifcxml::Model::open(path).unwrap();
        let mut instances = Vec::from_iter(model.instances());
        fastrand::Rng::with_seed(seed).shuffle(&mut instances);
        // A new thread has learnt nothing yet.
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for instance in instances {
                    assert_eq!(
                        instance.deserialize::<Any>().unwrap(),
                        by_hand(instance),
                        "{instance}"
                    );
                }
            });
        });
    }
}

#[test]
fn a_variant_for_the_rest_takes_only_the_rest() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Nominal {
        IfcLengthMeasure(f64),
        #[serde(other)]
        Other,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    enum Property {
        IfcPropertySingleValue {
            nominal_value: Option<Nominal>,
        },
        #[serde(other)]
        Other,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Set {
        has_properties: Vec<Property>,
    }
    let single = |it| Property::IfcPropertySingleValue {
        nominal_value: Some(it),
    };
    let expected = [
        single(Nominal::Other),
        single(Nominal::IfcLengthMeasure(2.0)),
        Property::Other,
    ];
    assert_eq!(
        alike::<Set>(&rooted("IFC4", SETS), "IfcPropertySet")[0].has_properties,
        expected
    );
}
