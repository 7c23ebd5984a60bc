//! STEP (ISO 10303-21), the usual `.ifc` file.
//!
//! | Module | Job |
//! |---|---|
//! | [`blocks`] | cuts the input into pieces for several cores |
//! | [`lines`] | takes line breaks out of the input, and remembers where they were |
//! | [`statements`] | cuts the input at semicolons, and gives a cursor over each statement |
//! | [`strings`] | the escapes in strings, both ways |
//! | [`read`] | parses statements straight into the tape's form, with no tokens in between |
//! | [`kept`] | has the reader judge STEP text that another format carried |
//! | [`write`](mod@write) | writes a model |

mod blocks;
pub(crate) mod kept;
mod lines;
pub(crate) mod read;
mod statements;
mod strings;
pub(crate) mod write;

/// The implementation level that nearly every header states. A model holds it as none.
const USUAL_LEVEL: &str = "2;1";
