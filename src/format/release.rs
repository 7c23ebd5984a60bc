//! Settles which release a file is of, by reading it as others where its content suggests them.
//!
//! The first reading is as the release that the file claims. If nothing misfits, that is nearly always
//! the end of it. Otherwise what may happen depends on how firm the [`Claim`] is:
//!
//! | Claim | The file may be read instead as | If a release beyond those fits better |
//! |---|---|---|
//! | hinted | a kindred release, or any that has a name which it uses | nothing is said |
//! | labelled | another release that bears the label | a warning names it |
//! | exact | no other | a warning names it, unless the caller chose the release |

use crate::error::Result;
use crate::model::builder::{Builder, Claim};
use crate::model::misfits::{Loss, Misfit, Misfits};
use crate::model::warning::{WarningKind, Warnings};
use crate::schema::Release;
use crate::schema::label::Label;
use crate::sort;
use std::cmp::Reverse;

/// Each try is a whole read of the file.
const MOST_TRIES: usize = 3;

/// Reads the whole file again.
type Parse<'p> = &'p mut dyn FnMut(Option<Release>) -> Result<Builder>;

/// Whether a misfit that may fit a release is evidence for it.
type CountsFor<'c> = &'c dyn Fn(Release, &Misfit) -> bool;

/// `parse` reads the file as a given release, or else as the one that it claims to be of.
pub(super) fn best_reading(forced: Option<Release>, parse: Parse<'_>) -> Result<Builder> {
    let first = parse(forced)?;
    let claim = if forced.is_some() {
        Claim::Exact
    } else {
        first.claim
    };
    let stated = first.tables.release;
    let mut best = match claim {
        Claim::Exact => first,
        Claim::Labelled(label) => choose(first, claim, parse, &|release, _| label.covers(release))?,
        Claim::Hinted => choose(first, claim, parse, &|release, misfit| {
            release.is_akin_to(stated) || misfit.is_unknown_name()
        })?,
    };
    if let Claim::Labelled(label) = claim {
        best.document.label = Some(label);
    }
    if claim != Claim::Hinted && !best.misfits.is_empty() {
        let release = best.tables.release;
        // ifcXML only hints at its release, so once written as that, this content could move the
        // model to another when it is read again.
        let misleads_xml =
            |misfit: &Misfit| misfit.is_unknown_name() || matches!(misfit, Misfit::Literal { .. });
        best.document.is_release_pinned |= Release::ALL
            .iter()
            .any(|other| best.misfits.fitting(*other, release).any(misleads_xml));
        if forced.is_none() {
            report_contradiction(&mut best, parse)?;
        }
    }
    Ok(best)
}

/// The releases that some misfit counts for, the likeliest first.
fn candidates(reading: &Builder, counts_for: CountsFor<'_>) -> Vec<Release> {
    let read_as = reading.tables.release;
    let support = |release| {
        reading
            .misfits
            .fitting(release, read_as)
            .filter(|misfit| counts_for(release, misfit))
            .count()
    };
    let age = Release::place_in_time;
    let mut found: Vec<_> = Release::ALL
        .iter()
        .map(|release| (support(*release), *release))
        .collect();
    found.retain(|(support, _)| *support > 0);
    sort::by_key(&mut found, |&(support, release)| {
        let is_widely_used = matches!(release, Release::Ifc2x3 | Release::Ifc4 | Release::Ifc4x3);
        (
            Reverse(support),
            !release.is_akin_to(read_as),
            !is_widely_used,
            age(release).abs_diff(age(read_as)),
        )
    });
    found.into_iter().map(|(_, release)| release).collect()
}

/// The best reading among these releases, if that is better than the one with `misfits`.
fn better_reading(
    releases: &[Release],
    misfits: &Misfits,
    is_better: fn(Loss, Loss) -> bool,
    parse: Parse<'_>,
) -> Result<Option<Builder>> {
    let mut best = None::<Builder>;
    for release in releases.iter().take(MOST_TRIES) {
        let least = best.as_ref().map_or(misfits, |it| &it.misfits).loss();
        if least.is_none() {
            break;
        }
        let other = parse(Some(*release))?;
        if is_better(other.misfits.loss(), least) {
            best = Some(other);
        }
    }
    Ok(best)
}

/// The first reading, or a better one as a release that its misfits count for.
fn choose(
    first: Builder,
    claim: Claim,
    parse: Parse<'_>,
    counts_for: CountsFor<'_>,
) -> Result<Builder> {
    // Editions that share a label may all parse a file alike, and differ only in what is valid.
    let looks_closer = matches!(claim, Claim::Labelled(label) if label.covers_later_editions());
    let examined = |mut reading: Builder| {
        if looks_closer {
            reading.misfits.add_subtle(reading.tables, &reading.store);
        }
        reading
    };
    let first = examined(first);
    if first.misfits.is_empty() {
        return Ok(first);
    }
    let releases = candidates(&first, counts_for);
    let better = better_reading(
        &releases,
        &first.misfits,
        Loss::is_less_than,
        &mut |release| parse(release).map(examined),
    )?;
    let Some(mut better) = better else {
        return Ok(first);
    };
    let stated = first.tables.release;
    let found = better.tables.release;
    let evidence = first.misfits.evidence_for(found, stated);
    let detail = format!(
        "the content fits {found} better than {stated}, which has no place for {evidence}; \
         it was read as {found}"
    );
    better.warnings.note(WarningKind::Release, detail);
    Ok(better)
}

/// Whether a misfit is as likely an exporter's slip as a sign of another release.
fn is_harmless(misfit: &Misfit) -> bool {
    match misfit {
        Misfit::Parameters { is_repaired, .. } => *is_repaired,
        Misfit::Unset { .. } | Misfit::Choice { .. } => true,
        _ => false,
    }
}

/// The release among these that the content is of, if any, and what to tell the user about it.
fn suggestion(
    reading: &Builder,
    releases: &[Release],
    parse: Parse<'_>,
) -> Result<Option<(Release, String)>> {
    // Advice loses nothing, so it goes by the plain count.
    if let Some(better) = better_reading(
        releases,
        &reading.misfits,
        Loss::has_fewer_misfits_than,
        parse,
    )? {
        let other = better.tables.release;
        let verb = match better.misfits.count {
            0 => "would fit",
            _ => "would fit better",
        };
        return Ok(Some((other, format!("--schema {other} {verb}"))));
    }
    let has_name = |other: &Release| {
        let mut fitting = reading.misfits.fitting(*other, reading.tables.release);
        fitting.any(|misfit| matches!(misfit, Misfit::Name(_)))
    };
    let Some(other) = releases.iter().copied().find(has_name) else {
        return Ok(None);
    };
    let advice = format!("--schema {other} would fit that, but not the rest");
    Ok(Some((other, advice)))
}

/// The stated schema holds. This only tells the user which one the content is of.
fn report_contradiction(reading: &mut Builder, parse: Parse<'_>) -> Result<()> {
    let read_as = reading.tables.release;
    let label = reading.document.label.unwrap_or(Label::of(read_as));
    let contradicts = |release, misfit: &Misfit| !label.covers(release) && !is_harmless(misfit);
    let releases = candidates(reading, &contradicts);
    let Some((other, advice)) = suggestion(reading, &releases, parse)? else {
        return Ok(());
    };
    let is_only_counts = reading
        .misfits
        .fitting(other, read_as)
        .all(|misfit| matches!(misfit, Misfit::Parameters { .. }));
    if is_only_counts {
        // Exporters get counts of parameters wrong in any release. That is an error already, and only
        // gains the advice.
        advise_on_counts(&mut reading.warnings, &advice);
    } else {
        let evidence = reading.misfits.evidence_for(other, read_as);
        let stated = label.name();
        let detail = format!("the file says {stated}, which has no place for {evidence}; {advice}");
        reading.warnings.note(WarningKind::SchemaMismatch, detail);
    }
    Ok(())
}

fn advise_on_counts(warnings: &mut Warnings, advice: &str) {
    for warning in &mut warnings.0 {
        let is_count = matches!(
            warning.kind(),
            WarningKind::MissingParameter | WarningKind::ExtraParameter
        );
        if is_count && let Some(place) = warning.places.first_mut() {
            place.detail += &format!("; {advice}");
        }
    }
}
