//! What each facet of an IDS makes of a model.

use crate::support::editing::{cabin, cabin_with};
use crate::support::ids::*;
use crate::support::{rooted, through};
use ifcxml::{FindingKind, Format, Ids, Model};

/// For each requirement on the instance of this name, "" if it passes, or else a part of its message.
#[track_caller]
fn assert_verdicts(model: &Model, name: &str, cases: &[(String, &str)]) {
    for model in [model, &through(model, Format::Xml)] {
        for (requirement, expected) in cases {
            let validation = model.validate_ids(&ids(&attribute("Name", name), requirement));
            assert_eq!(
                validation.tallies()[0].applicable,
                1,
                "{requirement}: {validation:?}"
            );
            let message = validation
                .findings()
                .first()
                .map_or("", |finding| &finding.message);
            assert!(
                message.contains(expected) && message.is_empty() == expected.is_empty(),
                "{requirement}: {message}"
            );
        }
    }
}

fn applicable(model: &Model, applicability: &str) -> usize {
    model.validate_ids(&ids(applicability, "")).tallies()[0].applicable
}

#[test]
fn a_finding_says_what_was_asked_what_was_found_and_what_to_do() {
    let validation = cabin().validate_ids(&Ids::open("testdata/cabin.ids").unwrap());
    let findings = Vec::from_iter(
        validation
            .findings()
            .iter()
            .map(|it| (it.kind, it.rule.as_deref().unwrap(), &*it.message)),
    );
    assert_eq!(
        findings,
        [
            (
                FindingKind::Ids,
                "Outer walls can be costed",
                "IfcWall #50 \"South wall\": the property Qto_WallBaseQuantities.Length must be an IFCLENGTHMEASURE, \
                 but it has no such set. Instructions: Export with base quantities."
            ),
            (
                FindingKind::Ids,
                "Doors are wide enough",
                "IfcDoor #70 \"Front door\": the attribute OverallWidth must be at least 1, but it is 0.9 in SI (900 mm). \
                 Instructions: Use the 1010 mm door type."
            ),
        ]
    );
    assert_eq!(
        Vec::from_iter(
            validation
                .tallies()
                .iter()
                .map(|it| format!("{} {it}", it.is_met))
        )[2..],
        [
            "false Outer walls can be costed: 2 applicable, 1 passed, 1 failed",
            "true Windows are on a storey: 0 applicable, 0 passed, 0 failed; it applies to nothing",
            "true No proxies: 0 applicable, 0 passed, 0 failed",
        ]
    );
}

#[test]
fn a_specification_is_required_optional_or_prohibited() {
    let verdict = |occurs: &str, name: &str| {
        let applicability = format!(
            "<applicability {occurs}>{}</applicability>",
            entity(name, "")
        );
        let ids = Ids::from_bytes(document(&format!(
            "<specification>{applicability}</specification>"
        )))
        .unwrap();
        Vec::from_iter(
            cabin()
                .validate_ids(&ids)
                .into_iter()
                .map(|finding| finding.message),
        )
    };
    assert_eq!(
        verdict("", "IFCSLAB"),
        ["The model must have at least 1 instance for which it is an IFCSLAB, but has 0."]
    );
    assert_eq!(verdict(r#"minOccurs="0""#, "IFCSLAB"), [""; 0]);
    assert_eq!(
        verdict(r#"minOccurs="0" maxOccurs="0""#, "IFCSLAB"),
        [""; 0]
    );
    assert_eq!(
        verdict(r#"minOccurs="0" maxOccurs="0""#, "IFCWALL").len(),
        2
    );
}

#[test]
fn an_entity_matches_exactly_and_a_user_defined_type_by_both_its_names() {
    let model = cabin_with(&[("(#80),$,$,.DOOR.", "(#80),$,'Hatch',.USERDEFINED.")], "");
    let cases = [
        (entity("IFCDOOR", "Hatch"), ""),
        (entity("IFCDOOR", "USERDEFINED"), ""),
        (entity(&xs("pattern", "IFCD.*"), ""), ""),
        (
            entity("IFCDOOR", "HATCH"),
            r#"it is an IFCDOOR whose predefined type is "Hatch""#,
        ),
        (entity("IFCELEMENT", ""), "it is an IFCDOOR."),
    ];
    assert_verdicts(&model, "Front door", &cases);
}

#[test]
fn an_occurrence_of_ifc2x3_has_the_name_that_its_type_gives() {
    let model = rooted(
        "IFC2X3",
        "#1=IFCFLOWTERMINAL(@,$,'A',$,$,$,$,$);#2=IFCFLOWTERMINAL(@,$,'B',$,$,$,$,$);
        #3=IFCBUILDINGELEMENTPROXY(@,$,'C',$,$,$,$,$,$);#4=IFCAIRTERMINALTYPE(@,$,'T',$,$,$,$,$,$,.GRILLE.);
        #5=IFCRELDEFINESBYTYPE(@,$,$,$,(#1,#3),#4);",
    );
    let counts = [
        ("IFCAIRTERMINAL", ""),
        ("IFCAIRTERMINAL", "GRILLE"),
        ("IFCFLOWTERMINAL", ""),
        ("IFCLAMP", ""),
    ];
    assert_eq!(
        counts.map(|(name, kind)| applicable(&model, &entity(name, kind))),
        [1, 1, 2, 0]
    );
}

#[test]
fn attributes_are_compared_as_the_model_has_them() {
    let model = cabin_with(&[("'Front door',$,$", "'Front door','',$")], "");
    let either = [xs("enumeration", "Tag"), xs("enumeration", "ObjectType")].concat();
    let cases = [
        (attribute("Tag", "D-01"), ""),
        (attribute("Tag", "d-01"), r#"it is "D-01""#),
        (attribute("Tag", &xs("length", "4")), ""),
        (
            attribute("Tag", &xs("maxLength", "3")),
            "at most 3 characters long",
        ),
        (
            attribute(
                "Tag",
                &[xs("pattern", "X"), xs("pattern", r"D-\d+")].concat(),
            ),
            "",
        ),
        (attribute(&either, "D-01"), ""),
        (attribute("ObjectPlacement", ""), ""),
        (attribute("Description", ""), "it is empty"),
        (attribute("ObjectType", ""), "it is not set"),
        (
            attribute("Elevation", ""),
            "an IfcDoor has no such attribute",
        ),
        (with("optional", attribute("ObjectType", "x")), ""),
        (
            with("optional", attribute("Description", "x")),
            "it is empty",
        ),
        (
            with("prohibited", attribute("Tag", "")),
            r#"must not have a value, but it is "D-01""#,
        ),
        (with("prohibited", attribute("Tag", "other")), ""),
        // The tolerance at 0.9 is 0.0000019, and a range has none.
        (attribute("OverallWidth", "0.9000019"), ""),
        (attribute("OverallWidth", "0.900002"), "0.9 in SI"),
        (attribute("OverallWidth", &xs("minInclusive", "0.9")), ""),
        (
            attribute("OverallWidth", &xs("minExclusive", "0.9")),
            "more than 0.9",
        ),
        (
            attribute("OverallWidth", &xs("maxInclusive", "0.8999999")),
            "at most",
        ),
        (attribute("OverallWidth", &xs("fractionDigits", "1")), ""),
        (attribute("OverallHeight", &xs("totalDigits", "1")), "2.1"),
    ];
    assert_verdicts(&model, "Front door", &cases);
}

#[test]
fn properties_of_every_kind_are_compared_in_si() {
    let model = cabin_with(
        &[("(#101,#102)", "(#101,#102,#200,#201,#202,#203,#204,#205,#206,#207,#208,#209)")],
        "#200=IFCPROPERTYLISTVALUE('List',$,(IFCLENGTHMEASURE(100.),IFCLENGTHMEASURE(200.)),$);
        #201=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(20.),$,#210,$);
        #202=IFCPROPERTYTABLEVALUE('Table',$,(IFCMASSMEASURE(5.)),(IFCLABEL('light')),$,#211,$,$);
        #203=IFCPROPERTYSINGLEVALUE('Count',$,IFCINTEGER(0),$);#204=IFCPROPERTYSINGLEVALUE('Unknown',$,IFCLOGICAL(.U.),$);
        #205=IFCPROPERTYSINGLEVALUE('Digits',$,IFCLABEL('42'),$);#206=IFCCOMPLEXPROPERTY('Lock',$,'x',(#104));
        #207=IFCPROPERTYSINGLEVALUE('Made',$,IFCDATE('2024-05-01'),$);#208=IFCPROPERTYSINGLEVALUE('Life',$,IFCDURATION('P2Y'),$);
        #209=IFCPROPERTYREFERENCEVALUE('Made of',$,$,#110);
        #210=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);#211=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);",
    );
    let of = |name: &str, data_type: &str, value: &str| {
        property("Pset_DoorCommon", name, data_type, value)
    };
    let cases = [
        (of("IsExternal", "IFCBOOLEAN", "1"), ""),
        (
            of("IsExternal", "IFCBOOLEAN", "false"),
            "it is true, from its type",
        ),
        (
            of("FireRating", "IFCTEXT", ""),
            r#"it is an IfcLabel: "EI30""#,
        ),
        (of("List", "IFCLENGTHMEASURE", "0.2"), ""),
        (
            of("List", "IFCLENGTHMEASURE", "200"),
            "0.1 in SI (100 mm), 0.2",
        ),
        (of("Range", "", "293.15"), ""),
        (of("Table", "IFCMASSMEASURE", "0.005"), ""),
        (of("Table", "IFCLABEL", "light"), ""),
        (of("Count", "IFCINTEGER", "0"), ""),
        (of("Unknown", "", ""), "has no value"),
        (of("Digits", "", "42.0"), r#"it is "42", which is text"#),
        (of("Digits", "", &xs("minInclusive", "1")), "which is text"),
        (of("Count", "", "0.0"), "without a point"),
        (
            of("Count", "", &xs("pattern", "0")),
            "only text has a pattern",
        ),
        (of("Made", "IFCDATE", &xs("minInclusive", "2024-05-01")), ""),
        (
            of("Made", "IFCDATE", &xs("maxExclusive", "2024-01-01")),
            "2024-05-01",
        ),
        (of("Life", "IFCDURATION", &xs("minExclusive", "P18M")), ""),
        (of("Made of", "", ""), "a reference to IfcMaterial"),
        (of(&xs("pattern", "Lock.*"), "", ""), "has no such property"),
        (
            of(&xs("pattern", "FireRating|Digits"), "", "EI30"),
            r#"Pset_DoorCommon.Digits is "42""#,
        ),
        (
            property("Other", "FireRating", "", ""),
            r#""Pset_DoorCommon" has a property of that name"#,
        ),
        (with("optional", of("Missing", "IFCLABEL", "x")), ""),
        (with("optional", of("FireRating", "IFCLABEL", "x")), "EI30"),
        (
            with("prohibited", of(&xs("pattern", ".*"), "", "42")),
            "Digits",
        ),
        (with("prohibited", of("Missing", "", "")), ""),
    ];
    assert_verdicts(&model, "Front door", &cases);

    let in_every_set = property(&xs("pattern", ".*Wall.*"), "Length", "", "");
    assert_verdicts(
        &model,
        "West wall",
        &[(
            in_every_set.clone(),
            r#""Pset_WallCommon" has no such property"#,
        )],
    );
    assert_eq!(applicable(&model, &in_every_set), 1);
}

#[test]
fn a_number_whose_unit_is_ambiguous_never_passes() {
    let model = cabin_with(
        &[(".AREAUNIT.,$,.SQUARE_METRE.", ".LENGTHUNIT.,$,.METRE.")],
        "",
    );
    let width = attribute("OverallWidth", "0.9");
    let doubt = "900 mm or m, which cannot be converted";
    assert_verdicts(
        &model,
        "Front door",
        &[
            (width.clone(), doubt),
            (with("prohibited", width.clone()), doubt),
        ],
    );
    assert!(
        model.validate_ids(&ids(&width, "")).findings()[0]
            .message
            .contains("may be applicable")
    );
}

#[test]
fn classifications_and_materials_come_from_the_type_too() {
    let model = cabin_with(
        &[],
        "#200=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$);#201=IFCCLASSIFICATIONREFERENCE($,'Pr_30',$,#200,$,$);
        #202=IFCCLASSIFICATIONREFERENCE($,'Pr_30_59','Doors',#201,$,$);#203=IFCRELASSOCIATESCLASSIFICATION(@,$,$,$,(#79),#202);
        #204=IFCEXTERNALREFERENCERELATIONSHIP($,$,#201,(#110));#205=IFCMATERIALPROPERTIES('Wood',$,(#102),#110);",
    );
    let door = [
        (classification("Uniclass", "Pr_30"), ""),
        (
            classification("Uniclass", "Doors"),
            r#"it has "Pr_30_59" in "Uniclass""#,
        ),
        (with("optional", classification("NBS", "1")), ""),
        (with("prohibited", classification("NBS", "")), ""),
        (material("Spruce"), ""),
        (with("prohibited", material("")), r#"it has "Spruce""#),
    ];
    assert_verdicts(&model, "Front door", &door);
    let wall = [
        (classification("Uniclass", ""), "it has none"),
        (with("optional", classification("Uniclass", "1")), ""),
        (material("Logs"), ""),
        (material("Log wall 140"), ""),
        (
            material("Oak"),
            r#"it has "Spruce", "Logs", "Log wall 140""#,
        ),
    ];
    assert_verdicts(&model, "West wall", &wall);
    let wood = [
        (classification("Uniclass", "Pr_30"), ""),
        (property("Wood", "FireRating", "", "EI30"), ""),
    ];
    assert_verdicts(&model, "Spruce", &wood);
}

#[test]
fn a_whole_is_found_through_the_named_relation_alone_or_else_through_any() {
    let model = cabin_with(
        &[],
        "#200=IFCPLATE(@,$,'Pane',$,$,$,$,$,$);#201=IFCRELAGGREGATES(@,$,$,$,#70,(#200));
        #202=IFCSYSTEM(@,$,'A',$,$);#203=IFCGROUP(@,$,'B',$,$);#204=IFCRELASSIGNSTOGROUP(@,$,$,$,(#200,#203),$,#202);
        #205=IFCRELASSIGNSTOGROUP(@,$,$,$,(#202),$,#203);",
    );
    let contained = "IFCRELCONTAINEDINSPATIALSTRUCTURE";
    let pane = [
        (part_of("", "IFCPROJECT"), ""),
        (part_of("IFCRELAGGREGATES", "IFCDOOR"), ""),
        (part_of("IFCRELASSIGNSTOGROUP", "IFCGROUP"), ""),
        (
            part_of(contained, "IFCBUILDINGSTOREY"),
            "only other relations lead to IfcBuildingStorey",
        ),
        (part_of("", "IFCPLATE"), "it is a part of IfcDoor"),
        (with("prohibited", part_of("", "IFCWALL")), "West wall"),
    ];
    assert_verdicts(&model, "Pane", &pane);
    let door = [
        (part_of(contained, "IFCBUILDINGSTOREY"), ""),
        (
            part_of("IFCRELVOIDSELEMENT IFCRELFILLSELEMENT", "IFCWALL"),
            "",
        ),
        (part_of("IFCRELNESTS", "IFCWALL"), "nested in nothing"),
    ];
    assert_verdicts(&model, "Front door", &door);
}

#[test]
fn converting_to_si_does_not_move_a_value_off_a_bound() {
    // Neither product is the float that is nearest to the true length.
    for (factor, width, metres) in [("0.0254", "34.", "0.8636"), ("0.3048", "3.", "0.9144")] {
        let model = cabin_with(
            &[
                ("((#3,#4,", "((#200,#4,"),
                ("2100.,900.", &format!("80.,{width}")),
            ],
            &format!(
                "#200=IFCCONVERSIONBASEDUNIT(#201,.LENGTHUNIT.,'imperial',#202);
                #201=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
                #202=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE({factor}),#203);
                #203=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
            ),
        );
        let case = |facet, value, part| (attribute("OverallWidth", &xs(facet, value)), part);
        let cases = [
            case("minInclusive", metres, ""),
            case("maxInclusive", metres, ""),
            case("minExclusive", metres, "more than"),
            case("maxExclusive", metres, "less than"),
            case("fractionDigits", "4", ""),
        ];
        assert_verdicts(&model, "Front door", &cases);
    }
}
