//! The rows of the connections table.

use super::columns::{CONNECTIONS, Cell};
use crate::model::Instance;
use crate::query::network::flow_between;

/// `None` if neither port nor its element is wanted. A port or an element that is missing gives nulls.
pub(super) fn connection_row<'s>(
    file: &'s str,
    pairing: Instance<'s>,
    is_wanted: &dyn Fn(Option<Instance<'_>>) -> bool,
) -> Option<[Cell<'s>; CONNECTIONS.len()]> {
    let mut ports = ["RelatingPort", "RelatedPort"].map(|end| pairing.target(end));
    let flow = flow_between(ports[0], ports[1]);
    if flow.is_lt() {
        ports.reverse();
    }
    let elements = ports.map(|port| port?.port_host());
    if !ports.into_iter().chain(elements).any(is_wanted) {
        return None;
    }
    let ([from_port, to_port], [from, to]) = (ports, elements);
    let texts = [
        Some(file),
        from.and_then(Instance::global_id),
        from.and_then(Instance::name),
        from_port.and_then(Instance::name),
        to.and_then(Instance::global_id),
        to.and_then(Instance::name),
        to_port.and_then(Instance::name),
        ports.into_iter().find_map(|port| port?.system_type()),
        Some(if flow.is_eq() { "false" } else { "true" }),
    ];
    Some(texts.map(Cell::from))
}
