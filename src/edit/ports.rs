//! Giving an element ports, and connecting ports.

use super::relating::Bond;
use super::value::{NewValue, misfit};
use crate::check::concepts::predefined::may_be;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Id, Instance, Model};
use crate::query::network::{flow_between, system_type_named};
use crate::query::relations::Relations;
use crate::schema::Release;
use crate::schema::usage::{self, StandardPort};
use crate::sort;
use crate::text::{Quoted, alternatives};

const ADVICE: &str = "state its flow and system type with add_port_with";

impl Model {
    /// Gives an element one of the ports that the standard names for it, with the standard's flow
    /// direction and system type. `ifcxml describe IfcPump` lists a pump's.
    ///
    /// IFC2X3 names no ports, so an element there has those of IFC4, which its type decides.
    /// [`Instance::connected`] has an example.
    ///
    /// # Errors
    /// If the standard has no such port for the element, or the element has it already.
    pub fn add_port(&mut self, element: impl Into<Id>, name: &str) -> Result<Id> {
        let element = self.present(element.into())?;
        let (flow, system_type) = check_host(element)
            .and_then(|()| standard_port(element, name))
            .map_err(|error| error.prefixed(cannot_add(element, name)))?;
        self.add_port_with(element.id(), name, flow, system_type)
    }

    /// Gives an element a port of any name. `flow` is `SOURCE`, `SINK` or `SOURCEANDSINK`, and
    /// `system_type` is such as `HEATING`; each may be text or a generated enumeration.
    ///
    /// IFC2X3 has no attribute for the system type, so there it becomes the port's ObjectType.
    ///
    /// ```
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let engine = model.create("IfcEngine", [("Name", "V12")])?;
    /// model.add_port_with(engine, "Exhaust", "SOURCE", "EXHAUST")?;
    /// assert_eq!(model.instance(engine).unwrap().ports().len(), 1);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the instance is no element, or the flow or the system type is not one of the schema's.
    pub fn add_port_with(
        &mut self,
        element: impl Into<Id>,
        name: &str,
        flow: impl Into<NewValue>,
        system_type: impl Into<NewValue>,
    ) -> Result<Id> {
        let element = self.present(element.into())?.index;
        let (flow, system_type) = (flow.into(), system_type.into());
        let port = self.atomically(|model| model.make_port(element, name, flow, system_type));
        let port = port.map_err(|error| error.prefixed(cannot_add(self.at(element), name)))?;
        Ok(self.at(port).id())
    }

    /// Connects two ports, given in either order. [`Instance::connected`] has an example.
    ///
    /// # Errors
    /// If both are sources, both are sinks, or one of them is connected already.
    pub fn connect(&mut self, port: impl Into<Id>, other: impl Into<Id>) -> Result<()> {
        let [mut from, mut to] = [self.port(port.into())?, self.port(other.into())?];
        if let Some(reason) = obstacle(from, to) {
            let message = format!("cannot connect {} to {}: {reason}", shown(from), shown(to));
            return Err(Error::new(ErrorKind::WouldInvalidate, message));
        }
        // Other programs take the relating port for the one that the flow comes from.
        if flow_between(Some(from), Some(to)).is_lt() {
            std::mem::swap(&mut from, &mut to);
        }
        let (relation, author) = (Relations::of(from).port_pairing[0], from.index);
        let [from, to] = [from, to].map(NewValue::from);
        self.atomically(|model| {
            model
                .make_relationship(relation, from, to, author)
                .map(drop)
        })
    }

    /// Frees a port, and so the one that it was connected to. Returns false if it was free already.
    ///
    /// # Errors
    /// If the instance is no port.
    pub fn disconnect(&mut self, port: impl Into<Id>) -> Result<bool> {
        let pairings = self.port(port.into())?.port_pairings();
        let pairings = Vec::from_iter(pairings.into_iter().map(|it| it.index));
        self.atomically(|model| {
            pairings
                .iter()
                .try_for_each(|it| model.remove_now(*it).map(drop))
        })?;
        Ok(!pairings.is_empty())
    }

    fn port(&self, id: Id) -> Result<Instance<'_>> {
        let found = self.present(id)?;
        match found.is_port() {
            true => Ok(found),
            false => Err(misfit(format!(
                "{found} is no port; give it one with add_port, and use that"
            ))),
        }
    }

    fn make_port(
        &mut self,
        element: u32,
        name: &str,
        flow: NewValue,
        system_type: NewValue,
    ) -> Result<u32> {
        check_host(self.at(element))?;
        let system_type = match self.release() {
            Release::Ifc2x3 => ("ObjectType", as_object_type(&system_type)?),
            _ => ("SystemType", system_type),
        };
        let attributes = [
            ("OwnerHistory", self.history_of(element)),
            ("Name", name.into()),
            ("FlowDirection", flow),
            system_type,
        ];
        let port = self.make("IfcDistributionPort", &attributes)?;
        self.bind_now(Bond::Nesting, element, vec![port])?;
        Ok(port)
    }
}

fn cannot_add(element: Instance<'_>, name: &str) -> String {
    format!("cannot give {element} the port {}", Quoted(name))
}

fn check_host(host: Instance<'_>) -> Result<()> {
    match (host.is_a("IfcElement"), host.is_a("IfcElementType")) {
        (true, _) => Ok(()),
        (_, true) if host.model.release() != Release::Ifc2x3 => Ok(()),
        _ => Err(misfit(
            "only an element has ports, and from IFC4 on an element's type".into(),
        )),
    }
}

fn as_object_type(system_type: &NewValue) -> Result<NewValue> {
    match system_type.untyped() {
        NewValue::Unset => Ok(NewValue::Unset),
        NewValue::Text(text) if let Some(literal) = system_type_named(text) => {
            Ok(Some(literal).filter(|it| *it != "NOTDEFINED").into())
        }
        _ => Err(misfit(
            "the system type must be a literal of IFC4's IfcDistributionSystemEnum".into(),
        )),
    }
}

/// The ports that the standard names for an element of this entity and predefined type.
fn standard_ports(element: Instance<'_>) -> Vec<StandardPort> {
    let own = usage::occurrence_of(element.entity()).unwrap_or(element.entity());
    let entity = match own.release() {
        Release::Ifc2x3 => element
            .type_object()
            .and_then(|it| usage::entity_in_ifc4(own, it.entity()))
            .or(Release::Ifc4.entity(own.name())),
        _ => Some(own),
    };
    let ports = entity.into_iter().flat_map(usage::ports_of);
    Vec::from_iter(ports.filter(|port| port.predefined_type.is_none_or(|it| may_be(element, it))))
}

/// Its flow direction and system type.
fn standard_port(element: Instance<'_>, name: &str) -> Result<(&'static str, &'static str)> {
    let refusal = |message: String| Err(Error::new(ErrorKind::Usage, message));
    if element.ports().iter().any(|port| port.name() == Some(name)) {
        return refusal(format!("it has one already; for a second, {ADVICE}"));
    }
    let all = standard_ports(element);
    let namesakes = Vec::from_iter(all.iter().filter(|port| port.name == name));
    let Some(first) = namesakes.first() else {
        let mut names = Vec::from_iter(all.iter().map(|port| port.name));
        sort::ascending(&mut names);
        names.dedup();
        return refusal(match names.is_empty() {
            true if element.model.release() == Release::Ifc2x3
                && element.type_object().is_none() =>
            {
                format!("in IFC2X3 its type says which ports it has; assign one first, or {ADVICE}")
            }
            true => format!("the standard names no ports for it; {ADVICE}"),
            false => format!(
                "a standard port of it is {}; for another, {ADVICE}",
                alternatives(&names)
            ),
        });
    };
    let Some(flow) = first
        .flow
        .filter(|_| namesakes.iter().all(|it| it.flow == first.flow))
    else {
        return refusal(format!(
            "the standard has a source and a sink of that name; set a PredefinedType first, or {ADVICE}"
        ));
    };
    // Where it depends on a predefined type that is not set, it is left open and not guessed.
    let is_agreed = namesakes
        .iter()
        .all(|it| it.system_type == first.system_type);
    Ok((
        flow,
        first
            .system_type
            .filter(|_| is_agreed)
            .unwrap_or("NOTDEFINED"),
    ))
}

/// A port is known by its element.
fn shown(port: Instance<'_>) -> String {
    match (port.name(), port.port_host()) {
        (Some(name), Some(host)) => format!("the port {} of {host}", Quoted(name)),
        _ => port.to_string(),
    }
}

/// Why two ports cannot be connected, if they cannot.
fn obstacle(port: Instance<'_>, other: Instance<'_>) -> Option<String> {
    if port == other {
        return Some("they are the same port".into());
    }
    if let Some(taken) = [port, other]
        .into_iter()
        .find(|it| !it.port_pairings().is_empty())
    {
        let partner = taken
            .connected()
            .first()
            .map(|it| format!(" to {}", shown(*it)));
        let partner = partner.unwrap_or_default();
        return Some(format!(
            "{} is connected already{partner}; disconnect it first",
            shown(taken)
        ));
    }
    match [port, other].map(|it| it.text("FlowDirection")) {
        [Some("SOURCE"), Some("SOURCE")] => Some("both are sources, and one must be a sink".into()),
        [Some("SINK"), Some("SINK")] => Some("both are sinks, and one must be a source".into()),
        _ => None,
    }
}
