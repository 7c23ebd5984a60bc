#![no_main]

use ifcxml::{Model, ModelView};
use std::sync::LazyLock;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::from_bytes(include_bytes!("../../../testdata/plant-room.ifcxml"))
        .expect("the plant room is refused")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(view) = ModelView::from_bytes(bytes) {
        drop(std::hint::black_box(MODEL.validate_view(&view)));
    }
});
