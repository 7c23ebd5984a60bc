//! Files and streams: the formats, telling them apart, encodings, loading and saving.
//!
//! There are three layers, and imports point down.
//!
//! | Layer | Module | Job |
//! |---|---|---|
//! | above | [`load`], [`save`] | the methods of `Model` that read and write |
//! | | [`sniff`] | tells the format from the first bytes |
//! | | [`zip`] | finds the model in an ifcZIP, and keeps the other entries |
//! | | [`release`] | settles the release, by reading the file again as others |
//! | | [`read_back`] | finds what a written file will not give back |
//! | formats | [`json`], [`xml`], [`step`] | a reader and a writer each |
//! | below | [`options`] | the policy, and the options of reading and writing |
//! | | [`encoding`] | turns any encoding into UTF-8 |
//! | | [`batch`] | what a writer makes of some instances, handed on before it grows large |
//! | | [`spool`] | holds a stream that must be read again |
//! | | [`word`] | searches text eight bytes at a time |
//!
//! A format can carry the kept text of those listed after it, and has their parsers check that text.
//! Every reader turns UTF-8 into a `Builder`, which the loader then links into a `Model`.

mod batch;
pub(crate) mod encoding;
mod json;
pub(crate) mod load;
pub(crate) mod options;
mod read_back;
mod release;
mod save;
mod sniff;
pub(crate) mod spool;
mod step;
mod word;
pub(crate) mod xml;
mod zip;
