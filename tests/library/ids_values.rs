//! How an IDS compares values: ranges, prohibitions, times, counts and logicals, as its manual has them.

use crate::support::ids::*;
use crate::support::sketch::sketch;
use ifcxml::{Release, Severity};

/// The message for a wall with the property `S.P`, whose entity and values are given; "" if it passes.
fn verdict(property: &str, requirement: &str) -> String {
    let (entity, values) = property.split_once(' ').unwrap_or((property, ""));
    let model = format!(
        "#1 IfcWall; #2 IfcPropertySet Name='S' HasProperties=(#3); #2 defines #1
#3 {entity} Name='P' {values}; #4 IfcPropertySingleValue Name='Inner'; #5 IfcMaterial"
    );
    message(&model, requirement)
}

fn message(model: &str, requirement: &str) -> String {
    let validation =
        sketch(Release::Ifc4, model).validate_ids(&ids(&entity("IFCWALL", ""), requirement));
    assert_eq!(validation.tallies()[0].applicable, 1);
    String::from_iter(validation.into_iter().map(|it| it.message))
}

#[track_caller]
fn assert_says(message: String, part: &str) {
    assert!(
        message.contains(part) && message.is_empty() == part.is_empty(),
        "{message:?}"
    );
}

fn valued(value: &str) -> String {
    let value = parameter("value", value);
    format!(
        "<property>{}{}{value}</property>",
        parameter("propertySet", "S"),
        parameter("baseName", "P")
    )
}

fn single(value: &str) -> String {
    format!("IfcPropertySingleValue NominalValue={value}")
}

#[test]
fn a_range_lies_wholly_within_the_bounds() {
    let within = xs("minExclusive", "2") + &xs("maxInclusive", "5");
    let at_least = xs("minInclusive", "2");
    let real = |it: &str| match it {
        "" => "$".into(),
        _ => format!("IFCREAL({it}.)"),
    };
    for (lower, upper, wanted, part) in [
        ("3", "4", &*within, ""),
        ("3", "5", &within, ""),
        ("2", "3", &within, "bounds hold for every value"),
        ("3", "9", &within, "bounds hold for every value"),
        ("", "4", &within, "no lower bound"),
        ("3", "", &within, "no upper bound"),
        ("", "", &within, "has no value"),
        ("3", "", &at_least, ""),
        ("", "4", &at_least, "no lower bound"),
        ("2", "", "2", ""),
        ("", "2", "2", ""),
        ("2", "4", "5", "it is 2"),
        // The manual passes this one, but buildingSMART's case for it fails.
        ("2", "4", "3", "it is 2"),
        ("2", "", "", ""),
    ] {
        let (lower, upper) = (real(lower), real(upper));
        let range =
            format!("IfcPropertyBoundedValue LowerBoundValue={lower} UpperBoundValue={upper}");
        assert_says(verdict(&range, &valued(wanted)), part);
    }
}

#[test]
fn bounds_hold_for_every_value_of_a_list_or_table_that_has_the_wanted_type() {
    let small = xs("maxInclusive", "5");
    for (holder, list) in [
        ("IfcPropertyListValue", "ListValues"),
        ("IfcPropertyEnumeratedValue", "EnumerationValues"),
        (
            "IfcPropertyTableValue DefiningValues=(IFCLABEL('a'),IFCLABEL('b'))",
            "DefinedValues",
        ),
    ] {
        let of = |last| format!("{holder} {list}=(IFCREAL(1.),IFCREAL({last}.))");
        let asked = |value| property("S", "P", "IFCREAL", value);
        assert_says(verdict(&of(5), &asked(&small)), "");
        assert_says(verdict(&of(6), &asked(&small)), "every value");
        assert_says(verdict(&of(6), &asked("6")), "");
    }
}

#[test]
fn a_prohibition_without_a_value_is_broken_by_what_is_empty() {
    let prohibited = |value| with("prohibited", valued(value));
    for empty in [
        &*single("$"),
        &single("IFCLABEL('')"),
        &single("IFCLOGICAL(.U.)"),
        "IfcPropertyListValue",
        "IfcPropertyReferenceValue PropertyReference=#5",
        "IfcComplexProperty HasProperties=(#4)",
    ] {
        assert_says(verdict(empty, &prohibited("")), "but S.P is there");
        assert_says(verdict(empty, &prohibited("x")), "");
    }
    let no_tag = |value| with("prohibited", attribute("Tag", value));
    assert_says(
        message("#1 IfcWall Tag=''", &no_tag("")),
        "but Tag is there",
    );
    assert_says(message("#1 IfcWall Tag=''", &no_tag("x")), "");
    assert_says(message("#1 IfcWall", &no_tag("")), "");
}

#[test]
fn an_optional_classification_is_asked_only_of_its_own_system() {
    let wanted = with("optional", classification("Assets", "A1"));
    for (system, code, part) in [
        ("'Costs'", "330", ""),
        ("$", "330", ""),
        ("'Assets'", "A1", ""),
        ("'Assets'", "A2", r#"it has "A2" in "Assets""#),
        ("''", "A1", r#"it has "A1" in """#),
    ] {
        let model = format!(
            "#1 IfcWall; #2 IfcClassification Name={system}
#3 IfcClassificationReference Identification='{code}' ReferencedSource=#2
#4 IfcRelAssociatesClassification RelatedObjects=(#1) RelatingClassification=#3"
        );
        assert_says(message(&model, &wanted), part);
    }
}

#[test]
fn an_optional_entity_asks_its_predefined_type_only_of_that_entity() {
    let wall = "#1 IfcWall PredefinedType=.SHEAR.";
    for (name, kind, part) in [
        ("IFCWINDOW", "SKYLIGHT", ""),
        ("IFCWALL", "SHEAR", ""),
        ("IFCWALL", "PARAPET", "SHEAR"),
    ] {
        assert_says(message(wall, &with("optional", entity(name, kind))), part);
    }
}

#[test]
fn a_bound_on_a_time_is_met_only_by_a_time_of_its_kind_that_is_surely_within_it() {
    for (value, most, part) in [
        ("2024-05-31", "2024-05-31", ""),
        ("0000-MM-DD", "2024-05-31", "no date such as"),
        ("2023-02-30", "2024-05-31", "no date such as"),
        ("2020-01-01T00:00:00", "2024-05-31", "no date such as"),
        ("2024-05-31T12:00:00.000", "2024-05-31T12:00:00", ""),
        (
            "2024-05-31T12:00:00.25",
            "2024-05-31T12:00:00",
            "12:00:00.25",
        ),
        ("2024-05-31T13:00:00+02:00", "2024-05-31T12:00:00Z", ""),
        (
            "2024-05-31T11:00:00-02:00",
            "2024-05-31T12:00:00Z",
            "-02:00",
        ),
        (
            "2024-05-31T11:00:00",
            "2024-05-31T12:00:00Z",
            "only one of the two has a time zone",
        ),
        ("2024-05-30T11:00:00", "2024-05-31T12:00:00Z", ""),
        ("13:00:00+02:00", "12:00:00Z", ""),
        ("P27D", "P1M", ""),
        ("P30D", "P1M", "differ in length"),
    ] {
        let wanted = valued(&xs("maxInclusive", most));
        assert_says(
            verdict(&single(&format!("IFCLABEL('{value}')")), &wanted),
            part,
        );
    }
}

#[test]
fn a_count_is_an_integer_and_other_numbers_are_reals() {
    for (value, wanted, part) in [
        ("IFCCOUNTMEASURE(2000000.)", "2000000", ""),
        ("IFCCOUNTMEASURE(2000001.)", "2000000", "it is 2000001."),
        ("IFCCOUNTMEASURE(3.0000001)", "3", "must be a whole number"),
        ("IFCREAL(2000001.)", "2000000", ""),
        ("IFCNUMERICMEASURE(3)", "3.0", ""),
    ] {
        assert_says(verdict(&single(value), &valued(wanted)), part);
    }
}

#[test]
fn a_number_that_was_not_converted_has_no_slack_at_a_bound_or_in_its_digits() {
    let next_after_one = single("IFCREAL(1.0000000000000002)");
    for restriction in [xs("maxInclusive", "1"), xs("totalDigits", "15")] {
        assert_says(
            verdict(&next_after_one, &valued(&restriction)),
            "1.0000000000000002",
        );
    }
}

#[test]
fn a_logical_is_true_or_false_in_any_usual_spelling() {
    for (wanted, part) in [
        ("TRUE", ""),
        ("true", ""),
        ("1", ""),
        (&*xs("pattern", "TRUE|FALSE"), ""),
        ("FALSE", "it is true"),
    ] {
        let requirement = property("S", "P", "IFCLOGICAL", wanted);
        assert_eq!(ids(&entity("IFCWALL", ""), &requirement).faults(), []);
        assert_says(verdict(&single("IFCLOGICAL(.T.)"), &requirement), part);
    }
}

#[test]
fn a_value_that_can_never_match_is_a_warning_and_fails_only_its_requirement() {
    let model = sketch(Release::Ifc4, "#1 IfcWall Name='North'");
    let wall = entity("IFCWALL", "");
    for slip in [
        property("S", "P", "IFCBOOLEAN", "TRUE"),
        property("S", "P", "IFCCOUNTMEASURE", "2.5"),
        property("S", "P", "IFCREAL", &xs("minInclusive", "0,7")),
        property("S", "P", "IFCDATETIME", &xs("minInclusive", "2024-01-01")),
        with("prohibited", attribute("PredefinedType", "shear")),
    ] {
        let requirements = [
            slip.clone(),
            attribute("Name", "North"),
            attribute("Tag", ""),
        ];
        let ids = ids(&wall, &requirements.concat());
        let faults = Vec::from_iter(ids.faults().iter().map(|it| it.severity));
        assert_eq!(faults, [Severity::Warning], "{slip}");
        let validation = model.validate_ids(&ids);
        let [faulty, tag] = validation.findings() else {
            panic!("{validation:?}");
        };
        assert_says(
            faulty.message.clone(),
            "the requirement is faulty, so nothing meets it; see line 3",
        );
        assert_says(tag.message.clone(), "Tag must have a value");
    }
}

#[test]
fn such_a_value_in_an_applicability_fails_the_specification() {
    let applicability = property("S", "P", "IFCBOOLEAN", "Yes");
    let text = format!(
        r#"<specification name="S"><applicability minOccurs="0">{applicability}</applicability></specification>"#
    );
    let ids = ifcxml::Ids::from_bytes(document(&text)).unwrap();
    assert_eq!(ids.faults()[0].severity, Severity::Warning);
    let validation = sketch(Release::Ifc4, "#1 IfcWall").validate_ids(&ids);
    assert!(!validation.is_valid() && !validation.tallies()[0].is_met);
}

#[test]
fn a_time_that_may_be_on_either_side_of_a_bound_passes_no_prohibition_and_no_applicability() {
    let month = valued(&xs("minInclusive", "P1M"));
    let duration = |text| single(&format!("IFCDURATION('{text}')"));
    assert_says(
        verdict(&duration("P27D"), &with("prohibited", month.clone())),
        "",
    );
    assert_says(
        verdict(&duration("P30D"), &with("prohibited", month.clone())),
        "on either side",
    );
    let model = format!(
        "#1 IfcWall; #2 IfcPropertySet Name='S' HasProperties=(#3); #2 defines #1; #3 {} Name='P'",
        duration("P30D")
    );
    let validation = sketch(Release::Ifc4, &model).validate_ids(&ids(&month, ""));
    assert_says(
        validation.findings()[0].message.clone(),
        "it may be applicable",
    );
}

#[test]
fn a_large_integer_is_held_to_its_bound_exactly() {
    let most = valued(&xs("maxInclusive", "9007199254740992"));
    assert_says(verdict(&single("IFCINTEGER(9007199254740992)"), &most), "");
    assert_says(
        verdict(&single("IFCINTEGER(9007199254740993)"), &most),
        "9007199254740993",
    );
}

#[test]
fn a_complex_property_is_there_though_it_cannot_be_read() {
    let complex = "IfcComplexProperty HasProperties=(#4)";
    assert_says(
        verdict(complex, &with("optional", valued("x"))),
        "P is a complex one",
    );
    let over_the_type = format!(
        "#1 IfcWall; #2 IfcPropertySet Name='S' HasProperties=(#3); #2 defines #1; #3 {complex} Name='P'
#4 IfcPropertySingleValue Name='Inner'; #5 IfcWallType HasPropertySets=(#6); #5 types #1
#6 IfcPropertySet Name='S' HasProperties=(#7); #7 IfcPropertySingleValue Name='P' NominalValue=IFCLABEL('x')"
    );
    assert_says(message(&over_the_type, &valued("x")), "P is a complex one");
    let nameless_member = over_the_type.replace(" Name='Inner'", "");
    assert_says(
        message(&nameless_member, &valued("x")),
        "P is a complex one",
    );
}

#[test]
fn an_objects_code_overrides_its_types_in_a_system_of_the_same_name() {
    let model = |system| {
        format!(
            "#1 IfcWall; #2 IfcWallType; #2 types #1; #3 IfcClassification Name='A'; #4 IfcClassification Name='{system}'
#5 IfcClassificationReference Identification='x' ReferencedSource=#3
#6 IfcClassificationReference Identification='y' ReferencedSource=#4
#7 IfcRelAssociatesClassification RelatedObjects=(#2) RelatingClassification=#5
#8 IfcRelAssociatesClassification RelatedObjects=(#1) RelatingClassification=#6"
        )
    };
    assert_says(message(&model("B"), &classification("A", "x")), "");
    assert_says(
        message(&model("A"), &classification("A", "x")),
        r#"it has "y" in "A"."#,
    );
}

#[test]
fn a_date_in_another_spelling_gets_a_warning() {
    let faults = |date| {
        ids(&entity("IFCWALL", ""), &property("S", "P", "IFCDATE", date))
            .faults()
            .to_vec()
    };
    assert_eq!(faults("2024-05-31"), []);
    assert_says(
        faults("31.05.2024")[0].message.clone(),
        "is no valid IfcDate",
    );
}
