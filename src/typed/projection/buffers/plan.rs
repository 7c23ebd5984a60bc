//! What is known of how a type takes instances and values.

use super::forms::{Form, Kind};
use super::offer::Filler;
use crate::schema::Entity;
use crate::typed::objections::Objection;
use crate::typed::projection::entries::attributes_of;
use crate::typed::projection::member::Field;
use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

/// A key at a site; `None` stands for the outermost value.
pub(super) type Place = Option<(usize, &'static str)>;

/// The values of one kind at one place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub place: Place,
    pub kind: Kind,
}

/// A part of the type that takes instances of one entity.
pub(super) struct Site {
    pub entity: Entity,
    /// Whether it is a buffer or has a `flatten`. What follows is only for such a site.
    pub hides_fields: bool,
    /// The keys that it has been found to know.
    pub known: Vec<Field>,
    /// Further names of fields that are among the known.
    pub aliases: Vec<&'static str>,
    /// Whether it takes the other attributes, as a flattened map would; `None` until that is tried.
    pub takes_spares: Option<bool>,
}

impl Site {
    /// The known keys, and then the spare attributes under their EXPRESS names.
    pub fn fields(&self) -> Rc<[Field]> {
        let is_spare = |field: &Field| {
            self.takes_spares == Some(true) && self.known.iter().all(|it| it.member != field.member)
        };
        let spares = attributes_of(self.entity).filter(is_spare);
        self.known.iter().copied().chain(spares).collect()
    }
}

/// A change to what the plan would give, for one attempt.
pub(super) enum Trial {
    /// No change, but the attempt lists the properties that it meets.
    Survey,
    /// These keys come first at a site, each twice.
    Keys(usize, Vec<Cow<'static, str>>, Filler),
    /// A key is left out, or comes first and twice.
    Without(usize, &'static str),
    Twice(usize, &'static str),
    /// The entries with a value of the slot come first and twice, in this form. With no form, they
    /// are left out.
    Form(Slot, Option<Form>),
}

/// What the current attempt has come upon.
#[derive(Default)]
pub(super) struct Met {
    /// The sites that hide their fields, each once.
    pub hiding: Vec<usize>,
    /// Whether the first of those takes the outermost instance.
    pub hides_outermost: bool,
    /// The slots that nothing is known to read.
    pub unread: Vec<Slot>,
    /// The slot that stopped the attempt.
    pub without_form: Option<Slot>,
    /// Outside trials: a hash of each property's name and site.
    pub property_hashes: Vec<u64>,
    /// Only in a survey: the dotted names of the properties at each site.
    pub properties: HashSet<(usize, String)>,
    /// A hash of all that was left out or unread, in order.
    trail: u64,
}

pub(super) fn hash_of(what: impl Hash) -> u64 {
    FixedState::default().hash_one(what)
}

impl Met {
    pub fn pass(&mut self, what: impl Hash) {
        self.trail = hash_of((self.trail, what));
    }

    /// The same for two attempts that went the same way through the type.
    pub fn signature(&self, heard: &[Objection]) -> u64 {
        let grounds = Vec::from_iter(heard.iter().map(|objection| objection.ground));
        hash_of((self.trail, grounds))
    }
}

#[derive(Default)]
pub(in crate::typed::projection) struct Plan {
    /// By the place that leads to the site, its entity, and the address of its fields if it tells them.
    numbers: HashMap<(Place, Entity, usize), usize>,
    pub(super) sites: Vec<Site>,
    pub(super) forms: HashMap<Slot, Form>,
    /// The signatures of the attempts in which nothing more was to be found, alone and hashed
    /// with each property that they met.
    pub(super) examined: HashSet<u64>,
    pub(super) trial: Option<Trial>,
    pub(super) met: Met,
}

impl Plan {
    /// The number of a site, which is added if it is new.
    pub(super) fn site(&mut self, place: Place, entity: Entity, fields: usize) -> usize {
        *self
            .numbers
            .entry((place, entity, fields))
            .or_insert_with(|| {
                self.sites.push(Site {
                    entity,
                    hides_fields: false,
                    known: Vec::new(),
                    aliases: Vec::new(),
                    takes_spares: None,
                });
                self.sites.len() - 1
            })
    }

    /// Whether it is small enough to keep. A process may read any number of models.
    pub(super) fn is_modest(&self) -> bool {
        const MOST_ENTRIES: usize = 100_000;
        self.sites.len() + self.forms.len() + self.examined.len() < MOST_ENTRIES
    }
}
