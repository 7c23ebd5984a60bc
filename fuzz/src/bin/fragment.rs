#![no_main]

use ifcxml::{Model, WriteOptions};

/// The first instance as a fragment, if that can be written just as it is.
fn fragment_of(model: &Model) -> Option<String> {
    let mut bytes = Vec::new();
    let warnings =
        model.write_fragment(model.instances().next()?, &mut bytes, &WriteOptions::new());
    let text = String::from_utf8(bytes).expect("the output is not UTF-8");
    warnings.ok()?.is_empty().then_some(text)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(text) = Model::from_bytes(bytes).ok().as_ref().and_then(fragment_of) else {
        return;
    };
    let again = Model::from_bytes(&text)
        .unwrap_or_else(|error| panic!("our fragment is refused: {error}\n{text}"));
    if let Some(second) = fragment_of(&again) {
        assert!(
            second == text,
            "a second pass changes our fragment:\n{text}\n{second}"
        );
    }
});
