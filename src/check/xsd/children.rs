//! Holds each element against its parent's sequence, which gives it its declaration.
//!
//! XML Schema lets no element match two particles in a row, so the first particle from the current
//! one on that takes a child is the right one, and nothing has to be tried twice.

use super::envelope::XML_SCHEMA;
use super::grammar::Grammar;
use super::types::{Content, Particle, Space, Term, Type, TypeName};
use super::walk::{Rule, Walk};
use crate::format::xml::PART28;
use crate::format::xml::chunk::Element;
use crate::schema::Release;
use crate::text::{Printable, Quoted, allowed, alternatives, counted, suggestion};

/// How many of the elements that could stand in a place a message lists.
const MOST_LISTED: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub ty: &'static Type,
    pub is_nillable: bool,
    /// No `xsi:type` helps an element that is itself abstract.
    pub is_abstract: bool,
}

/// The declaration of the element of this name, if the term stands for it.
#[inline]
fn declared_by(
    grammar: &'static Grammar,
    term: &'static Term,
    space: Space,
    name: &str,
) -> Option<Declared> {
    let tables = grammar.tables;
    let global = |ty, is_abstract| Declared {
        ty,
        is_nillable: true,
        is_abstract,
    };
    let of_entity = |id| global(grammar.entity(id), tables.entity(id).is_abstract);
    match term {
        Term::Element(declaration) => (declaration.name == name && declaration.space == space)
            .then(|| Declared {
                ty: grammar.resolve(&declaration.ty),
                is_nillable: declaration.is_nillable,
                is_abstract: false,
            }),
        _ if space != Space::Ifc => None,
        Term::Entities(head) => {
            let entity = grammar.entity_named(name)?;
            head.is_none_or(|head| tables.is_a(entity, head))
                .then(|| of_entity(entity))
        }
        Term::Select(select) => match grammar.entity_named(name) {
            Some(entity) => tables
                .accepts(tables.ty(*select).shape, entity)
                .then(|| of_entity(entity)),
            // Wrappers have no substitution groups, so a type that refines a member is none.
            None => {
                let id = grammar.wrapped_by(name)?;
                tables
                    .type_row(*select)
                    .types
                    .contains(&id)
                    .then(|| global(grammar.wrapper(id), false))
            }
        },
    }
}

fn described(grammar: &Grammar, term: &Term) -> String {
    match term {
        Term::Element(declaration) => format!("<{}>", declaration.name),
        Term::Entities(None) => "an entity's element".into(),
        Term::Entities(Some(id)) => {
            format!("the element of an {}", grammar.tables.entity(*id).name)
        }
        Term::Select(id) => format!(
            "the element of a member of {}",
            grammar.tables.type_row(*id).name
        ),
    }
}

impl Walk {
    /// `None` if the element is not to be judged, which has then been reported for it or above it.
    #[inline]
    pub(super) fn declaration_of(&mut self, element: Element<'_>) -> Option<Declared> {
        let Some(parent) = self.frames.last() else {
            return self.root(element);
        };
        let grammar = self.grammar?;
        let particles = match &parent.ty?.content {
            Content::Children(particles) if !parent.is_nil => &particles[..],
            _ => return self.child_of_leaf(element),
        };
        let space = self.space_of_element(element)?;
        let name = element.name().local();
        let parent = self.frames.last_mut()?;
        // Going on to a later particle is in order only if those passed over have had enough.
        let mut count = parent.count;
        for (at, particle) in particles.iter().enumerate().skip(parent.particle) {
            if particle.max.is_none_or(|max| count < max)
                && let Some(declared) = declared_by(grammar, &particle.term, space, name)
            {
                parent.particle = at;
                parent.count = count.saturating_add(1);
                return Some(declared);
            }
            if count < particle.min {
                break;
            }
            count = 0;
        }
        self.misplaced(element, particles, space)
    }

    #[inline]
    fn space_of_element(&mut self, element: Element<'_>) -> Option<Space> {
        let name = element.name();
        let space = self.space_of(name.prefix());
        if space.is_none() {
            self.undeclared_prefix(element, name.qualified());
            self.frames.last_mut()?.has_content_fault = true;
        }
        space
    }

    #[cold]
    pub(super) fn undeclared_prefix(&mut self, element: Element<'_>, name: &str) {
        let message = format!("the prefix of {} has no xmlns declaration", Quoted(name));
        self.fault_at(element, Rule::Namespace, message);
    }

    /// The namespace of the root says which XSD applies.
    #[cold]
    fn root(&mut self, element: Element<'_>) -> Option<Declared> {
        let name = element.name();
        self.space_of_element(element)?;
        let uri = self.namespaces.uri(name.prefix()).unwrap_or_default();
        let namespace_in = |release: Release| match uri {
            PART28 => (release == Release::Ifc2x3).then(|| release.namespace()),
            _ => release.official_namespace(Some(uri)),
        };
        // Backwards, as the editions of IFC4X3 all have the XSD of the last.
        let is_wanted = |release: &&Release| {
            self.chosen
                .is_none_or(|chosen| chosen.namespace() == release.namespace())
        };
        let mut releases = Release::ALL.iter().rev().filter(is_wanted);
        let Some((release, namespace)) = releases.find_map(|it| Some((*it, namespace_in(*it)?)))
        else {
            let message = self.wrong_namespace(uri);
            self.fault_at(element, Rule::Namespace, message);
            return None;
        };
        let grammar = Grammar::of(release);
        self.grammar = Some(grammar);
        self.namespace = Some(namespace);
        let space = self.space_of(name.prefix())?;
        let mut roots = grammar.roots.iter();
        let declared = roots.find_map(|term| declared_by(grammar, term, space, name.local()));
        if declared.is_none() {
            let message = format!(
                "the root is <{}>, but in {release} it must be {}; nothing in it was checked",
                Printable(name.local()),
                described(grammar, &grammar.roots[0]),
            );
            self.fault_at(element, Rule::Content, message);
        }
        declared
    }

    fn wrong_namespace(&self, uri: &str) -> String {
        let found = match uri {
            "" => "no namespace".into(),
            _ => format!("the namespace \"{}\"", Printable(uri)),
        };
        let wanted = match self.chosen {
            Some(Release::Ifc2x3) => format!("the XSD of IFC2X3 has it in \"{PART28}\""),
            Some(release) => format!("the XSD of {release} is for \"{}\"", release.namespace()),
            None => "no official XSD is for that".into(),
        };
        format!(
            "the root is in {found}, but {wanted}, so nothing in it was checked; \
             converting the file writes it in its release's namespace"
        )
    }

    /// A child of an element that is nil, or is for text.
    #[cold]
    fn child_of_leaf(&mut self, element: Element<'_>) -> Option<Declared> {
        let parent = self.frames.last_mut()?;
        let (rule, reason) = if parent.is_nil {
            (Rule::XsiNil, "is nil, so it must be empty")
        } else {
            (Rule::Content, "may hold only text")
        };
        if !std::mem::replace(&mut parent.has_content_fault, true) {
            let child = Printable(element.name().local());
            self.fault(
                element,
                rule,
                format_args!("{reason}, but has the child <{child}>"),
            );
        }
        None
    }

    /// Reports a child that may not come next. If it could stand elsewhere in the parent, it is
    /// judged as it would be there.
    #[cold]
    fn misplaced(
        &mut self,
        element: Element<'_>,
        particles: &'static [Particle],
        space: Space,
    ) -> Option<Declared> {
        let grammar = self.grammar?;
        let name = element.name().local();
        let place_in = |space| {
            let declared =
                |particle: &'static Particle| declared_by(grammar, &particle.term, space, name);
            particles
                .iter()
                .enumerate()
                .find_map(|(at, particle)| Some((at, declared(particle)?)))
        };
        let child = format!("<{}>", Printable(name));
        let parent_name = self.innermost();
        let Some((at, declared)) = place_in(space) else {
            let (rule, message) = match [Space::Ifc, Space::Part28]
                .into_iter()
                .find(|it| place_in(*it).is_some())
            {
                Some(right) => (
                    Rule::Namespace,
                    format!(
                        "{child} must be in the namespace \"{}\"",
                        self.uri_of(right)
                    ),
                ),
                None => (
                    Rule::Content,
                    format!(
                        "{child} is not allowed in {parent_name}{}",
                        self.advice(particles, name)
                    ),
                ),
            };
            self.fault_at(element, rule, message);
            self.frames.last_mut()?.has_content_fault = true;
            return None;
        };
        let parent = self.frames.last_mut()?;
        let current = &particles[parent.particle];
        let message = if at < parent.particle {
            format!(
                "{child} must come before {} in {parent_name}",
                described(grammar, &current.term)
            )
        } else if at == parent.particle {
            let most = allowed(current.min, current.max, "time");
            format!("{child} is one too many in {parent_name}, where it may stand {most}")
        } else {
            let missing =
                first_missing(particles, parent.particle, parent.count).unwrap_or(current);
            parent.particle = at;
            parent.count = 1;
            format!(
                "{parent_name} must have {} before {child}",
                described(grammar, &missing.term)
            )
        };
        if !std::mem::replace(&mut parent.has_content_fault, true) {
            self.fault_at(element, Rule::Content, message);
        }
        Some(declared)
    }

    pub(super) fn uri_of(&self, space: Space) -> &'static str {
        match space {
            Space::Part28 => PART28,
            Space::Schema => XML_SCHEMA,
            _ => self.namespace.unwrap_or_default(),
        }
    }

    /// The end of a message on an unknown child: what might be meant, or else what is allowed.
    fn advice(&self, particles: &[Particle], name: &str) -> String {
        let Some((grammar, ty)) = self.grammar.zip(self.frames.last().and_then(|it| it.ty)) else {
            return String::new();
        };
        if ty.attributes.iter().any(|attribute| attribute.name == name) {
            return "; it is an XML attribute there".into();
        }
        if let TypeName::Entity(entity) = ty.name
            && grammar.tables.has_member(entity, name)
            && !ty
                .child_names()
                .any(|child| child.eq_ignore_ascii_case(name))
        {
            return "; EXPRESS has it, but the XSD gives it no element".into();
        }
        let meant = suggestion(name, ty.child_names());
        let terms: Vec<_> = particles
            .iter()
            .map(|it| described(grammar, &it.term))
            .collect();
        match terms.len() {
            _ if !meant.is_empty() => meant,
            0 => ", which must be empty".into(),
            1..=MOST_LISTED => format!(", which takes only {}", alternatives(&terms)),
            _ => String::new(),
        }
    }

    /// At the end of the innermost element.
    #[inline]
    pub(super) fn check_nothing_missing(
        &mut self,
        token: Element<'_>,
        particles: &'static [Particle],
    ) {
        let Some((frame, grammar)) = self.frames.last().zip(self.grammar) else {
            return;
        };
        if let Some(missing) = first_missing(particles, frame.particle, frame.count) {
            let term = described(grammar, &missing.term);
            let complaint = match missing.min {
                1 => format!("lacks {term}"),
                min => format!(
                    "must have {term} {}, but has it {}",
                    allowed(min, missing.max, "time"),
                    counted(frame.count as usize, "time")
                ),
            };
            self.fault(token, Rule::Content, complaint);
        }
    }
}

/// The first particle from `current` on that has had too few elements, `count` being `current`'s.
#[inline]
fn first_missing(
    particles: &'static [Particle],
    current: usize,
    count: u32,
) -> Option<&'static Particle> {
    let (first, rest) = particles.get(current..)?.split_first()?;
    if count < first.min {
        return Some(first);
    }
    rest.iter().find(|particle| particle.min > 0)
}
