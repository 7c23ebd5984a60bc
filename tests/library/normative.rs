//! buildingSMART's normative rules, beyond their scenarios: findings, summaries and awkward models.

use crate::support::editing::{cabin, cabin_with};
use crate::support::samples::{borderline_model, random_model};
use crate::support::{assert_has, rooted};
use ifcxml::{Description, FindingKind, Model, ReadOptions, Release, Severity};

fn messages(model: &Model, code: &str) -> Vec<String> {
    let findings = model.validate_normative().into_iter();
    findings
        .filter(|it| it.is_of(code))
        .map(|it| it.message)
        .collect()
}

/// "" if the rule must find nothing.
#[track_caller]
fn assert_finds(schema: &str, code: &str, instances: &str, part: &str) {
    let found = messages(&rooted(schema, instances), code).join("\n");
    assert!(
        found.contains(part) && found.is_empty() == part.is_empty(),
        "{found}"
    );
}

#[test]
fn a_finding_starts_with_its_code_and_only_a_practice_is_a_warning() {
    let model = cabin_with(
        &[],
        "#200=IFCWALL('0000000000000000000200',$,'Stray',$,$,$,$,$,$);",
    );
    let validation = model.validate_normative();
    let of = |code| {
        validation
            .findings()
            .iter()
            .find(|it| it.is_of(code))
            .unwrap()
    };
    assert_eq!(
        of("SPS007").message,
        r#"SPS007: IfcWall #200 "Stray": it is in no storey or other part of the spatial structure; contain it in one."#
    );
    assert_eq!(
        [of("SPS007").severity, of("GRF003").severity],
        [Severity::Error, Severity::Warning]
    );
    assert_eq!(of("SPS007").kind, FindingKind::Normative);
    assert!(messages(&cabin(), "SPS007").is_empty());
    let notes = validation.notes().join(" ");
    for code in [
        "ALS016", "ALS017", "GRF004", "GRF005", "GRF007", "LIP002", "SWE001",
    ] {
        assert_has(&notes, code);
        assert_has(
            &Description::new(code, None).unwrap().to_string(),
            "not run",
        );
    }
    assert_has(
        &Description::new("sps007", None).unwrap().to_string(),
        "SPS007: implementer agreement, version 6, for IFC2X3,",
    );
}

#[test]
fn nothing_is_reported_both_as_a_concept_and_by_a_rule() {
    let model = rooted(
        "IFC4",
        "#1=IFCWALLSTANDARDCASE(@,$,$,$,$,$,$,$,$);#2=IFCPROPERTYSET(@,$,'Pset_DoorCommon',$,(#3,#4));
        #3=IFCPROPERTYSINGLEVALUE('Colour',$,$,$);#4=IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('Odd')),$);
        #5=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);",
    );
    let (concepts, rules) = (model.validate_concepts(), model.validate_normative());
    assert_eq!(concepts.findings().len(), 4);
    for both in [
        concepts.clone().merge(rules.clone()),
        rules.clone().merge(concepts),
    ] {
        let left = both
            .into_iter()
            .filter(|it| it.kind != FindingKind::Normative);
        assert_eq!(Vec::from_iter(left), []);
    }
}

#[test]
fn a_shell_is_closed_and_in_one_piece_by_its_coordinates() {
    let points = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCCARTESIANPOINT((1.,0.,0.));#3=IFCCARTESIANPOINT((0.,1.,0.));
        #4=IFCCARTESIANPOINT((-0.,0.,0.));#5=IFCPOLYLOOP((#1,#2,#3));#6=IFCPOLYLOOP((#4,#2,#3));
        #7=IFCFACEOUTERBOUND(#5,.T.);#9=IFCFACE((#7));#10=IFCFACE((#8));";
    let shell = |sense, faces| {
        format!(
            "{points}#8=IFCFACEOUTERBOUND(#6,{sense});#11=IFCCLOSEDSHELL(({faces}));#12=IFCFACETEDBREP(#11);"
        )
    };
    assert_finds("IFC4", "GEM001", &shell(".F.", "#9,#10"), "");
    assert_finds(
        "IFC4",
        "GEM001",
        &shell(".T.", "#9,#10"),
        "turn one of its faces over",
    );
    assert_finds("IFC4", "GEM001", &shell(".T.", "#9"), "3 faulty edges");
    assert_finds("IFC4", "BRP002", &shell(".T.", "#9,#10"), "");
}

#[test]
fn points_are_compared_within_the_precision_of_their_own_context() {
    let line = |context| {
        format!(
            "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,0.01,$,$);#2=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,1.E-6,$,$);
            #3=IFCCARTESIANPOINT((0.,0.));#4=IFCCARTESIANPOINT((0.,0.001));#5=IFCCARTESIANPOINT((5.,5.));
            #6=IFCPOLYLINE((#3,#4,#5));#7=IFCSHAPEREPRESENTATION({context},$,$,(#6));"
        )
    };
    assert_finds("IFC4", "GEM111", &line("#1"), "its points 1 and 2");
    assert_finds("IFC4", "GEM111", &line("#2"), "");
}

#[test]
fn a_long_ring_of_groups_is_found_once() {
    let group = |at: usize| {
        let next = at % 20_000 + 1;
        format!(
            "#{at}=IFCGROUP(@,$,$,$,$);#{}=IFCRELASSIGNSTOGROUP(@,$,$,$,(#{next}),$,#{at});",
            at + 20_000
        )
    };
    let model = rooted("IFC4", &String::from_iter((1..=20_000).map(group)));
    assert_eq!(messages(&model, "GRP001").len(), 1);
}

#[test]
fn any_model_gets_findings_that_are_sentences() {
    for (seed, &release) in (0..).zip(Release::ALL) {
        for text in [
            borderline_model(release, seed),
            random_model(release, seed, 400),
        ] {
            let model = Model::from_bytes_with(text, &ReadOptions::new().release(release)).unwrap();
            let validation = model.validate_normative();
            assert!(!validation.is_valid());
            for it in validation {
                assert!(it.message.starts_with(&it.rule.unwrap()) && it.message.ends_with('.'));
            }
        }
    }
}

#[test]
fn the_schema_is_judged_by_the_name_that_the_file_gives() {
    for (schema, part) in [
        ("IFC4", ""),
        ("IFC4_ADD2", "then names IFC4"),
        ("IFC2X2_FINAL", "\"IFC2X2_FINAL\""),
        ("IFC4X1", "migrate"),
    ] {
        assert_finds(schema, "IFC101", "#1=IFCMATERIAL('a');", part);
    }
}

#[test]
fn an_index_that_picks_no_point_is_reported_and_not_passed() {
    let points = "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));";
    for (code, item) in [
        ("GEM001", "IFCTRIANGULATEDFACESET(#1,$,.T.,((1,2,9)),$)"),
        ("GEM112", "IFCINDEXEDPOLYCURVE(#1,(IFCLINEINDEX((1,4))),$)"),
    ] {
        assert_finds(
            "IFC4",
            code,
            &format!("{points}#2={item};"),
            "could not be evaluated",
        );
    }
}

#[test]
fn a_face_that_crosses_itself_may_be_flat_and_a_loose_shell_may_be_open() {
    let face = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCCARTESIANPOINT((1.1,1.3,2.4));#3=IFCCARTESIANPOINT((1.1,0.,1.1));
        #4=IFCCARTESIANPOINT((0.,1.3,1.3));#5=IFCPOLYLOOP((#1,#2,#3,#4));#6=IFCFACEOUTERBOUND(#5,.T.);#7=IFCFACE((#6));
        #8=IFCCLOSEDSHELL((#7));";
    assert_finds("IFC4", "BRP003", face, "");
    assert_finds("IFC4", "GEM001", face, "");
    assert_finds(
        "IFC4",
        "GEM001",
        &format!("{face}#9=IFCFACETEDBREP(#8);"),
        "by one face only",
    );
}
