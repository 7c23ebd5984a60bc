//! The earlier editions of IFC4X3 have no XSD that compiles, so they are written in the namespace
//! of the last. This finds what they allow and that one does not.

use super::Writer;
use crate::model::tape::{Item, Stored};
use crate::model::warning::WarningKind;
use crate::schema::Release;
use crate::schema::tables::{EntityId, Form, Shape, Tables, Ty, plain};

/// The tables of the release whose XSD the output is checked against, if that is another one.
pub(super) fn tables_of_xsd(release: Release) -> Option<&'static Tables> {
    (release != Release::Ifc4x3 && release.is_akin_to(Release::Ifc4x3))
        .then(|| Release::Ifc4x3.tables())
}

impl<'m> Writer<'m> {
    /// The editions share their numbers for entities and types, so an id means the same in `last`.
    pub(super) fn check_against_edition(
        &mut self,
        last: &Tables,
        entity: EntityId,
        values: &[Stored<'m>],
    ) {
        for (position, (attribute, value)) in
            self.tables.attributes_of(entity).zip(values).enumerate()
        {
            if value.is_absent() || attribute.form == Form::Omitted {
                continue;
            }
            // Nearly every attribute has kept its position, so that is tried before a search.
            let in_place = last
                .attributes_of(entity)
                .nth(position)
                .filter(|row| row.name == attribute.name);
            let counterpart = in_place.or_else(|| {
                last.attributes_of(entity)
                    .find(|row| row.name == attribute.name)
            });
            let fault = match counterpart {
                None => "an attribute that the XSD of IFC4X3_ADD2 lacks",
                Some(row) if self.is_narrowed(last, [attribute.ty, row.ty], value.item()) => {
                    "a value that the XSD of IFC4X3_ADD2 does not allow"
                }
                Some(_) => continue,
            };
            self.current.attribute = attribute.name;
            self.warn(WarningKind::ValueNotInXsd, fault);
        }
    }

    /// Whether the item is a value of its `own` type, and not of `theirs` in the last edition.
    fn is_narrowed(&self, last: &Tables, [own, theirs]: [Ty; 2], item: Item<'m>) -> bool {
        let own = self.tables.leaf(own).shape;
        let theirs = last.leaf(theirs).shape;
        match (item, own, theirs) {
            (Item::List(mut items), Shape::Entity(_) | Shape::Select(_), _) => {
                let types = [own, theirs].map(plain);
                items.any(|item| self.is_narrowed(last, types, item))
            }
            (Item::Reference(target), ..) => {
                let entity = self.model.store().entity(target);
                self.tables.accepts(own, entity) && !last.accepts(theirs, entity)
            }
            (Item::Typed(id, _), Shape::Select(own), Shape::Select(theirs)) => {
                self.tables.type_row(own).types.contains(&id)
                    && !last.type_row(theirs).types.contains(&id)
            }
            // One that its enumeration lacks in the XSD gets its warning where it is written.
            (Item::Literal(id, literal), _, Shape::Enumeration(theirs)) => {
                !self.tables.literals_not_in_xsd.contains(&(id, literal))
                    && last
                        .find_literal(theirs, self.tables.literal(id, literal))
                        .is_none()
            }
            (Item::Literal(..), ..) => true,
            _ => own.is_real() && theirs == Shape::Integer,
        }
    }
}
