//! Writing a Serde struct as a property or quantity set.
//!
//! `struct_members` takes the struct apart into one value for each property. Each is set as
//! `set_property` would set it, and then the set must have no fault that it did not have before.

use super::properties::Address;
use super::struct_members::{Member, members_of};
use super::value::misfit;
use super::watch::refusal;
use crate::check::FindingKind;
use crate::check::concepts::{placement, sets};
use crate::check::express::errors_of;
use crate::error::{Error, ErrorKind, Result};
use crate::model::node::Node;
use crate::model::{Id, Instance, Model};
use crate::text::Printable;
use serde::Serialize;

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
        let members = refuse_misplaced(object, set).and_then(|()| members_of(object, set, fields));
        let members = members.map_err(|error| error.prefixed(&subject))?;
        let before = sets::findings_in(object, set);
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
