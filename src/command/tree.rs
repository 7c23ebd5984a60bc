//! `ifcxml tree`

use super::input::Input;
use super::status::Status;
use super::terminal::{self, Report};
use ifcxml::{Id, Instance, Model, Result};
use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::PathBuf;

/// Show the project, sites, buildings, storeys and spaces, with counts of what is in each
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml tree model.ifc
  ifcxml tree model.ifc --format json | jq '.. | select(.entity? == \"IfcSpace\") | .name'")]
pub struct Tree {
    /// The model, in any format; - is standard input
    file: PathBuf,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    #[command(flatten)]
    input: Input,
}

/// What lies deeper starts a tree of its own, so that no file can exhaust the stack.
const MAX_DEPTH: usize = 40;
/// How many entities a line of text names.
const COMMONEST: usize = 5;

type Counts = BTreeMap<&'static str, usize>;

#[derive(serde::Serialize)]
struct Forest<'m> {
    /// The projects, and then each spatial element that is in none.
    roots: Vec<Node<'m>>,
    /// The elements that are in no spatial element, by entity.
    uncontained: Counts,
}

#[derive(serde::Serialize)]
struct Node<'m> {
    entity: &'static str,
    id: Option<String>,
    global_id: Option<&'m str>,
    name: Option<&'m str>,
    long_name: Option<&'m str>,
    /// What it contains itself, by entity.
    elements: Counts,
    /// How many elements it and all below it contain.
    total: usize,
    children: Vec<Node<'m>>,
}

impl Tree {
    pub fn run(self) -> Result<Status> {
        let model = self.input.open_data(&self.file)?;
        terminal::warnings(&self.file, model.warnings());
        let forest = Forest::new(&model)?;
        let mut out = terminal::output();
        match self.format {
            Report::Json => terminal::json_line(&mut out, &forest)?,
            Report::Text => forest.print(&mut out)?,
        }
        out.flush()?;
        Ok(Status::Done)
    }
}

fn is_spatial(object: &Instance<'_>) -> bool {
    object.is_a("IfcSpatialElement") || object.is_a("IfcSpatialStructureElement")
}

fn counts<'m>(elements: impl Iterator<Item = Instance<'m>>) -> Counts {
    let mut counts = Counts::new();
    elements.for_each(|element| *counts.entry(element.entity().name()).or_default() += 1);
    counts
}

impl<'m> Forest<'m> {
    fn new(model: &'m Model) -> Result<Self> {
        let products = Vec::from_iter(model.instances_of("IfcProduct")?);
        let places = || products.iter().copied().filter(is_spatial);
        let tops = places().filter(|place| place.whole().or(place.container()).is_none());
        // After those come the ones that a faulty file has in a circle, or in a wall.
        let candidates = model
            .instances_of("IfcProject")?
            .chain(tops)
            .chain(places());
        let mut seen = HashSet::new();
        let is_loose =
            |product: &Instance<'_>| product.is_a("IfcElement") && product.container().is_none();
        Ok(Self {
            roots: candidates
                .filter_map(|root| Node::new(root, 0, &mut seen))
                .collect(),
            uncontained: counts(products.iter().copied().filter(is_loose)),
        })
    }

    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        if self.roots.is_empty() {
            writeln!(out, "no project, and no spatial element")?;
        }
        self.roots.iter().try_for_each(|root| root.print(out, 0))?;
        if !self.uncontained.is_empty() {
            writeln!(out, "in no spatial element: {}", summary(&self.uncontained))?;
        }
        Ok(())
    }
}

impl<'m> Node<'m> {
    /// `None` if it is in the forest already.
    fn new(place: Instance<'m>, depth: usize, seen: &mut HashSet<Id>) -> Option<Self> {
        if depth > MAX_DEPTH || !seen.insert(place.id()) {
            return None;
        }
        let (zones, elements): (Vec<_>, Vec<_>) =
            place.contents().into_iter().partition(is_spatial);
        let mut below = Vec::from_iter(place.parts().into_iter().filter(is_spatial).chain(zones));
        let elevation = |part: &Instance<'_>| {
            part.get("Elevation")
                .and_then(|it| it.as_f64())
                .unwrap_or(0.0)
        };
        below.sort_by(|a, b| elevation(a).total_cmp(&elevation(b)));
        let children = Vec::from_iter(
            below
                .into_iter()
                .filter_map(|part| Self::new(part, depth + 1, seen)),
        );
        Some(Self {
            entity: place.entity().name(),
            id: place.file_id().map(String::from),
            global_id: place.global_id(),
            name: place.name(),
            long_name: place.get("LongName").and_then(|name| name.as_str()),
            total: elements.len() + children.iter().map(|child| child.total).sum::<usize>(),
            elements: counts(elements.into_iter()),
            children,
        })
    }

    fn print(&self, out: &mut impl Write, depth: usize) -> io::Result<()> {
        write!(out, "{:indent$}{}", "", self.entity, indent = 2 * depth)?;
        let long_name = self.long_name.filter(|long| Some(*long) != self.name);
        for name in [self.name, long_name]
            .into_iter()
            .flatten()
            .filter(|name| !name.is_empty())
        {
            write!(out, " \"{}\"", terminal::shown(name))?;
        }
        if let Some(id) = self.global_id.or(self.id.as_deref()) {
            write!(out, " {}", terminal::shown(id))?;
        }
        let own: usize = self.elements.values().sum();
        if own > 0 {
            write!(out, ": {}", summary(&self.elements))?;
        }
        if self.total > own {
            write!(
                out,
                "{} {} in all",
                if own > 0 { ";" } else { ":" },
                elements(self.total)
            )?;
        }
        writeln!(out)?;
        self.children
            .iter()
            .try_for_each(|child| child.print(out, depth + 1))
    }
}

fn elements(count: usize) -> String {
    format!("{count} element{}", if count == 1 { "" } else { "s" })
}

/// "7 elements (4 IfcWall, 3 IfcDoor)".
fn summary(counts: &Counts) -> String {
    let mut entities = Vec::from_iter(counts);
    entities.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let (commonest, rest) = entities.split_at(entities.len().min(COMMONEST));
    let mut parts = Vec::from_iter(
        commonest
            .iter()
            .map(|(entity, count)| format!("{count} {entity}")),
    );
    if !rest.is_empty() {
        parts.push(format!(
            "{} more",
            rest.iter().map(|(_, count)| **count).sum::<usize>()
        ));
    }
    format!("{} ({})", elements(counts.values().sum()), parts.join(", "))
}
