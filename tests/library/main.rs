//! The library's tests, in one binary so that they link once.

mod support;

#[cfg(feature = "spreadsheets")]
mod applying;
mod archives;
mod associating;
#[cfg(feature = "ids")]
mod baseline;
mod binary_formats;
mod changing_entities;
mod cleaning;
mod concepts;
mod damage;
mod describe;
mod diff;
mod diff_identity;
mod edit_attributes;
mod edit_properties;
mod edit_sequences;
mod extracting;
mod files;
mod finding_elements;
mod fragments;
mod fuzz_finds;
mod georeferencing;
mod groups_in_copies;
#[cfg(feature = "ids")]
mod ids;
#[cfg(feature = "ids")]
mod ids_faults;
#[cfg(feature = "ids")]
mod ids_values;
mod importing;
mod instance_serde;
mod json;
mod large;
mod length_units;
mod limits;
mod merging;
#[cfg(feature = "migrate")]
mod migration;
#[cfg(feature = "migrate")]
mod migration_kept;
#[cfg(feature = "migrate")]
mod migration_meaning;
#[cfg(feature = "migrate")]
mod migration_mending;
#[cfg(all(feature = "migrate", feature = "normative"))]
mod migration_sets;
mod model_views;
mod navigation;
mod networks;
#[cfg(feature = "normative")]
mod normative;
#[cfg(feature = "normative")]
mod normative_scenarios;
mod own_rules;
mod placements;
mod policy;
mod projected_members;
mod projected_units;
mod projected_variants;
mod projections;
mod property_sets;
mod queries;
mod releases;
mod removing;
mod repairs;
#[cfg(all(feature = "ids", feature = "report"))]
mod reports;
mod round_trips;
mod saving;
mod schedule_columns;
mod selecting;
mod splitting;
mod step;
mod step_syntax;
mod strict_projections;
mod table_links;
mod tables;
mod units;
mod validation;
mod verdicts;
mod without_geometry;
mod xml_layouts;
mod xml_prefixes;
mod xml_references;
mod xml_syntax;
mod xml_values;
mod xml_writing;
mod xsd;
