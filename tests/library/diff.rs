use crate::support::*;
use ifcxml::{ChangeKind, DiffOptions, Format, Model, Release};
use pretty_assertions::assert_eq;

fn changes(after: &Model, tolerance: f64) -> Vec<String> {
    Model::open(PLANT_ROOM)
        .unwrap()
        .diff_with(after, &DiffOptions::new().tolerance(tolerance))
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn formats_ids_and_order_make_no_difference() {
    for seed in 0..8 {
        let text = samples::random_model(Release::Ifc4, seed, 60);
        let mut lines: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with('#'))
            .map(String::from)
            .collect();
        lines.reverse();
        let model = Model::from_bytes(&text).unwrap();
        let reversed = step(&lines.join("\n"));
        assert_eq!(
            model.diff(&through(&reversed, Format::Xml)),
            [],
            "seed {seed}"
        );
    }
    let renumbered = write(&Model::open(PLANT_ROOM).unwrap(), Format::Step).replace('#', "#70");
    assert_eq!(
        changes(&Model::from_bytes(renumbered).unwrap(), 0.0),
        [""; 0]
    );
}

#[test]
fn a_coordinate_is_reported_on_its_element_unless_it_is_within_tolerance() {
    let moved = plant_room_with("6.6 1 0", "6.6001 1 0");
    let expected = r#"changed IfcPump 1y7AG3BCxJeJXmDISWhBHM "Primary pump": ObjectPlacement.RelativePlacement.Location.Coordinates[0]: 6.6 -> 6.6001"#;
    assert_eq!(changes(&moved, 0.0), [expected]);
    assert_eq!(changes(&moved, 1e-5), [expected]);
    assert_eq!(changes(&moved, 1e-3), [""; 0]);
}

#[test]
fn a_property_is_reported_on_its_element() {
    let found = changes(&plant_room_with("\"48.5\"", "\"49\""), 0.0);
    assert_eq!(found.len(), 1, "{found:#?}");
    assert_has(
        &found[0],
        r#""Pump motor": Qto_ElectricMotorBaseQuantities.GrossWeight.WeightValue: 48.5 -> 49"#,
    );
}

#[test]
fn objects_are_matched_by_global_id() {
    let before = Model::open(PLANT_ROOM).unwrap();
    let after = plant_room_with("2K5kN1LZTSj1OLXdIWz47w", "2K5kN1LZTSj1OLXdIWz470");
    let found = before.diff(&after);
    let of = |kind| {
        found
            .iter()
            .filter(|change| change.kind == kind)
            .map(|change| change.global_id.as_deref().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (of(ChangeKind::Removed), of(ChangeKind::Added)),
        (
            vec!["2K5kN1LZTSj1OLXdIWz47w"],
            vec!["2K5kN1LZTSj1OLXdIWz470"]
        )
    );
}

#[test]
fn an_instance_that_nothing_owns_is_matched_by_content() {
    let points = |last: &str| {
        step(&format!(
            "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((0.,0.));{last}"
        ))
    };
    let found = points("").diff(&points("#3=IFCCARTESIANPOINT((0.,0.));"));
    assert_eq!(
        found
            .iter()
            .map(|change| (change.kind, change.entity))
            .collect::<Vec<_>>(),
        [(ChangeKind::Added, Some("IfcCartesianPoint"))]
    );
}

#[test]
fn a_list_has_an_order_and_a_set_has_none() {
    let model = |entity: &str, items: &str| {
        step(&format!(
            "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((1.,0.));#3={entity}(({items}));"
        ))
    };
    assert!(
        !model("IFCPOLYLINE", "#1,#2")
            .diff(&model("IFCPOLYLINE", "#2,#1"))
            .is_empty()
    );
    assert_eq!(
        model("IFCGEOMETRICSET", "#1,#2").diff(&model("IFCGEOMETRICSET", "#2,#1")),
        []
    );
}

#[test]
fn cycles_and_long_chains_finish() {
    let chain = |end: &str| {
        let links: String = (1..30_000)
            .map(|number| format!("#{number}=IFCLOCALPLACEMENT(#{},$);", number + 1))
            .collect();
        step(&format!("{links}#30000=IFCLOCALPLACEMENT({end},$);"))
    };
    assert_eq!(chain("#1").diff(&chain("#1")), []);
    assert!(!chain("$").diff(&chain("#1")).is_empty());
}

#[test]
fn a_material_is_reported_on_its_elements() {
    let found = changes(&plant_room_with("Cast iron", "Bronze"), 0.0);
    assert_eq!(found.len(), 3, "{found:#?}");
    assert!(
        found.iter().any(|change| change.contains("Pump motor")
            && change.ends_with(r#""Cast iron" -> "Bronze""#))
    );
}

#[test]
fn a_new_property_set_is_reported_on_its_element_too() {
    let wall = "#1=IFCWALL('0000000000000000000001',$,$,$,$,$,$,$,$);";
    let with_set = |id: u8, cost: u8| {
        step(&format!(
            "{wall}#2=IFCRELDEFINESBYPROPERTIES('000000000000000000002{id}',$,$,$,(#1),#3);
            #3=IFCPROPERTYSET('000000000000000000003{id}',$,'Mine',$,(#4));#4=IFCPROPERTYSINGLEVALUE('Cost',$,IFCINTEGER({cost}),$);"
        ))
    };
    let on_wall = |before: &Model, after: &Model| -> Vec<_> {
        before
            .diff(after)
            .iter()
            .filter_map(|change| {
                change
                    .to_string()
                    .strip_prefix("changed IfcWall 0000000000000000000001: ")
                    .map(String::from)
            })
            .collect()
    };
    assert_eq!(
        on_wall(&step(wall), &with_set(0, 12)),
        ["Mine.Cost: nothing -> 12"]
    );
    assert_eq!(
        on_wall(&with_set(0, 12), &step(wall)),
        ["Mine.Cost: 12 -> nothing"]
    );
    assert_eq!(
        on_wall(&with_set(0, 12), &with_set(1, 13)),
        ["Mine.Cost: 12 -> 13"]
    );
    assert_eq!(on_wall(&with_set(0, 12), &with_set(1, 12)), [""; 0]);
}

#[test]
fn what_has_only_lost_its_owner_is_not_added() {
    let wall = |placement: &str| {
        step(&format!(
            "#1=IFCWALL('0000000000000000000001',$,$,$,$,{placement},$,$,$);#2=IFCLOCALPLACEMENT($,$);"
        ))
    };
    let found = wall("#2").diff(&wall("$"));
    assert_eq!(
        found
            .iter()
            .map(|change| change.path.as_deref())
            .collect::<Vec<_>>(),
        [Some("ObjectPlacement")]
    );
}

#[test]
fn a_new_property_is_reported_on_an_object_whose_global_id_a_set_has_too() {
    let old = crate::support::step(
        "#1=IFCPROPERTYSET('0000000000000000000001',$,'A',$,(#3));#2=IFCWALL('0000000000000000000001',$,$,$,$,$,$,$,$);
        #3=IFCPROPERTYSINGLEVALUE('P',$,$,$);",
    );
    let mut new = old.clone();
    new.set_property(new.by_file_id("#2").unwrap().id(), "B", "Q", 1)
        .unwrap();
    let lines = Vec::from_iter(old.diff(&new).iter().map(ToString::to_string));
    crate::support::assert_has(&lines.join("\n"), "B.Q: nothing -> 1");
}
