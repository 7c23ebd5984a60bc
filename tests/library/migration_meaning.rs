//! Values that would mean something else in a later release if they were only copied.

use crate::support::migrating::{migrate, migrate_sample, migrate_to, source};
use crate::support::{assert_has, first};
use ifcxml::Release::{Ifc2x3, Ifc4, Ifc4Add1, Ifc4x2, Ifc4x3, Ifc4x3Tc1};
use ifcxml::WarningKind::{MeaningInDoubt, Migrated, MigrationGap};
use ifcxml::{Model, Policy};
use pretty_assertions::assert_eq;

#[test]
fn decibels_stay_decibels_and_watts_stay_watts() {
    for target in [Ifc4, Ifc4x3] {
        let new = migrate_sample("sound-decibels", target);
        new.changed("IfcSoundPowerMeasure became IfcSoundPowerLevelMeasure: 1");
        new.has("IFCSOUNDPOWERLEVELMEASURE(65.)");
    }
    let others = "#1=IFCPROPERTYLISTVALUE('L',$,(IFCSOUNDPRESSUREMEASURE(1.),IFCSOUNDPRESSUREMEASURE(2.)),$);
        #2=IFCDERIVEDUNIT((#3),.SOUNDPRESSUREUNIT.,$);#3=IFCDERIVEDUNITELEMENT($,1);";
    let new = migrate(Ifc2x3, others);
    new.has("LEVELMEASURE(1.),IFCSOUNDPRESSURELEVELMEASURE(2.)")
        .has(".SOUNDPRESSURELEVELUNIT.");
    migrate(Ifc4, others).lacks("LEVEL");
}

#[test]
fn a_grid_placement_is_relative_to_that_of_its_grid() {
    let new = migrate_sample("grid-placement", Ifc4x3);
    new.changed("PlacementRelTo")
        .has("#23=IFCGRIDPLACEMENT(#11,#22,$);");
}

#[test]
fn a_dimension_without_a_value_gets_the_one_that_was_meant() {
    let new = migrate_sample("profile-default", Ifc4);
    new.changed("IfcLShapeProfileDef.Width had no value, which meant Depth");
    new.has("'L100',#2,100.,100.,10.,0.,0.,0.);");
    let asymmetric = |radius| {
        migrate(
            Ifc2x3,
            &format!(
                "#1=IFCASYMMETRICISHAPEPROFILEDEF(.AREA.,$,$,90.,80.,3.,4.,{radius},50.,$,$,$);"
            ),
        )
    };
    asymmetric("2.").has("3.,4.,2.,50.,4.,2.,$");
    asymmetric("$").has("3.,4.,0.,50.,4.,0.,$");
    // In IFC4 it was unknown already.
    migrate(Ifc4, "#1=IFCLSHAPEPROFILEDEF(.AREA.,$,$,100.,$,10.,$,$,$);").has("100.,$,10.,$,$,$);");
}

#[test]
fn other_values_that_were_implied_are_written() {
    migrate_sample("electrical-circuit", Ifc4)
        .changed("ELECTRICAL")
        .has("'C',$,$,$,.ELECTRICAL.);");
    let new = migrate(
        Ifc2x3,
        "#1=IFCTEXTSTYLEFONTMODEL('Arial',$,$,$,$,IFCLENGTHMEASURE(2.));
        #2=IFCPROPERTYTABLEVALUE('T',$,(IFCREAL(1.)),(IFCREAL(2.)),$,$,$);
        #3=IFCSTRUCTURALLOADGROUP(@,$,$,$,.LOAD_CASE.,.PERMANENT_G.,.DEAD_LOAD_G.,$,$);",
    );
    new.has("('Arial',('Arial'),")
        .has("$,$,$,.NOTDEFINED.);#3=IFCSTRUCTURALLOADCASE(");
}

#[test]
fn a_literal_that_was_spelt_anew_keeps_its_meaning() {
    migrate_sample("respelt-role", Ifc4).has("(.COMMISSIONINGENGINEER.,$,$)");
    migrate_sample("renamed-railway-part", Ifc4x3).has("'T',$,$,$,$,$,$,.LONGITUDINAL.,.TRACK.);");
    migrate(
        Ifc4Add1,
        "#1=IFCEXTERNALSPATIALELEMENT(@,$,$,$,$,$,$,.NOTDEFIEND.);",
    )
    .has("$,.NOTDEFINED.);");
    migrate(Ifc2x3, "#1=IFCOWNERHISTORY($,$,$,.MODIFIEDADDED.,7,$,$,5);").has(".ADDED.,7");
}

#[test]
fn a_literal_that_went_to_another_entity_takes_the_type_and_its_objects_along() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCELECTRICAPPLIANCETYPE(@,'T',$,$,$,$,$,$,.FACSIMILE.);#2=IFCFLOWTERMINAL(@,$,$,$,$,$,$);
        #3=IFCRELDEFINESBYTYPE(@,$,$,(#2),#1);#4=IFCELECTRICDISTRIBUTIONPOINT(@,$,$,$,$,$,$,.MIMICPANEL.,$);
        #5=IFCMECHANICALFASTENERTYPE(@,'B',$,$,$,$,$,$);#6=IFCFASTENER(@,$,$,$,$,$,$);
        #7=IFCRELDEFINESBYTYPE(@,$,$,(#6),#5);",
    );
    new.changed("FACSIMILE became FAX")
        .has(".FAX.);#2=IFCCOMMUNICATIONSAPPLIANCE(");
    new.has("#4=IFCUNITARYCONTROLELEMENT(")
        .has(".MIMICPANEL.")
        .has("#6=IFCMECHANICALFASTENER(");
    let system = migrate(
        Ifc4x2,
        "#1=IFCBUILDINGSYSTEM(@,$,$,$,.REINFORCING.,'Long');",
    );
    system
        .has("#1=IFCBUILTSYSTEM(")
        .has(".REINFORCING.,'Long');");
}

#[test]
fn a_type_names_the_entities_that_it_is_for_by_their_new_names() {
    let text =
        "#1=IFCWALLTYPE(@,'T',$,'IfcWallStandardCase/SHEAR, IfcSlab,Other',$,$,$,$,.SHEAR.);";
    migrate(Ifc4, text).has("'IfcWall/SHEAR, IfcSlab,Other'");
}

#[test]
fn a_longitude_keeps_its_side_and_has_one_sign() {
    let new = migrate_sample("longitude-sign", Ifc4);
    new.changed("RefLongitude")
        .has("(42,21,31,181945),(-71,-3,-24,-263305)");
    new.announces(MeaningInDoubt, "IfcSite.RefLongitude");
}

#[test]
fn a_doubt_is_voiced_only_for_a_value_that_it_could_change() {
    let load = |value| {
        source(
            Ifc2x3,
            &format!("#1=IFCSTRUCTURALLOADTEMPERATURE($,5.,{value},$);"),
        )
    };
    let doubts = |value| migrate_to(Ifc4, &load(value)).said(MeaningInDoubt);
    assert_has(
        &doubts("3."),
        "IfcStructuralLoadTemperature.DeltaT_Y (it was",
    );
    assert_eq!([doubts("0."), doubts("$")], ["", ""]);
    assert!(load("3.").migrate(Ifc4, Policy::Strict).is_ok());
}

#[test]
fn a_map_conversion_keeps_the_scale_of_each_axis() {
    let new = migrate_sample("scaled-map-conversion", Ifc4x3);
    new.changed("IfcMapConversionScaled");
    new.has("#5=IFCMAPCONVERSIONSCALED(#3,#4,1.,1.,0.,$,$,1.,0.9996,0.9996,1.);");
    let in_millimetres = |scales| {
        let text = format!(
            "#1=IFCPROJECT(@,'P',$,$,$,$,(#3),#6);#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,$,$);
            #4=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#8);#5=IFCMAPCONVERSION(#3,#4,1.,1.,0.,$,$,{scales});
            #6=IFCUNITASSIGNMENT((#7));#7=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#8=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
        );
        let old = source(Ifc4x3Tc1, &text);
        let new = migrate_to(Ifc4x3, &old);
        assert_eq!(
            new.model.georeference().unwrap(),
            old.georeference().unwrap()
        );
        new
    };
    in_millimetres("0.0009996,$,0.001").has("$,$,0.001,0.9996,0.9996,1.);");
    in_millimetres("0.001,0.001,0.001").has("#5=IFCMAPCONVERSION(#3,#4,1.,1.,0.,$,$,0.001);");
}

#[test]
fn revits_true_north_is_its_last_two_numbers() {
    let new = migrate_sample("revit-true-north", Ifc4);
    new.changed("as Revit 2013 and 2014 write it");
    let north = first(&new.model, "IfcGeometricRepresentationContext").get("TrueNorth");
    let ratios = north.unwrap().as_instance().unwrap().get("DirectionRatios");
    let ratios = ratios
        .unwrap()
        .as_list()
        .unwrap()
        .map(|it| it.as_f64().unwrap());
    assert_eq!(Vec::from_iter(ratios), [6.12303176911189E-17, 1.0]);
    // Its last two numbers are no unit vector, so this one is a plain direction.
    let plain = "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,$,#2);#2=IFCDIRECTION((2.,5.,0.));";
    migrate(Ifc2x3, plain).has("#3=IFCDIRECTION((2.,5.));");
}

#[test]
fn a_virtual_boundary_gets_a_virtual_element_and_no_other_does() {
    let boundary = |kind| {
        source(
            Ifc2x3,
            &format!("#1=IFCRELSPACEBOUNDARY(@,$,$,$,$,$,.{kind}.,.INTERNAL.);"),
        )
    };
    let new = migrate_to(Ifc4x3, &boundary("VIRTUAL"));
    new.changed("a new IfcVirtualElement")
        .has("$,#2,$,.VIRTUAL.")
        .has("$,.BOUNDARY.);");
    let new = migrate_to(Ifc4, &boundary("NOTDEFINED"));
    new.announces(MigrationGap, "RelatedBuildingElement needs a value")
        .lacks("#2=");
}

#[test]
fn a_task_has_the_times_of_its_control() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCTASK(@,'Pour',$,$,'7',$,$,.F.,$);#2=IFCCALENDARDATE(5,3,2024);#3=IFCWORKSCHEDULE(@,$,$,$,'S',#2,$,$,$,$,#2,$,$,$);
        #4=IFCSCHEDULETIMECONTROL(@,'Plan','Firm',$,$,$,$,#2,$,$,$,$,7200.,$,$,$,$,.T.,$,60.,$,0.5);
        #5=IFCRELASSIGNSTASKS(@,$,$,(#1),$,#3,#4);",
    );
    new.changed("IfcScheduleTimeControl became IfcTaskTime")
        .has(".F.,$,#4,$);");
    new.has("#4=IFCTASKTIME('Plan',$,$,$,'PT7200S','2024-03-05',$,$,$,$,$,$,$,.T.,$,$,$,$,$,0.5);");
    assert_eq!(new.properties(1).len(), 2);
}

#[test]
fn a_move_is_assigned_to_both_of_its_places() {
    let new = migrate(
        Ifc2x3,
        "#1=IFCSPACE(@,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);#2=IFCSPACE(@,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);
        #3=IFCMOVE(@,'M',$,$,'1',$,$,.F.,$,#1,#2,$);",
    );
    new.has("'MoveFrom',$,(#1),$,#3,$);")
        .has("'MoveTo',$,(#3),$,#2);");
}

#[test]
fn the_place_of_a_point_that_a_fill_area_lacks_is_no_loss() {
    let area = |target| {
        format!(
            "#1=IFCANNOTATIONFILLAREAOCCURRENCE($,$,$,{target},.GLOBAL_COORDS.);#2=IFCCARTESIANPOINT((1.,1.));"
        )
    };
    migrate(Ifc2x3, &area("$")).has("#1=IFCSTYLEDITEM(");
    assert!(
        source(Ifc2x3, &area("#2"))
            .migrate(Ifc4, Policy::Lossless)
            .is_err()
    );
}

#[test]
fn the_header_names_no_view_of_the_old_release() {
    for (old, target, stated, expected) in [
        (
            Ifc2x3,
            Ifc4,
            "CoordinationView_V2.0, QuantityTakeOffAddOnView",
            "notYetAssigned",
        ),
        (Ifc2x3, Ifc4x3, "ReferenceView", "notYetAssigned"),
        (Ifc4, Ifc4x3, "ReferenceView_V1.2", "ReferenceView"),
        (Ifc4, Ifc4x3, "DesignTransferView", "DesignTransferView"),
        (Ifc4Add1, Ifc4, "ReferenceView_V1.0", "ReferenceView_V1.0"),
    ] {
        let header = |views| {
            vec![
                format!("ViewDefinition [{views}] Other [x]"),
                "Option [y]".into(),
            ]
        };
        let mut model = Model::new(old);
        model.header_mut().description = header(stated);
        let new = migrate_to(target, &model);
        assert_eq!(new.model.header().description, header(expected));
        assert_eq!(new.said(Migrated).contains(stated), stated != expected);
    }
}
