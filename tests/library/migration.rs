//! What becomes of a model in a newer release.

use crate::support::samples::{random_model, whole_schema};
use crate::support::tables::rows;
use crate::support::{assert_converts, assert_has, data, printed, step_text, write};
use ifcxml::{ErrorKind, Finding, FindingKind, Format, Model, Policy, ReadOptions, Release, Table};
use pretty_assertions::assert_eq;

fn annex() -> Model {
    Model::open("testdata/annex.ifc").unwrap()
}

fn model(release: Release, text: &str) -> Model {
    Model::from_bytes_with(text, &ReadOptions::new().release(release)).unwrap()
}

/// The instances in the next release, as one line of STEP, and what was said. `@` is the start of a root.
fn migrated(release: Release, instances: &str, policy: Policy) -> (String, String) {
    let text = step_text(release.schema_name(), &instances.replace('@', "'g',$,$,$"));
    let target = if release < Release::Ifc4 {
        Release::Ifc4
    } else {
        Release::Ifc4x3
    };
    let (new, changes) = model(release, &text).migrate(target, policy).unwrap();
    (
        data(&new).concat().replace("'g',$,$,$", "@"),
        printed(&changes),
    )
}

#[track_caller]
fn assert_becomes(release: Release, instances: &str, parts: &[&str]) {
    let (found, _) = migrated(release, instances, Policy::Lossless);
    parts.iter().for_each(|part| assert_has(&found, part));
}

#[test]
fn a_valid_model_stays_valid_with_its_ids_and_rows() {
    let old = annex();
    assert_eq!(old.validate().findings(), []);
    for release in [Release::Ifc4, Release::Ifc4x3] {
        let (new, changes) = old.migrate(release, Policy::Strict).unwrap();
        assert_eq!(new.validate().findings(), []);
        let columns = "id global_id name type container materials classifications";
        assert_eq!(
            rows(Table::Elements, &new, columns),
            rows(Table::Elements, &old, columns)
        );
        assert_has(
            &printed(&changes),
            "IfcFlowTerminal became IfcAirTerminal: 1",
        );
        assert_eq!(
            new.by_step_number(60).unwrap().predefined_type(),
            Some("EYEBALL")
        );
        let text = write(&new, Format::Step);
        for part in [
            "#9=IFCMONETARYUNIT('EUR');",
            "#30=IFCWALL(",
            "#34=IFCSTYLEDITEM(#33,(#36),$);",
            "#45=IFCMATERIALPROPERTIES('Pset_MaterialThermal',$,(#77,#78),#40);",
            "#78=IFCPROPERTYSINGLEVALUE('ThermalConductivity',$,IFCTHERMALCONDUCTIVITYMEASURE(0.77),$);",
            ",$,.NOTDEFINED.,.SINGLE_SWING_LEFT.,.F.,$);",
            "'EYEBALL',.USERDEFINED.);",
            "#64=IFCRELNESTS('1Annex0000000000000064',#2,$,$,#60,(#63));",
            "'1','2024-03-05','Parts'",
            "#74=IFCCLASSIFICATIONREFERENCE($,'W1','Walls',#70,$,$);",
        ] {
            assert_has(&text, part);
        }
        assert_eq!(
            text,
            write(
                &old.migrate(release, Policy::Strict).unwrap().0,
                Format::Step
            )
        );
        assert_converts(&new);
    }
}

#[test]
fn only_the_way_up_to_two_releases_is_open() {
    let (ifc4, _) = annex().migrate(Release::Ifc4, Policy::Lossless).unwrap();
    for (release, part) in [
        (Release::Ifc2x3, "down"),
        (Release::Ifc4x2, "IFC4 or IFC4X3"),
    ] {
        assert_has(
            &ifc4
                .migrate(release, Policy::Lossy)
                .unwrap_err()
                .to_string(),
            part,
        );
    }
    let (same, changes) = ifc4.migrate(Release::Ifc4, Policy::Strict).unwrap();
    assert!(changes.is_empty() && same.diff(&ifc4).is_empty());
}

#[test]
fn what_has_no_counterpart_is_refused_or_else_listed_with_all_that_needs_it() {
    let instances = "#1=IFCSERVICELIFE(@,$,.EXPECTEDSERVICELIFE.,30.);#2=IFCWALL(@,$,$,$,$);
        #3=IFCRELASSIGNSTOCONTROL(@,(#2),$,#1);#4=IFCDOORSTYLE(@,$,$,$,$,.NOTDEFINED.,.WOOD.,.F.,.F.);
        #5=IFCTANKTYPE(@,$,$,$,$,'Big',.SECTIONAL.);";
    let old = model(
        Release::Ifc2x3,
        &step_text("IFC2X3", &instances.replace('@', "'g',$,$,$")),
    );
    let error = old.migrate(Release::Ifc4, Policy::Lossless).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WouldLoseData);
    let (left, said) = migrated(Release::Ifc2x3, instances, Policy::Lossy);
    for part in ["IfcServiceLife: 1", "IfcRelAssignsToControl that cannot be"] {
        assert_has(&said, part);
        assert_has(&error.to_string(), part);
    }
    assert!(
        left.starts_with("#2=IFCWALL(@,$,$,$,$,$);#4=IFCDOORTYPE"),
        "{left}"
    );
}

#[test]
fn no_fact_is_invented_for_what_became_mandatory() {
    let instances =
        "#1=IFCRELSPACEBOUNDARY(@,$,$,$,.NOTDEFINED.,.INTERNAL.);#2=IFCFASTENERTYPE(@,$,$,$,$,$);";
    let (found, said) = migrated(Release::Ifc2x3, instances, Policy::Lossless);
    assert_has(
        &found,
        "(@,$,$,$,.NOTDEFINED.,.INTERNAL.);#2=IFCFASTENERTYPE(@,$,$,$,$,$,.NOTDEFINED.)",
    );
    assert_has(
        &said,
        "IfcRelSpaceBoundary.RelatedBuildingElement needs a value: 1",
    );
    assert!(!said.contains("RelatingSpace"), "{said}");
}

fn gaps(release: Release, instances: &str) -> String {
    let (_, said) = migrated(release, instances, Policy::Lossless);
    let (_, gaps) = said.split_once("demands what").unwrap_or_default();
    gaps.into()
}

#[test]
fn every_new_error_is_announced_and_refused_by_a_strict_policy() {
    for (instances, gap) in [
        (
            "#1=IFCDIRECTION((0.,0.));",
            "IfcDirection.MagnitudeGreaterZero is not met: 1",
        ),
        (
            "#1=IFCCURVESTYLE('Thin',$,$,$);",
            "IfcCurveStyle.IdentifiableCurveStyle",
        ),
        (
            &format!("#1=IFCMATERIAL('{}');", "x".repeat(256)),
            "IfcMaterial.Name needs a shorter text",
        ),
        (
            "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCPRESENTATIONLAYERASSIGNMENT('A',$,(#1),$);
            #3=IFCPRESENTATIONLAYERASSIGNMENT('B',$,(#1),$);",
            "IfcRepresentationItem.LayerAssignment has too many",
        ),
    ] {
        assert_has(&gaps(Release::Ifc2x3, instances), gap);
        let old = model(Release::Ifc2x3, &step_text("IFC2X3", instances));
        assert_eq!(old.validate().findings(), []);
        assert!(old.migrate(Release::Ifc4x3, Policy::Strict).is_err());
    }
}

#[test]
fn an_error_that_the_source_has_is_no_gap_even_if_its_rule_was_renamed() {
    let unplaced =
        "#1=IFCEQUIPMENTELEMENT('g',$,'Named',$,$,$,#2,$);#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));
        #3=IFCSHAPEREPRESENTATION($,'Body','Sketch',(#4));#4=IFCCARTESIANPOINT((0.,0.));";
    assert_eq!(gaps(Release::Ifc2x3, unplaced), "");
    let said = gaps(Release::Ifc2x3, &unplaced.replace("'Named'", "$"));
    assert_has(&said, "IfcBuildingElementProxy.HasObjectName");
    assert!(!said.contains("Placement"), "{said}");
}

#[test]
fn dates_times_and_durations_become_iso_8601() {
    assert_becomes(
        Release::Ifc2x3,
        "#1=IFCCALENDARDATE(5,3,2024);#2=IFCLOCALTIME(7,5,9.5,#3,1);#3=IFCCOORDINATEDUNIVERSALTIMEOFFSET(3,30,.BEHIND.);
        #4=IFCDATEANDTIME(#1,#2);#5=IFCWORKPLAN(@,$,'P',#4,$,$,3600.,$,#1,$,.USERDEFINED.,'Draft');
        #6=IFCPROPERTYREFERENCEVALUE('At',$,$,#2);#7=IFCRELSEQUENCE(@,$,$,60.,.START_START.);",
        &[
            "#5=IFCWORKPLAN(@,'Draft','P','2024-03-05T07:05:09.5-02:30',$,$,'PT3600S',$,'2024-03-05',$,.USERDEFINED.);",
            "#6=IFCPROPERTYSINGLEVALUE('At',$,IFCTIME('07:05:09.5-02:30'),$);",
            "#8=IFCLAGTIME($,$,$,IFCDURATION('PT60S'),.NOTDEFINED.);",
        ],
    );
}

#[test]
fn sets_that_are_gone_keep_their_rows() {
    let text = step_text(
        "IFC2X3",
        "#1=IFCBEAM('a',$,$,$,$,$,$,$);#2=IFCGENERALPROFILEPROPERTIES('I',$,12.5,$,$,$,0.1);
        #3=IFCRELASSOCIATESPROFILEPROPERTIES('b',$,$,$,(#1),#2,$,$);
        #4=IFCELECTRICALBASEPROPERTIES('c',$,'Supply',$,.PRIMARY.,$,$,230.,50.,$,$,$,$,3);
        #5=IFCRELDEFINESBYPROPERTIES('d',$,$,$,(#1),#4);#6=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);
        #7=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(2),$);#8=IFCPROPERTYSET('e',$,'Set',$,(#6));
        #9=IFCRELOVERRIDESPROPERTIES('f',$,$,$,(#1),#8,(#7));",
    );
    let old = model(Release::Ifc2x3, &text);
    let (new, _) = old.migrate(Release::Ifc4, Policy::Lossless).unwrap();
    let sorted = |model| {
        let mut found = rows(Table::Properties, model, "id set property value number");
        found.sort();
        found
    };
    assert_eq!((sorted(&new).len(), sorted(&new)), (7, sorted(&old)));
}

#[test]
fn values_keep_their_meaning_where_a_place_or_a_type_has_changed_it() {
    assert_becomes(
        Release::Ifc2x3,
        &format!(
            "#1=IFCBOUNDARYNODECONDITION($,-1.,5.,$,$,$,$);#2=IFCCARTESIANPOINT((0.,0.));
            #3=IFCBEZIERCURVE(2,(#2,#2,#2,#2,#2),.UNSPECIFIED.,.F.,.F.);#4=IFCDOCUMENTREFERENCE($,$,$);
            #5=IFCDOCUMENTINFORMATION('D','N',$,(#4),$,$,$,$,$,$,$,$,#6,$,$,$,$);
            #6=IFCDOCUMENTELECTRONICFORMAT('pdf','application','pdf');#7=IFCPROPERTYSINGLEVALUE('L',$,IFCLABEL('{}'),$);",
            "x".repeat(256)
        ),
        &[
            "($,IFCBOOLEAN(.T.),IFCLINEARSTIFFNESSMEASURE(5.),$,",
            "(3,2,3),(0.,1.,2.),.PIECEWISE_BEZIER_KNOTS.)",
            "#4=IFCDOCUMENTREFERENCE($,$,$,$,#5);",
            "'application/pdf'",
            "IFCTEXT('xxx",
        ],
    );
    assert_becomes(
        Release::Ifc2x3,
        "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,$,#2);#2=IFCDIRECTION((0.,1.,0.));",
        &["$,#3);", "#3=IFCDIRECTION((0.,1.));"],
    );
    assert_becomes(
        Release::Ifc4Final,
        "#1=IFCMATERIALLAYER($,1.,$,$,$,$,0.29);",
        &["$,29);"],
    );
    assert_becomes(
        Release::Ifc4,
        "#1=IFCQUANTITYCOUNT('A',$,$,2.,$);#2=IFCQUANTITYCOUNT('B',$,$,2.5,$);#3=IFCPROXY(@,$,$,$,.PRODUCT.,'T');
        #4=IFCSURFACECURVESWEPTAREASOLID($,$,$,0.,1.,$);#5=IFCPROPERTYSINGLEVALUE('C',$,IFCCOUNTMEASURE(0.5),$);
        #6=IFCSURFACEFEATURE(@,$,$,$,$,$);#7=IFCRELAGGREGATES(@,#8,(#6));#8=IFCBEAMSTANDARDCASE(@,$,$,$,$,$);",
        &[
            "IFCQUANTITYCOUNT('A',$,$,2,$);#2=IFCQUANTITYNUMBER('B',$,$,2.5,$);#3=IFCBUILDINGELEMENTPROXY(@,$,$,$,'T',$);",
            "IFCPARAMETERVALUE(0.),IFCPARAMETERVALUE(1.)",
            "IFCNUMERICMEASURE(0.5)",
            "#7=IFCRELADHERESTOELEMENT(@,#8,(#6));#8=IFCBEAM(",
        ],
    );
    let mesh =
        |index| format!("#1=IFCTRIANGULATEDFACESET($,((0.,0.,1.)),.T.,((1,2,3)),(({index})));");
    assert_becomes(
        Release::Ifc4Add1,
        &mesh("1,2,3"),
        &["($,((0.,0.,1.)),.T.,((1,2,3)),$)"],
    );
    let (found, said) = migrated(Release::Ifc4Add1, &mesh("1,1,1"), Policy::Lossy);
    assert!(
        found.contains("($,$,.T.,((1,2,3)),$)") && said.contains("normals"),
        "{found} {said}"
    );
}

#[test]
fn a_duration_is_in_the_projects_unit_of_time() {
    assert_becomes(
        Release::Ifc2x3,
        "#1=IFCPROJECT(@,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.TIMEUNIT.,.KILO.,.SECOND.);
        #4=IFCCALENDARDATE(15,3,-44);#5=IFCWORKPLAN(@,$,'P',#4,$,$,3.,$,#4,$,$,$);",
        &["'-0044-03-15',$,$,'PT3000S'"],
    );
}

#[test]
fn values_that_must_be_of_one_type_change_it_together() {
    let instances = "#1=IFCPROPERTYLISTVALUE('L',$,(IFCCOUNTMEASURE(2.),IFCCOUNTMEASURE(2.5)),$);
        #2=IFCPROPERTYBOUNDEDVALUE('B',$,IFCCOUNTMEASURE(3.),IFCCOUNTMEASURE(0.5),$,$);
        #3=IFCPROPERTYSINGLEVALUE('S',$,IFCCOUNTMEASURE(2.),$);";
    let (found, said) = migrated(Release::Ifc4, instances, Policy::Lossless);
    assert_eq!(found.matches("IFCNUMERICMEASURE").count(), 4, "{found}");
    assert_has(&found, "IFCCOUNTMEASURE(2)");
    assert_has(
        &said,
        "IfcCountMeasure is now too narrow, and gave way to a wider type: 2",
    );
}

#[test]
fn a_type_lists_the_set_of_its_profile_itself() {
    assert_becomes(
        Release::Ifc2x3,
        "#1=IFCBEAMTYPE(@,$,$,$,$,$,.BEAM.);#2=IFCBEAM(@,$,$,$,$);#3=IFCGENERALPROFILEPROPERTIES($,$,42.,$,$,$,$);
        #4=IFCRELASSOCIATESPROFILEPROPERTIES(@,(#1,#2),#3,$,$);",
        &["#1=IFCBEAMTYPE(@,$,(#6),", "#4=IFCRELDEFINESBYPROPERTIES(@,(#2),#6);"],
    );
}

#[test]
fn what_a_change_of_form_cannot_keep_is_a_loss() {
    for (instances, loss) in [
        (
            "#1=IFCGROUP(@,$);#2=IFCCIRCLEPROFILEDEF(.AREA.,'I',$,1.);#3=IFCGENERALPROFILEPROPERTIES('I',#2,$,$,$,$,$);
            #4=IFCRELASSOCIATESPROFILEPROPERTIES(@,(#1),#3,$,$);",
            "link to a profile",
        ),
        ("#1=IFCDOCUMENTELECTRONICFORMAT('dwg','image',$);", "FileExtension"),
        (
            "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,$,#2);#2=IFCDIRECTION((0.,0.6,0.8));",
            "slope of a true north",
        ),
        (
            "#1=IFCLOCALTIME(9,30,$,$,$);#2=IFCCOSTVALUE($,$,$,$,#1,$,'c',$);",
            "IfcAppliedValue.ApplicableDate",
        ),
        (
            "#1=IFCCLASSIFICATION('s','e',$,'A');#2=IFCCLASSIFICATIONITEM($,$,'Top');
            #3=IFCCLASSIFICATIONITEM($,#1,'Child');#4=IFCCLASSIFICATIONITEMRELATIONSHIP(#2,(#3));",
            "ItemOf",
        ),
    ] {
        let (_, said) = migrated(Release::Ifc2x3, instances, Policy::Lossy);
        assert_has(said.split_once("no counterpart").unwrap().1, loss);
    }
    assert_becomes(
        Release::Ifc4,
        "#1=IFCSTYLEDITEM($,(#2),$);#2=IFCPRESENTATIONSTYLEASSIGNMENT((#3,IFCNULLSTYLE(.NULL.)));#3=IFCCURVESTYLE($,$,$,$,$);",
        &["#1=IFCSTYLEDITEM($,(#3),$);"],
    );
}

#[test]
fn what_was_not_understood_is_still_kept() {
    assert_becomes(
        Release::Ifc2x3,
        "#1=IFCSLAB(@,$,#99,$,$,.HOVERING.,7);#2=IFCUNICORN(#1);",
        &[
            "#1=IFCSLAB(@,$,#99,$,$,.HOVERING.,7);",
            "#2=IFCUNICORN(#1);",
        ],
    );
}

fn newer_targets(release: Release) -> impl Iterator<Item = Release> {
    [Release::Ifc4, Release::Ifc4x3]
        .into_iter()
        .filter(move |it| *it > release)
}

fn is_of_structure(finding: &&Finding) -> bool {
    use FindingKind::*;
    matches!(
        finding.kind,
        WrongType | AbstractEntity | AggregateSize | DanglingReference | UnknownContent
    )
}

#[test]
fn every_entity_of_every_release_migrates_or_is_listed() {
    let listed = std::fs::read_to_string("src/migrate/generated/changes.tsv").unwrap();
    for &release in Release::ALL {
        let old = model(release, &whole_schema(release));
        assert_eq!(old.validate().findings().iter().find(is_of_structure), None);
        for target in newer_targets(release) {
            let (new, changes) = old.migrate(target, Policy::Lossy).unwrap();
            let said = printed(&changes);
            assert_eq!(
                new.validate().findings().iter().find(is_of_structure),
                None,
                "{release}"
            );
            for gone in old
                .instances()
                .filter(|it| new.by_step_number(it.step_number()).is_none())
            {
                let name = gone.entity().name();
                let is_plainly_lost = said.contains(&format!(": {name}: 1"));
                assert!(
                    is_plainly_lost && listed.contains(&format!("\t{name}\tentity\t-"))
                        || said.contains(&format!(": {name} ")),
                    "{release} to {target}: {name}"
                );
            }
        }
    }
}

#[test]
fn a_random_model_migrates_to_one_that_reads_back() {
    for (seed, &release) in (0..40).zip(Release::ALL.iter().cycle()) {
        let old = model(release, &random_model(release, seed, 150));
        for target in newer_targets(release) {
            let (new, _) = old.migrate(target, Policy::Lossy).unwrap();
            let again = model(target, &write(&new, Format::Json));
            assert_eq!(
                (again.warnings(), again.diff(&new)),
                (&[][..], vec![]),
                "seed {seed}"
            );
        }
    }
}
