//! Bounding boxes.

use super::rule::prelude::*;
use super::shapes::representations;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "BBX001",
    version: 1,
    kind: Agreement,
    releases: ALL,
    sentence: "A representation is identified as a Box if its type is BoundingBox, and only then.",
    check: Each(&["IfcProduct"], bbx001),
}];

fn bbx001<'m>(run: &mut Run<'_, 'm>, product: Instance<'m>) {
    for representation in representations(product) {
        if representation.text("RepresentationIdentifier") == Some("Box") {
            run.expect_text(
                product,
                representation,
                "RepresentationType",
                &["BoundingBox"],
            );
        } else if representation.text("RepresentationType") == Some("BoundingBox") {
            run.expect_text(
                product,
                representation,
                "RepresentationIdentifier",
                &["Box"],
            );
        }
    }
}
