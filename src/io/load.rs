//! Opening a model.

use super::{archive, encoding, sniff};
use crate::model::builder::Builder;
use crate::{Format, Model, ReadOptions, Release, Result, WarningKind, json, step, xml};
use std::cmp::Reverse;
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

impl Model {
    /// Reads an ifcXML, STEP, JSON or ifcZIP file of any release. Its content decides, not its name.
    ///
    /// # Errors
    /// If the file cannot be read, is ill-formed or cut short, or is not IFC. Lesser faults become
    /// [`warnings`](Self::warnings).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::new())
    }

    /// As [`open`](Self::open), with options.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        open(path.as_ref(), options).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Reads a model from the bytes of a file.
    ///
    /// ```
    /// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
    ///   <IfcCartesianPoint Coordinates="0,5 2"/>
    /// </ifcXML>"#;
    /// let model = ifcxml::Model::from_bytes(xml)?;
    /// assert_eq!(model.warnings()[0].kind(), ifcxml::WarningKind::DecimalComma);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_bytes_with(bytes, &ReadOptions::new())
    }

    /// As [`from_bytes`](Self::from_bytes), with options.
    pub fn from_bytes_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Self> {
        load(&mut Cursor::new(bytes.as_ref()), options)
    }

    /// Reads a model from a stream. The stream is held in memory, as it may have to be read twice.
    pub fn read(mut reader: impl Read, options: &ReadOptions) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        Self::from_bytes_with(bytes, options)
    }
}

trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

fn open(path: &Path, options: &ReadOptions) -> Result<Model> {
    let mut file = File::open(path)?;
    if file.metadata()?.is_file() { load(&mut file, options) } else { Model::read(file, options) }
}

fn load(source: &mut dyn Source, options: &ReadOptions) -> Result<Model> {
    let mut magic = Vec::new();
    source.take(4).read_to_end(&mut magic)?;
    let builder = if sniff::is_zip(&magic) {
        let mut opened = archive::Opened::new(source)?;
        let mut builder =
            best_reading(options, |release| parse(opened.model(options.limits)?, options, release))?;
        builder.document.archive = Some(opened.into_rest()?);
        builder
    } else {
        best_reading(options, |release| {
            source.rewind()?;
            parse(&mut *source, options, release)
        })?
    };
    let model = builder.finish();
    options.policy.enforce(model.warnings())?;
    Ok(model)
}

fn parse(input: impl Read, options: &ReadOptions, release: Option<Release>) -> Result<Builder> {
    let mut text = encoding::decode(input, options.encoding.as_deref())?;
    let (format, overruled) = (sniff::format(&text.head)?, text.overruled.take());
    let read = match format {
        Format::Xml => xml::read::read,
        Format::Step => step::read::read,
        Format::Json => json::read::read,
    };
    let mut builder = read(&mut text.into_reader(), options, release)?;
    builder.document.format = Some(format);
    if let Some(reason) = overruled {
        builder.warnings.note(WarningKind::Encoding, reason);
    }
    Ok(builder)
}

/// Reads the file as the release that it names and, if another has names that this one lacks, as that too.
fn best_reading(
    options: &ReadOptions,
    mut parse: impl FnMut(Option<Release>) -> Result<Builder>,
) -> Result<Builder> {
    const MOST_TRIES: usize = 3;
    let mut best = parse(options.release)?;
    let stated = best.tables.release;
    if options.release.is_some() || best.misfits.names.is_empty() {
        return Ok(best);
    }
    let others = Release::ALL.iter().copied().filter(|release| *release != stated);
    let mut candidates: Vec<_> = others
        .map(|release| (best.misfits.known_to(release, stated), release))
        .filter(|(known, _)| *known > 0)
        .collect();
    candidates.sort_by_key(|&(known, release)| {
        let is_widely_used = matches!(release, Release::Ifc2x3 | Release::Ifc4 | Release::Ifc4x3);
        (
            Reverse(known),
            release.schema_name() != stated.schema_name(),
            !is_widely_used,
            (release as u8).abs_diff(stated as u8),
        )
    });
    for (_, release) in candidates.into_iter().take(MOST_TRIES) {
        if let Some(other) = (best.misfits.count > 0).then(|| parse(Some(release))).transpose()?
            && other.misfits.count < best.misfits.count
        {
            best = other;
        }
    }
    if best.tables.release != stated {
        best.warnings.note(
            WarningKind::Release,
            format!("the content fits {} better than {stated}, and was read as that", best.tables.release),
        );
    }
    Ok(best)
}
