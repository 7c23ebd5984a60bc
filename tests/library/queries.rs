//! Queries: `Selection::query`.

use crate::support::assert_has;
use crate::support::editing::*;
use ifcxml::{ErrorKind, LengthUnit, Model, NewValue, Selection};
use proptest::prelude::*;
use proptest::strategy::ValueTree;

fn taken(model: &Model, query: &str) -> String {
    let objects = model.select(&query.parse().unwrap());
    Vec::from_iter(objects.iter().filter_map(|object| object.name())).join(", ")
}

fn assert_takes(model: &Model, cases: &[(&str, &str)]) {
    for (query, expected) in cases {
        assert_eq!(taken(model, query), *expected, "{query}");
    }
}

fn misses(model: &Model, query: &str) -> Vec<String> {
    let selection: Selection = query.parse().unwrap();
    let misses = selection.misses(model).into_iter();
    misses.map(|(_, sentence)| sentence).collect()
}

const WALLS: &str = "West wall, South wall";

#[test]
fn entities_and_ids_add_and_filters_narrow_from_left_to_right() {
    let cases = [
        ("IfcWall", WALLS),
        ("ifcdoor,IfcRoad", "Front door"),
        ("IfcElement, ! IfcWall, !IfcFeatureElement", "Front door"),
        ("IfcWall, ! 11sAZiNmzntP8K1HhEwzPM", "South wall"),
        ("2jDpBcQ$LiPxVPW2maoSa1, IfcProject", "Cabin, Front door"),
        ("IfcWall, Name*=West, IfcDoor", "West wall, Front door"),
        ("IfcWall, IfcDoor, Name*=West", "West wall"),
        ("IfcWall, Name*=West + IfcDoor", "West wall, Front door"),
        ("IfcWall+IfcWall", WALLS),
        // Without an entity it starts from the products and their types, so not from the project.
        ("Name=Cabin", "Cabin"),
        ("Name*=door", "Front door, Plank door 900"),
        ("! IfcElement, ! IfcSpatialElement", "Plank door 900"),
    ];
    assert_takes(&cabin(), &cases);
}

#[test]
fn each_comparison_holds_as_its_sign_says() {
    let cases = [
        ("IfcDoor, OverallWidth=900", "Front door"),
        ("IfcDoor, OverallWidth > 900", ""),
        ("IfcDoor, OverallWidth>=900.0000000001", "Front door"),
        ("IfcDoor, OverallWidth<\"900.5\"", "Front door"),
        ("IfcDoor, OverallWidth<=8.9e+2", ""),
        ("IfcWall, IfcDoor, OverallWidth!=900", WALLS),
        ("IfcWall, IfcDoor, Tag=NULL", WALLS),
        ("IfcWall, IfcDoor, Tag!=NULL", "Front door"),
        ("IfcWall, Name=\"NULL\"", ""),
        ("IfcWall, Name!*=th", "West wall"),
        ("IfcWall, Name=/S.*/", "South wall"),
        ("IfcWall, Name=/wall/", ""),
        ("IfcWall, Name!=/W/", "South wall"),
        ("IfcWall, Name=\"West wall\"", "West wall"),
        ("IfcWall, Name=\"west wall\"", ""),
        ("IfcDoor, PredefinedType=door", "Front door"),
        ("IfcBuilding, IfcWall, Representation!=NULL", WALLS),
    ];
    assert_takes(&cabin(), &cases);
}

#[test]
fn a_property_is_the_object_s_own_or_its_type_s() {
    let mut model = cabin();
    let [west, south] = [40, 50].map(|it| id(&model, it));
    let date = |text| NewValue::typed("IfcDate", text);
    let values = [
        (west, "Pset_WallCommon", "FireRating", "90".into()),
        (west, "My \"set\"", "A.B", ["x", "y"].into()),
        (west, "Site", "Built", date("2026-01-31")),
        (south, "Site", "Built", date("2025-12-01")),
        (south, "Pset_WallCommon", "IsExternal", false.into()),
    ];
    for (wall, set, name, value) in values {
        model.set_property(wall, set, name, value).unwrap();
    }
    let cases = [
        ("IfcDoor, Pset_DoorCommon.FireRating=EI30", "Front door"),
        (
            "IfcElement, /Pset_.*Common/.IsExternal=TRUE",
            "West wall, Front door",
        ),
        ("IfcWall, Pset_WallCommon.IsExternal=false", "South wall"),
        ("IfcWall, Pset_WallCommon.IsExternal!=TRUE", "South wall"),
        ("IfcWall, Pset_WallCommon.FireRating=NULL", "South wall"),
        ("IfcElement, /.*/./Fire/ != NULL", "West wall, Front door"),
        ("Pset_WallCommon.FireRating>=60", "West wall"),
        (r#""My \"set\"".A.B=y"#, "West wall"),
        (r#"IfcWall, "My \"set\""."A.B"!=x"#, "South wall"),
        ("Site.Built<2026-01-01", "South wall"),
    ];
    assert_takes(&model, &cases);
}

#[test]
fn related_things_are_known_by_their_names() {
    let mut model = cabin();
    let [wall, door] = [40, 70].map(|it| id(&model, it));
    let zone = model.create("IfcGroup", [("Name", "Phase 1")]).unwrap();
    model.assign_to_group(zone, [wall]).unwrap();
    model.classify(door, "Uniclass", "Pr_30_59").unwrap();
    model
        .set_attribute(id(&model, 110), "Category", "wood")
        .unwrap();
    let cases = [
        ("type=/Plank/", "Front door, Plank door 900"),
        ("IfcWall, IfcDoor, type=NULL", WALLS),
        ("IfcDoor, type=04XJ8Ul3kXX$pld2_4McjW", "Front door"),
        ("IfcDoor, type=/04/", ""),
        ("IfcWall, material=Spruce, material=wood", WALLS),
        ("IfcElement, material=NULL", "Doorway"),
        ("classification=/Pr_/", "Front door"),
        ("group=\"Phase 1\"", "West wall"),
        ("IfcWall, group=NULL", "South wall"),
        ("IfcWall, location=Cabin, location=\"Ground floor\"", WALLS),
        ("IfcSpatialElement, location=NULL", "Cabin"),
        ("parent=\"West wall\"", "Doorway, Front door"),
        (
            "IfcSpatialElement, parent=1hnTZbvpV4tGU7AolFEkBT",
            "Cabin, Ground floor",
        ),
    ];
    assert_takes(&model, &cases);
}

#[test]
fn a_number_with_a_unit_means_the_same_in_every_model() {
    for unit in [LengthUnit::Millimetre, LengthUnit::Metre, LengthUnit::Foot] {
        let mut model = cabin();
        model.convert_length_unit(unit).unwrap();
        let cases = [
            ("OverallWidth=900mm", "Front door"),
            ("OverallWidth>900mm", ""),
            ("OverallWidth>=0.9 m, OverallWidth<3ft", "Front door"),
            ("Qto_WallBaseQuantities.Length=400cm", "West wall"),
        ];
        assert_takes(&model, &cases);
    }
}

#[test]
fn a_value_that_cannot_be_compared_is_told_of() {
    let mut model = cabin();
    let [west, south, door] = [40, 50, 70].map(|it| id(&model, it));
    model.set_property(west, "A", "Width", 950.0).unwrap();
    model.set_property(south, "A", "Width", "wide").unwrap();
    let length = NewValue::typed("IfcLengthMeasure", 950.0);
    model.set_property(door, "A", "Width", length).unwrap();
    let doubts = |query: &str| {
        model
            .select_with_doubts(&query.parse().unwrap())
            .1
            .join("\n")
    };
    assert_eq!(taken(&model, "A.Width>900mm"), "Front door");
    assert_has(&doubts("A.Width>900mm"), "with 2 values, such as 950");
    assert_has(&doubts("A.Width>900mm"), "the model gives no unit");
    assert_has(&doubts("IfcDoor, A.Width>9kg"), "measures something else");
    assert_has(&doubts("IfcDoor, A.Width=wide"), "which is a number");
    assert_has(&doubts("Pset_WallCommon.IsExternal=yes"), "only TRUE");
    assert_eq!(doubts("IfcDoor, A.Width>900mm"), "");
}

#[test]
fn a_mistake_is_an_error_with_its_place_and_the_nearest_word() {
    let cases = [
        ("IfcWall, IfcDor", 10, "perhaps IfcDoor"),
        ("Wall", 1, "perhaps IfcWall"),
        ("IfcWall, Nme=x", 10, "perhaps Name"),
        ("name=x", 1, "perhaps Name"),
        ("materal=x", 1, "perhaps material"),
        ("storey=x", 1, "perhaps location"),
        ("FireRating=x", 1, "needs its set"),
        ("IfcMaterial", 1, "no object or type"),
        ("Name=Tür 3", 10, "double quotes"),
        ("Name='a'", 6, "double quotes"),
        ("Name=\"a", 6, "closing \" is missing"),
        ("Name=/(/", 6, "pattern cannot be used"),
        ("Name=/(?=a)/", 6, "look-around"),
        ("Name==a", 5, "no such sign"),
        ("Name>a", 6, "no number"),
        ("Name>NULL", 6, "only with = and !="),
        ("Name!=null", 7, "write NULL"),
        ("Name=", 6, "a value must come next"),
        ("A.B", 4, "must come next"),
        ("! Name=a", 1, "use !="),
        ("IfcWall and Name=a", 9, "a comma stands for"),
        ("(IfcWall)", 1, "brackets are not supported"),
        ("IfcWall,", 9, "at the end"),
        ("", 1, "at the end"),
        ("OverallWidth>900mn", 14, "\"mn\" is not known; perhaps"),
        ("OverallWidth=wide", 14, "OverallWidth is a number"),
        ("OverallWidth>0,9", 16, "decimal point"),
        ("OverallWidth>9kg", 14, "measures something else"),
        (
            "Qto_WallBaseQuantities.NetVolume>9m2",
            34,
            "IfcVolumeMeasure",
        ),
        (
            "IfcWall, query:types.count=0",
            10,
            "query: filters are not supported",
        ),
    ];
    for (query, column, part) in cases {
        let error = query.parse::<Selection>().unwrap_err();
        assert_has(error.message(), part);
        assert_eq!(
            (error.kind(), error.column()),
            (ErrorKind::Usage, Some(column)),
            "{query}"
        );
    }
}

#[test]
fn a_name_that_the_model_lacks_is_a_miss() {
    let model = cabin();
    let cases = [
        (
            "Pset_WallCommon.FireRatng=NULL",
            "perhaps Pset_WallCommon.FireRating",
        ),
        (
            "Pset_DorCommon.FireRating=EI30",
            "perhaps Pset_DoorCommon.FireRating",
        ),
        (
            "Pset_WallCommon.FireRating=60",
            "no object has the property",
        ),
        ("location=\"Ground flor\"", "perhaps Ground floor"),
        ("PredefinedType!=DOR", "perhaps DOOR"),
        ("Name=Front*", "no wildcard"),
        ("material!=spruce", "perhaps Spruce"),
        ("IfcWall, ! 0000000000000000000000", "no object has the id"),
    ];
    for (query, part) in cases {
        assert_has(&misses(&model, query).concat(), part);
    }
    let sound = "Pset_WallCommon.FireRating=NULL, material=Spruce, /Qto/.Length>1";
    assert_eq!(misses(&model, sound), [""; 0]);
    let condition = Selection::new().condition("A.B>=1").unwrap();
    assert_has(&condition.misses(&model)[0].1, "--select");
}

#[test]
fn no_text_makes_a_query_panic() {
    let words = [
        "IfcWall",
        "Name",
        "OverallWidth",
        "type",
        "A",
        ".",
        ",",
        "+",
        "!",
        "=",
        ">",
        "*=",
        "\"",
        "/",
        "\\",
        " ",
        "\n",
        "NULL",
        "9",
        "e",
        "-",
        "mm",
        "²",
        "^",
        "ü",
        "[",
        "(",
        "2026-01-01",
    ];
    let model = cabin();
    let text = prop::collection::vec(prop::sample::select(words.to_vec()), 0..9);
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let mut accepted = 0;
    for _ in 0..3000 {
        let text = text.new_tree(&mut runner).unwrap().current().concat();
        match format!("IfcWall, Name{text}").parse::<Selection>() {
            Ok(selection) => accepted += 1 + model.select(&selection).len(),
            Err(error) => assert!(error.column().is_some(), "{text}"),
        }
    }
    assert!(accepted > 20, "{accepted}");
}
