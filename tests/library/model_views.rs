//! mvdXML.

use crate::support::*;
use ifcxml::{FindingKind, Model, ModelView, Severity};

const TEMPLATES: &str = r#"<Templates>
  <ConceptTemplate uuid="naming" applicableEntity="IfcElement"><Rules>
    <AttributeRule AttributeName="Name" RuleID="Name"/><AttributeRule AttributeName="Tag" RuleID="Tag"/>
    <AttributeRule AttributeName="Description" RuleID="Description"/>
    <AttributeRule AttributeName="PredefinedType" RuleID="Kind"/>
  </Rules></ConceptTemplate>
  <ConceptTemplate uuid="properties" applicableEntity="IfcObject"><Rules>
    <AttributeRule AttributeName="IsDefinedBy"><EntityRules><EntityRule EntityName="IfcRelDefinesByProperties"><AttributeRules>
      <AttributeRule AttributeName="RelatingPropertyDefinition"><EntityRules><EntityRule EntityName="IfcPropertySet"><AttributeRules>
        <AttributeRule AttributeName="HasProperties" RuleID="Member"><EntityRules><EntityRule EntityName="IfcPropertySingleValue"><AttributeRules>
          <AttributeRule AttributeName="Name" RuleID="Property"/><AttributeRule AttributeName="NominalValue" RuleID="Value"/>
        </AttributeRules></EntityRule></EntityRules></AttributeRule>
      </AttributeRules></EntityRule></EntityRules></AttributeRule>
    </AttributeRules></EntityRule></EntityRules></AttributeRule>
  </Rules></ConceptTemplate></Templates>"#;

fn rule(parameters: &str) -> String {
    format!(
        "<TemplateRule Parameters=\"{}\"/>",
        parameters.replace('<', "&lt;")
    )
}

fn concept(attributes: &str, template: &str, requirement: &str, rules: &str) -> String {
    format!(
        r#"<Concept {attributes}><Template ref="{template}"/><Requirements><Requirement requirement="{requirement}"/></Requirements>
        <TemplateRules>{rules}</TemplateRules></Concept>"#
    )
}

fn root(entity: &str, applicability: &str, concepts: &str) -> String {
    format!(
        r#"<ConceptRoot applicableRootEntity="{entity}">{applicability}<Concepts>{concepts}</Concepts></ConceptRoot>"#
    )
}

fn check(roots: &str) -> Vec<(Severity, FindingKind, Option<String>)> {
    let text = format!(
        "<mvdXML>{TEMPLATES}<Views><ModelView><Roots>{roots}</Roots></ModelView></Views></mvdXML>"
    );
    let findings = Model::open(PLANT_ROOM)
        .unwrap()
        .validate_view(&ModelView::from_bytes(text).unwrap());
    findings
        .into_iter()
        .map(|finding| (finding.severity, finding.kind, finding.name))
        .collect()
}

fn check_motor(template: &str, requirement: &str, rules: &str) -> Vec<(Severity, FindingKind)> {
    let found = check(&root(
        "IfcElectricMotor",
        "",
        &concept("", template, requirement, rules),
    ));
    found
        .into_iter()
        .map(|(severity, kind, _)| (severity, kind))
        .collect()
}

fn holds(template: &str, rules: &str) -> bool {
    let found = check_motor(template, "mandatory", rules);
    assert!(
        found
            .iter()
            .all(|found| *found == (Severity::Error, FindingKind::Concept)),
        "{rules}: {found:?}"
    );
    found.is_empty()
}

#[test]
fn the_parameter_grammar() {
    for (template, parameters, expected) in [
        ("naming", "Name[Value]='Pump motor'", true),
        ("naming", "Name='Pump'", false),
        ("naming", "Name[Value]!='Pump' AND Tag[Value]='M-01'", true),
        ("naming", "Tag[Value]=reg'M-[0-9]+'", true),
        ("naming", "Tag[Value]=reg'P-.*'", false),
        ("naming", "Name[Value]='*'", true),
        ("naming", "Description[Value]='*'", false),
        ("naming", "Description[Exists]=FALSE", true),
        (
            "naming",
            "Description[Exists]=TRUE OR (Tag[Exists]=TRUE XOR Name[Exists]=TRUE)",
            false,
        ),
        ("naming", "Tag[Unique]=TRUE", true),
        (
            "properties",
            "Property[Value]='MaximumPowerOutput' AND Value[Value]>=5500",
            true,
        ),
        (
            "properties",
            "Property[Value]='MaximumPowerOutput' AND Value[Value]<5500",
            false,
        ),
        (
            "properties",
            "Property[Value]='IsGuarded' AND Value[Value]=TRUE",
            true,
        ),
        // Both halves are true of some property, but of no single one.
        (
            "properties",
            "Property[Value]='IsGuarded' AND Value[Value]=5500",
            false,
        ),
        ("properties", "Value[Type]='IfcPowerMeasure'", true),
        ("properties", "Member[Size]=2", true),
        ("properties", "Member[Size]>2", false),
    ] {
        assert_eq!(holds(template, &rule(parameters)), expected, "{parameters}");
    }
}

#[test]
fn the_logical_operators() {
    let [yes, no] = ["Tag='M-01'", "Tag='other'"].map(rule);
    for (operator, expected) in [
        ("and", [false, false, true]),
        ("or", [false, true, true]),
        ("nand", [true, true, false]),
        ("nor", [true, false, false]),
        ("xor", [false, true, false]),
        ("nxor", [true, false, true]),
    ] {
        let found = [(&no, &no), (&yes, &no), (&yes, &yes)].map(|(a, b)| {
            holds(
                "naming",
                &format!("<TemplateRules operator=\"{operator}\">{a}{b}</TemplateRules>"),
            )
        });
        assert_eq!(found, expected, "{operator}");
    }
    assert!(holds(
        "naming",
        &format!("<TemplateRules operator=\"not\">{no}</TemplateRules>")
    ));
}

#[test]
fn the_requirement_gives_the_severity() {
    let severity = |requirement, parameters| {
        check_motor("naming", requirement, &rule(parameters))
            .first()
            .map(|found| found.0)
    };
    assert_eq!(severity("mandatory", "Tag='other'"), Some(Severity::Error));
    assert_eq!(
        severity("recommended", "Tag='other'"),
        Some(Severity::Warning)
    );
    assert_eq!(severity("not-relevant", "Tag='other'"), None);
    assert_eq!(severity("excluded", "Tag='other'"), None);
    assert_eq!(severity("excluded", "Tag='M-01'"), Some(Severity::Error));
}

#[test]
fn applicability_selects_the_instances() {
    let applicability = format!(
        "<Applicability><Template ref=\"naming\"/><TemplateRules>{}</TemplateRules></Applicability>",
        rule("Tag=reg'[BP]-.*'")
    );
    let found = check(&root(
        "IfcElement",
        &applicability,
        &concept("", "naming", "mandatory", &rule("Tag='P-01'")),
    ));
    assert_eq!(
        found,
        [(
            Severity::Error,
            FindingKind::Concept,
            Some("Boiler burner".into())
        )]
    );
}

#[test]
fn a_concept_is_inherited_unless_it_is_overridden() {
    let general = root(
        "IfcEnergyConversionDevice",
        "",
        &concept(
            "uuid=\"base\"",
            "naming",
            "mandatory",
            &rule("Tag=reg'[GEB]-01'"),
        ),
    );
    let special = |attributes| {
        root(
            "IfcElectricMotor",
            "",
            &concept(attributes, "naming", "mandatory", &rule("Tag='M-01'")),
        )
    };
    assert_eq!(check(&(general.clone() + &special(""))).len(), 1);
    assert_eq!(
        check(&(general + &special("baseConcept=\"base\" override=\"true\""))),
        []
    );
}

#[test]
fn an_empty_override_switches_its_base_off() {
    let general = root(
        "IfcEnergyConversionDevice",
        "",
        &concept(
            "uuid=\"base\"",
            "naming",
            "mandatory",
            &rule("Tag=reg'[GEB]-01'"),
        ),
    );
    for base in ["baseConcept=\"base\"", ""] {
        let off = format!(r#"<Concept {base} override="true"><Template ref="naming"/></Concept>"#);
        assert_eq!(
            check(&(general.clone() + &root("IfcElectricMotor", "", &off))),
            []
        );
    }
    let unused = r#"<Concept override="true"><Template ref="properties"/></Concept>"#;
    assert_eq!(check(&root("IfcSpace", "", unused)), []);
}

#[test]
fn a_concept_adds_to_the_rules_of_all_its_bases_up_to_an_override() {
    let motor_fails = |top: &str, middle: &str| {
        let bases = concept("uuid=\"top\"", "properties", "mandatory", &rule(top))
            + &concept(
                &format!("uuid=\"middle\" baseConcept=\"top\" {middle}"),
                "naming",
                "mandatory",
                &rule("Name='*'"),
            );
        let own = concept(
            "baseConcept=\"middle\"",
            "naming",
            "mandatory",
            &rule("Tag='M-01'"),
        );
        let found = check(&(root("IfcChiller", "", &bases) + &root("IfcElectricMotor", "", &own)));
        assert!(
            found
                .iter()
                .all(|(_, kind, _)| *kind == FindingKind::Concept),
            "{found:?}"
        );
        !found.is_empty()
    };
    assert!(!motor_fails("Property='IsGuarded'", ""));
    assert!(motor_fails("Property='Colour'", ""));
    assert!(!motor_fails("Property='Colour'", "override=\"true\""));
}

#[test]
fn patterns_are_posix_on_unicode_text() {
    for (name, pattern, expected) in [
        ("Стена", "[[:upper:]][[:lower:]]{4}", true),
        ("壁1", "[[:alpha:]][[:digit:]]", true),
        ("Tür", "[^[:alpha:]]*T[^[:alpha:]]r", false),
        ("Tür", r"\w+", true),
        ("a«b", "a[[:punct:]]b", true),
        ("]-", "[]a-]+", true),
        (r"a\\b", r"a[\]b", true),
        ("~", "[a~~b]", true),
        (r"a\X\0Ab", "a.b", true),
        ("ab", "a|b", false),
    ] {
        let concept = concept(
            "",
            "naming",
            "mandatory",
            &rule(&format!("Name=reg'{pattern}'")),
        );
        let view = format!(
            "<mvdXML>{TEMPLATES}{}</mvdXML>",
            root("IfcWall", "", &concept)
        );
        let model = rooted("IFC4", &format!("#1=IFCWALL(@,$,'{name}',$,$,$,$,$,$);"));
        let findings = model.validate_view(&ModelView::from_bytes(view).unwrap());
        let kinds: Vec<_> = findings.into_iter().map(|finding| finding.kind).collect();
        assert_eq!(
            kinds,
            Vec::from_iter((!expected).then_some(FindingKind::Concept)),
            "{pattern}"
        );
    }
}

#[test]
fn what_is_not_supported_is_reported_and_never_passed() {
    for (template, rules) in [
        ("missing", rule("Tag='M-01'")),
        ("naming", rule("Colour='red'")),
        ("naming", rule("Tag[Length]=4")),
        ("naming", rule("Tag='M-01' AND")),
        ("naming", rule("Tag=reg'M)|(x'")),
        (
            "naming",
            format!(
                "<TemplateRules operator=\"most\">{}</TemplateRules>",
                rule("Tag='M-01'")
            ),
        ),
    ] {
        assert_eq!(
            check_motor(template, "mandatory", &rules),
            [(Severity::Error, FindingKind::NotEvaluated)],
            "{rules}"
        );
    }
}

#[test]
fn a_circle_of_overrides_or_an_unknown_requirement_is_never_passed() {
    let circle = concept(
        r#"uuid="a" baseConcept="a" override="true""#,
        "naming",
        "mandatory",
        &rule("Tag='x'"),
    );
    assert_eq!(
        check(&root("IfcElectricMotor", "", &circle)),
        [(Severity::Error, FindingKind::NotEvaluated, None)]
    );
    assert_eq!(
        check_motor("naming", "needed", &rule("Tag='x'")),
        [(Severity::Error, FindingKind::NotEvaluated)]
    );
}

#[test]
fn a_bare_concept_root_uses_the_standard_templates() {
    let ports = concept(
        "name=\"Port\"",
        "bafc93b7-d0e2-42d8-84cf-5da20ee1480a",
        "mandatory",
        &rule("PortName='Fuel' AND Flow='SINK'"),
    );
    let view = ModelView::from_bytes(root("IfcEngine", "", &ports)).unwrap();
    assert!(
        Model::open(PLANT_ROOM)
            .unwrap()
            .validate_view(&view)
            .findings()
            .is_empty()
    );
    let broken = plant_room_with("Name=\"Fuel\" FlowDirection=\"sink\"", "Name=\"Fuel\"")
        .validate_view(&view);
    assert_eq!(broken.findings()[0].rule.as_deref(), Some("IfcEngine.Port"));
}

#[test]
fn a_file_that_is_no_view_is_refused() {
    assert_has(
        &ModelView::open(PLANT_ROOM).unwrap_err().to_string(),
        "no ConceptRoot",
    );
    assert_eq!(
        ModelView::from_bytes("<mvdXML>\n<a></b>")
            .unwrap_err()
            .line(),
        Some(2)
    );
}

#[test]
fn an_expression_beyond_a_limit_names_it() {
    let term = "Name[Value]='a'";
    for (parameters, part) in [
        (
            vec![term; 501].join(" OR "),
            "more terms than the limit of 500",
        ),
        (
            format!("{}{term}{}", "(".repeat(40), ")".repeat(40)),
            "deeper than the limit of 32",
        ),
        (vec![term; 40].join(" XOR "), "deeper than the limit of 32"),
    ] {
        let concept = concept(r#"name="C""#, "naming", "mandatory", &rule(&parameters));
        let view = format!(
            "<mvdXML>{TEMPLATES}{}</mvdXML>",
            root("IfcPump", "", &concept)
        );
        let view = ModelView::from_bytes(view).unwrap();
        let validation = Model::open(PLANT_ROOM).unwrap().validate_view(&view);
        assert_has(&validation.findings()[0].message, part);
        let mut names = ifcxml::RuleNames::new();
        assert!(names.check("IfcPump.C").is_err());
        names.add_view(&view);
        assert!(
            names
                .check(validation.findings()[0].rule.as_ref().unwrap())
                .is_ok()
        );
    }
}
