//! An object that is now placed relative to another one, which happens to stand where the first did.
//! No value differs then, but the object will follow another when that is moved.

use super::digest::Side;
use super::{Change, ChangeKind};
use crate::model::Instance;
use foldhash::HashMap;

struct Placed<'m> {
    /// By GlobalId, each product with its placement.
    products: HashMap<&'m str, (Instance<'m>, Instance<'m>)>,
    /// For each placement, the least GlobalId among the products that have it.
    owners: HashMap<u32, &'m str>,
}

impl<'m> Placed<'m> {
    fn new(side: &Side<'m>) -> Self {
        let mut placed = Self {
            products: HashMap::default(),
            owners: HashMap::default(),
        };
        let products = side.model.instances_of("IfcProduct").into_iter().flatten();
        for product in products.filter(|product| side.is_identified[product.index as usize]) {
            let placement = product
                .get("ObjectPlacement")
                .and_then(|placement| placement.as_instance());
            if let Some((global_id, placement)) = product.global_id().zip(placement) {
                placed.products.insert(global_id, (product, placement));
                let owner = placed.owners.entry(placement.index).or_insert(global_id);
                *owner = global_id.min(owner);
            }
        }
        placed
    }

    /// The product that this one is placed relative to, and its placement.
    fn host(&self, global_id: &str) -> Option<(&'m str, Instance<'m>)> {
        let base = self
            .products
            .get(global_id)?
            .1
            .get("PlacementRelTo")?
            .as_instance()?;
        Some((self.owners.get(&base.index)?, base))
    }

    fn places_elsewhere(&self, global_id: &str, placement: Instance<'m>) -> bool {
        self.products
            .get(global_id)
            .is_some_and(|(_, own)| *own != placement)
    }
}

pub(super) fn changes(old: &Side<'_>, new: &Side<'_>) -> Vec<Change> {
    let [before, after] = [old, new].map(Placed::new);
    let moved = |(global_id, (product, _)): (&&str, &(Instance<'_>, _))| {
        let (old_host, old_base) = before.host(global_id)?;
        let (new_host, new_base) = after.host(global_id)?;
        let is_unseen = old.digests[old_base.index as usize].exact
            == new.digests[new_base.index as usize].exact;
        let has_moved = old_host != new_host
            && after.places_elsewhere(old_host, new_base)
            && before.places_elsewhere(new_host, old_base);
        (is_unseen && has_moved).then(|| {
            let [old_host, new_host] =
                [old_host, new_host].map(|host| Some(format!("the placement of {host}")));
            let change = Change::of(ChangeKind::Changed, Some(*product));
            (
                product.index,
                change.with_values("ObjectPlacement.PlacementRelTo".into(), old_host, new_host),
            )
        })
    };
    let mut changes: Vec<_> = after.products.iter().filter_map(moved).collect();
    changes.sort_by_key(|(index, _)| *index);
    changes.into_iter().map(|(_, change)| change).collect()
}
