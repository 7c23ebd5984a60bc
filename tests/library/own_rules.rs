//! Checking one instance, and a program's own findings.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{ErrorKind, Finding, FindingKind, Model, Severity};
use pretty_assertions::assert_eq;

#[test]
fn the_findings_of_each_instance_add_up_to_those_of_the_model() {
    let model = cabin_with(
        &[],
        "#200=IFCSLAB('bad',$,$,$,$,$,$,$,.USERDEFINED.);
        #201=IFCSLAB('bad',$,$,$,$,$,$,$,$,$);
        #202=IFCOPENINGELEMENT(@,$,$,$,$,#999,$,$,$);
        #203=IFCPROPERTYENUMERATION('Twice',(IFCLABEL('a')),$);
        #204=IFCPROPERTYENUMERATION('Twice',(IFCLABEL('b')),$);
        #205=IFCCIRCLEPROFILEDEF(.AREA.,$,$,-1.);",
    );
    let one_by_one = model
        .instances()
        .flat_map(|it| model.validate_instance(it).unwrap());
    let whole = model.validate();
    assert_eq!(Vec::from_iter(one_by_one), whole.findings());
    let count = |kind| whole.findings().iter().filter(|it| it.kind == kind).count();
    use FindingKind::*;
    let kinds = [
        Unique,
        ParameterCount,
        EntityRule,
        TypeRule,
        InverseCardinality,
    ];
    assert_eq!(kinds.map(count), [2, 1, 1, 1, 1]);

    let foreign = first(&cabin(), "IfcWall").id();
    assert_eq!(
        model.validate_instance(foreign).unwrap_err().kind(),
        ErrorKind::NotFound
    );
}

#[test]
fn own_findings_stand_in_the_order_of_the_file_and_decide_the_verdict() {
    let model = Model::open(PLANT_ROOM).unwrap();
    let [engine, project] = ["IfcEngine", "IfcProject"].map(|entity| first(&model, entity));
    let mut validation = model.validate();
    validation.push(Finding::warning("Acme.Tag", engine, "its tag is old."));
    assert!(validation.is_valid());
    validation.push(Finding::error("Acme.Phase", project, "it has no phase"));
    assert!(!validation.is_valid());

    let [phase, tag] = validation.findings() else {
        panic!("{validation:?}");
    };
    assert_eq!(
        (phase.kind, phase.instance),
        (FindingKind::Custom, Some(project.id()))
    );
    assert_eq!((tag.severity, tag.line), (Severity::Warning, engine.line()));
    assert_eq!(
        tag.message,
        r#"IfcEngine i11 "Genset engine": its tag is old."#
    );

    let mut extended = model.validate();
    extended.extend([tag.clone(), phase.clone()]);
    assert_eq!(extended, validation);
    assert_eq!(extended.ignore("custom"), 2);
}

#[test]
#[cfg(feature = "report")]
fn own_findings_reach_every_report() {
    use ifcxml::ReportFormat::*;
    use std::io::Read;

    let model = Model::open(PLANT_ROOM).unwrap();
    let mut validation = model.validate();
    validation.push(Finding::error(
        "Acme.Serial",
        first(&model, "IfcEngine"),
        "no serial",
    ));
    let mut report = ifcxml::Report::new();
    report.add("plant.ifcxml", validation);
    for format in [Html, Csv, JUnit, Bcf] {
        let mut bytes = Vec::new();
        report.write(format, &mut bytes).unwrap();
        let mut text = String::from_utf8_lossy(&bytes).into_owned();
        if let Ok(mut archive) = zip::ZipArchive::new(std::io::Cursor::new(bytes)) {
            for at in 0..archive.len() {
                archive
                    .by_index(at)
                    .unwrap()
                    .read_to_string(&mut text)
                    .unwrap();
            }
        }
        assert!(
            text.contains("Acme.Serial") && text.contains("no serial"),
            "{format:?}"
        );
    }
}
