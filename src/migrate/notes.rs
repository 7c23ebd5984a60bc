//! What happened, counted by kind.

use crate::error::{Error, ErrorKind, Result};
use crate::format::options::Policy;
use crate::model::Instance;
use crate::model::warning::{Place, Warning, WarningKind, Warnings};
use crate::schema::Release;
use crate::sort;
use foldhash::HashMap;

/// A sentence in pieces, so that counting it takes no allocation.
type Pieces = [&'static str; 6];

#[derive(Default)]
pub(super) struct Notes(HashMap<(WarningKind, Pieces), Tally>);

#[derive(Clone, Copy)]
struct Tally {
    count: usize,
    /// That of the first instance; zero if it has none.
    line: u32,
}

impl Notes {
    /// The data is all there, in another form.
    pub fn change(&mut self, instance: Instance<'_>, sentence: &[&'static str]) {
        self.add(WarningKind::Migrated, instance, sentence);
    }

    /// The target demands what the source does not say.
    pub fn gap(&mut self, instance: Instance<'_>, sentence: &[&'static str]) {
        self.add(WarningKind::MigrationGap, instance, sentence);
    }

    /// The target has no place for it.
    pub fn loss(&mut self, instance: Instance<'_>, what: &[&'static str]) {
        self.add(WarningKind::NoCounterpart, instance, what);
    }

    fn add(&mut self, kind: WarningKind, instance: Instance<'_>, sentence: &[&'static str]) {
        let mut pieces = Pieces::default();
        pieces[..sentence.len()].copy_from_slice(sentence);
        let line = instance.line().unwrap_or(0);
        self.0
            .entry((kind, pieces))
            .or_insert(Tally { count: 0, line })
            .count += 1;
    }

    pub fn append(&mut self, later: Self) {
        for (key, Tally { count, line }) in later.0 {
            self.0.entry(key).or_insert(Tally { count: 0, line }).count += count;
        }
    }

    /// A warning for each of the three sorts, with a place for each sentence.
    pub fn into_warnings(self, release: Release, policy: Policy) -> Result<Vec<Warning>> {
        let mut notes = Vec::from_iter(self.0);
        sort::by_key(&mut notes, |(key, _)| *key);
        let mut warnings = Warnings::default();
        for ((kind, pieces), Tally { count, line }) in notes {
            let place = Place::new(line, 0, None, format!("{}: {count}", pieces.concat()));
            warnings.add_many(kind, count, place);
        }
        let losses = warnings
            .0
            .iter()
            .find(|it| it.kind() == WarningKind::NoCounterpart);
        if let Some(losses) = losses.filter(|_| policy != Policy::Lossy) {
            let all = Vec::from_iter(losses.places().iter().map(ToString::to_string)).join("; ");
            let message = format!(
                "{release} has no counterpart for some data ({all}); use --lossy (Policy::Lossy) to leave it out"
            );
            return Err(Error::new(ErrorKind::WouldLoseData, message));
        }
        policy.enforce(&warnings.0)?;
        Ok(warnings.0)
    }
}
