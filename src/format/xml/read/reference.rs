//! References, and the relationships that stand under an instance's inverses.
//!
//! The store holds the EXPRESS view, in which a relationship points to its owner. ifcXML may have
//! the owner list the relationship instead, so each such listing has to become that pointer: at
//! once for a relationship that is nested there, and once all ids are known for a reference to one.

use super::Reader;
use super::frame::{Destination, Frame, OpenInstance, Parent};
use super::plumbing::{Plumbing, Role};
use super::warn::describe_reference;
use crate::error::Result;
use crate::format::xml::chunk::Element;
use crate::model::encoder::Encoder;
use crate::model::owners::{Listing, Member, SkippedListing};
use crate::model::store::flag;
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape};

impl Reader {
    /// An element that refers to `id`. `entity` is what it says the target is, or `EntityId::NONE`.
    pub(super) fn reference(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        id: &str,
        entity: EntityId,
        parent: Parent,
    ) -> Result<()> {
        let target = self.builder.target(id);
        let mut has_more = plumbing.id.is_some() || plumbing.has_others || element.has_content();
        if has_more && self.is_blank_reference(element) {
            self.warn(WarningKind::RepeatedContent, element, |context| {
                describe_reference(id, context)
            });
            has_more = false;
        }
        if let Some(holder) = self.instances.last().and_then(|open| open.index) {
            // Linking looks only at the records that have this flag.
            self.builder.flag(holder, flag::UNLINKED);
        }
        if let Parent::Inverse(inverse) = parent {
            self.list_under(inverse, Member::ById(target, entity), has_more);
        }
        if has_more {
            return self.keep_reference(element, id, entity, parent);
        }
        self.place(parent, |fields| fields.unlinked(target, entity));
        Ok(())
    }

    /// Leaves it to the builder to point a member back to the current instance.
    fn list_under(&mut self, inverse: u8, member: Member, is_kept: bool) {
        let Some(open) = self.instances.last() else {
            return;
        };
        match open.index {
            Some(owner) => self.builder.listings.push(Listing {
                owner,
                inverse,
                member,
                is_kept,
            }),
            None => self.builder.skipped_listings.push(SkippedListing {
                owner: open.entity,
                inverse,
                member,
            }),
        }
    }

    /// Whether the element has no content, and no value in any XML attribute besides its plumbing.
    #[cold]
    pub(super) fn is_blank_reference(&self, element: Element<'_>) -> bool {
        let mut others = element
            .attributes()
            .filter(|(name, _)| self.role(*name) == Role::Other);
        !element.has_content()
            && others.all(|(name, value)| name.is_well_formed() && value.trim_ascii().is_empty())
    }

    /// Puts a reference where a value is due.
    #[inline]
    pub(super) fn place(&mut self, parent: Parent, write: impl FnOnce(&mut Encoder)) {
        match parent {
            Parent::Value => write(&mut self.fields),
            Parent::BareList => {
                let list = self.fields.open_list();
                write(&mut self.fields);
                self.fields.close_list(list, 1);
            }
            Parent::Document | Parent::Inverse(_) => {}
        }
    }

    /// The element of an inverse, which either wraps the members or is the one member itself.
    pub(super) fn inverse(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        entity: EntityId,
        inverse: u8,
    ) -> Result<()> {
        let source = self.builder.tables.inverse(entity, inverse.into()).source;
        if self.wraps_instances(element, plumbing, source) {
            if plumbing.id.is_some() {
                self.warn_of_needless_id(element);
            }
            let unknown = self.unknown_attributes(element, |role, _| role == Role::Other)?;
            if !unknown.is_empty() {
                self.keep_homeless_attributes(&unknown);
            }
            self.frames.push(Frame::Inverse(inverse));
            return Ok(());
        }
        if self.stated_entity(plumbing, source).is_none() && plumbing.reference.is_none() {
            return self.keep_unknown(element, plumbing, Destination::Child);
        }
        if !plumbing.suggests_instance() && !element.has_content() {
            return Ok(());
        }
        self.instance(element, plumbing, source, Parent::Inverse(inverse))
    }

    #[inline]
    pub(super) fn in_inverse(
        &mut self,
        inverse: u8,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
    ) -> Result<()> {
        self.named_instance(element, plumbing, Parent::Inverse(inverse))
    }

    /// Fills in the pointer to the owner now if that is simple, and otherwise once all ids are
    /// known. `open` has the `index`, and has ended, so its owner is the current instance.
    pub(super) fn point_back(&mut self, open: &OpenInstance, index: u32, inverse: u8) {
        let tables = self.builder.tables;
        let Some(around) = self.instances.last() else {
            return;
        };
        let row = tables.inverse(around.entity, inverse.into());
        let is_simple = tables.is_a(open.entity, row.source) && !open.has_seen(row.position.into());
        let Some(owner) = around.index.filter(|_| is_simple) else {
            return self.list_under(inverse, Member::Inline(index), false);
        };
        let is_list = matches!(
            tables.attribute(open.entity, row.position.into()).ty.shape,
            Shape::Aggregate(_)
        );
        self.fields.key(row.position);
        let parent = if is_list {
            Parent::BareList
        } else {
            Parent::Value
        };
        self.place(parent, |fields| fields.reference(owner));
    }
}
