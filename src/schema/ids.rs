//! The numbers by which the tables, the tape and the rules refer to what a release declares.
//!
//! A number means something only in one release's [`Tables`](super::tables::Tables), and no file
//! format stores one.

/// Declares the type of the indices into one table.
macro_rules! row_number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u16);

        impl $name {
            /// The number of a row that is being linked. The last `u16` is kept for "none".
            pub(in crate::schema) fn at(index: usize) -> Self {
                assert!(index < usize::from(u16::MAX), "a release has too many rows");
                Self(index as u16)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// Adds what a number needs in order to lie on the tape.
macro_rules! stored_on_tape {
    ($name:ident) => {
        impl $name {
            /// No row. It stands in for an `Option`, which would double the size.
            pub const NONE: Self = Self(u16::MAX);

            pub const fn from_bits(bits: u16) -> Self {
                Self(bits)
            }

            pub const fn to_bits(self) -> u16 {
                self.0
            }

            /// The number, unless it is [`NONE`](Self::NONE).
            pub fn known(self) -> Option<Self> {
                (self != Self::NONE).then_some(self)
            }
        }
    };
}

pub(super) use row_number;

row_number! {
    /// An entity. They are numbered in preorder of the inheritance tree, so an entity's subtypes
    /// are the range after it.
    EntityId
}
stored_on_tape!(EntityId);

impl EntityId {
    /// Every release has one, so it serves where any entity will do.
    pub const FIRST: Self = Self(0);
}

row_number! {
    /// A defined type, an enumeration or a select.
    TypeId
}
stored_on_tape!(TypeId);

row_number! {
    /// An explicit attribute where it is declared. Its position in an entity is another thing.
    AttributeId
}

row_number! {
    /// An inverse attribute where it is declared.
    InverseId
}

row_number! {
    /// A list, set, bag or array, with its bounds and the type of its items.
    AggregateId
}

impl AggregateId {
    /// For a shape that says only that a value is some aggregate.
    pub const ANY: Self = Self(0);
}
