//! Changes that know what instances mean, and work alike in every release.
//!
//! | Module | Job |
//! |---|---|
//! | `value`, `serialized`, `attributes` | what a user gives, and checking it against the schema; new instances |
//! | `properties`, `new_property`, `property_value`, `unsharing` | setting one object's property, and nobody else's |
//! | `set_structs`, `struct_members`, `from_si` | the same for each field of a struct, whose measures are in SI |
//! | `relating`, `project`, `si_units` | aggregating, containing, nesting, typing and grouping; a new project, and its units |
//! | `ports`, `constituents`, `classifying` | adding and connecting ports; an object's materials and codes |
//! | `removal`, `placements` | removing an object with what only it uses, and leaving others in place |
//! | `closure`, `extract` | all that some objects need, and that as a model of its own |
//! | `import/` | the same, copied into another model |
//! | `split`, `merge/` | a model for each storey; all of one model added to another |
//! | `rescale/`, `shift`, `left_behind` | for those: other units, other coordinates, and the notice of what a copy lacks |
//! | `length_unit`, `georeferencing` | a model's own unit, and its place on the map |
//! | `clean/`, `change_entity` | purging, anonymising and mending GlobalIds; making a proxy a pump |
//! | `apply/` | setting attributes and properties from the cells of a sheet |
//! | `roles` | which references use their target, and which only describe it |
//! | `watch` | refusing a change that leaves a neighbour invalid |
//!
//! Each public call runs in [`Model::atomically`](crate::model::Model::atomically), or takes one step
//! only, so one that fails leaves the model as it was. A call takes time for what it touches, and not
//! for the size of the model, once the model's indices are built.

#[cfg(feature = "spreadsheets")]
mod apply;
mod attributes;
mod change_entity;
mod classifying;
mod clean;
mod closure;
mod constituents;
mod extract;
mod from_si;
mod georeferencing;
mod import;
mod left_behind;
mod length_unit;
mod merge;
mod new_property;
mod placements;
mod ports;
mod project;
mod properties;
mod property_value;
mod relating;
mod removal;
mod rescale;
mod roles;
mod serialized;
mod set_structs;
mod shift;
mod si_units;
mod split;
mod struct_members;
mod unsharing;
mod value;
mod watch;

#[cfg(feature = "spreadsheets")]
pub use apply::{Applied, ApplyOptions, CellChange, CellRefusal};
pub use clean::CleanOptions;
pub use project::LengthUnit;
pub use split::Part;
pub use value::NewValue;
