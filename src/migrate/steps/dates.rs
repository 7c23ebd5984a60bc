//! IFC2X3 has entities for dates and times, and numbers for durations. Since IFC4 all are text in ISO 8601.

use super::is_set;
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::query::dates::iso_8601;
use crate::query::units::Units;
use crate::schema::Release;

const BECAME_TEXT: &str = "became text in ISO 8601";

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for entity in ["IfcCalendarDate", "IfcLocalTime", "IfcDateAndTime"] {
        for instance in plan.all(entity) {
            if let Some(text) = iso_8601(instance) {
                let how = match instance.referrers().next() {
                    Some(_) => BECAME_TEXT,
                    None => "was the date of nothing, and was dropped",
                };
                plan.replace(instance, New::Moment(text), how);
            }
        }
    }
    for zone in plan.all("IfcCoordinatedUniversalTimeOffset") {
        plan.replace(zone, New::List(Vec::new()), BECAME_TEXT);
    }
    for time in plan.all("IfcLocalTime") {
        // Without a zone, the text has no place for it.
        if time
            .number("DaylightSavingOffset")
            .is_some_and(|it| it != 0.0)
            && !is_set(time, "Zone")
        {
            plan.notes
                .loss(time, &["IfcLocalTime.DaylightSavingOffset"]);
        }
    }
    for property in plan.all("IfcPropertyReferenceValue") {
        if property
            .target("PropertyReference")
            .and_then(iso_8601)
            .is_some()
        {
            plan.retype(property, "IfcPropertySingleValue");
            plan.rename(property, "PropertyReference", "NominalValue");
        }
    }
    durations(plan);
}

fn durations(plan: &mut Plan<'_>) {
    for control in plan.all("IfcWorkControl") {
        for attribute in ["Duration", "TotalFloat"] {
            if let Some(text) = duration(control, attribute) {
                plan.set(control, attribute, New::Text(text));
                plan.notes
                    .change(control, &["IfcWorkControl.", attribute, " ", BECAME_TEXT]);
            }
        }
    }
    for sequence in plan.all("IfcRelSequence") {
        if sequence.number("TimeLag") == Some(0.0) {
            plan.take(sequence, "TimeLag");
        } else if let Some(text) = duration(sequence, "TimeLag") {
            let values = vec![
                ("LagValue", New::typed("IfcDuration", New::Text(text))),
                ("DurationType", New::text("NOTDEFINED")),
            ];
            let lag = plan.create(sequence, "IfcLagTime", values);
            plan.set(sequence, "TimeLag", New::Reference(lag));
        }
    }
}

/// The `IfcDuration` for an attribute that has an `IfcTimeMeasure`.
pub(in crate::migrate) fn duration(instance: Instance<'_>, attribute: &str) -> Option<String> {
    let units = Units::new(instance.model);
    let unit = units
        .of_attribute(instance, attribute, Some("IfcTimeMeasure"))
        .ok()?;
    let length = instance.number(attribute)?;
    // Many models state no unit of time, and then it is the second.
    let seconds = match unit.index {
        Some(_) => unit.to_si(length)?,
        None => length,
    };
    let sign = if seconds < 0.0 { "-" } else { "" };
    Some(format!("{sign}PT{}S", seconds.abs()))
}
