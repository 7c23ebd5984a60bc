//! The fields of one instance.

use super::layout::key;
use super::value::Stored;
use crate::schema::tables::MAX_ATTRIBUTES;

/// The fields of a record, as keys and values.
///
/// It ends at [`key::END`], or at the end of the bytes for a record that is still in an encoder.
#[derive(Clone, Copy)]
pub(crate) struct Record<'t>(pub(crate) &'t [u8]);

impl<'t> Iterator for Record<'t> {
    type Item = (u8, Stored<'t>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (key, rest) = self.0.split_first().filter(|(key, _)| **key != key::END)?;
        self.0 = &rest[Stored(rest).size()..];
        Some((*key, Stored(rest)))
    }
}

impl<'t> Record<'t> {
    /// The first field with this key; unset if there is none.
    #[inline]
    pub fn get(mut self, position: usize) -> Stored<'t> {
        self.find(|(key, _)| usize::from(*key) == position)
            .map_or(Stored::UNSET, |(_, value)| value)
    }

    /// The attributes that have a field, with their positions, in the order of the tape.
    pub fn attributes(self) -> impl Iterator<Item = (usize, Stored<'t>)> {
        self.map(|(key, value)| (usize::from(key), value))
            .filter(|(key, _)| *key < MAX_ATTRIBUTES)
    }

    /// The fields that are neither attributes nor the id: what was kept without being understood.
    pub fn extras(self) -> impl Iterator<Item = (u8, Stored<'t>)> {
        self.filter(|(key, _)| *key > key::NAME)
    }

    /// Fills `values` with the attributes by position, and says whether there are extras too.
    ///
    /// One pass serves them all, where [`get`](Self::get) takes a pass for each. `values` must be no
    /// longer than `MAX_ATTRIBUTES`.
    #[inline]
    pub fn spread(self, values: &mut [Stored<'t>]) -> bool {
        values.fill(Stored::UNSET);
        let mut has_extras = false;
        for (key, value) in self {
            if let Some(slot) = values.get_mut(usize::from(key)) {
                *slot = value;
            }
            has_extras |= key > key::NAME;
        }
        has_extras
    }
}
