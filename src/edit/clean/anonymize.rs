//! Removing who made a model, and where they are.
//!
//! IFC2X3 demands an owner history, and that a person, an organisation and an application. So one of
//! each stays, with nothing but a placeholder in it, and stands for all that there were.

use super::remaining_names::Names;
use crate::edit::left_behind::counts_by_entity;
use crate::edit::value::NewValue;
use crate::error::Result;
use crate::model::document::{Document, FragmentPlace, view_definition};
use crate::model::revise::Revision;
use crate::model::tape::Stored;
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{Header, Id, Instance, Model};
use crate::schema::tables::MAX_ATTRIBUTES;
use foldhash::HashSet;

pub(super) const PLACEHOLDER: &str = "Anonymous";

/// The entities whose instances become one, each with the attributes that get the placeholder.
const UNIFIED: [(&str, &[&str]); 6] = [
    ("IfcPerson", &["FamilyName"]),
    ("IfcOrganization", &["Name"]),
    ("IfcPersonAndOrganization", &[]),
    (
        "IfcApplication",
        &["Version", "ApplicationFullName", "ApplicationIdentifier"],
    ),
    ("IfcPostalAddress", &["Town"]),
    ("IfcTelecomAddress", &["PagerNumber"]),
];

const NOT_LOOKED_INTO: &str = "other text was searched only for those names, and may still tell who or where: \
    the names, descriptions and tags of objects, property values, documents, and the place on the map";

impl Model {
    pub(super) fn anonymize(&mut self, warnings: &mut Warnings) -> Result<()> {
        let mut names = Names::default();
        let personal = Vec::from_iter(
            UNIFIED
                .iter()
                .flat_map(|(entity, _)| self.population_of(entity)),
        );
        personal
            .iter()
            .for_each(|instance| names.add_those_in(*instance));
        let counts = counts_by_entity(personal.iter().map(|it| it.entity().name()));
        names.add_those_of(self.header());

        let is_address = |set: &Instance<'_>| set.name() == Some("Pset_Address");
        let doomed = self.population_of("IfcOrganizationRelationship");
        let doomed = doomed.chain(self.population_of("IfcPropertySet").filter(is_address));
        for index in Vec::from_iter(doomed.map(|it| it.index)) {
            self.remove_now(index)?;
        }
        self.drop_optional_addresses();
        for (entity, attributes) in UNIFIED {
            self.unify(entity, attributes)?;
        }
        let leftovers = ["IfcActorRole", "IfcAddress"].map(|entity| self.population_of(entity));
        self.sweep(Vec::from_iter(
            leftovers.into_iter().flatten().map(|it| it.index),
        ))?;
        let other_files = anonymize_document(&mut self.document);

        let mut note = |detail: String| warnings.note(WarningKind::Cleaned, detail);
        counts.into_iter().for_each(|(_, counts)| {
            note(format!("removed, or replaced by {PLACEHOLDER}: {counts}"))
        });
        note("removed from the header: all but the time stamp and the view definition".into());
        other_files
            .iter()
            .for_each(|name| note(format!("removed from the ifcZIP: {name}")));
        note(NOT_LOOKED_INTO.into());
        names.report_in(self, warnings);
        Ok(())
    }

    fn drop_optional_addresses(&mut self) {
        let addresses = self.population_of("IfcAddress");
        let uses = Vec::from_iter(addresses.flat_map(|it| self.referrers().of(it.index)));
        for (source, key) in uses
            .into_iter()
            .filter(|(_, key)| usize::from(*key) < MAX_ATTRIBUTES)
        {
            if self
                .tables
                .attribute(self.entity_at(source), key.into())
                .is_optional
            {
                self.set_field(source, key.into(), Stored::UNSET);
            }
        }
    }

    /// Empties the first instance of an entity, and lets it stand for the others.
    fn unify(&mut self, entity: &str, placeholders: &[&str]) -> Result<()> {
        let all = Vec::from_iter(self.population_of(entity).map(|it| it.index));
        let Some((&first, others)) = all.split_first() else {
            return Ok(());
        };
        // Its references are to instances that have been unified already.
        let mandatory = self
            .at(first)
            .attributes()
            .filter(|(it, _)| !it.is_optional());
        let references = mandatory
            .filter_map(|(it, value)| Some((it.name(), NewValue::at(value.as_instance()?.index))));
        let texts = placeholders.iter().map(|name| (*name, PLACEHOLDER.into()));
        let fields = self.encode_fields(
            self.at(first).entity(),
            &Vec::from_iter(references.chain(texts)),
        )?;
        // The id in the file may be a name too, so this is a new instance.
        let anonymous = self.append(self.entity_at(first), fields.since(0));
        let old: HashSet<_> = others.iter().copied().chain([first]).collect();
        let mut users = Vec::from_iter(all.iter().flat_map(|it| self.referrers().sources_of(*it)));
        users.sort_unstable();
        users.dedup();
        for user in users {
            // A set must not have it twice.
            let mut fields_with_it = HashSet::default();
            self.revise(user, &mut |found| match found
                .item
                .as_reference()
                .filter(|it| old.contains(it))
            {
                Some(_) if fields_with_it.insert(found.key) => Revision::Reference(anonymous),
                unwanted => Revision::drop_if(unwanted.is_some()),
            });
        }
        for index in all {
            self.removable(Id::unbound(index))?;
            self.discard(index);
        }
        Ok(())
    }
}

/// Gives the names of the other files in the ifcZIP, which go too.
fn anonymize_document(document: &mut Document) -> Vec<String> {
    let old = std::mem::take(&mut document.header);
    let views = old.description.iter().filter_map(|it| view_definition(it));
    document.header = Header {
        description: views.map(String::from).collect(),
        time_stamp: old.time_stamp,
        implementation_level: old.implementation_level,
        ..Header::default()
    };
    document.kept.retain(|it| {
        !matches!(
            it.place,
            FragmentPlace::Header | FragmentPlace::RootAttributes
        )
    });
    document.container.retain(|name, _| name != "description");
    document
        .archive
        .take()
        .map(|it| it.other_entries)
        .unwrap_or_default()
}
