//! Reading the official XSDs, writing ours, and comparing the two.
//!
//! `read` takes from an official XSD only where each attribute goes. `write` makes a whole XSD from
//! that and EXPRESS, and `compare` holds it against the official one, which shows that the tables
//! have lost nothing of the layout.

pub mod compare;
mod node;
pub mod read;
pub mod repairs;
pub mod scaffold;
pub mod write;
