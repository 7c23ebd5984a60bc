//! Attributes that are written as elements, in either layout's spelling.
//!
//! ```xml
//! <Location xsi:type="IfcCartesianPoint" Coordinates="0 0"/>    <!-- is the instance -->
//! <Location><IfcCartesianPoint ref="i2"/></Location>            <!-- wraps it -->
//! ```
//!
//! [`Reader::value`] takes an element whose type the schema gives, and tells these apart.
//! [`Reader::member`] takes a child of a wrapper or list, which is named after its own entity or
//! type.

use super::Reader;
use super::frame::{Destination, Frame, Parent, Wrapper};
use super::plumbing::{Plumbing, Role};
use crate::error::Result;
use crate::format::xml::chunk::{Element, Name};
use crate::model::builder::{Declaration, without_wrapper};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape, Ty, TypeId, plain};

/// What `double-wrapper`, .NET's `Int32` and the like hold. They name no type of the schema.
fn primitive(name: &str) -> Option<Shape> {
    const PRIMITIVES: [(&str, Shape); 10] = [
        ("double", Shape::Real),
        ("long", Shape::Integer),
        ("integer", Shape::Integer),
        ("decimal", Shape::Real),
        ("string", Shape::Text(0)),
        ("boolean", Shape::Boolean),
        ("logical", Shape::Logical),
        ("hexBinary", Shape::Binary(0)),
        ("Int32", Shape::Integer),
        ("Int64", Shape::Integer),
    ];
    let bare = without_wrapper(name);
    PRIMITIVES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(bare))
        .map(|(_, shape)| *shape)
}

/// Whether the text is as XSD spells a [`primitive`]. Nothing else could be written back in such an
/// element.
fn is_value_of(primitive: Shape, text: &str) -> bool {
    let word = text.trim_ascii();
    match primitive {
        Shape::Real => word.parse::<f64>().is_ok(),
        Shape::Integer => word.parse::<i64>().is_ok(),
        Shape::Boolean | Shape::Logical => matches!(word, "true" | "false" | "unknown" | "0" | "1"),
        Shape::Binary(_) => word.bytes().all(|digit| digit.is_ascii_hexdigit()),
        _ => true,
    }
}

/// Whether it is a row of a list of lists: `Seq-IfcLabel-wrapper`.
pub(super) fn is_row(name: &str) -> bool {
    name.get(..4)
        .is_some_and(|start| start.eq_ignore_ascii_case("Seq-"))
}

/// Whether it wraps a value without naming a type of the schema.
fn is_anonymous_wrapper(name: &str) -> bool {
    is_row(name) || primitive(name).is_some()
}

impl Reader {
    /// Every entity's name starts with `Ifc`, which spares most attributes' names the look-up.
    #[inline]
    fn names_entity(&mut self, name: Name<'_>) -> bool {
        name.local_bytes()
            .get(..3)
            .is_some_and(|start| start.eq_ignore_ascii_case(b"ifc"))
            && matches!(
                self.builder.declaration(name.local_bytes()),
                Declaration::Entity(_)
            )
    }

    /// Whether the element only wraps instances of `declared`, and is not one itself.
    #[inline]
    pub(super) fn wraps_instances(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        declared: EntityId,
    ) -> bool {
        let Some(child) = element.first_child() else {
            return false;
        };
        if self.names_entity(child) {
            return plumbing.reference.is_none();
        }
        !plumbing.suggests_instance()
            && (self.is_stranger(child, declared)
                || self.namespaces.is_foreign(child.prefix())
                    && self
                        .builder
                        .tables
                        .attribute_position(declared, child.local())
                        .is_none())
    }

    /// Whether a child is named as an item is, such as an entity that the schema lacks, and not as
    /// an attribute.
    fn is_stranger(&self, child: Name<'_>, declared: EntityId) -> bool {
        let name = child.local();
        (name.starts_with("Ifc") || primitive(name).is_some())
            && !self.builder.tables.has_member(declared, name)
    }

    /// Whether [`value`](Self::value) can make something of the element. This is asked first,
    /// because a key or type that has been written cannot be taken back.
    #[inline]
    pub(super) fn is_readable(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        ty: Ty,
    ) -> bool {
        let holds_instances = !self.builder.tables.leaf(ty).shape.is_scalar();
        match (plumbing.reference, plumbing.type_name) {
            (Some(_), _) => holds_instances,
            (None, Some(name)) if holds_instances => {
                match self.builder.declaration(name.as_bytes()) {
                    Declaration::Entity(_) => true,
                    Declaration::Type(_) => !matches!(ty.shape, Shape::Entity(_)),
                    Declaration::Unknown => false,
                }
            }
            _ => match element.first_child() {
                Some(child) if ty.shape.is_scalar() => self.is_simple_wrapper(child),
                _ => true,
            },
        }
    }

    #[inline]
    fn is_simple_wrapper(&mut self, name: Name<'_>) -> bool {
        matches!(
            self.builder.declaration(name.local_bytes()),
            Declaration::Type(_)
        ) || is_anonymous_wrapper(name.local())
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
                if !is_bare
                    || element.first_child().is_some()
                    || is_instance && !element.has_content()
                {
                    return self.instance(element, plumbing, declared, Parent::Value);
                }
            }
            Shape::Select(_) | Shape::Aggregate(_) if !is_bare => {
                if let Some(entity) = self.direct_instance(element, plumbing, ty) {
                    let parent = if matches!(ty.shape, Shape::Select(_)) {
                        Parent::Value
                    } else {
                        Parent::BareList
                    };
                    return self.instance(element, plumbing, entity, parent);
                }
            }
            _ => {}
        }
        self.plain_value(element, plumbing, ty, is_optional)
    }

    /// As [`value`](Self::value), for an element that is not itself an instance or a reference.
    #[inline(always)]
    fn plain_value(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        ty: Ty,
        is_optional: bool,
    ) -> Result<()> {
        if plumbing.id.is_some() || plumbing.has_others {
            self.annotate_when_complete(element)?;
        }
        let stated = plumbing
            .type_name
            .filter(|_| matches!(ty.shape, Shape::Select(_)))
            .map(|name| self.builder.declaration(name.as_bytes()));
        match (element.text(), stated) {
            (Some(_), _) if plumbing.is_nil && !element.has_content() => {
                if let Some(Declaration::Type(id)) = stated {
                    self.check_typed_nil(element, plumbing, id);
                }
                self.fields.unset();
            }
            (Some(text), Some(Declaration::Type(id)))
                if self.builder.tables.ty(id).shape.is_scalar() =>
            {
                self.check_type_name(element, plumbing.type_name.unwrap_or_default(), id);
                self.fields.typed(id);
                self.text_value(element, text, self.builder.tables.ty(id), false);
            }
            (Some(text), _) => self.text_value(element, text, ty, is_optional),
            (None, _) => match self.builder.tables.aggregate(ty) {
                Some(aggregate) => self.open_list(element, aggregate),
                None => self.frames.push(Frame::Wrapper(Wrapper {
                    ty,
                    is_filled: false,
                })),
            },
        }
        Ok(())
    }

    /// The entity, if the element of a select or list is itself an instance or a reference;
    /// `EntityId::NONE` for a reference that states none.
    fn direct_instance(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        ty: Ty,
    ) -> Option<EntityId> {
        if plumbing.reference.is_none()
            && element
                .first_child()
                .is_some_and(|child| self.names_entity(child))
        {
            return None;
        }
        let tables = self.builder.tables;
        let declared = match tables.leaf(ty).shape {
            Shape::Entity(entity) => Some(entity),
            Shape::Select(_) if plumbing.reference.is_some() => Some(EntityId::NONE),
            Shape::Select(_) => None,
            _ => return None,
        };
        match plumbing
            .type_name
            .map(|name| self.builder.declaration(name.as_bytes()))
        {
            Some(Declaration::Entity(entity)) => Some(entity),
            _ if plumbing.reference.is_some() => declared,
            _ => declared.filter(|declared| {
                let has_items = element
                    .first_child()
                    .is_some_and(|child| !tables.has_member(*declared, child.local()));
                plumbing.type_name.is_none()
                    && !has_items
                    && self.has_attribute_of(element, *declared)
            }),
        }
    }

    /// Only an attribute that the entity or a subtype has makes a list's element an instance of it.
    fn has_attribute_of(&self, element: Element<'_>, declared: EntityId) -> bool {
        let tables = self.builder.tables;
        let mut names = element
            .attributes()
            .map(|(name, _)| name)
            .filter(|name| !name.has_prefix());
        names.any(|name| {
            self.role(name) == Role::Other
                && tables
                    .concrete(declared)
                    .any(|entity| tables.find_attribute(entity, name.local()).is_some())
        })
    }

    #[inline]
    fn check_type_name(&mut self, element: Element<'_>, name: &str, id: TypeId) {
        let proper = self.builder.tables.type_row(id).name;
        if !matches!(name.strip_prefix(proper), Some("" | "-wrapper")) {
            self.check_letter_case(element, name, proper);
        }
    }

    /// The XSD lets a wrapper be nil, but EXPRESS has no value that is of a type and unset.
    #[inline]
    fn check_typed_nil(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>, id: TypeId) {
        if plumbing.is_nil && !element.has_content() {
            let name = self.builder.tables.type_row(id).name;
            self.warn(WarningKind::EmptyValue, element, |context| {
                format!("the nil {name}{context}")
            });
        }
    }

    /// A value that does not name its type, where an instance or a select's member is due.
    #[cold]
    fn untyped(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        declared: Shape,
        given: Shape,
    ) -> Result<()> {
        let tables = self.builder.tables;
        let is_alike = |member: Shape| member.is_written_like(given);
        // If just one of the select's types is written like this, that must be the one.
        let only = if let Shape::Select(select) = declared {
            tables.only_type(select, is_alike)
        } else {
            None
        };
        match only {
            Some(id) => {
                self.warn(WarningKind::MissingType, element, |context| {
                    format!("the {}{context}", tables.type_row(id).name)
                });
                self.fields.typed(id);
                self.value(element, plumbing, tables.ty(id), false)
            }
            None if !is_value_of(given, element.text().unwrap_or_default()) => {
                self.keep_unknown(element, plumbing, Destination::Value)
            }
            None => {
                self.warn_of_text(
                    WarningKind::BadValue,
                    element,
                    element.text().unwrap_or_default(),
                );
                self.value(element, plumbing, plain(given), false)
            }
        }
    }

    /// The first child of a wrapper is its value, and any other is kept.
    #[inline]
    pub(super) fn in_wrapper(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
    ) -> Result<()> {
        match self.frames.last_mut() {
            Some(Frame::Wrapper(Wrapper {
                ty,
                is_filled: is_filled @ false,
            })) => {
                *is_filled = true;
                let ty = *ty;
                self.member(element, plumbing, ty)
            }
            _ => self.keep_unknown(element, plumbing, Destination::Child),
        }
    }

    /// A value is due even if no child gave one.
    #[inline]
    pub(super) fn close_wrapper(&mut self, wrapper: &Wrapper) {
        if !wrapper.is_filled {
            self.fields.unset();
        }
    }

    /// Writes one value for an element that is named after its entity or type.
    #[inline]
    pub(super) fn member(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        ty: Ty,
    ) -> Result<()> {
        let tables = self.builder.tables;
        let is_simple = !plumbing.is_foreign && plumbing.reference.is_none();
        match (
            self.builder.declaration(element.name().local_bytes()),
            ty.shape,
        ) {
            (Declaration::Entity(_), _) => self.named_instance(element, plumbing, Parent::Value),
            (Declaration::Type(id), Shape::Select(_) | Shape::Entity(_)) if is_simple => {
                // A select within a select adds nothing.
                let is_select = matches!(tables.ty(id).shape, Shape::Select(_));
                if is_select && (plumbing.suggests_instance() || element.text().is_some())
                    || !self.is_readable(element, plumbing, tables.ty(id))
                {
                    return self.keep_unknown(element, plumbing, Destination::Value);
                }
                self.check_type_name(element, element.name().local(), id);
                if !is_select {
                    self.fields.typed(id);
                    self.check_typed_nil(element, plumbing, id);
                }
                self.value(element, plumbing, tables.ty(id), false)
            }
            (Declaration::Unknown, shape @ (Shape::Select(_) | Shape::Entity(_)))
                if is_simple
                    && element.text().is_some()
                    && let Some(given) = primitive(element.name().local()) =>
            {
                self.untyped(element, plumbing, shape, given)
            }
            // The declared type holds, whichever wrapper the element is named as.
            (declaration, shape) => {
                let is_wrapper = matches!(declaration, Declaration::Type(_))
                    || is_anonymous_wrapper(element.name().local());
                let fits = if shape.is_scalar() {
                    element.text().is_some()
                } else {
                    matches!(shape, Shape::Aggregate(_))
                };
                if is_simple && is_wrapper && fits && self.is_readable(element, plumbing, ty) {
                    if let Declaration::Type(id) = declaration {
                        self.check_type_name(element, element.name().local(), id);
                    }
                    return self.value(element, plumbing, ty, false);
                }
                self.keep_unknown(element, plumbing, Destination::Value)
            }
        }
    }
}
