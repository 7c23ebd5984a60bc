//! ifcXML, in the IFC4 layout and in the Part 28 layout.

mod chunk;
pub(crate) mod escape;
mod header;
pub(crate) mod read;
mod tag;
pub(crate) mod tokenizer;
pub(crate) mod tree;
pub(crate) mod write;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// What the XSDs allow on the element around the instances.
pub(crate) const CONTAINER_ATTRIBUTES: [&str; 5] = ["id", "express", "configuration", "edo", "description"];
