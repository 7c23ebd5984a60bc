//! Holds each entity of an older release against a newer one.

use super::decisions::{Decisions, Verdict};
use super::values::{Types, literals};
use crate::express::ast::Attribute;
use crate::tables::Tables;
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;

/// In a row, for what has no counterpart, or has one only through a step.
const NOTHING: &str = "-";
/// Where an object or type has the user's word for its `PredefinedType`.
const USERS_WORDS: [&str; 4] = ["ObjectType", "ElementType", "ProcessType", "ResourceType"];

pub struct Comparison<'c, 'a> {
    old: &'c Tables<'a>,
    new: &'c Tables<'a>,
    decisions: &'c Decisions<'c>,
    pub rows: Vec<String>,
    pub undecided: BTreeSet<String>,
}

fn attributes<'a>(tables: &Tables<'a>, entity: usize) -> Vec<&'a Attribute> {
    let all = tables.entities[entity].attributes.iter();
    all.map(|at| tables.attributes[*at].declaration).collect()
}

/// Whether the second is the first spelt anew. Sharing a place and a type is not enough: IFC4 put
/// `PnIndex` where `NormalIndex` was, and it means something else.
fn is_respelt(old: &Attribute, new: &Attribute, shares_place: bool) -> bool {
    let plain = |name: &str| name.replace('_', "").to_ascii_lowercase();
    let is_identifier = ["Id", "ID", "Identifier", "ItemReference"]
        .iter()
        .any(|end| old.name.ends_with(end));
    strsim::levenshtein(&plain(&old.name), &plain(&new.name)) <= usize::from(shares_place)
        || plain(&old.name).replace("linear", "translational") == plain(&new.name)
        || is_identifier && new.name == "Identification"
        || old.name.ends_with("Type")
            && !old.name.starts_with("UserDefined")
            && new.name == "PredefinedType"
}

impl<'c, 'a> Comparison<'c, 'a> {
    pub fn of(
        old: &'c Tables<'a>,
        new: &'c Tables<'a>,
        decisions: &'c Decisions<'c>,
    ) -> Result<Self> {
        let mut this = Self {
            old,
            new,
            decisions,
            rows: Vec::new(),
            undecided: BTreeSet::new(),
        };
        let entities = (0..old.entities.len()).map(|entity| this.target_of(entity));
        let entities = entities.collect::<Result<Vec<_>>>()?;
        let types = Types {
            old,
            new,
            entities: &entities,
        };
        for (entity, target) in entities.iter().enumerate() {
            let name = old.entity_name(entity);
            let target_name = target.map_or(NOTHING, |target| new.entity_name(target));
            if target_name != name {
                this.rows.push(format!("{name}\tentity\t{target_name}"));
            }
            if let Some(target) = target.filter(|_| !old.entities[entity].declaration.is_abstract) {
                this.attributes(entity, target, &types)
                    .with_context(|| format!("in {name}"))?;
                this.meanings(entity);
            }
        }
        this.defined_types()?;
        Ok(this)
    }

    /// A decision on a member holds for the entity's subtypes too.
    fn decision(
        &self,
        entity: usize,
        member: &str,
        is_wanted: fn(Verdict<'_>) -> bool,
    ) -> Option<Verdict<'c>> {
        let lineage = self.old.lineage(entity);
        let subjects = lineage.map(|it| format!("{}.{member}", self.old.entity_name(it)));
        self.decisions
            .find(self.old.release.variant, subjects, is_wanted)
    }

    fn target_of(&mut self, entity: usize) -> Result<Option<usize>> {
        let declaration = self.old.entities[entity].declaration;
        let name = &declaration.name;
        match self
            .decisions
            .find(self.old.release.variant, [name.clone()], |it| {
                it != Verdict::Same
            }) {
            Some(Verdict::Becomes(target)) => return self.new.entity(target).map(Some),
            Some(_) => return Ok(None),
            None if declaration.is_abstract => return Ok(self.new.entity(name).ok()),
            None => {}
        }
        // One that only narrowed its supertype, and is gone, becomes that.
        for ancestor in self.old.lineage(entity) {
            match self.new.entity(self.old.entity_name(ancestor)) {
                Ok(target) if !self.new.entities[target].declaration.is_abstract => {
                    return Ok(Some(target));
                }
                Err(_)
                    if self.old.entities[ancestor]
                        .declaration
                        .attributes
                        .is_empty() => {}
                _ => break,
            }
        }
        self.undecided.insert(format!("{name} is gone or abstract"));
        Ok(None)
    }

    fn attributes(&mut self, entity: usize, target: usize, types: &Types<'_, '_>) -> Result<()> {
        let name = self.old.entity_name(entity);
        let (old, new) = (attributes(self.old, entity), attributes(self.new, target));
        let mut sources: Vec<Option<&Attribute>> = vec![None; new.len()];
        for (position, attribute) in old.iter().enumerate() {
            if self.old.entities[entity].derived >> position & 1 == 1 {
                continue;
            }
            let mut fresh = new
                .iter()
                .enumerate()
                .filter(|(_, it)| old.iter().all(|other| other.name != it.name));
            let respelt = fresh
                .find_map(|(place, it)| is_respelt(attribute, it, place == position).then_some(it));
            let same = new.iter().find(|it| it.name == attribute.name);
            let Some(counterpart) =
                self.counterpart(entity, position, same.or(respelt).map(|it| &*it.name))
            else {
                continue;
            };
            let place = self.new.attribute_position(target, counterpart);
            let place = place.with_context(|| format!("there is no {counterpart}"))?;
            ensure!(
                sources[place].replace(attribute).is_none(),
                "two attributes become {counterpart}"
            );
            ensure!(
                self.new.entities[target].derived >> place & 1 == 0,
                "{counterpart} is now derived"
            );
            if counterpart != attribute.name {
                self.rows.push(format!(
                    "{name}\tattribute\t{}\t{counterpart}",
                    attribute.name
                ));
            }
            let misfit = types.misfit(&attribute.ty, &new[place].ty)?;
            let misfit = misfit.or(self.literals(entity, attribute, &new, place));
            let is_settled = |it: Verdict<'_>| matches!(it, Verdict::Step | Verdict::Partly);
            if let Some(misfit) = misfit
                && self.decision(entity, &attribute.name, is_settled).is_none()
            {
                self.undecided
                    .insert(format!("{}: {misfit}", self.subject(entity, position)));
            }
        }
        for (place, (attribute, source)) in new.iter().zip(sources).enumerate() {
            let is_demanded =
                !attribute.optional && self.new.entities[target].derived >> place & 1 == 0;
            let has_undefined = literals(self.new, &attribute.ty)
                .is_some_and(|all| all.iter().any(|it| it == "NOTDEFINED"));
            let default = match self.decision(entity, &attribute.name, |it| {
                matches!(it, Verdict::Default(_))
            }) {
                Some(Verdict::Default(literal)) => literal,
                _ if is_demanded && has_undefined && source.is_none_or(|it| it.optional) => {
                    "NOTDEFINED"
                }
                _ => continue,
            };
            self.rows
                .push(format!("{name}\tdefault\t{}\t{default}", attribute.name));
        }
        Ok(())
    }

    /// The decisions that come from the documentation, and that no schema shows the need for.
    fn meanings(&mut self, entity: usize) {
        let name = self.old.entity_name(entity);
        self.note_as_same(name);
        for attribute in attributes(self.old, entity) {
            let attribute = &attribute.name;
            // These two give no row, and are looked up so that they count as needed.
            self.decision(entity, attribute, |it| it == Verdict::Same);
            self.decision(entity, attribute, |it| it == Verdict::Step);
            if let Some(Verdict::Unset(values)) =
                self.decision(entity, attribute, |it| matches!(it, Verdict::Unset(_)))
            {
                let values = values.replace(' ', "\t");
                self.rows
                    .push(format!("{name}\tunset\t{attribute}\t{values}"));
            }
            if let Some(Verdict::Doubt(text)) =
                self.decision(entity, attribute, |it| matches!(it, Verdict::Doubt(_)))
            {
                self.rows
                    .push(format!("{name}\tdoubt\t{attribute}\t{text}"));
            }
        }
    }

    /// Such a decision changes nothing, but it must be about something that the release has.
    fn note_as_same(&self, name: &str) {
        let source = self.old.release.variant;
        self.decisions
            .find(source, [name.into()], |it| it == Verdict::Same);
    }

    fn defined_types(&mut self) -> Result<()> {
        for declaration in &self.old.types {
            let name = &declaration.name;
            self.note_as_same(name);
            let renames = |it: Verdict<'_>| matches!(it, Verdict::Becomes(_));
            let decided = self
                .decisions
                .find(self.old.release.variant, [name.clone()], renames);
            if let Some(Verdict::Becomes(other)) = decided {
                self.new.find(other)?;
                self.rows.push(format!("{name}\ttype\t{other}"));
            }
        }
        Ok(())
    }

    fn subject(&self, entity: usize, position: usize) -> String {
        let attribute = &self.old.attributes[self.old.entities[entity].attributes[position]];
        format!(
            "{}.{}",
            self.old.entity_name(attribute.entity),
            attribute.declaration.name
        )
    }

    /// The attribute that takes its value. `derived` is the one that its name suggests.
    fn counterpart(
        &mut self,
        entity: usize,
        position: usize,
        derived: Option<&'c str>,
    ) -> Option<&'c str> {
        let name = &attributes(self.old, entity)[position].name;
        let overrules = |it: Verdict<'_>| {
            matches!(
                it,
                Verdict::Becomes(_)
                    | Verdict::Property(..)
                    | Verdict::NoCounterpart(_)
                    | Verdict::Redundant
            )
        };
        let fate = match self.decision(entity, name, overrules) {
            Some(Verdict::Becomes(other)) => return Some(other),
            Some(Verdict::Redundant) => format!("redundant\t{name}"),
            Some(Verdict::NoCounterpart(Some(literal))) => {
                format!("attribute\t{name}\t{NOTHING}\t{literal}")
            }
            Some(Verdict::Property(set, member)) => {
                format!("attribute\t{name}\t{NOTHING}\t{set}\t{member}")
            }
            None if derived.is_some() => return derived,
            decided => {
                if decided.is_none()
                    && self
                        .decision(entity, name, |it| it == Verdict::Step)
                        .is_none()
                {
                    self.undecided
                        .insert(format!("{} is gone", self.subject(entity, position)));
                }
                format!("attribute\t{name}\t{NOTHING}")
            }
        };
        self.rows
            .push(format!("{}\t{fate}", self.old.entity_name(entity)));
        None
    }

    /// Adds a row for each literal that changes, and names one that is gone and undecided.
    fn literals(
        &mut self,
        entity: usize,
        attribute: &Attribute,
        new: &[&Attribute],
        place: usize,
    ) -> Option<String> {
        let (old_literals, new_literals) =
            literals(self.old, &attribute.ty).zip(literals(self.new, &new[place].ty))?;
        let own_word = format!("UserDefined{}", new[place].name);
        let is_for_word = |name: &str| {
            name == own_word || new[place].name == "PredefinedType" && USERS_WORDS.contains(&name)
        };
        let holder = new
            .iter()
            .map(|it| &*it.name)
            .find(|name| is_for_word(name));
        let holder = holder.filter(|_| new_literals.iter().any(|it| it == "USERDEFINED"));
        let mut misfit = None;
        for literal in old_literals {
            let decided = self.decision(entity, &format!("{}.{literal}", attribute.name), |_| true);
            let (row, becomes) = match (decided, holder) {
                (None | Some(Verdict::Same), _) if new_literals.contains(literal) => continue,
                (Some(Verdict::Becomes(other)), _) if new_literals.iter().any(|it| it == other) => {
                    ("literal", other.into())
                }
                (Some(Verdict::Becomes(other)), _) if self.is_predefined_type(other) => {
                    ("moves", other.replace('.', "\t"))
                }
                (Some(Verdict::UserDefined), Some(holder)) => {
                    ("literal", format!("USERDEFINED\t{holder}"))
                }
                _ => {
                    misfit = Some(format!("{literal} is gone"));
                    continue;
                }
            };
            let name = self.old.entity_name(entity);
            self.rows.push(format!(
                "{name}\t{row}\t{}\t{literal}\t{becomes}",
                attribute.name
            ));
        }
        misfit
    }

    /// Whether `Entity.LITERAL` names a new entity and one of its predefined types.
    fn is_predefined_type(&self, name: &str) -> bool {
        let found = name.split_once('.').and_then(|(entity, literal)| {
            let all = attributes(self.new, self.new.entity(entity).ok()?);
            let attribute = all.iter().find(|it| it.name == "PredefinedType")?;
            Some(
                literals(self.new, &attribute.ty)?
                    .iter()
                    .any(|it| it == literal),
            )
        });
        found == Some(true)
    }
}
