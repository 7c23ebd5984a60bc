//! This crate's JSON form of a model, which `docs/json.md` specifies.
//!
//! It is the one format that carries everything, kept XML and kept STEP included, so writing it never
//! warns. Serde handles the [`Envelope`]; [`read`] and [`write`](mod@write) handle the instances, by
//! the schema tables. [`instance`] gives one instance to any Serde format in the same shape.

mod instance;
pub(crate) mod read;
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

/// The keys of the top-level object: those of [`Envelope`], and the instances.
const KEYS: [&str; 9] = [
    "format",
    "version",
    "release",
    "file_schema",
    "namespace",
    "header",
    "container",
    "kept",
    "instances",
];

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

/// Exactly one of `xml` and `step` is given.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KeptFragment {
    place: FragmentPlace,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    xml: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    step: Option<String>,
}
