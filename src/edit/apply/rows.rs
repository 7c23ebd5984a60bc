//! Which object each row is about.

use super::convert::text_of;
use super::unchanged::{Likeness, Reader};
use crate::model::{Instance, Model};
use crate::query::table::elements;
use crate::sheet::{Page, Row, SheetCell};
use crate::text::Quoted;
use foldhash::HashMap;
use std::sync::OnceLock;

pub(super) struct Matcher<'m> {
    model: &'m Model,
    /// Faulty files give one GlobalId to several objects.
    by_global_id: HashMap<&'m str, Vec<Instance<'m>>>,
    /// The objects that a GlobalId may not find, by the `id` column's text.
    by_id: OnceLock<HashMap<String, Instance<'m>>>,
}

impl<'m> Matcher<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut by_global_id = HashMap::<_, Vec<_>>::default();
        for object in model.population_of("IfcObjectDefinition") {
            let global_id = object.global_id().unwrap_or_default().trim();
            by_global_id.entry(global_id).or_default().push(object);
        }
        Self {
            model,
            by_global_id,
            by_id: OnceLock::new(),
        }
    }

    /// The objects that the row may be about: none if its GlobalId is empty or unknown.
    pub fn candidates(&self, page: &Page, row: &Row, reader: &Reader<'_>) -> Vec<Instance<'m>> {
        let key = row.cell(page.key);
        let found = self.by_global_id.get(text_of(key).trim());
        let found = found.map_or(&[][..], Vec::as_slice);
        if found.len() == 1 && !key.is_blank() {
            return found.into();
        }
        // The `id` column settles it, as long as the GlobalId does not contradict that.
        let is_id = |it: &&(u32, SheetCell)| matches!(&it.1, SheetCell::Text(text) if text == "id");
        let by_id = page
            .header
            .cells
            .iter()
            .find(is_id)
            .and_then(|(column, _)| {
                let object = *self.by_id().get(text_of(row.cell(*column)).trim())?;
                let likeness = reader.likeness(key, &elements::cell(object, "global_id"), None);
                (likeness != Likeness::Different).then_some(object)
            });
        by_id.map_or_else(|| found.into(), |it| vec![it])
    }

    fn by_id(&self) -> &HashMap<String, Instance<'m>> {
        self.by_id.get_or_init(|| {
            let objects = self.model.population_of("IfcObjectDefinition");
            objects
                .map(|it| (self.model.xml_id_at(it.index).into(), it))
                .collect()
        })
    }

    /// Why a row has no one object.
    pub fn fault(key: &SheetCell, candidates: usize) -> String {
        let text = text_of(key);
        let text = text.trim();
        if text.is_empty() {
            return "the row has values, but no GlobalId".into();
        }
        if candidates > 1 {
            return format!(
                "{candidates} objects have the GlobalId {}; export the column id too, \
                 or mend the model with `ifcxml clean --global-ids`",
                Quoted(text)
            );
        }
        format!("no object has the GlobalId {}", Quoted(text))
    }
}
