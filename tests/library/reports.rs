//! Reports. A browser and a BCF reader see them in the conformance run.

use crate::support::assert_has;
use crate::support::editing::cabin_with;
use ifcxml::{Ids, Model, Report, ReportFormat};
use std::io::Read;

const HOSTILE: &str = "=</script><b>&\u{7}";

fn written(format: ReportFormat) -> Vec<u8> {
    let model = cabin_with(
        &[("'Front door'", r"'=</script><b>&\X\07'")],
        "#200=IFCSLAB('bad',$,$,$,$,$,$,$,$);",
    );
    let mut report = Report::new();
    let ids = Ids::open("testdata/cabin.ids").unwrap();
    report.add(
        "site/cabin.ifc",
        model.validate().merge(model.validate_ids(&ids)),
    );
    report.add_failure("cut.ifc", "it ends early");
    let mut bytes = Vec::new();
    report.write(format, &mut bytes).unwrap();
    bytes
}

fn text(format: ReportFormat) -> String {
    String::from_utf8(written(format)).unwrap()
}

#[test]
fn csv_has_a_row_for_each_finding_and_no_formula() {
    let bytes = written(ReportFormat::Csv);
    let rows = csv::Reader::from_reader(&bytes[..])
        .into_records()
        .map(Result::unwrap);
    let cells = Vec::from_iter(rows.map(|row| format!("{}|{}", &row[2], &row[7])));
    assert_eq!(
        cells,
        [
            "ids|South wall",
            &format!("ids|'{HOSTILE}"),
            "global_id|",
            "not_checked|"
        ]
    );
}

#[test]
fn junit_counts_what_failed_passed_applied_to_nothing_and_was_not_read() {
    let xml = text(ReportFormat::JUnit);
    assert_has(
        &xml,
        r#"<testsuites name="ifcxml" tests="8" failures="3" errors="1">"#,
    );
    assert_has(
        &xml,
        r#"<testcase name="Doors are rated for fire" classname="ids"/>"#,
    );
    assert_has(&xml, r#"=&lt;/script&gt;&lt;b&gt;&amp;\u{7}"#);
    assert_has(&xml, r#"<error message="it ends early"/>"#);
}

#[test]
fn the_page_has_a_models_text_only_as_data() {
    let page = text(ReportFormat::Html);
    assert_eq!(
        (
            page.matches("</script>").count(),
            page.matches("<b>").count()
        ),
        (2, 0)
    );
    let (_, data) = page.split_once(r#"id="data">"#).unwrap();
    let data: serde_json::Value =
        serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    assert_eq!(data["files"][0]["errors"], 3);
    assert!(
        data["groups"][1]["rows"][0][3]
            .as_str()
            .unwrap()
            .contains("</script><b>")
    );
}

#[test]
fn bcf_has_a_topic_for_each_rule_and_selects_its_elements() {
    let entries = || {
        let mut archive =
            zip::ZipArchive::new(std::io::Cursor::new(written(ReportFormat::Bcf))).unwrap();
        Vec::from_iter((0..archive.len()).map(|at| {
            let mut text = String::new();
            archive
                .by_index(at)
                .unwrap()
                .read_to_string(&mut text)
                .unwrap();
            text
        }))
    };
    let all = entries();
    let count = |part: &str| all.iter().filter(|text| text.contains(part)).count();
    // The slab's GlobalId is malformed, so its topic selects nothing.
    assert_eq!(
        [
            count("<Topic "),
            count("<Selection>"),
            count("<Filename>cabin.ifc<")
        ],
        [4, 2, 3]
    );
    let door = cabin_with(&[], "");
    assert_eq!(
        count(&format!(
            r#"IfcGuid="{}""#,
            door.by_file_id("70").unwrap().global_id().unwrap()
        )),
        1
    );
    assert_eq!(
        all.last(),
        entries().last(),
        "a topic keeps its GUID from run to run"
    );
}

fn of_sample(name: &str, format: ReportFormat) -> Vec<u8> {
    let model = Model::open(format!("testdata/reports/{name}.ifc")).unwrap();
    let ids = Ids::open("testdata/reports/same-name.ids").unwrap();
    let mut report = Report::new();
    report.add("m.ifc", model.validate_ids(&ids));
    let mut bytes = Vec::new();
    report.write(format, &mut bytes).unwrap();
    bytes
}

/// The name and the text of each entry.
fn unzipped(bytes: Vec<u8>) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    let entry = |at| {
        let mut file = archive.by_index(at).unwrap();
        (
            file.name().unwrap().into_owned(),
            std::io::read_to_string(&mut file).unwrap(),
        )
    };
    (0..4).map(entry).collect()
}

#[test]
fn bcf_has_an_entry_for_each_folder_and_another_viewpoint_for_another_selection() {
    let [before, after] =
        ["two-walls", "one-wall-mended"].map(|it| unzipped(of_sample(it, ReportFormat::Bcf)));
    let folder = &before[1].0;
    assert!(folder.ends_with('/') && before[2].0 == format!("{folder}markup.bcf"));
    assert_eq!(&after[1].0, folder, "the topic stays");
    let guid = |viewpoint: &str| viewpoint.split('"').nth(5).unwrap().to_owned();
    assert_eq!(guid(&before[3].1).len(), 36);
    assert_ne!(guid(&before[3].1), guid(&after[3].1));
    assert_has(&after[2].1, &guid(&after[3].1));
}

#[test]
fn junit_gives_two_specifications_of_one_name_two_names() {
    let xml = String::from_utf8(of_sample("two-walls", ReportFormat::JUnit)).unwrap();
    assert_has(&xml, r#"<testcase name="Same" classname="ids">"#);
    assert_has(&xml, r#"<testcase name="Same (2)" classname="ids"/>"#);
}

#[test]
fn bcf_selects_every_element_that_has_a_faulty_part() {
    let model = crate::support::rooted(
        "IFC4",
        "#1=IFCWALL(@,$,$,$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$,$,$);#3=IFCPROPERTYSET(@,$,'S',$,$);
        #4=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1,#2),#3);",
    );
    let mut report = Report::new();
    report.add("m.ifc", model.validate());
    let mut bytes = Vec::new();
    report.write(ReportFormat::Bcf, &mut bytes).unwrap();
    let (_, viewpoint) = &unzipped(bytes)[3];
    let is_selected = |n| viewpoint.contains(&format!(r#"IfcGuid="{n:022}""#));
    assert_eq!([1, 2, 3].map(is_selected), [true, true, false]);
}

#[test]
fn a_summary_has_a_row_for_each_model_and_no_counts_for_one_that_was_not_read() {
    let cabin = cabin_with(&[], "");
    let mut report = Report::new();
    report.add("clean", cabin.validate().merge(cabin.validate_concepts()));
    report.add(
        "asked",
        cabin.validate_ids(&Ids::open("testdata/cabin.ids").unwrap()),
    );
    report.add(
        "faulty",
        cabin_with(&[], "#200=IFCSLAB('bad',$,$,$,$,$,$,$,$);").validate(),
    );
    report.add_failure("cut", "=it ends early");
    let mut bytes = Vec::new();
    report.write(ReportFormat::Summary, &mut bytes).unwrap();
    let rows = csv::Reader::from_reader(&bytes[..])
        .into_records()
        .map(Result::unwrap);
    let cells = Vec::from_iter(rows.map(|row| [0, 1, 2, 8, 10, 12].map(|at| &row[at]).join("|")));
    assert_eq!(
        cells,
        [
            "clean|valid|0|0|the EXPRESS rules; the standard's concepts|",
            r#"asked|fails_requirements|2|3|the IDS "Handover of the cabin" in testdata/cabin.ids|"#,
            "faulty|invalid|1|0|the EXPRESS rules|",
            "cut|not_checked||||'=it ends early",
        ]
    );
}
