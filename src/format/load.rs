//! Opening a model.
//!
//! The bytes are unzipped if need be, decoded to UTF-8, and given to the reader of the format that they
//! start as. That may happen several times over while the release is settled, which is why the source
//! must be able to rewind. Only the best reading is linked, and then held against the policy.

use super::options::ReadOptions;
use super::release::best_reading;
use super::spool::Spool;
use super::xml::long_list::Shortcut;
use super::zip::read::Opened;
use super::{encoding, json, sniff, step, xml};
use crate::error::Result;
use crate::model::builder::{Builder, Doubts};
use crate::model::warning::WarningKind;
use crate::model::{Format, Model};
use crate::schema::Release;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

pub(crate) use super::spool::Source;

impl Model {
    /// Reads an ifcXML, STEP, JSON or ifcZIP file of any release. Its content decides, not its name.
    ///
    /// The ifcXML may be a fragment, whose root is an instance's element. That instance comes first.
    ///
    /// # Errors
    /// If the file cannot be read, is ill-formed or cut short, or is not IFC. Lesser faults become
    /// [`warnings`](Self::warnings).
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert_eq!(model.release(), ifcxml::Release::Ifc4);
    /// assert!(model.warnings().is_empty());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::new())
    }

    /// As [`open`](Self::open), with options.
    ///
    /// ```
    /// use ifcxml::{Model, ReadOptions, Release};
    ///
    /// let options = ReadOptions::new().release(Release::Ifc4x3);
    /// let model = Model::open_with("testdata/plant-room.ifcxml", &options)?;
    /// assert_eq!(model.release(), Release::Ifc4x3);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        with_file(path.as_ref(), |source| load(source, options))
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
    ///
    /// ```
    /// use ifcxml::{Model, ReadOptions};
    ///
    /// let xml = b"<ifcXML><IfcMaterial Name='B\xE9ton'/></ifcXML>";
    /// let model = Model::from_bytes_with(xml, &ReadOptions::new().encoding("windows-1252"))?;
    /// assert_eq!(model.instances().next().unwrap().name(), Some("Béton"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn from_bytes_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Self> {
        load(&mut Cursor::new(bytes.as_ref()), options)
    }

    /// Reads a model from a stream.
    ///
    /// It may have to be read twice, so a long one is copied to a temporary file without a name. Only
    /// where there is no room for that is it held in memory.
    ///
    /// ```
    /// let file = std::fs::File::open("testdata/plant-room.ifcxml")?;
    /// let model = ifcxml::Model::read(file, &ifcxml::ReadOptions::new())?;
    /// assert_eq!(model.instances_of("IfcPump")?.count(), 1);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn read(mut reader: impl Read, options: &ReadOptions) -> Result<Self> {
        load(&mut Spool::of(&mut reader)?, options)
    }
}

/// Gives `read` the file as a source that can rewind. Any error names the file.
pub(crate) fn with_file<T>(
    path: &Path,
    read: impl FnOnce(&mut dyn Source) -> Result<T>,
) -> Result<T> {
    let open = || {
        let mut file = File::open(path)?;
        if file.metadata()?.is_file() {
            return read(&mut file);
        }
        // A pipe or a device cannot rewind.
        read(&mut Spool::of(&mut file)?)
    };
    open().map_err(|error| error.in_file(path))
}

fn is_zip(source: &mut dyn Source) -> Result<bool> {
    let mut magic = Vec::new();
    source.rewind()?;
    source.take(sniff::ZIP_MAGIC_SIZE).read_to_end(&mut magic)?;
    source.rewind()?;
    Ok(sniff::is_zip(&magic))
}

/// Gives `read` the text that a model would be read from, unzipped and decoded, and its format.
pub(crate) fn with_text<T>(
    source: &mut dyn Source,
    options: &ReadOptions,
    read: &mut dyn FnMut(Format, encoding::Text<'_>) -> Result<T>,
) -> Result<T> {
    let mut decode = |input: &mut dyn Read| {
        let text = encoding::decode(input, options.encoding.as_deref())?;
        read(sniff::format(&text.head)?, text)
    };
    if is_zip(source)? {
        let mut opened = Opened::new(source, options.entry.as_deref())?;
        decode(&mut opened.model(options.limits)?)
    } else {
        decode(source)
    }
}

pub(crate) fn load(source: &mut dyn Source, options: &ReadOptions) -> Result<Model> {
    let (mut model, doubts) = read_and_link(source, options)?;
    if !doubts.is_empty() {
        drop(model);
        let options = ReadOptions {
            kept_geometry: Some(doubts),
            ..options.clone()
        };
        (model, _) = read_and_link(source, &options)?;
    }
    options.policy.enforce(model.warnings())?;
    Ok(model)
}

fn read_and_link(source: &mut dyn Source, options: &ReadOptions) -> Result<(Model, Doubts)> {
    let mut shortcut = Shortcut::Open;
    let mut builder = match read_best(source, options, &mut shortcut) {
        Err(_) if shortcut == Shortcut::Taken => read_best(source, options, &mut Shortcut::Closed),
        outcome => outcome,
    }?;
    // A reference with content is compared with its target, which takes a linked model.
    let contents = builder.take_reference_contents();
    let (mut model, doubts) = builder.finish_with_doubts();
    xml::read::settle_reference_contents(&mut model, contents);
    Ok((model, doubts))
}

fn read_best(
    source: &mut dyn Source,
    options: &ReadOptions,
    shortcut: &mut Shortcut,
) -> Result<Builder> {
    if is_zip(source)? {
        let mut opened = Opened::new(source, options.entry.as_deref())?;
        let mut builder = best_reading(options.release, &mut |release| {
            parse(opened.model(options.limits)?, options, release, shortcut)
        })?;
        builder.document.archive = Some(opened.into_rest(&mut builder.warnings)?);
        Ok(builder)
    } else {
        best_reading(options.release, &mut |release| {
            source.rewind()?;
            parse(&mut *source, options, release, shortcut)
        })
    }
}

/// One reading of the input: as `release`, or else as the one that it claims to be of.
fn parse(
    input: impl Read,
    options: &ReadOptions,
    release: Option<Release>,
    shortcut: &mut Shortcut,
) -> Result<Builder> {
    let mut text = encoding::decode(input, options.encoding.as_deref())?;
    let format = sniff::format(&text.head)?;
    let mut builder = match format {
        Format::Xml => xml::read::read(&mut text, options, release, shortcut)?,
        Format::Step => step::read::read(&mut text, options, release)?,
        Format::Json => json::read::read(&mut text, options, release)?,
    };
    builder.document.format = Some(format);
    for fault in text.faults() {
        builder.warnings.note(WarningKind::Encoding, fault);
    }
    Ok(builder)
}
