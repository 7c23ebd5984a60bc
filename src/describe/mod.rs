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
use crate::schema::{Entity, Release, Type, usage};
use crate::text::{Quoted, suggestion};

impl Description {
    /// Describes the entity, type or property set of this name, in any letter case. With no
    /// release, that is IFC4 or else the newest that has the name.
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
        // A finding names its rule as the declarer, a dot and a label.
        let name = name.split('.').next().unwrap_or(name);
        let (release, mut found) = search(name, release).ok_or_else(|| not_found(name, release))?;
        found.changes = changes::of(found.name);
        if let Some(entity) = release.entity(found.name) {
            found.property_sets = gather::sets_for(entity);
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
