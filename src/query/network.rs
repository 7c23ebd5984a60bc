//! What an element is connected to through its ports, and the systems that it is in.
//!
//! The direction of a connection comes from its ports' FlowDirection. Which port is the relating
//! one says nothing, since exporters write them in either order.

use super::relations::{Relations, without_repeats};
use crate::model::Instance;
use crate::schema::{Release, TypeKind};
use foldhash::HashSet;
use std::cmp::Ordering;

/// These are subtypes of `IfcSystem`, in some releases, but are no systems of connected parts.
const NOT_SYSTEMS: [&str; 2] = ["IfcZone", "IfcStructuralAnalysisModel"];

#[derive(Clone, Copy)]
enum Way {
    Downstream,
    Upstream,
    Any,
}

impl Way {
    fn leads(self, from: Instance<'_>, to: Instance<'_>) -> bool {
        match self {
            Self::Downstream => flow_between(Some(from), Some(to)).is_gt(),
            Self::Upstream => flow_between(Some(from), Some(to)).is_lt(),
            Self::Any => true,
        }
    }
}

/// `Greater` if the flow is from the first port to the second, and `Equal` if that is not known. One
/// source or one sink settles it, unless the other port says the same.
pub(crate) fn flow_between(first: Option<Instance<'_>>, second: Option<Instance<'_>>) -> Ordering {
    let pressure = |port: Option<Instance<'_>>| match port.and_then(|it| it.text("FlowDirection")) {
        Some("SOURCE") => 1,
        Some("SINK") => -1,
        _ => 0,
    };
    pressure(first).cmp(&pressure(second))
}

/// The literal of IFC4's system types that this text spells, in any letter case.
pub(crate) fn system_type_named(text: &str) -> Option<&'static str> {
    let enumeration = Release::Ifc4.named_type("IfcDistributionSystemEnum")?;
    let TypeKind::Enumeration(literals) = enumeration.kind() else {
        return None;
    };
    literals
        .iter()
        .copied()
        .find(|it| it.eq_ignore_ascii_case(text))
}

impl<'m> Instance<'m> {
    /// The elements that its ports are connected to, whichever way the flow goes. For a port, the
    /// port that it is connected to.
    ///
    /// ```
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let pump = model.create("IfcPump", [("Name", "Pump")])?;
    /// let pipe = model.create("IfcPipeSegment", [("Name", "Pipe")])?;
    /// let (outlet, inlet) = (model.add_port(pump, "Outlet")?, model.add_port(pipe, "Inlet")?);
    /// model.connect(outlet, inlet)?;
    ///
    /// let [pump, pipe] = [pump, pipe].map(|id| model.instance(id).unwrap());
    /// assert_eq!(pipe.connected(), [pump]);
    /// assert_eq!((pump.downstream(), pump.upstream()), (vec![pipe], vec![]));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn connected(self) -> Vec<Self> {
        self.neighbours(Way::Any)
    }

    /// Those of [`connected`](Self::connected) that it feeds directly. A connection whose ports do
    /// not say which way it flows is neither downstream nor upstream.
    pub fn downstream(self) -> Vec<Self> {
        self.neighbours(Way::Downstream)
    }

    /// Those of [`connected`](Self::connected) that feed it directly.
    pub fn upstream(self) -> Vec<Self> {
        self.neighbours(Way::Upstream)
    }

    /// Every element that can be reached from it, through pipes, fittings and equipment alike: the
    /// nearest first, each once, and never itself. From a port, the walk starts through that port alone.
    pub fn trace_connected(self) -> Vec<Self> {
        self.trace(Way::Any)
    }

    /// As [`trace_connected`](Self::trace_connected), but only ever [`downstream`](Self::downstream).
    /// On a closed circuit that is the whole circuit.
    pub fn trace_downstream(self) -> Vec<Self> {
        self.trace(Way::Downstream)
    }

    /// As [`trace_connected`](Self::trace_connected), but only ever [`upstream`](Self::upstream).
    pub fn trace_upstream(self) -> Vec<Self> {
        self.trace(Way::Upstream)
    }

    /// The systems that it is assigned to. Zones and analysis models do not count.
    ///
    /// ```
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let pump = model.create("IfcPump", [("Name", "Pump")])?;
    /// let heating = model.create("IfcDistributionSystem", [("Name", "Heating")])?;
    /// model.assign_to_group(heating, [pump])?;
    ///
    /// let [pump, heating] = [pump, heating].map(|id| model.instance(id).unwrap());
    /// assert_eq!((pump.systems(), heating.members()), (vec![heating], vec![pump]));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn systems(self) -> Vec<Self> {
        let mut groups = self.groups();
        groups.retain(|it| it.is_a("IfcSystem") && !NOT_SYSTEMS.iter().any(|name| it.is_a(name)));
        groups
    }

    /// For a system, a zone or another group, the objects that are assigned to it.
    pub fn members(self) -> Vec<Self> {
        without_repeats(self.related(&Relations::of(self).grouping).collect())
    }

    pub(crate) fn groups(self) -> Vec<Self> {
        without_repeats(self.relating(&Relations::of(self).grouping).collect())
    }

    pub(crate) fn is_port(self) -> bool {
        self.is_of(Relations::of(self).port)
    }

    /// For a port, the element that has it.
    pub(crate) fn port_host(self) -> Option<Self> {
        let relations = Relations::of(self);
        let nesting = self.relating(&relations.nesting);
        nesting
            .chain(self.related(&relations.port_connection))
            .next()
    }

    /// For a port, the relationships that connect it, with it at either end.
    pub(crate) fn port_pairings(self) -> Vec<Self> {
        let pairings = Relations::of(self)
            .port_pairing
            .iter()
            .flat_map(|relation| {
                let ends = [relation.relating, relation.related].into_iter();
                ends.flat_map(|end| self.model.pointing_at(self.index, relation.entity, end))
            });
        without_repeats(pairings.map(|index| self.model.at(index)).collect())
    }

    /// For a port, what flows through it. IFC2X3 has no SystemType, so there it may be the ObjectType.
    pub(crate) fn system_type(self) -> Option<&'m str> {
        let literal = match self.get("SystemType") {
            Some(value) => value.as_str(),
            None => self.text("ObjectType").and_then(system_type_named),
        };
        literal.filter(|literal| *literal != "NOTDEFINED")
    }

    /// The ports that its own lead to, or that it leads to if it is a port.
    fn far_ports(self, way: Way) -> Vec<Self> {
        let pairing = &Relations::of(self).port_pairing;
        let own = if self.is_port() {
            vec![self]
        } else {
            self.ports()
        };
        let far = own.into_iter().flat_map(|port| {
            let others = port.related(pairing).chain(port.relating(pairing));
            others.filter(move |other| way.leads(port, *other))
        });
        far.collect()
    }

    fn neighbours(self, way: Way) -> Vec<Self> {
        let ports = self.far_ports(way);
        without_repeats(match self.is_port() {
            true => ports,
            false => ports.into_iter().filter_map(Self::port_host).collect(),
        })
    }

    fn trace(self, way: Way) -> Vec<Self> {
        let host = self.port_host().filter(|_| self.is_port());
        let mut seen = HashSet::from_iter(host.into_iter().chain([self]).map(|it| it.index));
        // The list is its own queue: `next` is the first whose neighbours are not in it yet.
        let mut found = vec![self];
        let mut next = 0;
        while let Some(element) = found.get(next).copied() {
            let neighbours = element
                .far_ports(way)
                .into_iter()
                .filter_map(Self::port_host);
            found.extend(neighbours.filter(|neighbour| seen.insert(neighbour.index)));
            next += 1;
        }
        found.split_off(1)
    }
}
