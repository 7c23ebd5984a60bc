//! Files and streams: the formats, telling them apart, encodings, loading and saving.

pub(crate) mod encoding;
mod json;
mod load;
pub(crate) mod options;
mod read_back;
mod release;
mod save;
mod sniff;
mod step;
pub(crate) mod xml;
mod zip;
