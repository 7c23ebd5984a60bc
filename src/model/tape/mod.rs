//! The tape: the bytes in which a model keeps its instances, and the views that read them.
//!
//! No value has an allocation of its own. The [`Encoder`](super::encoder::Encoder) writes the bytes,
//! the [`Store`](super::store::Store) holds them, and every view here is a slice that is cheap to copy.
//!
//! # Records
//!
//! An instance is a [`Record`]: a series of fields, each a key byte and a value, closed by
//! [`key::END`]. Fields come in any order. An unset attribute has no field, or an `UNSET` value.
//!
//! | Key | Field |
//! |---|---|
//! | 0 to 31 | the attribute at that position |
//! | 32 | the id, where that is not `i` and a number |
//! | 33, 34, 35 | kept XML attributes, a kept XML child, a surplus STEP parameter; these may repeat |
//! | 128 + n | a listing under inverse n that is kept on its owner; these may repeat |
//! | 255 | the end; no value follows |
//!
//! # Values
//!
//! A value is a tag byte and its payload. Numbers are little-endian and unaligned, and the figures
//! in brackets are bytes.
//!
//! | Tag | Name | Payload |
//! |---|---|---|
//! | 0 to 3 | `UNSET`, `FALSE`, `TRUE`, `UNKNOWN` | none |
//! | 4 | `NIL` | entity (2) |
//! | 5 | `REAL` | the bits of a double (8) |
//! | 6 | `LITERAL` | enumeration (2), literal (1) |
//! | 7 | `REFERENCE` | instance index (4) |
//! | 8 | `LINKED` | instance index (4), unused (2) |
//! | 9, 10 | `BY_NUMBER`, `BY_NAME` | the id's number, or its index in the store's names (4), stated entity (2) |
//! | 11, 12 | `TEXT`, `BINARY` | a string |
//! | 13 to 16 | `KEPT_LITERAL`, `KEPT_TEXT`, `KEPT_XML`, `KEPT_STEP` | a string |
//! | 17 | `TYPED` | type (2), a value |
//! | 18 | `ROWS` | row width (4), a short or long list |
//! | 19 | `ANNOTATED` | a `KEPT_XML` of attributes, a `KEPT_XML` of content, a value that is not annotated |
//! | 20, 21 | `SHORT_LIST`, `SHORT_PLAIN_LIST` | size of the items (1), count (1), the items |
//! | 22, 23 | `LONG_LIST`, `LONG_PLAIN_LIST` | size of the items (4), count (4), the items |
//! | 24 + n | `POSITIVE` | the integer (n, from 0 to 8) |
//! | 33 + n | `NEGATIVE` | the integer with its bits inverted (n, from 0 to 8) |
//! | 64 + 8 × scale + n | `DECIMAL` | twice the digits, plus 1 if negative (n, from 0 to 7) |
//!
//! A string is its length (1) and then UTF-8. From 255 bytes on, it is 255, the length (4) and UTF-8.
//! A list states its size so that it can be stepped over, and a plain list holds no reference, so
//! linking never looks inside one. That spares it most of a model's geometry. A list that is being
//! [edited](super::long_lists) has spare `UNSET` bytes after its items, so only its count says where they end.
//!
//! `IFCCARTESIANPOINT((0.,-1.5))` is this record:
//!
//! ```text
//! 0    21 3 2                      64    73 31       255
//! key  a plain list: 3 bytes, 2    0.    -15 ÷ 10    end
//! ```
//!
//! # Corruption
//!
//! The tape is never loaded from a file: only the encoder writes it. So a byte that is no tag, a
//! payload that is cut short or text that is not UTF-8 is a bug in this crate, whatever the input
//! was. Debug builds assert against each; release builds do not pay for the checks.

mod annotation;
mod bytes;
pub(super) mod layout;
mod record;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use annotation::Annotation;
pub(crate) use bytes::text;
pub(crate) use layout::key;
pub(crate) use record::Record;
pub(crate) use value::{Entry, Item, Items, Kept, Stored, Target};
