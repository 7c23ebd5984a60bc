//! The element, the storey and the other fields by which a designer finds a fault.

use crate::support::{first, rooted, step_text};
use ifcxml::{Finding, Model};
use pretty_assertions::assert_eq;

/// Two walls on a storey. Both have the shape of their type, and each has a set.
const WALLS: &str = "#1=IFCBUILDINGSTOREY(@,$,'L1',$,$,#30,$,$,$,$);#2=IFCWALLTYPE(@,$,'T',$,$,$,(#10),$,$,.STANDARD.);
    #3=IFCWALL(@,$,'A',$,$,#31,#14,$,$);#4=IFCWALL(@,$,'B',$,$,#32,#17,$,$);
    #5=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#3,#4),#1);#6=IFCRELDEFINESBYTYPE(@,$,$,$,(#3,#4),#2);
    #7=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#34,$);#8=IFCSPHERE($,1.);#9=IFCSHAPEREPRESENTATION(#7,$,$,(#8));
    #10=IFCREPRESENTATIONMAP($,#9);#12=IFCMAPPEDITEM(#10,$);#13=IFCSHAPEREPRESENTATION(#7,$,$,(#12));
    #14=IFCPRODUCTDEFINITIONSHAPE($,$,(#13));#15=IFCMAPPEDITEM(#10,$);#16=IFCSHAPEREPRESENTATION(#7,$,$,(#15));
    #17=IFCPRODUCTDEFINITIONSHAPE($,$,(#16));#18=IFCSTYLEDITEM(#15,(#19),$);#19=IFCSURFACESTYLE($,.BOTH.,$);
    #20=IFCPROPERTYSINGLEVALUE('P',$,$,$);#21=IFCPROPERTYSET(@,#40,'S',$,(#20));#22=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#4),#21);
    #23=IFCMATERIAL('M',$,$);#24=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#3),#23);#25=IFCMATERIALPROPERTIES($,$,(#26),#23);
    #26=IFCPROPERTYSINGLEVALUE('Q',$,$,$);#30=IFCLOCALPLACEMENT($,$);#31=IFCLOCALPLACEMENT(#30,$);#32=IFCLOCALPLACEMENT(#30,$);
    #34=IFCAXIS2PLACEMENT3D($,$,$);#40=IFCOWNERHISTORY($,$,$,$,$,$,$,0);#41=IFCDIRECTION((1.,0.));";

fn finding_on(model: &Model, number: u32) -> Finding {
    Finding::error("Test", model.by_step_number(number).unwrap(), "it is wrong")
}

#[test]
fn a_finding_names_whatever_uses_its_instance() {
    let model = rooted("IFC4", WALLS);
    let users = |number| {
        let finding = finding_on(&model, number);
        let ids = finding.element_global_ids();
        let names = String::from_iter(ids.filter_map(|it| model.by_global_id(it)?.name()));
        assert_eq!(finding.element_count, finding.element_global_ids().count());
        names
    };
    let expected = [
        (3, "A", "an object"),
        (8, "ABT", "a solid of the type's shape"),
        (12, "A", "an item of one shape"),
        (19, "B", "a style"),
        (20, "B", "a property"),
        (22, "B", "a relationship"),
        (26, "A", "a property of a material"),
        (31, "A", "a placement"),
        (30, "L1", "a placement that others are placed in"),
        (34, "", "a part of the context"),
        (40, "", "an owner history"),
        (41, "", "what nothing uses"),
    ];
    assert_eq!(
        expected.map(|(number, _, what)| (users(number), what)),
        expected.map(|(_, names, what)| (names.into(), what))
    );
    let shared = finding_on(&model, 8);
    assert_eq!(
        shared.whereabouts().unwrap(),
        r#"in "A" 0000000000000000000003 on "L1" and 2 more"#
    );
}

#[test]
fn every_check_gives_its_findings_their_elements() {
    let model = rooted(
        "IFC4",
        &WALLS
            .replace("IFCSPHERE($,1.)", "IFCSPHERE($,-1.)")
            .replace("'S'", "'Pset_No'"),
    );
    let on = |validation: ifcxml::Validation, id| {
        let mut all = validation.findings().iter().cloned();
        let finding = all.find(|it| it.id.as_deref() == Some(id));
        let finding = finding.unwrap_or_else(|| panic!("{validation:#?}"));
        (
            finding.element_name.unwrap(),
            finding.storey.unwrap(),
            finding.element_count,
        )
    };
    assert_eq!(on(model.validate(), "i8"), ("A".into(), "L1".into(), 3));
    assert_eq!(
        on(model.validate_concepts(), "i21"),
        ("B".into(), "L1".into(), 1)
    );
    assert_eq!(on(model.validate_output_xsd().unwrap(), "i10").2, 3);
    let text = crate::support::write(&model, ifcxml::Format::Xml);
    let of_text = ifcxml::validate_xsd(&text).unwrap();
    assert_eq!(
        on(
            of_text.with_elements(&Model::from_bytes(&text).unwrap()),
            "i10"
        )
        .2,
        3
    );
}

#[test]
fn a_long_chain_or_a_cycle_of_parts_leads_to_its_element() {
    let chain = String::from_iter(
        (10..20_000).map(|n| format!("#{n}=IFCBOOLEANRESULT(.UNION.,#{},#{});", n + 1, 10)),
    );
    let start = "#1=IFCWALL('w',$,'W',$,$,$,#2,$,$);#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));
        #3=IFCSHAPEREPRESENTATION($,$,$,(#10));#20000=IFCSPHERE($,1.);";
    let model = Model::from_bytes(step_text("IFC4", &(chain + start))).unwrap();
    let finding = Finding::error("Test", first(&model, "IfcSphere"), "it is round");
    assert_eq!(finding.element_name.as_deref(), Some("W"));
}

#[cfg(feature = "ids")]
#[test]
fn a_finding_of_an_ids_has_what_was_asked_and_what_was_found() {
    use crate::support::ids::*;
    let model = rooted(
        "IFC4",
        "#1=IFCPROJECT(@,$,'P',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
        #4=IFCDOOR(@,$,'D',$,$,$,$,$,$,914.4000000000001,$,$,$);#5=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('EI30'),$);
        #6=IFCPROPERTYSET(@,$,'S',$,(#5));#7=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#4),#6);",
    );
    let only = |applicability: &str, requirement: &str| {
        let [finding] = &Vec::from_iter(model.validate_ids(&ids(applicability, requirement)))[..]
        else {
            panic!("{requirement} has not one finding");
        };
        assert!(!finding.message.contains("0.91440"), "{finding}");
        let fields = [&finding.requirement, &finding.expected, &finding.actual];
        fields.map(|it| it.as_deref().unwrap_or("-")).join(" | ")
    };
    for (requirement, fields) in [
        (
            attribute("OverallWidth", &xs("minInclusive", "1")),
            "OverallWidth | at least 1 | 0.9144",
        ),
        (attribute("Tag", ""), "Tag | any value | -"),
        (
            property("S", "Fire", "IFCLABEL", "EI60"),
            "S.Fire | EI60 | EI30",
        ),
        (
            property("S", "Fire", "IFCTEXT", ""),
            "S.Fire | any IFCTEXT | EI30 (IfcLabel)",
        ),
        (property("S", "Smoke", "IFCLABEL", "S1"), "S.Smoke | S1 | -"),
        (
            with("prohibited", attribute("Name", "")),
            "Name | no value | D",
        ),
        (
            classification("Uniclass", "Pr_30"),
            "classification | Pr_30 in Uniclass | -",
        ),
        (material("Oak"), "material | Oak | -"),
        (entity("IFCDOOR", "GATE"), "entity | IFCDOOR/GATE | IFCDOOR"),
    ] {
        assert_eq!(only(&entity("IFCDOOR", ""), &requirement), fields);
    }
    assert_eq!(
        only(&entity("IFCWALL", ""), &attribute("Name", "")),
        "count | at least 1 instance | 0"
    );
}
