//! The faults that only reading could see, as findings.

use super::{Finding, FindingKind};
use crate::{Model, Place, Warning, WarningKind};

fn kind_of(warning: WarningKind) -> Option<FindingKind> {
    use WarningKind::*;
    Some(match warning {
        // These are still in the model, where the checks of values find them.
        BadValue | DanglingReference => return None,
        Header => FindingKind::Header,
        DuplicateId => FindingKind::DuplicateId,
        MissingParameter | ExtraParameter => FindingKind::ParameterCount,
        DerivedMarker => FindingKind::DerivedMarker,
        NeedlessType => FindingKind::WrongType,
        ConflictingOwner => FindingKind::InverseCardinality,
        UnknownEntity | UnknownElement | UnknownAttribute | Path | ReferenceWithContent => {
            FindingKind::UnknownContent
        }
        _ => FindingKind::Repair,
    })
}

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (warning, kind) in
        model.warnings().iter().filter_map(|warning| Some((warning, kind_of(warning.kind())?)))
    {
        if warning.kind().breaks_schema() {
            findings
                .extend(warning.places.iter().filter_map(|place| finding(model, kind, place, warning, "")));
        } else {
            let others =
                if warning.count() > 1 { format!(" (one of {})", warning.count()) } else { String::new() };
            findings.extend(
                warning
                    .places()
                    .iter()
                    .filter_map(|place| finding(model, kind, place, warning, &others))
                    .map(Finding::into_warning),
            );
        }
    }
    findings
}

/// `None` if the instance has been removed since.
fn finding(
    model: &Model,
    kind: FindingKind,
    place: &Place,
    warning: &Warning,
    others: &str,
) -> Option<Finding> {
    let sentence = format!("{}: {}{others}", warning.kind().summary(), place.detail);
    let finding = match place.instance {
        Some(id) => Finding::new(kind, None, model.instance(id)?, sentence),
        None => Finding::general(kind, None, sentence + "."),
    };
    Some(Finding { line: place.line.or(finding.line), ..finding })
}
