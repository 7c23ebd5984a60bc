//! The options that choose objects.

use ifcxml::{Result, Selection};

#[derive(clap::Args)]
#[command(
    next_help_heading = "Selection (repeat an option for alternatives; different options must all hold)"
)]
pub struct Flags {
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
        Ok(Some(selection).filter(|selection| *selection != Selection::new()))
    }
}
