//! Reads, writes and validates ifcXML, and converts between it and the other forms of IFC.

mod error;
mod io;
mod json;
mod model;
mod navigate;
mod options;
mod parallel;
pub mod schema;
mod step;
mod text;
mod typed;
mod validate;
mod warning;
mod xml;

pub use error::{Error, ErrorKind, Result};
pub use model::{Binary, Header, Id, Instance, List, Model, Typed, Value};
pub use navigate::{Property, PropertyValue};
pub use options::{Format, Limits, Policy, ReadOptions, WriteOptions};
pub use schema::release::Release;
pub use typed::{
    Document, EntityType, GlobalId, Logical, Ref, WholeDocument, Within, from_reader, from_str, to_string,
    to_writer,
};
pub use validate::{Finding, FindingKind, Severity, Validation};
pub use warning::{Outcome, Place, Warning, WarningKind};

#[cfg(feature = "ifc2x3")]
pub use typed::generated::ifc2x3;
#[cfg(feature = "ifc4")]
pub use typed::generated::ifc4;
#[cfg(feature = "ifc4x2")]
pub use typed::generated::ifc4x2;
#[cfg(feature = "ifc4x3")]
pub use typed::generated::ifc4x3;

/// Brings the `iter` of the generated enumerations into scope.
pub use strum::IntoEnumIterator;
