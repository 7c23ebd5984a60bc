//! ifcXML, in the IFC4 layout and in the Part 28 layout.

mod chunk;
pub(crate) mod escape;
mod header;
mod markup;
pub(crate) mod read;
mod tag;
pub(crate) mod tokenizer;
pub(crate) mod tree;
pub(crate) mod write;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The namespace that we give a prefix which kept XML uses and nobody declared.
pub(crate) fn stand_in_namespace(prefix: &str) -> String {
    // In hexadecimal, a prefix such as `ifc4` cannot be taken for a clue to the release.
    prefix
        .bytes()
        .fold("urn:undeclared-prefix:".into(), |uri, byte| {
            format!("{uri}{byte:02x}")
        })
}
