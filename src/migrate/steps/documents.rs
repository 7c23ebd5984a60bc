//! Since IFC4 a reference points to its document or library, and a format is text.

use crate::migrate::plan::{New, Plan};

/// The entity and list of IFC2X3, and the entity and attribute that now point the other way.
const TURNED: [[&str; 4]; 2] = [
    [
        "IfcDocumentInformation",
        "DocumentReferences",
        "IfcDocumentReference",
        "ReferencedDocument",
    ],
    [
        "IfcLibraryInformation",
        "LibraryReference",
        "IfcLibraryReference",
        "ReferencedLibrary",
    ],
];

pub(super) fn run(plan: &mut Plan<'_>) {
    for [entity, list, member, pointer] in TURNED {
        for owner in plan.all(entity) {
            plan.take(owner, list);
            for reference in owner.targets(list).into_iter().filter(|it| it.is_a(member)) {
                plan.set(reference, pointer, New::Reference(owner.index));
                plan.notes
                    .change(owner, &[entity, ".", list, " became ", pointer]);
            }
        }
    }
    for format in plan.all("IfcDocumentElectronicFormat") {
        let media_type = Vec::from_iter(
            ["MimeContentType", "MimeSubtype"]
                .into_iter()
                .filter_map(|it| format.text(it)),
        );
        // A whole media type says what the extension does, unless it only says "some bytes".
        if format.text("FileExtension").is_some()
            && matches!(media_type[..], [_] | [_, "octet-stream"])
        {
            plan.notes
                .loss(format, &["IfcDocumentElectronicFormat.FileExtension"]);
        }
        let text = (!media_type.is_empty()).then(|| media_type.join("/"));
        let text = text.or(format.text("FileExtension").map(Into::into));
        plan.replace(
            format,
            New::List(Vec::from_iter(text.map(New::Text))),
            "became text",
        );
    }
}
