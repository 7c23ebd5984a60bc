//! The GlobalIds of what migration adds. They follow from the source, so every run gives the same.

use crate::model::{GlobalId, Instance};
use std::fmt::Display;
use uuid::Uuid;

/// Another namespace would give every migrated model other GlobalIds.
const NAMESPACE: Uuid = Uuid::from_u128(0x6d1f_83a2_4c57_4b0e_9a3d_52e7_c8b4_f019);

/// For an instance of `entity` that is made for `source`. `role` tells apart those of one source.
pub(super) fn derived(source: Instance<'_>, entity: &str, role: impl Display) -> String {
    let own = source.global_id();
    let own = own.map_or_else(|| source.model.xml_id_at(source.index), Into::into);
    let uuid = Uuid::new_v5(&NAMESPACE, format!("{own} {entity} {role}").as_bytes());
    GlobalId::from_uuid(uuid).to_string()
}
