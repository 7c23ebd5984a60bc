//! `ifcxml split`

use super::input::Input;
use super::output::Output;
use super::status::Status;
use super::{files, terminal};
use ifcxml::{Format, Model, Part, Result, WriteOptions};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Write one model for each storey, and one for the objects that are on no storey
#[derive(clap::Args)]
#[command(after_help = "It prints the name of each file.

Examples:
  ifcxml split model.ifc storeys
  ifcxml split model.ifc storeys --to xml")]
pub struct Split {
    /// The model, in any format; - is standard input
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// Where to write the models, in the format of IN; it is made if it is missing
    directory: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

impl Split {
    pub fn run(self) -> Result<Status> {
        let model = self.input.open_and_warn(&self.source)?;
        let (parts, warnings) = model.split()?;
        self.input.admit(&self.source, &warnings)?;
        let format = self
            .output
            .to
            .or(model.source_format())
            .unwrap_or(Format::Step);
        let extension = self.extension(format);
        let path_of = |part: &Part| self.directory.join(format!("{}.{extension}", part.name));
        let files = Vec::from_iter(parts.iter().map(|part| (path_of(part), &part.model)));
        let is_in_the_way = |path: &&PathBuf| files::are_same(&self.source, path) || path.is_dir();
        if let Some(path) = files.iter().map(|(path, _)| path).find(is_in_the_way) {
            let path = terminal::shown(path);
            terminal::error(format_args!(
                "{path}: a storey's file would replace this; choose another directory"
            ));
            return Ok(Status::Failed);
        }
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let made = Vec::from_iter(self.directory.ancestors().take_while(is_missing));
        let options = self.output.options(&self.input).format(format);
        if let Err(error) = self.save_all(&files, &options) {
            made.into_iter()
                .for_each(|directory| drop(fs::remove_dir(directory)));
            return Err(error);
        }
        let mut out = terminal::output();
        for (path, _) in &files {
            writeln!(out, "{}", terminal::shown(path))?;
        }
        out.flush()?;
        Ok(Status::Done)
    }

    fn extension(&self, format: Format) -> &'static str {
        let extension = self.source.extension();
        match format {
            _ if extension.is_some_and(|it| it.eq_ignore_ascii_case("ifczip")) => "ifczip",
            Format::Xml => "ifcxml",
            Format::Json => "json",
            _ => "ifc",
        }
    }

    /// Writes them all aside first, so that a refusal or a full disk leaves none.
    fn save_all(&self, files: &[(PathBuf, &Model)], options: &WriteOptions) -> Result<()> {
        let in_directory = |error: io::Error| {
            io::Error::new(
                error.kind(),
                format!("{}: {error}", terminal::shown(&self.directory)),
            )
        };
        fs::create_dir_all(&self.directory).map_err(in_directory)?;
        let aside = tempfile::tempdir_in(&self.directory).map_err(in_directory)?;
        let draft = |path: &Path| aside.path().join(path.file_name().unwrap_or_default());
        for (path, model) in files {
            let saved = model.save_with(draft(path), options);
            let failure = |error: ifcxml::Error| {
                io::Error::other(format!("{}: {}", terminal::shown(path), error.message()))
            };
            terminal::warnings(path, &saved.map_err(failure)?);
        }
        let mut paths = files.iter().map(|(path, _)| path);
        Ok(paths
            .try_for_each(|path| fs::rename(draft(path), path))
            .map_err(in_directory)?)
    }
}
