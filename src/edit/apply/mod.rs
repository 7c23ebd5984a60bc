//! Setting attributes and properties from the cells of a sheet.
//!
//! All cells are first compared with the model as it is, so their order plays no part. `rows` finds each
//! row's object, and `columns` what each heading means. `plan` goes through the objects, and `cell` through
//! one cell: `unchanged` tells those that are as they were exported, `slot` says what can go where a cell points, and `convert`
//! makes that of the cell. Then `perform` makes the edits, and takes them all back if it must.

mod cell;
mod columns;
mod convert;
mod perform;
mod plan;
mod rows;
mod slot;
mod unchanged;

use crate::error::{Error, ErrorKind, Result};
use crate::model::{Id, Model};
use crate::sheet::Sheet;
use crate::text::{Printable, counted};
use serde::Serialize;
use std::fmt;

/// How [`Model::apply_with`] works.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct ApplyOptions {
    is_lossy: bool,
    is_dry_run: bool,
}

impl ApplyOptions {
    /// Applies every cell or none.
    pub fn new() -> Self {
        Self::default()
    }

    /// Applies the other cells when some are refused.
    pub fn lossy(self, is_lossy: bool) -> Self {
        Self { is_lossy, ..self }
    }

    /// Changes nothing, and only says what would be changed and refused.
    pub fn dry_run(self, is_dry_run: bool) -> Self {
        Self { is_dry_run, ..self }
    }
}

/// What came of applying a sheet. Its lists are in the order of the cells.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Applied {
    /// The cells that changed the model.
    pub changes: Vec<CellChange>,
    /// The cells that could not be applied.
    pub refusals: Vec<CellRefusal>,
    /// What was passed over or assumed, such as a column that means nothing in IFC.
    pub notes: Vec<String>,
}

/// A value that a cell changed. It prints as one line.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellChange {
    /// The cell's address, such as `C5`; with several sheets, `Doors!C5`.
    pub cell: String,
    /// The object of the row.
    #[serde(skip)]
    pub object: Id,
    /// That object's GlobalId.
    pub global_id: Option<String>,
    /// That object's Name before any change.
    pub name: Option<String>,
    /// The attribute, or `Set.Property`.
    pub column: String,
    /// The value before, its own or its type's, with its unit.
    pub old: Option<String>,
    /// The value now, with its unit. `None` if the object's own was removed.
    pub new: Option<String>,
}

/// A cell that could not be applied. It prints as one line.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellRefusal {
    /// The cell's address, as in [`CellChange`].
    pub cell: String,
    /// The heading of its column.
    pub column: String,
    /// Why not.
    pub reason: String,
}

impl fmt::Display for CellChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |value: &Option<String>, otherwise: &str| match value {
            Some(text) => format!("\"{}\"", Printable(text)),
            None => otherwise.into(),
        };
        let global_id = self.global_id.as_deref().unwrap_or("without a GlobalId");
        write!(
            f,
            "{}: {} {}: {}: {} -> {}",
            self.cell,
            shown(&self.name, "an object"),
            Printable(global_id),
            Printable(&self.column),
            shown(&self.old, "none"),
            shown(&self.new, "removed"),
        )
    }
}

impl fmt::Display for CellRefusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            cell,
            column,
            reason,
        } = self;
        write!(f, "{cell} ({}): {}", Printable(column), Printable(reason))
    }
}

/// A cell's page, row and column. The row is its place in the page's rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place(usize, usize, u32);

impl Place {
    fn address(self, sheet: &Sheet) -> String {
        let page = &sheet.pages[self.0];
        page.address(&page.rows[self.1], self.2)
    }

    fn refusal(self, sheet: &Sheet, reason: String) -> CellRefusal {
        CellRefusal {
            cell: self.address(sheet),
            column: convert::text_of(sheet.pages[self.0].header.cell(self.2))
                .trim()
                .into(),
            reason,
        }
    }
}

impl Model {
    /// Sets attributes and properties from a sheet whose rows are matched by GlobalId, each for that
    /// object alone. A cell that is as a [schedule](crate::Table::Schedule) would have it changes
    /// nothing, and an emptied one removes the object's own value. `docs/spreadsheets.md` has the rules.
    ///
    /// # Errors
    /// If any cell is refused, or a GlobalId is unknown. Nothing is changed then. The message has the
    /// first few, and a [dry run](ApplyOptions::dry_run) gives them all.
    pub fn apply(&mut self, sheet: &Sheet) -> Result<Applied> {
        self.apply_with(sheet, &ApplyOptions::new())
    }

    /// As [`apply`](Self::apply). With either option, refused cells are listed and are no error.
    ///
    /// ```
    /// use ifcxml::{ApplyOptions, Model, Sheet};
    ///
    /// let mut model = Model::open("testdata/cabin.ifc")?;
    /// let sheet = Sheet::from_bytes("global_id,Tag,OverallWidth [m]\n2jDpBcQ$LiPxVPW2maoSa1,D-02,n/a\n")?;
    /// let applied = model.apply_with(&sheet, &ApplyOptions::new().lossy(true))?;
    /// assert_eq!((&*applied.changes[0].cell, &*applied.refusals[0].cell), ("B2", "C2"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn apply_with(&mut self, sheet: &Sheet, options: &ApplyOptions) -> Result<Applied> {
        const MOST_NAMED: usize = 10;
        let mut plan = plan::of(self, sheet)?;
        self.perform(&mut plan, *options);
        plan.refusals.sort_by_key(|(place, _)| *place);
        let refusals = plan.refusals.into_iter();
        let refusals = Vec::from_iter(refusals.map(|(place, reason)| place.refusal(sheet, reason)));
        if !refusals.is_empty() && !options.is_lossy && !options.is_dry_run {
            let named = Vec::from_iter(refusals.iter().take(MOST_NAMED).map(ToString::to_string));
            let cells = counted(refusals.len(), "cell");
            let message = format!(
                "{cells} cannot be applied, so none was: {}",
                named.join(" | ")
            );
            return Err(Error::new(ErrorKind::WouldLoseData, message));
        }
        plan.edits.sort_by_key(|it| it.place);
        Ok(Applied {
            changes: plan.edits.into_iter().map(|it| it.change).collect(),
            refusals,
            notes: plan.notes,
        })
    }
}
