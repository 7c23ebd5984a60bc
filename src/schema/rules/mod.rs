//! The rules, functions and derived attributes of each release's EXPRESS schema.
//!
//! | File | Holds |
//! |---|---|
//! | `generated/` | each of them as the text of a tree, once for all the releases that have it alike |
//! | `declared.rs` | the types of those trees, with the EXPRESS that each stands for |
//! | `link.rs`, `bodies.rs` | the step from one release's trees to its program |
//! | `program.rs` | the program, which `check/express/evaluator` runs |
//! | `listing.rs` | the public view of a rule |

mod bodies;
mod declared;
mod link;
pub(super) mod listing;
mod program;

pub(crate) use declared::Operator;
pub(crate) use program::{
    Access, FunctionId, Kind, Member, Node, NodeId, Program, Query, Rule, Run, Slot, Unique,
};

use super::notation;
use super::release::{PerRelease, Release};
use super::tables::{EntityId, Tables};

impl Program {
    pub fn of(release: Release) -> &'static Self {
        static PROGRAMS: PerRelease<Program> = PerRelease::new();
        PROGRAMS.get(release, link::program)
    }
}

/// Whether the entity has a derived attribute of this name.
pub(crate) fn derives(tables: &Tables, entity: EntityId, attribute: &str) -> bool {
    let derived = Program::of(tables.release).derived;
    derived
        .iter()
        .any(|(owner, name)| tables.is_a(entity, *owner) && *name == attribute)
}
