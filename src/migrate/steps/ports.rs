//! Since IFC4 an element nests its ports. Each connection becomes a nesting, under its own GlobalId.

use crate::migrate::plan::{New, Plan};
use foldhash::HashSet;

pub(super) fn run(plan: &mut Plan<'_>) {
    let connections = plan.all("IfcRelConnectsPortToElement");
    if connections.is_empty() {
        return;
    }
    let nestings = plan.all("IfcRelNests").into_iter();
    let members = nestings.flat_map(|it| it.targets("RelatedObjects"));
    let mut nested = HashSet::from_iter(members.map(|it| it.index));
    for connection in connections {
        // A port can be nested only once, so any further connection stays one.
        if connection
            .target("RelatingPort")
            .is_some_and(|port| nested.insert(port.index))
        {
            plan.retype(connection, "IfcRelNests");
            plan.rename(connection, "RelatedElement", "RelatingObject");
            let port = plan.take(connection, "RelatingPort");
            plan.set(connection, "RelatedObjects", New::List(vec![port]));
        }
    }
}
