//! The names that a finding's rule can have, so that a misspelt one can be told from one that found nothing.

use super::mvd::ModelView;
use super::{FindingKind, concepts, xsd};
use crate::error::{Error, ErrorKind, Result};
use crate::query::dates::MOMENT_TYPES;
use crate::schema::release::PerRelease;
use crate::schema::rules::Program;
use crate::schema::{Release, usage};
use crate::sort;
use crate::text::{Quoted, suggestion};
use strum::VariantNames;

/// The names that [`Validation::ignore`](super::Validation::ignore) can match: the kinds of finding, the
/// rules of every check in every release, and those of any IDS or model view that is added.
///
/// ```
/// let names = ifcxml::RuleNames::new();
/// assert!(names.check("IfcRoot.GlobalId").is_ok());
/// let error = names.check("IfcEngine.CorrectPredefinedTyp").unwrap_err();
/// assert!(error.to_string().ends_with("perhaps IfcEngine.CorrectPredefinedType is meant"));
/// ```
#[derive(Debug, Clone, Default)]
pub struct RuleNames {
    added: Vec<String>,
}

impl RuleNames {
    /// Those that are built in.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the name of each specification.
    #[cfg(feature = "ids")]
    pub fn add_ids(&mut self, ids: &super::ids::Ids) {
        self.added.extend(ids.rule_names());
    }

    /// Adds the name of each concept, with its entity in front.
    pub fn add_view(&mut self, view: &ModelView) {
        self.added.extend(view.rule_names());
    }

    /// # Errors
    /// If no rule or kind has this name. The message names the nearest that one has.
    pub fn check(&self, name: &str) -> Result<()> {
        // A set that is not the standard's is reported under its own name, and so is such a member.
        if concepts::sets::is_reserved(name) && name.contains('.') {
            return Ok(());
        }
        if self.known().any(|it| it == name) {
            return Ok(());
        }
        let hint = nearest(name, self.known().collect());
        let message = format!("no rule or kind of finding is named {}{hint}", Quoted(name));
        Err(Error::new(ErrorKind::NotFound, message))
    }

    /// Each release takes some milliseconds to prepare, so that is done only once a search reaches it.
    fn known(&self) -> impl Iterator<Item = &str> {
        static OF_RELEASES: PerRelease<Vec<String>> = PerRelease::new();
        let releases = Release::ALL.iter();
        let of_releases = releases.flat_map(|release| OF_RELEASES.get(*release, of_release));
        let added = self.added.iter().map(String::as_str);
        added
            .chain(of_every_release())
            .chain(of_releases.map(String::as_str))
    }
}

fn of_every_release<'n>() -> impl Iterator<Item = &'n str> {
    let names = FindingKind::VARIANTS.iter().chain(xsd::RULE_NAMES).copied();
    #[cfg(feature = "normative")]
    let names = names.chain(super::normative::rules().map(|it| it.code));
    names
        .chain([concepts::occurrences::RULE])
        .chain(MOMENT_TYPES.map(|(name, _)| name))
        .map(|it| -> &str { it })
}

fn of_release(release: Release) -> Vec<String> {
    let (tables, program) = (release.tables(), Program::of(release));
    let mut names = Vec::new();
    let mut add = |owner, member| names.push(format!("{}.{member}", tables.entity(owner).name));
    tables
        .attributes
        .iter()
        .for_each(|it| add(it.entity, it.name));
    tables
        .inverses
        .iter()
        .for_each(|it| add(it.entity, it.name));
    program
        .uniques
        .iter()
        .for_each(|it| add(it.entity, it.label));
    for entity in release.entities() {
        usage::ports_of(entity).for_each(|port| add(entity.id, port.name));
        if usage::replacements_for(entity).is_some() {
            add(entity.id, concepts::DEPRECATED);
        }
    }
    // An instance of an abstract entity is reported under that entity's bare name.
    let entities = release.entities().filter(|it| it.is_abstract());
    names.extend(entities.map(|it| it.name().into()));
    let global = program.global_rules.iter().map(|(_, rule)| rule);
    let rules = program
        .entity_rules
        .all()
        .iter()
        .chain(program.type_rules.all());
    names.extend(rules.chain(global).map(|it| it.name.into()));
    names
}

/// Ends the message. A rule is named after the entity that declares it, and users write a subtype or none.
fn nearest(name: &str, mut known: Vec<&str>) -> String {
    sort::ascending(&mut known);
    known.dedup();
    let (owner, member) = name.split_once('.').unwrap_or(("", name));
    let entity = Release::ALL.iter().find_map(|it| it.entity(owner));
    let supertypes = entity.into_iter().flat_map(|it| it.supertypes());
    let mut inherited = supertypes.map(|it| format!("{it}.{member}"));
    let is_of_member = |it: &&str| it.split_once('.').is_some_and(|(_, own)| own == name);
    let meant = inherited.find(|it| known.contains(&it.as_str()));
    match meant
        .as_deref()
        .or_else(|| known.iter().copied().find(is_of_member))
    {
        Some(meant) => format!("; perhaps {meant} is meant"),
        None => suggestion(name, known.iter().copied()),
    }
}
