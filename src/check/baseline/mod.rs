//! Which findings of a model are new, which remain from an earlier model, and which have been mended.
//!
//! Lines and file ids change with every export, so neither plays a part. Two findings are the same if they
//! say the same (`gist`) about the same instance (`identity`), and share an element.

mod gist;
mod identity;

use super::{Finding, FindingKind, FindingStatus, Severity, Validation};
use crate::model::Model;
use foldhash::{HashMap, HashSet};
use gist::Wording;
use identity::{Clue, Identities};
use std::cell::LazyCell;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

/// The surest first. The later ones know an instance again that was moved or edited, and is still faulty.
const CLUES: [Clue; 5] = [
    Clue::ContentAndPlace,
    Clue::Content,
    Clue::GlobalId,
    Clue::Place,
    Clue::ContentAlone,
];

fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// Such a finding is shown on one of its instances, and the order of the file decides on which.
fn is_about_several(finding: &Finding) -> bool {
    matches!(finding.kind, FindingKind::GlobalRule | FindingKind::Unique)
}

/// The findings of one model that have no partner yet.
struct Side<'s> {
    model: &'s Model,
    findings: &'s [Finding],
    identities: Identities<'s>,
    /// Each with its place among the findings, and the hash of what it says.
    single: Vec<(usize, u64)>,
}

impl<'s> Side<'s> {
    fn new(model: &'s Model, findings: &'s [Finding]) -> Self {
        let present = findings
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is_present());
        Self {
            findings,
            identities: Identities::new(model),
            model,
            single: present.map(|(at, _)| (at, 0)).collect(),
        }
    }

    fn take_gists(&mut self, wording: Wording) {
        for (at, gist) in &mut self.single {
            *gist = gist::of(&self.findings[*at], self.model, wording);
        }
    }

    fn keys(&mut self, clue: Clue) -> Vec<Option<u64>> {
        let key = |(at, gist): &(usize, u64)| {
            Some(hash((gist, self.identities.of(&self.findings[*at], clue)?)))
        };
        self.single.iter().map(key).collect()
    }

    fn drop_paired(&mut self, paired: &HashSet<usize>) {
        self.single.retain(|(at, _)| !paired.contains(at));
    }
}

/// What its elements are known by. One with none has `None` in their place.
fn elements(finding: &Finding) -> impl Iterator<Item = Option<&str>> {
    let counts = !is_about_several(finding);
    let mut all = finding
        .element_global_ids()
        .filter(move |_| counts)
        .peekable();
    let name = finding.element_name.as_deref().filter(|_| counts);
    let by_name = all.peek().is_none().then_some(name);
    all.map(Some).chain(by_name)
}

/// Adds the place of each old finding, and that of its new partner, to `pairs`.
fn pair(old: &mut Side<'_>, new: &mut Side<'_>, clue: Clue, pairs: &mut Vec<(usize, usize)>) {
    let (mut old_paired, mut new_paired) = (HashSet::default(), HashSet::default());
    let (old_keys, new_keys) = (old.keys(clue), new.keys(clue));
    // A part may have thousands of elements and thousands of findings. So first each finding is
    // known by its first element alone, and only those that are left by all.
    for most in [1, usize::MAX] {
        let mut waiting = HashMap::<_, Vec<usize>>::default();
        let single = old.single.iter().zip(&old_keys).rev();
        for ((at, _), key) in
            single.filter(|((at, _), key)| key.is_some() && !old_paired.contains(at))
        {
            // Under that clue, its partner is one with no element.
            let own =
                elements(&old.findings[*at]).map(|it| it.filter(|_| clue != Clue::ContentAlone));
            for element in own.take(most) {
                waiting.entry((*key, element)).or_default().push(*at);
            }
        }
        for ((at, _), key) in new.single.iter().zip(&new_keys) {
            if waiting.is_empty() || new_paired.contains(at) {
                continue;
            }
            let partner = elements(&new.findings[*at]).take(most).find_map(|element| {
                let candidates = waiting.get_mut(&(*key, element))?;
                std::iter::from_fn(|| candidates.pop()).find(|it| old_paired.insert(*it))
            });
            pairs.extend(partner.map(|it| (it, *at)));
            new_paired.extend(partner.map(|_| *at));
        }
    }
    old.drop_paired(&old_paired);
    new.drop_paired(&new_paired);
}

/// The new findings that have reached an element which the earlier model has without a finding of that rule.
fn spread(old: &Side<'_>, new: &Side<'_>, pairs: Vec<(usize, usize)>) -> Vec<usize> {
    let list = |it: &Finding| {
        it.details
            .0
            .elements
            .as_ref()
            .map(|all| Arc::as_ptr(all).addr())
    };
    // Twins may have been paired crosswise, so one partner's elements are not the last word.
    let had_any = LazyCell::new(|| {
        let mut seen = HashSet::default();
        let distinct = old.findings.iter().filter(|it| it.is_present());
        let distinct =
            distinct.filter(|it| list(it).is_none_or(|all| seen.insert((&it.rule, all))));
        let pairs = distinct.flat_map(|it| it.element_global_ids().map(|id| (&it.rule, id)));
        HashSet::from_iter(pairs)
    });
    let mut known = HashMap::default();
    let has_spread = |(before, now): &(usize, usize)| {
        let (before, now) = (&old.findings[*before], &new.findings[*now]);
        let look = || {
            let had = HashSet::from_iter(before.element_global_ids());
            let mut gained = now.element_global_ids().filter(|it| !had.contains(it));
            gained.any(|it| {
                old.model.by_global_id(it).is_some() && !had_any.contains(&(&now.rule, it))
            })
        };
        match (list(before), list(now)) {
            (_, None) => false,
            _ if is_about_several(now) => false,
            (None, _) => look(),
            lists => *known.entry((&now.rule, lists)).or_insert_with(look),
        }
    };
    pairs
        .into_iter()
        .filter(has_spread)
        .map(|(_, now)| now)
        .collect()
}

impl Validation {
    /// Marks each finding of `model` as new or remaining, and adds those of `earlier_model` that are mended.
    ///
    /// `earlier` must come from the same checks. Lines, file ids and names may have changed in between.
    /// An element is known by its GlobalId.
    ///
    /// ```
    /// use ifcxml::{FindingStatus, Model};
    ///
    /// let before = Model::open("testdata/cabin.ifc")?;
    /// let mut after = before.clone();
    /// after.create("IfcSlab", [("PredefinedType", "USERDEFINED")])?;
    ///
    /// let validation = after.validate().with_baseline(&after, &before.validate(), &before);
    /// assert_eq!(validation.findings()[0].status, Some(FindingStatus::New));
    /// assert!(validation.has_new_errors());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn with_baseline(mut self, model: &Model, earlier: &Self, earlier_model: &Model) -> Self {
        self.findings.retain(Finding::is_present);
        let mut old = Side::new(earlier_model, &earlier.findings);
        let mut new = Side::new(model, &self.findings);
        let mut pairs = Vec::new();
        for wording in [Wording::Whole, Wording::Subjects] {
            old.take_gists(wording);
            new.take_gists(wording);
            for clue in CLUES {
                if !old.single.is_empty() && !new.single.is_empty() {
                    pair(&mut old, &mut new, clue, &mut pairs);
                }
            }
        }
        let mended = Vec::from_iter(old.single.iter().map(|(at, _)| Finding {
            status: Some(FindingStatus::Mended),
            instance: None,
            ..earlier.findings[*at].clone()
        }));
        let mut fresh = HashSet::from_iter(new.single.iter().map(|(at, _)| *at));
        fresh.extend(spread(&old, &new, pairs));
        for (at, finding) in self.findings.iter_mut().enumerate() {
            let is_new = fresh.contains(&at);
            finding.status = Some(if is_new {
                FindingStatus::New
            } else {
                FindingStatus::Remaining
            });
        }
        self.findings.extend(mended);
        self.scope.0.has_baseline = true;
        self
    }

    /// Whether there is an error that the [baseline](Self::with_baseline) has not. With no baseline,
    /// every error is new.
    pub fn has_new_errors(&self) -> bool {
        let mut errors = self
            .findings
            .iter()
            .filter(|it| it.severity == Severity::Error);
        errors.any(|it| matches!(it.status, None | Some(FindingStatus::New)))
    }
}
