#![no_main]

use ifcxml::{Ids, Model};
use std::sync::LazyLock;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::from_bytes(include_bytes!("../../../testdata/cabin.ifc")).expect("the cabin is refused")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(ids) = Ids::from_bytes(bytes) {
        drop(std::hint::black_box(MODEL.validate_ids(&ids)));
    }
});
