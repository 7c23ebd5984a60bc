//! Files and streams: telling formats apart, encodings, ifcZIP and atomic saves.

mod archive;
mod atomic;
mod encoding;
mod load;
mod save;
mod sniff;

pub(crate) use atomic::replace_file;
pub(crate) use encoding::decode;
