//! Reads, writes and validates ifcXML, and converts between it and the other forms of IFC.
//!
//! A [`Model`] holds any release from IFC2X3 to IFC4X3, read from ifcXML, STEP, JSON or ifcZIP.
//! The Serde types in the modules `ifc4`, `ifc2x3`, `ifc4x2` and `ifc4x3`, each behind the feature
//! of its name, are copies of its instances that you can change and put back. If IFC is new to you, start
//! with `docs/tutorial.md`, which is in the crate's source.
//!
//! ```
//! # #[cfg(not(feature = "ifc4"))] fn main() {}
//! # #[cfg(feature = "ifc4")] fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let text = std::fs::read_to_string("testdata/plant-room.ifcxml")?;
//! # let home = std::env::current_dir()?;
//! # let directory = tempfile::tempdir()?;
//! # std::env::set_current_dir(&directory)?;
//! # std::fs::write("plant.ifcxml", &text)?;
//! use ifcxml::Model;
//! use ifcxml::ifc4::{self, AnyIfcEnergyConversionDevice, IfcEngine, IfcEngineTypeEnum};
//!
//! let mut model = Model::open("plant.ifcxml")?;          // any release, format or encoding
//! println!("{} instances", model.len());
//!
//! let engines = model.all::<IfcEngine>().collect::<Result<Vec<_>, _>>()?;
//! for (id, mut engine) in engines {
//!     engine.predefined_type = Some(IfcEngineTypeEnum::UserDefined);
//!     engine.object_type = Some("Stirling".into());
//!     model.set(id, &engine)?;                           // also get(id), insert(&value), remove(id)
//! }
//! let devices = model.all::<AnyIfcEnergyConversionDevice>().count();   // a substitution group
//!
//! for finding in model.validate().findings() {
//!     println!("{finding}");
//! }
//! model.save("plant.out.ifcxml")?;
//!
//! // The whole document as one derived type, in the manner of serde_json.
//! let document: ifc4::IfcXml = ifcxml::from_str(&text)?;
//! let text = ifcxml::to_string(&document)?;
//! # assert_eq!(devices, 4);
//! # assert!(text.contains("Genset engine") && std::fs::read_to_string("plant.out.ifcxml")?.contains("Stirling"));
//! # Ok(std::env::set_current_dir(home)?) }
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | read and write, with control over repairs and losses | [`Model::open_with`], [`Model::save_with`], [`Policy`] |
//! | read and write one element, alone or with instances nested in it | [`from_str`], [`to_string`], [`Fragment`] |
//! | walk a model of any release without the types | [`Model::instances_of`], [`Instance`], [`Value`] |
//! | read attributes, properties and storeys into a struct of your own | [`Model::project`], [`with`]; [`ReadOptions::geometry`] |
//! | change a model of any release | [`Model::set_attribute`], [`Model::set_property`], [`Model::remove_deep`], [`Model::create`] |
//! | build a model with the types | [`Model::add`]; with the feature `builders`, each struct's `new` |
//! | read and write a property set as a struct | [`Model::property_set`], [`Model::set_property_set`]; with the feature `sets`, a typed module's `sets` |
//! | connect equipment, and follow a system | [`Model::add_port`], [`Model::connect`], [`Instance::trace_downstream`] |
//! | cut a part out, or copy one in | [`Selection`], [`Model::extract`], [`Model::import`] |
//! | combine, cut and tidy whole models | [`Model::merge`], [`Model::split`], [`Model::clean`], [`Model::convert_length_unit`], [`Georeference`] |
//! | validate | [`Model::validate`], [`validate_xsd`], [`Model::validate_concepts`], [`ModelView`]; with the features `ids` and `report`, `Ids` and `Report` |
//! | check buildingSMART's rules, or move to a newer release | with the features of those names, `Model::validate_normative` and `Model::migrate` |
//! | export tables, or compare models | [`Table`], [`Model::diff`] |
//! | take edits back from a workbook or CSV | with the feature `spreadsheets`, `Sheet` and `Model::apply` |
//! | look up the standard | [`schema`], [`Description`] |

// The command names the library as any other program does.
#[cfg(feature = "cli")]
extern crate self as ifcxml;

mod atomic;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
mod describe;
mod diff;
mod edit;
mod error;
mod format;
mod interrupt;
mod limits;
#[cfg(feature = "migrate")]
mod migrate;
mod model;
mod moment;
mod parallel;
mod query;
pub mod schema;
#[cfg(feature = "spreadsheets")]
mod sheet;
mod sort;
mod text;
mod typed;

pub use atomic::discard_unfinished_saves;
#[cfg(feature = "ids")]
pub use check::ids::Ids;
pub use check::mvd::ModelView;
#[cfg(feature = "report")]
pub use check::report::{Report, ReportFormat};
pub use check::xsd::{validate_xsd, validate_xsd_file, validate_xsd_with};
pub use check::{
    Finding, FindingKind, FindingStatus, RuleNames, Severity, Tally, Validation, validate_value,
};
pub use describe::Description;
pub use diff::{Change, ChangeKind, DiffOptions};
#[cfg(feature = "spreadsheets")]
pub use edit::{Applied, ApplyOptions, CellChange, CellRefusal};
pub use edit::{CleanOptions, LengthUnit, NewValue, Part};
pub use error::{Error, ErrorKind, Result};
pub use format::options::{Policy, ReadOptions, WriteOptions};
pub use interrupt::interruptible;
pub use limits::Limits;
pub use model::warning::{Outcome, Place, Warning, WarningKind};
pub use model::{Binary, Format, GlobalId, Header, Id, Instance, List, Model, Typed, Value};
pub use parallel::{set_thread_limit, thread_limit};
pub use query::georeference::Georeference;
pub use query::table::{Table, TableColumn, TableFormat, TableWriter};
pub use query::units::Unit;
pub use query::{Property, PropertyValue, Selection};
pub use schema::release::Release;
#[cfg(feature = "spreadsheets")]
pub use sheet::{Sheet, SheetCell};
pub use typed::with;
pub use typed::{
    Bounded, Document, EntityType, Fragment, FromXml, Logical, Ref, ValueType, WholeDocument,
    Within, XmlRoot, from_reader, from_str, to_string, to_writer,
};

#[cfg(all(feature = "ifc2x3", not(test)))]
pub use typed::generated::ifc2x3;
#[cfg(all(feature = "ifc4", not(test)))]
pub use typed::generated::ifc4;
#[cfg(all(feature = "ifc4x2", not(test)))]
pub use typed::generated::ifc4x2;
#[cfg(all(feature = "ifc4x3", not(test)))]
pub use typed::generated::ifc4x3;

/// Brings the `iter` of the generated enumerations into scope.
pub use strum::IntoEnumIterator;

/// Runs the examples in the manual as tests.
#[cfg(all(doctest, feature = "ifc4"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/cookbook.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/projections.md")]
#[doc = include_str!("../docs/without-geometry.md")]
#[doc = include_str!("../docs/editing.md")]
#[doc = include_str!("../docs/whole-models.md")]
#[doc = include_str!("../docs/georeferencing.md")]
#[doc = include_str!("../docs/serde.md")]
#[doc = include_str!("../docs/systems.md")]
struct Manual;

/// The same for the pages that need more than the default features.
#[cfg(all(doctest, feature = "ifc4", feature = "builders", feature = "sets"))]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/authoring.md")]
#[doc = include_str!("../docs/property-sets.md")]
struct AuthoringManual;
