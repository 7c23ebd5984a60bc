use crate::support::*;
use ifcxml::schema::{Entity, TypeKind};
use ifcxml::{FindingKind, FindingKind::*, Model, ReadOptions, Release, Severity};
use pretty_assertions::assert_eq;

const GUID: &str = "0xScRe4drECQ4DMSqUjd6d";

fn found(model: &Model) -> Vec<(FindingKind, String)> {
    model
        .validate()
        .into_iter()
        .map(|finding| (finding.kind, finding.rule.unwrap_or_default()))
        .collect()
}

#[test]
fn the_plant_room_is_valid() {
    assert_eq!(found(&Model::open(PLANT_ROOM).unwrap()), []);
}

#[test]
fn each_structural_fault_has_its_kind_and_rule() {
    let point = "#1=IFCCARTESIANPOINT((0.,0.));";
    for (data, kind, rule) in [
        (
            format!("#1=IFCBURNERTYPE('{GUID}',$,'a',$,$,$,$,$,$,$);"),
            MissingValue,
            "IfcBurnerType.PredefinedType",
        ),
        (
            "#1=IFCCARTESIANPOINT((0.,$));".into(),
            MissingValue,
            "IfcCartesianPoint.Coordinates",
        ),
        (
            "#1=IFCMATERIAL(5,$,$);".into(),
            WrongType,
            "IfcMaterial.Name",
        ),
        (
            "#1=IFCFACEBOUND(#1,.T.);".into(),
            WrongType,
            "IfcFaceBound.Bound",
        ),
        (
            "#1=IFCSURFACESTYLESHADING(#2,$);#2=IFCCOLOURRGB($,0.,0.,IFCREAL(0.));".into(),
            WrongType,
            "",
        ),
        (
            "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCFONTSTYLE('normal'),$);".into(),
            WrongType,
            "IfcPropertySingleValue.NominalValue",
        ),
        (
            "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCBOOLEAN(.U.),$);".into(),
            WrongType,
            "IfcPropertySingleValue.NominalValue",
        ),
        ("#1=IFCCURVE();".into(), AbstractEntity, "IfcCurve"),
        (
            "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.)));".into(),
            AggregateSize,
            "IfcCartesianPointList3D.CoordList",
        ),
        (
            format!("{point}#2=IFCPOLYLOOP((#1,#1,#1));"),
            RepeatedItem,
            "IfcPolyLoop.Polygon",
        ),
        (
            "#1=IFCPROPERTYENUMERATION('a',(IFCLABEL('x'),IFCLABEL('x')),$);".into(),
            RepeatedItem,
            "IfcPropertyEnumeration.EnumerationValues",
        ),
        (
            format!(
                "#1=IFCMATERIAL('{}',$,$);#2=IFCMATERIAL('{}',$,$);",
                "x".repeat(256),
                "ü".repeat(255)
            ),
            Width,
            "IfcMaterial.Name",
        ),
        (
            format!("#1=IFCOPENINGELEMENT('{GUID}',$,$,$,$,$,$,$,$);"),
            InverseCardinality,
            "IfcFeatureElementSubtraction.VoidsElements",
        ),
        (
            format!("#1=IFCGROUP('{GUID}',$,$,$,$);#2=IFCGROUP('{GUID}',$,$,$,$);"),
            Unique,
            "IfcRoot.UR1",
        ),
        (
            format!("#1=IFCGROUP('4{}',$,$,$,$);", &GUID[1..]),
            GlobalId,
            "IfcRoot.GlobalId",
        ),
        (
            "#1=IFCVERTEXPOINT(#9);".into(),
            DanglingReference,
            "IfcVertexPoint.VertexGeometry",
        ),
        (point.repeat(2), DuplicateId, ""),
        ("#1=IFCMATERIAL('a');".into(), ParameterCount, ""),
        (
            "#1=IFCSIUNIT($,.LENGTHUNIT.,$,.METRE.);".into(),
            DerivedMarker,
            "IfcNamedUnit.Dimensions",
        ),
        ("#1=IFCSPACESHIP();".into(), UnknownContent, ""),
        (
            "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCNORMALISEDRATIOMEASURE(2.),$);".into(),
            TypeRule,
            "IfcNormalisedRatioMeasure.WR1",
        ),
        (
            format!(
                "#1=IFCPROJECT('{GUID}',$,'a',$,$,$,$,$,$);#2=IFCPROJECT('1{}',$,'b',$,$,$,$,$,$);",
                &GUID[1..]
            ),
            GlobalRule,
            "IfcSingleProjectInstance.WR1",
        ),
    ] {
        assert_eq!(found(&step(&data)), [(kind, rule.into())], "{data}");
    }
}

#[test]
fn a_unique_clause_takes_all_of_its_attributes_together() {
    let applications = |version| {
        step(&format!(
            "#1=IFCORGANIZATION($,'o',$,$,$);#2=IFCAPPLICATION(#1,'1','a','x');#3=IFCAPPLICATION(#1,'{version}','a','y');"
        ))
    };
    assert_eq!(
        [found(&applications(1)), found(&applications(2))],
        [vec![(Unique, "IfcApplication.UR2".into())], vec![]]
    );
}

#[test]
fn a_finding_says_where_and_with_which_values() {
    let model = xml(&format!(
        r#"<IfcPumpType id="i7" GlobalId="1{}" Name="P" PredefinedType="circulator"/>
        <IfcEngine id="i42" GlobalId="{GUID}" Name="Genset 1"><IsTypedBy GlobalId="2{0}"><RelatingType ref="i7"/></IsTypedBy></IfcEngine>"#,
        &GUID[1..]
    ));
    let expected = serde_json::json!([{
        "severity": "error", "kind": "entity_rule", "rule": "IfcEngine.CorrectTypeAssigned", "entity": "IfcEngine", "id": "i42",
        "global_id": GUID, "name": "Genset 1", "line": 3,
        "message": r#"IfcEngine i42 "Genset 1": its type object must be an IfcEngineType; here its type object is IfcPumpType i7 "P"."#,
        "element_global_id": GUID, "element_name": "Genset 1", "storey": null, "element_count": 1,
        "requirement": null, "expected": null, "actual": null,
    }]);
    assert_eq!(
        serde_json::to_value(model.validate().findings()).unwrap(),
        expected
    );
}

#[test]
fn a_repair_is_a_warning_and_leaves_the_model_valid() {
    let validation = xml(r#"<IfcCartesianPoint Coordinates="0,5 1"/>"#).validate();
    assert!(validation.is_valid());
    assert_eq!(
        (
            validation.findings()[0].severity,
            validation.findings()[0].kind
        ),
        (Severity::Warning, Repair)
    );
}

#[test]
fn unknown_passes_and_what_cannot_be_evaluated_is_reported() {
    assert_eq!(
        found(&step("#1=IFCQUANTITYLENGTH('a',$,$,$,$);")),
        [(MissingValue, "IfcQuantityLength.LengthValue".into())]
    );
    let bad = found(&step("#1=IFCQUANTITYLENGTH('a',$,$,'long',$);"));
    assert_eq!(
        bad,
        [
            (WrongType, "IfcQuantityLength.LengthValue".into()),
            (NotEvaluated, "IfcQuantityLength.WR22".into())
        ]
    );
}

#[test]
fn functions_and_derived_attributes_are_computed() {
    let placement = |x| {
        format!(
            "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCDIRECTION((0.,0.,2.));#3=IFCDIRECTION(({x},0.,-1.));#4=IFCAXIS2PLACEMENT3D(#1,#2,#3);"
        )
    };
    assert_eq!(
        [
            found(&step(&placement("1."))),
            found(&step(&placement("0.")))
        ],
        [
            vec![],
            vec![(
                EntityRule,
                "IfcAxis2Placement3D.AxisToRefDirPosition".into()
            )]
        ]
    );
    assert_eq!(
        found(&step("#1=IFCSIUNIT(*,.AREAUNIT.,$,.METRE.);")),
        [(EntityRule, "IfcNamedUnit.WR1".into())]
    );
    let curve = |weight| {
        step(&format!(
            "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCRATIONALBSPLINECURVEWITHKNOTS(1,(#1,#1),.UNSPECIFIED.,.F.,.F.,(2,2),(0.,1.),.UNSPECIFIED.,({weight},1.));"
        ))
    };
    assert_eq!(
        [found(&curve("1.")), found(&curve("0."))],
        [
            vec![],
            vec![(
                EntityRule,
                "IfcRationalBSplineCurveWithKnots.WeightsGreaterZero".into()
            )]
        ]
    );
}

#[test]
fn the_farad_has_the_right_exponents_in_ifc2x3() {
    let data =
        "#1=IFCSIUNIT(*,.ELECTRICCAPACITANCEUNIT.,$,.FARAD.);#2=IFCDIMENSIONALEXPONENTS(-2,-1,4,2,0,0,0);
        #3=IFCCONTEXTDEPENDENTUNIT(#2,.ELECTRICCAPACITANCEUNIT.,'jar');";
    assert_eq!(
        found(&Model::from_bytes(step_text("IFC2X3", data)).unwrap()),
        []
    );
}

/// Whether the rule fails on the first instance of an ifcXML body.
fn fails(release: Release, rule: &str, body: &str) -> bool {
    let model =
        Model::from_bytes_with(xml_text(body), &ReadOptions::new().release(release)).unwrap();
    model
        .validate()
        .findings()
        .iter()
        .any(|finding| finding.rule.as_deref() == Some(rule) && finding.kind == EntityRule)
}

/// Each entity that declares the rule, with the first concrete entity that has it.
fn declaring(release: Release, label: &str) -> Vec<(String, Entity, Entity)> {
    let with_rule = release.entities().filter(|entity| {
        entity
            .rules()
            .any(|rule| rule.name() == format!("{entity}.{label}"))
    });
    let concrete = |entity: Entity| {
        release
            .entities()
            .find(|other| !other.is_abstract() && other.is_a(entity.name()))
            .unwrap()
    };
    with_rule
        .map(|entity| (format!("{entity}.{label}"), entity, concrete(entity)))
        .collect()
}

const WITH_TYPE_RULES: [Release; 4] = [
    Release::Ifc4Final,
    Release::Ifc4,
    Release::Ifc4x2,
    Release::Ifc4x3,
];

#[test]
fn correct_predefined_type_passes_and_fails_for_every_entity() {
    for release in WITH_TYPE_RULES {
        let rules = declaring(release, "CorrectPredefinedType");
        assert!(rules.len() > 200);
        for (rule, _, entity) in rules {
            let names = ["ObjectType", "ElementType", "ProcessType", "ResourceType"].into_iter();
            let names = names.filter(|name| {
                entity
                    .attributes()
                    .any(|attribute| attribute.name() == *name)
            });
            let named: String = names.map(|name| format!(" {name}='mine'")).collect();
            let TypeKind::Enumeration(literals) = entity
                .attributes()
                .find(|found| found.name() == "PredefinedType")
                .unwrap()
                .value_type()
                .kind()
            else {
                panic!()
            };
            let other = literals
                .iter()
                .find(|literal| **literal != "USERDEFINED")
                .unwrap();
            let cases = [
                String::new(),
                format!("PredefinedType='{other}'"),
                format!("PredefinedType='userdefined'{named}"),
                "PredefinedType='userdefined'".into(),
            ];
            assert_eq!(
                cases.map(|attributes| fails(release, &rule, &format!("<{entity} {attributes}/>"))),
                [false, false, false, true],
                "{rule}"
            );
        }
    }
}

#[test]
fn correct_type_assigned_passes_and_fails_for_every_entity() {
    for release in WITH_TYPE_RULES {
        let rules = declaring(release, "CorrectTypeAssigned");
        assert!(
            rules.len() > 80
                && rules
                    .iter()
                    .any(|(rule, ..)| rule == "IfcTransformer.CorrectTypeAssigned")
        );
        for (rule, declarer, entity) in rules {
            let typed = |name: &str| {
                format!(
                    "<{entity}><IsTypedBy><RelatingType xsi:type='{name}'/></IsTypedBy></{entity}>"
                )
            };
            let cases = [
                format!("<{entity}/>"),
                typed(&format!("{declarer}Type")),
                typed("IfcTypeObject"),
            ];
            // This one rule has the label but is about something else.
            let events = [
                "",
                "EventTriggerType='userdefined' UserDefinedEventTriggerType='a'",
                "EventTriggerType='userdefined'",
            ];
            let cases = if entity.name() == "IfcEvent" {
                events.map(|attributes| format!("<IfcEvent {attributes}/>"))
            } else {
                cases
            };
            assert_eq!(
                cases.map(|body| fails(release, &rule, &body)),
                [false, false, true],
                "{rule}"
            );
        }
    }
}

const SOLID: &str =
    "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCSPHERE(#2,1.);";

#[test]
fn long_chains_finish_without_overflowing_the_stack() {
    const LENGTH: usize = 100_000;
    let results: String = (4..LENGTH)
        .rev()
        .map(|n| format!("#{n}=IFCBOOLEANRESULT(.UNION.,#{},#3);", n - 1))
        .collect();
    assert_eq!(found(&step(&format!("{SOLID}{results}"))), []);
    let placements: String = (5..LENGTH)
        .map(|n| format!("#{n}=IFCLOCALPLACEMENT(#{},#2);", n - 1))
        .collect();
    assert_eq!(
        found(&step(&format!(
            "{SOLID}#4=IFCLOCALPLACEMENT($,#2);{placements}"
        ))),
        []
    );
}

#[test]
fn a_cycle_is_an_error_and_not_a_hang() {
    let model = step(&format!(
        "{SOLID}#4=IFCBOOLEANRESULT(.UNION.,#5,#3);#5=IFCBOOLEANRESULT(.UNION.,#4,#3);"
    ));
    assert_eq!(
        found(&model),
        vec![(NotEvaluated, "IfcBooleanResult.SameDim".to_owned()); 2]
    );
    assert!(!model.validate().is_valid());
}

#[test]
fn the_rules_of_each_release_are_all_there() {
    let count = |release: Release| {
        release
            .entities()
            .flat_map(|entity| {
                entity
                    .rules()
                    .filter(move |rule| rule.name().split('.').next() == Some(entity.name()))
            })
            .count()
    };
    assert_eq!([count(Release::Ifc4), count(Release::Ifc4x3)], [652, 752]);
}

#[test]
fn random_models_validate_without_panicking() {
    for &release in Release::ALL {
        for text in [
            crate::support::samples::random_model(release, 1, 400),
            crate::support::samples::borderline_model(release, 1),
        ] {
            assert!(
                !Model::from_bytes_with(text, &ReadOptions::new().release(release))
                    .unwrap()
                    .validate()
                    .is_valid()
            );
        }
    }
}

#[test]
fn a_dangling_reference_is_spelt_as_in_its_file() {
    assert_has(
        &step("#1=IFCVERTEXPOINT(#14);").validate().findings()[0].message,
        "the missing #14",
    );
}
