//! The library's tests, in one binary so that they link once.

mod support;

mod files;
mod json;
mod limits;
mod navigation;
mod policy;
mod round_trips;
mod step;
mod validation;
mod xml_layouts;
mod xml_references;
mod xml_values;
mod xml_writing;
