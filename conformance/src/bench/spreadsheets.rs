//! A query beside the same export without it, and applying a sheet beside a plain `convert`.

use super::measure::medians;
use super::{inputs, ours};
use crate::arguments;
use crate::workspace::Workspace;
use anyhow::{Context, Result};
use ifcxml::{Model, Selection};
use std::fmt::Write;

const QUERY: &str =
    "IfcElement, /Pset_.*Common/.IsExternal=TRUE, material!=NULL + IfcDoor, OverallWidth>800mm";
const CELLS: usize = 100_000;

pub fn run(workspace: &Workspace) -> Result<()> {
    let house = inputs::house(workspace)?;
    let [out, table, workbook, sheet] = ["out.ifc", "out.csv", "schedule.xlsx", "edits.csv"]
        .map(|name| workspace.scratch.join(name));
    std::fs::write(&sheet, edits(&Model::open(&house)?)?)?;
    let jobs = [
        ours(
            workspace,
            arguments!["export", house, "--table", "elements", "-o", table],
        ),
        ours(
            workspace,
            arguments![
                "export", house, "--table", "elements", "-o", table, "--select", QUERY
            ],
        ),
        ours(
            workspace,
            arguments!["export", house, "--table", "schedule", "-o", table],
        ),
        ours(
            workspace,
            arguments!["export", house, "--table", "schedule", "-o", workbook],
        ),
        ours(workspace, arguments!["convert", house, out]),
        ours(workspace, arguments!["apply", house, workbook, out]),
        ours(workspace, arguments!["apply", house, sheet, out]),
    ];
    let [
        export,
        query,
        as_csv,
        as_workbook,
        convert,
        unchanged,
        edited,
    ] = medians(workspace, 5, jobs)?.map(|it| it.seconds);
    println!(
        "   a query takes {:.2} times the export without it",
        query / export
    );
    println!(
        "   a workbook takes {:.2} times the same schedule as CSV",
        as_workbook / as_csv
    );
    println!(
        "   applying that unchanged takes {:.2} times a convert",
        unchanged / convert
    );
    println!(
        "   applying {CELLS} changed cells takes {:.2} times a convert",
        edited / convert
    );
    Ok(())
}

/// For every element: an attribute, members of a set that most have, and members of a new set.
fn edits(model: &Model) -> Result<String> {
    let elements = model.select(&Selection::new().entity("IfcElement")?);
    let width = CELLS.div_ceil(elements.len());
    let mut text = String::from("global_id,Tag,Other.Category,Other.Family,Identity Data.Mark");
    (4..width).try_for_each(|at| write!(text, ",Survey.Item{at}"))?;
    for (row, element) in elements.iter().enumerate() {
        write!(
            text,
            "\n{}",
            element.global_id().context("an element has no GlobalId")?
        )?;
        (0..width).try_for_each(|at| write!(text, ",v{row}-{at}"))?;
    }
    Ok(text)
}
