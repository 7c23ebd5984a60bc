//! The General Usage view, which holds the tables that the standard's entity pages show.

use anyhow::{Context, Result};
use roxmltree::{Document, Node};

/// One row of such a table.
pub struct Item<'d> {
    /// Whose page it is on.
    pub entity: &'d str,
    /// The name of its concept template, such as `Port_Nesting`, and then an id.
    template: &'d str,
    /// Such as `PortName=Fuel;Flow=SINK;`.
    parameters: &'d str,
}

impl<'d> Item<'d> {
    pub fn is_of(&self, template: &str) -> bool {
        self.template.starts_with(template)
    }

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
        items.extend(root.descendants().filter_map(|node| {
            Some(Item {
                entity,
                parameters: node.attribute("RuleParameters")?,
                template: template_of(node).unwrap_or_default(),
            })
        }));
    }
    Ok(items)
}

fn template_of<'d>(item: Node<'d, '_>) -> Option<&'d str> {
    let usage = item
        .ancestors()
        .find(|it| it.has_tag_name("DocTemplateUsage"))?;
    usage.children().find_map(|it| it.attribute("href"))
}
