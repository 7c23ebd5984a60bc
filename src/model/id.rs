//! The handle by which a user names an instance while the model is not borrowed.

use serde::{Deserialize, Serialize};

/// Identifies an instance within one [`Model`](crate::Model). It stays valid through edits, and is
/// never reused.
///
/// It means nothing in another model. Nor is it the id in the file, which is
/// [`Instance::file_id`](crate::Instance::file_id).
///
/// ```
/// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let pump: ifcxml::Id = model.instances_of("IfcPump")?.next().unwrap().id();
/// model.unset(pump, "Name")?;
/// assert!(model.instance(pump).is_some_and(|pump| pump.name().is_none()));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
// The Serde bridge knows an id from any other number by this name.
#[serde(rename = "$ifcxml::Id")]
pub struct Id(pub(crate) u32);
