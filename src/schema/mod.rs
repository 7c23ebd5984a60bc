//! What each release of IFC declares: entities, attributes and types.
//!
//! ```
//! let engine = ifcxml::Release::Ifc4.entity("IfcEngine").unwrap();
//! assert!(engine.is_a("IfcEnergyConversionDevice"));
//! assert_eq!(engine.attributes().last().unwrap().name(), "PredefinedType");
//! ```

mod entity;
pub(crate) mod release;
pub(crate) mod tables;
mod types;

#[rustfmt::skip]
mod generated {
    pub mod ifc2x3;
    pub mod ifc4;
    pub mod ifc4_add1;
    pub mod ifc4_final;
    pub mod ifc4x1;
    pub mod ifc4x2;
    pub mod ifc4x3;
}

pub use crate::validate::rules::listing::Rule;
pub use entity::{Attribute, Entity, Inverse};
pub use tables::Collection;
pub use types::{Aggregate, Type, TypeKind};
