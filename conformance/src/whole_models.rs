//! Splitting, merging, converting and cleaning every corpus model.

use crate::corpus::{self, Entry};
use crate::edits::{errors, is_near, rows, stands_alike};
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Context, Result, ensure};
use ifcxml::{
    CleanOptions, DiffOptions, ErrorKind, Format, Georeference, Instance, LengthUnit, Model,
    Policy, Table, Value, WarningKind, WriteOptions,
};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

const TABLES: [Table; 3] = [Table::Elements, Table::Properties, Table::Materials];

struct Trial<'t> {
    workspace: &'t Workspace,
    entry: &'t Entry,
    model: Model,
    errors: BTreeSet<String>,
    /// A model, and those in which the peer must find its products where they were.
    claims: Vec<(PathBuf, Vec<PathBuf>)>,
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut claims = Vec::new();
    for entry in &corpus::readable(workspace)? {
        let model = Model::open(&entry.path)?;
        let mut trial = Trial {
            workspace,
            entry,
            // Some content that is kept is a fault only once it has been through JSON.
            errors: &errors(&model, false) | &errors(&reread(&model)?, false),
            model,
            claims: Vec::new(),
        };
        let name = |what| format!("{what} on {}", entry.name);
        tally.check(&name("split and merge"), trial.split_and_merge());
        tally.check(&name("merge with itself"), trial.merge_with_itself());
        tally.check(&name("there and back"), trial.there_and_back());
        tally.check(&name("across the map"), trial.across_the_map());
        tally.check(&name("clean"), trial.clean());
        claims.append(&mut trial.claims);
    }
    let path = workspace.scratch.join("whole-models.json");
    std::fs::write(&path, json!(claims).to_string())?;
    let mut agreed = 0;
    for line in succeed(workspace.script("peer_shapes.py").arg(path))?.lines() {
        let Some((model, verdict)) = line.split_once('\t') else {
            println!("{line}");
            continue;
        };
        let count = verdict.parse::<usize>();
        tally.expect(&format!("shapes in {model}"), count.is_ok(), verdict);
        agreed += count.unwrap_or(0);
    }
    println!("   {agreed} shapes have the same box on the map, and the same volume, in the peer");
    ensure!(agreed > 0, "the peer has confirmed no shape");
    Ok(())
}

/// How often each row is in a table, without the columns that are `left_out`.
fn counted_rows(model: &Model, table: Table, left_out: &[&str]) -> Result<BTreeMap<String, usize>> {
    let mut counts = BTreeMap::new();
    for mut row in rows(model, table, None)? {
        let cells = row.as_object_mut().context("a row is no object")?;
        cells.retain(|name, _| {
            !left_out.contains(&name.as_str()) && name != "id" && !name.ends_with("material_id")
        });
        *counts.entry(row.to_string()).or_default() += 1;
    }
    Ok(counts)
}

fn has_the_same_rows(before: &Model, after: &Model, left_out: &[&str]) -> Result<()> {
    for table in TABLES {
        let [before, after] = [before, after].map(|model| counted_rows(model, table, left_out));
        let (before, after) = (before?, after?);
        let only_in = |one: &BTreeMap<String, usize>, other: &BTreeMap<String, usize>| {
            let mut rows = one
                .iter()
                .filter(|(row, count)| other.get(*row) != Some(count));
            rows.next().map(|(row, count)| format!("{count} of {row}"))
        };
        ensure!(
            before == after,
            "its {table} had {:?}, and have {:?}",
            only_in(&before, &after),
            only_in(&after, &before)
        );
    }
    Ok(())
}

/// For the products whose GlobalIds are their own.
fn has_the_same_positions(before: &Model, after: &Model) -> Result<()> {
    let mut by_global_id = BTreeMap::<_, Vec<_>>::new();
    for root in before.instances_of("IfcRoot")? {
        by_global_id.entry(root.global_id()).or_default().push(root);
    }
    for (global_id, namesakes) in by_global_id {
        if let (Some(global_id), [product]) = (global_id, &namesakes[..])
            && product.is_a("IfcProduct")
        {
            let copy = after
                .by_global_id(global_id)
                .with_context(|| format!("{product} is gone"))?;
            ensure!(stands_alike(*product, copy), "{product} has moved");
        }
    }
    Ok(())
}

/// Through JSON, which holds any model, so that no file id or index carries over unseen.
fn reread(model: &Model) -> Result<Model> {
    let mut json = Vec::new();
    model.write(&mut json, &WriteOptions::new().format(Format::Json))?;
    Ok(Model::from_bytes(json)?)
}

fn texts_in(value: Value<'_>, texts: &mut BTreeSet<String>) {
    texts.extend(
        matches!(value, Value::Text(_))
            .then(|| value.as_str())
            .flatten()
            .map(|it| it.trim().into()),
    );
    value
        .as_list()
        .into_iter()
        .flatten()
        .for_each(|item| texts_in(item, texts));
}

impl Trial<'_> {
    fn adds_no_error(&self, model: &Model, what: &str) -> Result<()> {
        let added = Vec::from_iter(errors(model, false).difference(&self.errors).cloned());
        ensure!(added.is_empty(), "{what} adds {added:?}");
        Ok(())
    }

    fn save(&self, model: &Model, suffix: &str) -> Result<PathBuf> {
        let path = self
            .workspace
            .beside(&self.entry.path, &format!("{suffix}.ifc"));
        model.save_with(&path, &WriteOptions::new().policy(Policy::Lossy))?;
        Ok(path)
    }

    fn split_and_merge(&mut self) -> Result<()> {
        let (parts, _) = self.model.split()?;
        let mut merged: Option<Model> = None;
        let mut has_new_global_ids = false;
        for part in parts {
            self.adds_no_error(&part.model, &part.name)?;
            let part = reread(&part.model)?;
            match &mut merged {
                Some(merged) => {
                    has_new_global_ids |= merged
                        .merge(&part)?
                        .iter()
                        .any(|it| it.kind() == WarningKind::GlobalIdChanged)
                }
                None => merged = Some(part),
            }
        }
        let merged = reread(&merged.context("there is no part")?)?;
        self.adds_no_error(&merged, "merging")?;
        let has_repeats = self.errors.iter().any(|it| it.contains("IfcRoot.UR1"));
        ensure!(
            has_repeats || !has_new_global_ids,
            "merging changes a GlobalId"
        );
        has_the_same_rows(
            &self.model,
            &merged,
            if has_new_global_ids {
                &["global_id"]
            } else {
                &[]
            },
        )?;
        has_the_same_positions(&self.model, &merged)
    }

    fn merge_with_itself(&mut self) -> Result<()> {
        let mut merged = self.model.clone();
        match merged.merge(&self.model) {
            Err(error) if error.kind() == ErrorKind::WouldLoseData => {
                println!("   {}: {error:.200}", self.entry.name)
            }
            outcome => drop(outcome?),
        }
        self.adds_no_error(&merged, "merging")?;
        has_the_same_rows(&self.model, &merged, &[])
    }

    /// The model's length unit, if it is one that can be asked for.
    fn length_unit(&self) -> Option<LengthUnit> {
        let first = |entity| self.model.instances_of(entity).ok()?.next();
        let units = first("IfcProject")
            .or_else(|| first("IfcProjectLibrary"))?
            .units();
        let lengths = Vec::from_iter(units.iter().filter(|it| it.kind() == Some("LENGTHUNIT")));
        let [length] = lengths[..] else { return None };
        let metres = length.to_si(1.0)?;
        let known = [
            ("m", 1.0),
            ("cm", 0.01),
            ("mm", 0.001),
            ("ft", 0.3048),
            ("in", 0.0254),
        ];
        known
            .iter()
            .find(|(_, it)| is_near(*it, metres))?
            .0
            .parse()
            .ok()
    }

    fn there_and_back(&mut self) -> Result<()> {
        let own = self.length_unit();
        let other = if own == Some(LengthUnit::Foot) {
            LengthUnit::Millimetre
        } else {
            LengthUnit::Foot
        };
        let mut converted = self.model.clone();
        if let Err(error) = converted.convert_length_unit(other) {
            ensure!(own.is_none(), error);
            println!("   {}: {error:.250}", self.entry.name);
            return Ok(());
        }
        self.adds_no_error(&converted, "converting")?;
        has_the_same_positions(&self.model, &converted)?;
        let [before, after] = [&self.model, &converted].map(|it| rows(it, Table::Properties, None));
        for (before, after) in before?.iter().zip(&after?) {
            let number = |row: &Json| row["si_number"].as_f64();
            let is_same = number(before)
                .is_none_or(|it| number(after).is_some_and(|after| is_near(it, after)));
            ensure!(is_same, "{before} has become {after}");
        }
        self.claims.push((
            self.save(&self.model, "whole")?,
            vec![self.save(&converted, "converted")?],
        ));
        let Some(own) = own else {
            return Ok(());
        };
        converted.convert_length_unit(own)?;
        let changes = self
            .model
            .diff_with(&converted, &DiffOptions::new().tolerance(1e-9));
        // A unit that is not of SI is made anew, and may be named otherwise than it was.
        let mut converted_units = self.model.instances_of("IfcConversionBasedUnit")?;
        let is_not_si =
            converted_units.any(|it| it.get("UnitType") == Some(Value::Enumeration("LENGTHUNIT")));
        let is_about_unit =
            |it: &&ifcxml::Change| is_not_si && it.to_string().contains("UnitsInContext");
        let changes = Vec::from_iter(
            changes
                .iter()
                .filter(|it| !is_about_unit(it))
                .take(3)
                .map(ToString::to_string),
        );
        ensure!(changes.is_empty(), "it comes back with {changes:?}");
        Ok(())
    }

    /// Into a project in centimetres, which is elsewhere on the map and turned.
    fn across_the_map(&mut self) -> Result<()> {
        let mut source = self.model.clone();
        let mut place = Georeference::new("EPSG:25832", 500_120.0, 5_400_030.0);
        (place.orthogonal_height, place.rotation) = (12.0, -20.0);
        if let Err(error) = source.set_georeference(&place) {
            ensure!(
                error.kind() == ErrorKind::Usage || self.length_unit().is_none(),
                error
            );
            return Ok(());
        }
        self.adds_no_error(&source, "set_georeference")?;
        ensure!(
            reread(&source)?.georeference()? == Some(place),
            "its georeference reads back otherwise"
        );
        let mut target = Model::new(self.model.release());
        target.create_project("Elsewhere", LengthUnit::Centimetre)?;
        let mut place = Georeference::new("EPSG:25832", 500_000.0, 5_400_000.0);
        place.rotation = 30.0;
        target.set_georeference(&place)?;
        if let Err(error) = target.merge(&source) {
            ensure!(
                matches!(
                    error.kind(),
                    ErrorKind::Unit | ErrorKind::Placement | ErrorKind::WouldLoseData
                ),
                error
            );
            println!("   {}: {error:.250}", self.entry.name);
            return Ok(());
        }
        self.adds_no_error(&reread(&target)?, "merging")?;
        self.claims.push((
            self.save(&source, "mapped")?,
            vec![self.save(&target, "merged")?],
        ));
        Ok(())
    }

    fn clean(&mut self) -> Result<()> {
        let mut purged = self.model.clone();
        purged.clean(&CleanOptions::new().purge(true))?;
        self.adds_no_error(&reread(&purged)?, "purging")?;
        has_the_same_positions(&self.model, &purged)?;
        for table in TABLES {
            let objects = Vec::from_iter(self.model.instances_of("IfcObject")?.map(Instance::id));
            let [before, after] = [&self.model, &purged].map(|it| rows(it, table, Some(&objects)));
            ensure!(before? == after?, "purging changes its {table}");
        }

        let mut cleaned = self.model.clone();
        let said = cleaned.clean(&CleanOptions::new().anonymize(true).global_ids(true))?;
        let errors = errors(&reread(&cleaned)?, false);
        ensure!(
            errors.is_subset(&self.errors),
            "it adds {:?}",
            errors.difference(&self.errors)
        );
        ensure!(
            !errors
                .iter()
                .any(|it| it.contains("IfcRoot.UR1") || it.contains("IfcRoot.GlobalId")),
            "{errors:?} remain"
        );
        let said = String::from_iter(
            said.iter()
                .filter(|it| it.kind() == WarningKind::NameRemains)
                .map(ToString::to_string),
        );
        let mut bytes = Vec::new();
        cleaned.write(&mut bytes, &WriteOptions::new().format(Format::Json))?;
        let text = String::from_utf8(bytes)?;
        for name in self.names()? {
            let start = String::from_iter(name.chars().take(12)).to_lowercase();
            let is_in_text = text.contains(json!(name).to_string().trim_matches('"'));
            let is_ours = || {
                self.model.release().entities().any(|it| {
                    it.name().contains(&name) || it.attributes().any(|it| it.name().contains(&name))
                })
            };
            ensure!(
                !is_in_text || said.to_lowercase().contains(&start) || is_ours(),
                "{name:?} is still there, unannounced"
            );
        }
        Ok(())
    }

    /// Those of the owner histories and the header that are long enough not to be there by chance.
    fn names(&self) -> Result<BTreeSet<String>> {
        let header = self.model.header();
        let in_header = header
            .authors
            .iter()
            .chain(&header.organizations)
            .chain(&header.name)
            .chain(&header.authorization);
        let mut names = BTreeSet::from_iter(in_header.map(|it| it.trim().to_owned()));
        for entity in [
            "IfcPerson",
            "IfcOrganization",
            "IfcAddress",
            "IfcApplication",
        ] {
            for instance in self.model.instances_of(entity)? {
                instance
                    .attributes()
                    .for_each(|(_, value)| texts_in(value, &mut names));
            }
        }
        names.retain(|name| name.chars().filter(|it| it.is_alphabetic()).count() > 4);
        Ok(names)
    }
}
