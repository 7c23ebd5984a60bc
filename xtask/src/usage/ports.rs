//! The ports that the standard gives each entity.

use super::general_usage::Item;

/// A row of the table, in the order of its columns.
#[derive(PartialEq)]
struct Port<'a> {
    entity: &'a str,
    predefined_type: &'a str,
    name: &'a str,
    flow: &'a str,
    system_type: &'a str,
    /// The first release that has it.
    since: &'a str,
}

/// The literal that the standard's tables mean, where they misspell one.
fn literal(written: &str) -> &str {
    match written {
        "Sink" => "SINK",
        "Signal" => "SIGNAL",
        "ELECTROACCOUSTIC" => "ELECTROACOUSTIC",
        "WASTE" => "WASTEWATER",
        literal => literal,
    }
}

pub fn table(general_usage: &[Item<'_>], ifc4x3: &str) -> String {
    let mut ports: Vec<_> = general_usage
        .iter()
        .map(|item| Port {
            entity: item.entity,
            predefined_type: item.get("PredefinedType"),
            name: item.get("PortName"),
            flow: literal(item.get("Flow")),
            system_type: literal(item.get("SystemType")),
            since: "IFC4",
        })
        .filter(|port| !port.name.is_empty())
        .collect();
    for row in ifc4x3.lines().skip(1) {
        // The second column is the predefined type or the system type, with no way to tell which.
        let [entity, _, name, flow] = row.trim().split(',').collect::<Vec<_>>()[..] else {
            continue;
        };
        let is_same =
            |known: &Port<'_>| known.entity == entity && known.name == name && known.flow == flow;
        if !ports.iter().any(is_same) {
            ports.push(Port {
                entity,
                predefined_type: "",
                name,
                flow,
                system_type: "",
                since: "IFC4X3",
            });
        }
    }
    // The sort is stable, so the ports of an entity stay in the standard's order.
    ports.sort_by_key(|port| port.entity);
    ports.dedup();
    ports.iter().map(line).collect()
}

fn line(port: &Port<'_>) -> String {
    let cells = [
        port.entity,
        port.predefined_type,
        port.name,
        port.flow,
        port.system_type,
        port.since,
    ];
    cells.join("\t") + "\n"
}
