//! What PSE001 and QTY001 share: the standard's sets, and the objects that may have them.
//!
//! Names and members are checked by `concepts::sets`, and who may have a set by `concepts::placement`.

use super::rule::prelude::*;
use crate::check::concepts::placement;
use crate::check::concepts::sets::{self, Scope};

/// Checks the sets of one entity whose names have this prefix.
pub(super) fn check(run: &mut Run<'_, '_>, entity: &'static str, prefix: &'static str) {
    for finding in sets::findings(run.model, Scope::Normative(entity, prefix)) {
        run.add(finding);
    }
    for object in run.all("IfcObjectDefinition") {
        for fault in placement::strict_faults(object, entity, prefix) {
            run.fail(object, fault);
        }
    }
}
