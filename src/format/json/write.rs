//! Writes JSON, one instance a line.
//!
//! A value that is of its declared type is written bare. Any other is wrapped in an object whose key
//! says what it is, so that reading gives back exactly what the model holds.

use super::{Envelope, FORMAT, KeptFragment, VERSION};
use crate::error::Result;
use crate::format::batch::{Drain, Written};
use crate::model::Model;
use crate::model::number::{print_integer, print_real};
use crate::model::tape::{self, Entry, Item, Kept, Record, Stored, key};
use crate::model::warning::Warnings;
use crate::parallel::{self, Early};
use crate::schema::label::Label;
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, Shape, Ty};
use std::io::{self, Write};
use std::ops::Range;

struct Writer<'m> {
    model: &'m Model,
    out: Vec<u8>,
    drain: Drain<'m>,
}

fn envelope(model: &Model) -> Envelope {
    let document = &model.document;
    let kept = document.kept.iter().map(|fragment| {
        let text_if = |kind| (fragment.kind == kind).then(|| fragment.text.clone());
        KeptFragment {
            place: fragment.place,
            xml: text_if(Kept::Xml),
            step: text_if(Kept::Step),
        }
    });
    let label = model.release_note().label;
    Envelope {
        format: FORMAT.into(),
        version: VERSION,
        release: model.release().name().into(),
        file_schema: (document.is_release_pinned || label != Label::of(model.release()))
            .then(|| label.name().into()),
        namespace: document.namespace.map(String::from),
        header: document.header.clone(),
        container: document.container.clone(),
        kept: kept.collect(),
    }
}

pub(crate) fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let mut start = serde_json::to_vec(&envelope(model)).map_err(io::Error::from)?;
    // The instances go into the same object, so its closing brace must wait.
    start.pop();
    out.write_all(&[&start[..], b",\"instances\":["].concat())?;
    // Batches are written apart, and each instance but the very first has a comma before it.
    let first = model.store().live(model.store().all()).next();
    let write_batch = |(): &mut (), batch: Range<u32>, early: Early<'_, Written>| {
        let mut writer = Writer {
            model,
            out: Vec::new(),
            drain: Drain::new(early),
        };
        for index in model.store().live(batch) {
            writer.put(if Some(index) == first { "\n" } else { ",\n" });
            writer.instance(index);
        }
        writer.drain.finish(writer.out, Warnings::default())
    };
    parallel::in_pieces(
        model.store().batches(),
        || (),
        write_batch,
        |done| out.write_all(&done.text),
    )?;
    Ok(out.write_all(b"\n]}\n")?)
}

/// A bare string is read by the declared type, so text in these places must say that it is text.
pub(super) fn reads_strings(shape: Option<Shape>) -> bool {
    matches!(
        shape,
        Some(Shape::Enumeration(_) | Shape::Binary(_) | Shape::Logical | Shape::Boolean)
    )
}

impl<'m> Writer<'m> {
    fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn string(&mut self, text: &str) {
        // Writing a string to a Vec cannot fail.
        let _ = serde_json::to_writer(&mut self.out, text);
    }

    /// Writes `"name":` after `{` or `,`. The name must need no escapes.
    fn key(&mut self, before: &str, name: &str) {
        for part in [before, "\"", name, "\":"] {
            self.put(part);
        }
    }

    /// Writes `{"name":"text"}`.
    fn tagged(&mut self, name: &str, text: &str) {
        self.key("{", name);
        self.string(text);
        self.put("}");
    }

    fn instance(&mut self, index: u32) {
        let tables = self.model.tables;
        let entity = self.model.store().entity(index);
        let record = self.model.store().record(index);
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        let has_extras = record.spread(&mut values);
        self.key("{", "id");
        self.string(&self.model.store().id(index));
        self.key(",", "type");
        self.string(tables.entity(entity).name);
        for (attribute, value) in tables.attributes_of(entity).zip(values) {
            let value = Entry::from(value);
            if !matches!(value.item, Item::Unset) || value.annotation.is_some() {
                self.key(",", attribute.name);
                self.value(value, Some(attribute.ty));
            }
        }
        if has_extras {
            self.extras(entity, record);
        }
        self.put("}");
    }

    /// The record must have some.
    fn extras(&mut self, entity: EntityId, record: Record<'m>) {
        let tables = self.model.tables;
        for (at, (key, value)) in record.extras().enumerate() {
            self.put(if at == 0 { ",\"kept\":[" } else { "," });
            match (key, value.item()) {
                (key::XML_ATTRIBUTES, Item::Kept(_, text)) => {
                    self.tagged("xml_attributes", tape::text(text))
                }
                (key::INVERSE.., _) => {
                    self.key("{", "inverse");
                    self.string(tables.inverse(entity, (key - key::INVERSE).into()).name);
                    self.key(",", "value");
                    self.value(value.into(), None);
                    self.put("}");
                }
                _ => self.value(value.into(), None),
            }
        }
        self.put("]");
    }

    fn value(&mut self, value: Entry<'m>, ty: Option<Ty>) {
        let Some(annotation) = value.annotation else {
            return self.item(value.item, ty);
        };
        self.key("{", "value");
        self.item(value.item, ty);
        for (name, text) in [
            ("xml_attributes", annotation.attributes),
            ("xml_content", annotation.content),
        ] {
            self.key(",", name);
            self.string(tape::text(text));
        }
        self.put("}");
    }

    /// With a point or an exponent, so that it is read as a real where no type says so.
    fn real(&mut self, number: f64) {
        let start = self.out.len();
        print_real(number, &mut self.out);
        let printed = &self.out[start..];
        if !printed.iter().any(|byte| matches!(byte, b'.' | b'e')) {
            self.put(".0");
        }
    }

    fn item(&mut self, item: Item<'m>, ty: Option<Ty>) {
        let tables = self.model.tables;
        let store = self.model.store();
        let shape = ty.map(|ty| ty.shape);
        match item {
            Item::Unset => self.put("null"),
            Item::Nil(EntityId::NONE) => self.tagged("real", "NaN"),
            Item::Nil(entity) => self.tagged("nil", tables.entity(entity).name),
            Item::Boolean(value) => self.put(if value { "true" } else { "false" }),
            Item::Unknown if matches!(shape, Some(Shape::Logical | Shape::Boolean)) => {
                self.string("UNKNOWN")
            }
            Item::Unknown => self.tagged("logical", "UNKNOWN"),
            Item::Integer(number) => print_integer(number, &mut self.out),
            Item::Real(number) if number.is_infinite() => {
                self.tagged("real", if number < 0.0 { "-INF" } else { "INF" })
            }
            Item::Decimal(decimal) => self.real(decimal.to_f64()),
            Item::Real(number) => self.real(number),
            Item::Text(text) if reads_strings(shape) => self.tagged("text", tape::text(text)),
            Item::Text(text) => self.string(tape::text(text)),
            Item::Binary(binary) if matches!(shape, Some(Shape::Binary(_))) => {
                self.string(tape::text(binary))
            }
            Item::Binary(binary) => self.tagged("binary", tape::text(binary)),
            Item::Literal(enumeration, literal) => {
                self.string(tables.literal(enumeration, literal))
            }
            Item::Reference(index) => self.tagged("ref", &store.id(index)),
            Item::Dangling(target, EntityId::NONE) => self.tagged("ref", &store.target_id(target)),
            Item::Dangling(target, entity) => {
                self.key("{", "ref");
                self.string(&store.target_id(target));
                self.key(",", "type");
                self.string(tables.entity(entity).name);
                self.put("}");
            }
            Item::Typed(id, inner) => {
                self.key("{", "type");
                self.string(tables.type_row(id).name);
                self.key(",", "value");
                self.value(inner.into(), Some(tables.ty(id)));
                self.put("}");
            }
            Item::List(items) => {
                let item_type = ty
                    .and_then(|ty| tables.aggregate(ty))
                    .map(|aggregate| aggregate.item);
                self.put("[");
                let start = self.out.len();
                for (at, entry) in items.entries().enumerate() {
                    self.put(if at == 0 { "" } else { "," });
                    self.value(entry, item_type);
                    self.drain.relieve(&mut self.out, start);
                }
                self.put("]");
            }
            Item::Kept(Kept::Literal, word) if !matches!(shape, Some(Shape::Enumeration(_))) => {
                self.tagged("literal", tape::text(word))
            }
            Item::Kept(Kept::Literal | Kept::Text, text) => {
                self.tagged("bad_value", tape::text(text))
            }
            Item::Kept(Kept::Xml, text) => self.tagged("xml", tape::text(text)),
            Item::Kept(Kept::Step, text) => self.tagged("step", tape::text(text)),
        }
    }
}
