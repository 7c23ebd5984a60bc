//! The options that choose objects.

use super::terminal;
use ifcxml::{Error, Result, Selection};
use std::io::Write;

#[derive(clap::Args)]
#[command(
    next_help_heading = "Selection (repeat an option for alternatives; different options must all hold)"
)]
pub struct Flags {
    /// The objects that meet a query, such as 'IfcDoor, OverallWidth>900mm, Pset_DoorCommon.FireRating=NULL'
    ///
    /// A query is a list of steps with commas between them. An entity or a GlobalId adds objects, and
    /// takes them out if it has a ! in front. A condition, KEY SIGN VALUE, keeps the objects that meet
    /// it. A + joins two lists, and takes what either takes.
    ///
    /// KEY is an attribute, SET.PROPERTY, or one of the words type, material, classification, location,
    /// parent and group. SIGN is =, !=, >, >=, <, <=, *= (contains) or !*=. VALUE is a word, "text", a
    /// number with or without a unit, a /pattern/, TRUE, FALSE or NULL.
    #[arg(long = "select", value_name = "QUERY")]
    queries: Vec<String>,
    /// Objects of this entity or a subtype
    #[arg(long = "entity", value_name = "NAME")]
    entities: Vec<String>,
    /// What is on the storey with this name or GlobalId
    #[arg(long = "storey", value_name = "NAME")]
    storeys: Vec<String>,
    /// The object with this GlobalId, or this id in the file
    #[arg(long = "id", value_name = "GLOBALID")]
    ids: Vec<String>,
    /// Objects with this value, their own or their type's; a number is in the file's unit
    #[arg(long = "where", value_name = "SET.PROPERTY=VALUE")]
    conditions: Vec<String>,
}

impl Flags {
    /// `None` if no option was given.
    pub fn selection(&self) -> Result<Option<Selection>> {
        let mut selection = Selection::new();
        for name in &self.entities {
            selection = selection.entity(name)?;
        }
        for name in &self.storeys {
            selection = selection.storey(name);
        }
        for id in &self.ids {
            selection = selection.id(id);
        }
        for condition in &self.conditions {
            selection = selection.condition(condition)?;
        }
        for query in &self.queries {
            selection = selection
                .query(query)
                .inspect_err(|it| point_at(query, it))?;
        }
        Ok(Some(selection).filter(|selection| *selection != Selection::new()))
    }

    /// Whether a miss is that of a `--where` with a sign that only `--select` has.
    pub fn is_mistaken_condition(&self, (value, sentence): &(&str, String)) -> bool {
        self.conditions.iter().any(|it| it == value) && sentence.ends_with("--select")
    }
}

/// Prints the query's line, with a mark under the mistake.
fn point_at(query: &str, error: &Error) {
    if let (Some(line), Some(column)) = (error.line(), error.column()) {
        let line = query.split('\n').nth(line as usize - 1).unwrap_or_default();
        let indent = " ".repeat(column as usize - 1);
        let _ = writeln!(
            std::io::stderr(),
            "  {}\n  {indent}^",
            terminal::shown(line)
        );
    }
}
