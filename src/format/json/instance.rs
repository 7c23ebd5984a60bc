//! `Serialize` for an [`Instance`], in the shape that it has in the JSON form.
//!
//! [`write`](mod@super::write) prints that shape straight into bytes, which is faster than going
//! through Serde. A test holds the two equal, over every entity and every rare form.

use super::write::reads_strings;
use crate::model::tape::{self, Entry, Item, Kept, Stored, Target, key};
use crate::model::{Instance, Model};
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, Shape, Ty};
use serde::ser::{self, Serialize, SerializeMap, SerializeSeq, Serializer};

/// As in the JSON form: `id`, `type`, and each attribute that is set. References are by file id.
///
/// ```
/// let model = ifcxml::Model::from_bytes(
///     r#"<ifcXML><IfcCartesianPoint id="origin" Coordinates="0 1.5"/></ifcXML>"#,
/// )?;
/// let point = model.instances().next().unwrap();
/// assert_eq!(
///     serde_json::to_string(&point).unwrap(),
///     r#"{"id":"origin","type":"IfcCartesianPoint","Coordinates":[0.0,1.5]}"#
/// );
/// # Ok::<(), ifcxml::Error>(())
/// ```
impl Serialize for Instance<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let model = self.model;
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        let has_extras = model.store().record(self.index).spread(&mut values);
        let set = || {
            let attributes = model.tables.attributes_of(self.entity_id());
            attributes
                .zip(values.map(Entry::from))
                .filter(|(_, entry)| {
                    !matches!(entry.item, Item::Unset) || entry.annotation.is_some()
                })
        };
        let length = ["id", "type"].len() + set().count() + usize::from(has_extras);
        let mut map = serializer.serialize_map(Some(length))?;
        map.serialize_entry("id", &model.store().id(self.index))?;
        map.serialize_entry("type", self.entity().name())?;
        for (attribute, entry) in set() {
            let ty = Some(attribute.ty);
            map.serialize_entry(attribute.name, &Member { model, entry, ty })?;
        }
        if has_extras {
            let extras = model.store().record(self.index).extras();
            let extras = extras.map(|(key, value)| Extra {
                instance: *self,
                key,
                value,
            });
            map.serialize_entry("kept", &Vec::from_iter(extras))?;
        }
        map.end()
    }
}

/// An item of an instance's `kept` array.
struct Extra<'m> {
    instance: Instance<'m>,
    key: u8,
    value: Stored<'m>,
}

impl Serialize for Extra<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let model = self.instance.model;
        let value = Member {
            model,
            entry: self.value.into(),
            ty: None,
        };
        match (self.key, self.value.item()) {
            (key::XML_ATTRIBUTES, Item::Kept(_, text)) => {
                tagged(serializer, "xml_attributes", tape::text(text))
            }
            (key::INVERSE.., _) => {
                let position = usize::from(self.key - key::INVERSE);
                let inverse = model.tables.inverse(self.instance.entity_id(), position);
                value.under(serializer, "inverse", inverse.name)
            }
            _ => value.serialize(serializer),
        }
    }
}

/// A value, and the type that is declared for it.
#[derive(Clone, Copy)]
struct Member<'m> {
    model: &'m Model,
    entry: Entry<'m>,
    ty: Option<Ty>,
}

impl Serialize for Member<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut bare = *self;
        let Some(annotation) = bare.entry.annotation.take() else {
            return self.item(serializer);
        };
        let mut map = serializer.serialize_map(Some(3))?;
        map.serialize_entry("value", &bare)?;
        map.serialize_entry("xml_attributes", tape::text(annotation.attributes))?;
        map.serialize_entry("xml_content", tape::text(annotation.content))?;
        map.end()
    }
}

fn tagged<S: Serializer>(serializer: S, tag: &str, text: &str) -> Result<S::Ok, S::Error> {
    serializer.collect_map([(tag, text)])
}

impl Member<'_> {
    /// Gives `{tag: name, "value": self}`.
    fn under<S: Serializer>(self, serializer: S, tag: &str, name: &str) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry(tag, name)?;
        map.serialize_entry("value", &self)?;
        map.end()
    }

    fn item<S: Serializer>(self, out: S) -> Result<S::Ok, S::Error> {
        let model = self.model;
        let tables = model.tables;
        let store = model.store();
        let shape = self.ty.map(|ty| ty.shape);
        match self.entry.item {
            Item::Unset => out.serialize_none(),
            Item::Nil(EntityId::NONE) => tagged(out, "real", "NaN"),
            Item::Nil(entity) => tagged(out, "nil", tables.entity(entity).name),
            Item::Boolean(value) => out.serialize_bool(value),
            Item::Unknown if matches!(shape, Some(Shape::Logical | Shape::Boolean)) => {
                out.serialize_str("UNKNOWN")
            }
            Item::Unknown => tagged(out, "logical", "UNKNOWN"),
            Item::Integer(number) => out.serialize_i64(number),
            Item::Real(f64::INFINITY) => tagged(out, "real", "INF"),
            Item::Real(f64::NEG_INFINITY) => tagged(out, "real", "-INF"),
            Item::Real(number) => out.serialize_f64(number),
            Item::Decimal(decimal) => out.serialize_f64(decimal.to_f64()),
            Item::Text(text) if reads_strings(shape) => tagged(out, "text", tape::text(text)),
            Item::Binary(binary) if !matches!(shape, Some(Shape::Binary(_))) => {
                tagged(out, "binary", tape::text(binary))
            }
            Item::Text(text) | Item::Binary(text) => out.serialize_str(tape::text(text)),
            Item::Literal(enumeration, literal) => {
                out.serialize_str(tables.literal(enumeration, literal))
            }
            Item::Reference(index) => tagged(out, "ref", &store.id(index)),
            Item::Dangling(Target::SKIPPED, entity) => {
                Err(ser::Error::custom(model.cannot_follow(entity)))
            }
            Item::Dangling(target, EntityId::NONE) => tagged(out, "ref", &store.target_id(target)),
            Item::Dangling(target, entity) => out.collect_map([
                ("ref", &*store.target_id(target)),
                ("type", tables.entity(entity).name),
            ]),
            Item::Typed(id, inner) => {
                let entry = inner.into();
                let ty = Some(tables.ty(id));
                Member { model, entry, ty }.under(out, "type", tables.type_row(id).name)
            }
            Item::List(items) => {
                let aggregate = self.ty.and_then(|ty| tables.aggregate(ty));
                let ty = aggregate.map(|aggregate| aggregate.item);
                let mut list = out.serialize_seq(Some(items.len()))?;
                for entry in items.entries() {
                    list.serialize_element(&Member { model, entry, ty })?;
                }
                list.end()
            }
            Item::Kept(Kept::Literal, word) if !matches!(shape, Some(Shape::Enumeration(_))) => {
                tagged(out, "literal", tape::text(word))
            }
            Item::Kept(Kept::Literal | Kept::Text, text) => {
                tagged(out, "bad_value", tape::text(text))
            }
            Item::Kept(Kept::Xml, text) => tagged(out, "xml", tape::text(text)),
            Item::Kept(Kept::Step, text) => tagged(out, "step", tape::text(text)),
        }
    }
}
