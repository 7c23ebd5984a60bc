//! The library's tests, in one binary so that they link once.

mod support;

mod concepts;
mod describe;
mod diff;
mod files;
mod fuzz_finds;
mod json;
mod limits;
mod model_views;
mod navigation;
mod policy;
mod round_trips;
mod step;
mod tables;
mod validation;
mod xml_layouts;
mod xml_references;
mod xml_values;
mod xml_writing;
