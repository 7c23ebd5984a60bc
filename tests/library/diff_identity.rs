//! How `diff` tells equal things apart, and matches what has lost its GlobalId.

use crate::support::*;
use ifcxml::{DiffOptions, Format, Model, Release};
use pretty_assertions::assert_eq;

/// Each change as the name, or else the kind and entity, and then the path and the values.
fn changes(before: &Model, after: &Model, is_by_content: bool) -> Vec<String> {
    let changes = before.diff_with(after, &DiffOptions::new().by_content(is_by_content));
    let line = |change: ifcxml::Change| match (change.name, change.path) {
        (Some(name), Some(path)) => {
            format!(
                "{name} {path} {} {}",
                change.before.unwrap_or_default(),
                change.after.unwrap_or_default()
            )
        }
        _ => format!("{} {}", change.kind, change.entity.unwrap()),
    };
    changes.into_iter().map(line).collect()
}

fn between(common: &str, before: &str, after: &str) -> Vec<String> {
    let [before, after] = [before, after].map(|own| rooted("IFC4", &[common, own].concat()));
    changes(&before, &after, false)
}

/// The piles `a` and `b`, numbered `#10` and `#20`, with the equal solids `#13` and `#23`.
fn piles() -> String {
    let pile = |n: u8, name: &str| {
        format!(
            "#{n}0=IFCPILE(@,$,'{name}',$,$,#{n}4,#{n}1,$,$,$);#{n}1=IFCPRODUCTDEFINITIONSHAPE($,$,(#{n}2));
            #{n}2=IFCSHAPEREPRESENTATION($,$,$,(#{n}3));#{n}3=IFCSPHERE($,1.);#{n}4=IFCLOCALPLACEMENT($,$);"
        )
    };
    pile(1, "a") + &pile(2, "b")
}

#[test]
fn equal_geometry_is_told_apart_by_its_owner() {
    let style = |item| format!("#1=IFCSTYLEDITEM({item},$,'rust');");
    assert_eq!(
        between(&piles(), &style("#13"), &style("#23")),
        [
            r#"a Representation.Representations[0].Items[0].StyledByItem IfcStyledItem "rust" "#,
            r#"b Representation.Representations[0].Items[0].StyledByItem  IfcStyledItem "rust""#
        ]
    );
    let layers = |old, new| {
        format!(
            "#1=IFCPRESENTATIONLAYERASSIGNMENT('old',$,({old}),$);#2=IFCPRESENTATIONLAYERASSIGNMENT('new',$,({new}),$);"
        )
    };
    assert_eq!(
        between(&piles(), &layers("#12", "#22"), &layers("#22", "#12")),
        [
            r#"a Representation.Representations[0].LayerAssignment.Name "old" "new""#,
            r#"b Representation.Representations[0].LayerAssignment.Name "new" "old""#
        ]
    );
    let aspect = |shape| format!("#1=IFCSHAPEASPECT($,'tip',$,.T.,{shape});");
    assert_eq!(between(&piles(), &aspect("#11"), &aspect("#21")).len(), 2);
}

#[test]
fn equal_materials_and_placements_are_told_apart_too() {
    let materials = "#1=IFCMATERIAL('Pine',$,$);#2=IFCMATERIAL('Pine',$,$);
        #3=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#10),#1);#4=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#20),#2);";
    let wet = |material| format!("#5=IFCMATERIALPROPERTIES('Wet',$,$,{material});");
    let found = between(&(piles() + materials), &wet("#1"), &wet("#2"));
    assert_eq!(
        found[0],
        r#"a HasAssociations.RelatingMaterial.HasProperties IfcMaterialProperties "Wet" "#
    );
    let cap =
        |base| format!("#1=IFCFOOTING(@,$,'cap',$,$,#2,$,$,$);#2=IFCLOCALPLACEMENT({base},$);");
    let mixed = |material| {
        format!("#5=IFCMATERIALRELATIONSHIP($,$,{material},(#6),$);#6=IFCMATERIAL('Glue',$,$);")
    };
    assert_eq!(
        between(&(piles() + materials), &mixed("#1"), &mixed("#2")),
        ["changed IfcMaterialRelationship"]
    );
    let found = between(&piles(), &cap("#14"), &cap("#24"));
    assert_eq!(found.len(), 1);
    assert_has(
        &found[0],
        "cap ObjectPlacement.PlacementRelTo the placement of 0",
    );
}

#[test]
fn an_object_that_only_shares_the_new_target_has_not_changed() {
    let common = piles()
        + "#1=IFCMATERIAL('Pine',$,$);#2=IFCMATERIAL('Oak',$,$);#3=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#20),#2);";
    let made_of = |material| format!("#4=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#10),{material});");
    assert_eq!(
        between(&common, &made_of("#1"), &made_of("#2")),
        [r#"a HasAssociations.RelatingMaterial.Name "Pine" "Oak""#]
    );
    let common = piles().replace(
        "#24=IFCLOCALPLACEMENT($,$)",
        "#24=IFCLOCALPLACEMENT($,#3);#3=IFCAXIS2PLACEMENT2D($,$)",
    );
    let cap =
        |base| format!("#1=IFCFOOTING(@,$,'cap',$,$,#2,$,$,$);#2=IFCLOCALPLACEMENT({base},$);");
    assert_eq!(
        between(&common, &cap("#14"), &cap("#24")),
        ["cap ObjectPlacement.PlacementRelTo.RelativePlacement  IfcAxis2Placement2D"]
    );
}

/// The piles with a set named `S` for each owner and value. Its GlobalIds start with `batch`.
fn with_sets(batch: u8, sets: &[(&str, &str)]) -> Model {
    let set = |(at, (owner, value)): (usize, &(&str, &str))| {
        let n = 10 + at;
        format!(
            "#{n}0=IFCPROPERTYSET('{batch}{n:020}0',$,'S',$,(#{n}1));#{n}1=IFCPROPERTYSINGLEVALUE('P',$,IFCTEXT('{value}'),$);
            #{n}2=IFCRELDEFINESBYPROPERTIES('{batch}{n:020}1',$,$,$,({owner}),#{n}0);"
        )
    };
    rooted(
        "IFC4",
        &(piles() + &sets.iter().enumerate().map(set).collect::<String>()),
    )
}

#[test]
fn sets_of_one_name_are_paired_by_content() {
    let long = |end: &str| "x".repeat(300) + end;
    let before = with_sets(1, &[("#10", "left"), ("#10", &long("a"))]);
    let on_pile = |after: &Model| {
        Vec::from_iter(
            changes(&before, after, false)
                .into_iter()
                .filter(|line| line.starts_with("a ")),
        )
    };
    assert_eq!(
        on_pile(&with_sets(2, &[("#10", &long("a")), ("#10", "left")])),
        [""; 0]
    );
    assert_eq!(
        on_pile(&with_sets(2, &[("#10", &long("b")), ("#10", "left")])),
        [format!(r#"a S.P "{}" "{}""#, long("a"), long("b"))]
    );
}

#[test]
fn by_content_sees_through_new_global_ids_but_misses_no_change() {
    let before = with_sets(1, &[("#10", "x"), ("#10", "y"), ("#20", "x")]);
    let against = |sets: &[(&str, &str)]| changes(&before, &with_sets(2, sets), true);
    assert_eq!(
        against(&[("#20", "x"), ("#10", "y"), ("#10", "x")]),
        [""; 0]
    );
    assert_eq!(
        against(&[("#20", "z"), ("#10", "y"), ("#10", "x")]),
        [r#"b S.P.NominalValue "x" "z""#]
    );
    assert_eq!(
        against(&[("#20", "y"), ("#10", "x"), ("#10", "x")]),
        [
            r#"a S.P.NominalValue "y" "x""#,
            r#"b S.P.NominalValue "x" "y""#
        ]
    );
    assert_eq!(
        against(&[("#10", "x"), ("#10", "y")]),
        [
            "removed IfcPropertySet",
            "removed IfcRelDefinesByProperties",
            r#"b S.P "x" "#
        ]
    );
}

#[test]
fn by_content_matches_every_kind_of_set_and_relationship() {
    for seed in 0..8 {
        let model = Model::from_bytes(samples::random_model(Release::Ifc4, seed, 80)).unwrap();
        let mut text = write(&model, Format::Step);
        let renewed = model
            .instances()
            .filter(|found| found.is_a("IfcRelationship") || found.is_a("IfcPropertyDefinition"));
        for (at, global_id) in renewed.filter_map(|found| found.global_id()).enumerate() {
            text = text.replace(&format!("('{global_id}',"), &format!("('3{at:021}',"));
        }
        let mut lines: Vec<_> = text.lines().filter(|line| line.starts_with('#')).collect();
        lines.reverse();
        assert_eq!(
            changes(&model, &step(&lines.join("\n")), true),
            [""; 0],
            "seed {seed}"
        );
    }
}

#[test]
fn content_that_is_not_understood_is_compared_wherever_it_stands() {
    let on_value = |colour: &str| {
        xml(&format!(
            r#"<IfcMaterial><Name ink="{colour}">Oak</Name></IfcMaterial>"#
        ))
    };
    assert_eq!(
        changes(&on_value("red"), &on_value("blue"), false),
        [r#"Oak (not understood) ink="red" ink="blue""#]
    );
    assert_eq!(
        xml("<IfcWall/><Note>a</Note>")
            .diff(&xml("<IfcWall/><Note>a</Note><Note>a</Note>"))
            .len(),
        1
    );
    let pointing = |target: &str| {
        step(&format!(
            "#1=IFCSTAR(1);#2=IFCSTAR(2);#3=IFCVERTEXPOINT({target});"
        ))
    };
    assert!(!pointing("#1").diff(&pointing("#2")).is_empty());
}

#[test]
fn members_of_a_set_that_all_change_are_paired_by_what_they_keep() {
    let fan = |hub: &str, members: &str| {
        step(&format!(
            "#1=IFCCARTESIANPOINT({hub});#2=IFCCARTESIANPOINT((1.,0.));#3=IFCCARTESIANPOINT((0.,1.));
            #4=IFCPOLYLINE((#1,#2));#5=IFCPOLYLINE((#1,#3));#6=IFCGEOMETRICSET(({members}));"
        ))
    };
    let found = fan("(0.,0.)", "#4,#5").diff(&fan("(0.,0.,7.)", "#5,#4"));
    assert_eq!(found.len(), 1, "{found:?}");
    assert_has(
        found[0].path.as_ref().unwrap(),
        "].Points[0].Coordinates[2]",
    );
}

#[test]
fn the_tolerance_holds_in_a_set_whose_global_id_is_new() {
    let [before, after] = [(1, "1."), (2, "1.01")].map(|(batch, number)| {
        let text = write(&with_sets(batch, &[("#10", "x")]), Format::Step);
        Model::from_bytes(text.replace("IFCTEXT('x')", &format!("IFCREAL({number})"))).unwrap()
    });
    let on_pile = |tolerance| {
        let found = before.diff_with(&after, &DiffOptions::new().tolerance(tolerance));
        found.iter().filter(|change| change.path.is_some()).count()
    };
    assert_eq!([on_pile(0.001), on_pile(0.1)], [1, 0]);
}
