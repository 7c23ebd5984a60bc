//! The numbers by which the tables, the tape and the rules refer to what a release declares.
//!
//! A number means something only in one release's [`Tables`](super::tables::Tables), and is never
//! stored in a file.

macro_rules! row_number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u16);

        impl $name {
            /// No row. It stands in for an `Option`, which would double the size, here and on the tape.
            pub const NONE: Self = Self(u16::MAX);

            pub const fn from_bits(bits: u16) -> Self {
                Self(bits)
            }

            pub const fn to_bits(self) -> u16 {
                self.0
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The number, unless it is [`NONE`](Self::NONE).
            pub fn known(self) -> Option<Self> {
                (self != Self::NONE).then_some(self)
            }
        }
    };
}

row_number! {
    /// An entity. They are numbered in preorder of the inheritance tree, so an entity's subtypes
    /// are the range after it.
    EntityId
}

impl EntityId {
    /// Every release has one, so it serves where any entity will do.
    pub const FIRST: Self = Self(0);
}

row_number! {
    /// A defined type, an enumeration or a select.
    TypeId
}
