//! This crate's JSON form of a model, which `docs/json.md` specifies.

pub(crate) mod read;
mod value;
pub(crate) mod write;

use crate::model::Header;
use crate::model::document::FragmentPlace;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FORMAT: &str = "ifcxml-json";
const VERSION: u32 = 1;

/// The refusal of buildingSMART's draft JSON form, and of its dialects.
pub(crate) const IFC_JSON: &str =
    "this is ifcJSON, which is not read; export the model as STEP (.ifc) or ifcXML instead";

/// Whether JSON that is not ours has a string that starts as the name of an entity or schema does.
pub(crate) fn looks_like_ifc_json(text: &[u8]) -> bool {
    text.windows(4)
        .any(|start| start.eq_ignore_ascii_case(b"\"ifc"))
}

/// Everything in the top-level object but the instances.
#[derive(Serialize, Deserialize)]
struct Envelope {
    format: String,
    version: u32,
    release: String,
    /// Only where the release does not imply it, or the content suggests another release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    file_schema: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    namespace: Option<String>,
    #[serde(default)]
    header: Header,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    container: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    kept: Vec<KeptFragment>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KeptFragment {
    place: FragmentPlace,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    xml: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    step: Option<String>,
}
