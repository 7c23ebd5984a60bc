//! What the standard says about one entity, type or property set.
//!
//! `facts` is what a description holds, `gather` fills it from one release, `changes` compares the
//! releases, and `text` prints it. This file finds the release, or says why there is none.

mod changes;
mod facts;
mod gather;
mod text;

pub use facts::Description;

use crate::error::{Error, ErrorKind, Result};
use crate::schema::rules::Program;
use crate::schema::{Entity, Release, Type, usage};
use crate::text::{Quoted, suggestion};

impl Description {
    /// Describes the entity, type or property set of this name, in any letter case. With no
    /// release, that is IFC4 or else the newest that has the name. The rule of a finding, such as
    /// `IfcEngine.CorrectPredefinedType`, stands for what declares it. A normative rule is known
    /// by its code, such as `SPS007`.
    ///
    /// ```
    /// let page = ifcxml::Description::new("IfcEngine", None)?.to_string();
    /// assert!(page.contains("Pset_EngineTypeCommon") && page.contains("Moteur"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such name. The message suggests one, or a release that has it.
    pub fn new(name: &str, release: Option<Release>) -> Result<Self> {
        #[cfg(feature = "normative")]
        if let Some(rule) = Self::of_normative_rule(name) {
            return Ok(rule);
        }
        // A finding names its rule as the declarer, a dot and a label.
        let (release, mut found) = match name.split_once('.') {
            Some((owner, member)) => search_member(owner, member, release)?,
            None => search(name, release).ok_or_else(|| not_found(name, release))?,
        };
        found.changes = changes::of(found.name);
        if let Some(entity) = release.entity(found.name) {
            found.property_sets = gather::sets_for(entity);
            let occurrence = usage::occurrence_of(entity).unwrap_or(entity);
            found.constituents = usage::composition::constituents_of(occurrence);
            found.parts = usage::composition::parts_of(occurrence);
        }
        Ok(found)
    }
}

/// The one that was asked for, or else all in order of preference.
fn releases(asked: Option<Release>) -> Vec<Release> {
    let newest_first = Release::ALL.iter().rev().copied();
    match asked {
        Some(release) => vec![release],
        None => std::iter::once(Release::Ifc4).chain(newest_first).collect(),
    }
}

fn search(name: &str, asked: Option<Release>) -> Option<(Release, Description)> {
    releases(asked)
        .into_iter()
        .find_map(|release| Some((release, Description::find(name, release)?)))
}

fn search_member(
    owner: &str,
    member: &str,
    asked: Option<Release>,
) -> Result<(Release, Description)> {
    let (first, _) = search(owner, asked).ok_or_else(|| not_found(owner, asked))?;
    let mut known = Vec::new();
    for release in releases(asked) {
        let Some(found) = Description::find(owner, release) else {
            continue;
        };
        known.extend(members_of(&found, release));
        if known.iter().any(|name| name.eq_ignore_ascii_case(member)) {
            return Ok((release, found));
        }
    }
    let owner = Description::find(owner, first).map_or(owner, |found| found.name);
    let message = format!(
        "{owner} has no attribute, rule, value or property {}{}",
        Quoted(member),
        suggestion(member, known.iter().map(String::as_str))
    );
    Err(Error::new(ErrorKind::NotFound, message))
}

/// All that may follow the dot: what the page lists, and the labels of the findings on concepts.
fn members_of(found: &Description, release: Release) -> Vec<String> {
    let mut names = found.values.clone();
    names.extend(found.attributes.iter().map(|attribute| attribute.name));
    names.extend(found.inverses.iter().map(|inverse| inverse.name));
    names.extend(found.properties.iter().map(|property| property.name));
    names.extend(found.ports.iter().map(|port| port.name));
    names.extend(found.deprecated.as_ref().map(|_| "Deprecated"));
    if found.kind.ends_with("_set") {
        names.extend(["Name", "ApplicableEntity"]);
    }
    if let Some(entity) = release.entity(found.name) {
        let derived = Program::of(release).derived.iter();
        let own = derived.filter(|(owner, _)| release.tables().is_a(entity.id, *owner));
        names.extend(own.map(|(_, name)| *name));
    }
    let rules = found.rules.iter();
    let labels = rules.filter_map(|rule| rule.name.split('.').nth(1));
    labels.chain(names).map(String::from).collect()
}

fn names_in(release: Release) -> impl Iterator<Item = &'static str> {
    let entities = release.entities().map(Entity::name);
    let types = release.named_types().filter_map(Type::name);
    let sets = usage::sets_of(release).iter().map(|set| set.name);
    entities.chain(types).chain(sets)
}

fn not_found(name: &str, asked: Option<Release>) -> Error {
    // People leave the prefix off an entity. A set has an underscore, and no such prefix.
    let meant = if name.contains('_') || name.to_ascii_lowercase().starts_with("if") {
        name.into()
    } else {
        format!("Ifc{name}")
    };
    let hint = match search(name, None) {
        Some((other, _)) => format!("; {} has it", other.name()),
        None => suggestion(&meant, releases(asked).into_iter().flat_map(names_in)),
    };
    let scope = asked.map_or("IFC", Release::name);
    let message = format!(
        "{scope} has no entity, type or property set {}{hint}",
        Quoted(name)
    );
    Error::new(ErrorKind::NotFound, message)
}
