//! The rules that are new in a later release, where migration has one way to meet them.

use crate::support::migrating::migrate;
use ifcxml::Release::{Ifc2x3, Ifc4, Ifc4Final};
use ifcxml::WarningKind::MigrationGap;
use pretty_assertions::assert_eq;

const WALLS: &str = "#1=IFCWALL(@,$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$);#3=IFCWALL(@,$,$,$,$,$,$);
    #11=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);#12=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(2),$);
    #13=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);#14=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(9),$);";

/// Two sets named `S`, each with its members and its walls.
fn two_sets(first: [&str; 2], second: [&str; 2]) -> String {
    let set = |n, [members, walls]: [&str; 2]| {
        format!(
            "#2{n}=IFCPROPERTYSET(@,'S',$,({members}));#3{n}=IFCRELDEFINESBYPROPERTIES(@,$,$,({walls}),#2{n});"
        )
    };
    format!("{WALLS}{}{}", set(1, first), set(2, second))
}

#[test]
fn two_sets_of_one_name_are_joined() {
    let new = migrate(Ifc2x3, &two_sets(["#11", "#1"], ["#12,#13", "#1"]));
    new.changed("sets named S were joined into one: 1")
        .has("'S',$,(#11,#12));");
    new.lacks("#22=").lacks("#32=").lacks("#13=");
}

#[test]
fn no_other_object_gains_a_property_when_sets_are_joined() {
    for second in ["#1", "#1,#3"] {
        let new = migrate(Ifc2x3, &two_sets(["#11", "#1,#2"], ["#12", second]));
        new.changed("joined");
        assert_eq!(new.properties(1), ["S.A = 1", "S.B = 2"]);
        assert_eq!(new.properties(2), ["S.A = 1"]);
        assert_eq!(new.properties(3).len(), usize::from(second != "#1"));
    }
}

#[test]
fn a_type_has_its_sets_joined_too() {
    let types = "#4=IFCWALLTYPE(@,'T',$,$,(#21,#22),$,$,$,.STANDARD.);";
    let new = migrate(Ifc2x3, &(two_sets(["#11", "#1"], ["#12", "#2"]) + types));
    new.changed("joined");
    assert_eq!(new.properties(4), ["S.A = 1", "S.B = 2"]);
    assert_eq!((new.properties(1).len(), new.properties(2).len()), (1, 1));
}

#[test]
fn sets_that_contradict_each_other_stay_apart_and_are_a_gap() {
    let new = migrate(Ifc2x3, &two_sets(["#11", "#1"], ["#14", "#1"]));
    new.announces(
        MigrationGap,
        "IfcObject.UniquePropertySetNames is not met: 1",
    );
    new.announces(
        MigrationGap,
        "named S cannot be joined, as they disagree on A",
    );
    new.has("#21=").has("#22=");
}

#[test]
fn a_joined_set_has_both_descriptions() {
    let described = two_sets(["#11", "#1"], ["#12", "#1"])
        .replacen("'S',$", "'S','Old'", 1)
        .replacen("'S',$", "'S','New'", 1);
    migrate(Ifc2x3, &described).has("'S','Old; New',(#11,#12)");
}

#[test]
fn an_error_that_the_source_has_is_not_mended() {
    let new = migrate(Ifc4, &two_sets(["#11", "#1"], ["#12", "#1"]));
    assert_eq!(new.has("#22=").warnings, []);
}

#[test]
fn a_change_without_a_date_is_not_defined() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCOWNERHISTORY($,$,$,.MODIFIED.,$,$,$,5);#2=IFCOWNERHISTORY($,$,$,.ADDED.,7,$,$,5);",
    );
    new.changed("ChangeAction MODIFIED has no LastModifiedDate");
    new.has("#1=IFCOWNERHISTORY($,$,$,.NOTDEFINED.,$,")
        .has(".ADDED.,7,");
}

#[test]
fn user_defined_without_a_word_takes_that_of_its_type_or_is_not_defined() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCSTAIR(@,'A',$,$,$,$,$,.USERDEFINED.);#2=IFCSTAIR(@,'B',$,'Ladder',$,$,$,.USERDEFINED.);
        #4=IFCRAMPFLIGHTTYPE(@,'D',$,$,$,$,$,$,.USERDEFINED.);",
    );
    new.changed("IfcStair's USERDEFINED has no word, and became NOTDEFINED: 1");
    new.has("'A',$,$,$,$,$,.NOTDEFINED.")
        .has("'Ladder',$,$,$,.USERDEFINED.");
    new.has("'D',$,$,$,$,$,$,.NOTDEFINED.");
    let typed =
        "#2=IFCTANKTYPE(@,'T',$,$,$,$,$,$,.SECTIONAL.);#3=IFCRELDEFINESBYTYPE(@,$,$,(#4),#2);
        #4=IFCSTAIR(@,'S',$,$,$,$,$,.USERDEFINED.);";
    migrate(Ifc2x3, typed).has("'S',$,'SECTIONAL',$,$,$,.USERDEFINED.");
}

#[test]
fn what_is_said_twice_or_of_nothing_is_dropped() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCMATERIAL('M');#2=IFCMATERIALLAYER(#1,1.,$);#3=IFCMATERIALLAYERSET((#2),$);
        #4=IFCMATERIALLAYERSETUSAGE(#3,.AXIS2.,.POSITIVE.,0.);#5=IFCBEAM(@,$,$,$,$,$,$);
        #6=IFCRELASSOCIATESMATERIAL(@,$,$,(#5),#1);#7=IFCRELASSOCIATESMATERIAL(@,$,$,(#5),#1);
        #8=IFCQUANTITYAREA('A',$,$,2.);#9=IFCQUANTITYAREA('A',$,$,2.);#10=IFCELEMENTQUANTITY(@,'Q',$,$,(#8,#9));",
    );
    new.changed("used by nothing")
        .changed("one material twice")
        .changed("one quantity twice");
    new.has("#3=")
        .lacks("#4=")
        .has("#6=")
        .lacks("#7=")
        .has("'Q',$,$,(#8));");
}

#[test]
fn two_materials_or_two_values_are_a_gap() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCMATERIAL('M');#2=IFCMATERIAL('N');#5=IFCBEAM(@,$,$,$,$,$,$);
        #6=IFCRELASSOCIATESMATERIAL(@,$,$,(#5),#1);#7=IFCRELASSOCIATESMATERIAL(@,$,$,(#5),#2);
        #8=IFCQUANTITYAREA('A',$,$,2.);#9=IFCQUANTITYAREA('A',$,$,3.);#10=IFCELEMENTQUANTITY(@,'Q',$,$,(#8,#9));",
    );
    new.announces(MigrationGap, "MaxOneMaterialAssociation")
        .announces(MigrationGap, "UniqueQuantityNames");
    new.has("#7=").has("(#8,#9)");
}

#[test]
fn a_sweep_along_a_curve_is_an_advanced_one() {
    let shape = |items| {
        let solids =
            "#2=IFCSURFACECURVESWEPTAREASOLID($,$,$,0.,1.,$);#3=IFCEXTRUDEDAREASOLID($,$,$,1.);";
        migrate(
            Ifc2x3,
            &format!("#1=IFCSHAPEREPRESENTATION($,'Body','SweptSolid',({items}));{solids}"),
        )
    };
    shape("#2,#3").has("'Body','AdvancedSweptSolid'");
    shape("#3").has("'Body','SweptSolid'");
}

#[test]
fn a_type_lists_the_set_that_a_relationship_gave_it() {
    let new = migrate(
        Ifc4Final,
        "#1=IFCWALLTYPE(@,'T',$,$,$,$,$,$,.STANDARD.);#2=IFCPROPERTYSINGLEVALUE('A',$,$,$);
        #3=IFCPROPERTYSET(@,'S',$,(#2));#4=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#3);",
    );
    new.changed("HasPropertySets")
        .has("'T',$,$,(#3),")
        .lacks("#4=");
}

#[test]
fn an_opening_leaves_the_storey_only_if_its_wall_is_in_it() {
    let with = |contained| {
        let instances = format!(
            "#1=IFCBUILDINGSTOREY(@,$,$,$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$,$);
            #3=IFCOPENINGELEMENT(@,$,$,$,$,$,$,$);#4=IFCRELVOIDSELEMENT(@,$,$,#2,#3);
            #5=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,({contained}),#1);"
        );
        migrate(Ifc4, &instances)
    };
    with("#2,#3")
        .changed("was taken out of its storey")
        .has("(#2),#1);");
    with("#3")
        .announces(MigrationGap, "NotContained")
        .has("(#3),#1);");
}

#[test]
fn a_local_load_is_not_projected() {
    let action =
        "#1=IFCSTRUCTURALLINEARACTION(@,$,$,$,$,$,$,.LOCAL_COORDS.,.F.,$,.PROJECTED_LENGTH.);";
    migrate(Ifc2x3, action).has(".LOCAL_COORDS.,.F.,.TRUE_LENGTH.,.CONST.");
}

#[test]
fn a_joined_set_has_the_fuller_property_and_the_documents_of_both() {
    let more = "#15=IFCPROPERTYSINGLEVALUE('A','Said',IFCINTEGER(1),$);#40=IFCDOCUMENTREFERENCE('a.pdf',$,$);
        #41=IFCRELASSOCIATESDOCUMENT(@,$,$,(#22),#40);";
    let new = migrate(Ifc2x3, &(two_sets(["#11", "#1"], ["#15", "#1"]) + more));
    new.changed("joined")
        .has("'S',$,(#15));")
        .has("(#21),#40);")
        .lacks("#22=");
}

#[test]
fn a_layer_with_a_style_lists_the_items_that_only_its_shapes_have() {
    let with = |other| {
        let instances = format!(
            "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((1.,0.));#3=IFCSHAPEREPRESENTATION($,'A','B',(#1));
            #4=IFCSHAPEREPRESENTATION($,'A','B',({other}));#5=IFCPRESENTATIONLAYERWITHSTYLE('L',$,(#3),$,.T.,.F.,.F.,());"
        );
        migrate(Ifc2x3, &instances)
    };
    with("#2")
        .changed("now lists the items")
        .has("('L',$,(#1),");
    with("#1")
        .announces(MigrationGap, "ApplicableOnlyToItems")
        .has("('L',$,(#3),");
}
