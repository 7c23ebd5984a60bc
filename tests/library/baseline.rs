//! Which findings are new, remaining or mended since an earlier model.

use crate::support::ids::{attribute, entity, ids, xs};
use crate::support::{step_text, through};
use ifcxml::{Format, Model, Validation};
use pretty_assertions::assert_eq;

/// Two walls, each with a shape of two spheres. The ids start at `start`.
fn walls(start: u32, radii: [f64; 4], more: &str) -> Model {
    let wall = |(n, name): (u32, &str)| {
        let at = start + 10 * n;
        let [first, second] = [0, 1].map(|it| radii[2 * n as usize + it]);
        format!(
            "#{at}=IFCWALL('{n:022}',$,'{name}{start}',$,$,#3,#{},$,$);#{0}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{}));
            #{1}=IFCSHAPEREPRESENTATION(#4,'Body','CsgPrimitive',(#{},#{}));
            #{2}=IFCSPHERE(#2,{first:?});#{3}=IFCSPHERE(#2,{second:?});",
            at + 1, at + 2, at + 3, at + 4
        )
    };
    let common = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCLOCALPLACEMENT($,#2);
        #4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#2,$);";
    let walls = String::from_iter([(0, "A"), (1, "B")].map(wall));
    Model::from_bytes(step_text("IFC4", &[common, &walls, more].concat())).unwrap()
}

fn statuses(validation: &Validation) -> Vec<String> {
    let show = |it: &ifcxml::Finding| {
        format!("{} {}", it.status.unwrap(), it.id.as_deref().unwrap_or("-"))
    };
    validation.findings().iter().map(show).collect()
}

fn compared(old: &Model, new: &Model) -> Validation {
    new.validate().with_baseline(new, &old.validate(), old)
}

#[test]
fn ids_names_and_the_format_play_no_part() {
    let (old, new) = (
        walls(100, [-1.0, 1.0, -1.0, -1.0], ""),
        walls(500, [-1.0, 1.0, -1.0, -1.0], ""),
    );
    let validation = compared(&through(&old, Format::Xml), &new);
    assert_eq!(
        statuses(&validation),
        ["remaining i503", "remaining i513", "remaining i514"]
    );
    assert!(!validation.has_new_errors() && !validation.is_valid());
}

#[test]
fn the_same_fault_on_another_element_or_another_part_is_new() {
    let old = walls(100, [-1.0, 1.0, 1.0, 1.0], "");
    let on_other_wall = compared(&old, &walls(500, [1.0, 1.0, -1.0, 1.0], ""));
    assert_eq!(statuses(&on_other_wall), ["new i513", "mended i103"]);
    assert!(on_other_wall.has_new_errors());
    let on_other_part = compared(&old, &walls(500, [1.0, -2.0, 1.0, 1.0], ""));
    assert_eq!(statuses(&on_other_part), ["new i504", "mended i103"]);
    let on_both = compared(
        &walls(100, [1.0, -1.0, 1.0, 1.0], ""),
        &walls(500, [-1.0, -1.0, 1.0, 1.0], ""),
    );
    assert_eq!(statuses(&on_both), ["new i503", "remaining i504"]);
}

#[test]
fn a_part_that_was_edited_and_is_still_faulty_remains() {
    let validation = compared(
        &walls(100, [-1.0, 1.0, 1.0, 1.0], ""),
        &walls(500, [-5.0, 2.0, 1.0, 1.0], ""),
    );
    assert_eq!(statuses(&validation), ["remaining i503"]);
}

#[test]
fn what_no_element_has_is_known_by_its_content() {
    let with = |more| walls(100, [1.0; 4], more);
    let old = with("#7=IFCSPHERE(#2,-1.);#8=IFCSPHERE(#2,-2.);");
    let validation = compared(&old, &with("#7=IFCSPHERE(#2,-3.);#9=IFCSPHERE(#2,-1.);"));
    assert_eq!(
        statuses(&validation),
        ["new i7", "remaining i9", "mended i8"]
    );
}

#[test]
fn a_model_whose_errors_are_all_mended_is_valid() {
    let validation = compared(&walls(100, [-1.0; 4], ""), &walls(100, [1.0; 4], ""));
    assert!(
        validation.findings().len() == 4 && validation.is_valid() && !validation.has_new_errors()
    );
    assert!(validation.findings().iter().all(|it| it.instance.is_none()));
}

#[test]
fn each_requirement_of_a_specification_counts_by_itself_whatever_the_wrong_value() {
    let demands = attribute("Tag", &xs("minLength", "3")) + &attribute("Description", "");
    let ids = ids(&entity("IFCSLAB", ""), &demands);
    let slab = |description, tag| {
        walls(
            100,
            [1.0; 4],
            &format!("#9=IFCSLAB('s',$,$,{description},$,$,$,{tag},$);"),
        )
    };
    let since = |old: Model, new: Model| {
        statuses(
            &new.validate_ids(&ids)
                .with_baseline(&new, &old.validate_ids(&ids), &old),
        )
    };
    assert_eq!(
        since(slab("'D'", "'a'"), slab("'D'", "'bb'")),
        ["remaining i9"]
    );
    assert_eq!(
        since(slab("'D'", "'a'"), slab("$", "'abc'")),
        ["new i9", "mended i9"]
    );
}

#[test]
fn a_repeated_global_id_remains_whichever_instance_comes_first() {
    let [slab, beam] = ["SLAB", "BEAM"].map(|it| format!("=IFC{it}('{:022}',$,$,$,$,$,$,$,$);", 7));
    let (old, new) = (
        walls(100, [1.0; 4], &format!("#8{slab}#9{beam}")),
        walls(100, [1.0; 4], &format!("#8{beam}#9{slab}")),
    );
    assert_eq!(statuses(&compared(&old, &new)), ["remaining i9"]);
}

#[test]
fn the_same_rule_on_another_attribute_or_another_name_is_new() {
    let door = |sizes| {
        walls(
            100,
            [1.0; 4],
            &format!("#9=IFCDOOR('{:022}',$,$,$,$,$,$,$,{sizes},$,$,$);", 9),
        )
    };
    assert_eq!(
        statuses(&compared(&door("-1.,1."), &door("1.,-1."))),
        ["new i9", "mended i9"]
    );
    assert_eq!(
        statuses(&compared(&door("-1.,1."), &door("-2.,1."))),
        ["remaining i9"]
    );
    let twice = |name| {
        let set = |n| {
            format!(
                "#2{n}=IFCPROPERTYSET('2{n:021}',$,'{name}',$,(#9));#3{n}=IFCRELDEFINESBYPROPERTIES('3{n:021}',$,$,$,(#100),#2{n});"
            )
        };
        walls(
            100,
            [1.0; 4],
            &format!("#9=IFCPROPERTYSINGLEVALUE('P',$,$,$);{}{}", set(1), set(2)),
        )
    };
    assert_eq!(
        statuses(&compared(&twice("A"), &twice("B"))),
        ["new i100", "mended i100"]
    );
}

#[test]
fn a_fault_is_new_where_it_reaches_a_clean_element_and_remains_where_it_is_left_behind() {
    let given_to = |walls_with_it: &str| {
        let set = format!(
            "#8=IFCPROPERTYSINGLEVALUE('P',$,$,$);#9=IFCPROPERTYSET('{:022}',$,$,$,(#8));",
            9
        );
        let relation = format!(
            "#7=IFCRELDEFINESBYPROPERTIES('{:022}',$,$,$,({walls_with_it}),#9);",
            7
        );
        walls(
            100,
            [1.0; 4],
            &(set
                + if walls_with_it.is_empty() {
                    ""
                } else {
                    &relation
                }),
        )
    };
    let since = |before, now| statuses(&compared(&given_to(before), &given_to(now)));
    assert_eq!(since("#100", "#100,#110"), ["new i9"]);
    assert_eq!(since("#100,#110", "#110"), ["remaining i9"]);
    assert_eq!(since("#100", ""), ["remaining i9"]);
}

#[test]
fn the_order_of_sets_that_share_their_names_plays_no_part() {
    let with_sets = |names: [&str; 4]| {
        let set = |(n, name)| {
            format!(
                "#2{n}=IFCPROPERTYSET('2{n:021}',$,'{name}',$,(#9));#3{n}=IFCRELDEFINESBYPROPERTIES('3{n:021}',$,$,$,(#100),#2{n});"
            )
        };
        let sets = String::from_iter(names.into_iter().enumerate().map(set));
        walls(
            100,
            [1.0; 4],
            &format!("#9=IFCPROPERTYSINGLEVALUE('P',$,$,$);{sets}"),
        )
    };
    let [old, new] = [["A", "A", "B", "B"], ["B", "B", "A", "A"]].map(with_sets);
    assert_eq!(statuses(&compared(&old, &new)), ["remaining i100"]);
}
