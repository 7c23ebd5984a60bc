//! The library's tests, in one binary so that they link once.

mod support;

mod files;
mod json;
mod limits;
mod policy;
mod round_trips;
mod step;
mod xml_layouts;
mod xml_references;
mod xml_values;
mod xml_writing;
