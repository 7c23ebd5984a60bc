//! STEP (ISO 10303-21), the usual `.ifc` file.

mod header;
mod parameters;
pub(crate) mod read;
mod statements;
mod strings;
pub(crate) mod write;

pub(crate) use header::is_header_statement;
pub(crate) use statements::is_one_statement;
