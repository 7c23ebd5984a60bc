//! Model view definitions in mvdXML 1.1 and 1.2.
//!
//! A view is read once, with no model at hand, and can then check any number of models.
//!
//! | Module | Job |
//! |---|---|
//! | `grammar`, `pattern` | parse a rule's expression, and the regular expressions in it |
//! | `templates`, `selector` | cut a concept template down to the parameters that one rule uses |
//! | `read`, `lineage`, `view` | read the roots and concepts, with what those inherit, into a [`ModelView`] |
//! | `matching`, `row` | lay a selector over an instance, which gives rows of parameters |
//! | `compare` | evaluate an expression on one row |
//! | `evaluate` | decide whether a rule holds for an instance |
//! | `check` | decide which concepts apply to which instances, and report |
//!
//! Whatever cannot be checked is carried along as an `Err`, and ends as a finding. It never passes.

mod check;
mod compare;
mod evaluate;
mod grammar;
mod lineage;
mod matching;
mod pattern;
mod read;
mod row;
mod selector;
mod templates;
mod view;

pub use view::ModelView;
