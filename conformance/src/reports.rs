//! The page in a browser, and the BCF in another program's reader, each against the JSON of the same run.

use crate::arguments;
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Context, Result, ensure};
use ifcxml::{Model, NewValue};
use std::fs;
use std::path::Path;

/// It would end the script that holds the data, and then run.
const HOSTILE: &str = "</script><img src=x onerror=\"document.title='run'\"><!--";
/// Each is a finding.
const MANY_PROXIES: usize = 100_000;
/// An ordinary path, which must not squeeze the messages.
const DELIVERY: &str =
    "projects/2026-riverside-school/deliveries/architecture/week-51-coordination";

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let ids = workspace.scratch.join("hostile.ids");
    let name = "&lt;script>document.title='run'&lt;/script>";
    let text = fs::read_to_string("testdata/cabin.ids")?.replace("wide enough", name);
    fs::write(&ids, text.replace("No proxies", "Doors are rated for fire"))?;
    let mut model = faulty_cabin()?;
    tally.check("several", several_models(workspace, &model, &ids));
    fs::write(&ids, text)?;
    for (name, proxies) in [("small", 0), ("large", MANY_PROXIES)] {
        for number in 0..proxies {
            model.create(
                "IfcBuildingElementProxy",
                [("Name", format!("Proxy {number:06}"))],
            )?;
        }
        let path = |extension| workspace.scratch.join(format!("report-{name}.{extension}"));
        model.save(path("ifc"))?;
        let [step, html, bcf, xml, csv] = ["ifc", "html", "bcf", "xml", "csv"].map(path);
        let findings = workspace.json(arguments![
            "validate", step, "--ids", ids, "--report", html, "--report", bcf, "--report", xml,
            "--report", csv
        ])?;
        ensure!(
            findings.len() == proxies + 4,
            "there are {} findings",
            findings.len()
        );
        fs::write(path("json"), serde_json::to_vec(&findings)?)?;
        let others = succeed(workspace.peer_script("read_reports.py")?.arg(path("json")));
        tally.check(&format!("{name} as BCF, JUnit and CSV"), others.map(drop));
        tally.check(name, read_page(workspace, name, &path("json")));
    }
    Ok(())
}

/// It has a hostile name, a name that runs from the right, and a set without a name that two walls have.
fn faulty_cabin() -> Result<Model> {
    let mut model = Model::open("testdata/cabin.ifc")?;
    let door = model
        .instances_of("IfcDoor")?
        .next()
        .context("no door")?
        .id();
    model.set_attribute(door, "Name", HOSTILE)?;
    model.create(
        "IfcSlab",
        [("PredefinedType", "USERDEFINED"), ("Name", "רצפה 12 (א)")],
    )?;
    let walls = Vec::from_iter(model.instances_of("IfcWall")?.map(|it| it.id()));
    let property = model.create("IfcPropertySingleValue", [("Name", "Shared")])?;
    let set = model.create("IfcPropertySet", [("HasProperties", [property])])?;
    let ends = [
        ("RelatedObjects", NewValue::from(walls)),
        ("RelatingPropertyDefinition", set.into()),
    ];
    model.create("IfcRelDefinesByProperties", ends)?;
    Ok(model)
}

fn several_models(workspace: &Workspace, model: &Model, ids: &Path) -> Result<()> {
    let folder = workspace.scratch.join(DELIVERY);
    fs::create_dir_all(&folder)?;
    let [cabin, plant, cut] = [
        "RIV-ARC-ZZ-ZZ-M3-A-0001-cabin.ifc",
        "plant.ifcxml",
        "cut.ifc",
    ]
    .map(|it| folder.join(it));
    model.save(&cabin)?;
    fs::copy("testdata/plant-room.ifcxml", &plant)?;
    fs::write(&cut, "ISO-10303-21;")?;
    let [html, json] =
        ["html", "json"].map(|it| workspace.scratch.join(format!("report-several.{it}")));
    let command = arguments![
        "validate",
        cabin,
        plant,
        cut,
        "--ids",
        ids,
        "--baseline",
        "testdata/cabin.ifc",
        "--report",
        html,
        "--format",
        "json"
    ];
    let output = workspace.ifcxml(command)?;
    ensure!(output.status.code() == Some(2), "{output:?}");
    let lines = Vec::from_iter(str::from_utf8(&output.stdout)?.lines()).join(",");
    fs::write(&json, format!("[{lines}]"))?;
    read_page(workspace, "several", &json)
}

fn read_page(workspace: &Workspace, kind: &str, findings: &Path) -> Result<()> {
    let mut script = workspace.peer_script("read_page.py")?;
    print!("{}", succeed(script.arg(kind).arg(findings).arg(HOSTILE))?);
    Ok(())
}
