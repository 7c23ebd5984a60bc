//! The types that are dates and times, and IFC2X3's entities for those as text in ISO 8601.

use crate::model::Instance;
use crate::moment::MomentKind;

pub(crate) const MOMENT_TYPES: [(&str, MomentKind); 3] = [
    ("IfcDate", MomentKind::Date),
    ("IfcTime", MomentKind::Time),
    ("IfcDateTime", MomentKind::DateTime),
];

/// What the text of a defined type must be, if it is a date or a time.
pub(crate) fn moment_kind(type_name: &str) -> Option<MomentKind> {
    let found = MOMENT_TYPES.iter().find(|(name, _)| *name == type_name);
    found.map(|(_, kind)| *kind)
}

/// The text that IFC4 has in place of such an instance. `None` for another entity, and where a
/// mandatory part is missing.
pub(crate) fn iso_8601(instance: Instance<'_>) -> Option<String> {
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
    let hour = time.number("HourComponent")?;
    let [minute, second] =
        ["MinuteComponent", "SecondComponent"].map(|it| time.number(it).unwrap_or(0.0));
    let padding = if second < 10.0 { "0" } else { "" };
    let zone = match time.target("Zone") {
        Some(zone) => offset(zone, time.number("DaylightSavingOffset").unwrap_or(0.0))?,
        None => String::new(),
    };
    Some(format!("{hour:02}:{minute:02}:{padding}{second}{zone}"))
}

/// ISO 8601 gives the offset that the clock had, and so with any daylight saving in it.
fn offset(zone: Instance<'_>, saved_hours: f64) -> Option<String> {
    let size = 60.0 * zone.number("HourOffset")? + zone.number("MinuteOffset").unwrap_or(0.0);
    let is_behind = zone.get("Sense")?.as_str()? == "BEHIND";
    let minutes = if is_behind { -size } else { size } + 60.0 * saved_hours;
    let sign = if minutes < 0.0 { '-' } else { '+' };
    let minutes = minutes.abs() as u64;
    Some(format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60))
}
