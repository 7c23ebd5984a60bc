//! Settles which release a file is of, by reading it as others where its content suggests them.

use crate::error::Result;
use crate::model::builder::{Builder, Claim};
use crate::model::misfits::Misfit;
use crate::model::warning::WarningKind;
use crate::schema::Release;
use crate::schema::label::Label;
use std::cmp::Reverse;

/// Each try is a whole read of the file.
const MOST_TRIES: usize = 3;

type Parse<'p> = &'p mut dyn FnMut(Option<Release>) -> Result<Builder>;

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
fn candidates(reading: &Builder, counts_for: &dyn Fn(Release, &Misfit) -> bool) -> Vec<Release> {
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
    found.sort_by_key(|&(support, release)| {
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

/// The reading with the fewest misfits among these releases, if that is fewer than `count`.
fn better_reading(
    releases: &[Release],
    mut count: usize,
    parse: Parse<'_>,
) -> Result<Option<Builder>> {
    let mut best = None;
    for release in releases.iter().take(MOST_TRIES) {
        let other = parse(Some(*release))?;
        if other.misfits.count < count {
            count = other.misfits.count;
            best = Some(other);
        }
        if count == 0 {
            break;
        }
    }
    Ok(best)
}

fn choose(
    first: Builder,
    claim: Claim,
    parse: Parse<'_>,
    counts_for: &dyn Fn(Release, &Misfit) -> bool,
) -> Result<Builder> {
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
    let better = better_reading(&releases, first.misfits.count, &mut |release| {
        parse(release).map(examined)
    })?;
    let Some(mut better) = better else {
        return Ok(first);
    };
    let stated = first.tables.release;
    let found = better.tables.release;
    let evidence = first.misfits.evidence_for(found, stated);
    better.warnings.note(
        WarningKind::Release,
        format!("the content fits {found} better than {stated}, which has no place for {evidence}; it was read as {found}"),
    );
    Ok(better)
}

/// The stated schema holds. This only tells the user which one the content is of.
fn report_contradiction(reading: &mut Builder, parse: Parse<'_>) -> Result<()> {
    let read_as = reading.tables.release;
    let label = reading.document.label.unwrap_or(Label::of(read_as));
    let contradicts = |release, misfit: &Misfit| {
        let is_harmless = matches!(
            misfit,
            Misfit::Parameters {
                is_repaired: true,
                ..
            } | Misfit::Unset { .. }
                | Misfit::Choice { .. }
        );
        !label.covers(release) && !is_harmless
    };
    let releases = candidates(reading, &contradicts);
    let has_name = |release: &Release| {
        reading
            .misfits
            .fitting(*release, read_as)
            .any(|misfit| matches!(misfit, Misfit::Name(_)))
    };
    let (other, advice) = match better_reading(&releases, reading.misfits.count, parse)? {
        Some(better) => {
            let verb = if better.misfits.count == 0 {
                "would fit"
            } else {
                "would fit better"
            };
            (
                better.tables.release,
                format!("--schema {} {verb}", better.tables.release),
            )
        }
        None => {
            let Some(other) = releases.iter().copied().find(has_name) else {
                return Ok(());
            };
            (
                other,
                format!("--schema {other} would fit that, but not the rest"),
            )
        }
    };
    let evidence = reading.misfits.evidence_for(other, read_as);
    // Exporters get counts of parameters wrong in any release. That is an error already, and only gains the advice.
    if reading
        .misfits
        .fitting(other, read_as)
        .all(|misfit| matches!(misfit, Misfit::Parameters { .. }))
    {
        let is_count = |kind| {
            matches!(
                kind,
                WarningKind::MissingParameter | WarningKind::ExtraParameter
            )
        };
        for warning in reading
            .warnings
            .0
            .iter_mut()
            .filter(|warning| is_count(warning.kind()))
        {
            warning
                .places
                .iter_mut()
                .take(1)
                .for_each(|place| place.detail += &format!("; {advice}"));
        }
        return Ok(());
    }
    let detail = format!(
        "the file says {}, which has no place for {evidence}; {advice}",
        label.name()
    );
    reading.warnings.note(WarningKind::SchemaMismatch, detail);
    Ok(())
}
