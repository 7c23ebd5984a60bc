//! Writes ifcXML: the Part 28 layout for IFC2X3, and the IFC4 layout for every later release.
//!
//! In a document, every instance stands at the top level and names the others by `ref`. So one
//! instance's text does not depend on another's, and batches of them are written in parallel, each
//! by a [`Writer`] with a buffer of its own. The buffers go to the output in order.
//!
//! A writer often puts text down first and takes it back by truncating: an XML attribute whose
//! value turns out to need an element, or the `>` of an element that stays empty. That saves
//! looking at each value twice.
//!
//! | Module | Job |
//! |---|---|
//! | `placement` | beforehand: which relationships their owners will list |
//! | `prefixes` | beforehand: which prefixes kept text leaves free |
//! | `envelope` | the root, the header, and what is kept outside any instance |
//! | `instance` | an instance's XML attributes and children, in the XSD's order |
//! | `value`, `list`, `reference` | values as elements |
//! | `scalar` | values as text |
//! | `scope`, `nested` | a fragment: which instances it has, and writing them inside one another |
//! | `editions` | warnings for the releases that borrow another's XSD |

mod editions;
mod envelope;
mod instance;
mod list;
mod nested;
mod placement;
mod prefixes;
mod reference;
mod scalar;
mod scope;
mod value;

pub(crate) use nested::write_nested;
pub(crate) use scope::{Reach, Scope};

use crate::error::Result;
use crate::format::batch::{Drain, Written};
use crate::format::options::WriteOptions;
use crate::model::Model;
use crate::model::document::Fragment;
use crate::model::part::Part;
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::parallel::Early;
use crate::schema::Release;
use crate::schema::tables::Tables;
use placement::Placement;
use prefixes::Prefixes;
use std::io::Write;
use std::ops::Range;

/// Writes one piece of the document into memory: the prologue, a batch, or the epilogue.
struct Writer<'m> {
    model: &'m Model,
    tables: &'static Tables,
    /// Those of the release whose XSD the output is for, if that is not the model's own.
    tables_of_xsd: Option<&'static Tables>,
    placement: &'m Placement,
    prefixes: &'m Prefixes,
    fragments: &'m [Fragment],
    is_part28: bool,
    /// Without one, no XSD applies to the output.
    has_namespace: bool,
    out: Vec<u8>,
    drain: Drain<'m>,
    warnings: Warnings,
    current: Current,
    /// How deep the current instance's element stands, which other depths are counted from.
    base_depth: usize,
    /// In a fragment, the references of the current instance, which are left for `nested` to end.
    gaps: Option<Vec<nested::Gap>>,
}

/// What is being written, for warnings.
#[derive(Default)]
struct Current {
    instance: u32,
    /// Empty if it is no one attribute.
    attribute: &'static str,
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
    let namespace = namespace_for(model, options);
    let prefixes = Prefixes::new(model, part, namespace);
    let writer = |capacity| Writer::new(model, part, &placement, &prefixes, capacity);
    let mut warnings = Warnings::default();
    let mut take = |done: Written| {
        warnings.append(done.warnings);
        out.write_all(&done.text)
    };
    take(writer(0).prologue(namespace).finish())?;
    // Each worker sizes its buffer by its last batch, so that a buffer seldom has to grow.
    let write_batch = |capacity: &mut usize, batch: Range<u32>, early: Early<'_, Written>| {
        let writer = Writer {
            drain: Drain::new(early),
            ..writer(*capacity)
        };
        let done = writer.instances(batch).finish();
        *capacity = done.text.len() + done.text.len() / 4;
        done
    };
    part.in_batches(model, || 0, write_batch, &mut take)?;
    take(writer(0).epilogue().finish())?;
    Ok(warnings)
}

fn namespace_for<'m>(model: &'m Model, options: &'m WriteOptions) -> &'m str {
    options
        .namespace
        .as_deref()
        .or(model.document.namespace)
        .unwrap_or(model.release().namespace())
}

impl<'m> Writer<'m> {
    fn new(
        model: &'m Model,
        part: Part<'_>,
        placement: &'m Placement,
        prefixes: &'m Prefixes,
        capacity: usize,
    ) -> Self {
        Self {
            model,
            tables: model.tables,
            tables_of_xsd: editions::tables_of_xsd(model.release()),
            placement,
            prefixes,
            fragments: part.fragments(model),
            is_part28: model.release() == Release::Ifc2x3,
            has_namespace: true,
            out: Vec::with_capacity(capacity),
            drain: Drain::default(),
            warnings: Warnings::default(),
            current: Current::default(),
            base_depth: 0,
            gaps: None,
        }
    }

    fn finish(self) -> Written {
        self.drain.finish(self.out, self.warnings)
    }

    #[inline(always)]
    fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    /// Starts a line.
    #[inline(always)]
    fn indent(&mut self, depth: usize) {
        const INDENT: &[u8; 16] = b"\n\t\t\t\t\t\t\t\t\t\t\t\t\t\t\t";
        let end = self.out.len() + 1 + (self.base_depth + depth).min(INDENT.len() - 1);
        // A copy of a fixed length is done in place, and one of any other is a call.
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

    /// Ends an element whose `>` was followed by text from `content_start` on. xBIM reads a start
    /// tag and an end tag with nothing between them as unset, and only an empty-element tag as
    /// empty.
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
        let instance = self.model.at(self.current.instance);
        let attribute = self.current.attribute;
        self.warnings
            .add(kind, || Place::in_attribute(instance, attribute, what));
    }
}
