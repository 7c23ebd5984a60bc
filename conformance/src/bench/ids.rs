//! An IDS on a large model, against reading it and against the other checkers.

use super::measure::{job, medians};
use super::{inputs, ours};
use crate::arguments;
use crate::workspace::{Workspace, data_path};
use anyhow::Result;
use std::fmt::Write;
use std::path::PathBuf;

const ENTITIES: [&str; 8] = [
    "WALL",
    "DOOR",
    "WINDOW",
    "SLAB",
    "MEMBER",
    "PLATE",
    "COVERING",
    "FURNITURE",
];

/// A thousand specifications, each of one property with a thousand values. With `is_worst`, each
/// applies to eight entities and not to one. Every element fails, which is the most work.
fn thousand(workspace: &Workspace, is_worst: bool) -> Result<PathBuf> {
    let mut text =
        String::from(r#"<ids xmlns:xs="http://www.w3.org/2001/XMLSchema"><specifications>"#);
    let listed = |values: &mut dyn Iterator<Item = String>| {
        let values =
            String::from_iter(values.map(|value| format!(r#"<xs:enumeration value="{value}"/>"#)));
        format!(r#"<xs:restriction base="xs:string">{values}</xs:restriction>"#)
    };
    for number in 0..1000 {
        let own = &ENTITIES[number % ENTITIES.len()..][..1];
        let entities = if is_worst { &ENTITIES[..] } else { own };
        writeln!(
            text,
            r#"<specification name="S{number}" ifcVersion="IFC4"><applicability><entity><name>{}</name></entity></applicability>
            <requirements><property><propertySet><simpleValue>Other</simpleValue></propertySet>
            <baseName><simpleValue>Category</simpleValue></baseName><value>{}</value></property></requirements></specification>"#,
            listed(&mut entities.iter().map(|name| format!("IFC{name}"))),
            listed(&mut (0..1000).map(|value| format!("Value {number}-{value}")))
        )?;
    }
    let path = workspace.scratch.join(format!("thousand-{is_worst}.ids"));
    std::fs::write(&path, text + "</specifications></ids>")?;
    Ok(path)
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let house = inputs::house(workspace)?;
    let seven = data_path("benchmark.ids");
    let check = |ids: &PathBuf| {
        ours(
            workspace,
            arguments!["validate", house, "--no-express", "--ids", ids],
        )
    };
    let jobs = [
        ours(workspace, arguments!["info", house]),
        check(&seven),
        check(&thousand(workspace, false)?),
        check(&thousand(workspace, true)?),
    ];
    let [info, own, thousand, worst] = medians(workspace, 5, jobs)?;
    println!("info: {:.2} s", info.seconds);
    for (name, measure) in [
        ("benchmark.ids", own),
        ("a thousand, of one entity each", thousand),
        ("a thousand, of eight each", worst),
    ] {
        println!("{name}: {:.2} times info", measure.seconds / info.seconds);
    }
    let python = workspace.peers()?;
    for (peer, code) in [
        (
            "ifctester",
            "import ifcopenshell, ifctester.ids as i; i.open(ids).validate(ifcopenshell.open(model))",
        ),
        (
            "ifcfast",
            "import ifcfast; ifcfast.validate_ids(ids, model, on_unsupported='mark')",
        ),
    ] {
        let code = format!("import sys; ids, model = sys.argv[1:]; {code}");
        let [own, theirs] = medians(
            workspace,
            1,
            [
                check(&seven),
                job(&python, arguments!["-c", code, seven, house]),
            ],
        )?;
        println!(
            "benchmark.ids: {:.3} of the time of {peer}, which takes {:.1} s",
            own.seconds / theirs.seconds,
            theirs.seconds
        );
    }
    Ok(())
}
