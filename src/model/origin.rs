//! Telling the instances of one model from those of another.
//!
//! An index alone would name an instance in any model, so an [`Id`] also has the origin of its
//! instance. A clone has the origins of the instances that it copied, and a new one for those that
//! it adds. So two clones take each other's ids for what they share, and for nothing else.

use super::id::Id;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Where an instance came into being. It is not zero, so that an `Option` of an id costs nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin(NonZeroU32);

impl Origin {
    /// That of an id that came back from a Serde format, which has only the index.
    pub const UNKNOWN: Self = Self(NonZeroU32::MAX);

    /// One that nothing else has, until four thousand million more have been taken.
    pub fn fresh() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        Self::from_bits(NEXT.fetch_add(1, Relaxed))
    }

    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        NonZeroU32::new(bits).map_or(Self::UNKNOWN, Self)
    }

    #[inline]
    pub fn to_bits(self) -> u32 {
        self.0.get()
    }

    /// Whether ids with these origins, and the same index, may be of one instance.
    pub fn agrees_with(self, other: Self) -> bool {
        self == other || self == Self::UNKNOWN || other == Self::UNKNOWN
    }
}

/// The instances from the end of the run before this one up to `end`.
#[derive(Clone, Copy)]
struct Run {
    end: u32,
    origin: Origin,
}

/// The origin of each instance of a model.
#[derive(Clone)]
pub(crate) struct Origins {
    /// For the instances that were copied from elsewhere, which come first.
    inherited: Arc<Vec<Run>>,
    /// For all the rest. No other model adds instances under it.
    own: Origin,
}

impl Origins {
    pub fn new() -> Self {
        Self {
            inherited: Arc::default(),
            own: Origin::fresh(),
        }
    }

    /// For a model whose instances had these ids, in order. Those that keep their index stay valid.
    pub fn inheriting(ids: impl Iterator<Item = Id>) -> Self {
        let mut origins = Self::new();
        let renumbered = Origin::fresh();
        for (id, index) in ids.zip(0..) {
            let is_kept = id.index == index && id.origin != Origin::UNKNOWN;
            origins.inherit(index + 1, if is_kept { id.origin } else { renumbered });
        }
        origins
    }

    /// For a copy of a model that has `count` slots.
    pub fn forked(&self, count: u32) -> Self {
        let mut origins = self.clone();
        origins.inherit(count, self.own);
        origins.own = Origin::fresh();
        origins
    }

    /// Gives this origin to the instances below `end` that have inherited none.
    fn inherit(&mut self, end: u32, origin: Origin) {
        let runs = Arc::make_mut(&mut self.inherited);
        match runs.last_mut() {
            Some(last) if last.end == end || last.origin == origin => last.end = end,
            _ => runs.push(Run { end, origin }),
        }
    }

    /// The id of the instance at an index.
    #[inline]
    pub fn id(&self, index: u32) -> Id {
        let at = self.inherited.partition_point(|run| run.end <= index);
        let origin = self.inherited.get(at).map_or(self.own, |run| run.origin);
        Id { index, origin }
    }

    /// Whether the id is known to be of an instance of another model.
    pub fn is_foreign(&self, id: Id) -> bool {
        !self.id(id.index).origin.agrees_with(id.origin)
    }
}
