//! Opens a set of any kind into its properties.

use super::links;
use super::properties::Property;
use crate::model::Instance;
use foldhash::HashSet;
use std::borrow::Cow;

pub(crate) const MAX_NESTING: usize = 16;
/// Complex properties that share each other can stand for more rows than there is memory.
const MOST_REOPENINGS: usize = 1000;

/// The attributes of a predefined set that name it or tie it to its owner, and are no properties.
const NOT_PROPERTIES: [&str; 7] = [
    "GlobalId",
    "OwnerHistory",
    "Name",
    "Description",
    "Material",
    "ProfileName",
    "ProfileDefinition",
];

impl<'m> Instance<'m> {
    /// The attribute in which a set or a complex property has its members. `None` for a simple
    /// property, and for a predefined set, whose attributes are its properties.
    pub(crate) fn members_position(self) -> Option<usize> {
        // By far the commonest, so it is spared the search.
        if self.entity().name() == "IfcPropertySingleValue" {
            return None;
        }
        let (_, position) = self.links(links::MEMBERS).next()?;
        Some(position)
    }

    /// For a predefined set, the attribute that is the property of this name.
    pub(crate) fn property_position(self, name: &str) -> Option<usize> {
        let position = self.model.tables.attribute_position(self.entity_id(), name);
        position.filter(|_| !NOT_PROPERTIES.contains(&name))
    }

    /// For a set, the name under which its properties are known.
    pub(crate) fn set_name(self) -> &'m str {
        // IFC2X3's sets for materials and profiles have no Name, but their entity says what they are.
        match self.get("Name") {
            Some(name) => name.as_str().unwrap_or_default(),
            None => self.entity().name(),
        }
    }
}

fn members_of(holder: Instance<'_>) -> Option<Vec<Instance<'_>>> {
    Some(holder.targets_at(holder.members_position()?))
}

/// Adds the properties of `set`. Each of `overrides` takes the place of the members of its name.
pub(super) fn add<'m>(
    set: Instance<'m>,
    overrides: &[Instance<'m>],
    owner: Instance<'m>,
    out: &mut Vec<Property<'m>>,
) {
    let set_name = set.set_name();
    let overridden: HashSet<_> = overrides.iter().map(|property| property.name()).collect();
    let members = members_of(set);
    if members.is_none() {
        for (position, (attribute, value)) in set.attributes().enumerate() {
            let name = attribute.name();
            if !value.is_unset()
                && !NOT_PROPERTIES.contains(&name)
                && !overridden.contains(&Some(name))
            {
                out.push(Property::of_attribute(owner, set, set_name, position));
            }
        }
    }
    let mut members = members.unwrap_or_default();
    if !overrides.is_empty() {
        members.retain(|member| !overridden.contains(&member.name()));
        members.extend(overrides);
    }
    open(members, |member| {
        out.push(Property::new(owner, set, set_name, member))
    });
}

/// A simple property or quantity of a set, at any depth.
pub(super) struct Member<'m> {
    pub instance: Instance<'m>,
    /// Its whole name, such as `Outer.Inner`.
    pub name: Cow<'m, str>,
    /// How many bytes of that are the name of the complex property that holds it, if one does.
    pub holder_length: Option<usize>,
}

/// A set or complex property whose members are being visited.
struct Level<'m> {
    /// `None` at the top.
    holder: Option<Instance<'m>>,
    /// The names on the way down, each with its dot.
    prefix: String,
    rest: std::vec::IntoIter<Instance<'m>>,
}

/// Visits each simple property or quantity.
/// A complex one that is empty, or cannot be opened within the bounds, is visited itself.
pub(super) fn open<'m>(members: Vec<Instance<'m>>, mut visit: impl FnMut(Member<'m>)) {
    let mut path = vec![Level {
        holder: None,
        prefix: String::new(),
        rest: members.into_iter(),
    }];
    let mut opened = HashSet::default();
    let mut reopenings = 0;
    while let Some(Level { prefix, rest, .. }) = path.last_mut() {
        let Some(member) = rest.next() else {
            path.pop();
            continue;
        };
        let holder_length = prefix.strip_suffix('.').map(str::len);
        let name = member.name().unwrap_or_default();
        let name = if prefix.is_empty() {
            Cow::from(name)
        } else {
            format!("{prefix}{name}").into()
        };
        let may_open = |inner: &Vec<_>| {
            let is_reopened = !opened.insert(member.index);
            reopenings += usize::from(is_reopened);
            let is_cycle = path.iter().any(|level| level.holder == Some(member));
            let is_runaway =
                path.len() == MAX_NESTING || is_reopened && reopenings > MOST_REOPENINGS;
            !inner.is_empty() && !is_cycle && !is_runaway
        };
        match members_of(member).filter(may_open) {
            Some(inner) => path.push(Level {
                holder: Some(member),
                prefix: format!("{name}."),
                rest: inner.into_iter(),
            }),
            None => visit(Member {
                instance: member,
                name,
                holder_length,
            }),
        }
    }
}
