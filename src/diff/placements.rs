//! Finds an object that is placed relative to another one than before, which happens to stand where
//! the first did. No value differs then, but the object will follow another when that is moved.

use super::change::{Change, ChangeKind};
use super::side::{Side, Sides};
use crate::model::Instance;
use foldhash::HashMap;

/// The placements of one model's products.
#[derive(Default)]
struct Placed<'m> {
    /// By GlobalId.
    products: HashMap<&'m str, Product<'m>>,
    /// For each placement, the least GlobalId among the products that have it.
    owners: HashMap<u32, &'m str>,
}

struct Product<'m> {
    instance: Instance<'m>,
    placement: Instance<'m>,
}

/// What a product is placed relative to.
struct Host<'m> {
    global_id: &'m str,
    placement: Instance<'m>,
}

impl<'m> Placed<'m> {
    fn new(side: &Side<'m>) -> Self {
        let mut placed = Self::default();
        let products = side.model.instances_of("IfcProduct").into_iter().flatten();
        for instance in products.filter(|product| side.is_identified(product.index)) {
            let placement = instance
                .get("ObjectPlacement")
                .and_then(|value| value.as_instance());
            if let Some((global_id, placement)) = instance.global_id().zip(placement) {
                placed.products.insert(
                    global_id,
                    Product {
                        instance,
                        placement,
                    },
                );
                let owner = placed.owners.entry(placement.index).or_insert(global_id);
                *owner = global_id.min(owner);
            }
        }
        placed
    }

    fn host(&self, global_id: &str) -> Option<Host<'m>> {
        let own = self.products.get(global_id)?.placement;
        let placement = own.get("PlacementRelTo")?.as_instance()?;
        Some(Host {
            global_id: self.owners.get(&placement.index)?,
            placement,
        })
    }

    fn places_elsewhere(&self, global_id: &str, placement: Instance<'m>) -> bool {
        self.products
            .get(global_id)
            .is_some_and(|product| product.placement != placement)
    }
}

pub(super) fn changes(sides: Sides<'_, '_>) -> Vec<Change> {
    let placed = sides.map(Placed::new);
    let mut changes = Vec::new();
    for (global_id, product) in &placed.new.products {
        let Some((old, new)) = placed.old.host(global_id).zip(placed.new.host(global_id)) else {
            continue;
        };
        // Where the two placements differ, comparing the product has reported that.
        let is_unseen = sides.old.digest(old.placement.index).exact
            == sides.new.digest(new.placement.index).exact;
        // Products may share a placement, so another owner's GlobalId alone proves no move.
        let has_moved = old.global_id != new.global_id
            && placed.new.places_elsewhere(old.global_id, new.placement)
            && placed.old.places_elsewhere(new.global_id, old.placement);
        if is_unseen && has_moved {
            let shown = |host: Host<'_>| Some(format!("the placement of {}", host.global_id));
            let path = "ObjectPlacement.PlacementRelTo".into();
            let change = Change::of(ChangeKind::Changed, Some(product.instance));
            changes.push((
                product.instance.index,
                change.with_values(path, shown(old), shown(new)),
            ));
        }
    }
    changes.sort_by_key(|(index, _)| *index);
    changes.into_iter().map(|(_, change)| change).collect()
}
