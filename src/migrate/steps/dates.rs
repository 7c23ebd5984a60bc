//! IFC2X3 has entities for dates and times, and numbers for durations. Since IFC4 all are text in ISO 8601.

use super::{is_set, number};
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::query::units::Units;
use crate::schema::Release;

const BECAME_TEXT: &str = "became text in ISO 8601";

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for entity in ["IfcCalendarDate", "IfcLocalTime", "IfcDateAndTime"] {
        for instance in plan.all(entity) {
            if let Some(text) = moment(instance) {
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
        if number(time, "DaylightSavingOffset").is_some_and(|it| it != 0.0) && !is_set(time, "Zone")
        {
            plan.notes
                .loss(time, &["IfcLocalTime.DaylightSavingOffset"]);
        }
    }
    for property in plan.all("IfcPropertyReferenceValue") {
        if property
            .target("PropertyReference")
            .and_then(moment)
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
                plan.set(control, attribute, text);
                plan.notes
                    .change(control, &["IfcWorkControl.", attribute, " ", BECAME_TEXT]);
            }
        }
    }
    for sequence in plan.all("IfcRelSequence") {
        if number(sequence, "TimeLag") == Some(0.0) {
            plan.take(sequence, "TimeLag");
        } else if let Some(text) = duration(sequence, "TimeLag") {
            let values = vec![
                ("LagValue", New::typed("IfcDuration", text)),
                ("DurationType", New::text("NOTDEFINED")),
            ];
            let lag = plan.create(sequence, "IfcLagTime", values);
            plan.set(sequence, "TimeLag", New::Reference(lag));
        }
    }
}

fn duration<'m>(instance: Instance<'m>, attribute: &str) -> Option<New<'m>> {
    let units = Units::new(instance.model);
    let unit = units
        .of_attribute(instance, attribute, Some("IfcTimeMeasure"))
        .ok()?;
    let length = number(instance, attribute)?;
    // Many models state no unit of time, and then it is the second.
    let seconds = match unit.index {
        Some(_) => unit.to_si(length)?,
        None => length,
    };
    let sign = if seconds < 0.0 { "-" } else { "" };
    Some(New::Text(format!("{sign}PT{}S", seconds.abs())))
}

/// `None` for another entity, and where a mandatory part is missing.
fn moment(instance: Instance<'_>) -> Option<String> {
    match instance.entity().name() {
        "IfcCalendarDate" => date(instance),
        "IfcLocalTime" => time(instance),
        "IfcDateAndTime" => {
            let date = date(instance.target("DateComponent")?)?;
            Some(format!(
                "{date}T{}",
                time(instance.target("TimeComponent")?)?
            ))
        }
        _ => None,
    }
}

fn date(date: Instance<'_>) -> Option<String> {
    let part = |name| date.get(name)?.as_i64();
    let year = part("YearComponent")?;
    let sign = if year < 0 { "-" } else { "" };
    Some(format!(
        "{sign}{:04}-{:02}-{:02}",
        year.unsigned_abs(),
        part("MonthComponent")?,
        part("DayComponent")?
    ))
}

fn time(time: Instance<'_>) -> Option<String> {
    let hour = number(time, "HourComponent")?;
    let [minute, second] =
        ["MinuteComponent", "SecondComponent"].map(|it| number(time, it).unwrap_or(0.0));
    let padding = if second < 10.0 { "0" } else { "" };
    let zone = match time.target("Zone") {
        Some(zone) => offset(zone, number(time, "DaylightSavingOffset").unwrap_or(0.0))?,
        None => String::new(),
    };
    Some(format!("{hour:02}:{minute:02}:{padding}{second}{zone}"))
}

/// ISO 8601 gives the offset that the clock had, and so with any daylight saving in it.
fn offset(zone: Instance<'_>, saved_hours: f64) -> Option<String> {
    let size = 60.0 * number(zone, "HourOffset")? + number(zone, "MinuteOffset").unwrap_or(0.0);
    let is_behind = zone.get("Sense")?.as_str()? == "BEHIND";
    let minutes = if is_behind { -size } else { size } + 60.0 * saved_hours;
    let sign = if minutes < 0.0 { '-' } else { '+' };
    let minutes = minutes.abs() as u64;
    Some(format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60))
}
