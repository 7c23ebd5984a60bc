//! Writing a Serde struct as a property or quantity set.
//!
//! The struct is taken apart into one value for each property. Each is set as `set_property` would set
//! it, and then the set must have no fault that it did not have before.

use super::properties::{Address, Holder};
use super::property_value::Given;
use super::value::{NewValue, misfit};
use super::watch::refusal;
use crate::check::FindingKind;
use crate::check::concepts::{placement, sets};
use crate::check::express::errors_of;
use crate::error::{Error, ErrorKind, Result};
use crate::model::node::Node;
use crate::model::{Id, Instance, Model};
use crate::query::Property;
use crate::schema::usage;
use crate::text::Printable;
use crate::typed::names::{ambiguous_field, names_match};
use serde::Serialize;

type Fields = Vec<(&'static str, Node)>;

struct Member {
    /// The whole name, such as `Outer.Inner`.
    name: String,
    holders: Vec<Holder>,
    value: Given,
}

impl Model {
    /// Gives one object or type the properties or quantities in a struct, and changes no other, as
    /// [`set_property`](Self::set_property) does. A field that is `None` leaves its property as it is.
    ///
    /// The struct's Serde name is that of the set. Its measures are in SI, and are converted to the
    /// model's units. Where the model has no unit for one, the property gets the SI unit as its own.
    ///
    /// A number has the standard's type, or else the one that the property has, or else is a plain
    /// `IfcReal`. To give it a measure, wrap it in a newtype with that measure's name.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct IfcLengthMeasure(f64);
    ///
    /// #[derive(serde::Serialize)]
    /// #[serde(rename = "Acme_Asset", rename_all = "PascalCase")]
    /// struct Asset {
    ///     serial_number: String,
    ///     clearance: IfcLengthMeasure,
    /// }
    ///
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?; // in millimetres
    /// let door = model.instances_of("IfcDoor")?.next().unwrap().id();
    /// model.set_property_set(door, &Asset { serial_number: "A-7".into(), clearance: IfcLengthMeasure(0.85) })?;
    /// let clearance = model.instance(door).unwrap().property("Acme_Asset", "Clearance").unwrap();
    /// assert_eq!(clearance.to_string(), "Acme_Asset.Clearance = 850");
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value does not fit. For a name that starts with `Pset_` or `Qto_`, also if the standard
    /// has no such set or member, or the set is not for this object. Nothing is changed then.
    pub fn set_property_set<T: Serialize + ?Sized>(
        &mut self,
        object: impl Into<Id>,
        set: &T,
    ) -> Result<()> {
        self.set_node(object.into(), Node::of(set)?)
    }

    fn set_node(&mut self, object: Id, node: Node) -> Result<()> {
        let (set, fields) = match node {
            Node::Struct(name, fields) => (name, fields),
            Node::Newtype(_, inner) => return self.set_node(object, *inner),
            _ => {
                return Err(misfit(
                    "a property set is a struct with named fields".into(),
                ));
            }
        };
        let address = self.address(object, set, "")?;
        let object = self.at(address.object);
        let subject = format!("cannot set {} of {object}", Printable(set));
        let mut splitter = Splitter::new(object, set);
        let prepared = refuse_misplaced(object, set).and_then(|()| splitter.split(fields, &[]));
        prepared.map_err(|error| error.prefixed(&subject))?;
        let (members, before) = (splitter.members, sets::findings_in(object, set));
        self.atomically(|model| {
            for Member {
                name,
                holders,
                value,
            } in &members
            {
                let address = Address {
                    name,
                    holders,
                    ..address
                };
                let outcome = model
                    .set_at(address, value)
                    .and_then(|()| model.check_member(address));
                outcome.map_err(|error| model.about("set", address, error))?;
            }
            let mut after = sets::findings_in(model.at(address.object), set).into_iter();
            match after.find(|new| before.iter().all(|old| old.rule != new.rule)) {
                Some(fault) => Err(refusal(&fault).prefixed(&subject)),
                None => Ok(()),
            }
        })
    }

    /// The rules that span a property's attributes, such as that a table has no row twice.
    fn check_member(&self, address: Address<'_>) -> Result<()> {
        let property = self.at(address.object).property(address.set, address.name);
        let property = property.filter(|it| !it.is_attribute());
        let mut errors = property.into_iter().flat_map(|it| errors_of(it.instance()));
        match errors
            .find(|it| matches!(it.kind, FindingKind::EntityRule | FindingKind::MissingValue))
        {
            Some(error) => Err(refusal(&error)),
            None => Ok(()),
        }
    }
}

/// A set that the object has already may be changed, wherever it is.
fn refuse_misplaced(object: Instance<'_>, set: &str) -> Result<()> {
    // The templates ask a predefined type of materials and of IFC4's annotations, which can have none.
    let mut owners = [Some(object), object.type_object()].into_iter().flatten();
    let can_have_one = owners.any(|it| it.get("PredefinedType").is_some());
    let strictly = || {
        placement::strict_fault(set, object).filter(|it| can_have_one || !it.is_of_predefined_type)
    };
    let has_it = || {
        object
            .property_sets()
            .iter()
            .any(|it| it.name() == Some(set))
    };
    match placement::lenient_fault(set, object).or_else(strictly) {
        Some(fault) if !has_it() => {
            let message = format!("the set {}", fault.reason);
            Err(Error::new(ErrorKind::WouldInvalidate, message))
        }
        _ => Ok(()),
    }
}

/// Takes a struct apart, and gives each field the name that the model or the standard has for it.
struct Splitter<'m> {
    object: Instance<'m>,
    set: &'static str,
    /// The whole names of the properties that there are, and then of the standard's.
    known: Vec<String>,
    members: Vec<Member>,
}

impl<'m> Splitter<'m> {
    fn new(object: Instance<'m>, set: &'static str) -> Self {
        let names =
            |it: &Property<'_>| [Some(it.name()), it.holder_name()].map(|it| it.map(String::from));
        let present = object.properties_in(Some(set));
        let mut known = Vec::from_iter(present.iter().flat_map(names).flatten());
        let templates = usage::templates_named(object.model.release(), set);
        for member in templates.into_iter().flat_map(|it| &it.members) {
            known.push(member.name.into());
            known.extend(
                member
                    .members
                    .iter()
                    .map(|it| format!("{}.{}", member.name, it.name)),
            );
        }
        Self {
            object,
            set,
            known,
            members: Vec::new(),
        }
    }

    fn split(&mut self, fields: Fields, holders: &[Holder]) -> Result<()> {
        let prefix = String::from_iter(holders.iter().map(|it| format!("{}.", it.name)));
        let siblings = Vec::from_iter(fields.iter().map(|(field, _)| *field));
        for (field, node) in fields {
            let local = self.spelling(&prefix, field, &siblings)?;
            let name = format!("{prefix}{local}");
            match without_wrappers(node) {
                Node::None => {}
                Node::Struct(usage, fields) if !is_range(usage) => {
                    let standard =
                        usage::members_named(self.object.model.release(), self.set, &name);
                    let usage = standard.first().and_then(|it| it.detail).unwrap_or(usage);
                    self.split(
                        fields,
                        &[holders, &[Holder { name: local, usage }]].concat(),
                    )?;
                }
                node => {
                    let value =
                        given(node).map_err(|error| error.prefixed(format_args!("in {field}")))?;
                    self.members.push(Member {
                        name,
                        holders: holders.to_vec(),
                        value,
                    });
                }
            }
        }
        Ok(())
    }

    /// The same match as in reading, so that a struct finds again what it wrote.
    fn spelling(&self, prefix: &str, field: &str, siblings: &[&str]) -> Result<String> {
        let known = || self.known.iter().filter_map(|it| it.strip_prefix(prefix));
        if known().any(|it| it == field) {
            return Ok(field.into());
        }
        let mut alike = known().filter(|it| names_match(field, it) && !siblings.contains(it));
        let first = alike.next().unwrap_or(field);
        match alike.find(|other| *other != first) {
            Some(other) => Err(ambiguous_field(field, first, other)),
            None => Ok(first.into()),
        }
    }
}

/// A newtype of the user's own says nothing, unless it is named after a type of the schema.
fn without_wrappers(node: Node) -> Node {
    match node {
        Node::Newtype(name, inner) if !name.starts_with("Ifc") => without_wrappers(*inner),
        node => node,
    }
}

/// Serde's names for `Bounded`, and for the standard library's range that has both its ends.
fn is_range(name: &str) -> bool {
    matches!(name, "IfcPropertyBoundedValue" | "RangeInclusive")
}

fn given(node: Node) -> Result<Given> {
    let is_row = |node: &Node| matches!(node, Node::List(cells) if cells.len() == 2);
    match node {
        Node::Struct(_, bounds) => {
            let mut values = [const { NewValue::Unset }; 3];
            for (value, (_, bound)) in values.iter_mut().zip(bounds) {
                *value = NewValue::from_node(bound)?;
            }
            Ok(Given::Range(values))
        }
        Node::List(rows) if !rows.is_empty() && rows.iter().all(is_row) => {
            let mut columns = [Vec::new(), Vec::new()];
            for row in rows {
                let Node::List(cells) = row else { continue };
                for (column, cell) in columns.iter_mut().zip(cells) {
                    column.push(NewValue::from_node(cell)?);
                }
            }
            let [defining, defined] = columns;
            Ok(Given::Table(defining, defined))
        }
        node => NewValue::from_node(node).map(Given::Plain),
    }
}
