//! What the standard says beyond EXPRESS: property sets, ports, deprecations and ApplicableOccurrence.

use crate::support::*;
use ifcxml::{Model, Severity};

fn warnings(model: &Model) -> Vec<String> {
    let findings = model.validate_concepts();
    assert!(
        findings
            .findings()
            .iter()
            .all(|finding| finding.severity == Severity::Warning)
    );
    findings
        .into_iter()
        .map(|finding| format!("{}: {}", finding.rule.unwrap(), finding.message))
        .collect()
}

fn edited(from: &str, to: &str) -> Vec<String> {
    warnings(&plant_room_with(from, to))
}

#[track_caller]
fn assert_one(warnings: Vec<String>, parts: &[&str]) {
    assert_eq!(warnings.len(), 1, "{warnings:#?}");
    parts.iter().for_each(|part| assert_has(&warnings[0], part));
}

#[test]
fn the_plant_room_is_clean() {
    assert_eq!(warnings(&Model::open(PLANT_ROOM).unwrap()), [""; 0]);
}

#[test]
fn a_set_on_the_wrong_entity() {
    let found = edited("Qto_ElectricMotorBaseQuantities", "Qto_PumpBaseQuantities");
    assert_one(
        found,
        &[
            "Qto_PumpBaseQuantities.ApplicableEntity",
            "Pump motor",
            "applies only to IfcPump",
        ],
    );
}

#[test]
fn an_unknown_name_with_a_reserved_prefix() {
    assert_one(
        edited("Pset_BurnerTypeCommon", "Pset_BurnerTypeComon"),
        &["perhaps Pset_BurnerTypeCommon"],
    );
    assert_one(
        edited("Pset_BurnerTypeCommon", "Pset_PumpCommon"),
        &["perhaps Pset_PumpTypeCommon"],
    );
    assert!(edited("Pset_BurnerTypeCommon", "Acme_Burner").is_empty());
}

#[test]
fn an_unknown_property() {
    assert_one(
        edited("\"FrameSize\"", "\"FrameSise\""),
        &["has no member of this name; perhaps FrameSize"],
    );
}

#[test]
fn a_wrong_value_type() {
    let found = edited(
        "<IfcBoolean-wrapper>true</IfcBoolean-wrapper>",
        "<IfcLabel-wrapper>yes</IfcLabel-wrapper>",
    );
    assert_one(
        found,
        &[
            "Pset_ElectricMotorTypeCommon.IsGuarded",
            "an IfcBoolean, but is an IfcLabel",
        ],
    );
}

#[test]
fn a_value_outside_its_enumeration_but_not_an_empty_one() {
    assert_one(
        edited(">NATURALGAS<", ">STEAM<"),
        &["EnergySource", "NATURALGAS", "but is \"STEAM\""],
    );
    assert!(edited(">NATURALGAS<", "><").is_empty());
}

#[test]
fn a_standard_port_that_flows_the_wrong_way() {
    let port = r#"Name="Fuel" FlowDirection="sink" SystemType="gas""#;
    assert_one(
        edited(port, &port.replace("sink", "source")),
        &["IfcEngine.Fuel", "must be a GAS SINK", "is a GAS SOURCE"],
    );
    assert_one(edited(port, &port.replace("gas", "oil")), &["OIL SINK"]);
    assert!(edited(port, r#"Name="Fuel""#).is_empty());
    assert!(edited(port, r#"Name="Spare" FlowDirection="source""#).is_empty());
}

#[test]
fn a_deprecated_entity_names_what_to_use() {
    let device = "#1=IFCFLOWMOVINGDEVICE('0000000000000000000001',$,$,$,$,$,$,$);";
    assert_one(
        warnings(&step(device)),
        &["is deprecated; use IfcCompressor, IfcFan or IfcPump"],
    );
    assert!(warnings(&Model::from_bytes(step_text("IFC2X3", device)).unwrap()).is_empty());
}

#[test]
fn applicable_occurrence_is_well_formed_and_includes_the_occurrences() {
    let with = |text: &str| {
        edited(
            "ApplicableOccurrence=\"IfcBurner\"",
            &format!("ApplicableOccurrence=\"{text}\""),
        )
    };
    assert!(with("IfcPump, IfcEnergyConversionDevice").is_empty());
    assert_one(with("burners"), &["must list entities", "\"burners\""]);
    assert_one(
        with("IfcPump/CIRCULATOR"),
        &["Boiler burner", "applies only to"],
    );
}

#[test]
fn a_date_that_is_no_date_is_warned_of() {
    let model = crate::support::step(
        "#1=IFCPROPERTYSINGLEVALUE('A',$,IFCDATE('02/01/2026'),$);
        #2=IFCPROPERTYLISTVALUE('B',$,(IFCDATE('2026-01-02'),IFCDATE('2026-02-30'),IFCDATE('')),$);
        #3=IFCPROPERTYSINGLEVALUE('C',$,IFCLABEL('02/01/2026'),$);
        #4=IFCEVENTTIME($,$,$,'2026-01-02T08:00:00Z','2026-01-02',$,$);",
    );
    let validation = model.validate_concepts();
    let found = validation
        .findings()
        .iter()
        .map(|it| (it.id.as_deref().unwrap(), it.rule.as_deref().unwrap()));
    assert_eq!(
        Vec::from_iter(found),
        [("i1", "IfcDate"), ("i2", "IfcDate"), ("i4", "IfcDateTime")]
    );
    assert!(validation.is_valid() && ifcxml::RuleNames::new().check("IfcDate").is_ok());
}
