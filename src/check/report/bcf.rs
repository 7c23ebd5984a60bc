//! BCF 2.1: a ZIP with a folder for each topic, in which a viewpoint selects the elements.
//!
//! A viewpoint has no camera, as that would need the geometry. Tools zoom to the selection.

use super::markup::Markup;
use super::{Group, Report, now, unique_name};
use crate::check::Severity;
use crate::error::Result;
use crate::model::GlobalId;
use foldhash::{HashMap, HashSet};
use std::collections::BTreeSet;
use std::io::{self, Cursor, Write};
use std::path::Path;
use uuid::Uuid;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// How many findings a topic's description lists.
const MOST_LISTED: usize = 20;
const MARKUP: &str = "markup.bcf";
const VIEWPOINT: &str = "viewpoint.bcfv";

struct Topic<'r> {
    title: String,
    severity: Severity,
    label: &'static str,
    description: Vec<String>,
    /// Without their folders, which mean nothing to whoever gets the report.
    files: BTreeSet<&'r str>,
    global_ids: BTreeSet<&'r str>,
    /// All its findings have been mended.
    is_closed: bool,
}

fn file_name(path: &str) -> &str {
    Path::new(path)
        .file_name()
        .and_then(|name| name.to_str())
        .unwrap_or(path)
}

fn topics(report: &Report) -> Vec<Topic<'_>> {
    let failures = report.files.iter().filter_map(|file| {
        Some(Topic {
            title: format!("{} was not checked", file.name),
            severity: Severity::Error,
            label: "not_checked",
            description: vec![file.failure.clone()?],
            files: [file_name(&file.name)].into(),
            global_ids: BTreeSet::new(),
            is_closed: false,
        })
    });
    let mut titles = HashMap::<_, HashSet<String>>::default();
    let of_rules = Group::all_in(&report.files).into_iter().map(|group| {
        // A viewer can select an element, but no property set or relationship.
        let global_ids = group.present().flat_map(|(_, finding)| {
            let own = finding
                .global_id
                .as_deref()
                .filter(|_| finding.element_count == 0);
            finding.element_global_ids().chain(own)
        });
        let count = group.count_in_words();
        Topic {
            title: unique_name(
                group.title(),
                titles.entry((group.severity, group.kind)).or_default(),
            ),
            is_closed: group.present().next().is_none(),
            severity: group.severity,
            label: group.kind.into(),
            description: [vec![count + ":"], group.listing(&report.files, MOST_LISTED)].concat(),
            files: group
                .findings
                .iter()
                .map(|(at, _)| file_name(&report.files[*at].name))
                .collect(),
            // The schema of BCF allows only a sound one.
            global_ids: HashSet::from_iter(global_ids)
                .into_iter()
                .filter(|id| id.parse::<GlobalId>().is_ok())
                .collect(),
        }
    });
    failures.chain(of_rules).collect()
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: Vec<u8>| {
        // BCF's encoding guide asks for an entry for each folder.
        if let Some(folder) = name.strip_suffix(MARKUP) {
            zip.add_directory(folder, SimpleFileOptions::DEFAULT)?;
        }
        zip.start_file(name, SimpleFileOptions::DEFAULT)?;
        zip.write_all(&bytes)
    };
    let version = |markup: &mut Markup| markup.text("DetailedVersion", &[], &["2.1"]);
    add(
        "bcf.version",
        Markup::document(|it| it.parent("Version", &[("VersionId", "2.1")], version)),
    )?;
    let now = now();
    let mut written = BTreeSet::new();
    for topic in topics(report) {
        let guid = topic.guid();
        // Only a file that was named twice gives a topic twice.
        if !written.insert(guid) {
            continue;
        }
        // A viewpoint never changes, so another selection needs another Guid.
        let selection = String::from_iter(topic.global_ids.iter().copied());
        let view =
            (!selection.is_empty()).then(|| Uuid::new_v5(&guid, selection.as_bytes()).to_string());
        add(
            &format!("{guid}/{MARKUP}"),
            topic.markup(&now, view.as_deref()),
        )?;
        if let Some(view) = view {
            add(&format!("{guid}/{VIEWPOINT}"), topic.viewpoint(&view))?;
        }
    }
    let archive = zip.finish().map_err(io::Error::from)?;
    Ok(out.write_all(archive.get_ref())?)
}

impl Topic<'_> {
    /// The same for the same rule and files, so that a tool updates the topic of an earlier report.
    fn guid(&self) -> Uuid {
        let identity = format!(
            "ifcxml {} {} {:?} {:?}",
            self.severity, self.label, self.title, self.files
        );
        Uuid::new_v5(&Uuid::NAMESPACE_OID, identity.as_bytes())
    }

    fn markup(&self, now: &str, view: Option<&str>) -> Vec<u8> {
        let kind = if self.severity == Severity::Error {
            "Error"
        } else {
            "Warning"
        };
        let guid = self.guid().to_string();
        let header = |markup: &mut Markup| {
            for file in &self.files {
                markup.parent("File", &[("isExternal", "true")], |it| {
                    it.text("Filename", &[], &[file])
                });
            }
        };
        let topic = |markup: &mut Markup| {
            markup.text("Title", &[], &[&self.title]);
            markup.text("Labels", &[], &[self.label]);
            markup.text("CreationDate", &[], &[now]);
            markup.text("CreationAuthor", &[], &["ifcxml"]);
            markup.text("Description", &[], &self.description);
        };
        Markup::document(|markup| {
            markup.parent("Markup", &[], |markup| {
                markup.parent("Header", &[], header);
                markup.parent(
                    "Topic",
                    &[
                        ("Guid", &guid),
                        ("TopicType", kind),
                        (
                            "TopicStatus",
                            if self.is_closed { "Closed" } else { "Open" },
                        ),
                    ],
                    topic,
                );
                if let Some(view) = view {
                    markup.parent("Viewpoints", &[("Guid", view)], |it| {
                        it.text("Viewpoint", &[], &[VIEWPOINT])
                    });
                }
            });
        })
    }

    fn viewpoint(&self, guid: &str) -> Vec<u8> {
        let components = |markup: &mut Markup| {
            markup.parent("Selection", &[], |markup| {
                self.global_ids
                    .iter()
                    .for_each(|id| markup.empty("Component", &[("IfcGuid", id)]));
            });
            markup.empty("Visibility", &[("DefaultVisibility", "true")]);
        };
        Markup::document(|markup| {
            markup.parent("VisualizationInfo", &[("Guid", guid)], |it| {
                it.parent("Components", &[], components)
            });
        })
    }
}
