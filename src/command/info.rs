//! `ifcxml info`

use super::input::Input;
use super::status::Status;
use super::terminal::{self, Report};
use ifcxml::{Georeference, Header, Instance, Result, Warning};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

/// Load a model and show its release, header, project, units, place on the map and what it holds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml info model.ifcxml
  ifcxml info model.ifc --format json | jq .entities.IfcWall")]
pub struct Info {
    /// The model, in any format; - is standard input
    file: PathBuf,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    #[command(flatten)]
    input: Input,
}

#[derive(serde::Serialize)]
struct Summary<'m> {
    schema: &'static str,
    release: &'static str,
    format: String,
    instances: usize,
    header: &'m Header,
    entities: BTreeMap<&'static str, usize>,
    warnings: &'m [Warning],
    /// The name of the project, or in a file without one, of the library.
    project: Option<&'m str>,
    /// The symbol of each of its units, by `UnitType`.
    units: BTreeMap<&'static str, String>,
    georeference: Option<Georeference>,
}

const COMMONEST: usize = 10;

/// The units that the text shows, and what it calls them.
const MAIN_UNITS: [(&str, &str); 5] = [
    ("LENGTHUNIT", "length"),
    ("AREAUNIT", "area"),
    ("VOLUMEUNIT", "volume"),
    ("PLANEANGLEUNIT", "angle"),
    ("MASSUNIT", "mass"),
];

impl Info {
    pub fn run(self) -> Result<Status> {
        let model = self.input.open_and_warn(&self.file)?;
        let first_of = |entity| model.instances_of(entity).ok()?.next();
        let project = first_of("IfcProject").or_else(|| first_of("IfcProjectLibrary"));
        let summary = Summary {
            schema: model.release().schema_name(),
            release: model.release().name(),
            format: model
                .source_format()
                .map(|format| format.to_string())
                .unwrap_or_default(),
            instances: model.len(),
            header: model.header(),
            entities: model
                .entity_counts()
                .map(|(entity, count)| (entity.name(), count))
                .collect(),
            warnings: model.warnings(),
            project: project.and_then(Instance::name),
            units: project.map(units_of).unwrap_or_default(),
            georeference: model.georeference().unwrap_or_else(|error| {
                terminal::warning(format_args!("{}: {error}", terminal::shown(&self.file)));
                None
            }),
        };
        let mut out = terminal::output();
        match self.format {
            Report::Json => terminal::json_line(&mut out, &summary)?,
            Report::Text => print(&mut out, &summary)?,
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

/// A faulty file has several of one type, and all of those are shown.
fn units_of(project: Instance<'_>) -> BTreeMap<&'static str, String> {
    let mut units = BTreeMap::<_, Vec<_>>::new();
    for unit in project.units() {
        let symbols = units
            .entry(unit.kind().unwrap_or("USERDEFINED"))
            .or_default();
        let symbol = unit.symbol().unwrap_or("?").to_owned();
        if !symbols.contains(&symbol) {
            symbols.push(symbol);
        }
    }
    let units = units.into_iter();
    units
        .map(|(kind, symbols)| (kind, symbols.join(" or ")))
        .collect()
}

fn main_units(units: &BTreeMap<&str, String>) -> String {
    let shown = MAIN_UNITS
        .iter()
        .filter_map(|(kind, word)| Some(format!("{word} {}", units.get(kind)?)));
    let mut shown = Vec::from_iter(shown);
    if units.len() > shown.len() {
        shown.push(format!(
            "{} more in --format json",
            units.len() - shown.len()
        ));
    }
    shown.join(", ")
}

fn print(out: &mut impl Write, summary: &Summary<'_>) -> std::io::Result<()> {
    let header = summary.header;
    let fields = [
        ("schema", summary.schema.to_owned()),
        ("release", summary.release.to_owned()),
        ("format", summary.format.clone()),
        ("name", header.name.clone().unwrap_or_default()),
        ("written", header.time_stamp.clone().unwrap_or_default()),
        ("author", header.authors.join(", ")),
        (
            "system",
            header.originating_system.clone().unwrap_or_default(),
        ),
        ("project", summary.project.unwrap_or_default().to_owned()),
        ("units", main_units(&summary.units)),
        (
            "map",
            summary
                .georeference
                .iter()
                .map(Georeference::to_string)
                .collect(),
        ),
        ("instances", summary.instances.to_string()),
    ];
    for (label, value) in fields.iter().filter(|(_, value)| !value.trim().is_empty()) {
        writeln!(out, "{label:<10} {}", terminal::shown(value.trim()))?;
    }
    let mut entities: Vec<_> = summary.entities.iter().collect();
    entities.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    entities
        .iter()
        .take(COMMONEST)
        .try_for_each(|(name, count)| writeln!(out, "{count:>10} {name}"))?;
    if entities.len() > COMMONEST {
        writeln!(
            out,
            "{:>10} and {} more entities; --format json lists them all",
            "",
            entities.len() - COMMONEST
        )?;
    }
    Ok(())
}
