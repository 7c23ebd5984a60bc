//! What a description holds. The fields are the JSON that users' programs read, so none may change.

use crate::schema::usage::StandardPort;
use crate::schema::usage::composition::StandardPart;
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

/// The facts about an entity, a type or a property set. It prints as a page for people, and
/// serialises as `ifcxml describe --format json` does.
///
/// ```
/// use ifcxml::{Description, Release};
///
/// let pump = Description::new("ifcpump", Some(Release::Ifc4x3))?;
/// let json = serde_json::to_value(&pump).unwrap();
/// assert_eq!(json["name"], "IfcPump");
/// assert_eq!(json["supertypes"][0], "IfcFlowMovingDevice");
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone, Default, Serialize)]
pub struct Description {
    pub(super) name: &'static str,
    pub(super) kind: &'static str,
    pub(super) schema: &'static str,
    pub(super) release: &'static str,
    #[serde(rename = "abstract")]
    pub(super) is_abstract: bool,
    /// What to use instead; `None` unless it is deprecated.
    pub(super) deprecated: Option<Vec<&'static str>>,
    pub(super) names: BTreeMap<&'static str, &'static str>,
    pub(super) supertypes: Vec<&'static str>,
    pub(super) subtypes: Vec<&'static str>,
    pub(super) attributes: Vec<Attribute>,
    pub(super) inverses: Vec<Inverse>,
    /// For a defined type, what it stands for.
    pub(super) underlying: Option<String>,
    /// An enumeration's literals, or a select's members.
    pub(super) values: Vec<&'static str>,
    pub(super) rules: Vec<RuleLine>,
    pub(super) property_sets: Vec<Set>,
    pub(super) ports: Vec<StandardPort>,
    pub(super) applies_to: Vec<&'static str>,
    pub(super) properties: Vec<Member>,
    pub(super) changes: Vec<Change>,
    pub(super) constituents: Vec<&'static str>,
    pub(super) parts: Vec<StandardPart>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) normative: Option<Normative>,
}

/// One of buildingSMART's normative rules.
#[derive(Clone, Serialize)]
pub(super) struct Normative {
    pub version: u8,
    pub releases: Vec<&'static str>,
    pub sentence: &'static str,
    /// What it needs, if it is not run.
    pub needs: Option<&'static str>,
}

impl fmt::Debug for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Description")
            .field("name", &self.name)
            .field("release", &self.release)
            .finish_non_exhaustive()
    }
}

#[derive(Clone, Serialize)]
pub(super) struct Attribute {
    pub number: usize,
    pub name: &'static str,
    pub r#type: String,
    pub optional: bool,
    pub derived: bool,
    pub declared_by: &'static str,
    pub values: Vec<&'static str>,
}

#[derive(Clone, Serialize)]
pub(super) struct Inverse {
    pub name: &'static str,
    pub entity: &'static str,
    pub attribute: &'static str,
    pub min: usize,
    pub max: Option<usize>,
    pub declared_by: &'static str,
}

#[derive(Clone, Serialize)]
pub(super) struct RuleLine {
    pub name: String,
    pub sentence: Option<String>,
}

#[derive(Clone, Serialize)]
pub(super) struct Set {
    pub name: &'static str,
    pub applies_to: &'static str,
}

#[derive(Clone, Serialize)]
pub(super) struct Member {
    pub name: &'static str,
    pub kind: Option<String>,
    pub r#type: Option<&'static str>,
    pub values: Vec<&'static str>,
    /// For a table, the type of its second column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub defined_type: Option<&'static str>,
    /// Those of a complex property.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Member>,
}

#[derive(Clone, Serialize)]
pub(super) struct Change {
    pub release: &'static str,
    pub item: String,
    /// `added`, `removed` or `modified`.
    pub change: &'static str,
    pub detail: Option<String>,
}

impl Inverse {
    /// As EXPRESS writes it: `[0:?]`.
    pub fn cardinality(&self) -> String {
        format!(
            "[{}:{}]",
            self.min,
            self.max.map_or("?".into(), |max| max.to_string())
        )
    }
}
