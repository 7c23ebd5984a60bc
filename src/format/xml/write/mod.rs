//! Writes ifcXML. Every instance stands at the top level, so batches of them are written in parallel.

mod editions;
mod envelope;
mod instance;
mod placement;
mod scalar;
mod value;

use crate::error::Result;
use crate::format::options::WriteOptions;
use crate::model::Model;
use crate::model::document::Fragment;
use crate::model::part::Part;
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::schema::Release;
use crate::schema::tables::Tables;
use placement::Placement;
use std::io::Write;

struct Writer<'m> {
    model: &'m Model,
    tables: &'static Tables,
    tables_of_xsd: Option<&'static Tables>,
    placement: &'m Placement,
    fragments: &'m [Fragment],
    is_part28: bool,
    out: Vec<u8>,
    warnings: Warnings,
    /// The instance and attribute being written, for warnings.
    current: (u32, &'static str),
}

pub(crate) fn write(
    model: &Model,
    part: Part<'_>,
    out: &mut dyn Write,
    options: &WriteOptions,
) -> Result<Warnings> {
    // A part has no owners to list its relationships.
    let placement = if matches!(part, Part::Whole) {
        Placement::new(model)
    } else {
        Placement::nowhere()
    };
    let writer = |capacity| Writer {
        model,
        tables: model.tables,
        tables_of_xsd: editions::tables_of_xsd(model.release()),
        placement: &placement,
        fragments: part.fragments(model),
        is_part28: model.release() == Release::Ifc2x3,
        out: Vec::with_capacity(capacity),
        warnings: Warnings::default(),
        current: (0, ""),
    };
    let mut warnings = Warnings::default();
    let mut take = |done: Writer<'_>| {
        warnings.append(done.warnings);
        out.write_all(&done.out)
    };
    let namespace = options
        .namespace
        .as_deref()
        .or(model.document.namespace)
        .unwrap_or(model.release().namespace());
    take(writer(0).prologue(namespace))?;
    let write_batch = |capacity: &mut usize, batch: &std::ops::Range<u32>| {
        let writer = writer(*capacity).instances(batch.clone());
        *capacity = writer.out.len() + writer.out.len() / 4;
        writer
    };
    part.in_batches(model, || 0, write_batch, &mut take)?;
    take(writer(0).epilogue())?;
    Ok(warnings)
}

impl Writer<'_> {
    #[inline(always)]
    fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    /// Starts a line.
    #[inline(always)]
    fn indent(&mut self, depth: usize) {
        const INDENT: &[u8; 16] = b"\n\t\t\t\t\t\t\t\t\t\t\t\t\t\t\t";
        let end = self.out.len() + 1 + depth.min(15);
        self.out.extend_from_slice(INDENT);
        self.out.truncate(end);
    }

    /// Starts a line with `<name`.
    #[inline(always)]
    fn start_tag(&mut self, depth: usize, name: &str) {
        self.indent(depth);
        self.put("<");
        self.put(name);
    }

    #[inline(always)]
    fn end_tag(&mut self, name: &str) {
        self.put("</");
        self.put(name);
        self.put(">");
    }

    /// Ends an element whose `>` was followed by children from `content_start` on, if by any.
    #[inline(always)]
    fn close(&mut self, depth: usize, name: &str, content_start: usize) {
        if self.out.len() == content_start {
            self.out.pop();
            return self.put("/>");
        }
        self.indent(depth);
        self.end_tag(name);
    }

    /// Ends an element whose `>` was followed by text from `content_start` on. xBIM reads a start tag and
    /// an end tag with nothing between them as unset, and only an empty-element tag as empty.
    #[inline(always)]
    fn close_text(&mut self, name: &str, content_start: usize) {
        if self.out.len() == content_start {
            self.out.pop();
            return self.put("/>");
        }
        self.end_tag(name);
    }

    #[cold]
    fn warn(&mut self, kind: WarningKind, what: &str) {
        let instance = self.model.at(self.current.0);
        let attribute = self.current.1;
        self.warnings
            .add(kind, || Place::in_attribute(instance, attribute, what));
    }
}
