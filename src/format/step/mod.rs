//! STEP (ISO 10303-21), the usual `.ifc` file.

mod header;
pub(crate) mod kept;
mod lines;
mod parameters;
pub(crate) mod read;
mod repairs;
mod sections;
mod statements;
mod strings;
pub(crate) mod write;
