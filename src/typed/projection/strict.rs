//! Finds the fields of a projection that can never match.

use super::member::{Member, WAYS, splits};
use super::trace::{Read, Request, Traced, trace};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Instance, Model};
use crate::schema::Entity;
use crate::schema::usage::{self, SetTemplate};
use crate::text::{Printable, suggestion};
use crate::typed::names::{distance, names_match, snake_case};
use crate::typed::range_places;
use foldhash::HashSet;
use std::collections::BTreeSet;

/// Fails unless each field that `read` asks of this entity, at any depth, can match.
pub(super) fn check(model: &Model, entity: Entity, read: Read<'_>) -> Result<()> {
    let mut checker = Checker {
        model,
        read,
        checked: HashSet::default(),
    };
    let subject = Subject {
        entities: with_subtypes([entity]),
        label: entity.name().into(),
        is_property: false,
    };
    checker.check(&[], trace(read, &[]).request, &subject)
}

/// What a part of the type is given.
struct Subject {
    /// Those that it may be an instance of; none for a plain value.
    entities: Vec<Entity>,
    /// For messages: `IfcDoor`, or `$storey of IfcDoor`.
    label: String,
    is_property: bool,
}

struct Checker<'a> {
    model: &'a Model,
    read: Read<'a>,
    /// The address of each list of fields or variants, with the entities that it was held against.
    checked: HashSet<(usize, Vec<Entity>)>,
}

impl Checker<'_> {
    fn check(&mut self, path: &[usize], request: Request, subject: &Subject) -> Result<()> {
        let mut is_new = |names: &[&str]| {
            let key = (names.as_ptr().addr(), subject.entities.clone());
            self.checked.insert(key)
        };
        let is_instance = !subject.entities.is_empty() && !subject.is_property;
        match request {
            Request::Struct(_, fields) if subject.is_property && range_places(fields).is_some() => {
                Ok(())
            }
            Request::Struct(name, fields) if is_new(fields) => {
                self.check_struct(path, name, fields, subject)
            }
            Request::Enum(variants) if !subject.entities.is_empty() && is_new(variants) => {
                let mut variants = variants.iter().enumerate();
                variants.try_for_each(|(at, name)| {
                    self.check_variant(&[path, &[at]].concat(), name, subject)
                })
            }
            Request::Flattened => Err(hidden("a struct with #[serde(flatten)]", subject)),
            Request::Buffered if is_instance => Err(hidden(
                "an untagged enum, or of whatever else buffers its value",
                subject,
            )),
            _ => Ok(()),
        }
    }

    /// A variant that is named after an entity is given only that. One that the subject cannot be is
    /// let through, as an enum may serve for several attributes and releases.
    fn check_variant(&mut self, path: &[usize], name: &str, subject: &Subject) -> Result<()> {
        let entities = subject.entities.iter().copied().filter(|it| it.is_a(name));
        let subject = Subject {
            entities: entities.collect(),
            label: name.into(),
            is_property: false,
        };
        match subject.entities.is_empty() {
            true => Ok(()),
            false => self.check(path, trace(self.read, path).request, &subject),
        }
    }

    fn check_struct(
        &mut self,
        path: &[usize],
        name: &str,
        fields: &'static [&'static str],
        subject: &Subject,
    ) -> Result<()> {
        let path_to = |at: usize| [path, &[at]].concat();
        let traces: Vec<Traced> = (0..fields.len())
            .map(|at| trace(self.read, &path_to(at)))
            .collect();
        let values = Vec::from_iter(fields.iter().map(|field| self.value_of(field, subject)));
        for (at, field) in fields.iter().enumerate() {
            // It is enough that one of a field's names matches.
            let mut names =
                (0..fields.len()).filter(|other| traces[*other].field == traces[at].field);
            // The others may be for other entities, but not for none.
            let is_slip = || field.contains('.') && !self.is_property_of_any(field);
            if values[at].is_none() && (!names.any(|other| values[other].is_some()) || is_slip()) {
                return Err(self.never_matches(name, field, subject));
            }
            if let Some(value) = &values[at] {
                self.check(&path_to(at), traces[at].request, value)?;
            }
        }
        Ok(())
    }

    /// What a field of this name would be given; `None` if it can never match.
    fn value_of(&self, field: &'static str, subject: &Subject) -> Option<Subject> {
        let release = self.model.release();
        let tables = self.model.tables;
        let (mut targets, mut shapes, mut matched) = (Vec::new(), Vec::new(), None);
        for entity in &subject.entities {
            let member = Member::named(*entity, field);
            match member {
                Some(Member::Attribute(at)) => {
                    let shape = tables.leaf(tables.attribute(entity.id, at).ty).shape;
                    shapes.extend(Some(shape).filter(|it| !shapes.contains(it)));
                }
                Some(Member::Inverse(at)) => {
                    targets.extend(entity.inverses().nth(at).map(|it| it.source()))
                }
                Some(Member::Way(at)) if entity.is_a("IfcRoot") => {
                    targets.extend(
                        WAYS[at]
                            .targets
                            .iter()
                            .filter_map(|name| release.entity(name)),
                    );
                }
                Some(Member::Property(_)) => {}
                _ => continue,
            }
            matched = member.map(|member| (member, member.name(*entity)));
        }
        let (member, name) = matched?;
        let is_property = matches!(member, Member::Property(_));
        if is_property && !self.may_have_property(field, &subject.entities) {
            return None;
        }
        // A property may refer to an instance, which a struct then follows.
        let is_taken =
            |it: &Entity| is_property || shapes.iter().any(|shape| tables.accepts(*shape, it.id));
        targets.extend(release.entities().filter(is_taken));
        Some(Subject {
            entities: with_subtypes(targets),
            label: format!("{} of {}", Printable(name), subject.label),
            is_property,
        })
    }

    fn is_property_of_any(&self, name: &str) -> bool {
        self.may_have_property(name, &Vec::from_iter(self.model.release().entities()))
    }

    /// Anyone may make up a set, and the next model may have what this one lacks. So a property
    /// that no instance has is refused only if its set is standard, or if it looks like a slip.
    fn may_have_property(&self, name: &str, entities: &[Entity]) -> bool {
        let release = self.model.release();
        let mut is_of_standard_set = false;
        for (set, member) in splits(name) {
            let templates = usage::templates_named(release, set);
            is_of_standard_set |= !templates.is_empty();
            if !usage::members_named(release, set, member).is_empty()
                && templates.iter().any(|it| is_for_any(it, entities))
            {
                return true;
            }
        }
        let mut is_near_found = false;
        for found in self.instances(entities).flat_map(property_names) {
            if found == name {
                return true;
            }
            is_near_found |= is_slip_of(name, &found);
        }
        let standard_sets = || usage::sets_of(release).iter().map(|set| set.name);
        let is_near_standard =
            splits(name).any(|(set, _)| !suggestion(set, standard_sets()).is_empty());
        let can_have_any = entities
            .iter()
            .any(|it| HAVE_PROPERTIES.iter().any(|name| it.is_a(name)));
        can_have_any
            && path_start(name, entities).is_none()
            && !(is_of_standard_set || is_near_standard || is_near_found)
    }

    fn instances(&self, entities: &[Entity]) -> impl Iterator<Item = Instance<'_>> {
        let wanted: HashSet<_> = entities.iter().map(|it| it.id).collect();
        let instances = self.model.instances();
        instances.filter(move |it| wanted.contains(&it.entity_id()))
    }

    #[cold]
    fn never_matches(&self, name: &str, field: &str, subject: &Subject) -> Error {
        let (name, label) = (
            if name.is_empty() { "a variant" } else { name },
            &subject.label,
        );
        let reason = match self.nearest(field, &subject.entities) {
            _ if let Some(start) = path_start(field, &subject.entities) => {
                format!(
                    "a dot names a property, and does not follow {start}; give that a field whose type is a struct"
                )
            }
            None => format!("{label} is not an instance, and so has no fields"),
            Some(nearest) => {
                let nearest = match nearest.contains(['.', '$']) {
                    true => format!("#[serde(rename = {nearest:?})]"),
                    false if field.starts_with(char::is_uppercase) => nearest,
                    false => snake_case(&nearest),
                };
                format!(
                    "{label} has no such attribute, inverse or property; the nearest is {nearest}"
                )
            }
        };
        let message = format!(
            "the field {} of {name} can never match: {reason}",
            Printable(field)
        );
        Error::new(ErrorKind::Usage, message)
    }

    /// Of names that are equally near, the first is an attribute or an inverse, and then one that
    /// the model has.
    fn nearest(&self, field: &str, entities: &[Entity]) -> Option<String> {
        let mut of_schema = BTreeSet::new();
        for entity in entities {
            of_schema.extend(entity.attributes().map(|it| it.name()));
            of_schema.extend(entity.inverses().map(|it| it.name()));
            of_schema.extend(
                WAYS.iter()
                    .filter(|_| entity.is_a("IfcRoot"))
                    .map(|way| way.name),
            );
        }
        let in_model: BTreeSet<_> = self.instances(entities).flat_map(property_names).collect();
        let sets = usage::sets_of(self.model.release()).iter();
        let standard = sets
            .filter(|set| is_for_any(set, entities))
            .flat_map(|set| {
                set.members
                    .iter()
                    .map(|member| format!("{}.{}", set.name, member.name))
            });
        let names = of_schema
            .into_iter()
            .map(String::from)
            .chain(in_model)
            .chain(standard);
        // `fire_rating` is near `Pset_DoorCommon.FireRating`.
        let comparable = |name: &str| match field.contains('.') {
            true => distance(field, name),
            false => distance(
                field.trim_start_matches('$'),
                name.rsplit(['.', '$']).next().unwrap_or(name),
            ),
        };
        names.min_by_key(|name| comparable(name))
    }
}

/// The entities whose instances can have property sets, in any release.
const HAVE_PROPERTIES: [&str; 4] = [
    "IfcObjectDefinition",
    "IfcMaterialDefinition",
    "IfcMaterial",
    "IfcProfileDef",
];

/// For a name such as `$type.Name`, the member that it starts with.
fn path_start<'n>(name: &'n str, entities: &[Entity]) -> Option<&'n str> {
    let (start, _) = name.split_once('.')?;
    let has_it = |entity: &Entity| {
        let tables = entity.release.tables();
        let mut references = tables
            .attributes_of(entity.id)
            .filter(|it| !tables.leaf(it.ty).shape.is_scalar());
        references.any(|it| names_match(start, it.name))
            || entity.inverses().any(|it| names_match(start, it.name()))
    };
    (start.starts_with('$') || entities.iter().any(has_it)).then_some(start)
}

/// Whether two names differ in one letter at most. `Width 1` and `Width 2` are both meant.
fn is_slip_of(name: &str, other: &str) -> bool {
    let digits = |text: &str| String::from_iter(text.matches(|it: char| it.is_ascii_digit()));
    name.len().abs_diff(other.len()) <= 2
        && distance(name, other) <= 1
        && digits(name) == digits(other)
}

fn property_names(instance: Instance<'_>) -> impl Iterator<Item = String> {
    let properties = instance.properties().into_iter();
    properties.map(|it| format!("{}.{}", it.set_name(), it.name()))
}

/// A set for an occurrence counts for its type too, and one for a type for its occurrences.
fn is_for_any(set: &SetTemplate, entities: &[Entity]) -> bool {
    let occurrence = |entity: Entity| usage::occurrence_of(entity).unwrap_or(entity);
    let is_for = |entity: Entity, target: &str| {
        let (target, _) = usage::split_target(target);
        // A template of another release may name an entity that this one lacks.
        let known = entity.release().entity(target).map(occurrence);
        entity.is_a(target) || known.is_none_or(|it| occurrence(entity).is_a(it.name()))
    };
    let fits = |target: &&str| entities.iter().any(|entity| is_for(*entity, target));
    !entities.is_empty() && (set.targets.is_empty() || set.targets.iter().any(fits))
}

/// In the order of the schema, each once.
fn with_subtypes(entities: impl IntoIterator<Item = Entity>) -> Vec<Entity> {
    let subtree = |entity: Entity| {
        let ids = entity.release.tables().subtree(entity.id);
        ids.map(move |id| Entity { id, ..entity })
    };
    let mut all = Vec::from_iter(entities.into_iter().flat_map(subtree));
    all.sort_by_key(|entity| entity.id);
    all.dedup();
    all
}

#[cold]
fn hidden(what: &str, subject: &Subject) -> Error {
    let message = format!(
        "cannot check the fields for {}, because Serde hides those of {what}; \
         use plain structs there, or use project",
        subject.label
    );
    Error::new(ErrorKind::Usage, message)
}
