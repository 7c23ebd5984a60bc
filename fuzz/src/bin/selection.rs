#![no_main]

use ifcxml::{Model, Result, Selection};
use std::sync::LazyLock;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::from_bytes(include_bytes!("../../../testdata/cabin.ifc")).expect("the cabin is refused")
});

/// A line is an option of the command, and its value, or else a query.
fn narrowed(selection: Selection, line: &str) -> Result<Selection> {
    match line.split_once(' ') {
        Some(("entity", name)) => selection.entity(name),
        Some(("storey", name)) => Ok(selection.storey(name)),
        Some(("id", id)) => Ok(selection.id(id)),
        Some(("where", condition)) => selection.condition(condition),
        _ => selection.query(line),
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(selection) = text.lines().try_fold(Selection::new(), narrowed) {
        drop(std::hint::black_box((
            MODEL.select_with_doubts(&selection),
            selection.misses(&MODEL),
        )));
    }
});
