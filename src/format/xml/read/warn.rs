//! The reader's warnings, each with its line, column, instance and attribute.
//!
//! A detail is made by a closure, since only the first few warnings of a kind are given a place.
//! The locator only moves forward, so warnings must be given in the order of the source.

use super::Reader;
use super::frame::OpenInstance;
use crate::format::xml::chunk::{Chunk, Element};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::Tables;
use crate::text::{Locator, Quoted};

impl Reader {
    #[inline]
    pub(super) fn line(&mut self, element: Element<'_>) -> u32 {
        self.locator.line(element.source(), element.offset())
    }

    /// Warns at an element, in the current instance. `detail` is as for [`place`].
    #[cold]
    pub(super) fn warn(
        &mut self,
        kind: WarningKind,
        element: Element<'_>,
        detail: impl FnOnce(&str) -> String,
    ) {
        let tables = self.builder.tables;
        let open = self.instances.last();
        self.builder
            .warn(kind, open.and_then(|open| open.index), || {
                place(&mut self.locator, tables, open, element, detail)
            });
    }

    #[cold]
    pub(super) fn warn_of_text(&mut self, kind: WarningKind, element: Element<'_>, text: &str) {
        self.warn(kind, element, |context| {
            format!("{}{context}", Quoted(text))
        });
    }

    /// Warns of the lapses before an offset, and returns the rest.
    #[cold]
    pub(super) fn report_lapses<'l>(
        &mut self,
        chunk: &Chunk,
        lapses: &'l [(usize, &'static str)],
        before: usize,
    ) -> &'l [(usize, &'static str)] {
        let (due, rest) = lapses.split_at(lapses.partition_point(|(at, _)| *at < before));
        for (at, what) in due {
            self.builder.warnings.add(WarningKind::IllFormed, || {
                let (line, column) = self.locator.line_and_column(chunk.source(), *at);
                Place::new(line, column, None, (*what).into())
            });
        }
        rest
    }

    /// Warns unless a name is spelt as it should be.
    #[inline]
    pub(super) fn check_letter_case(&mut self, element: Element<'_>, name: &str, proper: &str) {
        if name != proper {
            self.warn(WarningKind::LetterCase, element, |context| {
                format!("{name}{context}, which is {proper}")
            });
        }
    }

    /// Whether the element has this name. If only its letter case is another, that gets a warning.
    #[inline(always)]
    pub(super) fn is_named(&mut self, element: Element<'_>, proper: &str) -> bool {
        let is_named = element
            .name()
            .local_bytes()
            .eq_ignore_ascii_case(proper.as_bytes());
        if is_named {
            self.check_letter_case(element, element.name().local(), proper);
        }
        is_named
    }

    #[cold]
    pub(super) fn warn_of_needless_id(&mut self, element: Element<'_>) {
        self.warn(WarningKind::RepeatedContent, element, |context| {
            format!(
                "the id of <{}>{context}, which is no instance",
                element.name().qualified()
            )
        });
    }
}

/// `detail` is given the end of a message that says where: " in IfcWall.Name".
pub(super) fn place(
    locator: &mut Locator,
    tables: &Tables,
    open: Option<&OpenInstance>,
    element: Element<'_>,
    detail: impl FnOnce(&str) -> String,
) -> Place {
    let (line, column) = locator.line_and_column(element.source(), element.offset());
    let context = open.map_or_else(String::new, |open| open.context(tables));
    let attribute =
        open.and_then(|open| Some(tables.attribute(open.entity, open.position?.into()).name));
    Place::new(
        line,
        column,
        open.and_then(|open| open.index),
        detail(&context),
    )
    .of_attribute(attribute.unwrap_or_default())
}

pub(super) fn describe_reference(id: &str, context: &str) -> String {
    format!("the content of the reference to {}{context}", Quoted(id))
}
