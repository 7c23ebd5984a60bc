//! The generated struct of every standard set, in every typed module.
//!
//! A set is filled from its description, by a struct that is made at run time, and read into its struct. That is
//! written to a second object, which must end up with the same properties.

use crate::support::editing::*;
use ifcxml::schema::TypeKind;
use ifcxml::{
    Description, ErrorKind, FindingKind, Id, LengthUnit, Model, NewValue, PropertyValue, Release,
    Table, TableFormat,
};
use pretty_assertions::assert_eq;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use std::collections::BTreeMap;

type Check = fn(&mut Model, Id, Option<Id>) -> ifcxml::Result<Json>;

/// Reads an object's set through its struct, and perhaps gives it to another object.
fn check<T>(model: &mut Model, from: Id, to: Option<Id>) -> ifcxml::Result<Json>
where
    T: Serialize + DeserializeOwned,
{
    let set: T = model.property_set(from)?.unwrap();
    if let Some(to) = to {
        model.set_property_set(to, &set)?;
    }
    Ok(serde_json::to_value(set).unwrap())
}

/// Those of the typed module for a release; none if that is not built.
fn checks_of(release: Release) -> &'static [(&'static str, Check)] {
    match release.schema_name() {
        #[cfg(feature = "ifc2x3")]
        "IFC2X3" => &include!("generated/ifc2x3_sets.rs"),
        "IFC4" => &include!("generated/ifc4_sets.rs"),
        #[cfg(feature = "ifc4x2")]
        "IFC4X2" => &include!("generated/ifc4x2_sets.rs"),
        #[cfg(feature = "ifc4x3")]
        "IFC4X3_ADD2" => &include!("generated/ifc4x3_sets.rs"),
        _ => &[],
    }
}

/// The struct that fills a set. Its names are known only at run time.
struct Filling(&'static str, Vec<(&'static str, Sample)>);

#[derive(Serialize)]
#[serde(untagged)]
enum Sample {
    Plain(Json),
    Reference(Id),
    Range(ifcxml::Bounded<Json>),
    Complex(Filling),
}

impl Serialize for Filling {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct(self.0, self.1.len())?;
        for (name, sample) in &self.1 {
            fields.serialize_field(name, sample)?;
        }
        fields.end()
    }
}

fn leak(text: &Json) -> &'static str {
    text.as_str().unwrap().to_owned().leak()
}

/// A value that meets the rules of its type. `step` tells two of them apart.
fn plain(release: Release, value_type: &Json, step: u8) -> Json {
    let number = 0.125 * f64::from(step + 1);
    let Some(declared) = value_type.as_str().and_then(|it| release.named_type(it)) else {
        return number.into();
    };
    match declared.kind() {
        TypeKind::Integer => (step + 1).into(),
        TypeKind::Boolean | TypeKind::Logical => (step == 0).into(),
        TypeKind::Text => match declared.name() {
            Some("IfcDate") => format!("2026-01-1{step}").into(),
            Some("IfcTime") => format!("08:00:0{step}").into(),
            Some("IfcDateTime") => format!("2026-01-02T08:00:0{step}").into(),
            _ => format!("text {step}").into(),
        },
        TypeKind::Aggregate(_) => vec![number; 2].into(),
        _ => number.into(),
    }
}

/// An instance of the entity, or of its first subtype that can have one.
fn instance_of(model: &mut Model, entity: &str, given: Vec<(&str, NewValue)>) -> Id {
    let mut entity = model.release().entity(entity).unwrap();
    while entity.is_abstract() {
        entity = entity.subtypes().next().unwrap();
    }
    let mut attributes = given;
    for attribute in entity
        .attributes()
        .filter(|it| !it.is_optional() && !it.is_derived())
    {
        let is_given = attributes.iter().any(|(name, _)| *name == attribute.name());
        if !is_given && !["GlobalId", "OwnerHistory"].contains(&attribute.name()) {
            attributes.push((attribute.name(), any_value(model, attribute.value_type())));
        }
    }
    model.create(entity.name(), attributes).unwrap()
}

fn any_value(model: &mut Model, declared: ifcxml::schema::Type) -> NewValue {
    match declared.kind() {
        // Any other unit would break a rule, unless it were made with care.
        _ if matches!(declared.name(), Some("IfcUnit" | "IfcNamedUnit")) => {
            let metre = [("UnitType", "LENGTHUNIT"), ("Name", "METRE")];
            model.create("IfcSIUnit", metre).unwrap().into()
        }
        TypeKind::Entity(entity) => instance_of(model, entity.name(), Vec::new()).into(),
        TypeKind::Select(members) => match any_value(model, members[0]) {
            reference @ NewValue::Reference(_) => reference,
            value => NewValue::typed(members[0].name().unwrap(), value),
        },
        TypeKind::Aggregate(list) => {
            Vec::from_iter((0..list.min_len.max(1)).map(|_| any_value(model, list.item))).into()
        }
        TypeKind::Enumeration(literals) => literals[0].into(),
        TypeKind::Boolean | TypeKind::Logical => true.into(),
        TypeKind::Text => "text".into(),
        _ => 1.into(),
    }
}

fn filling(model: &mut Model, name: &'static str, members: &Json) -> Filling {
    let release = model.release();
    let mut sample = |member: &Json| {
        let value = |step| plain(release, &member["type"], step);
        let second = |step| plain(release, &member["defined_type"], step);
        Sample::Plain(match member["kind"].as_str().unwrap() {
            "enumerated" => member["values"][0].clone(),
            "list" => vec![value(0), value(1)].into(),
            "table" => vec![vec![value(0), second(0)], vec![value(1), second(1)]].into(),
            "count" => 2.into(),
            "bounded" => return Sample::Range((value(0)..=value(1)).into()),
            "complex" => return Sample::Complex(filling(model, "Any", &member["members"])),
            "reference" => {
                return Sample::Reference(instance_of(model, leak(&member["type"]), Vec::new()));
            }
            _ => value(0),
        })
    };
    let members = members.as_array().unwrap().iter();
    Filling(
        name,
        members.map(|it| (leak(&it["name"]), sample(it))).collect(),
    )
}

/// An object that the set is for. IFC2X3 gives a predefined type only at the end of a set's name.
fn holder(model: &mut Model, set: &str, targets: &Json) -> Id {
    let release = model.release();
    let targets = targets
        .as_array()
        .unwrap()
        .iter()
        .map(|it| leak(it).split('/'));
    let mut targets = targets.map(|mut it| (it.next().unwrap(), it.next()));
    let (entity, literal) = targets
        .find(|(it, _)| release.entity(it).is_some())
        .unwrap_or(("IfcWall", None));
    let attributes = || release.entity(entity).unwrap().attributes();
    let literals = match attributes()
        .find(|it| it.name() == "PredefinedType")
        .map(|it| it.value_type().kind())
    {
        Some(TypeKind::Enumeration(literals)) => literals,
        _ => return instance_of(model, entity, Vec::new()),
    };
    let ending = set.replace("Electrical", "Electric").to_ascii_uppercase();
    let ending = ending.strip_prefix(&format!("PSET_{}", &entity[3..].to_ascii_uppercase()));
    let wanted = literal.or(ending.filter(|_| release == Release::Ifc2x3));
    let given = match literals
        .iter()
        .find(|it| wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case(it)))
    {
        Some(literal) => vec![("PredefinedType", (*literal).into())],
        None if literal.is_some() => vec![
            ("PredefinedType", "USERDEFINED".into()),
            ("ObjectType", literal.into()),
        ],
        None => Vec::new(),
    };
    instance_of(model, entity, given)
}

fn count_leaves(members: &Json) -> usize {
    let leaves = |it: &Json| {
        if it["kind"] == "complex" {
            count_leaves(&it["members"])
        } else {
            1
        }
    };
    members.as_array().unwrap().iter().map(leaves).sum()
}

const PARTS_OF_SETS: [&str; 7] = [
    "IfcPropertyDefinition",
    "IfcExtendedProperties",
    "IfcProperty",
    "IfcPhysicalQuantity",
    "IfcRelDefines",
    "IfcNamedUnit",
    "IfcDerivedUnit",
];

fn every_set(release: Release) {
    let checks = checks_of(release);
    assert!(checks.len() > 300);
    let mut model = Model::new(release);
    model
        .create_project("All sets", LengthUnit::Millimetre)
        .unwrap();
    let mut faults = Vec::new();
    for (name, check) in checks {
        let page = serde_json::to_value(Description::new(name, Some(release)).unwrap()).unwrap();
        let [from, to] = [(); 2].map(|()| holder(&mut model, name, &page["applies_to"]));
        let filling = filling(&mut model, name, &page["properties"]);
        let outcome = model.set_property_set(from, &filling);
        match outcome.and_then(|()| check(&mut model, from, Some(to))) {
            Ok(set) => assert_eq!(check(&mut model, to, None).unwrap(), set),
            Err(error) => {
                faults.push(error.to_string());
                continue;
            }
        }
        assert_eq!(properties(&model, from), properties(&model, to));
        let copied = model.instance(to).unwrap().properties();
        assert_eq!(copied.len(), count_leaves(&page["properties"]), "{name}");
        for property in copied {
            if let PropertyValue::Single(value) = property.value()
                && value.as_f64().is_some()
                && let Some(si) = property.si_value().unwrap()
            {
                assert!([0.125, 1.0, 2.0].contains(&si), "{property} is {si} in SI");
            }
        }
    }
    assert_eq!(faults, [""; 0]);

    // The objects are bare and some are deprecated, so only what is said of the sets counts.
    let validation = model.validate().merge(model.validate_concepts());
    #[cfg(feature = "normative")]
    let validation = validation.merge(model.validate_normative());
    let is_about_sets = |it: &&ifcxml::Finding| {
        let instance = it.instance.and_then(|id| model.instance(id));
        let is_a = |entity| instance.is_some_and(|it| it.is_a(entity));
        match it.kind {
            // That rule asks a predefined type of an annotation, which has none before IFC4X3.
            _ if it.is_of("PSE001") => !(is_a("IfcAnnotation") && release < Release::Ifc4x3),
            FindingKind::Normative => it.is_of("QTY001"),
            FindingKind::PropertySet => true,
            _ => PARTS_OF_SETS.into_iter().any(is_a),
        }
    };
    let findings = validation.findings().iter().filter(is_about_sets);
    assert_eq!(Vec::from_iter(findings.map(|it| it.to_string())), [""; 0]);
    crate::support::assert_converts(&model);
}

#[test]
#[cfg(feature = "ifc2x3")]
fn every_set_of_ifc2x3() {
    every_set(Release::Ifc2x3);
}

#[test]
fn every_set_of_ifc4() {
    every_set(Release::Ifc4);
}

#[test]
#[cfg(feature = "ifc4x2")]
fn every_set_of_ifc4x2() {
    every_set(Release::Ifc4x2);
}

#[test]
#[cfg(feature = "ifc4x3")]
fn every_set_of_ifc4x3() {
    every_set(Release::Ifc4x3);
}

#[test]
fn an_enumerated_member_is_a_strum_enum_that_reads_what_exporters_write() {
    use ifcxml::ifc4::sets::{PEnumElementStatus, PsetWallCommon};

    let status = |property: &str| {
        let data = format!(
            "#1=IFCWALL(@,$,$,$,$,$,$,$,$);#2=IFCPROPERTYSET(@,$,'Pset_WallCommon',$,(#4));
            #3=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);#4=IFCPROPERTY{property};"
        );
        let model = crate::support::rooted("IFC4", &data);
        let set = model.property_set::<PsetWallCommon>(id(&model, 1));
        set.map(|it| it.unwrap().status)
            .map_err(|error| error.to_string())
    };
    let new = Ok(Some(PEnumElementStatus::New));
    assert_eq!(
        status("ENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),$)"),
        new
    );
    assert_eq!(status("SINGLEVALUE('Status',$,IFCLABEL('New'),$)"), new);
    assert_eq!(status("SINGLEVALUE('Status',$,IFCLABEL(''),$)"), Ok(None));
    let error = status("SINGLEVALUE('Status',$,IFCLABEL('Old'),$)").unwrap_err();
    assert!(
        error.contains("in Status: expected one of NEW, EXISTING"),
        "{error}"
    );
    assert_eq!("existing".parse(), Ok(PEnumElementStatus::Existing));
}

/// The rows of the properties table, by the id of their object, their set and their property.
fn property_rows(model: &Model) -> BTreeMap<[String; 2], BTreeMap<String, Json>> {
    let mut lines = Vec::new();
    let written = Table::Properties.write(TableFormat::JsonLines, &mut lines, |table| {
        table.include_types();
        table.add("", model)
    });
    written.unwrap();
    let mut sets = BTreeMap::<_, BTreeMap<_, _>>::new();
    for row in serde_json::Deserializer::from_slice(&lines).into_iter::<Json>() {
        let row = row.unwrap();
        let text = |column: &str| row[column].as_str().unwrap_or_default().to_owned();
        sets.entry(["id", "set"].map(text))
            .or_default()
            .insert(text("property"), row);
    }
    sets
}

/// Whether a field says what the row of its property does.
fn agrees(field: &Json, row: &Json) -> bool {
    const EMPTY: [&str; 4] = ["", "[]", r#"[""]"#, r#"{"defined":[],"defining":[]}"#];
    let value = row["value"].as_str();
    match field {
        Json::Null => value.is_none_or(|it| EMPTY.contains(&it)),
        // A reference is a number too.
        Json::Number(_) if row["kind"] == "reference" => value.is_some(),
        Json::Number(number) => {
            number.as_f64() == row["si_number"].as_f64().or(row["number"].as_f64())
        }
        Json::Bool(truth) => value == Some(&truth.to_string()),
        Json::String(text) => value.is_some_and(|it| {
            it == text || it.trim_matches(['[', '"', ']']).eq_ignore_ascii_case(text)
        }),
        // The table has only the set point of a range in SI, and no number of a list.
        Json::Object(range) => {
            range["set_point"].as_f64() == row["si_number"].as_f64().or(row["number"].as_f64())
        }
        Json::Array(_) => value.is_some(),
    }
}

#[test]
#[ignore = "needs the shared corpus and all features; `.ci/run` runs it"]
fn on_the_corpus_the_structs_say_what_the_properties_table_does() {
    let mut counts = BTreeMap::<_, usize>::new();
    for (name, mut model) in crate::documents::corpus() {
        let checks = BTreeMap::from_iter(checks_of(model.release()).iter().copied());
        let reported = Vec::from_iter(
            model
                .validate_concepts()
                .into_iter()
                .filter_map(|it| it.rule),
        );
        for ([id, set], rows) in property_rows(&model) {
            let Some(check) = checks.get(&*set) else {
                continue;
            };
            let object = model.by_file_id(&id).unwrap().id();
            let fields = match check(&mut model, object, None) {
                Ok(Json::Object(fields)) => fields,
                Ok(other) => panic!("{other}"),
                Err(error) => {
                    let named = rows
                        .iter()
                        .find(|(it, _)| error.message().contains(&format!("in {it}: ")));
                    let (property, row) = named.unwrap_or_else(|| panic!("{name}: {error}"));
                    // The table or the concept check must show the fault too.
                    let is_justified = match error.kind() {
                        ErrorKind::Unit => row["si_number"].is_null(),
                        _ => {
                            let has_several = row["kind"] == "enumerated"
                                && row["value"].as_str().unwrap().contains(',');
                            has_several || reported.contains(&format!("{set}.{property}"))
                        }
                    };
                    assert!(is_justified, "{name}: {error}");
                    *counts
                        .entry(format!("{:?} errors", error.kind()))
                        .or_default() += 1;
                    continue;
                }
            };
            *counts.entry("sets".into()).or_default() += 1;
            for (member, field) in &fields {
                let alike = || {
                    rows.iter()
                        .find(|(it, _)| it.replace('_', "").eq_ignore_ascii_case(member))
                };
                match rows.get(member).or_else(|| Some(alike()?.1)) {
                    Some(row) => assert!(agrees(field, row), "{name}: {field} but {row}"),
                    None => assert!(field.is_null(), "{name}: {set}.{member} of {id} is {field}"),
                }
                *counts.entry("values".into()).or_default() += usize::from(!field.is_null());
            }
        }
    }
    println!("{counts:#?}");
    assert!(counts["values"] > 1000, "{counts:#?}");
}
