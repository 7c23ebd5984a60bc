//! The tables of a migrated model have the rows of its source, but for what the warnings announce.

use super::{Counts, places};
use anyhow::{Context, Result, ensure};
use ifcxml::{Model, Table, TableFormat, Warning, WarningKind};
use serde_json::Value as Json;
use std::collections::{BTreeMap, BTreeSet};

fn rows(table: Table, model: &Model) -> Result<Vec<Json>> {
    let mut text = Vec::new();
    table.write(TableFormat::JsonLines, &mut text, |table| {
        table.include_types();
        table.add("", model)
    })?;
    let rows = serde_json::Deserializer::from_slice(&text).into_iter();
    Ok(rows.collect::<Result<_, _>>()?)
}

/// What became what, from the sentences of the form `A became B: count`.
fn renamings(changes: &[Warning]) -> BTreeMap<&str, &str> {
    let sentences = places(changes, WarningKind::Migrated).into_iter();
    sentences
        .filter_map(|it| it.rsplit_once(": ")?.0.split_once(" became "))
        .collect()
}

pub fn keeps_elements(
    old: &Model,
    new: &Model,
    changes: &[Warning],
    counts: &mut Counts,
) -> Result<()> {
    let listed = places(changes, WarningKind::Migrated).join("\n");
    let (before, mut after) = (rows(Table::Elements, old)?, rows(Table::Elements, new)?);
    ensure!(
        before.len() <= after.len(),
        "{} objects became {}",
        before.len(),
        after.len()
    );
    let ids = BTreeSet::from_iter(before.iter().map(|it| it["id"].to_string()));
    let is_added =
        |row: &Json| row["entity"] == "IfcVirtualElement" && !ids.contains(&row["id"].to_string());
    after.retain(|row| !(is_added(row) && listed.contains("a new IfcVirtualElement")));
    ensure!(
        before.len() == after.len(),
        "objects were added without a word"
    );
    for (before, mut after) in before.into_iter().zip(after) {
        after["entity"] = before["entity"].clone();
        let (had, has) = (&before["predefined_type"], &after["predefined_type"]);
        let is_listed = match had.as_str() {
            None | Some("NOTDEFINED") => {
                listed.contains("became PredefinedType")
                    || listed.contains("PredefinedType was given")
            }
            Some(word) => listed.contains(&format!("'s {word} ")),
        };
        if had != has && is_listed {
            after["predefined_type"] = had.clone();
            *counts
                .entry("objects have another predefined type, as listed".into())
                .or_default() += 1;
        }
        ensure!(before == after, "{before} became {after}");
    }
    Ok(())
}

/// Each property as it must be afterwards: with its announced names, and all else as it was.
pub fn keeps_properties(
    old: &Model,
    new: &Model,
    changes: &[Warning],
    counts: &mut Counts,
) -> Result<()> {
    let renamings = renamings(changes);
    // A name may change in each of two hops.
    let latest = |name: &str| {
        let next = |it: &&str| renamings.get(*it).copied();
        let chain = std::iter::successors(renamings.get(name).copied(), next);
        chain.take(2).last().map(String::from)
    };
    let comparable = |mut row: Json| {
        for column in ["entity", "kind", "value_type"] {
            row[column] = Json::Null;
        }
        // A plain number has no value in SI until it is given the type of a count or a ratio.
        if row["unit"].is_null() && row["si_number"] == row["number"] {
            row["si_number"] = Json::Null;
        }
        row
    };
    let mut expected = BTreeSet::new();
    for row in rows(Table::Properties, old)? {
        let mut row = comparable(row);
        let [set, name] =
            ["set", "property"].map(|it| row[it].as_str().unwrap_or_default().to_owned());
        let place =
            latest(&format!("{set}.{name}")).or_else(|| Some(format!("{}.{name}", latest(&set)?)));
        if let Some(place) = place {
            let (set, name) = place.split_once('.').context("a property has no set")?;
            (row["set"], row["property"]) = (set.into(), name.into());
            *counts
                .entry("rows of properties have a new name, as listed".into())
                .or_default() += 1;
        }
        expected.insert(row.to_string());
    }
    let is_kept_value = |row: &Json| {
        let [set, name] = ["set", "property"].map(|it| row[it].as_str().unwrap_or_default());
        renamings
            .values()
            .any(|it| *it == format!("the property {set}.{name}"))
    };
    let found = rows(Table::Properties, new)?
        .into_iter()
        .filter(|it| !is_kept_value(it));
    let found = BTreeSet::from_iter(found.map(|it| comparable(it).to_string()));
    *counts
        .entry("rows of properties were compared".into())
        .or_default() += expected.len();
    let differing = Vec::from_iter(expected.symmetric_difference(&found).take(4));
    ensure!(differing.is_empty(), "{differing:#?}");
    Ok(())
}
