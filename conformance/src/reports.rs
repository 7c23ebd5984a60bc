//! The page in a browser, and the BCF in another program's reader, each against the JSON of the same run.

use crate::arguments;
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Result, ensure};
use ifcxml::Model;
use std::fs;

/// It would end the script that holds the data, and then run.
const HOSTILE: &str = "</script><img src=x onerror=\"document.title='run'\"><!--";
/// Each is a finding.
const MANY_PROXIES: usize = 100_000;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let ids = workspace.scratch.join("hostile.ids");
    let name = "&lt;script>document.title='run'&lt;/script>";
    fs::write(
        &ids,
        fs::read_to_string("testdata/cabin.ids")?.replace("wide enough", name),
    )?;
    let mut model = Model::open("testdata/cabin.ifc")?;
    let door = model.instances_of("IfcDoor")?.map(|door| door.id()).next();
    door.into_iter()
        .try_for_each(|door| model.set_attribute(door, "Name", HOSTILE))?;
    model.create("IfcSlab", [("PredefinedType", "USERDEFINED")])?;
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
            findings.len() == proxies + 3,
            "there are {} findings",
            findings.len()
        );
        fs::write(path("json"), serde_json::to_vec(&findings)?)?;
        let outcome = succeed(
            workspace
                .peer_script("read_reports.py")?
                .arg(path("json"))
                .arg(HOSTILE),
        );
        tally.check(name, outcome.map(|printed| print!("{printed}")));
    }
    Ok(())
}
