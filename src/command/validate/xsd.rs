//! Opens a model for `validate --xsd`, which needs its text as well.

use super::super::input::is_standard_stream;
use ifcxml::{ErrorKind, Format, Model, ReadOptions, Release, Result, Validation};
use std::io::{self, Read};
use std::path::Path;
use std::{fs, panic, thread};

/// The model, and what the XSD says of its text, or for another format of its ifcXML.
pub fn open_and_check(path: &Path, options: &ReadOptions) -> Result<(Model, Validation)> {
    let held = read_if_stream(path)?;
    let open = || match &held {
        Some(bytes) => Model::from_bytes_with(bytes, options),
        None => Model::open_with(path, options),
    };
    let check_text = || match &held {
        Some(bytes) => ifcxml::validate_xsd_with(bytes, options),
        None => ifcxml::validate_xsd_file(path, options),
    };
    thread::scope(|scope| {
        // Neither pass keeps two cores busy, so where the name suggests ifcXML they run side by side.
        let is_xml = Format::from_path(path) == Some(Format::Xml);
        let early = (is_xml && ifcxml::thread_limit().is_none())
            .then(|| thread::Builder::new().spawn_scoped(scope, check_text).ok())
            .flatten();
        let of_text = || match early {
            Some(running) => running.join().unwrap_or_else(|it| panic::resume_unwind(it)),
            None => check_text(),
        };
        match open() {
            Ok(model) if model.source_format() == Some(Format::Xml) => {
                let found = of_text()?.with_elements(&model);
                Ok((model, found))
            }
            Ok(model) => model.validate_output_xsd().map(|found| (model, found)),
            // A document in which reading knows no instance may still be one of an official XSD.
            Err(error) if error.kind() == ErrorKind::NotIfc => match of_text() {
                Ok(found) if is_invalid_ifcxml(&found) => Ok((Model::new(Release::Ifc4), found)),
                _ => Err(error),
            },
            Err(error) => Err(error),
        }
    })
}

/// The bytes of what cannot be read a second time.
fn read_if_stream(path: &Path) -> io::Result<Option<Vec<u8>>> {
    if is_standard_stream(path) {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes)?;
        return Ok(Some(bytes));
    }
    let is_stream = path
        .metadata()
        .is_ok_and(|it| !it.is_file() && !it.is_dir());
    is_stream.then(|| fs::read(path)).transpose()
}

/// Whether the XSD has faults to tell of a text that is in one of IFC's namespaces.
fn is_invalid_ifcxml(validation: &Validation) -> bool {
    let first = validation.findings().first();
    first.is_some_and(|finding| finding.rule.as_deref() != Some("namespace"))
}
