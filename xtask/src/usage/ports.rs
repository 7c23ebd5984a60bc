//! The ports that the standard gives each entity.

use anyhow::{Context, Result};
use std::collections::HashMap;

/// Rows of entity, predefined type, port name, flow direction, system type, and the first release.
pub fn table(general_usage: &str, ifc4x3: &str) -> Result<String> {
    let document = roxmltree::Document::parse(general_usage)?;
    let mut rows: Vec<[&str; 6]> = Vec::new();
    for root in document
        .descendants()
        .filter(|node| node.has_tag_name("DocConceptRoot"))
    {
        let entity = root
            .children()
            .find_map(|child| child.attribute("href"))
            .context("a concept root has no entity")?;
        for parameters in root
            .descendants()
            .filter_map(|item| item.attribute("RuleParameters"))
        {
            let given: HashMap<_, _> = parameters
                .split(';')
                .filter_map(|pair| pair.split_once('='))
                .collect();
            let get = |name| given.get(name).map_or("", |value| value.trim());
            if !get("PortName").is_empty() {
                rows.push([
                    entity,
                    get("PredefinedType"),
                    get("PortName"),
                    get("Flow"),
                    get("SystemType"),
                    "IFC4",
                ]);
            }
        }
    }
    // This table has one column for the predefined type or the system type, and no way to tell which.
    for row in ifc4x3.lines().skip(1) {
        if let [entity, _, name, flow] = row.trim().split(',').collect::<Vec<_>>()[..]
            && !rows
                .iter()
                .any(|known| [known[0], known[2], known[3]] == [entity, name, flow])
        {
            rows.push([entity, "", name, flow, "", "IFC4X3"]);
        }
    }
    rows.sort_by_key(|row| row[0]);
    rows.dedup();
    Ok(rows.iter().map(|row| row.join("\t") + "\n").collect())
}
