//! Saving a model.
//!
//! A writer writes what it can and returns warnings for the rest. Whether those are allowed is decided
//! here, afterwards. A file is written under no name or a temporary one, so a refusal leaves nothing.

use super::options::WriteOptions;
use super::xml::write::{Reach, Scope};
use super::zip::entries::split_extension;
use super::zip::write::outranked_model;
use super::{json, read_back, step, xml, zip};
use crate::atomic::replace_file;
use crate::error::{Error, ErrorKind, Result};
use crate::model::document::{Archive, RootElement};
use crate::model::part::Part;
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::model::{Format, Id, Model};
use crate::text::{Quoted, counted};
use std::io::{BufWriter, Write};
use std::path::Path;

/// An entry of 4 GB must say so before it is written. No output is 64 times the size of its tape.
const LARGE_TAPE: usize = 64 << 20;

fn names_archive(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        extension.eq_ignore_ascii_case("ifczip") || extension.eq_ignore_ascii_case("zip")
    })
}

/// The name of the model in the archive at `path`: the one that it came with, as far as that fits.
fn model_entry_name(path: &Path, format: Format, source: Option<&Archive>) -> Vec<u8> {
    let extension = match format {
        Format::Xml => "ifcxml",
        Format::Step => "ifc",
        Format::Json => "json",
    };
    let Some(name) = source.map(|archive| &*archive.model_entry) else {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        return format!("{stem}.{extension}").into();
    };
    if Format::from_path(&*String::from_utf8_lossy(name)) == Some(format) {
        return name.to_vec();
    }
    let (stem, _) = split_extension(name);
    [stem, b".", extension.as_bytes()].concat()
}

impl Model {
    /// Writes the model in the format that the extension names: `.ifcxml`, `.ifc`, `.json` or `.ifczip`.
    ///
    /// The file is replaced all at once, so a failure leaves what was there. The warnings say where
    /// the output goes beyond the XSD, and name each value that will not be read back as it is.
    ///
    /// # Errors
    /// If the file is read-only or cannot be written, or the format cannot carry all of the model.
    ///
    /// ```
    /// use ifcxml::{Format, Model};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("plant.ifc");
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// model.save(&path)?; // plant.ifc
    ///
    /// let again = Model::open(&path)?;
    /// assert_eq!(again.source_format(), Some(Format::Step));
    /// assert_eq!(again.len(), model.len());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        self.save_with(path, &WriteOptions::new())
    }

    /// As [`save`](Self::save), with options.
    ///
    /// ```
    /// use ifcxml::{Format, Model, WriteOptions};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("plant.ifczip");
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// model.save_with(&path, &WriteOptions::new().format(Format::Step))?; // plant.ifczip
    ///
    /// assert!(std::fs::read(&path)?.starts_with(b"PK"));
    /// assert_eq!(Model::open(&path)?.source_format(), Some(Format::Step));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn save_with(
        &self,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Vec<Warning>> {
        self.save_to(path.as_ref(), options)
    }

    /// Writes the model to a stream. On an error, part of it may have been written.
    ///
    /// ```
    /// use ifcxml::{Format, Model, WriteOptions};
    ///
    /// let mut step = Vec::new();
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// model.write(&mut step, &WriteOptions::new().format(Format::Step))?;
    /// assert!(step.starts_with(b"ISO-10303-21;"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn write(&self, mut writer: impl Write, options: &WriteOptions) -> Result<Vec<Warning>> {
        self.refuse_if_partial("write it")?;
        self.write_unzipped(&mut writer, options.format.unwrap_or(Format::Xml), options)
    }

    /// Writes one instance as an ifcXML fragment: its own element, in the release's namespace, with
    /// what it refers to nested in it, and the relationships that the XSD lists under those.
    ///
    /// A relationship that is listed under several owners keeps those that are in the fragment.
    /// The root of a model that was read from a fragment gets back all that was nested in it.
    ///
    /// ```
    /// use ifcxml::{Model, WriteOptions};
    ///
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// let mut xml = Vec::new();
    /// model.write_fragment(pump, &mut xml, &WriteOptions::new())?;
    /// assert!(xml.starts_with(b"<IfcPump xmlns="));
    /// assert_eq!(Model::from_bytes(xml)?.instances_of("IfcPumpType")?.count(), 1);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`write`](Self::write); and if the instance is not there, or the options ask for another
    /// format than ifcXML.
    pub fn write_fragment(
        &self,
        root: impl Into<Id>,
        mut writer: impl Write,
        options: &WriteOptions,
    ) -> Result<Vec<Warning>> {
        if options.format.is_some_and(|format| format != Format::Xml) {
            let message = "only ifcXML has fragments; leave the format unset";
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let root = self.present(root.into())?.index;
        let reach = match self.document.root_element {
            Some(_) if root == RootElement::INDEX => Reach::Everything,
            _ => Reach::Nested,
        };
        self.write_scope(&Scope::new(self, root, reach), true, &mut writer, options)
    }

    pub(crate) fn write_scope(
        &self,
        scope: &Scope,
        has_namespace: bool,
        out: &mut dyn Write,
        options: &WriteOptions,
    ) -> Result<Vec<Warning>> {
        self.refuse_if_partial("write a fragment")?;
        let mut warnings = xml::write::write_nested(self, scope, has_namespace, out, options)?;
        options.policy.enforce(&warnings.0)?;
        let indices = scope.instances.iter().copied();
        read_back::check_instances(self, indices, Format::Xml, &mut warnings)?;
        options.policy.enforce(&warnings.0)?;
        out.flush()?;
        Ok(warnings.0)
    }

    fn save_to(&self, path: &Path, options: &WriteOptions) -> Result<Vec<Warning>> {
        self.refuse_if_partial("save it")?;
        if names_archive(path) {
            return self.save_zipped(path, options);
        }
        let Some(format) = options.format.or_else(|| Format::from_path(path)) else {
            let message = "the extension names no format; use .ifcxml, .ifc, .json or \
                .ifczip, or choose one with --to";
            return Err(Error::new(ErrorKind::Usage, message).in_file(path));
        };
        replace_file(path, |file| self.write_unzipped(file, format, options))
    }

    fn save_zipped(&self, path: &Path, options: &WriteOptions) -> Result<Vec<Warning>> {
        // Other programs expect ifcXML or STEP in an ifcZIP, so JSON goes in only when it is asked for.
        let source_format = self
            .source_format()
            .filter(|format| *format != Format::Json);
        let format = options.format.or(source_format).unwrap_or(Format::Xml);
        let rest = self.document.archive.as_ref();
        let name = model_entry_name(path, format, rest);
        let is_large = self.store().tape.len() > LARGE_TAPE;
        replace_file(path, |file| {
            let mut warnings =
                zip::write::write(BufWriter::new(&mut *file), &name, is_large, rest, |out| {
                    self.write_as(out, format, options)
                })?;
            if rest.is_some_and(|rest| !rest.other_entries.is_empty())
                && let Some(name) = outranked_model(file)?
            {
                let detail = format!("the output opens as this model only with --entry \"{name}\"");
                warnings.note(WarningKind::OtherModels, detail);
                options.policy.enforce(&warnings.0)?;
            }
            Ok(warnings.0)
        })
    }

    fn write_unzipped(
        &self,
        out: &mut dyn Write,
        format: Format,
        options: &WriteOptions,
    ) -> Result<Vec<Warning>> {
        let mut warnings = self.write_as(out, format, options)?;
        if let Some(archive) = &self.document.archive
            && let [first, rest @ ..] = &archive.other_entries[..]
        {
            let others = if rest.is_empty() {
                String::new()
            } else {
                format!(" and {}", counted(rest.len(), "other"))
            };
            warnings.note(
                WarningKind::ArchiveEntries,
                format!("{}{others}", Quoted(first)),
            );
        }
        Ok(warnings.0)
    }

    fn write_as(
        &self,
        out: &mut dyn Write,
        format: Format,
        options: &WriteOptions,
    ) -> Result<Warnings> {
        let mut out = BufWriter::new(out);
        let mut warnings = match format {
            Format::Xml => xml::write::write(self, Part::Whole, &mut out, options)?,
            Format::Step => step::write::write(self, Part::Whole, &mut out)?,
            Format::Json => json::write::write(self, &mut out).map(|()| Warnings::default())?,
        };
        options.policy.enforce(&warnings.0)?;
        // JSON carries everything, so it needs no check.
        if format != Format::Json {
            read_back::check(self, format, &mut warnings)?;
            options.policy.enforce(&warnings.0)?;
        }
        out.flush()?;
        Ok(warnings)
    }
}
