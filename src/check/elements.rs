//! Gives each finding the element that a designer would look for, and its storey.

use super::Finding;
use super::users::Users;
use crate::model::{Instance, Model};
use crate::text::Quoted;
use foldhash::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// An object or type, as a report names it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Element {
    pub global_id: Option<String>,
    pub name: Option<String>,
    pub storey: Option<String>,
}

impl Element {
    fn of(object: Instance<'_>) -> Self {
        let itself = Some(object).filter(|it| it.entity().name() == "IfcBuildingStorey");
        Self {
            global_id: object.global_id().map(String::from),
            name: object.name().map(String::from),
            storey: itself
                .or_else(|| object.storey())
                .and_then(Instance::name)
                .map(String::from),
        }
    }
}

/// Findings that have an element already are left as they are.
pub(super) fn assign(model: &Model, findings: &mut [Finding]) {
    let mut users = Users::new(model);
    // By the address of a list of users, which `users` keeps alive.
    let mut lists = HashMap::<usize, Arc<[Arc<Element>]>>::default();
    let mut elements = HashMap::<u32, Arc<Element>>::default();
    // An object's findings follow each other, and there may be millions of objects.
    let mut last_object = None::<(u32, Element)>;
    for finding in findings.iter_mut().filter(|it| it.element_count == 0) {
        let Some(index) = finding
            .instance
            .and_then(|it| model.instance(it))
            .map(|it| it.index)
        else {
            continue;
        };
        if users.is_object(index) {
            last_object.take_if(|(known, _)| *known != index);
            let (_, element) =
                last_object.get_or_insert_with(|| (index, Element::of(model.at(index))));
            finding.set_element(element, 1);
            continue;
        }
        let indices = users.of(index);
        let list = lists.entry(Rc::as_ptr(&indices).addr()).or_insert_with(|| {
            // A type is on no storey, so an object that has its shape is easier to find.
            let mut objects = Vec::from_iter(indices.iter().map(|it| model.at(*it)));
            objects.sort_by_cached_key(|it| it.is_a("IfcTypeObject"));
            let element = |it: Instance<'_>| {
                let known = elements.entry(it.index);
                known.or_insert_with(|| Arc::new(Element::of(it))).clone()
            };
            objects.into_iter().map(element).collect()
        });
        if let Some(first) = list.first() {
            finding.set_element(first, list.len());
            finding.details.0.elements = (list.len() > 1).then(|| list.clone());
        }
    }
}

impl Finding {
    fn set_element(&mut self, element: &Element, count: usize) {
        self.element_global_id.clone_from(&element.global_id);
        self.element_name.clone_from(&element.name);
        self.storey.clone_from(&element.storey);
        self.element_count = count;
    }

    /// Where to look for it, in words: its own GlobalId, or else its element's name, GlobalId and storey.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let door = model.instances_of("IfcDoor")?.next().unwrap();
    /// let placement = door.get("ObjectPlacement").and_then(|it| it.as_instance()).unwrap();
    /// let finding = ifcxml::Finding::error("Acme.Level", placement, "it is not level");
    /// assert!(finding.whereabouts().unwrap().contains(door.global_id().unwrap()));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn whereabouts(&self) -> Option<String> {
        let own = self.global_id.as_ref().map(|it| format!("GlobalId {it}"));
        let is_own_element =
            self.global_id == self.element_global_id && self.name == self.element_name;
        if self.element_count == 0 || is_own_element {
            return own;
        }
        let name = self.element_name.as_ref().filter(|it| !it.is_empty());
        let element = [
            name.map(|it| Quoted(it).to_string()),
            self.element_global_id.clone(),
        ];
        let element = Vec::from_iter(element.into_iter().flatten()).join(" ");
        let storey = self.storey.as_ref().map(|it| format!(" on {}", Quoted(it)));
        let others =
            (self.element_count > 1).then(|| format!(" and {} more", self.element_count - 1));
        let [own, storey, others] =
            [own.map(|it| it + "; "), storey, others].map(Option::unwrap_or_default);
        Some(format!("{own}in {element}{storey}{others}"))
    }

    /// The GlobalId of each element or type that it is about.
    ///
    /// A finding that has been through Serde has only the first, which is `element_global_id`.
    pub fn element_global_ids(&self) -> impl Iterator<Item = &str> {
        let several = self.details.0.elements.as_deref().unwrap_or_default();
        let only = self
            .element_global_id
            .as_deref()
            .filter(|_| several.is_empty());
        several
            .iter()
            .filter_map(|it| it.global_id.as_deref())
            .chain(only)
    }
}
