//! The schedule: a row for each object, and a column for each property or attribute.
//!
//! The name of a column ends with the unit of its values, so values in different units never share one.
//!
//! `field` reads the name of a chosen column, `datum` is one value as a cell shows it, and `row` gathers
//! those of one object. `precedents` says what belongs in a column that no object fills. This file holds
//! the rows until the columns are known.

mod datum;
mod field;
mod precedents;
mod row;

pub(super) use row::{Entry, schedule_row};
pub(crate) use {datum::shared_cell, field::Field, precedents::Precedents};
#[cfg(feature = "spreadsheets")]
pub(crate) use {
    datum::{Datum, Origin, is_called},
    field::Heading,
    precedents::Expected,
};

use super::by_column::TableColumn;
use super::columns::{Cell, Column, Form, Kind, SCHEDULE};
use super::sink::{Encoded, Sink, Target, encode};
use super::{Table, TableFormat};
use crate::error::Result;
use crate::model::Model;
use crate::model::number::real_to_string;
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::query::attributes::attributes_named;
use crate::query::units::Units;
use crate::text::Quoted;
use crate::{interrupt, parallel, sort};
use foldhash::{HashMap, HashSet};
use row::Content;
use std::borrow::Cow;

/// About how many cells are encoded at a time. By columns an empty cell is small, and a batch is dear.
const CELLS_PER_BATCH: usize = 1 << 16;
const CELLS_PER_BATCH_OF_COLUMNS: usize = 1 << 21;

/// A row's cells that are not empty, each with the number of its column.
type Row = Box<[(u32, Cell<'static>)]>;

/// The rows so far. Most objects have few of the properties, so only those are kept.
#[derive(Default)]
pub(super) struct Schedule {
    rows: Vec<Row>,
    /// By their headings. Columns are numbered as they appear.
    numbers: HashMap<Cow<'static, str>, u32>,
    /// The rank and the form of each.
    columns: Vec<(usize, Form)>,
    /// The ranks that have a column.
    ranks: HashSet<usize>,
    /// For a chosen field that no object has, by its rank: its heading and its form.
    spares: HashMap<usize, (String, Form)>,
    /// Only a workbook shows the choices, which take a search.
    has_choices: bool,
}

impl Schedule {
    pub fn new(target: &Target<'_>) -> Self {
        Self {
            has_choices: matches!(target, Target::Bytes(TableFormat::Xlsx, _)),
            ..Self::default()
        }
    }

    pub fn add(&mut self, rows: Vec<Vec<Entry<'_>>>) {
        for entries in rows {
            let mut row = Vec::from_iter(entries.into_iter().filter_map(|it| self.place(it)));
            row.sort_by_key(|(number, _)| *number);
            if row.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                let shared = |namesakes: &[(u32, Cell<'static>)]| {
                    (
                        namesakes[0].0,
                        shared_cell(namesakes.iter().map(|it| &it.1)),
                    )
                };
                row = row.chunk_by(|a, b| a.0 == b.0).map(shared).collect();
            }
            row.retain(|(_, cell)| !matches!(cell, Cell::Null));
            self.rows.push(row.into());
        }
    }

    /// `None` if another field has that column already.
    fn place(&mut self, entry: Entry<'_>) -> Option<(u32, Cell<'static>)> {
        let number = self.column(entry.rank, entry.heading);
        let (rank, form) = &mut self.columns[number as usize];
        let datum = match entry.content {
            _ if *rank != entry.rank => return None,
            Content::Plain(cell) => {
                form.kind = Kind::Text;
                return Some((number, cell.into_owned()));
            }
            Content::Datum(datum) => datum,
        };
        form.kind = form.kind.with(datum.kind());
        if self.has_choices {
            add_choices(form, datum.choices());
        }
        Some((number, datum.cell.into_owned()))
    }

    fn column(&mut self, rank: usize, heading: Cow<'static, str>) -> u32 {
        let next = self.columns.len() as u32;
        let number = *self.numbers.entry(heading).or_insert(next);
        if number == next {
            self.columns.push((rank, Form::default()));
            self.ranks.insert(rank);
        }
        number
    }

    /// After a model's rows: works out the columns of the fields that no object has had so far.
    pub fn add_spares(&mut self, fields: &[Field], model: &Model, warnings: &mut Warnings) {
        let units = Units::new(model);
        let mut precedents = None;
        for (rank, field) in fields.iter().enumerate() {
            let Field::Datum(heading) = field else {
                continue;
            };
            if self.ranks.contains(&rank) || self.spares.contains_key(&rank) {
                continue;
            }
            let name = heading.name();
            let (value_type, form) = if heading.is_property() {
                let precedents = precedents.get_or_insert_with(|| Precedents::new(model, &units));
                let expected = precedents.expected(name);
                if expected.template.is_none()
                    && expected.precedent.is_none()
                    && let Some(meant) =
                        precedents.nearest(&name[..expected.dot], &name[expected.dot + 1..])
                {
                    let detail = format!("{}; perhaps {meant} is meant", Quoted(name));
                    warnings.add(WarningKind::UnknownColumn, || {
                        Place::new(0, 0, None, detail)
                    });
                }
                let mut form = datum::form_of(expected.value_type, expected.template);
                if let Some(precedent) = expected.precedent.filter(|_| form.choices.is_empty()) {
                    add_choices(&mut form, precedent.datum.choices());
                }
                (expected.value_type, form)
            } else {
                let value_type = attributes_named(name).next().map(|it| it.value_type());
                (value_type, datum::form_of(value_type, None))
            };
            let of_model = || {
                let unit = units.of_measure(value_type?.name()?, &units.default_scope());
                unit.ok()?.symbol()
            };
            let text = match heading.unit() {
                Some(_) => heading.text.clone(),
                None => field::Heading::of(name, of_model()),
            };
            self.spares.insert(rank, (text, form));
        }
    }

    /// The columns in their order, and the place among them of each number.
    fn sorted_columns(&mut self, fields: &[Field]) -> (Vec<Column>, Vec<usize>) {
        let fixed = Vec::from_iter(SCHEDULE.iter().copied().map(Field::Element));
        let fields = if fields.is_empty() { &fixed } else { fields };
        for (rank, field) in fields.iter().enumerate() {
            let (heading, form) = match field {
                _ if self.ranks.contains(&rank) => continue,
                Field::Element(name) => ((*name).into(), Column::fixed(name).form),
                Field::Datum(heading) => self
                    .spares
                    .remove(&rank)
                    .unwrap_or_else(|| (heading.text.clone(), Form::default())),
            };
            if !self.numbers.contains_key(&*heading) {
                let number = self.column(rank, heading.into());
                self.columns[number as usize].1 = form;
            }
        }
        let order = |(heading, number): (_, &u32)| {
            (self.columns[*number as usize].0, heading, *number as usize)
        };
        let mut sorted = Vec::from_iter(self.numbers.iter().map(order));
        sort::ascending(&mut sorted);
        let mut places = vec![0; sorted.len()];
        let mut columns = Vec::new();
        for (rank, heading, number) in sorted {
            let form = self.columns[number].1.clone();
            places[number] = columns.len();
            // A chosen column has the same type whether or not any object fills it.
            let is_chosen_text =
                rank < fields.len() && !matches!(form.kind, Kind::Number | Kind::Mixed);
            columns.push(Column {
                name: Cow::clone(heading),
                is_numeric: !is_chosen_text,
                is_boolean: false,
                form,
            });
        }
        for (number, cell) in self.rows.iter().flatten() {
            columns[places[*number as usize]].is_numeric &= !matches!(cell, Cell::Text(_));
        }
        (columns, places)
    }

    pub fn write(mut self, fields: &[Field], target: Target<'_>) -> Result<()> {
        let (columns, places) = self.sorted_columns(fields);
        let mut sink = Sink::new(Table::Schedule, target, &columns)?;
        let format = sink.row_format();
        let placed = |(number, cell): &'_ (u32, Cell<'static>)| {
            let place = places[*number as usize];
            let is_text = !columns[place].is_numeric && format != Some(TableFormat::Xlsx);
            match cell {
                Cell::Number(number) if is_text => (place, Some(real_to_string(*number)).into()),
                cell => (place, cell.clone()),
            }
        };
        let encode_batch = |(): &mut (), rows: &[Row]| {
            let filled = rows.iter().enumerate();
            let filled =
                filled.flat_map(|(row, cells)| cells.iter().map(move |it| (row, placed(it))));
            if format.is_none() {
                let mut batch =
                    Vec::from_iter(columns.iter().map(|it| TableColumn::new(it, rows.len())));
                filled.for_each(|(row, (place, cell))| batch[place].fill(row, &cell));
                return Ok(Encoded::Columns(batch));
            }
            let mut cells = vec![Cell::Null; rows.len() * columns.len()];
            filled.for_each(|(row, (place, cell))| cells[row * columns.len() + place] = cell);
            encode(format, &columns, &cells)
        };
        let cells_per_batch = format.map_or(CELLS_PER_BATCH_OF_COLUMNS, |_| CELLS_PER_BATCH);
        let batches = self.rows.chunks(cells_per_batch.div_ceil(columns.len()));
        parallel::in_order(
            batches,
            || (),
            encode_batch,
            |encoded| {
                interrupt::checkpoint();
                sink.append(encoded?)
            },
        )?;
        sink.finish()
    }
}

/// A list that is longer than this is no help, and one with a text that long fits in no cell.
fn add_choices(form: &mut Form, choices: Vec<String>) {
    const MOST: usize = 1000;
    if form.choices != choices {
        for choice in choices.into_iter().filter(|it| it.len() < MOST) {
            if form.choices.len() < MOST && !form.choices.contains(&choice) {
                form.choices.push(choice);
            }
        }
    }
}
