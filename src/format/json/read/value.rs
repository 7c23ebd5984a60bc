//! Reads one JSON value, guided by its declared type where there is one.
//!
//! As in STEP, a value that does not fit is kept with a warning. Each method for one kind of JSON value
//! writes exactly one value, and says whether it fits. An object is known by its set of keys.

use super::carried;
use super::{Fault, Reader};
use crate::model::kept::bare_id;
use crate::model::number::{parse_real, whole};
use crate::model::tape::{Annotation, Item, Kept, Target};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape, Ty};
use crate::sort;
use crate::text::Quoted;
use serde_json::{Map, Number, Value};

const UNKNOWN_FORM: &str = concat!(
    r#"the object is no value; a reference is {"ref": "i1"}, "#,
    r#"and a typed value is {"type": "IfcLabel", "value": "a"}"#,
);

/// Keeps everything that walks a value off the end of the stack.
const MAX_NESTING: usize = 40;

impl Reader {
    /// Writes exactly one value.
    pub(super) fn value(
        &mut self,
        value: &Value,
        ty: Option<Ty>,
        depth: usize,
    ) -> Result<(), Fault> {
        let shape = ty.map(|ty| ty.shape);
        if depth > MAX_NESTING {
            return Err(format!(
                "values nest more than {MAX_NESTING} deep, which no IFC type does"
            ));
        }
        let is_fitting = match value {
            Value::Null => {
                self.fields.unset();
                true
            }
            Value::Bool(value) => {
                self.fields.logical(Some(*value));
                matches!(shape, None | Some(Shape::Boolean | Shape::Logical))
            }
            Value::Number(number) => self.number(number, shape),
            Value::String(text) => self.string(text, shape),
            Value::Array(items) => self.array(items, ty, depth)?,
            Value::Object(object) => self.object(object, ty, depth)?,
        };
        if !is_fitting {
            let text = value
                .as_str()
                .map_or_else(|| value.to_string(), String::from);
            self.warn(WarningKind::BadValue, &text);
        }
        Ok(())
    }

    /// JSON has one kind of number, so `1` where a real is due is no fault.
    fn number(&mut self, number: &Number, shape: Option<Shape>) -> bool {
        if !shape.is_some_and(Shape::is_real)
            && let Some(integer) = number.as_i64()
        {
            self.fields.integer(integer);
            return matches!(shape, None | Some(Shape::Integer));
        }
        if shape == Some(Shape::Integer)
            && let Some(integer) = number.as_f64().and_then(whole)
        {
            self.warn(WarningKind::RealForInteger, &number.to_string());
            self.fields.integer(integer);
            return true;
        }
        self.fields.real(number.as_f64().unwrap_or_default());
        shape.is_none_or(Shape::is_real)
    }

    fn array(&mut self, items: &[Value], ty: Option<Ty>, depth: usize) -> Result<bool, Fault> {
        let aggregate = ty.and_then(|ty| self.builder.tables.aggregate(ty));
        let item_type = aggregate.map(|aggregate| aggregate.item);
        let list = self.fields.open_list();
        for item in items {
            self.value(item, item_type, depth + 1)?;
        }
        self.fields.close_list(list, items.len() as u32);
        Ok(ty.is_none() || item_type.is_some())
    }

    /// A string stands for a literal, UNKNOWN or a binary where the type is one of those.
    fn string(&mut self, text: &str, shape: Option<Shape>) -> bool {
        match shape {
            Some(Shape::Enumeration(id))
                if let Some(literal) = self.builder.tables.find_literal(id, text) =>
            {
                self.fields.literal(id, literal)
            }
            Some(Shape::Logical | Shape::Boolean) if text.eq_ignore_ascii_case("unknown") => {
                self.fields.logical(None)
            }
            Some(Shape::Binary(_)) if self.fields.step_binary(text) => {}
            Some(Shape::Enumeration(_) | Shape::Logical | Shape::Boolean | Shape::Binary(_)) => {
                if !text.trim_ascii().is_empty() {
                    self.fields.kept_word(text);
                    return false;
                }
                self.warn(WarningKind::EmptyValue, text);
                self.fields.unset();
            }
            _ => {
                self.fields.text(text);
                return shape.is_none_or(Shape::is_text);
            }
        }
        true
    }

    pub(super) fn id(&mut self, id: &str) -> Result<Target, Fault> {
        let is_sound = !id.is_empty() && id == id.trim_ascii();
        if is_sound {
            Ok(self.builder.target(id))
        } else {
            Err(format!("{} is not an id", Quoted(id)))
        }
    }

    fn object(
        &mut self,
        object: &Map<String, Value>,
        ty: Option<Ty>,
        depth: usize,
    ) -> Result<bool, Fault> {
        let shape = ty.map(|ty| ty.shape);
        let mut fields: Vec<_> = object
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
            .collect();
        sort::ascending(&mut fields);
        match fields[..] {
            [("ref", Some(id))] => return self.reference(id, None, shape),
            [("ref", Some(id)), ("type", Some(name))] => {
                return self.reference(id, Some(name), shape);
            }
            [("type", Some(name)), ("value", _)] => {
                self.typed(name, &object["value"], depth)?;
                return Ok(matches!(shape, None | Some(Shape::Select(_))));
            }
            // The value inside is judged on its own.
            [
                ("value", _),
                ("xml_attributes", Some(attributes)),
                ("xml_content", Some(content)),
            ] => self.annotated(&object["value"], attributes, content, ty, depth)?,
            [("real", Some("NaN"))] => self.fields.nil(EntityId::NONE),
            [("real", Some("INF"))] => self.fields.real(f64::INFINITY),
            [("real", Some("-INF"))] => self.fields.real(f64::NEG_INFINITY),
            [("nil", Some(name))] => self.fields.nil(self.entity(name)?),
            // Stored JSON may hold these two as bad values. They are repaired as ifcXML's reader would.
            [("bad_value", Some(text))] if text.trim_ascii().is_empty() => {
                self.warn(WarningKind::EmptyValue, text);
                self.fields.unset();
            }
            [("bad_value", Some(text))]
                if shape == Some(Shape::Integer)
                    && let Some(integer) = parse_real(text).and_then(whole) =>
            {
                self.warn(WarningKind::RealForInteger, text);
                self.fields.integer(integer);
            }
            [(kind, Some(text))] => return self.misfit(kind, text, shape).map(|()| false),
            _ => return Err(UNKNOWN_FORM.into()),
        }
        Ok(true)
    }

    fn entity(&self, name: &str) -> Result<EntityId, Fault> {
        let found = self.builder.tables.find_entity(name);
        found.ok_or_else(|| format!("there is no entity {}", Quoted(name)))
    }

    fn reference(
        &mut self,
        id: &str,
        stated: Option<&str>,
        shape: Option<Shape>,
    ) -> Result<bool, Fault> {
        let target = self.id(bare_id(id))?;
        let stated = match stated {
            Some(name) => self.entity(name)?,
            None => EntityId::NONE,
        };
        self.fields.unlinked(target, stated);
        Ok(matches!(
            shape,
            None | Some(Shape::Entity(_) | Shape::Select(_))
        ))
    }

    fn typed(&mut self, name: &str, value: &Value, depth: usize) -> Result<(), Fault> {
        let tables = self.builder.tables;
        let found = tables.find_type(name);
        let Some(id) = found.filter(|id| !matches!(tables.ty(*id).shape, Shape::Select(_))) else {
            return Err(format!(
                "there is no defined type or enumeration {}",
                Quoted(name)
            ));
        };
        if value.is_null() {
            self.warn(WarningKind::EmptyValue, name);
        }
        self.fields.typed(id);
        self.value(value, Some(tables.ty(id)), depth + 1)
    }

    /// A value, with the XML that its element had besides.
    fn annotated(
        &mut self,
        value: &Value,
        attributes: &str,
        content: &str,
        ty: Option<Ty>,
        depth: usize,
    ) -> Result<(), Fault> {
        carried::check_attributes(attributes)?;
        carried::check_xml(content)?;
        let start = self.fields.len();
        self.value(value, ty, depth + 1)?;
        let written = self.fields.value_at(start);
        // The tape has room for one annotation on a value.
        if written.annotation().is_some() {
            return Err("a value has two sets of kept XML".into());
        }
        match written.item() {
            Item::Dangling(target, entity) => {
                self.keep_on_reference(target, entity, attributes, content)
            }
            _ => self.keep_annotation(attributes, content),
        }
        let annotation = Annotation {
            attributes: attributes.as_bytes(),
            content: content.as_bytes(),
        };
        self.fields.annotate(start, annotation);
        Ok(())
    }

    /// The forms of a value that is not of its declared type.
    fn misfit(&mut self, kind: &str, text: &str, shape: Option<Shape>) -> Result<(), Fault> {
        match kind {
            "logical" if text == "UNKNOWN" => self.fields.logical(None),
            "text" => self.fields.text(text),
            "binary" if self.fields.step_binary(text) => {}
            "literal" => self.fields.kept_word(text),
            "bad_value" if matches!(shape, Some(Shape::Enumeration(_))) => {
                self.fields.kept_word(text)
            }
            "bad_value" => self.fields.kept(Kept::Text, text),
            "xml" => {
                carried::check_xml(text)?;
                self.kept_value(Kept::Xml, text);
            }
            "step" => {
                carried::check_step(text)?;
                self.kept_value(Kept::Step, text);
            }
            _ => return Err(UNKNOWN_FORM.into()),
        }
        Ok(())
    }
}
