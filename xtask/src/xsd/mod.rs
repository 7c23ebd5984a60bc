//! Reading the official XSDs, writing ours, and comparing the two.

pub mod compare;
pub mod read;
pub mod repairs;
mod scaffold;
pub mod write;
