//! What each heading of a page means.

use super::convert::text_of;
use crate::check::concepts::sets::is_reserved;
use crate::query::table::columns::ELEMENTS;
use crate::query::table::elements;
use crate::query::table::schedule::{Expected, Heading, Precedents};
use crate::query::table::text::unguarded;
use crate::query::units::Written;
use crate::schema::Entity;
use crate::sheet::{Page, SheetCell, garbled, loosely};
use crate::text::{Quoted, suggestion};
use foldhash::HashMap;
use std::borrow::Cow;

pub(super) struct Column<'p, 'm> {
    pub at: u32,
    /// As a schedule spells it, with its unit.
    pub heading: String,
    /// The attribute, or `Set.Property`.
    pub name: String,
    pub unit: Option<String>,
    pub target: Target<'p, 'm>,
}

pub(super) enum Target<'p, 'm> {
    /// A column of the elements table that cannot be set.
    Shown(&'static str),
    Attribute(&'static str),
    /// With the property that the name may be a slip for, if no object and no standard set has it.
    Property(Expected<'p, 'm>, Option<String>),
}

impl Column<'_, '_> {
    fn note(&self, page: &Page) -> Option<String> {
        let Target::Property(expected, None) = &self.target else {
            return None;
        };
        let is_unknown = expected.template.is_none() && expected.precedent.is_none();
        let is_filled = || page.rows.iter().any(|it| !it.cell(self.at).is_blank());
        (is_unknown && is_reserved(&self.name) && is_filled()).then(|| {
            let (address, name) = (page.address(&page.header, self.at), Quoted(&self.name));
            format!("{address}: the standard has no {name}; validate --concepts will ask for a set of your own")
        })
    }
}

pub(super) struct Columns<'p, 'm> {
    /// In the order of the page.
    pub all: Vec<Column<'p, 'm>>,
    /// The places in `all` of those that are no property.
    pub of_no_property: Vec<usize>,
    /// Places in `all`, by heading and by name.
    places: HashMap<String, Vec<usize>>,
}

impl<'p, 'm> Columns<'p, 'm> {
    /// `entities` are those of the page's objects. Each column that is passed over gets a note.
    pub fn new(
        page: &Page,
        entities: &[Entity],
        precedents: &'p Precedents<'m>,
        notes: &mut Vec<String>,
    ) -> Self {
        let attributes = entities.iter().flat_map(|it| it.attributes());
        let attributes = HashMap::from_iter(attributes.map(|it| (loosely(it.name()), it.name())));
        let mut columns = Self {
            all: Vec::new(),
            of_no_property: Vec::new(),
            places: HashMap::default(),
        };
        for (at, cell) in page
            .header
            .cells
            .iter()
            .filter(|it| it.0 != page.key && !it.1.is_blank())
        {
            let text = text_of(cell);
            let text = ungarbled(unguarded(&text), precedents);
            let text = &*text;
            // These two tell of the file that was exported, which may since have been saved anew.
            if ["file", "id"].contains(&text.trim()) {
                continue;
            }
            match column(*at, text, &attributes, precedents) {
                Some(column) => columns.add(column),
                None => {
                    let (address, hint) =
                        (page.address(&page.header, *at), hint(text, &attributes));
                    notes.push(format!(
                        "{address} was passed over: {} is no attribute of these objects{hint}",
                        Quoted(text)
                    ));
                }
            }
        }
        notes.extend(columns.all.iter().filter_map(|it| it.note(page)));
        notes.extend(unheaded(page));
        columns
    }

    fn add(&mut self, column: Column<'p, 'm>) {
        let other = Some(&column.heading).filter(|it| **it != column.name);
        for key in std::iter::once(&column.name).chain(other) {
            self.places
                .entry(key.clone())
                .or_default()
                .push(self.all.len());
        }
        if !matches!(column.target, Target::Property(..)) {
            self.of_no_property.push(self.all.len());
        }
        self.all.push(column);
    }

    /// The places in `all` of those that have this heading or this name.
    pub fn called(&self, text: &str) -> &[usize] {
        self.places.get(text).map_or(&[], Vec::as_slice)
    }

    pub fn place_of(&self, at: u32) -> Option<usize> {
        self.all.binary_search_by_key(&at, |it| it.at).ok()
    }
}

/// Otherwise a garbled heading would make a new property of every value under it.
fn ungarbled<'t>(text: &'t str, precedents: &Precedents<'_>) -> Cow<'t, str> {
    let is_suspect = text.contains('?') || garbled::originals(text).next().is_some();
    if !is_suspect || precedents.headings().any(|it| it == text) {
        return text.into();
    }
    let known = Vec::from_iter(
        precedents
            .headings()
            .filter(|it| garbled::is_garbled(text, it)),
    );
    match &known[..] {
        [only] => only.clone().into(),
        [] => garbled::originals(text)
            .next()
            .filter(|_| text.contains(['Ã', 'Â', 'Ð']))
            .map_or(text.into(), Cow::from),
        // Letters that became question marks have left several alike. Without a dot it is no property.
        _ => text.replace('.', " ").into(),
    }
}

fn hint(text: &str, attributes: &HashMap<String, &'static str>) -> String {
    let before_brackets = text
        .split_once('(')
        .and_then(|(name, _)| attributes.get(&loosely(name)));
    match (
        before_brackets,
        suggestion(
            Heading::new(text.trim()).name(),
            attributes.values().copied(),
        ),
    ) {
        (Some(name), _) => format!("; a unit goes in square brackets, as in {name} [mm]"),
        (_, nearest) if nearest.is_empty() => {
            "; a property is headed as in Pset_DoorCommon.FireRating".into()
        }
        (_, nearest) => nearest,
    }
}

/// A note on the first cell that has a value but no heading.
fn unheaded(page: &Page) -> Option<String> {
    page.rows.iter().find_map(|row| {
        let is_within = |at: u32| page.header.width.is_none_or(|it| at < it);
        let is_unheaded = |(at, cell): &&(u32, SheetCell)| {
            is_within(*at) && !cell.is_blank() && page.header.cell(*at).is_blank()
        };
        let address = page.address(row, row.cells.iter().find(is_unheaded)?.0);
        Some(format!(
            "{address} was passed over, as is every cell whose column has no heading"
        ))
    })
}

fn column<'p, 'm>(
    at: u32,
    text: &str,
    attributes: &HashMap<String, &'static str>,
    precedents: &'p Precedents<'m>,
) -> Option<Column<'p, 'm>> {
    let new = |name: &str, unit: Option<&str>, target| Column {
        at,
        heading: Heading::of(name, unit),
        name: name.into(),
        unit: unit.map(String::from),
        target,
    };
    let known = |name: &str| Some(precedents.expected(name)).filter(|it| it.precedent.is_some());
    // A model's own names may end with a space or with brackets.
    if let Some(expected) = known(text) {
        return Some(new(text, None, Target::Property(expected, None)));
    }
    let heading = Heading::new(text.trim());
    // A header that was put in capitals has `[MM]`, which is no unit as it stands.
    let is_known = |unit: &str| Written::parse(unit).is_some();
    let lower = heading
        .unit()
        .filter(|it| !is_known(it))
        .map(str::to_lowercase);
    let unit = lower
        .as_deref()
        .filter(|it| is_known(it))
        .or(heading.unit());
    let before_unit = text.rsplit_once(" [").filter(|_| unit.is_some());
    if let Some((name, _)) = before_unit
        && let Some(expected) = known(name)
    {
        return Some(new(name, unit, Target::Property(expected, None)));
    }
    let name = heading.name();
    if heading.is_property() {
        let (name, target) = property(name, precedents)?;
        return Some(new(&name, unit, target));
    }
    let shown = ELEMENTS
        .iter()
        .find(|it| **it == name && elements::attribute_of(it).is_none());
    match (shown, attributes.get(&loosely(name))) {
        (Some(column), _) => Some(new(column, None, Target::Shown(column))),
        (_, Some(&"GlobalId")) => Some(new(name, None, Target::Shown("global_id"))),
        (_, attribute) => attribute.map(|it| new(it, unit, Target::Attribute(it))),
    }
}

/// Its name as the model or the standard spells it. `None` for a heading that merely has a dot, such
/// as `No.` or `Checked by J. Smith`.
fn property<'p, 'm>(
    name: &str,
    precedents: &'p Precedents<'m>,
) -> Option<(String, Target<'p, 'm>)> {
    let expected = precedents.expected(name);
    if expected.value_type.is_some() || expected.precedent.is_some() || expected.template.is_some()
    {
        return Some((name.into(), Target::Property(expected, None)));
    }
    let (set, member) = (&name[..expected.dot], &name[expected.dot + 1..]);
    let is_tight = |part: &str| !part.is_empty() && part != "*" && part.trim() == part;
    match precedents.nearest(set, member) {
        Some(meant) if meant.to_lowercase() == name.to_lowercase() => {
            let target = Target::Property(precedents.expected(&meant), None);
            Some((meant, target))
        }
        _ if !is_tight(set) || !is_tight(member) => None,
        // In a user's own set, Code1 beside Code2 is no slip.
        meant => {
            let meant = meant.filter(|it| is_reserved(it));
            Some((name.into(), Target::Property(expected, meant)))
        }
    }
}
