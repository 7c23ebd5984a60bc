//! A short notation for models in which only a few attributes matter.
//!
//! Statements end at a `;` or at the end of a line, unless the next line is indented.
//!
//! | Statement | Gives |
//! |---|---|
//! | `#1 IfcWall Name='A' Tag=$` | an instance with these STEP values, a GlobalId, and nothing else set |
//! | `#1 aggregates #2,#3` | a relationship; `RELATIONSHIPS` has the other verbs |
//! | `#1 shows Body/Brep/#2,#3 Axis/Curve2D/#4` | a product's representations: identifier, type and items |
//! | `#1 point 0,0.5` and `#1 face 0,0,0 1,0,0 0,1,0` | a point, and a face with its loop and points |
//! | `schema NAME` and `view NAME` | the header's schema and view definition |

use super::step_text;
use ifcxml::{Model, Release};
use std::collections::BTreeMap;

/// The verb, the entity, and the attributes for the subject and for the list of objects.
const RELATIONSHIPS: [[&str; 4]; 7] = [
    [
        "aggregates",
        "IfcRelAggregates",
        "RelatingObject",
        "RelatedObjects",
    ],
    ["nests", "IfcRelNests", "RelatingObject", "RelatedObjects"],
    [
        "contains",
        "IfcRelContainedInSpatialStructure",
        "RelatingStructure",
        "RelatedElements",
    ],
    [
        "types",
        "IfcRelDefinesByType",
        "RelatingType",
        "RelatedObjects",
    ],
    [
        "defines",
        "IfcRelDefinesByProperties",
        "RelatingPropertyDefinition",
        "RelatedObjects",
    ],
    [
        "groups",
        "IfcRelAssignsToGroup",
        "RelatingGroup",
        "RelatedObjects",
    ],
    [
        "declares",
        "IfcRelDeclares",
        "RelatingContext",
        "RelatedDefinitions",
    ],
];

#[derive(Default)]
struct Draft {
    entity: String,
    values: BTreeMap<String, String>,
}

/// By id, such as `#1`.
#[derive(Default)]
struct Drafts(BTreeMap<String, Draft>);

impl Drafts {
    fn set(&mut self, id: &str, entity: Option<&str>, values: &[(&str, &str)]) {
        let draft = self.0.entry(id.into()).or_default();
        draft.entity += entity.unwrap_or_default();
        let values = values
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()));
        draft.values.extend(values);
    }

    /// An instance that the sketch does not number itself.
    fn add(&mut self, entity: &str, values: &[(&str, &str)]) -> String {
        let id = format!("#{}", 1000 + self.0.len());
        self.set(&id, Some(entity), values);
        id
    }

    fn state(&mut self, id: &str, verb: &str, words: &[&str]) {
        if let Some([_, entity, relating, related]) = RELATIONSHIPS.iter().find(|it| it[0] == verb)
        {
            self.add(entity, &[(relating, id), (related, &list(words))]);
            return;
        }
        match verb {
            "point" => self.set(
                id,
                Some("IfcCartesianPoint"),
                &[("Coordinates", &reals(words[0]))],
            ),
            "face" => {
                let point =
                    |it: &&str| self.add("IfcCartesianPoint", &[("Coordinates", &reals(it))]);
                let points = list(&Vec::from_iter(words.iter().map(point)));
                let polygon = self.add("IfcPolyLoop", &[("Polygon", &points)]);
                let bound = self.add(
                    "IfcFaceOuterBound",
                    &[("Bound", &polygon), ("Orientation", ".T.")],
                );
                self.set(id, Some("IfcFace"), &[("Bounds", &list(&[bound]))]);
            }
            "shows" => {
                let all = list(&Vec::from_iter(
                    words.iter().map(|it| self.representation(it)),
                ));
                let shape = self.add("IfcProductDefinitionShape", &[("Representations", &all)]);
                self.set(id, None, &[("Representation", &shape)]);
            }
            entity => {
                let values = words.iter().map(|it| it.split_once('=').unwrap());
                self.set(id, Some(entity), &Vec::from_iter(values));
            }
        }
    }

    fn representation(&mut self, word: &str) -> String {
        let [identifier, of_type, items] = Vec::from_iter(word.split('/'))[..] else {
            panic!("{word} is no representation");
        };
        self.add(
            "IfcShapeRepresentation",
            &[
                ("RepresentationIdentifier", &format!("'{identifier}'")),
                ("RepresentationType", &format!("'{of_type}'")),
                ("Items", &list(&[items])),
            ],
        )
    }
}

fn list(items: &[impl AsRef<str>]) -> String {
    format!(
        "({})",
        Vec::from_iter(items.iter().map(AsRef::as_ref)).join(",")
    )
}

fn reals(numbers: &str) -> String {
    let real = |it: &str| format!("{it}{}", if it.contains('.') { "" } else { "." });
    list(&Vec::from_iter(numbers.split(',').map(real)))
}

fn line(release: Release, id: &str, mut draft: Draft) -> String {
    let entity = release.entity(&draft.entity);
    let entity = entity.unwrap_or_else(|| panic!("{release} has no {:?}, for {id}", draft.entity));
    let values = Vec::from_iter(entity.attributes().map(|attribute| {
        draft
            .values
            .remove(attribute.name())
            .unwrap_or(match attribute.name() {
                "GlobalId" => format!("'{:0>22}'", &id[1..]),
                _ if attribute.is_derived() => "*".into(),
                _ => "$".into(),
            })
    }));
    assert!(
        draft.values.is_empty(),
        "{entity} has no {:?}",
        draft.values
    );
    format!("{id}={}{};\n", draft.entity.to_uppercase(), list(&values))
}

pub fn sketch(release: Release, text: &str) -> Model {
    let mut drafts = Drafts::default();
    let (mut schema, mut view) = (release.schema_name(), "");
    let text = text.replace("\n ", " ");
    for statement in text.split([';', '\n']) {
        match Vec::from_iter(statement.split_whitespace())[..] {
            [] => {}
            ["schema", name] => schema = name,
            ["view", name] => view = name,
            [id, verb, ref words @ ..] => drafts.state(id, verb, words),
            _ => panic!("{statement} is no statement"),
        }
    }
    let lines = drafts
        .0
        .into_iter()
        .map(|(id, draft)| line(release, &id, draft));
    let step = step_text(schema, &String::from_iter(lines));
    let step = step.replace(
        "FILE_DESCRIPTION(('')",
        &format!("FILE_DESCRIPTION(('ViewDefinition [{view}]')"),
    );
    Model::from_bytes(step).unwrap()
}
