//! Puts objects that were imported one by one into the place or whole that is imported after them.

use crate::edit::closure::Closure;
use crate::edit::relating::Bond;
use crate::error::Result;
use crate::model::Model;

/// An object that came earlier without its place or whole, which is coming now.
pub(super) struct Stray {
    twin: u32,
    bond: Bond,
    /// The GlobalId of that place or whole.
    home: String,
}

impl Stray {
    pub fn all(closure: &Closure<'_>, target: &Model) -> Vec<Self> {
        let mut strays = Vec::new();
        for object in closure.objects() {
            for bond in [Bond::Containment, Bond::Aggregation, Bond::Nesting] {
                let theirs = bond.relations(object);
                let twins = object
                    .related(&theirs[..1])
                    .filter_map(|it| closure.twins.get(&it.index));
                let is_loose = |twin: &&u32| {
                    let twin = target.at(**twin);
                    twin.relating(&bond.relations(twin)).next().is_none()
                };
                strays.extend(twins.filter(is_loose).filter_map(|twin| {
                    let home = object.global_id()?.into();
                    Some(Self {
                        twin: *twin,
                        bond,
                        home,
                    })
                }));
            }
        }
        strays
    }

    pub fn return_home(&self, target: &mut Model) -> Result<()> {
        match target.by_global_id(&self.home) {
            Some(home) => target.bind_now(self.bond, home.index, vec![self.twin]),
            None => Ok(()),
        }
    }
}
