//! The faults that only reading could see, as findings.
//!
//! A repair leaves no trace in the model, so the model's warnings are the only record of it. Those
//! that break the schema keep every place and are errors; the others keep a few, and are warnings.

use crate::check::finding::{Finding, FindingKind};
use crate::model::warning::{Place, Warning, WarningKind};
use crate::model::{Instance, Model};

fn kind_of(warning: WarningKind) -> FindingKind {
    use WarningKind::*;
    match warning {
        BadValue => FindingKind::WrongType,
        DanglingReference => FindingKind::DanglingReference,
        Header => FindingKind::Header,
        DuplicateId => FindingKind::DuplicateId,
        SchemaMismatch => FindingKind::Release,
        MissingParameter | ExtraParameter | EmptyParameter => FindingKind::ParameterCount,
        DerivedMarker => FindingKind::DerivedMarker,
        NeedlessType | EmptyValue | RealForInteger | MissingBrackets | MissingType
        | SpeltLogical | StatedEntity => FindingKind::WrongType,
        ConflictingOwner => FindingKind::InverseCardinality,
        UnknownEntity | UnknownElement | UnknownAttribute | EmptyContent | Path
        | ReferenceWithContent => FindingKind::UnknownContent,
        _ => FindingKind::Repair,
    }
}

/// The warnings on what the checks of the model itself would not find.
fn traceless(model: &Model) -> impl Iterator<Item = &Warning> {
    let is_still_in_model =
        |kind| matches!(kind, WarningKind::BadValue | WarningKind::DanglingReference);
    let warnings = model.warnings().iter();
    warnings.filter(move |it| !is_still_in_model(it.kind()))
}

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    findings_of(model, traceless(model), &|_| true)
}

pub(super) fn findings_about(instance: Instance<'_>) -> Vec<Finding> {
    let is_here = |place: &Place| place.instance == Some(instance.id());
    findings_of(instance.model, traceless(instance.model), &is_here)
}

/// All of them, and none an error.
pub(in crate::check) fn as_warnings(model: &Model) -> Vec<Finding> {
    let findings = findings_of(model, model.warnings().iter(), &|_| true);
    findings.into_iter().map(Finding::into_warning).collect()
}

fn findings_of<'m>(
    model: &Model,
    warnings: impl Iterator<Item = &'m Warning>,
    is_wanted: &dyn Fn(&Place) -> bool,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for warning in warnings.filter(|it| !it.kind().is_about_edit()) {
        let kind = kind_of(warning.kind());
        if warning.kind().breaks_schema() {
            for place in warning.places.iter().filter(|it| is_wanted(it)) {
                findings.extend(finding(model, kind, place, warning, ""));
            }
        } else {
            let others = match warning.count() {
                1 => String::new(),
                count => format!(" (one of {count})"),
            };
            for place in warning.places().iter().filter(|it| is_wanted(it)) {
                let found = finding(model, kind, place, warning, &others);
                findings.extend(found.map(Finding::into_warning));
            }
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
        Some(id) => {
            let instance = model.instance(id)?;
            let is_about_value =
                matches!(kind, FindingKind::WrongType | FindingKind::DerivedMarker)
                    && warning.kind() != WarningKind::NeedlessType;
            let attribute = instance
                .entity()
                .attributes()
                .find(|found| found.name() == place.attribute);
            let rule = attribute
                .filter(|_| is_about_value)
                .map(|found| format!("{}.{}", found.declared_by(), found.name()));
            Finding::new(kind, rule, instance, sentence)
        }
        None => Finding::general(kind, None, sentence + "."),
    };
    Some(Finding {
        line: place.line.or(finding.line),
        ..finding
    })
}
