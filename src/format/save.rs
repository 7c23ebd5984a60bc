//! Saving a model.

use super::{json, read_back, step, xml, zip};
use crate::atomic::replace_file;
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::WriteOptions;
use crate::model::part::Part;
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::model::{Format, Model};
use crate::text::{Quoted, counted};
use std::io::{BufWriter, Write};
use std::path::Path;

impl Model {
    /// Writes the model in the format that the extension names: `.ifcxml`, `.ifc`, `.json` or `.ifczip`.
    ///
    /// The file is replaced all at once, so a failure leaves what was there. The warnings say where
    /// the output goes beyond the XSD, and name each value that will not be read back as it is.
    ///
    /// # Errors
    /// If the file is read-only or cannot be written, or the format cannot carry all of the model.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        self.save_with(path, &WriteOptions::new())
    }

    /// As [`save`](Self::save), with options.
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
    /// Model::open("testdata/plant-room.ifcxml")?.write(&mut step, &WriteOptions::new().format(Format::Step))?;
    /// assert!(step.starts_with(b"ISO-10303-21;"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn write(&self, mut writer: impl Write, options: &WriteOptions) -> Result<Vec<Warning>> {
        self.write_unzipped(&mut writer, options.format.unwrap_or(Format::Xml), options)
    }

    fn save_to(&self, path: &Path, options: &WriteOptions) -> Result<Vec<Warning>> {
        if path.extension().is_some_and(|extension| {
            extension.eq_ignore_ascii_case("ifczip") || extension.eq_ignore_ascii_case("zip")
        }) {
            return self.save_zipped(path, options);
        }
        let Some(format) = options.format.or_else(|| Format::from_path(path)) else {
            let message = "the extension names no format; use .ifcxml, .ifc, .json or .ifczip, or choose one with --to";
            return Err(Error::new(ErrorKind::Usage, message).in_file(path));
        };
        replace_file(path, |file| self.write_unzipped(file, format, options))
    }

    fn save_zipped(&self, path: &Path, options: &WriteOptions) -> Result<Vec<Warning>> {
        let format = options
            .format
            .or(self
                .source_format()
                .filter(|format| *format != Format::Json))
            .unwrap_or(Format::Xml);
        let extension = match format {
            Format::Xml => "ifcxml",
            Format::Step => "ifc",
            Format::Json => "json",
        };
        let rest = self.document.archive.as_ref();
        let name = match rest.map(|rest| &*rest.model_entry) {
            Some(name) if Format::from_path(&*String::from_utf8_lossy(name)) == Some(format) => {
                name.to_vec()
            }
            Some(name) => [zip::split_extension(name).0, b".", extension.as_bytes()].concat(),
            None => format!(
                "{}.{extension}",
                path.file_stem().unwrap_or_default().to_string_lossy()
            )
            .into(),
        };
        // Entries over 4 GB must say so beforehand, and no output is this many times the tape.
        let is_large = self.store.tape.len() > 64 << 20;
        replace_file(path, |file| {
            let mut warnings =
                zip::write(BufWriter::new(&mut *file), &name, is_large, rest, |out| {
                    self.write_as(out, format, options)
                })?;
            if rest.is_some_and(|rest| !rest.other_entries.is_empty())
                && let Some(name) = zip::outranked_model(file)?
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
        if let Some([first, rest @ ..]) = self
            .document
            .archive
            .as_ref()
            .map(|archive| &archive.other_entries[..])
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
        if format != Format::Json {
            read_back::check(self, format, &mut warnings)?;
            options.policy.enforce(&warnings.0)?;
        }
        out.flush()?;
        Ok(warnings)
    }
}
