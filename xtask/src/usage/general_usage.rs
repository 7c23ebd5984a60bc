//! The General Usage view, which holds the tables that the standard's entity pages show.

use anyhow::{Context, Result};
use roxmltree::Document;

/// One row of such a table.
pub struct Item<'d> {
    /// Whose page it is on.
    pub entity: &'d str,
    /// Such as `PortName=Fuel;Flow=SINK;`.
    parameters: &'d str,
}

impl<'d> Item<'d> {
    /// Empty if the row has no such parameter.
    pub fn get(&self, name: &str) -> &'d str {
        let mut pairs = self
            .parameters
            .rsplit(';')
            .filter_map(|pair| pair.split_once('='));
        pairs
            .find(|(key, _)| *key == name)
            .map_or("", |(_, value)| value.trim())
    }
}

/// In the order of the document.
pub fn items<'d>(document: &'d Document<'_>) -> Result<Vec<Item<'d>>> {
    let mut items = Vec::new();
    for root in document
        .descendants()
        .filter(|node| node.has_tag_name("DocConceptRoot"))
    {
        let entity = root
            .children()
            .find_map(|child| child.attribute("href"))
            .context("a concept root has no entity")?;
        let all = root
            .descendants()
            .filter_map(|node| node.attribute("RuleParameters"));
        items.extend(all.map(|parameters| Item { entity, parameters }));
    }
    Ok(items)
}
