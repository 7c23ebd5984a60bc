//! Selections, and the schedule.

use crate::support::editing::*;
use crate::support::tables::{columns_of, export};
use ifcxml::{ErrorKind, Model, NewValue, Selection, Table, TableFormat};

fn names(model: &Model, selection: ifcxml::Result<Selection>) -> String {
    let objects = model.select(&selection.unwrap());
    Vec::from_iter(objects.iter().filter_map(|object| object.name())).join(", ")
}

#[test]
fn values_of_one_kind_are_alternatives_and_kinds_must_all_hold() {
    let mut model = cabin();
    model
        .set_property(id(&model, 50), "A.B", "C=D", ["x", "y=z"])
        .unwrap();
    let all = Selection::new;
    let door = model.by_file_id("#70").unwrap().global_id().unwrap();
    let cases = [
        (
            all().entity("ifcbuildingelement"),
            "West wall, South wall, Front door",
        ),
        (
            all()
                .entity("IfcDoorType")
                .and_then(|it| it.entity("IfcDoor")),
            "Front door, Plank door 900",
        ),
        (all().entity("IfcRoad"), ""),
        (
            Ok(all().storey("Ground floor")),
            "West wall, South wall, Doorway, Front door",
        ),
        (Ok(all().id(door).id("#40")), "West wall, Front door"),
        (all().id(door).id("#40").entity("IfcWall"), "West wall"),
        (
            all().condition("Pset_DoorCommon.IsExternal=TRUE"),
            "Front door",
        ),
        (
            all()
                .include_types()
                .condition("Pset_DoorCommon.FireRating=EI30"),
            "Front door, Plank door 900",
        ),
        (all().condition("Pset_DoorCommon.FireRating=ei30"), ""),
        (
            all().condition("Qto_WallBaseQuantities.Length=4e3"),
            "West wall",
        ),
        (all().condition("A.B.C=D=y=z"), "South wall"),
    ];
    for (selection, expected) in cases {
        assert_eq!(names(&model, selection), expected);
    }
}

#[test]
fn a_slip_in_a_selection_is_noticed() {
    assert!(
        Selection::new()
            .entity("IfcDor")
            .unwrap_err()
            .message()
            .contains("perhaps IfcDoor")
    );
    assert_eq!(
        Selection::new().entity("IfcMaterial").unwrap_err().kind(),
        ErrorKind::Usage
    );
    assert_eq!(
        Selection::new()
            .condition("IsExternal=true")
            .unwrap_err()
            .kind(),
        ErrorKind::Usage
    );
    let selection = Selection::new()
        .storey("Ground Floor")
        .storey("Ground floor")
        .id("#12");
    let selection = selection
        .condition("Pset_WallCommon.External=true")
        .unwrap();
    let misses = selection.misses(&cabin());
    assert_eq!(
        Vec::from_iter(misses.iter().map(|(value, _)| *value)),
        ["Ground Floor", "#12", "Pset_WallCommon.External=true"]
    );
    assert!(misses[0].1.ends_with("perhaps Ground floor is meant"));
}

#[test]
fn relations_are_kept_by_either_end() {
    let model = cabin();
    let mut lines = Vec::new();
    let fill = |table: &mut ifcxml::TableWriter<'_>| table.add_only("", &model, [id(&model, 60)]);
    Table::Relations
        .write(TableFormat::JsonLines, &mut lines, fill)
        .unwrap();
    assert_eq!(
        columns_of(&lines, "relating_id related_id"),
        ["i40|i60", "i60|i70"]
    );
}

#[test]
fn a_schedule_has_a_column_for_each_property_and_unit_of_any_model() {
    let mut first = cabin();
    first
        .set_property(id(&first, 40), "=Set,\"", "Mixed", 1.5)
        .unwrap();
    first
        .set_property(id(&first, 50), "=Set,\"", "Mixed", "=1+1")
        .unwrap();
    first
        .set_property(id(&first, 50), "Pset_WallCommon", "Status", "NEW")
        .unwrap();
    let second = cabin_with(&[(".MILLI.", "$")], "");
    let mut csv = Vec::new();
    let rows = Table::Schedule.write(TableFormat::Csv, &mut csv, |table| {
        Ok(
            table.add_only("a", &first, [id(&first, 40), id(&first, 50)])?
                + table.add_only("b", &second, [id(&second, 40)])?,
        )
    });
    assert_eq!(rows.unwrap(), 3);
    let text = String::from_utf8(csv).unwrap();
    let after_name = Vec::from_iter(text.lines().map(|line| line.splitn(5, ',').last().unwrap()));
    assert_eq!(
        after_name,
        [
            "name,type,storey,\"'=Set,\"\".Mixed\",Pset_WallCommon.IsExternal,Pset_WallCommon.LoadBearing,\
             Pset_WallCommon.Status,Qto_WallBaseQuantities.Length [m],Qto_WallBaseQuantities.Length [mm]",
            "West wall,,Ground floor,1.5,true,true,,,4000",
            "South wall,,Ground floor,'=1+1,true,true,NEW,,",
            "West wall,,Ground floor,,true,true,,4000,",
        ]
    );
}

#[test]
fn a_schedule_drops_no_namesake_and_no_digit() {
    let mut model = cabin_with(
        &[],
        "#200=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.F.),$);
        #201=IFCPROPERTYSET(@,$,'Pset_WallCommon',$,(#200));#202=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#40),#201);",
    );
    model
        .set_property(
            id(&model, 40),
            "S",
            "Serial",
            NewValue::Integer(9_007_199_254_740_993),
        )
        .unwrap();
    let lines = export(Table::Schedule, TableFormat::JsonLines, &model);
    let rows = columns_of(&lines, "name Pset_WallCommon.LoadBearing S.Serial");
    assert_eq!(rows[3], r#"West wall|["true","false"]|9007199254740993"#);
}
