//! Files large enough to be read in blocks, and values large enough to be passed on in pieces.

use crate::support::{assert_has, data, printed, step_text, write, xml_text};
use ifcxml::{Format, Limits, Model, ReadOptions};

/// Over a megabyte of words, on lines of their own now and then.
fn words(word: impl Fn(usize) -> String) -> String {
    let space = |at: usize| ["\r\n", " ", "\t", " ", " ", "\r", " "][at % 7];
    (0..180_000).map(|at| word(at) + space(at)).collect()
}

fn real(at: usize) -> String {
    match at % 5 {
        0 => format!("{at}e-20"),
        1 => at.to_string(),
        2 => format!("-{at}.25"),
        _ => format!("{at}.25"),
    }
}

/// All that reading gives. A character reference in a list has it read as text, whatever its
/// length. So each `^` becomes zeros of one length, with and without a reference.
#[track_caller]
fn read_both_ways(body: &str) -> String {
    let outcome = |start: &str| match Model::from_bytes(xml_text(&body.replace('^', start))) {
        Ok(model) => {
            let places = model.warnings().iter().flat_map(|it| it.places());
            let places = Vec::from_iter(places.map(|it| (it.line, it.column)));
            let lines = Vec::from_iter(model.instances().map(|it| it.line()));
            format!("{places:?} {lines:?} {}", write(&model, Format::Json))
        }
        Err(error) => error.to_string(),
    };
    let found = outcome("00000");
    assert!(
        found.replace("\"00000", "\"0") == outcome("&#48;"),
        "{found:.300}"
    );
    found
}

#[test]
fn a_long_list_of_numbers_reads_as_a_short_one_does() {
    let (reals, indices) = (words(real), words(|at| (at + 100_000).to_string()));
    let after = "<IfcCartesianPoint Coordinates='0,5 1'/>";
    let found = read_both_ways(&format!(
        "<IfcTriangulatedFaceSet Normals = \"^{reals}\" Odd='1' CoordIndex='^{indices}'/>{after}"
    ));
    assert!(
        found.starts_with("[(Some(102860), Some(11))"),
        "{found:.300}"
    );
    assert_has(&found, "[-179997.25,179998.25,179999.25]]");
    assert_has(&found, "[279997,279998,279999]]");
}

#[test]
fn a_long_value_that_is_no_list_of_numbers_after_all_is_kept() {
    let reals = words(|at| format!("{at}.5"));
    for (body, part) in [
        (
            format!("<IfcCartesianPointList2D CoordList='^{reals} 1,5 x'/>"),
            r#"[1.5,{"bad_value":"x"}]"#,
        ),
        (format!("<IfcMaterial CoordList='^{reals}'/>"), "179999.5"),
        (
            format!("<IfcCartesianPointList2D CoordList='^{reals}'><</x>"),
            "line 51431",
        ),
    ] {
        assert_has(&read_both_ways(&body), part);
    }
    let mut limits = Limits::default();
    limits.max_value_size = 1_200_000;
    let text = xml_text(&format!("<IfcCartesianPointList2D CoordList='{reals}'/>"));
    let error = Model::from_bytes_with(text, &ReadOptions::new().limits(limits)).unwrap_err();
    assert_has(&error.to_string(), "max-value-size");
}

#[test]
fn long_lists_are_written_whole_in_every_format() {
    let list = |count, item: fn(usize) -> String| Vec::from_iter((0..count).map(item)).join(",");
    let points = list(60_000, |at| format!("({at}.5,-1.)"));
    let instances = [
        format!("#1=IFCCARTESIANPOINTLIST2D(({points}));"),
        format!("#2=IFCPOLYLINE(({}));", list(100_000, |_| "#1".into())),
        // As words in ifcXML this would not read back, which shows only at its end.
        format!("#3=IFCCARTESIANPOINTLIST2D(({points},(1.,2.,3.)));"),
    ];
    let model = Model::read(
        step_text("IFC4", &instances.concat()).as_bytes(),
        &ReadOptions::new(),
    )
    .unwrap();
    for format in [Format::Xml, Format::Step, Format::Json] {
        let again = Model::from_bytes(write(&model, format)).unwrap();
        assert!(
            data(&again) == instances,
            "{format}: {}",
            printed(again.warnings())
        );
    }
}
