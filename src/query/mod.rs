//! Finding what belongs to an element, the same way in every release.
//!
//! `links` names each attribute that is followed, and `relations` finds the ends of relationships.
//! The other modules each answer one question with those:
//!
//! | Module | Question |
//! |---|---|
//! | `navigation` | What is its type, container, whole, port or classification? |
//! | `network` | What is it connected to, and which systems is it in? |
//! | `stated` | Which of those does the model state, however many? |
//! | `effective`, `members`, `properties` | Which properties does it have, and with what values? |
//! | `materials` | What is it made of? |
//! | `units` | Which unit is a value in, and what is that in SI? |
//! | `placement` | Where is it? |
//! | `georeference` | Where is the model on the map? |
//! | `attachments` | What describes it by pointing at it? |
//! | `selection` | Which objects does a user mean? |
//! | `attributes` | Which attributes can a user mean, in any release? |
//! | `dates` | Which date or time is one of IFC2X3's entities for those? |
//! | `meaning` | What does a value say, as text? |
//! | `table` | All of that, for whole models, as rows |
//!
//! A model may be faulty in any way, so every walk here is bounded and survives a cycle.

pub(crate) mod attachments;
pub(crate) mod attributes;
#[cfg(test)]
mod coverage;
pub(crate) mod dates;
mod effective;
pub(crate) mod georeference;
mod links;
mod materials;
mod meaning;
pub(crate) mod members;
mod navigation;
pub(crate) mod network;
pub(crate) mod placement;
mod properties;
pub(crate) mod relations;
mod selection;
#[cfg(feature = "normative")]
mod stated;
pub(crate) mod table;
pub(crate) mod units;

pub use properties::{Property, PropertyValue};
pub(crate) use relations::Relation;
pub use selection::Selection;
