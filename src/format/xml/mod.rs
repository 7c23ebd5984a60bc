//! ifcXML, in the IFC4 layout and in the Part 28 layout.
//!
//! ```text
//!  bytes ─▶ tokenizer ─▶ Chunk ─▶ read ─▶ Model ─▶ write ─▶ bytes
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `tokenizer` | cuts the input into pieces that can be tokenized one at a time |
//! | `pass` | turns one piece into tokens, and checks that it is well-formed |
//! | `tag` | splits a start tag into its name and attributes |
//! | `chunk` | a piece with its tokens, and the views through which it is read |
//! | `long_list` | takes millions of numbers out of a tag as they come |
//! | `pipeline` | runs the tokenizer beside whoever takes the chunks |
//! | `namespaces` | the prefixes in scope |
//! | `escape`, `markup` | XML's rules for characters and names, and for what is no element |
//! | `read`, `write` | tokens to a model, and a model to text |
//! | `header` | the header's fields, for both of those |
//! | `tree` | tokens to a plain tree, for XML that is not ifcXML |
//!
//! Only `read`, `write`, `header` and `long_list` know anything of IFC.

pub(crate) mod chunk;
pub(crate) mod escape;
pub(crate) mod header;
pub(crate) mod long_list;
pub(crate) mod markup;
pub(crate) mod namespaces;
mod pass;
pub(crate) mod pipeline;
pub(crate) mod read;
mod tag;
pub(crate) mod tokenizer;
pub(crate) mod tree;
pub(crate) mod write;

/// The namespace of `xsi:type` and `xsi:nil`.
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The namespace of ISO 10303-28, which has the root and the common declarations of IFC2X3.
pub(crate) const PART28: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";

/// The namespace that we give a prefix which kept XML uses and nobody declared.
pub(crate) fn stand_in_namespace(prefix: &str) -> String {
    // In hexadecimal, a prefix such as `ifc4` cannot be taken for a clue to the release.
    prefix
        .bytes()
        .fold("urn:undeclared-prefix:".into(), |uri, byte| {
            format!("{uri}{byte:02x}")
        })
}
