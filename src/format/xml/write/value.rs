//! Writes values as elements.

use super::Writer;
use super::scalar::{extra_bits, is_text, is_whole_bytes};
use crate::format::xml::escape::Context;
use crate::model::number::print_integer;
use crate::model::tape::{Entry, Item, Items, Kept};
use crate::model::warning::WarningKind;
use crate::schema::tables::{AggregateRow, AttributeRow, EntityId, Form, Shape, Ty, TypeId, plain};
use std::borrow::Cow;

/// An item's `pos`: its row, if it has one, and its place.
type Position = Option<(Option<usize>, usize)>;

impl<'m> Writer<'m> {
    #[inline]
    pub(super) fn attribute_element(&mut self, attribute: &'static AttributeRow, value: Entry<'m>) {
        self.current.1 = attribute.name;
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
                // The first IFC4 has an element for just one of an IfcRelDefinesByProperties' objects.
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
            (Form::DirectOrNil, Shape::Entity(declared), _) => {
                let entity = match item {
                    Item::Nil(stated) => stated.known().unwrap_or(declared),
                    _ => declared,
                };
                if !self.tables.entity(entity).is_abstract {
                    self.start_tag(1, attribute.name);
                    self.type_attribute(entity, declared);
                    self.put(" xsi:nil=\"true\"/>");
                }
            }
            (Form::Wrapped, Shape::Entity(_) | Shape::Select(_), Item::Nil(stated))
                if stated != EntityId::NONE =>
            {
                self.element(
                    1,
                    attribute.name,
                    attribute.ty,
                    false,
                    Entry {
                        item,
                        annotation: None,
                    },
                );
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
                self.reference(name, value);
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

    /// Writes a member of an inverse whose element is the member itself. The XSD can do without
    /// `xsi:type` there, but xBIM then passes over the relationship in silence.
    pub(super) fn listing(&mut self, name: &str, ty: Ty, member: Entry<'m>) {
        if !member.item.is_reference() {
            return self.element(1, name, ty, true, member);
        }
        self.start_tag(1, name);
        self.type_attribute(self.referenced_entity(member, ty), EntityId::NONE);
        self.reference(name, member);
    }

    /// Writes a value as an element that is named after its entity or type.
    #[inline]
    pub(super) fn member(&mut self, depth: usize, ty: Ty, position: Position, value: Entry<'m>) {
        let holds_instances = matches!(ty.shape, Shape::Entity(_) | Shape::Select(_));
        match value.item {
            Item::Reference(_) | Item::Dangling(..) => {
                let name = self.tables.entity(self.referenced_entity(value, ty)).name;
                self.start_tag(depth, name);
                self.position(position);
                self.reference(name, value);
            }
            item @ (Item::Unset | Item::Nil(_)) if holds_instances => {
                self.start_tag(depth, self.tables.entity(self.entity_of(item, ty)).name);
                self.position(position);
                self.put(" xsi:nil=\"true\"/>");
            }
            Item::Typed(id, inner) if holds_instances => {
                // EXPRESS lets a type that refines a select's member stand for it, and the XSD does not.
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
                self.out.extend_from_slice(text);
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
    fn simple_element(
        &mut self,
        depth: usize,
        name: &str,
        ty: Ty,
        position: Position,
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
            return self.put(" xsi:nil=\"true\"/>");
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
        self.close_text(name, content_start);
    }

    fn words_element(
        &mut self,
        depth: usize,
        name: &str,
        aggregate: &AggregateRow,
        items: Items<'m>,
        value: Entry<'m>,
    ) -> bool {
        let start = self.out.len();
        self.start_tag(depth, name);
        self.annotation(value);
        self.put(">");
        let content_start = self.out.len();
        let fits = self.words(items, aggregate);
        if fits {
            self.close_text(name, content_start)
        } else {
            self.out.truncate(start)
        }
        fits
    }

    /// A list of lists is one run of items with an `arraySize`, unless it `prefers_rows` or has an empty row.
    fn list_element(
        &mut self,
        depth: usize,
        name: &str,
        aggregate: &AggregateRow,
        items: Items<'m>,
        value: Entry<'m>,
        prefers_rows: bool,
    ) {
        self.start_tag(depth, name);
        self.annotation(value);
        let row_type = self
            .tables
            .aggregate(aggregate.item)
            .filter(|_| matches!(items.clone().next(), Some(Item::List(_))));
        let width = |row: Entry<'_>| {
            if let (Item::List(cells), None) = (row.item, row.annotation) {
                cells.len()
            } else {
                0
            }
        };
        let is_one_run =
            row_type.is_some() && !prefers_rows && items.entries().all(|row| width(row) > 0);
        let common_width = items
            .entries()
            .next()
            .map(width)
            .filter(|first| is_one_run && items.entries().all(|row| width(row) == *first));
        if let Some(width) = common_width {
            self.put(&format!(" ifc:arraySize=\"{} {width}\"", items.len()));
        } else if row_type.is_some() && !prefers_rows {
            self.warn(
                WarningKind::ListNotInXsd,
                "a list of lists with rows of different lengths",
            );
        }
        if self.is_part28 {
            self.collection_attribute(aggregate);
        }
        self.put(">");
        let content_start = self.out.len();
        let leaf = self.tables.leaf(aggregate.item);
        for (at, entry) in items.entries().enumerate() {
            match (entry.item, row_type) {
                (Item::List(cells), Some(_)) if is_one_run => {
                    for (place, cell) in cells.entries().enumerate() {
                        // Optional in the XSD where there is an `arraySize`, but xBIM refuses the file without it.
                        self.member(depth + 1, leaf, Some((Some(at), place)), cell);
                    }
                }
                (Item::List(_) | Item::Unset, Some(_)) => {
                    let name = format!("Seq-{}", self.wrapper_name(leaf).trim_start_matches("ex:"));
                    self.simple_element(depth + 1, &name, aggregate.item, None, entry);
                }
                (Item::Kept(Kept::Xml, _), _) | (_, None) => {
                    self.member(
                        depth + 1,
                        leaf,
                        (self.is_part28 && aggregate.is_ordered()).then_some((None, at)),
                        entry,
                    );
                }
                _ => self.cannot_carry(),
            }
        }
        self.close(depth, name, content_start);
    }

    fn collection_attribute(&mut self, aggregate: &AggregateRow) {
        use crate::schema::Collection::*;
        self.put(match (aggregate.collection, aggregate.is_unique) {
            (List, false) => " ex:cType=\"list\"",
            (List, true) => " ex:cType=\"list-unique\"",
            (Set, _) => " ex:cType=\"set\"",
            (Bag, _) => " ex:cType=\"bag\"",
            (Array, _) => " ex:cType=\"array\"",
        });
    }

    #[inline]
    fn wrapper_name(&self, ty: Ty) -> Cow<'static, str> {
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
        name[if self.is_part28 { 0 } else { "ex:".len() }..].into()
    }

    #[inline]
    fn referenced_entity(&self, value: Entry<'_>, ty: Ty) -> EntityId {
        let stated = value
            .annotation
            .and_then(|annotation| self.tables.find_entity(annotation.split_stated()?.0));
        stated.unwrap_or_else(|| self.entity_of(value.item, ty))
    }

    /// The entity that a reference is to, or else one that the XSD would take there.
    #[inline]
    fn entity_of(&self, item: Item<'_>, ty: Ty) -> EntityId {
        match (item, ty.shape) {
            (Item::Reference(index), _) => self.model.store.entity(index),
            (Item::Dangling(_, stated) | Item::Nil(stated), _)
                if stated != EntityId::NONE && !self.tables.entity(stated).is_abstract =>
            {
                stated
            }
            (_, Shape::Entity(declared)) => {
                self.tables.concrete(declared).next().unwrap_or(declared)
            }
            (_, Shape::Select(id)) => self.entity_of(
                item,
                plain(Shape::Entity(
                    self.tables
                        .type_row(id)
                        .entities
                        .first()
                        .copied()
                        .unwrap_or(EntityId::FIRST),
                )),
            ),
            _ => self.entity_of(item, plain(Shape::Entity(EntityId::FIRST))),
        }
    }

    #[inline]
    fn type_attribute(&mut self, entity: EntityId, declared: EntityId) {
        if entity != declared {
            self.put(" xsi:type=\"");
            self.put(self.tables.entity(entity).name);
            self.put("\"");
        }
    }

    /// Ends an element that has been started for a reference.
    #[inline]
    fn reference(&mut self, name: &str, value: Entry<'m>) {
        self.put(" ref=\"");
        match value.item {
            Item::Reference(index) => self.id(index),
            Item::Dangling(target, _) => self.escaped(
                self.model.store.target_id(target).as_bytes(),
                Context::Attribute,
            ),
            _ => {}
        }
        self.put("\"");
        self.annotation(value);
        match value
            .annotation
            .filter(|annotation| !annotation.content.is_empty())
        {
            None => self.put(" xsi:nil=\"true\"/>"),
            Some(annotation) => {
                self.put(">");
                self.out.extend_from_slice(annotation.content);
                self.end_tag(name);
            }
        }
    }

    #[inline(always)]
    fn annotation(&mut self, value: Entry<'m>) {
        if let Some(annotation) = value.annotation {
            let attributes = annotation
                .split_stated()
                .map_or(annotation.attributes, |(_, rest)| rest.as_bytes());
            self.out.extend_from_slice(attributes);
        }
    }

    #[inline(always)]
    fn position(&mut self, position: Position) {
        let Some((row, place)) = position else { return };
        self.put(" pos=\"");
        if let Some(row) = row {
            print_integer(row, &mut self.out);
            self.put(" ");
        }
        print_integer(place, &mut self.out);
        self.put("\"");
    }

    #[cold]
    fn cannot_carry(&mut self) {
        self.warn(WarningKind::LeftOut, "a value of the wrong shape");
    }
}

/// The shape of a simple value. In a select that lacks its type, it gets the wrapper for that shape.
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

fn has_named_element(item: Item<'_>) -> bool {
    matches!(
        item,
        Item::Reference(_) | Item::Dangling(..) | Item::Typed(..) | Item::Kept(Kept::Xml, _)
    ) || matches!(item, Item::Nil(stated) if stated != EntityId::NONE)
}
