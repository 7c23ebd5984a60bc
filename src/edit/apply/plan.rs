//! Compares every cell with the model, and works out the edits.

use super::super::property_value::Given;
use super::cell::Look;
use super::columns::{Columns, Target};
use super::convert::text_of;
use super::rows::Matcher;
use super::slot::Destination;
use super::unchanged::Reader;
use super::{CellChange, Place};
use crate::error::{Error, ErrorKind, Result};
use crate::model::warning::Warnings;
use crate::model::{Instance, Model};
use crate::query::table::schedule::{Datum, Heading, Precedents};
use crate::query::units::Units;
use crate::schema::Type;
use crate::sheet::{Row, Sheet};
use crate::text::{Quoted, counted};
use crate::{parallel, sort};
use std::collections::BTreeMap;
use std::sync::OnceLock;

#[derive(Default)]
pub(super) struct Plan {
    pub edits: Vec<Edit>,
    pub refusals: Vec<(Place, String)>,
    pub notes: Vec<String>,
    /// The cells that are as a spreadsheet respells them, each with the model's text.
    respelt: Vec<(Place, String)>,
}

pub(super) struct Edit {
    pub place: Place,
    pub object: u32,
    pub destination: Destination,
    /// `None` removes the value.
    pub given: Option<Given>,
    pub change: CellChange,
}

/// What one cell asks for.
pub(super) enum Wish {
    Keep,
    Edit(Box<Edit>),
}

pub(super) struct Planner<'p, 'm> {
    pub reader: Reader<'p>,
    pub units: &'m Units<'m>,
    /// For each page.
    pub columns: Vec<Columns<'p, 'm>>,
    /// For each page and column: the type that a new property gets, if nothing else says.
    pub new_types: Vec<Vec<OnceLock<Result<Type, String>>>>,
}

pub(super) fn of(model: &Model, sheet: &Sheet) -> Result<Plan> {
    let units = Units::new(model);
    let precedents = Precedents::new(model, &units);
    let (reader, matcher) = (Reader::new(sheet), Matcher::new(model));
    let mut plan = Plan::default();
    let mut columns = Vec::new();
    // The rows of each object, and those that are of no one object.
    let (mut rows, mut strays) = (BTreeMap::<u32, Vec<Place>>::new(), Vec::new());
    for (number, page) in sheet.pages.iter().enumerate() {
        let mut entities = Vec::new();
        for (at, row) in page.rows.iter().enumerate() {
            let place = Place(number, at, page.key);
            let candidates = matcher.candidates(page, row, &reader);
            entities.extend(candidates.iter().map(|it| it.entity()));
            match candidates[..] {
                [only] => rows.entry(only.index).or_default().push(place),
                _ => strays.push((place, candidates)),
            }
        }
        sort::ascending(&mut entities);
        entities.dedup();
        // With no object to ask, every attribute would be called unknown.
        let mut notes = Vec::new();
        columns.push(Columns::new(page, &entities, &precedents, &mut notes));
        plan.notes
            .extend(notes.into_iter().filter(|_| !entities.is_empty()));
    }
    if !rows.is_empty() && columns.iter().all(|it| it.all.is_empty()) {
        let message = "no column of the sheet names an attribute or a Set.Property, so there is nothing to apply";
        return Err(Error::new(
            ErrorKind::Usage,
            [message.into(), plan.notes.join("; ")]
                .join("; ")
                .trim_end_matches("; "),
        ));
    }
    let planner = Planner {
        new_types: columns
            .iter()
            .map(|it| it.all.iter().map(|_| OnceLock::new()).collect())
            .collect(),
        reader,
        units: &units,
        columns,
    };
    let plan_batch = |(): &mut (), objects: &[(u32, Vec<Place>)]| {
        let mut part = Plan::default();
        objects
            .iter()
            .for_each(|(object, rows)| planner.object(model.at(*object), rows, &mut part));
        part
    };
    let rows = Vec::from_iter(rows);
    parallel::in_order(
        rows.chunks(64),
        || (),
        plan_batch,
        |part| {
            plan.edits.extend(part.edits);
            plan.refusals.extend(part.refusals);
            plan.respelt.extend(part.respelt);
            Ok::<_, Error>(())
        },
    )?;
    for (place, candidates) in strays {
        planner.stray(place, &candidates, &mut plan);
    }
    plan.add_notes(sheet);
    Ok(plan)
}

impl Plan {
    fn add_notes(&mut self, sheet: &Sheet) {
        const MOST_NAMED: usize = 5;
        for (name, reason) in &sheet.passed_over {
            self.notes.push(format!(
                "the sheet {} was passed over, as {reason}",
                Quoted(name)
            ));
        }
        self.notes.extend(sheet.guessed_encoding.map(|encoding| {
            format!(
                "the text is not UTF-8, and was read as {}; --sheet-encoding names another",
                encoding.name()
            )
        }));
        self.respelt.sort();
        let example = |(place, old): &(Place, String)| {
            let cell = sheet.pages[place.0].rows[place.1].cell(place.2);
            format!(
                "{} has {} for {}",
                place.address(sheet),
                Quoted(&text_of(cell)),
                Quoted(old)
            )
        };
        if !self.respelt.is_empty() {
            self.notes.push(format!(
                "spreadsheets respell text that looks like a number or a date, and garble letters in CSV, so {} \
                 changed nothing: {}; if that was meant, type it as text in an .xlsx workbook",
                counted(self.respelt.len(), "cell"),
                Vec::from_iter(self.respelt.iter().take(MOST_NAMED).map(example)).join(", ")
            ));
        }
    }
}

impl<'m> Planner<'_, 'm> {
    pub fn row(&self, place: Place) -> &Row {
        &self.reader.sheet.pages[place.0].rows[place.1]
    }

    /// A row that is of no one object is harmless if it asks for nothing.
    fn stray(&self, place: Place, candidates: &[Instance<'m>], plan: &mut Plan) {
        let row = self.row(place);
        let key = row.cell(place.2);
        let columns = &self.columns[place.0];
        let is_settable = |at| {
            columns
                .place_of(at)
                .is_some_and(|it| !matches!(columns.all[it].target, Target::Shown(_)))
        };
        let is_remark = key.is_blank()
            && row
                .cells
                .iter()
                .all(|(at, cell)| cell.is_blank() || !is_settable(*at));
        let is_unchanged = |object: &Instance<'m>| {
            let mut trial = Plan::default();
            self.object(*object, &[place], &mut trial);
            trial.edits.is_empty() && trial.refusals.is_empty()
        };
        if !is_remark && !candidates.iter().any(is_unchanged) {
            plan.refusals
                .push((place, Matcher::fault(key, candidates.len())));
        }
    }

    fn object(&self, object: Instance<'m>, rows: &[Place], plan: &mut Plan) {
        let properties = Datum::properties(object, |_| true, self.units, &mut Warnings::default());
        let heading = |it: &Datum<'_>| Heading::of(&it.name(), it.unit.symbol());
        let properties = Vec::from_iter(properties.into_iter().map(|it| (heading(&it), it)));
        let mut wishes = Vec::new();
        for place in rows {
            let (page, row) = (&self.reader.sheet.pages[place.0], self.row(*place));
            if let Some(width) = page.header.width
                && let Some((at, _)) = row
                    .cells
                    .iter()
                    .find(|it| it.0 >= width && !it.1.is_blank())
            {
                let reason = "the row has more cells than the header, so they may have slipped; \
                              a value with the delimiter in it needs \"double quotes\"";
                plan.refusals
                    .push((Place(place.0, place.1, *at), reason.into()));
                continue;
            }
            for number in self.columns_to_look_at(place.0, row, &properties) {
                let column = &self.columns[place.0].all[number];
                let cell = Look {
                    planner: self,
                    object,
                    place: Place(place.0, place.1, column.at),
                    number,
                    column,
                    cell: row.cell(column.at),
                };
                match cell.wish(&properties, &mut plan.respelt) {
                    Ok(wish) => wishes.extend(wish.map(|it| (&*column.name, cell.place, it))),
                    Err(reason) => plan.refusals.push((cell.place, reason)),
                }
            }
        }
        self.settle(wishes, plan);
    }

    /// A schedule may be thousands of columns wide, and an empty cell for what the object lacks is idle.
    fn columns_to_look_at(
        &self,
        page: usize,
        row: &Row,
        properties: &[(String, Datum<'m>)],
    ) -> Vec<usize> {
        let columns = &self.columns[page];
        let mut numbers = Vec::from_iter(row.cells.iter().filter_map(|it| columns.place_of(it.0)));
        numbers.extend(&columns.of_no_property);
        for (heading, datum) in properties {
            numbers.extend(columns.called(heading));
            if datum.unit.symbol().is_some() {
                numbers.extend(columns.called(&datum.name()));
            }
            if let Some(it) = datum.property().filter(|it| it.is_attribute()) {
                numbers.extend(columns.called(&format!(
                    "{}.{}",
                    it.property_set().entity(),
                    it.name()
                )));
            }
        }
        sort::ascending(&mut numbers);
        numbers.dedup();
        numbers
    }

    /// Several cells may be about one value, in two rows or two columns. They must agree.
    fn settle(&self, mut wishes: Vec<(&str, Place, Wish)>, plan: &mut Plan) {
        wishes.sort_by_key(|(name, place, _)| (*name, *place));
        let mut wishes = wishes.into_iter().peekable();
        while let Some((name, place, wish)) = wishes.next() {
            let mut is_disputed = false;
            while let Some((_, later, other)) = wishes.next_if(|it| it.0 == name) {
                let agrees = match (&wish, &other) {
                    (Wish::Edit(a), Wish::Edit(b)) => a.given == b.given,
                    (a, b) => matches!((a, b), (Wish::Keep, Wish::Keep)),
                };
                if !agrees {
                    is_disputed = true;
                    let first = place.address(self.reader.sheet);
                    plan.refusals.push((
                        later,
                        format!("it disagrees with {first}, which is about the same value"),
                    ));
                }
            }
            if let (Wish::Edit(edit), false) = (wish, is_disputed) {
                plan.edits.push(*edit);
            }
        }
    }
}
