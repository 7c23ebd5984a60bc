//! Writes STEP, one instance a line.
//!
//! Batches of instances are written in parallel, each by a [`Writer`] with its own buffer and warnings.
//! What STEP has no place for, such as kept XML, is left out with a warning; whether that is allowed
//! is for the caller's policy to say.

mod header;

use super::strings::encode;
use crate::error::Result;
use crate::format::batch::{Drain, Written};
use crate::model::Model;
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::kept::is_empty_element;
use crate::model::number::{is_numeral, print_integer, print_real, restyle_for_step};
use crate::model::part::Part;
use crate::model::store::{Store, flag, large_number};
use crate::model::tape::{self, Annotation, Entry, Item, Items, Kept, Record, Stored, Target};
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::parallel::Early;
use crate::schema::tables::MAX_ATTRIBUTES;
use crate::text::Quoted;
use std::io::Write;
use std::ops::Range;

struct Writer<'m> {
    model: &'m Model,
    out: Vec<u8>,
    drain: Drain<'m>,
    warnings: Warnings,
    /// The instance being written, for warnings.
    instance: u32,
    /// Its attribute; empty among its extras.
    attribute: &'static str,
}

/// Writes the part as a whole file, and returns what it could not write as it is.
pub(crate) fn write(model: &Model, part: Part<'_>, out: &mut dyn Write) -> Result<Warnings> {
    let mut warnings = Warnings::default();
    out.write_all(header::text(model.header(), model.release_note()).as_bytes())?;
    let kept = part.fragments(model);
    write_links(kept, out)?;
    out.write_all(b"DATA;\n")?;
    let write_batch = |(): &mut (), batch: Range<u32>, early: Early<'_, Written>| {
        let mut writer = Writer {
            model,
            out: Vec::new(),
            drain: Drain::new(early),
            warnings: Warnings::default(),
            instance: 0,
            attribute: "",
        };
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        model
            .store()
            .live(batch)
            .for_each(|index| writer.instance(index, &mut values));
        writer.drain.finish(writer.out, writer.warnings)
    };
    part.in_batches(
        model,
        || (),
        write_batch,
        |done| {
            warnings.append(done.warnings);
            out.write_all(&done.text)
        },
    )?;
    write_fragments(kept, out, &mut warnings)?;
    out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?;
    Ok(warnings)
}

/// The ANCHOR and REFERENCE sections, if the model came with any.
fn write_links(kept: &[Fragment], out: &mut dyn Write) -> Result<()> {
    for (section, place) in [
        ("ANCHOR", FragmentPlace::Anchor),
        ("REFERENCE", FragmentPlace::Reference),
    ] {
        let statements = kept.iter().filter(|fragment| fragment.place == place);
        let lines: String = statements
            .map(|fragment| format!("{};\n", fragment.text))
            .collect();
        if !lines.is_empty() {
            write!(out, "{section};\n{lines}ENDSEC;\n")?;
        }
    }
    Ok(())
}

/// The instances of unknown entities, and a warning for each piece of kept XML.
fn write_fragments(kept: &[Fragment], out: &mut dyn Write, warnings: &mut Warnings) -> Result<()> {
    for fragment in kept {
        match (fragment.kind, fragment.place) {
            (Kept::Step, FragmentPlace::Body) => writeln!(out, "{};", fragment.text)?,
            // These are in the sections of links.
            (Kept::Step, _) => {}
            _ => warnings.add(kind_of_omission(&fragment.text), || {
                let detail = format!("the XML {}", Quoted(&fragment.text));
                Place::new(fragment.line, 0, None, detail)
            }),
        }
    }
    Ok(())
}

/// Leaving out an empty element loses nothing.
fn kind_of_omission(xml: &str) -> WarningKind {
    if is_empty_element(xml) {
        WarningKind::EmptyContent
    } else {
        WarningKind::LeftOut
    }
}

/// The number that STEP gives an instance. One that is too large for its slot is found in its name.
#[inline]
pub(crate) fn number_of(store: &Store, index: u32) -> u64 {
    store
        .name(index)
        .and_then(large_number)
        .unwrap_or(store.slot(index).number.into())
}

/// The number that STEP gives the target of a dangling reference. A made-up one lies above every instance's.
pub(crate) fn number_of_missing(model: &Model, target: Target) -> u64 {
    let store = model.store();
    // STEP has no `#0`, but an instance that is kept as text cannot be given another number.
    let is_zero = |kept: &Fragment| kept.kind == Kept::Step && kept.defined_ids() == ["i0"];
    match target {
        Target::Number(number) => number.into(),
        _ if store.target_id(target) == "i0"
            && store.kept_ids.contains(&target)
            && model.document.kept.iter().any(is_zero) =>
        {
            0
        }
        Target::Name(name) => large_number(&store.target_id(target)).unwrap_or_else(|| {
            // Steps of the count of names keep different names apart.
            let first = u64::from(store.next_number) + u64::from(name);
            let mut numbers = (first..).step_by(store.names.len());
            numbers
                .find(|number| !store.large_numbers.contains(number))
                .unwrap_or_default()
        }),
    }
}

impl<'m> Writer<'m> {
    /// `values` is scratch space, so that it need not be set up for each instance.
    fn instance(&mut self, index: u32, values: &mut [Stored<'m>]) {
        self.instance = index;
        let tables = self.model.tables;
        let slot = self.model.store().slot(index);
        let record = self.model.store().record(index);
        let row = tables.entity(slot.entity);
        let has_extras = record.spread(&mut values[..row.attributes.len()]);
        let number = number_of(self.model.store(), index);
        if slot.has(flag::NAMED) && number == u64::from(slot.number) {
            let detail = || format!("{} is #{number}", Quoted(&self.model.store().id(index)));
            self.warnings.add(WarningKind::IdsRenumbered, || {
                Place::new(slot.line, 0, Some(index), detail())
            });
        }
        self.reference(number);
        self.out.push(b'=');
        self.keyword(row.name.as_bytes());
        self.out.push(b'(');
        for (position, attribute) in tables.attributes_of(slot.entity).enumerate() {
            self.attribute = attribute.name;
            if row.derives(position) {
                self.out.push(b'*')
            } else {
                self.value(values[position].into())
            }
            self.out.push(b',');
        }
        if has_extras {
            self.extras(record);
        }
        self.close_list();
        self.out.extend_from_slice(b";\n");
    }

    /// Surplus parameters go back where they were. The other extras came from XML.
    #[cold]
    fn extras(&mut self, record: Record<'m>) {
        self.attribute = "";
        for (_, value) in record.extras() {
            match value.item() {
                Item::Kept(Kept::Step, text) => self.out.extend([text, b","].concat()),
                Item::Kept(_, text) => {
                    let text = tape::text(text);
                    self.warn(
                        kind_of_omission(text),
                        &format!("the XML {}", Quoted(text.trim())),
                    );
                }
                _ => self.leave_out("a listing under an inverse attribute"),
            }
        }
    }

    /// Every item is written with a comma after it, so this takes the last one back.
    #[inline]
    fn close_list(&mut self) {
        self.out.pop_if(|last| *last == b',');
        self.out.push(b')');
    }

    #[inline]
    fn keyword(&mut self, name: &[u8]) {
        self.out.extend(name.iter().map(u8::to_ascii_uppercase));
    }

    #[inline]
    fn reference(&mut self, number: u64) {
        self.out.push(b'#');
        print_integer(number, &mut self.out);
    }

    fn literal(&mut self, name: &[u8]) {
        self.out.push(b'.');
        self.keyword(name);
        self.out.push(b'.');
    }

    fn value(&mut self, value: Entry<'m>) {
        if let Some(annotation) = value.annotation {
            self.leave_annotation_out(annotation);
        }
        let tables = self.model.tables;
        let store = self.model.store();
        let start = self.out.len();
        match value.item {
            Item::Unset | Item::Nil(_) => self.out.push(b'$'),
            Item::Boolean(value) => self.literal(if value { b"T" } else { b"F" }),
            Item::Unknown => self.literal(b"U"),
            Item::Integer(number) => print_integer(number, &mut self.out),
            Item::Decimal(decimal) => {
                decimal.print(&mut self.out);
                restyle_for_step(&mut self.out, start);
            }
            Item::Real(number) if number.is_finite() => {
                print_real(number, &mut self.out);
                restyle_for_step(&mut self.out, start);
            }
            Item::Real(_) => {
                self.warn(
                    WarningKind::ValueChanged,
                    "an infinite number, which became unset,",
                );
                self.out.push(b'$');
            }
            Item::Text(text) => encode(text, &mut self.out),
            Item::Binary(binary) => self.out.extend([b"\"", binary, b"\""].concat()),
            Item::Literal(enumeration, literal) => {
                self.literal(tables.literal(enumeration, literal).as_bytes())
            }
            Item::Reference(index) => self.reference(number_of(store, index)),
            Item::Dangling(target, _) => self.dangling(target),
            // `IFCREAL($)` is no value, so the type goes with a value that STEP cannot show.
            Item::Typed(_, inner) if leaves_gap(inner.item()) => self.value(inner.into()),
            Item::Typed(id, inner) => {
                self.keyword(tables.type_row(id).name.as_bytes());
                self.out.push(b'(');
                self.value(inner.into());
                self.out.push(b')');
            }
            Item::List(items) => self.list(items),
            Item::Kept(Kept::Literal, word) => self.literal(word),
            Item::Kept(Kept::Step, text) => self.out.extend_from_slice(text),
            Item::Kept(Kept::Text, text) if is_numeral(tape::text(text)) => {
                self.out.extend_from_slice(text)
            }
            Item::Kept(Kept::Text, text) => {
                self.unset_for(&format!("the bad value {}", Quoted(tape::text(text))))
            }
            Item::Kept(Kept::Xml, text) => {
                self.unset_for(&format!("the XML {}", Quoted(tape::text(text))))
            }
        }
    }

    #[inline]
    fn list(&mut self, items: Items<'m>) {
        self.out.push(b'(');
        let start = self.out.len();
        let mut has_gap = false;
        for entry in items.entries() {
            if let Item::Kept(Kept::Xml, text) = entry.item {
                self.leave_out(&format!("the XML {}", Quoted(tape::text(text))));
                continue;
            }
            has_gap |= leaves_gap(entry.item);
            self.value(entry);
            self.out.push(b',');
            self.drain.relieve(&mut self.out, start);
        }
        self.close_list();
        if has_gap {
            self.warn(WarningKind::ListGap, "the list");
        }
    }

    #[cold]
    fn leave_annotation_out(&mut self, annotation: Annotation<'_>) {
        if !annotation.is_only_an_id() {
            let text = [annotation.attributes, annotation.content]
                .map(tape::text)
                .concat();
            self.leave_out(&format!("the XML {}", Quoted(text.trim())));
        }
    }

    #[cold]
    fn dangling(&mut self, target: Target) {
        let store = self.model.store();
        let number = number_of_missing(self.model, target);
        let id = store.target_id(target);
        if id != format!("i{number}") {
            self.warnings.add(WarningKind::IdsRenumbered, || {
                let detail = format!("the missing {} is #{number}", Quoted(&id));
                Place::new(store.slot(self.instance).line, 0, None, detail)
            });
        }
        self.reference(number);
    }

    fn unset_for(&mut self, what: &str) {
        self.leave_out(what);
        self.out.push(b'$');
    }

    fn leave_out(&mut self, what: &str) {
        self.warn(WarningKind::LeftOut, what);
    }

    #[cold]
    fn warn(&mut self, kind: WarningKind, what: &str) {
        self.warnings.add(kind, || {
            Place::in_attribute(self.model.at(self.instance), self.attribute, what)
        });
    }
}

/// Whether the item is written as `$` without that being a loss that must be allowed.
#[inline]
fn leaves_gap(item: Item<'_>) -> bool {
    match item {
        Item::Unset | Item::Nil(_) => true,
        Item::Real(number) => !number.is_finite(),
        Item::Typed(_, inner) => leaves_gap(inner.item()),
        _ => false,
    }
}
