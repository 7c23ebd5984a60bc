//! Writes instances: the start tag with its XML attributes, then the children in the XSD's order.
//!
//! A value that the XSD has no place for is misplaced. It is written as an element before the
//! others, where the reader finds it again.

use super::placement::Listing;
use super::{Current, Writer};
use crate::format::xml::escape::is_name;
use crate::model::kept::holds_no_data;
use crate::model::store::flag;
use crate::model::tape::{self, Entry, Item, Record, Stored, key};
use crate::model::warning::WarningKind;
use crate::schema::tables::{AttributeRow, EntityId, Form, INVERSE, MAX_ATTRIBUTES, Shape, plain};
use crate::text::Quoted;
use foldhash::HashSet;
use std::ops::Range;

impl<'m> Writer<'m> {
    pub(super) fn instances(mut self, batch: Range<u32>) -> Self {
        let mut listings = self.placement.from(batch.start);
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        for index in self.model.store().live(batch) {
            // Listings and instances are in the same order, so this instance's are at the front.
            let count = listings
                .iter()
                .take_while(|listing| listing.owner == index)
                .count();
            let (own, rest) = listings.split_at(count);
            listings = rest;
            self.instance(index, own, &mut values);
        }
        self
    }

    #[inline]
    fn instance(&mut self, index: u32, listings: &[Listing], values: &mut [Stored<'m>]) {
        let name = self.tables.entity(self.model.store().entity(index)).name;
        self.start_tag(0, name);
        self.begin_instance(index, true);
        self.end_instance(name, listings, values);
    }

    /// Makes the instance the current one, whose element has been started.
    #[inline(always)]
    pub(super) fn begin_instance(&mut self, index: u32, has_id: bool) {
        self.current = Current {
            instance: index,
            attribute: "",
        };
        if has_id {
            self.put(" id=\"");
            self.id(index);
            self.put("\"");
        }
        if self.model.store().slot(index).has(flag::NAMED) {
            self.check_id(index);
        }
    }

    /// Writes all that follows the id in the current instance's element, which is called `name`.
    ///
    /// `values` is only room to work in, and is reused from one instance to the next.
    #[inline]
    pub(super) fn end_instance(
        &mut self,
        name: &str,
        listings: &[Listing],
        values: &mut [Stored<'m>],
    ) {
        let index = self.current.instance;
        let tables = self.tables;
        let entity = self.model.store().entity(index);
        let record = self.model.store().record(index);
        let row = tables.entity(entity);
        let values = &mut values[..row.attributes.len()];
        // Most records have no extras, and an empty one makes each search for them free.
        let extras = if record.spread(values) {
            record
        } else {
            Record(&[])
        };
        if let Some(last) = self.tables_of_xsd {
            self.check_against_edition(last, entity, values);
        }
        let mut misplaced = self.xml_attributes(index, entity, values);
        self.kept_fields(extras, key::XML_ATTRIBUTES);
        self.put(">");
        let content_start = self.out.len();
        while misplaced != 0 {
            let position = misplaced.trailing_zeros() as usize;
            self.misplaced(tables.attribute(entity, position), values[position].into());
            // Clears the lowest bit.
            misplaced &= misplaced - 1;
        }
        for &member in row.content {
            match member.checked_sub(INVERSE) {
                None if row.derives(member.into()) => {}
                None => self.attribute_element(
                    tables.attribute(entity, member.into()),
                    values[usize::from(member)].into(),
                ),
                Some(_) if listings.is_empty() && extras.0.is_empty() => {}
                Some(inverse) => self.inverse(entity, inverse, listings, extras),
            }
        }
        // Only a fragment has listings under inverses that the XSD lacks.
        if !extras.0.is_empty() || self.gaps.is_some() {
            self.extras(entity, listings, extras);
        }
        self.close(0, name, content_start);
    }

    /// Returns one bit for each attribute that is set, was not written, and has no place among the
    /// XSD's elements.
    #[inline(always)]
    fn xml_attributes(&mut self, index: u32, entity: EntityId, values: &[Stored<'m>]) -> u32 {
        let tables = self.tables;
        let row = tables.entity(entity);
        let mut misplaced = 0u32;
        for (position, (attribute, value)) in tables.attributes_of(entity).zip(values).enumerate() {
            if value.is_absent()
                || !matches!(attribute.form, Form::XmlAttribute | Form::Omitted)
                    && !row.derives(position)
            {
                continue;
            }
            self.current.attribute = attribute.name;
            if row.derives(position) {
                self.warn(WarningKind::DerivedValue, "the value");
            } else if attribute.form == Form::Omitted {
                misplaced |= u32::from(self.placement.is_spelled_out(index)) << position;
            } else if !self.xml_attribute(attribute, (*value).into()) {
                misplaced |= 1 << position;
            }
        }
        misplaced
    }

    fn check_id(&mut self, index: u32) {
        if let Some(id) = self.model.store().name(index).filter(|id| !is_name(id)) {
            self.warn(
                WarningKind::ValueNotInXsd,
                &format!(
                    "the id {}, which is no XML name, so the XSD will reject it,",
                    Quoted(id)
                ),
            );
        }
    }

    #[cold]
    fn misplaced(&mut self, attribute: &'static AttributeRow, value: Entry<'m>) {
        self.current.attribute = attribute.name;
        let start = self.out.len();
        self.attribute_element(attribute, value);
        match (attribute.form, value.item) {
            _ if self.out.len() == start => {}
            (Form::Omitted, _) => self.warn(WarningKind::PointerNotInXsd, "the pointer"),
            (_, Item::List(_)) => self.warn(WarningKind::ListNotInXsd, "the list"),
            (_, Item::Binary(_)) => self.warn(
                WarningKind::ValueNotInXsd,
                "a binary that is not whole bytes",
            ),
            _ => {}
        }
    }

    /// Writes the relationships that are placed under an inverse, then what was kept there. One
    /// that is both is written once, as it was kept.
    fn inverse(&mut self, entity: EntityId, inverse: u8, listings: &[Listing], extras: Record<'m>) {
        let row = self.tables.inverse(entity, inverse.into());
        let kept = extras
            .filter(|(key, _)| *key == key::INVERSE + inverse)
            .map(|(_, value)| Entry::from(value));
        let kept_members: HashSet<u32> = kept
            .clone()
            .filter_map(|entry| entry.item.as_reference())
            .collect();
        let placed = listings.iter().filter(|listing| {
            listing.inverse == inverse && !kept_members.contains(&listing.relationship)
        });
        let mut members = placed
            .map(|listing| Entry::plain(Item::Reference(listing.relationship)))
            .chain(kept)
            .peekable();
        if members.peek().is_none() {
            return;
        }
        self.current.attribute = row.name;
        let ty = plain(Shape::Entity(row.source));
        if matches!(row.form, Form::Direct | Form::Repeated) {
            return members.for_each(|member| self.listing(row.name, ty, member));
        }
        self.start_tag(1, row.name);
        self.put(">");
        let content_start = self.out.len();
        members.for_each(|member| self.member(2, ty, None, member));
        self.close(1, row.name, content_start);
    }

    /// Writes the kept text that has this key.
    #[inline]
    fn kept_fields(&mut self, extras: Record<'m>, wanted: u8) {
        for (key, value) in extras {
            if let (true, Item::Kept(_, text)) = (key == wanted, value.item()) {
                if key == key::XML_CHILD {
                    self.indent(1);
                    self.put_kept_content(tape::text(text));
                } else {
                    self.put_kept_attributes(tape::text(text));
                }
            }
        }
    }

    /// Writes what was kept and has no place in the XSD, and warns of what only STEP can carry.
    #[cold]
    fn extras(&mut self, entity: EntityId, listings: &[Listing], extras: Record<'m>) {
        let row = self.tables.entity(entity);
        for inverse in (0..row.inverses.len() as u8)
            .filter(|inverse| !row.content.contains(&(INVERSE + inverse)))
        {
            self.inverse(entity, inverse, listings, extras);
        }
        self.kept_fields(extras, key::XML_CHILD);
        self.current.attribute = "";
        for (key, value) in extras {
            match (key, value.item()) {
                (key::STEP_PARAMETER, Item::Kept(_, text)) if holds_no_data(text) => {
                    self.warn(WarningKind::EmptyParameter, "an extra parameter");
                }
                (key::STEP_PARAMETER, _) => self.warn(WarningKind::LeftOut, "an extra parameter"),
                _ => {}
            }
        }
    }
}
