//! Writes a fragment: one instance as the root, and each other where it is first mentioned.
//!
//! An instance is written as in a document, but into a [`Piece`] of its own, and with a [`Gap`] in
//! place of the end of each reference. A gap is then filled with its target's piece, or with `ref`
//! if that has been written already. The open pieces are on a stack, so nothing recurses, however
//! long a chain of references is.

use super::prefixes::Prefixes;
use super::scope::Scope;
use super::{Writer, namespace_for};
use crate::error::Result;
use crate::format::options::WriteOptions;
use crate::format::xml::escape::push_attribute;
use crate::model::Model;
use crate::model::part::Part;
use crate::model::store::flag;
use crate::model::tape::{Entry, Item, Stored};
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::schema::tables::MAX_ATTRIBUTES;
use foldhash::HashSet;
use memchr::memmem;
use std::io::Write;

/// An element that has been started for an instance, and lacks all from its id on.
pub(super) struct Gap {
    /// Where it is in its piece.
    offset: usize,
    depth: usize,
    name: String,
    target: u32,
}

/// The text that fills a gap with an instance.
struct Piece {
    text: Vec<u8>,
    /// How much of it has gone to the output.
    copied: usize,
    /// Those that are still to be filled.
    gaps: std::vec::IntoIter<Gap>,
}

/// Without `has_namespace` the elements are in none, and nothing says which release they are of.
pub(crate) fn write_nested(
    model: &Model,
    scope: &Scope,
    has_namespace: bool,
    out: &mut dyn Write,
    options: &WriteOptions,
) -> Result<Warnings> {
    let part = Part::Instances(&scope.instances);
    let namespace = namespace_for(model, options);
    let prefixes = Prefixes::new(model, part, namespace);
    let mut writer = Writer::new(model, part, &scope.placement, &prefixes, 0);
    writer.has_namespace = has_namespace;
    writer.warnings = scope.warnings.clone();
    let name = model.at(scope.root).entity().name();
    let rest = writer.nest(scope, name);
    if has_namespace && let Some(note) = writer.release_note_beside(namespace) {
        writer.put(&format!("{note}\n"));
    }
    writer.put("<");
    writer.put(name);
    writer.declare_namespaces(namespace, &rest);
    out.write_all(&writer.out)?;
    out.write_all(&rest)?;
    Ok(writer.warnings)
}

impl<'m> Writer<'m> {
    /// Notes a gap where the text ends, unless the value can only be written as a reference.
    #[cold]
    pub(super) fn leave_gap(&mut self, depth: usize, name: &str, value: Entry<'m>) -> bool {
        let (Item::Reference(target), None, Some(gaps)) =
            (value.item, value.annotation, &mut self.gaps)
        else {
            return false;
        };
        gaps.push(Gap {
            offset: self.out.len(),
            depth: self.base_depth + depth,
            name: name.into(),
            target,
        });
        true
    }

    /// All of the root's element that follows its `name`.
    fn nest(&mut self, scope: &Scope, name: &str) -> Vec<u8> {
        let root = Gap {
            offset: 0,
            depth: 0,
            name: name.into(),
            target: scope.root,
        };
        let mut text = Vec::new();
        let mut written = HashSet::from_iter([scope.root]);
        let mut open = vec![self.piece(scope, &root)];
        while let Some(piece) = open.last_mut() {
            let Some(gap) = piece.gaps.next() else {
                text.extend_from_slice(&piece.text[piece.copied..]);
                open.pop();
                continue;
            };
            text.extend_from_slice(&piece.text[piece.copied..gap.offset]);
            piece.copied = gap.offset;
            if written.insert(gap.target) {
                open.push(self.piece(scope, &gap));
            } else {
                self.reference_by_id(&gap.name, Entry::plain(Item::Reference(gap.target)));
                text.append(&mut self.out);
            }
        }
        self.warn_of_unwritten(scope, &written);
        text
    }

    fn piece(&mut self, scope: &Scope, gap: &Gap) -> Piece {
        let index = gap.target;
        let had_id = !self.model.store().slot(index).has(flag::ANONYMOUS);
        let listings = scope.placement.under(index);
        self.base_depth = gap.depth;
        self.gaps = Some(Vec::new());
        self.begin_instance(index, had_id || scope.shared.contains(&index));
        self.end_instance(&gap.name, listings, &mut [Stored::UNSET; MAX_ATTRIBUTES]);
        Piece {
            text: std::mem::take(&mut self.out),
            copied: 0,
            gaps: self.gaps.take().unwrap_or_default().into_iter(),
        }
    }

    /// A reference that has kept content of its own leaves no gap, so its target may have had none.
    fn warn_of_unwritten(&mut self, scope: &Scope, written: &HashSet<u32>) {
        for index in &scope.instances {
            if !written.contains(index) {
                let instance = self.model.at(*index);
                self.warnings.add(WarningKind::LeftOut, || {
                    let detail =
                        format!("{instance} in a fragment, as each reference to it has extra XML");
                    Place::new(instance.line().unwrap_or(0), 0, Some(*index), detail)
                });
            }
        }
    }

    /// Declares what a document's root would, as far as the `rest` of the fragment uses it.
    fn declare_namespaces(&mut self, namespace: &str, rest: &[u8]) {
        let has = |text: &[u8], part: String| memmem::find(text, part.as_bytes()).is_some();
        // In a value, `>` is escaped.
        let start_tag = &rest[..memchr::memchr(b'>', rest).unwrap_or(rest.len())];
        for (name, uri) in self.root_attributes(namespace) {
            let is_needed = match name.strip_prefix("xmlns:") {
                Some(prefix) => {
                    has(rest, format!(" {prefix}:")) || has(rest, format!("<{prefix}:"))
                }
                None => self.has_namespace && name == "xmlns",
            };
            // Kept attributes declare the prefixes that they use, and none may be there twice.
            if is_needed && !has(start_tag, format!(" {name}=\"")) {
                push_attribute(&name, &uri, &mut self.out);
            }
        }
    }
}
