//! Edits of seeded objects in every corpus model, held against the tables, validation and IfcOpenShell.

use crate::corpus::{self, Entry};
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use ifcxml::{
    ErrorKind, Format, Id, Instance, LengthUnit, Model, NewValue, Policy, PropertyValue, Severity,
    Table, TableFormat, Value, WriteOptions,
};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// How many objects of each model each kind of edit is tried on.
const TRIES: usize = 12;

type Rows = Vec<Json>;

/// One model under test, and what the peer is to confirm of it.
struct Trial<'t> {
    workspace: &'t Workspace,
    entry: &'t Entry,
    model: Model,
    errors: BTreeSet<String>,
    rng: Rng,
    claims: serde_json::Map<String, Json>,
    /// How often each thing happened, over all models.
    counts: &'t mut BTreeMap<String, usize>,
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut counts = BTreeMap::new();
    let mut claims = Vec::new();
    for entry in &corpus::readable(workspace)? {
        let model = Model::open(&entry.path)?;
        let mut trial = Trial {
            workspace,
            entry,
            errors: errors(&model, true),
            model,
            rng: Rng::with_seed(15),
            claims: serde_json::Map::new(),
            counts: &mut counts,
        };
        let name = |what| format!("{what} on {}", entry.name);
        tally.check(&name("world_placement"), trial.placements());
        tally.check(&name("set_property"), trial.properties());
        tally.check(&name("remove_deep"), trial.removals());
        tally.check(&name("extract"), trial.extracts());
        tally.check(&name("import"), trial.imports());
        claims.push(Json::from(trial.claims));
    }
    let path = workspace.scratch.join("edits.json");
    std::fs::write(&path, Json::from(claims).to_string())?;
    for line in succeed(workspace.script("peer_edits.py").arg(path))?.lines() {
        let [model, what, verdict] = line.splitn(3, '\t').collect::<Vec<_>>()[..] else {
            println!("{line}");
            continue;
        };
        let agreed = verdict.parse::<usize>();
        tally.expect(&format!("{what} in {model}"), agreed.is_ok(), verdict);
        *counts
            .entry(format!("{what} agree with the peer's"))
            .or_default() += agreed.unwrap_or(0);
    }
    counts
        .iter()
        .for_each(|(what, count)| println!("   {count} {what}"));
    let confirmed = counts
        .iter()
        .filter(|(what, count)| what.ends_with("peer's") && **count > 0);
    ensure!(
        confirmed.count() == 3,
        "the peer has not confirmed all three kinds"
    );
    Ok(())
}

/// The rule of each error, and perhaps its instance. Instances that an edit copies are new ones.
pub fn errors(model: &Model, with_instance: bool) -> BTreeSet<String> {
    let findings = model.validate().into_iter();
    let errors = findings.filter(|finding| finding.severity == Severity::Error);
    let key = |error: ifcxml::Finding| {
        let id = error.id.filter(|_| with_instance).unwrap_or_default();
        format!("{} {} {id}", error.kind, error.rule.unwrap_or_default())
    };
    errors.map(key).collect()
}

pub fn rows(model: &Model, table: Table, objects: Option<&[Id]>) -> Result<Rows> {
    let mut lines = Vec::new();
    table.write(TableFormat::JsonLines, &mut lines, |table| match objects {
        Some(objects) => table.add_only("", model, objects.iter().copied()),
        None => {
            table.include_types();
            table.add("", model)
        }
    })?;
    Ok(serde_json::Deserializer::from_slice(&lines)
        .into_iter()
        .collect::<Result<_, _>>()?)
}

pub fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(1.0)
}

pub fn stands_alike(a: Instance<'_>, b: Instance<'_>) -> bool {
    match (a.world_placement(), b.world_placement()) {
        (Ok(a), Ok(b)) => a
            .as_flattened()
            .iter()
            .zip(b.as_flattened())
            .all(|(a, b)| is_near(*a, *b)),
        (a, b) => a.is_err() == b.is_err(),
    }
}

/// As the tables give it, which is also for an object that had none in the file.
fn file_id(model: &Model, object: Id) -> Result<String> {
    let rows = rows(model, Table::Elements, Some(&[object]))?;
    Ok(rows[0]["id"].as_str().context("a row has no id")?.into())
}

impl Trial<'_> {
    fn count(&mut self, what: &str, count: usize) {
        *self.counts.entry(what.into()).or_default() += count;
    }

    /// Objects and types, with as many entities among them as can be.
    fn choose(&mut self) -> Result<Vec<Id>> {
        let mut objects = Vec::from_iter(self.model.instances_of("IfcObjectDefinition")?);
        self.rng.shuffle(&mut objects);
        let mut seen = BTreeSet::new();
        objects.sort_by_cached_key(|object| !seen.insert(object.entity().name()));
        Ok(objects.into_iter().take(TRIES).map(Instance::id).collect())
    }

    fn at(&self, id: Id) -> Instance<'_> {
        self.model
            .instance(id)
            .expect("it was chosen from this model")
    }

    /// As STEP, for the peer.
    fn save(&self, model: &Model, suffix: &str) -> Result<PathBuf> {
        let path = self
            .workspace
            .beside(&self.entry.path, &format!("{suffix}.ifc"));
        model.save_with(&path, &WriteOptions::new().policy(Policy::Lossy))?;
        Ok(path)
    }

    /// The peer finds objects by GlobalId, so it is asked only of those whose own is unique.
    fn name_for_peer(&self, id: Id) -> Option<String> {
        let global_id = self.at(id).global_id()?;
        let roots = self.model.instances_of("IfcRoot").ok()?;
        let namesakes = roots.filter(|root| root.global_id() == Some(global_id));
        (namesakes.count() == 1).then(|| global_id.into())
    }

    /// Also after a trip through JSON, which would show a reference that leads nowhere.
    fn adds_no_error(&self, model: &Model, what: &str) -> Result<()> {
        let added = Vec::from_iter(errors(model, true).difference(&self.errors).cloned());
        ensure!(added.is_empty(), "{what} adds {added:?}");
        let mut json = Vec::new();
        model.write(&mut json, &WriteOptions::new().format(Format::Json))?;
        let changes = model.diff(&Model::from_bytes(json)?);
        ensure!(
            changes.is_empty(),
            "after {what}, it reads back with {changes:?}"
        );
        Ok(())
    }

    fn placements(&mut self) -> Result<()> {
        let mut placements = serde_json::Map::new();
        for product in self.model.instances_of("IfcProduct")? {
            if let Some(name) = self.name_for_peer(product.id()) {
                placements.insert(name, json!(product.world_placement().ok()));
            }
        }
        self.claims.insert("name".into(), json!(self.entry.name));
        self.claims
            .insert("source".into(), json!(self.save(&self.model, "source")?));
        self.claims.insert("placements".into(), placements.into());
        Ok(())
    }

    /// For an object, a new property and another value for one that it has.
    fn changes_for(&mut self, id: Id) -> Vec<(String, String, Json)> {
        let seed = self.rng.usize(..);
        let properties = self.at(id).properties();
        let changeable = properties.iter().filter_map(|property| {
            let PropertyValue::Single(value) = property.value() else {
                return None;
            };
            let is_plain = property.instance().is_a("IfcSimpleProperty")
                || property.instance().is_a("IfcPhysicalSimpleQuantity");
            let value = match value.untyped() {
                _ if !is_plain || property.name() == "id" => return None,
                Value::Boolean(value) => json!(!value),
                Value::Real(number) => json!(number / 2.0 + 0.25),
                Value::Text(text) => json!(format!("{text:.20} (changed)")),
                _ => return None,
            };
            Some((property.set_name().into(), property.name().into(), value))
        });
        let changeable = Vec::from_iter(changeable);
        let chosen = changeable.get(seed % changeable.len().max(1)).cloned();
        chosen
            .into_iter()
            .chain([("Handover".into(), "Accepted".into(), json!(true))])
            .collect()
    }

    fn properties(&mut self) -> Result<()> {
        let mut edited = self.model.clone();
        let mut done = Vec::new();
        let mut for_peer = Vec::new();
        for id in self.choose()? {
            // A type's properties are those of its occurrences too.
            if self.at(id).is_a("IfcTypeObject")
                || self
                    .at(id)
                    .referrers()
                    .any(|it| it.is_a("IfcRelDefinesByObject"))
            {
                continue;
            }
            for (set, name, value) in self.changes_for(id) {
                let new = match &value {
                    Json::Bool(value) => NewValue::from(*value),
                    Json::String(text) => text.into(),
                    number => number.as_f64().into(),
                };
                match edited.set_property(id, &set, &name, new) {
                    Err(error) if error.kind() == ErrorKind::Type => {
                        self.count("values were refused, as the standard's type is another", 1);
                        continue;
                    }
                    outcome => outcome?,
                }
                for_peer.push(json!([self.name_for_peer(id), set, name, value]));
                done.push((json!([file_id(&self.model, id)?, set, name]), value));
            }
        }
        let key = |row: &Json| json!([row["id"], row["set"], row["property"]]);
        let is_edited = |row: &Json| done.iter().any(|(edited, _)| *edited == key(row));
        let others = |rows: &Rows| {
            let mut others = Vec::from_iter(
                rows.iter()
                    .filter(|row| !is_edited(row))
                    .map(Json::to_string),
            );
            others.sort();
            others
        };
        let after = rows(&edited, Table::Properties, None)?;
        ensure!(
            others(&rows(&self.model, Table::Properties, None)?) == others(&after),
            "other rows have changed"
        );
        for (edited, value) in &done {
            let found = Vec::from_iter(after.iter().filter(|row| key(row) == *edited));
            let has_it = |row: &&Json| match value {
                Json::Number(_) => row["number"] == *value,
                Json::String(_) => row["value"] == *value,
                _ => row["value"].as_str() == Some(&value.to_string()),
            };
            ensure!(
                !found.is_empty() && found.iter().all(has_it),
                "{edited} is {found:?}"
            );
        }
        let added = Vec::from_iter(
            errors(&edited, false)
                .difference(&errors(&self.model, false))
                .cloned(),
        );
        ensure!(added.is_empty(), "it adds {added:?}");
        self.count("properties were set", done.len());
        self.claims
            .insert("edited".into(), json!(self.save(&edited, "edited")?));
        self.claims.insert("edits".into(), for_peer.into());
        Ok(())
    }

    fn removals(&mut self) -> Result<()> {
        for id in self.choose()? {
            let mut edited = self.model.clone();
            let what = format!("removing {}", self.at(id));
            if let Err(error) = edited.remove_deep(id) {
                ensure!(
                    self.model.diff(&edited).is_empty(),
                    "{what} fails, and changes the model"
                );
                let is_context = self.at(id).is_a("IfcProject") || self.at(id).is_a("IfcContext");
                if !is_context {
                    println!("   {}: {error:.200}", self.entry.name);
                    self.count("removals were refused", 1);
                }
                continue;
            }
            self.adds_no_error(&edited, &what)?;
            for product in edited.instances_of("IfcProduct")? {
                ensure!(
                    stands_alike(product, self.at(product.id())),
                    "{what} moves {product}"
                );
            }
            let was_used = |left: &Instance<'_>| {
                self.model
                    .instance(left.id())
                    .is_none_or(|old| old.referrers().next().is_some())
            };
            let is_litter = |left: &Instance<'_>| {
                let may_stand = [
                    "IfcObjectDefinition",
                    "IfcRelationship",
                    "IfcRepresentationContext",
                    "IfcPropertyTemplateDefinition",
                ];
                left.referrers().next().is_none()
                    && !may_stand.iter().any(|entity| left.is_a(entity))
                    && was_used(left)
            };
            if let Some(litter) = edited.instances().find(is_litter) {
                anyhow::bail!("{what} leaves {litter}");
            }
            self.count("objects were removed", 1);
        }
        Ok(())
    }

    fn extracts(&mut self) -> Result<()> {
        let mut for_peer = Vec::new();
        for (at, id) in self.choose()?.into_iter().enumerate() {
            let what = format!("extracting {}", self.at(id));
            let part = self.model.extract([id])?;
            self.adds_no_error(&part, &what)?;
            let copy = part
                .by_file_id(&file_id(&self.model, id)?)
                .context("it is not there")?;
            ensure!(stands_alike(copy, self.at(id)), "{what} moves it");
            for table in [Table::Elements, Table::Properties, Table::Materials] {
                let before = rows(&self.model, table, Some(&[id]))?;
                let after = rows(&part, table, Some(&[copy.id()]))?;
                ensure!(
                    before == after,
                    "{what} changes its {table}: {before:?} against {after:?}"
                );
            }
            let has_shape = copy
                .get("Representation")
                .is_some_and(|shape| !shape.is_unset());
            if let Some(name) = self.name_for_peer(id).filter(|_| has_shape) {
                for_peer.push(json!([self.save(&part, &format!("part{at}"))?, name]));
            }
            self.count("objects were extracted", 1);
        }
        self.claims.insert("parts".into(), for_peer.into());
        Ok(())
    }

    /// Into an empty model and into one in feet, one object after the other.
    fn imports(&mut self) -> Result<()> {
        let known = errors(&self.model, false);
        let mut in_feet = Model::new(self.model.release());
        in_feet.create_project("Elsewhere", LengthUnit::Foot)?;
        for mut target in [Model::new(self.model.release()), in_feet] {
            for id in self.choose()? {
                let what = format!("importing {}", self.at(id));
                let before = target.clone();
                let copy = match target.import(&self.model, id) {
                    Ok(copy) => copy,
                    Err(error) => {
                        ensure!(
                            before.diff(&target).is_empty(),
                            "{what} fails, and changes the model"
                        );
                        self.count(
                            &format!("imports were refused with the kind {:?}", error.kind()),
                            1,
                        );
                        continue;
                    }
                };
                let added = Vec::from_iter(errors(&target, false).difference(&known).cloned());
                ensure!(added.is_empty(), "{what} adds {added:?}");
                if self.name_for_peer(id).is_some() && before.instance(copy).is_none() {
                    self.is_same_in_si(id, &target, copy).context(what)?;
                }
                self.count("objects were imported", 1);
            }
        }
        Ok(())
    }

    fn is_same_in_si(&self, id: Id, target: &Model, copy: Id) -> Result<()> {
        let instance = target.instance(copy).context("it is not there")?;
        ensure!(stands_alike(instance, self.at(id)), "it has moved");
        for (table, text, number) in [
            (Table::Properties, "property", "si_number"),
            (Table::Materials, "material", "si_thickness"),
        ] {
            let sorted = |mut rows: Rows| {
                rows.sort_by_key(|row| json!([row["set"], row[text]]).to_string());
                rows
            };
            let before = sorted(rows(&self.model, table, Some(&[id]))?);
            let after = sorted(rows(target, table, Some(&[copy]))?);
            ensure!(
                before.len() == after.len(),
                "it has {} rows of {table} for {}",
                after.len(),
                before.len()
            );
            for (before, after) in before.iter().zip(&after) {
                let is_same = match (before[number].as_f64(), after[number].as_f64()) {
                    (Some(before), after) => after.is_some_and(|after| is_near(before, after)),
                    _ => {
                        before["unit"].is_string()
                            || before["value"] == after["value"]
                            || before["value_type"] == "IfcPlaneAngleMeasure"
                    }
                };
                ensure!(
                    before[text] == after[text] && is_same,
                    "{before} has become {after}"
                );
            }
        }
        Ok(())
    }
}
