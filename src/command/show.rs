//! `ifcxml show`

use super::input::Input;
use super::status::Status;
use super::terminal::{self, Report};
use ifcxml::{ErrorKind, Instance, Model, Result, Table, TableFormat, Value};
use serde_json::{Map, Value as Json};
use std::io::{self, Write};
use std::path::PathBuf;

/// Show an element or another instance: its attributes, type, storey, position and properties
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml show model.ifc 2y9Pf34qY6Nb3wWD25RQ4F
  ifcxml show model.ifc '#42' i43 44 --format json")]
pub struct Show {
    /// The model, in any format; - is standard input
    file: PathBuf,
    /// A GlobalId, or an id in the file: #42, i42 or 42
    #[arg(value_name = "ID", required = true)]
    ids: Vec<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    #[command(flatten)]
    input: Input,
}

/// The columns of a table that only say whose row it is.
const IDENTITY: [&str; 5] = ["file", "id", "global_id", "entity", "name"];
/// How many referrers the text names.
const REFERRERS_SHOWN: usize = 10;
/// A longer label does not widen its column.
const WIDEST_LABEL: usize = 40;

type Row = Map<String, Json>;

#[derive(serde::Serialize)]
struct Page<'m> {
    #[serde(flatten)]
    identity: Other<'m>,
    line: Option<u32>,
    /// As in the JSON form.
    instance: Instance<'m>,
    predefined_type: Option<&'m str>,
    r#type: Option<Other<'m>>,
    whole: Option<Other<'m>>,
    container: Option<Other<'m>>,
    storey: Option<Other<'m>>,
    /// The rows of the matrix, in metres.
    placement: Option<[[f64; 4]; 4]>,
    /// Why it has none, if it has a placement all the same.
    placement_error: Option<String>,
    materials: Vec<Other<'m>>,
    classifications: Vec<Other<'m>>,
    /// Its rows in the table of that name.
    properties: Vec<Row>,
    referrers: Vec<Other<'m>>,
}

/// An instance, as far as it takes to know it again.
#[derive(serde::Serialize)]
struct Other<'m> {
    #[serde(skip)]
    instance: Instance<'m>,
    id: Option<String>,
    global_id: Option<&'m str>,
    entity: &'static str,
    name: Option<&'m str>,
}

impl<'m> From<Instance<'m>> for Other<'m> {
    fn from(instance: Instance<'m>) -> Self {
        Self {
            instance,
            id: instance.file_id().map(String::from),
            global_id: instance.global_id(),
            entity: instance.entity().name(),
            name: instance.name(),
        }
    }
}

impl Show {
    pub fn run(self) -> Result<Status> {
        let model = self.input.open_and_warn(&self.file)?;
        let mut out = terminal::output();
        let mut status = Status::Done;
        let mut is_first = true;
        for id in &self.ids {
            let Some(instance) = model.by_global_id(id).or_else(|| model.by_file_id(id)) else {
                out.flush()?;
                let [file, id] = [terminal::shown(&self.file), terminal::shown(id)];
                terminal::error(format_args!(
                    "{file}: no instance has the GlobalId or id {id}"
                ));
                status = Status::Failed;
                continue;
            };
            let page = Page::new(instance, self.properties(&model, instance)?);
            match self.format {
                Report::Json => terminal::json_line(&mut out, &page)?,
                Report::Text => {
                    write!(out, "{}", if is_first { "" } else { "\n" })?;
                    page.print(&mut out)?;
                }
            }
            is_first = false;
        }
        out.flush()?;
        Ok(status)
    }

    /// Taken from the table, so that the two cannot disagree.
    fn properties(&self, model: &Model, instance: Instance<'_>) -> Result<Vec<Row>> {
        let mut lines = Vec::new();
        Table::Properties.write(TableFormat::JsonLines, &mut lines, |table| {
            table.add_only("", model, [instance])?;
            terminal::warnings(&self.file, &table.take_warnings());
            Ok(())
        })?;
        let rows = serde_json::Deserializer::from_slice(&lines).into_iter();
        let mut rows: Vec<Row> = rows.collect::<Result<_, _>>().map_err(io::Error::from)?;
        for row in &mut rows {
            row.retain(|column, _| !IDENTITY.contains(&column.as_str()));
        }
        Ok(rows)
    }
}

impl<'m> Page<'m> {
    fn new(instance: Instance<'m>, properties: Vec<Row>) -> Self {
        let others = |all: Vec<Instance<'m>>| all.into_iter().map(Other::from).collect();
        let placement = instance.world_placement();
        let error = placement
            .as_ref()
            .err()
            .filter(|it| it.kind() != ErrorKind::NotFound);
        Self {
            identity: instance.into(),
            line: instance.line(),
            instance,
            predefined_type: instance.predefined_type(),
            r#type: instance.type_object().map(Other::from),
            whole: instance.whole().map(Other::from),
            container: instance.container().map(Other::from),
            storey: instance.storey().map(Other::from),
            placement_error: error.map(|error| error.message().into()),
            placement: placement.ok(),
            materials: others(instance.materials()),
            classifications: others(instance.classifications()),
            properties,
            referrers: others(instance.referrers().collect()),
        }
    }

    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let line = self.line.map(|line| format!(", line {line}"));
        writeln!(out, "{}{}", self.instance, line.unwrap_or_default())?;
        let set = self
            .instance
            .attributes()
            .filter(|(_, value)| !value.is_unset());
        section(
            out,
            "",
            set.map(|(attribute, value)| (attribute.name().into(), in_full(&value)))
                .collect(),
        )?;
        section(out, "Relations", self.relations())?;
        for of_one_set in self.properties.chunk_by(|a, b| a["set"] == b["set"]) {
            let name = cell(&of_one_set[0], "set");
            let title = if name.is_empty() {
                "(a set without a name)"
            } else {
                &name
            };
            section(out, title, of_one_set.iter().map(property_line).collect())?;
        }
        if !self.referrers.is_empty() {
            writeln!(out, "Referred to by")?;
        }
        for referrer in self.referrers.iter().take(REFERRERS_SHOWN) {
            writeln!(out, "  {}", referrer.instance)?;
        }
        if let Some(more @ 1..) = self.referrers.len().checked_sub(REFERRERS_SHOWN) {
            writeln!(out, "  and {more} more; --format json lists them all")?;
        }
        Ok(())
    }

    fn relations(&self) -> Vec<(String, String)> {
        let storey = self.storey.as_ref().filter(|storey| {
            let container = self.container.as_ref();
            container.is_none_or(|container| container.instance != storey.instance)
        });
        let single = [
            ("type", self.r#type.as_ref()),
            ("part of", self.whole.as_ref()),
            ("container", self.container.as_ref()),
            ("storey", storey),
        ];
        let others = single
            .into_iter()
            .filter_map(|(label, other)| Some((label, other?)));
        let others = others
            .chain(self.materials.iter().map(|other| ("material", other)))
            .chain(
                self.classifications
                    .iter()
                    .map(|other| ("classification", other)),
            );
        let mut lines =
            Vec::from_iter(others.map(|(label, other)| (label.into(), other.instance.to_string())));
        let position = self.placement.map(|rows| {
            // To the micrometre, and without a sign on zero.
            let [x, y, z, _] = rows.map(|row| (row[3] * 1e6).round() / 1e6 + 0.0);
            format!("{x}, {y}, {z} m")
        });
        lines.extend(
            position
                .or(self.placement_error.clone())
                .map(|text| ("position".into(), text)),
        );
        lines
    }
}

/// A value as messages show it, but with no text cut short.
fn in_full(value: &Value<'_>) -> String {
    match value {
        Value::Text(text) => format!("\"{text}\""),
        Value::Typed(typed) => format!("{}({})", typed.type_name(), in_full(&typed.value())),
        other => other.to_string(),
    }
}

fn cell(row: &Row, column: &str) -> String {
    row[column].as_str().unwrap_or_default().into()
}

fn property_line(row: &Row) -> (String, String) {
    let mut text = [cell(row, "value"), cell(row, "unit")]
        .join(" ")
        .trim()
        .to_owned();
    if row["source"] == "type" {
        text += " (from the type)";
    }
    (cell(row, "property"), text)
}

/// Labels and their texts, in two columns. Nothing is printed if there are none.
fn section(out: &mut impl Write, title: &str, lines: Vec<(String, String)>) -> io::Result<()> {
    if !title.is_empty() && !lines.is_empty() {
        writeln!(out, "{}", terminal::shown(title))?;
    }
    let width = lines
        .iter()
        .map(|(label, _)| label.chars().count())
        .max()
        .unwrap_or(0)
        .min(WIDEST_LABEL);
    for (label, text) in lines {
        let line = format!(
            "  {:width$}  {}",
            terminal::shown(&label),
            terminal::shown(&text)
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
