//! STEP (ISO 10303-21), the usual `.ifc` file.

mod header;
mod kept;
mod lines;
mod parameters;
pub(crate) mod read;
mod repairs;
mod sections;
mod statements;
mod strings;
pub(crate) mod write;

pub(crate) use kept::{is_header_statement, is_parameter, is_statement_of};
