//! What the reader remembers about the elements that are open.
//!
//! These types are all that the reader's parts share, besides the reader itself.

use crate::model::document::FragmentPlace;
use crate::model::encoder::OpenList;
use crate::model::tape::Target;
use crate::schema::tables::{AggregateRow, EntityId, MAX_ATTRIBUTES, Tables, Ty};

/// What the children of an open element are.
pub(super) enum Frame {
    /// The root of the Part 28 layout.
    Envelope,
    /// The header's fields.
    Header,
    /// Top-level instances.
    Container,
    /// The attributes and inverses of the innermost [`OpenInstance`].
    Instance,
    /// The one child of an element that wraps a value.
    Wrapper(Wrapper),
    /// The items of a list.
    List(List),
    /// The members of this inverse of the current instance.
    Inverse(u8),
    /// Part of a fragment that is kept as text.
    Kept,
    /// Nothing that a model holds, such as the `express` element's content.
    Ignored,
}

/// An open element that holds one value as its child.
pub(super) struct Wrapper {
    pub ty: Ty,
    /// The child has come. Any further one is kept as unknown.
    pub is_filled: bool,
}

/// An open element whose children are the items of a list.
pub(super) struct List {
    pub open: OpenList,
    pub aggregate: &'static AggregateRow,
    /// The children so far.
    pub count: u32,
    /// Where its items' positions start on the reader's stack of them.
    pub first_position: usize,
    /// For a list of lists: its children are the rows, not the items of all rows in one run.
    pub has_row_elements: bool,
    /// For a list of lists: the length of a row, if `arraySize` or the schema gives it.
    pub width: Option<u32>,
}

/// An instance whose element has not ended. It has its slot in the store, and no record yet.
pub(super) struct OpenInstance {
    /// `None` for geometry that is passed over.
    pub index: Option<u32>,
    pub entity: EntityId,
    pub parent: Parent,
    /// Where its part of the reader's `fields` starts. It runs to the end, or to that of an
    /// instance nested in it.
    pub fields_start: usize,
    /// The same in `extras`.
    pub extras_start: usize,
    /// One bit for each attribute that has been given.
    pub seen: u32,
    /// The attribute being read.
    pub position: Option<u8>,
    /// A list of lists came flat, and other attributes must tell its width.
    pub has_flat_rows: bool,
}

// `seen` has a bit for every position.
const _: () = assert!(MAX_ATTRIBUTES <= u32::BITS as usize);

impl OpenInstance {
    #[inline]
    pub fn has_seen(&self, position: usize) -> bool {
        self.seen >> position & 1 == 1
    }

    /// Ends a message: " in IfcWall.Name".
    pub fn context(&self, tables: &Tables) -> String {
        let entity = tables.entity(self.entity).name;
        match self.position {
            Some(position) => format!(
                " in {entity}.{}",
                tables.attribute(self.entity, position.into()).name
            ),
            None => format!(" in {entity}"),
        }
    }
}

/// Where an instance stands.
#[derive(Clone, Copy)]
pub(super) enum Parent {
    Document,
    /// It is a value, or an item of one.
    Value,
    /// It is the one item of a list that has no element of its own.
    BareList,
    /// It is under this inverse of the current instance.
    Inverse(u8),
}

impl Parent {
    /// Where an element goes that stands in this place and is not understood.
    pub fn destination(self) -> Destination {
        match self {
            Self::Document => Destination::Document(FragmentPlace::Body),
            Self::Value | Self::BareList => Destination::Value,
            Self::Inverse(inverse) => Destination::Listing(inverse),
        }
    }
}

/// Where a fragment goes once it is complete.
#[derive(Clone, Copy, Default)]
pub(super) enum Destination {
    Document(FragmentPlace),
    /// An extra child of the current instance.
    #[default]
    Child,
    /// In place of a value or list item.
    Value,
    /// Under this inverse of the current instance.
    Listing(u8),
    /// The fragment is the content of this reference.
    Reference {
        target: Target,
        entity: EntityId,
        parent: Parent,
    },
}
