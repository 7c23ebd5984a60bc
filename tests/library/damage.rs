//! Valid files are damaged at random. Each conversion must refuse, or name what it changes, or change nothing.

use crate::support::{samples, *};
use fastrand::Rng;
use ifcxml::{ErrorKind, Format, Model, Release, Warning};
use pretty_assertions::assert_eq;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use regex_lite::Regex;
use std::collections::BTreeSet;

const STEP_VALUES: [&str; 36] = [
    "$",
    "*",
    "",
    "''",
    "()",
    "7",
    "-7.",
    "2.5",
    "1.E999",
    "nan.",
    "1.#INF",
    "'7'",
    "'true'",
    "'two words'",
    "'solid'",
    ".T.",
    ".U.",
    ".TRUE.",
    ".NOTDEFINED.",
    ".WARP.",
    "\"0FF\"",
    "\"3F\"",
    "#1",
    "#0",
    "#77",
    "#9000000000",
    "(#1)",
    "(1,2,3)",
    "((1.,2.),3.)",
    "('a b',$)",
    "IFCLABEL('a')",
    "IFCINTEGER('1')",
    "IFCREAL($)",
    "IFCLABEL(IFCREAL(1.))",
    "IFCWARP(1)",
    "@1",
];

const XML_TEXTS: [&str; 14] = [
    "",
    " ",
    "7",
    "7.0",
    "2,5",
    "1e999",
    "INF",
    "NaN",
    "true",
    "t",
    "unknown",
    "notdefined",
    "two words",
    "1 2 x",
];

const XML_ATTRIBUTES: [&str; 9] = [
    r#" Colour="red""#,
    r#" Colour="""#,
    r#" name="a""#,
    r#" v:x="1""#,
    r#" ref="i1""#,
    r#" pos="3""#,
    r#" path="p""#,
    r#" xsi:type="IfcLabel""#,
    r#" Description="d""#,
];

const XML_CONTENT: [&str; 14] = [
    "<Note/>",
    "<Note>n</Note>",
    "<IfcStar/>",
    r#"<IfcStar id="i77"/>"#,
    "<IfcRoad/>",
    "<Name>n</Name>",
    "<name/>",
    r#"<Name xsi:nil="true"/>"#,
    "loose",
    "<double-wrapper>1</double-wrapper>",
    "<IfcLabel-wrapper>a</IfcLabel-wrapper>",
    r#"<IfcCartesianPoint Coordinates="1 2"/>"#,
    r#"<IfcWall ref="i1" Name="n"/>"#,
    r#"<v:a xmlns:v="urn:v"/>"#,
];

/// Replaces the first group of a random match after `from`.
fn replace_one(
    text: &mut String,
    from: &str,
    pattern: &Regex,
    random: &mut Rng,
    with: impl FnOnce(&str) -> String,
) {
    let start = text.rfind(from).unwrap();
    let groups = pattern
        .captures_iter(&text[start..])
        .filter_map(|found| found.get(1));
    if let Some(range) = random.choice(
        groups
            .map(|group| start + group.start()..start + group.end())
            .collect::<Vec<_>>(),
    ) {
        let replacement = with(&text[range.clone()]);
        text.replace_range(range, &replacement);
    }
}

fn damage_step(text: &mut String, random: &mut Rng) {
    let value = *random.choice(&STEP_VALUES).unwrap();
    let (pattern, replacement) = match random.u8(..8) {
        0 => (r"(\));\n", format!(",{value})")),
        1 => (r"(,(?:\$|#\d+))\);\n", String::new()),
        2 => (
            r"\n#\d+=(IFC[A-Z0-9]+)",
            ["IFCSTAR", "IFCROAD", "IFCWALL"][random.usize(..3)].into(),
        ),
        3 => (r"[(,](\([^()']*\))", value.into()),
        _ => (
            r"[(,](\$|#\d+|-?\d[\d.E+-]*|\.\w+\.|'[a-zS ]*')[,)]",
            value.into(),
        ),
    };
    replace_one(
        text,
        "\nDATA;",
        &Regex::new(pattern).unwrap(),
        random,
        |_| replacement,
    );
}

fn damage_xml(text: &mut String, random: &mut Rng) {
    let value = *random.choice(&XML_TEXTS).unwrap();
    let attribute = *random.choice(&XML_ATTRIBUTES).unwrap();
    let content = *random.choice(&XML_CONTENT).unwrap();
    let kind = random.u8(..8);
    let pattern = match kind {
        0 => r#" [A-Z]\w+="([^"]*)""#,
        1 => r">([^<\n]+)</",
        2 | 3 => r"\n\t*<[\w-]+()[ />]",
        4 | 5 => r">()\n",
        6 => r"(\n\t+<[^\n]*(?:/>|</[\w-]+>))\n",
        _ => r#" (\w+)=""#,
    };
    replace_one(
        text,
        "header>",
        &Regex::new(pattern).unwrap(),
        random,
        |old| match kind {
            0 | 1 => value.into(),
            2 | 3 => attribute.into(),
            4 | 5 => content.into(),
            6 => old.repeat(if value.len().is_multiple_of(2) { 0 } else { 2 }),
            _ => old.to_uppercase(),
        },
    );
}

fn changes(warnings: &[Warning]) -> Option<&Warning> {
    warnings
        .iter()
        .find(|warning| warning.kind().to_string() == "value_changed")
}

/// Returns what was read back, if the conversion went through and claimed to change nothing.
fn check_conversion(model: &Model, format: Format) -> Option<Model> {
    let (text, warnings) = match written(model, format) {
        Err(error) if error.kind() == ErrorKind::WouldLoseData && format != Format::Json => {
            return None;
        }
        outcome => outcome.unwrap(),
    };
    let again = Model::from_bytes(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(again.release(), model.release(), "{text}");
    let Some(changed) = changes(&warnings) else {
        let found: Vec<_> = model
            .diff(&again)
            .iter()
            .map(|change| change.to_string())
            .collect();
        assert!(found.is_empty(), "{found:?} in\n{text}");
        return Some(again);
    };
    // Instances keep their order. With the ones that were named set aside, the rest must be the same.
    if again.len() == model.len() {
        let named: BTreeSet<_> = changed
            .places()
            .iter()
            .filter_map(|place| place.instance)
            .collect();
        let values = |line: &String| {
            Regex::new(r#"^\S* |#\S*\w|Dangling\("\w+"\)|\[\]|Unset"#)
                .unwrap()
                .replace_all(line, "")
                .into_owned()
        };
        for ((instance, before), after) in
            model.instances().zip(listing(model)).zip(listing(&again))
        {
            assert!(
                named.contains(&instance.id()) || values(&before) == values(&after),
                "{before}\n{after}\n{text}"
            );
        }
    }
    None
}

struct ShowOnPanic<'t>(&'t str);

impl Drop for ShowOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("the damaged file:\n{}", self.0);
        }
    }
}

fn check(source: Format, release: Release, seed: u64) {
    let mut random = Rng::with_seed(seed);
    let options = ifcxml::ReadOptions::new().release(release);
    let sound = Model::from_bytes_with(samples::random_model(release, seed, 12), &options).unwrap();
    let mut text = write(&sound, source);
    for _ in 0..random.usize(1..5) {
        if source == Format::Step {
            damage_step(&mut text, &mut random)
        } else {
            damage_xml(&mut text, &mut random)
        }
    }
    let _shown = ShowOnPanic(&text);
    let model = match Model::from_bytes(&text) {
        Err(error) if error.kind() == ErrorKind::Syntax => return,
        read => read.unwrap(),
    };
    for format in [Format::Xml, Format::Step, Format::Json] {
        if let Some(again) = check_conversion(&model, format) {
            assert!(
                written(&again, source).is_ok(),
                "our {format} cannot be converted back"
            );
            check_conversion(&again, source);
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn step(release in prop::sample::select(Release::ALL), seed: u64) {
        check(Format::Step, release, seed);
    }

    #[test]
    fn xml(release in prop::sample::select(Release::ALL), seed: u64) {
        check(Format::Xml, release, seed);
    }
}
