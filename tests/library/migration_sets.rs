//! Standard property and quantity sets whose templates differ in a later release.

use crate::support::editing::{id, properties};
use crate::support::migrating::{Migrated, migrate, migrate_sample, migrate_to, source};
use crate::support::{assert_has, printed};
use ifcxml::Release::{Ifc2x3, Ifc4, Ifc4x3};
use ifcxml::WarningKind::{MigrationGap, NoLongerStandard};
use ifcxml::{Model, Policy, Release, WarningKind};
use pretty_assertions::assert_eq;

const SPACES: &str = "#1=IFCSPACE(@,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);#2=IFCSPACE(@,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);
    #11=IFCPROPERTYSINGLEVALUE('FloorCovering',$,IFCLABEL('Oak'),$);#12=IFCPROPERTYSINGLEVALUE('Reference',$,IFCIDENTIFIER('R'),$);
    #13=IFCPROPERTYSINGLEVALUE('FloorCovering',$,IFCLABEL('Ash'),$);#14=IFCPROPERTYSINGLEVALUE('Molding',$,IFCLABEL('M'),$);";

/// A set with the number `n`, and its relationship.
fn set(n: u32, name: &str, members: &str, objects: &str) -> String {
    format!(
        "#{n}=IFCPROPERTYSET(@,'{name}',$,({members}));#{n}0=IFCRELDEFINESBYPROPERTIES(@,$,$,({objects}),#{n});"
    )
}

/// One property in a set that no object has.
fn alone(release: Release, set: &str, property: &str) -> Migrated {
    migrate(
        release,
        &format!("#2=IFCPROPERTYSET(@,'{set}',$,(#1));#1={property};"),
    )
}

fn set_findings(model: &Model) -> Vec<String> {
    let findings = model.validate_normative().into_iter();
    let of_sets = findings.filter(|it| matches!(it.rule.as_deref(), Some("PSE001" | "QTY001")));
    of_sets.map(|it| it.message).collect()
}

#[test]
fn a_quantity_gets_its_new_name_and_keeps_its_id() {
    let new = migrate_sample("renamed-quantity", Ifc4x3);
    new.changed("Qto_WallBaseQuantities.GrossFootprintArea became Qto_WallBaseQuantities.GrossFootPrintArea");
    new.has("#2=IFCQUANTITYAREA('GrossFootPrintArea',$,$,1.,$);");
    assert_eq!(set_findings(&new.model), [""; 0]);
}

#[test]
fn a_set_whose_members_all_leave_goes_with_them() {
    for target in [Ifc4, Ifc4x3] {
        let new = migrate_sample("moved-property", target);
        new.changed(
            "Pset_SpaceCommon.FloorCovering became Pset_SpaceCoveringRequirements.FloorCovering",
        );
        new.has("#3=IFCPROPERTYSET('0000000000000000000002',$,'Pset_SpaceCoveringRequirements',$,(#2));");
        assert_eq!(set_findings(&new.model), [""; 0]);
    }
}

#[test]
fn a_member_leaves_for_a_set_that_the_same_objects_and_types_have() {
    let of_type = "#3=IFCSPACETYPE(@,'T',$,$,(#21),$,$,$,.NOTDEFINED.);";
    let common = set(21, "Pset_SpaceCommon", "#11,#12", "#1,#2");
    let requirements = set(22, "Pset_SpaceCoveringRequirements", "#14", "#2");
    let new = migrate(Ifc2x3, &[SPACES, of_type, &common, &requirements].concat());
    new.changed("FloorCovering");
    let both = [
        "Pset_SpaceCommon.Reference = \"R\"",
        "Pset_SpaceCoveringRequirements.FloorCovering = \"Oak\"",
    ];
    assert_eq!([new.properties(1), new.properties(3)], [both, both]);
    assert_eq!(
        new.properties(2)[2],
        "Pset_SpaceCoveringRequirements.Molding = \"M\""
    );
    assert_eq!(new.model.instances_of("IfcPropertySet").unwrap().count(), 3);
}

#[test]
fn a_member_stays_if_its_new_place_has_another_value() {
    let common = set(21, "Pset_SpaceCommon", "#11,#12", "#1");
    let requirements = set(22, "Pset_SpaceCoveringRequirements", "#13", "#1");
    let new = migrate(Ifc2x3, &[SPACES, &common, &requirements].concat());
    new.announces(
        NoLongerStandard,
        "Pset_SpaceCommon.FloorCovering is no member",
    );
    new.has("(#11,#12)").has("(#13)");
    assert_eq!(new.said(MigrationGap), "");
}

#[test]
fn no_move_hides_the_value_of_a_type_or_brings_back_one_that_was_overridden() {
    let typed = |set| {
        format!("#3=IFCSPACETYPE(@,'T',$,$,(#23),$,$,$,.NOTDEFINED.);#4=IFCRELDEFINESBYTYPE(@,$,$,(#1,#2),#3);
        #23=IFCPROPERTYSET(@,'{set}',$,(#15));#15=IFCPROPERTYSINGLEVALUE('FloorCovering',$,IFCLABEL('Of type'),$);")
    };
    let common = set(21, "Pset_SpaceCommon", "#11", "#1,#2");
    let conflict = set(22, "Pset_SpaceCoveringRequirements", "#13", "#1");
    for more in [
        typed("Pset_SpaceCoveringRequirements"),
        typed("Pset_SpaceCommon") + &conflict,
    ] {
        let old = source(Ifc2x3, &[SPACES, &common, &more].concat());
        let new = migrate_to(Ifc4, &old);
        new.announces(NoLongerStandard, "Pset_SpaceCommon.FloorCovering");
        for space in [1, 2] {
            assert_eq!(new.properties(space), properties(&old, id(&old, space)));
        }
    }
    // An override moves together with what it overrides.
    let new = migrate(
        Ifc2x3,
        &[SPACES, &common, &typed("Pset_SpaceCommon")].concat(),
    );
    assert_eq!(
        new.properties(2),
        ["Pset_SpaceCoveringRequirements.FloorCovering = \"Oak\""]
    );
}

#[test]
fn a_provision_for_a_void_may_still_have_its_set() {
    let proxy = "#1=IFCBUILDINGELEMENTPROXY(@,'Hole',$,'ProvisionForVoid',$,$,$,.ELEMENT.);
        #11=IFCPROPERTYSINGLEVALUE('Shape',$,IFCLABEL('Round'),$);";
    let old = source(
        Ifc2x3,
        &(set(21, "Pset_ProvisionForVoid", "#11", "#1") + proxy),
    );
    for target in [Ifc4, Ifc4x3] {
        assert_eq!(set_findings(&migrate_to(target, &old).model), [""; 0]);
    }
}

#[test]
fn a_property_keeps_its_name_in_a_set_of_the_users_own() {
    let property = "#11=IFCPROPERTYSINGLEVALUE('GrossAreaPlanned',$,IFCAREAMEASURE(9.),$);#1=IFCZONE(@,$,$,$);";
    let sets = set(21, "Pset_ZoneCommon", "#11", "#1") + &set(22, "Own", "#11", "#1");
    let new = migrate(Ifc2x3, &(sets + property));
    assert_eq!(
        new.properties(1),
        [
            "Own.GrossAreaPlanned = 9",
            "Pset_ZoneCommon.GrossPlannedArea = 9"
        ]
    );
}

#[test]
fn a_value_gets_the_type_of_its_new_template_if_that_means_the_same() {
    let single = |name, value| format!("IFCPROPERTYSINGLEVALUE('{name}',$,{value},$)");
    alone(
        Ifc4,
        "Pset_BuildingCommon",
        &single("NumberOfStoreys", "IFCINTEGER(3)"),
    )
    .changed("Pset_BuildingCommon.NumberOfStoreys's IfcInteger became IfcCountMeasure")
    .has("IFCCOUNTMEASURE(3)");
    alone(
        Ifc2x3,
        "Pset_Warranty",
        &single("WarrantyPeriod", "IFCTIMEMEASURE(60.)"),
    )
    .has("IFCDURATION('PT60S')");
    alone(
        Ifc2x3,
        "Pset_ElectricalDeviceCommon",
        &single("NominalCurrent", "IFCELECTRICCURRENTMEASURE(16.)"),
    )
    .has("#1=IFCPROPERTYBOUNDEDVALUE('RatedCurrent',$,$,$,$,IFCELECTRICCURRENTMEASURE(16.));");
    let diameters = |values| {
        let property = format!("IFCPROPERTYLISTVALUE('InnerDiameter',$,({values}),$)");
        alone(Ifc2x3, "Pset_PipeSegmentTypeCommon", &property)
    };
    let one = "IFCPOSITIVELENGTHMEASURE(5.)";
    diameters(one.to_owned()).has(&single("InnerDiameter", one));
    for (new, kept) in [
        (diameters(format!("{one},{one}")), "IFCPROPERTYLISTVALUE"),
        (
            alone(
                Ifc2x3,
                "Pset_CooledBeamTypeCommon",
                &single("CoilLength", "IFCLENGTHMEASURE(0.)"),
            ),
            "IFCLENGTHMEASURE(0.)",
        ),
        (
            alone(
                Ifc4,
                "Pset_CableSegmentOccurrence",
                &single("PowerLoss", "IFCELECTRICCURRENTMEASURE(2.)"),
            ),
            "CURRENTMEASURE(2.)",
        ),
    ] {
        new.has(kept)
            .announces(NoLongerStandard, "has not the type or the value");
    }
}

#[test]
fn an_enumerated_value_is_spelt_anew_together_with_its_enumeration() {
    let property = "IFCPROPERTYENUMERATEDVALUE('FailPosition',$,(IFCLABEL('FailOpen')),#3);
        #3=IFCPROPERTYENUMERATION('PEnum_FailPosition',(IFCLABEL('FailOpen'),IFCLABEL('Own')),$)";
    let new = alone(Ifc2x3, "Pset_ActuatorTypeCommon", property);
    new.changed("FailPosition's FailOpen became FAILOPEN")
        .has("(IFCLABEL('FAILOPEN')),#3)")
        .has("(IFCLABEL('FAILOPEN'),IFCLABEL('Own'))");
    let shared =
        format!("{property};#4=IFCPROPERTYENUMERATEDVALUE('Mine',$,(IFCLABEL('FailOpen')),#3)");
    let new = alone(Ifc2x3, "Pset_ActuatorTypeCommon", &shared);
    new.lacks("FAILOPEN")
        .announces(NoLongerStandard, "FailPosition");
    assert_eq!(new.said(MigrationGap), "");
}

#[test]
fn a_value_that_was_faulty_before_is_neither_changed_nor_named() {
    let property = "IFCPROPERTYSINGLEVALUE('NumberOfStoreys',$,IFCREAL(3.),$)";
    let new = alone(Ifc4, "Pset_BuildingCommon", property);
    assert_eq!(new.has(property).warnings, []);
}

#[test]
fn what_has_no_successor_is_kept_and_named_and_is_no_reason_to_refuse() {
    let wall =
        "#1=IFCWALL(@,$,$,$,$,$,$);#11=IFCPROPERTYSINGLEVALUE('Reference',$,IFCIDENTIFIER('R'),$);";
    let sets =
        set(21, "Pset_QuantityTakeOff", "#11", "#1") + &set(22, "Pset_Invented", "#11", "#1");
    let old = source(Ifc2x3, &(sets + wall));
    let (_, warnings) = old.migrate(Ifc4x3, Policy::Strict).unwrap();
    assert_has(
        &printed(&warnings),
        "Pset_QuantityTakeOff is no standard set: 1",
    );
    assert!(!printed(&warnings).contains("Invented"));
}

/// A property as the row of a template asks for it. `None` for the kinds that migration only renames.
fn sample_of(row: &[&str]) -> Option<String> {
    let (name, kind, declared) = (
        row[0],
        *row.get(1)?,
        row.get(2).copied().unwrap_or_default(),
    );
    let value = match declared {
        _ if kind == "ENUMERATED" => format!("IFCLABEL('{}')", row.get(4)?),
        "IfcLabel" | "IfcText" | "IfcIdentifier" => format!("{declared}('x')"),
        "IfcBoolean" | "IfcLogical" => format!("{declared}(.T.)"),
        "IfcInteger" | "IfcIntegerCountRateMeasure" => format!("{declared}(1)"),
        _ if declared.ends_with("Measure") || declared == "IfcReal" => format!("{declared}(1.)"),
        _ => String::new(),
    };
    let value = value
        .split_once('(')
        .map(|(ty, rest)| format!("{}({rest}", ty.to_uppercase()));
    Some(match kind {
        "SINGLE" => format!("IFCPROPERTYSINGLEVALUE('{name}',$,{},$)", value?),
        "ENUMERATED" => format!("IFCPROPERTYENUMERATEDVALUE('{name}',$,({}),$)", value?),
        "LIST" => format!("IFCPROPERTYLISTVALUE('{name}',$,({}),$)", value?),
        "BOUNDED" => format!("IFCPROPERTYBOUNDEDVALUE('{name}',$,{},$,$)", value?),
        _ => return None,
    })
}

/// A wall for each set, which is named after it and has a value for each member.
fn every_set(release: Release, table: &str) -> Model {
    let table = std::fs::read_to_string(format!("src/schema/usage/generated/{table}.tsv")).unwrap();
    let mut sets = Vec::<(&str, Vec<String>)>::new();
    for row in table
        .lines()
        .skip(1)
        .map(|it| Vec::from_iter(it.split('\t')))
    {
        match row[..] {
            ["", "", ..] => {}
            ["", ref member @ ..] => sets.last_mut().unwrap().1.extend(sample_of(member)),
            _ => sets.push((row[0], Vec::new())),
        }
    }
    let mut text = String::new();
    for (start, (name, members)) in (1..)
        .map(|n| n * 1000)
        .zip(sets)
        .filter(|(_, it)| !it.1.is_empty())
    {
        let ids = Vec::from_iter((1..=members.len()).map(|n| format!("#{}", start + 10 + n)));
        text.extend(
            ids.iter()
                .zip(members)
                .map(|(id, it)| format!("{id}={it};")),
        );
        text += &format!("#{start}=IFCWALL(@,'{name}',$,$,$,$,$);");
        text += &format!(
            "#{}=IFCPROPERTYSET(@,'{name}',$,({}));",
            start + 1,
            ids.join(",")
        );
        text += &format!(
            "#{}=IFCRELDEFINESBYPROPERTIES(@,$,$,(#{start}),#{});",
            start + 2,
            start + 1
        );
    }
    source(release, &text)
}

#[test]
fn every_standard_property_keeps_its_number_under_a_name_that_is_its_own_or_announced() {
    for (release, table, target) in [(Ifc2x3, "sets_ifc2x3", Ifc4), (Ifc4, "sets_ifc4", Ifc4x3)] {
        let old = every_set(release, table);
        let new = migrate_to(target, &old);
        assert_eq!(new.said(MigrationGap), "");
        let said = new.said(WarningKind::Migrated);
        let new_name = |name: &str| {
            let (_, rest) = said.split_once(&format!(" {name} became "))?;
            rest.split(':').next()
        };
        let mut moved = 0;
        for wall in old.instances_of("IfcWall").unwrap() {
            let twin = new.model.by_step_number(wall.step_number()).unwrap();
            assert_eq!(twin.properties().len(), wall.properties().len(), "{wall}");
            for property in wall.properties() {
                let (set, name) = (property.set_name(), property.name());
                let place = new_name(&format!("{set}.{name}")).and_then(|it| it.split_once('.'));
                let place = place.unwrap_or((new_name(set).unwrap_or(set), name));
                moved += usize::from(place != (set, name));
                let after = twin
                    .property(place.0, place.1)
                    .unwrap_or_else(|| panic!("{property}"));
                let shown = |it: &ifcxml::Property<'_>| {
                    it.to_string().split_once(" = ").unwrap().1.replace('"', "")
                };
                let (before, after) = (shown(&property), shown(&after));
                let respelt = format!("{}.{}'s {before} became {after}:", place.0, place.1);
                assert!(
                    after.contains(&before) || said.contains(&respelt),
                    "{property} is {after}"
                );
            }
        }
        assert!(moved > 100, "{moved}");
    }
}

#[test]
fn every_new_finding_is_announced_and_none_is_on_a_member_that_was_moved() {
    let mut misfits = Vec::new();
    for (release, table, target) in [(Ifc2x3, "sets_ifc2x3", Ifc4), (Ifc4, "sets_ifc4", Ifc4x3)] {
        let old = every_set(release, table);
        let before = old.validate_normative();
        let new = migrate_to(target, &old);
        let (left, moved) = (new.said(NoLongerStandard), new.said(WarningKind::Migrated));
        let mut count = 0;
        for finding in new.model.validate_normative() {
            let is_old = before.findings().iter().any(|it| it.id == finding.id);
            if finding.rule.as_deref() != Some("PSE001")
                || is_old
                || finding.entity == Some("IfcWall")
            {
                continue;
            }
            let instance = new.model.instance(finding.instance.unwrap()).unwrap();
            let set = instance.referrers().find(|it| it.is_a("IfcPropertySet"));
            let names =
                Vec::from_iter(set.into_iter().chain([instance]).filter_map(|it| it.name()));
            let name = names.join(".");
            assert_has(&left, &format!(" {name} "));
            count += 1;
            misfits.extend(moved.contains(&format!("became {name}:")).then_some(name));
        }
        assert!(count > 20, "{left}");
    }
    assert_eq!(misfits, [""; 0]);
}
