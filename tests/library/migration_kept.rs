//! Values whose attribute is gone, which migration keeps as properties.

use crate::support::migrating::{migrate, migrate_to, source};
use ifcxml::Release::{Ifc2x3, Ifc4, Ifc4x3, Ifc4x3Final};
use ifcxml::{ErrorKind, Policy};
use pretty_assertions::assert_eq;

#[test]
fn a_door_style_keeps_its_construction_type_beside_its_own_sets() {
    let old = source(
        Ifc2x3,
        "#1=IFCDOORSTYLE(@,'D',$,$,(#3),$,$,.NOTDEFINED.,.WOOD.,.F.,.T.);
        #2=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);#3=IFCPROPERTYSET(@,'S',$,(#2));
        #4=IFCWINDOWSTYLE(@,'W',$,$,$,$,$,.NOTDEFINED.,.NOTDEFINED.,.F.,.F.);",
    );
    for target in [Ifc4, Ifc4x3] {
        let new = migrate_to(target, &old);
        new.changed(
            "IfcDoorStyle.ConstructionType became the property ifcxml_IFC2X3.ConstructionType: 1",
        );
        new.has("('ConstructionType',$,IFCLABEL('WOOD'),$)")
            .has("('Sizeable',$,IFCBOOLEAN(.T.),$)");
        assert_eq!((new.properties(1).len(), new.properties(4).len()), (3, 0));
    }
}

#[test]
fn a_value_keeps_its_type_its_unit_and_its_items() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCCHAMFEREDGEFEATURE(@,$,$,$,$,$,$,$,20.,$);
        #2=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);#3=IFCMEASUREWITHUNIT(IFCMASSMEASURE(5.),#2);
        #4=IFCORGANIZATION($,'A',$,$,$);#5=IFCORGANIZATION($,'B',$,$,$);
        #6=IFCCONSTRUCTIONMATERIALRESOURCE(@,$,$,$,$,$,.CONSUMED.,#3,(#4,#5),$);
        #7=IFCMOVE(@,'M',$,$,'1',$,$,.F.,$,$,$,('Keys','Plants'));",
    );
    new.has("('Width',$,IFCPOSITIVELENGTHMEASURE(20.),$)");
    new.has("('BaseQuantity',$,IFCMASSMEASURE(5.),#2)");
    new.has("('Suppliers 1',$,$,#4)")
        .has("('Suppliers 2',$,$,#5)");
    new.has("('PunchList',$,(IFCTEXT('Keys'),IFCTEXT('Plants')),$)");
    assert_eq!(new.properties(6).len(), 4);
}

#[test]
fn a_profile_keeps_its_centre_of_gravity() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCUSHAPEPROFILEDEF(.AREA.,$,$,9.,5.,1.,1.,$,$,$,1.5);",
    );
    assert_eq!(
        new.properties(1),
        ["ifcxml_IFC2X3.CentreOfGravityInX = 1.5"]
    );
}

#[test]
fn text_that_makes_way_for_the_word_of_user_defined_is_kept() {
    let new = migrate(Ifc2x3, "#1=IFCTANKTYPE(@,'T',$,$,$,$,$,'Big',.SECTIONAL.);");
    new.has("'SECTIONAL',.USERDEFINED.")
        .has("('ElementType',$,IFCLABEL('Big'),$)");
}

#[test]
fn a_value_goes_to_the_standard_property_unless_the_object_has_that() {
    let lift = |name| {
        format!(
            "#1=IFCTRANSPORTELEMENT(@,$,$,$,$,$,$,$,630.,$);#2=IFCPROPERTYSINGLEVALUE('{name}',$,IFCMASSMEASURE(1.),$);
            #3=IFCPROPERTYSET(@,'Pset_TransportElementCommon',$,(#2));#4=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#3);"
        )
    };
    let new = migrate(Ifc2x3, &lift("Other"));
    assert_eq!(
        new.changed("joined").properties(1)[0],
        "Pset_TransportElementCommon.CapacityWeight = 630"
    );
    let new = migrate(Ifc2x3, &lift("CapacityWeight"));
    assert_eq!(
        new.changed("ifcxml_").properties(1)[1],
        "ifcxml_IFC2X3.CapacityByWeight = 630"
    );
    let kerb = migrate(Ifc4x3Final, "#1=IFCKERB(@,$,$,$,$,$,$,.T.);");
    assert_eq!(kerb.properties(1), ["Pset_KerbCommon.Mountable = true"]);
}

#[test]
fn what_no_property_can_hold_has_no_counterpart() {
    for instances in [
        "#1=IFCOBJECTIVE('O',$,.HARD.,$,$,$,$,$,#2,.CODECOMPLIANCE.,$);#2=IFCMETRIC('M',$,.HARD.,$,$,$,$,.EQUALTO.,$,IFCTEXT('x'));",
        "#1=IFCDOORSTYLE(@,'D',$,$,$,$,$,.NOTDEFINED.,.PAPER.,.F.,.F.);",
    ] {
        let refusal = source(Ifc2x3, instances)
            .migrate(Ifc4, Policy::Lossless)
            .unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::WouldLoseData);
    }
}

#[test]
fn a_profile_that_is_not_in_the_shape_joins_the_objects_material() {
    let with = |material| {
        let instances = format!(
            "#1=IFCBEAM(@,$,$,$,$,$,$);#2=IFCBEAM(@,$,$,$,$,$,$);#3=IFCBEAM(@,$,$,$,$,$,$);
            #4=IFCCIRCLEPROFILEDEF(.AREA.,'I',$,1.);#5=IFCGENERALPROFILEPROPERTIES('I',#4,$,$,$,$,$);
            #6=IFCRELASSOCIATESPROFILEPROPERTIES(@,$,$,(#1,#2),#5,$,$);#7=IFCMATERIAL('Steel');
            #8=IFCMATERIALLIST((#7));#9=IFCRELASSOCIATESMATERIAL(@,$,$,(#1,#3),{material});"
        );
        source(Ifc2x3, &instances)
    };
    let new = migrate_to(Ifc4, &with("#7"));
    new.changed("a new IfcMaterialProfile").has("(#3),#7);");
    new.has("#10=IFCMATERIALPROFILE($,$,$,#4,$,$);")
        .has("(#2),#11);");
    new.has("#13=IFCMATERIALPROFILE($,$,#7,#4,$,$);")
        .has("(#1),#14);");
    assert!(with("#8").migrate(Ifc4, Policy::Lossless).is_err());
}

#[test]
fn an_entity_that_only_linked_others_gives_way() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCBEAM(@,$,$,$,$,$,$);#2=IFCSTRUCTURALSURFACEMEMBER(@,$,$,$,$,$,.SHELL.,1.);
        #3=IFCRELCONNECTSSTRUCTURALELEMENT(@,$,$,#1,#2);#4=IFCPLANE($);#5=IFCANNOTATIONSURFACE(#4,$);
        #6=IFCSHAPEREPRESENTATION($,'Annotation','Sketch',(#5));",
    );
    new.has("#3=IFCRELASSIGNSTOPRODUCT(")
        .has("(#2),$,#1);")
        .has("'Sketch',(#4));");
}

#[test]
fn a_profile_without_a_name_gets_that_of_its_properties() {
    let instances =
        "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);#2=IFCGENERALPROFILEPROPERTIES('R20',#1,$,$,$,$,$);";
    migrate(Ifc2x3, instances).has("(.AREA.,'R20',$,1.);");
}
