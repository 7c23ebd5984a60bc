//! The library's tests, in one binary so that they link once.

mod support;

mod archives;
mod concepts;
mod damage;
mod describe;
mod diff;
mod diff_identity;
mod files;
mod fragments;
mod fuzz_finds;
mod instance_serde;
mod json;
mod limits;
mod model_views;
mod navigation;
mod policy;
mod projections;
mod releases;
mod repairs;
mod round_trips;
mod saving;
mod step;
mod step_syntax;
mod table_links;
mod tables;
mod units;
mod validation;
mod verdicts;
mod xml_layouts;
mod xml_prefixes;
mod xml_references;
mod xml_syntax;
mod xml_values;
mod xml_writing;
mod xsd;
