//! `split`.

use crate::support::editing::*;
use ifcxml::{Release, WarningKind};
use pretty_assertions::assert_eq;

/// The pipe is on a second storey, and there is a fan in none.
const UPSTAIRS: &str =
    "#40=IFCBUILDINGSTOREY('0M00000000000000000040',$,'l0',$,$,$,$,$,.ELEMENT.,3.);
#41=IFCRELCONTAINEDINSPATIALSTRUCTURE('0M00000000000000000041',$,$,$,(#21),#40);
#42=IFCFAN('0M00000000000000000042',$,'F1',$,$,$,$,$,$);
#43=IFCMATERIAL('Spare',$,$);";

#[test]
fn each_storey_has_its_part_of_a_system_and_merging_gives_the_whole_again() {
    let changes = [
        ("(#20,#21),#12", "(#20),#12"),
        ("#10,(#12)", "#10,(#12,#40)"),
    ];
    let model = sample_with("mep", &changes, UPSTAIRS);
    let (parts, warnings) = model.split().unwrap();
    assert_eq!(
        Vec::from_iter(parts.iter().map(|it| &it.name)),
        ["L0", "l0-2", "no-storey"]
    );
    assert!(said(&warnings, WarningKind::LeftBehind).ends_with("\n  1 IfcRelConnectsPorts"));
    assert_eq!(
        sorted_names(named(&parts[1].model, "LTHW").members()),
        ["S1"]
    );
    assert_eq!(
        ["IfcFan", "IfcMaterial", "IfcBuildingStorey"].map(|it| count(&parts[2].model, it)),
        [1, 1, 0]
    );

    let mut whole = parts[0].model.clone();
    for part in &parts {
        assert_sound(&part.model);
        whole.merge(&part.model).unwrap();
    }
    let changes = Vec::from_iter(model.diff(&whole).into_iter().map(|it| it.entity));
    assert_eq!(changes, [Some("IfcRelConnectsPorts")]);
}

#[test]
fn a_door_that_is_on_a_storey_only_through_its_wall_is_in_that_storeys_part() {
    let (parts, _) = sample("elemented-wall").split().unwrap();
    assert_eq!((parts.len(), count(&parts[0].model, "IfcDoor")), (1, 1));
}

#[test]
fn with_one_storey_the_part_is_the_whole_in_every_release() {
    for &release in Release::ALL {
        let mut model = hut(release);
        model.create("IfcMaterial", [("Name", "Spare")]).unwrap();
        let (parts, warnings) = model.split().unwrap();
        assert_eq!((parts.len(), warnings), (1, vec![]), "{release}");
        assert_eq!(model.diff(&parts[0].model), [], "{release}");
    }
}

#[test]
fn the_elements_of_a_storey_within_a_storey_are_in_its_part_alone() {
    let nesting = "#44=IFCRELAGGREGATES('0M00000000000000000044',$,$,$,#12,(#40));";
    let model = sample_with(
        "mep",
        &[("(#20,#21),#12", "(#20),#12")],
        &[UPSTAIRS, nesting].concat(),
    );
    let (parts, _) = model.split().unwrap();
    assert_eq!(
        Vec::from_iter(parts.iter().map(|it| count(&it.model, "IfcPipeSegment"))),
        [0, 1, 0]
    );
}
