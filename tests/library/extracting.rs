//! `extract`.

use crate::support::editing::*;
use crate::support::tables::rows;
use crate::support::{PLANT_ROOM, assert_has, data};
use ifcxml::{ErrorKind, Model, Table};

fn numbers(model: &Model) -> Vec<u32> {
    let ids = model.instances().filter_map(|instance| instance.file_id());
    ids.map(|id| id[1..].parse().unwrap()).collect()
}

#[test]
fn a_door_brings_its_type_style_material_and_places_but_not_its_wall() {
    let model = cabin();
    let part = model.extract([id(&model, 70)]).unwrap();
    let context = [
        1, 2, 3, 4, 5, 6, 10, 11, 12, 13, 14, 20, 21, 22, 23, 24, 30, 31, 32, 33, 34, 35,
    ];
    let own = [
        70, 71, 72, 73, 74, 75, 78, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 100, 101, 102, 110,
        114,
    ];
    assert_eq!(numbers(&part), [&context[..], &own].concat());
    assert_eq!(
        named(&part, "Front door").world_placement().unwrap(),
        named(&model, "Front door").world_placement().unwrap()
    );
    assert_sound(&part);
}

#[test]
fn a_wall_brings_its_opening_and_lists_are_cut_to_what_is_there() {
    let model = cabin();
    let part = model.extract([id(&model, 40)]).unwrap();
    let text = data(&part).join("\n");
    assert_has(
        &text,
        "#90=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#44),$);",
    );
    assert_has(&text, "(#40),#103);");
    assert_eq!(
        [
            count(&part, "IfcOpeningElement"),
            count(&part, "IfcDoor"),
            count(&part, "IfcWall")
        ],
        [1, 0, 1]
    );
    assert_sound(&part);
}

#[test]
fn a_storey_brings_all_that_is_on_it() {
    let model = cabin();
    assert_eq!(
        data(&model.extract([id(&model, 30)]).unwrap()),
        data(&model)
    );
}

#[test]
fn each_object_has_the_rows_that_it_had() {
    for model in [cabin(), Model::open(PLANT_ROOM).unwrap()] {
        for object in model.instances_of("IfcObjectDefinition").unwrap() {
            let part = model.extract([object]).unwrap();
            assert_eq!(part.validate().findings(), [], "{object}");
            for (table, columns) in [
                (
                    Table::Elements,
                    "id type container storey materials classifications",
                ),
                (Table::Properties, "id set property value unit source"),
                (Table::Materials, "id material thickness thickness_unit"),
            ] {
                let start = format!("{}|", object.file_id().unwrap_or_default());
                let own = |model| {
                    Vec::from_iter(
                        rows(table, model, columns)
                            .into_iter()
                            .filter(|row| row.starts_with(&start)),
                    )
                };
                assert_eq!(own(&part), own(&model), "{object}");
            }
        }
    }
}

#[test]
fn every_release_gives_a_valid_part_with_the_object_in_place() {
    for release in RELEASES {
        let model = hut(release);
        for name in ["Door", "Opening", "Wall"] {
            let part = model.extract([named(&model, name)]).unwrap();
            assert_eq!(position(named(&part, name)), position(named(&model, name)));
            assert_sound(&part);
        }
    }
}

#[test]
fn a_door_that_is_on_its_storey_only_through_its_wall_brings_that() {
    let model = cabin_with(&[("(#40,#50,#70)", "(#40,#50)")], "");
    let part = model.extract([id(&model, 70)]).unwrap();
    assert_eq!(
        named(&part, "Front door").storey().unwrap().name(),
        Some("Ground floor")
    );
    assert_eq!(count(&part, "IfcWall"), 1);
}

#[test]
fn a_relationship_comes_only_with_both_its_ends_and_a_group_with_any_member() {
    let model = cabin_with(
        &[],
        "#200=IFCRELCONNECTSELEMENTS(@,$,$,$,$,#40,#50);
        #201=IFCGROUP(@,$,'Walls',$,$);#202=IFCRELASSIGNSTOGROUP(@,$,$,$,(#40,#50),$,#201);",
    );
    let has = |chosen: &[u32]| {
        let part = model
            .extract(chosen.iter().map(|number| id(&model, *number)))
            .unwrap();
        assert_sound(&part);
        Vec::from_iter(numbers(&part).into_iter().filter(|number| *number >= 200))
    };
    assert_eq!(
        [has(&[40]), has(&[40, 50]), has(&[201])],
        [vec![201, 202], vec![200, 201, 202], vec![200, 201, 202]]
    );
}

#[test]
fn kept_text_comes_with_what_refers_to_it() {
    let model = cabin_with(
        &[
            (
                "#70=IFCDOOR(",
                "#200=IFCMYSTERYSHAPE(#48);#201=IFCRIDDLE(#47);#70=IFCDOOR(",
            ),
            ("(#74)", "(#74,#200)"),
        ],
        "",
    );
    let text = data(&model.extract([id(&model, 70)]).unwrap()).join("\n");
    assert_has(&text, "#200=IFCMYSTERYSHAPE(#48);");
    assert_has(&text, "#48=IFCCARTESIANPOINT");
    assert!(!text.contains("RIDDLE"));
}

#[test]
fn only_objects_of_this_model_can_be_extracted() {
    let model = cabin();
    assert_eq!(
        model.extract([id(&model, 12)]).unwrap_err().kind(),
        ErrorKind::Type
    );
    assert_eq!(
        model.extract([id(&cabin(), 70)]).unwrap_err().kind(),
        ErrorKind::NotFound
    );
}
