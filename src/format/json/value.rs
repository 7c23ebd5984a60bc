//! Reads one JSON value, guided by its declared type where there is one.

use super::read::Reader;
use crate::model::number::{parse_real, whole};
use crate::model::tape::{Annotation, Item, Kept, Target};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape, Ty};
use crate::text::Quoted;
use serde_json::{Map, Value};

pub(super) type Fault = String;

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
        let fits = |test: fn(Shape) -> bool| shape.is_none_or(test);
        let is_fitting = match value {
            _ if depth > MAX_NESTING => {
                return Err(format!(
                    "values nest more than {MAX_NESTING} deep, which no IFC type does"
                ));
            }
            Value::Null => {
                self.fields.unset();
                true
            }
            Value::Bool(value) => {
                self.fields.logical(Some(*value));
                fits(|shape| matches!(shape, Shape::Boolean | Shape::Logical))
            }
            Value::Number(number) => match number
                .as_i64()
                .filter(|_| !shape.is_some_and(Shape::is_real))
            {
                Some(number) => {
                    self.fields.integer(number);
                    fits(|shape| shape == Shape::Integer)
                }
                None if shape == Some(Shape::Integer)
                    && let Some(integer) = number.as_f64().and_then(whole) =>
                {
                    self.warn(WarningKind::RealForInteger, &number.to_string());
                    self.fields.integer(integer);
                    true
                }
                None => {
                    self.fields.real(number.as_f64().unwrap_or_default());
                    fits(Shape::is_real)
                }
            },
            Value::String(text) => self.string(text, shape),
            Value::Array(items) => {
                let item_type = ty
                    .and_then(|ty| self.builder.tables.aggregate(ty))
                    .map(|aggregate| aggregate.item);
                let list = self.fields.open_list();
                items
                    .iter()
                    .try_for_each(|item| self.value(item, item_type, depth + 1))?;
                self.fields.close_list(list, items.len() as u32);
                ty.is_none() || item_type.is_some()
            }
            Value::Object(object) => self.object(object, ty, depth)?,
        };
        if !is_fitting {
            self.warn(
                WarningKind::BadValue,
                &value
                    .as_str()
                    .map_or_else(|| value.to_string(), String::from),
            );
        }
        Ok(())
    }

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
                self.fields.kept_word(text);
                return false;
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
        let tables = self.builder.tables;
        let shape = ty.map(|ty| ty.shape);
        let entity = |name: &str| {
            tables
                .find_entity(name)
                .ok_or_else(|| format!("there is no entity {}", Quoted(name)))
        };
        let mut fields: Vec<_> = object
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
            .collect();
        fields.sort_unstable();
        match fields[..] {
            [("ref", Some(id))] | [("ref", Some(id)), ("type", Some(_))] => {
                let target = self.id(id.trim_start_matches('#'))?;
                let stated = object
                    .get("type")
                    .and_then(Value::as_str)
                    .map_or(Ok(EntityId::NONE), entity)?;
                self.fields.unlinked(target, stated);
                return Ok(matches!(
                    shape,
                    None | Some(Shape::Entity(_) | Shape::Select(_))
                ));
            }
            [("type", Some(name)), ("value", _)] => {
                let id = tables
                    .find_type(name)
                    .filter(|id| !matches!(tables.ty(*id).shape, Shape::Select(_)));
                let id = id.ok_or_else(|| {
                    format!("there is no defined type or enumeration {}", Quoted(name))
                })?;
                if object["value"].is_null() {
                    self.warn(WarningKind::EmptyValue, name);
                }
                self.fields.typed(id);
                self.value(&object["value"], Some(tables.ty(id)), depth + 1)?;
                return Ok(matches!(shape, None | Some(Shape::Select(_))));
            }
            [
                ("value", _),
                ("xml_attributes", Some(attributes)),
                ("xml_content", Some(content)),
            ] => {
                self.checks
                    .check_attributes(attributes)
                    .and(self.checks.check_xml(content))?;
                let start = self.fields.len();
                self.value(&object["value"], ty, depth + 1)?;
                if self.fields.value_at(start).annotation().is_some() {
                    return Err("a value has two sets of kept XML".into());
                }
                match self.fields.value_at(start).item() {
                    Item::Dangling(target, entity) => {
                        self.keep_on_reference(target, entity, attributes, content)
                    }
                    _ => self.keep_annotation(attributes, content),
                }
                self.fields.annotate(
                    start,
                    Annotation {
                        attributes: attributes.as_bytes(),
                        content: content.as_bytes(),
                    },
                );
            }
            [("real", Some("NaN"))] => self.fields.nil(EntityId::NONE),
            [("real", Some(sign @ ("INF" | "-INF")))] => self.fields.real(if sign == "INF" {
                f64::INFINITY
            } else {
                f64::NEG_INFINITY
            }),
            [("nil", Some(name))] => self.fields.nil(entity(name)?),
            // ifcXML's reader repairs these, but JSON that was stored before it did has them as they stood.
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
            "xml" | "step" => {
                let kind = if kind == "xml" {
                    self.checks.check_xml(text).map(|()| Kept::Xml)
                } else {
                    self.checks.check_step(text).map(|()| Kept::Step)
                }?;
                self.keep(kind, text);
                self.fields.kept(kind, text);
            }
            _ => return Err(UNKNOWN_FORM.into()),
        }
        Ok(())
    }
}

const UNKNOWN_FORM: &str = r#"the object is no value; a reference is {"ref": "i1"}, and a typed value is {"type": "IfcLabel", "value": "a"}"#;
