//! Reads, writes and validates ifcXML, and converts between it and the other forms of IFC.

mod error;
mod io;
mod json;
mod model;
mod options;
mod parallel;
pub mod schema;
mod step;
mod text;
mod warning;
mod xml;

pub use error::{Error, ErrorKind, Result};
pub use model::{Binary, Header, Id, Instance, List, Model, Typed, Value};
pub use options::{Format, Limits, Policy, ReadOptions, WriteOptions};
pub use schema::release::Release;
pub use warning::{Outcome, Place, Warning, WarningKind};
