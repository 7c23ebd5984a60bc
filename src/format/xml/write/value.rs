//! Writes values as elements.
//!
//! [`Writer::attribute_element`] starts from the form that the XSD gives an attribute. Below it,
//! [`Writer::element`] writes an element that is named after the attribute, and [`Writer::member`]
//! one that is named after the value's entity or type. A value that was not understood may be of
//! any shape. It is written in the nearest way that reads back, or left out with a warning.

use super::Writer;
use super::scalar::{extra_bits, is_text, is_whole_bytes};
use crate::format::xml::escape::Context;
use crate::model::number::print_integer;
use crate::model::tape::{self, Entry, Item, Kept};
use crate::model::warning::WarningKind;
use crate::schema::tables::{AttributeRow, EntityId, Form, Shape, Ty, TypeId, plain};
use std::borrow::Cow;

/// An item's `pos`.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// Only in a list of lists that is written as one run.
    pub row: Option<usize>,
    pub place: usize,
}

impl<'m> Writer<'m> {
    /// Writes an attribute as a child of its instance, if it needs one.
    #[inline]
    pub(super) fn attribute_element(&mut self, attribute: &'static AttributeRow, value: Entry<'m>) {
        self.current.attribute = attribute.name;
        let name = attribute.name;
        let ty = attribute.ty;
        let is_direct = attribute.form != Form::Wrapped;
        match (value.item, self.tables.aggregate(ty)) {
            (Item::Unset | Item::Nil(_), _) if value.annotation.is_none() => {
                self.unset(attribute, value.item)
            }
            (Item::Typed(_, inner), _)
                if matches!(inner.item(), Item::Unset)
                    && inner.is_absent()
                    && value.annotation.is_none() =>
            {
                self.unset(attribute, Item::Unset)
            }
            (Item::List(items), _) if self.drops_empty(attribute, items) => {
                self.warn(WarningKind::EmptyList, "the empty list")
            }
            (Item::List(items), Some(aggregate))
                if attribute.form == Form::DirectOrNil && value.annotation.is_none() =>
            {
                // The first IFC4 has an element for just one of an IfcRelDefinesByProperties'
                // objects.
                match items
                    .entries()
                    .next()
                    .filter(|first| items.len() == 1 && first.item.is_reference())
                {
                    Some(only) => self.element(1, name, aggregate.item, true, only),
                    None => {
                        self.warn(WarningKind::ListNotInXsd, "the list");
                        self.element(1, name, ty, false, value);
                    }
                }
            }
            (Item::List(items), Some(aggregate))
                if matches!(attribute.form, Form::Rows | Form::XmlAttribute) =>
            {
                self.list_element(1, name, aggregate, items, value, true);
            }
            _ => self.element(1, name, ty, is_direct, value),
        }
    }

    /// An unset attribute needs an element only where the XSD demands one.
    #[inline]
    fn unset(&mut self, attribute: &'static AttributeRow, item: Item<'m>) {
        match (attribute.form, attribute.ty.shape, item) {
            (_, _, Item::Unset) if !self.has_namespace => {}
            (Form::DirectOrNil, Shape::Entity(declared), _) => {
                let entity = match item {
                    Item::Nil(stated) => stated.known().unwrap_or(declared),
                    _ => declared,
                };
                if !self.tables.entity(entity).is_abstract {
                    self.start_tag(1, attribute.name);
                    self.type_attribute(entity, declared);
                    self.put_xsi("nil=\"true\"/>");
                }
            }
            (Form::Wrapped, Shape::Entity(_) | Shape::Select(_), Item::Nil(stated))
                if stated != EntityId::NONE =>
            {
                self.element(1, attribute.name, attribute.ty, false, Entry::plain(item));
            }
            (Form::Direct, Shape::Real | Shape::Number, Item::Nil(_)) if !attribute.is_optional => {
                self.start_tag(1, attribute.name);
                self.put(">NaN");
                self.end_tag(attribute.name);
            }
            _ => {}
        }
    }

    /// Writes the element `name` for a value. If it `is_direct`, a reference is the element itself.
    #[inline]
    pub(super) fn element(
        &mut self,
        depth: usize,
        name: &str,
        ty: Ty,
        is_direct: bool,
        value: Entry<'m>,
    ) {
        match (value.item, ty.shape) {
            (item, Shape::Entity(declared)) if is_direct && item.is_reference() => {
                self.start_tag(depth, name);
                self.type_attribute(self.referenced_entity(value, ty), declared);
                self.reference(depth, name, value);
            }
            (item, Shape::Entity(_) | Shape::Select(_))
                if has_named_element(item) || untyped_shape(item).is_some() =>
            {
                self.start_tag(depth, name);
                if let Item::Typed(..) = item {
                    self.annotation(value);
                }
                self.put(">");
                let content_start = self.out.len();
                self.member(depth + 1, ty, None, value);
                self.close(depth, name, content_start);
            }
            _ => self.simple_element(depth, name, ty, None, value),
        }
    }

    /// Writes a value as an element that is named after its entity or type.
    #[inline]
    pub(super) fn member(
        &mut self,
        depth: usize,
        ty: Ty,
        position: Option<Position>,
        value: Entry<'m>,
    ) {
        let holds_instances = matches!(ty.shape, Shape::Entity(_) | Shape::Select(_));
        match value.item {
            Item::Reference(_) | Item::Dangling(..) => {
                let name = self.tables.entity(self.referenced_entity(value, ty)).name;
                self.start_tag(depth, name);
                self.position(position);
                self.reference(depth, name, value);
            }
            item @ (Item::Unset | Item::Nil(_)) if holds_instances => {
                self.start_tag(depth, self.tables.entity(self.entity_of(item, ty)).name);
                self.position(position);
                self.put_xsi("nil=\"true\"/>");
            }
            Item::Typed(id, inner) if holds_instances => {
                // EXPRESS lets a type that refines a select's member stand for it, and the XSD does
                // not.
                if let Shape::Select(select) = ty.shape
                    && !self.tables.type_row(select).types.contains(&id)
                    && self.tables.selects_type(select, id)
                {
                    self.warn(WarningKind::ValueNotInXsd, self.tables.type_row(id).name);
                }
                let ty = self.tables.ty(id);
                self.simple_element(depth, &self.wrapper_name(ty), ty, position, inner.into());
            }
            Item::Kept(Kept::Xml, text) => {
                self.indent(depth);
                self.put_kept_content(tape::text(text));
            }
            item if holds_instances => match untyped_shape(item).map(plain) {
                Some(ty) => self.simple_element(depth, &self.wrapper_name(ty), ty, position, value),
                None => self.cannot_carry(),
            },
            _ => self.simple_element(depth, &self.wrapper_name(ty), ty, position, value),
        }
    }

    /// Writes the element `name` around text, or around the items of a list.
    #[inline]
    pub(super) fn simple_element(
        &mut self,
        depth: usize,
        name: &str,
        ty: Ty,
        position: Option<Position>,
        value: Entry<'m>,
    ) {
        let aggregate = self.tables.aggregate(ty);
        if let (Item::List(items), Some(aggregate)) = (value.item, aggregate) {
            let is_words = ty.named != TypeId::NONE && !self.is_part28 || name.starts_with("Seq-");
            if is_words && self.words_element(depth, name, aggregate, items, value) {
                return;
            }
            return self.list_element(depth, name, aggregate, items, value, false);
        }
        let is_unset = matches!(value.item, Item::Unset | Item::Nil(_));
        let is_readable =
            aggregate.is_none_or(|list| !self.tables.leaf(list.item).shape.is_scalar());
        // A literal among instances would come back as text, which STEP cannot carry.
        let is_stray_literal = matches!(value.item, Item::Kept(Kept::Literal, _))
            && !self.tables.leaf(ty).shape.is_scalar();
        if !(is_unset || is_text(value.item) && is_readable && !is_stray_literal) {
            return self.cannot_carry();
        }
        self.start_tag(depth, name);
        self.position(position);
        self.annotation(value);
        if is_unset {
            return self.put_xsi("nil=\"true\"/>");
        }
        if let Item::Binary(binary) = value.item
            && !is_whole_bytes(binary)
        {
            self.put(&format!(" extraBits=\"{}\"", extra_bits(binary)));
            self.warn(
                WarningKind::ValueNotInXsd,
                "a binary that is not whole bytes",
            );
        }
        self.put(">");
        let content_start = self.out.len();
        self.text(value.item, Context::Text);
        if self.is_part28 && position.is_some() {
            // For an item of a list in this layout, xBIM refuses an empty-element tag.
            return self.end_tag(name);
        }
        self.close_text(name, content_start);
    }

    /// The name of the element around a value of this type. Part 28's own wrappers are in its
    /// common namespace.
    #[inline]
    pub(super) fn wrapper_name(&self, ty: Ty) -> Cow<'static, str> {
        if ty.named != TypeId::NONE {
            let name = self.tables.type_row(ty.named).name;
            return if self.is_part28 {
                name.into()
            } else {
                [name, "-wrapper"].concat().into()
            };
        }
        let name = match ty.shape {
            Shape::Entity(entity) => {
                return format!("{}-wrapper", self.tables.entity(entity).name).into();
            }
            Shape::Integer => "ex:long-wrapper",
            Shape::Real | Shape::Number => "ex:double-wrapper",
            Shape::Boolean => "ex:boolean-wrapper",
            Shape::Logical => "ex:logical-wrapper",
            Shape::Binary(_) => "ex:hexBinary-wrapper",
            _ => "ex:string-wrapper",
        };
        let local = &name["ex:".len()..];
        match &self.prefixes.ex {
            _ if !self.is_part28 => local.into(),
            ex if ex.is_usual => name.into(),
            ex => format!("{}:{local}", ex.name).into(),
        }
    }

    /// Puts back the XML attributes that the value's element had.
    #[inline(always)]
    pub(super) fn annotation(&mut self, value: Entry<'m>) {
        if let Some(annotation) = value.annotation {
            self.put_kept_attributes(annotation.own_attributes());
        }
    }

    #[inline(always)]
    fn position(&mut self, position: Option<Position>) {
        let Some(Position { row, place }) = position else {
            return;
        };
        self.put(" pos=\"");
        if let Some(row) = row {
            print_integer(row, &mut self.out);
            self.put(" ");
        }
        print_integer(place, &mut self.out);
        self.put("\"");
    }

    #[cold]
    pub(super) fn cannot_carry(&mut self) {
        self.warn(WarningKind::LeftOut, "a value of the wrong shape");
    }
}

/// The shape of a simple value. In a select that lacks its type, it gets the wrapper for that
/// shape.
fn untyped_shape(item: Item<'_>) -> Option<Shape> {
    Some(match item {
        Item::Boolean(_) => Shape::Boolean,
        Item::Unknown => Shape::Logical,
        Item::Integer(_) => Shape::Integer,
        Item::Decimal(_) | Item::Real(_) => Shape::Real,
        Item::Text(_) => Shape::Text(0),
        Item::Binary(_) => Shape::Binary(0),
        _ => return None,
    })
}

/// Whether the item itself says what its element is called.
fn has_named_element(item: Item<'_>) -> bool {
    matches!(
        item,
        Item::Reference(_) | Item::Dangling(..) | Item::Typed(..) | Item::Kept(Kept::Xml, _)
    ) || matches!(item, Item::Nil(stated) if stated != EntityId::NONE)
}
