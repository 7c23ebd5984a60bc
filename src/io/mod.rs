//! Files and streams: telling formats apart, encodings, ifcZIP and atomic saves.

mod archive;
mod atomic;
mod duplicate_names;
mod encoding;
mod load;
mod read_back;
mod release;
mod save;
mod sniff;

pub use atomic::discard_unfinished_saves;
pub(crate) use atomic::replace_file;
pub(crate) use encoding::decode;
