//! An object's predefined type, read leniently: what is not stated contradicts nothing.

use crate::model::Instance;

/// A literal that says something.
pub(super) fn stated(literal: Option<&str>) -> Option<&str> {
    literal.filter(|literal| *literal != "NOTDEFINED")
}

/// Whether an object may be of this predefined type. One that states none may be of any.
pub(crate) fn may_be(object: Instance<'_>, predefined_type: &str) -> bool {
    let literals =
        [Some(object), object.type_object()].map(|owner| stated(owner?.text("PredefinedType")));
    let mut all = literals
        .into_iter()
        .chain([stated(object.predefined_type())])
        .flatten()
        .peekable();
    all.peek().is_none() || all.any(|literal| literal.eq_ignore_ascii_case(predefined_type))
}
