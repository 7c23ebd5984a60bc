//! Every corpus model's schedule, applied again: as it is, after LibreOffice has saved it, and after
//! seeded edits with openpyxl.

use crate::corpus;
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Context, Result, ensure};
use ifcxml::{ApplyOptions, Model, Sheet, Table, TableFormat, TableWriter};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

/// Commas, double quotes and UTF-8, which is LibreOffice's number 76.
const CSV_OPTIONS: &str = "44,34,76";

/// Each folder that LibreOffice fills, and the extensions before and after.
const SAVINGS: [[&str; 3]; 4] = [
    ["xlsx-xlsx", "xlsx", "xlsx"],
    ["xlsx-csv", "xlsx", "csv"],
    ["csv-xlsx", "csv", "xlsx"],
    ["csv-csv", "csv", "csv"],
];

/// These are added, removed and changed along with the values that they carry.
const CARRIERS: [&str; 3] = [
    "IfcRelDefinesByProperties",
    "IfcPropertySet",
    "IfcElementQuantity",
];

/// A GlobalId, an attribute or property, and its new value.
type Edit = (String, String, Value);

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let root = workspace.scratch.join("schedules");
    if root.exists() {
        fs::remove_dir_all(&root)?;
    }
    let [ours, edited] = ["ours", "edited"].map(|it| root.join(it));
    [&ours, &edited]
        .into_iter()
        .try_for_each(fs::create_dir_all)?;
    let entries = corpus::readable(workspace)?;
    let names =
        |extension: &str| Vec::from_iter((0..entries.len()).map(|at| format!("{at}.{extension}")));
    for (at, entry) in entries.iter().enumerate() {
        let model = Model::open(&entry.path)?;
        let fill = |table: &mut TableWriter<'_>| {
            table.include_types();
            table.add(&entry.name, &model)
        };
        Table::Schedule.save(TableFormat::Xlsx, ours.join(format!("{at}.xlsx")), fill)?;
        Table::Schedule.save(TableFormat::Csv, ours.join(format!("{at}.csv")), fill)?;
    }
    for [folder, from, to] in SAVINGS {
        save_with_libreoffice(&root, &names(from), to, folder)?;
    }
    let printed = succeed(
        workspace
            .script("edit_workbook.py")
            .args([&ours, &edited])
            .args(names("xlsx")),
    )?;
    let edits = printed
        .lines()
        .map(serde_json::from_str::<(String, Vec<Edit>)>);
    let edits = edits.collect::<Result<BTreeMap<_, _>, _>>()?;

    let (mut made, mut refused) = (0, 0);
    for (at, entry) in entries.iter().enumerate() {
        let mut model = Model::open(&entry.path)?;
        let saved = SAVINGS.map(|[folder, _, to]| (folder, to));
        for (folder, extension) in [("ours", "xlsx"), ("ours", "csv")].into_iter().chain(saved) {
            let outcome =
                changes_nothing(&mut model, &root.join(format!("{folder}/{at}.{extension}")));
            tally.check(
                &format!("{} from {folder}/{at}.{extension}", entry.name),
                outcome,
            );
        }
        let name = format!("{at}.xlsx");
        let outcome = makes_just(&model, &edited.join(&name), &edits[&name]);
        let count = |(a, b)| (made, refused) = (made + a, refused + b);
        tally.check(
            &format!("{} from edited/{name}", entry.name),
            outcome.map(count),
        );
    }
    println!(
        "   {} schedules in 6 forms; {made} edits were made, and {refused} refused",
        entries.len()
    );
    ensure!(made > 20 * refused, "too few edits were made");
    Ok(())
}

fn save_with_libreoffice(
    root: &Path,
    names: &[String],
    extension: &str,
    folder: &str,
) -> Result<()> {
    let mut command = Command::new("soffice");
    let profile = format!(
        "-env:UserInstallation=file://{}",
        std::path::absolute(root.join("profile"))?.display()
    );
    command
        .current_dir(root.join("ours"))
        .args([&profile, "--headless"]);
    if names[0].ends_with("csv") {
        command.arg(format!("--infilter=CSV:{CSV_OPTIONS}"));
    }
    let target = match extension {
        "csv" => format!("csv:Text - txt - csv (StarCalc):{CSV_OPTIONS}"),
        other => other.into(),
    };
    command
        .args(["--convert-to", &target, "--outdir", &format!("../{folder}")])
        .args(names);
    succeed(&mut command)
        .context("LibreOffice failed; install libreoffice-calc")
        .map(drop)
}

fn changes_nothing(model: &mut Model, path: &Path) -> Result<()> {
    let applied = model.apply_with(&Sheet::open(path)?, &ApplyOptions::new().dry_run(true))?;
    ensure!(
        applied.changes.is_empty(),
        "{} changes, such as {}",
        applied.changes.len(),
        applied.changes[0]
    );
    ensure!(
        applied.refusals.is_empty(),
        "{} refusals, such as {}",
        applied.refusals.len(),
        applied.refusals[0]
    );
    Ok(())
}

/// How many edits were made, and how many refused. `diff` must show each that was made, and no other.
fn makes_just(model: &Model, path: &Path, edits: &[Edit]) -> Result<(usize, usize)> {
    // The script cannot tell these from a cell.
    const FAIR: [&str; 3] = [
        "only a type can have it",
        "a reference to another",
        "properties of this name",
    ];
    let mut changed = model.clone();
    let applied = changed.apply_with(&Sheet::open(path)?, &ApplyOptions::new().lossy(true))?;
    for refusal in &applied.refusals {
        ensure!(
            FAIR.iter().any(|it| refusal.reason.contains(it)),
            "{refusal}"
        );
    }
    ensure!(
        applied.changes.len() + applied.refusals.len() == edits.len(),
        "{edits:?} gave {applied:?}"
    );
    let mut seen = BTreeSet::new();
    for change in model.diff(&changed) {
        let fields = serde_json::to_value(&change)?;
        let entity = fields["entity"].as_str().unwrap_or_default();
        let is_object = model
            .release()
            .entity(entity)
            .is_some_and(|it| it.is_a("IfcObjectDefinition"));
        let shown =
            Vec::from_iter((0..edits.len()).filter(|at| shows(&fields, is_object, &edits[*at])));
        ensure!(
            !shown.is_empty() || CARRIERS.contains(&entity),
            "no edit explains {change}"
        );
        seen.extend(shown);
    }
    ensure!(
        seen.len() == applied.changes.len(),
        "diff shows {} of {:?}",
        seen.len(),
        applied.changes
    );
    Ok((applied.changes.len(), applied.refusals.len()))
}

/// Whether a change, as JSON, is this edit. In a faulty model, `diff` may report it on the set or on its
/// relationship, and not on the object.
fn shows(change: &Value, is_object: bool, (global_id, name, new): &Edit) -> bool {
    let text = |field: &str| change[field].as_str().unwrap_or_default();
    let member = name.rsplit('.').next().unwrap_or_default();
    // A member that is new in its set is shown whole: `… "Name" = IfcReal(1.5)`.
    let whole = text("after")
        .split_once(&format!("{member}\" = "))
        .and_then(|(_, it)| it.split_once('('));
    let after = whole.map_or(text("after"), |(_, it)| it.strip_suffix(')').unwrap_or(it));
    let is_new = match new {
        Value::Number(new) => {
            let ratio = after
                .parse::<f64>()
                .ok()
                .zip(new.as_f64())
                .map(|(a, b)| a / b);
            ratio.is_some_and(|it| (it - 1.0).abs() < 1e-12)
        }
        // A long text is cut.
        Value::String(new) => after.contains(&String::from_iter(new.chars().take(20))),
        Value::Bool(new) => after == new.to_string(),
        _ => change["after"].is_null(),
    };
    (!is_object || global_id == text("global_id"))
        && (whole.is_some() || text("path").contains(member))
        && is_new
}
