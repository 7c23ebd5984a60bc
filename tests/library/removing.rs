//! `remove_deep`.

use crate::support::editing::*;
use crate::support::{data, first};
use ifcxml::ErrorKind::{StillReferenced, WouldInvalidate};
use ifcxml::{Model, NewValue, Release};

/// The file ids that `remove_deep` takes from the model.
fn removed(model: &mut Model, number: u32) -> Vec<u32> {
    let numbers = |model: &Model| {
        let ids = model.instances().filter_map(|instance| instance.file_id());
        Vec::from_iter(ids.map(|id| id[1..].parse::<u32>().unwrap()))
    };
    let mut gone = numbers(model);
    model.remove_deep(id(model, number)).unwrap();
    assert_sound(model);
    let left = numbers(model);
    gone.retain(|number| !left.contains(number));
    gone
}

#[test]
fn an_object_goes_with_what_only_it_uses() {
    let mut model = cabin();
    let west = [
        15, 40, 41, 42, 43, 44, 45, 60, 61, 62, 63, 64, 65, 66, 67, 68, 106, 107, 108,
    ];
    assert_eq!(removed(&mut model, 40), west);
    // The last wall takes the set, the layers and the layer assignment, but not what the door's type has.
    assert_eq!(
        removed(&mut model, 50),
        [
            46, 47, 48, 50, 51, 52, 53, 54, 90, 103, 104, 105, 111, 112, 113
        ]
    );
    assert_eq!(removed(&mut model, 70), [35, 70, 71, 72, 73, 74, 75, 78]);
    assert_eq!(
        removed(&mut model, 79),
        [
            14, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 100, 101, 102, 110, 114
        ]
    );
    assert_eq!(count(&model, "IfcGeometricRepresentationSubContext"), 1);
}

#[test]
fn a_type_leaves_the_shape_that_its_occurrences_use() {
    assert_eq!(removed(&mut cabin(), 79), [78, 79, 100, 102, 114]);
}

#[test]
fn others_keep_their_place_in_the_world_in_every_release() {
    for release in RELEASES {
        for name in ["Opening", "Wall", "Storey", "Building"] {
            let mut model = hut(release);
            let before = named(&model, "Door").world_placement().unwrap();
            model.remove_deep(named(&model, name).id()).unwrap();
            assert_eq!(
                named(&model, "Door").world_placement().unwrap(),
                before,
                "{name}"
            );
            let placed = count(&model, "IfcProduct") - count(&model, "IfcBuilding");
            assert_eq!(count(&model, "IfcLocalPlacement"), placed, "{name}");
            assert_sound(&model);
        }
    }
}

#[test]
fn parts_and_ports_go_too() {
    let mut model = Model::open(crate::support::PLANT_ROOM).unwrap();
    let generator = first(&model, "IfcElectricGenerator");
    let engine = generator.parts()[0];
    let mut expected = [vec![generator, engine], generator.ports(), engine.ports()].concat();
    expected.sort_by_key(|object| object.id());
    let expected = Vec::from_iter(expected.into_iter().map(|object| object.id()));
    let mut gone = model
        .remove_deep(first(&model, "IfcElectricGenerator").id())
        .unwrap();
    gone.sort();
    assert_eq!(gone, expected);
    assert_eq!(model.validate().findings(), []);
}

#[test]
fn a_group_goes_with_its_last_member_only_where_it_must() {
    for (release, left) in [(Release::Ifc2x3, 0), (Release::Ifc4, 1)] {
        let mut model = hut(release);
        let door = named(&model, "Door").id();
        let group = model.create("IfcGroup", [("Name", "Exits")]).unwrap();
        let ends = [
            ("RelatingGroup", NewValue::from(group)),
            ("RelatedObjects", [door].into()),
        ];
        model.create("IfcRelAssignsToGroup", ends).unwrap();
        model.remove_deep(door).unwrap();
        assert_eq!(count(&model, "IfcGroup"), left);
        assert_sound(&model);
    }
}

#[test]
fn a_set_that_a_library_declares_stays() {
    let library =
        "#200=IFCPROJECTLIBRARY(@,$,'L',$,$,$,$,$,$);#201=IFCRELDECLARES(@,$,$,$,#200,(#106));";
    let mut model = cabin_with(&[], library);
    assert!(!removed(&mut model, 40).contains(&106));
}

#[test]
fn what_others_cannot_do_without_is_refused() {
    let mut model = cabin_with(
        &[],
        "#200=IFCGRID(@,$,'Grid',$,$,#31,$,(#201),(#202),$,$);
        #201=IFCGRIDAXIS('A',#203,.T.);#202=IFCGRIDAXIS('1',#203,.T.);
        #203=IFCPOLYLINE((#48,#85));#204=IFCVIRTUALGRIDINTERSECTION((#201,#202),(0.,0.));
        #205=IFCGRIDPLACEMENT(#204,$);#206=IFCCOLUMN(@,$,'Column',$,$,#205,$,$,$);
        #210=IFCWALLELEMENTEDCASE(@,$,'Stud wall',$,$,$,$,$,$);#211=IFCMEMBER(@,$,'Stud',$,$,$,$,$,$);
        #212=IFCRELAGGREGATES(@,$,$,$,#210,(#211));",
    );
    assert_sound(&model);
    let cases = [
        (200, WouldInvalidate, "IfcGridAxis.WR2"),
        (211, WouldInvalidate, "Stud wall"),
        (1, StillReferenced, "units"),
        (71, StillReferenced, "Front door"),
    ];
    for (number, kind, part) in cases {
        assert_refused(&mut model, kind, part, |model| {
            model.remove_deep(id(model, number))
        });
    }
    assert_eq!(removed(&mut model, 206), [204, 205, 206]);
    assert_eq!(removed(&mut model, 200), [200, 201, 202, 203]);
}

#[test]
fn what_kept_text_refers_to_stays() {
    let mut model = cabin_with(&[], "#200=IFCMYSTERY(#107,#60);");
    let before = data(&model);
    let error = model.remove_deep(id(&model, 40)).unwrap_err();
    assert!(error.message().contains("Doorway"), "{error}");
    assert_eq!(data(&model), before);
    model.remove_deep(id(&model, 106)).unwrap();
    assert!(model.by_file_id("#107").is_some());
}
