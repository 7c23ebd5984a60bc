//! Each way by which an object has a property, material, classification, container or predefined type.

use crate::support::tables::rows;
use crate::support::*;
use ifcxml::Table;
use pretty_assertions::assert_eq;

const DOOR: &str = "#1=IFCDOOR(@,$,'door',$,$,$,$,$,$,$,$,$,$);";

/// The set `#{n}0` on the object `#1`.
fn set(n: u8, definition: &str) -> String {
    format!("#{n}0={definition};#{n}9=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#{n}0);")
}

fn single(n: u8, name: &str, value_and_unit: &str) -> String {
    let definition = format!("IFCPROPERTYSET(@,$,'{name}',$,(#{n}1))");
    set(n, &definition) + &format!("#{n}1=IFCPROPERTYSINGLEVALUE('P',$,{value_and_unit});")
}

fn properties(schema: &str, parts: &[&str], columns: &str) -> Vec<String> {
    rows(Table::Properties, &rooted(schema, &parts.concat()), columns)
}

#[test]
fn two_rows_merge_only_where_two_sets_of_one_name_agree_in_full() {
    let units = "#90=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#91=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
        #92=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);";
    let long = |end: &str| format!("IFCTEXT('{}{end}'),$", "word ".repeat(60));
    let length = |unit: &str| format!("IFCLENGTHMEASURE(3.),{unit}");
    for (name, first, second, count) in [
        ("S", long("a"), long("a"), 1),
        ("S", long("a"), long("b"), 2),
        ("S", length("#90"), length("#91"), 1),
        ("S", length("#90"), length("#92"), 2),
        ("S", "IFCLABEL('a'),$".into(), "IFCTEXT('a'),$".into(), 2),
        ("", long("a"), long("a"), 2),
    ] {
        let found = properties(
            "IFC4",
            &[
                DOOR,
                units,
                &single(1, name, &first),
                &single(2, name, &second),
            ],
            "set",
        );
        assert_eq!(found.len(), count, "{first} {second}");
    }
    let again = "#5=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#10);";
    assert_eq!(
        properties(
            "IFC4",
            &[DOOR, &single(1, "", &long("a")), again],
            "property"
        ),
        ["P"]
    );
}

#[test]
fn each_leaf_of_a_door_and_each_equal_layer_has_its_rows() {
    let leaf = |n, side: &str| {
        set(
            n,
            &format!("IFCDOORPANELPROPERTIES(@,$,'Leaf',$,44.,.SLIDING.,$,.{side}.,$)"),
        )
    };
    assert_eq!(
        properties(
            "IFC4",
            &[DOOR, &leaf(1, "LEFT"), &leaf(2, "RIGHT")],
            "value"
        ),
        ["44", "SLIDING", "LEFT", "44", "SLIDING", "RIGHT"]
    );
    let of_type = "#2=IFCDOORTYPE(@,$,$,$,$,(#3,#4),$,$,$,$,$,$,$);#5=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#2);
        #3=IFCDOORPANELPROPERTIES(@,$,'Leaf',$,30.,$,$,.LEFT.,$);#4=IFCDOORPANELPROPERTIES(@,$,'Leaf',$,30.,$,$,.RIGHT.,$);";
    assert_eq!(
        properties("IFC4", &[DOOR, of_type, &leaf(1, "LEFT")], "value"),
        ["44", "LEFT", "30", "RIGHT", "SLIDING"]
    );
    let layers = "#2=IFCQUANTITYLENGTH('Width',$,$,4.,$);#3=IFCPHYSICALCOMPLEXQUANTITY('Pane',$,(#2),'Layer',$,$);
        #4=IFCPHYSICALCOMPLEXQUANTITY('Pane',$,(#2),'Layer',$,$);#5=IFCPHYSICALCOMPLEXQUANTITY('Spare',$,(#3),'Set',$,$);";
    assert_eq!(
        properties(
            "IFC4",
            &[
                DOOR,
                layers,
                &set(1, "IFCELEMENTQUANTITY(@,$,'Q',$,$,(#3,#4,#5))")
            ],
            "property value"
        ),
        ["Pane.Width|4", "Pane.Width|4", "Spare.Pane.Width|4"]
    );
}

#[test]
fn ifc2x3_overrides_a_shared_set_for_one_object() {
    let data = "#1=IFCSLAB(@,$,'own',$,$,$,$,$,$);#2=IFCSLAB(@,$,'plain',$,$,$,$,$,$);
        #3=IFCPROPERTYSET(@,$,'S',$,(#4,#5));#4=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);
        #5=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(2),$);#6=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(3),$);
        #7=IFCRELOVERRIDESPROPERTIES(@,$,$,$,(#1),#3,(#6));#8=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1,#2),#3);";
    assert_eq!(
        properties("IFC2X3", &[data], "name property value"),
        ["own|A|1", "own|B|3", "plain|A|1", "plain|B|2"]
    );
}

#[test]
fn properties_come_from_a_mirrored_part_a_profile_and_a_cost_items_own_quantities() {
    let mirror =
        "#2=IFCDOOR(@,$,'copy',$,$,$,$,$,$,$,$,$,$);#3=IFCRELDEFINESBYOBJECT(@,$,$,$,(#2),#1);";
    assert_eq!(
        properties(
            "IFC4",
            &[DOOR, &single(1, "S", "IFCINTEGER(7),$"), mirror],
            "name value source"
        ),
        ["door|7|occurrence", "copy|7|type"]
    );
    let cost = "#1=IFCCOSTITEM(@,$,$,$,$,$,$,$,(#2));#2=IFCQUANTITYAREA('Painted',$,$,31.5,$);";
    assert_eq!(
        properties("IFC4", &[cost], "set property kind value"),
        ["CostQuantities|Painted|quantity|31.5"]
    );
    let beam = "#1=IFCBEAM(@,$,$,$,$,$,$,$);#2=IFCGENERALPROFILEPROPERTIES('HEB',$,42.6,$,$,$,$);
        #3=IFCRELASSOCIATESPROFILEPROPERTIES(@,$,$,$,(#1),#2,$,$);";
    assert_eq!(
        properties("IFC2X3", &[beam], "set property value"),
        ["IfcGeneralProfileProperties|PhysicalWeight|42.6"]
    );
    let beam = "#1=IFCBEAM(@,$,$,$,$,$,$,$,$);#2=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);#3=IFCRELASSOCIATESPROFILEDEF(@,$,$,$,(#1),#2);
        #4=IFCPROFILEPROPERTIES('Section',$,(#5),#2);#5=IFCPROPERTYSINGLEVALUE('Perimeter',$,IFCREAL(6.3),$);";
    assert_eq!(
        properties("IFC4X3_ADD2", &[beam], "set property value"),
        ["Section|Perimeter|6.3"]
    );
}

#[test]
fn a_reference_shows_what_its_target_means() {
    let others = "#1=IFCSLAB(@,$,$,$,$,$,$,$,$);#3=IFCCALENDARDATE(9,11,1989);#4=IFCLOCALTIME(7,5,3.,#5,$);
        #5=IFCCOORDINATEDUNIVERSALTIMEOFFSET(3,30,.BEHIND.);#6=IFCPERSON('desk','Surveyor','Site',$,$,$,$,$);
        #7=IFCORGANIZATION($,'Works',$,$,$);#8=IFCMEASUREWITHUNIT(IFCMONETARYMEASURE(9.5),#9);#9=IFCMONETARYUNIT(.CHF.);
        #11=IFCPROPERTYREFERENCEVALUE('R',$,$,#2);";
    for (target, expected) in [
        ("IFCCALENDARDATE(3,4,2005)", "2005-04-03"),
        ("IFCCALENDARDATE(15,3,-44)", "-0044-03-15"),
        ("IFCDATEANDTIME(#3,#4)", "1989-11-09T07:05:03-03:30"),
        ("IFCPERSONANDORGANIZATION(#6,#7,$)", "Site Surveyor, Works"),
        (
            "IFCPOSTALADDRESS($,$,$,$,('Yard 2'),$,'Town',$,'1234',$)",
            "Yard 2, 1234, Town",
        ),
        ("IFCDOCUMENTREFERENCE('plan.pdf',$,$)", "plan.pdf"),
        ("IFCCOSTVALUE($,$,#8,$,$,$,'List',$)", "9.5 CHF"),
        (
            "IFCMATERIALLIST((#20,#20));#20=IFCMATERIAL('Oak')",
            "Oak, Oak",
        ),
        ("IFCMATERIALLIST((#2))", "…"),
    ] {
        let parts = [
            others,
            &format!("#2={target};"),
            &set(1, "IFCPROPERTYSET(@,$,'S',$,(#11))"),
        ];
        assert_eq!(properties("IFC2X3", &parts, "value"), [expected]);
    }
}

#[test]
fn materials_have_a_row_for_each_layer_and_each_property() {
    let data = "#1=IFCSLAB(@,$,'slab',$,$,$,$,$,$);#2=IFCSLABTYPE(@,$,$,$,$,$,$,$,$,.FLOOR.);#3=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#2);
        #4=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#2),#5);#5=IFCMATERIALLAYERSET((#6,#7,#6),'Floor',$);
        #6=IFCMATERIALLAYER(#8,22.,$,'Deck',$,$,$);#7=IFCMATERIALLAYER($,200.,.T.,$,$,$,$);#8=IFCMATERIAL('Spruce',$,'wood');
        #9=IFCMATERIALPROPERTIES('Heat',$,(#10),#8);#10=IFCPROPERTYSINGLEVALUE('Porosity',$,IFCNORMALISEDRATIOMEASURE(0.7),$);
        #11=IFCMATERIALPROPERTIES('Sound',$,(#12),#5);#12=IFCPROPERTYSINGLEVALUE('Class',$,IFCLABEL('B'),$);
        #13=IFCEXTERNALREFERENCERELATIONSHIP($,$,#14,(#8));#14=IFCCLASSIFICATIONREFERENCE($,'M7',$,$,$,$);
        #20=IFCPROJECT(@,$,$,$,$,$,$,$,#21);#21=IFCUNITASSIGNMENT((#22));#22=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);";
    let model = rooted("IFC4", data);
    assert_eq!(
        rows(
            Table::Materials,
            &model,
            "material part position thickness thickness_unit si_thickness set property value"
        ),
        [
            "Spruce|layer|1.0|22.0|mm|0.022|||",
            "Spruce|layer|1.0||||Heat|Porosity|0.7",
            "|layer|2.0|200.0|mm|0.2|||",
            "Spruce|layer|3.0|22.0|mm|0.022|||",
            "Spruce|layer|3.0||||Heat|Porosity|0.7",
            "|set|||||Sound|Class|B",
        ]
    );
    let first = &rows(
        Table::Materials,
        &model,
        "name category classifications material_set part_name source",
    )[0];
    assert_eq!(first, r#"slab|wood|["M7"]|Floor|Deck|type"#);
}

#[test]
fn materials_of_profiles_constituents_and_ifc2x3() {
    let beam = "#1=IFCBEAM(@,$,$,$,$,$,$,$,$);#2=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1),#3);
        #4=IFCMATERIAL('Steel',$,$);#5=IFCMATERIAL('Iron',$,$);";
    let tapered = "#3=IFCMATERIALPROFILESETUSAGETAPERING(#6,$,$,#7,$);#6=IFCMATERIALPROFILESET($,$,(#8),$);
        #7=IFCMATERIALPROFILESET($,$,(#9),$);#8=IFCMATERIALPROFILE($,$,#4,#10,$,$);#9=IFCMATERIALPROFILE($,$,#5,#10,$,$);
        #10=IFCCIRCLEPROFILEDEF(.AREA.,'D40',$,20.);";
    let model = rooted("IFC4", &[beam, tapered].concat());
    assert_eq!(
        rows(Table::Materials, &model, "material part profile"),
        ["Steel|profile|D40", "Iron|profile|D40"]
    );
    assert_eq!(
        rows(Table::Elements, &model, "materials"),
        [r#"["Steel","Iron"]"#]
    );
    let mixed =
        "#3=IFCMATERIALCONSTITUENTSET($,$,(#6));#6=IFCMATERIALCONSTITUENT('Bars',$,#4,0.04,$);";
    assert_eq!(
        rows(
            Table::Materials,
            &rooted("IFC4", &[beam, mixed].concat()),
            "part fraction"
        ),
        ["constituent|0.04"]
    );
    let old =
        "#1=IFCBEAM(@,$,$,$,$,$,$,$);#2=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1),#3);#3=IFCMATERIAL('Oak');
        #4=IFCGENERALMATERIALPROPERTIES(#3,$,$,690.);#5=IFCEXTENDEDMATERIALPROPERTIES(#3,(#6),$,'Finish');
        #6=IFCPROPERTYSINGLEVALUE('Oiled',$,IFCBOOLEAN(.T.),$);";
    assert_eq!(
        rows(
            Table::Materials,
            &rooted("IFC2X3", old),
            "set property value"
        ),
        [
            "||",
            "IfcGeneralMaterialProperties|MassDensity|690",
            "Finish|Oiled|true"
        ]
    );
}

#[test]
fn ifc2x3_has_notations_and_other_names_for_the_predefined_type() {
    let data = "#1=IFCSTAIR(@,$,$,$,$,$,$,$,.SPIRAL_STAIR.);#2=IFCRELASSOCIATESCLASSIFICATION(@,$,$,$,(#1),#3);
        #3=IFCCLASSIFICATIONNOTATION((#4,#5));#4=IFCCLASSIFICATIONNOTATIONFACET('24');#5=IFCCLASSIFICATIONNOTATIONFACET('Xh');
        #6=IFCELECTRICDISTRIBUTIONPOINT(@,$,$,$,$,$,$,$,.USERDEFINED.,'Charger');";
    assert_eq!(
        rows(
            Table::Elements,
            &rooted("IFC2X3", data),
            "predefined_type classifications"
        ),
        [r#"SPIRAL_STAIR|["24","Xh"]"#, "Charger|"]
    );
}

#[test]
fn features_and_coverings_are_where_their_host_is() {
    let data = "#1=IFCBUILDINGSTOREY(@,$,'Attic',$,$,$,$,$,$,$);#2=IFCSPACE(@,$,'Loft',$,$,$,$,$,$,$,$);#3=IFCRELAGGREGATES(@,$,$,$,#1,(#2));
        #4=IFCBEAM(@,$,'beam',$,$,$,$,$,$);#5=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#4),#1);
        #6=IFCPROJECTIONELEMENT(@,$,'nib',$,$,$,$,$,$);#7=IFCRELPROJECTSELEMENT(@,$,$,$,#4,#6);
        #8=IFCSURFACEFEATURE(@,$,'stamp',$,$,$,$,$,$);#9=IFCRELADHERESTOELEMENT(@,$,$,$,#6,(#8));
        #10=IFCCOVERING(@,$,'casing',$,$,$,$,$,$);#11=IFCRELCOVERSBLDGELEMENTS(@,$,$,$,#4,(#10));
        #12=IFCCOVERING(@,$,'carpet',$,$,$,$,$,$);#13=IFCRELCOVERSSPACES(@,$,$,$,#2,(#12));
        #14=IFCELEMENTASSEMBLY(@,$,'kit',$,$,$,$,$,$,$);#15=IFCRELAGGREGATES(@,$,$,$,#14,(#10));";
    assert_eq!(
        rows(
            Table::Elements,
            &rooted("IFC4X3_ADD2", data),
            "name container storey"
        )[3..],
        [
            "nib|Attic|Attic",
            "stamp|Attic|Attic",
            "casing|Attic|Attic",
            "carpet|Loft|Attic",
            "kit||"
        ]
    );
}

#[test]
fn a_relationship_has_its_rows_whatever_its_ends_are_called_and_though_one_is_lost() {
    let data = "#1=IFCSPACE(@,$,$,$,$,$,$,$,$,$,$);#2=IFCCOVERING(@,$,$,$,$,$,$,$,$);#3=IFCRELCOVERSSPACES(@,$,$,$,#1,(#2));
        #4=IFCPROPERTYSINGLEVALUE('a',$,$,$);#5=IFCPROPERTYSINGLEVALUE('b',$,$,$);#6=IFCPROPERTYDEPENDENCYRELATIONSHIP(#4,#5,$,$,$);
        #7=IFCRELAGGREGATES(@,$,$,$,$,(#2));";
    assert_eq!(
        rows(
            Table::Relations,
            &rooted("IFC2X3", data),
            "id relating_id related_id"
        ),
        ["i3|i1|i2", "i6|i4|i5", "i7||i2"]
    );
}
