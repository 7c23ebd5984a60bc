//! The generated types. They are slow to compile, so their tests are a binary of their own.

#[path = "../library/support/mod.rs"]
#[allow(dead_code, unused_imports)]
mod support;

#[path = "../../examples/build_model.rs"]
#[allow(dead_code)]
mod build_model;

#[cfg(feature = "builders")]
mod building;
mod conversions;
mod documents;
mod editing;
mod entity_pages;
mod fragments;
mod other_models;
mod projections;
mod serde_forms;
mod std_traits;
mod whole_schema;
mod xml_serde;
