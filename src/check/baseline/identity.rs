//! The ways to know an instance again in another model.

use super::{hash, is_about_several};
use crate::check::Finding;
use crate::check::users::Users;
use crate::model::{Instance, Model, Value};
use foldhash::HashMap;

/// How many references deep an instance's content is followed: from a shape to its coordinates.
const CONTENT_DEPTH: u8 = 8;
/// How many owners make up its place.
const PLACE_DEPTH: u8 = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clue {
    ContentAndPlace,
    /// All that it holds, and what it is a part of, in whatever order.
    Content,
    /// Its own, which a set or a relationship has. Some programs make new ones at each export.
    GlobalId,
    /// The way to it from an object, such as the second item of the first shape.
    Place,
    /// All that it holds, for what was an element's and has been left behind.
    ContentAlone,
}

/// What stands for a name, in an instance that has none.
const NAMES: [&str; 7] = [
    "Name",
    "RepresentationIdentifier",
    "ContextIdentifier",
    "ContextType",
    "ProfileName",
    "LayerSetName",
    "AxisTag",
];

/// The way to an instance from its owners.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// A hash of each step's entity and name.
    kinds: u64,
    /// The same, with each step's position among the parts of its owner.
    exact: u64,
    /// Whether it has an object or a name. If not, many instances may have this place.
    is_distinct: bool,
}

pub(super) struct Identities<'m> {
    model: &'m Model,
    users: Users<'m>,
    /// Both by an instance and a depth.
    contents: HashMap<(u32, u8), u64>,
    places: HashMap<(u32, u8), Place>,
    /// By an owner, the order in which it refers to its parts.
    orders: HashMap<u32, HashMap<u32, (usize, usize)>>,
}

impl<'m> Identities<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            users: Users::new(model),
            contents: HashMap::default(),
            places: HashMap::default(),
            orders: HashMap::default(),
        }
    }

    /// `None` if this clue says nothing of the finding's instance.
    pub fn of(&mut self, finding: &Finding, clue: Clue) -> Option<u64> {
        let id = finding.instance.filter(|_| !is_about_several(finding));
        let Some(instance) = id.and_then(|id| self.model.instance(id)) else {
            return Some(0);
        };
        let index = instance.index;
        // An object is its own element, and elements are compared anyway.
        if self.users.is_object(index) {
            return (clue != Clue::ContentAlone).then_some(0);
        }
        let place = self.place(index, PLACE_DEPTH);
        match clue {
            Clue::ContentAndPlace => {
                Some(hash((self.content(instance, CONTENT_DEPTH), place.exact)))
            }
            Clue::Content => Some(hash((self.content(instance, CONTENT_DEPTH), place.kinds))),
            Clue::ContentAlone => Some(self.content(instance, CONTENT_DEPTH)),
            Clue::GlobalId => instance.global_id().map(hash),
            Clue::Place => place.is_distinct.then_some(place.exact),
        }
    }

    fn content(&mut self, instance: Instance<'m>, depth: u8) -> u64 {
        if self.users.is_object(instance.index) {
            return hash(instance.global_id());
        }
        if let Some(known) = self.contents.get(&(instance.index, depth)) {
            return *known;
        }
        let mut content = hash(instance.entity().name());
        for (attribute, value) in instance.attributes().filter(|_| depth > 0) {
            if !["GlobalId", "OwnerHistory"].contains(&attribute.name()) {
                content = hash((content, self.value(&value, depth - 1)));
            }
        }
        self.contents.insert((instance.index, depth), content);
        content
    }

    fn value(&mut self, value: &Value<'m>, depth: u8) -> u64 {
        match value {
            Value::Instance(instance) => self.content(*instance, depth),
            Value::Dangling(_) => 0,
            Value::Real(number) => hash((number + 0.0).to_bits()),
            Value::Typed(typed) => hash((typed.type_name(), self.value(&typed.value(), depth))),
            Value::List(items) => {
                items
                    .clone()
                    .fold(0, |all, item| match self.value(&item, depth) {
                        // Most lists of instances are sets, whose order is the exporter's whim.
                        own if item.as_instance().is_some() => all.wrapping_add(own),
                        own => hash((all, own)),
                    })
            }
            other => hash(other.content()),
        }
    }

    /// Of several ways, the one with the least hash, which the order of the file has no bearing on.
    fn place(&mut self, index: u32, depth: u8) -> Place {
        if depth == 0 || self.users.is_object(index) {
            return Place {
                is_distinct: depth > 0,
                ..Place::default()
            };
        }
        if let Some(known) = self.places.get(&(index, depth)) {
            return *known;
        }
        let instance = self.model.at(index);
        let name = NAMES.iter().find_map(|it| instance.text(it));
        let ways = self.users.owners(index).into_iter().map(|owner| {
            let order = name.is_none().then(|| self.order_in(owner, index));
            let above = self.place(owner, depth - 1);
            Place {
                exact: hash((order, above.exact)),
                ..above
            }
        });
        let (way, step) = (
            ways.min().unwrap_or_default(),
            (instance.entity().name(), name),
        );
        let place = Place {
            kinds: hash((way.kinds, step)),
            exact: hash((way.exact, step)),
            is_distinct: way.is_distinct || name.is_some(),
        };
        self.places.insert((index, depth), place);
        place
    }

    /// The position of the attribute that has the part, and its place in that list.
    fn order_in(&mut self, owner: u32, part: u32) -> Option<(usize, usize)> {
        let order = self.orders.entry(owner).or_insert_with(|| {
            let owner = self.model.at(owner);
            let in_attribute = |position| {
                let parts = owner.targets_at(position).into_iter().enumerate();
                parts.map(move |(at, it)| (it.index, (position, at)))
            };
            (0..owner.attributes().len())
                .flat_map(in_attribute)
                .collect()
        });
        order.get(&part).copied()
    }
}
