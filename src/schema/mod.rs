//! What each release of IFC declares: entities, attributes and types.
//!
//! ```
//! let engine = ifcxml::Release::Ifc4.entity("IfcEngine").unwrap();
//! assert!(engine.is_a("IfcEnergyConversionDevice"));
//! assert_eq!(engine.attributes().last().unwrap().name(), "PredefinedType");
//! ```

// `generated/` declares every entity and type as text. On first use, `notation.rs` reads a release's
// part of it into the types of `declared.rs`, and `link.rs` turns those into the `tables.rs` that
// drive the readers, writers and checks.
// `entity.rs` and `types.rs` are the public views of those. `rules/` does the same for EXPRESS's
// rules, and `usage/` has what the standard says beyond EXPRESS.
mod declared;
mod entity;
mod ids;
pub(crate) mod label;
mod link;
mod notation;
pub(crate) mod release;
pub(crate) mod rules;
pub(crate) mod tables;
mod types;
pub(crate) mod usage;

pub use entity::{Attribute, Entity, Inverse};
pub(crate) use release::Release;
pub use rules::listing::Rule;
pub use tables::Collection;
pub use types::{Aggregate, Type, TypeKind};
