//! The trials that find the keys that a site knows.
//!
//! A site knows a key if it objects to that key, given twice, otherwise than to nonsense.

use super::forms::NONSENSE;
use super::offer::Filler;
use super::plan::Trial;
use super::{Learner, Outcome, duplicates};
use crate::model::id::SERDE_NAME;
use crate::schema::Entity;
use crate::typed::names::spellings;
use crate::typed::objections::{Ground, Objection};
use crate::typed::projection::member::{Field, Member, WAYS};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

type Key = Cow<'static, str>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Candidates {
    All,
    Properties,
}

impl Learner<'_, '_> {
    /// Looks at each site of the attempt that hides its fields, and says whether the plan has changed.
    pub(super) fn find_keys(&mut self, outcome: &Outcome, candidates: Candidates) -> bool {
        let sites = &outcome.met.hiding;
        if duplicates(&outcome.heard) > 0
            && sites.iter().any(|site| self.drop_alias(*site, outcome))
        {
            return true;
        }
        let survey = self.run(Some(Trial::Survey));
        let mut has_changed = false;
        for site in sites {
            let properties = survey.met.properties.iter().filter(|(at, _)| at == site);
            let properties = properties.map(|(_, name)| Key::Owned(name.clone()));
            let entity = self.plan.get_mut().sites[*site].entity;
            let mut found = self.known_among(*site, properties.collect(), &survey.heard);
            if candidates == Candidates::All {
                found.extend(self.known_among(
                    *site,
                    schema_keys(entity, &survey.heard),
                    &survey.heard,
                ));
            }
            has_changed |= !found.is_empty();
            found
                .into_iter()
                .for_each(|key| self.adopt(*site, interned(&key)));
        }
        has_changed
            || sites
                .iter()
                .fold(false, |any, site| self.settle_spares(*site) | any)
    }

    fn adopt(&mut self, site: usize, key: &'static str) {
        let site = &mut self.plan.get_mut().sites[site];
        match Member::named(site.entity, key) {
            Some(member) => site.known.push(Field { key, member }),
            None => site.aliases.push(key),
        }
    }

    /// Two keys for one member are right if two variants spell it differently, but not if they are
    /// names of one field.
    fn drop_alias(&mut self, site: usize, outcome: &Outcome) -> bool {
        let known = self.plan.get_mut().sites[site].known.clone();
        let is_second = |at: &usize| known[..*at].iter().any(|it| it.member == known[*at].member);
        let alias = (0..known.len()).filter(is_second).find(|at| {
            let without = self.hear(Trial::Without(site, known[*at].key));
            duplicates(&without) < duplicates(&outcome.heard)
                || first_duplicate(&without) != first_duplicate(&outcome.heard)
        });
        let site = &mut self.plan.get_mut().sites[site];
        site.aliases
            .extend(alias.map(|at| site.known.remove(at).key));
        alias.is_some()
    }

    /// Attributes with no field are given unless the site denies unknown fields.
    fn settle_spares(&mut self, site: usize) -> bool {
        let before = self.plan.get_mut().sites[site].takes_spares;
        let heard = self.hear(Trial::Keys(site, vec![NONSENSE.into()], Filler::Text));
        let now = Some(before != Some(false) && !is_denied(&heard));
        self.plan.get_mut().sites[site].takes_spares = now;
        now != before
    }

    /// Those of the keys that the site knows, and is not known to. They are all static, or none is.
    fn known_among(&mut self, site: usize, mut keys: Vec<Key>, usual: &[Objection]) -> Vec<Key> {
        let known = &self.plan.get_mut().sites[site];
        keys.retain(|key| {
            known.known.iter().all(|it| it.key != key) && !known.aliases.contains(&&**key)
        });
        keys.sort();
        keys.dedup();
        // A map that borrows its keys refuses any that is not static, whatever its name.
        let nonsense = match keys.first() {
            None => return keys,
            Some(Key::Borrowed(_)) => Key::Borrowed(NONSENSE),
            Some(Key::Owned(_)) => Key::Owned(NONSENSE.into()),
        };
        // A flattened map that refuses the filler hides the fields that come after it.
        let mut to_nonsense = Vec::new();
        for filler in [Filler::Nothing, Filler::Text, Filler::Zero] {
            let heard = self.hear(Trial::Keys(site, vec![nonsense.clone()], filler));
            let is_let_through = heard == usual || is_denied(&heard);
            if is_let_through || to_nonsense.is_empty() {
                to_nonsense = vec![(filler, heard)];
            }
            if is_let_through {
                break;
            }
        }
        let (filler, to_nonsense) = to_nonsense.remove(0);
        let mut found = Vec::new();
        // A site that denies unknown fields stops at the first, so there each key is tried alone.
        let batch = if is_denied(&to_nonsense) {
            1
        } else {
            keys.len()
        };
        let mut batches = Vec::from_iter(keys.chunks(batch).rev());
        while let Some(batch) = batches.pop() {
            let heard = self.hear(Trial::Keys(site, batch.to_vec(), filler));
            if is_alike(&heard, &to_nonsense, &batch[0]) {
                continue;
            }
            match batch.split_at(batch.len() / 2) {
                ([], [key]) => found.push(key.clone()),
                (first, second) => batches.extend([second, first]),
            }
        }
        found
    }
}

fn first_duplicate(heard: &[Objection]) -> Option<&Objection> {
    heard.iter().find(|it| it.ground == Ground::DuplicateField)
}

/// Whether the type has named the nonsense key in an objection.
fn is_denied(heard: &[Objection]) -> bool {
    heard
        .iter()
        .any(|objection| objection.message.contains(NONSENSE))
}

/// Whether the objections are those to nonsense, but for naming `key` in its place.
fn is_alike(heard: &[Objection], to_nonsense: &[Objection], key: &str) -> bool {
    let messages = to_nonsense
        .iter()
        .map(|it| it.message.replace(NONSENSE, key));
    messages.eq(heard.iter().map(|it| it.message.as_str()))
}

/// The usual spellings of the entity's attributes and inverses, the ways, and any field that was missed.
fn schema_keys(entity: Entity, heard: &[Objection]) -> Vec<Key> {
    let names = entity.attributes().map(|it| it.name());
    let names = names.chain(entity.inverses().map(|it| it.name()));
    let spelt = names.flat_map(spellings).map(|key| interned(&key));
    let missed = heard.iter().filter_map(|objection| match objection.ground {
        Ground::MissingField(name) => Member::named(entity, name).map(|_| name),
        _ => None,
    });
    let fixed = WAYS.iter().map(|way| way.name).chain([SERDE_NAME]);
    spelt
        .chain(missed)
        .chain(fixed)
        .map(Key::Borrowed)
        .collect()
}

/// A flattened map may borrow its keys, so they must outlive any model. Each is kept once, and is a
/// name of the schema or a field of the program, so there are only so many.
fn interned(key: &str) -> &'static str {
    static KEYS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut keys = KEYS.lock().unwrap_or_else(PoisonError::into_inner);
    let known = keys.get(key).copied();
    let key = known.unwrap_or_else(|| String::from(key).leak());
    keys.insert(key);
    key
}
