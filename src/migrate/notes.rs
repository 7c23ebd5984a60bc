//! What happened, counted by kind.

use crate::error::{Error, ErrorKind, Result};
use crate::format::options::Policy;
use crate::model::Instance;
use crate::model::warning::{Place, Warning, WarningKind, Warnings};
use crate::schema::Release;
use crate::sort;
use foldhash::HashMap;

/// A sentence in pieces, so that counting it takes no allocation.
type Pieces = [&'static str; 8];

#[derive(Default)]
pub(super) struct Notes {
    in_pieces: HashMap<(WarningKind, Pieces), Tally>,
    /// Those with words that are not the schema's.
    spelt_out: HashMap<(WarningKind, String), Tally>,
}

#[derive(Clone, Copy)]
struct Tally {
    count: usize,
    /// That of the first instance; zero if it has none.
    line: u32,
}

impl Tally {
    fn of(instance: Instance<'_>) -> Self {
        let line = instance.line().unwrap_or(0);
        Self { count: 1, line }
    }

    fn add_to<K: Eq + std::hash::Hash>(self, all: &mut HashMap<K, Self>, key: K) {
        all.entry(key).or_insert(Self { count: 0, ..self }).count += self.count;
    }
}

impl Notes {
    /// The data is all there, in another form.
    pub fn change(&mut self, instance: Instance<'_>, sentence: &[&'static str]) {
        self.add(WarningKind::Migrated, instance, sentence);
    }

    /// The target has no place for it.
    pub fn loss(&mut self, instance: Instance<'_>, what: &[&'static str]) {
        self.add(WarningKind::NoCounterpart, instance, what);
    }

    /// The target demands what the source does not say.
    pub fn gap(&mut self, instance: Instance<'_>, sentence: String) {
        self.say(WarningKind::MigrationGap, Some(instance), sentence);
    }

    /// With no instance, it is about the model as a whole.
    pub fn say(&mut self, kind: WarningKind, instance: Option<Instance<'_>>, sentence: String) {
        let tally = instance.map_or(Tally { count: 1, line: 0 }, Tally::of);
        tally.add_to(&mut self.spelt_out, (kind, sentence));
    }

    fn add(&mut self, kind: WarningKind, instance: Instance<'_>, sentence: &[&'static str]) {
        let mut pieces = Pieces::default();
        pieces[..sentence.len()].copy_from_slice(sentence);
        Tally::of(instance).add_to(&mut self.in_pieces, (kind, pieces));
    }

    pub fn append(&mut self, later: Self) {
        for (key, tally) in later.in_pieces {
            tally.add_to(&mut self.in_pieces, key);
        }
        for (key, tally) in later.spelt_out {
            tally.add_to(&mut self.spelt_out, key);
        }
    }

    /// A warning for each kind, with a place for each sentence.
    pub fn into_warnings(self, release: Release, policy: Policy) -> Result<Vec<Warning>> {
        let joined = |((kind, pieces), tally): ((_, Pieces), _)| ((kind, pieces.concat()), tally);
        let mut notes = Vec::from_iter(self.in_pieces.into_iter().map(joined));
        notes.extend(self.spelt_out);
        sort::by_key(&mut notes, |(key, _)| key.clone());
        let mut warnings = Warnings::default();
        for ((kind, sentence), Tally { count, line }) in notes {
            let place = Place::new(line, 0, None, format!("{sentence}: {count}"));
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
