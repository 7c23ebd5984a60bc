//! The generated types. They are slow to compile, so their tests are a binary of their own.

#[path = "../library/support/mod.rs"]
#[allow(dead_code, unused_imports)]
mod support;

#[path = "../../examples/build_model.rs"]
#[allow(dead_code)]
mod build_model;

#[cfg(all(feature = "builders", feature = "sets"))]
#[path = "../../examples/plant_room.rs"]
#[allow(dead_code)]
mod plant_room;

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
#[cfg(feature = "sets")]
mod standard_sets;
mod std_traits;
mod whole_schema;
mod xml_serde;
