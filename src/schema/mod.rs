//! What each release of IFC declares: entities, attributes and types.
//!
//! ```
//! let engine = ifcxml::Release::Ifc4.entity("IfcEngine").unwrap();
//! assert!(engine.is_a("IfcEnergyConversionDevice"));
//! assert_eq!(engine.attributes().last().unwrap().name(), "PredefinedType");
//! ```

pub(crate) mod edits;
mod entity;
mod ids;
pub(crate) mod label;
pub(crate) mod release;
pub(crate) mod rules;
pub(crate) mod tables;
mod types;
pub(crate) mod usage;

#[rustfmt::skip]
mod generated {
    pub mod ifc2x3;
    pub mod ifc4;
    pub mod ifc4_add1;
    pub mod ifc4_final;
    pub mod ifc4x1;
    pub mod ifc4x2;
    pub mod ifc4x3;
    #[allow(unused_imports)]
    pub mod ifc4x3_add1;
    #[allow(unused_imports)]
    pub mod ifc4x3_final;
    #[allow(unused_imports)]
    pub mod ifc4x3_tc1;
}

pub use entity::{Attribute, Entity, Inverse};
pub(crate) use release::Release;
pub use rules::ListedRule as Rule;
pub use tables::Collection;
pub use types::{Aggregate, Type, TypeKind};
