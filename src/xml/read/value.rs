//! Attributes that are written as elements, in either layout's spelling.

use super::instance::Parent;
use super::kept::Destination;
use super::plumbing::Plumbing;
use super::{Frame, Reader};
use crate::Result;
use crate::model::builder::Declaration;
use crate::schema::tables::{EntityId, Shape, Ty};
use crate::xml::chunk::{Element, Name};

/// An open element that holds one value as its child.
pub(super) struct Wrapper {
    ty: Ty,
    is_filled: bool,
}

/// `double-wrapper`, `Seq-IfcLabel-wrapper`, .NET's `Int32` and the like, which name no type of the schema.
fn is_anonymous_wrapper(name: &str) -> bool {
    let bare = name.strip_suffix("-wrapper").unwrap_or(name);
    let primitives = [
        "double",
        "long",
        "integer",
        "decimal",
        "string",
        "boolean",
        "logical",
        "hexBinary",
        "Int32",
        "Int64",
    ];
    name.starts_with("Seq-") || primitives.iter().any(|primitive| primitive.eq_ignore_ascii_case(bare))
}

impl Reader {
    #[inline]
    fn names_entity(&mut self, name: Name<'_>) -> bool {
        name.local_bytes().get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"ifc"))
            && matches!(self.builder.declaration(name.local_bytes()), Declaration::Entity(_))
    }

    /// Whether the element only wraps instances of `declared`, and is not one itself.
    #[inline]
    pub(super) fn wraps_instances(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        declared: EntityId,
    ) -> bool {
        let Some(child) = element.first_child() else { return false };
        if self.names_entity(child) {
            return plumbing.reference.is_none();
        }
        // Around an entity that the schema lacks.
        let is_member = || self.builder.tables.attribute_position(declared, child.local()).is_some();
        !plumbing.suggests_instance()
            && (child.local().starts_with("Ifc") || self.namespaces.is_foreign(child.prefix()))
            && !is_member()
    }

    /// Whether [`value`](Self::value) can make something of the element.
    #[inline]
    pub(super) fn is_readable(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>, ty: Ty) -> bool {
        let holds_instances = !self.builder.tables.leaf(ty).shape.is_scalar();
        match (plumbing.reference, plumbing.type_name) {
            (Some(_), _) => holds_instances,
            (None, Some(name)) if holds_instances => match self.builder.declaration(name.as_bytes()) {
                Declaration::Entity(_) => true,
                Declaration::Type(_) => !matches!(ty.shape, Shape::Entity(_)),
                Declaration::Unknown => false,
            },
            _ => match element.first_child() {
                Some(child) if ty.shape.is_scalar() => self.is_simple_wrapper(child),
                _ => true,
            },
        }
    }

    #[inline]
    fn is_simple_wrapper(&mut self, name: Name<'_>) -> bool {
        matches!(self.builder.declaration(name.local_bytes()), Declaration::Type(_))
            || is_anonymous_wrapper(name.local())
    }

    /// Writes exactly one value, now or when the element closes.
    #[inline]
    pub(super) fn value(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        ty: Ty,
        is_optional: bool,
    ) -> Result<()> {
        let is_bare = !plumbing.suggests_instance();
        match ty.shape {
            Shape::Entity(declared) if !self.wraps_instances(element, plumbing, declared) => {
                // In the IFC4 layout, `<Location/>` is an instance with nothing set.
                let is_instance = !self.envelope.is_part28
                    && element.attributes().len() == 0
                    && !self.builder.tables.entity(declared).is_abstract;
                if !is_bare || element.first_child().is_some() || is_instance && !element.has_content() {
                    return self.instance(element, plumbing, declared, Parent::Value);
                }
            }
            Shape::Select(_) | Shape::Aggregate(_) if !is_bare => {
                if let Some(entity) = self.direct_instance(element, plumbing, ty) {
                    let parent =
                        if matches!(ty.shape, Shape::Select(_)) { Parent::Value } else { Parent::BareList };
                    return self.instance(element, plumbing, entity, parent);
                }
            }
            _ => {}
        }
        if plumbing.id.is_some() || plumbing.has_others {
            self.annotate_when_complete(element)?;
        }
        let stated = plumbing
            .type_name
            .filter(|_| matches!(ty.shape, Shape::Select(_)))
            .map(|name| self.builder.declaration(name.as_bytes()));
        match (element.text(), stated) {
            (Some(_), _) if plumbing.is_nil && !element.has_content() => self.fields.unset(),
            (Some(text), Some(Declaration::Type(id))) if self.builder.tables.ty(id).shape.is_scalar() => {
                self.fields.typed(id);
                self.text_value(element, text, self.builder.tables.ty(id), false);
            }
            (Some(text), _) => self.text_value(element, text, ty, is_optional),
            (None, _) => match self.builder.tables.aggregate(ty) {
                Some(aggregate) => self.open_list(element, aggregate),
                None => self.frames.push(Frame::Wrapper(Wrapper { ty, is_filled: false })),
            },
        }
        Ok(())
    }

    /// The entity, if the element of a select or list is itself an instance or a reference.
    fn direct_instance(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>, ty: Ty) -> Option<EntityId> {
        if plumbing.reference.is_none() && element.first_child().is_some_and(|child| self.names_entity(child))
        {
            return None;
        }
        let tables = self.builder.tables;
        let declared = match tables.leaf(ty).shape {
            Shape::Entity(entity) => Some(entity),
            Shape::Select(id) if plumbing.reference.is_some() => {
                Some(tables.type_row(id).entities.first().copied().unwrap_or(0))
            }
            Shape::Select(_) => None,
            _ => return None,
        };
        match plumbing.type_name.map(|name| self.builder.declaration(name.as_bytes())) {
            Some(Declaration::Entity(entity)) => Some(entity),
            _ => declared.filter(|_| {
                plumbing.reference.is_some() || plumbing.type_name.is_none() && plumbing.has_others
            }),
        }
    }

    #[inline]
    pub(super) fn in_wrapper(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>) -> Result<()> {
        match self.frames.last_mut() {
            Some(Frame::Wrapper(Wrapper { ty, is_filled: is_filled @ false })) => {
                *is_filled = true;
                let ty = *ty;
                self.member(element, plumbing, ty)
            }
            _ => self.keep_unknown(element, plumbing, Destination::Child),
        }
    }

    #[inline]
    pub(super) fn close_wrapper(&mut self, wrapper: &Wrapper) {
        if !wrapper.is_filled {
            self.fields.unset();
        }
    }

    /// Writes one value for an element that is named after its entity or type.
    #[inline]
    pub(super) fn member(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>, ty: Ty) -> Result<()> {
        let tables = self.builder.tables;
        let is_simple = !plumbing.is_foreign && plumbing.reference.is_none();
        match (self.builder.declaration(element.name().local_bytes()), ty.shape) {
            (Declaration::Entity(_), _) => self.named_instance(element, plumbing, Parent::Value),
            (Declaration::Type(id), Shape::Select(_) | Shape::Entity(_)) if is_simple => {
                // A select within a select adds nothing.
                let is_select = matches!(tables.ty(id).shape, Shape::Select(_));
                if is_select && (plumbing.suggests_instance() || element.text().is_some())
                    || !self.is_readable(element, plumbing, tables.ty(id))
                {
                    return self.keep_unknown(element, plumbing, Destination::Value);
                }
                if !is_select {
                    self.fields.typed(id);
                }
                self.value(element, plumbing, tables.ty(id), false)
            }
            (declaration, shape) => {
                let is_wrapper = matches!(declaration, Declaration::Type(_))
                    || is_anonymous_wrapper(element.name().local());
                let fits = if shape.is_scalar() {
                    element.text().is_some()
                } else {
                    matches!(shape, Shape::Aggregate(_))
                };
                if is_simple && is_wrapper && fits && self.is_readable(element, plumbing, ty) {
                    return self.value(element, plumbing, ty, false);
                }
                self.keep_unknown(element, plumbing, Destination::Value)
            }
        }
    }
}
